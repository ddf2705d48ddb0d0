//! Performing the commands of a built executable, or reducing the terms that it is given.

use std::io::{self, BufRead, Write};
use std::process::ExitCode;
use std::rc::Rc;

use trim_core::parser::parse_text;
use trim_core::signature::{Signature, SortId};
use trim_core::term::{ByteReader, Node, excerpt};

use super::arguments::{Arguments, Refusal, STANDARD_INPUT, USAGE};
use super::commands::{Command, Request, ScriptReader};
use super::requests;
use crate::compiled::Compiled;
use crate::machine::MemoTable;
use crate::reduction::commands::Explorer;
use crate::reduction::job::{Options, Subject};
use crate::reduction::report::{Details, Failure, Report, heading, standard_output};

/// A result that took this many rewrites should not wait in the buffer.
const LONG_REDUCTION: u64 = 1 << 24;
/// The exit code for a command line that makes no sense.
const MISUSE: u8 = 2;

/// The `main` of a built executable. Terms from the user are reduced in the last of `modules`.
pub fn main(modules: &[&'static Compiled], script: &[u8], has_reductions: bool) -> ExitCode {
    let words = std::env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned());
    let arguments = match Arguments::parse(modules, words) {
        Ok(arguments) => arguments,
        Err(Refusal::Help) => {
            return writeln!(io::stdout(), "{USAGE}")
                .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
        }
        Err(Refusal::Unusable(word)) => {
            eprintln!("error: cannot use the argument `{word}`, or its value\n\n{USAGE}");
            return ExitCode::from(MISUSE);
        }
    };
    let mut runner = Runner {
        modules,
        arguments: &arguments,
        memos: modules.iter().map(|_| MemoTable::default()).collect(),
        explorer: Explorer::default(),
        out: standard_output(),
        has_failed: false,
    };
    match runner.run(script, has_reductions) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        _ if runner.has_failed => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    }
}

/// The complaint of a `test reduction` whose result is not the expected one.
pub fn test_failure(signature: &Signature, result: &Node, expected: &Node) -> Option<String> {
    if result == expected {
        return None;
    }
    let expected = excerpt(signature, expected);
    let result = excerpt(signature, result);
    Some(format!(
        "the test expects `{expected}`, but the result is `{result}`"
    ))
}

fn damaged() -> io::Error {
    io::Error::other("the program's commands are damaged")
}

struct Runner<'a> {
    modules: &'a [&'static Compiled],
    arguments: &'a Arguments,
    /// One for each module.
    memos: Vec<MemoTable>,
    explorer: Explorer,
    out: io::BufWriter<Box<dyn Write>>,
    has_failed: bool,
}

impl Runner<'_> {
    fn run(&mut self, script: &[u8], has_reductions: bool) -> io::Result<()> {
        let terms = &self.arguments.terms;
        if terms.is_empty() {
            self.perform(ScriptReader::new(script))?;
            if !has_reductions && !self.modules.is_empty() {
                self.reduce_lines()?;
            }
        }
        for (number, term) in (1..).zip(terms) {
            if term == STANDARD_INPUT {
                self.reduce_lines()?;
            } else {
                self.reduce_text(term, &format!("argument {number}"))?;
            }
        }
        self.out.flush()
    }

    fn perform(&mut self, mut script: ScriptReader<'_>) -> io::Result<()> {
        while !script.is_at_end() && !self.explorer.was_interrupted() {
            match script.command() {
                Some(Command::Print(text)) => self.out.write_all(text)?,
                Some(Command::ClearMemo) => {
                    for memo in &self.memos {
                        memo.clear();
                    }
                }
                Some(Command::Reduce {
                    request,
                    term,
                    expected,
                }) => {
                    if script.is_at_end() {
                        self.memos[request.module].close();
                    }
                    self.reduce(request, Subject::Bytes(term), expected)?;
                }
                Some(Command::Explore {
                    request,
                    options,
                    details,
                    place,
                }) => {
                    self.explore(request, options, details, place)?;
                }
                None => return Err(damaged()),
            }
        }
        Ok(())
    }

    fn reduce(
        &mut self,
        mut request: Request<'_>,
        term: Subject<'_>,
        expected: Option<&[u8]>,
    ) -> io::Result<()> {
        let module = self.modules[request.module].module();
        self.arguments.adjust(&mut request.options);
        let report = Report {
            module,
            options: &request.options,
            details: request.details,
            memo: Some(&self.memos[request.module]),
            keep: expected.is_some(),
        };
        let (rewrites, result) = match report.write(term, &mut self.out) {
            Ok(reported) => reported,
            Err(Failure::Reduction(error)) => {
                return self.complain(request.place, &error.to_string());
            }
            Err(Failure::Output(error)) => return Err(error),
        };
        if rewrites > LONG_REDUCTION {
            self.out.flush()?;
        }
        if let (Some(result), Some(expected)) = (result, expected) {
            let expected = ByteReader(expected).node(&module.home);
            if let Some(complaint) = test_failure(&module.home, &result, &expected) {
                self.complain(request.place, &complaint)?;
            }
        }
        Ok(())
    }

    fn explore(
        &mut self,
        request: &[u8],
        mut options: Options,
        details: Details,
        place: &str,
    ) -> io::Result<()> {
        let request = requests::read(request, self.modules).ok_or_else(damaged)?;
        let request = request.map_module(|module| Rc::new(module.module()) as _);
        self.arguments.adjust(&mut options);
        match self
            .explorer
            .perform(request, &options, details, &mut self.out)
        {
            Ok(()) => self.out.flush(),
            Err(Failure::Reduction(error)) => self.complain(place, &error.to_string()),
            Err(Failure::Output(error)) => Err(error),
        }
    }

    fn complain(&mut self, place: &str, complaint: &str) -> io::Result<()> {
        self.has_failed = true;
        self.out.flush()?;
        writeln!(io::stderr(), "error: {complaint}\n --> {place}")
    }

    fn reduce_text(&mut self, text: &str, place: &str) -> io::Result<()> {
        let request = Request {
            module: self.arguments.module,
            options: Options::default(),
            details: Details::default(),
            place,
        };
        let module = self.modules[request.module].module();
        let text = text.trim_end();
        let text = text.strip_suffix(" .").unwrap_or(text);
        let term = match parse_text(&module.home, text, SortId::UNIVERSAL) {
            Ok(term) => term,
            Err(error) => return self.complain(place, &error.to_string()),
        };
        self.out
            .write_all(heading("reduce", module, &term, request.details).as_bytes())?;
        self.reduce(request, Subject::Node(&term), None)?;
        self.out.flush()
    }

    /// Reduces the term on each line of standard input.
    fn reduce_lines(&mut self) -> io::Result<()> {
        self.out.flush()?;
        for (number, line) in (1..).zip(io::stdin().lock().split(b'\n')) {
            let place = format!("standard input, line {number}");
            match str::from_utf8(&line?) {
                Ok(text) if text.trim().is_empty() => {}
                Ok(text) => self.reduce_text(text, &place)?,
                Err(_) => self.complain(&place, "the line is not UTF-8")?,
            }
        }
        Ok(())
    }
}

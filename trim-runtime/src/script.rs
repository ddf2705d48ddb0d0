//! The commands of a file as data, and the `main` of the executable that performs them.

use std::io::{self, BufRead, Write};
use std::process::ExitCode;

use crate::compiled::Compiled;
use crate::job::{Options, Subject};
use crate::machine::MemoTable;
use crate::report::{Display, Failure, Report, heading};
use crate::strategy::Strategy;
use trim_code::automaton::Priority;
use trim_core::parser::parse_text;
use trim_core::term::{ByteReader, ByteWriter, Node, excerpt};

const PRINT: u64 = 0;
const REDUCE: u64 = 1;
const CLEAR_MEMO: u64 = 2;

const USAGE: &str = "\
Performs the commands of the file that this program was built from, or reduces the terms given.

usage: PROGRAM [--module NAME] [--max-rewrites N] [TERM | -]...

A term is reduced in the file's last module. `-` reads terms from standard input, one to a line;
so does a program whose file has no reductions and which is given no term.";

/// A `red` or `test reduction` command.
pub struct Reduction<'a> {
    /// An index into the executable's modules.
    pub module: usize,
    /// The term.
    pub term: &'a Node,
    /// The result that a test expects.
    pub expected: Option<&'a Node>,
    /// `FILE:LINE:COLUMN`, for errors.
    pub place: &'a str,
    /// The strategy, the priority and the limits on rewrites, memory and stack.
    pub options: &'a Options,
    /// What to print.
    pub display: Display,
}

/// Commands, as an executable carries them.
#[derive(Default)]
pub struct Script(ByteWriter);

impl Script {
    /// Adds output that is known in advance.
    pub fn print(&mut self, text: &str) {
        self.0.number(PRINT);
        self.0.bytes(text.as_bytes());
    }

    /// Adds the emptying of the `memo` tables.
    pub fn clear_memo(&mut self) {
        self.0.number(CLEAR_MEMO);
    }

    /// Adds a reduction.
    pub fn reduce(&mut self, reduction: &Reduction<'_>) {
        let (
            Display {
                trace,
                profile,
                why,
                no_stats,
                parentheses,
            },
            options,
        ) = (reduction.display, reduction.options);
        let flags = [
            trace,
            profile,
            why,
            no_stats,
            parentheses,
            options.priority == Priority::MostSpecific,
        ];
        let flags = flags
            .iter()
            .rfold(0, |all, &flag| all << 1 | u64::from(flag));
        let strategy = Strategy::ALL
            .iter()
            .position(|&strategy| strategy == options.strategy)
            .unwrap_or(0);
        let limits = &options.limits;
        for number in [
            REDUCE,
            reduction.module as u64,
            flags,
            strategy as u64,
            limits.rewrites,
            limits.memory as u64,
            limits.stack as u64,
        ] {
            self.0.number(number);
        }
        self.0.bytes(reduction.place.as_bytes());
        self.0.bytes(&ByteWriter::term(reduction.term));
        self.0
            .bytes(&reduction.expected.map(ByteWriter::term).unwrap_or_default());
    }

    /// The data for [`main`].
    pub fn into_bytes(self) -> Vec<u8> {
        self.0.0
    }
}

/// The complaint of a `test reduction` whose result is not the expected one.
pub fn test_failure(
    signature: &trim_core::signature::Signature,
    result: &Node,
    expected: &Node,
) -> Option<String> {
    let excerpt = |node| excerpt(signature, node);
    (result != expected).then(|| {
        format!(
            "the test expects `{}`, but the result is `{}`",
            excerpt(expected),
            excerpt(result)
        )
    })
}

struct Runner<'a> {
    modules: &'a [&'static Compiled],
    memos: Vec<MemoTable>,
    max_rewrites: Option<u64>,
    out: io::BufWriter<Box<dyn Write>>,
    failed: bool,
}

/// The `main` of a built executable. Terms from the user are reduced in the last of `modules`.
pub fn main(modules: &[&'static Compiled], script: &[u8], has_reductions: bool) -> ExitCode {
    let memos = modules.iter().map(|_| MemoTable::default()).collect();
    let out = crate::report::standard_output();
    let mut runner = Runner {
        modules,
        memos,
        max_rewrites: None,
        out,
        failed: false,
    };
    let (mut module, mut terms) = (modules.len().saturating_sub(1), Vec::new());
    let mut args = std::env::args_os()
        .skip(1)
        .map(|arg| arg.to_string_lossy().into_owned());
    while let Some(arg) = args.next() {
        let understood = match arg.as_str() {
            "--max-rewrites" => args
                .next()
                .and_then(|count| count.parse().ok())
                .map(|count| runner.max_rewrites = Some(count)),
            "--module" => args
                .next()
                .and_then(|name| {
                    modules
                        .iter()
                        .rposition(|known| known.module().home.name() == name)
                })
                .map(|index| module = index),
            "--help" | "-h" => {
                return writeln!(io::stdout(), "{USAGE}")
                    .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
            }
            flag if flag.starts_with("--") || modules.is_empty() => None,
            _ => {
                terms.push(arg.clone());
                Some(())
            }
        };
        if understood.is_none() {
            eprintln!("error: cannot use the argument `{arg}`, or its value\n\n{USAGE}");
            return ExitCode::from(2);
        }
    }
    let mut outcome = if terms.is_empty() {
        runner.perform(ByteReader(script))
    } else {
        Ok(())
    };
    if terms.is_empty() && !has_reductions && !modules.is_empty() {
        terms.push("-".into());
    }
    for (index, term) in terms.iter().enumerate() {
        outcome = outcome.and_then(|()| {
            if term == "-" {
                runner.read_terms(module)
            } else {
                runner.reduce_text(module, term, &format!("argument {}", index + 1))
            }
        });
    }
    match outcome.and_then(|()| runner.out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::from(u8::from(runner.failed)),
    }
}

impl Runner<'_> {
    fn perform(&mut self, mut script: ByteReader<'_>) -> io::Result<()> {
        while let Some(command) = script.number() {
            let outcome = match command {
                PRINT => script.bytes().map(|text| self.out.write_all(text)),
                REDUCE => self.perform_reduction(&mut script),
                _ => {
                    self.memos.iter().for_each(MemoTable::clear);
                    Some(Ok(()))
                }
            };
            outcome
                .unwrap_or_else(|| Err(io::Error::other("the program's commands are damaged")))?;
        }
        Ok(())
    }

    fn perform_reduction(&mut self, script: &mut ByteReader<'_>) -> Option<io::Result<()>> {
        let (module, flags) = (script.number()? as usize, script.number()?);
        let [trace, profile, why, no_stats, parentheses, specific] =
            std::array::from_fn(|bit| flags >> bit & 1 == 1);
        let priority = if specific {
            Priority::MostSpecific
        } else {
            Priority::Textual
        };
        let mut options = Options {
            strategy: *Strategy::ALL.get(script.number()? as usize)?,
            priority,
            ..Options::default()
        };
        let limits = &mut options.limits;
        (limits.rewrites, limits.memory, limits.stack) = (
            script.number()?,
            script.number()? as usize,
            script.number()? as usize,
        );
        let (place, term, expected) = (script.text()?, script.bytes()?, script.bytes()?);
        if script.0.is_empty() {
            self.memos.iter().for_each(MemoTable::close);
        }
        Some(self.reduce(
            module,
            Subject::Bytes(term),
            expected,
            options,
            Display {
                trace,
                profile,
                why,
                no_stats,
                parentheses,
            },
            place,
        ))
    }

    fn reduce(
        &mut self,
        index: usize,
        term: Subject<'_>,
        expected: &[u8],
        mut options: Options,
        display: Display,
        place: &str,
    ) -> io::Result<()> {
        let module = self.modules[index].module();
        options.limits.rewrites = self.max_rewrites.unwrap_or(options.limits.rewrites);
        let report = Report {
            module,
            options: &options,
            display,
            memo: Some(&self.memos[index]),
            keep: !expected.is_empty(),
        };
        let complaint = match report.write(term, &mut self.out) {
            Ok((rewrites, result)) => {
                // What took long to compute should not wait in the buffer.
                if rewrites > 1 << 24 {
                    self.out.flush()?;
                }
                result.and_then(|result| {
                    test_failure(
                        &module.home,
                        &result,
                        &ByteReader(expected).node(&module.home),
                    )
                })
            }
            Err(Failure::Reduction(error)) => Some(error.to_string()),
            Err(Failure::Output(error)) => return Err(error),
        };
        complaint.map_or(Ok(()), |complaint| self.complain(place, &complaint))
    }

    fn complain(&mut self, place: &str, complaint: &str) -> io::Result<()> {
        self.failed = true;
        self.out.flush()?;
        writeln!(io::stderr(), "error: {complaint}\n --> {place}")
    }

    fn reduce_text(&mut self, index: usize, text: &str, place: &str) -> io::Result<()> {
        let module = self.modules[index].module();
        let text = text.trim_end();
        match parse_text(
            &module.home,
            text.strip_suffix(" .").unwrap_or(text),
            trim_core::signature::SortId::UNIVERSAL,
        ) {
            Ok(term) => {
                self.out
                    .write_all(heading("reduce", module, &term).as_bytes())?;
                self.reduce(
                    index,
                    Subject::Node(&term),
                    &[],
                    Options::default(),
                    Display::default(),
                    place,
                )?;
                self.out.flush()
            }
            Err(error) => self.complain(place, &error.to_string()),
        }
    }

    fn read_terms(&mut self, module: usize) -> io::Result<()> {
        self.out.flush()?;
        for (index, line) in io::stdin().lock().split(b'\n').enumerate() {
            let (line, place) = (line?, format!("standard input, line {}", index + 1));
            match str::from_utf8(&line) {
                Ok(text) if text.trim().is_empty() => {}
                Ok(text) => self.reduce_text(module, text, &place)?,
                Err(_) => self.complain(&place, "the line is not UTF-8")?,
            }
        }
        Ok(())
    }
}

//! Performing events as they come, on the stack machine, and with the executables that `compile` makes.

use std::io::Write;
use std::process::{Command, Stdio};
use std::rc::Rc;
use std::time::Instant;

use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::session::{Event, Reduction};
use trim_compiler::unit::Unit;
use trim_core::term::{PrintStyle, to_text};
use trim_runtime::Cancel;
use trim_runtime::job::{Options, Subject};
use trim_runtime::report::{Failure, Report, heading};
use trim_runtime::script::test_failure;

use crate::arguments::How;
use crate::console::{Console, Stop};
use crate::input::{Input, needs_rust};
use crate::progress::with_progress;
use crate::toolchain::Executable;

pub(crate) struct Runner {
    options: Options,
    pub cancel: Cancel,
    compiled: Vec<(Rc<Unit>, Executable)>,
}

fn has(options: &[String], wanted: &str) -> bool {
    options.iter().any(|option| option == wanted)
}

impl Runner {
    pub(crate) fn new(how: &How) -> Self {
        let (mut options, cancel) = (how.options(), Cancel::new());
        options.limits.cancel = Some(cancel.clone());
        Self {
            options,
            cancel,
            compiled: Vec::new(),
        }
    }

    /// Performs all that `input` has. Returns whether it asked to quit.
    pub(crate) fn finish(
        &mut self,
        input: &mut Input,
        console: &mut Console,
    ) -> Result<bool, Stop> {
        input.session.options = self.options.clone();
        while let Some(event) = input.session.next_event() {
            let (span, outcome) = match event {
                Event::Print(text) => (None, Ok(console.out.write_all(text.as_bytes())?)),
                Event::Diagnostic(diagnostic) => (
                    None,
                    Ok(console.report(&diagnostic, &input.session.database.sources)?),
                ),
                Event::Reduce(reduction) if let Some(error) = needs_rust(&reduction) => (
                    None,
                    Ok(console.report(&error, &input.session.database.sources)?),
                ),
                Event::Reduce(ref reduction) if let Some(options) = &reduction.run => (
                    Some(reduction.span),
                    self.run_compiled(reduction, options, console),
                ),
                Event::Reduce(reduction) => {
                    (Some(reduction.span), self.reduce(&reduction, console))
                }
                Event::Compile(unit, options, span) => {
                    (Some(span), self.compile(&unit, &options, console))
                }
                Event::Defined(_) | Event::ClearMemo => continue,
                Event::Quit => return Ok(true),
            };
            match (outcome, span) {
                (Err(Stop::Error(message)), Some(span)) => console.report(
                    &Diagnostic::error(span, message),
                    &input.session.database.sources,
                )?,
                (outcome, _) => outcome?,
            }
            if self.cancel.is_cancelled() {
                input.session.abandon_input();
            }
        }
        Ok(false)
    }

    fn reduce(&self, reduction: &Reduction, console: &mut Console) -> Result<(), Stop> {
        let Reduction {
            unit,
            term,
            expected,
            display,
            ..
        } = reduction;
        console
            .out
            .write_all(heading("reduce", &unit.runnable, term).as_bytes())?;
        console.out.flush()?;
        let report = Report {
            module: &unit.runnable,
            options: &self.options,
            display: *display,
            memo: Some(&unit.memo),
            keep: expected.is_some(),
        };
        match with_progress(&self.cancel, &mut console.out, |out| {
            report.write(Subject::Node(term), out)
        }) {
            Ok((_, result)) => result
                .zip(expected.as_ref())
                .and_then(|(result, expected)| test_failure(unit.signature(), &result, expected))
                .map_or(Ok(()), |complaint| Err(complaint.into())),
            Err(Failure::Reduction(error)) => Err(error.to_string().into()),
            Err(Failure::Output(error)) => Err(error.into()),
        }
    }

    fn compile(
        &mut self,
        unit: &Rc<Unit>,
        options: &[String],
        console: &mut Console,
    ) -> Result<(), Stop> {
        console.out.flush()?;
        let (start, name) = (Instant::now(), unit.signature().name());
        let mut executable = Executable::build(&[unit], Vec::new(), false)?;
        if has(options, "verbose") {
            let (rules, instructions) = (unit.rules.len(), unit.runnable.program().code.len());
            writeln!(
                console.out,
                "compiled {name}: {rules} rules, {instructions} lines of TRIM code, {:.2} s",
                start.elapsed().as_secs_f64()
            )?;
        }
        if has(options, "keep") {
            let folder = executable.keep("module.trm", &unit.listing())?;
            writeln!(
                console.out,
                "kept the listing, the Rust code and the executable in {}",
                folder.display()
            )?;
        }
        self.compiled.push((unit.clone(), executable));
        Ok(())
    }

    /// `run`: reduces with the latest executable of the module, making one if there is none.
    fn run_compiled(
        &mut self,
        reduction: &Reduction,
        options: &[String],
        console: &mut Console,
    ) -> Result<(), Stop> {
        let (unit, signature) = (&reduction.unit, reduction.unit.signature());
        let is_it = |(other, _): &(Rc<Unit>, Executable)| {
            other.signature().declared == signature.declared && other.rules == unit.rules
        };
        if !self.compiled.iter().any(is_it) {
            self.compile(unit, &[], console)?;
        }
        let Some((_, executable)) = self.compiled.iter_mut().rfind(|entry| is_it(entry)) else {
            return Ok(());
        };
        let term = to_text(signature, &reduction.term, PrintStyle::default());
        writeln!(console.out, "run {}: {term}", signature.name())?;
        if has(options, "keep") {
            writeln!(
                console.out,
                "kept the term in {}",
                executable
                    .keep("term.txt", &term)?
                    .join("term.txt")
                    .display()
            )?;
        }
        console.out.flush()?;
        let mut command = Command::new(executable.path());
        command
            .args([
                "--max-rewrites",
                &self.options.limits.rewrites.to_string(),
                "-",
            ])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let start = Instant::now();
        let output = command.spawn().and_then(|mut child| {
            child
                .stdin
                .take()
                .map(|mut stdin| stdin.write_all(term.as_bytes()))
                .transpose()?;
            child.wait_with_output()
        });
        let (output, seconds) = (
            output.map_err(|error| format!("cannot run the executable: {error}"))?,
            start.elapsed().as_secs_f64(),
        );
        for line in String::from_utf8_lossy(&output.stdout).lines().skip(1) {
            if let Some(rewrites) = line
                .strip_prefix("rewrites: ")
                .and_then(|count| count.parse::<f64>().ok())
                .filter(|_| has(options, "verbose"))
            {
                writeln!(
                    console.out,
                    "program: {}\ntime: {seconds:.6} s\nrewrites per second: {:.0}",
                    executable.path().display(),
                    rewrites / seconds
                )?;
            }
            writeln!(console.out, "{line}")?;
        }
        let complaint = String::from_utf8_lossy(&output.stderr);
        let cause = complaint
            .lines()
            .next()
            .map_or("the reduction was cancelled", |line| {
                line.trim_start_matches("error: ")
            });
        if output.status.success() {
            Ok(())
        } else {
            Err(cause.to_owned().into())
        }
    }
}

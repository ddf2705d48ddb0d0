//! `trim run`: performing events as they come, within this process.

use std::io::Write;
use std::ops::ControlFlow;

use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::session::{Event, Reduction, RuleCommand, Session};
use trim_compiler::source::{Sources, Span};
use trim_runtime::Cancel;
use trim_runtime::reduction::commands::Explorer;
use trim_runtime::reduction::job::{Options, Subject};
use trim_runtime::reduction::report::{Failure, Report, heading};
use trim_runtime::script::test_failure;

use crate::arguments::How;
use crate::compile::{Executables, Switches};
use crate::console::{Console, Stop};
use crate::input::{needs_rust, rules_need_rust};
use crate::progress::with_progress;

/// What lasts from one command of a file, or of the prompt, to the next.
pub(crate) struct Runner {
    options: Options,
    /// Stops the reduction at hand, and drops the input after it.
    pub(crate) cancel: Cancel,
    executables: Executables,
    explorer: Explorer,
}

impl Runner {
    pub(crate) fn new(how: &How) -> Self {
        let cancel = Cancel::new();
        let mut options = how.options();
        options.limits.cancel = Some(cancel.clone());
        Self {
            options,
            cancel,
            executables: Executables::default(),
            explorer: Explorer::default(),
        }
    }

    /// Performs all that `session` has to read. Breaks at a command to quit.
    pub(crate) fn perform_all(
        &mut self,
        session: &mut Session,
        console: &mut Console,
    ) -> Result<ControlFlow<()>, Stop> {
        session.options = self.options.clone();
        while let Some(event) = session.next_event() {
            let sources = &session.database.sources;
            match event {
                Event::Print(text) => console.out.write_all(text.as_bytes())?,
                Event::Diagnostic(diagnostic) => console.report(&diagnostic, sources)?,
                Event::Reduce(reduction) if let Some(error) = needs_rust(&reduction) => {
                    console.report(&error, sources)?;
                }
                Event::Reduce(reduction) => {
                    let outcome = self.reduce(&reduction, console);
                    report_at(reduction.span, outcome, sources, console)?;
                }
                Event::Explore(command) if let Some(error) = rules_need_rust(&command) => {
                    console.report(&error, sources)?;
                }
                Event::Explore(mut command) => {
                    session.compile_goals_ahead(&mut command);
                    let span = command.span;
                    let outcome = self.explore(*command, console);
                    report_at(span, outcome, &session.database.sources, console)?;
                }
                Event::Compile(unit, words, span) => {
                    let outcome = self
                        .executables
                        .compile(&unit, Switches::new(&words), console);
                    report_at(span, outcome, sources, console)?;
                }
                Event::Defined(_) | Event::ClearMemo => {}
                Event::Quit => return Ok(ControlFlow::Break(())),
            }
            if self.cancel.is_cancelled() || self.explorer.was_interrupted() {
                session.abandon_input();
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn explore(&mut self, command: RuleCommand, console: &mut Console) -> Result<(), Stop> {
        console.out.write_all(command.echo.as_bytes())?;
        console.out.flush()?;
        let shows_own_progress = self.explorer.searches(&command.request);
        let request = command.request.map_module(|unit| unit as _);
        let perform = |out: &mut dyn Write| {
            self.explorer
                .perform(request, &self.options, command.details, out)
        };
        let outcome = if shows_own_progress {
            perform(&mut console.out)
        } else {
            with_progress(&self.cancel, &mut console.out, perform)
        };
        outcome.map_err(stop)
    }

    fn reduce(&mut self, reduction: &Reduction, console: &mut Console) -> Result<(), Stop> {
        if let Some(words) = &reduction.run {
            let switches = Switches::new(words);
            let max_rewrites = self.options.limits.rewrites;
            return self
                .executables
                .run(reduction, switches, max_rewrites, console);
        }
        let Reduction { unit, term, .. } = reduction;
        write!(
            console.out,
            "{}",
            heading("reduce", &unit.runnable, term, reduction.details)
        )?;
        console.out.flush()?;
        let report = Report {
            module: &unit.runnable,
            options: &self.options,
            details: reduction.details,
            memo: Some(&unit.memo),
            keep: reduction.expected.is_some(),
        };
        let written = with_progress(&self.cancel, &mut console.out, |out| {
            report.write(Subject::Node(term), out)
        });
        let (_rewrites, result) = written.map_err(stop)?;
        if let (Some(result), Some(expected)) = (result, &reduction.expected)
            && let Some(complaint) = test_failure(unit.signature(), &result, expected)
        {
            return Err(complaint.into());
        }
        Ok(())
    }
}

fn stop(failure: Failure) -> Stop {
    match failure {
        Failure::Reduction(error) => Stop::Error(error.to_string()),
        Failure::Output(error) => Stop::Output(error),
    }
}

/// Reports the error of the command at `span`, after which the run goes on. Only a failure to write
/// the output ends it.
fn report_at(
    span: Span,
    outcome: Result<(), Stop>,
    sources: &Sources,
    console: &mut Console,
) -> Result<(), Stop> {
    match outcome {
        Err(Stop::Error(message)) => {
            Ok(console.report(&Diagnostic::error(span, message), sources)?)
        }
        other => other,
    }
}

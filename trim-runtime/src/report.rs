//! A reduction with OBJ3's output lines, as the `trim` command and built executables print it.

use std::cell::RefCell;
use std::{fmt, io};

use crate::job::{Job, Options, Outcome, Subject};
use crate::limits::Cancel;
use crate::machine::{Machine, MemoTable};
use crate::module::Module;
use crate::strategy::Step;
use trim_core::error::{Error, ErrorKind};
use trim_core::term::{Node, PrintStyle, View, print};

/// Another name for [`Details`].
pub type Display = Details;

/// What to print besides the result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Details {
    /// Each step.
    pub trace: bool,
    /// The uses of each equation.
    pub profile: bool,
    /// Why the result is stuck, if it is.
    pub why: bool,
    /// No `rewrites:` line.
    pub no_stats: bool,
    /// Every mixfix application in parentheses.
    pub parentheses: bool,
}

/// Why a reduction was not reported in full.
#[derive(Debug)]
pub enum Failure {
    /// It failed.
    Reduction(Error),
    /// The output did.
    Output(io::Error),
}

/// Text output over an [`io::Write`], which keeps the first error.
struct Output<'a> {
    out: &'a mut dyn io::Write,
    cancel: Option<&'a Cancel>,
    failure: Option<Failure>,
}

impl fmt::Write for Output<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.failure.is_none() {
            self.failure = match self.cancel {
                // A result that shares subterms can take for ever to print.
                Some(cancel) if cancel.is_cancelled() => Some(Failure::Reduction(Error::new(
                    ErrorKind::Cancelled,
                    "the reduction was cancelled",
                ))),
                _ => self
                    .out
                    .write_all(text.as_bytes())
                    .err()
                    .map(Failure::Output),
            };
        }
        if self.failure.is_some() {
            Err(fmt::Error)
        } else {
            Ok(())
        }
    }
}

/// A reduction to print.
pub struct Report<'a> {
    /// The module.
    pub module: &'a Module,
    /// How to reduce.
    pub options: &'a Options,
    /// What to print.
    pub display: Display,
    /// What earlier reductions have remembered.
    pub memo: Option<&'a MemoTable>,
    /// Whether the result is wanted as a term too.
    pub keep: bool,
}

impl Report<'_> {
    /// Reduces `subject` and prints the `rewrites:` and `result` lines. Returns the rewrites, and the result if kept.
    pub fn write(
        &self,
        subject: Subject<'_>,
        out: &mut dyn io::Write,
    ) -> Result<(u64, Option<Node>), Failure> {
        use fmt::Write;
        let (display, mut options) = (self.display, std::borrow::Cow::Borrowed(self.options));
        // A trace that nobody reads any more must end the reduction.
        let stop = display.trace.then(|| {
            options
                .to_mut()
                .limits
                .cancel
                .get_or_insert_default()
                .clone()
        });
        let output = RefCell::new(Output {
            out,
            cancel: self.options.limits.cancel.as_ref(),
            failure: None,
        });
        let mut observer = |step: &Step| {
            if writeln!(output.borrow_mut(), "{step}").is_err() {
                stop.iter().for_each(Cancel::cancel);
            }
        };
        let job = Job {
            memo: self.memo,
            observer: if display.trace {
                Some(&mut observer)
            } else {
                None
            },
            profile: display.profile,
            explain: display.why,
            ..Job::new(self.module, &options)
        };
        let result = job.run(subject, |machine, outcome| {
            let _kept_in_output = self.lines(machine, outcome, &mut *output.borrow_mut());
            (
                outcome.rewrites,
                self.keep.then(|| machine.export(outcome.term.r())),
            )
        });
        output
            .into_inner()
            .failure
            .map_or(result.map_err(Failure::Reduction), Err)
    }

    fn lines<'h>(
        &self,
        machine: &Machine<'h>,
        outcome: &Outcome<'h>,
        out: &mut dyn fmt::Write,
    ) -> fmt::Result {
        let (signature, term) = (&*self.module.home, outcome.term.r());
        let style = PrintStyle {
            all_parentheses: self.display.parentheses,
            hide_retracts: false,
        };
        if !self.display.no_stats {
            writeln!(out, "rewrites: {}", outcome.rewrites)?;
        }
        if signature.drifts() {
            let node = machine.export(term);
            write!(
                out,
                "result {}: ",
                signature.sort_name(node.sort(signature))
            )?;
            print(signature, &node, style, out)?;
        } else {
            write!(
                out,
                "result {}: ",
                signature.sort_name(machine.sort_of(term))
            )?;
            print(signature, machine.see(term), style, out)?;
        }
        out.write_char('\n')?;
        outcome
            .counts
            .iter()
            .try_for_each(|(equation, count)| writeln!(out, "{count:>10}  {equation}"))?;
        outcome
            .stuck
            .iter()
            .try_for_each(|stuck| writeln!(out, "{stuck}"))
    }
}

/// The first line of a reduction: `reduce in M : T`.
pub fn heading(verb: &str, module: &Module, term: &Node) -> String {
    let text = trim_core::term::to_text(
        &module.home,
        term,
        PrintStyle {
            all_parentheses: false,
            hide_retracts: true,
        },
    );
    format!("{verb} in {} : {text}\n", module.home.name())
}

/// Standard output without the line buffer, which would search every block of a huge result for line ends.
pub fn standard_output() -> io::BufWriter<Box<dyn io::Write>> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return io::BufWriter::with_capacity(1 << 16, Box::new(std::fs::File::from(descriptor)));
    }
    io::BufWriter::new(Box::new(io::stdout()))
}

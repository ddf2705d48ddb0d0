//! A reduction with its dialect's output lines, as the `trim` command and built executables print it.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt::{self, Write as _};
use std::io;

use trim_core::error::{Error, ErrorKind};
use trim_core::signature::{Dialect, Signature};
use trim_core::term::{Node, PrintStyle, View, print, to_text};

use super::job::{Job, Options, Outcome, Subject};
use super::module::Module;
use crate::limits::Cancel;
use crate::machine::{Machine, MemoTable};
use crate::strategy::Step;

/// What to print besides the result.
#[derive(Clone, Copy, Debug, Default)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "the user sets each switch by itself"
)]
pub struct Details {
    /// Each step.
    pub trace: bool,
    /// The uses of each equation.
    pub profile: bool,
    /// Why the result is stuck, if it is.
    pub why: bool,
    /// No `rewrites:` line.
    pub no_stats: bool,
    /// No line that repeats the command.
    pub no_echo: bool,
    /// How terms are written.
    pub style: PrintStyle,
}

/// Why a reduction was not reported in full.
#[derive(Debug)]
pub enum Failure {
    /// It failed.
    Reduction(Error),
    /// The output did.
    Output(io::Error),
}

/// Text output over an [`io::Write`], which keeps the first failure.
pub(super) struct Output<'a> {
    out: &'a mut dyn io::Write,
    cancel: Option<&'a Cancel>,
    failure: Option<Failure>,
}

impl<'a> Output<'a> {
    pub(super) fn new(out: &'a mut dyn io::Write, cancel: Option<&'a Cancel>) -> Self {
        Self {
            out,
            cancel,
            failure: None,
        }
    }

    pub(super) fn into_failure(self) -> Option<Failure> {
        self.failure
    }

    pub(super) fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.flush().err().map(Failure::Output);
        }
    }

    fn write(&mut self, text: &str) -> Result<(), Failure> {
        // A result that shares subterms can take for ever to print.
        if self.cancel.is_some_and(Cancel::is_cancelled) {
            let error = Error::new(ErrorKind::Cancelled, "the reduction was cancelled");
            return Err(Failure::Reduction(error));
        }
        self.out.write_all(text.as_bytes()).map_err(Failure::Output)
    }
}

impl fmt::Write for Output<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.failure.is_none() {
            self.failure = self.write(text).err();
        }
        match self.failure {
            Some(_) => Err(fmt::Error),
            None => Ok(()),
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
    pub details: Details,
    /// What earlier reductions have remembered.
    pub memo: Option<&'a MemoTable>,
    /// Whether the result is wanted as a term too.
    pub keep: bool,
}

impl Report<'_> {
    /// Reduces `subject` and prints the `rewrites:` and `result` lines. Returns the rewrites, and
    /// the result if it is to be kept.
    pub fn write(
        &self,
        subject: Subject<'_>,
        out: &mut dyn io::Write,
    ) -> Result<(u64, Option<Node>), Failure> {
        let output = RefCell::new(Output {
            out,
            cancel: self.options.limits.cancel.as_ref(),
            failure: None,
        });
        // A trace that nobody reads any more must end the reduction.
        let mut options = Cow::Borrowed(self.options);
        if self.details.trace {
            options.to_mut().limits.cancel.get_or_insert_default();
        }
        let mut print_step = |step: &Step| {
            if writeln!(output.borrow_mut(), "{step}").is_err()
                && let Some(cancel) = &options.limits.cancel
            {
                cancel.cancel();
            }
        };
        let mut job = Job::new(self.module, &options);
        job.memo = self.memo;
        job.profile = self.details.profile;
        job.explain = self.details.why;
        if self.details.trace {
            job.observer = Some(&mut print_step);
        }
        let result = job.run(subject, |machine, outcome| {
            self.conclude(machine, outcome, &mut output.borrow_mut())
        });
        match output.into_inner().failure {
            Some(failure) => Err(failure),
            None => result.flatten().map_err(Failure::Reduction),
        }
    }

    /// Prints the lines of a finished reduction, none of them if its result is too large to copy.
    fn conclude<'h>(
        &self,
        machine: &Machine<'h>,
        outcome: &Outcome<'h>,
        out: &mut Output<'_>,
    ) -> Result<(u64, Option<Node>), Error> {
        let term = outcome.term.r();
        // Copying a term that has drifted restores its canonical form.
        let needs_copy = self.keep || self.module.home.drifts();
        let copy = needs_copy
            .then(|| machine.export_limited(term))
            .transpose()?;
        let _kept_in_output = match &copy {
            Some(node) => self.print_lines(node, outcome, out),
            None => self.print_lines(machine.see(term), outcome, out),
        };
        Ok((outcome.rewrites, copy.filter(|_| self.keep)))
    }

    fn print_lines(
        &self,
        term: impl View,
        outcome: &Outcome<'_>,
        out: &mut Output<'_>,
    ) -> fmt::Result {
        if !self.details.no_stats {
            writeln!(out, "rewrites: {}", outcome.rewrites)?;
        }
        self.print_result(term, out)?;
        for (equation, count) in &outcome.counts {
            writeln!(out, "{count:>10}  {equation}")?;
        }
        for stuck in &outcome.stuck {
            writeln!(out, "{stuck}")?;
        }
        Ok(())
    }

    fn print_result(&self, term: impl View, out: &mut dyn fmt::Write) -> fmt::Result {
        let signature: &Signature = &self.module.home;
        write!(
            out,
            "result {}: ",
            signature.sort_name(term.sort(signature))
        )?;
        print(signature, term, self.details.style, out)?;
        writeln!(out)
    }
}

/// The first line of a reduction: `reduce in M : T`.
pub fn heading(verb: &str, module: &Module, term: &Node, details: Details) -> String {
    if details.no_echo {
        return String::new();
    }
    let (style, ending) = match module.home.dialect() {
        Dialect::Maude => (details.style, " ."),
        Dialect::Obj3 => {
            let style = PrintStyle {
                hide_retracts: true,
                ..PrintStyle::default()
            };
            (style, "")
        }
    };
    let text = to_text(&module.home, term, style);
    format!("{verb} in {} : {text}{ending}\n", module.home.name())
}

/// Standard output without the line buffer, which would search every block of a huge result for
/// line ends.
pub fn standard_output() -> io::BufWriter<Box<dyn io::Write>> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return io::BufWriter::with_capacity(1 << 16, Box::new(std::fs::File::from(descriptor)));
    }
    io::BufWriter::new(Box::new(io::stdout()))
}

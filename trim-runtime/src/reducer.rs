//! The public way to reduce with options.

use std::time::{Duration, Instant};

use crate::job::{Job, Options, Subject};
use crate::limits::Cancel;
use crate::module::Module;
use crate::strategy::{Rules, Step, Strategy, Stuck, Tactic};
use trim_code::automaton::Priority;
use trim_code::rule::Equation;
use trim_core::error::Error;
#[cfg(doc)]
use trim_core::error::ErrorKind;
use trim_core::term::{Input, Term};

/// The result of a reduction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The normal form, or what a tactic left.
    pub term: Term,
    /// The equations and built-in operations applied, those within conditions included.
    pub rewrites: u64,
}

/// A reduction with a count for each equation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// The result.
    pub run: Run,
    /// The equations that were applied, and how often; the most used first.
    pub counts: Vec<(Equation, u64)>,
}

/// Reduces terms of one module, with limits and a strategy. Get one from the module's `reducer()`.
///
/// It can be used many times and from many threads. A limit that is reached is an error, never a result.
#[derive(Clone)]
#[must_use]
pub struct Reducer {
    module: &'static Module,
    options: Options,
    timeout: Option<Duration>,
}

impl std::fmt::Debug for Reducer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reducer")
            .field("module", &self.module.home.name())
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

impl Reducer {
    #[doc(hidden)]
    pub fn new(module: &'static Module) -> Self {
        Self {
            module,
            options: Options::default(),
            timeout: None,
        }
    }

    /// Fails with [`ErrorKind::RewriteLimit`] if more rewrites are needed. There is no limit by default.
    pub fn max_rewrites(mut self, rewrites: u64) -> Self {
        self.options.limits.rewrites = rewrites;
        self
    }

    /// Fails with [`ErrorKind::MemoryLimit`] if the terms take more bytes. The default is 4 GiB.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.options.limits.memory = bytes;
        self
    }

    /// Limits the depth of recursion: fails with [`ErrorKind::DepthLimit`] if nested calls take more bytes.
    /// The default is 1 GiB. This stack is the reduction's own, whatever the calling thread has.
    pub fn max_stack(mut self, bytes: usize) -> Self {
        self.options.limits.stack = bytes;
        self
    }

    /// Fails with [`ErrorKind::Deadline`] soon after `deadline`.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.options.limits.deadline = Some(deadline);
        self
    }

    /// Gives each reduction a deadline this long after its start.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Fails with [`ErrorKind::Cancelled`] soon after `cancel` is thrown.
    pub fn cancel_on(mut self, cancel: &Cancel) -> Self {
        self.options.limits.cancel = Some(cancel.clone());
        self
    }

    /// Chooses the order of rewriting. Only the default, [`Strategy::Innermost`], runs native code.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.options.strategy = strategy;
        self
    }

    /// Chooses among overlapping equations. Only the default, [`Priority::Textual`], runs native code.
    pub fn priority(mut self, priority: Priority) -> Self {
        self.options.priority = priority;
        self
    }

    /// Runs `tactic` once in place of a strategy, so the result need not be a normal form.
    pub fn tactic(mut self, tactic: Tactic) -> Self {
        self.options.tactic = Some(tactic);
        self
    }

    /// Names equations that belong to the canonical form, which a tactic restores after each step.
    pub fn canonical(mut self, rules: impl Into<Rules>) -> Self {
        self.options.canonical = Some(rules.into());
        self
    }

    /// Runs the module's TRIM code on the stack machine instead of its native code.
    pub fn stack_machine(mut self) -> Self {
        self.options.stack_machine = true;
        self
    }

    /// Reduces a term.
    pub fn reduce(&self, term: impl Input) -> Result<Run, Error> {
        Ok(self.perform(&term, None, false, false)?.0.run)
    }

    /// Reduces a term step by step, and calls `observer` for each rewrite.
    pub fn trace(&self, term: impl Input, mut observer: impl FnMut(&Step)) -> Result<Run, Error> {
        Ok(self
            .perform(&term, Some(&mut observer), false, false)?
            .0
            .run)
    }

    /// Reduces a term step by step, and counts the uses of each equation.
    pub fn profile(&self, term: impl Input) -> Result<Profile, Error> {
        Ok(self.perform(&term, None, true, false)?.0)
    }

    /// Reduces a term step by step, and says why each stuck subterm of the result is stuck, outermost first.
    pub fn why_stuck(&self, term: impl Input) -> Result<Vec<Stuck>, Error> {
        Ok(self.perform(&term, None, false, true)?.1)
    }

    fn perform(
        &self,
        term: &dyn Input,
        observer: Option<&mut dyn FnMut(&Step)>,
        profile: bool,
        explain: bool,
    ) -> Result<(Profile, Vec<Stuck>), Error> {
        let timed = self
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout))
            .map(|deadline| {
                let mut options = self.options.clone();
                options.limits.deadline = Some(
                    options
                        .limits
                        .deadline
                        .map_or(deadline, |fixed| fixed.min(deadline)),
                );
                options
            });
        let node = term.to_node(&self.module.home, self.options.limits.memory)?;
        let observer = observer.map(|observer| observer as _);
        let job = Job {
            observer,
            profile,
            explain,
            ..Job::new(self.module, timed.as_ref().unwrap_or(&self.options))
        };
        job.run(Subject::Node(&node), |machine, outcome| {
            let term = Term::from_node(self.module.home.clone(), machine.export(outcome.term.r()));
            (
                Profile {
                    run: Run {
                        term,
                        rewrites: outcome.rewrites,
                    },
                    counts: outcome.counts.clone(),
                },
                outcome.stuck.clone(),
            )
        })
    }
}

//! The public way to reduce with options.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use super::job::{Job, Options, Subject};
use super::module::ModuleRef;
use crate::limits::Cancel;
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

/// Reduces terms of one module, with limits and a strategy. Get one from the module's
/// `reducer()`.
///
/// It can be used many times and from many threads. A limit that is reached is an error, never a
/// result. Reductions that a hook starts count against the limits of the one that called it.
#[derive(Clone)]
#[must_use]
pub struct Reducer {
    pub(super) module: ModuleRef,
    pub(super) options: Options,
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
    pub fn new(module: impl Into<ModuleRef>) -> Self {
        Self {
            module: module.into(),
            options: Options::default(),
            timeout: None,
        }
    }

    /// Fails with [`ErrorKind::RewriteLimit`] if more rewrites are needed. There is no limit by
    /// default.
    pub fn max_rewrites(mut self, rewrites: u64) -> Self {
        self.options.limits.rewrites = rewrites;
        self
    }

    /// Fails with [`ErrorKind::MemoryLimit`] if the terms take more bytes, or a copy of the result
    /// would. The default is 4 GiB.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.options.limits.memory = bytes;
        self
    }

    /// Limits the depth of recursion: fails with [`ErrorKind::DepthLimit`] if nested calls take
    /// more bytes. The default is 1 GiB. This stack is the reduction's own, whatever the calling
    /// thread has.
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

    /// Chooses the order of rewriting. Only the default, [`Strategy::Innermost`], runs native
    /// code.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.options.strategy = strategy;
        self
    }

    /// Chooses among overlapping equations. Only the default, [`Priority::Textual`], runs native
    /// code.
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
        Ok(self.perform(&term, Inquiry::None)?.run)
    }

    /// Reduces a term, and lends `context` to the Rust functions of the operators that have the
    /// attribute `context`.
    pub fn reduce_with<C: std::any::Any>(
        &self,
        term: impl Input,
        context: &mut C,
    ) -> Result<Run, Error> {
        crate::with_context(context, || self.reduce(term))
    }

    /// Reduces a term step by step, and calls `observer` for each rewrite.
    pub fn trace(&self, term: impl Input, mut observer: impl FnMut(&Step)) -> Result<Run, Error> {
        Ok(self.perform(&term, Inquiry::Trace(&mut observer))?.run)
    }

    /// Reduces a term step by step, and counts the uses of each equation.
    pub fn profile(&self, term: impl Input) -> Result<Profile, Error> {
        let Findings { run, counts, .. } = self.perform(&term, Inquiry::Profile)?;
        Ok(Profile { run, counts })
    }

    /// Reduces a term step by step, and says why each stuck subterm of the result is stuck,
    /// outermost first.
    pub fn why_stuck(&self, term: impl Input) -> Result<Vec<Stuck>, Error> {
        Ok(self.perform(&term, Inquiry::WhyStuck)?.stuck)
    }

    pub(crate) fn module(&self) -> &super::module::Module {
        &self.module
    }

    /// The options of a reduction that starts now.
    pub(crate) fn starting_options(&self) -> Cow<'_, Options> {
        let mut options = Cow::Borrowed(&self.options);
        if let Some(end) = self
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout))
        {
            let deadline = &mut options.to_mut().limits.deadline;
            *deadline = Some(deadline.map_or(end, |fixed| fixed.min(end)));
        }
        options
    }

    fn perform(&self, term: &dyn Input, inquiry: Inquiry<'_>) -> Result<Findings, Error> {
        let options = self.starting_options();
        let node = term.to_node(&self.module.home, options.limits.memory)?;
        let mut job = Job::new(&self.module, &options);
        match inquiry {
            Inquiry::None => {}
            Inquiry::Trace(observer) => job.observer = Some(observer),
            Inquiry::Profile => job.profile = true,
            Inquiry::WhyStuck => job.explain = true,
        }
        job.run(Subject::Node(&node), |machine, outcome| {
            let result = machine.export_limited(outcome.term.r())?;
            let run = Run {
                term: Term::from_node(self.module.home.clone(), result),
                rewrites: outcome.rewrites,
            };
            Ok(Findings {
                run,
                counts: outcome.counts.clone(),
                stuck: outcome.stuck.clone(),
            })
        })?
    }
}

/// What is to be found out about a reduction, beside its result.
enum Inquiry<'a> {
    None,
    Trace(&'a mut dyn FnMut(&Step)),
    Profile,
    WhyStuck,
}

struct Findings {
    run: Run,
    counts: Vec<(Equation, u64)>,
    stuck: Vec<Stuck>,
}

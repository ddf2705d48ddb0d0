//! Breadth-first search, which can be left at each solution and taken up again.
//!
//! States are numbered as one thread would number them that takes one successor at a time. While
//! few states wait, that is what happens. Otherwise a *batch* of them is expanded on all threads,
//! against tables that stand still, and the successors are then added in their order. So nothing
//! that can be observed depends on the number of threads.

mod batch;
mod crew;
mod paths;
mod space;
mod worker;

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use trim_core::error::Error;
use trim_core::term::Node;

pub(crate) use paths::Review;
pub use paths::{Arc, Hop};
pub use space::{Arrow, Extent, Found, Mark};

use self::crew::Crew;
use self::space::Space;
use self::worker::Worker;
use super::Machines;
use super::states::state_limit;
use crate::heap::Ref;
use crate::machine::Machine;

/// With fewer states waiting, a batch is not worth its overhead.
const FEWEST_IN_BATCH: usize = 16;

/// About the bytes of successors that a batch may leave for merging.
const BATCH_BYTES: usize = 1 << 19;

/// A search that has taken this long is worth more threads.
const TIME_ALONE: Duration = Duration::from_millis(2);

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// What makes a state a solution.
pub(crate) trait Goal: Sync {
    fn is_met<'h>(&self, machine: &mut Machine<'h>, state: Ref<'_, 'h>) -> bool;
}

/// One stretch of a search.
pub(crate) struct Effort<'a> {
    pub machines: &'a dyn Machines,
    pub goal: &'a dyn Goal,
    /// By default, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Whether every solution will be asked for, so that no work can be in vain.
    pub is_exhaustive: bool,
    pub progress: &'a mut dyn FnMut(Extent),
}

/// A search, and all the states that it has found.
pub struct Exploration {
    space: Space,
    /// The term to start from, until it has been reduced.
    initial: Option<Node>,
    /// What has been found, but not yet asked for.
    solutions: VecDeque<Found>,
    /// What ended the search, to be reported after those.
    failure: Option<Error>,
    /// How far the search had come at the last solution that was asked for, or at its end.
    shown: Mark,
    /// The rewrites of earlier stretches, which count against the limit too.
    rewrites_spent: u64,
    batch_size: usize,
    last_progress: Instant,
}

impl Exploration {
    /// A search that has not begun. It takes paths of at most `max_depth` steps.
    pub fn new(initial: Node, arrow: Arrow, max_depth: Option<u64>) -> Self {
        Self {
            space: Space::new(arrow, max_depth),
            initial: Some(initial),
            solutions: VecDeque::new(),
            failure: None,
            shown: Mark::default(),
            rewrites_spent: 0,
            batch_size: FEWEST_IN_BATCH,
            last_progress: Instant::now(),
        }
    }

    /// How far the search had come when it last returned.
    pub fn mark(&self) -> Mark {
        self.shown
    }

    /// How far the search has come in fact, which may be beyond its [`mark`](Self::mark).
    pub fn extent(&self) -> Extent {
        self.space.extent()
    }

    /// Whether the next solution has been found already.
    pub(crate) fn has_solution_at_hand(&self) -> bool {
        !self.solutions.is_empty()
    }

    /// The next solution. After an error there are no more.
    pub(crate) fn next(&mut self, effort: &mut Effort<'_>) -> Result<Option<Found>, Error> {
        if self.solutions.is_empty() && !self.space.is_over {
            self.failure = self
                .advance(effort)
                .err()
                .map(|error| self.cut_short(&error));
            self.space.is_over |= self.failure.is_some();
        }
        let found = self.solutions.pop_front();
        self.shown = found.map_or(self.space.mark, |found| found.mark);
        match found {
            Some(found) => Ok(Some(found)),
            None => self.failure.take().map_or(Ok(None), Err),
        }
    }

    /// The error that ends the search for this `cause`.
    pub(crate) fn cut_short(&self, cause: &Error) -> Error {
        let Extent { states, depth, .. } = self.extent();
        let plural = if states == 1 { "" } else { "s" };
        let message = format!(
            "the search was cut short after {states} state{plural}, at depth {depth}: {cause}"
        );
        Error::new(cause.kind(), message)
    }

    /// Goes on until there is a solution, or no state is left to expand.
    fn advance(&mut self, effort: &mut Effort<'_>) -> Result<(), Error> {
        let crew = Crew::new(
            std::mem::take(&mut self.space),
            effort.machines,
            effort.goal,
        );
        let outcome = std::thread::scope(|scope| {
            let _dismissal = crew.dismissal();
            let machines = effort.machines;
            machines.run(&mut |machine| {
                machine.count(self.rewrites_spent);
                let mut worker = Worker::new(machines.rules(), effort.goal);
                self.lead(machine, &mut worker, &crew, effort, &|helpers| {
                    crew.hire(scope, helpers);
                })?;
                worker.close(machine);
                self.rewrites_spent = machine.rewrites();
                Ok(())
            })
        });
        self.space = crew.into_space();
        outcome
    }

    /// The work of the thread that started the search.
    fn lead<'h>(
        &mut self,
        machine: &mut Machine<'h>,
        worker: &mut Worker<'_, 'h>,
        crew: &Crew<'_>,
        effort: &mut Effort<'_>,
        hire: &dyn Fn(usize),
    ) -> Result<(), Error> {
        // A batch would never end if one of its states had endless successors.
        let may_batch = effort.is_exhaustive || !effort.machines.rules().has_searches;
        let mut alone_since = effort.machines.are_alike().then(Instant::now);
        let mut counted = 0;
        crew.space().max_states = state_limit(machine);
        if let Some(initial) = self.initial.take() {
            self.solutions
                .extend(worker.start(machine, &mut crew.space(), &initial)?);
        }
        while self.solutions.is_empty() {
            let mut space = crew.space();
            machine.recount_table_bytes(&mut counted, space.extent().bytes);
            machine.check()?;
            let waiting = space.enter_level();
            if waiting == 0 {
                break;
            }
            self.tell_progress(&space, effort.progress);
            if waiting < FEWEST_IN_BATCH || !may_batch || space.mark.taken > 0 {
                self.solutions
                    .extend(worker.expand_alone(machine, &mut space)?);
                continue;
            }
            // What a batch does beyond a solution is in vain, so it is small beside the whole.
            let size = waiting
                .min(self.batch_size)
                .min(FEWEST_IN_BATCH + space.len() / 8);
            drop(space);
            if alone_since
                .take_if(|since| since.elapsed() > TIME_ALONE)
                .is_some()
            {
                hire(threads(effort.threads) - 1);
            }
            let bytes = batch::run(machine, worker, crew, size, &mut self.solutions)?;
            self.batch_size = (size.saturating_mul(BATCH_BYTES) / bytes.max(1))
                .clamp(FEWEST_IN_BATCH, 2 * self.batch_size.min(BATCH_BYTES));
        }
        Ok(())
    }

    fn tell_progress(&mut self, space: &Space, progress: &mut dyn FnMut(Extent)) {
        if self.last_progress.elapsed() >= PROGRESS_INTERVAL {
            progress(space.extent());
            self.last_progress = Instant::now();
        }
    }
}

fn threads(wanted: Option<NonZeroUsize>) -> usize {
    let threads = wanted.or_else(|| std::thread::available_parallelism().ok());
    threads.map_or(1, NonZeroUsize::get)
}

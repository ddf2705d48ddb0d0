//! A search as a program sets it up: its solutions one by one, or the check of an invariant.

use std::fmt;
use std::num::NonZeroUsize;

use trim_core::error::Error;
use trim_core::term::Node;

use super::path::{Move, Path};
use super::predicate::{Predicate, Wanted};
use super::{Counterexample, into_term};
use crate::reduction::job::Options;
use crate::reduction::module::ModuleRef;
use crate::reduction::reducer::Reducer;
use crate::reduction::workplace::Workplace;
use crate::rewriting::StateId;
use crate::rewriting::search::{Arrow, Effort, Exploration, Extent, Review};

/// A breadth-first search that has not begun. Get one from [`Reducer::search`], whose limits it
/// obeys.
///
/// It finds the same solutions, in the same order and by the same paths, on any number of threads.
#[must_use]
pub struct Search<'a> {
    reducer: Reducer,
    initial: Result<Node, Error>,
    arrow: Arrow,
    max_depth: Option<u64>,
    progress: Box<dyn FnMut(Extent) + 'a>,
}

impl<'a> Search<'a> {
    pub(super) fn new(reducer: Reducer, initial: Result<Node, Error>) -> Self {
        Self {
            reducer,
            initial,
            arrow: Arrow::default(),
            max_depth: None,
            progress: Box::new(|_| {}),
        }
    }

    /// Chooses the states to look at. By default those are all, the initial one included.
    pub fn arrow(mut self, arrow: Arrow) -> Self {
        self.arrow = arrow;
        self
    }

    /// Looks only at the states that this many steps reach. To stop there is no error.
    pub fn max_depth(mut self, steps: u64) -> Self {
        self.max_depth = Some(steps);
        self
    }

    /// Fails with [`StateLimit`](crate::ErrorKind::StateLimit) if there are more states.
    pub fn max_states(mut self, states: u64) -> Self {
        self.reducer.options.limits.states = states;
        self
    }

    /// Uses this many threads. The default, which 0 also asks for, is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.reducer.options.threads = NonZeroUsize::new(threads);
        self
    }

    /// Calls `observer` about ten times a second, on the thread that asks for the solutions.
    pub fn on_progress(mut self, observer: impl FnMut(Extent) + 'a) -> Self {
        self.progress = Box::new(observer);
        self
    }

    /// A shortest path to each state of which `goal` is true, the nearest first. States are
    /// explored only as the paths are asked for.
    pub fn solutions<Kind>(self, goal: impl Predicate<'a, Kind>) -> Solutions<'a> {
        self.begin(goal, true)
    }

    /// Checks that `invariant` is true of every state within [`max_depth`](Self::max_depth), and
    /// returns how many there are.
    pub fn check<Kind>(self, invariant: impl Predicate<'a, Kind>) -> Result<Extent, CheckError> {
        let mut violations = self.begin(invariant, false);
        match violations.next() {
            None => Ok(violations.extent()),
            Some(Ok(path)) => Err(CheckError::Violated(path)),
            Some(Err(error)) => Err(CheckError::Undecided(error)),
        }
    }

    fn begin<Kind>(self, predicate: impl Predicate<'a, Kind>, answer: bool) -> Solutions<'a> {
        let module = &self.reducer.module;
        let options = self.reducer.starting_options().into_owned();
        let test = predicate.into_test(&module.home, options.limits.memory);
        self.begin_with(options, test.map(|test| Wanted { test, answer }))
    }

    fn begin_with(self, options: Options, goal: Result<Wanted<'a>, Error>) -> Solutions<'a> {
        let running = self.initial.and_then(|initial| {
            Ok(Running {
                module: self.reducer.module.clone(),
                options,
                exploration: Exploration::new(initial, self.arrow, self.max_depth),
                goal: goal?,
                progress: self.progress,
            })
        });
        Solutions(match running {
            Ok(running) => Stage::Running(Box::new(running)),
            Err(error) => Stage::Refused(Some(error)),
        })
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("arrow", &self.arrow)
            .field("max_depth", &self.max_depth)
            .finish_non_exhaustive()
    }
}

struct Running<'a> {
    module: ModuleRef,
    options: Options,
    exploration: Exploration,
    goal: Wanted<'a>,
    progress: Box<dyn FnMut(Extent) + 'a>,
}

impl Running<'_> {
    fn next_path(&mut self) -> Result<Option<Path>, Error> {
        let workplace = Workplace {
            module: &self.module,
            options: &self.options,
        };
        let only_thread = self
            .module
            .is_bound_to_thread()
            .then_some(NonZeroUsize::MIN);
        let found = self.exploration.next(&mut Effort {
            machines: &workplace,
            goal: &self.goal,
            threads: only_thread.or(self.options.threads),
            is_exhaustive: false,
            progress: &mut self.progress,
        })?;
        let Some(found) = found else { return Ok(None) };
        workplace.with_machine(|machine| {
            let mut review = Review::new(&self.exploration, self.module.rule_index());
            let start = review.term(machine, StateId::INITIAL);
            let start = into_term(machine, start)?;
            let mut moves = Vec::new();
            for hop in review.path_of_solution(machine, found.state)? {
                let state = review.term(machine, hop.target);
                moves.push(Move::new(hop.rule, into_term(machine, state)?));
            }
            review.close(machine);
            Ok(Some(Path::new(start, moves)))
        })
    }
}

/// The paths to the solutions of a [`Search`]. A search that is cut short ends with an error.
#[must_use]
pub struct Solutions<'a>(Stage<'a>);

enum Stage<'a> {
    Running(Box<Running<'a>>),
    /// The search could not begin. The error is there until it has been reported.
    Refused(Option<Error>),
}

impl Solutions<'_> {
    /// How far the search has come. It may have looked beyond the last solution that it gave.
    pub fn extent(&self) -> Extent {
        match &self.0 {
            Stage::Running(running) => running.exploration.extent(),
            Stage::Refused(_) => Extent::default(),
        }
    }
}

impl Iterator for Solutions<'_> {
    type Item = Result<Path, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Stage::Running(running) => running.next_path().transpose(),
            Stage::Refused(unreported) => unreported.take().map(Err),
        }
    }
}

impl fmt::Debug for Solutions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Solutions").field(&self.extent()).finish()
    }
}

/// Why an invariant or a formula is not known to hold. Its debug form is its message too, so that a
/// test which fails with it shows the trace.
#[non_exhaustive]
pub enum CheckError {
    /// The invariant is false at the end of this path, which is a shortest one.
    Violated(Path),
    /// The temporal formula is false on this path.
    Refuted(Box<Counterexample>),
    /// The search could not be finished.
    Undecided(Error),
}

impl fmt::Display for CheckError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Violated(path) => {
                let when = match path.moves().len() {
                    0 => "at the start".into(),
                    1 => "after 1 step".into(),
                    steps => format!("after {steps} steps"),
                };
                write!(f, "the invariant is false {when}\n{path}")
            }
            Self::Refuted(path) => write!(f, "the formula is false on this path\n{path}"),
            Self::Undecided(error) => error.fmt(f),
        }
    }
}

impl fmt::Debug for CheckError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for CheckError {}

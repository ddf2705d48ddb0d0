//! The states of a search, its place among them, and which of them may be solutions.

use trim_core::error::Error;

use crate::rewriting::StateId;
use crate::rewriting::states::{Components, Keys, Unit, too_many_states};

/// Which states a search may give as solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrow {
    /// Those after exactly one step: `=>1`.
    OneStep,
    /// Those after one step or more: `=>+`.
    SomeSteps,
    /// Those after any number of steps: `=>*`.
    #[default]
    AnySteps,
    /// Those that have no successor: `=>!`.
    Final,
}

impl Arrow {
    #[doc(hidden)]
    pub const ALL: [Self; 4] = [Self::OneStep, Self::SomeSteps, Self::AnySteps, Self::Final];

    #[doc(hidden)]
    pub fn from_symbol(symbol: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|arrow| arrow.symbol() == symbol)
    }

    /// How a `search` command writes it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::OneStep => "=>1",
            Self::SomeSteps => "=>+",
            Self::AnySteps => "=>*",
            Self::Final => "=>!",
        }
    }
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extent {
    /// The states found.
    pub states: u64,
    /// The steps from the initial state to the one that is being expanded.
    pub depth: u64,
    /// The memory that the states take.
    pub bytes: usize,
}

/// A moment in a search, as one thread would pass it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    /// The states found.
    pub states: u32,
    /// The rewrites that reduced the initial term, and one for each successor.
    pub rewrites: u64,
    /// The states that have been expanded.
    pub(super) expanded: u32,
    /// The successors of the next one that have been seen.
    pub(super) taken: u64,
}

/// A state that is a solution, or may be.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// The state.
    pub state: StateId,
    /// When it was found.
    pub mark: Mark,
}

#[derive(Default)]
pub(super) struct Space {
    pub components: Components,
    pub states: Keys,
    /// For each state, the one from which it was first reached.
    pub parents: Vec<StateId>,
    /// The first state that was found to lead back to the initial one, if that matters.
    pub return_from: Option<StateId>,
    pub mark: Mark,
    pub is_over: bool,
    arrow: Arrow,
    max_depth: u64,
    pub max_states: usize,
    depth: u64,
    /// The first state that is deeper.
    level_end: u32,
    /// The first state that is only asked whether it has a successor.
    probed_from: Option<u32>,
}

impl Space {
    pub(super) fn new(arrow: Arrow, max_depth: Option<u64>) -> Self {
        let longest = if arrow == Arrow::OneStep { 1 } else { u64::MAX };
        Self {
            arrow,
            max_depth: max_depth.unwrap_or(u64::MAX).min(longest),
            level_end: 1,
            ..Self::default()
        }
    }

    pub(super) fn len(&self) -> usize {
        self.states.len()
    }

    pub(super) fn extent(&self) -> Extent {
        Extent {
            states: self.len() as u64,
            depth: self.depth,
            bytes: self.states.bytes() + self.components.bytes() + size_of_val(&self.parents[..]),
        }
    }

    /// Goes on to the next level if this one is done, and returns how many states of the level are
    /// still to be expanded.
    pub(super) fn enter_level(&mut self) -> usize {
        if self.mark.expanded == self.level_end && self.mark.states > self.level_end {
            self.depth += 1;
            self.level_end = self.mark.states;
            if self.only_probes() {
                self.probed_from = Some(self.mark.expanded);
            }
        }
        let is_too_deep = self.depth >= self.max_depth && !self.only_probes();
        self.is_over = is_too_deep || self.mark.expanded == self.level_end;
        if self.is_over {
            0
        } else {
            (self.level_end - self.mark.expanded) as usize
        }
    }

    /// Whether all that matters of this level's states is whether they have a successor.
    pub(super) fn only_probes(&self) -> bool {
        self.arrow == Arrow::Final && self.depth == self.max_depth
    }

    pub(super) fn was_probed(&self, state: StateId) -> bool {
        self.max_depth == 0 || self.probed_from.is_some_and(|first| state.0 >= first)
    }

    /// Whether a step that leads to the initial state would make that a candidate.
    pub(super) fn awaits_return(&self) -> bool {
        matches!(self.arrow, Arrow::OneStep | Arrow::SomeSteps) && self.return_from.is_none()
    }

    fn found(&self, state: StateId) -> Found {
        Found {
            state,
            mark: self.mark,
        }
    }

    /// Adds the initial state, and returns it if it is a candidate.
    pub(super) fn start(&mut self, key: &[Unit], hash: u32, rewrites: u64) -> Option<Found> {
        self.states.intern(key, hash);
        self.parents.push(StateId::INITIAL);
        self.mark.states = 1;
        self.mark.rewrites = rewrites;
        (self.arrow == Arrow::AnySteps).then(|| self.found(StateId::INITIAL))
    }

    /// Notes that the state at hand has this many successors at least.
    #[inline]
    pub(super) fn take(&mut self, successors: u64) {
        self.mark.rewrites += successors - self.mark.taken;
        self.mark.taken = successors;
    }

    /// Adds a successor of the state at hand, and returns it if that makes it a candidate.
    #[inline]
    pub(super) fn add(&mut self, key: &[Unit], hash: u32) -> Result<Option<Found>, Error> {
        if self.len() >= self.max_states && self.states.find(key, hash).is_none() {
            return Err(too_many_states(self.max_states));
        }
        let source = StateId(self.mark.expanded);
        let interned = self.states.intern(key, hash);
        let state = StateId(interned.number);
        if interned.is_new {
            self.parents.push(source);
            self.mark.states += 1;
        } else if state == StateId::INITIAL && self.awaits_return() {
            self.return_from = Some(source);
        } else {
            return Ok(None);
        }
        Ok((self.arrow != Arrow::Final).then(|| self.found(state)))
    }

    /// Ends the expansion of the state at hand, and returns it if that makes it a candidate.
    #[inline]
    pub(super) fn finish(&mut self) -> Option<Found> {
        let state = StateId(self.mark.expanded);
        let is_final = std::mem::take(&mut self.mark.taken) == 0;
        self.mark.expanded += 1;
        (is_final && self.arrow == Arrow::Final).then(|| self.found(state))
    }
}

//! The matching table of one operator, as the step-by-step strategies consult it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use trim_core::signature::Signature;

use crate::automaton::{Automaton, Priority, State, StateId, Symbol};
use crate::rule::Rule;

/// A table may have this many states for each rule; beyond that, the rules are tried one by one.
const STATES_PER_RULE: usize = 256;

/// The rules of one operator in order of priority, and their automaton.
pub struct MatchingTable {
    /// Indices into the book's rules.
    pub rules: Vec<usize>,
    /// The automaton for `rules`, unless there are none or it is too large.
    pub automaton: Option<Automaton>,
    transitions: FxHashMap<(StateId, Symbol), StateId>,
}

impl MatchingTable {
    /// The table of the rules at `base` of `all`.
    pub(super) fn new(
        signature: &Signature,
        all: &[Rule],
        base: Range<usize>,
        priority: Priority,
    ) -> Self {
        let textual: Vec<&Rule> = all[base.clone()].iter().collect();
        let order = priority.order(signature, &textual);
        let ordered: Vec<&Rule> = order.iter().map(|&index| textual[index]).collect();
        let automaton = Automaton::table(signature, &ordered, STATES_PER_RULE * ordered.len())
            .filter(|automaton| !automaton.states.is_empty());
        let mut transitions = FxHashMap::default();
        for (source, state) in automaton.iter().flat_map(|found| &found.states).enumerate() {
            if let State::Read { edges, .. } = state {
                for (symbol, target) in edges {
                    transitions.insert((source, symbol.clone()), *target);
                }
            }
        }
        Self {
            rules: order.iter().map(|index| base.start + index).collect(),
            automaton,
            transitions,
        }
    }

    /// Where the edge of `state` for `symbol` leads, if it has one.
    pub fn transition(&self, state: StateId, symbol: Symbol) -> Option<StateId> {
        self.transitions.get(&(state, symbol)).copied()
    }
}

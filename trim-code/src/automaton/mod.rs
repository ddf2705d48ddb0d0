//! Deterministic left-to-right matching automata for prioritized, overlapping patterns (Nedjah,
//! Walter and Eldridge).
//!
//! An automaton reads only symbols. Sorts, repeated variables, axioms and conditions are left to
//! whoever tries the rule.

mod builder;
mod priority;

use trim_core::literal::Literal;
use trim_core::signature::{OpId, Signature};

use crate::rule::{Path, Rule};
use builder::{Builder, Flavour};
pub use priority::Priority;

/// An index into [`Automaton::states`].
pub type StateId = usize;

/// What a transition reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// An operator. Its arguments are read next, unless it has axioms.
    Op(OpId),
    /// A literal.
    Literal(Literal),
    /// A whole tower of this constructor and height.
    Tower(OpId, u64),
}

/// A state of the automaton.
#[derive(Clone, Debug)]
pub enum State {
    /// Reads the symbol at a position.
    Read {
        /// The position.
        path: Path,
        /// The transitions on symbols.
        edges: Vec<(Symbol, StateId)>,
        /// The transition on any other term, which is skipped whole.
        otherwise: Option<StateId>,
    },
    /// The symbols of these rules match; try them in order.
    Reduce {
        /// Indices into the rules that the automaton was built from.
        rules: Vec<usize>,
        /// Where to go on if none applies.
        otherwise: Option<StateId>,
    },
}

/// A matching automaton, as a tree of states.
#[derive(Debug)]
pub struct Automaton {
    /// The states, breadth first. There are none if there are no rules.
    pub states: Vec<State>,
}

impl Automaton {
    /// The state in which matching starts.
    pub const START: StateId = 0;

    /// The paper's automaton for `rules`, which are in order of priority. It reads every position,
    /// from the top on. There is none if it would have more than `max_states`, or take work out of
    /// all proportion to the rules.
    pub fn table(signature: &Signature, rules: &[&Rule], max_states: usize) -> Option<Self> {
        Builder::new(signature, Flavour::Table, max_states).build(rules)
    }

    /// Like [`table`](Self::table), for one rule base and with shortcuts. It starts below the top,
    /// skips positions that no rule looks at, reads ground towers whole, and tries a rule as soon
    /// as it is known to come first.
    ///
    /// `is_certain` says of each rule whether it applies once its symbols match, so that the rules
    /// after it need not be followed.
    pub fn decision_tree(
        signature: &Signature,
        rules: &[&Rule],
        is_certain: &[bool],
        max_states: usize,
    ) -> Option<Self> {
        Builder::new(signature, Flavour::DecisionTree { is_certain }, max_states).build(rules)
    }
}

//! Finding the rules that match a term: an automaton for the symbols, and a search for the axioms.

mod automaton;
mod book;
mod clean;
mod join;
mod parts;
mod plan;
mod planner;
mod search;
mod subsets;

pub use automaton::{Automaton, Options, Priority, State, StateId, Symbol};
pub(crate) use book::RuleBook;
pub use clean::Clean;
pub use join::{Index, Join, Place};
pub use parts::middle;
pub use plan::{Filter, Mark, Plan, Register, Room, Source, Step};
pub use search::Search;
pub(crate) use search::{Outcome, SearchState};

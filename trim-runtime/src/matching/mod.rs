//! Matching modulo axioms: what the steps of a plan do, for lowered code and for the [`Search`]
//! that the reference engines use.

pub mod candidates;
pub mod join;
pub mod parts;
pub mod resume;
mod search;
pub mod subsets;

pub(crate) use search::Outcome;
pub use search::Search;

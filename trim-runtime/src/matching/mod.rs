//! Matching modulo axioms: what the steps of a plan do, for lowered code and for the search
//! that the reference engines use.

pub mod join;
pub mod numerals;
pub mod parts;
pub mod progress;
pub mod resume;
mod search;
pub mod subsets;

pub(crate) use search::{Outcome, Search};

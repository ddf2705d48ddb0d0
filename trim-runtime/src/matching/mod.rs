//! Matching modulo axioms while a program runs.

mod clean;
mod join;
mod parts;
mod search;
mod subsets;

pub use clean::Clean;
pub use join::Index;
pub use parts::middle;
pub use search::Search;
pub(crate) use search::{Outcome, SearchState};

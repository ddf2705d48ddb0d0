//! Right-side analysis (section 5 of Nedjah, Walter and Eldridge): what is known of a call is
//! matched at compile time.
//!
//! A call whose rule is decided is rewritten. One that is not gets a rule base of its own, for the
//! constructors that it is known to have, so that those are neither built nor tested.

mod bases;
mod rewrite;
mod specialize;

pub use bases::RuleBases;
pub use rewrite::{Rewritten, rewrite};
pub(super) use specialize::{holes, shape, specialize};

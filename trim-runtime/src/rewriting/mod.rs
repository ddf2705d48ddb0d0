//! The rules of system modules: the successors of a term, rewriting with bounds, and search.
//!
//! A rule is compiled like an equation, so this folder matches nothing itself. It chooses the
//! positions, puts the results back into their contexts, and keeps the states that it has seen.

mod fair;
mod find_path;
mod gather;
mod graph;
mod index;
pub(crate) mod model_check;
mod objects;
mod places;
mod positions;
mod reach;
mod rewrite;
pub mod search;
mod shells;
mod states;
mod stepper;

use std::ops::ControlFlow;

pub(crate) use find_path::find_path;
pub(crate) use graph::{Edge, StateGraph};
pub use index::RuleId;
pub(crate) use index::RuleIndex;
pub use rewrite::Fairness;
pub(crate) use rewrite::Rewriting;
pub use states::StateId;
pub(crate) use stepper::{Quota, Stepper, offers};

use trim_core::error::Error;

use crate::machine::Machine;

/// Whether to go on to the next result. A machine that has halted always gives a break.
pub(crate) type Flow = ControlFlow<()>;

/// What is to be done in a machine.
pub(crate) type Work<'a> = &'a mut dyn for<'h> FnMut(&mut Machine<'h>) -> Result<(), Error>;

/// Where machines come from, on any thread.
pub(crate) trait Machines: Sync {
    /// Does `work` in a fresh machine whose engine is ready.
    fn run(&self, work: Work<'_>) -> Result<(), Error>;

    fn rules(&self) -> &RuleIndex;

    /// Whether a machine on another thread would do just what one on this thread does.
    fn are_alike(&self) -> bool;
}

/// Paths are not stored but found again, which fails only with an impure operator.
fn unrepeatable_step() -> Error {
    Error::invalid("a step of the search cannot be repeated, so some operator is not a function")
}

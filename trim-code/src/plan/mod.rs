//! Match plans: steps that find the matches of a left side modulo the axioms.
//!
//! Steps run in order over registers, and one that has several choices is tried again when a later
//! one fails. The reference engines interpret a plan; the lowered form has it as nested loops. Both
//! meet the matches in the same order.

mod planner;
mod reuse;
mod room;
mod source;
mod step;
mod twins;

pub use room::{Bounds, Room};
pub use source::{Anchor, Cut, Output, Part, Position, Source};
pub use step::{Collapse, Filter, Guess, Join, Pick, Place, PlanStep, Skip, Subset};

/// The number of a term that the steps have at hand.
pub type Register = usize;

/// An index into [`Plan::steps`]. It also names the position that the step has chosen.
pub type StepIndex = usize;

/// The steps for one rule. The first registers hold the arguments of the redex, or for an
/// associative operator the redex itself.
#[derive(Debug)]
pub struct Plan {
    /// The steps, in order.
    pub steps: Vec<PlanStep>,
    /// How many registers they use.
    pub registers: usize,
    /// One for each variable.
    pub outputs: Vec<Output>,
}

impl Plan {
    /// Whether the value of `variable` may be a thunk that the search makes.
    pub fn suspends(&self, variable: usize) -> bool {
        self.outputs[variable].unevaluated.is_some()
    }
}

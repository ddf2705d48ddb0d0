//! The step engine: rewriting one step at a time, in an order that a strategy or a tactic chooses.
//!
//! There is one step, "rewrite here if a rule matches" (`rewrite`), and one walker that moves over
//! the term with an explicit stack of tasks (`agenda`). A strategy (`stages`) or a tactic (`run`)
//! only says which tasks follow which. Terms have no thunks here; marks say what is normal.

mod agenda;
mod condition;
mod cursor;
mod demand;
mod forwards;
mod hook_miss;
mod needs;
mod order;
mod rewrite;
mod rules;
mod run;
mod stages;
mod stepwise;
mod stuck;
mod tactic;
mod template;
mod trace;
mod walker;

pub use hook_miss::HookMiss;
pub use order::Strategy;
pub use rules::Rules;
pub(crate) use stepwise::{Stepwise, all_matches};
pub use stuck::{Mismatch, Stuck};
pub use tactic::Tactic;
pub use trace::Step;

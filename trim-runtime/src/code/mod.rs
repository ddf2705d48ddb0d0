//! TRIM code: its instructions, its listings, the stack machine that runs it, and the rules that it stands for.

mod instruction;
mod interpreter;
mod lift;
mod listing;
mod rule;
mod stacks;

pub use instruction::{Instruction, Label, Mode, Pattern, Program, Slot};
pub(crate) use interpreter::{Executable, interpret};
pub use lift::lift;
pub use listing::{Listing, ListingError, operator_names, read_declarations, read_listings, write_listing};
pub use rule::{Check, Equation, Expr, MAX_RULE_DEPTH, Path, Rule, Variable};

//! The native back end: from a module's optimized TRIM program to one Rust function of `match` code per operator.
//!
//! It reads the program and its signature, never the equations. This file is the list of its stages.

mod bags;
mod emit;
mod graph;
mod lower;
mod oracle;
mod ownership;
pub mod right_sides;

use trim_code::lift::lift;
use trim_runtime::Error;

use crate::unit::Unit;

/// The items of a Rust module that holds the native code of `unit`, and `ENTRIES`, its table.
///
/// The module must import `trim_runtime::native::*`. This fails only for a listing that no compiler wrote.
pub fn native_code(unit: &Unit) -> Result<String, Error> {
    let signature = unit.signature();
    let rules = lift(signature, unit.runnable.program())?;
    let known = oracle::consult(unit, &rules);
    let mut program = lower::lower(signature, &rules, &known, !unit.choices.unoptimized);
    ownership::infer(signature, &mut program);
    Ok(emit::emit(signature, &program))
}

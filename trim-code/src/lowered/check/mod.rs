//! The checker of types, scopes and ownership.
//!
//! The interpreter keeps terms as bare words, so its soundness rests on what is proved here:
//!
//! - A register is read only within its scope, with a value, and in a place of its type.
//! - A linear value is consumed exactly once on every path that no limit cuts short.
//! - A loan is not used after a term that it borrows from has been consumed or changed.
//! - Every jump and call has a target, and no path reaches the end of a function.

mod fault;
mod operands;
mod scope;
mod steps;

use std::ops::Deref;

pub use fault::{Fault, Flaw};

use super::program::{Program, Tally};
use super::value::Type;

/// A program that has passed the checker. There is no other way to make one.
#[derive(Debug)]
pub struct Checked(Program);

impl Checked {
    /// Checks a program.
    pub fn new(program: Program) -> Result<Self, Fault> {
        for function in &program.functions {
            steps::check(&program, function).map_err(|flaw| Fault {
                function: function.name.clone(),
                flaw,
            })?;
        }
        for entry in &program.entries {
            let function = program.functions.get(entry.function.0);
            let takes_a_term = function.is_some_and(|function| {
                function.tally == Tally::Own
                    && matches!(function.parameters[..], [term] if function.type_of(term) == Type::Owned)
            });
            if !takes_a_term {
                return Err(Fault {
                    function: format!("#{}", entry.function.0),
                    flaw: Flaw::Malformed("an entry owns one term and its tally"),
                });
            }
        }
        Ok(Self(program))
    }
}

impl Deref for Checked {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

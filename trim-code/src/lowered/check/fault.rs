//! What the checker may find wrong.

use std::fmt;

use crate::lowered::value::Register;

/// A broken rule of the lowered form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A register is used outside its scope.
    OutOfScope(Register),
    /// A register is defined within its own scope.
    Redefined(Register),
    /// A register is read that has no value yet, was consumed, or has lost its lender.
    Empty(Register),
    /// A linear value is not consumed.
    Leaked(Register),
    /// A linear value is consumed on only some of the paths that meet.
    Unbalanced(Register),
    /// A register stands in a place of another type.
    Mistyped(Register),
    /// Something else is not as this says.
    Malformed(&'static str),
}

/// A flaw and where it is. It means a mistake in the compiler.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The name of the function.
    pub function: String,
    /// What is wrong.
    pub flaw: Flaw,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in the lowered function `{}`, ", self.function)?;
        let (register, problem) = match self.flaw {
            Flaw::OutOfScope(register) => (register, "is not in scope"),
            Flaw::Redefined(register) => (register, "is defined twice"),
            Flaw::Empty(register) => (register, "is read without a value"),
            Flaw::Leaked(register) => (register, "is not consumed"),
            Flaw::Unbalanced(register) => (register, "is consumed on some paths only"),
            Flaw::Mistyped(register) => (register, "has the wrong type"),
            Flaw::Malformed(rule) => return write!(f, "this does not hold: {rule}"),
        };
        write!(f, "register {} {problem}", register.0)
    }
}

impl std::error::Error for Fault {}

/// Fails unless `rule` holds.
pub(super) fn require(holds: bool, rule: &'static str) -> Result<(), Flaw> {
    if holds {
        Ok(())
    } else {
        Err(Flaw::Malformed(rule))
    }
}

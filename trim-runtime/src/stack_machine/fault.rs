//! The ways in which a listing can misuse the stack machine. Translated code has none of them.

use std::fmt;

#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    EndOfCode,
    Loop,
    NoRedex,
    NoSubterm,
    NoOperand,
    NothingBuilt,
    NothingToSave,
    Unbound,
    NoFrame,
    FrameInUse,
    NoSearch,
    StraySearch,
}

pub(super) type Executed<T = ()> = Result<T, Fault>;

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::EndOfCode => "the code ends without RETURN or EXIT",
            Self::Loop => "the code loops without doing anything",
            Self::NoRedex => "there is no redex",
            Self::NoSubterm => "no subterm is left to match",
            Self::NoOperand => "an operand is missing",
            Self::NothingBuilt => "a term is missing from the work stack",
            Self::NothingToSave => "the eval stack has no term on top",
            Self::Unbound => "the variable is not bound",
            Self::NoFrame => "no frame has been pushed",
            Self::FrameInUse => "the frame still has a term to evaluate",
            Self::NoSearch => "no search is running",
            Self::StraySearch => "the search is not part of a rule for this redex",
        })
    }
}

//! The results of Rust functions whose sort a Rust type backs.

use trim_core::literal::{ForeignValue, Literal};
use trim_core::signature::SortId;
use trim_core::term::{HookError, Node};

/// What the glue of a Rust function returns: a term, no term to decline, or a failure.
pub type HookOutcome = Result<Option<Node>, HookError>;

/// The result of a Rust function for a sort that the type `T` backs.
pub fn foreign_result<T: ForeignValue, Shape>(
    result: impl HookResult<T, Shape>,
    sort: u16,
) -> HookOutcome {
    Ok(result.into_result()?.map(|value| foreign_node(value, sort)))
}

pub(super) fn foreign_node(value: impl ForeignValue, sort: u16) -> Node {
    Node::Literal(Literal::foreign(value, SortId(sort)))
}

/// What a Rust function may return for a value of type `T`: the value, an `Option` to decline, or a
/// `Result` to fail. `Shape` only keeps the implementations apart.
pub trait HookResult<T, Shape> {
    /// The value, no value, or the failure.
    fn into_result(self) -> Result<Option<T>, HookError>;
}

impl<T> HookResult<T, [(); 0]> for T {
    fn into_result(self) -> Result<Option<T>, HookError> {
        Ok(Some(self))
    }
}

impl<T> HookResult<T, [(); 1]> for Option<T> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        Ok(self)
    }
}

impl<T, E: Into<HookError>> HookResult<T, [(); 2]> for Result<T, E> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        self.map(Some).map_err(Into::into)
    }
}

impl<T, E: Into<HookError>> HookResult<T, [(); 3]> for Result<Option<T>, E> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        self.map_err(Into::into)
    }
}

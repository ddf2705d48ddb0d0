//! The results of Rust functions, as terms.

use super::{IntoLiteral, Node};
use crate::signature::Signature;

/// Why a Rust hook failed.
pub type HookError = Box<dyn std::error::Error + Send + Sync>;

/// What a Rust function may return for a sort that no Rust type backs: a value, an `Option` of one
/// to leave the term as it is, or a `Result` of either.
pub trait HookTerm {
    /// The term, no term, or the failure.
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError>;
}

impl<T: IntoLiteral> HookTerm for T {
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError> {
        if let Some(node) = self.into_node(signature) {
            return Ok(Some(node));
        }
        let (name, module) = (std::any::type_name::<T>(), signature.name());
        Err(format!("its result, of type {name}, is no term of module {module}").into())
    }
}

impl<T: IntoLiteral> HookTerm for Option<T> {
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError> {
        self.map_or(Ok(None), |value| value.into_term(signature))
    }
}

impl<T: HookTerm, E: Into<HookError>> HookTerm for Result<T, E> {
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError> {
        self.map_err(Into::into)?.into_term(signature)
    }
}

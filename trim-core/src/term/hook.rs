//! The results of Rust functions, as terms.

use super::{IntoLiteral, Node};
use crate::signature::Signature;

/// Why a Rust hook failed.
pub type HookError = Box<dyn std::error::Error + Send + Sync>;
/// What a Rust function may return for a sort that no Rust type backs, in the same three shapes.
pub trait HookTerm {
    /// The term, no term, or the failure.
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError>;
}

impl<T: IntoLiteral> HookTerm for T {
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError> {
        let fault = || {
            format!(
                "its result, of type {}, is no term of module {}",
                std::any::type_name::<T>(),
                signature.name()
            )
        };
        Ok(Some(self.into_node(signature).ok_or_else(fault)?))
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

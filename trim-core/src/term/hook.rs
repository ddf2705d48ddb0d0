//! The arguments and the results of Rust functions, as terms.
//!
//! A function with the wrong signature fails one of these traits, whose message is all that its
//! author sees.

use std::any::Any;

use super::{FromTerm, IntoLiteral, Node, Term};
use crate::literal::Literal;
use crate::signature::Signature;

/// Why a Rust hook failed.
pub type HookError = Box<dyn std::error::Error + Send + Sync>;

/// What a Rust function may take for a sort that no Rust type backs: a value, or a reference to one
/// that is `Held` meanwhile.
#[diagnostic::on_unimplemented(
    message = "this function cannot take a term as `{Self}`",
    label = "a parameter has the wrong type",
    note = "take an integer, `f64`, `bool`, `&str`, `String`, `Term` or the type of the sort"
)]
pub trait HookArgument<'a, Held>: Sized {
    /// The value of `term`, if it is one of this type.
    fn read(term: &'a Term, held: &'a mut Option<Held>) -> Option<Self>;

    /// A reference to a value that is no term yet, if this type is one.
    #[inline(always)]
    fn lend(_: Original<'a>) -> Option<Self> {
        None
    }
}

/// An argument as the program holds it.
#[derive(Clone, Copy)]
pub enum Original<'a> {
    /// A string.
    Text(&'a str),
    /// Anything else.
    Value(&'a dyn Any),
}

/// What is held for an argument that is passed by value.
pub enum Nothing {}

#[diagnostic::do_not_recommend]
impl<T: FromTerm> HookArgument<'_, Nothing> for T {
    fn read(term: &Term, _: &mut Option<Nothing>) -> Option<Self> {
        T::from_term(term)
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: FromTerm + Any> HookArgument<'a, T> for &'a T {
    fn read(term: &Term, held: &'a mut Option<T>) -> Option<Self> {
        Some(held.insert(T::from_term(term)?))
    }

    #[inline(always)]
    fn lend(original: Original<'a>) -> Option<Self> {
        match original {
            Original::Value(value) => value.downcast_ref(),
            Original::Text(_) => None,
        }
    }
}

#[diagnostic::do_not_recommend]
impl<'a> HookArgument<'a, String> for &'a str {
    fn read(term: &'a Term, held: &'a mut Option<String>) -> Option<Self> {
        match &term.node {
            Node::Literal(Literal::String(bytes)) => str::from_utf8(bytes).ok(),
            _ => Some(held.insert(String::from_term(term)?)),
        }
    }

    #[inline(always)]
    fn lend(original: Original<'a>) -> Option<Self> {
        match original {
            Original::Text(text) => Some(text),
            Original::Value(_) => None,
        }
    }
}

/// What a Rust function may return for a sort that no Rust type backs: a value, an `Option` of one
/// to leave the term as it is, or a `Result` of either.
#[diagnostic::on_unimplemented(
    message = "this function cannot return `{Self}` as a term",
    label = "the result has the wrong type",
    note = "return an integer, `f64`, `bool`, `String`, `Term` or the type of the sort, perhaps in an `Option` or a `Result`"
)]
pub trait HookTerm {
    /// The term, no term, or the failure.
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError>;
}

#[diagnostic::do_not_recommend]
impl<T: IntoLiteral> HookTerm for T {
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError> {
        if let Some(node) = self.into_node(signature) {
            return Ok(Some(node));
        }
        let (name, module) = (std::any::type_name::<T>(), signature.name());
        Err(format!("its result, of type {name}, is no term of module {module}").into())
    }
}

#[diagnostic::do_not_recommend]
impl<T: IntoLiteral> HookTerm for Option<T> {
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError> {
        self.map_or(Ok(None), |value| value.into_term(signature))
    }
}

#[diagnostic::do_not_recommend]
impl<T: HookTerm, E: Into<HookError>> HookTerm for Result<T, E> {
    fn into_term(self, signature: &Signature) -> Result<Option<Node>, HookError> {
        self.map_err(Into::into)?.into_term(signature)
    }
}

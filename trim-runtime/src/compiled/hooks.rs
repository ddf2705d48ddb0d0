//! What the glue of Rust functions and types calls. Each trait carries the message for a signature
//! or a type that does not fit it.

use std::any::{Any, type_name};
use std::fmt::Debug;
use std::hash::Hash;

pub use trim_core::literal::ForeignValue;
use trim_core::literal::Literal;
use trim_core::signature::SortId;
pub use trim_core::term::{HookArgument, HookTerm};
use trim_core::term::{HookError, Node};

pub use crate::machine::{Context, HookCall, HookOutcome, NoValue};

/// A type that can back a sort.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lacks a trait that the type of a sort needs",
    label = "must be `Eq + Ord + Hash + Debug + Send + Sync`",
    note = "try `#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]`, with `Arc` in place of `Rc`"
)]
pub trait RustSort {
    /// The value, as a term holds it.
    fn erase(self) -> Box<dyn ForeignValue>;
}

#[diagnostic::do_not_recommend]
impl<T: Any + Debug + Ord + Hash + Send + Sync> RustSort for T {
    fn erase(self) -> Box<dyn ForeignValue> {
        Box::new(self)
    }
}

/// What a Rust function may return for a value of type `T`: the value, an `Option` to decline, or a
/// `Result` to fail. `Shape` only keeps the implementations apart.
#[diagnostic::on_unimplemented(
    message = "this function returns `{Self}`, but its sort is backed by `{T}`",
    label = "the result has the wrong type",
    note = "return `{T}`, perhaps in an `Option` or a `Result`"
)]
pub trait HookResult<T, Shape> {
    /// The value, no value, or the failure.
    fn into_result(self) -> Result<Option<T>, HookError>;
}

#[diagnostic::do_not_recommend]
impl<T> HookResult<T, [(); 0]> for T {
    fn into_result(self) -> Result<Option<T>, HookError> {
        Ok(Some(self))
    }
}

#[diagnostic::do_not_recommend]
impl<T> HookResult<T, [(); 1]> for Option<T> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        Ok(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T, E: Into<HookError>> HookResult<T, [(); 2]> for Result<T, E> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        self.map(Some).map_err(Into::into)
    }
}

#[diagnostic::do_not_recommend]
impl<T, E: Into<HookError>> HookResult<T, [(); 3]> for Result<Option<T>, E> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        self.map_err(Into::into)
    }
}

/// The first parameter of a function that reads the caller's context.
#[diagnostic::on_unimplemented(
    message = "this function cannot take its context as `{Self}`",
    label = "the first parameter must be a `&` reference",
    note = "it may be `&mut` if the operator is `impure`"
)]
pub trait SharedContext<'a>: Sized {
    /// The context, if there is one of this type.
    fn read(context: Option<Context<'a>>) -> Result<Self, NoValue>;
}

#[diagnostic::do_not_recommend]
impl<'a, C: Any> SharedContext<'a> for &'a C {
    fn read(context: Option<Context<'a>>) -> Result<Self, NoValue> {
        Context::downcast(context).map(|value| &*value)
    }
}

/// The first parameter of an impure function that takes the caller's context.
#[diagnostic::on_unimplemented(
    message = "this function cannot take its context as `{Self}`",
    label = "the first parameter must be a `&mut` or `&` reference"
)]
pub trait ExclusiveContext<'a>: Sized {
    /// The context, if there is one of this type.
    fn read(context: Option<Context<'a>>) -> Result<Self, NoValue>;
}

#[diagnostic::do_not_recommend]
impl<'a, C: Any> ExclusiveContext<'a> for &'a C {
    fn read(context: Option<Context<'a>>) -> Result<Self, NoValue> {
        SharedContext::read(context)
    }
}

#[diagnostic::do_not_recommend]
impl<'a, C: Any> ExclusiveContext<'a> for &'a mut C {
    fn read(context: Option<Context<'a>>) -> Result<Self, NoValue> {
        Context::downcast(context)
    }
}

/// The value of the argument in `place`, unless it has none of the type `T`.
#[inline]
pub fn fitting<T>(value: Option<T>, place: usize) -> Result<T, NoValue> {
    let wanted = type_name::<T>();
    value.ok_or(NoValue::Unfit { place, wanted })
}

/// Stops short of the function, if the call is only a rehearsal.
#[inline]
pub fn proceed(is_rehearsal: bool) -> Result<(), NoValue> {
    if is_rehearsal {
        Err(NoValue::Declined)
    } else {
        Ok(())
    }
}

/// What a function has returned.
#[inline]
pub fn outcome<T>(result: Result<Option<T>, HookError>) -> Result<T, NoValue> {
    result.map_err(NoValue::Failed)?.ok_or(NoValue::Declined)
}

/// A Rust value as a term of the sort that its type backs.
pub fn foreign_node(value: Box<dyn ForeignValue>, sort: u16) -> Node {
    Node::Literal(Literal::foreign(value, SortId(sort)))
}

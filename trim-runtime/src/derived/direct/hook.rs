//! Calling a hook from direct code. Its signature is as free as from the heap, but a text or a
//! derived value that it takes by reference is lent as it is.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use trim_core::literal::Literal;
use trim_core::signature::{Signature, SortId};
use trim_core::term::{FromTerm, HookTerm, IntoLiteral, Node, Term, View};

use super::{Attempt, GiveUp, Tried};
use crate::derived::{Derived, to_node};

/// A value that direct code has for an argument.
pub trait Source {
    /// The value as a term.
    fn node(&self, signature: &Signature) -> Option<Node>;

    /// The value, if it is derived.
    fn derived(&self) -> Option<&dyn Any> {
        None
    }

    /// The value, if it is a text.
    fn text(&self) -> Option<&str> {
        None
    }
}

macro_rules! scalar_sources {
    ($($type:ty),*) => {$(
        impl Source for $type {
            #[inline]
            fn node(&self, signature: &Signature) -> Option<Node> {
                self.into_node(signature)
            }
        }
    )*};
}

scalar_sources!(i64, i128, bool);

impl Source for f64 {
    #[inline]
    fn node(&self, _: &Signature) -> Option<Node> {
        self.is_finite()
            .then_some(Node::Literal(Literal::Float(*self)))
    }
}

impl Source for str {
    fn node(&self, _: &Signature) -> Option<Node> {
        Some(Node::Literal(Literal::string(self)))
    }

    fn text(&self) -> Option<&str> {
        Some(self)
    }
}

impl<T: Derived> Source for T {
    fn node(&self, signature: &Signature) -> Option<Node> {
        to_node(self, signature).ok()
    }

    fn derived(&self) -> Option<&dyn Any> {
        Some(self)
    }
}

/// The type of a parameter, as for [`HookArgument`](trim_core::term::HookArgument).
#[diagnostic::on_unimplemented(message = "this function cannot take a term as `{Self}`")]
pub trait Parameter<'a, Held>: Sized {
    /// The argument, given a place for a value that it can refer to.
    fn lend<S: Source + ?Sized>(
        attempt: &Attempt<'_>,
        source: &'a S,
        held: &'a mut Option<Held>,
    ) -> Tried<Self>;
}

/// What is held for an argument that needs nothing held.
pub enum Nothing {}

impl<'a, T: FromTerm> Parameter<'a, Nothing> for T {
    #[inline(always)]
    fn lend<S: Source + ?Sized>(
        attempt: &Attempt<'_>,
        source: &'a S,
        _: &'a mut Option<Nothing>,
    ) -> Tried<Self> {
        convert(attempt, source.node(attempt.home).ok_or(GiveUp)?)
    }
}

impl<'a, T: FromTerm + Any> Parameter<'a, T> for &'a T {
    #[inline(always)]
    fn lend<S: Source + ?Sized>(
        attempt: &Attempt<'_>,
        source: &'a S,
        held: &'a mut Option<T>,
    ) -> Tried<Self> {
        match source.derived().and_then(<dyn Any>::downcast_ref) {
            Some(value) => Ok(value),
            None => Ok(held.insert(T::lend(attempt, source, &mut None)?)),
        }
    }
}

impl<'a> Parameter<'a, String> for &'a str {
    #[inline(always)]
    fn lend<S: Source + ?Sized>(
        _: &Attempt<'_>,
        source: &'a S,
        _: &'a mut Option<String>,
    ) -> Tried<Self> {
        source.text().ok_or(GiveUp)
    }
}

#[inline(always)]
fn convert<T: FromTerm>(attempt: &Attempt<'_>, node: Node) -> Tried<T> {
    T::from_term(&Term::from_node(attempt.home.clone(), node)).ok_or(GiveUp)
}

/// The value of `sort` that `hook` gives, or none if it declines.
#[inline(always)]
pub fn call<T: FromTerm, R: HookTerm>(
    attempt: &Attempt<'_>,
    sort: u16,
    hook: impl FnOnce() -> R,
) -> Tried<Option<T>> {
    let signature: &Signature = attempt.home;
    let result = catch_unwind(AssertUnwindSafe(hook)).map_err(|_| GiveUp)?;
    match result.into_term(signature).map_err(|_| GiveUp)? {
        Some(node) if signature.leq(node.sort(signature), SortId(sort)) => {
            convert(attempt, node).map(Some)
        }
        Some(_) => Err(GiveUp),
        None => Ok(None),
    }
}

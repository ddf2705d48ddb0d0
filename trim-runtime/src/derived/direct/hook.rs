//! Calling a hook from direct code. Its signature is as free as from the heap, but a text or a
//! derived value that it takes by reference is lent as it is.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use trim_core::literal::Literal;
use trim_core::signature::{Signature, SortId};
use trim_core::term::{FromTerm, HookTerm, IntoLiteral, Node, View};

use super::{Attempt, GiveUp, Tried};
use crate::derived::{Derived, to_node};
use crate::limits::Allowance;
use crate::machine::Context;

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
        attempt.value(attempt.node(source)?)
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

/// The first parameter of a function that reads the caller's context.
#[inline(always)]
pub fn context<C: Any>(context: Option<Context<'_>>) -> Tried<&C> {
    Context::downcast(context).map_or(Err(GiveUp), |value| Ok(&*value))
}

/// The value of `sort` that `hook` gives, or none if it declines.
#[inline(always)]
pub fn call<T: FromTerm, R: HookTerm>(
    attempt: &mut Attempt<'_>,
    sort: u16,
    hook: impl FnOnce(Option<Context<'_>>) -> Tried<R>,
) -> Tried<Option<T>> {
    let signature: &Signature = &attempt.module.home;
    let guarded = || catch_unwind(AssertUnwindSafe(|| Context::take(hook)));
    let result = attempt.within_limits(guarded)?.map_err(|_| GiveUp)??;
    match result.into_term(signature).map_err(|_| GiveUp)? {
        Some(node) if signature.leq(node.sort(signature), SortId(sort)) => {
            attempt.value(node).map(Some)
        }
        Some(_) => Err(GiveUp),
        None => Ok(None),
    }
}

impl Attempt<'_> {
    /// Runs a hook. The reductions that it starts inherit the limits, if the caller has set any.
    #[inline(always)]
    fn within_limits<R>(&mut self, hook: impl FnOnce() -> R) -> Tried<R> {
        let limits = &self.options.limits;
        if limits.are_default() {
            return Ok(hook());
        }
        let (result, usage) = Allowance::new(limits, self.depth.region).lend(hook);
        self.depth.went_deep |= usage.went_deep;
        if usage.has_overrun() {
            return Err(GiveUp);
        }
        self.spend(usage.rewrites as usize)?;
        Ok(result)
    }
}

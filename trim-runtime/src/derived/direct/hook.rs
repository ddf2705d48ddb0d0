//! Calling a hook from direct code. Its signature is as free as from the heap, but a text or a
//! derived value that it takes by reference is lent as it is.

use std::panic::{AssertUnwindSafe, catch_unwind};

use trim_core::literal::Literal;
use trim_core::signature::{Signature, SortId};
use trim_core::term::{FromTerm, Home, HookError, IntoLiteral, Node, Original, Term, View};

use super::{Attempt, GiveUp, Tried};
use crate::derived::{Derived, to_node};
use crate::limits::Allowance;
use crate::machine::Context;

/// A value that direct code has for an argument.
pub trait Source {
    /// The value as a term.
    fn node(&self, signature: &Signature) -> Option<Node>;

    /// The value itself.
    fn original(&self) -> Original<'_>;
}

macro_rules! scalar_sources {
    ($($type:ty),*) => {$(
        impl Source for $type {
            #[inline]
            fn node(&self, signature: &Signature) -> Option<Node> {
                self.into_node(signature)
            }

            #[inline(always)]
            fn original(&self) -> Original<'_> {
                Original::Value(self)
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

    #[inline(always)]
    fn original(&self) -> Original<'_> {
        Original::Value(self)
    }
}

impl Source for str {
    fn node(&self, _: &Signature) -> Option<Node> {
        Some(Node::Literal(Literal::string(self)))
    }

    #[inline(always)]
    fn original(&self) -> Original<'_> {
        Original::Text(self)
    }
}

impl<T: Derived> Source for T {
    fn node(&self, signature: &Signature) -> Option<Node> {
        to_node(self, signature).ok()
    }

    #[inline(always)]
    fn original(&self) -> Original<'_> {
        Original::Value(self)
    }
}

/// An argument as a term, for a parameter that cannot borrow it as it is.
#[inline(always)]
pub fn term(home: &Home, source: &(impl Source + ?Sized)) -> Option<Term> {
    Some(Term::from_node(home.clone(), source.node(home)?))
}

/// What a function has given, or none if it could not be called.
type Answer = Option<Result<Option<Node>, HookError>>;

/// The value of `sort` that `hook` gives, or none if it declines.
#[inline(always)]
pub fn call<T: FromTerm>(
    attempt: &mut Attempt<'_>,
    sort: u16,
    hook: impl FnOnce(&Home, Option<Context<'_>>) -> Answer,
) -> Tried<Option<T>> {
    let home = &attempt.module.home;
    let guarded = || {
        catch_unwind(AssertUnwindSafe(|| {
            Context::take(|context| hook(home, context))
        }))
    };
    let Ok(Some(Ok(result))) = attempt.within_limits(guarded)? else {
        return Err(GiveUp);
    };
    let signature: &Signature = home;
    match result {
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

//! The caller's state, which Rust functions may reach while it is lent.
//!
//! It waits in a variable of the thread, so that every way to start a reduction has it. A function
//! that is running has taken it from there.

#![allow(unsafe_code)]

use std::any::{Any, type_name};
use std::cell::Cell;
use std::ptr::NonNull;

use super::hook::NoValue;

/// A borrow whose lifetime [`with_context`] vouches for.
struct Loan {
    value: NonNull<dyn Any>,
    type_name: &'static str,
}

thread_local! {
    static LOAN: Cell<Option<Loan>> = const { Cell::new(None) };
}

/// Puts back what the thread had before, also in a panic.
struct Restore(Option<Loan>);

impl Drop for Restore {
    fn drop(&mut self) {
        LOAN.set(self.0.take());
    }
}

/// Lends `context` to the reductions that `body` runs on this thread.
///
/// The Rust function of an operator with the attribute `context` gets it as its first parameter.
/// This serves every way to reduce: a typed term's `reduce`, `normalize`, tracing and the rest. For
/// a plain reduction, [`Reducer::reduce_with`](crate::Reducer::reduce_with) is shorter.
///
/// A reduction that a Rust function starts has no context, unless the function lends it one.
pub fn with_context<C: Any, R>(context: &mut C, body: impl FnOnce() -> R) -> R {
    let loan = Loan {
        value: NonNull::from(context as &mut dyn Any),
        type_name: type_name::<C>(),
    };
    let _restore = Restore(LOAN.replace(Some(loan)));
    body()
}

/// Whether this thread has been lent a context.
pub(crate) fn has_context() -> bool {
    Restore(LOAN.take()).0.is_some()
}

/// The caller's state, for the time of one call of a Rust function.
pub struct Context<'a> {
    value: &'a mut dyn Any,
    type_name: &'static str,
}

impl<'a> Context<'a> {
    /// Whether this thread has been lent one.
    pub(crate) fn is_lent() -> bool {
        Restore(LOAN.take()).0.is_some()
    }

    /// Runs `body` with the context, which meanwhile nothing else can reach.
    #[inline]
    pub(crate) fn take<R>(body: impl FnOnce(Option<Context<'_>>) -> R) -> R {
        let mut restore = Restore(LOAN.take());
        body(restore.0.as_mut().map(|loan| Context {
            // SAFETY: a loan is in `LOAN` only while `with_context` borrows its value exclusively,
            // and this call ends before that one. It has been taken out, so it is not used twice.
            value: unsafe { loan.value.as_mut() },
            type_name: loan.type_name,
        }))
    }

    /// The value of a context, if there is one and it has the type `C`.
    pub(crate) fn downcast<C: Any>(context: Option<Self>) -> Result<&'a mut C, NoValue> {
        let given = context.as_ref().map(|context| context.type_name);
        let wanted = type_name::<C>();
        let value = context.and_then(|context| context.value.downcast_mut());
        value.ok_or(NoValue::NoContext { wanted, given })
    }
}

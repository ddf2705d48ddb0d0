//! Asking which traits a field's type has, where that type is known.
//!
//! Rust prefers an inherent item to a trait's, unless its bounds fail. So each question is an
//! inherent item of [`Probe`] for the types that have the traits, and an item of [`Otherwise`].

use std::any::Any;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use trim_core::literal::{ForeignValue, Literal};

use super::Derived;
use super::opaque::{Equality, Printing, SharedValue, ToLiteral};

/// The questions about `T`.
pub struct Probe<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> Probe<T> {
    /// The probe, to call its methods.
    pub const NEW: Self = Self(PhantomData);

    /// The probe for the type of a value.
    #[inline(always)]
    pub fn of(_: &T) -> Self {
        Self::NEW
    }
}

/// A derived type, or a container of one that an alias may hide from the derive.
pub trait HoldsDerived {
    /// The id of the derived type; for a container, one that no type has.
    const ID: u64 = u64::MAX;
}

impl<T: HoldsDerived> HoldsDerived for Box<T> {}
impl<T: HoldsDerived> HoldsDerived for Rc<T> {}
impl<T: HoldsDerived> HoldsDerived for Arc<T> {}
impl<T: HoldsDerived> HoldsDerived for Vec<T> {}
impl<T: HoldsDerived> HoldsDerived for Option<T> {}

impl<T: HoldsDerived> Probe<T> {
    /// See [`Derived::NAMED`].
    pub const DERIVED: u64 = T::ID;
}

impl<T: Derived> Probe<T> {
    /// The first codec if the type is derived, and otherwise the second.
    pub fn choose<D, O>(self, derived: D, _: O) -> Chosen<D> {
        Chosen(derived)
    }
}

impl<T: ForeignValue> Probe<T> {
    /// The way to make it the value of a literal just as it is.
    pub const LITERAL: Option<ToLiteral<T>> = Some(|value, sort| Literal::foreign(value, sort));
}

impl<T: Any + Send + Sync> Probe<T> {
    /// The way to hand it to other threads.
    pub const SHARE: Option<fn(Box<T>) -> SharedValue> = Some(|value| value);
}

impl<T: Any + PartialEq> Probe<T> {
    /// The way to compare two.
    pub const EQUALITY: Option<Equality> = Some(|a, b| a.downcast_ref::<T>() == b.downcast_ref());

    /// Whether two values are equal, if the type can tell.
    #[inline(always)]
    pub fn equal(self, a: &T, b: &T) -> Option<bool> {
        Some(a == b)
    }
}

impl<T: Any + Debug> Probe<T> {
    /// The way to print it.
    pub const PRINTING: Option<Printing> = Some(|value| {
        let value: &T = value.downcast_ref().expect("it is given its own type");
        format!("{value:?}")
    });
}

/// The codec for a derived type.
pub struct Chosen<C>(C);

impl<C> Chosen<C> {
    /// The codec. This answers [`Opaque::checked`](super::opaque::Opaque::checked).
    pub fn checked(self) -> C {
        self.0
    }
}

/// The answers for a type that lacks the traits.
#[expect(missing_docs, reason = "the items are those of `Probe`")]
pub trait Otherwise<T: ?Sized>: Sized {
    const DERIVED: u64 = 0;
    const LITERAL: Option<ToLiteral<T>> = None;
    const SHARE: Option<fn(Box<T>) -> SharedValue> = None;
    const EQUALITY: Option<Equality> = None;
    const PRINTING: Option<Printing> = None;

    fn choose<D, O>(self, _: D, opaque: O) -> O {
        opaque
    }

    fn equal(self, _: &T, _: &T) -> Option<bool> {
        None
    }
}

impl<T: ?Sized> Otherwise<T> for Probe<T> {}

/// What there is to know of the type of an opaque value. [`Otherwise`] must be in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! __opaque {
    ($type:ty) => {
        $crate::derived::opaque::Opaque::<$type> {
            literal: $crate::derived::probe::Probe::<$type>::LITERAL,
            share: $crate::derived::probe::Probe::<$type>::SHARE,
            equality: $crate::derived::probe::Probe::<$type>::EQUALITY,
            printing: $crate::derived::probe::Probe::<$type>::PRINTING,
        }
    };
}

//! All the names that direct code uses. It stands among the user's items, which may hide any other.

use std::any::Any;
pub use std::boxed::Box;
pub use std::clone::Clone;
pub use std::convert::From;
pub use std::default::Default;
pub use std::option::Option::{self, None, Some};
pub use std::rc::Rc;
pub use std::result::Result::{Err, Ok};
pub use std::string::String;
pub use std::sync::Arc;
pub use std::vec::Vec;
pub use std::{iter, mem};

pub use trim_core::signature::Builtin;
pub use trim_core::term::FromTerm;

pub use super::lists::window_at;
pub use super::word::Word;
pub use super::{Attempt, Direct, GiveUp, Rewrites, Tried, hook};
pub use crate::derived::probe::{Otherwise, Probe};
use crate::machine::{float_binary, float_test, float_unary};

/// An opaque value. Its type has no name where direct code stands.
pub type Erased = dyn Any;

/// What [`Rewrites::ENTRIES`] is.
pub type Entries = &'static (dyn Any + Sync);

/// The work of copying a constructor. It is high, since the heap would not copy at all.
pub const COPY_COST: usize = 4;

/// The last arm of a `match`, which Rust asks for if an enum is `#[non_exhaustive]`.
#[cold]
pub fn hidden_variant() -> ! {
    unreachable!("the derive has seen every variant")
}

/// Moves a value out of its place, and leaves what `blank` makes.
#[inline(always)]
pub fn take<T>(place: &mut T, blank: impl FnOnce(&T) -> T) -> T {
    let blank = blank(place);
    mem::replace(place, blank)
}

/// A text that Rust orders as the engines do.
#[inline]
pub fn ascii(text: &str) -> Tried<&str> {
    require(text.is_ascii()).map(|()| text)
}

/// Gives up unless a test holds.
#[inline(always)]
pub fn require(holds: bool) -> Tried<()> {
    if holds { Ok(()) } else { Err(GiveUp) }
}

/// Gives up unless there is a value.
#[inline(always)]
pub fn exact<T>(value: Option<T>) -> Tried<T> {
    value.ok_or(GiveUp)
}

/// An integer as one of another type.
#[inline(always)]
pub fn fit<T>(integer: impl TryInto<T>) -> Tried<T> {
    integer.try_into().map_err(|_| GiveUp)
}

/// The one item of a list.
#[inline(always)]
pub fn only<T>(items: &[T]) -> Tried<&T> {
    match items {
        [item] => Ok(item),
        _ => Err(GiveUp),
    }
}

/// The one character of a text.
#[inline]
pub fn only_char(text: &str) -> Tried<char> {
    text.parse().map_err(|_| GiveUp)
}

/// Hides the type of an opaque value.
#[inline(always)]
pub fn erase<T: Any>(value: &T) -> &Erased {
    value
}

/// An opaque value, as the type that its use asks for.
#[inline(always)]
pub fn recover<T: Any>(value: &Erased) -> Tried<&T> {
    value.downcast_ref().ok_or(GiveUp)
}

/// An operation on one finite float.
#[inline(always)]
pub fn unary(builtin: Builtin, x: f64) -> Tried<f64> {
    require(x.is_finite())?;
    exact(float_unary(builtin, x))
}

/// An operation on two finite floats.
#[inline(always)]
pub fn binary(builtin: Builtin, x: f64, y: f64) -> Tried<f64> {
    require(x.is_finite() && y.is_finite())?;
    exact(float_binary(builtin, x, y))
}

/// A comparison of two finite floats.
#[inline(always)]
pub fn compare(builtin: Builtin, x: f64, y: f64) -> Tried<bool> {
    require(x.is_finite() && y.is_finite())?;
    exact(float_test(builtin, x, y))
}

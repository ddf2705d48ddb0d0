//! Floats outside the heap. NaN, which no term is, stands for no value, and every operation passes
//! it on.

use trim_core::signature::Builtin;

use super::Machine;
use super::arithmetic::{float_binary, float_test, float_unary};
use crate::heap::{Ref, Val};

/// The value of a term that is a float.
#[inline(always)]
pub fn value(term: Ref<'_, '_>) -> f64 {
    term.as_float().unwrap_or(f64::NAN)
}

/// A built-in operation on one float.
#[inline(always)]
pub fn unary(builtin: Builtin, x: f64) -> f64 {
    float_unary(builtin, x).unwrap_or(f64::NAN)
}

/// A built-in operation on two floats.
#[inline(always)]
pub fn binary(builtin: Builtin, x: f64, y: f64) -> f64 {
    float_binary(builtin, x, y).unwrap_or(f64::NAN)
}

/// A comparison of two floats, as a term.
#[inline(always)]
pub fn test<'h>(builtin: Builtin, x: f64, y: f64) -> Option<Val<'h>> {
    x.partial_cmp(&y)?;
    float_test(builtin, x, y).map(Val::bool)
}

/// A float as a term.
#[inline(always)]
pub fn term<'h>(machine: &mut Machine<'h>, x: f64) -> Option<Val<'h>> {
    (!x.is_nan()).then(|| machine.float(x))
}

//! Floats outside the heap. One that is not finite stands for a value that the runtime must find, if
//! there is any, and every operation passes that on. The sign of a zero bears on no finite result, and is dropped last.

use trim_core::signature::Builtin;

use super::Machine;
use super::arithmetic::{float_test, raw_binary, raw_unary};
use crate::heap::{Ref, Val};

/// The value of a term that is a float.
#[inline(always)]
pub fn value(term: Ref<'_, '_>) -> f64 {
    term.as_float().unwrap_or(f64::NAN)
}

/// A built-in operation on one float.
#[inline(always)]
pub fn unary(builtin: Builtin, x: f64) -> f64 {
    match builtin {
        Builtin::Exp | Builtin::Atan if !x.is_finite() => f64::NAN,
        _ => raw_unary(builtin, x).unwrap_or(f64::NAN),
    }
}

/// A built-in operation on two floats.
#[inline(always)]
pub fn binary(builtin: Builtin, x: f64, y: f64) -> f64 {
    match builtin {
        Builtin::Divide | Builtin::Remainder if !y.is_finite() => f64::NAN,
        Builtin::Min | Builtin::Max | Builtin::Power | Builtin::Angle
            if !(x.is_finite() && y.is_finite()) =>
        {
            f64::NAN
        }
        _ => raw_binary(builtin, x, y).unwrap_or(f64::NAN),
    }
}

/// A comparison of two finite floats, as a term.
#[inline(always)]
pub fn test<'h>(builtin: Builtin, x: f64, y: f64) -> Val<'h> {
    Val::bool(float_test(builtin, x, y) == Some(true))
}

/// A finite float as a term.
#[inline(always)]
pub fn term<'h>(machine: &mut Machine<'h>, x: f64) -> Val<'h> {
    machine.float(x + 0.0)
}

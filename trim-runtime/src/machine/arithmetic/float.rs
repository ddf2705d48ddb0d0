//! Operations on floats. There is one zero, so that `==` agrees with `<=`. A result is finite, except
//! that [`calculate`] can give the infinite ones.

use trim_core::signature::Builtin;

use crate::heap::{Heap, Val};

#[inline(always)]
fn canonical(value: f64) -> Option<f64> {
    value.is_finite().then_some(value + 0.0)
}

/// The value on one float, if it has one.
#[inline(always)]
pub fn float_unary(builtin: Builtin, x: f64) -> Option<f64> {
    canonical(raw_unary(builtin, x)?)
}

/// What the processor makes of an operation on one float.
#[inline(always)]
pub(in crate::machine) fn raw_unary(builtin: Builtin, x: f64) -> Option<f64> {
    Some(match builtin {
        Builtin::Negate => -x,
        Builtin::Exp => x.exp(),
        Builtin::Log => x.ln(),
        Builtin::Sqrt => x.sqrt(),
        Builtin::Abs => x.abs(),
        Builtin::Sin => x.sin(),
        Builtin::Cos => x.cos(),
        Builtin::Atan => x.atan(),
        Builtin::Tan => x.tan(),
        Builtin::Asin => x.asin(),
        Builtin::Acos => x.acos(),
        Builtin::Floor => x.floor(),
        Builtin::Ceiling => x.ceil(),
        _ => return None,
    })
}

/// The value on two floats, if it is a float.
#[inline(always)]
pub fn float_binary(builtin: Builtin, x: f64, y: f64) -> Option<f64> {
    canonical(raw_binary(builtin, x, y)?)
}

/// What the processor makes of an operation on two floats.
#[inline(always)]
pub(in crate::machine) fn raw_binary(builtin: Builtin, x: f64, y: f64) -> Option<f64> {
    Some(match builtin {
        Builtin::Add => x + y,
        Builtin::Subtract => x - y,
        Builtin::Multiply => x * y,
        Builtin::Divide => x / y,
        Builtin::Remainder => x % y,
        Builtin::Min => x.min(y),
        Builtin::Max => x.max(y),
        Builtin::Power => power(x, y),
        Builtin::Angle => (x + 0.0).atan2(y + 0.0),
        _ => return None,
    })
}

/// A power of a negative base has a sign only if the exponent is known to be even or odd.
#[inline(never)]
fn power(base: f64, exponent: f64) -> f64 {
    const EXACT_INTEGERS: f64 = 2.0 / f64::EPSILON;
    let has_parity = exponent.fract() == 0.0 && exponent.abs() < EXACT_INTEGERS;
    if base == 0.0 && exponent < 0.0 {
        f64::NAN
    } else if base >= 0.0 || has_parity {
        base.powf(exponent)
    } else if base.abs().powf(exponent) == 0.0 {
        0.0
    } else {
        f64::NAN
    }
}

/// The value of a comparison of two floats.
#[inline(always)]
pub fn float_test(builtin: Builtin, x: f64, y: f64) -> Option<bool> {
    match builtin {
        Builtin::Less => Some(x < y),
        Builtin::AtMost => Some(x <= y),
        Builtin::Greater => Some(x > y),
        Builtin::AtLeast => Some(x >= y),
        _ => None,
    }
}

/// The value on any number of floats, as a term.
pub(super) fn calculate<'h>(
    heap: &mut Heap<'h>,
    builtin: Builtin,
    args: &[f64],
    has_infinities: bool,
) -> Option<Val<'h>> {
    let value = match *args {
        [] if builtin == Builtin::Pi => std::f64::consts::PI,
        [x] => raw_unary(builtin, x)?,
        [x, y] => match float_test(builtin, x, y) {
            Some(truth) => return Some(Val::bool(truth)),
            None if builtin == Builtin::Divide && y == 0.0 => return None,
            None => raw_binary(builtin, x, y)?,
        },
        [x, tolerance, y] if builtin == Builtin::Near => {
            return Some(Val::bool((x - y).abs() < tolerance));
        }
        _ => return None,
    };
    let is_admitted = value.is_finite() || has_infinities && value.is_infinite();
    is_admitted.then(|| heap.float(value + 0.0))
}

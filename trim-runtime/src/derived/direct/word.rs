//! Integer operations in a machine word.

use trim_core::signature::Builtin;

use super::{GiveUp, Tried};
use crate::machine::wrapping_operation;

/// A type in which direct code computes integers.
pub trait Word: Sized {
    /// The value of an operation, if it has one that fits. A unary one takes its argument twice.
    /// With a constant `builtin` this is a few instructions.
    fn compute(builtin: Builtin, m: Self, n: Self) -> Tried<Self>;
}

macro_rules! words {
    ($($type:ty),*) => {$(
        impl Word for $type {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn compute(builtin: Builtin, m: Self, n: Self) -> Tried<Self> {
                let count = || u32::try_from(n).ok();
                let value = match builtin {
                    Builtin::Add => m.checked_add(n),
                    Builtin::Subtract => m.checked_sub(n),
                    Builtin::Multiply => m.checked_mul(n),
                    Builtin::Negate => m.checked_neg(),
                    Builtin::Quotient => m.checked_div(n),
                    Builtin::Remainder => m.checked_rem(n),
                    Builtin::Successor => m.checked_add(1),
                    Builtin::NaturalSuccessor if m >= 0 => m.checked_add(1),
                    Builtin::Predecessor if m > 0 => Some(m - 1),
                    Builtin::Distance if m >= 0 && n >= 0 => Some((m - n).abs()),
                    Builtin::Abs => m.checked_abs(),
                    Builtin::Min => Some(m.min(n)),
                    Builtin::Max => Some(m.max(n)),
                    Builtin::Gcd => num_integer::gcd(m.unsigned_abs(), n.unsigned_abs()).try_into().ok(),
                    Builtin::Power => count().and_then(|exponent| m.checked_pow(exponent)),
                    Builtin::BitAnd => Some(m & n),
                    Builtin::BitOr => Some(m | n),
                    Builtin::BitXor => Some(m ^ n),
                    Builtin::BitNot => Some(!m),
                    Builtin::ShiftLeft => count().and_then(|bits| m.checked_mul(Self::checked_pow(2, bits)?)),
                    Builtin::ShiftRight => count().map(|bits| m >> bits.min(Self::BITS - 1)),
                    _ => wrapping_operation(builtin, m as _, n as _).and_then(|it| it.try_into().ok()),
                };
                value.ok_or(GiveUp)
            }
        }
    )*};
}

words!(i64, i128);

//! Operations on truth values and small integers, which are one word each.

use trim_core::literal::SMALL_INTS;
use trim_core::signature::Builtin;

use super::{holds, wrapping};
use crate::heap::{Ref, Val, int_word};

/// The value on two immediates, if it is an immediate too; a unary operation takes its argument
/// twice. With a constant `builtin` this is a few instructions.
#[inline(always)]
pub fn quick<'h>(builtin: Builtin, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Val<'h>> {
    match builtin {
        Builtin::And => Some(Val::bool(a.as_bool()? & b.as_bool()?)),
        Builtin::Or => Some(Val::bool(a.as_bool()? | b.as_bool()?)),
        Builtin::Xor => Some(Val::bool(a.as_bool()? ^ b.as_bool()?)),
        Builtin::Not => Some(Val::bool(!a.as_bool()?)),
        _ if a.word() & b.word() & 1 == 0 => None,
        _ => on_words(builtin, a.word() as i64, b.word() as i64),
    }
}

// These two loop, and would crowd the interpreter's own.
#[inline(never)]
fn power(base: i64, exponent: u32) -> Option<i64> {
    base.checked_pow(exponent)
}

#[inline(never)]
fn gcd(m: i64, n: i64) -> i64 {
    num_integer::gcd(m, n)
}

/// The word of `n` is `4n + 1`, so it overflows exactly when the integer leaves the small range.
#[inline(always)]
fn on_words<'h>(builtin: Builtin, left: i64, right: i64) -> Option<Val<'h>> {
    let (m, n) = (left >> 2, right >> 2);
    let small = |value: i64| SMALL_INTS.contains(&value).then(|| int_word(value) as i64);
    let word = match builtin {
        Builtin::Add => left.checked_add(right.wrapping_sub(1))?,
        Builtin::Subtract => left.checked_sub(right.wrapping_sub(1))?,
        Builtin::Multiply => left.wrapping_sub(1).checked_mul(n)? | 1,
        Builtin::Successor => left.checked_add(4)?,
        Builtin::NaturalSuccessor if m >= 0 => left.checked_add(4)?,
        Builtin::Predecessor if m > 0 => left - 4,
        Builtin::Negate => small(-m)?,
        Builtin::Distance if m | n >= 0 => (left - right).abs() | 1,
        Builtin::Quotient => small(m.checked_div(n)?)?,
        Builtin::Remainder => int_word(m.checked_rem(n)?) as i64,
        Builtin::Abs => small(m.abs())?,
        Builtin::Min => left.min(right),
        Builtin::Max => left.max(right),
        Builtin::Truncate | Builtin::Floor | Builtin::Ceiling => left,
        Builtin::BitAnd => left & right,
        Builtin::BitOr => left | right,
        Builtin::BitXor => left ^ right | 1,
        Builtin::BitNot => left ^ !3,
        Builtin::ShiftLeft if (0..62).contains(&n) => left.wrapping_sub(1).checked_mul(1 << n)? | 1,
        Builtin::ShiftRight if n >= 0 => int_word(m >> n.min(63)) as i64,
        Builtin::Power => small(power(m, u32::try_from(n).ok()?)?)?,
        Builtin::Gcd => small(gcd(m, n))?,
        Builtin::Lcm => small(m.checked_div(gcd(m, n))?.checked_mul(n)?.checked_abs()?)?,
        Builtin::Divides => return Some(Val::bool(n.checked_rem(m)? == 0)),
        _ if builtin.is_wrapping() => small(wrapping::on_words(builtin, m, n)?.try_into().ok()?)?,
        _ => return holds(builtin, left.cmp(&right)).map(Val::bool),
    };
    Some(Val::immediate(word as u64))
}

//! Operations on integers and fractions of any size.

use trim_core::signature::Builtin;

use super::holds;
use crate::heap::{Heap, Ref, Val};
use crate::number::{Calculator, Number, NumberRef};

/// A shorter integer is copied sooner than it is moved out of its box.
const IN_PLACE_LIMBS: usize = 8;

/// What an operation has found.
enum Outcome {
    /// The result is in the calculator.
    Number,
    Truth(bool),
}

/// The value on two numbers, if it has one; for a unary operation, `b` is no term. An operand that
/// has no other owner may become the result, and is then taken.
pub(super) fn calculate<'h>(
    heap: &mut Heap<'h>,
    builtin: Builtin,
    a: &mut Val<'h>,
    b: &mut Val<'h>,
) -> Option<Val<'h>> {
    heap.with_calculator(|heap, calculator| {
        let outcome = if update(heap, &mut calculator.result, builtin, a, b) {
            Outcome::Number
        } else {
            let (mut a_limb, mut b_limb) = (0, 0);
            let first = heap.exact(a.r(), &mut a_limb)?;
            if b.r().is_none() {
                unary(calculator, builtin, first)?
            } else {
                binary(calculator, builtin, first, heap.exact(b.r(), &mut b_limb)?)?
            }
        };
        Some(match outcome {
            Outcome::Number => heap.number_term(&mut calculator.result),
            Outcome::Truth(truth) => Val::bool(truth),
        })
    })
}

/// The value on two integers, if they and it fit in 128 bits, as those of hashes and generators of
/// random numbers do. It knows only the operations that are built in on all integers.
#[inline]
pub(super) fn calculate_wide<'h>(
    heap: &mut Heap<'h>,
    builtin: Builtin,
    a: Ref<'_, 'h>,
    b: Ref<'_, 'h>,
) -> Option<Val<'h>> {
    let (m, n) = (heap.as_i128(a)?, heap.as_i128(b)?);
    let integer = match builtin {
        Builtin::Add => m.checked_add(n)?,
        Builtin::Subtract => m.checked_sub(n)?,
        Builtin::Multiply => m.checked_mul(n)?,
        Builtin::Quotient => m.checked_div(n)?,
        Builtin::Remainder if m >= 0 && n > 0 && n.cast_unsigned().is_power_of_two() => m & (n - 1),
        Builtin::Remainder => m.checked_rem(n)?,
        Builtin::Min => m.min(n),
        Builtin::Max => m.max(n),
        Builtin::BitAnd => m & n,
        Builtin::BitOr => m | n,
        Builtin::BitXor => m ^ n,
        Builtin::ShiftLeft if (0..127).contains(&n) => m.checked_mul(1 << n)?,
        Builtin::ShiftRight if n >= 0 => m >> n.min(127),
        Builtin::Power => m.checked_pow(n.try_into().ok()?)?,
        _ => return holds(builtin, m.cmp(&n)).map(Val::bool),
    };
    Some(heap.integer_term(integer))
}

fn unary(calculator: &mut Calculator, builtin: Builtin, a: NumberRef<'_>) -> Option<Outcome> {
    match builtin {
        Builtin::Negate => calculator.result.assign(-a),
        Builtin::Successor if a.is_integer() => calculator.add(a, NumberRef::ONE),
        Builtin::NaturalSuccessor if a.is_natural() => calculator.add(a, NumberRef::ONE),
        Builtin::Abs => {
            calculator.result.assign(a);
            calculator.result.make_absolute();
        }
        Builtin::Truncate | Builtin::Floor | Builtin::Ceiling => {
            calculator.quotient(a, NumberRef::ONE);
            match builtin {
                _ if a.is_integer() => {}
                Builtin::Floor if a.is_negative() => calculator.result.add_integer(-NumberRef::ONE),
                Builtin::Ceiling if !a.is_negative() => {
                    calculator.result.add_integer(NumberRef::ONE);
                }
                _ => {}
            }
        }
        Builtin::Predecessor if a.is_integer() => calculator.add(a, -NumberRef::ONE),
        _ => return None,
    }
    Some(Outcome::Number)
}

fn binary(
    calculator: &mut Calculator,
    builtin: Builtin,
    a: NumberRef<'_>,
    b: NumberRef<'_>,
) -> Option<Outcome> {
    match builtin {
        Builtin::Add => calculator.add(a, b),
        Builtin::Subtract => calculator.add(a, -b),
        Builtin::Multiply => calculator.multiply(a, b),
        Builtin::Divide if !b.is_zero() => calculator.multiply(a, b.reciprocal()),
        Builtin::Remainder if !b.is_zero() => calculator.remainder(a, b),
        Builtin::Quotient | Builtin::PositiveQuotient if !b.is_zero() => {
            calculator.quotient(a, b);
        }
        Builtin::Distance | Builtin::PositiveDistance if a.is_natural() && b.is_natural() => {
            calculator.add(a, -b);
            calculator.result.make_absolute();
        }
        Builtin::Min => calculator.result.assign(a.min(b)),
        Builtin::Max => calculator.result.assign(a.max(b)),
        Builtin::Gcd => calculator.gcd(a, b),
        Builtin::Lcm => calculator.lcm(a, b),
        Builtin::Divides if !a.is_zero() => {
            calculator.remainder(b, a);
            return Some(Outcome::Truth(calculator.result.as_ref().is_zero()));
        }
        _ => return holds(builtin, a.cmp(&b)).map(Outcome::Truth),
    }
    if matches!(
        builtin,
        Builtin::PositiveQuotient | Builtin::PositiveDistance
    ) && calculator.result.as_ref() < NumberRef::ONE
    {
        calculator.result.assign(NumberRef::ONE);
    }
    Some(Outcome::Number)
}

/// Whether a term is a long integer that has no other owner.
#[inline]
fn is_reusable<'h>(heap: &Heap<'h>, term: Ref<'_, 'h>) -> bool {
    let is_long = |number: NumberRef<'_>| number.limbs() > IN_PLACE_LIMBS && number.is_integer();
    !term.is_shared() && heap.boxed_number(term).is_some_and(is_long)
}

/// Computes a sum, a difference or a small multiple in the buffer of an operand, which is taken and
/// moved to `result`. Returns whether it could.
#[inline]
fn update<'h>(
    heap: &mut Heap<'h>,
    result: &mut Number,
    builtin: Builtin,
    a: &mut Val<'h>,
    b: &mut Val<'h>,
) -> bool {
    let (target, other, is_swapped) = if is_reusable(heap, a.r()) {
        (a, b.r(), false)
    } else if is_reusable(heap, b.r()) {
        (b, a.r(), true)
    } else {
        return false;
    };
    let mut limb = 0;
    match (builtin, other.as_int()) {
        (Builtin::Multiply, Some(factor)) => {
            heap.take_number(target.take(), result);
            result.scale(factor);
        }
        (Builtin::Add | Builtin::Subtract, _)
            if heap
                .exact(other, &mut limb)
                .is_some_and(NumberRef::is_integer) =>
        {
            heap.take_number(target.take(), result);
            let other = heap.exact(other, &mut limb).expect("it is an integer");
            let subtracts = builtin == Builtin::Subtract;
            result.add_integer(if subtracts { -other } else { other });
            if subtracts && is_swapped {
                result.negate();
            }
        }
        _ => return false,
    }
    true
}

//! The built-in operations on literals. An operation that has no value, such as `1.0 / 0.0`, stays as it is.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use smallvec::SmallVec;

use super::Machine;
use crate::heap::{Ref, Val, int_word};
use crate::number as fraction;
use trim_core::error::ErrorKind;
use trim_core::literal::{Literal, SMALL_INTS};
use trim_core::signature::{Builtin, OpId, Rank};

/// A multiplication cannot be interrupted, and a larger one would take minutes.
const MAX_PRODUCT_BYTES: usize = 1 << 23;

enum Value {
    Literal(Literal),
    Truth(bool),
}

#[inline(always)]
fn holds(comparison: Builtin, order: Ordering) -> Option<bool> {
    match comparison {
        Builtin::Less => Some(order.is_lt()),
        Builtin::AtMost => Some(order.is_le()),
        Builtin::Greater => Some(order.is_gt()),
        Builtin::AtLeast => Some(order.is_ge()),
        _ => None,
    }
}

/// The value on two immediates, if it is an immediate too; a unary operation takes its argument twice.
/// With a constant `builtin` this is a few instructions.
#[inline(always)]
pub(super) fn quick<'h>(builtin: Builtin, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Val<'h>> {
    if let Builtin::And | Builtin::Or | Builtin::Xor | Builtin::Not = builtin {
        let (p, q) = (a.as_bool()?, b.as_bool()?);
        return Some(Val::bool(match builtin {
            Builtin::And => p & q,
            Builtin::Or => p | q,
            Builtin::Xor => p ^ q,
            _ => !p,
        }));
    }
    if a.word() & b.word() & 1 == 0 {
        return None;
    }
    // A word is 4n + 1, so it overflows exactly when the integer leaves the small range.
    let (x, y) = (a.word() as i64, b.word() as i64);
    let (m, n) = (x >> 2, y >> 2);
    let small = |value: i64| SMALL_INTS.contains(&value).then(|| int_word(value) as i64);
    let word = match builtin {
        Builtin::Add => x.checked_add(y.wrapping_sub(1))?,
        Builtin::Subtract => x.checked_sub(y.wrapping_sub(1))?,
        Builtin::Multiply => x.wrapping_sub(1).checked_mul(n)? | 1,
        Builtin::Successor => x.checked_add(4)?,
        Builtin::Predecessor if m > 0 => x - 4,
        Builtin::Negate => small(-m)?,
        Builtin::Distance if m | n >= 0 => (x - y).abs() | 1,
        Builtin::Quotient => small(m.checked_div(n)?)?,
        Builtin::Remainder => int_word(m.checked_rem(n)?) as i64,
        Builtin::Divides => return Some(Val::bool(n.checked_rem(m)? == 0)),
        _ => return holds(builtin, x.cmp(&y)).map(Val::bool),
    };
    Some(Val::immediate(word as u64))
}

/// The value on floats, if it is a finite float.
#[inline(always)]
pub(super) fn on_floats(builtin: Builtin, args: &[f64]) -> Option<f64> {
    let value = match (builtin, args) {
        (Builtin::Pi, []) => std::f64::consts::PI,
        (Builtin::Negate, [x]) => -x,
        (Builtin::Exp, [x]) => x.exp(),
        (Builtin::Log, [x]) => x.ln(),
        (Builtin::Sqrt, [x]) => x.sqrt(),
        (Builtin::Abs, [x]) => x.abs(),
        (Builtin::Sin, [x]) => x.sin(),
        (Builtin::Cos, [x]) => x.cos(),
        (Builtin::Atan, [x]) => x.atan(),
        (Builtin::Add, [x, y]) => x + y,
        (Builtin::Subtract, [x, y]) => x - y,
        (Builtin::Multiply, [x, y]) => x * y,
        (Builtin::Divide, [x, y]) => x / y,
        (Builtin::Remainder, [x, y]) => x % y,
        _ => return None,
    };
    value.is_finite().then_some(value + 0.0)
}

fn on_integers(builtin: Builtin, args: &[&BigInt]) -> Option<Value> {
    let at_least_one = |value: BigInt| value.max(BigInt::one());
    Some(Value::Literal(Literal::integer(match (builtin, args) {
        (Builtin::Negate, &[m]) => -m,
        (Builtin::Successor, &[m]) => m + 1,
        (Builtin::Predecessor, &[m]) => m - 1,
        (Builtin::Add, &[m, n]) => m + n,
        (Builtin::Subtract, &[m, n]) => m - n,
        (Builtin::Multiply, &[m, n]) => m * n,
        (Builtin::Distance, &[m, n]) => (m - n).abs(),
        (Builtin::PositiveDistance, &[m, n]) => at_least_one((m - n).abs()),
        (Builtin::Quotient, &[m, n]) if !n.is_zero() => m / n,
        (Builtin::PositiveQuotient, &[m, n]) if !n.is_zero() => at_least_one(m / n),
        (Builtin::Remainder, &[m, n]) if !n.is_zero() => m % n,
        (Builtin::Divides, &[m, n]) if !m.is_zero() => {
            return Some(Value::Truth((n % m).is_zero()));
        }
        (_, &[m, n]) => return holds(builtin, m.cmp(n)).map(Value::Truth),
        _ => return None,
    })))
}

fn on_rationals(builtin: Builtin, args: &[&BigRational]) -> Option<Value> {
    Some(Value::Literal(Literal::rational(match (builtin, args) {
        (Builtin::Negate, &[p]) => -p,
        (Builtin::Add, &[p, q]) => fraction::sum(p, q),
        (Builtin::Subtract, &[p, q]) => fraction::sum(p, &-q),
        (Builtin::Multiply, &[p, q]) => fraction::product(p, q),
        (Builtin::Divide, &[p, q]) if !q.is_zero() => fraction::product(p, &q.recip()),
        (Builtin::Remainder, &[p, q]) if !q.is_zero() => p % q,
        (_, &[p, q]) => {
            return holds(
                builtin,
                (p.numer() * q.denom()).cmp(&(q.numer() * p.denom())),
            )
            .map(Value::Truth);
        }
        _ => return None,
    })))
}

/// Applies `operation` to one or two literals, if `view` takes them all.
fn viewing<T: Clone>(
    args: &[Literal],
    view: fn(&Literal) -> Option<Cow<'_, T>>,
    operation: impl FnOnce(&[&T]) -> Option<Value>,
) -> Option<Value> {
    match args {
        [a] => operation(&[&*view(a)?]),
        [a, b] => operation(&[&*view(a)?, &*view(b)?]),
        _ => None,
    }
}

fn on_literals(builtin: Builtin, args: &[Literal]) -> Option<Value> {
    if let [Literal::Id(a), Literal::Id(b)] = args {
        return holds(builtin, a.cmp(b)).map(Value::Truth);
    }
    viewing(args, Literal::as_integer, |args| on_integers(builtin, args)).or_else(|| {
        viewing(args, Literal::as_rational, |args| {
            on_rationals(builtin, args)
        })
    })
}

impl<'h> Machine<'h> {
    #[inline(always)]
    pub(super) fn on_two_floats(&mut self, builtin: Builtin, x: f64, y: f64) -> Option<Val<'h>> {
        holds(builtin, x.total_cmp(&y))
            .map(Val::bool)
            .or_else(|| on_floats(builtin, &[x, y]).map(|value| self.float(value)))
    }

    /// The value of a numeric operation or comparison, if all its arguments are literals.
    pub(super) fn calculate(
        &mut self,
        op: OpId,
        builtin: Builtin,
        args: &[Val<'h>],
    ) -> Option<Val<'h>> {
        if let (Some(first), Some(last)) = (args.first(), args.last())
            && self.signature.layout(op).quick
            && let Some(value) = quick(builtin, first.r(), last.r())
        {
            return Some(value);
        }
        if args.iter().any(|arg| self.top(arg.r()).is_some()) {
            return None;
        }
        let sorts: SmallVec<[_; 4]> = args.iter().map(|arg| self.sort_of(arg.r())).collect();
        let covers = |rank: &Rank| {
            rank.computed
                && sorts
                    .iter()
                    .zip(&rank.args)
                    .all(|(&sort, &place)| self.signature.leq(sort, place))
        };
        if !self.signature.op(op).ranks.iter().any(covers) {
            return None;
        }
        if args.len() <= 3 && args.iter().all(|arg| arg.r().as_float().is_some()) {
            let floats: [f64; 3] = std::array::from_fn(|index| {
                args.get(index)
                    .and_then(|arg| arg.r().as_float())
                    .unwrap_or(0.0)
            });
            return match floats[..args.len()] {
                [x, tolerance, y] if builtin == Builtin::Near => {
                    Some(Val::bool((x - y).abs() < tolerance))
                }
                [x, y] => self.on_two_floats(builtin, x, y),
                ref floats => on_floats(builtin, floats).map(|value| self.float(value)),
            };
        }
        let literals: SmallVec<[Literal; 2]> = args
            .iter()
            .map(|arg| self.literal_of(arg.r()))
            .collect::<Option<_>>()?;
        let weight: usize = literals.iter().map(Literal::weight).sum();
        if weight > 1024 {
            // Such an operation is slow, so the limits are looked at for each one.
            if weight > self.setting.limits.memory / 8 {
                self.halt_in(
                    op,
                    ErrorKind::MemoryLimit,
                    "a number is too large for the memory limit",
                );
            } else if weight > MAX_PRODUCT_BYTES && builtin == Builtin::Multiply {
                self.halt_in(
                    op,
                    ErrorKind::MemoryLimit,
                    "a product would have more than 2^26 bits",
                );
            }
            if self.poll(op, 0) {
                return Some(Val::NONE);
            }
        }
        Some(match on_literals(builtin, &literals)? {
            Value::Literal(literal) => self.literal(&literal),
            Value::Truth(truth) => Val::bool(truth),
        })
    }
}

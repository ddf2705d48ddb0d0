//! The built-in operations on literals. One that has no value, such as `1.0 / 0.0`, stays as it is.
//!
//! Generated code tries [`quick`] or the functions on floats inline, and then
//! [`Machine::calculate_owned`].

mod exact;
mod float;
mod powers;
mod random;
mod small;
mod wrapping;

use std::cmp::Ordering;

use smallvec::SmallVec;
use trim_core::error::ErrorKind;
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, OpId, Rank, Role};

pub use float::{float_binary, float_test, float_unary};
pub(super) use float::{raw_binary, raw_unary};
pub(super) use random::Twister;
pub use small::quick;
pub(crate) use wrapping::on_words as wrapping_operation;

use super::Machine;
use crate::heap::{Ref, Val};
use crate::limits::Overrun;
use crate::store::Store;

/// An operation on more bytes than this is slow enough to look at the limits for each one.
const SLOW_BYTES: usize = 1024;
/// A multiplication cannot be interrupted, and a larger one would take minutes.
const MAX_PRODUCT_BYTES: usize = 1 << 23;

#[inline(always)]
pub(super) fn holds(comparison: Builtin, order: Ordering) -> Option<bool> {
    match comparison {
        Builtin::Less => Some(order.is_lt()),
        Builtin::AtMost => Some(order.is_le()),
        Builtin::Greater => Some(order.is_gt()),
        Builtin::AtLeast => Some(order.is_ge()),
        _ => None,
    }
}

/// Whether the arguments are literals that a built-in rank of `op` takes.
fn has_computed_rank<'h>(store: &Store<'h>, op: OpId, args: &[Val<'h>]) -> bool {
    if args.iter().any(|arg| store.top(arg.r()).is_some()) {
        return false;
    }
    let sort_at = |place| args.get(place).map(|arg: &Val<'h>| store.sort_of(arg.r()));
    let sorts: [_; 3] = std::array::from_fn(sort_at);
    let covers = |rank: &Rank| {
        let mut places = sorts.iter().flatten().zip(&rank.args);
        rank.computed && places.all(|(&sort, &place)| store.signature.leq(sort, place))
    };
    store.signature.op(op).ranks.iter().rev().any(covers)
}

/// Whether an operator that is built in on some integers is so on all, as [`quick`] assumes.
fn takes_all_integers(builtin: Builtin) -> bool {
    use Builtin::{Add, AtLeast, AtMost, Greater, Less, Multiply, Quotient, Remainder, Subtract};
    matches!(
        builtin,
        Add | Subtract | Multiply | Quotient | Remainder | Less | AtMost | Greater | AtLeast
    )
}

fn compare_identifiers<'h>(
    store: &Store<'h>,
    builtin: Builtin,
    a: Ref<'_, 'h>,
    b: Ref<'_, 'h>,
) -> Option<bool> {
    match (store.literal_of(a)?, store.literal_of(b)?) {
        (Literal::Id(a), Literal::Id(b)) => holds(builtin, a.cmp(&b)),
        _ => None,
    }
}

/// What decides whether and how exact operands are computed with.
struct Operands {
    bytes: usize,
    are_integers: bool,
}

impl Operands {
    /// `None` unless all are integers or fractions.
    #[inline]
    fn survey<'h>(store: &Store<'h>, args: &[Val<'h>]) -> Option<Self> {
        let mut operands = Self {
            bytes: 0,
            are_integers: true,
        };
        for arg in args.iter().filter(|arg| arg.r().as_int().is_none()) {
            let number = store.boxed_number(arg.r())?;
            operands.bytes += number.limbs() * size_of::<u64>();
            operands.are_integers &= number.is_integer();
        }
        Some(operands)
    }
}

impl<'h> Machine<'h> {
    /// The value of a comparison of two integers that are short enough to need no look at the
    /// limits.
    #[inline]
    pub(super) fn compare_integers(
        &self,
        builtin: Builtin,
        op: OpId,
        operands: [Ref<'_, 'h>; 2],
    ) -> Option<bool> {
        holds(builtin, Ordering::Equal).filter(|_| self.signature.layout(op).quick)?;
        let (mut a_limb, mut b_limb) = (0, 0);
        let a = self.exact(operands[0], &mut a_limb)?;
        let b = self.exact(operands[1], &mut b_limb)?;
        let is_short = (a.limbs() + b.limbs()) * size_of::<u64>() <= SLOW_BYTES;
        (a.is_integer() && b.is_integer() && is_short).then(|| holds(builtin, a.cmp(&b)))?
    }

    /// The value of a numeric operation or a comparison, counted as one rewrite; or else its
    /// operands back. For a unary one, `b` is no term. A long integer that has no other owner is
    /// updated in place.
    #[inline(never)]
    pub fn calculate_owned(
        &mut self,
        builtin: Builtin,
        op: u16,
        a: Val<'h>,
        b: Val<'h>,
    ) -> Result<Val<'h>, [Val<'h>; 2]> {
        let arity = if b.r().is_none() { 1 } else { 2 };
        let mut args = [a, b];
        let Some(value) = self.calculate(OpId(op), builtin, &mut args[..arity]) else {
            return Err(args);
        };
        for arg in args {
            self.release(arg);
        }
        self.count(1);
        Ok(value)
    }

    /// The value of a numeric operation or a comparison, if all its arguments are literals. It may
    /// then have taken some of them.
    pub(super) fn calculate(
        &mut self,
        op: OpId,
        builtin: Builtin,
        args: &mut [Val<'h>],
    ) -> Option<Val<'h>> {
        if builtin.is_wrapping() {
            return wrapping::calculate(self, builtin, args);
        }
        let is_quick = self.signature.layout(op).quick;
        if is_quick
            && let (Some(first), Some(last)) = (args.first(), args.last())
            && let Some(value) = quick(builtin, first.r(), last.r())
        {
            return Some(value);
        }
        if is_quick
            && let [a, b] = args
            && let Some(value) = exact::calculate_wide(self, builtin, a.r(), b.r())
        {
            return Some(value);
        }
        self.calculate_slowly(op, builtin, args)
    }

    #[inline(never)]
    fn calculate_slowly(
        &mut self,
        op: OpId,
        builtin: Builtin,
        args: &mut [Val<'h>],
    ) -> Option<Val<'h>> {
        if builtin.is_textual() || args.first().is_some_and(|arg| self.text(arg.r()).is_some()) {
            let operands = std::array::from_fn(|place| args.get(place).map_or(Ref::NONE, Val::r));
            return self.on_strings(op, builtin, operands);
        }
        if builtin == Builtin::Random {
            return self.random(op, args[0].r());
        }
        let is_quick = self.signature.layout(op).quick;
        let exact = Operands::survey(self, args).filter(|_| !args.is_empty());
        let are_integers = exact.as_ref().is_some_and(|exact| exact.are_integers);
        if !(is_quick && are_integers && takes_all_integers(builtin)
            || has_computed_rank(self, op, args))
        {
            return None;
        }
        let Some(Operands { bytes, .. }) = exact else {
            return self.calculate_inexact(builtin, args);
        };
        if bytes > SLOW_BYTES && self.refuses(op, builtin, bytes) {
            return Some(Val::NONE);
        }
        if powers::works_by_bits(builtin) {
            return self.calculate_by_bits(op, builtin, args);
        }
        let mut none = Val::NONE;
        let (a, b) = match args {
            [a] => (a, &mut none),
            [a, b] => (a, b),
            _ => return None,
        };
        exact::calculate(self, builtin, a, b)
    }

    /// The value on floats or on identifiers.
    fn calculate_inexact(&mut self, builtin: Builtin, args: &[Val<'h>]) -> Option<Val<'h>> {
        let floats: Option<SmallVec<[f64; 3]>> =
            args.iter().map(|arg| arg.r().as_float()).collect();
        match (floats, args) {
            (Some(floats), _) => {
                let has_infinities = self.signature.role(Role::Infinite).is_some();
                float::calculate(self, builtin, &floats, has_infinities)
            }
            (None, [a, b]) => compare_identifiers(self, builtin, a.r(), b.r()).map(Val::bool),
            (None, _) => None,
        }
    }

    /// Whether a limit forbids turning this many bytes of a number into digits, or back.
    pub(super) fn refuses_digits(&mut self, op: OpId, bytes: usize) -> bool {
        if bytes > MAX_PRODUCT_BYTES {
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "a number has too many digits to convert",
            );
        }
        bytes > SLOW_BYTES && self.poll(op, 0)
    }

    /// Whether a limit forbids an operation on numbers of this many bytes.
    fn refuses(&mut self, op: OpId, builtin: Builtin, bytes: usize) -> bool {
        if bytes as u64 > self.budget.memory() / 8 {
            self.budget.note_overrun(Overrun::Memory);
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "a number is too large for the memory limit",
            );
        } else if bytes > MAX_PRODUCT_BYTES && matches!(builtin, Builtin::Multiply | Builtin::Lcm) {
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "a product would have more than 2^26 bits",
            );
        }
        self.poll(op, 0)
    }
}

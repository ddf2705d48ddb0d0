//! Built-in operations, axioms and `memo` tables in the shapes that lowered code calls them in.

use trim_core::signature::{Builtin, OpId};

use super::arithmetic::{float_binary, float_test, float_unary, quick};
use super::{Collected, Machine};
use crate::heap::{Ref, Val};

/// An operand of a built-in operation: a term that has had its last other use, or a loan.
pub trait Offered<'h> {
    /// The term, for reading.
    fn lend(&self) -> Ref<'_, 'h>;
    /// An owner of the term.
    fn own(self) -> Val<'h>;
    /// Gives up the term, which is quickest for a float.
    fn dismiss(self, machine: &mut Machine<'h>);
    /// Gives up a term of any sort.
    fn discard(self, machine: &mut Machine<'h>);
}

impl<'h> Offered<'h> for Val<'h> {
    #[inline(always)]
    fn lend(&self) -> Ref<'_, 'h> {
        self.r()
    }

    #[inline(always)]
    fn own(self) -> Self {
        self
    }

    #[inline(always)]
    fn dismiss(self, machine: &mut Machine<'h>) {
        machine.release_float(self);
    }

    #[inline(always)]
    fn discard(self, machine: &mut Machine<'h>) {
        machine.release(self);
    }
}

impl<'h> Offered<'h> for Ref<'_, 'h> {
    #[inline(always)]
    fn lend(&self) -> Ref<'_, 'h> {
        *self
    }

    #[inline(always)]
    fn own(self) -> Val<'h> {
        self.dup()
    }

    #[inline(always)]
    fn dismiss(self, _: &mut Machine<'h>) {}

    #[inline(always)]
    fn discard(self, _: &mut Machine<'h>) {}
}

impl<'h> Machine<'h> {
    /// A unary built-in operation: in line on a word, else through [`call`](Self::call).
    #[inline(always)]
    pub fn unary(
        &mut self,
        tally: &mut u64,
        builtin: Builtin,
        op: u16,
        a: impl Offered<'h>,
    ) -> Val<'h> {
        let Some(value) = quick(builtin, a.lend(), a.lend()) else {
            return self.operate_slowly(builtin, op, a, Val::NONE);
        };
        *tally += 1;
        value
    }

    /// A binary built-in operation: in line on words, else through [`call`](Self::call).
    #[inline(always)]
    pub fn binary(
        &mut self,
        tally: &mut u64,
        builtin: Builtin,
        op: u16,
        a: impl Offered<'h>,
        b: impl Offered<'h>,
    ) -> Val<'h> {
        let Some(value) = quick(builtin, a.lend(), b.lend()) else {
            return self.operate_slowly(builtin, op, a, b);
        };
        *tally += 1;
        value
    }

    /// A unary built-in operation on floats.
    #[inline(always)]
    pub fn unary_float(
        &mut self,
        tally: &mut u64,
        builtin: Builtin,
        op: u16,
        a: impl Offered<'h>,
    ) -> Val<'h> {
        let Some(value) = a.lend().as_float().and_then(|x| float_unary(builtin, x)) else {
            return self.operate_slowly(builtin, op, a, Val::NONE);
        };
        *tally += 1;
        a.dismiss(self);
        self.float(value)
    }

    /// A binary built-in operation on floats.
    #[inline(always)]
    pub fn binary_float(
        &mut self,
        tally: &mut u64,
        builtin: Builtin,
        op: u16,
        a: impl Offered<'h>,
        b: impl Offered<'h>,
    ) -> Val<'h> {
        let (Some(x), Some(y)) = (a.lend().as_float(), b.lend().as_float()) else {
            return self.operate_slowly(builtin, op, a, b);
        };
        let truth = float_test(builtin, x, y);
        let number = float_binary(builtin, x, y);
        if truth.is_none() && number.is_none() {
            return self.operate_slowly(builtin, op, a, b);
        }
        *tally += 1;
        a.dismiss(self);
        b.dismiss(self);
        match number {
            Some(number) => self.float(number),
            None => Val::bool(truth == Some(true)),
        }
    }

    /// A built-in operation on strings, of up to three operands; any others are no terms.
    #[inline(always)]
    pub fn textual(
        &mut self,
        tally: &mut u64,
        builtin: Builtin,
        op: u16,
        a: impl Offered<'h>,
        b: impl Offered<'h>,
        c: impl Offered<'h>,
    ) -> Val<'h> {
        let Some(value) = self.on_strings(OpId(op), builtin, [a.lend(), b.lend(), c.lend()]) else {
            return self.call_on_first(op, [a.own(), b.own(), c.own()]);
        };
        *tally += 1;
        a.discard(self);
        b.discard(self);
        c.discard(self);
        self.force(value)
    }

    /// [`call`](Self::call) on as many of `args` as the operator takes.
    #[cold]
    #[inline(never)]
    fn call_on_first(&mut self, op: u16, mut args: [Val<'h>; 3]) -> Val<'h> {
        let arity = self.signature.layout(OpId(op)).arity;
        self.call(OpId(op), &mut args[..arity])
    }

    /// A built-in operation without an inline result. A unary one has no term as `b`.
    #[cold]
    #[inline(never)]
    pub(crate) fn operate_slowly(
        &mut self,
        builtin: Builtin,
        op: u16,
        a: impl Offered<'h>,
        b: impl Offered<'h>,
    ) -> Val<'h> {
        if let Some(truth) = self.compare_integers(builtin, OpId(op), [a.lend(), b.lend()]) {
            a.dismiss(self);
            b.dismiss(self);
            self.count(1);
            return Val::bool(truth);
        }
        let arity = self.signature.layout(OpId(op)).arity;
        // An extension that took nothing is no term either, but the operation is not unary.
        if arity == 2 && (a.lend().is_none() || b.lend().is_none()) {
            return self.call(OpId(op), &mut [a.own(), b.own()]);
        }
        self.calculate_owned(builtin, op, a.own(), b.own())
            .unwrap_or_else(|mut args| self.call(OpId(op), &mut args[..arity]))
    }

    /// [`shortcut`](Self::shortcut) for arguments that lie apart. With a result it leaves no terms.
    #[inline]
    pub fn shortcut_in_place<const N: usize>(
        &mut self,
        op: OpId,
        mut places: [&mut Val<'h>; N],
    ) -> Option<Val<'h>> {
        let mut args = places.each_mut().map(|place| place.take());
        let result = self.shortcut(op, &mut args);
        for (place, arg) in places.into_iter().zip(args) {
            *place = arg;
        }
        result
    }

    /// Whether [`recall`](Self::recall) knows the result, and that result or the key.
    #[inline]
    pub fn recall_or_key(&mut self, op: OpId, args: &[Ref<'_, 'h>]) -> (bool, Val<'h>) {
        match self.recall(op, args) {
            Ok(result) => (true, result),
            Err(key) => (false, key),
        }
    }

    /// Whether [`collect`](Self::collect) makes a redex, and the term that it makes.
    #[inline]
    pub fn collect_redex(&mut self, op: OpId, args: &mut [Val<'h>]) -> (bool, Val<'h>) {
        match self.collect(op, args) {
            Collected::Redex(redex) => (true, redex),
            Collected::Done(term) => (false, term),
        }
    }
}

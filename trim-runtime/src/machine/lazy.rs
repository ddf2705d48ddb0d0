//! Short ways to delay and to evaluate a built-in operation on small integers. The term in between
//! is the one that [`Machine::suspend`] makes.

use std::cmp::Ordering;

use trim_core::signature::{Builtin, OpId};

use super::Machine;
use super::arithmetic::quick;
use crate::heap::{Marks, Ref, Val, cell_tag};

/// The order of a small integer and either another or a cell whose operator is not `op`.
#[inline(always)]
fn order_beside_integer(op: OpId, a: Ref<'_, '_>, b: Ref<'_, '_>) -> Option<Ordering> {
    let is_other = |term: Ref<'_, '_>| !term.fields().is_empty() && term.op() != op;
    match (a.as_int(), b.as_int()) {
        (Some(m), Some(n)) => Some(m.cmp(&n)),
        (None, Some(_)) if is_other(a) => Some(Ordering::Less),
        (Some(_), None) if is_other(b) => Some(Ordering::Greater),
        _ => None,
    }
}

impl<'h> Machine<'h> {
    /// [`suspend`](Self::suspend) for an operator that has no axioms and is no constructor.
    pub fn suspend_pair(&mut self, op: OpId, a: Val<'h>, b: Val<'h>) -> Val<'h> {
        let sort = self.least_sort(op, &[self.sort_of(a.r()), self.sort_of(b.r())]);
        let term = self.spare().fill(cell_tag(op.0), [a, b]);
        term.r().set_cached_sort(sort);
        self.thunk(term)
    }

    /// The same for one that is associative and commutative. Its identity is a small integer, or no
    /// term.
    #[inline]
    pub fn suspend_bag(
        &mut self,
        op: OpId,
        identity: Ref<'_, 'h>,
        a: Val<'h>,
        b: Val<'h>,
    ) -> Val<'h> {
        let (left, right) = (self.peek(a.r()), self.peek(b.r()));
        let has_identity = left.word() == identity.word() || right.word() == identity.word();
        let items = match order_beside_integer(op, left, right) {
            Some(Ordering::Less) if !has_identity => [a, b],
            Some(Ordering::Greater) if !has_identity => [b, a],
            _ => return self.suspend_generally(op, a, b),
        };
        let term = self.spare().fill(cell_tag(op.0), items);
        self.thunk(term)
    }

    #[inline(never)]
    fn suspend_generally(&mut self, op: OpId, a: Val<'h>, b: Val<'h>) -> Val<'h> {
        self.suspend(op, &mut [a, b])
    }

    /// The operation of an unevaluated term, if it has two operands and may be [`quick`].
    #[inline(always)]
    pub(super) fn quick_operation(&self, op: OpId, term: Ref<'_, 'h>) -> Option<Builtin> {
        let layout = self.signature.layout(op);
        let is_quick = layout.quick
            && layout.eager
            && term.fields().len() == 2
            && !term.has_mark(Marks::LAYOUT)
            && !self.signature.op(op).memo;
        is_quick.then(|| self.signature.op(op).builtin)?
    }

    /// The normal form of a term that has a [`quick_operation`](Self::quick_operation).
    #[inline(always)]
    pub(super) fn evaluate_operation(&mut self, builtin: Builtin, term: Val<'h>) -> Val<'h> {
        let op = term.r().op();
        let [a, b] = self.open(term);
        let a = self.force(a);
        let b = self.force(b);
        match quick(builtin, a.r(), b.r()) {
            Some(value) => {
                self.count(1);
                value
            }
            None => self.call_on_pair(op, a, b),
        }
    }

    #[inline(never)]
    fn call_on_pair(&mut self, op: OpId, a: Val<'h>, b: Val<'h>) -> Val<'h> {
        self.call(op, &mut [a, b])
    }
}

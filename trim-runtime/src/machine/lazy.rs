//! Short ways to delay and to evaluate a built-in operation on small integers. The term in between
//! is the one that [`Machine::suspend`] makes.

use std::cmp::Ordering;

use trim_core::signature::{Builtin, OpId};

use super::Machine;
use super::arithmetic::quick;
use crate::heap::{Marks, Ref, Val, cell_tag};

impl<'h> Machine<'h> {
    /// [`suspend`](Self::suspend) for an operator that has no axioms and is no constructor.
    pub fn suspend_pair(&mut self, op: OpId, a: Val<'h>, b: Val<'h>) -> Val<'h> {
        let sort = self.least_sort(op, &[self.sort_of(a.r()), self.sort_of(b.r())]);
        let term = self.spare().fill(cell_tag(op.0), [a, b]);
        term.r().set_cached_sort(sort);
        self.thunk(term)
    }

    /// The same for one that is associative and commutative.
    pub fn suspend_bag(&mut self, op: OpId, a: Val<'h>, b: Val<'h>) -> Val<'h> {
        let items = match self.order_beside_integer(op, self.peek(a.r()), self.peek(b.r())) {
            Some(Ordering::Less) => [a, b],
            Some(Ordering::Greater) => [b, a],
            _ => return self.suspend(op, &mut [a, b]),
        };
        let term = self.spare().fill(cell_tag(op.0), items);
        self.thunk(term)
    }

    /// The order of a small integer and another term, if each is one item of a bag of `op`.
    #[inline(always)]
    fn order_beside_integer(&self, op: OpId, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Ordering> {
        let is_application = |term| self.top(term).is_some_and(|top| top != op);
        let order = match (a.as_int(), b.as_int()) {
            (Some(m), Some(n)) => m.cmp(&n),
            (None, Some(_)) if is_application(a) => Ordering::Less,
            (Some(_), None) if is_application(b) => Ordering::Greater,
            _ => return None,
        };
        (!self.is_identity(op, a) && !self.is_identity(op, b)).then_some(order)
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
    #[inline(never)]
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
            None => self.call(op, &mut [a, b]),
        }
    }
}

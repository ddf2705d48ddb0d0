//! Putting the arguments of an associative operator together, and combining its literals.

use trim_core::signature::{Builtin, OpId};

use super::{Collected, Machine};
use crate::collection::{bag, entry, from_argument, has_at_least, item, join, sequence, width};
use crate::heap::{Ref, Val};
use crate::rope::multiplicity;

impl<'h> Machine<'h> {
    /// The collection of all the arguments' items.
    pub(super) fn join_all(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        match args {
            [] => Val::NONE,
            [only] => from_argument(self, op, only.take()),
            _ => {
                let (left, right) = args.split_at_mut(args.len() / 2);
                let left = self.join_all(op, left);
                let right = self.join_all(op, right);
                join(self, op, left, right)
            }
        }
    }

    /// Flattens the arguments of an associative operator, and combines the literals among them.
    pub fn collect(&mut self, op: OpId, args: &mut [Val<'h>]) -> Collected<'h> {
        let operator = self.signature.op(op);
        let is_computed = operator.builtin.is_some() || operator.hook.is_some();
        if is_computed
            && args.len() == 2
            && let Some(value) = self.compute(op, args)
        {
            return Collected::Done(value);
        }
        self.watch(op, args);
        let mut collection = self.join_all(op, args);
        while is_computed && self.fold_literals(op, &mut collection) {}
        if collection.r().is_cell_of(op) {
            Collected::Redex(collection)
        } else {
            Collected::Done(self.or_identity(op, collection))
        }
    }

    /// Combines two literals of a collection, or lets one absorb the rest. Returns whether it did.
    pub(crate) fn fold_literals(&mut self, op: OpId, collection: &mut Val<'h>) -> bool {
        if !has_at_least(op, collection.r(), 2) || self.is_halted() {
            return false;
        }
        let builtin = self.signature.op(op).builtin;
        if let Some(Builtin::And | Builtin::Or) = builtin
            && self.absorb(op, collection, builtin == Some(Builtin::Or))
        {
            return true;
        }
        let Some(positions) = self.foldable_pair(op, collection.r()) else {
            return false;
        };
        let mut pair = positions.map(|position| item(op, collection.r(), position).dup());
        let Some(value) = self.compute(op, &mut pair) else {
            for item in pair {
                self.release(item);
            }
            return false;
        };
        let rest = if self.signature.op(op).comm {
            bag::without(self, op, collection.take(), &positions)
        } else {
            sequence::run(self, op, collection.take(), 0, positions[0])
        };
        let value = from_argument(self, op, value);
        *collection = join(self, op, rest, value);
        true
    }

    /// Replaces a collection of truth values by `absorbing`, if that is among them.
    fn absorb(&mut self, op: OpId, collection: &mut Val<'h>, absorbing: bool) -> bool {
        let is_there = bag::position(self, op, collection.r(), Ref::bool(absorbing)).is_some();
        if !is_there || !self.is_bool(collection.r()) {
            return false;
        }
        self.release(std::mem::replace(collection, Val::bool(absorbing)));
        self.count(1);
        true
    }

    /// The positions of the two items that may be literals: the last ones, as the order has it.
    fn foldable_pair(&self, op: OpId, collection: Ref<'_, 'h>) -> Option<[usize; 2]> {
        let is_repeated = |position| multiplicity(entry(op, collection, position)) > 1;
        if let Some(builtin @ (Builtin::And | Builtin::Or | Builtin::Xor)) =
            self.signature.op(op).builtin
        {
            let position = bag::position(self, op, collection, Ref::bool(builtin != Builtin::Or))?;
            return is_repeated(position).then_some([position; 2]);
        }
        let last = width(op, collection) - 1;
        Some([last - usize::from(!is_repeated(last)), last])
    }
}

//! What native code asks about an ordered collection so that it need not search. No item may hold a thunk.

use super::{Machine, rope};
use crate::heap::{Marks, Ref, Val};
use trim_code::plan::Likeness;
use trim_core::signature::OpId;

/// The bit that stands for `op` in [`Machine::tops`]. Several operators share each.
pub const fn top_bit(op: OpId) -> u64 {
    1 << (op.0 % 64)
}

/// Whether a collection is known to have no two equal items.
#[inline(always)]
pub(super) fn is_twinless(op: OpId, collection: Ref<'_, '_>) -> bool {
    !collection.is_cell_of(op) || collection.marks().has(Marks::TWINLESS)
}

#[inline(always)]
pub(super) fn mark_twinless(op: OpId, collection: Ref<'_, '_>, is_twinless: bool) {
    if is_twinless && collection.is_cell_of(op) {
        collection.mark(Marks::TWINLESS);
    }
}

impl<'h> Machine<'h> {
    /// The bits of at least every operator in the tag of an item. A long collection is not read: a search in it
    /// takes logarithmic time.
    #[inline]
    pub fn tops(&self, op: u16, collection: Ref<'_, 'h>) -> u64 {
        if !collection.is_cell_of(OpId(op)) || rope::is_branch(collection) {
            return u64::MAX;
        }
        collection
            .fields()
            .iter()
            .fold(0, |bits, item| bits | top_bit(item.r().op()))
    }

    /// [`combine`](Self::combine), and at once `X op X = X` if that is the rule to apply. It is, unless an item has
    /// one of the `earlier` tops, which the rules before it need.
    #[inline(always)]
    pub fn unite(
        &mut self,
        op: OpId,
        identity: u64,
        earlier: u64,
        left: Val<'h>,
        right: Val<'h>,
    ) -> Val<'h> {
        let is_short_set = |term: Ref<'_, '_>| {
            term.is_cell_of(op) && is_twinless(op, term) && !rope::is_branch(term)
        };
        if is_short_set(left.r())
            && is_short_set(right.r())
            && let Some(union) =
                self.union_of_leaves(op, earlier, left.r().fields(), right.r().fields())
        {
            self.release(left);
            self.release(right);
            return union;
        }
        self.combine(op, identity, left, right)
    }

    fn union_of_leaves(
        &mut self,
        op: OpId,
        earlier: u64,
        xs: &[Val<'h>],
        ys: &[Val<'h>],
    ) -> Option<Val<'h>> {
        let (mut union, mut written, mut i, mut j) = ([Ref::immediate(0); rope::LEAF], 0, 0, 0);
        while let (Some(x), Some(y)) = (xs.get(i), ys.get(j)) {
            let order = self.order(x.r(), y.r());
            *union.get_mut(written)? = std::hint::select_unpredictable(order.is_le(), x, y).r();
            (written, i, j) = (
                written + 1,
                i + usize::from(order.is_le()),
                j + usize::from(order.is_ge()),
            );
        }
        for item in if i < xs.len() { &xs[i..] } else { &ys[j..] } {
            (*union.get_mut(written)?, written) = (item.r(), written + 1);
        }
        let mut tops = 0;
        let items = union[..written]
            .iter()
            .map(|item| (tops |= top_bit(item.op()), *item).1);
        let leaf = self.short_collection(op, items);
        if tops & earlier != 0 {
            self.release(leaf);
            return None;
        }
        mark_twinless(op, leaf.r(), true);
        self.count(u64::from(written < xs.len() + ys.len()));
        Some(leaf)
    }

    /// Matches `X op X` with as many pairs of equal items as there are, and leaves `kept` items, 0 or 1, for each
    /// pair. Returns whether there was one.
    #[inline(always)]
    pub fn cancel_twins(&mut self, op: u16, collection: &mut Val<'h>, kept: usize) -> bool {
        match OpId(op) {
            op if is_twinless(op, collection.r()) => false,
            op if rope::is_branch(collection.r()) => {
                self.cancel_twins_in_tree(op, collection, kept)
            }
            op => self.cancel_twins_in_leaf(op, collection, kept),
        }
    }

    fn cancel_twins_in_leaf(&mut self, op: OpId, leaf: &mut Val<'h>, kept: usize) -> bool {
        let (items, mut left) = (leaf.r().fields(), [Ref::immediate(0); rope::LEAF]);
        let (mut written, mut is_second, mut twins_remain) = (0, false, false);
        for (index, item) in items.iter().enumerate() {
            let ties = items
                .get(index + 1)
                .is_some_and(|next| self.ties(item.r(), next.r()));
            let is_first = ties & !is_second;
            left[written] = item.r();
            written += if is_first {
                kept
            } else {
                usize::from(!is_second)
            };
            twins_remain |= ties & is_second & (kept > 0);
            is_second = is_first;
        }
        let has_twins = written < items.len();
        if has_twins {
            let shorter = self.short_collection(op, left[..written].iter().copied());
            self.release(std::mem::replace(leaf, shorter));
        }
        mark_twinless(op, leaf.r(), !twins_remain);
        has_twins
    }

    fn cancel_twins_in_tree(&mut self, op: OpId, collection: &mut Val<'h>, kept: usize) -> bool {
        let Some(first) = self.next_alike(op, collection.r(), Likeness::Equal, 0) else {
            return false;
        };
        if self
            .next_alike(op, collection.r(), Likeness::Equal, first + 1)
            .is_none()
        {
            *collection = self.remove(op, collection.take(), first + kept..first + 2);
            mark_twinless(op, collection.r(), true);
            return true;
        }
        let base = self.scratch.len();
        self.spill(collection.take());
        let (mut read, mut written) = (base + first, base + first);
        let (mut follows_twins, mut twins_remain) = (false, false);
        while read < self.scratch.len() {
            let item = self.scratch[read].take();
            twins_remain |= follows_twins && self.ties(self.scratch[written - 1].r(), item.r());
            let is_twin = self
                .scratch
                .get(read + 1)
                .is_some_and(|next| self.ties(item.r(), next.r()));
            if is_twin {
                let twin = self.scratch[read + 1].take();
                self.release(twin);
            }
            (read, follows_twins) = (read + 1 + usize::from(is_twin), is_twin && kept > 0);
            if is_twin && kept == 0 {
                self.release(item);
            } else {
                self.scratch[written] = item;
                written += 1;
            }
        }
        self.scratch.truncate(written);
        *collection = self.collection_from_scratch(op, written - base);
        mark_twinless(op, collection.r(), !twins_remain);
        true
    }
}

//! What native code asks about an ordered collection so that it need not search. No item may hold a thunk.

use super::{Machine, rope};
use crate::heap::{Marks, Ref, Val};
use crate::signature::OpId;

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
        collection.fields().iter().fold(0, |bits, item| bits | top_bit(item.r().op()))
    }

    /// Matches `X op X` with as many pairs of equal items as there are, and leaves `kept` items, 0 or 1, for each
    /// pair. Returns whether there was one.
    pub fn cancel_twins(&mut self, op: u16, collection: &mut Val<'h>, kept: usize) -> bool {
        let (op, mut previous) = (OpId(op), None);
        if is_twinless(op, collection.r()) {
            return false;
        }
        let are_twins = |item| previous.replace(item).is_some_and(|previous| self.neighbours_equal(previous, item));
        let Some(second) = rope::items(op, collection.r()).position(are_twins) else {
            mark_twinless(op, collection.r(), true);
            return false;
        };
        let base = self.scratch.len();
        self.spill(collection.take());
        let (mut read, mut written) = (base + second - 1, base + second - 1);
        let (mut follows_twins, mut twins_remain) = (false, false);
        while read < self.scratch.len() {
            let item = self.scratch[read].take();
            twins_remain |= follows_twins && self.neighbours_equal(self.scratch[written - 1].r(), item.r());
            let is_twin = self.scratch.get(read + 1).is_some_and(|next| self.neighbours_equal(item.r(), next.r()));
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

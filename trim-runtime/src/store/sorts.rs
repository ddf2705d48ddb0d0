//! The least sorts of terms in the heap.
//!
//! Where overloading makes a sort vary, a cell caches it. A free operator's is stored when the cell
//! is built. A collection's is worked out when it is first asked for, piece by piece, so after a
//! change only the pieces on the changed path are read again.

use std::cell::{Cell, OnceCell};

use trim_core::signature::{MAX_SORTS, OpId, SortId};

use super::Store;
use crate::heap::Ref;
use crate::rope::{Branch, item_of, multiplicity};

const SORT_BITS: u32 = MAX_SORTS.ilog2();
const SLOT_BITS: u32 = 9;

/// The last results of `Signature::least_sort`: in each slot a key, and below it a sort.
#[derive(Default)]
pub(super) struct LeastSorts(OnceCell<Box<[Cell<u64>; 1 << SLOT_BITS]>>);

impl<'h> Store<'h> {
    /// The least sort.
    #[inline]
    pub fn sort_of(&self, term: Ref<'_, 'h>) -> SortId {
        let term = self.peek(term);
        let Some(op) = self.top(term) else {
            return self.literal_sort(term);
        };
        if let Some(sort) = self.signature.layout(op).fixed_sort {
            return sort;
        }
        match term.cached_sort() {
            SortId::UNIVERSAL if self.signature.op(op).assoc => self.sort_of_piece(op, term),
            cached => cached,
        }
    }

    /// Whether the least sort is at or below `sort`.
    #[inline(never)]
    pub fn has_sort(&self, term: Ref<'_, 'h>, sort: u16) -> bool {
        self.signature.leq(self.sort_of(term), SortId(sort))
    }

    /// The least sort of `op` applied to arguments of these sorts.
    #[inline]
    pub(crate) fn least_sort(&self, op: OpId, args: &[SortId]) -> SortId {
        if args.len() > 3 {
            return self.signature.least_sort(op, args);
        }
        let mut key = u64::from(op.0);
        for place in 0..3 {
            key = key << SORT_BITS | args.get(place).map_or(0, |sort| u64::from(sort.0));
        }
        let empty = || Box::new([const { Cell::new(0) }; 1 << SLOT_BITS]);
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = &self.least_sorts.0.get_or_init(empty)[(hash >> (64 - SLOT_BITS)) as usize];
        if slot.get() >> SORT_BITS != key {
            slot.set(key << SORT_BITS | u64::from(self.signature.least_sort(op, args).0));
        }
        SortId((slot.get() % MAX_SORTS as u64) as u16)
    }

    #[inline(never)]
    fn sort_of_piece(&self, op: OpId, piece: Ref<'_, 'h>) -> SortId {
        let sort = match Branch::of(piece) {
            Some(branch) => {
                let sides = [self.sort_of(branch.left), self.sort_of(branch.right)];
                self.least_sort(op, &sides)
            }
            None => self.sort_of_leaf(op, piece),
        };
        piece.set_cached_sort(sort);
        sort
    }

    fn sort_of_leaf(&self, op: OpId, leaf: Ref<'_, 'h>) -> SortId {
        let mut sorts = leaf.fields().iter().rev().map(|entry| {
            let once = self.sort_of(item_of(entry.r()));
            self.sort_of_copies(op, once, multiplicity(entry.r()))
        });
        let mut sort = sorts.next().expect("a leaf has entries");
        // An item sort that has left the sort as it was, and so will again.
        let mut neutral = None;
        for own in sorts {
            if neutral != Some(own) {
                let joined = self.least_sort(op, &[own, sort]);
                neutral = (joined == sort).then_some(own);
                sort = joined;
            }
        }
        sort
    }

    #[inline]
    fn sort_of_copies(&self, op: OpId, once: SortId, times: usize) -> SortId {
        let mut sort = once;
        for bit in (0..times.ilog2()).rev() {
            sort = self.least_sort(op, &[sort, sort]);
            if times >> bit & 1 == 1 {
                sort = self.least_sort(op, &[once, sort]);
            }
        }
        sort
    }
}

//! The least sorts of terms in the heap.
//!
//! Where overloading makes a sort vary, a cell caches it. A free operator's is stored when the cell
//! is built. A collection's is worked out when it is first asked for, piece by piece, so after a
//! change only the pieces on the changed path are read again. In Maude every sort may vary, and all
//! are worked out in that way: see [`kinds`](super::kinds).

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashMap;
use trim_core::signature::{Dialect, MAX_SORTS, OpId, SortId};

use super::{Certainty, Store};
use crate::heap::Ref;
use crate::rope::{Branch, item_of, multiplicity};

const SORT_BITS: u32 = MAX_SORTS.ilog2();
const SLOT_BITS: u32 = 9;

/// The last results of `Signature::least_sort`: in each slot a key, and below it a sort.
#[derive(Default)]
pub(super) struct LeastSorts(OnceCell<Box<[Cell<u64>; 1 << SLOT_BITS]>>);

/// The sorts that memberships have given to terms that are one word, by that word.
pub(super) type TrueSorts = FxHashMap<u64, SortId>;

/// The most of those that are kept from one question to the next.
const MAX_TRUE_SORTS: usize = 1 << 16;

impl<'h> Store<'h> {
    /// The least sort, or one above it if memberships have not been tried.
    #[inline]
    pub fn sort_of(&self, given: Ref<'_, 'h>) -> SortId {
        let term = self.peek(given);
        let Some(op) = self.top(term) else {
            return self.literal_sort(term);
        };
        if let Some(sort) = self.signature.layout(op).fixed_sort {
            return sort;
        }
        match term.sort_slot() {
            0 if let Some(sort) = self.trusted_sort(op, given) => sort,
            0 if self.signature.dialect() == Dialect::Maude => self.work_out_sort(op, term),
            0 if self.signature.op(op).assoc => self.sort_of_piece(op, term),
            _ => term.cached_sort(),
        }
    }

    /// [`sort_of`](Self::sort_of), with all that memberships have been found to give.
    #[inline]
    pub(crate) fn known_sort(&self, term: Ref<'_, 'h>) -> SortId {
        let term = self.peek(term);
        if term.certainty() == Certainty::True {
            return term.cached_sort();
        }
        if !self.true_sorts.is_empty()
            && let Some(&sort) = self.true_sorts.get(&term.word())
        {
            return sort;
        }
        self.sort_of(term)
    }

    /// Whether a true sort has been noted for a term that is no thunk.
    pub(crate) fn has_noted_sort(&self, term: Ref<'_, 'h>) -> bool {
        term.certainty() == Certainty::True || self.true_sorts.contains_key(&term.word())
    }

    #[inline]
    pub(crate) fn note_true_sort(&mut self, term: Ref<'_, 'h>, sort: SortId) {
        if term.is_cell() {
            term.store_sort(sort, Certainty::True);
        } else {
            self.true_sorts.insert(term.word(), sort);
        }
    }

    /// Forgets the true sorts of words, if a loop over numbers has left many.
    #[inline]
    pub(crate) fn limit_true_sorts(&mut self) {
        if self.true_sorts.len() > MAX_TRUE_SORTS {
            self.true_sorts.clear();
        }
    }

    /// Whether [`sort_of`](Self::sort_of) is at or below `sort`.
    #[inline]
    pub(crate) fn has_sort(&self, term: Ref<'_, 'h>, sort: u16) -> bool {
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
        let sort = self.sort_of_items(op, piece, |part| self.sort_of(part));
        piece.set_cached_sort(sort);
        sort
    }

    /// The sort of a piece of a collection, given those of its halves or of its items.
    #[inline]
    pub(super) fn sort_of_items(
        &self,
        op: OpId,
        piece: Ref<'_, 'h>,
        sort_of: impl Fn(Ref<'_, 'h>) -> SortId,
    ) -> SortId {
        if let Some(branch) = Branch::of(piece) {
            return self.least_sort(op, &[sort_of(branch.left), sort_of(branch.right)]);
        }
        let mut sorts = piece.fields().iter().rev().map(|entry| {
            let once = sort_of(item_of(entry.r()));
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

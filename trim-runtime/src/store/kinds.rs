//! The sorts of Maude's terms, which are worked out only when they are asked for.
//!
//! Any operator takes any terms of the right kinds, so a cell's sort depends on all that is below
//! it. Building a cell looks at none of that and leaves its sort slot empty. The first question
//! fills the slots of the cell and its descendants, so each cell is visited once in its life.

use smallvec::SmallVec;
use trim_core::signature::{OpId, SortId};

use super::Store;
use super::tags::Certainty;
use crate::heap::Ref;
use crate::rope::{Branch, item_of};

/// The levels of a term that are visited by recursion. Deeper ones wait on a stack in the heap.
const MAX_NESTING: u32 = 64;

/// The terms whose sorts decide that of a cell: its arguments, its items or its two halves.
pub(crate) fn constituents<'a, 'h>(cell: Ref<'a, 'h>) -> impl Iterator<Item = Ref<'a, 'h>> {
    let fields = Branch::sides_or_fields(cell);
    fields.iter().map(|field| item_of(field.r()))
}

impl<'h> Store<'h> {
    /// The least sort, memberships aside, of a term of `op` that has none stored.
    #[inline(never)]
    pub(super) fn work_out_sort(&self, op: OpId, term: Ref<'_, 'h>) -> SortId {
        if !term.is_cell() {
            return self.sort_of_word(op, term);
        }
        let mut waiting: SmallVec<[Ref<'_, 'h>; 4]> = SmallVec::new();
        let mut cell = term;
        loop {
            let before = waiting.len();
            waiting.push(cell);
            if self.store_sorts(cell, MAX_NESTING, &mut waiting) {
                waiting.truncate(before);
            }
            match waiting.pop() {
                Some(next) => cell = next,
                None => return term.cached_sort(),
            }
        }
    }

    fn sort_of_word(&self, op: OpId, term: Ref<'_, 'h>) -> SortId {
        if term.is_packed() {
            return self.least_sort(op, &[self.literal_sort(term.number())]);
        }
        let declared = self.signature.layout(op).declared_sort;
        declared.unwrap_or_else(|| self.least_sort(op, &[]))
    }

    /// Stores the sorts of a cell and of those below it, and returns whether it could. If not, it
    /// has met a cell more than `nesting` levels down, which is now `waiting`.
    fn store_sorts<'a>(
        &'a self,
        cell: Ref<'a, 'h>,
        nesting: u32,
        waiting: &mut SmallVec<[Ref<'a, 'h>; 4]>,
    ) -> bool {
        for part in constituents(cell) {
            if !self.lacks_sort(part) {
                continue;
            }
            let part = self.peek(part);
            if nesting == 0 {
                waiting.push(part);
                return false;
            }
            if !self.store_sorts(part, nesting - 1, waiting) {
                return false;
            }
        }
        let sort = self.sort_above(cell, |part| self.sort_of(part));
        cell.store_sort(sort, Certainty::ByRanks);
        true
    }

    #[inline]
    fn lacks_sort(&self, given: Ref<'_, 'h>) -> bool {
        let term = self.peek(given);
        !term.fields().is_empty()
            && term.sort_slot() == 0
            && self.signature.layout(term.op()).fixed_sort.is_none()
            && self.trusted_sort(term.op(), given).is_none()
    }

    /// The sort of a term of `op`, which may be in a thunk, if that can be taken on trust.
    #[inline]
    pub(super) fn trusted_sort(&self, op: OpId, term: Ref<'_, 'h>) -> Option<SortId> {
        let is_trusted = self.trusts_ranks && !term.is_pending();
        self.signature
            .layout(op)
            .trusted_sort
            .filter(|_| is_trusted)
    }

    /// The sort that the ranks give a cell, from the sorts of its [`constituents`].
    #[inline]
    pub(crate) fn sort_above(
        &self,
        cell: Ref<'_, 'h>,
        sort_of: impl Fn(Ref<'_, 'h>) -> SortId,
    ) -> SortId {
        let op = cell.op();
        let operator = self.signature.op(op);
        if operator.assoc {
            return self.sort_of_items(op, cell, sort_of);
        }
        let args = cell.fields().iter().map(|arg| sort_of(arg.r()));
        if let ([rank], None, false) = (&operator.ranks[..], operator.builtin, operator.comm)
            && rank.result != SortId::UNIVERSAL
        {
            let mut places = args.zip(&rank.args);
            let fits = places.all(|(sort, &place)| self.signature.leq(sort, place));
            return if fits {
                rank.result
            } else {
                self.signature.kind_of(rank.result)
            };
        }
        if let [left, right] = cell.fields() {
            return self.least_sort(op, &[sort_of(left.r()), sort_of(right.r())]);
        }
        self.least_sort(op, &args.collect::<SmallVec<[SortId; 8]>>())
    }
}

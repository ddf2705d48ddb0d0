//! The heap's tags and sort slots, read as a signature's operators and sorts.

use trim_core::signature::{MAX_SORTS, OpId, SortId};

use crate::heap::{Heap, Ref, Val, cell_tag, reserved};

const _: () = {
    assert!(reserved::THUNK == OpId::THUNK.0);
    assert!(reserved::FLOAT == OpId::FLOAT.0);
    assert!(reserved::BOXED == OpId::BOXED.0);
    assert!(reserved::FALSE == OpId::FALSE.0 && reserved::FALSE + 1 == OpId::TRUE.0);
    assert!(SortId::UNIVERSAL.0 == 0, "a new cell's sort slot is zero");
};

/// A sort slot has a sort in this many low bits, and above them its [`Certainty`].
const SORT_BITS: u32 = MAX_SORTS.ilog2();

/// How far memberships have had their say in a stored sort.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Certainty {
    /// The sort is one that the ranks give, or there is none.
    ByRanks = 1,
    /// It is what the ranks make of the true sorts of the arguments.
    TrueParts,
    /// It is the true sort.
    True,
}

impl Ref<'_, '_> {
    /// The operator in the tag. It means nothing for a small integer.
    #[inline(always)]
    pub fn op(self) -> OpId {
        OpId(self.tag() >> 2)
    }

    /// Whether this is a cell of `op`.
    #[inline(always)]
    pub(crate) fn is_cell_of(self, op: OpId) -> bool {
        self.tag() == cell_tag(op.0)
    }

    /// The sort stored in a cell.
    #[inline]
    pub(crate) fn cached_sort(self) -> SortId {
        SortId(self.sort_slot() % MAX_SORTS as u16)
    }

    #[inline]
    pub(crate) fn certainty(self) -> Certainty {
        match self.sort_slot() >> SORT_BITS {
            0 | 1 => Certainty::ByRanks,
            2 => Certainty::TrueParts,
            _ => Certainty::True,
        }
    }

    /// Fills the sort slot of a cell, which then differs from a new one's whatever the sort.
    #[inline]
    pub(crate) fn store_sort(self, sort: SortId, certainty: Certainty) {
        self.set_sort_slot((certainty as u16) << SORT_BITS | sort.0);
    }

    #[inline]
    pub(crate) fn set_cached_sort(self, sort: SortId) {
        self.set_sort_slot(sort.0);
    }
}

impl<'h> Heap<'h> {
    /// A term of `len` fields, 1 to 255, taken from `fields`.
    #[inline]
    pub(crate) fn cell(
        &mut self,
        tag: u16,
        sort: SortId,
        len: usize,
        fields: impl Iterator<Item = Val<'h>>,
    ) -> Val<'h> {
        self.cell_of(tag, sort.0, len, fields)
    }
}

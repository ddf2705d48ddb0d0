//! Finding alike items in an ordered collection without thunks, where they stand side by side.
//!
//! A piece that has none is marked, and a change clears the marks on its path only. So an equation like `E ; E = E`
//! costs logarithmic time for each new item.

use super::{Machine, rope};
use crate::heap::{Marks, Ref};
use trim_code::plan::Likeness;
use trim_core::signature::OpId;

impl<'h> Machine<'h> {
    #[inline(always)]
    pub(crate) fn are_alike(&self, likeness: Likeness, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        match (likeness, a.fields(), b.fields()) {
            (Likeness::Equal, ..) => self.ties(a, b),
            (Likeness::SameKey, [x, ..], [y, ..]) => a.tag() == b.tag() && self.ties(x.r(), y.r()),
            _ => false,
        }
    }

    /// The first position, from `from` on, whose item is like the next one.
    pub(crate) fn next_alike(
        &self,
        op: OpId,
        piece: Ref<'_, 'h>,
        likeness: Likeness,
        from: usize,
    ) -> Option<usize> {
        let mark = if likeness == Likeness::Equal {
            Marks::TWINLESS
        } else {
            Marks::KEYS_DIFFER
        };
        if !piece.is_cell_of(op) || piece.marks().has(mark) || from + 1 >= rope::width(piece) {
            return None;
        }
        let found = if rope::is_branch(piece) {
            let [_, left, right, _] = piece.args();
            let middle = rope::width(left);
            let meet = || {
                from < middle
                    && self.are_alike(likeness, rope::at(left, middle - 1), rope::at(right, 0))
            };
            self.next_alike(op, left, likeness, from)
                .or_else(|| meet().then(|| middle - 1))
                .or_else(|| {
                    Some(
                        middle
                            + self.next_alike(op, right, likeness, from.saturating_sub(middle))?,
                    )
                })
        } else {
            let mut pairs = piece.fields()[from..].windows(2);
            pairs
                .position(|pair| self.are_alike(likeness, pair[0].r(), pair[1].r()))
                .map(|index| from + index)
        };
        if found.is_none() && from == 0 {
            piece.mark(mark);
        }
        found
    }
}

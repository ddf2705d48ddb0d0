//! The arguments of an associative operator, as a persistent balanced tree of short arrays.
//!
//! A leaf is an ordinary cell of the operator. A branch has the same tag and the fields `[shape, left, right,
//! pivot]`; the pivot, kept for commutative operators only, lies between the two sides in the term order.
//! A *piece* is a leaf, a branch, or no term. Unshared pieces are changed in place.

use std::ops::Range;

use super::Machine;
use crate::heap::{Ref, Val, cell_tag};
pub(crate) use crate::store::rope::*;
use trim_core::error::ErrorKind;
use trim_core::signature::{OpId, SortId};

impl<'h> Machine<'h> {
    /// The number of leading items of an ordered collection for which `before` holds.
    #[inline(always)]
    pub(crate) fn partition_point(
        op: OpId,
        term: Ref<'_, 'h>,
        before: impl Fn(Ref<'_, 'h>) -> bool,
    ) -> usize {
        if !term.is_cell_of(op) {
            return usize::from(!term.is_none() && before(term));
        }
        let (mut piece, mut skipped) = (term, 0);
        while is_branch(piece) {
            let [_, left, right, pivot] = piece.args();
            piece = if before(pivot) {
                (skipped += width(left), right).1
            } else {
                left
            };
        }
        skipped + bisect(piece.fields(), before)
    }

    /// Stores the least sort in a piece whose contents have changed.
    #[inline(always)]
    pub(super) fn resort(&mut self, op: OpId, piece: Val<'h>) -> Val<'h> {
        if self.signature.layout(op).fixed_sort.is_none() {
            self.resort_overloaded(op, piece.r());
        }
        piece
    }

    fn resort_overloaded(&mut self, op: OpId, piece: Ref<'_, 'h>) {
        let branch = is_branch(piece);
        let mut parts = if branch {
            &piece.fields()[LEFT..=RIGHT]
        } else {
            piece.fields()
        };
        let (mut sort, mut stable) = (None, None);
        while let Some(part) = parts.split_off_last().map(Val::r) {
            let own = if branch {
                part.cached_sort()
            } else {
                self.sort_of(part)
            };
            if stable != Some(own) {
                let joined = sort.map_or(own, |rest| self.least_sort(op, &[own, rest]));
                stable = (sort == Some(joined)).then_some(own);
                sort = Some(joined);
            }
            // More items of the same sort change nothing, and often their words show that they have it.
            let unlike = match part.as_int() {
                _ if stable.is_none() => continue,
                Some(1..) => parts
                    .iter()
                    .rposition(|other| other.r().as_int().is_none_or(|small| small < 1)),
                None if part.op() > OpId::RETRACT
                    && part.is_cell()
                    && self.signature.layout(part.op()).plain =>
                {
                    parts
                        .iter()
                        .rposition(|other| other.r().tag() != part.tag())
                }
                _ => continue,
            };
            parts = &parts[..unlike.map_or(0, |index| index + 1)];
        }
        piece.set_cached_sort(sort.unwrap_or_default());
    }

    /// A piece of the top `count` terms of the scratch stack.
    pub(super) fn piece_from_scratch(&mut self, op: OpId, count: usize) -> Val<'h> {
        if count > LEAF {
            let right = self.piece_from_scratch(op, count / 2);
            let left = self.piece_from_scratch(op, count - count / 2);
            return self.balance(op, left, right);
        }
        if count == 0 {
            return Val::NONE;
        }
        let fields = self.scratch.drain(self.scratch.len() - count..);
        let leaf = self
            .store
            .heap
            .cell(cell_tag(op.0), SortId::UNIVERSAL, count, fields);
        self.resort(op, leaf)
    }

    /// Consumes a piece and pushes its items on the scratch stack.
    pub(super) fn spill(&mut self, piece: Val<'h>) {
        if is_branch(piece.r()) {
            let (left, right) = self.sides(piece);
            self.spill(left);
            self.spill(right);
        } else {
            self.store.heap.drain(piece, |item| self.scratch.push(item));
        }
    }

    fn sides(&mut self, branch: Val<'h>) -> (Val<'h>, Val<'h>) {
        let [_, left, right, pivot] = self.open(branch);
        self.release(pivot);
        (left, right)
    }

    fn branch(&mut self, op: OpId, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let ((m, left_height), (n, right_height)) = (shape(left.r()), shape(right.r()));
        if m + n > MAX_LEN {
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "a term has more than 2^32 arguments",
            );
            return left;
        }
        let pivot = if self.signature.op(op).comm {
            at(right.r(), 0).dup()
        } else {
            Val::NONE
        };
        let shape = shape_word(m + n, left_height.max(right_height) + 1);
        let branch = self
            .spare()
            .fill(cell_tag(op.0), [shape, left, right, pivot]);
        self.resort(op, branch)
    }

    /// Joins two pieces whose heights differ by at most two.
    fn balance(&mut self, op: OpId, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let height = |piece: &Val<'h>| shape(piece.r()).1;
        let (left, right) = if height(&left) > height(&right) + 1 {
            let (outer, inner) = self.sides(left);
            if height(&inner) > height(&outer) {
                let (a, b) = self.sides(inner);
                (self.branch(op, outer, a), self.branch(op, b, right))
            } else {
                (outer, self.branch(op, inner, right))
            }
        } else if height(&right) > height(&left) + 1 {
            let (inner, outer) = self.sides(right);
            if height(&inner) > height(&outer) {
                let (a, b) = self.sides(inner);
                (self.branch(op, left, a), self.branch(op, b, outer))
            } else {
                (self.branch(op, left, inner), outer)
            }
        } else {
            (left, right)
        };
        self.branch(op, left, right)
    }

    /// The items of one piece followed by those of another.
    pub(super) fn concat(&mut self, op: OpId, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let ((m, left_height), (n, right_height)) = (shape(left.r()), shape(right.r()));
        if m == 0 || n == 0 {
            return if m == 0 { right } else { left };
        }
        if m + n <= LEAF {
            self.spill(left);
            self.spill(right);
            self.piece_from_scratch(op, m + n)
        } else if left_height > right_height + 1 || left_height > 0 && n < LEAF / 2 {
            self.change_side(op, left, RIGHT, |machine, side| {
                machine.concat(op, side, right)
            })
        } else if right_height > left_height + 1 || right_height > 0 && m < LEAF / 2 {
            self.change_side(op, right, LEFT, |machine, side| {
                machine.concat(op, left, side)
            })
        } else {
            self.branch(op, left, right)
        }
    }

    #[inline]
    fn change_side(
        &mut self,
        op: OpId,
        mut branch: Val<'h>,
        side: usize,
        change: impl FnOnce(&mut Self, Val<'h>) -> Val<'h>,
    ) -> Val<'h> {
        let (total, height) = shape(branch.r());
        let fields = self.store.heap.fields_mut(&mut branch);
        let ((old_width, old_height), old_sort) =
            (shape(fields[side].r()), fields[side].r().cached_sort());
        fields[side] = change(self, fields[side].take());
        let (new_width, new_height) = shape(fields[side].r());
        let total = total - old_width + new_width;
        // As a rule only the width changes, and the other side need not be read.
        if new_height == old_height && new_width > 0 && (LEAF / 2..MAX_LEN).contains(&total) {
            fields[0] = shape_word(total, height);
            return if fields[side].r().cached_sort() == old_sort {
                branch
            } else {
                self.resort(op, branch)
            };
        }
        let ((m, left_height), (n, right_height)) =
            (shape(fields[LEFT].r()), shape(fields[RIGHT].r()));
        if m > 0
            && n > 0
            && (LEAF / 2..MAX_LEN).contains(&(m + n))
            && left_height.abs_diff(right_height) <= 1
        {
            fields[0] = shape_word(m + n, left_height.max(right_height) + 1);
            return self.resort(op, branch);
        }
        let (left, right) = self.sides(branch);
        if m > 0 && n > 0 && m + n > LEAF && left_height.abs_diff(right_height) <= 2 {
            self.balance(op, left, right)
        } else {
            self.concat(op, left, right)
        }
    }

    fn insert_into_leaf(
        &mut self,
        op: OpId,
        leaf: Val<'h>,
        index: usize,
        item: Val<'h>,
    ) -> Val<'h> {
        let leaf = self.splice(leaf, index..index, Some(item));
        if width(leaf.r()) <= LEAF {
            return self.resort(op, leaf);
        }
        self.spill(leaf);
        self.piece_from_scratch(op, LEAF + 1)
    }

    /// Adds an item to an ordered piece that is not empty. `is_new` is cleared if an equal item may be there.
    pub(super) fn insert_ordered(
        &mut self,
        op: OpId,
        piece: Val<'h>,
        item: Val<'h>,
        is_new: &mut bool,
    ) -> Val<'h> {
        let fields = piece.r().fields();
        if is_branch(piece.r()) {
            let order = self.order(item.r(), fields[PIVOT].r());
            *is_new &= order.is_ne();
            let side = if order.is_lt() { LEFT } else { RIGHT };
            return self.change_side(op, piece, side, |machine, side| {
                machine.insert_ordered(op, side, item, is_new)
            });
        }
        let index = bisect(fields, |other| self.order(other, item.r()).is_le());
        *is_new = *is_new && (index == 0 || !self.ties(fields[index - 1].r(), item.r()));
        self.insert_into_leaf(op, piece, index, item)
    }

    /// Adds an item before or after the items of a piece that is not empty.
    pub(super) fn insert_at_end(
        &mut self,
        op: OpId,
        piece: Val<'h>,
        item: Val<'h>,
        front: bool,
    ) -> Val<'h> {
        if is_branch(piece.r()) {
            let side = if front { LEFT } else { RIGHT };
            return self.change_side(op, piece, side, |machine, side| {
                machine.insert_at_end(op, side, item, front)
            });
        }
        let index = if front { 0 } else { width(piece.r()) };
        self.insert_into_leaf(op, piece, index, item)
    }

    /// A piece without the items in `range`.
    pub(super) fn cut(&mut self, op: OpId, piece: Val<'h>, range: Range<usize>) -> Val<'h> {
        if range.is_empty() {
            return piece;
        }
        if range.len() >= width(piece.r()) {
            self.release(piece);
            return Val::NONE;
        }
        if !is_branch(piece.r()) {
            let leaf = self.splice(piece, range, None);
            return self.resort(op, leaf);
        }
        let middle = width(piece.r().fields()[LEFT].r());
        let (before, after) = (
            range.start..range.end.min(middle),
            range.start.saturating_sub(middle)..range.end.saturating_sub(middle),
        );
        if before.is_empty() || after.is_empty() {
            let (side, range) = if before.is_empty() {
                (RIGHT, after)
            } else {
                (LEFT, before)
            };
            return self.change_side(op, piece, side, |machine, side| {
                machine.cut(op, side, range)
            });
        }
        let (left, right) = self.sides(piece);
        let (left, right) = (self.cut(op, left, before), self.cut(op, right, after));
        self.concat(op, left, right)
    }
}

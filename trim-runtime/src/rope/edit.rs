//! Changing one entry. As a rule that alters no branch's height, so one pass from the top will do.

use super::LEAF;
use super::balance::Editor;
use super::branch::{Branch, SHAPE, SPLIT, Side};
use super::entry::{is_repeat, repeated};
use super::read::{leaf_at, width};
use crate::heap::{Marks, Val};

/// A leaf inside a tree that shrinks below this width is offered to its neighbour.
const SPARSE: usize = 4;

/// The leaf of a piece that has been made ready for a change, and a position in it.
struct Spot<'a, 'h> {
    leaf: &'a mut Val<'h>,
    index: usize,
}

impl<'h> Editor<'_, 'h> {
    /// Makes the path to `position` unshared, and records that it gets `growth` more entries.
    #[inline(always)]
    fn descend<'p>(
        &mut self,
        mut piece: &'p mut Val<'h>,
        mut position: usize,
        growth: isize,
        marks: Marks,
    ) -> Spot<'p, 'h> {
        while let Some(Branch {
            mut shape, split, ..
        }) = Branch::of(piece.r())
        {
            let fields = self.heap.edit(piece, marks, 0);
            shape.width = shape.width.wrapping_add_signed(growth);
            fields[SHAPE] = shape.to_field();
            if position < split {
                fields[SPLIT] = Val::int(split as i64 + growth as i64);
                piece = &mut fields[Side::Left as usize];
            } else {
                position -= split;
                piece = &mut fields[Side::Right as usize];
            }
        }
        Spot {
            leaf: piece,
            index: position,
        }
    }

    /// Adds an entry before the one at `position`, or at the end, of a piece that is not empty.
    #[inline(always)]
    pub(crate) fn insert(&mut self, piece: Val<'h>, position: usize, entry: Val<'h>) -> Val<'h> {
        if piece.r().has_mark(Marks::BRANCH) || piece.r().fields().len() == LEAF {
            return self.insert_in_tree(piece, position, entry);
        }
        self.insert_in_leaf(piece, position, entry)
    }

    #[inline(always)]
    fn insert_in_leaf(&mut self, leaf: Val<'h>, index: usize, entry: Val<'h>) -> Val<'h> {
        let is_repeat = is_repeat(entry.r());
        let leaf = self.heap.splice(leaf, index..index, Some(entry));
        if is_repeat {
            leaf.r().mark(Marks::REPEATS);
        }
        leaf
    }

    #[inline(never)]
    fn insert_in_tree(&mut self, mut piece: Val<'h>, position: usize, entry: Val<'h>) -> Val<'h> {
        if position == 0 {
            piece = self.with_finger(piece, Side::Left);
        } else if position == width(piece.r()) {
            piece = self.with_finger(piece, Side::Right);
        }
        // Between two leaves the entry joins the earlier one, so that no pivot changes.
        let neighbour = position.saturating_sub(1);
        if is_repeat(entry.r()) || leaf_at(piece.r(), neighbour).entries.len() == LEAF {
            return self.insert_and_balance(piece, position, entry);
        }
        let spot = self.descend(&mut piece, neighbour, 1, Marks::default());
        let index = spot.index + (position - neighbour);
        *spot.leaf = self.insert_in_leaf(spot.leaf.take(), index, entry);
        piece
    }

    fn insert_and_balance(&mut self, piece: Val<'h>, position: usize, entry: Val<'h>) -> Val<'h> {
        match Branch::of(piece.r()).map(|branch| branch.split) {
            Some(split) if position <= split => {
                self.change_side(piece, Side::Left, |editor, side| {
                    editor.insert_and_balance(side, position, entry)
                })
            }
            Some(split) => self.change_side(piece, Side::Right, |editor, side| {
                editor.insert_and_balance(side, position - split, entry)
            }),
            None => {
                let leaf = self.insert_in_leaf(piece, position, entry);
                self.split_if_overfull(leaf)
            }
        }
    }

    fn split_if_overfull(&mut self, leaf: Val<'h>) -> Val<'h> {
        if leaf.r().fields().len() <= LEAF {
            return leaf;
        }
        let entries: [Val<'h>; LEAF + 1] = self.heap.open(leaf);
        self.piece(LEAF + 1, &mut entries.into_iter())
    }

    /// A piece of several entries without the one at `position`.
    #[inline(always)]
    pub(crate) fn remove(&mut self, piece: Val<'h>, position: usize) -> Val<'h> {
        if piece.r().has_mark(Marks::BRANCH) {
            return self.remove_from_tree(piece, position);
        }
        self.heap.splice(piece, position..position + 1, None)
    }

    #[inline(never)]
    fn remove_from_tree(&mut self, mut piece: Val<'h>, position: usize) -> Val<'h> {
        let mut narrowest = 1;
        if position == 0 {
            piece = self.with_finger(piece, Side::Left);
        } else if position + 1 == width(piece.r()) {
            piece = self.with_finger(piece, Side::Right);
        } else {
            narrowest = SPARSE;
        }
        let leaf = leaf_at(piece.r(), position);
        let is_pivot = self.is_ordered && position > 0 && position == leaf.start;
        if is_pivot || leaf.entries.len() <= narrowest {
            return self.cut(piece, position..position + 1);
        }
        let Spot { leaf, index } = self.descend(&mut piece, position, -1, Marks::default());
        *leaf = self.heap.splice(leaf.take(), index..index + 1, None);
        piece
    }

    /// Gives the item at `position` another multiplicity, of one or more.
    #[inline(always)]
    pub(crate) fn set_multiplicity(&mut self, piece: &mut Val<'h>, position: usize, times: usize) {
        let Spot { leaf, index } = self.descend(piece, position, 0, Marks::REPEATS);
        let entry = &mut self.heap.edit(leaf, Marks::REPEATS, 0)[index];
        *entry = repeated(self.heap, entry.take(), times);
    }

    /// Exchanges the entry at `position`, which is no pivot, for one that is not repeated.
    #[inline]
    pub(crate) fn replace(
        &mut self,
        piece: &mut Val<'h>,
        position: usize,
        new: Val<'h>,
    ) -> Val<'h> {
        let Spot { leaf, index } = self.descend(piece, position, 0, Marks::default());
        std::mem::replace(&mut self.heap.edit(leaf, Marks::default(), 0)[index], new)
    }
}

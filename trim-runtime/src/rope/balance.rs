//! Putting pieces together and taking them apart, so that branches keep their forms.

use std::ops::Range;

use super::LEAF;
use super::branch::{Branch, Form, PIVOT, SHAPE, SPLIT, Shape, Side};
use super::entry::{is_repeat, item_of};
use super::read::{entry_at, width};
use crate::heap::{Heap, Marks, Ref, Val};

/// In a lower tree, a finger would save nothing.
const FINGER_HEIGHT: usize = 2;

/// Changes the pieces of one operator.
pub(crate) struct Editor<'a, 'h> {
    pub(crate) heap: &'a mut Heap<'h>,
    /// The tag of the operator's cells.
    pub(crate) tag: u16,
    /// Whether the items are in order, so that branches need pivots.
    pub(crate) is_ordered: bool,
}

struct Sides<'h> {
    left: Val<'h>,
    right: Val<'h>,
}

fn shape(piece: &Val<'_>) -> Shape {
    Shape::of(piece.r())
}

/// Whether two pieces may be the sides of a branch of this form.
fn fits(form: Form, left: Shape, right: Shape) -> bool {
    let is_proper = match form {
        Form::Balanced => left.height.abs_diff(right.height) <= 1,
        Form::FrontFinger => left.height == 0,
        Form::BackFinger => right.height == 0,
    };
    is_proper && left.width > 0 && right.width > 0 && left.width + right.width > LEAF * 2 / 3
}

fn shape_above(form: Form, left: Shape, right: Shape) -> Shape {
    Shape {
        width: left.width + right.width,
        height: left.height.max(right.height) + 1,
        form,
    }
}

impl<'h> Editor<'_, 'h> {
    /// The leaf of `count` entries, 1 to [`LEAF`].
    #[inline]
    pub(crate) fn leaf(&mut self, count: usize, entries: impl Iterator<Item = Val<'h>>) -> Val<'h> {
        let mut has_repeats = false;
        let entries = entries.inspect(|entry| has_repeats |= is_repeat(entry.r()));
        let leaf = self.heap.cell_of(self.tag, 0, count, entries);
        if has_repeats {
            leaf.r().mark(Marks::REPEATS);
        }
        leaf
    }

    /// The piece of the next `count` entries.
    pub(crate) fn piece(
        &mut self,
        count: usize,
        entries: &mut impl Iterator<Item = Val<'h>>,
    ) -> Val<'h> {
        match count {
            0 => Val::NONE,
            1..=LEAF => self.leaf(count, entries),
            _ => {
                let left = self.piece(count - count / 2, entries);
                let right = self.piece(count / 2, entries);
                self.balance(left, right)
            }
        }
    }

    fn sides(&mut self, branch: Val<'h>) -> Sides<'h> {
        let [_, _, left, right, pivot] = self.heap.open(branch);
        self.heap.release(pivot);
        Sides { left, right }
    }

    fn pivot(&self, right: Ref<'_, 'h>) -> Val<'h> {
        if self.is_ordered {
            item_of(entry_at(right, 0)).dup()
        } else {
            Val::NONE
        }
    }

    fn branch(&mut self, form: Form, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let own_shape = shape_above(form, shape(&left), shape(&right)).to_field();
        let split = Val::int(width(left.r()) as i64);
        let pivot = self.pivot(right.r());
        let has_repeats = left.r().has_mark(Marks::REPEATS) || right.r().has_mark(Marks::REPEATS);
        let fields = [own_shape, split, left, right, pivot];
        let branch = self.heap.spare().fill(self.tag, fields);
        branch.r().mark(if has_repeats {
            Marks::LAYOUT
        } else {
            Marks::BRANCH
        });
        branch
    }

    /// Joins two balanced pieces whose heights differ by two at most.
    fn balance(&mut self, mut left: Val<'h>, mut right: Val<'h>) -> Val<'h> {
        let height = |piece: &Val<'h>| shape(piece).height;
        if height(&left) > height(&right) + 1 {
            let tall = self.sides(left);
            if height(&tall.right) > height(&tall.left) {
                let inner = self.sides(tall.right);
                left = self.branch(Form::Balanced, tall.left, inner.left);
                right = self.branch(Form::Balanced, inner.right, right);
            } else {
                left = tall.left;
                right = self.branch(Form::Balanced, tall.right, right);
            }
        } else if height(&right) > height(&left) + 1 {
            let tall = self.sides(right);
            if height(&tall.left) > height(&tall.right) {
                let inner = self.sides(tall.left);
                left = self.branch(Form::Balanced, left, inner.left);
                right = self.branch(Form::Balanced, inner.right, tall.right);
            } else {
                left = self.branch(Form::Balanced, left, tall.left);
                right = tall.right;
            }
        }
        self.branch(Form::Balanced, left, right)
    }

    /// The entries of one piece followed by those of another, as a balanced piece.
    pub(crate) fn concat(&mut self, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let left = self.without_fingers(left);
        let right = self.without_fingers(right);
        let (first, second) = (shape(&left), shape(&right));
        // A short leaf goes all the way down, to merge with its neighbour.
        let sinks_into = |own: Shape, other: Shape| {
            other.height > own.height + 1 || other.height > 0 && own.width < LEAF / 2
        };
        if first.width == 0 {
            right
        } else if second.width == 0 {
            left
        } else if first.width + second.width <= LEAF {
            self.merge_into_leaf(left, right)
        } else if sinks_into(second, first) {
            self.change_side(left, Side::Right, |editor, side| editor.concat(side, right))
        } else if sinks_into(first, second) {
            self.change_side(right, Side::Left, |editor, side| editor.concat(left, side))
        } else {
            self.branch(Form::Balanced, left, right)
        }
    }

    fn merge_into_leaf(&mut self, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let mut entries = [const { Val::NONE }; LEAF];
        let mut count = 0;
        self.spill_into(left, &mut entries, &mut count);
        self.spill_into(right, &mut entries, &mut count);
        self.leaf(count, entries.into_iter())
    }

    fn spill_into(&mut self, piece: Val<'h>, entries: &mut [Val<'h>; LEAF], count: &mut usize) {
        if Branch::of(piece.r()).is_some() {
            let Sides { left, right } = self.sides(piece);
            self.spill_into(left, entries, count);
            return self.spill_into(right, entries, count);
        }
        self.heap.drain(piece, |entry| {
            entries[*count] = entry;
            *count += 1;
        });
    }

    #[inline]
    fn without_fingers(&mut self, piece: Val<'h>) -> Val<'h> {
        if shape(&piece).form == Form::Balanced {
            return piece;
        }
        let Sides { left, right } = self.sides(piece);
        self.concat(left, right)
    }

    /// A branch after a change of one side, which must leave a balanced side balanced.
    #[inline]
    pub(super) fn change_side(
        &mut self,
        mut branch: Val<'h>,
        side: Side,
        change: impl FnOnce(&mut Self, Val<'h>) -> Val<'h>,
    ) -> Val<'h> {
        let form = shape(&branch).form;
        let fields = self.heap.edit(&mut branch, Marks::default(), 0);
        let changed = &mut fields[side as usize];
        *changed = change(self, changed.take());
        self.mend(branch, form, side)
    }

    /// Brings a branch up to date after one of its sides has been replaced.
    fn mend(&mut self, mut branch: Val<'h>, form: Form, side: Side) -> Val<'h> {
        let fields = self.heap.fields_mut(&mut branch);
        let left = shape(&fields[Side::Left as usize]);
        let right = shape(&fields[Side::Right as usize]);
        if !fits(form, left, right) {
            let Sides { left, right } = self.sides(branch);
            return self.rejoin(form, left, right);
        }
        fields[SHAPE] = shape_above(form, left, right).to_field();
        fields[SPLIT] = Val::int(left.width as i64);
        if side == Side::Right && self.is_ordered {
            let pivot = self.pivot(fields[Side::Right as usize].r());
            self.heap
                .release(std::mem::replace(&mut fields[PIVOT], pivot));
        }
        if fields[side as usize].r().has_mark(Marks::REPEATS) {
            branch.r().mark(Marks::REPEATS);
        }
        branch
    }

    /// Joins what have been the sides of a branch of this form.
    fn rejoin(&mut self, form: Form, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let (first, second) = (shape(&left), shape(&right));
        if fits(form, first, second) {
            return self.branch(form, left, right);
        }
        match form {
            _ if first.width == 0 => right,
            _ if second.width == 0 => left,
            _ if first.width + second.width <= LEAF => self.merge_into_leaf(left, right),
            Form::Balanced if first.height.abs_diff(second.height) == 2 => {
                self.balance(left, right)
            }
            Form::Balanced => self.concat(left, right),
            // The finger has split. Its outer half stays, so the next change there is cheap again.
            Form::FrontFinger => {
                let finger = self.sides(left);
                let rest = if second.form == Form::BackFinger {
                    self.change_side(right, Side::Left, |editor, middle| {
                        editor.concat(finger.right, middle)
                    })
                } else {
                    self.concat(finger.right, right)
                };
                self.rejoin(form, finger.left, rest)
            }
            Form::BackFinger => {
                let finger = self.sides(right);
                let rest = self.concat(left, finger.left);
                self.rejoin(form, rest, finger.right)
            }
        }
    }

    /// The same entries, with the leaf at one end near the top.
    #[inline(always)]
    pub(super) fn with_finger(&mut self, piece: Val<'h>, end: Side) -> Val<'h> {
        let Some(branch) = Branch::of(piece.r()) else {
            return piece;
        };
        let is_near = match (end, branch.shape.form) {
            (Side::Left, Form::FrontFinger) | (Side::Right, Form::BackFinger) => true,
            (Side::Right, Form::FrontFinger) => Shape::of(branch.right).form == Form::BackFinger,
            _ => false,
        };
        if is_near || branch.shape.height < FINGER_HEIGHT {
            return piece;
        }
        self.pull_finger(piece, end)
    }

    #[inline(never)]
    fn pull_finger(&mut self, piece: Val<'h>, end: Side) -> Val<'h> {
        if shape(&piece).form == Form::FrontFinger {
            return self.change_side(piece, Side::Right, |editor, rest| {
                editor.with_finger(rest, end)
            });
        }
        let mut finger = Val::NONE;
        let rest = self.take_end_leaf(piece, end, &mut finger);
        match end {
            Side::Left => self.rejoin(Form::FrontFinger, finger, rest),
            Side::Right => self.rejoin(Form::BackFinger, rest, finger),
        }
    }

    fn take_end_leaf(&mut self, piece: Val<'h>, end: Side, leaf: &mut Val<'h>) -> Val<'h> {
        if Branch::of(piece.r()).is_none() {
            *leaf = piece;
            return Val::NONE;
        }
        self.change_side(piece, end, |editor, side| {
            editor.take_end_leaf(side, end, leaf)
        })
    }

    /// A piece without the entries in `range`.
    pub(crate) fn cut(&mut self, piece: Val<'h>, range: Range<usize>) -> Val<'h> {
        if range.is_empty() {
            return piece;
        }
        if range.len() >= width(piece.r()) {
            self.heap.release(piece);
            return Val::NONE;
        }
        let Some(Branch { split, shape, .. }) = Branch::of(piece.r()) else {
            return self.heap.splice(piece, range, None);
        };
        let in_left = range.start..range.end.min(split);
        let in_right = range.start.saturating_sub(split)..range.end.saturating_sub(split);
        if in_right.is_empty() {
            return self.change_side(piece, Side::Left, |editor, side| editor.cut(side, in_left));
        }
        if in_left.is_empty() {
            return self.change_side(piece, Side::Right, |editor, side| {
                editor.cut(side, in_right)
            });
        }
        let sides = self.sides(piece);
        let left = self.cut(sides.left, in_left);
        let right = self.cut(sides.right, in_right);
        self.rejoin(shape.form, left, right)
    }
}

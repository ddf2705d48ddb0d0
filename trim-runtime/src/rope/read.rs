//! Reading pieces.

use std::cmp::Ordering;

use trim_core::signature::OpId;

use super::branch::{Branch, Shape};
use super::entry::{item_of, multiplicity};
use crate::heap::{Marks, Ref, Val, rarely};

/// The number of entries in a piece.
#[inline(always)]
pub(crate) fn width(piece: Ref<'_, '_>) -> usize {
    Shape::of(piece).width
}

/// The number of items in a piece, with their multiplicities.
#[inline]
pub(crate) fn total(piece: Ref<'_, '_>) -> usize {
    if piece.has_mark(Marks::REPEATS) {
        total_with_repeats(piece)
    } else {
        width(piece)
    }
}

fn total_with_repeats(piece: Ref<'_, '_>) -> usize {
    let sum = match Branch::of(piece) {
        Some(branch) => total(branch.left) + total(branch.right),
        None => piece.fields().iter().map(Val::r).map(multiplicity).sum(),
    };
    if sum == width(piece) {
        piece.unmark(Marks::REPEATS);
    }
    sum
}

/// A leaf, and the position of its first entry in some piece.
#[derive(Clone, Copy)]
pub(crate) struct Leaf<'a, 'h> {
    pub(crate) entries: &'a [Val<'h>],
    pub(crate) start: usize,
}

/// The leaf that holds `position`; the last one for a position past the end.
#[inline(always)]
pub(crate) fn leaf_at<'a, 'h>(mut piece: Ref<'a, 'h>, position: usize) -> Leaf<'a, 'h> {
    let mut start = 0;
    while let Some(branch) = Branch::of(piece) {
        if position - start < branch.split {
            piece = branch.left;
        } else {
            start += branch.split;
            piece = branch.right;
        }
    }
    Leaf {
        entries: piece.fields(),
        start,
    }
}

#[inline(always)]
pub(crate) fn entry_at<'a, 'h>(piece: Ref<'a, 'h>, position: usize) -> Ref<'a, 'h> {
    let leaf = leaf_at(piece, position);
    leaf.entries[position - leaf.start].r()
}

/// The entries of a piece from `position` to the end of their leaf.
#[inline(always)]
pub(crate) fn run_from<'a, 'h>(piece: Ref<'a, 'h>, position: usize) -> &'a [Val<'h>] {
    let leaf = leaf_at(piece, position);
    &leaf.entries[position - leaf.start..]
}

/// How many leading entries of two pieces are the same words.
pub(crate) fn common_prefix<'h>(a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> usize {
    let end = width(a).min(width(b));
    let mut position = 0;
    while position < end {
        let (xs, ys) = (run_from(a, position), run_from(b, position));
        if !std::ptr::eq(xs, ys)
            && let Some(offset) =
                (xs.iter().zip(ys)).position(|(x, y)| x.r().word() != y.r().word())
        {
            return position + offset;
        }
        position += xs.len().min(ys.len());
    }
    end
}

/// Bisects an ordered piece, as `slice::binary_search_by` does a slice.
#[inline(always)]
pub(crate) fn search<'a, 'h>(
    mut piece: Ref<'a, 'h>,
    compare: impl Fn(Ref<'a, 'h>) -> Ordering,
) -> Result<usize, usize> {
    let mut start = 0;
    while let Some(branch) = Branch::of(piece) {
        match compare(branch.pivot) {
            Ordering::Greater => piece = branch.left,
            Ordering::Equal => return Ok(start + branch.split),
            Ordering::Less => {
                start += branch.split;
                piece = branch.right;
            }
        }
    }
    let entries = piece.fields();
    let (mut low, mut high) = (0, entries.len());
    while low < high {
        let middle = low + (high - low) / 2;
        match compare(item_of(entries[middle].r())) {
            Ordering::Greater => high = middle,
            Ordering::Equal => return Ok(start + middle),
            Ordering::Less => low = middle + 1,
        }
    }
    Err(start + low)
}

/// Reads a collection by position, in constant time while the positions are close together.
#[derive(Clone, Copy)]
pub struct Cursor<'a, 'h> {
    whole: Ref<'a, 'h>,
    /// The last leaf that was read. It is empty if the collection is no cell of its operator.
    leaf: Leaf<'a, 'h>,
    width: usize,
}

impl<'a, 'h> Cursor<'a, 'h> {
    /// A cursor over a collection of `op`, which may also be one item or no term.
    #[inline(always)]
    pub(crate) fn new(op: OpId, whole: Ref<'a, 'h>) -> Self {
        Self::near(op, whole, 0)
    }

    /// The same, ready to read at `position`.
    #[inline(always)]
    pub fn near(op: OpId, whole: Ref<'a, 'h>, position: usize) -> Self {
        if whole.is_cell_of(op) {
            return Self {
                whole,
                leaf: leaf_at(whole, position),
                width: width(whole),
            };
        }
        Self {
            whole,
            leaf: Leaf {
                entries: &[],
                start: 0,
            },
            width: usize::from(!whole.is_none()),
        }
    }

    /// The item of a sequence at `position`, which it has.
    #[inline(always)]
    pub fn read(&mut self, position: usize) -> Ref<'a, 'h> {
        self.entry(position).expect("the length has been checked")
    }

    /// The item at `position`, unless that is past the end.
    #[inline(always)]
    pub fn item(&mut self, position: usize) -> Option<Ref<'a, 'h>> {
        self.entry(position).map(item_of)
    }

    #[inline(always)]
    pub(crate) fn entry(&mut self, position: usize) -> Option<Ref<'a, 'h>> {
        let offset = position.wrapping_sub(self.leaf.start);
        if let Some(entry) = self.leaf.entries.get(offset) {
            return Some(entry.r());
        }
        if position >= self.width {
            return None;
        }
        if self.leaf.entries.is_empty() {
            return Some(self.whole);
        }
        rarely();
        self.leaf = leaf_at(self.whole, position);
        Some(self.leaf.entries[position - self.leaf.start].r())
    }
}

/// The entries of a collection, in order.
#[derive(Clone)]
pub(crate) struct Entries<'a, 'h> {
    cursor: Cursor<'a, 'h>,
    position: usize,
}

impl<'a, 'h> Entries<'a, 'h> {
    #[inline(always)]
    pub(crate) fn new(op: OpId, whole: Ref<'a, 'h>) -> Self {
        Self {
            cursor: Cursor::new(op, whole),
            position: 0,
        }
    }

    /// The entries from `position` on.
    #[inline(always)]
    pub(crate) fn starting_at(op: OpId, whole: Ref<'a, 'h>, position: usize) -> Self {
        Self {
            cursor: Cursor::new(op, whole),
            position,
        }
    }
}

impl<'a, 'h> Iterator for Entries<'a, 'h> {
    type Item = Ref<'a, 'h>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let entry = self.cursor.entry(self.position)?;
        self.position += 1;
        Some(entry)
    }
}

/// The items of a collection, each as often as it occurs.
pub(crate) struct Items<'a, 'h> {
    entries: Entries<'a, 'h>,
    current: Ref<'a, 'h>,
    copies_left: usize,
}

impl<'a, 'h> Items<'a, 'h> {
    #[inline(always)]
    pub(crate) fn new(op: OpId, whole: Ref<'a, 'h>) -> Self {
        Self {
            entries: Entries::new(op, whole),
            current: whole,
            copies_left: 0,
        }
    }
}

impl<'a, 'h> Iterator for Items<'a, 'h> {
    type Item = Ref<'a, 'h>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.copies_left == 0 {
            let entry = self.entries.next()?;
            self.current = item_of(entry);
            self.copies_left = multiplicity(entry);
        }
        self.copies_left -= 1;
        Some(self.current)
    }
}

/// The item at `index` of a piece, where each counts as often as it occurs.
pub(crate) fn item_at<'a, 'h>(piece: Ref<'a, 'h>, mut index: usize) -> Ref<'a, 'h> {
    if !piece.has_mark(Marks::REPEATS) {
        return entry_at(piece, index);
    }
    for entry in Entries::new(piece.op(), piece) {
        match index.checked_sub(multiplicity(entry)) {
            Some(later) => index = later,
            None => return item_of(entry),
        }
    }
    panic!("a collection has no item at this index")
}

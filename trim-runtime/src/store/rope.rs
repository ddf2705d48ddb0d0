//! Reading the arguments of an associative operator.

use crate::heap::{Ref, Val, constant_tag, tower_word};
use trim_core::signature::OpId;

pub(crate) const LEAF: usize = 24;
pub(crate) const MAX_LEN: usize = u32::MAX as usize;
pub(crate) const LEFT: usize = 1;
pub(crate) const RIGHT: usize = 2;
pub(crate) const PIVOT: usize = 3;

/// The number of items and the height of a piece.
#[inline(always)]
pub(crate) fn shape(piece: Ref<'_, '_>) -> (usize, usize) {
    match piece.fields() {
        [shape, ..] if shape.r().tag() == constant_tag(OpId::BRANCH.0) => (
            (shape.r().payload() >> 8) as usize,
            shape.r().payload() as usize & 0xff,
        ),
        fields => (fields.len(), 0),
    }
}

pub(crate) fn shape_word<'h>(width: usize, height: usize) -> Val<'h> {
    Val::immediate(tower_word(
        constant_tag(OpId::BRANCH.0),
        (width as u64) << 8 | height as u64,
    ))
}

#[inline(always)]
pub(crate) fn is_branch(piece: Ref<'_, '_>) -> bool {
    shape(piece).1 > 0
}

/// The number of arguments of any cell.
#[inline(always)]
pub(crate) fn width(piece: Ref<'_, '_>) -> usize {
    shape(piece).0
}

/// An argument of any cell.
#[inline(always)]
pub(crate) fn at<'a, 'h>(mut piece: Ref<'a, 'h>, mut index: usize) -> Ref<'a, 'h> {
    while is_branch(piece) {
        let [_, left, right, _] = piece.args();
        piece = if index < width(left) {
            left
        } else {
            (index -= width(left), right).1
        };
    }
    piece.fields()[index].r()
}

/// The number of items in a term seen as a collection of `op`: none if there is no term, one if `op` is not on top.
#[inline(always)]
pub fn len(op: OpId, term: Ref<'_, '_>) -> usize {
    if term.is_cell_of(op) {
        width(term)
    } else {
        usize::from(!term.is_none())
    }
}

/// One of those items.
#[inline(always)]
pub fn item<'a, 'h>(op: OpId, term: Ref<'a, 'h>, index: usize) -> Ref<'a, 'h> {
    if term.is_cell_of(op) {
        at(term, index)
    } else {
        term
    }
}

/// `slice::partition_point`, but sure to be inlined with its test.
#[inline(always)]
pub(crate) fn bisect<'h>(items: &[Val<'h>], before: impl Fn(Ref<'_, 'h>) -> bool) -> usize {
    let (mut low, mut high) = (0, items.len());
    while low < high {
        let middle = (low + high) / 2;
        (low, high) = if before(items[middle].r()) {
            (middle + 1, high)
        } else {
            (low, middle)
        };
    }
    low
}

/// All of those items.
pub(crate) fn items<'a, 'h>(op: OpId, term: Ref<'a, 'h>) -> impl Iterator<Item = Ref<'a, 'h>> {
    let (total, mut next, mut leaf): (_, _, &[Val<'h>]) = (len(op, term), 0, &[]);
    std::iter::from_fn(move || {
        if leaf.is_empty() {
            if next == total {
                return None;
            }
            if !term.is_cell_of(op) {
                next = total;
                return Some(term);
            }
            let (mut piece, mut index) = (term, next);
            while is_branch(piece) {
                let [_, left, right, _] = piece.args();
                piece = if index < width(left) {
                    left
                } else {
                    (index -= width(left), right).1
                };
            }
            leaf = piece.fields();
            next += leaf.len();
        }
        leaf.split_off_first().map(Val::r)
    })
}

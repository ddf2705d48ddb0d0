//! Collections whose operator is not commutative. Either end takes constant time to change.

use std::ops::Range;

use trim_core::signature::OpId;

use super::{admit, from_piece, joined_sort, keep_sort, view_of_argument, width, with_sort};
use crate::heap::{Marks, Ref, Val, cell_tag};
use crate::rope::{self, Cursor, Editor};
use crate::store::Store;

/// So few items are added to a tree or taken from it one by one, which leaves its fingers in place.
const FEW: usize = 6;

#[inline(always)]
fn editor<'a, 'h>(store: &'a mut Store<'h>, op: OpId) -> Editor<'a, 'h> {
    super::editor(store, op, false)
}

/// The item at `position`.
#[inline(always)]
pub fn item<'a, 'h>(op: OpId, list: Ref<'a, 'h>, position: usize) -> Ref<'a, 'h> {
    super::entry(op, list, position)
}

/// The items of one sequence followed by those of another.
#[inline(always)]
pub fn concat<'h>(store: &mut Store<'h>, op: OpId, left: Val<'h>, right: Val<'h>) -> Val<'h> {
    if left.r().is_none() {
        return right;
    }
    if right.r().is_none() {
        return left;
    }
    match (left.r().is_cell_of(op), right.r().is_cell_of(op)) {
        (false, false) => store.spare().fill(cell_tag(op.0), [left, right]),
        (false, true) => push_front(store, op, left, right),
        (true, false) => push_back(store, op, left, right),
        (true, true) => concat_pieces(store, op, left, right),
    }
}

#[inline(never)]
fn push_front<'h>(store: &mut Store<'h>, op: OpId, item: Val<'h>, list: Val<'h>) -> Val<'h> {
    let sort = joined_sort(store, op, [item.r(), list.r()]);
    with_sort(editor(store, op).insert(list, 0, item), sort)
}

#[inline(never)]
fn push_back<'h>(store: &mut Store<'h>, op: OpId, list: Val<'h>, item: Val<'h>) -> Val<'h> {
    let sort = joined_sort(store, op, [list.r(), item.r()]);
    let end = rope::width(list.r());
    with_sort(editor(store, op).insert(list, end, item), sort)
}

#[inline(never)]
fn concat_pieces<'h>(
    store: &mut Store<'h>,
    op: OpId,
    mut left: Val<'h>,
    mut right: Val<'h>,
) -> Val<'h> {
    let (before, after) = (rope::width(left.r()), rope::width(right.r()));
    if !admit(store, op, before + after) {
        store.release(right);
        return left;
    }
    if after <= FEW && left.r().has_mark(Marks::BRANCH) {
        for position in 0..after {
            left = push_back(store, op, left, item(op, right.r(), position).dup());
        }
        store.release(right);
        return left;
    }
    if before <= FEW && right.r().has_mark(Marks::BRANCH) {
        for position in (0..before).rev() {
            right = push_front(store, op, item(op, left.r(), position).dup(), right);
        }
        store.release(left);
        return right;
    }
    let sort = joined_sort(store, op, [left.r(), right.r()]);
    with_sort(editor(store, op).concat(left, right), sort)
}

/// The items from `start` to `end`.
#[inline(always)]
pub fn run<'h>(
    store: &mut Store<'h>,
    op: OpId,
    list: Val<'h>,
    start: usize,
    end: usize,
) -> Val<'h> {
    let total = width(op, list.r());
    match (start, total - end) {
        (0, 0) => list,
        (1, 0) if total > 1 => remove(store, op, list, 0),
        (0, 1) if total > 1 => remove(store, op, list, end),
        _ => inner_run(store, op, list, start..end),
    }
}

#[inline(never)]
fn inner_run<'h>(
    store: &mut Store<'h>,
    op: OpId,
    mut list: Val<'h>,
    range: Range<usize>,
) -> Val<'h> {
    let total = width(op, list.r());
    if total - range.len() > FEW || range.len() <= rope::LEAF {
        return super::slice(store, op, list, range);
    }
    for last in (range.end..total).rev() {
        list = remove(store, op, list, last);
    }
    for _ in 0..range.start {
        list = remove(store, op, list, 0);
    }
    list
}

/// A sequence of several items without one of them.
#[inline(never)]
fn remove<'h>(store: &mut Store<'h>, op: OpId, list: Val<'h>, position: usize) -> Val<'h> {
    if list.r().fields().len() != 2 {
        let sort = list.r().cached_sort();
        let piece = editor(store, op).remove(list, position);
        keep_sort(store, op, piece.r(), sort);
        return from_piece(store, piece);
    }
    let mut items: [Val<'h>; 2] = store.open(list);
    store.release(items[position].take());
    items[1 - position].take()
}

/// A sequence with the collection `middle` in place of the items from `start` to `end`.
pub fn patch<'h>(
    store: &mut Store<'h>,
    op: OpId,
    mut list: Val<'h>,
    start: usize,
    end: usize,
    middle: Val<'h>,
) -> Val<'h> {
    let (total, added) = (width(op, list.r()), width(op, middle.r()));
    let removed = end - start;
    if removed.max(added) > FEW || total < removed + 2 {
        let before = run(store, op, list.r().dup(), 0, start);
        let after = run(store, op, list, end, total);
        let front = concat(store, op, before, middle);
        return concat(store, op, front, after);
    }
    for offset in 0..added {
        let new = item(op, middle.r(), offset).dup();
        if offset < removed {
            let old = editor(store, op).replace(&mut list, start + offset, new);
            store.release(old);
        } else {
            list = editor(store, op).insert(list, start + offset, new);
        }
    }
    store.release(middle);
    for _ in added..removed {
        list = remove(store, op, list, start + added);
    }
    list
}

/// Where the items of the term `part` end, if they stand at `start` and leave `reserve` or more.
pub fn follow<'h>(
    store: &Store<'h>,
    op: OpId,
    list: Ref<'_, 'h>,
    start: usize,
    part: Ref<'_, 'h>,
    reserve: usize,
) -> Option<usize> {
    let part = view_of_argument(store, op, part);
    let end = start + width(op, part);
    if end + reserve > width(op, list) || part.is_none() && !store.signature.op(op).collapses() {
        return None;
    }
    let mut cursor = Cursor::new(op, list);
    let mut expected = super::items(op, part).zip(start..);
    let is_there = |(item, position)| {
        cursor
            .item(position)
            .is_some_and(|own| store.equal(item, own))
    };
    expected.all(is_there).then_some(end)
}

//! Finding the items of a bag that occur more than once, or share their first argument.
//!
//! A piece that has none says so in its marks, and a change touches the marks on its path only. So
//! an equation like `E ; E = E` costs logarithmic time for each new item.

use trim_core::signature::OpId;

use super::bag::remove;
use super::{bag_of, entry, width};
use crate::heap::{Marks, Ref, Val};
use crate::rope::{self, Branch, Entries, item_of, multiplicity, repeated};
use crate::store::Store;

/// The first position, from `from` on, of an item that occurs more than once.
#[inline(always)]
pub fn next_repeated(op: OpId, bag: Ref<'_, '_>, from: usize) -> Option<usize> {
    if bag.is_cell_of(op) && bag.has_mark(Marks::REPEATS) {
        find_repeated(bag, from)
    } else {
        None
    }
}

fn find_repeated(piece: Ref<'_, '_>, from: usize) -> Option<usize> {
    if !piece.has_mark(Marks::REPEATS) || from >= rope::width(piece) {
        return None;
    }
    let found = if let Some(branch) = Branch::of(piece) {
        find_repeated(branch.left, from).or_else(|| {
            let later = find_repeated(branch.right, from.saturating_sub(branch.split))?;
            Some(branch.split + later)
        })
    } else {
        let entries = piece.fields();
        (from..entries.len()).find(|&position| multiplicity(entries[position].r()) > 1)
    };
    if found.is_none() && from == 0 {
        piece.unmark(Marks::REPEATS);
    }
    found
}

#[inline(always)]
fn share_key<'h>(store: &Store<'h>, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
    let (a, b) = (item_of(a), item_of(b));
    match (a.fields().first(), b.fields().first()) {
        (Some(x), Some(y)) => a.tag() == b.tag() && store.same(x.r(), y.r()),
        _ => false,
    }
}

/// The first position, from `from` on, of an item that may share its operator and its first
/// argument with another item.
#[inline]
pub fn next_sharing_key<'h>(
    store: &Store<'h>,
    op: OpId,
    bag: Ref<'_, 'h>,
    from: usize,
) -> Option<usize> {
    if !bag.is_cell_of(op) || bag.has_mark(Marks::KEYS_DIFFER) || from >= rope::width(bag) {
        return None;
    }
    let at = |position| rope::entry_at(bag, position);
    if from > 0 && share_key(store, at(from - 1), at(from)) {
        return Some(from);
    }
    find_sharing_key(store, bag, from)
}

/// The first such position whose partner is itself or the next one.
fn find_sharing_key<'h>(store: &Store<'h>, piece: Ref<'_, 'h>, from: usize) -> Option<usize> {
    if piece.has_mark(Marks::KEYS_DIFFER) || from >= rope::width(piece) {
        return None;
    }
    let found = if let Some(branch) = Branch::of(piece) {
        let last = branch.split - 1;
        let meet = || share_key(store, rope::entry_at(branch.left, last), branch.pivot);
        let in_right = || find_sharing_key(store, branch.right, from.saturating_sub(branch.split));
        find_sharing_key(store, branch.left, from)
            .or_else(|| (from <= last && meet()).then_some(last))
            .or_else(|| Some(branch.split + in_right()?))
    } else {
        let entries = piece.fields();
        (from..entries.len()).find(|&position| {
            let (own, next) = (entries[position].r(), entries.get(position + 1));
            multiplicity(own) > 1 || next.is_some_and(|next| share_key(store, own, next.r()))
        })
    };
    if found.is_none() && from == 0 {
        piece.mark(Marks::KEYS_DIFFER);
    }
    found
}

/// Matches `X op X` with as many pairs of equal items as there are, and leaves `kept` items, 0 or
/// 1, for each pair.
pub fn cancel_twins<'h>(store: &mut Store<'h>, op: OpId, mut bag: Val<'h>, kept: usize) -> Val<'h> {
    let cancelled = |times: usize| times / 2 * (2 - kept);
    let mut positions = std::iter::successors(next_repeated(op, bag.r(), 0), |&position| {
        next_repeated(op, bag.r(), position + 1)
    });
    // Past this many, one pass over the whole bag is quicker.
    let few = width(op, bag.r()) / 16 + 2;
    if positions.nth(few).is_none() {
        let mut from = 0;
        while let Some(position) = next_repeated(op, bag.r(), from) {
            let times = multiplicity(entry(op, bag.r(), position));
            bag = remove(store, op, bag, position, cancelled(times));
            from = position + usize::from(cancelled(times) < times);
        }
        return bag;
    }
    let mut survivors = std::mem::take(&mut store.entries);
    for entry in Entries::new(op, bag.r()) {
        let times = multiplicity(entry) - cancelled(multiplicity(entry));
        if times > 0 {
            survivors.push(repeated(store, item_of(entry).dup(), times));
        }
    }
    store.release(bag);
    let bag = bag_of(store, op, &mut survivors);
    store.entries = survivors;
    bag
}

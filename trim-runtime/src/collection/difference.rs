//! Sub-multisets of a bag: testing for one, taking one out, and halving.

use std::cmp::Ordering;

use trim_core::signature::OpId;

use super::bag::{copies, position, remove};
use super::{entry, from_argument, has_at_least, size, slice, view_of_argument, width};
use crate::heap::{Marks, Ref, Val};
use crate::rope::{Entries, item_of, multiplicity};
use crate::store::Store;

/// Whether `bag` has the items of the term `part`, and beside them `least` to `most` more.
#[inline(always)]
pub fn includes<'h>(
    store: &Store<'h>,
    op: OpId,
    bag: Ref<'_, 'h>,
    part: Ref<'_, 'h>,
    least: usize,
    most: usize,
) -> bool {
    let is_plain_leaf = |it: Ref<'_, 'h>| it.is_cell_of(op) && !it.has_mark(Marks::LAYOUT);
    if is_plain_leaf(bag) && is_plain_leaf(part) {
        let others = bag.fields().len().checked_sub(part.fields().len());
        return others.is_some_and(|others| (least..=most).contains(&others))
            && leaf_includes(store, bag.fields(), part.fields());
    }
    includes_in_general(store, op, bag, part, least, most)
}

#[inline(never)]
fn leaf_includes<'h>(store: &Store<'h>, mut items: &[Val<'h>], mut wanted: &[Val<'h>]) -> bool {
    while let Some((first, later)) = wanted.split_first() {
        if items.len() < wanted.len() {
            return false;
        }
        match store.order(items[0].r(), first.r()) {
            Ordering::Greater => return false,
            Ordering::Equal => wanted = later,
            Ordering::Less => {}
        }
        items = &items[1..];
    }
    true
}

#[inline(never)]
fn includes_in_general<'h>(
    store: &Store<'h>,
    op: OpId,
    bag: Ref<'_, 'h>,
    part: Ref<'_, 'h>,
    least: usize,
    most: usize,
) -> bool {
    let part = view_of_argument(store, op, part);
    let count = size(op, part);
    let is_there = |wanted| {
        position(store, op, bag, item_of(wanted))
            .is_some_and(|at| multiplicity(entry(op, bag, at)) >= multiplicity(wanted))
    };
    (count > 0 || store.signature.op(op).collapses())
        && has_at_least(op, bag, count + least)
        && (most == usize::MAX || !has_at_least(op, bag, count + most + 1))
        && Entries::new(op, part).all(is_there)
}

/// A bag without the items of the term `part`, which it [`includes`].
pub fn minus<'h>(store: &mut Store<'h>, op: OpId, mut bag: Val<'h>, part: Ref<'_, 'h>) -> Val<'h> {
    let part = from_argument(store, op, part.dup());
    for unwanted in Entries::new(op, part.r()) {
        let at = position(store, op, bag.r(), item_of(unwanted));
        let at = at.expect("the bag includes the part");
        bag = remove(store, op, bag, at, multiplicity(unwanted));
    }
    store.release(part);
    bag
}

/// Half the entries of a bag, or half the copies of its only entry. A lone item is in the half
/// that `takes_single`.
pub fn half<'h>(
    store: &mut Store<'h>,
    op: OpId,
    bag: Val<'h>,
    is_first: bool,
    takes_single: bool,
) -> Val<'h> {
    let entries = width(op, bag.r());
    if entries > 1 {
        let range = if is_first {
            0..entries / 2
        } else {
            entries / 2..entries
        };
        return slice(store, op, bag, range);
    }
    let times = match size(op, bag.r()) {
        1 => usize::from(takes_single),
        total if is_first => total / 2,
        total => total - total / 2,
    };
    let item = super::item(op, bag.r(), 0).dup();
    store.release(bag);
    copies(store, op, item, times)
}

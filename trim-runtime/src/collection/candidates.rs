//! Where the items that a pick may choose are. In a bag without thunks they stand side by side.

use std::cmp::Ordering;

use trim_core::signature::OpId;

use super::entry;
use crate::heap::{Marks, Ref, cell_tag};
use crate::rope::{self, item_of, multiplicity};
use crate::store::Store;

/// In a bag of so few items, reading their tags beats bisection.
const FEW: usize = 8;

/// Whether `op`, whose terms are no towers, is on top of `term`.
#[inline(always)]
pub fn has_operator(term: Ref<'_, '_>, op: OpId) -> bool {
    term.tag() | cell_tag(0) == cell_tag(op.0)
}

/// Whether `top` is on top of `item`.
#[inline(always)]
pub fn has_top<'h>(store: &Store<'h>, item: Ref<'_, 'h>, top: OpId) -> bool {
    item.is_cell_of(top) || !item.is_cell() && store.top(item) == Some(top)
}

#[inline(always)]
fn order_by_top<'h>(store: &Store<'h>, item: Ref<'_, 'h>, top: OpId) -> Ordering {
    store
        .top(item)
        .map_or(Ordering::Greater, |own| own.cmp(&top))
}

/// The first position whose item does not come before what `compare` finds equal.
#[inline(always)]
fn lower_bound<'a, 'h>(piece: Ref<'a, 'h>, compare: impl Fn(Ref<'a, 'h>) -> Ordering) -> usize {
    let found = rope::search(
        piece,
        #[inline(always)]
        |item| compare(item).then(Ordering::Greater),
    );
    found.unwrap_or_else(|position| position)
}

/// Where the items with `top` on top start, if there are any.
#[inline(always)]
pub fn first_with_top<'h>(store: &Store<'h>, op: OpId, bag: Ref<'_, 'h>, top: OpId) -> usize {
    if !bag.is_cell_of(op) || has_top(store, item_of(rope::entry_at(bag, 0)), top) {
        return 0;
    }
    bisect_tops(store, bag, top)
}

#[inline(never)]
fn bisect_tops<'h>(store: &Store<'h>, piece: Ref<'_, 'h>, top: OpId) -> usize {
    let items = piece.fields();
    if items.len() <= FEW
        && !piece.has_mark(Marks::LAYOUT)
        && let Some(position) = items.iter().position(|it| has_top(store, it.r(), top))
    {
        return position;
    }
    lower_bound(piece, |item| order_by_top(store, item, top))
}

/// How many cells of a key are searched for a lazy operator. For a larger key, the bag is scanned.
const MAX_FIXED_CELLS: usize = 64;

/// Whether a term has no lazy operator. However the thunks in an item are evaluated, it stays on
/// the same side of such a term. A term of more than [`MAX_FIXED_CELLS`] does not count.
#[inline(always)]
fn is_fixed<'h>(store: &Store<'h>, term: Ref<'_, 'h>) -> bool {
    let mut budget = MAX_FIXED_CELLS;
    !term.is_cell() || is_fixed_within(store, term, &mut budget)
}

fn is_fixed_within<'h>(store: &Store<'h>, term: Ref<'_, 'h>, budget: &mut usize) -> bool {
    if term.is_thunk() {
        return false;
    }
    if term.fields().is_empty() {
        return true;
    }
    if term.op().index() >= OpId::RESERVED && !store.signature.layout(term.op()).eager {
        return false;
    }
    let Some(left) = budget.checked_sub(1) else {
        return false;
    };
    *budget = left;
    let mut fields = term.fields().iter();
    fields.all(|field| is_fixed_within(store, field.r(), budget))
}

#[inline(always)]
fn fixed_keys<'k, 'a, 'h>(store: &Store<'h>, keys: &'k [Ref<'a, 'h>]) -> &'k [Ref<'a, 'h>] {
    let count = keys.iter().take_while(|&&key| is_fixed(store, key)).count();
    &keys[..count]
}

/// [`has_keys`] for those leading keys that have no lazy operator.
#[inline]
pub fn has_fixed_keys<'h>(
    store: &Store<'h>,
    item: Ref<'_, 'h>,
    top: OpId,
    keys: &[Ref<'_, 'h>],
) -> bool {
    has_keys(store, item, top, fixed_keys(store, keys))
}

/// Where the items that [have these keys](has_fixed_keys) start, though items may hold thunks.
#[inline]
pub fn first_with_fixed_keys<'h>(
    store: &Store<'h>,
    op: OpId,
    bag: Ref<'_, 'h>,
    top: OpId,
    keys: &[Ref<'_, 'h>],
) -> usize {
    match fixed_keys(store, keys) {
        [] => first_with_top(store, op, bag, top),
        fixed => first_with_keys(store, op, bag, top, fixed),
    }
}

/// Whether `item` equals `wanted`, or that has a lazy operator.
#[inline]
pub fn is_like<'h>(store: &Store<'h>, item: Ref<'_, 'h>, wanted: Ref<'_, 'h>) -> bool {
    !is_fixed(store, wanted) || store.equal(item, wanted)
}

/// Where the items that are [like](is_like) `wanted` start, though items may hold thunks.
#[inline]
pub fn first_like<'h>(store: &Store<'h>, op: OpId, bag: Ref<'_, 'h>, wanted: Ref<'_, 'h>) -> usize {
    if !is_fixed(store, wanted) {
        return 0;
    }
    super::bag::position(store, op, bag, wanted).unwrap_or_else(|| super::width(op, bag))
}

/// Whether `item` is a cell of `top` whose arguments start with `keys`.
#[inline(always)]
pub fn has_keys<'h>(store: &Store<'h>, item: Ref<'_, 'h>, top: OpId, keys: &[Ref<'_, 'h>]) -> bool {
    let mut pairs = keys.iter().zip(item.fields());
    item.is_cell_of(top) && pairs.all(|(key, own)| store.same(*key, own.r()))
}

/// Where the items that [have these keys](has_keys) start, if there are any.
#[inline(always)]
pub fn first_with_keys<'h>(
    store: &Store<'h>,
    op: OpId,
    bag: Ref<'_, 'h>,
    top: OpId,
    keys: &[Ref<'_, 'h>],
) -> usize {
    if !bag.is_cell_of(op) {
        return 0;
    }
    let [key] = *keys else {
        return bisect_keys(store, bag, top, keys);
    };
    if bag.has_mark(Marks::LAYOUT) {
        return bisect_key(store, bag, top, key);
    }
    // In a short bag, comparing words beats ordering terms.
    let items = bag.fields();
    if key.is_cell() {
        let is_alike =
            |item: Ref<'_, 'h>| item.is_cell_of(top) && item.fields()[0].r().tag() == key.tag();
        if items.iter().any(|item| is_alike(item.r())) {
            return bisect_key(store, bag, top, key);
        }
        return items.len();
    }
    let is_it =
        |item: Ref<'_, 'h>| item.is_cell_of(top) && item.fields()[0].r().word() == key.word();
    let found = items.iter().position(|item| is_it(item.r()));
    found.unwrap_or(items.len())
}

#[inline(never)]
fn bisect_key<'h>(store: &Store<'h>, piece: Ref<'_, 'h>, top: OpId, key: Ref<'_, 'h>) -> usize {
    lower_bound(
        piece,
        #[inline(always)]
        |item| order_by_keys(store, item, top, &[key]),
    )
}

#[inline(never)]
fn bisect_keys<'h>(
    store: &Store<'h>,
    piece: Ref<'_, 'h>,
    top: OpId,
    keys: &[Ref<'_, 'h>],
) -> usize {
    lower_bound(
        piece,
        #[inline(always)]
        |item| order_by_keys(store, item, top, keys),
    )
}

#[inline(always)]
fn order_by_keys<'h>(
    store: &Store<'h>,
    item: Ref<'_, 'h>,
    top: OpId,
    keys: &[Ref<'_, 'h>],
) -> Ordering {
    if !item.is_cell_of(top) {
        return order_by_top(store, item, top);
    }
    for (key, own) in keys.iter().zip(item.fields()) {
        let order = store.order(own.r(), *key);
        if order.is_ne() {
            return order;
        }
    }
    Ordering::Equal
}

/// Whether the item at `position` has `times` copies beside those that are `taken`.
#[inline(always)]
pub fn is_available(
    op: OpId,
    bag: Ref<'_, '_>,
    position: usize,
    times: usize,
    taken: &[usize],
) -> bool {
    let needed = times + taken.iter().filter(|&&other| other == position).count();
    needed == 1 || bag.has_mark(Marks::REPEATS) && multiplicity(entry(op, bag, position)) >= needed
}

/// The bit that stands for `op` in [`tops`]. Several operators share each.
#[inline(always)]
pub const fn top_bit(op: OpId) -> u64 {
    1 << (op.0 % 64)
}

/// The bits of at least every operator in the tag of an item of a bag. A long bag is not read: a
/// search in it takes logarithmic time.
#[inline]
pub fn tops(piece: Ref<'_, '_>) -> u64 {
    if piece.has_mark(Marks::BRANCH) {
        return u64::MAX;
    }
    let items = piece.fields().iter().map(|entry| item_of(entry.r()));
    items.fold(0, |bits, item| bits | top_bit(item.op()))
}

/// Whether a bag with these [`tops`] may have an item for each of the `needed` bits.
#[inline(always)]
pub fn has_tops(tops: u64, needed: u64) -> bool {
    tops & needed == needed
}

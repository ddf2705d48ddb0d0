//! Collections whose operator is commutative. One item takes logarithmic time to find, add or
//! remove, however often it occurs, and the least one takes constant time to remove.

use std::cmp::Ordering;

use smallvec::SmallVec;
use trim_core::signature::{OpId, SortId};

pub use super::difference::{half, includes, minus};
use super::{admit, bag_of, from_piece, joined_sort, keep_sort, with_sort};
use crate::heap::{Marks, Ref, Val, cell_tag};
use crate::rope::{self, Editor, Entries, LEAF, item_of, multiplicity, repeated};
use crate::store::Store;

/// A bag that is this many times smaller than another is looked up in it entry by entry.
pub(super) const LOPSIDED: usize = 8;

/// What becomes of an item that both bags of a union have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Twins {
    /// Its multiplicities are added.
    Count,
    /// If it has this sort, an equation `X op X = X` is applied at once.
    Absorb(SortId),
}

impl Twins {
    /// The multiplicity of `item` in the union, if it is `sum` before any rewrite.
    #[inline]
    fn resolve<'h>(self, store: &mut Store<'h>, op: OpId, item: Ref<'_, 'h>, sum: usize) -> usize {
        match self {
            Self::Absorb(sort) if sort == SortId::UNIVERSAL || store.has_sort(item, sort.0) => {
                store.count_rewrites(sum as u64 - 1);
                1
            }
            _ if admit(store, op, sum) => sum,
            _ => 1,
        }
    }
}

#[inline(always)]
pub(super) fn editor<'a, 'h>(store: &'a mut Store<'h>, op: OpId) -> Editor<'a, 'h> {
    super::editor(store, op, true)
}

/// The position of an item, or else where it belongs.
#[inline(always)]
fn locate<'h>(store: &Store<'h>, piece: Ref<'_, 'h>, item: Ref<'_, 'h>) -> Result<usize, usize> {
    rope::search(
        piece,
        #[inline(always)]
        |other| store.order(other, item),
    )
}

/// The position of `item`, if the bag has it.
#[inline]
pub fn position<'h>(
    store: &Store<'h>,
    op: OpId,
    bag: Ref<'_, 'h>,
    item: Ref<'_, 'h>,
) -> Option<usize> {
    if !bag.is_cell_of(op) {
        return (!bag.is_none() && store.equal(bag, item)).then_some(0);
    }
    if item.is_cell() || bag.has_mark(Marks::BRANCH) {
        return position_by_order(store, bag, item);
    }
    for (position, entry) in bag.fields().iter().enumerate() {
        match item_of(entry.r()) {
            own if own.word() == item.word() => return Some(position),
            own if own.is_thunk() => return position_by_order(store, bag, item),
            _ => {}
        }
    }
    None
}

#[inline(never)]
fn position_by_order<'h>(
    store: &Store<'h>,
    piece: Ref<'_, 'h>,
    item: Ref<'_, 'h>,
) -> Option<usize> {
    locate(store, piece, item).ok()
}

/// The items of both bags.
#[inline(always)]
pub(crate) fn union<'h>(
    store: &mut Store<'h>,
    op: OpId,
    left: Val<'h>,
    right: Val<'h>,
    twins: Twins,
) -> Val<'h> {
    if left.r().is_none() {
        return right;
    }
    if right.r().is_none() {
        return left;
    }
    match (left.r().is_cell_of(op), right.r().is_cell_of(op)) {
        (false, false) => pair(store, op, left, right, twins),
        (false, true) => insert(store, op, right, left, twins),
        (true, false) => insert(store, op, left, right, twins),
        (true, true) => merge(store, op, left, right, twins),
    }
}

#[inline(never)]
fn pair<'h>(store: &mut Store<'h>, op: OpId, a: Val<'h>, b: Val<'h>, twins: Twins) -> Val<'h> {
    let items = match store.order(a.r(), b.r()) {
        Ordering::Less => [a, b],
        Ordering::Greater => [b, a],
        Ordering::Equal => {
            store.release(b);
            let times = twins.resolve(store, op, a.r(), 2);
            return copies(store, op, a, times);
        }
    };
    store.spare().fill(cell_tag(op.0), items)
}

/// The bag of one item, `times` times.
pub(crate) fn copies<'h>(store: &mut Store<'h>, op: OpId, item: Val<'h>, times: usize) -> Val<'h> {
    match times {
        0 => {
            store.release(item);
            Val::NONE
        }
        1 => item,
        _ => {
            let entry = repeated(store, item, times);
            editor(store, op).leaf(1, [entry].into_iter())
        }
    }
}

#[inline(never)]
fn insert<'h>(
    store: &mut Store<'h>,
    op: OpId,
    piece: Val<'h>,
    item: Val<'h>,
    twins: Twins,
) -> Val<'h> {
    let sort = joined_sort(store, op, [piece.r(), item.r()]).filter(|_| twins == Twins::Count);
    let piece = insert_entry(store, op, piece, item, twins);
    from_piece(store, with_sort(piece, sort))
}

/// Adds copies of an item to a bag, and returns its position.
pub(crate) fn add_copies<'h>(
    store: &mut Store<'h>,
    op: OpId,
    bag: &mut Val<'h>,
    item: Val<'h>,
    times: usize,
) -> usize {
    if !bag.r().is_cell_of(op) {
        let comes_second = !bag.r().is_none() && store.order(bag.r(), item.r()).is_lt();
        let added = copies(store, op, item, times);
        *bag = union(store, op, bag.take(), added, Twins::Count);
        return usize::from(comes_second);
    }
    let place = locate(store, bag.r(), item.r());
    let entry = repeated(store, item, times);
    *bag = put_entry(store, op, bag.take(), place, entry, Twins::Count);
    place.unwrap_or_else(|position| position)
}

#[inline(always)]
fn insert_entry<'h>(
    store: &mut Store<'h>,
    op: OpId,
    piece: Val<'h>,
    entry: Val<'h>,
    twins: Twins,
) -> Val<'h> {
    let place = locate(store, piece.r(), item_of(entry.r()));
    put_entry(store, op, piece, place, entry, twins)
}

/// Adds an entry at the `place` where its item has been located.
#[inline(always)]
fn put_entry<'h>(
    store: &mut Store<'h>,
    op: OpId,
    mut piece: Val<'h>,
    place: Result<usize, usize>,
    entry: Val<'h>,
    twins: Twins,
) -> Val<'h> {
    let item = item_of(entry.r());
    let position = match place {
        Ok(position) => position,
        Err(position) => return editor(store, op).insert(piece, position, entry),
    };
    let before = multiplicity(rope::entry_at(piece.r(), position));
    let times = twins.resolve(store, op, item, before + multiplicity(entry.r()));
    store.release(entry);
    if times != before {
        editor(store, op).set_multiplicity(&mut piece, position, times);
    }
    piece
}

#[inline(never)]
fn merge<'h>(store: &mut Store<'h>, op: OpId, a: Val<'h>, b: Val<'h>, twins: Twins) -> Val<'h> {
    let sort = joined_sort(store, op, [a.r(), b.r()]).filter(|_| twins == Twins::Count);
    let is_smaller = rope::width(a.r()) < rope::width(b.r());
    let (mut large, small) = if is_smaller { (b, a) } else { (a, b) };
    let (wide, narrow) = (rope::width(large.r()), rope::width(small.r()));
    let precedes = |first: &Val<'h>, count: usize, second: &Val<'h>| {
        let last = item_of(rope::entry_at(first.r(), count - 1));
        store
            .order(last, item_of(rope::entry_at(second.r(), 0)))
            .is_lt()
    };
    let may_append = wide + narrow > LEAF && narrow > 2;
    let is_plain_leaf = |piece: &Val<'h>| !piece.r().has_mark(Marks::LAYOUT);
    // Adding to multiplicities changes a bag in place, which beats building a new one.
    let is_counting = narrow <= 3 && large.r().has_mark(Marks::REPEATS);
    let piece = if may_append && precedes(&large, wide, &small) {
        editor(store, op).concat(large, small)
    } else if may_append && precedes(&small, narrow, &large) {
        editor(store, op).concat(small, large)
    } else if narrow * LOPSIDED < wide || is_counting {
        for entry in Entries::new(op, small.r()) {
            large = insert_entry(store, op, large, entry.dup(), twins);
        }
        store.release(small);
        large
    } else if is_plain_leaf(&large) && is_plain_leaf(&small) {
        return with_sort(interleave_leaves(store, op, large, small, twins), sort);
    } else {
        // A known sort means that no twins are absorbed, so the result is a piece.
        return with_sort(interleave(store, op, large, small, twins), sort);
    };
    from_piece(store, with_sort(piece, sort))
}

/// Merges two leaves without multiplicities. Small sets do little else, so this avoids branching on
/// the order of the items, which cannot be predicted.
#[inline(always)]
fn interleave_leaves<'h>(
    store: &mut Store<'h>,
    op: OpId,
    a: Val<'h>,
    b: Val<'h>,
    twins: Twins,
) -> Val<'h> {
    let (xs, ys) = (a.r().fields(), b.r().fields());
    let mut merged = [Ref::NONE; 2 * LEAF];
    let (mut written, mut left, mut right) = (0, 0, 0);
    while let (Some(x), Some(y)) = (xs.get(left), ys.get(right)) {
        let order = store.order(x.r(), y.r());
        merged[written] = std::hint::select_unpredictable(order.is_le(), x, y).r();
        written += 1;
        left += usize::from(order.is_le());
        right += usize::from(order.is_ge());
    }
    let dropped = left + right - written;
    if dropped > 0 && twins != Twins::Absorb(SortId::UNIVERSAL) {
        return interleave(store, op, a, b, twins);
    }
    let unread = if left < xs.len() {
        &xs[left..]
    } else {
        &ys[right..]
    };
    for item in unread {
        merged[written] = item.r();
        written += 1;
    }
    let mut copies = merged[..written].iter().map(|item| item.dup());
    let piece = if written <= LEAF {
        store.cell(cell_tag(op.0), SortId::UNIVERSAL, written, copies)
    } else {
        editor(store, op).piece(written, &mut copies)
    };
    store.count_rewrites(dropped as u64);
    store.release(a);
    store.release(b);
    piece
}

/// Merges two pieces in one pass.
#[inline(never)]
fn interleave<'h>(
    store: &mut Store<'h>,
    op: OpId,
    a: Val<'h>,
    b: Val<'h>,
    twins: Twins,
) -> Val<'h> {
    let mut merged = std::mem::take(&mut store.entries);
    let (mut xs, mut ys) = (Entries::new(op, a.r()), Entries::new(op, b.r()));
    let (mut next_x, mut next_y) = (xs.next(), ys.next());
    while let (Some(x), Some(y)) = (next_x, next_y) {
        let order = store.order(item_of(x), item_of(y));
        let mut entry = if order.is_le() { x } else { y }.dup();
        if order.is_eq() {
            let times = twins.resolve(store, op, item_of(x), multiplicity(x) + multiplicity(y));
            entry = repeated(store, entry, times);
        }
        merged.push(entry);
        if order.is_le() {
            next_x = xs.next();
        }
        if order.is_ge() {
            next_y = ys.next();
        }
    }
    let (next, later) = if next_x.is_some() {
        (next_x, xs)
    } else {
        (next_y, ys)
    };
    merged.extend(next.map(Ref::dup));
    for entry in later {
        merged.push(entry.dup());
    }
    store.release(a);
    store.release(b);
    let bag = bag_of(store, op, &mut merged);
    store.entries = merged;
    bag
}

/// A bag without some copies of the item at `position`.
#[inline(never)]
pub fn remove<'h>(
    store: &mut Store<'h>,
    op: OpId,
    mut bag: Val<'h>,
    position: usize,
    copies: usize,
) -> Val<'h> {
    let sort = bag.r().cached_sort();
    let mut times = 1;
    if bag.r().is_cell_of(op) && bag.r().has_mark(Marks::REPEATS) {
        times = multiplicity(rope::entry_at(bag.r(), position));
    }
    if times > copies {
        editor(store, op).set_multiplicity(&mut bag, position, times - copies);
    } else if super::width(op, bag.r()) == 1 {
        store.release(bag);
        return Val::NONE;
    } else {
        bag = editor(store, op).remove(bag, position);
    }
    keep_sort(store, op, bag.r(), sort);
    from_piece(store, bag)
}

/// A bag without one copy of the item at each of `positions`.
#[inline]
pub fn without<'h>(
    store: &mut Store<'h>,
    op: OpId,
    mut bag: Val<'h>,
    positions: &[usize],
) -> Val<'h> {
    let mut positions = SmallVec::<[usize; 6]>::from_slice(positions);
    positions.sort_unstable();
    for same in positions.chunk_by(usize::eq).rev() {
        bag = remove(store, op, bag, same[0], same.len());
    }
    bag
}

/// A bag with the item `new` in place of one copy of the item at `position`. An item that
/// belongs between the same neighbours takes over the old one's field.
#[inline(never)]
pub fn exchange<'h>(
    store: &mut Store<'h>,
    op: OpId,
    mut bag: Val<'h>,
    position: usize,
    new: Val<'h>,
) -> Val<'h> {
    if bag.r().is_cell_of(op) && belongs_at(store, bag.r(), position, new.r()) {
        let old = editor(store, op).replace(&mut bag, position, new);
        store.release(old);
        return bag;
    }
    let rest = remove(store, op, bag, position, 1);
    union(store, op, rest, new, Twins::Count)
}

#[inline(always)]
fn belongs_at<'h>(
    store: &Store<'h>,
    piece: Ref<'_, 'h>,
    position: usize,
    item: Ref<'_, 'h>,
) -> bool {
    let leaf = rope::leaf_at(piece, position);
    let index = position - leaf.start;
    let is_pivot = index == 0 && position > 0;
    if is_pivot || multiplicity(leaf.entries[index].r()) > 1 {
        return false;
    }
    let next = match leaf.entries.get(index + 1) {
        Some(next) => Some(next.r()),
        None => (position + 1 < rope::width(piece)).then(|| rope::entry_at(piece, position + 1)),
    };
    (index == 0
        || store
            .order(item_of(leaf.entries[index - 1].r()), item)
            .is_lt())
        && next.is_none_or(|next| store.order(item, item_of(next)).is_lt())
}

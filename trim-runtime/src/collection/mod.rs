//! Terms of associative operators as *collections*: flat, and without identities.
//!
//! A collection of no items is no term, and a collection of one is that item. Any other is a piece
//! of a rope. If the operator is commutative it is a *bag*, whose entries are in the order of terms
//! and all differ; otherwise it is a *sequence*.

pub mod bag;
pub mod bulk;
pub mod candidates;
mod difference;
pub mod repeats;
pub mod sequence;
pub mod terms;

use std::ops::Range;

use trim_core::signature::{OpId, SortId};

pub use crate::rope::Cursor;

use crate::heap::{Marks, Ref, Val, cell_tag};
use crate::rope::{self, Editor, Items, LEAF, MAX_LEN, item_of, multiplicity};
use crate::store::Store;

/// The number of entries: of items, where equal ones in a bag count once.
#[inline(always)]
pub fn width(op: OpId, collection: Ref<'_, '_>) -> usize {
    if collection.is_cell_of(op) {
        rope::width(collection)
    } else {
        usize::from(!collection.is_none())
    }
}

/// The number of items.
#[inline(always)]
pub fn size(op: OpId, collection: Ref<'_, '_>) -> usize {
    if collection.is_cell_of(op) {
        rope::total(collection)
    } else {
        usize::from(!collection.is_none())
    }
}

/// Whether there are at least `count` items. This takes no longer for a large bag.
#[inline(always)]
pub fn has_at_least(op: OpId, collection: Ref<'_, '_>, count: usize) -> bool {
    match count {
        0 => true,
        1 => !collection.is_none(),
        2 => collection.is_cell_of(op),
        _ => width(op, collection) >= count || size(op, collection) >= count,
    }
}

#[inline(always)]
pub(crate) fn entry<'a, 'h>(op: OpId, collection: Ref<'a, 'h>, position: usize) -> Ref<'a, 'h> {
    if collection.is_cell_of(op) {
        rope::entry_at(collection, position)
    } else {
        collection
    }
}

/// The item of the entry at `position`.
#[inline(always)]
pub fn item<'a, 'h>(op: OpId, collection: Ref<'a, 'h>, position: usize) -> Ref<'a, 'h> {
    item_of(entry(op, collection, position))
}

/// All items, each as often as it occurs. For a cell of a free operator these are its arguments.
#[inline(always)]
pub(crate) fn items<'a, 'h>(op: OpId, collection: Ref<'a, 'h>) -> Items<'a, 'h> {
    Items::new(op, collection)
}

/// The items of one collection and those of another.
pub(crate) fn join<'h>(store: &mut Store<'h>, op: OpId, left: Val<'h>, right: Val<'h>) -> Val<'h> {
    if store.signature.op(op).comm {
        bag::union(store, op, left, right, bag::Twins::Count)
    } else {
        sequence::concat(store, op, left, right)
    }
}

/// An argument of `op` as a collection.
#[inline]
pub(crate) fn from_argument<'h>(store: &mut Store<'h>, op: OpId, term: Val<'h>) -> Val<'h> {
    let collection = view_of_argument(store, op, term.r());
    if collection.word() == term.r().word() {
        return term;
    }
    let collection = collection.dup();
    store.release(term);
    collection
}

/// [`from_argument`], borrowed.
#[inline]
pub(crate) fn view_of_argument<'a, 'h>(
    store: &'a Store<'h>,
    op: OpId,
    term: Ref<'a, 'h>,
) -> Ref<'a, 'h> {
    let inner = store.peek(term);
    if inner.is_cell_of(op) {
        inner
    } else if store.is_identity(op, inner) {
        Ref::NONE
    } else {
        term
    }
}

#[inline(always)]
fn editor<'a, 'h>(store: &'a mut Store<'h>, op: OpId, is_ordered: bool) -> Editor<'a, 'h> {
    Editor {
        heap: &mut store.heap,
        tag: cell_tag(op.0),
        is_ordered,
    }
}

/// A piece as a collection: a lone item comes out of its leaf.
#[inline(always)]
fn from_piece<'h>(store: &mut Store<'h>, piece: Val<'h>) -> Val<'h> {
    match piece.r().fields() {
        [only] if multiplicity(only.r()) == 1 => {
            let [only] = store.open(piece);
            only
        }
        _ => piece,
    }
}

/// The bag of `entries`, which are in order. They are taken out of the vector.
pub(crate) fn bag_of<'h>(store: &mut Store<'h>, op: OpId, entries: &mut Vec<Val<'h>>) -> Val<'h> {
    let piece = bag::editor(store, op).piece(entries.len(), &mut entries.drain(..));
    from_piece(store, piece)
}

/// The collection of these entries, which are in order and have two items or more.
#[inline]
pub(crate) fn collection_of<'h>(
    store: &mut Store<'h>,
    op: OpId,
    entries: &mut impl ExactSizeIterator<Item = Val<'h>>,
) -> Val<'h> {
    editor(store, op, store.signature.op(op).comm).piece(entries.len(), entries)
}

/// The entries of a collection in `range`.
#[inline(never)]
fn slice<'h>(store: &mut Store<'h>, op: OpId, collection: Val<'h>, range: Range<usize>) -> Val<'h> {
    let total = width(op, collection.r());
    if range.len() == total {
        return collection;
    }
    if range.is_empty() {
        store.release(collection);
        return Val::NONE;
    }
    let mut editor = editor(store, op, store.signature.op(op).comm);
    let piece = if range.len() <= LEAF
        && (collection.r().is_shared() || collection.r().has_mark(Marks::BRANCH))
    {
        let mut cursor = rope::Cursor::new(op, collection.r());
        let copies = range
            .clone()
            .filter_map(|at| cursor.entry(at))
            .map(Ref::dup);
        let leaf = editor.leaf(range.len(), copies);
        store.release(collection);
        leaf
    } else {
        let front = editor.cut(collection, range.end..total);
        editor.cut(front, 0..range.start)
    };
    from_piece(store, piece)
}

/// The sort of two collections put together, if it has been asked for of one of them. It is then
/// likely to be asked for again, and this saves reading all the items.
#[inline(always)]
fn joined_sort<'h>(store: &Store<'h>, op: OpId, sides: [Ref<'_, 'h>; 2]) -> Option<SortId> {
    let is_known =
        |side: Ref<'_, 'h>| side.is_cell_of(op) && side.cached_sort() != SortId::UNIVERSAL;
    let is_wanted = is_known(sides[0]) || is_known(sides[1]);
    is_wanted.then(|| sort_above(store, op, sides))
}

#[inline(never)]
fn sort_above<'h>(store: &Store<'h>, op: OpId, sides: [Ref<'_, 'h>; 2]) -> SortId {
    store.least_sort(op, &[store.sort_of(sides[0]), store.sort_of(sides[1])])
}

/// Caches in a piece that has lost an item the `sort` that was cached before, if it is sure to hold.
#[inline(always)]
fn keep_sort<'h>(store: &Store<'h>, op: OpId, piece: Ref<'_, 'h>, sort: SortId) {
    if sort != SortId::UNIVERSAL && has_kept_sort(store, op, piece, sort) {
        piece.set_cached_sort(sort);
    }
}

/// That is so if no rank has a lower result, and either one takes any items of that sort or the
/// first item gives the sort whatever follows it.
#[inline(never)]
fn has_kept_sort<'h>(store: &Store<'h>, op: OpId, piece: Ref<'_, 'h>, sort: SortId) -> bool {
    let signature = store.signature;
    let ranks = &signature.op(op).ranks;
    let is_lone = rope::width(piece) == 1;
    if is_lone || !ranks.iter().all(|rank| signature.leq(sort, rank.result)) {
        return false;
    }
    let yielding = || ranks.iter().filter(|rank| rank.result == sort);
    if yielding().next().is_some() && yielding().all(|rank| rank.args == [sort; 2]) {
        return true;
    }
    let first = store.sort_of(item_of(rope::entry_at(piece, 0)));
    let takes_anything = |place: SortId| {
        let mut sorts = ranks
            .iter()
            .flat_map(|rank| rank.args.iter().chain([&rank.result]));
        sorts.all(|&other| signature.leq(other, place))
    };
    yielding().any(|rank| signature.leq(first, rank.args[0]) && takes_anything(rank.args[1]))
}

/// `piece`, with its sort cached if that is known.
#[inline(always)]
fn with_sort(piece: Val<'_>, sort: Option<SortId>) -> Val<'_> {
    if let Some(sort) = sort {
        piece.r().set_cached_sort(sort);
    }
    piece
}

/// Whether `count` entries or copies are allowed. If not, the reduction is to fail.
#[inline(always)]
fn admit(store: &mut Store<'_>, op: OpId, count: usize) -> bool {
    if count > MAX_LEN {
        store.note_overflow(op);
    }
    count <= MAX_LEN
}

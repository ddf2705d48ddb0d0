//! What the rules of lists, sets and maps do step by step, done at once. The rewrites are still counted.
//!
//! An operation that cannot take the place of the rules gives no term. An *element* is an item of
//! the sort that the rules take one by one; any other item, such as an unknown list, stops them.

use trim_core::signature::{OpId, Role, SortId};

use super::candidates::{first_with_keys, has_keys};
use super::terms::{into_items, items_of, term_of};
use super::{bag, bag_of, editor, entry, sequence, width};
use crate::heap::{Marks, Ref, Val};
use crate::rope::{self, Branch, Cursor, Entries, item_of, multiplicity};
use crate::store::Store;

/// The most items that are read without a look at the limits.
const MAX_ITEMS: usize = 1 << 22;

/// The test for elements.
#[derive(Clone, Copy)]
struct Elements {
    sort: u16,
    has_positives: bool,
}

impl Elements {
    #[inline]
    fn of(store: &Store<'_>, sort: u16) -> Self {
        let positives = store.signature.role(Role::Positive);
        let has_positives = positives.is_some_and(|it| store.signature.leq(it, SortId(sort)));
        Self {
            sort,
            has_positives,
        }
    }

    #[inline(always)]
    fn contain<'h>(self, store: &Store<'h>, item: Ref<'_, 'h>) -> bool {
        self.has_positives && matches!(item.as_int(), Some(1..)) || store.has_sort(item, self.sort)
    }

    /// Whether a piece has only elements. One that does is marked, until it changes.
    fn fill<'h>(self, store: &Store<'h>, piece: Ref<'_, 'h>) -> bool {
        if piece.is_vetted() {
            return true;
        }
        let is_filled = match Branch::of(piece) {
            Some(branch) => self.fill(store, branch.left) && self.fill(store, branch.right),
            None => (piece.fields().iter()).all(|entry| self.contain(store, item_of(entry.r()))),
        };
        if is_filled {
            piece.vet();
        }
        is_filled
    }
}

/// Whether a term is several elements. The marks of an operator's pieces can speak of only one
/// sort, so for any but the first that is asked about the answer is no.
fn are_elements<'h>(store: &mut Store<'h>, op: OpId, sort: u16, term: Ref<'_, 'h>) -> bool {
    term.is_cell_of(op)
        && *store.vetted_sorts.entry(op).or_insert(sort) == sort
        && Elements::of(store, sort).fill(store, term)
}

/// The last `Count` of `f(E Rest, Count) = f(Rest, Count + 1)`.
pub fn count_onto<'h>(
    store: &mut Store<'h>,
    op: OpId,
    sort: u16,
    items: Ref<'_, 'h>,
    count: Ref<'_, 'h>,
) -> Val<'h> {
    let Some(count) = count
        .as_int()
        .filter(|_| are_elements(store, op, sort, items))
    else {
        return Val::NONE;
    };
    let size = rope::total(items) as u64;
    store.count_rewrites(2 * size);
    store.integer_term(i128::from(count) + i128::from(size))
}

/// The last `Done` of `f(E Rest, Done) = f(Rest, E Done)`.
pub fn reverse_onto<'h>(
    store: &mut Store<'h>,
    op: OpId,
    sort: u16,
    identity: Ref<'_, 'h>,
    list: Ref<'_, 'h>,
    done: Ref<'_, 'h>,
) -> Val<'h> {
    let size = width(op, list);
    if size > MAX_ITEMS || !are_elements(store, op, sort, list) {
        return Val::NONE;
    }
    let mut cursor = Cursor::new(op, list);
    let mut backwards = (0..size).rev().map(|position| cursor.read(position).dup());
    let reversed = editor(store, op, false).piece(size, &mut backwards);
    store.count_rewrites(size as u64);
    sequence::concat(store, op, reversed, items_of(done, identity).dup())
}

/// A later list of `f(Key, E Rest) = if Key == E then .. else f(Key, Rest) fi`, where the first
/// branch has no use for `Rest`.
pub fn skip_until<'h>(
    store: &mut Store<'h>,
    op: OpId,
    sort: u16,
    identity: Ref<'_, 'h>,
    list: Ref<'_, 'h>,
    key: Ref<'_, 'h>,
) -> Val<'h> {
    if !list.is_cell_of(op) {
        return Val::NONE;
    }
    let (size, elements) = (rope::width(list), Elements::of(store, sort));
    let mut skipped = 0;
    while skipped < size.min(MAX_ITEMS) {
        let run = rope::run_from(list, skipped);
        let stops =
            |item: &Val<'h>| store.same(key, item.r()) || !elements.contain(store, item.r());
        let stop = run.iter().position(stops);
        skipped += stop.unwrap_or(run.len());
        if stop.is_some() {
            break;
        }
    }
    // Each item takes the equation, the test and the conditional.
    store.count_rewrites(3 * skipped as u64);
    let is_found = |item| store.same(key, item) && elements.contain(store, item);
    match skipped {
        0 => Val::NONE,
        _ if skipped == size => identity.dup(),
        _ if is_found(rope::entry_at(list, skipped)) => key.dup(),
        _ => sequence::run(store, op, list.dup(), skipped, size),
    }
}

/// The last `Done` of `f(E Rest, Other, Done) = f(Rest, Other, if E in Other then E Done else Done fi)`,
/// or unless it `keeps_shared`, of that rule with the branches exchanged.
#[expect(
    clippy::too_many_arguments,
    reason = "a primitive takes its operands one by one"
)]
pub fn sift<'h>(
    store: &mut Store<'h>,
    op: OpId,
    sort: u16,
    keeps_shared: bool,
    identity: Ref<'_, 'h>,
    set: Ref<'_, 'h>,
    other: Ref<'_, 'h>,
    done: Ref<'_, 'h>,
) -> Val<'h> {
    let size = width(op, set);
    let is_plain = items_of(done, identity).is_none()
        && size <= MAX_ITEMS
        && are_elements(store, op, sort, set)
        && rope::total(set) == size
        && (are_elements(store, op, sort, other)
            || !other.is_cell_of(op) && Elements::of(store, sort).contain(store, other));
    if !is_plain {
        return Val::NONE;
    }
    // Each item takes the equation, the test and the conditional.
    store.count_rewrites(3 * size as u64);
    let is_lopsided = width(op, other) * bag::LOPSIDED < size;
    let kept = match (is_lopsided, keeps_shared) {
        (true, true) => items_that(store, op, other, true, set),
        (true, false) => without_items_of(store, op, set.dup(), other),
        (false, _) => items_that(store, op, set, keeps_shared, other),
    };
    term_of(kept, identity)
}

/// One copy of each item of `walked` that is in `searched`, or else of each that is not.
fn items_that<'h>(
    store: &mut Store<'h>,
    op: OpId,
    walked: Ref<'_, 'h>,
    are_shared: bool,
    searched: Ref<'_, 'h>,
) -> Val<'h> {
    let mut kept = std::mem::take(&mut store.entries);
    let bisects = width(op, walked) * bag::LOPSIDED < width(op, searched);
    let mut unpassed = Entries::new(op, searched).map(item_of).peekable();
    for item in Entries::new(op, walked).map(item_of) {
        let is_shared = if bisects {
            bag::position(store, op, searched, item).is_some()
        } else {
            while unpassed
                .next_if(|&it| store.order(it, item).is_lt())
                .is_some()
            {}
            unpassed.peek().is_some_and(|&it| store.same(it, item))
        };
        if is_shared == are_shared {
            kept.push(item.dup());
        }
    }
    let bag = bag_of(store, op, &mut kept);
    store.entries = kept;
    bag
}

fn without_items_of<'h>(
    store: &mut Store<'h>,
    op: OpId,
    mut set: Val<'h>,
    unwanted: Ref<'_, 'h>,
) -> Val<'h> {
    for item in Entries::new(op, unwanted).map(item_of) {
        if let Some(position) = bag::position(store, op, set.r(), item) {
            set = bag::remove(store, op, set, position, 1);
        }
    }
    set
}

/// The value of the one entry `top(key, value)` of a bag; no term if it has none or several.
#[inline(always)]
pub fn value_of<'h>(
    store: &Store<'h>,
    op: OpId,
    top: OpId,
    bag: Ref<'_, 'h>,
    key: Ref<'_, 'h>,
) -> Val<'h> {
    let position = first_with_keys(store, op, bag, top, &[key]);
    let mut cursor = Cursor::near(op, bag, position);
    // An entry that is repeated has no keys of its own.
    let Some(found) = cursor
        .entry(position)
        .filter(|&it| has_keys(store, it, top, &[key]))
    else {
        return Val::NONE;
    };
    match cursor.item(position + 1) {
        Some(next) if has_keys(store, next, top, &[key]) => Val::NONE,
        _ => found.args::<2>()[1].dup(),
    }
}

/// A bag with `new`, which is some `top(key, value)`, in place of all entries with that key. If the
/// value is `blank`, those are only removed.
pub fn put<'h>(
    store: &mut Store<'h>,
    op: OpId,
    identity: Ref<'_, 'h>,
    blank: Ref<'_, 'h>,
    bag: Val<'h>,
    new: Val<'h>,
) -> Val<'h> {
    let mut bag = into_items(bag, identity);
    let (top, [key, value]) = (new.r().op(), new.r().args());
    let is_blank = store.same(blank, value);
    let position = first_with_keys(store, op, bag.r(), top, &[key]);
    let has_key = |store: &Store<'h>, item: Option<Ref<'_, 'h>>| {
        item.is_some_and(|item| has_keys(store, item, top, &[key]))
    };
    loop {
        let mut cursor = Cursor::near(op, bag.r(), position);
        if !has_key(store, cursor.item(position)) {
            break;
        }
        let copies = multiplicity(entry(op, bag.r(), position));
        let is_last = copies == 1 && !has_key(store, cursor.item(position + 1));
        store.count_rewrites(copies as u64);
        if is_last && !is_blank {
            return bag::exchange(store, op, bag, position, new);
        }
        bag = bag::remove(store, op, bag, position, copies);
    }
    if is_blank {
        store.release(new);
        return term_of(bag, identity);
    }
    // Only in a long bag is the position of a missing key that of its place.
    if bag.r().is_cell_of(op) && bag.r().has_mark(Marks::BRANCH) {
        return bag::editor(store, op).insert(bag, position, new);
    }
    bag::union(store, op, bag, new, bag::Twins::Count)
}

//! Finding the items of a bag that hold a bound term, when that term does not lead their arguments.
//!
//! A left side like `I * M + J * M` would try every pair of items. An index of hashes makes that
//! one pass. The index is itself a term, so that it is owned and released like any other: no term
//! before the first look-up, then their number, and last a piece of integers in order, each
//! a hash above a position.

use std::cmp::Ordering;

use trim_code::plan::Place;
use trim_core::signature::OpId;

use crate::collection::{items, width};
use crate::heap::{Ref, Val, cell_tag};
use crate::rope::{self, Editor, Entries, item_of};
use crate::store::Store;

/// In a shorter bag, trying every item is quicker.
const MIN_ENTRIES: usize = 8;
/// Making the index costs about as much as this many passes over the bag.
const LOOKUPS_BEFORE_INDEX: i64 = 8;
const HASHED_DEPTH: u32 = 3;
const HASHED_FIELDS: usize = 32;
/// A record that keeps an index from being empty, which would mean that it is still to be made.
const NEVER_ASKED_FOR: i64 = -1;
const POSITION_BITS: u32 = 32;
const HASH_BITS: u32 = 28;

/// Hashes of items are summed, so this must not be nearly linear, as `FxHasher` is.
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash.rotate_left(23) ^ word) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// Equal terms without thunks have equal hashes.
fn hash(term: Ref<'_, '_>, depth: u32) -> u64 {
    if !term.is_cell() {
        return mix(0, term.word());
    }
    if let Some(float) = term.as_float() {
        return mix(0, float.to_bits());
    }
    if depth == 0 || term.fields().is_empty() {
        return mix(0, term.tag().into());
    }
    let parts = items(term.op(), term).take(HASHED_FIELDS);
    parts.fold(term.tag().into(), |sum, part| {
        mix(sum, hash(part, depth - 1))
    })
}

/// A sum, so that the hash of one item can be taken out of it.
fn hash_of_items<'h>(store: &Store<'h>, op: OpId, term: Ref<'_, 'h>) -> u64 {
    let parts = items(op, term).filter(|&part| !store.is_identity(op, part));
    parts.fold(0, |sum, part| sum.wrapping_add(hash(part, HASHED_DEPTH)))
}

fn hash_of_keys<'a, 'h: 'a>(keys: impl IntoIterator<Item = Ref<'a, 'h>>) -> u64 {
    keys.into_iter()
        .fold(0, |sum, key| mix(sum, hash(key, HASHED_DEPTH)))
}

fn record(hash: u64, position: usize) -> i64 {
    (hash >> (64 - HASH_BITS) << POSITION_BITS | position as u64) as i64
}

/// The index after one more look-up has begun. It is filled once that pays. `place` is the
/// code of a [`Place`].
pub fn consult<'h>(
    store: &mut Store<'h>,
    index: Val<'h>,
    op: OpId,
    bag: Ref<'_, 'h>,
    place: usize,
) -> Val<'h> {
    if index.r().is_cell() || width(op, bag) < MIN_ENTRIES {
        return index;
    }
    let lookups = index.r().as_int().map_or(1, |earlier| earlier + 1);
    if lookups < LOOKUPS_BEFORE_INDEX {
        return Val::int(lookups);
    }
    let mut records = vec![NEVER_ASKED_FOR];
    for (position, item) in Entries::new(op, bag).map(item_of).enumerate() {
        let mut add = |hash| records.push(record(hash, position));
        match Place::from_code(place) {
            Place::Arguments(places) => {
                let fields = (0..u32::BITS).zip(item.fields());
                let keys = fields.filter(|(place, _)| places >> place & 1 == 1);
                add(hash_of_keys(keys.map(|(_, key)| key.r())));
            }
            Place::AnyArgument(top) => {
                for part in Entries::new(top, item) {
                    add(hash_of_keys([item_of(part)]));
                }
            }
            Place::AllButOne(top) => {
                let all = hash_of_items(store, top, item);
                add(all);
                for part in Entries::new(top, item) {
                    add(all.wrapping_sub(hash(item_of(part), HASHED_DEPTH)));
                }
            }
        }
    }
    records.sort_unstable();
    records.dedup();
    let mut editor = Editor {
        heap: &mut store.heap,
        tag: cell_tag(OpId::BRANCH.0),
        is_ordered: true,
    };
    editor.piece(records.len(), &mut records.into_iter().map(Val::int))
}

/// The first position, from `from` on, whose item may hold `keys` at `place`.
pub fn next_joined<'h>(
    store: &Store<'h>,
    index: Ref<'_, 'h>,
    place: usize,
    keys: &[Ref<'_, 'h>],
    from: usize,
) -> Option<usize> {
    if !index.is_cell() {
        return Some(from);
    }
    let hash = match Place::from_code(place) {
        Place::AllButOne(top) => hash_of_items(store, top, keys[0]),
        _ => hash_of_keys(keys.iter().copied()),
    };
    let first = record(hash, from);
    let compare = |own: Ref<'_, 'h>| own.as_int().map_or(Ordering::Less, |own| own.cmp(&first));
    let at = rope::search(index, compare).unwrap_or_else(|at| at);
    let found = (at < rope::width(index)).then(|| rope::entry_at(index, at).as_int())??;
    (found >> POSITION_BITS == first >> POSITION_BITS).then_some(found as u32 as usize)
}

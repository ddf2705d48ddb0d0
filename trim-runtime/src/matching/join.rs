//! Finding the items of a multiset that hold a bound term, when that term is not their first argument.
//!
//! A left side like `I * M + J * M` would try every pair of items. An index of hashes makes that one pass.

use crate::heap::Ref;
use crate::machine::{Machine, items, len};
use trim_code::plan::{Filter, Join, Place};
use trim_core::signature::OpId;

/// In a shorter multiset, trying every item is quicker.
const MIN_ITEMS: usize = 8;
const HASHED_DEPTH: u32 = 3;
const HASHED_FIELDS: usize = 32;

/// The positions of one multiset's items, by the hash of what they hold. It is made on the second lookup.
#[derive(Default)]
pub struct Index {
    lookups: usize,
    entries: Vec<(u64, usize)>,
}

impl Index {
    /// Forgets the multiset.
    pub(super) fn clear(&mut self) {
        self.lookups = 0;
        self.entries.clear();
    }
}

/// Hashes of items are summed, so this must not be nearly linear, as `FxHasher` is.
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash.rotate_left(23) ^ word) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

impl<'h> Machine<'h> {
    /// Equal terms without thunks have equal hashes.
    fn hash(&self, term: Ref<'_, 'h>, depth: u32) -> u64 {
        match term.as_float() {
            _ if !term.is_cell() => mix(0, term.word()),
            Some(float) => mix(0, float.to_bits()),
            None if depth == 0 || term.fields().is_empty() => mix(0, term.tag().into()),
            None => items(term.op(), term)
                .take(HASHED_FIELDS)
                .fold(term.tag().into(), |hash, part| {
                    mix(hash, self.hash(part, depth - 1))
                }),
        }
    }

    /// A sum, so that the hash of an item can be taken out of it.
    fn hash_of_items(&self, op: OpId, term: Ref<'_, 'h>) -> u64 {
        let parts = items(op, term).filter(|&part| !self.is_identity(op, part));
        parts.fold(0, |sum, part| {
            sum.wrapping_add(self.hash(part, HASHED_DEPTH))
        })
    }

    fn fill_index(
        &self,
        op: OpId,
        bag: Ref<'_, 'h>,
        place: Place,
        entries: &mut Vec<(u64, usize)>,
    ) {
        for (position, item) in items(op, bag).enumerate() {
            let entry = |part| (self.hash(part, HASHED_DEPTH), position);
            match place {
                Place::Argument(index) => {
                    entries.extend(item.fields().get(index).map(|part| entry(part.r())))
                }
                Place::AnyArgument(top) => entries.extend(items(top, item).map(entry)),
                Place::AllButOne(top) => {
                    let all = self.hash_of_items(top, item);
                    entries.push((all, position));
                    entries.extend(
                        items(top, item).map(|part| (all.wrapping_sub(entry(part).0), position)),
                    );
                }
            }
        }
        entries.sort_unstable();
    }

    /// [`pick`](Self::pick), passing over items that cannot be part of the `join`. `index` serves one multiset.
    pub fn pick_joined(
        &self,
        (op, bag): (OpId, Ref<'_, 'h>),
        taken: &[usize],
        filter: Filter<Ref<'_, 'h>>,
        previous: Option<usize>,
        Join { place, key }: Join<Ref<'_, 'h>>,
        index: &mut Index,
    ) -> Option<usize> {
        index.lookups += usize::from(previous.is_none());
        if index.lookups < 2 || len(op, bag) < MIN_ITEMS {
            return self.pick(op, bag, taken, filter, previous);
        }
        if index.lookups == 2 && previous.is_none() {
            self.fill_index(op, bag, place, &mut index.entries);
        }
        let hash = match place {
            Place::AllButOne(top) => self.hash_of_items(top, key),
            _ => self.hash(key, HASHED_DEPTH),
        };
        let first = (
            hash,
            previous.map_or(0, |last| self.after_equals(op, bag, last)),
        );
        let candidates = &index.entries[index.entries.partition_point(|&entry| entry < first)..];
        let mut positions = candidates
            .iter()
            .take_while(|entry| entry.0 == hash)
            .map(|entry| entry.1);
        positions.find(|position| !taken.contains(position))
    }
}

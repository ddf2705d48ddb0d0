//! A set of keys, numbered in the order in which they were added.

use std::hash::BuildHasher;
use std::hint::{black_box, select_unpredictable};

use rustc_hash::FxBuildHasher;

use super::Unit;

/// The most keys in a set, whose slots are found by 32 bits of a hash.
pub(super) const MAX_KEYS: u64 = 3 << 30;

const FEWEST_SLOTS: usize = 8;

/// A set of fewer keys stays in the processor's cache.
const FEWEST_UNCACHED: usize = 1 << 13;

#[inline]
pub(crate) fn hash(key: &[Unit]) -> u32 {
    let mixed = FxBuildHasher
        .hash_one(key)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed >> 32) as u32
}

/// A place in the index. With the hash at hand, growing reads no key, nor do most failed probes.
#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// One more than the number of the key; 0 in a free slot.
    successor: u32,
}

pub(crate) struct Interned {
    pub number: u32,
    pub is_new: bool,
}

#[derive(Default)]
pub(crate) struct Keys {
    /// All keys, one after the other.
    units: Vec<Unit>,
    ends: Vec<usize>,
    /// Probed linearly, and at most three quarters full.
    slots: Vec<Slot>,
}

impl Keys {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The memory in use. The spare capacity of a large vector is never touched.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.units[..]) + size_of_val(&self.ends[..]) + size_of_val(&self.slots[..])
    }

    #[inline]
    pub(crate) fn get(&self, number: usize) -> &[Unit] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.units[start..self.ends[number]]
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// Brings what a look-up of these hashes will read into the processor's cache. The loops have
    /// no branch that depends on what they load, so that many loads wait at the same time.
    pub(crate) fn warm(&self, hashes: impl Iterator<Item = u32> + Clone) {
        if self.len() < FEWEST_UNCACHED {
            return;
        }
        let slots = hashes.map(|hash| (hash, self.slots[self.home(hash)]));
        black_box(slots.clone().fold(0, |all, (_, slot)| all ^ slot.hash));
        let numbers = slots.map(|(hash, slot)| {
            select_unpredictable(slot.hash == hash, slot.successor.saturating_sub(1), 0)
        });
        let last_units = numbers.map(|number| self.units[self.ends[number as usize] - 1]);
        black_box(last_units.fold(0, |all, unit| all ^ unit));
    }

    /// The number of a key, or else the free slot for it.
    #[inline]
    fn probe(&self, key: &[Unit], hash: u32) -> Result<u32, usize> {
        let mut at = self.home(hash);
        while let Some(slot) = self.slots.get(at)
            && let Some(number) = slot.successor.checked_sub(1)
        {
            if slot.hash == hash && self.get(number as usize) == key {
                return Ok(number);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        Err(at)
    }

    #[inline]
    pub(crate) fn find(&self, key: &[Unit], hash: u32) -> Option<u32> {
        self.probe(key, hash).ok()
    }

    /// Adds a key, unless it is there.
    #[inline]
    pub(crate) fn intern(&mut self, key: &[Unit], hash: u32) -> Interned {
        if self.len() >= self.slots.len() / 4 * 3 {
            self.grow();
        }
        let probed = self.probe(key, hash);
        let number = probed.unwrap_or_else(|free| {
            self.units.extend_from_slice(key);
            self.ends.push(self.units.len());
            let successor = self.len() as u32;
            self.slots[free] = Slot { hash, successor };
            successor - 1
        });
        Interned {
            number,
            is_new: probed.is_err(),
        }
    }

    #[cold]
    fn grow(&mut self) {
        let count = (2 * self.slots.len()).max(FEWEST_SLOTS);
        let old = std::mem::replace(&mut self.slots, vec![Slot::default(); count]);
        for slot in old.into_iter().filter(|slot| slot.successor > 0) {
            let mut at = self.home(slot.hash);
            while self.slots[at].successor > 0 {
                at = (at + 1) & (count - 1);
            }
            self.slots[at] = slot;
        }
    }

    /// Empties the set, in a time that suits what it held.
    pub(crate) fn clear(&mut self) {
        self.units.clear();
        self.ends.clear();
        self.slots.truncate(FEWEST_SLOTS);
        self.slots.fill(Slot::default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_their_numbers_even_if_all_hashes_collide() {
        for hash in [hash, |_: &[Unit]| u32::MAX] {
            let mut keys = Keys::default();
            let key = |number: u32| vec![number as Unit; number as usize % 3 + 1];
            for number in 0..200 {
                assert_eq!(keys.find(&key(number), hash(&key(number))), None);
                assert!(keys.intern(&key(number), hash(&key(number))).is_new);
            }
            for number in 0..200 {
                let again = keys.intern(&key(number), hash(&key(number)));
                assert_eq!((again.number, again.is_new), (number, false));
                assert_eq!(keys.get(number as usize), key(number));
            }
        }
    }
}

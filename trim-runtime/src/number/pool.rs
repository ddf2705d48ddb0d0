//! The numbers of one heap. A vacant slot keeps its buffers for the next number, which spares the
//! allocator and finds them in the cache.

use std::mem::swap;

use super::{Number, NumberRef};

/// A number of at most this many limbs is copied into its slot; a longer one trades buffers.
const SHORT: usize = 6;
/// Buffers for at most this many limbs are kept for short numbers.
const NARROW: usize = 16;
/// So many wider ones are kept.
const SPARE_WIDE: usize = 16;

/// Numbers by index.
#[derive(Default)]
pub(crate) struct Pool {
    slots: Vec<Number>,
    vacant_narrow: Vec<usize>,
    vacant_wide: Vec<usize>,
    /// The capacity of all slots, in limbs.
    capacity: usize,
}

impl Pool {
    #[inline]
    pub(crate) fn get(&self, slot: usize) -> NumberRef<'_> {
        self.slots[slot].as_ref()
    }

    #[inline]
    fn narrow_slot(&mut self) -> usize {
        self.vacant_narrow.pop().unwrap_or_else(|| {
            self.slots.push(Number::default());
            self.slots.len() - 1
        })
    }

    /// Stores an integer and returns its slot.
    #[inline]
    pub(crate) fn insert_i128(&mut self, integer: i128) -> usize {
        let slot = self.narrow_slot();
        let stored = &mut self.slots[slot];
        let before = stored.capacity();
        stored.assign_i128(integer);
        self.capacity += stored.capacity() - before;
        slot
    }

    /// Stores a number and returns its slot. What is left in `number` means nothing.
    #[inline]
    pub(crate) fn insert(&mut self, number: &mut Number) -> usize {
        let limbs = number.as_ref().limbs();
        let wide = if limbs > SHORT {
            self.vacant_wide.pop()
        } else {
            None
        };
        let slot = wide.unwrap_or_else(|| self.narrow_slot());
        let stored = &mut self.slots[slot];
        self.capacity -= stored.capacity();
        // A number may live long, so it must not hold on to far more room than it needs.
        let fits = |number: &Number| number.capacity() <= 4 * limbs + NARROW;
        if limbs > SHORT && fits(number) {
            swap(stored, number);
        } else {
            if !fits(stored) {
                *stored = Number::default();
            }
            stored.assign(number.as_ref());
        }
        self.capacity += stored.capacity();
        slot
    }

    /// Moves the number in a slot that is about to be removed into `target`.
    #[inline]
    pub(crate) fn take(&mut self, slot: usize, target: &mut Number) {
        let stored = &mut self.slots[slot];
        self.capacity = self.capacity + target.capacity() - stored.capacity();
        swap(stored, target);
    }

    #[inline]
    pub(crate) fn remove(&mut self, slot: usize) {
        let capacity = self.slots[slot].capacity();
        if capacity <= NARROW {
            self.vacant_narrow.push(slot);
        } else if self.vacant_wide.len() < SPARE_WIDE {
            self.vacant_wide.push(slot);
        } else {
            self.slots[slot] = Number::default();
            self.capacity -= capacity;
            self.vacant_narrow.push(slot);
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.capacity * size_of::<u64>() + size_of_val(&self.slots[..])
    }
}

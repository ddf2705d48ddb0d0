//! The remembered normal forms of one operator: an open-addressed index over rows of words.

use crate::heap::{Ref, Val};

const FIRST_SLOTS: usize = 16;

/// A place in the index. It keeps the hash, so that neither a mismatch nor growth reads a key.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    row: u32,
}

const EMPTY: Slot = Slot {
    hash: 0,
    row: u32::MAX,
};

/// Rows of a value and its key. The value is no term while it is being computed.
pub(super) struct Table<'h> {
    /// The words of a row.
    width: usize,
    words: Vec<Val<'h>>,
    rows: u32,
    /// A power of two of them, at most three quarters in use.
    slots: Vec<Slot>,
}

impl<'h> Table<'h> {
    pub(super) fn new(key_len: usize) -> Self {
        Self {
            width: 1 + key_len,
            words: Vec::new(),
            rows: 0,
            slots: vec![EMPTY; FIRST_SLOTS],
        }
    }

    /// The row with this hash whose key `is_wanted`.
    #[inline]
    pub(super) fn find(&self, hash: u32, is_wanted: impl Fn(&[Val<'h>]) -> bool) -> Option<u32> {
        let mask = self.slots.len() - 1;
        let mut place = hash as usize;
        loop {
            let slot = self.slots[place & mask];
            if slot.row == EMPTY.row {
                return None;
            }
            if slot.hash == hash
                && is_wanted(&self.words[slot.row as usize * self.width..][1..self.width])
            {
                return Some(slot.row);
            }
            place += 1;
        }
    }

    /// Adds a row without a value, unless the index can number no more.
    #[inline]
    pub(super) fn insert(&mut self, hash: u32, key: &[Ref<'_, 'h>]) -> Option<u32> {
        let row = self.rows;
        if row as usize >= self.slots.len() / 4 * 3 {
            self.grow()?;
        }
        self.rows += 1;
        self.words.push(Val::NONE);
        self.words.extend(key.iter().map(|term| term.dup()));
        place(&mut self.slots, Slot { hash, row });
        Some(row)
    }

    #[cold]
    fn grow(&mut self) -> Option<()> {
        let len = u32::try_from(self.slots.len() * 2).ok()?;
        let old = std::mem::replace(&mut self.slots, vec![EMPTY; len as usize]);
        for slot in old.into_iter().filter(|slot| slot.row != EMPTY.row) {
            place(&mut self.slots, slot);
        }
        Some(())
    }

    #[inline]
    pub(super) fn value(&mut self, row: u32) -> &mut Val<'h> {
        &mut self.words[row as usize * self.width]
    }

    /// The keys and values of the rows that have one.
    pub(super) fn entries(&self) -> impl Iterator<Item = (&[Val<'h>], &Val<'h>)> {
        let rows = self.words.chunks_exact(self.width);
        rows.filter(|row| !row[0].r().is_none())
            .map(|row| (&row[1..], &row[0]))
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.slots[..])
    }

    pub(super) fn into_terms(self) -> Vec<Val<'h>> {
        self.words
    }
}

#[inline]
fn place(slots: &mut [Slot], slot: Slot) {
    let mask = slots.len() - 1;
    let mut place = slot.hash as usize;
    while slots[place & mask].row != EMPTY.row {
        place += 1;
    }
    slots[place & mask] = slot;
}

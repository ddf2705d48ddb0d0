//! The numbers of terms, by their words. Each item of each successor is looked up here, and a
//! general hash table takes twice the instructions.

const FEWEST_SLOTS: usize = 64;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// 0 in a free slot, which is the word of no term.
    word: u64,
    number: u32,
}

#[derive(Default)]
pub(super) struct Numbers {
    /// Probed linearly, and at most a third full. Their count is 0 or a power of two.
    slots: Vec<Slot>,
    len: usize,
}

impl Numbers {
    #[inline(always)]
    fn home(&self, word: u64) -> usize {
        let mixed = (word >> 16).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        ((mixed * self.slots.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    pub(super) fn get(&self, word: u64) -> Option<u32> {
        let mut at = self.home(word);
        loop {
            match self.slots.get(at)? {
                Slot { word: 0, .. } => return None,
                slot if slot.word == word => return Some(slot.number),
                _ => at = (at + 1) & (self.slots.len() - 1),
            }
        }
    }

    pub(super) fn insert(&mut self, word: u64, number: u32) {
        if 3 * self.len >= self.slots.len() {
            let count = (2 * self.slots.len()).max(FEWEST_SLOTS);
            let old = std::mem::replace(&mut self.slots, vec![Slot::default(); count]);
            for slot in old.into_iter().filter(|slot| slot.word != 0) {
                self.place(slot);
            }
        }
        self.place(Slot { word, number });
        self.len += 1;
    }

    fn place(&mut self, slot: Slot) {
        let mut at = self.home(slot.word);
        while ![0, slot.word].contains(&self.slots[at].word) {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }

    pub(super) fn clear(&mut self) {
        self.slots.fill(Slot::default());
        self.len = 0;
    }
}

//! The parts that states share. Threads read those that are *settled* without a lock, and take
//! one only for a part that has appeared since.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use rustc_hash::FxHashMap;
use trim_core::term::Node;

use super::{Keys, Unit, hash};

/// Terms that no key can spell: literals in boxes, and whatever is not evaluated.
#[derive(Default)]
struct Verbatim {
    terms: Vec<Node>,
    numbers: FxHashMap<Node, u32>,
    bytes: usize,
}

#[derive(Default)]
pub(crate) struct Components {
    settled: Keys,
    /// Their numbers go on from those of the settled ones.
    recent: Mutex<Keys>,
    verbatim: Mutex<Verbatim>,
    /// As of the last settling.
    bytes: usize,
    /// Whether some state may hold a term that fits no rank.
    may_hold_errors: AtomicBool,
}

const UNPOISONED: &str = "nothing panics while it holds the lock";

impl Components {
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// The memory in use, for components that are never settled.
    pub(crate) fn measure(&mut self) -> usize {
        let recent = self.recent.get_mut().expect(UNPOISONED).bytes();
        self.settled.bytes() + recent + self.verbatim.get_mut().expect(UNPOISONED).bytes
    }

    #[inline]
    pub(super) fn may_hold_errors(&self) -> bool {
        self.may_hold_errors.load(Relaxed)
    }

    /// The lock that hands a key to another thread also makes this known there.
    #[inline]
    pub(super) fn note_errors(&self) {
        if !self.may_hold_errors() {
            self.may_hold_errors.store(true, Relaxed);
        }
    }

    #[inline]
    pub(super) fn intern(&self, key: &[Unit]) -> u32 {
        let hash = hash(key);
        self.settled.find(key, hash).unwrap_or_else(|| {
            let mut recent = self.recent.lock().expect(UNPOISONED);
            self.settled.len() as u32 + recent.intern(key, hash).number
        })
    }

    /// The key of a settled component.
    pub(super) fn get(&self, number: u32) -> &[Unit] {
        self.settled.get(number as usize)
    }

    /// Makes every component so far one that can be read.
    #[inline]
    pub(crate) fn settle(&mut self) {
        let recent = self.recent.get_mut().expect(UNPOISONED);
        if recent.len() == 0 {
            return;
        }
        for number in 0..recent.len() {
            let key = recent.get(number);
            self.settled.intern(key, hash(key));
        }
        recent.clear();
        self.bytes = self.settled.bytes() + self.verbatim.get_mut().expect(UNPOISONED).bytes;
    }

    fn verbatim(&self) -> MutexGuard<'_, Verbatim> {
        self.verbatim.lock().expect(UNPOISONED)
    }

    /// The number of a term that is kept as it is, and takes about `bytes`.
    pub(super) fn intern_verbatim(&self, term: Node, bytes: usize) -> u32 {
        let verbatim = &mut *self.verbatim();
        *verbatim.numbers.entry(term).or_insert_with_key(|term| {
            verbatim.terms.push(term.clone());
            verbatim.bytes += bytes + 3 * size_of::<Node>();
            verbatim.terms.len() as u32 - 1
        })
    }

    pub(super) fn get_verbatim(&self, number: u32) -> Node {
        self.verbatim().terms[number as usize].clone()
    }
}

//! A heap together with the signature that gives its words a meaning: tops, sorts, literals and order.

mod export;
mod inspect;
mod kinds;
mod literals;
mod order;
mod residents;
mod sorts;
mod tags;
pub mod words;

use std::ops::{Deref, DerefMut};

pub(crate) use export::Exporter;
pub use inspect::Seen;
pub(crate) use kinds::constituents;
pub(crate) use tags::Certainty;

use crate::heap::{FIRST_CHUNK, Heap, Val};
use rustc_hash::FxHashMap;
use trim_core::signature::{OpId, Signature};

/// The bytes that a heap with lasting terms may hold, beyond a multiple of its residents.
const SLACK: usize = 4 << 20;

/// The terms of one reduction.
pub struct Store<'h> {
    pub(crate) heap: Heap<'h>,
    pub(crate) signature: &'h Signature,
    names: literals::Names,
    least_sorts: sorts::LeastSorts,
    true_sorts: sorts::TrueSorts,
    /// Whether each normal form is known to have its operator's trusted sort.
    pub(crate) trusts_ranks: bool,
    /// Whether that was so at the end of the last reduction.
    pub(crate) trusts_residents: bool,
    /// For an associative operator, the sort of all items in its pieces that are vetted.
    pub(crate) vetted_sorts: FxHashMap<OpId, u16>,
    /// Room for the entries of a collection that is being built, kept to save allocating it.
    pub(crate) entries: Vec<Val<'h>>,
    pub(crate) residents: residents::Residents<'h>,
    /// An operator whose collection has outgrown what can be stored, so that the reduction must fail.
    pub(crate) overflow: Option<OpId>,
}

impl<'h> Store<'h> {
    pub(crate) fn new(heap: Heap<'h>, signature: &'h Signature) -> Self {
        Self {
            heap,
            signature,
            names: literals::Names::default(),
            least_sorts: sorts::LeastSorts::default(),
            true_sorts: sorts::TrueSorts::default(),
            trusts_ranks: false,
            trusts_residents: false,
            vetted_sorts: FxHashMap::default(),
            entries: Vec::new(),
            residents: residents::Residents::default(),
            overflow: None,
        }
    }

    /// Whether the heap has grown so far beyond its residents that a new one is better than
    /// releasing what it holds. It gets more room if it `holds_terms` for later reductions.
    #[inline]
    pub(crate) fn is_overgrown(&self, holds_terms: bool) -> bool {
        let room = if holds_terms {
            SLACK + 4 * self.residents.bytes()
        } else {
            2 * FIRST_CHUNK
        };
        self.heap.held_bytes().saturating_add(self.names.bytes()) > room
    }

    /// Makes the store ready for another reduction. Returns whether that has worked: a Rust value
    /// that was abandoned is only dropped with its heap.
    #[inline]
    pub(crate) fn hand_on(&mut self, holds_terms: bool) -> bool {
        let Self {
            heap,
            signature: _,
            names,
            least_sorts: _,
            true_sorts,
            trusts_ranks,
            trusts_residents,
            vetted_sorts: _,
            entries,
            residents,
            overflow,
        } = self;
        *trusts_residents = std::mem::take(trusts_ranks);
        entries.clear();
        if !true_sorts.is_empty() {
            *true_sorts = sorts::TrueSorts::default();
        }
        *overflow = None;
        residents.sweep(heap);
        heap.hand_on();
        if holds_terms {
            return true;
        }
        names.clear();
        !heap.has_boxed_values()
    }

    #[cold]
    pub(crate) fn note_overflow(&mut self, op: OpId) {
        self.overflow = Some(op);
        self.heap.drain_fuel();
    }

    /// Counts rewrites that an operation on terms has done on its way.
    #[inline(always)]
    pub(crate) fn count_rewrites(&mut self, rewrites: u64) {
        self.heap.fuel = self.heap.fuel.wrapping_sub(rewrites as i64);
    }
}

impl<'h> Deref for Store<'h> {
    type Target = Heap<'h>;

    #[inline(always)]
    fn deref(&self) -> &Heap<'h> {
        &self.heap
    }
}

impl DerefMut for Store<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.heap
    }
}

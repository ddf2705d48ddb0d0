//! A heap together with the signature that gives its words a meaning: tops, sorts, literals and order.

mod export;
mod inspect;
mod literals;
mod order;
pub(crate) mod rope;
mod tags;

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;

pub(crate) use export::Exporter;
pub use inspect::Seen;

use crate::heap::Heap;
use trim_core::signature::{OpId, Signature, SortId};

/// The terms of one reduction.
pub struct Store<'h> {
    pub(crate) heap: Heap<'h>,
    pub(crate) signature: &'h Signature,
    names: literals::Names,
    least_sorts: FxHashMap<u64, SortId>,
}

impl<'h> Store<'h> {
    pub(crate) fn new(heap: Heap<'h>, signature: &'h Signature) -> Self {
        Self {
            heap,
            signature,
            names: literals::Names::default(),
            least_sorts: FxHashMap::default(),
        }
    }

    pub(crate) fn least_sort(&mut self, op: OpId, args: &[SortId]) -> SortId {
        let signature = self.signature;
        if args.len() > 3 {
            return signature.least_sort(op, args);
        }
        let key = args
            .iter()
            .fold(0, |key, sort| key << 16 | u64::from(sort.0))
            << 16
            | u64::from(op.0);
        *self
            .least_sorts
            .entry(key)
            .or_insert_with(|| signature.least_sort(op, args))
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

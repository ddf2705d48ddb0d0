//! Large terms of the caller's that stay in the heap from one reduction to the next.
//!
//! A resident is a normal form without lazy parts. The table is one of its owners, so no reduction
//! changes it. The table does not keep the original alive, only its address.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use trim_core::term::{Application, Node};

use crate::heap::{Heap, Ref, Val};

struct Resident<'h> {
    original: Weak<Application>,
    copy: Val<'h>,
    /// About the bytes of the parts of the copy that are no residents themselves.
    bytes: usize,
}

/// The copies of large inputs, and the way back from each to its original.
#[derive(Default)]
pub(crate) struct Residents<'h> {
    /// By the address of the original.
    copies: FxHashMap<usize, Resident<'h>>,
    /// By the address of the copy.
    originals: FxHashMap<usize, Weak<Application>>,
    bytes: usize,
    /// The reductions and admissions until the next sweep, which they pay for.
    until_sweep: usize,
}

fn address(copy: Ref<'_, '_>) -> usize {
    copy.payload() as usize
}

impl<'h> Residents<'h> {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.copies.is_empty()
    }

    /// About the bytes of all the copies.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Another owner of the copy of a term, if there is one.
    #[inline]
    pub(crate) fn copy_of(&self, original: &Arc<Application>) -> Option<Val<'h>> {
        let resident = self.copies.get(&Arc::as_ptr(original).addr())?;
        Some(resident.copy.r().dup())
    }

    /// The term that the cell at `address` is a copy of, if the caller still has it.
    #[inline]
    pub(crate) fn original_of(&self, address: usize) -> Option<Node> {
        Some(Node::Apply(self.originals.get(&address)?.upgrade()?))
    }

    /// Keeps the cell `copy` for as long as `original` lives. It has no copy yet.
    pub(crate) fn admit(&mut self, original: &Arc<Application>, copy: Ref<'_, 'h>, bytes: usize) {
        let resident = Resident {
            original: Arc::downgrade(original),
            copy: copy.dup(),
            bytes,
        };
        self.originals
            .insert(address(copy), Arc::downgrade(original));
        self.copies.insert(Arc::as_ptr(original).addr(), resident);
        self.bytes += bytes;
        self.until_sweep = self.until_sweep.saturating_sub(1);
    }

    /// From time to time, releases the copies whose originals are gone.
    #[inline]
    pub(crate) fn sweep(&mut self, heap: &mut Heap<'h>) {
        self.until_sweep = self.until_sweep.saturating_sub(1);
        if !self.is_empty() && self.until_sweep == 0 {
            self.evict(heap, |original| original.strong_count() == 0);
        }
    }

    /// Releases all the copies.
    pub(crate) fn clear(&mut self, heap: &mut Heap<'h>) {
        self.evict(heap, |_| true);
    }

    #[inline(never)]
    fn evict(&mut self, heap: &mut Heap<'h>, leaves: fn(&Weak<Application>) -> bool) {
        for (_, resident) in self.copies.extract_if(|_, it| leaves(&it.original)) {
            self.originals.remove(&address(resident.copy.r()));
            self.bytes -= resident.bytes;
            heap.release(resident.copy);
        }
        self.until_sweep = self.copies.len();
        // Going through a table takes as long as its capacity.
        self.copies.shrink_to(4 * self.copies.len());
        self.originals.shrink_to(4 * self.copies.len());
    }
}

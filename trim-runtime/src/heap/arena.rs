//! The memory behind a heap. It is returned whole, so that an abandoned reduction leaks nothing.

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::ptr::NonNull;

use rustc_hash::FxHashMap;

use super::word::MAX_ADDRESS;

const FIRST_CHUNK: usize = 64 << 10;
const HUGE_PAGE: usize = 2 << 20;

/// Chunks of memory, carved from the front. The first one is kept from one reduction to the next.
#[derive(Default)]
pub struct Arena {
    chunks: Vec<(NonNull<u8>, Layout)>,
    used_of_last: usize,
    /// Lets a reduction wind down after the system has refused memory.
    reserve: Vec<u8>,
    /// With `checked-heap`, each cell's own allocation.
    singles: FxHashMap<NonNull<u8>, Layout>,
    pub(super) bytes: usize,
    pub(super) refused: bool,
}

impl Arena {
    fn request(&mut self, layout: Layout) -> NonNull<u8> {
        // SAFETY: no layout here has size zero.
        let memory = NonNull::new(unsafe { alloc(layout) }).or_else(|| {
            self.refused = true;
            self.reserve = Vec::new();
            // SAFETY: as above.
            NonNull::new(unsafe { alloc(layout) })
        });
        let memory = memory.unwrap_or_else(|| handle_alloc_error(layout));
        assert!(
            (memory.addr().get() + layout.size()) as u64 <= MAX_ADDRESS,
            "TRIM needs addresses of at most 48 bits"
        );
        memory.as_ptr().expose_provenance();
        self.bytes += layout.size();
        memory
    }

    /// Fresh memory of `size` bytes, a multiple of 8 that is smaller than a chunk.
    pub(super) fn carve(&mut self, size: usize) -> NonNull<u8> {
        assert!(size <= FIRST_CHUNK);
        if cfg!(feature = "checked-heap") {
            let layout = Layout::from_size_align(size, 8).expect("a small size");
            let memory = self.request(layout);
            self.singles.insert(memory, layout);
            return memory;
        }
        if self
            .chunks
            .last()
            .is_none_or(|(_, layout)| self.used_of_last + size > layout.size())
        {
            self.grow();
        }
        let (chunk, _) = self.chunks[self.chunks.len() - 1];
        self.used_of_last += size;
        // SAFETY: the chunk has room for `used_of_last` bytes.
        unsafe { chunk.add(self.used_of_last - size) }
    }

    fn grow(&mut self) {
        let (size, align) = match self.bytes {
            0 => (FIRST_CHUNK, 64),
            small if small < HUGE_PAGE / 4 || self.refused => (small.min(HUGE_PAGE / 4), 64),
            large => (
                (large / 8).next_multiple_of(HUGE_PAGE).min(4 * HUGE_PAGE),
                HUGE_PAGE,
            ),
        };
        if self.bytes > 8 * HUGE_PAGE && self.reserve.capacity() == 0 && !self.refused {
            self.refused = self.reserve.try_reserve_exact(32 * HUGE_PAGE).is_err();
        }
        let layout = Layout::from_size_align(size, align).expect("a power of two and a small size");
        let chunk = self.request(layout);
        #[cfg(target_os = "linux")]
        if align == HUGE_PAGE {
            // SAFETY: the range is ours, and the advice changes no contents. It saves most page faults.
            unsafe { libc::madvise(chunk.as_ptr().cast(), size, libc::MADV_HUGEPAGE) };
        }
        self.chunks.push((chunk, layout));
        self.used_of_last = 0;
    }

    /// Frees one cell of a `checked-heap`.
    ///
    /// # Safety
    /// Nothing may use the cell afterwards.
    pub(super) unsafe fn free_single(&mut self, cell: NonNull<u8>) {
        let layout = self.singles.remove(&cell).expect("a cell is freed once");
        self.bytes -= layout.size();
        // SAFETY: `carve` allocated it with this layout.
        unsafe { dealloc(cell.as_ptr(), layout) };
    }

    /// Frees all but `keep` chunks. No heap borrows the arena now, so no term is left.
    pub(super) fn clear(&mut self, keep: usize) {
        let keep = keep.min(self.chunks.len());
        for (memory, layout) in self.chunks.drain(keep..).chain(self.singles.drain()) {
            // SAFETY: `request` allocated it with this layout, and it has just been forgotten.
            unsafe { dealloc(memory.as_ptr(), layout) };
        }
        self.bytes = self.chunks.iter().map(|(_, layout)| layout.size()).sum();
        (self.used_of_last, self.refused, self.reserve) = (0, false, Vec::new());
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        self.clear(0);
    }
}

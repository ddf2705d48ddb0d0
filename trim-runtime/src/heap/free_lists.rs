//! Where cells come from, and where they go back to.
//!
//! A cell's size is its number of fields. One of size 0 has a hidden word instead.

use std::ptr::NonNull;

use super::Heap;
use super::word::Header;

/// The most words that are carved for a free list at once.
const BATCH_WORDS: usize = 1024;

impl Heap<'_> {
    /// An unused cell of this size.
    #[inline(always)]
    pub(super) fn allocate(&mut self, size: u8) -> *mut Header {
        let cell = self.free[usize::from(size)];
        if cell.is_null() {
            return self.refill(size);
        }
        // SAFETY: a cell on a free list starts with the link to the next.
        self.free[usize::from(size)] = unsafe { cell.cast::<*mut Header>().read() };
        cell
    }

    /// Carves a batch of cells, and returns the one that is not put on the free list.
    #[cold]
    #[inline(never)]
    fn refill(&mut self, size: u8) -> *mut Header {
        let words = 1 + usize::from(size.max(1));
        // Small reductions should not pay for long lists.
        let count = if cfg!(feature = "checked-heap") {
            1
        } else {
            (self.carved_cells / 2).clamp(2, BATCH_WORDS / words)
        };
        let before = self.arena.bytes();
        let first = self.arena.carve(count * words).cast::<Header>().as_ptr();
        self.carved_cells += count;
        for index in (1..count).rev() {
            // SAFETY: the cell lies within the fresh memory.
            unsafe { self.recycle(first.add(index * words), size) };
        }
        match before.zip(self.arena.bytes()) {
            Some((before, after)) => self.note_growth(before, after),
            None => self.drain_fuel(),
        }
        first
    }

    /// # Safety
    /// `cell` was allocated with this size, and nothing uses it again.
    #[inline(always)]
    pub(super) unsafe fn recycle(&mut self, cell: *mut Header, size: u8) {
        if cfg!(feature = "checked-heap") {
            self.carved_cells -= 1;
            // SAFETY: the cell is ours to free.
            return unsafe { self.arena.free_single(NonNull::new_unchecked(cell).cast()) };
        }
        let list = &mut self.free[usize::from(size)];
        // SAFETY: the cell is ours to overwrite.
        unsafe { cell.cast::<*mut Header>().write(*list) };
        *list = cell;
    }

    /// The number of cells in use. This walks the free lists.
    pub(crate) fn live_cells(&self) -> usize {
        let mut live = self.carved_cells;
        for mut cell in self.free {
            while !cell.is_null() {
                live -= 1;
                // SAFETY: a cell on a free list starts with the link to the next.
                cell = unsafe { cell.cast::<*mut Header>().read() };
            }
        }
        live
    }
}

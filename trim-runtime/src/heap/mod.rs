//! Reference-counted cells on per-size free lists.
//!
//! Most of TRIM's `unsafe` code is in this module. Its interface is safe: a
//! [`Val`] is move-only, a [`Ref`] borrows, and both carry the brand `'h` of their heap, so that
//! they neither outlive it nor meet another one. A mistake outside can leak or panic, no more.
#![allow(unsafe_code)]
#![expect(
    clippy::needless_pass_by_value,
    reason = "a `Val` that is passed hands over its reference, though only its word is read"
)]

mod arena;
mod boxes;
mod cells;
mod fields;
mod free_lists;
mod hidden;
mod release;
mod side_stack;
mod spans;
mod strings;
mod word;

use std::marker::PhantomData;
use std::ptr;

use arena::Arena;
pub(crate) use arena::FIRST_CHUNK;
pub use cells::Spare;
use cells::claim;
pub(crate) use fields::Marks;
pub use side_stack::on_side_stack;
pub(crate) use side_stack::{SideStack, StackRegion, stack_pointer};
pub(crate) use strings::short_word;
pub use strings::string_word;
use word::Header;
pub(crate) use word::reserved;
pub use word::{Ref, Val, cell_tag, constant_tag, int_word, rarely, tower_word};

/// Whether each cell is an allocation of its own, and a heap serves one reduction.
pub const IS_CHECKED: bool = cfg!(feature = "checked-heap");

/// Invariant in `'h`, and neither `Send` nor `Sync`.
type Brand<'h> = PhantomData<*mut &'h ()>;

/// The limits are looked at whenever memory grows past a multiple of this many bytes.
const GROWTH_STEP: usize = 64 << 10;

/// The allocator of one machine.
pub struct Heap<'h> {
    /// For each number of fields, dead cells of that size, linked through their headers.
    free: [*mut Header; 256],
    arena: Arena,
    /// Dead cells whose fields are still to be released.
    dying: Vec<*mut Header>,
    boxes: boxes::Boxes,
    carved_cells: usize,
    /// The bytes of tables that hold terms of this heap.
    table_bytes: usize,
    /// The bytes that earlier reductions have left, if they are many. The present one answers
    /// neither for them nor for the size of the chunks, which follows from them.
    inherited_bytes: Option<usize>,
    /// The rewrites left before the limits are looked at again. It is here so that growth can end
    /// it early.
    pub(crate) fuel: i64,
    /// Fuel that growth took away, which was not spent on rewrites.
    pub(crate) fuel_drained: i64,
    brand: Brand<'h>,
}

impl Heap<'_> {
    /// An empty heap.
    ///
    /// # Safety
    /// No other heap gets the same brand, and no term is used after its heap is dropped.
    pub(crate) unsafe fn new() -> Self {
        Self {
            free: [ptr::null_mut(); 256],
            arena: Arena::default(),
            dying: Vec::new(),
            boxes: boxes::Boxes::default(),
            carved_cells: 0,
            table_bytes: 0,
            inherited_bytes: None,
            fuel: 0,
            fuel_drained: 0,
            brand: PhantomData,
        }
    }

    /// Gives `body` an empty heap.
    #[cfg(test)]
    pub(crate) fn scope(body: impl for<'h> FnOnce(Heap<'h>)) {
        // SAFETY: `body` takes any brand, so no term of this heap can leave it or meet another's.
        body(unsafe { Heap::new() });
    }

    /// Makes the heap ready for another reduction.
    #[inline]
    pub(crate) fn hand_on(&mut self) {
        let held = self.held_bytes();
        self.inherited_bytes = (held > FIRST_CHUNK).then(|| held - self.arena.uncarved_bytes());
        self.table_bytes = 0;
        self.fuel = 0;
        self.fuel_drained = 0;
    }

    /// The bytes of the cells and the boxes, in use or not; the most once the system has refused
    /// memory.
    #[inline]
    pub(crate) fn held_bytes(&self) -> usize {
        let arena = self.arena.bytes();
        arena.map_or(usize::MAX, |bytes| bytes + self.boxes.bytes())
    }

    /// The bytes that this reduction uses, with boxes and tables; `None` once the system has
    /// refused memory.
    #[inline]
    pub(crate) fn bytes(&self) -> Option<usize> {
        let held = self.arena.bytes()? + self.boxes.bytes() + self.table_bytes;
        Some(match self.inherited_bytes {
            Some(inherited) => held.saturating_sub(inherited + self.arena.uncarved_bytes()),
            None => held,
        })
    }

    /// Counts the growth of a table that holds terms of this heap.
    pub(crate) fn count_table_bytes(&mut self, bytes: usize) {
        self.table_bytes += bytes;
        self.drain_fuel();
    }

    /// Counts a table that took `counted` bytes and now takes `bytes`.
    #[inline]
    pub(crate) fn recount_table_bytes(&mut self, counted: &mut usize, bytes: usize) {
        let before = self.table_bytes;
        self.table_bytes = before - std::mem::replace(counted, bytes) + bytes;
        self.note_growth(before, self.table_bytes);
    }

    /// Stops counting a table that is gone.
    pub(crate) fn uncount_table_bytes(&mut self, bytes: usize) {
        self.table_bytes -= bytes;
    }

    /// Makes the next check of the fuel look at the limits.
    pub(crate) fn drain_fuel(&mut self) {
        if self.fuel >= 0 {
            self.fuel_drained += self.fuel + 1;
            self.fuel = -1;
        }
    }

    #[inline]
    fn note_growth(&mut self, before: usize, after: usize) {
        if after / GROWTH_STEP > before / GROWTH_STEP {
            self.drain_fuel();
        }
    }
}

//! Reference-counted cells on per-size free lists.
//!
//! Besides the interpreter's loop, only this module has `unsafe` code. Its interface is safe: a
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
mod word;

use std::marker::PhantomData;
use std::ptr;

pub(crate) use arena::Arena;
pub use cells::Spare;
use cells::claim;
pub(crate) use fields::Marks;
pub use side_stack::on_side_stack;
pub(crate) use side_stack::{SideStack, StackRegion, stack_pointer};
use word::Header;
pub(crate) use word::reserved;
pub use word::{Ref, Val, cell_tag, constant_tag, int_word, rarely, tower_word};

/// Invariant in `'h`, and neither `Send` nor `Sync`.
type Brand<'h> = PhantomData<*mut &'h ()>;

/// The limits are looked at whenever memory grows past a multiple of this many bytes.
const GROWTH_STEP: usize = 64 << 10;

/// The allocator of one reduction.
pub struct Heap<'h> {
    /// For each number of fields, dead cells of that size, linked through their headers.
    free: [*mut Header; 256],
    arena: &'h mut Arena,
    /// Dead cells whose fields are still to be released.
    dying: Vec<*mut Header>,
    boxes: boxes::Boxes,
    carved_cells: usize,
    /// The bytes of tables that hold terms of this heap.
    table_bytes: usize,
    /// The rewrites left before the limits are looked at again. It is here so that growth can end
    /// it early.
    pub(crate) fuel: i64,
    /// Fuel that growth took away, which was not spent on rewrites.
    pub(crate) fuel_drained: i64,
    brand: Brand<'h>,
}

impl Arena {
    /// Runs `body` with a fresh heap, and frees every term afterwards. `context` is lent for the
    /// same time.
    #[inline]
    pub(crate) fn scope<C, R>(
        &mut self,
        context: &C,
        body: impl for<'h> FnOnce(Heap<'h>, &'h C) -> R,
    ) -> R {
        let heap = Heap {
            free: [ptr::null_mut(); 256],
            arena: self,
            dying: Vec::new(),
            boxes: boxes::Boxes::default(),
            carved_cells: 0,
            table_bytes: 0,
            fuel: 0,
            fuel_drained: 0,
            brand: PhantomData,
        };
        let result = body(heap, context);
        self.reset();
        result
    }
}

impl Heap<'_> {
    /// The bytes in use, with boxes and tables; `None` once the system has refused memory.
    pub(crate) fn bytes(&self) -> Option<usize> {
        Some(self.arena.bytes()? + self.boxes.bytes() + self.table_bytes)
    }

    /// Counts the growth of a table that holds terms of this heap.
    pub(crate) fn count_table_bytes(&mut self, bytes: usize) {
        self.table_bytes += bytes;
        self.drain_fuel();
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

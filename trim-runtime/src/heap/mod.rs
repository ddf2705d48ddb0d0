//! Reference-counted cells on per-size free lists. All `unsafe` code of TRIM is in this module.
//!
//! Its interface is safe: a [`Val`] is move-only, a [`Ref`] borrows, and both carry the brand `'h` of their
//! heap, so that they neither outlive it nor meet another one. A mistake outside can leak or panic, no more.
#![allow(unsafe_code)]

mod arena;
mod fields;
mod hidden;
mod side_stack;
mod word;

use std::marker::PhantomData;
use std::ptr::{self, NonNull};

pub use arena::Arena;
pub(crate) use fields::Marks;
pub use side_stack::on_side_stack;
pub(crate) use side_stack::{SideStack, stack_pointer};
pub(crate) use word::reserved;
use word::{CELL, Header, PAYLOAD_SHIFT, change_count, header_of, is_cell, misuse};
pub use word::{Ref, Val, cell_tag, constant_tag, int_word, rarely, tower_word};

/// Invariant in `'h`, and neither `Send` nor `Sync`.
type Brand<'h> = PhantomData<*mut &'h ()>;

/// The flag of a cell that has fields, none of them a cell: it is freed without a look at them.
const CHILDLESS: u8 = 64;
/// With fewer fields, finding that out costs more than it saves.
const WIDE: usize = 5;

/// The allocator of one reduction.
pub struct Heap<'h> {
    /// For each number of fields, dead cells of that size, linked through their headers.
    free: [*mut Header; 256],
    arena: &'h mut Arena,
    /// Dead cells whose fields are still to be released.
    dying: Vec<*mut Header>,
    boxes: hidden::Boxes,
    carved_cells: usize,
    /// The rewrites left before the limits are looked at again. It is here so that growth can end it early.
    pub(crate) fuel: i64,
    /// Fuel that growth took away, which was not spent on rewrites.
    pub(crate) fuel_drained: i64,
    brand: Brand<'h>,
}

/// An empty cell with room for `N` fields.
#[must_use]
pub struct Spare<'h, const N: usize>(*mut Header, Brand<'h>);

/// Makes `cell`, which has room for `len` fields, a term with one owner.
///
/// # Safety
/// The cell is unused, and the caller initializes its fields before anything reads them.
#[inline(always)]
unsafe fn claim<'h>(cell: *mut Header, tag: u16, len: u8, flags: u8, sort: u16) -> Val<'h> {
    // SAFETY: the caller owns the cell.
    unsafe {
        cell.write(Header {
            count: 1,
            len,
            flags,
            sort,
        })
    };
    Val(
        (cell.addr() as u64) << PAYLOAD_SHIFT | u64::from(tag & !3) | CELL,
        PhantomData,
    )
}

impl<'h, const N: usize> Spare<'h, N> {
    /// The term with this tag and these arguments.
    #[inline(always)]
    pub fn fill(self, tag: u16, args: [Val<'h>; N]) -> Val<'h> {
        let (mut words, mut index) = (0, 0);
        while N >= WIDE && index < N {
            words |= args[index].0;
            index += 1;
        }
        self.fill_flagged(
            tag,
            if N >= WIDE && !is_cell(words) {
                CHILDLESS
            } else {
                0
            },
            args,
        )
    }

    #[inline(always)]
    fn fill_flagged(self, tag: u16, flags: u8, args: [Val<'h>; N]) -> Val<'h> {
        // SAFETY: a `Spare` owns an unused cell with room for `N` fields, and `N` fits in a byte.
        unsafe {
            self.0.add(1).cast::<[Val<'h>; N]>().write(args);
            claim(self.0, tag, N as u8, flags, 0)
        }
    }

    /// Puts a new term into `hole` and returns its argument `next`, the hole to fill next.
    #[inline(always)]
    pub fn link<'a>(
        self,
        hole: &'a mut Val<'h>,
        tag: u16,
        args: [Val<'h>; N],
        next: usize,
    ) -> &'a mut Val<'h> {
        assert!(next < N);
        let cell = self.0;
        *hole = self.fill_flagged(tag, 0, args);
        // SAFETY: the cell's only owner is `hole`, which stays borrowed as long as the result.
        unsafe { &mut *cell.add(1 + next).cast() }
    }
}

impl Arena {
    /// Runs `body` with a fresh heap, and frees every term afterwards. `context` is lent for the same time.
    pub fn scope<C, R>(
        &mut self,
        context: &C,
        body: impl for<'h> FnOnce(Heap<'h>, &'h C) -> R,
    ) -> R {
        self.clear(1);
        let heap = Heap {
            free: [ptr::null_mut(); 256],
            arena: self,
            dying: Vec::new(),
            boxes: hidden::Boxes::default(),
            carved_cells: 0,
            fuel: 0,
            fuel_drained: 0,
            brand: PhantomData,
        };
        let result = body(heap, context);
        self.clear(1);
        result
    }
}

impl<'h> Heap<'h> {
    /// An unused cell with room for `size` fields, at least one.
    #[inline(always)]
    fn allocate(&mut self, size: u8) -> *mut Header {
        let cell = self.free[usize::from(size)];
        if cell.is_null() {
            return self.refill(size);
        }
        // SAFETY: a cell on a free list starts with the link to the next.
        self.free[usize::from(size)] = unsafe { cell.cast::<*mut Header>().read() };
        cell
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, size: u8) -> *mut Header {
        let words = usize::from(size) + 1;
        // Small reductions should not pay for long lists.
        let count = if cfg!(feature = "checked-heap") {
            1
        } else {
            (self.carved_cells / 2).clamp(2, 1024 / words)
        };
        let before = self.arena.bytes;
        let first = self
            .arena
            .carve(count * words * 8)
            .as_ptr()
            .cast::<Header>();
        self.carved_cells += count;
        for index in (1..count).rev() {
            // SAFETY: the cell lies within the fresh memory.
            unsafe { self.recycle(first.add(index * words), size) };
        }
        if self.arena.bytes >> 16 != before >> 16 {
            self.drain_fuel();
        }
        first
    }

    /// Makes the next check of the fuel look at the limits.
    pub(crate) fn drain_fuel(&mut self) {
        if self.fuel >= 0 {
            self.fuel_drained += self.fuel + 1;
            self.fuel = -1;
        }
    }

    /// # Safety
    /// `cell` has room for `size` fields and nothing uses it again.
    #[inline(always)]
    unsafe fn recycle(&mut self, cell: *mut Header, size: u8) {
        // SAFETY: the cell is ours to overwrite or free.
        unsafe {
            if cfg!(feature = "checked-heap") {
                self.carved_cells -= 1;
                return self.arena.free_single(NonNull::new_unchecked(cell).cast());
            }
            cell.cast::<*mut Header>()
                .write(self.free[usize::from(size)]);
        }
        self.free[usize::from(size)] = cell;
    }

    /// An empty cell for `N` arguments.
    #[inline(always)]
    pub fn spare<const N: usize>(&mut self) -> Spare<'h, N> {
        const { assert!(0 < N && N < 256) };
        Spare(self.allocate(N as u8), PhantomData)
    }

    /// Gives up one reference to a term.
    #[inline(always)]
    pub fn release(&mut self, term: Val<'h>) {
        if is_cell(term.0) {
            let cell = header_of(term.0);
            // SAFETY: `term` owned a reference to the live cell. If it was the last, nothing else can reach it.
            unsafe {
                if (*cell).count > 1 {
                    change_count(cell, -1);
                } else {
                    self.destroy(cell);
                }
            }
        }
    }

    /// [`release`](Self::release) for a sort whose terms are seldom cells: less code.
    #[inline(always)]
    pub fn forget(&mut self, term: Val<'h>) {
        if is_cell(term.0) {
            self.release_rare(term);
        }
    }

    #[cold]
    #[inline(never)]
    fn release_rare(&mut self, term: Val<'h>) {
        self.release(term);
    }

    /// # Safety
    /// The caller held the last reference to `cell`.
    #[inline(never)]
    unsafe fn destroy(&mut self, mut cell: *mut Header) {
        loop {
            let mut next: *mut Header = ptr::null_mut();
            // SAFETY: `cell` is dead, so its fields' references are ours to give up, and it can be reused.
            unsafe {
                let header = *cell;
                let owned = match header {
                    Header { len: 0, .. } => self.destroy_hidden(cell),
                    Header { flags, .. } if flags & CHILDLESS != 0 => 0,
                    Header { len, .. } => len.into(),
                };
                for index in 1..=owned {
                    let word = cell.add(index).cast::<u64>().read();
                    if is_cell(word) {
                        let child = header_of(word);
                        if (*child).count > 1 {
                            change_count(child, -1);
                        } else if (*child).flags & CHILDLESS != 0 {
                            self.recycle(child, (*child).len);
                        } else if next.is_null() {
                            next = child;
                        } else {
                            self.dying.push(child);
                        }
                    }
                }
                self.recycle(cell, header.len.max(1));
            }
            if next.is_null() {
                let Some(waiting) = self.dying.pop() else {
                    return;
                };
                next = waiting;
            }
            cell = next;
        }
    }

    /// Takes the `N` arguments of a cell. The cell itself comes back if it had no other owner.
    #[inline(always)]
    fn dismantle<const N: usize>(&mut self, term: Val<'h>) -> (Option<Spare<'h, N>>, [Val<'h>; N]) {
        const { assert!(0 < N && N < 256) };
        let Some(header) = term
            .r()
            .header()
            .filter(|header| usize::from(header.len) == N)
        else {
            misuse()
        };
        let cell = header_of(term.0);
        // SAFETY: the cell has `N` fields. Their references move out of an unshared cell, and are
        // duplicated for a shared one, which stays alive through its other owners.
        unsafe {
            let args = cell.add(1).cast::<[Val<'h>; N]>().read();
            if header.count == 1 {
                return (Some(Spare(cell, PhantomData)), args);
            }
            let mut index = 0;
            while index < N {
                let _counted = args[index].r().dup();
                index += 1;
            }
            change_count(cell, -1);
            (None, args)
        }
    }

    /// Consumes a cell of `N` arguments and returns them.
    #[inline(always)]
    pub fn open<const N: usize>(&mut self, term: Val<'h>) -> [Val<'h>; N] {
        let (spare, args) = self.dismantle(term);
        if let Some(spare) = spare {
            // SAFETY: a `Spare` owns an unused cell with room for `N` fields.
            unsafe { self.recycle(spare.0, N as u8) };
        }
        args
    }

    /// [`open`](Self::open) with less code.
    #[inline(never)]
    pub fn unpack<const N: usize>(&mut self, term: Val<'h>) -> [Val<'h>; N] {
        self.open(term)
    }

    /// [`open`](Self::open), with an empty cell of the same size: the same one, unless it was shared.
    #[inline(always)]
    pub fn reopen<const N: usize>(&mut self, term: Val<'h>) -> (Spare<'h, N>, [Val<'h>; N]) {
        match self.dismantle(term) {
            (Some(spare), args) => (spare, args),
            (None, args) => (self.spare(), args),
        }
    }

    /// The bytes in use, literals included; `None` once the system has refused memory.
    pub(crate) fn bytes(&self) -> Option<usize> {
        (!self.arena.refused).then_some(self.arena.bytes + self.boxes.bytes)
    }

    /// The number of cells in use. This walks the free lists.
    pub(crate) fn live_cells(&self) -> usize {
        // SAFETY: a cell on a free list starts with the link to the next.
        let next =
            |cell: &NonNull<Header>| NonNull::new(unsafe { cell.cast::<*mut Header>().read() });
        let free = self
            .free
            .iter()
            .map(|&first| std::iter::successors(NonNull::new(first), next).count());
        self.carved_cells - free.sum::<usize>()
    }
}

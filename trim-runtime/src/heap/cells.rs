//! Making and opening cells whose number of fields is a constant, as generated code does.
//!
//! The loops here are `while` loops, which stay cheap in a build without optimization.

use std::marker::PhantomData;

use super::word::{
    CELL, CHILDLESS, Header, PAYLOAD_SHIFT, change_count, header_of, is_cell, misuse,
};
use super::{Brand, Heap, Val};

/// With fewer fields, finding out that a cell is childless costs more than it saves.
const WIDE: usize = 5;

/// An empty cell with room for `N` fields.
#[must_use]
pub struct Spare<'h, const N: usize>(*mut Header, Brand<'h>);

/// Makes `cell`, which was allocated with size `len`, a term with one owner.
///
/// # Safety
/// The cell is unused, and the caller initializes its fields before anything reads them.
#[inline(always)]
pub(super) unsafe fn claim<'h>(
    cell: *mut Header,
    tag: u16,
    len: u8,
    flags: u8,
    sort: u16,
) -> Val<'h> {
    let header = Header {
        count: 1,
        len,
        flags,
        sort,
    };
    // SAFETY: the caller owns the cell.
    unsafe { cell.write(header) };
    let address = (cell.addr() as u64) << PAYLOAD_SHIFT;
    Val(address | u64::from(tag & !3) | CELL, PhantomData)
}

impl<'h, const N: usize> Spare<'h, N> {
    /// The term with this tag and these arguments.
    #[inline(always)]
    pub fn fill(self, tag: u16, args: [Val<'h>; N]) -> Val<'h> {
        if N < WIDE {
            return self.fill_flagged(tag, 0, args);
        }
        let (mut words, mut index) = (0, 0);
        while index < N {
            words |= args[index].0;
            index += 1;
        }
        let flags = if is_cell(words) { 0 } else { CHILDLESS };
        self.fill_flagged(tag, flags, args)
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

impl<'h> Heap<'h> {
    /// An empty cell for `N` arguments.
    #[inline(always)]
    pub fn spare<const N: usize>(&mut self) -> Spare<'h, N> {
        const { assert!(0 < N && N < 256) };
        Spare(self.allocate(N as u8), PhantomData)
    }

    /// Gives back an empty cell that was not needed.
    #[inline(always)]
    pub fn release_spare<const N: usize>(&mut self, spare: Spare<'h, N>) {
        let Spare(cell, _) = spare;
        // SAFETY: a `Spare` owns an unused cell of size `N`.
        unsafe { self.recycle(cell, N as u8) };
    }

    /// Consumes a cell of `N` arguments and returns them.
    #[inline(always)]
    pub fn open<const N: usize>(&mut self, term: Val<'h>) -> [Val<'h>; N] {
        let (spare, args) = dismantle(term);
        if let Some(spare) = spare {
            self.release_spare(spare);
        }
        args
    }

    /// [`open`](Self::open) with less code.
    #[inline(never)]
    pub fn open_outlined<const N: usize>(&mut self, term: Val<'h>) -> [Val<'h>; N] {
        self.open(term)
    }

    /// [`open`](Self::open), with an empty cell of the same size: its own, unless it was shared.
    #[inline(always)]
    pub fn reopen<const N: usize>(&mut self, term: Val<'h>) -> (Spare<'h, N>, [Val<'h>; N]) {
        match dismantle(term) {
            (Some(spare), args) => (spare, args),
            (None, args) => (self.spare(), args),
        }
    }
}

/// Takes the `N` arguments of a cell. The cell itself comes back if it had no other owner.
#[inline(always)]
fn dismantle<const N: usize>(term: Val<'_>) -> (Option<Spare<'_, N>>, [Val<'_>; N]) {
    const { assert!(0 < N && N < 256) };
    if term.r().fields().len() != N {
        misuse();
    }
    let cell = header_of(term.0);
    // SAFETY: the cell has `N` fields. Their references move out of an unshared cell, and are
    // duplicated for a shared one, which stays alive through its other owners.
    unsafe {
        let args = cell.add(1).cast::<[Val<'_>; N]>().read();
        if (*cell).count == 1 {
            return (Some(Spare(cell, PhantomData)), args);
        }
        change_count(cell, -1);
        let mut index = 0;
        while index < N {
            args[index].r().retain();
            index += 1;
        }
        (None, args)
    }
}

//! Giving up references, and freeing what dies with the last one, without recursion.

use std::ptr;

use super::word::{CHILDLESS, Header, change_count, header_of, is_cell};
use super::{Heap, Val};

impl<'h> Heap<'h> {
    /// Gives up one reference to a term.
    #[inline(always)]
    pub fn release(&mut self, term: Val<'h>) {
        if !is_cell(term.0) {
            return;
        }
        let cell = header_of(term.0);
        // SAFETY: `term` owned a reference to the live cell. If it was the last, nothing else can
        // reach the cell.
        unsafe {
            if (*cell).count > 1 {
                change_count(cell, -1);
            } else {
                self.destroy(cell);
            }
        }
    }

    /// [`release`](Self::release) for a sort whose terms are seldom cells: less code.
    #[inline(always)]
    pub fn release_outlined(&mut self, term: Val<'h>) {
        if is_cell(term.0) {
            self.release_rarely(term);
        }
    }

    /// [`release`](Self::release) for a term that is most likely a float: no call if it is.
    #[inline(always)]
    pub fn release_float(&mut self, term: Val<'h>) {
        let cell = header_of(term.0);
        match term.r().header() {
            // SAFETY: `term` owned one of several references.
            Some(Header { count: 2.., .. }) => unsafe { change_count(cell, -1) },
            Some(Header {
                len: 0,
                flags: CHILDLESS,
                ..
            }) => {
                // SAFETY: it owned the last one, to a cell that owns nothing.
                unsafe { self.recycle(cell, 0) };
            }
            _ => self.release_outlined(term),
        }
    }

    /// [`release`](Self::release) for a term that is most likely a cell of `len` floats.
    #[inline(always)]
    pub fn release_floats(&mut self, term: Val<'h>, len: usize) {
        let cell = header_of(term.0);
        match term.r().header() {
            // SAFETY: `term` owned one of several references.
            Some(Header { count: 2.., .. }) => unsafe { change_count(cell, -1) },
            // SAFETY: it owned the last one, so the references in the `len` fields are ours.
            Some(header) if len > 0 && usize::from(header.len) == len => unsafe {
                for index in 0..len {
                    self.release_float(cell.add(1 + index).cast::<Val<'h>>().read());
                }
                self.recycle(cell, header.len);
            },
            _ => self.release_outlined(term),
        }
    }

    #[cold]
    #[inline(never)]
    fn release_rarely(&mut self, term: Val<'h>) {
        self.release(term);
    }

    /// Frees a cell, and those that die with it.
    ///
    /// # Safety
    /// The caller held the last reference to `cell`.
    #[inline(never)]
    unsafe fn destroy(&mut self, mut cell: *mut Header) {
        loop {
            // SAFETY: `cell` is dead: it is the caller's, or its last owner was freed here.
            let next = unsafe { self.free_cell(cell) };
            if !next.is_null() {
                cell = next;
            } else if let Some(waiting) = self.dying.pop() {
                cell = waiting;
            } else {
                return;
            }
        }
    }

    /// Frees one cell. Of the children that die with it, one is returned and the others wait.
    ///
    /// # Safety
    /// Nothing refers to `cell` any more.
    #[inline(always)]
    unsafe fn free_cell(&mut self, cell: *mut Header) -> *mut Header {
        let mut next: *mut Header = ptr::null_mut();
        // SAFETY: the references in the cell's fields are ours to give up, and it can be reused.
        unsafe {
            let len = (*cell).len;
            let owned = match len {
                _ if (*cell).flags & CHILDLESS != 0 => 0,
                0 => self.free_hidden(cell),
                _ => len.into(),
            };
            for index in 0..owned {
                let word = cell.add(1 + index).cast::<u64>().read();
                if !is_cell(word) {
                    continue;
                }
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
            self.recycle(cell, len);
        }
        next
    }
}

//! Cells with one hidden word (thunks, floats and boxed literals).
//!
//! Their length is 0, so no `Ref` to the word can be had through `fields`. That is what lets a shared thunk change.

use std::any::Any;
use std::marker::PhantomData;

use super::word::{Header, header_of, reserved};
use super::{Heap, Ref, Val, cell_tag, claim};

pub(super) const CONTENT: u8 = 3;
const BITS: u8 = 0;
const PENDING: u8 = 1;
const EVALUATED: u8 = 2;
const BOXED: u8 = 3;

/// A slab of values that need Rust's destructors.
#[derive(Default)]
pub(super) struct Boxes {
    slots: Vec<Option<(Box<dyn Any>, usize)>>,
    vacant: Vec<usize>,
    pub bytes: usize,
}

impl<'h> Ref<'_, 'h> {
    /// The kind of content and the hidden word.
    #[inline]
    fn hidden(self) -> Option<(u8, u64)> {
        let header = self.header().filter(|header| header.len == 0)?;
        // SAFETY: a live cell of length 0 has one word after its header.
        Some((header.flags & CONTENT, unsafe {
            header_of(self.0).add(1).cast::<u64>().read()
        }))
    }

    /// Whether this is a thunk, evaluated or not.
    #[inline(always)]
    pub fn is_thunk(self) -> bool {
        self.tag() == cell_tag(reserved::THUNK)
    }

    /// Whether this is a thunk that has not been evaluated.
    #[inline]
    pub(crate) fn is_pending(self) -> bool {
        self.is_thunk() && matches!(self.hidden(), Some((PENDING, _)))
    }

    /// The value of a float.
    #[inline]
    pub(crate) fn as_float(self) -> Option<f64> {
        if self.tag() == cell_tag(reserved::FLOAT) {
            self.hidden().map(|(_, bits)| f64::from_bits(bits))
        } else {
            None
        }
    }

    pub(crate) fn set_sort_slot(self, sort: u16) {
        if let Some(header) = self.header() {
            // SAFETY: the cell is live.
            unsafe { Header { sort, ..header }.store(header_of(self.0)) };
        }
    }
}

impl<'h> Heap<'h> {
    #[inline]
    fn hide(&mut self, op: u16, content: u8, word: u64) -> Val<'h> {
        let cell = self.allocate(1);
        // SAFETY: the cell is unused and has room for one word, which is written here.
        unsafe {
            cell.add(1).cast::<u64>().write(word);
            claim(cell, cell_tag(op), 0, content, 0)
        }
    }

    /// A float, which should be finite.
    #[inline]
    pub fn float(&mut self, value: f64) -> Val<'h> {
        self.hide(reserved::FLOAT, BITS, value.to_bits())
    }

    /// Wraps a term that is still to be evaluated.
    #[inline]
    pub fn thunk(&mut self, term: Val<'h>) -> Val<'h> {
        self.hide(reserved::THUNK, PENDING, term.0)
    }

    /// What a thunk stands for at present; any other term itself. The heap stays borrowed, so the thunk cannot change.
    #[inline]
    pub fn peek<'a>(&'a self, term: Ref<'a, 'h>) -> Ref<'a, 'h> {
        match term.is_thunk().then(|| term.hidden()) {
            Some(Some((PENDING | EVALUATED, word))) => Ref(word, PhantomData),
            _ => term,
        }
    }

    /// Makes a thunk stand for the normal form `value`, and returns what it stood for.
    #[inline]
    pub(crate) fn swap_thunk(&mut self, thunk: Ref<'_, 'h>, value: Val<'h>) -> Val<'h> {
        let Some((PENDING | EVALUATED, old)) = thunk.hidden() else {
            return value;
        };
        let cell = header_of(thunk.0);
        // SAFETY: the cell is live and owned `old`. Only `peek` lends that word, and `&mut self` ends such loans.
        unsafe {
            cell.add(1).cast::<u64>().write(value.0);
            (*cell).flags = EVALUATED;
        }
        Val(old, PhantomData)
    }

    pub(crate) fn boxed(&mut self, value: Box<dyn Any>, bytes: usize) -> Val<'h> {
        let before = self.boxes.bytes;
        self.boxes.bytes += bytes;
        if self.boxes.bytes >> 20 != before >> 20 {
            self.drain_fuel();
        }
        let slot = self.boxes.vacant.pop().unwrap_or_else(|| {
            self.boxes.slots.push(None);
            self.boxes.slots.len() - 1
        });
        self.boxes.slots[slot] = Some((value, bytes));
        self.hide(reserved::BOXED, BOXED, slot as u64)
    }

    pub(crate) fn unbox<T: Any>(&self, term: Ref<'_, 'h>) -> Option<&T> {
        let (BOXED, slot) = term.hidden()? else {
            return None;
        };
        self.boxes.slots[slot as usize].as_ref()?.0.downcast_ref()
    }

    /// Frees what a dead cell of length 0 holds outside the heap, and returns how many terms it owns.
    ///
    /// # Safety
    /// `cell` is such a cell.
    pub(super) unsafe fn destroy_hidden(&mut self, cell: *mut Header) -> usize {
        // SAFETY: the cell has a header and one word.
        let (content, word) =
            unsafe { ((*cell).flags & CONTENT, cell.add(1).cast::<u64>().read()) };
        if content == BOXED {
            self.boxes.bytes -= self.boxes.slots[word as usize]
                .take()
                .map_or(0, |(_, bytes)| bytes);
            self.boxes.vacant.push(word as usize);
        }
        usize::from(matches!(content, PENDING | EVALUATED))
    }
}

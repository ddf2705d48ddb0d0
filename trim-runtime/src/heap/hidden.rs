//! Cells with one hidden word (thunks, floats and boxed literals), and the marks in a cell's header.
//!
//! Their length is 0, so no `Ref` to the word can be had through `fields`. That is what lets a shared thunk change.

use std::marker::PhantomData;

use super::word::{Header, header_of};
use super::{Heap, Ref, Val, cell_tag, claim};
use trim_core::literal::Literal;
use trim_core::signature::{OpId, SortId};

const CONTENT: u8 = 3;
const MARKS: u8 = !(CONTENT | super::CHILDLESS);
const BITS: u8 = 0;
const PENDING: u8 = 1;
const EVALUATED: u8 = 2;
const BOXED: u8 = 3;

/// What has been found out about a term, and holds until it is changed.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Marks(u8);

impl Marks {
    pub(crate) const NORMAL: Self = Self(4);
    pub(crate) const HEAD_NORMAL: Self = Self(8);
    pub(crate) const CANONICAL: Self = Self(16);
    /// No two items of this collection are equal.
    pub(crate) const TWINLESS: Self = Self(32);
    /// No two items of this collection have the same operator and first argument.
    pub(crate) const KEYS_DIFFER: Self = Self(128);

    pub(crate) fn has(self, mark: Self) -> bool {
        self.0 & mark.0 != 0
    }

    pub(crate) fn with(self, mark: Self) -> Self {
        Self(self.0 | mark.0)
    }
}

/// A slab of values that need Rust's destructors.
pub(super) struct Boxes<T> {
    slots: Vec<Option<T>>,
    vacant: Vec<usize>,
    pub bytes: usize,
}

impl<T> Default for Boxes<T> {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            vacant: Vec::new(),
            bytes: 0,
        }
    }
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
        self.is_cell_of(OpId::THUNK)
    }

    /// Whether this is a thunk that has not been evaluated.
    #[inline]
    pub(crate) fn is_pending(self) -> bool {
        self.is_thunk() && matches!(self.hidden(), Some((PENDING, _)))
    }

    /// The value of a float.
    #[inline]
    pub(crate) fn as_float(self) -> Option<f64> {
        if self.is_cell_of(OpId::FLOAT) {
            self.hidden().map(|(_, bits)| f64::from_bits(bits))
        } else {
            None
        }
    }

    pub(crate) fn marks(self) -> Marks {
        Marks(self.header().map_or(0, |header| header.flags & MARKS))
    }

    pub(crate) fn mark(self, mark: Marks) {
        if let Some(header) = self.header() {
            // SAFETY: the cell is live, and the other flags stay.
            unsafe {
                Header {
                    flags: header.flags | mark.0 & MARKS,
                    ..header
                }
                .store(header_of(self.0))
            };
        }
    }

    pub(crate) fn set_cached_sort(self, sort: SortId) {
        if let Some(header) = self.header() {
            // SAFETY: the cell is live.
            unsafe {
                Header {
                    sort: sort.0,
                    ..header
                }
                .store(header_of(self.0))
            };
        }
    }
}

impl<'h> Heap<'h> {
    #[inline]
    fn hide(&mut self, op: OpId, content: u8, word: u64) -> Val<'h> {
        let cell = self.allocate(1);
        // SAFETY: the cell is unused and has room for one word, which is written here.
        unsafe {
            cell.add(1).cast::<u64>().write(word);
            claim(cell, cell_tag(op.0), 0, content, SortId::UNIVERSAL)
        }
    }

    /// A float, which should be finite.
    #[inline]
    pub fn float(&mut self, value: f64) -> Val<'h> {
        self.hide(OpId::FLOAT, BITS, value.to_bits())
    }

    /// Wraps a term that is still to be evaluated.
    #[inline]
    pub fn thunk(&mut self, term: Val<'h>) -> Val<'h> {
        self.hide(OpId::THUNK, PENDING, term.0)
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

    pub(crate) fn boxed(&mut self, literal: Literal) -> Val<'h> {
        let before = self.boxes.bytes;
        self.boxes.bytes += literal.weight();
        if self.boxes.bytes >> 20 != before >> 20 {
            self.drain_fuel();
        }
        let slot = self.boxes.vacant.pop().unwrap_or_else(|| {
            self.boxes.slots.push(None);
            self.boxes.slots.len() - 1
        });
        self.boxes.slots[slot] = Some(literal);
        self.hide(OpId::BOXED, BOXED, slot as u64)
    }

    pub(crate) fn unbox(&self, term: Ref<'_, 'h>) -> Option<&Literal> {
        let (BOXED, slot) = term.hidden()? else {
            return None;
        };
        self.boxes.slots[slot as usize].as_ref()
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
                .map_or(0, |literal| literal.weight());
            self.boxes.vacant.push(word as usize);
        }
        usize::from(matches!(content, PENDING | EVALUATED))
    }
}

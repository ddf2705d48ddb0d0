//! Cells with one hidden word: floats, thunks and boxes.
//!
//! Their length is 0, so no `Ref` to the word can be had through `fields`. That is what lets a
//! shared thunk change. The header's flags say what the word is; a float's say only that it is
//! childless.

use std::marker::PhantomData;

use super::word::{CHILDLESS, Header, header_of, reserved};
use super::{Heap, Ref, Val, cell_tag, claim};

/// The flags that hold one of the five kinds below.
pub(super) const CONTENT: u8 = 3 | STRING;
/// The slot of a number.
pub(super) const NUMBER: u8 = 0;
/// A term that is still to be evaluated.
const PENDING: u8 = 1;
/// The normal form that has taken its place.
const EVALUATED: u8 = 2;
/// The slot of any other Rust value.
pub(super) const OPAQUE: u8 = 3;
/// The slot of a long string.
pub(super) const STRING: u8 = 4;

impl Ref<'_, '_> {
    /// The kind of content and the hidden word, if this is such a cell of `op`.
    #[inline(always)]
    pub(super) fn hidden(self, op: u16) -> Option<(u8, u64)> {
        if self.tag() != cell_tag(op) {
            return None;
        }
        let header = self.header().filter(|header| header.len == 0)?;
        // SAFETY: a live cell of length 0 has one word after its header.
        let word = unsafe { header_of(self.0).add(1).cast::<u64>().read() };
        Some((header.flags & CONTENT, word))
    }

    /// Whether this is a thunk, evaluated or not.
    #[inline(always)]
    pub fn is_thunk(self) -> bool {
        self.tag() == cell_tag(reserved::THUNK)
    }

    /// Whether this is a thunk that has not been evaluated.
    #[inline]
    pub(crate) fn is_pending(self) -> bool {
        matches!(self.hidden(reserved::THUNK), Some((PENDING, _)))
    }

    /// The value of a float.
    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        if self.tag() != cell_tag(reserved::FLOAT) {
            return None;
        }
        // SAFETY: the tag is a cell's, and every cell has an initialized word after its header.
        Some(unsafe { header_of(self.0).add(1).cast::<f64>().read() })
    }
}

impl<'h> Heap<'h> {
    /// # Safety
    /// `word` is what `flags` say, and the cell takes over what it owns.
    #[inline(always)]
    pub(super) unsafe fn hide(&mut self, op: u16, flags: u8, word: u64) -> Val<'h> {
        let cell = self.allocate(0);
        // SAFETY: the cell is unused and has room for one word, which is written here.
        unsafe {
            cell.add(1).cast::<u64>().write(word);
            claim(cell, cell_tag(op), 0, flags, 0)
        }
    }

    /// A float, which should be a number and not `-0.0`.
    #[inline(always)]
    pub fn float(&mut self, value: f64) -> Val<'h> {
        // SAFETY: nothing reads the word of a childless cell as a term.
        unsafe { self.hide(reserved::FLOAT, CHILDLESS, value.to_bits()) }
    }

    /// Wraps a term that is still to be evaluated.
    #[inline]
    pub fn thunk(&mut self, term: Val<'h>) -> Val<'h> {
        // SAFETY: the word is a term, whose reference moves into the cell.
        unsafe { self.hide(reserved::THUNK, PENDING, term.0) }
    }

    /// What a thunk stands for at present; any other term itself. The heap stays borrowed, so the
    /// thunk cannot change.
    #[inline]
    pub fn peek<'a>(&'a self, term: Ref<'a, 'h>) -> Ref<'a, 'h> {
        match term.hidden(reserved::THUNK) {
            Some((PENDING | EVALUATED, word)) => Ref(word, PhantomData),
            _ => term,
        }
    }

    /// What a thunk without other owners stands for; or else the term back.
    #[inline(always)]
    pub(crate) fn open_thunk(&mut self, thunk: Val<'h>) -> Result<Val<'h>, Val<'h>> {
        match thunk.r().hidden(reserved::THUNK) {
            Some((PENDING | EVALUATED, word)) if !thunk.r().is_shared() => {
                // SAFETY: the cell had one owner, and its reference to the term moves out.
                unsafe { self.recycle(header_of(thunk.0), 0) };
                Ok(Val(word, PhantomData))
            }
            _ => Err(thunk),
        }
    }

    /// Makes a thunk stand for the normal form `value`, and returns what it stood for.
    #[inline]
    #[expect(
        clippy::unused_self,
        reason = "the borrow of the heap ends the loans of `peek`"
    )]
    pub(crate) fn swap_thunk(&mut self, thunk: Ref<'_, 'h>, value: Val<'h>) -> Val<'h> {
        let Some((PENDING | EVALUATED, old)) = thunk.hidden(reserved::THUNK) else {
            panic!("only a thunk can be given a value");
        };
        let cell = header_of(thunk.0);
        // SAFETY: the cell is live and owned `old`, which only `peek` lends.
        unsafe {
            cell.add(1).cast::<u64>().write(value.0);
            Header {
                flags: EVALUATED,
                ..*cell
            }
            .store(cell);
        }
        Val(old, PhantomData)
    }

    /// Frees what a dead cell holds outside the heap, and returns how many terms it owns.
    ///
    /// # Safety
    /// `cell` has length 0 and is not childless.
    #[inline]
    pub(super) unsafe fn free_hidden(&mut self, cell: *mut Header) -> usize {
        // SAFETY: the cell has a header and one word.
        let (flags, word) = unsafe { ((*cell).flags, cell.add(1).cast::<u64>().read()) };
        match flags & CONTENT {
            PENDING | EVALUATED => 1,
            content => {
                self.boxes.remove(content, word as usize);
                0
            }
        }
    }
}

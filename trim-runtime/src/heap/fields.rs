//! Cells of any number of fields, changing them, and the marks in a cell's header.

use std::ops::Range;
use std::ptr;

use super::word::{Header, VETTED, change_count, header_of, misuse};
use super::{Heap, Ref, Val, claim};

/// Flags in the header of a cell that has fields.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Marks(u8);

impl Marks {
    /// The fields are two halves of a collection, not its items.
    pub(crate) const BRANCH: Self = Self(1);
    /// Some item of this collection may occur more than once.
    pub(crate) const REPEATS: Self = Self(2);
    pub(crate) const NORMAL: Self = Self(4);
    pub(crate) const HEAD_NORMAL: Self = Self(8);
    pub(crate) const CANONICAL: Self = Self(16);
    /// No rule `L => R` applies anywhere in this term. Rules never run where tactics do.
    pub(crate) const INERT: Self = Self::CANONICAL;
    /// No such rule applies at its top.
    pub(crate) const INERT_TOP: Self = Self::HEAD_NORMAL;
    /// Evaluating an argument of this term may have an effect.
    pub(crate) const IMPURE: Self = Self(32);
    /// No two items of this collection have the same operator and first argument.
    pub(crate) const KEYS_DIFFER: Self = Self(128);

    /// The marks that say how to read the fields. A change keeps them.
    pub(crate) const LAYOUT: Self = Self::BRANCH.with(Self::REPEATS);
    /// The marks that say what has been found out about a term. A change clears them.
    const FINDINGS: Self = Self::NORMAL
        .with(Self::HEAD_NORMAL)
        .with(Self::CANONICAL)
        .with(Self::KEYS_DIFFER);

    /// Whether any of `marks` is among these.
    #[inline(always)]
    pub(crate) fn has(self, marks: Self) -> bool {
        self.0 & marks.0 != 0
    }

    pub(crate) const fn with(self, marks: Self) -> Self {
        Self(self.0 | marks.0)
    }
}

impl Ref<'_, '_> {
    /// What has been found out about the term.
    pub(crate) fn marks(self) -> Marks {
        Marks(self.header().map_or(0, |header| header.flags) & Marks::FINDINGS.0)
    }

    /// Whether a cell that has fields has any of `marks`.
    #[inline(always)]
    pub(crate) fn has_mark(self, marks: Marks) -> bool {
        self.header()
            .is_some_and(|header| Marks(header.flags).has(marks))
    }

    #[inline(always)]
    pub(crate) fn mark(self, marks: Marks) {
        self.change_marks(|flags| flags | marks.0);
    }

    #[inline(always)]
    pub(crate) fn unmark(self, marks: Marks) {
        self.change_marks(|flags| flags & !marks.0);
    }

    #[inline(always)]
    fn change_marks(self, change: impl FnOnce(u8) -> u8) {
        if let Some(mut header @ Header { len: 1.., .. }) = self.header() {
            header.flags = change(header.flags);
            // SAFETY: the cell is live, and in a cell with fields no mark bears on its memory.
            unsafe { header.store(header_of(self.0)) };
        }
    }
}

/// The header of a cell that has fields.
#[inline(always)]
fn header_with_fields(term: Ref<'_, '_>) -> Header {
    match term.header() {
        Some(header @ Header { len: 1.., .. }) => header,
        _ => misuse(),
    }
}

impl<'h> Heap<'h> {
    /// A term of `len` fields, 1 to 255, taken from `fields`.
    #[inline]
    pub(crate) fn cell_of(
        &mut self,
        tag: u16,
        sort: u16,
        len: usize,
        mut fields: impl Iterator<Item = Val<'h>>,
    ) -> Val<'h> {
        let Ok(size @ 1..) = u8::try_from(len) else {
            misuse()
        };
        let cell = self.allocate(size);
        for index in 1..=len {
            let Some(field) = fields.next() else { misuse() };
            // SAFETY: the cell has room for `len` fields.
            unsafe { cell.add(index).cast::<Val<'h>>().write(field) };
        }
        // SAFETY: the cell is unused, and all its fields are written.
        unsafe { claim(cell, tag, size, 0, sort) }
    }

    /// Consumes a term and passes on each of its fields.
    #[inline]
    pub(crate) fn drain(&mut self, term: Val<'h>, mut sink: impl FnMut(Val<'h>)) {
        let len = term.r().fields().len();
        if len == 0 || term.r().is_shared() {
            for field in term.r().fields() {
                sink(field.r().dup());
            }
            return self.release(term);
        }
        let cell = header_of(term.0);
        for index in 1..=len {
            // SAFETY: the cell has no other owner, so its fields can move out.
            sink(unsafe { cell.add(index).cast::<Val<'h>>().read() });
        }
        // SAFETY: nothing refers to the cell any more.
        unsafe { self.recycle(cell, len as u8) };
    }

    /// The fields of a cell for writing, after copying the cell if it is shared.
    #[inline(always)]
    pub(crate) fn fields_mut<'a>(&mut self, term: &'a mut Val<'h>) -> &'a mut [Val<'h>] {
        let sort = header_with_fields(term.r()).sort & !VETTED;
        self.edit(term, Marks::default(), sort)
    }

    /// [`fields_mut`](Self::fields_mut), which also adds `marks` and replaces the cached sort.
    #[inline(always)]
    pub(crate) fn edit<'a>(
        &mut self,
        term: &'a mut Val<'h>,
        marks: Marks,
        sort: u16,
    ) -> &'a mut [Val<'h>] {
        let old = header_with_fields(term.r());
        if old.count > 1 {
            *term = self.unshare(term.take());
        }
        let header = Header {
            count: 1,
            len: old.len,
            flags: old.flags & Marks::LAYOUT.0 | marks.0,
            sort,
        };
        let cell = header_of(term.0);
        // SAFETY: `term` is the only owner, and stays borrowed as long as the result.
        unsafe {
            header.store(cell);
            std::slice::from_raw_parts_mut(cell.add(1).cast(), header.len.into())
        }
    }

    #[inline(never)]
    fn unshare(&mut self, term: Val<'h>) -> Val<'h> {
        let fields = term.r().fields();
        let copies = fields.iter().map(|field| field.r().dup());
        let copy = self.cell_of(term.r().tag(), 0, fields.len(), copies);
        self.release(term);
        copy
    }

    /// The cell without the fields in `removed`, with `inserted` in their place, and with no cached
    /// sort. Some field must remain.
    #[inline(always)]
    pub(crate) fn splice(
        &mut self,
        term: Val<'h>,
        removed: Range<usize>,
        inserted: Option<Val<'h>>,
    ) -> Val<'h> {
        let header = header_with_fields(term.r());
        let fields = term.r().fields();
        assert!(removed.start <= removed.end);
        let before = &fields[..removed.start];
        let after = &fields[removed.end..];
        let gap = usize::from(inserted.is_some());
        let Ok(size @ 1..) = u8::try_from(before.len() + gap + after.len()) else {
            misuse()
        };
        let (old, new) = (header_of(term.0), self.allocate(size));
        // SAFETY: the new cell has room for the three parts, and does not overlap the old one. The
        // references that are copied are accounted for below.
        unsafe {
            let target = new.add(1).cast::<Val<'h>>();
            copy_words(before, target);
            copy_words(after, target.add(before.len() + gap));
            if let Some(inserted) = inserted {
                target.add(before.len()).write(inserted);
            }
        }
        if header.count == 1 {
            // SAFETY: the old cell had one owner. The fields that stay have moved, the others are
            // released, and nothing refers to the cell any more.
            unsafe {
                for index in removed {
                    self.release(old.add(1 + index).cast::<Val<'h>>().read());
                }
                self.recycle(old, header.len);
            }
        } else {
            count_copies(before);
            count_copies(after);
            // SAFETY: the old cell is live, and has another owner.
            unsafe { change_count(old, -1) };
        }
        // SAFETY: the new cell is unused, and all its fields are written.
        unsafe { claim(new, term.0 as u16, size, header.flags & Marks::LAYOUT.0, 0) }
    }
}

/// Adds an owner to each term, for a copy of its word that has been made.
#[inline(always)]
fn count_copies(terms: &[Val<'_>]) {
    for term in terms {
        let _copy = term.r().dup();
    }
}

/// Copies words without counting references. A call of `memcpy` would cost more than a few of them.
///
/// # Safety
/// `target` has room for the words, and does not overlap them.
#[inline(always)]
unsafe fn copy_words<'h>(words: &[Val<'h>], target: *mut Val<'h>) {
    let (source, len) = (words.as_ptr(), words.len());
    // SAFETY: each block lies within the first `len` words of both sides.
    let copy = |at: usize, count: usize| unsafe {
        ptr::copy_nonoverlapping(source.add(at), target.add(at), count);
    };
    match len {
        0 => {}
        1..=2 => {
            copy(0, 1);
            copy(len - 1, 1);
        }
        3..=4 => {
            copy(0, 2);
            copy(len - 2, 2);
        }
        _ => copy(0, len),
    }
}

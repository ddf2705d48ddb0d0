//! Cells of any number of fields, changing them, and the marks in a cell's header.

use std::ptr;

use super::hidden::CONTENT;
use super::word::{Header, change_count, header_of, misuse};
use super::{CHILDLESS, Heap, Ref, Val, claim};

const MARKS: u8 = !(CONTENT | CHILDLESS);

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

impl Ref<'_, '_> {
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
        // SAFETY: the cell has room for `len` fields, and all are written before it becomes a term.
        unsafe {
            for index in 1..=len {
                cell.add(index)
                    .cast::<Val<'h>>()
                    .write(fields.next().unwrap_or(Val::NONE));
            }
            claim(cell, tag, size, 0, sort)
        }
    }

    /// Consumes a term and passes on each of its fields.
    #[inline]
    pub(crate) fn drain(&mut self, term: Val<'h>, mut sink: impl FnMut(Val<'h>)) {
        match term.r().header() {
            Some(Header {
                count: 1,
                len: len @ 1..,
                ..
            }) => {
                let cell = header_of(term.0);
                // SAFETY: the cell has no other owner, so its fields move out and it can be reused.
                unsafe {
                    (1..=len.into())
                        .for_each(|index| sink(cell.add(index).cast::<Val<'h>>().read()));
                    self.recycle(cell, len);
                }
            }
            _ => {
                term.r()
                    .fields()
                    .iter()
                    .for_each(|field| sink(field.r().dup()));
                self.release(term);
            }
        }
    }

    /// The fields of a cell for writing, after copying the cell if it is shared.
    #[inline(always)]
    pub(crate) fn fields_mut<'a>(&mut self, term: &'a mut Val<'h>) -> &'a mut [Val<'h>] {
        let Some(header @ Header { len: 1.., .. }) = term.r().header() else {
            misuse()
        };
        if header.count > 1 {
            *term = self.unshare(term.take());
        }
        let cell = header_of(term.0);
        // SAFETY: `term` is the only owner, and stays borrowed as long as the result.
        unsafe {
            Header {
                count: 1,
                flags: 0,
                ..header
            }
            .store(cell);
            std::slice::from_raw_parts_mut(cell.add(1).cast(), header.len.into())
        }
    }

    /// A copy of a cell that has fields.
    #[inline(never)]
    fn unshare(&mut self, term: Val<'h>) -> Val<'h> {
        let fields = term.r().fields();
        let copy = self.cell_of(
            term.r().tag(),
            term.r().sort_slot(),
            fields.len(),
            fields.iter().map(|field| field.r().dup()),
        );
        self.release(term);
        copy
    }

    /// Copies a cell without the fields in `removed`, and with `inserted` in their place. Some field must remain.
    #[inline]
    pub(crate) fn splice(
        &mut self,
        term: Val<'h>,
        removed: std::ops::Range<usize>,
        inserted: Option<Val<'h>>,
    ) -> Val<'h> {
        let Some(header @ Header { len: 1.., .. }) = term.r().header() else {
            misuse()
        };
        let (before, after) = (
            &term.r().fields()[..removed.start],
            &term.r().fields()[removed.end..],
        );
        let gap = usize::from(inserted.is_some());
        let Ok(size @ 1..) = u8::try_from(before.len() + gap + after.len()) else {
            misuse()
        };
        assert!(removed.start <= removed.end);
        let cell = self.allocate(size);
        // SAFETY: the new cell has room for the three parts, which do not overlap. Their references move out of an
        // unshared cell, whose other fields are released, and are duplicated for a shared one.
        unsafe {
            let fields = cell.add(1).cast::<Val<'h>>();
            ptr::copy_nonoverlapping(before.as_ptr(), fields, before.len());
            ptr::copy_nonoverlapping(after.as_ptr(), fields.add(before.len() + gap), after.len());
            if let Some(inserted) = inserted {
                fields.add(before.len()).write(inserted);
            }
            if header.count == 1 {
                removed.for_each(|index| {
                    self.release(header_of(term.0).add(1 + index).cast::<Val<'h>>().read())
                });
                self.recycle(header_of(term.0), header.len);
            } else {
                before.iter().chain(after).for_each(|field| {
                    let _counted = field.r().dup();
                });
                change_count(header_of(term.0), -1);
            }
            claim(cell, term.0 as u16, size, 0, header.sort)
        }
    }
}

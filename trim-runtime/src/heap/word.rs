//! The one-word representation of terms, and reading it.
//!
//! ```text
//! small integer | value: 62                      | 0 | 1 |
//! immediate     | 0 | payload: 47 | operator: 14 | 0 | 0 |  a constant, a tower, an identifier
//! packed        | 1 | number: 47  | operator: 14 | 0 | 0 |  a constructor around a number, a short string
//! cell          | address: 48     | operator: 14 | 1 | 0 |
//! ```
//!
//! Invariant: a word with the cell bit, held in a [`Val`] or [`Ref`] of brand `'h`, addresses a
//! live cell of that heap. Each `Val` owns one of the cell's references, and a `Ref` borrows from a
//! `Val`.

use std::marker::PhantomData;

use super::Brand;

/// The operators whose terms the heap makes itself.
pub(crate) mod reserved {
    pub(crate) const THUNK: u16 = 1;
    pub(crate) const FLOAT: u16 = 6;
    pub(crate) const BOXED: u16 = 7;
    /// The next operator is `true`.
    pub(crate) const FALSE: u16 = 9;
}

pub(super) const INT: u64 = 1;
pub(super) const CELL: u64 = 2;
pub(super) const PAYLOAD_SHIFT: u32 = 16;
pub(super) const MAX_ADDRESS: u64 = u64::MAX >> PAYLOAD_SHIFT;
pub(super) const PACKED: u64 = 1 << 63;
/// Added to a packed number, so that payloads are in the order of their numbers and have their top
/// bit set.
const PACKED_BIAS: i64 = 3 << 46;

/// The flag of a cell that owns no other cell and no box: it is freed without a look inside.
pub(super) const CHILDLESS: u8 = 64;

/// One more flag, which is kept beside the sort.
pub(super) const VETTED: u16 = 1 << 15;

/// The first word of a cell. Its fields follow; a cell of length 0 has one hidden word instead.
#[repr(C, align(8))]
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) count: u32,
    pub(super) len: u8,
    pub(super) flags: u8,
    pub(super) sort: u16,
}

impl Header {
    #[inline(always)]
    const fn bits(self) -> u64 {
        // SAFETY: a header is eight bytes without padding.
        unsafe { std::mem::transmute(self) }
    }

    /// Writes a header as one word. A processor stalls on a wide read soon after a narrow write,
    /// and the compiler would narrow a write that is not volatile.
    ///
    /// # Safety
    /// `cell` is live.
    #[inline(always)]
    pub(super) unsafe fn store(self, cell: *mut Self) {
        // SAFETY: the cell is live, and no reference to a header is ever held.
        unsafe { cell.cast::<u64>().write_volatile(self.bits()) }
    }
}

/// Changes the number of a cell's owners by one, writing all the header, like [`Header::store`].
///
/// # Safety
/// `cell` is live, and its count neither overflows nor reaches zero.
#[inline(always)]
pub(super) unsafe fn change_count(cell: *mut Header, change: i64) {
    const ONE: u64 = Header {
        count: 1,
        len: 0,
        flags: 0,
        sort: 0,
    }
    .bits();
    let (word, step) = (cell.cast::<u64>(), ONE.wrapping_mul(change as u64));
    // SAFETY: the cell is live, and no carry leaves the count.
    unsafe { word.write(word.read().wrapping_add(step)) };
}

/// An owned term inside a reduction. Dropping one leaks its cells until the reduction ends.
#[repr(transparent)]
#[must_use]
pub struct Val<'h>(pub(super) u64, pub(super) Brand<'h>);

/// A borrowed term inside a reduction.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Ref<'a, 'h>(pub(super) u64, pub(super) PhantomData<&'a Val<'h>>);

/// The tag of the constant `op`, which towers over it share.
#[inline(always)]
pub const fn constant_tag(op: u16) -> u16 {
    op << 2
}

/// The tag of a cell of `op`.
#[inline(always)]
pub const fn cell_tag(op: u16) -> u16 {
    op << 2 | CELL as u16
}

/// The word of a tower of `height` over the constant with this tag.
#[inline(always)]
pub const fn tower_word(base: u16, height: u64) -> u64 {
    height << PAYLOAD_SHIFT | (base & !3) as u64
}

/// The word of a small integer.
#[inline(always)]
pub const fn int_word(value: i64) -> u64 {
    (value as u64) << 2 | INT
}

#[inline(always)]
pub(super) fn header_of(word: u64) -> *mut Header {
    std::ptr::with_exposed_provenance_mut((word >> PAYLOAD_SHIFT) as usize)
}

#[inline(always)]
pub(super) const fn is_cell(word: u64) -> bool {
    word & CELL != 0
}

#[cold]
#[inline(never)]
pub(super) fn misuse() -> ! {
    panic!("a term was used with the wrong number of arguments, or has more than 2^32 references")
}

impl<'h> Val<'h> {
    /// No term.
    pub const NONE: Self = Self(0, PhantomData);

    /// The term with this word, which must not be a cell's.
    #[inline(always)]
    pub const fn immediate(word: u64) -> Self {
        Self(word & !CELL, PhantomData)
    }

    /// The constant with this tag.
    #[inline(always)]
    pub const fn constant(tag: u16) -> Self {
        Self(tower_word(tag, 0), PhantomData)
    }

    /// A small integer.
    #[inline(always)]
    pub const fn int(value: i64) -> Self {
        Self(int_word(value), PhantomData)
    }

    /// `true` or `false`.
    #[inline(always)]
    pub const fn bool(value: bool) -> Self {
        Self::constant(constant_tag(reserved::FALSE + value as u16))
    }

    /// The constructor with this tag around `number`, if that is a small enough integer.
    #[inline(always)]
    pub(crate) fn packed(tag: u16, number: Ref<'_, 'h>) -> Option<Self> {
        let payload = (number.as_int()? + PACKED_BIAS) as u64;
        (payload >> 47 == 1).then_some(Self::immediate(tower_word(tag, payload)))
    }

    /// Borrows the term.
    #[inline(always)]
    pub fn r(&self) -> Ref<'_, 'h> {
        Ref(self.0, PhantomData)
    }

    /// Moves the term out, leaving [`NONE`](Self::NONE).
    #[inline(always)]
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::NONE)
    }
}

impl<'a, 'h> Ref<'a, 'h> {
    /// No term.
    pub const NONE: Self = Self(0, PhantomData);

    /// The term with this word, which must not be a cell's.
    #[inline(always)]
    pub const fn immediate(word: u64) -> Self {
        Self(word & !CELL, PhantomData)
    }

    /// `true` or `false`.
    #[inline(always)]
    pub const fn bool(value: bool) -> Self {
        Self::immediate(Val::bool(value).0)
    }

    /// The whole word. Equal words are equal terms.
    #[inline(always)]
    pub fn word(self) -> u64 {
        self.0
    }

    /// The operator and the representation; odd for a small integer.
    #[inline(always)]
    pub fn tag(self) -> u16 {
        self.0 as u16
    }

    /// Whether the term lives in a cell.
    #[inline(always)]
    pub fn is_cell(self) -> bool {
        is_cell(self.0)
    }

    /// Whether this is [`Val::NONE`].
    #[inline(always)]
    pub fn is_none(self) -> bool {
        self.0 == 0
    }

    /// Whether this is `true`.
    #[inline(always)]
    pub fn is_true(self) -> bool {
        self.0 == Val::bool(true).0
    }

    /// The value of `true` or `false`.
    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        if self.is_true() {
            Some(true)
        } else {
            (self.0 == Val::bool(false).0).then_some(false)
        }
    }

    /// The value of a small integer.
    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        (self.0 & INT != 0).then_some(self.0 as i64 >> 2)
    }

    /// The payload of an immediate.
    #[inline(always)]
    pub fn payload(self) -> u64 {
        self.0 >> PAYLOAD_SHIFT
    }

    /// Whether this is a constructor and a number in one word, or a short string.
    #[inline(always)]
    pub(crate) fn is_packed(self) -> bool {
        self.0 & (PACKED | CELL | INT) == PACKED
    }

    /// The argument of a constructor that packs small numbers, be this term packed or a cell.
    #[inline(always)]
    pub fn number(self) -> Self {
        if self.is_cell() {
            rarely();
            return self.args::<1>()[0];
        }
        Self(int_word(self.payload() as i64 - PACKED_BIAS), PhantomData)
    }

    /// The height of a tower over the constant with tag `base`; 0 for any other term.
    #[inline(always)]
    pub fn height(self, base: u16) -> u64 {
        if self.tag() == base {
            self.payload()
        } else {
            0
        }
    }

    /// The argument of a tower's constructor, whose cells have tag `step`, if that is on top.
    #[inline(always)]
    pub fn below(self, base: u16, step: u16) -> Option<Self> {
        if self.tag() == base & !3 {
            self.0
                .checked_sub(1 << PAYLOAD_SHIFT)
                .map(|word| Self(word, PhantomData))
        } else if self.tag() == step {
            rarely();
            Some(self.args::<1>()[0])
        } else {
            None
        }
    }

    /// The word of a tower without its top `levels`, of which it has at least that many.
    #[inline(always)]
    pub fn lowered(self, levels: u64) -> u64 {
        self.0.wrapping_sub(levels << PAYLOAD_SHIFT)
    }

    /// The position of a constant among `count` constants from the tag `first` on.
    #[inline(always)]
    pub fn ordinal(self, first: u16, count: u64) -> Option<usize> {
        let ordinal = self.0.wrapping_sub(first.into()).rotate_right(2);
        (ordinal < count).then_some(ordinal as usize)
    }

    /// The height of a tower over the constant with tag `base`, if it is below `count`.
    #[inline(always)]
    pub fn level(self, base: u16, count: u64) -> Option<usize> {
        let level = self.0.wrapping_sub(base.into()).rotate_right(PAYLOAD_SHIFT);
        (level < count).then_some(level as usize)
    }

    #[inline(always)]
    pub(super) fn header(self) -> Option<Header> {
        // SAFETY: by the module's invariant the cell is live while `self` is.
        self.is_cell().then(|| unsafe { *header_of(self.0) })
    }

    /// The fields of a cell; none for any other term.
    #[inline(always)]
    pub fn fields(self) -> &'a [Val<'h>] {
        if !self.is_cell() {
            return &[];
        }
        let header = header_of(self.0);
        // SAFETY: the cell is live for `'a` and has `len` fields. They change only through the
        // one owner of an unshared cell, which is borrowed for `'a`.
        unsafe { std::slice::from_raw_parts(header.add(1).cast(), (*header).len.into()) }
    }

    /// The arguments of a cell that has `N`.
    #[inline(always)]
    pub fn args<const N: usize>(self) -> [Self; N] {
        let Ok(fields) = <&[Val<'h>; N]>::try_from(self.fields()) else {
            misuse()
        };
        let mut args = [Self(0, PhantomData); N];
        let mut index = 0;
        while index < N {
            args[index] = fields[index].r();
            index += 1;
        }
        args
    }

    /// [`args`](Self::args) of a cell with this tag. Where the tag has just been tested, that test
    /// also serves as the one for a cell.
    #[inline(always)]
    pub fn args_of<const N: usize>(self, tag: u16) -> [Self; N] {
        if self.tag() != tag | CELL as u16 {
            misuse();
        }
        // SAFETY: the tag is the low end of the word, and has the cell bit.
        unsafe { std::hint::assert_unchecked(self.is_cell()) };
        self.args()
    }

    /// Counts one more owner.
    #[inline(always)]
    pub(super) fn retain(self) {
        if !self.is_cell() {
            return;
        }
        let cell = header_of(self.0);
        // SAFETY: the cell is live, and its count is checked first.
        unsafe {
            if (*cell).count == u32::MAX {
                misuse();
            }
            change_count(cell, 1);
        }
    }

    /// Another owner of the same term.
    #[inline(always)]
    pub fn dup(self) -> Val<'h> {
        self.retain();
        Val(self.0, PhantomData)
    }

    /// [`dup`](Self::dup) for a sort whose terms are seldom cells: less code.
    #[inline(always)]
    pub fn dup_outlined(self) -> Val<'h> {
        #[cold]
        #[inline(never)]
        fn retain_rarely(term: Ref<'_, '_>) {
            term.retain();
        }
        if self.is_cell() {
            retain_rarely(self);
        }
        Val(self.0, PhantomData)
    }

    /// Whether the term is a cell with several owners.
    #[inline]
    pub fn is_shared(self) -> bool {
        self.header().is_some_and(|header| header.count > 1)
    }

    /// The sort stored in a cell.
    #[inline]
    pub(crate) fn sort_slot(self) -> u16 {
        self.header().map_or(0, |header| header.sort & !VETTED)
    }

    /// Whether a cell has been [vetted](Self::vet) since it last changed.
    #[inline]
    pub(crate) fn is_vetted(self) -> bool {
        self.header()
            .is_some_and(|header| header.sort & VETTED != 0)
    }

    /// Notes that the fields of a cell have passed a test.
    #[inline]
    pub(crate) fn vet(self) {
        self.set_sort_slot(self.sort_slot() | VETTED);
    }

    /// Stores a sort in a cell. Any other term has no place for one.
    #[inline]
    pub(crate) fn set_sort_slot(self, sort: u16) {
        if let Some(header) = self.header() {
            // SAFETY: the cell is live.
            unsafe { Header { sort, ..header }.store(header_of(self.0)) };
        }
    }
}

/// Tells the optimizer that the branch it is in is seldom taken.
#[cold]
#[inline(always)]
pub fn rarely() {}

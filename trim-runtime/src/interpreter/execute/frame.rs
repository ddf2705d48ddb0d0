//! The slots of one call.

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use crate::heap::{Ref, Spare, Val};
use crate::interpreter::bytecode::{INLINE, Slot, Source};
use crate::machine::Machine;

/// The running function's slots, and the constants.
///
/// # Safety
/// Every unsafe method wants the slots and sources of the instruction at hand, used as that
/// instruction's step uses its registers.
#[derive(Clone, Copy)]
pub(super) struct Frame<'h> {
    pub base: *mut u64,
    constants: *const u64,
    heap: PhantomData<Val<'h>>,
}

#[expect(
    unsafe_op_in_unsafe_fn,
    reason = "all rests on the one contract of `Frame`"
)]
impl<'h> Frame<'h> {
    pub(super) fn new(base: *mut u64, constants: &[u64]) -> Self {
        Self {
            base,
            constants: constants.as_ptr(),
            heap: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) unsafe fn at<T>(self, slot: Slot) -> *mut T {
        self.base.add(slot as usize).cast()
    }

    #[inline(always)]
    pub(super) unsafe fn word(self, source: Source) -> u64 {
        self.contents(source).assume_init()
    }

    #[inline(always)]
    pub(super) unsafe fn index(self, source: Source) -> usize {
        self.word(source) as usize
    }

    /// Any word, which may be the padding of a record.
    #[inline(always)]
    pub(super) unsafe fn contents(self, Source(source): Source) -> MaybeUninit<u64> {
        let constant = self.constants.wrapping_offset(!source as isize);
        let slot = self.base.cast_const().wrapping_offset(source as isize);
        let address = std::hint::select_unpredictable(source < 0, constant, slot);
        address.cast::<MaybeUninit<u64>>().read()
    }

    #[inline(always)]
    pub(super) unsafe fn words(self, [a, b, c, d]: [Source; INLINE]) -> [MaybeUninit<u64>; INLINE] {
        [
            self.contents(a),
            self.contents(b),
            self.contents(c),
            self.contents(d),
        ]
    }

    #[inline(always)]
    pub(super) unsafe fn owned(self, source: Source) -> Val<'h> {
        std::mem::transmute::<u64, Val<'h>>(self.word(source))
    }

    #[inline(always)]
    pub(super) unsafe fn borrowed<'a>(self, source: Source) -> Ref<'a, 'h> {
        std::mem::transmute::<u64, Ref<'a, 'h>>(self.word(source))
    }

    /// Reads a slot, which moves a term out of it.
    #[inline(always)]
    pub(super) unsafe fn get<T>(self, slot: Slot) -> T {
        self.at::<T>(slot).read()
    }

    #[inline(always)]
    pub(super) unsafe fn set<T>(self, slot: Slot, value: T) {
        self.at::<T>(slot).write(value);
    }

    /// Borrows the `count` fields of a cell.
    #[inline(always)]
    pub(super) unsafe fn read(self, term: Ref<'_, 'h>, to: Slot, count: u8) {
        match count {
            0 => {}
            1 => self.set(to, term.args::<1>()),
            2 => self.set(to, term.args::<2>()),
            3 => self.set(to, term.args::<3>()),
            _ => {
                for (slot, field) in (to..).zip(&term.fields()[..count.into()]) {
                    self.set(slot, field.r());
                }
            }
        }
    }

    #[inline(always)]
    pub(super) unsafe fn open(
        self,
        machine: &mut Machine<'h>,
        term: Val<'h>,
        to: Slot,
        count: u8,
        spare: Option<Slot>,
    ) {
        match count {
            1 => self.open_narrow::<1>(machine, term, to, spare),
            2 => self.open_narrow::<2>(machine, term, to, spare),
            3 => self.open_narrow::<3>(machine, term, to, spare),
            4 => self.open_narrow::<4>(machine, term, to, spare),
            _ => self.open_wide(machine, term, to, count),
        }
    }

    #[inline(always)]
    unsafe fn open_narrow<const N: usize>(
        self,
        machine: &mut Machine<'h>,
        term: Val<'h>,
        to: Slot,
        spare: Option<Slot>,
    ) {
        if let Some(spare) = spare {
            let (cell, fields) = machine.reopen::<N>(term);
            self.set(spare, cell);
            self.set(to, fields);
        } else {
            self.set(to, machine.open::<N>(term));
        }
    }

    #[inline(never)]
    unsafe fn open_wide(self, machine: &mut Machine<'h>, term: Val<'h>, mut to: Slot, count: u8) {
        assert_eq!(term.r().fields().len(), usize::from(count));
        machine.drain(term, |field| {
            self.set(to, field);
            to += 1;
        });
    }

    #[inline(always)]
    pub(super) unsafe fn build(
        self,
        machine: &mut Machine<'h>,
        tag: u16,
        count: u8,
        spare: Option<Slot>,
        fields: &[Source; INLINE],
    ) -> Val<'h> {
        let field = |index: usize| self.owned(fields[index]);
        match count {
            1 => self.cell(machine, spare).fill(tag, [field(0)]),
            2 => self.cell(machine, spare).fill(tag, [field(0), field(1)]),
            3 => self
                .cell(machine, spare)
                .fill(tag, [field(0), field(1), field(2)]),
            _ => self
                .cell(machine, spare)
                .fill(tag, [field(0), field(1), field(2), field(3)]),
        }
    }

    #[inline(always)]
    unsafe fn cell<const N: usize>(
        self,
        machine: &mut Machine<'h>,
        spare: Option<Slot>,
    ) -> Spare<'h, N> {
        match spare {
            Some(spare) => self.get(spare),
            None => machine.spare(),
        }
    }

    #[inline(never)]
    pub(super) unsafe fn build_wide(
        self,
        machine: &mut Machine<'h>,
        tag: u16,
        count: u8,
        fields: Slot,
    ) -> Val<'h> {
        let fields = (fields..fields + Slot::from(count)).map(|slot| self.get(slot));
        machine.cell_of(tag, 0, count.into(), fields)
    }

    #[inline(always)]
    pub(super) unsafe fn begin(self, partial: Slot) {
        self.set(partial + 1, self.at::<Val<'h>>(partial));
        self.set(partial + 2, 0_u64);
    }

    /// Puts a term into the hole of a partial term, and returns where it is now.
    #[inline(always)]
    pub(super) unsafe fn fill_hole<'a>(self, partial: Slot, term: Val<'h>) -> &'a mut Val<'h> {
        let hole: *mut Val<'h> = self.get(partial + 1);
        hole.write(term);
        &mut *hole
    }

    #[inline(always)]
    pub(super) unsafe fn link(
        self,
        machine: &mut Machine<'h>,
        partial: Slot,
        cell: Val<'h>,
        hole: u8,
    ) {
        let fields = machine.fields_mut(self.fill_hole(partial, cell));
        self.set(partial + 1, &raw mut fields[usize::from(hole)]);
        *self.at::<u64>(partial + 2) += 1;
    }
}

//! Values that live beside the heap, each owned by a cell that holds its slot.
//!
//! They are kept in tables, so that an abandoned reduction still runs their destructors.

use std::any::Any;

use super::hidden::{NUMBER, OPAQUE, STRING};
use super::spans::Spans;
use super::word::reserved::BOXED;
use super::{Heap, Ref, Val};
use crate::number::{Calculator, Number, NumberRef, Pool};

/// The tables of one heap. Most reductions need none, and then make none.
#[derive(Default)]
pub(super) struct Boxes(Option<Box<Tables>>);

#[derive(Default)]
struct Tables {
    numbers: Pool,
    spans: Spans,
    idle_calculator: Option<Box<Calculator>>,
    opaque: Vec<Option<Opaque>>,
    vacant_opaque: Vec<usize>,
    opaque_bytes: usize,
}

struct Opaque {
    value: Box<dyn Any>,
    bytes: usize,
}

impl Boxes {
    #[inline]
    fn tables(&mut self) -> &mut Tables {
        self.0.get_or_insert_default()
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        let tables = self.0.as_ref();
        tables.map_or(0, |tables| {
            tables.numbers.bytes() + tables.spans.bytes() + tables.opaque_bytes
        })
    }

    #[inline]
    pub(super) fn spans(&self) -> Option<&Spans> {
        Some(&self.0.as_ref()?.spans)
    }

    #[inline]
    pub(super) fn spans_mut(&mut self) -> &mut Spans {
        &mut self.tables().spans
    }

    #[inline(never)]
    pub(super) fn remove(&mut self, content: u8, slot: usize) {
        let tables = self.tables();
        if content == NUMBER {
            return tables.numbers.remove(slot);
        }
        if content == STRING {
            return tables.spans.remove(slot);
        }
        let opaque = tables.opaque[slot].take().expect("a box is freed once");
        tables.opaque_bytes -= opaque.bytes;
        tables.vacant_opaque.push(slot);
    }
}

impl<'h> Heap<'h> {
    /// The cell for a slot that has just been filled, when the boxes took `bytes_before`.
    #[inline]
    pub(super) fn own_slot(&mut self, content: u8, slot: usize, bytes_before: usize) -> Val<'h> {
        self.note_growth(bytes_before, self.boxes.bytes());
        // SAFETY: every caller passes a kind of content whose word is a slot.
        unsafe { self.hide(BOXED, content, slot as u64) }
    }

    /// Boxes a Rust value, which counts as `bytes` of memory.
    pub(crate) fn boxed(&mut self, value: Box<dyn Any>, bytes: usize) -> Val<'h> {
        let before = self.boxes.bytes();
        let tables = self.boxes.tables();
        let slot = tables.vacant_opaque.pop().unwrap_or_else(|| {
            tables.opaque.push(None);
            tables.opaque.len() - 1
        });
        tables.opaque[slot] = Some(Opaque { value, bytes });
        tables.opaque_bytes += bytes;
        self.own_slot(OPAQUE, slot, before)
    }

    /// Whether some box holds a Rust value, whose destructor is still to run.
    #[inline]
    pub(crate) fn has_boxed_values(&self) -> bool {
        let tables = self.boxes.0.as_ref();
        tables.is_some_and(|tables| tables.opaque.len() > tables.vacant_opaque.len())
    }

    /// The value in a box, if it has this type.
    pub(crate) fn unbox<T: Any>(&self, term: Ref<'_, 'h>) -> Option<&T> {
        let (OPAQUE, slot) = term.hidden(BOXED)? else {
            return None;
        };
        let opaque = self.boxes.0.as_ref()?.opaque[slot as usize].as_ref()?;
        opaque.value.downcast_ref()
    }

    /// Boxes a number. What is left in `number` means nothing.
    #[inline]
    pub(crate) fn box_number(&mut self, number: &mut Number) -> Val<'h> {
        let before = self.boxes.bytes();
        let slot = self.boxes.tables().numbers.insert(number);
        self.own_slot(NUMBER, slot, before)
    }

    /// Boxes an integer.
    #[inline]
    pub(crate) fn box_i128(&mut self, integer: i128) -> Val<'h> {
        let before = self.boxes.bytes();
        let slot = self.boxes.tables().numbers.insert_i128(integer);
        self.own_slot(NUMBER, slot, before)
    }

    /// The value of a boxed number.
    #[inline]
    pub(crate) fn boxed_number(&self, term: Ref<'_, 'h>) -> Option<NumberRef<'_>> {
        let (NUMBER, slot) = term.hidden(BOXED)? else {
            return None;
        };
        Some(self.boxes.0.as_ref()?.numbers.get(slot as usize))
    }

    /// Consumes a boxed number that has no other owner, and moves it to `target` without a copy.
    pub(crate) fn take_number(&mut self, term: Val<'h>, target: &mut Number) {
        match term.r().hidden(BOXED) {
            Some((NUMBER, slot)) if !term.r().is_shared() => {
                self.boxes.tables().numbers.take(slot as usize, target);
            }
            _ => panic!("only the one owner of a number can take it"),
        }
        self.release(term);
    }

    /// Lends `body` a calculator whose buffers last from one call to the next.
    #[inline]
    pub(crate) fn with_calculator<R>(
        &mut self,
        body: impl FnOnce(&mut Self, &mut Calculator) -> R,
    ) -> R {
        let mut calculator = self
            .boxes
            .tables()
            .idle_calculator
            .take()
            .unwrap_or_default();
        let result = body(self, &mut calculator);
        self.boxes.tables().idle_calculator = Some(calculator);
        result
    }
}

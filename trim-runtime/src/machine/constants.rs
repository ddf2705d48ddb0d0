//! The values that lowered code makes once per machine: normal forms of constants, and literals.

use super::Machine;
use crate::heap::{Heap, Val};

/// Terms by number. A slot without a term has not been filled yet.
#[derive(Default)]
struct Slots<'h>(Vec<Val<'h>>);

impl<'h> Slots<'h> {
    #[inline(always)]
    fn get(&self, slot: usize) -> Option<Val<'h>> {
        let value = self.0.get(slot)?.r();
        (!value.is_none()).then(|| value.dup())
    }

    #[inline]
    fn release(&mut self, heap: &mut Heap<'h>) {
        while let Some(value) = self.0.pop() {
            heap.release(value);
        }
    }

    fn keep(&mut self, slot: usize, value: Val<'h>) -> Val<'h> {
        if self.0.len() <= slot {
            self.0.resize_with(slot + 1, || Val::NONE);
        }
        self.0[slot] = value.r().dup();
        value
    }
}

#[derive(Default)]
pub(super) struct Constants<'h> {
    normal_forms: Slots<'h>,
    literals: Slots<'h>,
}

impl<'h> Machine<'h> {
    /// The normal form of the constant in `slot`, if it has been reduced.
    #[inline(always)]
    pub fn known_constant(&self, slot: usize) -> Option<Val<'h>> {
        self.constants.normal_forms.get(slot)
    }

    /// Keeps the normal form of the constant in `slot`, and returns it.
    #[cold]
    pub fn keep_constant(&mut self, slot: usize, value: Val<'h>) -> Val<'h> {
        self.constants.normal_forms.keep(slot, value)
    }

    /// The literal at `index` of the signature's list.
    #[inline]
    pub fn shared_literal(&mut self, index: usize) -> Val<'h> {
        let known = self.constants.literals.get(index);
        known.unwrap_or_else(|| self.first_literal(index))
    }

    #[cold]
    fn first_literal(&mut self, index: usize) -> Val<'h> {
        let literal = self.listed_literal(index);
        self.constants.literals.keep(index, literal)
    }

    #[inline]
    pub(crate) fn release_constants(&mut self) {
        self.constants.normal_forms.release(&mut self.store);
        self.constants.literals.release(&mut self.store);
    }
}

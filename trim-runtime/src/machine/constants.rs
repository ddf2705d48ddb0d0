//! The values that lowered code makes only once: normal forms of constants, and literals.
//!
//! The normal form of a constant outlasts its reduction, unless a Rust function or a `memo` table
//! had a part in it. A later reduction that uses it still counts its rewrites.

use super::Machine;
use crate::heap::{Heap, Ref, Val};

/// Terms by number. A slot without a term has not been filled yet.
#[derive(Default)]
struct Slots<'h>(Vec<Val<'h>>);

impl<'h> Slots<'h> {
    #[inline(always)]
    fn get(&self, slot: usize) -> Option<Val<'h>> {
        let value = self.0.get(slot)?.r();
        (!value.is_none()).then(|| value.dup())
    }

    fn has(&self, slot: usize) -> bool {
        self.0.get(slot).is_some_and(|value| !value.r().is_none())
    }

    fn keep(&mut self, slot: usize, value: Ref<'_, 'h>) {
        if self.0.len() <= slot {
            self.0.resize_with(slot + 1, || Val::NONE);
        }
        self.0[slot] = value.dup();
    }

    #[inline]
    fn release(&mut self, heap: &mut Heap<'h>) {
        while let Some(value) = self.0.pop() {
            heap.release(value);
        }
    }
}

/// A normal form that later reductions may use.
struct Lasting<'h> {
    value: Val<'h>,
    /// The rewrites that it took, without those of other constants.
    rewrites: u64,
    /// The slots of those others.
    uses: Vec<usize>,
    /// Whether its reduction had stopped trusting the ranks, so that it may hold an error.
    may_hold_error: bool,
}

/// A constant that is being reduced.
struct Underway {
    /// The rewrites before it.
    start: u64,
    /// The rewrites of other constants since then.
    other_rewrites: u64,
    uses: Vec<usize>,
    may_last: bool,
}

#[derive(Default)]
pub(super) struct Constants<'h> {
    /// The normal forms that this reduction has paid for. While a constant is being reduced they
    /// are in `set_aside`, so that each use is noticed.
    at_hand: Slots<'h>,
    set_aside: Slots<'h>,
    /// The innermost comes last.
    underway: Vec<Underway>,
    /// By slot.
    lasting: Vec<Option<Lasting<'h>>>,
    literals: Slots<'h>,
}

impl<'h> Constants<'h> {
    /// Whether some normal form is kept for later reductions.
    #[inline]
    pub(super) fn has_lasting(&self) -> bool {
        !self.lasting.is_empty()
    }

    /// Says that what is being reduced depends on more than its equations.
    #[inline]
    pub(super) fn note_dependence(&mut self) {
        if let Some(innermost) = self.underway.last_mut() {
            innermost.may_last = false;
        }
    }

    fn paid_for(&mut self) -> &mut Slots<'h> {
        if self.underway.is_empty() {
            &mut self.at_hand
        } else {
            &mut self.set_aside
        }
    }

    fn lasts(&self, slot: usize) -> bool {
        self.lasting.get(slot).is_some_and(Option::is_some)
    }

    /// Takes over a lasting normal form and those that it uses. Returns the rewrites to count.
    fn take_over(&mut self, slot: usize) -> u64 {
        let mut rewrites = 0;
        let mut pending = Vec::new();
        let mut next = Some(slot);
        while let Some(slot) = next {
            let paid_for = if self.underway.is_empty() {
                &mut self.at_hand
            } else {
                &mut self.set_aside
            };
            if !paid_for.has(slot) {
                let lasting = self.lasting[slot]
                    .as_ref()
                    .expect("what a lasting constant uses lasts");
                paid_for.keep(slot, lasting.value.r());
                rewrites += lasting.rewrites;
                pending.extend_from_slice(&lasting.uses);
            }
            next = pending.pop();
        }
        rewrites
    }

    /// Tells the constant that is being reduced that it has used another, at this cost.
    fn note_use(&mut self, slot: usize, rewrites: u64) {
        let lasts = self.lasts(slot);
        if let Some(user) = self.underway.last_mut() {
            user.other_rewrites += rewrites;
            user.may_last &= lasts;
            if !user.uses.contains(&slot) {
                user.uses.push(slot);
            }
        }
    }
}

impl<'h> Machine<'h> {
    /// The normal form of the constant in `slot`, if it has been reduced. If not, the caller
    /// reduces it, and calls [`keep_constant`](Self::keep_constant).
    #[inline(always)]
    pub fn known_constant(&mut self, slot: usize) -> Option<Val<'h>> {
        let at_hand = self.constants.at_hand.get(slot);
        at_hand.or_else(|| self.find_constant(slot))
    }

    #[cold]
    #[inline(never)]
    fn find_constant(&mut self, slot: usize) -> Option<Val<'h>> {
        let rewrites = if let Some(Some(lasting)) = self.constants.lasting.get(slot) {
            if lasting.may_hold_error {
                self.distrust_ranks();
            }
            self.constants.take_over(slot)
        } else {
            0
        };
        self.count(rewrites);
        if let Some(value) = self.constants.paid_for().get(slot) {
            self.constants.note_use(slot, rewrites);
            return Some(value);
        }
        let start = self.rewrites();
        let constants = &mut self.constants;
        if constants.underway.is_empty() {
            std::mem::swap(&mut constants.at_hand, &mut constants.set_aside);
        }
        constants.underway.push(Underway {
            start,
            other_rewrites: 0,
            uses: Vec::new(),
            may_last: true,
        });
        None
    }

    /// Keeps the normal form of the constant in `slot`, and returns it.
    #[cold]
    pub fn keep_constant(&mut self, slot: usize, value: Val<'h>) -> Val<'h> {
        if self.is_halted() {
            return value;
        }
        let now = self.rewrites();
        let may_hold_error = !self.trusts_ranks();
        let constants = &mut self.constants;
        let finished = constants
            .underway
            .pop()
            .expect("the constant was asked for first");
        if constants.underway.is_empty() {
            std::mem::swap(&mut constants.at_hand, &mut constants.set_aside);
        }
        constants.paid_for().keep(slot, value.r());
        if finished.may_last {
            let len = constants.lasting.len().max(slot + 1);
            constants.lasting.resize_with(len, || None);
            constants.lasting[slot] = Some(Lasting {
                value: value.r().dup(),
                rewrites: now - finished.start - finished.other_rewrites,
                uses: finished.uses,
                may_hold_error,
            });
        }
        constants.note_use(slot, now - finished.start);
        value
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
        self.constants.literals.keep(index, literal.r());
        literal
    }

    /// Releases what is only for this reduction.
    #[inline]
    pub(super) fn release_constants(&mut self) {
        self.constants.at_hand.release(&mut self.store);
        self.constants.literals.release(&mut self.store);
    }

    /// Releases the lasting normal forms too.
    pub(super) fn release_all_constants(&mut self) {
        self.release_constants();
        for lasting in std::mem::take(&mut self.constants.lasting)
            .into_iter()
            .flatten()
        {
            self.release(lasting.value);
        }
    }
}

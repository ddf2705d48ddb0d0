//! How compiled rules hand over their results, and how they are run on the stack machine.

use std::rc::Rc;

use smallvec::SmallVec;
use trim_core::signature::{Builtin, OpId};

use super::{Engine, Machine};
use crate::heap::{Val, cell_tag};

/// The terms that rules have offered, and that have not been taken yet.
#[derive(Default)]
pub(crate) struct Offers<'h> {
    /// Those of a nested rule come after those of the enclosing one.
    pub terms: Vec<Val<'h>>,
    /// After how many more offers the running rule is to stop.
    pub wanted: usize,
    /// Whether a thunk is evaluated only for the owner that asks, so that no state ever changes.
    pub keeps_thunks: bool,
    /// Whether the machine's engine is [`ByReference`].
    has_lent_engine: bool,
}

impl Offers<'_> {
    /// Forgets what rules have left in a machine.
    #[inline]
    pub(super) fn clear(&mut self, engine: &mut Option<Rc<dyn Engine>>) {
        if self.has_lent_engine {
            *engine = None;
        }
        *self = Self::default();
    }
}

/// An engine that leaves every operator to the stack machine.
struct ByReference;

impl Engine for ByReference {
    fn has_code(&self, _: OpId) -> bool {
        true
    }

    fn reduce<'h>(&self, machine: &mut Machine<'h>, op: OpId, term: Val<'h>) -> Val<'h> {
        let count = machine.spill_arguments(term);
        let first = machine.scratch.len() - count;
        let mut args: SmallVec<[_; 4]> = machine.scratch.drain(first..).collect();
        let redex = machine.suspend(op, &mut args);
        machine.setting.module.reference.normalize(machine, redex)
    }
}

impl<'h> Machine<'h> {
    /// Performs [`Builtin::Offer`] or [`Builtin::Keep`], which are no rewrites.
    #[inline]
    pub(super) fn offer(&mut self, builtin: Builtin, term: Val<'h>) -> Val<'h> {
        let terms = &mut self.offers.terms;
        let capacity = terms.capacity();
        terms.push(term);
        let growth = terms.capacity() - capacity;
        if growth > 0 {
            self.count_table_bytes(growth * size_of::<Val<'_>>());
        }
        if builtin == Builtin::Keep {
            return Val::bool(true);
        }
        self.offers.wanted = self.offers.wanted.saturating_sub(1);
        Val::bool(self.offers.wanted == 0)
    }

    /// Calls a hidden operator that offers terms. It has code, and no axioms.
    #[inline(always)]
    pub(crate) fn run_stage(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        let [subject] = args else {
            return self.call(op, args);
        };
        if self.exhausted(op.0) {
            return Val::NONE;
        }
        let redex = self.spare().fill(cell_tag(op.0), [subject.take()]);
        self.run_code(op, redex)
    }

    /// Gives up the offers from `start` on.
    #[inline]
    pub(crate) fn release_offers(&mut self, start: usize) {
        for term in self.offers.terms.drain(start..) {
            self.store.release(term);
        }
    }

    /// Takes back the rewrite of an equation that only stands for a rule.
    #[inline]
    pub(crate) fn uncount_rewrite(&mut self) {
        if self.is_out_of_fuel() {
            self.store.heap.fuel_drained += 1;
        } else {
            self.store.heap.fuel += 1;
        }
    }

    /// From now on states stay as they are, and [`call`](Self::call) and [`force`](Self::force)
    /// work without lowered code too.
    pub(crate) fn prepare_for_rules(&mut self, has_lazy_states: bool) {
        self.offers.keeps_thunks = has_lazy_states;
        if self.engine.is_none() && self.setting.module.entries.is_empty() {
            self.engine = Some(Rc::new(ByReference));
            self.offers.has_lent_engine = true;
        }
    }
}

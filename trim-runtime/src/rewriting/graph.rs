//! The graph of states, built on demand within one machine.

use std::ops::ControlFlow::{Break, Continue};

use super::states::{Coder, Components, Keys, hash, state_limit, too_many_states};
use super::{RuleId, RuleIndex, StateId, Stepper};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// A step from some state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub target: StateId,
    pub rule: RuleId,
}

/// States by number. Its memory counts as that of the machine, and `None` means that this has
/// halted.
pub(crate) struct StateGraph<'h> {
    index: RuleIndex,
    states: States<'h>,
}

#[derive(Default)]
struct States<'h> {
    keys: Keys,
    components: Components,
    coder: Coder<'h>,
    /// The bytes that the machine has been told of.
    counted: usize,
}

impl<'h> States<'h> {
    fn intern(&mut self, machine: &mut Machine<'h>, term: Ref<'_, 'h>) -> Option<StateId> {
        let key = self.coder.key(machine, &self.components, term);
        let limit = state_limit(machine);
        if self.keys.len() >= limit && self.keys.find(key, hash(key)).is_none() {
            machine.halt(too_many_states(limit));
        }
        if machine.is_halted() {
            return None;
        }
        let interned = self.keys.intern(key, hash(key));
        if interned.is_new {
            self.components.settle();
            let bytes = self.keys.bytes() + self.components.bytes();
            machine.recount_table_bytes(&mut self.counted, bytes);
        }
        Some(StateId(interned.number))
    }
}

impl<'h> StateGraph<'h> {
    pub(crate) fn new(machine: &mut Machine<'h>) -> Self {
        let index = RuleIndex::new(machine.signature);
        machine.prepare_for_rules(index.has_lazy_states);
        Self {
            index,
            states: States::default(),
        }
    }

    /// The number of a normal form.
    pub(crate) fn intern(
        &mut self,
        machine: &mut Machine<'h>,
        term: Ref<'_, 'h>,
    ) -> Option<StateId> {
        self.states.intern(machine, term)
    }

    pub(crate) fn term(&mut self, machine: &mut Machine<'h>, state: StateId) -> Val<'h> {
        let States {
            keys,
            components,
            coder,
            ..
        } = &mut self.states;
        coder.decode(machine, components, keys.get(state.index()))
    }

    /// Appends the steps from `state`, which are computed anew. Several may have one target.
    pub(crate) fn successors(
        &mut self,
        machine: &mut Machine<'h>,
        state: StateId,
        edges: &mut Vec<Edge>,
    ) -> Option<()> {
        let term = self.term(machine, state);
        let stepper = Stepper::new(&self.index);
        let flow = stepper.successors(machine, term.r(), &mut |machine, rule, successor| {
            let target = self.states.intern(machine, successor.r());
            machine.release(successor);
            edges.extend(target.map(|target| Edge { target, rule }));
            target.map_or(Break(()), |_| Continue(()))
        });
        stepper.close(machine);
        machine.release(term);
        flow.continue_value()
    }

    /// Releases the terms that it has cached.
    pub(crate) fn close(mut self, machine: &mut Machine<'h>) {
        self.states.coder.clear(machine);
        machine.uncount_table_bytes(self.states.counted);
    }
}

//! The graph of states, built on demand within one machine.

use std::ops::Range;

use super::gather::Gatherer;
use super::states::{Coder, Components, Keys, Unit, hash, state_limit, too_many_states};
use super::stepper::unless_halted;
use super::{RuleId, RuleIndex, StateId, Stepper};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// The most successors that are looked up together.
const GROUP: usize = 64;

/// A step from some state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub target: StateId,
    pub rule: RuleId,
}

/// States by number. Its memory counts as that of the machine, and `None` means that this has
/// halted.
pub(crate) struct StateGraph<'a, 'h> {
    stepper: Stepper<'a, 'h>,
    gatherer: Gatherer<'h>,
    keys: Keys,
    components: Components,
    coder: Coder<'h>,
    /// The successors of the state at hand, which are looked up together, and all their keys.
    successors: Vec<Successor>,
    units: Vec<Unit>,
    /// The bytes that the machine has been told of.
    counted: usize,
}

struct Successor {
    rule: RuleId,
    key: Range<usize>,
    hash: u32,
}

impl<'a, 'h> StateGraph<'a, 'h> {
    pub(crate) fn new(machine: &mut Machine<'h>, index: &'a RuleIndex) -> Self {
        machine.prepare_for_rules(index.has_lazy_states);
        Self {
            stepper: Stepper::new(index),
            gatherer: Gatherer::default(),
            keys: Keys::default(),
            components: Components::default(),
            coder: Coder::default(),
            successors: Vec::new(),
            units: Vec::new(),
            counted: 0,
        }
    }

    /// The number of a normal form.
    pub(crate) fn intern(
        &mut self,
        machine: &mut Machine<'h>,
        term: Ref<'_, 'h>,
    ) -> Option<StateId> {
        let key = self.coder.key(machine, &self.components, term);
        let state = add(machine, &mut self.keys, key, hash(key));
        self.settle(machine);
        state
    }

    fn settle(&mut self, machine: &mut Machine<'h>) {
        self.components.settle();
        let bytes = self.keys.bytes() + self.components.bytes();
        machine.recount_table_bytes(&mut self.counted, bytes);
    }

    pub(crate) fn term(&mut self, machine: &mut Machine<'h>, state: StateId) -> Val<'h> {
        let key = self.keys.get(state.index());
        self.coder.decode(machine, &self.components, key)
    }

    /// Appends the steps from the state that is `term`. Several may have one target.
    pub(crate) fn successors(
        &mut self,
        machine: &mut Machine<'h>,
        term: Ref<'_, 'h>,
        edges: &mut Vec<Edge>,
    ) -> Option<()> {
        let (successors, units) = (&mut self.successors, &mut self.units);
        let flow = self.gatherer.successors(
            &self.stepper,
            machine,
            term,
            &mut |machine, rule, successor| {
                let key = self.coder.key(machine, &self.components, successor.r());
                machine.release(successor);
                successors.push(Successor {
                    rule,
                    key: units.len()..units.len() + key.len(),
                    hash: hash(key),
                });
                units.extend_from_slice(key);
                // A state may have endless successors, and the limits must see them.
                if successors.len() == GROUP {
                    add_all(machine, &mut self.keys, successors, units, edges);
                    let bytes =
                        self.keys.bytes() + self.components.bytes() + size_of_val(&edges[..]);
                    machine.recount_table_bytes(&mut self.counted, bytes);
                }
                unless_halted(machine)
            },
        );
        add_all(machine, &mut self.keys, successors, units, edges);
        self.settle(machine);
        flow.continue_value().filter(|()| !machine.is_halted())
    }

    /// Releases the terms that it has cached.
    pub(crate) fn close(mut self, machine: &mut Machine<'h>) {
        self.stepper.close(machine);
        self.gatherer.clear(machine);
        self.coder.clear(machine);
        machine.uncount_table_bytes(self.counted);
    }
}

fn add(machine: &mut Machine<'_>, keys: &mut Keys, key: &[Unit], hash: u32) -> Option<StateId> {
    let limit = state_limit(machine);
    if keys.len() >= limit && keys.find(key, hash).is_none() {
        machine.halt(too_many_states(limit));
    }
    (!machine.is_halted()).then(|| StateId(keys.intern(key, hash).number))
}

/// Turns `successors` into `edges`, and empties them and their `units`.
fn add_all(
    machine: &mut Machine<'_>,
    keys: &mut Keys,
    successors: &mut Vec<Successor>,
    units: &mut Vec<Unit>,
    edges: &mut Vec<Edge>,
) {
    keys.warm(successors.iter().map(|successor| successor.hash));
    for Successor { rule, key, hash } in successors.drain(..) {
        let target = add(machine, keys, &units[key], hash);
        edges.extend(target.map(|target| Edge { target, rule }));
    }
    units.clear();
}

//! What one thread of a search does in its machine.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use trim_core::error::Error;
use trim_core::term::Node;

use super::Goal;
use super::batch::{Block, Successor};
use super::space::{Found, Space};
use crate::heap::Val;
use crate::machine::Machine;
use crate::rewriting::gather::Gatherer;
use crate::rewriting::states::{Coder, hash};
use crate::rewriting::{RuleIndex, StateId, Stepper};

pub(super) struct Worker<'a, 'h> {
    stepper: Stepper<'a, 'h>,
    gatherer: Gatherer<'h>,
    coder: Coder<'h>,
    goal: &'a dyn Goal,
    /// All successors of the block at hand, the known ones too.
    unsifted: Block,
    /// The bytes of that which the machine has been told of.
    counted: usize,
}

impl<'a, 'h> Worker<'a, 'h> {
    pub(super) fn new(rules: &'a RuleIndex, goal: &'a dyn Goal) -> Self {
        Self {
            stepper: Stepper::new(rules),
            gatherer: Gatherer::default(),
            coder: Coder::default(),
            goal,
            unsifted: Block::default(),
            counted: 0,
        }
    }

    /// Releases the terms that it has cached.
    pub(super) fn close(mut self, machine: &mut Machine<'h>) {
        self.coder.clear(machine);
        self.gatherer.clear(machine);
        self.stepper.close(machine);
    }

    fn term(&mut self, machine: &mut Machine<'h>, space: &Space, state: StateId) -> Val<'h> {
        let key = space.states.get(state.index());
        self.coder.decode(machine, &space.components, key)
    }

    /// Reduces the initial term and makes it a state, which is returned if it is a solution.
    pub(super) fn start(
        &mut self,
        machine: &mut Machine<'h>,
        space: &mut Space,
        initial: &Node,
    ) -> Result<Option<Found>, Error> {
        let term = machine.import_given(initial);
        let term = machine.force(term);
        machine.check()?;
        let key = self.coder.key(machine, &space.components, term.r());
        machine.check()?;
        let candidate = space.start(key, hash(key), machine.rewrites());
        space.components.settle();
        let solution = candidate.filter(|_| self.goal.is_met(machine, term.r()));
        machine.release(term);
        machine.check().map(|()| solution)
    }

    /// Goes on expanding the state at hand, up to the first solution.
    pub(super) fn expand_alone(
        &mut self,
        machine: &mut Machine<'h>,
        space: &mut Space,
    ) -> Result<Option<Found>, Error> {
        let term = self.term(machine, space, StateId(space.mark.expanded));
        let mut solution = None;
        let mut seen = 0;
        let mut counted = space.extent().bytes;
        let counted_before = counted;
        let _stopped = self
            .stepper
            .successors(machine, term.r(), &mut |machine, _, successor| {
                seen += 1;
                if seen > space.mark.taken {
                    space.take(seen);
                    let key = self.coder.key(machine, &space.components, successor.r());
                    if machine.is_halted() {
                        return Break(());
                    }
                    match space.add(key, hash(key)) {
                        Ok(found) => {
                            solution = found.filter(|_| self.goal.is_met(machine, successor.r()));
                        }
                        Err(error) => machine.halt(error),
                    }
                    machine.recount_table_bytes(&mut counted, space.extent().bytes);
                }
                machine.release(successor);
                if solution.is_some() || space.only_probes() || machine.is_halted() {
                    return Break(());
                }
                Continue(())
            });
        machine.recount_table_bytes(&mut counted, counted_before);
        space.components.settle();
        if solution.is_none() && !machine.is_halted() {
            solution = space
                .finish()
                .filter(|_| self.goal.is_met(machine, term.r()));
        }
        machine.release(term);
        machine.check().map(|()| solution)
    }

    /// The successors of `states` that the search may not know yet.
    pub(super) fn expand(
        &mut self,
        machine: &mut Machine<'h>,
        space: &Space,
        states: Range<u32>,
    ) -> Block {
        self.unsifted.clear();
        for state in states.map(StateId) {
            let term = self.term(machine, space, state);
            let mut ordinal = 0;
            let _stopped = self.gatherer.successors(
                &self.stepper,
                machine,
                term.r(),
                &mut |machine, _, successor| {
                    let key = self.coder.key(machine, &space.components, successor.r());
                    machine.release(successor);
                    if machine.is_halted() {
                        return Break(());
                    }
                    ordinal += 1;
                    self.unsifted.push(key, hash(key), ordinal);
                    if self.unsifted.bytes() > self.counted {
                        machine.recount_table_bytes(&mut self.counted, 2 * self.unsifted.bytes());
                    }
                    if space.only_probes() {
                        Break(())
                    } else {
                        Continue(())
                    }
                },
            );
            machine.release(term);
            if machine.is_halted() {
                break;
            }
            self.unsifted.finish(ordinal);
        }
        space.states.warm(self.unsifted.hashes());
        let may_matter =
            |successor: &Successor<'_>| match space.states.find(successor.key, successor.hash) {
                Some(known) => StateId(known) == StateId::INITIAL && space.awaits_return(),
                None => true,
            };
        let mut block = self.unsifted.sifted(may_matter);
        block.failure = machine.check().err();
        block
    }

    /// The solutions among `candidates`.
    pub(super) fn test(
        &mut self,
        machine: &mut Machine<'h>,
        space: &Space,
        candidates: &[Found],
    ) -> Block {
        let mut block = Block::default();
        for &candidate in candidates {
            let term = self.term(machine, space, candidate.state);
            let is_solution = !machine.is_halted() && self.goal.is_met(machine, term.r());
            machine.release(term);
            if machine.is_halted() {
                break;
            }
            block.solutions.extend(is_solution.then_some(candidate));
        }
        block.failure = machine.check().err();
        block
    }
}

//! Looking back at a search. It keeps only states and their parents, so the rules that lead from
//! one to another are found by trying them again.

use std::ops::ControlFlow::{Break, Continue};

use trim_core::error::Error;

use super::Exploration;
use crate::heap::Val;
use crate::machine::Machine;
use crate::rewriting::states::{Coder, hash};
use crate::rewriting::{Flow, RuleId, RuleIndex, StateId, Stepper};

/// A step of a path.
#[derive(Clone, Copy, Debug)]
pub struct Hop {
    /// The first rule that takes it.
    pub rule: RuleId,
    /// Where it leads.
    pub target: StateId,
}

/// All steps from one state to another.
#[derive(Clone, Debug)]
pub struct Arc {
    /// Where they lead.
    pub target: StateId,
    /// Their rules, in textual order.
    pub rules: Vec<RuleId>,
}

/// Reads the states of a search in one machine.
pub(crate) struct Review<'a, 'h> {
    exploration: &'a Exploration,
    stepper: Stepper<'a, 'h>,
    coder: Coder<'h>,
}

impl<'a, 'h> Review<'a, 'h> {
    pub(crate) fn new(exploration: &'a Exploration, rules: &'a RuleIndex) -> Self {
        Self {
            exploration,
            stepper: Stepper::new(rules),
            coder: Coder::default(),
        }
    }

    /// Releases the terms that it has cached.
    pub(crate) fn close(mut self, machine: &mut Machine<'h>) {
        self.coder.clear(machine);
        self.stepper.close(machine);
    }

    pub(crate) fn term(&mut self, machine: &mut Machine<'h>, state: StateId) -> Val<'h> {
        let space = &self.exploration.space;
        let key = space.states.get(state.index());
        self.coder.decode(machine, &space.components, key)
    }

    /// Calls `visit` for the steps from `source`, with each target that the search knows.
    fn steps(
        &mut self,
        machine: &mut Machine<'h>,
        source: StateId,
        visit: &mut dyn FnMut(RuleId, Option<StateId>) -> Flow,
    ) -> Result<(), Error> {
        let space = &self.exploration.space;
        let term = self.term(machine, source);
        let _stopped =
            self.stepper
                .successors(machine, term.r(), &mut |machine, rule, successor| {
                    let key = self.coder.key(machine, &space.components, successor.r());
                    machine.release(successor);
                    visit(rule, space.states.find(key, hash(key)).map(StateId))
                });
        machine.release(term);
        machine.check()
    }

    /// A shortest path from the initial state to `end`.
    pub(crate) fn path(
        &mut self,
        machine: &mut Machine<'h>,
        end: StateId,
    ) -> Result<Vec<Hop>, Error> {
        let mut hops = Vec::new();
        let mut target = end;
        while target != StateId::INITIAL {
            let source = self.exploration.space.parents[target.index()];
            hops.push(self.hop(machine, source, target)?);
            target = source;
        }
        hops.reverse();
        Ok(hops)
    }

    /// The path that makes `end` a solution. After `=>+`, that to the initial state is not empty.
    pub(crate) fn path_of_solution(
        &mut self,
        machine: &mut Machine<'h>,
        end: StateId,
    ) -> Result<Vec<Hop>, Error> {
        let (StateId::INITIAL, Some(last)) = (end, self.exploration.space.return_from) else {
            return self.path(machine, end);
        };
        let mut hops = self.path(machine, last)?;
        hops.push(self.hop(machine, last, end)?);
        Ok(hops)
    }

    fn hop(
        &mut self,
        machine: &mut Machine<'h>,
        source: StateId,
        target: StateId,
    ) -> Result<Hop, Error> {
        let mut hop = None;
        self.steps(machine, source, &mut |rule, reached| {
            if reached != Some(target) {
                return Continue(());
            }
            hop = Some(Hop { rule, target });
            Break(())
        })?;
        hop.ok_or_else(crate::rewriting::unrepeatable_step)
    }

    /// The arcs from `source` that the search had seen when it last returned.
    pub(crate) fn arcs(
        &mut self,
        machine: &mut Machine<'h>,
        source: StateId,
    ) -> Result<Vec<Arc>, Error> {
        let mark = self.exploration.shown;
        let mut left = match source.0.cmp(&mark.expanded) {
            std::cmp::Ordering::Less if self.exploration.space.was_probed(source) => 1,
            std::cmp::Ordering::Less => u64::MAX,
            std::cmp::Ordering::Equal if mark.taken > 0 => mark.taken,
            _ => return Ok(Vec::new()),
        };
        let mut hops = Vec::new();
        self.steps(machine, source, &mut |rule, target| {
            hops.extend(target.map(|target| Hop { rule, target }));
            left -= 1;
            if left == 0 { Break(()) } else { Continue(()) }
        })?;
        hops.sort_by_key(|hop| (hop.target, hop.rule));
        hops.dedup_by_key(|hop| (hop.target, hop.rule));
        let arc = |same: &[Hop]| Arc {
            target: same[0].target,
            rules: same.iter().map(|hop| hop.rule).collect(),
        };
        Ok(hops
            .chunk_by(|a, b| a.target == b.target)
            .map(arc)
            .collect())
    }
}

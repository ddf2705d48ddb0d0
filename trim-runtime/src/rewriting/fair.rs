//! `frew`: passes over a term from the leaves up, in which each position has its turn.

use smallvec::SmallVec;
use trim_core::signature::OpId;

use super::index::Group;
use super::objects::deliver;
use super::places::{InnerNumeral, assemble, suspended, unsuspended};
use super::positions::Site;
use super::rewrite::Turns;
use super::stepper::Stepper;
use crate::collection::items;
use crate::heap::{Marks, Ref, Val};
use crate::machine::Machine;
use crate::store::Store;

pub(super) struct FairPasses<'a, 'h> {
    stepper: &'a Stepper<'a, 'h>,
    turns: &'a mut Turns,
    gas: u64,
    pub steps_left: u64,
}

impl<'a, 'h> FairPasses<'a, 'h> {
    pub(super) fn new(
        stepper: &'a Stepper<'a, 'h>,
        turns: &'a mut Turns,
        gas: u64,
        steps: u64,
    ) -> Self {
        Self {
            stepper,
            turns,
            gas,
            steps_left: steps,
        }
    }

    /// Makes passes until one changes nothing.
    pub(super) fn run(&mut self, machine: &mut Machine<'h>, mut term: Val<'h>) -> Val<'h> {
        while let Some(next) = self.pass(machine, term.r(), false) {
            machine.release(std::mem::replace(&mut term, next));
        }
        term
    }

    /// What one pass makes of a term, if it takes a step.
    fn pass(
        &mut self,
        machine: &mut Machine<'h>,
        term: Ref<'_, 'h>,
        is_unevaluated: bool,
    ) -> Option<Val<'h>> {
        let group = self.stepper.index.group_of(machine, machine.peek(term))?;
        if self.steps_left == 0 || machine.exhausted(OpId::NONE.0) {
            return None;
        }
        if term.is_thunk() {
            let copy = unsuspended(machine, term);
            let result = self.pass(machine, copy.r(), true);
            machine.release(copy);
            return result.map(|result| suspended(machine, result));
        }
        let op = self.stepper.index.operator(group);
        let mut result =
            op.and_then(|op| self.pass_over_arguments(machine, op, term, is_unevaluated));
        for _ in 0..self.gas {
            let Some(next) = self.step(machine, result.as_ref().map_or(term, Val::r)) else {
                break;
            };
            if let Some(earlier) = result.replace(next) {
                machine.release(earlier);
            }
        }
        if result.is_none() && self.steps_left > 0 {
            term.mark(Marks::INERT);
        }
        result
    }

    fn pass_over_arguments(
        &mut self,
        machine: &mut Machine<'h>,
        op: OpId,
        term: Ref<'_, 'h>,
        is_unevaluated: bool,
    ) -> Option<Val<'h>> {
        let places = &self.stepper.index.prospects(op.index()).places;
        if places.is_empty() {
            return None;
        }
        let operator = machine.signature.op(op);
        let old: SmallVec<[Ref<'_, 'h>; 4]> = if operator.assoc {
            items(op, term).collect()
        } else {
            let all = 0..operator.arity();
            all.map(|place| Store::argument(term, place)).collect()
        };
        let mut args: SmallVec<[Val<'h>; 4]> = SmallVec::new();
        for (place, &arg) in old.iter().enumerate() {
            if (operator.assoc || places.contains(&(place as u8)))
                && let Some(new) = self.pass(machine, arg, is_unevaluated)
            {
                args.extend(old[args.len()..place].iter().map(|kept| kept.dup()));
                args.push(new);
            }
        }
        if args.is_empty() {
            return None;
        }
        args.extend(old[args.len()..].iter().map(|kept| kept.dup()));
        Some(assemble(machine, op, &mut args, is_unevaluated))
    }

    /// One step at the top of a term.
    fn step(&mut self, machine: &mut Machine<'h>, term: Ref<'_, 'h>) -> Option<Val<'h>> {
        if self.steps_left == 0 || machine.spent(OpId::NONE.0) {
            return None;
        }
        let group = self.stepper.index.group_of(machine, term)?;
        let is_configuration = |&op: &OpId| {
            let operator = machine.signature.op(op);
            operator.config && operator.assoc && operator.comm
        };
        let result = match self.stepper.index.operator(group).filter(is_configuration) {
            Some(op) => deliver(self.stepper, self.turns, machine, op, term),
            None => self.apply_rule(machine, group, term),
        }?;
        self.steps_left -= 1;
        Some(result)
    }

    fn apply_rule(
        &mut self,
        machine: &mut Machine<'h>,
        group: Group,
        term: Ref<'_, 'h>,
    ) -> Option<Val<'h>> {
        let mut step_at = |machine: &mut Machine<'h>, term: Ref<'_, 'h>| {
            let site = Site {
                term,
                group,
                within: None,
            };
            self.turns.step(self.stepper, machine, site)
        };
        if let Some(result) = step_at(machine, term) {
            return Some(result);
        }
        for inner in InnerNumeral::all(term) {
            if let Some(result) = step_at(machine, Val::int(inner.value).r()) {
                return Some(inner.replace(machine, result));
            }
            if machine.gives_up() {
                break;
            }
        }
        None
    }
}

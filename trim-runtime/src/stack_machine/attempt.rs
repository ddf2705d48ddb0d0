//! The state of an attempt to match one rule: what is left of the redex, and the bindings.

use smallvec::SmallVec;
use trim_code::instruction::{Pattern, Slot};
use trim_code::plan::Plan;
use trim_core::literal::Literal;
use trim_core::signature::{OpId, SortId, retract_sorts};

use super::fault::{Executed, Fault};
use super::stacks::Redex;
use crate::heap::{Ref, Val};
use crate::machine::Machine;
use crate::matching::{Outcome, Search};
use crate::store::Store;

struct Binding<'h> {
    slot: Slot,
    value: Val<'h>,
}

/// A search, and the pattern that says which slot each of its variables has.
struct RunningSearch<'a, 'h> {
    search: Search<'h>,
    pattern: &'a Pattern,
}

/// What `CALL` sets aside of an attempt. Its bindings stay where they are.
pub(super) struct Suspended<'a, 'h> {
    first_binding: usize,
    search: Option<RunningSearch<'a, 'h>>,
}

#[derive(Default)]
pub(super) struct Attempt<'a, 'h> {
    /// Whether the top of the redex has been matched.
    is_below_top: bool,
    /// The subterms of the redex that are still to be matched; the next is last.
    unmatched: Vec<Val<'h>>,
    /// The bindings of the suspended attempts, and from `first_binding` on those of this one.
    bindings: Vec<Binding<'h>>,
    first_binding: usize,
    search: Option<RunningSearch<'a, 'h>>,
}

impl<'a, 'h> Attempt<'a, 'h> {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.bindings[..])
    }

    /// `RESTORE`.
    pub(super) fn restart(&mut self, machine: &mut Machine<'h>) {
        self.forget_match(machine);
        if let Some(running) = self.search.take() {
            running.search.end(machine);
        }
        self.is_below_top = false;
    }

    fn forget_match(&mut self, machine: &mut Machine<'h>) {
        self.unbind(machine);
        for term in self.unmatched.drain(..) {
            machine.release(term);
        }
    }

    pub(super) fn suspend(&mut self) -> Suspended<'a, 'h> {
        Suspended {
            first_binding: std::mem::replace(&mut self.first_binding, self.bindings.len()),
            search: self.search.take(),
        }
    }

    pub(super) fn resume(&mut self, suspended: Suspended<'a, 'h>) {
        self.first_binding = suspended.first_binding;
        self.search = suspended.search;
    }

    pub(super) fn binding(&self, slot: Slot) -> Option<Ref<'_, 'h>> {
        let own = &self.bindings[self.first_binding..];
        own.iter()
            .rfind(|binding| binding.slot == slot)
            .map(|binding| binding.value.r())
    }

    pub(super) fn bind(&mut self, slot: Slot, value: Val<'h>) {
        self.bindings.push(Binding { slot, value });
    }

    pub(super) fn unbind(&mut self, machine: &mut Machine<'h>) {
        for binding in self.bindings.drain(self.first_binding..) {
            machine.release(binding.value);
        }
    }

    /// `EXAMINE`.
    pub(super) fn examine(&mut self, subject: Val<'h>) {
        self.is_below_top = true;
        self.unmatched.push(subject);
    }

    /// `MATCH`.
    pub(super) fn match_operator(
        &mut self,
        machine: &mut Machine<'h>,
        redex: Option<Redex<'_, 'h>>,
        op: OpId,
    ) -> bool {
        if !self.is_below_top {
            self.is_below_top = true;
            let Some(redex) = redex.filter(|redex| redex.op == op) else {
                return false;
            };
            self.unmatched
                .extend(redex.operands.iter().rev().map(|operand| operand.r().dup()));
            return true;
        }
        let Some(term) = self.unmatched.pop() else {
            return false;
        };
        let operator = machine.signature.op(op);
        let matches = machine.top(term.r()) == Some(op) && !operator.assoc;
        if matches {
            for place in (0..operator.arity()).rev() {
                self.unmatched.push(Store::argument(term.r(), place).dup());
            }
        }
        machine.release(term);
        matches
    }

    /// `MATCHRETRACT`.
    pub(super) fn match_retract(
        &mut self,
        machine: &mut Machine<'h>,
        redex: Option<Redex<'_, 'h>>,
        from: SortId,
        to: SortId,
    ) -> Executed<bool> {
        if !self.match_operator(machine, redex, OpId::RETRACT) {
            return Ok(false);
        }
        let term = self.next_subterm()?;
        let sorts = self.next_subterm()?;
        self.unmatched.push(term);
        Ok(sorts.r().as_int() == Some(retract_sorts(from, to)))
    }

    /// `MATCHLIT`.
    pub(super) fn match_literal(
        &mut self,
        machine: &mut Machine<'h>,
        literal: &Literal,
    ) -> Executed<bool> {
        let term = self.next_subterm()?;
        let matches = machine.equals_literal(term.r(), literal);
        machine.release(term);
        Ok(matches)
    }

    /// `BIND`.
    pub(super) fn match_variable(
        &mut self,
        machine: &mut Machine<'h>,
        slot: Slot,
        sort: SortId,
    ) -> Executed<bool> {
        let term = self.next_subterm()?;
        if let Some(earlier) = self.binding(slot) {
            let is_same = machine.equal(earlier, term.r());
            machine.release(term);
            return Ok(is_same);
        }
        let fits = machine.has_sort(term.r(), sort.0);
        if fits {
            self.bind(slot, term);
        } else {
            machine.release(term);
        }
        Ok(fits)
    }

    fn next_subterm(&mut self) -> Executed<Val<'h>> {
        self.unmatched.pop().ok_or(Fault::NoSubterm)
    }

    /// `SEARCH`.
    pub(super) fn start_search(
        &mut self,
        machine: &mut Machine<'h>,
        redex: &Redex<'_, 'h>,
        pattern: &'a Pattern,
        plan: &'h Plan,
    ) {
        self.restart(machine);
        let search = Search::start(plan, redex.operands.iter().map(Val::r));
        self.search = Some(RunningSearch { search, pattern });
    }

    /// `NEXT`. It binds only what the condition needs; the other variables may be costly to build.
    pub(super) fn next_match(&mut self, machine: &mut Machine<'h>) -> Executed<Outcome<'h>> {
        self.forget_match(machine);
        let RunningSearch { search, pattern } = self.search.as_mut().ok_or(Fault::NoSearch)?;
        let outcome = search.advance(machine);
        if let Outcome::Match = outcome {
            for (variable, &(slot, _)) in pattern.sorts.iter().enumerate() {
                if search.is_tested(variable) {
                    let value = search.get(machine, variable);
                    self.bindings.push(Binding { slot, value });
                }
            }
        }
        Ok(outcome)
    }

    /// Ends the search, if one is running, and binds the variables that `NEXT` has left out.
    pub(super) fn finish_search(&mut self, machine: &mut Machine<'h>) {
        let Some(RunningSearch { search, pattern }) = self.search.take() else {
            return;
        };
        let slot_of = |variable: usize| pattern.sorts[variable].0;
        let unbound: SmallVec<[usize; 8]> = (0..pattern.sorts.len())
            .filter(|&variable| self.binding(slot_of(variable)).is_none())
            .collect();
        let mut values: SmallVec<[Val<'h>; 8]> = unbound.iter().map(|_| Val::NONE).collect();
        search.finish_into(machine, &unbound, &mut values);
        for (variable, value) in unbound.into_iter().zip(values) {
            self.bind(slot_of(variable), value);
        }
    }
}

//! On-demand arguments: those with a negative entry in their operator's `strat`.
//!
//! The other engines hold such an argument in a thunk, which a search asks for when its pattern
//! looks inside. To make the very same demands, a probe runs the rule's search on a copy of the
//! redex that has those thunks, and reports where the one that is asked for stands.

use smallvec::SmallVec;
use trim_code::book::Extent;
use trim_code::rule::Path;
use trim_core::signature::OpId;

use super::walker::Walker;
use crate::heap::{Marks, Ref, Val};
use crate::machine::Machine;
use crate::matching::{Outcome, Search};

/// A thunk of the copy, and the position in the redex of what it holds.
struct Delayed<'h> {
    thunk: Val<'h>,
    path: Path,
}

#[derive(Default)]
pub(super) struct Probe<'h> {
    /// There is none once no demand can come.
    search: Option<Search<'h>>,
    delayed: Vec<Delayed<'h>>,
}

impl<'h> Probe<'h> {
    /// Goes on to the next match, unless a demand comes first.
    pub(super) fn demand_before_next_match(&mut self, machine: &mut Machine<'h>) -> Option<Path> {
        let demanded = match self.search.as_mut()?.advance(machine) {
            Outcome::Match => return None,
            Outcome::NoMore => None,
            Outcome::Demand(thunk) => {
                let word = thunk.r().word();
                machine.release(thunk);
                self.delayed
                    .iter()
                    .find(|delayed| delayed.thunk.r().word() == word)
            }
        };
        let path = demanded.map(|delayed| delayed.path.clone());
        self.end_search(machine);
        path
    }

    /// Goes past all matches to a demand.
    pub(super) fn any_demand(&mut self, machine: &mut Machine<'h>) -> Option<Path> {
        let mut path = None;
        while self.search.is_some() {
            path = self.demand_before_next_match(machine);
        }
        path
    }

    fn end_search(&mut self, machine: &mut Machine<'h>) {
        if let Some(search) = self.search.take() {
            search.end(machine);
        }
    }

    pub(super) fn end(mut self, machine: &mut Machine<'h>) {
        self.end_search(machine);
        for delayed in self.delayed {
            machine.release(delayed.thunk);
        }
    }
}

/// The copying of a redex, as far as a left side can see it.
struct Copying<'e, 'h> {
    extent: &'e Extent,
    /// The position of the subterm at hand.
    path: Path,
    delayed: Vec<Delayed<'h>>,
}

impl<'h> Walker<'_, 'h> {
    /// The first demand of the rules of `op`, none of which applies to `term` as it stands.
    pub(super) fn outstanding_demand(&mut self, op: OpId, term: Ref<'_, 'h>) -> Option<Path> {
        if !self.book.makes_demands(op) || !self.is_rewritable(op) {
            return None;
        }
        for &rule in &self.book.table(op, self.priority).rules {
            let mut probe = self.start_probe(rule, term);
            let path = probe.any_demand(self.machine);
            probe.end(self.machine);
            if path.is_some() {
                return path;
            }
        }
        None
    }

    pub(super) fn start_probe(&mut self, rule: usize, redex: Ref<'_, 'h>) -> Probe<'h> {
        let Some(extent) = self.book.demand_extent(rule) else {
            return Probe::default();
        };
        let op = self.book.rules[rule].op;
        let mut copying = Copying {
            extent,
            path: Path::new(),
            delayed: Vec::new(),
        };
        let Some(mut operands) = self.delay_arguments(&mut copying, op, redex) else {
            return Probe::default();
        };
        if self.signature.op(op).assoc {
            operands = SmallVec::from_iter([self.machine.build(op, &mut operands)]);
        }
        let search = Search::start(self.book.plan(rule), operands.iter().map(Val::r));
        for operand in operands {
            self.machine.release(operand);
        }
        Probe {
            search: Some(search),
            delayed: copying.delayed,
        }
    }

    /// Copies of the arguments of a term of `op`, if any of them gets a thunk somewhere.
    fn delay_arguments(
        &mut self,
        copying: &mut Copying<'_, 'h>,
        op: OpId,
        term: Ref<'_, 'h>,
    ) -> Option<SmallVec<[Val<'h>; 4]>> {
        let delayed_before = copying.delayed.len();
        let mut copies = SmallVec::new();
        for (place, arg) in self.arguments(op, term).into_iter().enumerate() {
            copying.path.push(place);
            let mut copy = self.delay_within(copying, arg);
            if self.waits_for_demand(op, place) && !self.is_marked(arg, Marks::NORMAL) {
                copy = self.machine.thunk(copy);
                copying.delayed.push(Delayed {
                    thunk: copy.r().dup(),
                    path: copying.path.clone(),
                });
            }
            copying.path.pop();
            copies.push(copy);
        }
        if copying.delayed.len() > delayed_before {
            return Some(copies);
        }
        for copy in copies {
            self.machine.release(copy);
        }
        None
    }

    fn delay_within(&mut self, copying: &mut Copying<'_, 'h>, term: Ref<'_, 'h>) -> Val<'h> {
        if let Some(op) = self.machine.top(term)
            && term.is_cell()
            && copying.path.len() < copying.extent.depth
            && copying.extent.operators.contains(&op)
            && let Some(mut args) = self.delay_arguments(copying, op, term)
        {
            return self.machine.build(op, &mut args);
        }
        term.dup()
    }

    fn waits_for_demand(&self, op: OpId, place: usize) -> bool {
        let operator = self.signature.op(op);
        let layout = self.signature.layout(op);
        // Flattening and reordering leave no fixed places.
        if operator.assoc || operator.comm {
            layout.schedule().has_demands()
        } else {
            layout.on_demand(place)
        }
    }
}

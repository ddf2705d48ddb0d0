//! The searches that conditions `T => P` ask for.
//!
//! The rules of an operational semantics ask about the same few subterms again and again, so within
//! a search of states the successors of each are worked out once.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use trim_core::signature::OpId;

use super::Flow;
use super::states::{Coder, Components, state_limit, too_many_states};
use super::stepper::{Receiver, Stepper, unless_halted};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// Between two searches, a memory that takes more bytes than this is emptied.
const KEPT_BYTES: usize = 1 << 23;

/// About what a term takes that a memory keeps alive, with its entry in a table.
const TERM_BYTES: usize = 64;

/// So many terms are told apart by comparing them. More are given numbers.
const FEW: usize = 8;

/// What the searches of conditions have found out.
#[derive(Default)]
pub(super) struct Memory<'h> {
    components: Components,
    coder: Coder<'h>,
    /// For the number of a term, where all its successors stand in `successors`.
    known: FxHashMap<u32, Range<usize>>,
    successors: Vec<Val<'h>>,
    /// The bytes that the machine has been told of.
    counted: usize,
}

impl<'h> Memory<'h> {
    /// Equal terms have one number. It means nothing if the machine has halted.
    fn number(&mut self, machine: &mut Machine<'h>, term: Ref<'_, 'h>) -> u32 {
        let number = self.coder.number(machine, &self.components, term);
        let terms = self.coder.cached() + self.known.len() + self.successors.len();
        let bytes = self.components.measure() + terms * TERM_BYTES;
        machine.recount_table_bytes(&mut self.counted, bytes);
        number
    }

    pub(super) fn release(mut self, machine: &mut Machine<'h>) {
        self.coder.clear(machine);
        for term in self.successors {
            machine.release(term);
        }
        machine.uncount_table_bytes(self.counted);
    }
}

/// The terms that one search has found, in order.
#[derive(Default)]
struct Reached<'h> {
    terms: SmallVec<[Val<'h>; FEW]>,
    /// Their numbers, once they are more than a few.
    numbers: FxHashSet<u32>,
}

impl<'h> Stepper<'_, 'h> {
    /// Gives `receiver` each term that `start` reaches, breadth first and as soon as it is found.
    pub(super) fn reach(
        &self,
        machine: &mut Machine<'h>,
        start: Ref<'_, 'h>,
        receiver: Receiver<'_, 'h>,
    ) -> Flow {
        if machine.exhausted(OpId::NONE.0) {
            return Break(());
        }
        receiver(machine, start.dup())?;
        self.open_searches.set(self.open_searches.get() + 1);
        let mut reached = Reached::default();
        reached.terms.push(start.dup());
        let mut flow = Continue(());
        let mut expanded = 0;
        while flow.is_continue() && expanded < reached.terms.len() {
            let source = reached.terms[expanded].r().dup();
            flow = self.expand(machine, source.r(), &mut |machine, successor| {
                if self.admit(machine, &mut reached, successor.r()) {
                    return receiver(machine, successor);
                }
                machine.release(successor);
                unless_halted(machine)
            });
            machine.release(source);
            expanded += 1;
        }
        for term in reached.terms {
            machine.release(term);
        }
        self.open_searches.set(self.open_searches.get() - 1);
        if self.open_searches.get() == 0 && self.memory.borrow().counted > KEPT_BYTES {
            self.close(machine);
        }
        flow
    }

    /// Adds a term to those `reached`, and returns whether it is new.
    fn admit(
        &self,
        machine: &mut Machine<'h>,
        reached: &mut Reached<'h>,
        term: Ref<'_, 'h>,
    ) -> bool {
        let Reached { terms, numbers } = reached;
        let is_new = if terms.len() < FEW {
            !terms.iter().any(|known| machine.equal(known.r(), term))
        } else {
            let memory = &mut *self.memory.borrow_mut();
            if numbers.is_empty() {
                numbers.extend(terms.iter().map(|known| memory.number(machine, known.r())));
            }
            numbers.insert(memory.number(machine, term))
        };
        if is_new {
            terms.push(term.dup());
        }
        let limit = state_limit(machine);
        if terms.len() > limit {
            machine.halt(too_many_states(limit));
        }
        is_new && !machine.is_halted()
    }

    /// Gives `receiver` the successors of `term`. There may be no end to them, so they are
    /// remembered only if it has asked for all.
    fn expand(
        &self,
        machine: &mut Machine<'h>,
        term: Ref<'_, 'h>,
        receiver: Receiver<'_, 'h>,
    ) -> Flow {
        if self.index.group_of(machine, machine.peek(term)).is_none() {
            return Continue(());
        }
        if !self.remembers {
            return self.successors(machine, term, &mut |machine, _, it| receiver(machine, it));
        }
        let number = self.memory.borrow_mut().number(machine, term);
        unless_halted(machine)?;
        let known = self.memory.borrow().known.get(&number).cloned();
        if let Some(mut places) = known {
            return places.try_for_each(|place| {
                let successor = self.memory.borrow().successors[place].r().dup();
                machine.count(1);
                receiver(machine, successor)
            });
        }
        let mut found: SmallVec<[Val<'h>; FEW]> = SmallVec::new();
        let flow = self.successors(machine, term, &mut |machine, _, successor| {
            found.push(successor.r().dup());
            receiver(machine, successor)
        });
        if flow.is_continue() {
            let memory = &mut *self.memory.borrow_mut();
            let first = memory.successors.len();
            memory.successors.extend(found);
            memory.known.insert(number, first..memory.successors.len());
        } else {
            for successor in found {
                machine.release(successor);
            }
        }
        flow
    }
}

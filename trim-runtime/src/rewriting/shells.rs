//! The top of a term that `rew` is done with. A path that builds its result from the top down would
//! otherwise walk and rebuild all of it at each step.

use trim_core::signature::OpId;

use super::RuleIndex;
use super::places::{assemble, is_finished};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// A constructor without rules, of whose arguments only that in `place` can still change.
struct Shell {
    op: OpId,
    place: usize,
}

impl Shell {
    #[inline]
    fn of<'h>(index: &RuleIndex, machine: &Machine<'h>, term: Ref<'_, 'h>) -> Option<Self> {
        let group = index.group_of(machine, term)?;
        let (op, prospects) = (index.operator(group)?, index.prospects(group));
        let is_free = || is_finished(machine, op) && !machine.signature.op(op).has_axioms();
        if !prospects.rules.is_empty() || !term.is_cell() || !is_free() {
            return None;
        }
        let places = prospects.places.iter().map(|&place| usize::from(place));
        let mut live = places.filter(|&place| {
            let arg = machine.peek(term.fields()[place].r());
            index.group_of(machine, arg).is_some()
        });
        let place = live.next()?;
        live.next().is_none().then_some(Self { op, place })
    }
}

/// Shells from the outside in.
#[derive(Default)]
pub(super) struct Shells<'h> {
    peeled: Vec<Shell>,
    /// All their arguments, with no term in each one's place.
    args: Vec<Val<'h>>,
    /// The bytes that the machine has been told of.
    counted: usize,
}

impl<'h> Shells<'h> {
    /// Takes the shells off a term, and returns what is within them.
    #[inline]
    pub(super) fn peel(
        &mut self,
        index: &RuleIndex,
        machine: &mut Machine<'h>,
        mut term: Val<'h>,
    ) -> Val<'h> {
        while let Some(shell) = Shell::of(index, machine, term.r()) {
            let first = self.args.len();
            machine.drain(term, |arg| self.args.push(arg));
            term = self.args[first + shell.place].take();
            self.peeled.push(shell);
            let bytes = size_of_val(&self.peeled[..]) + size_of_val(&self.args[..]);
            machine.recount_table_bytes(&mut self.counted, bytes);
        }
        term
    }

    /// Puts them around a term again.
    pub(super) fn wrap(mut self, machine: &mut Machine<'h>, mut term: Val<'h>) -> Val<'h> {
        while let Some(Shell { op, place }) = self.peeled.pop() {
            let first = self.args.len() - machine.signature.layout(op).arity;
            self.args[first + place] = term;
            term = assemble(machine, op, &mut self.args[first..], false);
            self.args.truncate(first);
        }
        machine.uncount_table_bytes(self.counted);
        term
    }
}

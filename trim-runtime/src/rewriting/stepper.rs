//! Applying one rule at the top of a term, with the searches that its conditions ask for.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow::{Break, Continue};

use smallvec::SmallVec;
use trim_core::signature::OpId;

use super::positions::Position;
use super::reach::Memory;
use super::{Flow, RuleId, RuleIndex};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// How many results are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Quota(pub usize);

impl Quota {
    pub(crate) const ONE: Self = Self(1);
    pub(crate) const ALL: Self = Self(usize::MAX);
}

/// Who is given each result.
pub(super) type Receiver<'a, 'h> = &'a mut dyn FnMut(&mut Machine<'h>, Val<'h>) -> Flow;

/// Calls a hidden operator, and returns where its offers start among the machine's.
#[inline(always)]
pub(crate) fn offers<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    args: &mut [Val<'h>],
    quota: Quota,
) -> usize {
    let start = machine.offers.terms.len();
    let enclosing = std::mem::replace(&mut machine.offers.wanted, quota.0);
    let answer = machine.run_stage(op, args);
    machine.release(answer);
    machine.offers.wanted = enclosing;
    machine.uncount_rewrite();
    start
}

/// Finds the successors of terms in one machine.
pub(crate) struct Stepper<'a, 'h> {
    pub(super) index: &'a RuleIndex,
    /// Queues that are not in use, kept to save allocating them.
    pub(super) idle_queues: RefCell<Vec<Vec<Position<'h>>>>,
    pub(super) memory: RefCell<Memory<'h>>,
    /// Whether the successors of the terms in conditions are kept in that.
    pub(super) remembers: bool,
    pub(super) open_searches: Cell<usize>,
}

impl<'a, 'h> Stepper<'a, 'h> {
    pub(crate) fn new(index: &'a RuleIndex) -> Self {
        Self {
            index,
            idle_queues: RefCell::default(),
            memory: RefCell::default(),
            remembers: !index.has_effects,
            open_searches: Cell::new(0),
        }
    }

    /// A stepper for one path, which seldom meets a term twice.
    pub(super) fn forgetful(index: &'a RuleIndex) -> Self {
        Self {
            remembers: false,
            ..Self::new(index)
        }
    }

    /// Releases the terms that it has cached.
    pub(crate) fn close(&self, machine: &mut Machine<'h>) {
        self.memory.take().release(machine);
    }

    /// Gives `receiver` what `rule` makes of `term`.
    #[inline]
    pub(super) fn apply(
        &self,
        machine: &mut Machine<'h>,
        rule: RuleId,
        term: Ref<'_, 'h>,
        quota: Quota,
        receiver: Receiver<'_, 'h>,
    ) -> Flow {
        let stages = &rule.of(machine.signature).stages;
        self.run_stages(machine, stages, &mut [term.dup()], quota, receiver)
    }

    /// The first thing that `rule` makes of `term`.
    pub(super) fn apply_once(
        &self,
        machine: &mut Machine<'h>,
        rule: RuleId,
        term: Ref<'_, 'h>,
    ) -> Option<Val<'h>> {
        let mut first = None;
        let _stopped = self.apply(machine, rule, term, Quota::ONE, &mut |_, result| {
            first = Some(result);
            Break(())
        });
        first
    }

    #[inline(always)]
    fn run_stages(
        &self,
        machine: &mut Machine<'h>,
        stages: &[OpId],
        args: &mut [Val<'h>],
        quota: Quota,
        receiver: Receiver<'_, 'h>,
    ) -> Flow {
        let (&stage, later) = stages.split_first().expect("a rule has a stage");
        let own_quota = if later.is_empty() { quota } else { Quota::ALL };
        let start = offers(machine, stage, args, own_quota);
        if machine.offers.terms.len() == start {
            return unless_halted(machine);
        }
        self.take_offers(machine, start, later, quota, receiver)
    }

    /// Passes the offers from `start` on to the `later` stages, or else to `receiver`.
    fn take_offers(
        &self,
        machine: &mut Machine<'h>,
        start: usize,
        later: &[OpId],
        quota: Quota,
        receiver: Receiver<'_, 'h>,
    ) -> Flow {
        let end = machine.offers.terms.len();
        let mut next = start;
        let mut flow = unless_halted(machine);
        while flow.is_continue() && next < end {
            if let Some(&following) = later.first() {
                let places = next..next + machine.signature.op(following).arity();
                next = places.end;
                let offered = machine.offers.terms[places].iter_mut().map(Val::take);
                let mut offered: SmallVec<[_; 8]> = offered.collect();
                flow = self.go_on(machine, later, &mut offered, quota, receiver);
            } else {
                let result = machine.offers.terms[next].take();
                next += 1;
                machine.count(1);
                flow = receiver(machine, result);
            }
        }
        machine.release_offers(start);
        flow
    }

    /// Runs `stages` on the values of variables, for each term that the last of `offered` reaches.
    fn go_on(
        &self,
        machine: &mut Machine<'h>,
        stages: &[OpId],
        offered: &mut [Val<'h>],
        quota: Quota,
        receiver: Receiver<'_, 'h>,
    ) -> Flow {
        let (start, values) = offered.split_last().expect("a stage offers a term");
        let flow = self.reach(machine, start.r(), &mut |machine, reached| {
            let mut args: SmallVec<[_; 8]> = values.iter().map(|value| value.r().dup()).collect();
            args.push(reached);
            self.run_stages(machine, stages, &mut args, quota, receiver)
        });
        for term in offered {
            machine.release(term.take());
        }
        flow
    }
}

#[inline]
pub(super) fn unless_halted(machine: &Machine<'_>) -> Flow {
    if machine.is_halted() {
        Break(())
    } else {
        Continue(())
    }
}

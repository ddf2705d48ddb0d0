//! Applying one rule at the top of a term, with the searches that its conditions ask for.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow::{Break, Continue};

use smallvec::SmallVec;
use trim_core::signature::OpId;

use super::positions::Position;
use super::states::{Coder, Components, Keys, hash};
use super::{Flow, RuleId, RuleIndex};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// The searches of conditions share their components, until those take this many bytes.
const KEPT_BYTES: usize = 1 << 22;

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
#[inline]
pub(crate) fn offers<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    args: &mut [Val<'h>],
    quota: Quota,
) -> usize {
    let start = machine.offers.terms.len();
    let enclosing = std::mem::replace(&mut machine.offers.wanted, quota.0);
    let answer = machine.call(op, args);
    machine.release(answer);
    machine.offers.wanted = enclosing;
    machine.uncount_rewrite();
    start
}

/// Where the searches of conditions keep the parts of their states.
#[derive(Default)]
struct Inner<'h> {
    components: Components,
    coder: Coder<'h>,
    /// The bytes that the machine has been told of.
    counted: usize,
}

/// Finds the successors of terms in one machine.
pub(crate) struct Stepper<'a, 'h> {
    pub(super) index: &'a RuleIndex,
    /// Queues that are not in use, kept to save allocating them.
    pub(super) idle_queues: RefCell<Vec<Vec<Position<'h>>>>,
    inner: RefCell<Inner<'h>>,
    open_searches: Cell<usize>,
}

impl<'a, 'h> Stepper<'a, 'h> {
    pub(crate) fn new(index: &'a RuleIndex) -> Self {
        Self {
            index,
            idle_queues: RefCell::default(),
            inner: RefCell::default(),
            open_searches: Cell::new(0),
        }
    }

    /// Releases the terms that it has cached.
    pub(crate) fn close(&self, machine: &mut Machine<'h>) {
        let mut inner = self.inner.take();
        inner.coder.clear(machine);
        machine.uncount_table_bytes(inner.counted);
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

    /// Gives `receiver` each term that `start` reaches, breadth first and as soon as it is found.
    fn reach(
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
        let mut seen = Keys::default();
        let mut counted = 0;
        let mut is_new = |machine: &mut Machine<'h>, seen: &mut Keys, term: Ref<'_, 'h>| {
            let is_new = self.note(machine, seen, term);
            machine.recount_table_bytes(&mut counted, seen.bytes());
            is_new
        };
        let mut source = start.dup();
        let mut expanded = 0;
        let flow = loop {
            let flow = self.successors(machine, source.r(), &mut |machine, _, successor| {
                // Most terms in conditions have no successor, and then need no key.
                if seen.len() == 0 {
                    is_new(machine, &mut seen, start);
                }
                if is_new(machine, &mut seen, successor.r()) {
                    return receiver(machine, successor);
                }
                machine.release(successor);
                unless_halted(machine)
            });
            machine.release(source);
            expanded += 1;
            if flow.is_break() || expanded >= seen.len() {
                break flow;
            }
            let inner = &mut *self.inner.borrow_mut();
            inner.components.settle();
            source = inner
                .coder
                .decode(machine, &inner.components, seen.get(expanded));
        };
        machine.uncount_table_bytes(counted);
        self.open_searches.set(self.open_searches.get() - 1);
        if self.open_searches.get() == 0 && self.inner.borrow().counted > KEPT_BYTES {
            self.close(machine);
        }
        flow
    }

    /// Adds a term to `seen`, and returns whether it is new.
    fn note(&self, machine: &mut Machine<'h>, seen: &mut Keys, term: Ref<'_, 'h>) -> bool {
        let inner = &mut *self.inner.borrow_mut();
        let key = inner.coder.key(machine, &inner.components, term);
        let is_new = !machine.is_halted() && seen.intern(key, hash(key)).is_new;
        inner.components.settle();
        machine.recount_table_bytes(&mut inner.counted, inner.components.bytes());
        is_new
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

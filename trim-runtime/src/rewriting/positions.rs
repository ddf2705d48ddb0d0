//! Trying rules at every position of a term, from the top down and breadth first, as Maude does.
//!
//! A cell in which no rule was found to apply is marked as inert, and is not entered again. One
//! that only has redexes below its top is marked too, and no rule is tried there again.

use std::ops::ControlFlow::{Break, Continue};

use trim_core::signature::OpId;

use super::index::Group;
use super::places::{
    Change, InnerNumeral, for_each_argument, suspended, unsuspended, with_argument,
};
use super::stepper::{Quota, Receiver, Stepper, unless_halted};
use super::{Flow, RuleId};
use crate::heap::{Marks, Ref, Val};
use crate::machine::Machine;

/// A subterm that may hold a redex.
pub(super) struct Position<'h> {
    term: Val<'h>,
    group: Group,
    /// The position of the term that it is an argument of. The root has its own.
    parent: usize,
    place: usize,
    is_unevaluated: bool,
    /// Whether a rule may apply here or below, for all that is known.
    is_live: bool,
}

/// A subterm at which rules are to be tried.
#[derive(Clone, Copy)]
pub(super) struct Site<'a, 'h> {
    pub term: Ref<'a, 'h>,
    pub group: Group,
    /// The operator above it.
    pub within: Option<OpId>,
}

/// Who is given each successor, with the rule that leads to it.
pub(crate) type Sink<'a, 'h> = &'a mut dyn FnMut(&mut Machine<'h>, RuleId, Val<'h>) -> Flow;

/// What puts a new subterm in the place of a site's, and returns the whole term.
pub(super) type Context<'a, 'h> = &'a mut dyn FnMut(&mut Machine<'h>, Val<'h>) -> Val<'h>;

impl<'h> Stepper<'_, 'h> {
    /// Gives `sink` the normal form of each term that one rule makes of `term`.
    pub(crate) fn successors(
        &self,
        machine: &mut Machine<'h>,
        term: Ref<'_, 'h>,
        sink: Sink<'_, 'h>,
    ) -> Flow {
        self.walk(machine, term, |machine, site, context| {
            for &rule in &self.index.prospects(site.group).rules {
                if site.within.is_some() && rule.of(machine.signature).extends == site.within {
                    continue;
                }
                let receiver: Receiver<'_, 'h> = &mut |machine, result| {
                    let successor = context(machine, result);
                    unless_halted(machine)?;
                    sink(machine, rule, successor)
                };
                self.apply(machine, rule, site.term, Quota::ALL, receiver)?;
            }
            Continue(())
        })
    }

    /// Calls `visit` for each site of `term`. Where a rule applies, it must use the context.
    pub(super) fn walk(
        &self,
        machine: &mut Machine<'h>,
        term: Ref<'_, 'h>,
        mut visit: impl FnMut(&mut Machine<'h>, Site<'_, 'h>, Context<'_, 'h>) -> Flow,
    ) -> Flow {
        if let Some(site) = self.only_site(machine, term) {
            visit(machine, site, &mut |_, new| new)?;
            machine.spent(OpId::NONE.0);
            return unless_halted(machine);
        }
        let mut queue = self.idle_queues.borrow_mut().pop().unwrap_or_default();
        let mut flow = self.enter(machine, &mut queue, term, 0, 0, &mut visit);
        let mut expanded = 0;
        while flow.is_continue() && expanded < queue.len() {
            flow = self.enter_arguments(machine, &mut queue, expanded, &mut visit);
            expanded += usize::from(flow.is_continue());
        }
        while let Some(position) = queue.pop() {
            let is_explored =
                queue.len() < expanded || self.index.prospects(position.group).places.is_empty();
            if is_explored && !position.is_live && !machine.is_halted() {
                position.term.r().mark(Marks::INERT);
            } else if let Some(parent) = queue.get_mut(position.parent) {
                parent.is_live = true;
            }
            machine.release(position.term);
        }
        self.idle_queues.borrow_mut().push(queue);
        flow
    }

    /// The top of a term, if a rule may apply there and nowhere below.
    #[inline]
    fn only_site<'t>(&self, machine: &Machine<'h>, term: Ref<'t, 'h>) -> Option<Site<'t, 'h>> {
        if term.is_thunk() || term.as_int().is_some() {
            return None;
        }
        let group = self.index.group_of(machine, term)?;
        self.index
            .prospects(group)
            .places
            .is_empty()
            .then_some(Site {
                term,
                group,
                within: None,
            })
    }

    #[inline]
    fn visit_position(
        &self,
        machine: &mut Machine<'h>,
        queue: &[Position<'h>],
        at: usize,
        has_fired: &mut bool,
        visit: &mut impl FnMut(&mut Machine<'h>, Site<'_, 'h>, Context<'_, 'h>) -> Flow,
    ) -> Flow {
        let Position { term, group, .. } = &queue[at];
        let site = Site {
            term: term.r(),
            group: *group,
            within: self.operator_above(queue, at),
        };
        visit(machine, site, &mut |machine, new| {
            *has_fired = true;
            self.rebuild(machine, queue, at, new)
        })?;
        for inner in InnerNumeral::all(site.term) {
            if machine.gives_up() {
                return Break(());
            }
            let numeral = Val::int(inner.value);
            let site = Site {
                term: numeral.r(),
                within: None,
                ..site
            };
            visit(machine, site, &mut |machine, new| {
                *has_fired = true;
                let new = inner.replace(machine, new);
                self.rebuild(machine, queue, at, new)
            })?;
        }
        Continue(())
    }

    fn operator_above(&self, queue: &[Position<'h>], at: usize) -> Option<OpId> {
        let parent = (at > 0).then(|| &queue[queue[at].parent])?;
        self.index.operator(parent.group)
    }

    /// Whether a term to which nothing has happened could be rewritten in another context, or by
    /// another command.
    #[inline]
    fn may_fire_elsewhere(&self, machine: &Machine<'h>, queue: &[Position<'h>], at: usize) -> bool {
        let prospects = self.index.prospects(queue[at].group);
        let within = self.operator_above(queue, at);
        let was_left_out = |rule: &RuleId| rule.of(machine.signature).extends == within;
        prospects.is_counter || within.is_some() && prospects.rules.iter().any(was_left_out)
    }

    #[inline]
    fn enter_arguments(
        &self,
        machine: &mut Machine<'h>,
        queue: &mut Vec<Position<'h>>,
        at: usize,
        visit: &mut impl FnMut(&mut Machine<'h>, Site<'_, 'h>, Context<'_, 'h>) -> Flow,
    ) -> Flow {
        let group = queue[at].group;
        let prospects = self.index.prospects(group);
        if let (Some(op), [_, ..]) = (self.index.operator(group), &prospects.places[..]) {
            let term = queue[at].term.r().dup();
            let is_assoc = machine.signature.op(op).assoc;
            let capacity = queue.capacity();
            let flow = for_each_argument(is_assoc, prospects, term.r(), |place, arg| {
                self.enter(machine, queue, arg, at, place, visit)
            });
            machine.release(term);
            // A term that shares its parts may have far more positions than cells.
            if queue.capacity() > capacity {
                machine
                    .count_table_bytes((queue.capacity() - capacity) * size_of::<Position<'_>>());
            }
            flow?;
        }
        machine.spent(OpId::NONE.0);
        unless_halted(machine)
    }

    /// Visits a term in which a rule may apply, and leaves its arguments for later.
    #[inline(always)]
    fn enter(
        &self,
        machine: &mut Machine<'h>,
        queue: &mut Vec<Position<'h>>,
        term: Ref<'_, 'h>,
        parent: usize,
        place: usize,
        visit: &mut impl FnMut(&mut Machine<'h>, Site<'_, 'h>, Context<'_, 'h>) -> Flow,
    ) -> Flow {
        let Some(group) = self.index.group_of(machine, machine.peek(term)) else {
            return unless_halted(machine);
        };
        let is_within_unevaluated = queue.get(parent).is_some_and(|it| it.is_unevaluated);
        let at = queue.len();
        queue.push(Position {
            term: if term.is_thunk() {
                unsuspended(machine, term)
            } else {
                term.dup()
            },
            group,
            parent,
            place,
            is_unevaluated: is_within_unevaluated || term.is_pending(),
            is_live: false,
        });
        unless_halted(machine)?;
        let prospects = self.index.prospects(group);
        let has_no_rules = prospects.rules.is_empty() && !prospects.is_counter;
        if has_no_rules || queue[at].term.r().has_mark(Marks::INERT_TOP) {
            return Continue(());
        }
        let mut has_fired = false;
        let flow = self.visit_position(machine, queue, at, &mut has_fired, visit);
        if flow.is_break() || has_fired || self.may_fire_elsewhere(machine, queue, at) {
            queue[at].is_live = true;
        } else {
            queue[at].term.r().mark(Marks::INERT_TOP);
        }
        flow
    }

    /// The root with `new` at a position.
    #[inline]
    fn rebuild(
        &self,
        machine: &mut Machine<'h>,
        queue: &[Position<'h>],
        mut at: usize,
        mut new: Val<'h>,
    ) -> Val<'h> {
        while at > 0 && !machine.is_halted() {
            let (own, parent) = (&queue[at], &queue[queue[at].parent]);
            if own.is_unevaluated && !parent.is_unevaluated {
                new = suspended(machine, new);
            }
            let op = self.index.operator(parent.group);
            let op = op.expect("a term with arguments has an operator");
            let change = Change {
                place: own.place,
                old: own.term.r(),
                new,
            };
            new = with_argument(machine, op, parent.term.r(), change, parent.is_unevaluated);
            at = own.parent;
        }
        new
    }
}

//! All successors of a state at once, from the leaves up.
//!
//! States share most of their parts, and what rules make of a part does not depend on what is around
//! it. So that is worked out once for each part, and only the levels above it are built again.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use rustc_hash::FxHashMap;
use trim_core::signature::OpId;

use super::places::{Change, for_each_argument, with_argument};
use super::positions::{Sink, Site};
use super::states::OWN_LEVELS;
use super::stepper::{Quota, Stepper, unless_halted};
use super::{Flow, RuleId};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// The most parts and steps that are kept from one state to the next.
const MAX_KEPT: usize = 1 << 16;

/// What one rule makes of a term.
struct Step<'h> {
    result: Val<'h>,
    rule: RuleId,
    /// How far below the top it applies.
    depth: u32,
}

impl Step<'_> {
    fn copy(&self) -> Self {
        Self {
            result: self.result.r().dup(),
            ..*self
        }
    }
}

/// A term, and the operator above it.
#[derive(PartialEq, Eq, Hash)]
struct Part {
    word: u64,
    within: Option<OpId>,
}

#[derive(Default)]
pub(super) struct Gatherer<'h> {
    /// The steps of the terms that are being visited, those of the innermost last.
    pending: Vec<Step<'h>>,
    /// Where the steps of a part stand in `kept`.
    known: FxHashMap<Part, Range<usize>>,
    kept: Vec<Step<'h>>,
    /// Owning those parts keeps their words from being used again.
    pinned: Vec<Val<'h>>,
}

impl<'h> Gatherer<'h> {
    /// Releases the terms that it has cached.
    pub(super) fn clear(&mut self, machine: &mut Machine<'h>) {
        self.known.clear();
        let results = self.kept.drain(..).map(|step| step.result);
        for term in results.chain(self.pinned.drain(..)) {
            machine.release(term);
        }
    }

    /// Does for a decoded state what [`Stepper::successors`] does, in the same order. It is quicker
    /// if all are wanted.
    pub(super) fn successors(
        &mut self,
        stepper: &Stepper<'_, 'h>,
        machine: &mut Machine<'h>,
        state: Ref<'_, 'h>,
        sink: Sink<'_, 'h>,
    ) -> Flow {
        if !stepper.index.is_compositional {
            return stepper.successors(machine, state, sink);
        }
        if self.known.len() + self.kept.len() > MAX_KEPT {
            self.clear(machine);
        }
        let mut flow = match stepper.index.group_of(machine, state) {
            Some(group) => {
                let site = Site {
                    term: state,
                    group,
                    within: None,
                };
                self.visit(stepper, machine, site, OWN_LEVELS)
            }
            None => unless_halted(machine),
        };
        // Of two steps at one depth, that on the left has come first.
        self.pending.sort_by_key(|step| step.depth);
        for Step { result, rule, .. } in self.pending.drain(..) {
            if flow.is_continue() {
                flow = sink(machine, rule, result);
            } else {
                machine.release(result);
            }
        }
        flow
    }

    /// Adds the steps of a term to those that are pending. No other state has the cells of its
    /// `own_levels`.
    fn visit(
        &mut self,
        stepper: &Stepper<'_, 'h>,
        machine: &mut Machine<'h>,
        site: Site<'_, 'h>,
        own_levels: u32,
    ) -> Flow {
        let Site {
            term,
            group,
            within,
        } = site;
        if machine.exhausted(OpId::NONE.0) {
            return Break(());
        }
        let prospects = stepper.index.prospects(group);
        for &rule in &prospects.rules {
            if within.is_some() && rule.of(machine.signature).extends == within {
                continue;
            }
            stepper.apply(machine, rule, term, Quota::ALL, &mut |_, result| {
                self.pending.push(Step {
                    result,
                    rule,
                    depth: 0,
                });
                Continue(())
            })?;
        }
        let op = stepper
            .index
            .operator(group)
            .expect("no rule is for literals");
        let is_assoc = machine.signature.op(op).assoc;
        for_each_argument(is_assoc, prospects, term, |place, old| {
            let Some(group) = stepper.index.group_of(machine, old) else {
                return Continue(());
            };
            let first = self.pending.len();
            let site = Site {
                term: old,
                group,
                within: Some(op),
            };
            if own_levels > 1 && !is_assoc && old.is_cell() {
                self.visit(stepper, machine, site, own_levels - 1)?;
            } else {
                self.visit_part(stepper, machine, site)?;
            }
            for step in &mut self.pending[first..] {
                let new = step.result.take();
                step.result = with_argument(machine, op, term, Change { place, old, new }, false);
                step.depth += 1;
                if machine.spent(OpId::NONE.0) {
                    return Break(());
                }
            }
            Continue(())
        })?;
        unless_halted(machine)
    }

    /// The same for a term that states share.
    #[inline]
    fn visit_part(
        &mut self,
        stepper: &Stepper<'_, 'h>,
        machine: &mut Machine<'h>,
        site: Site<'_, 'h>,
    ) -> Flow {
        let part = Part {
            word: site.term.word(),
            within: site.within,
        };
        if let Some(places) = self.known.get(&part) {
            machine.count(places.len() as u64);
            let steps = &self.kept[places.clone()];
            self.pending.extend(steps.iter().map(Step::copy));
            return Continue(());
        }
        let first = self.pending.len();
        self.visit(stepper, machine, site, 0)?;
        let start = self.kept.len();
        self.kept
            .extend(self.pending[first..].iter().map(Step::copy));
        self.known.insert(part, start..self.kept.len());
        self.pinned.push(site.term.dup());
        Continue(())
    }
}

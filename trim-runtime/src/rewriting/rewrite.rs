//! Following one path: `rew`, and what it has in common with `frew`.

use std::ops::ControlFlow::Break;

use trim_core::error::Error;
use trim_core::term::Node;

use super::fair::FairPasses;
use super::index::Group;
use super::positions::Site;
use super::shells::Shells;
use super::stepper::{Stepper, unless_halted};
use super::{RuleId, RuleIndex};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// What a rewrite gives its turns to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fairness {
    /// Each rule of the outermost redex, as `rew` does.
    Rules,
    /// Each position too, and each message of a configuration, as `frew` does.
    Positions {
        /// The most steps at one position in one pass.
        gas: u64,
    },
}

/// Which rule is next in each group, and the next value of `counter`.
#[derive(Clone)]
pub(super) struct Turns {
    next_rules: Vec<usize>,
    counter: i64,
}

impl Turns {
    fn new(index: &RuleIndex) -> Self {
        Self {
            next_rules: vec![0; index.groups()],
            counter: 0,
        }
    }

    /// One step at the top of a site.
    pub(super) fn step<'h>(
        &mut self,
        stepper: &Stepper<'_, 'h>,
        machine: &mut Machine<'h>,
        site: Site<'_, 'h>,
    ) -> Option<Val<'h>> {
        let prospects = stepper.index.prospects(site.group);
        if prospects.is_counter {
            machine.count(1);
            self.counter += 1;
            return Some(Val::int(self.counter - 1));
        }
        let signature = machine.signature;
        let is_untried =
            |rule: RuleId| site.within.is_none() || rule.of(signature).extends != site.within;
        self.take(site.group, &prospects.rules, |rule| {
            is_untried(rule).then(|| stepper.apply_once(machine, rule, site.term))?
        })
    }

    /// Tries `rules` in a circle, from after the one that last gave a result in `group`.
    pub(super) fn take<T>(
        &mut self,
        group: Group,
        rules: &[RuleId],
        mut attempt: impl FnMut(RuleId) -> Option<T>,
    ) -> Option<T> {
        let first = self.next_rules[group].min(rules.len());
        (first..first + rules.len()).find_map(|turn| {
            let turn = turn.checked_sub(rules.len()).unwrap_or(turn);
            let result = attempt(rules[turn])?;
            self.next_rules[group] = turn + 1;
            Some(result)
        })
    }
}

/// Where a rewrite has come to, in its machine.
pub(crate) struct Rewritten<'h> {
    /// The term.
    pub term: Val<'h>,
    /// The rules, equations and built-in operations applied.
    pub rewrites: u64,
}

/// A rewrite, which can be continued.
pub(crate) struct Rewriting {
    fairness: Fairness,
    /// The term to go on from. A pass of `frew` cannot be entered in the middle, so it starts over.
    /// So does a `rew` that had no bound, whose result is rarely worth a copy.
    term: Node,
    turns: Option<Turns>,
    /// What lies between `term` and the last result.
    steps_done: u64,
    rewrites_done: u64,
}

impl Rewriting {
    /// A rewrite that is to start from `term`.
    pub(crate) fn new(term: Node, fairness: Fairness) -> Self {
        Self {
            fairness,
            term,
            turns: None,
            steps_done: 0,
            rewrites_done: 0,
        }
    }

    /// Takes at most `bound` more steps.
    pub(crate) fn advance<'h>(
        &mut self,
        index: &RuleIndex,
        machine: &mut Machine<'h>,
        bound: Option<u64>,
    ) -> Result<Rewritten<'h>, Error> {
        let allowed = bound.map_or(u64::MAX, |bound| bound.saturating_add(self.steps_done));
        let mut turns = self.turns.clone().unwrap_or_else(|| Turns::new(index));
        let stepper = Stepper::forgetful(index);
        let term = machine.import_given(&self.term);
        let mut term = machine.force(term);
        let mut steps = 0;
        match self.fairness {
            Fairness::Rules => {
                let mut shells = Shells::default();
                while steps < allowed
                    && let Some(next) = outermost_step(&stepper, &mut turns, machine, term.r())
                {
                    machine.release(term);
                    term = shells.peel(index, machine, next);
                    steps += 1;
                }
                term = shells.wrap(machine, term);
            }
            Fairness::Positions { gas } => {
                let mut passes = FairPasses::new(&stepper, &mut turns, gas, allowed);
                term = passes.run(machine, term);
                steps = allowed - passes.steps_left;
            }
        }
        stepper.close(machine);
        machine.check()?;
        let rewritten = Rewritten {
            term,
            rewrites: machine.rewrites().saturating_sub(self.rewrites_done),
        };
        if self.fairness == Fairness::Rules && bound.is_some() {
            self.term = machine.export_limited(rewritten.term.r())?;
            self.turns = Some(turns);
            self.steps_done = 0;
            self.rewrites_done = 0;
        } else {
            self.steps_done = steps;
            self.rewrites_done = machine.rewrites();
        }
        Ok(rewritten)
    }
}

fn outermost_step<'h>(
    stepper: &Stepper<'_, 'h>,
    turns: &mut Turns,
    machine: &mut Machine<'h>,
    term: Ref<'_, 'h>,
) -> Option<Val<'h>> {
    let mut next = None;
    let _stopped = stepper.walk(machine, term, |machine, site, context| {
        let Some(result) = turns.step(stepper, machine, site) else {
            return unless_halted(machine);
        };
        next = Some(context(machine, result));
        Break(())
    });
    next.filter(|_| !machine.is_halted())
}

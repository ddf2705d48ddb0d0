//! The one step that all strategies share: rewrite here, if a rule matches.

use smallvec::SmallVec;
use trim_code::rule::{Path, Rule, Variable};
use trim_core::error::Error;
use trim_core::signature::{Builtin, OpId};

use super::condition::Bindings;
use super::cursor::Cursor;
use super::demand::Probe;

use super::walker::Walker;
use super::{Rules, Step};
use crate::heap::{Marks, Ref, Val};

/// What a step may apply.
#[derive(Clone, Copy)]
pub(super) enum Allowed<'a> {
    Everything,
    Builtins,
    /// Built-ins, the prelude's equations and the user's canonical rules.
    Canonical,
    Only(&'a Rules),
}

/// Which rules may stop an attempt, to have an on-demand argument evaluated.
#[derive(Clone, Copy)]
pub(super) enum Demands {
    Ignored,
    /// Those with axioms, into whose arguments the matching table does not look.
    UnderAxioms,
    /// All, as in the other engines. The first `tried` rules failed before the last demand.
    All {
        tried: usize,
    },
}

/// How an attempt to rewrite has ended.
pub(super) enum Attempt {
    Rewritten,
    Failed,
    /// After `tried` rules had failed, the next needed the subterm at `path` to be evaluated.
    Demanded {
        path: Path,
        tried: usize,
    },
}

/// What comes of trying one rule.
enum Trial<'h> {
    Instance(Val<'h>),
    Failure,
    Demand(Path),
}

/// A rule and the values of its variables.
#[derive(Clone, Copy)]
pub(super) struct Match<'s, 'h> {
    rule: &'s Rule,
    bindings: &'s Bindings<'s, 'h>,
}

impl<'h> Walker<'_, 'h> {
    pub(super) fn allows(&self, allowed: Allowed<'_>, rule: usize) -> bool {
        let rule = &self.book.rules[rule];
        match allowed {
            Allowed::Everything => true,
            Allowed::Builtins => false,
            Allowed::Canonical => {
                rule.equation.is_prelude()
                    || self.canonical.is_some_and(|rules| rules.contains(rule))
            }
            Allowed::Only(rules) => rules.contains(rule),
        }
    }

    /// Rewrites the focus once, if something that is `allowed` applies to it as it stands.
    pub(super) fn rewrite(&mut self, cursor: &mut Cursor<'h>, allowed: Allowed<'_>) -> bool {
        matches!(
            self.attempt(cursor, allowed, Demands::Ignored),
            Attempt::Rewritten
        )
    }

    /// Whether a term of `op` can ever be rewritten at its top.
    pub(super) fn is_rewritable(&self, op: OpId) -> bool {
        !self.signature.op(op).is_constructor() && self.signature.layout(op).schedule().rewrites()
    }

    /// Tries the built-in operation of the focus, and then its rules in order of priority.
    pub(super) fn attempt(
        &mut self,
        cursor: &mut Cursor<'h>,
        allowed: Allowed<'_>,
        demands: Demands,
    ) -> Attempt {
        let top = self.machine.top(cursor.focus.r());
        let Some(op) = top.filter(|&op| self.is_rewritable(op) && !self.machine.spent(op.0)) else {
            return Attempt::Failed;
        };
        if !matches!(allowed, Allowed::Only(_))
            && let Some(result) = self.compute(cursor, op)
        {
            cursor.replace(self.machine, &mut self.forwards, result);
            return Attempt::Rewritten;
        }
        let (rules, tried) = match demands {
            // A rule that the table would pass over may make a demand before it fails.
            Demands::All { tried } if self.book.makes_demands(op) => {
                (self.book.table(op, self.priority).rules[..].into(), tried)
            }
            _ if matches!(allowed, Allowed::Builtins) => return Attempt::Failed,
            _ => (self.candidates(op, cursor.focus.r()), 0),
        };
        for (tried, rule) in rules.into_iter().enumerate().skip(tried) {
            if !self.allows(allowed, rule) {
                continue;
            }
            match self.try_rule(cursor, rule, demands) {
                Trial::Failure => {}
                Trial::Demand(path) => return Attempt::Demanded { path, tried },
                Trial::Instance(result) => {
                    cursor.replace(self.machine, &mut self.forwards, result);
                    return Attempt::Rewritten;
                }
            }
        }
        Attempt::Failed
    }

    /// The value that a built-in or a hook gives to the focus.
    fn compute(&mut self, cursor: &Cursor<'h>, op: OpId) -> Option<Val<'h>> {
        let operator = self.signature.op(op);
        let redex = cursor.focus.r();
        let needs_normal_forms = match (operator.builtin, operator.hook) {
            (None, None) => return None,
            (Some(Builtin::Equal | Builtin::Unequal | Builtin::SortTest), _) | (_, Some(_)) => true,
            (Some(_), None) => false,
        };
        if needs_normal_forms && !self.open_places(op, redex, Marks::NORMAL).is_empty() {
            return None;
        }
        let result = if operator.assoc {
            self.fold_literals(op, redex)
        } else {
            self.compute_free(op, redex)
        }?;
        // A retract that vanishes is no rewrite.
        if op != OpId::RETRACT {
            self.report(cursor, None, result.r());
        }
        Some(result)
    }

    fn fold_literals(&mut self, op: OpId, redex: Ref<'_, 'h>) -> Option<Val<'h>> {
        let mut collection = redex.dup();
        if self.machine.fold_literals(op, &mut collection) {
            return Some(self.machine.or_identity(op, collection));
        }
        self.machine.release(collection);
        None
    }

    fn compute_free(&mut self, op: OpId, redex: Ref<'_, 'h>) -> Option<Val<'h>> {
        let mut args: SmallVec<[Val<'h>; 4]> = self
            .arguments(op, redex)
            .into_iter()
            .map(Ref::dup)
            .collect();
        let result = self.machine.compute(op, &mut args);
        for arg in args {
            self.machine.release(arg);
        }
        result
    }

    fn try_rule(&mut self, cursor: &Cursor<'h>, rule: usize, demands: Demands) -> Trial<'h> {
        let redex = cursor.focus.r();
        let may_demand = match demands {
            Demands::Ignored => false,
            Demands::UnderAxioms => self.book.checks(rule).is_none(),
            Demands::All { .. } => true,
        };
        let mut probe = if may_demand {
            self.start_probe(rule, redex)
        } else {
            Probe::default()
        };
        let mut search = self.start_search(rule, redex);
        let trial = loop {
            if let Some(path) = probe.demand_before_next_match(self.machine) {
                break Trial::Demand(path);
            }
            if !search.next(self.machine) {
                break probe
                    .any_demand(self.machine)
                    .map_or(Trial::Failure, Trial::Demand);
            }
            let mut bindings = Bindings::new(&search);
            let instance = match self.refute(rule, &mut bindings, redex) {
                None => Some(self.apply(cursor, rule, &bindings)),
                Some(refutation) => {
                    refutation.end(self.machine);
                    None
                }
            };
            bindings.end(self.machine);
            if let Some(instance) = instance {
                break Trial::Instance(instance);
            }
        };
        search.end(self.machine);
        probe.end(self.machine);
        trial
    }

    /// Counts and reports a rewrite, and returns the instance of the right side.
    fn apply(&mut self, cursor: &Cursor<'h>, index: usize, bindings: &Bindings<'_, 'h>) -> Val<'h> {
        let rule = &self.book.rules[index];
        let instance =
            self.templates
                .instantiate(self.machine, &rule.rhs, bindings, cursor.focus.r());
        self.machine.count(1);
        // The rules of a hidden operator do part of the work of an equation that is reported itself.
        if !self.signature.op(rule.op).hidden {
            self.counts[index] += 1;
            self.report(cursor, Some(Match { rule, bindings }), instance.r());
        }
        instance
    }

    /// Tells the observer that the focus is about to become `result`.
    pub(super) fn report(
        &mut self,
        cursor: &Cursor<'h>,
        matched: Option<Match<'_, 'h>>,
        result: Ref<'_, 'h>,
    ) {
        if self.observer.is_none() || self.machine.poll(OpId::NONE, 0) {
            return;
        }
        match self.describe(cursor, matched, result) {
            Ok(step) => self.observer.as_mut().expect("there is an observer")(&step),
            Err(error) => self.machine.halt(error),
        }
    }

    fn describe(
        &mut self,
        cursor: &Cursor<'h>,
        matched: Option<Match<'_, 'h>>,
        result: Ref<'_, 'h>,
    ) -> Result<Step, Error> {
        let mut substitution = Vec::new();
        if let Some(Match { rule, bindings }) = matched {
            for (index, variable) in rule.variables.iter().enumerate() {
                // The user has not written the extension variables.
                if variable.sort.is_some() && variable.name != Variable::UNNAMED {
                    let value = bindings.get(self.machine, index);
                    substitution.push((variable.name.clone(), self.export(value.r())?));
                    self.machine.release(value);
                }
            }
        }
        Ok(Step {
            equation: matched.map(|matched| matched.rule.equation.clone()),
            position: cursor.position(),
            substitution,
            redex: self.export(cursor.focus.r())?,
            result: self.export(result)?,
            depth: self.condition_depth,
        })
    }
}

//! Deciding the condition of a rule for one match.

use trim_code::rule::{Fragment, Rule};
use trim_core::signature::Expr;

use super::agenda::Task;
use super::stages::Stage;
use super::walker::Walker;
use crate::heap::{Ref, Val};
use crate::machine::Machine;
use crate::matching::Search;
use crate::store::Store;

/// The values of a rule's variables.
pub(super) struct Bindings<'s, 'h> {
    /// What has matched the left side.
    search: &'s Search<'h>,
    /// The variables that the condition has bound, with their values.
    locals: Vec<(usize, Val<'h>)>,
}

impl<'s, 'h> Bindings<'s, 'h> {
    pub(super) fn new(search: &'s Search<'h>) -> Self {
        Self {
            search,
            locals: Vec::new(),
        }
    }

    pub(super) fn get(&self, machine: &mut Machine<'h>, variable: usize) -> Val<'h> {
        match self.locals.iter().find(|(local, _)| *local == variable) {
            Some((_, value)) => value.r().dup(),
            None => self.search.get(machine, variable),
        }
    }

    pub(super) fn end(self, machine: &mut Machine<'h>) {
        for (_, value) in self.locals {
            machine.release(value);
        }
    }
}

/// The normal forms on which a fragment has failed.
pub(super) enum Refutation<'h> {
    NotTrue(Val<'h>),
    Unequal(Val<'h>, Val<'h>),
    NoMatch(Val<'h>),
}

impl<'h> Refutation<'h> {
    pub(super) fn end(self, machine: &mut Machine<'h>) {
        match self {
            Self::NotTrue(value) | Self::NoMatch(value) => machine.release(value),
            Self::Unequal(left, right) => {
                machine.release(left);
                machine.release(right);
            }
        }
    }
}

impl<'h> Walker<'_, 'h> {
    /// Why the condition of a rule fails; if it holds, `bindings` has all that it binds. This is
    /// the walker's only recursion, and the stack limit bounds it.
    pub(super) fn refute(
        &mut self,
        rule: usize,
        bindings: &mut Bindings<'_, 'h>,
        redex: Ref<'_, 'h>,
    ) -> Option<Refutation<'h>> {
        let rule = &self.book.rules[rule];
        for fragment in &rule.condition {
            if self.machine.exhausted(rule.op.0) {
                return Some(Refutation::NotTrue(Val::NONE));
            }
            let (holds, outcome) = match fragment {
                Fragment::Holds(term) => {
                    let value = self.normal_form(term, bindings, redex);
                    (value.r().is_true(), Refutation::NotTrue(value))
                }
                Fragment::Equal(left, right) => {
                    let left = self.normal_form(left, bindings, redex);
                    let right = self.normal_form(right, bindings, redex);
                    let holds = self.machine.equal(left.r(), right.r());
                    (holds, Refutation::Unequal(left, right))
                }
                Fragment::Match { pattern, subject } => {
                    let value = self.normal_form(subject, bindings, redex);
                    let holds = self.bind(rule, pattern, value.r(), bindings);
                    (holds, Refutation::NoMatch(value))
                }
            };
            if !holds || self.machine.is_halted() {
                return Some(outcome);
            }
            outcome.end(self.machine);
        }
        None
    }

    fn normal_form(
        &mut self,
        term: &'h Expr,
        bindings: &Bindings<'_, 'h>,
        redex: Ref<'_, 'h>,
    ) -> Val<'h> {
        let instance = self
            .templates
            .instantiate(self.machine, term, bindings, redex);
        self.condition_depth += 1;
        let value = self.walk(instance, Task::Reduce(Stage::Normalize));
        self.condition_depth -= 1;
        value
    }

    /// Whether `term` matches the pattern of a fragment, whose variables are bound on the way.
    fn bind(
        &mut self,
        rule: &Rule,
        pattern: &Expr,
        term: Ref<'_, 'h>,
        bindings: &mut Bindings<'_, 'h>,
    ) -> bool {
        match pattern {
            Expr::Var(variable) => {
                bindings.locals.push((*variable, term.dup()));
                let sort = rule.sort_of(self.signature, pattern);
                self.machine.has_sort(term, sort.0)
            }
            Expr::Literal(literal) => self.machine.equals_literal(term, literal),
            Expr::Apply(op, args) => {
                if self.machine.top(term) != Some(*op) {
                    return false;
                }
                let matches = |(place, arg): (usize, &Expr)| {
                    self.bind(rule, arg, Store::argument(term, place), bindings)
                };
                args.iter().enumerate().all(matches)
            }
            Expr::RedexSort(_) => unreachable!("only a right side names the sort of its redex"),
        }
    }
}

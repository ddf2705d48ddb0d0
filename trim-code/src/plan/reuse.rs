//! Keeping what a rule would take apart only to put it together again.
//!
//! In `f(K, (K |-> V) ; M) = g(V, (K |-> V) ; M)` the second argument is passed on as it is, and
//! `N ; M = N if N divides M` takes out one item, where it would take out two and put one back.

use trim_core::signature::{Expr, OpId, Signature, SortId};

use super::{Cut, Output, Part, Plan, Position, Register, Source, StepIndex};
use crate::rule::{Rule, Variable};

/// One copy of an item of a multiset, and the pattern that has it.
#[derive(Clone, Copy)]
pub(super) struct Picked<'a> {
    pub(super) pattern: &'a Expr,
    pub(super) step: StepIndex,
}

/// A multiset that some single items and one pattern for the rest have matched.
pub(super) struct MatchedBag<'a> {
    pub(super) bag: Register,
    pub(super) op: OpId,
    pub(super) picked: Vec<Picked<'a>>,
    pub(super) rest: &'a Expr,
    /// Whether it is in normal form, and so are its parts.
    pub(super) is_settled: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) from: Position,
    pub(super) until: Position,
}

pub(super) struct MatchedSequence<'a> {
    pub(super) list: Register,
    pub(super) op: OpId,
    pub(super) patterns: &'a [Expr],
    /// The items of each pattern.
    pub(super) stretches: Vec<Stretch>,
    pub(super) is_settled: bool,
}

/// The parts of a left side, and where a plan has what they match.
#[derive(Default)]
pub(super) struct Matched<'a> {
    /// Patterns that match normal forms.
    pub(super) terms: Vec<(&'a Expr, Register)>,
    pub(super) bags: Vec<MatchedBag<'a>>,
    pub(super) sequences: Vec<MatchedSequence<'a>>,
}

struct Reuse<'a> {
    signature: &'a Signature,
    matched: &'a Matched<'a>,
    plan: &'a mut Plan,
    rule: Rule,
}

/// `rule` with new variables for what it keeps, whose outputs are added to `plan`.
pub(super) fn reuse(
    signature: &Signature,
    rule: &Rule,
    matched: &Matched<'_>,
    plan: &mut Plan,
) -> Rule {
    let mut reuse = Reuse {
        signature,
        matched,
        plan,
        rule: rule.clone(),
    };
    let fragments = rule.condition.iter();
    reuse.rule.condition = fragments
        .map(|it| it.map_terms(|term| reuse.expression(term)))
        .collect();
    reuse.rule.rhs = reuse.expression(&rule.rhs);
    for (variable, output) in reuse.plan.outputs.iter_mut().enumerate() {
        output.tested = reuse.rule.tests(variable);
    }
    reuse.rule
}

impl Reuse<'_> {
    fn variable(&mut self, source: Source, sort: SortId) -> Expr {
        let is_it = |&variable: &usize| {
            let output = &self.plan.outputs[variable];
            output.source == source && output.unevaluated.is_none() && !self.rule.is_local(variable)
        };
        if let Some(known) = (0..self.plan.outputs.len()).find(is_it) {
            return Expr::Var(known);
        }
        self.plan.outputs.push(Output {
            source,
            unevaluated: None,
            tested: false,
        });
        self.rule.variables.push(Variable {
            name: "kept".into(),
            sort: Some(sort),
        });
        Expr::Var(self.rule.variables.len() - 1)
    }

    fn expression(&mut self, expr: &Expr) -> Expr {
        let &Expr::Apply(op, ref args) = expr else {
            return expr.clone();
        };
        let sort = self.rule.sort_of(self.signature, expr);
        let mut terms = self.matched.terms.iter();
        if let Some(&(_, register)) = terms.find(|(term, _)| *term == expr && !args.is_empty())
            && !self.signature.is_impure(expr)
        {
            return self.variable(Source::Register(register), sort);
        }
        let (operator, layout) = (self.signature.op(op), self.signature.layout(op));
        let is_computed = operator.builtin.is_some() || operator.hook.is_some();
        let mut args = args.clone();
        if operator.assoc
            && layout.eager
            && !layout.volatile
            && !is_computed
            && !operator.memo
            && !operator.impure
        {
            let is_normal = if operator.comm {
                self.keep_items(op, &mut args, sort)
            } else {
                self.keep_runs(op, &mut args, sort)
            };
            if is_normal && let [only] = &args[..] {
                return only.clone();
            }
        }
        // What is not evaluated must show as it is written.
        for (place, arg) in args.iter_mut().enumerate() {
            let is_branch = operator.builtin == Some(trim_core::signature::Builtin::If);
            if layout.is_strict(place) || is_branch {
                *arg = self.expression(arg);
            }
        }
        Expr::Apply(op, args)
    }

    /// Joins the items that stay in a multiset with its rest. Returns whether that is a normal form.
    fn keep_items(&mut self, op: OpId, args: &mut Vec<Expr>, sort: SortId) -> bool {
        for matched in self.matched.bags.iter().filter(|bag| bag.op == op) {
            let Some(rest) = args.iter().position(|arg| arg == matched.rest) else {
                continue;
            };
            let mut others = args.clone();
            others.remove(rest);
            let mut removed = Vec::new();
            for picked in &matched.picked {
                if let Some(index) = others.iter().position(|arg| arg == picked.pattern) {
                    others.remove(index);
                } else {
                    removed.push(picked.step);
                }
            }
            if removed.len() == matched.picked.len() || !self.may_hold(op, matched.is_settled) {
                continue;
            }
            let part = Part {
                whole: matched.bag,
                op,
                cut: Cut::Without(removed),
                fills: false,
            };
            others.push(self.variable(Source::Part(part), sort));
            *args = others;
            return matched.is_settled;
        }
        false
    }

    /// Joins the neighbours that stay together in a sequence. Returns whether all are normal forms.
    fn keep_runs(&mut self, op: OpId, args: &mut Vec<Expr>, sort: SortId) -> bool {
        let mut is_normal = true;
        for matched in self.matched.sequences.iter().filter(|list| list.op == op) {
            let mut start = 0;
            while start < args.len() && self.may_hold(op, matched.is_settled) {
                let length_from = |first: usize| {
                    let pairs = matched.patterns[first..].iter().zip(&args[start..]);
                    pairs.take_while(|(pattern, arg)| pattern == arg).count()
                };
                let first = (0..matched.patterns.len()).max_by_key(|&first| length_from(first));
                let first = first.expect("an associative pattern has arguments");
                let length = length_from(first);
                if length > 1 {
                    let from = matched.stretches[first].from;
                    let until = matched.stretches[first + length - 1].until;
                    let part = Part {
                        whole: matched.list,
                        op,
                        cut: Cut::Run { from, until },
                        fills: true,
                    };
                    let kept = self.variable(Source::Part(part), sort);
                    args.splice(start..start + length, [kept]);
                    is_normal &= matched.is_settled;
                }
                start += 1;
            }
        }
        is_normal
    }

    /// Only the rules of an operator itself may give it a part that is no normal form.
    fn may_hold(&self, op: OpId, is_settled: bool) -> bool {
        is_settled || op == self.rule.op
    }
}

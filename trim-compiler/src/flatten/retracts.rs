//! Retracts in rules. A rewrite never raises the sort of a term, which is what lets most sort tests
//! be left out.

use indexmap::IndexSet;
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature, SortId, retract_sorts, split_retract_sorts};

use super::axioms::extend;
use super::rules::{Use, implied, left_side};

/// The most combinations of variables' sorts that are examined for one rule.
const MAX_SPECIALIZATIONS: usize = 2048;

pub(super) fn retract(term: Expr, from: SortId, to: SortId) -> Expr {
    let sorts = Expr::Literal(Literal::Int(retract_sorts(from, to)));
    Expr::Apply(OpId::RETRACT, vec![term, sorts])
}

/// Drops the retracts whose argument is known to fit. In a pattern, a variable needs none.
pub(super) fn without_idle(signature: &Signature, rule: &Rule, expr: &Expr, usage: Use) -> Expr {
    let Expr::Apply(op, args) = expr else {
        return expr.clone();
    };
    let mut args: Vec<Expr> = args
        .iter()
        .map(|arg| without_idle(signature, rule, arg, usage))
        .collect();
    if let (OpId::RETRACT, [term, Expr::Literal(Literal::Int(sorts))]) = (*op, &args[..]) {
        let (_, to) = split_retract_sorts(*sorts);
        let is_bound_here = usage == Use::Matched && matches!(term, Expr::Var(_));
        if is_bound_here || signature.leq(rule.sort_of(signature, term), to) {
            return args.swap_remove(0);
        }
    }
    Expr::Apply(*op, args)
}

/// How the sort of a right side may exceed that of the term that it replaces.
enum Rise {
    /// It exceeds the sort of the left side, which is this.
    AboveLeftSide(SortId),
    /// The sort of the redex varies, and may be too low.
    AboveRedex,
}

fn rise(signature: &Signature, rule: &Rule) -> Option<Rise> {
    // Part of a list has no sort of its own to keep, so there the sorts as written decide.
    let varies = signature.layout(rule.op).fixed_sort.is_none() && !signature.op(rule.op).assoc;
    let lhs = left_side(rule);
    if varies && rises_for_some_subsorts(signature, rule, &lhs) {
        return Some(Rise::AboveRedex);
    }
    let left = rule.sort_of(signature, &lhs);
    let right = rule.sort_of(signature, &rule.rhs);
    (!signature.leq(right, left)).then_some(Rise::AboveLeftSide(left))
}

/// Wraps the right side in a retract where it might have a larger sort than the redex.
pub(super) fn keep_sort(signature: &Signature, rule: &mut Rule) {
    let Some(rise) = rise(signature, rule) else {
        return;
    };
    let from = rule.sort_of(signature, &rule.rhs);
    let rhs = rule.rhs.clone();
    rule.rhs = match rise {
        Rise::AboveLeftSide(to) => retract(rhs, from, to),
        Rise::AboveRedex => Expr::Apply(OpId::RETRACT, vec![rhs, Expr::RedexSort(from)]),
    };
}

/// Whether some choice of subsorts for the variables gives the left side a sort that the right side
/// is not within. Where there are too many choices, that is assumed.
fn rises_for_some_subsorts(signature: &Signature, rule: &Rule, lhs: &Expr) -> bool {
    let right = rule.sort_of(signature, &rule.rhs);
    if signature
        .op(rule.op)
        .ranks
        .iter()
        .all(|rank| signature.leq(right, rank.result))
    {
        return false;
    }
    let mut choices: Vec<Vec<SortId>> = Vec::new();
    let mut combinations = 1;
    for variable in &rule.variables {
        let upper = variable.sort.expect("extension variables are added later");
        let subsorts = signature
            .order
            .sorts()
            .filter(|&sort| signature.leq(sort, upper));
        let subsorts: Vec<SortId> = subsorts.collect();
        combinations *= subsorts.len();
        if combinations > MAX_SPECIALIZATIONS {
            return true;
        }
        choices.push(subsorts);
    }
    let mut special = rule.clone();
    for combination in 0..combinations {
        let mut digits = combination;
        for (variable, sorts) in special.variables.iter_mut().zip(&choices) {
            variable.sort = Some(sorts[digits % sorts.len()]);
            digits /= sorts.len();
        }
        if !signature.leq(
            special.sort_of(signature, &rule.rhs),
            special.sort_of(signature, lhs),
        ) {
            return true;
        }
    }
    false
}

/// A retract that a collapsed rule may leave among the arguments of the operator that collapsed.
#[derive(PartialEq, Eq, Hash)]
struct Leftover {
    parent: OpId,
    from: SortId,
    to: SortId,
}

/// The rules that remove such retracts.
///
/// `t(X) ; B = X ; X ; B` collapses to `t(X) = X ; X`, which needs a retract, since `t(X)` may
/// stand where only an element fits. It also rewrites the `t(a)` of `t(a) ; b` before the equation
/// as written can, and there the retract would only be in the way.
#[derive(Default)]
pub(super) struct Unwrapping(IndexSet<Leftover>);

impl Unwrapping {
    /// Notes that a rule of `parent` collapses to `instance`, which has no retract yet.
    pub(super) fn note(&mut self, signature: &Signature, parent: OpId, instance: &Rule) {
        let targets = match rise(signature, instance) {
            None => return,
            Some(Rise::AboveLeftSide(sort)) => vec![sort],
            Some(Rise::AboveRedex) => signature
                .op(instance.op)
                .ranks
                .iter()
                .map(|rank| rank.result)
                .collect(),
        };
        let from = instance.sort_of(signature, &instance.rhs);
        for to in targets {
            if !signature.leq(from, to) {
                self.0.insert(Leftover { parent, from, to });
            }
        }
    }

    pub(super) fn rules(&self, signature: &Signature) -> Vec<Rule> {
        let mut rules = Vec::new();
        for &Leftover { parent, from, to } in &self.0 {
            let operator = signature.op(parent);
            for place in 0..if operator.comm { 1 } else { 2 } {
                for rank in &operator.ranks {
                    if !signature.leq(from, rank.args[place]) {
                        continue;
                    }
                    let mut sorts = rank.args.clone();
                    sorts[place] = from;
                    let mut args = vec![Expr::Var(0), Expr::Var(1)];
                    let rhs = Expr::Apply(parent, args.clone());
                    args[place] = retract(Expr::Var(place), from, to);
                    let text = format!("retract within {}", operator.form);
                    let mut rule = implied(Expr::Apply(parent, args), rhs, &sorts, text);
                    keep_sort(signature, &mut rule);
                    rules.push(extend(signature, rule));
                }
            }
        }
        rules
    }
}

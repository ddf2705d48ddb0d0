//! Left sides that match terms with another operator on top: a lone variable, and a pattern whose
//! other arguments may all be the identity.

use trim_code::rule::{Fragment, Rule, Variable};
use trim_core::signature::{Expr, OpId, Signature, SortId};

use crate::flatten::identities::{
    as_optional, evaluates_left_side, instance, substituted, without_unused_variables,
};
use crate::flatten::rules::tidy;

/// The rules, each with an operator on top, that together match what `rule` does.
pub(super) fn instances(signature: &Signature, rule: &Rule) -> Vec<Rule> {
    let mut rules = Vec::new();
    if rule.op == OpId::NONE {
        add_collapsed(signature, rule, OpId::NONE, &mut rules);
    } else {
        add(signature, rule, &mut rules);
    }
    rules
}

fn add(signature: &Signature, rule: &Rule, rules: &mut Vec<Rule>) {
    if rule.op.index() < OpId::RESERVED || rules.contains(rule) {
        return;
    }
    rules.push(rule.clone());
    if !signature.op(rule.op).collapses() {
        return;
    }
    for kept in 0..rule.args.len() {
        let others = rule.args.iter().enumerate().filter(|(at, _)| *at != kept);
        let absent = others.map(|(_, arg)| as_optional(signature, rule, rule.op, arg));
        if let Some(absent) = absent.collect::<Option<Vec<_>>>() {
            let collapsed = without_unused_variables(&instance(signature, rule, &absent));
            add_collapsed(signature, &collapsed, rule.op, rules);
        }
    }
}

/// Adds what is left of a rule of `origin`, unless it could only loop.
fn add_collapsed(signature: &Signature, rule: &Rule, origin: OpId, rules: &mut Vec<Rule>) {
    let first_tested = rule.condition.iter().take(1).flat_map(Fragment::terms);
    let mut evaluated = first_tested.chain([&rule.rhs]);
    if evaluated.any(|term| evaluates_left_side(signature, rule, term)) {
        return;
    }
    match (rule.op, &rule.args[..]) {
        (OpId::NONE, &[Expr::Var(lone)]) => {
            for (op, operator) in signature.operators() {
                if op.index() >= OpId::RESERVED && op != origin && !operator.hidden {
                    rules.extend(for_operator(signature, rule, lone, op));
                }
            }
        }
        _ => add(signature, rule, rules),
    }
}

/// The instances of a rule in which its left side, the variable `lone`, is a term of `op`.
fn for_operator(signature: &Signature, rule: &Rule, lone: usize, op: OpId) -> Vec<Rule> {
    let sort = rule.sort_of(signature, &Expr::Var(lone));
    let mut rules = Vec::new();
    for rank in &signature.op(op).ranks {
        if !signature.leq(rank.result, sort) {
            continue;
        }
        let mut general = rule.clone();
        let mut args = Vec::new();
        for &place in &rank.args {
            args.push(Expr::Var(general.variables.len()));
            general.variables.push(argument(signature, place, sort));
        }
        let value = |variable| {
            if variable == lone {
                Expr::Apply(op, args.clone())
            } else {
                Expr::Var(variable)
            }
        };
        let special = without_unused_variables(&tidy(signature, substituted(&general, &value)));
        if !rules.contains(&special) {
            rules.push(special);
        }
    }
    rules
}

/// A variable for a place of a term that must have `sort`.
fn argument(signature: &Signature, place: SortId, sort: SortId) -> Variable {
    let takes_errors = signature.is_kind(sort);
    Variable::unnamed(if takes_errors {
        signature.kind_of(place)
    } else {
        place
    })
}

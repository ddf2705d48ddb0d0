//! The instances of a rule in which variables are bound to an `id:` element.

use indexmap::IndexSet;
use trim_code::plan::Room;
use trim_code::rule::Rule;
use trim_core::signature::{Expr, OpId, Signature};

use super::axioms::canonical;
use super::rules::{Use, eager_parts, is_executable, left_side, terms, tidy};

/// The most variables of one rule whose combinations of identities are examined.
const MAX_OPTIONAL_VARIABLES: usize = 8;

/// A variable that matching may bind to an identity.
#[derive(Clone, Copy)]
pub(super) struct Optional<'s> {
    variable: usize,
    identity: &'s Expr,
}

/// `arg`, an argument of `op` in the left side, if it is optional.
pub(super) fn as_optional<'s>(
    signature: &'s Signature,
    rule: &Rule,
    op: OpId,
    arg: &Expr,
) -> Option<Optional<'s>> {
    let Expr::Var(variable) = *arg else {
        return None;
    };
    let identity = &signature.op(op).identity.as_ref()?.term;
    (Room::of(signature, rule, op, arg).min == 0).then_some(Optional { variable, identity })
}

fn optional_variables<'s>(signature: &'s Signature, rule: &Rule) -> Vec<Optional<'s>> {
    let mut found: Vec<Optional<'s>> = Vec::new();
    for part in left_side(rule).parts() {
        let Expr::Apply(op, args) = part else {
            continue;
        };
        for optional in args
            .iter()
            .filter_map(|arg| as_optional(signature, rule, *op, arg))
        {
            if found
                .iter()
                .all(|known| known.variable != optional.variable)
            {
                found.push(optional);
            }
        }
    }
    found
}

pub(super) fn substituted(rule: &Rule, value: &impl Fn(usize) -> Expr) -> Rule {
    Rule {
        args: rule.args.iter().map(|arg| arg.substitute(value)).collect(),
        condition: rule
            .condition
            .iter()
            .map(|it| it.substitute(value))
            .collect(),
        rhs: rule.rhs.substitute(value),
        ..rule.clone()
    }
}

/// `rule` with identities for these variables.
pub(super) fn instance(signature: &Signature, rule: &Rule, absent: &[Optional<'_>]) -> Rule {
    let value = |variable| match absent.iter().find(|optional| optional.variable == variable) {
        Some(optional) => optional.identity.clone(),
        None => Expr::Var(variable),
    };
    tidy(signature, substituted(rule, &value))
}

/// The same expression for all that are equal modulo the axioms, as far as a rule's text shows.
fn representative(signature: &Signature, expr: Expr) -> Expr {
    fn order_arguments(signature: &Signature, expr: &mut Expr) {
        let Expr::Apply(op, args) = expr else { return };
        for arg in args.iter_mut() {
            order_arguments(signature, arg);
        }
        if signature.op(*op).comm {
            // Expressions have no order of their own, and any fixed one will do.
            args.sort_by_cached_key(|arg| format!("{arg:?}"));
        }
    }

    let mut expr = canonical(signature, expr, Use::Matched);
    order_arguments(signature, &mut expr);
    expr
}

/// Whether the right side holds the left side again, where it is evaluated.
fn loops(signature: &Signature, rule: &Rule) -> bool {
    evaluates_left_side(signature, rule, &rule.rhs)
}

/// Whether evaluating `term` is sure to evaluate the left side of `rule`.
pub(super) fn evaluates_left_side(signature: &Signature, rule: &Rule, term: &Expr) -> bool {
    let lhs = representative(signature, left_side(rule));
    let term = representative(signature, term.clone());
    eager_parts(signature, &term).any(|part| *part == lhs)
}

/// The least sets of variables which, bound to identities, make the rule loop on itself.
pub(super) fn looping_instances(signature: &Signature, rule: &Rule) -> Vec<Vec<usize>> {
    let mut optional = optional_variables(signature, rule);
    optional.truncate(MAX_OPTIONAL_VARIABLES);
    // A rule that holds its own left side anyway relies on its condition or on laziness.
    if optional.is_empty() || loops(signature, rule) {
        return Vec::new();
    }
    let mut looping: Vec<Vec<usize>> = Vec::new();
    // In this order a set comes after its subsets.
    for mask in 1..1usize << optional.len() {
        let chosen = (0..optional.len()).filter(|bit| mask >> bit & 1 == 1);
        let absent: Vec<Optional<'_>> = chosen.map(|bit| optional[bit]).collect();
        let set: Vec<usize> = absent.iter().map(|optional| optional.variable).collect();
        let is_subset = |known: &Vec<usize>| known.iter().all(|variable| set.contains(variable));
        if !looping.iter().any(is_subset) && loops(signature, &instance(signature, rule, &absent)) {
            looping.push(set);
        }
    }
    looping
}

/// With identities for all its other arguments, a left side is one argument, and so a rule of
/// another operator. That may collapse in turn, so each result is an instance of the one before.
pub(super) fn collapsed_instances(signature: &Signature, rule: &Rule) -> Vec<Rule> {
    let first = collapsed(signature, rule);
    std::iter::successors(first, |rule| collapsed(signature, rule)).collect()
}

fn collapsed(signature: &Signature, rule: &Rule) -> Option<Rule> {
    let variables = rule.args.iter().filter(|arg| matches!(arg, Expr::Var(_)));
    if !signature.op(rule.op).collapses() || variables.clone().count() + 1 != rule.args.len() {
        return None;
    }
    let absent = variables.map(|arg| as_optional(signature, rule, rule.op, arg));
    let absent: Vec<Optional<'_>> = absent.collect::<Option<_>>()?;
    let collapsed = without_unused_variables(&instance(signature, rule, &absent));
    (is_executable(&collapsed) && !loops(signature, &collapsed)).then_some(collapsed)
}

pub(super) fn without_unused_variables(rule: &Rule) -> Rule {
    let used: IndexSet<usize> = terms(rule).flat_map(Expr::variables).collect();
    let renumber = |variable| Expr::Var(used.get_index_of(&variable).expect("it is used"));
    Rule {
        variables: used
            .iter()
            .map(|&variable| rule.variables[variable].clone())
            .collect(),
        ..substituted(rule, &renumber)
    }
}

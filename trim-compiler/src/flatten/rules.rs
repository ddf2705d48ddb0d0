//! Making rules of equations, and bringing them into their normal shape.
//!
//! A left side that is no application gets the operator [`OpId::NONE`], with itself as the
//! argument. Only `apply` can use such a rule.

use rustc_hash::FxHashSet;
use trim_code::rule::{Equation, Fragment, Rule, Variable};
use trim_core::signature::{Expr, OpId, Signature, SortId};

use super::{axioms, retracts};
use crate::modules::{EquationDecl, Scope};

/// What a term of a rule is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// A left side.
    Matched,
    /// A right side or a condition.
    Built,
}

/// An equation as a rule, without anything that the attributes imply.
pub(crate) fn plain_rule(scope: &Scope, equation: &EquationDecl) -> Rule {
    let variable = |(name, sort): &(String, _)| Variable {
        name: name.clone(),
        sort: Some(scope.sort_id(*sort)),
    };
    let mut rule = unconditional(
        scope.expr(&equation.lhs),
        scope.expr(&equation.rhs),
        equation.variables.iter().map(variable).collect(),
        Equation::clone(&equation.source),
    );
    let condition = equation.condition.iter().map(|term| scope.expr(term));
    rule.condition = condition.map(Fragment::Holds).collect();
    rule
}

/// A rule that no one wrote, over variables `X1`, `X2` .. of these sorts. Traces call it `text`.
pub(super) fn implied(lhs: Expr, rhs: Expr, sorts: &[SortId], text: String) -> Rule {
    let variable = |(&sort, number): (&SortId, usize)| Variable {
        name: format!("X{number}"),
        sort: Some(sort),
    };
    let variables = sorts.iter().zip(1..).map(variable).collect();
    let equation = Equation::new(Vec::new(), Equation::PRELUDE.into(), 0, text);
    unconditional(lhs, rhs, variables, equation)
}

pub(super) fn unconditional(
    lhs: Expr,
    rhs: Expr,
    variables: Vec<Variable>,
    equation: Equation,
) -> Rule {
    let mut rule = Rule {
        op: OpId::NONE,
        args: Vec::new(),
        variables,
        unless: Vec::new(),
        condition: Vec::new(),
        rhs,
        equation,
        search: None,
    };
    set_left_side(&mut rule, lhs);
    rule
}

pub(crate) fn left_side(rule: &Rule) -> Expr {
    if rule.op == OpId::NONE {
        rule.args[0].clone()
    } else {
        Expr::Apply(rule.op, rule.args.clone())
    }
}

pub(super) fn set_left_side(rule: &mut Rule, lhs: Expr) {
    (rule.op, rule.args) = match lhs {
        Expr::Apply(op, args) => (op, args),
        leaf => (OpId::NONE, vec![leaf]),
    };
}

/// `rule` from right to left.
pub(crate) fn reversed(mut rule: Rule) -> Rule {
    let lhs = left_side(&rule);
    let rhs = std::mem::replace(&mut rule.rhs, lhs);
    set_left_side(&mut rule, rhs);
    rule
}

/// The arguments of the left side, the condition and the right side.
pub(super) fn terms(rule: &Rule) -> impl Iterator<Item = &Expr> {
    let patterns = rule.args.iter().chain(rule.local_patterns());
    patterns.chain(rule.tested_terms()).chain([&rule.rhs])
}

/// `rule` with flat sides, and with no identity or retract that is known to be idle.
pub(crate) fn tidy(signature: &Signature, mut rule: Rule) -> Rule {
    let tidied = |term: &Expr, usage| {
        let term = retracts::without_idle(signature, &rule, term, usage);
        axioms::canonical(signature, term, usage)
    };
    // A retract on top of the left side is what the rule is about, so it stays.
    let lhs = if rule.op == OpId::RETRACT {
        Expr::Apply(
            rule.op,
            rule.args
                .iter()
                .map(|arg| tidied(arg, Use::Matched))
                .collect(),
        )
    } else {
        tidied(&left_side(&rule), Use::Matched)
    };
    let rhs = tidied(&rule.rhs, Use::Built);
    let fragments = rule.condition.iter();
    let condition = fragments
        .map(|it| it.map_terms(|term| tidied(term, Use::Built)))
        .collect();
    set_left_side(&mut rule, lhs);
    Rule {
        condition,
        rhs,
        ..rule
    }
}

/// Whether `rule` has an operator on top that may be rewritten, and binds all that it uses.
pub(super) fn is_executable(rule: &Rule) -> bool {
    let bound: FxHashSet<usize> = rule.args.iter().flat_map(Expr::variables).collect();
    let mut used = rule
        .tested_terms()
        .chain([&rule.rhs])
        .flat_map(Expr::variables);
    (rule.op.index() >= OpId::RESERVED || rule.op == OpId::RETRACT)
        && used.all(|variable| bound.contains(&variable))
}

/// The parts of `expr` that are sure to be evaluated with it.
pub(crate) fn eager_parts<'e>(
    signature: &'e Signature,
    expr: &'e Expr,
) -> impl Iterator<Item = &'e Expr> {
    let mut pending = vec![expr];
    std::iter::from_fn(move || {
        let part = pending.pop()?;
        if let Expr::Apply(op, args) = part {
            let strict = (0..args.len()).filter(|&place| signature.layout(*op).is_strict(place));
            pending.extend(strict.map(|place| &args[place]));
        }
        Some(part)
    })
}

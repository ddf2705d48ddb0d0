//! Equations that a user gives for a built-in operator.
//!
//! An engine first computes a built-in on values. On unknowns the prelude has laws, such as
//! `I - J = I + - J`, which match so much that a user's equation could never fire after them. So
//! they are tried last.

use rustc_hash::FxHashSet;
use trim_code::rule::{Equation, Fragment, Rule};
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Expr, OpId, Role, Signature, SortId};

use super::retracts::retract;
use super::rules::implied;
use crate::modules::{Module, OrderedSet, Symbols};

/// Puts the laws of each built-in that has other rules after those.
pub(super) fn put_laws_last(
    symbols: &Symbols,
    module: &Module,
    signature: &Signature,
    rules: &mut Vec<Rule>,
) {
    // An instance of a prelude module, such as ARITHMETIC-LIKE, states equations for its user.
    let laws: FxHashSet<&Equation> = module
        .equations
        .iter()
        .filter(|equation| {
            symbols[equation.home].is_prelude && symbols[equation.home].sorts.is_empty()
        })
        .map(|equation| &*equation.source)
        .collect();
    let is_law = |rule: &Rule| laws.contains(&rule.equation);
    let extended: OrderedSet<OpId> = rules
        .iter()
        .filter(|rule| signature.op(rule.op).builtin.is_some() && !is_law(rule))
        .map(|rule| rule.op)
        .collect();
    let postponed: Vec<Rule> = rules
        .extract_if(.., |rule| extended.contains(&rule.op) && is_law(rule))
        .collect();
    rules.extend(postponed);
    rules.extend(extended.iter().filter_map(|&op| engine_law(signature, op)));
}

/// The law that the engines apply on their own only as long as `op` has no rules.
fn engine_law(signature: &Signature, op: OpId) -> Option<Rule> {
    match signature.op(op).builtin? {
        Builtin::Implies => implication_law(signature, op),
        Builtin::Successor => successor_law(signature, op),
        _ => None,
    }
}

/// `A implies B = not A or B`.
fn implication_law(signature: &Signature, implies: OpId) -> Option<Rule> {
    let bool = signature.role(Role::Bool)?;
    let lhs = Expr::Apply(implies, vec![Expr::Var(0), Expr::Var(1)]);
    let negation = Expr::Apply(signature.builtin(Builtin::Not)?, vec![Expr::Var(0)]);
    let rhs = Expr::Apply(
        signature.builtin(Builtin::Or)?,
        vec![negation, Expr::Var(1)],
    );
    Some(implied(lhs, rhs, &[bool, bool], "law of _implies_".into()))
}

/// `s I = 1 + I` for an integer that is no natural number; on those `s_` stays, to keep its sort.
fn successor_law(signature: &Signature, successor: OpId) -> Option<Rule> {
    let place_for = |role| -> Option<SortId> {
        Some(
            signature
                .lowest_rank(successor, &[signature.role(role)?])?
                .args[0],
        )
    };
    let naturals = place_for(Role::Zero)?;
    let integers = place_for(Role::Negative)?;
    let (add, _) = signature.operators().find(|&(op, operator)| {
        operator.builtin == Some(Builtin::Add)
            && signature.lowest_rank(op, &[integers; 2]).is_some()
    })?;
    let lhs = Expr::Apply(successor, vec![Expr::Var(0)]);
    let rhs = Expr::Apply(add, vec![Expr::Literal(Literal::Int(1)), Expr::Var(0)]);
    // The retract stays, and so makes a difference, exactly if the term is no natural number.
    let operands = vec![retract(Expr::Var(0), integers, naturals), Expr::Var(0)];
    let differs = Expr::Apply(signature.builtin(Builtin::Unequal)?, operands);
    Some(Rule {
        condition: vec![Fragment::Holds(differs)],
        ..implied(lhs, rhs, &[integers], "law of s_".into())
    })
}

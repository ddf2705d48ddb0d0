//! From a module's equations to the rewrite rules of one flat, sort-checked module.
//!
//! All that attributes, overloading and sorts imply is made explicit here, so that every engine
//! gets it as ordinary rules.

mod axioms;
mod builtins;
mod identities;
mod impurity;
pub mod maude;
mod overloading;
mod retracts;
mod rules;
mod statements;
mod strategies;

use indexmap::IndexSet;
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::{Dialect, Expr, OpId, Signature};

pub(crate) use axioms::extend;
pub(crate) use overloading::{MAX_COPIES, has_too_many_copies};
pub(crate) use rules::{eager_parts, left_side, plain_rule, reversed, tidy};

pub(crate) use statements::plain_query;

use self::retracts::Unwrapping;
use self::statements::executable_statements;
use crate::modules::{Module, Scope, Symbols, idempotence};

/// The rules of a module, and the signature that knows about them.
pub struct Flat {
    /// The signature.
    pub signature: Signature,
    /// The rules, in the order in which they are tried.
    pub rules: Vec<Rule>,
}

/// Flattens `module`, whose signature is `scope`.
pub fn flatten(symbols: &Symbols, module: &Module, scope: &Scope) -> Flat {
    let signature = &scope.signature;
    if module.dialect == Dialect::Maude {
        return maude::flatten(signature, executable_statements(module, scope));
    }
    let mut rules = executable_rules(signature, stated_rules(symbols, module, scope));
    builtins::put_laws_last(symbols, module, signature, &mut rules);
    // `SELECT` cannot name the retract, so its rules stand where that instruction falls through.
    rules.sort_by_key(|rule| rule.op == OpId::RETRACT);

    let mut declared = signature.declared.clone();
    declared.literals = listed_literals(&rules);
    for rule in &rules {
        declared.operators[rule.op.index()].defined = true;
    }
    impurity::spread(&rules, &mut declared.operators);
    strategies::derive(signature, &rules, &mut declared.operators);
    Flat {
        signature: Signature::new(declared),
        rules,
    }
}

/// Flattens a Maude module with the goals of searches, and returns the operator of each.
pub(crate) fn flatten_with_goals(
    module: &Module,
    scope: &Scope,
    goals: &[maude::Statement],
) -> (Flat, Vec<OpId>) {
    let mut declared = scope.signature.declared.clone();
    let mut statements = executable_statements(module, scope);
    let add = |goal| maude::transitions::add_goal(&mut declared, &mut statements, goal);
    let operators = goals.iter().map(add).collect();
    (
        maude::flatten(&Signature::new(declared), statements),
        operators,
    )
}

/// What `idem`, the equations and overloading say, in the order in which it is tried.
fn stated_rules(symbols: &Symbols, module: &Module, scope: &Scope) -> Vec<Rule> {
    let written = module
        .equations
        .iter()
        .map(|equation| plain_rule(scope, equation));
    let mut rules = Vec::new();
    for rule in idempotence_rules(symbols, scope).into_iter().chain(written) {
        let copies = overloading::copies_for_lower_ranks(scope, &rule);
        rules.push(rule);
        rules.extend(copies);
    }
    rules.extend(overloading::lowering_rules(scope));
    rules
}

fn idempotence_rules(symbols: &Symbols, scope: &Scope) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    for &op in scope.ranks.iter().flatten() {
        if !symbols[op].idem {
            continue;
        }
        let rule = plain_rule(scope, &idempotence(symbols, scope, op));
        if !rules
            .iter()
            .any(|known| known.subsumes(&scope.signature, &rule))
        {
            rules.push(rule);
        }
    }
    rules
}

/// The rules that perform `stated` modulo the axioms, without those that cannot rewrite.
fn executable_rules(signature: &Signature, stated: Vec<Rule>) -> Vec<Rule> {
    let finish = |mut rule: Rule| {
        rule.unless = identities::looping_instances(signature, &rule);
        retracts::keep_sort(signature, &mut rule);
        extend(signature, rule)
    };
    let mut rules = Vec::new();
    let mut unwrapping = Unwrapping::default();
    let tidied = stated.into_iter().map(|rule| tidy(signature, rule));
    for rule in tidied.filter(rules::is_executable) {
        let collapsed = identities::collapsed_instances(signature, &rule);
        let mut parent = rule.op;
        rules.push(finish(rule));
        for instance in collapsed {
            unwrapping.note(signature, parent, &instance);
            parent = instance.op;
            rules.push(finish(instance));
        }
    }
    rules.splice(0..0, unwrapping.rules(signature));
    rules
}

/// The literals of the rules that are not small integers.
fn listed_literals(rules: &[Rule]) -> Vec<Literal> {
    let mut literals = IndexSet::new();
    for part in rules.iter().flat_map(rules::terms).flat_map(Expr::parts) {
        if let Expr::Literal(literal) = part
            && !matches!(literal, Literal::Int(_))
        {
            literals.insert(literal);
        }
    }
    literals.into_iter().cloned().collect()
}

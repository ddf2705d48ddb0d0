//! From the statements of a Maude module to rewrite rules.
//!
//! Each pass turns something that Maude has into equations, some of them over hidden operators, so
//! that the engines know of nothing but rules that are tried in order.

mod builtins;
mod collapse;
mod conditions;
mod hidden;
mod laws;
mod leftovers;
mod literals;
mod memberships;
mod neighbours;
mod patterns;
mod statement;
mod strategies;
pub mod transitions;

use trim_code::rule::Rule;
use trim_core::signature::{Declarations, Signature};

pub(crate) use builtins::with_numerals;
pub(crate) use patterns::pattern_rules;
pub use statement::{Conclusion, Condition, Statement};

use self::laws::Laws;
use self::leftovers::Extended;
use super::{Flat, impurity, listed_literals};

/// A rule, and whether it waits until all others of its operator have failed.
struct Ranked {
    rule: Rule,
    owise: bool,
}

/// Flattens a module whose executable statements are these, imported ones first.
pub fn flatten(signature: &Signature, statements: Vec<Statement>) -> Flat {
    let mut statements = statements;
    statements.retain(|statement| statement.unbound_variable().is_none());
    for statement in &mut statements {
        *statement = statement.map(|term| builtins::with_numerals(signature, term));
    }
    let mut declared = signature.declared.clone();
    builtins::reduce_stuck_branches(&mut declared);
    transitions::compile(signature, &mut declared, &mut statements);
    statements = memberships::as_equations(signature, &mut declared, statements);
    statements.retain(Statement::is_plain_equation);
    literals::rewrite(signature, &mut declared, &mut statements);
    statements = neighbours::prefer_items(signature, &mut declared, statements);
    of_equations(declared, statements)
}

/// Flattens equations without a [`Condition::Reaches`].
fn of_equations(mut declared: Declarations, equations: Vec<Statement>) -> Flat {
    strategies::complete(&mut declared);
    let laws = Laws::take_from(&mut declared);
    let (signature, stated) = conditions::rules(declared, &laws, equations);
    let mut ranked = Vec::new();
    for rule in laws.rules(&signature) {
        ranked.push(Ranked { rule, owise: false });
    }
    let mut second_tries = Vec::new();
    for Ranked { rule, owise } in stated {
        for instance in collapse::instances(&signature, &rule) {
            let Extended { usual, for_errors } = leftovers::extended(&signature, instance);
            ranked.push(Ranked { rule: usual, owise });
            second_tries.extend(for_errors.map(|rule| Ranked { rule, owise }));
        }
    }
    ranked.append(&mut second_tries);
    let mut declared = signature.declared;
    let rules = strategies::put_owise_last(&mut declared, ranked);
    declared.literals = listed_literals(&rules);
    for rule in &rules {
        declared.operators[rule.op.index()].defined = true;
    }
    impurity::spread(&rules, &mut declared.operators);
    Flat {
        signature: Signature::new(declared),
        rules,
    }
}

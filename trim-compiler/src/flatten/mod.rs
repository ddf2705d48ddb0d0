//! From a module's equations to the rewrite rules of one flat, sort-checked module.
//!
//! All that the attributes imply is made explicit here, so that both engines get it as ordinary rules.

mod axioms;
mod retracts;
mod strategies;

use trim_code::rule::{Equation, Rule, Variable};
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature, SortId};

use crate::modules::{EquationDecl, Module, Scope, Symbols};

/// The rules of a module, and the signature that knows about them.
pub struct Flat {
    /// The signature.
    pub signature: Signature,
    /// The rules, in the order in which they are tried.
    pub rules: Vec<Rule>,
}

/// An equation as a rule from `lhs` to `rhs`, without anything that the attributes imply.
pub fn plain_rule(scope: &Scope, equation: &EquationDecl, lhs: Expr, rhs: Expr) -> Rule {
    let variable = |(name, sort): &(String, _)| Variable {
        name: name.clone(),
        sort: Some(scope.sort_id(*sort)),
    };
    let variables = equation.variables.iter().map(variable).collect();
    let condition = equation
        .condition
        .as_ref()
        .map(|condition| scope.expr(condition));
    Rule {
        condition,
        ..rule(lhs, rhs, variables, Equation::clone(&equation.source))
    }
}

/// A left side that is not an application gets the operator `NONE`, with itself as the argument.
fn rule(lhs: Expr, rhs: Expr, variables: Vec<Variable>, equation: Equation) -> Rule {
    let (op, args) = if let Expr::Apply(op, args) = lhs {
        (op, args)
    } else {
        (OpId::NONE, vec![lhs])
    };
    Rule {
        op,
        args,
        variables,
        unless: Vec::new(),
        condition: None,
        rhs,
        equation,
        search: None,
    }
}

/// The left side of a rule.
pub fn left_side(rule: &Rule) -> Expr {
    if rule.op == OpId::NONE {
        rule.args[0].clone()
    } else {
        Expr::Apply(rule.op, rule.args.clone())
    }
}

/// `rule` with flat sides, and no identity or retract that is known to be idle.
pub fn tidy(signature: &Signature, rule: Rule) -> Rule {
    let lhs = axioms::canonical(
        signature,
        retracts::without_idle(signature, &rule, left_side(&rule), true),
        true,
    );
    let side = |side: &Expr| {
        axioms::canonical(
            signature,
            retracts::without_idle(signature, &rule, side.clone(), false),
            false,
        )
    };
    let (rhs, condition) = (side(&rule.rhs), rule.condition.as_ref().map(side));
    Rule {
        condition,
        unless: rule.unless,
        ..self::rule(lhs, rhs, rule.variables, rule.equation)
    }
}

pub use axioms::extend;

fn is_executable(rule: &Rule) -> bool {
    let is_bound = |variable| {
        rule.args
            .iter()
            .flat_map(Expr::variables)
            .any(|bound| bound == variable)
    };
    rule.op > OpId::TRUE
        && rule
            .condition
            .iter()
            .chain([&rule.rhs])
            .flat_map(Expr::variables)
            .all(is_bound)
}

/// An equation that no one wrote, over variables `X1`, `X2` .. of these sorts.
fn implied(lhs: Expr, rhs: Expr, sorts: &[SortId], text: String) -> Rule {
    let variables = sorts
        .iter()
        .zip(1..)
        .map(|(&sort, number)| Variable {
            name: format!("X{number}"),
            sort: Some(sort),
        })
        .collect();
    rule(
        lhs,
        rhs,
        variables,
        Equation::new(Vec::new(), Equation::PRELUDE.into(), 0, text),
    )
}

fn idempotence(symbols: &Symbols, scope: &Scope) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    for (op, operator) in scope.signature.operators() {
        for (rank, _) in operator
            .ranks
            .iter()
            .zip(&scope.ranks[op.index()])
            .filter(|(_, key)| symbols[**key].idem)
        {
            let sort = if scope.signature.leq(rank.args[0], rank.args[1]) {
                rank.args[0]
            } else {
                rank.args[1]
            };
            let rule = implied(
                Expr::Apply(op, vec![Expr::Var(0); 2]),
                Expr::Var(0),
                &[sort],
                format!("idem of {}", operator.form),
            );
            if !rules
                .iter()
                .any(|known| known.subsumes(&scope.signature, &rule))
            {
                rules.push(rule);
            }
        }
    }
    rules
}

/// Where only the lower ranks of a form have axioms, the equations of the higher operator hold for the lower one
/// too, and a term moves down to the lower one when its arguments fit.
fn lowerings(scope: &Scope, rules: &[Rule]) -> Vec<Rule> {
    let mut added = Vec::new();
    for &(higher, lower) in &scope.lowerings {
        let is_top = |rank: &&trim_core::signature::Rank| {
            !scope.signature.op(lower).ranks.iter().any(|other| {
                other.args != rank.args
                    && rank
                        .args
                        .iter()
                        .zip(&other.args)
                        .all(|(&a, &b)| scope.signature.leq(a, b))
            })
        };
        added.extend(
            rules
                .iter()
                .filter(|rule| rule.op == higher)
                .map(|rule| Rule {
                    op: lower,
                    ..rule.clone()
                }),
        );
        for rank in scope.signature.op(lower).ranks.iter().filter(is_top) {
            let [lhs, rhs] = [higher, lower]
                .map(|op| Expr::Apply(op, (0..rank.args.len()).map(Expr::Var).collect()));
            added.push(implied(
                lhs,
                rhs,
                &rank.args,
                format!("lower rank of {}", scope.signature.op(lower).form),
            ));
        }
    }
    added
}

fn listed_literals(rules: &[Rule]) -> Vec<Literal> {
    let mut literals = crate::modules::OrderedSet::default();
    for part in rules
        .iter()
        .flat_map(|rule| rule.args.iter().chain(&rule.condition).chain([&rule.rhs]))
        .flat_map(Expr::parts)
    {
        match part {
            Expr::Literal(Literal::Int(_)) => {}
            Expr::Literal(literal) => drop(literals.insert(literal.clone())),
            _ => {}
        }
    }
    literals.into_iter().collect()
}

/// Flattens `module`, whose signature is `scope`.
pub fn flatten(symbols: &Symbols, module: &Module, scope: &Scope) -> Flat {
    let signature = &scope.signature;
    let mut stated = idempotence(symbols, scope);
    stated.extend(module.equations.iter().map(|equation| {
        plain_rule(
            scope,
            equation,
            scope.expr(&equation.lhs),
            scope.expr(&equation.rhs),
        )
    }));
    stated.extend(lowerings(scope, &stated));
    let mut rules = Vec::new();
    for mut rule in stated
        .into_iter()
        .map(|rule| tidy(signature, rule))
        .filter(is_executable)
    {
        let collapsed = axioms::collapsed_instances(signature, &rule);
        rule.unless = axioms::looping_instances(signature, &rule);
        retracts::keep_sort(signature, &mut rule);
        rules.push(extend(signature, rule));
        rules.extend(
            collapsed
                .into_iter()
                .filter(is_executable)
                .map(|rule| extend(signature, rule)),
        );
    }
    let mut declared = signature.declared.clone();
    declared.literals = listed_literals(&rules);
    rules
        .iter()
        .for_each(|rule| declared.operators[rule.op.index()].defined = true);
    strategies::derive(signature, &rules, &mut declared.operators);
    Flat {
        signature: Signature::new(declared),
        rules,
    }
}

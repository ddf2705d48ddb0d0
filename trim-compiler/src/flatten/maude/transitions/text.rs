//! Rules and conditions as Maude prints them in paths and in the echo of a command.

use trim_code::rule::Variable;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, Signature, SortId};
use trim_core::term::{Node, PrintStyle, to_text};

use super::super::{Condition, Statement};

pub(super) fn rule(signature: &Signature, rule: &Statement) -> String {
    let side = |term| expression_text(signature, &rule.variables, term);
    let rhs = rule.conclusion.term().expect("a rule has a right side");
    let sides = format!("{} => {}", side(&rule.lhs), side(rhs));
    let statement = match &rule.conditions[..] {
        [] => format!("rl {sides}"),
        all => format!(
            "crl {sides} if {}",
            condition_text(signature, &rule.variables, all)
        ),
    };
    match rule.source.labels.first() {
        Some(label) => format!("{statement} [label {label}] ."),
        None => format!("{statement} ."),
    }
}

/// The conditions, joined by `/\`.
pub fn condition_text(signature: &Signature, variables: &[Variable], all: &[Condition]) -> String {
    let text = |term: &Expr| expression_text(signature, variables, term);
    let part = |condition: &Condition| match condition {
        Condition::Holds(term) => format!("{} = true", text(term)),
        Condition::Equal { left, right } => format!("{} = {}", text(left), text(right)),
        Condition::Match { pattern, subject } => format!("{} := {}", text(pattern), text(subject)),
        Condition::HasSort { term, sort } => {
            format!("{} : {}", text(term), signature.sort_name(*sort))
        }
        Condition::Reaches { subject, pattern } => {
            format!("{} => {}", text(subject), text(pattern))
        }
    };
    all.iter().map(part).collect::<Vec<_>>().join(" /\\ ")
}

/// A term with variables, on one line.
fn expression_text(signature: &Signature, variables: &[Variable], term: &Expr) -> String {
    let style = PrintStyle {
        ignore_format: true,
        ..PrintStyle::default()
    };
    to_text(
        signature,
        &expression_node(signature, variables, term),
        style,
    )
}

/// A term in which the variables act as constants.
pub fn expression_node(signature: &Signature, variables: &[Variable], term: &Expr) -> Node {
    match term {
        Expr::Var(index) => {
            let Variable { name, sort } = &variables[*index];
            Node::Literal(Literal::variable(name, sort.unwrap_or(SortId::UNIVERSAL)))
        }
        Expr::Apply(op, args) => {
            let args = args
                .iter()
                .map(|arg| expression_node(signature, variables, arg));
            Node::apply(signature, *op, args.collect())
        }
        Expr::Literal(literal) => Node::Literal(literal.clone()),
        Expr::RedexSort(_) => unreachable!("no statement names the sort of its redex"),
    }
}

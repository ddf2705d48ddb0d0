//! What `assoc` and `comm` mean for a rule: flat sides, and extension.

use trim_code::rule::{Rule, Variable};
use trim_core::signature::{Expr, Operator, Signature};

use super::rules::Use;

/// Such an operator stays binary where it is built, since that is how it is computed.
fn is_computed(operator: &Operator) -> bool {
    operator.builtin.is_some() || operator.hook.is_some()
}

/// Flattens associative operators and drops identities.
pub(super) fn canonical(signature: &Signature, expr: Expr, usage: Use) -> Expr {
    let Expr::Apply(op, args) = expr else {
        return expr;
    };
    let operator = signature.op(op);
    let args = args.into_iter().map(|arg| canonical(signature, arg, usage));
    if usage == Use::Built && is_computed(operator) {
        return Expr::Apply(op, args.collect());
    }
    let mut flat = Vec::new();
    for arg in args {
        match arg {
            Expr::Apply(inner, items) if inner == op && operator.assoc => flat.extend(items),
            other => flat.push(other),
        }
    }
    if let Some(identity) = &operator.identity {
        flat.retain(|arg| *arg != identity.term);
        if flat.len() < 2 {
            return flat.pop().unwrap_or_else(|| identity.term.clone());
        }
    }
    Expr::Apply(op, flat)
}

/// Lets a rule of an associative operator rewrite part of a longer term: extension variables take
/// what is left over, and the right side puts it back.
pub(crate) fn extend(signature: &Signature, rule: Rule) -> Rule {
    extend_for(signature, rule, Leftovers::Sorted)
}

/// What the items that a rule passes over may be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leftovers {
    /// Arguments that the ranks take.
    Sorted,
    /// In Maude, any terms of the kind.
    Errors,
}

/// [`extend`] for such items.
pub(super) fn extend_for(signature: &Signature, mut rule: Rule, leftovers: Leftovers) -> Rule {
    let operator = signature.op(rule.op);
    if !operator.assoc {
        return rule;
    }
    let absorbs = |arg: &Expr| takes_leftovers(signature, &rule, arg, leftovers);
    let needs_before = !operator.comm && !rule.args.first().is_some_and(absorbs);
    let needs_after = if operator.comm {
        !rule.args.iter().any(absorbs)
    } else {
        !rule.args.last().is_some_and(absorbs)
    };
    if !needs_before && !needs_after {
        return rule;
    }
    let mut items = match rule.rhs {
        Expr::Apply(top, items) if top == rule.op && !is_computed(operator) => items,
        other => vec![other],
    };
    // No variable of a specification can have `_` in its name.
    if needs_before {
        let before = extension_variable(&mut rule.variables, "_before");
        rule.args.insert(0, before.clone());
        items.insert(0, before);
    }
    if needs_after {
        let after = extension_variable(&mut rule.variables, "_after");
        rule.args.push(after.clone());
        items.push(after);
    }
    rule.rhs = Expr::Apply(rule.op, items);
    rule
}

fn extension_variable(variables: &mut Vec<Variable>, name: &str) -> Expr {
    variables.push(Variable {
        name: name.into(),
        sort: None,
    });
    Expr::Var(variables.len() - 1)
}

/// Whether `arg` is a variable that can take anything that an extension variable beside it would.
fn takes_leftovers(signature: &Signature, rule: &Rule, arg: &Expr, leftovers: Leftovers) -> bool {
    let Expr::Var(variable) = *arg else {
        return false;
    };
    let ranks = &signature.op(rule.op).ranks;
    let holds_any_run = |sort| {
        let mut sorts = ranks
            .iter()
            .flat_map(|rank| rank.args.iter().chain([&rank.result]));
        sorts.all(|&declared| signature.leq(declared, sort))
            && (leftovers == Leftovers::Sorted || signature.is_kind(sort))
    };
    let occurrences = rule
        .args
        .iter()
        .flat_map(Expr::variables)
        .filter(|&used| used == variable);
    occurrences.count() == 1
        && !rule.tests(variable)
        && !rule.unless.iter().any(|set| set.contains(&variable))
        && rule.variables[variable].sort.is_some_and(holds_any_run)
}

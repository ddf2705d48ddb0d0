//! What `assoc`, `comm` and identities mean for a rule: flat sides, extension, and instances with identities.

use trim_code::plan::Room;
use trim_code::rule::{Rule, Variable};
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature};

use super::{left_side, tidy};

/// The most variables of one rule whose combinations of identities are examined.
const MAX_OPTIONAL_VARIABLES: usize = 8;

/// Flattens associative operators and drops identities. Built-in operations stay binary on a right side, since
/// that is how they are computed.
pub(super) fn canonical(signature: &Signature, expr: Expr, is_pattern: bool) -> Expr {
    let Expr::Apply(op, args) = expr else {
        return expr;
    };
    let operator = signature.op(op);
    let is_computed = operator.builtin.is_some() || operator.hook.is_some();
    let mut flat = Vec::new();
    for arg in args
        .into_iter()
        .map(|arg| canonical(signature, arg, is_pattern))
    {
        match arg {
            Expr::Apply(inner, items)
                if inner == op && operator.assoc && (is_pattern || !is_computed) =>
            {
                flat.extend(items)
            }
            other => flat.push(other),
        }
    }
    if let Some(identity) = operator
        .identity
        .as_ref()
        .filter(|_| is_pattern || !is_computed)
    {
        let mut kept: Vec<Expr> = flat
            .iter()
            .filter(|arg| **arg != identity.term)
            .cloned()
            .collect();
        if kept.len() < 2 {
            return kept.pop().unwrap_or_else(|| identity.term.clone());
        }
        flat = kept;
    }
    Expr::Apply(op, flat)
}

/// The variables that matching may bind to an identity, each with that identity.
fn optional_variables<'s>(signature: &'s Signature, rule: &Rule) -> Vec<(usize, &'s Expr)> {
    let (lhs, mut found) = (left_side(rule), Vec::new());
    for (op, part) in lhs.parts().filter_map(|part| Some((part.op()?, part))) {
        for (arg, identity) in part
            .args()
            .iter()
            .filter_map(|arg| Some((arg, signature.op(op).identity.as_ref()?)))
        {
            if let Expr::Var(variable) = *arg
                && Room::of(signature, rule, op, arg).min == 0
                && found.iter().all(|(known, _)| *known != variable)
            {
                found.push((variable, &identity.term));
            }
        }
    }
    found
}

fn instance(signature: &Signature, rule: &Rule, identities: &[(usize, &Expr)]) -> Rule {
    let value = |variable| {
        identities
            .iter()
            .find(|(known, _)| *known == variable)
            .map_or(Expr::Var(variable), |(_, term)| Expr::clone(term))
    };
    let args = rule.args.iter().map(|arg| arg.substitute(&value)).collect();
    let condition = rule
        .condition
        .as_ref()
        .map(|condition| condition.substitute(&value));
    tidy(
        signature,
        Rule {
            args,
            rhs: rule.rhs.substitute(&value),
            condition,
            ..rule.clone()
        },
    )
}

/// The same expression for all that are equal modulo the axioms, as far as a rule's text shows.
fn ordered(signature: &Signature, expr: &Expr) -> Expr {
    let Expr::Apply(op, args) = canonical(signature, expr.clone(), true) else {
        return expr.clone();
    };
    let mut args: Vec<Expr> = args.iter().map(|arg| ordered(signature, arg)).collect();
    if signature.op(op).comm {
        args.sort_by_cached_key(|arg| format!("{arg:?}"));
    }
    Expr::Apply(op, args)
}

/// Whether the right side holds the left side again, where it is evaluated.
fn loops(signature: &Signature, rule: &Rule) -> bool {
    let (lhs, rhs) = (
        ordered(signature, &left_side(rule)),
        ordered(signature, &rule.rhs),
    );
    let mut pending = vec![&rhs];
    while let Some(part) = pending.pop() {
        if *part == lhs {
            return true;
        }
        let is_strict = |place: &usize| {
            part.op()
                .is_some_and(|op| signature.layout(op).is_strict(*place))
        };
        pending.extend(
            (0..part.args().len())
                .filter(is_strict)
                .map(|place| &part.args()[place]),
        );
    }
    false
}

/// The least sets of variables which, bound to identities, make the rule loop on itself.
pub(super) fn looping_instances(signature: &Signature, rule: &Rule) -> Vec<Vec<usize>> {
    let mut optional = optional_variables(signature, rule);
    optional.truncate(MAX_OPTIONAL_VARIABLES);
    let mut looping: Vec<usize> = Vec::new();
    let members = |set: usize| {
        optional
            .iter()
            .enumerate()
            .filter(move |(bit, _)| set >> bit & 1 == 1)
            .map(|(_, member)| *member)
    };
    // A rule that holds its own left side anyway relies on its condition or on laziness, not on this.
    for set in (1..1 << optional.len()).filter(|_| !loops(signature, rule)) {
        if looping.iter().all(|known| known & set != *known)
            && loops(
                signature,
                &instance(signature, rule, &members(set).collect::<Vec<_>>()),
            )
        {
            looping.push(set);
        }
    }
    looping
        .into_iter()
        .map(|set| members(set).map(|(variable, _)| variable).collect())
        .collect()
}

/// With identities for all its other arguments, a left side is one argument, and so a rule of another operator.
pub(super) fn collapsed_instances(signature: &Signature, rule: &Rule) -> Vec<Rule> {
    let mut solid = rule.args.iter().filter(|arg| !matches!(arg, Expr::Var(_)));
    let (Some(only), None, Some(identity)) =
        (solid.next(), solid.next(), &signature.op(rule.op).identity)
    else {
        return Vec::new();
    };
    let others = || rule.args.iter().filter(|arg| *arg != only);
    if !others().all(|arg| Room::of(signature, rule, rule.op, arg).min == 0) {
        return Vec::new();
    }
    let identities: Vec<_> = others()
        .flat_map(Expr::variables)
        .map(|variable| (variable, &identity.term))
        .collect();
    let mut collapsed = without_unused_variables(instance(signature, rule, &identities));
    if collapsed.op == OpId::NONE || loops(signature, &collapsed) {
        return Vec::new();
    }
    collapsed.unless = looping_instances(signature, &collapsed);
    let further = collapsed_instances(signature, &collapsed);
    std::iter::once(collapsed).chain(further).collect()
}

fn without_unused_variables(rule: Rule) -> Rule {
    let used: crate::modules::OrderedSet<usize> = rule
        .args
        .iter()
        .chain(&rule.condition)
        .chain([&rule.rhs])
        .flat_map(Expr::variables)
        .collect();
    let renumber = |expr: &Expr| {
        expr.substitute(&|variable| Expr::Var(used.get_index_of(&variable).unwrap_or(0)))
    };
    Rule {
        args: rule.args.iter().map(renumber).collect(),
        variables: used
            .iter()
            .map(|&variable| rule.variables[variable].clone())
            .collect(),
        condition: rule.condition.as_ref().map(renumber),
        rhs: renumber(&rule.rhs),
        ..rule
    }
}

/// Lets a rule of an associative operator rewrite part of a longer term: extension variables take what is left over,
/// and the right side puts it back. None is needed beside a variable that could take it as well.
pub fn extend(signature: &Signature, mut rule: Rule) -> Rule {
    let (op, operator) = (rule.op, signature.op(rule.op));
    if !operator.assoc {
        return rule;
    }
    let absorbs = |arg: &Expr| {
        let Expr::Var(variable) = *arg else {
            return false;
        };
        let covers = |sort| {
            signature.place_within(op, 0, sort)
                && operator
                    .ranks
                    .iter()
                    .all(|rank| signature.leq(rank.result, sort))
        };
        let is_free = rule
            .args
            .iter()
            .flat_map(Expr::variables)
            .filter(|&used| used == variable)
            .count()
            == 1
            && !rule.tests(variable);
        is_free
            && rule.variables[variable].sort.is_some_and(covers)
            && rule.unless.iter().all(|set| !set.contains(&variable))
    };
    let (before, after) = match operator.comm {
        true => (false, !rule.args.iter().any(absorbs)),
        false => (
            !absorbs(&rule.args[0]),
            !absorbs(&rule.args[rule.args.len() - 1]),
        ),
    };
    if !before && !after {
        return rule;
    }
    let mut rhs = match rule.rhs {
        Expr::Apply(top, args)
            if top == op && operator.builtin.is_none() && operator.hook.is_none() =>
        {
            args
        }
        other => vec![other],
    };
    // No variable of a specification can have `_` in its name.
    for (name, at_front) in [(before, "_before", true), (after, "_after", false)]
        .into_iter()
        .filter(|side| side.0)
        .map(|side| (side.1, side.2))
    {
        for side in [&mut rule.args, &mut rhs] {
            side.insert(
                if at_front { 0 } else { side.len() },
                Expr::Var(rule.variables.len()),
            );
        }
        rule.variables.push(Variable {
            name: name.into(),
            sort: None,
        });
    }
    Rule {
        rhs: Expr::Apply(op, rhs),
        ..rule
    }
}

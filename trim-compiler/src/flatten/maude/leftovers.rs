//! Extension, where the items that an equation passes over may have only a kind.

use trim_code::plan::Room;
use trim_code::rule::{Rule, Variable};
use trim_core::signature::{Expr, Signature};

use crate::flatten::axioms::{Leftovers, extend_for};

/// A rule for any part of a longer term.
pub(super) struct Extended {
    pub usual: Rule,
    /// Where a variable of a sort takes the leftovers, a second try for the redexes that have an
    /// item without one. As the only rule, it would fail once for every subset that it could take.
    pub for_errors: Option<Rule>,
}

/// `rule` for any part of a longer term.
///
/// In `a ; a ; S = a ; S`, where `S` may be the identity, all that `S` takes could just as well be
/// left over. So it may take anything, and needs no sort test.
pub(super) fn extended(signature: &Signature, mut rule: Rule) -> Extended {
    for place in 0..rule.args.len() {
        if let Expr::Var(variable) = rule.args[place]
            && is_only_put_back(signature, &rule, place, variable)
        {
            let sort = &mut rule.variables[variable].sort;
            *sort = sort.map(|sort| signature.kind_of(sort));
        }
    }
    let second = signature.op(rule.op).assoc.then(|| rule.clone());
    let usual = extend_for(signature, rule, Leftovers::Sorted);
    let mut for_errors = second
        .map(|rule| extend_for(signature, rule, Leftovers::Errors))
        .filter(|rule| rule.variables.len() > usual.variables.len());
    if let Some(rule) = &mut for_errors {
        let extension = rule.variables.last_mut().expect("it has an extension");
        extension.name = Variable::ERRORS.into();
    }
    Extended { usual, for_errors }
}

fn is_only_put_back(signature: &Signature, rule: &Rule, place: usize, variable: usize) -> bool {
    let operator = signature.op(rule.op);
    let it = &rule.args[place];
    if !operator.assoc || Room::of(signature, rule, rule.op, it) != Room::ANY {
        return false;
    }
    let results = if rule.rhs.op() == Some(rule.op) {
        rule.rhs.args()
    } else {
        std::slice::from_ref(&rule.rhs)
    };
    let keeps_its_place = operator.comm && results.contains(it)
        || place == 0 && results.first() == Some(it)
        || place + 1 == rule.args.len() && results.last() == Some(it);
    let parts = rule.left_parts().chain(rule.right_parts());
    let uses = parts.filter(|part| **part == Expr::Var(variable)).count();
    // With nothing but such variables, the part that matches would have to be two items at least.
    let others = rule
        .args
        .iter()
        .map(|arg| Room::of(signature, rule, rule.op, arg).min);
    keeps_its_place && uses == 2 && others.sum::<usize>() > 0
}

//! Which terms the left side of a rule may match, as far as their tops show.

use std::collections::BTreeSet;

use trim_core::signature::{Expr, OpId, Role, Signature, SortId};

use super::super::Statement;
use super::extension::room;

/// The operators of those terms, with [`OpId::NONE`] for literals.
pub(super) fn of(signature: &Signature, rule: &Statement, kind: SortId) -> Vec<OpId> {
    let mut tops = BTreeSet::new();
    let mut pending = vec![&rule.lhs];
    while let Some(pattern) = pending.pop() {
        match pattern {
            &Expr::Apply(op, ref args) => {
                tops.insert(op);
                if signature.layout(op).spells_numbers {
                    tops.insert(OpId::NONE);
                }
                pending.extend(survivors(signature, rule, op, args));
            }
            Expr::Var(_) => tops.extend(all_of_kind(signature, kind)),
            Expr::Literal(_) | Expr::RedexSort(_) => {
                tops.insert(OpId::NONE);
            }
        }
    }
    tops.into_iter().collect()
}

/// The arguments that may be all that is left of a pattern, when the others vanish.
fn survivors<'e>(
    signature: &Signature,
    rule: &Statement,
    op: OpId,
    args: &'e [Expr],
) -> Vec<&'e Expr> {
    let operator = signature.op(op);
    if operator.idem {
        return args.iter().collect();
    }
    let Some(identity) = &operator.identity else {
        return Vec::new();
    };
    let stays = |arg: &&Expr| **arg != identity.term && room(signature, rule, op, arg).min > 0;
    match args.iter().filter(stays).collect::<Vec<_>>()[..] {
        [] => args.iter().collect(),
        [only] => vec![only],
        _ => Vec::new(),
    }
}

fn all_of_kind(signature: &Signature, kind: SortId) -> impl Iterator<Item = OpId> {
    let is_in_kind = move |sort| sort == SortId::UNIVERSAL || signature.kind_of(sort) == kind;
    let operators = signature.operators().filter(move |&(op, operator)| {
        op != OpId::RETRACT && !operator.hidden && is_in_kind(operator.ranks[0].result)
    });
    let roles = Role::ALL.iter().filter(|&&role| role != Role::Bool);
    let has_literals = roles
        .filter_map(|&role| signature.role(role))
        .any(is_in_kind);
    let has_values = || {
        let mut sorts = signature.order.sorts();
        sorts.any(|sort| signature.declared.sorts[sort.index()].foreign && is_in_kind(sort))
    };
    let literals = (has_literals || has_values()).then_some(OpId::NONE);
    operators.map(|(op, _)| op).chain(literals)
}

/// The operator of the message, if the left side is just that and the object that it is sent to.
pub(super) fn message(signature: &Signature, rule: &Statement) -> Option<OpId> {
    let (true, [first, second]) = (signature.op(rule.lhs.op()?).config, rule.lhs.args()) else {
        return None;
    };
    [(first, second), (second, first)]
        .into_iter()
        .find_map(|(object, message)| {
            let (class, op) = (signature.op(object.op()?), message.op()?);
            let is_addressed = object.args().first()? == message.args().first()?;
            (class.object && signature.op(op).message && is_addressed).then_some(op)
        })
}

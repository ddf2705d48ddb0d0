//! Retracts in rules. A rewrite never raises the sort of a term, which is what lets most sort tests be left out.

use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature, SortId, retract_sorts, split_retract_sorts};

use super::left_side;

/// The most combinations of variables' sorts that are examined for one rule.
const MAX_SPECIALIZATIONS: usize = 2048;

/// Drops the retracts whose argument is known to fit. In a pattern, a variable needs none.
pub(super) fn without_idle(
    signature: &Signature,
    rule: &Rule,
    expr: Expr,
    is_pattern: bool,
) -> Expr {
    let Expr::Apply(op, args) = expr else {
        return expr;
    };
    let mut args: Vec<Expr> = args
        .into_iter()
        .map(|arg| without_idle(signature, rule, arg, is_pattern))
        .collect();
    if let (OpId::RETRACT, [inner, Expr::Literal(Literal::Int(sorts))]) = (op, &args[..])
        && (is_pattern && matches!(inner, Expr::Var(_))
            || signature.leq(
                rule.sort_of(signature, inner),
                split_retract_sorts(*sorts).1,
            ))
    {
        return args.swap_remove(0);
    }
    Expr::Apply(op, args)
}

/// Wraps the right side in a retract where it might have a larger sort than the term that it replaces.
pub(super) fn keep_sort(signature: &Signature, rule: &mut Rule) {
    let lhs = left_side(rule);
    let (left, right) = (
        rule.sort_of(signature, &lhs),
        rule.sort_of(signature, &rule.rhs),
    );
    // Part of a list has no sort of its own to keep, so there the sorts as written decide.
    let varies = signature.layout(rule.op).fixed_sort.is_none() && !signature.op(rule.op).assoc;
    let target = if varies && may_rise(signature, rule, &lhs) {
        Expr::RedexSort(right)
    } else if !signature.leq(right, left) {
        Expr::Literal(Literal::Int(retract_sorts(right, left)))
    } else {
        return;
    };
    rule.rhs = Expr::Apply(OpId::RETRACT, vec![rule.rhs.clone(), target]);
}

/// Whether some choice of subsorts for the variables gives the left side a sort that the right side is not within.
fn may_rise(signature: &Signature, rule: &Rule, lhs: &Expr) -> bool {
    let right = rule.sort_of(signature, &rule.rhs);
    if signature
        .op(rule.op)
        .ranks
        .iter()
        .all(|rank| signature.leq(right, rank.result))
    {
        return false;
    }
    let below = |upper: Option<SortId>| {
        signature
            .order
            .sorts()
            .filter(|&sort| upper.is_some_and(|upper| signature.leq(sort, upper)))
            .collect()
    };
    let choices: Vec<Vec<SortId>> = rule
        .variables
        .iter()
        .map(|variable| below(variable.sort))
        .collect();
    let count = choices
        .iter()
        .try_fold(1usize, |count, sorts| count.checked_mul(sorts.len()));
    let Some(count @ ..=MAX_SPECIALIZATIONS) = count else {
        return true;
    };
    let mut special = rule.clone();
    (0..count).any(|mut number| {
        for (variable, sorts) in special.variables.iter_mut().zip(&choices) {
            variable.sort = Some(sorts[number % sorts.len()]);
            number /= sorts.len();
        }
        !signature.leq(
            special.sort_of(signature, &rule.rhs),
            special.sort_of(signature, lhs),
        )
    })
}

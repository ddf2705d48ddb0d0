//! The half-lazy strategies that OBJ3 derives for operators without `strat`.

use trim_code::rule::Rule;
use trim_core::signature::Expr;
use trim_core::signature::{Operator, Signature};

/// Records the derived strategy of each operator for which it is not the eager one.
pub(super) fn derive(signature: &Signature, rules: &[Rule], operators: &mut [Operator]) {
    let mut needed: Vec<Vec<bool>> = operators
        .iter()
        .map(|operator| vec![false; operator.arity()])
        .collect();
    let mut leaves_operator = vec![false; operators.len()];
    for rule in rules
        .iter()
        .filter(|rule| !signature.op(rule.op).has_axioms())
    {
        leaves_operator[rule.op.index()] |= rule.rhs.op() != Some(rule.op);
        for (place, arg) in rule.args.iter().enumerate() {
            let takes_anything = |sort| signature.place_within(rule.op, place, sort);
            needed[rule.op.index()][place] |= !matches!(arg, Expr::Var(variable) if rule.variables[*variable].sort.is_some_and(takes_anything));
        }
    }
    for ((operator, needed), leaves_operator) in
        operators.iter_mut().zip(needed).zip(leaves_operator)
    {
        let needs_values = operator.builtin.is_some() || operator.hook.is_some() || operator.memo;
        if leaves_operator
            && !needs_values
            && operator.strategy.is_none()
            && needed.contains(&false)
        {
            let places = |wanted: bool| {
                (1..)
                    .zip(&needed)
                    .filter(move |(_, needed)| **needed == wanted)
                    .map(|(place, _)| place)
            };
            operator.obj3_strategy = Some(places(true).chain([0]).chain(places(false)).collect());
        }
    }
}

//! Impurity spreads from the operators that are declared impure to all that may lead to them.

use trim_code::rule::Rule;
use trim_core::signature::{Expr, Operator};

/// Marks each operator whose rules may reach an impure one. None of them is then `memo`.
pub(crate) fn spread(rules: &[Rule], operators: &mut [Operator]) {
    let all = 0..operators.len();
    let mut pending: Vec<usize> = all.filter(|&op| operators[op].impure).collect();
    if pending.is_empty() {
        return;
    }
    let mut callers = vec![Vec::new(); operators.len()];
    for rule in rules {
        for callee in rule.right_parts().filter_map(Expr::op) {
            callers[callee.index()].push(rule.op.index());
        }
    }
    while let Some(op) = pending.pop() {
        operators[op].impure = true;
        operators[op].memo = false;
        pending.append(&mut callers[op]);
    }
}

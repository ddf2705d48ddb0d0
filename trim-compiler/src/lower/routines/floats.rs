//! Which operations on floats can be nested without a cell for each result.

use rustc_hash::FxHashSet;
use trim_core::signature::Builtin::{
    Abs, Add, AtLeast, AtMost, Atan, Cos, Divide, Exp, Greater, Less, Log, Multiply, Negate,
    Remainder, Sin, Sqrt, Subtract,
};
use trim_core::signature::{Expr, OpId, Role, Signature};

/// Whether `op` is arithmetic on floats or a comparison of them, with nothing else to it.
pub(super) fn takes_floats(signature: &Signature, op: OpId) -> bool {
    let operator = signature.op(op);
    let is_known = operator.builtin.is_some_and(|builtin| {
        matches!(builtin, Add | Subtract | Multiply | Divide | Remainder)
            || matches!(builtin, Negate | Exp | Log | Sqrt | Abs | Sin | Cos | Atan)
            || matches!(builtin, Less | AtMost | Greater | AtLeast)
    });
    is_known
        && signature.role(Role::Float) == Some(operator.ranks[0].args[0])
        && signature.layout(op).eager
        && !operator.memo
        && !operator.assoc
}

/// Whether `expr` is such an operation, and gives a float.
pub(super) fn is_arithmetic(signature: &Signature, expr: &Expr) -> bool {
    expr.op().is_some_and(|op| {
        takes_floats(signature, op)
            && signature.role(Role::Float) == Some(signature.op(op).ranks[0].result)
    })
}

/// The arithmetic that `expr` has more than once, so that its results must be kept.
pub(super) fn repeated(signature: &Signature, expr: &Expr) -> FxHashSet<Expr> {
    let mut seen = FxHashSet::default();
    let mut repeated = FxHashSet::default();
    let mut pending = vec![expr];
    while let Some(part) = pending.pop() {
        if is_arithmetic(signature, part) && !seen.insert(part) {
            repeated.insert(part.clone());
        } else {
            pending.extend(part.args());
        }
    }
    repeated
}

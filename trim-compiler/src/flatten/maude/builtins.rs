//! Where Maude's built-in operators differ from OBJ3's: `s 0` is just a way to write `1`, and a
//! conditional that is stuck reduces its branches.

use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Declarations, Expr, Signature};

/// Lets each conditional go on to its branches if its test is neither true nor false.
pub(super) fn reduce_stuck_branches(declared: &mut Declarations) {
    for operator in &mut declared.operators {
        if operator.builtin == Some(Builtin::If) {
            operator.strategy = Some(vec![1, 0, 2, 3, 0]);
        }
    }
}

/// `term` with a literal for each integer that is spelt with `s_` or `-_`.
pub(crate) fn with_numerals(signature: &Signature, term: &Expr) -> Expr {
    let &Expr::Apply(op, ref args) = term else {
        return term.clone();
    };
    let args: Vec<Expr> = args.iter().map(|it| with_numerals(signature, it)).collect();
    let number = match (signature.op(op).builtin, &args[..]) {
        _ if !signature.layout(op).spells_numbers => None,
        (Some(Builtin::NaturalSuccessor), &[Expr::Literal(Literal::Int(below @ 0..))]) => {
            Some(below + 1)
        }
        (Some(Builtin::Negate), &[Expr::Literal(Literal::Int(positive @ 1..))]) => Some(-positive),
        _ => None,
    };
    match number {
        Some(number) => Expr::Literal(Literal::integer(number.into())),
        None => Expr::Apply(op, args),
    }
}

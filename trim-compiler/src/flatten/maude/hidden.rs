//! Operators that flattening adds. No text can name them, and no result holds them.

use trim_core::signature::{
    Builtin, Declarations, Form, MAX_OPERATORS, OpId, Operator, Rank, SortId,
};

/// Declares an eager operator. `purpose` begins its name in listings and in emitted code.
pub(super) fn declare(
    declared: &mut Declarations,
    purpose: &str,
    args: Vec<SortId>,
    result: SortId,
) -> OpId {
    let count = declared.operators.len();
    assert!(
        count < MAX_OPERATORS,
        "the front end leaves room for hidden operators"
    );
    let op = OpId(count as u16);
    declared.operators.push(Operator {
        form: Form::read(&format!("{purpose}#{}", op.0)),
        ranks: vec![Rank {
            args,
            result,
            origin: declared.name.clone(),
            ..Rank::default()
        }],
        hidden: true,
        ..Operator::default()
    });
    op
}

/// The hidden operator for a built-in operation on any terms, which is declared on first use.
pub(super) fn builtin(declared: &mut Declarations, builtin: Builtin) -> OpId {
    let mut operators = declared.operators.iter();
    if let Some(known) = operators.rposition(|it| it.hidden && it.builtin == Some(builtin)) {
        return OpId(known as u16);
    }
    let places = vec![SortId::UNIVERSAL; builtin.arity()];
    let op = declare(declared, builtin.word(), places, SortId::UNIVERSAL);
    let operator = &mut declared.operators[op.index()];
    operator.builtin = Some(builtin);
    operator.impure = builtin != Builtin::Unequal;
    op
}

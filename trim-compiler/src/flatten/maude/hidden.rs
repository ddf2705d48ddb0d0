//! Operators that flattening adds. No text can name them, and no result holds them.

use trim_core::signature::{Declarations, Form, OpId, Operator, Rank, SortId};

/// Declares an eager operator. `purpose` begins its name in listings and in emitted code.
pub(super) fn declare(
    declared: &mut Declarations,
    purpose: &str,
    args: Vec<SortId>,
    result: SortId,
) -> OpId {
    let op = OpId(declared.operators.len() as u16);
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

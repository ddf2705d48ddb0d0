//! Maude's equations may rewrite literals, as `eq 3 = 0` does. The engines take a literal for a
//! normal form, so in such a module a hidden operator has those equations, and is applied wherever
//! a literal may arise.

use super::{Builtin, OpId, Operator, Signature};

/// What the name of the hidden operator begins with.
pub const LITERAL_REWRITER: &str = "rewrite-literal";

pub(super) fn is_rewriter(operator: &Operator) -> bool {
    let name = operator.form.0.first();
    operator.hidden && name.is_some_and(|name| name.starts_with(LITERAL_REWRITER))
}

impl Signature {
    /// The operator that has the equations for literals, if there are any.
    #[inline]
    pub fn literal_rewriter(&self) -> Option<OpId> {
        self.literal_rewriter
    }

    /// Whether a term of `op` may become a literal without an equation.
    pub fn computes_literals(&self, op: OpId) -> bool {
        let operator = self.op(op);
        !operator.hidden && operator.builtin.is_some_and(|it| it != Builtin::If)
    }

    /// Whether a normal form of `op` has a normal form as argument `index`.
    pub fn reduces_argument(&self, op: OpId, index: usize) -> bool {
        let layout = self.layout(op);
        let names_sort = index == 1 && self.op(op).builtin == Some(Builtin::SortTest);
        !names_sort && layout.evaluates(index.min(layout.arity - 1))
    }
}

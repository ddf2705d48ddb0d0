//! Maude's equations may rewrite literals, as `eq 3 = 0` does. The engines take a literal for a
//! normal form, so in such a module a hidden operator has those equations, and is applied wherever
//! a literal may arise.

use super::{Builtin, OpId, Operator, Signature};
use crate::literal::Literal;
use crate::node::{Node, Piece};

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

    /// The pieces of a term to be reduced, with `rewriter` around each part that needs it.
    pub fn rewriting_literals(
        &self,
        rewriter: OpId,
        pieces: impl Iterator<Item = Piece>,
    ) -> Vec<Piece> {
        let pieces: Vec<Piece> = pieces.collect();
        let mut result = Vec::new();
        // Backwards, each term comes before its arguments. This says which of those are reduced.
        let mut awaited = vec![true];
        for piece in pieces.into_iter().rev() {
            if !matches!(piece, Piece::Keep) {
                let is_reduced = awaited.pop().expect("the pieces make one term");
                let may_be_literal = match piece {
                    Piece::Leaf(Node::Literal(ref it)) => !matches!(it, Literal::Variable(_)),
                    Piece::Leaf(Node::Constant(op)) | Piece::Apply(op, _) => {
                        self.computes_literals(op)
                    }
                    _ => false,
                };
                if is_reduced && may_be_literal {
                    result.push(Piece::Apply(rewriter, 1));
                }
                if let Piece::Apply(op, len) = piece {
                    awaited.extend((0..len).map(|it| is_reduced && self.reduces_argument(op, it)));
                }
            }
            result.push(piece);
        }
        result.reverse();
        result
    }
}

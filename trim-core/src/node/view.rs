//! Reading a term wherever it is stored, so that order, traversal and printing are written once.

use crate::literal::Literal;
use crate::signature::{OpId, Signature, SortId, split_retract_sorts};

/// The top of a term.
pub enum Head {
    /// An operator and its number of arguments.
    Op(OpId, usize),
    /// A unary constructor, applied this many times to its base constant.
    Tower(OpId, u64),
    /// An atom.
    Literal(Literal),
}

/// A borrowed term.
pub trait View: Copy {
    /// The top of the term.
    fn head(self) -> Head;

    /// An argument of a [`Head::Op`].
    fn arg(self, index: usize) -> Self;

    /// All `len` arguments of a [`Head::Op`], in order. A store in which [`arg`](Self::arg) takes
    /// more than constant time overrides this with a cursor.
    #[inline]
    fn args(self, len: usize) -> impl ExactSizeIterator<Item = Self> {
        (0..len).map(move |index| self.arg(index))
    }

    /// The least sort.
    fn sort(self, signature: &Signature) -> SortId;

    /// An address that identifies the term, if it has several owners.
    fn shared_address(self) -> Option<usize>;
}

/// The sorts that a retract leads from and to, given its second argument.
pub(crate) fn retract_ends(sorts: impl View) -> Option<(SortId, SortId)> {
    match sorts.head() {
        Head::Literal(Literal::Int(code)) => Some(split_retract_sorts(code)),
        _ => None,
    }
}

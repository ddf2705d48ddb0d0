//! Whether a Maude reduction has built an *error*: a normal form whose arguments fit no rank, or a
//! stuck term of a partial operator. Until it has, the operator of a term tells its sort.
//!
//! Lowered code watches the terms that it builds itself. Other engines do not, and so never trust.

use smallvec::SmallVec;
use trim_core::signature::{Dialect, OpId, SortId};

use super::{Machine, items};
use crate::heap::Val;

impl<'h> Machine<'h> {
    /// Starts to trust the ranks, in a machine that has no terms but residents and constants.
    /// From here on only lowered code may build terms without [`watch`](Self::watch).
    pub(crate) fn trust_ranks(&mut self) {
        self.store.trusts_ranks = self.signature.dialect() == Dialect::Maude
            && (self.residents.is_empty() || self.store.trusts_residents);
    }

    /// Whether no error has been built.
    #[inline(always)]
    pub fn trusts_ranks(&self) -> bool {
        self.store.trusts_ranks
    }

    /// Notes that an error may have been built.
    #[inline]
    pub fn distrust_ranks(&mut self) {
        self.store.trusts_ranks = false;
    }

    /// Notes it if `op(args)`, which is about to be built as a normal form, is an error.
    #[inline(always)]
    pub(crate) fn watch(&mut self, op: OpId, args: &[Val<'h>]) {
        if self.trusts_ranks() && self.is_error(op, args) {
            self.distrust_ranks();
        }
    }

    #[inline(never)]
    fn is_error(&self, op: OpId, args: &[Val<'h>]) -> bool {
        let signature = self.signature;
        let operator = signature.op(op);
        // Nothing is assumed about the terms of the others.
        let is_watched = signature.layout(op).eager || operator.builtin.is_some();
        if operator.hidden || !is_watched && !args.is_empty() {
            return false;
        }
        let sorts: SmallVec<[SortId; 8]> = match args {
            [whole] if operator.assoc => items(op, whole.r()).map(|it| self.sort_of(it)).collect(),
            _ => args.iter().map(|arg| self.sort_of(arg.r())).collect(),
        };
        let sort = self.least_sort(op, &sorts);
        let is_data = operator.is_constructor() || operator.assoc && operator.builtin.is_none();
        let is_declared = || operator.ranks.iter().any(|rank| rank.result == sort);
        signature.is_kind(sort) && !(is_data && is_declared())
    }
}

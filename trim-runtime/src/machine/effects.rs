//! Building terms that are still to be evaluated, so that their effects keep their order.
//!
//! The canonical form of a commutative operator sorts its arguments and merges equal ones. Where
//! that would reorder or lose effects, the arguments stay as written until they are evaluated.

use trim_core::signature::{MAX_ARITY, OpId, SortId};

use super::Machine;
use crate::heap::{Marks, Ref, Val, cell_tag};

impl<'h> Machine<'h> {
    /// [`build`](Self::build) for arguments that may not have been evaluated yet.
    #[inline]
    pub(crate) fn build_unevaluated(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        if self.signature.has_impure() {
            self.build_with_effects(op, args)
        } else {
            self.build(op, args)
        }
    }

    #[inline(never)]
    fn build_with_effects(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        let mut impure = args.iter().map(Val::r).filter(|&arg| self.has_effect(arg));
        let Some(first) = impure.next() else {
            return self.build(op, args);
        };
        // An argument of the same operator would be spliced in, and may hold several effects.
        let has_several = impure.next().is_some() || first.is_cell_of(op);
        let term = if has_several && self.signature.op(op).comm {
            self.as_written(op, args)
        } else {
            self.build(op, args)
        };
        term.r().mark(Marks::IMPURE);
        term
    }

    /// Whether evaluating a term may have an effect.
    fn has_effect(&self, term: Ref<'_, 'h>) -> bool {
        let is_unevaluated = if self.stepwise {
            !term.has_mark(Marks::NORMAL)
        } else {
            term.is_pending()
        };
        let term = self.peek(term);
        let is_impure = |op| self.signature.op(op).impure || term.has_mark(Marks::IMPURE);
        is_unevaluated && self.top(term).is_some_and(is_impure)
    }

    /// A cell of just these arguments. The first ones are grouped, as long as they are too many.
    fn as_written(&mut self, op: OpId, mut args: &mut [Val<'h>]) -> Val<'h> {
        while args.len() > MAX_ARITY {
            let group = self.as_written(op, &mut args[..MAX_ARITY]);
            args = &mut args[MAX_ARITY - 1..];
            args[0] = if self.stepwise {
                group
            } else {
                self.thunk(group)
            };
        }
        let len = args.len();
        let fields = args.iter_mut().map(Val::take);
        let term = self.cell(cell_tag(op.0), SortId::UNIVERSAL, len, fields);
        if self.signature.op(op).assoc {
            term
        } else {
            self.sorted(term)
        }
    }
}

//! What happens at the top of a term before its equations are tried: axioms, built-ins and hooks.

pub(super) mod context;
pub(super) mod hook;

use trim_core::signature::{Builtin, Dialect, OpId, Role, split_retract_sorts};

use super::Machine;
use crate::heap::{Ref, Val};

/// The arguments of an associative operator, put together.
pub enum Collected<'h> {
    /// No equation of the operator needs trying. This may be a thunk.
    Done(Val<'h>),
    /// A term of the operator.
    Redex(Val<'h>),
}

impl<'h> Machine<'h> {
    /// The result of `op(args)` if it has one without equations, which may be a thunk; `args` are
    /// then consumed. Otherwise it orders commutative arguments. The operator is not associative.
    pub fn shortcut(&mut self, op: OpId, args: &mut [Val<'h>]) -> Option<Val<'h>> {
        if self.signature.op(op).has_axioms()
            && let Some(other) = self.apply_axioms(op, args)
        {
            return Some(other);
        }
        self.compute(op, args)
    }

    /// The value that a built-in or a hook gives to `op(args)`; `args` are then consumed.
    pub(crate) fn compute(&mut self, op: OpId, args: &mut [Val<'h>]) -> Option<Val<'h>> {
        let operator = self.signature.op(op);
        let result = match (operator.builtin, &mut *args) {
            // Dropping a retract is no rewrite.
            (Some(Builtin::Retract), [term, _]) if self.signature.dialect() == Dialect::Maude => {
                return Some(term.take());
            }
            (Some(Builtin::Retract), [term, sorts]) => {
                let (_, to) = split_retract_sorts(sorts.r().as_int()?);
                return self.has_sort(term.r(), to.0).then(|| term.take());
            }
            (Some(builtin @ (Builtin::Offer | Builtin::Keep)), [term]) => {
                return Some(self.offer(builtin, term.take()));
            }
            (Some(Builtin::FindPath), [start, property]) => {
                (self.setting.module.find_path)(self, start.r(), property.r())?
            }
            (Some(Builtin::If), [test, then, otherwise]) => {
                let branch = if test.r().as_bool()? { then } else { otherwise };
                branch.take()
            }
            (Some(Builtin::SortTest), [term, sort]) => {
                let sorts = self.signature.declared.sorts.len();
                let sort = u16::try_from(sort.r().as_int()?).ok();
                let sort = sort.filter(|&sort| usize::from(sort) < sorts)?;
                Val::bool(self.has_sort(term.r(), sort))
            }
            (Some(builtin @ (Builtin::AndThen | Builtin::OrElse)), [first, second]) => {
                let decides = first.r().as_bool()? == (builtin == Builtin::OrElse);
                if decides { first.take() } else { second.take() }
            }
            (Some(Builtin::Equal), [a, b]) => Val::bool(self.equal(a.r(), b.r())),
            (Some(Builtin::Unequal), [a, b]) => Val::bool(!self.equal(a.r(), b.r())),
            // The laws on unknowns would pre-empt an operator's own equations.
            (Some(Builtin::Successor), [unknown])
                if !operator.defined && self.may_be_negative(op, unknown.r()) =>
            {
                let add = self.signature.builtin(Builtin::Add)?;
                self.unevaluated(add, &mut [Val::int(1), unknown.take()])
            }
            (Some(Builtin::Implies), [premise, conclusion]) if operator.defined => {
                Val::bool(!premise.r().as_bool()? | conclusion.r().as_bool()?)
            }
            (Some(Builtin::Implies), [premise, conclusion]) => {
                self.expand_implication(premise, conclusion)?
            }
            (Some(builtin), args) => self.calculate(op, builtin, args)?,
            (None, args) => hook::call(self, op, operator.hook?, args)?,
        };
        for arg in args {
            self.release(arg.take());
        }
        self.count(1);
        Some(result)
    }

    /// `not premise or conclusion`, which takes both.
    fn expand_implication(
        &mut self,
        premise: &mut Val<'h>,
        conclusion: &mut Val<'h>,
    ) -> Option<Val<'h>> {
        if !self.is_bool(premise.r()) || !self.is_bool(conclusion.r()) {
            return None;
        }
        let not = self.signature.builtin(Builtin::Not)?;
        let or = self.signature.builtin(Builtin::Or)?;
        let negation = self.unevaluated(not, &mut [premise.take()]);
        Some(self.unevaluated(or, &mut [negation, conclusion.take()]))
    }

    /// Built-in laws hold for truth values, but not for a supersort on which the user has
    /// overloaded an operator.
    pub(super) fn is_bool(&self, term: Ref<'_, 'h>) -> bool {
        self.signature
            .role(Role::Bool)
            .is_some_and(|bool| self.store.has_sort(term, bool.0))
    }

    /// Whether `successor` is applied to an unknown integer. On a natural it stays, to keep its
    /// sort.
    fn may_be_negative(&self, successor: OpId, term: Ref<'_, 'h>) -> bool {
        let rank = |sort| {
            self.signature
                .lowest_rank(successor, &[sort])
                .filter(|rank| rank.computed)
        };
        self.top(term).is_some()
            && self
                .signature
                .role(Role::Negative)
                .and_then(rank)
                .is_some_and(|integers| rank(self.sort_of(term)) == Some(integers))
    }

    /// A term that is still to be evaluated, in the form that the running engine expects.
    pub(crate) fn unevaluated(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        if self.stepwise {
            self.watch(op, args);
            self.build_unevaluated(op, args)
        } else {
            self.suspend(op, args)
        }
    }
}

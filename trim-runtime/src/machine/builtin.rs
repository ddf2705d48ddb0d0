//! What happens at the top of a term before its equations are tried: axioms, built-ins and Rust hooks.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Machine;
use crate::heap::{Ref, Val};
use trim_core::error::{Error, ErrorKind};
use trim_core::signature::{Builtin, OpId, Role, split_retract_sorts};
use trim_core::term::{Term, View};

/// The arguments of an associative operator, put together.
pub enum Collected<'h> {
    /// No equation of the operator needs trying. This may be a thunk.
    Done(Val<'h>),
    /// A term of the operator.
    Redex(Val<'h>),
}

impl<'h> Machine<'h> {
    /// The result of `op(args)` if it has one without equations, which may be a thunk; `args` are then consumed.
    /// Otherwise it orders commutative arguments. The operator is not associative.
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
            (Some(Builtin::Retract), [term, sorts]) => {
                let (_, to) = split_retract_sorts(sorts.r().as_int()?);
                return self.has_sort(term.r(), to.0).then(|| term.take());
            }
            (Some(Builtin::If), [test, then, otherwise]) => {
                if test.r().as_bool()? {
                    then.take()
                } else {
                    otherwise.take()
                }
            }
            (Some(Builtin::Equal), [a, b]) => Val::bool(self.equal(a.r(), b.r())),
            (Some(Builtin::Unequal), [a, b]) => Val::bool(!self.equal(a.r(), b.r())),
            (Some(Builtin::Successor), [unknown]) if self.may_be_negative(op, unknown.r()) => self
                .unevaluated(
                    self.signature.builtin(Builtin::Add)?,
                    &mut [Val::int(1), unknown.take()],
                ),
            (Some(Builtin::Implies), [premise, conclusion])
                if self.is_bool(premise.r()) && self.is_bool(conclusion.r()) =>
            {
                let (not, or) = (
                    self.signature.builtin(Builtin::Not)?,
                    self.signature.builtin(Builtin::Or)?,
                );
                let negation = self.unevaluated(not, &mut [premise.take()]);
                self.unevaluated(or, &mut [negation, conclusion.take()])
            }
            (Some(builtin), args) => self.calculate(op, builtin, args)?,
            (None, args) => self.call_hook(op, operator.hook?, args)?,
        };
        args.iter_mut().for_each(|arg| self.release(arg.take()));
        self.count(1);
        Some(result)
    }

    /// Built-in laws hold for truth values, but not for a supersort on which the user has overloaded an operator.
    pub(super) fn is_bool(&self, term: Ref<'_, 'h>) -> bool {
        self.signature
            .role(Role::Bool)
            .is_some_and(|bool| self.has_sort(term, bool.0))
    }

    /// Whether `successor` is applied to an unknown integer. On a natural it stays, to keep its sort.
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
            self.build(op, args)
        } else {
            self.suspend(op, args)
        }
    }

    fn call_hook(&mut self, op: OpId, hook: u16, args: &[Val<'h>]) -> Option<Val<'h>> {
        let (module, signature) = (self.setting.module, self.signature);
        let function = module.hooks.get(usize::from(hook))?;
        if self.poll(op, 0) {
            return None;
        }
        let args: Vec<Term> = args
            .iter()
            .map(|arg| Term::from_node(module.home.clone(), self.export(arg.r())))
            .collect();
        let failure = |cause: &str| {
            Error::new(
                ErrorKind::Hook,
                format!("the Rust function of `{}` {cause}", signature.op(op).form),
            )
        };
        let error = match catch_unwind(AssertUnwindSafe(|| {
            function(&module.home, signature.op(op).ranks[0].result.0, &args)
        })) {
            Ok(Ok(None)) => return None,
            Ok(Ok(Some(node))) => {
                let sorts: Vec<_> = args.iter().map(|arg| arg.node.sort(signature)).collect();
                let (found, declared) = (node.sort(signature), signature.least_sort(op, &sorts));
                if signature.leq(found, declared) {
                    return Some(self.import(&node));
                }
                failure(&format!(
                    "returned a term of sort {}, not {}",
                    signature.sort_name(found),
                    signature.sort_name(declared)
                ))
            }
            Ok(Err(cause)) => failure(&format!("failed: {cause}")).caused_by(cause),
            Err(panic) => failure(&format!(
                "panicked: {}",
                trim_core::error::panic_message(&*panic)
            )),
        };
        self.halt(error);
        None
    }
}

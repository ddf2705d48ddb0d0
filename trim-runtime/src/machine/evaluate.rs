//! The general paths of lowered code: evaluating thunks, and calling an operator that is known
//! only by number.

use smallvec::SmallVec;
use trim_core::signature::{Builtin, OpId, split_retract_sorts};

use super::{Collected, Entry, Machine};
use crate::heap::{Ref, Val, cell_tag};

impl<'h> Machine<'h> {
    /// The normal form of a term that may be a thunk. A thunk is evaluated once for all its owners.
    #[inline(always)]
    pub fn force(&mut self, term: Val<'h>) -> Val<'h> {
        if term.r().is_thunk() {
            self.force_thunk(term)
        } else {
            term
        }
    }

    #[inline(never)]
    fn force_thunk(&mut self, thunk: Val<'h>) -> Val<'h> {
        let is_pending = thunk.r().is_pending();
        match self.open_thunk(thunk) {
            Ok(term) if is_pending => self.evaluate(term),
            Ok(value) => value,
            Err(thunk) if is_pending => self.force_for_all(thunk),
            Err(thunk) => {
                let value = self.peek(thunk.r()).dup();
                self.release(thunk);
                value
            }
        }
    }

    /// Evaluates a thunk that has other owners, and leaves them the normal form.
    #[inline(never)]
    fn force_for_all(&mut self, thunk: Val<'h>) -> Val<'h> {
        if self.offers.keeps_thunks {
            let term = self.peek(thunk.r()).dup();
            self.release(thunk);
            return self.evaluate(term);
        }
        let term = self.swap_thunk(thunk.r(), Val::NONE);
        let value = self.evaluate(term);
        let _empty = self.swap_thunk(thunk.r(), value.r().dup());
        self.release(thunk);
        value
    }

    #[inline(always)]
    fn native_code(&self, op: OpId) -> Option<Entry> {
        *self.setting.module.entries.get(op.index())?
    }

    /// Whether an operator has a lowered function.
    #[inline(always)]
    pub(super) fn has_code(&self, op: OpId) -> bool {
        let is_interpreted = || self.engine.as_ref().is_some_and(|it| it.has_code(op));
        self.native_code(op).is_some() || is_interpreted()
    }

    /// Runs the lowered function of `op` on a term of it, whose strict arguments are evaluated.
    #[inline(always)]
    pub(super) fn run_code(&mut self, op: OpId, term: Val<'h>) -> Val<'h> {
        match self.native_code(op) {
            Some(entry) => entry(self, term),
            None => self.interpret(op, term),
        }
    }

    #[inline(never)]
    fn interpret(&mut self, op: OpId, term: Val<'h>) -> Val<'h> {
        let engine = self.engine.clone().expect("the operator has code");
        engine.reduce(self, op, term)
    }

    #[inline(always)]
    fn evaluate(&mut self, mut term: Val<'h>) -> Val<'h> {
        if term.r().fields().is_empty() {
            return self.evaluate_word(term);
        }
        let op = term.r().op();
        if self.exhausted(op.0) {
            return Val::NONE;
        }
        if let Some(builtin) = self.quick_operation(op, term.r()) {
            return self.evaluate_operation(builtin, term);
        }
        if !self.has_code(op) || self.signature.op(op).assoc {
            return self.evaluate_generally(op, term);
        }
        let layout = self.signature.layout(op);
        if term.r().fields().iter().any(|arg| arg.r().is_thunk()) {
            for (place, arg) in self.fields_mut(&mut term).iter_mut().enumerate() {
                if arg.r().is_thunk() && layout.is_strict(place) {
                    *arg = self.force_thunk(arg.take());
                }
            }
        }
        self.run_code(op, term)
    }

    /// Evaluates a term that has no fields: a constant, or a literal.
    #[inline(never)]
    fn evaluate_word(&mut self, term: Val<'h>) -> Val<'h> {
        match self.top(term.r()) {
            None => term,
            Some(op) if self.exhausted(op.0) => Val::NONE,
            Some(op) => self.evaluate_generally(op, term),
        }
    }

    #[inline(never)]
    fn evaluate_generally(&mut self, op: OpId, term: Val<'h>) -> Val<'h> {
        let layout = self.signature.layout(op);
        if self.signature.op(op).assoc
            && layout.eager
            && !layout.volatile
            && !super::items(op, term.r()).any(Ref::is_thunk)
        {
            return self.call(op, &mut [term]);
        }
        let count = self.spill_arguments(term);
        let mut args: SmallVec<[Val<'h>; 4]> =
            self.scratch.drain(self.scratch.len() - count..).collect();
        for place in (0..count).filter(|&place| layout.is_strict(place)) {
            args[place] = self.force(args[place].take());
        }
        self.call(op, &mut args)
    }

    /// The normal form of `op(args)`, whose strict arguments are evaluated.
    #[inline(never)]
    pub fn call(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        if self.exhausted(op.0) {
            return Val::NONE;
        }
        let operator = self.signature.op(op);
        if let Some(builtin @ (Builtin::Offer | Builtin::Keep)) = operator.builtin {
            return self.offer(builtin, args[0].take());
        }
        let is_assoc = operator.assoc;
        if self.has_code(op) && !is_assoc {
            let redex = match args.len() {
                0 => Val::NONE,
                len => self.cell_of(cell_tag(op.0), 0, len, args.iter_mut().map(Val::take)),
            };
            return self.run_code(op, redex);
        }
        // An operator with more to evaluate has code, so at most the top is left to be tried.
        let schedule = self.signature.layout(op).schedule();
        let next = schedule.next(&mut schedule.after_strict_arguments(), |_| false);
        let term = match next {
            Some(_) if is_assoc => match self.collect(op, args) {
                Collected::Redex(redex) if self.has_code(op) => return self.run_code(op, redex),
                Collected::Redex(term) | Collected::Done(term) => term,
            },
            Some(_) if let Some(result) = self.shortcut(op, args) => result,
            _ => {
                self.watch(op, args);
                self.build(op, args)
            }
        };
        self.force(term)
    }

    /// The term `op(args)`, to which no equation applies.
    #[cold]
    #[inline(never)]
    pub fn stuck(&mut self, op: u16, args: &[Ref<'_, 'h>]) -> Val<'h> {
        let mut args: SmallVec<[_; 8]> = args.iter().map(|arg| arg.dup()).collect();
        self.watch(OpId(op), &args);
        let term = self.build(OpId(op), &mut args);
        self.force(term)
    }

    /// `term` if it has the second of `sorts`, or else a retract around it.
    #[inline(always)]
    pub fn retract(&mut self, term: Val<'h>, sorts: Val<'h>) -> Val<'h> {
        // Only a halted machine gives a retract no sorts.
        let wanted = sorts.r().as_int().map(|code| split_retract_sorts(code).1);
        if wanted.is_none_or(|sort| self.has_sort(term.r(), sort.0)) {
            term
        } else {
            self.build(OpId::RETRACT, &mut [term, sorts])
        }
    }

    /// The term that `code` spells in postfix order, for later evaluation. An entry is an operator
    /// and its number of arguments, or 0 and an index into `leaves`. This keeps large and rarely
    /// built terms out of the machine code.
    #[inline(never)]
    pub fn template(&mut self, code: &[(u16, u32)], leaves: &[Ref<'_, 'h>]) -> Val<'h> {
        let mut stack: SmallVec<[Val<'h>; 16]> = SmallVec::new();
        for &(op, number) in code {
            if OpId(op) == OpId::NONE {
                stack.push(leaves[number as usize].dup());
            } else {
                let first = stack.len() - number as usize;
                let term = self.suspend(OpId(op), &mut stack[first..]);
                stack.truncate(first);
                stack.push(term);
            }
        }
        stack.pop().expect("a template spells a term")
    }

    /// Whether `term` is the literal at `index` of the signature's list.
    pub fn is_literal(&self, term: Ref<'_, 'h>, index: usize) -> bool {
        self.equals_literal(term, &self.signature.declared.literals[index])
    }
}

//! The general paths of native code: evaluating thunks, and calling an operator that is known only by number.

use smallvec::SmallVec;

use super::{Collected, Machine};
use crate::heap::{Ref, Val};
use trim_core::signature::OpId;

/// The native code of one operator. It takes a term of that operator whose strict arguments are evaluated.
pub type Entry = for<'h> fn(&mut Machine<'h>, Val<'h>) -> Val<'h>;

impl<'h> Machine<'h> {
    /// The normal form of a term that may be a thunk. A thunk is evaluated once, for all its owners.
    #[inline(always)]
    pub fn force(&mut self, term: Val<'h>) -> Val<'h> {
        if term.r().is_thunk() {
            self.force_thunk(term)
        } else {
            term
        }
    }

    fn force_thunk(&mut self, thunk: Val<'h>) -> Val<'h> {
        if !thunk.r().is_pending() {
            let value = self.peek(thunk.r()).dup();
            self.release(thunk);
            return value;
        }
        let term = self.swap_thunk(thunk.r(), Val::NONE);
        if !thunk.r().is_shared() {
            self.release(thunk);
            return self.evaluate(term);
        }
        let value = self.evaluate(term);
        let _empty = self.swap_thunk(thunk.r(), value.r().dup());
        self.release(thunk);
        value
    }

    #[inline(always)]
    fn entry(&self, op: OpId) -> Option<Entry> {
        self.setting
            .module
            .entries
            .get(op.index())
            .copied()
            .flatten()
    }

    fn evaluate(&mut self, mut term: Val<'h>) -> Val<'h> {
        let Some(op) = self.top(term.r()) else {
            return term;
        };
        if self.exhausted(op.0) {
            return Val::NONE;
        }
        let layout = self.signature.layout(op);
        match self.entry(op) {
            Some(entry) if !self.signature.op(op).assoc => {
                for place in 0..term.r().fields().len() {
                    if term.r().fields()[place].r().is_thunk() && layout.is_strict(place) {
                        let thunk = self.fields_mut(&mut term)[place].take();
                        let value = self.force_thunk(thunk);
                        self.fields_mut(&mut term)[place] = value;
                    }
                }
                entry(self, term)
            }
            _ => self.evaluate_generally(op, term),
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
        let (operator, layout) = (self.signature.op(op), self.signature.layout(op));
        if self.exhausted(op.0) {
            return Val::NONE;
        }
        let steps = &layout.steps[layout.prefix..];
        if operator.assoc && steps.contains(&0) {
            return match (self.collect(op, args), self.entry(op)) {
                (Collected::Redex(redex), Some(entry)) => entry(self, redex),
                (Collected::Redex(term) | Collected::Done(term), _) => self.force(term),
            };
        }
        if let Some(entry) = self.entry(op).filter(|_| !operator.assoc) {
            let term = match args.len() {
                0 => Val::NONE,
                len => self.cell(
                    crate::heap::cell_tag(op.0),
                    Default::default(),
                    len,
                    args.iter_mut().map(Val::take),
                ),
            };
            return entry(self, term);
        }
        for &step in steps {
            if step > 0 {
                let place = step as usize - 1;
                args[place] = self.force(args[place].take());
            } else if step == 0
                && let Some(result) = self.shortcut(op, args)
            {
                return self.force(result);
            }
        }
        let term = self.build(op, args);
        self.force(term)
    }

    /// The term `op(args)`, to which no equation applies.
    #[cold]
    #[inline(never)]
    pub fn stuck(&mut self, op: u16, args: &[Ref<'_, 'h>]) -> Val<'h> {
        let term = self.build(
            OpId(op),
            &mut args
                .iter()
                .map(|arg| arg.dup())
                .collect::<SmallVec<[_; 8]>>(),
        );
        self.force(term)
    }

    /// `term` if it has sort `to`, else a retract around it.
    #[inline(always)]
    pub fn retract(&mut self, term: Val<'h>, sorts: Val<'h>) -> Val<'h> {
        if self.has_sort(term.r(), sorts.r().as_int().unwrap_or(0) as u16) {
            term
        } else {
            self.build(OpId::RETRACT, &mut [term, sorts])
        }
    }

    /// The term that `code` spells in postfix order, for later evaluation. An entry is an operator and its number of
    /// arguments, or 0 and an index into `leaves`. This keeps large and rarely built terms out of the machine code.
    #[inline(never)]
    pub fn template(&mut self, code: &[(u16, u32)], leaves: &[Ref<'_, 'h>]) -> Val<'h> {
        let mut stack: SmallVec<[Val<'h>; 16]> = SmallVec::new();
        for &(op, number) in code {
            let base = stack.len() - if op == 0 { 0 } else { number as usize };
            let term = if op == 0 {
                leaves[number as usize].dup()
            } else {
                self.suspend(OpId(op), &mut stack[base..])
            };
            stack.truncate(base);
            stack.push(term);
        }
        stack.pop().unwrap_or(Val::NONE)
    }

    /// Whether `term` is the literal at `index` of the signature's list.
    pub fn is_literal(&self, term: Ref<'_, 'h>, index: usize) -> bool {
        self.equals_literal(term, &self.signature.declared.literals[index])
    }
}

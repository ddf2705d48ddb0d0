//! The eval, operand and work stacks, and everything that moves between them without an equation.
//!
//! The eval stack holds a term in postfix order, next symbol on top. So a redex is never built: its operator is on
//! the eval stack and its evaluated arguments are on the operand stack.

use smallvec::SmallVec;

use crate::heap::Val;
use crate::machine::{Collected, Machine};
use trim_core::signature::OpId;

pub(super) enum Item<'h> {
    /// A term to evaluate, unless it is in normal form.
    Value(Val<'h>),
    /// A term to pass on as it is.
    Lazy(Val<'h>),
    /// An operator for the top `count` operands, at `step` of its strategy after the strict arguments.
    Apply { op: OpId, step: u16, count: u32 },
    /// Moves the top operand this far down, in place of the thunk that it was.
    Store(usize),
    /// Makes a thunk stand for the top operand.
    Update(Val<'h>),
    /// Remembers the top operand under a key.
    Remember(Val<'h>),
}

#[derive(Default)]
pub(super) struct Stacks<'h> {
    pub eval: Vec<Item<'h>>,
    pub operands: Vec<Val<'h>>,
    /// The term that `GET` and `BUILD` are putting together, in postfix order.
    pub work: Vec<Item<'h>>,
    /// Where the eval stack of the current frame begins.
    pub base: usize,
}

impl<'h> Stacks<'h> {
    pub(super) fn top(&self) -> Option<&Item<'h>> {
        self.eval[self.base..].last()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.eval[..]) + size_of_val(&self.operands[..]) + size_of_val(&self.work[..])
    }

    /// The operator on top of the eval stack and its operands.
    #[inline]
    pub(super) fn redex(&self) -> Option<(OpId, &[Val<'h>])> {
        let &Item::Apply { op, count, .. } = self.top()? else {
            return None;
        };
        Some((
            op,
            self.operands
                .get(self.operands.len().checked_sub(count as usize)?..)?,
        ))
    }

    /// Takes the last term of the work stack, unevaluated.
    pub(super) fn suspend_last(&mut self, machine: &mut Machine<'h>) -> Option<Val<'h>> {
        let start = self.start_of_term(self.work.len())?;
        let mut built: SmallVec<[Val<'h>; 8]> = SmallVec::new();
        for item in self.work.drain(start..) {
            match item {
                Item::Apply { op, count, .. } => {
                    let base = built.len() - count as usize;
                    let term = machine.suspend(op, &mut built[base..]);
                    built.truncate(base);
                    built.push(term);
                }
                Item::Value(term) | Item::Lazy(term) => built.push(term),
                _ => return None,
            }
        }
        built.pop()
    }

    /// Where the term that ends before `end` begins on the work stack.
    fn start_of_term(&self, mut end: usize) -> Option<usize> {
        let mut missing = 1;
        while missing > 0 {
            end = end.checked_sub(1)?;
            missing += if let Item::Apply { count, .. } = self.work[end] {
                count as usize
            } else {
                0
            };
            missing -= 1;
        }
        Some(end)
    }

    /// `BUILD`. The arguments that the operator does not evaluate first are suspended.
    #[inline]
    pub(super) fn build(
        &mut self,
        machine: &mut Machine<'h>,
        op: OpId,
        count: usize,
    ) -> Option<()> {
        let layout = machine.signature.layout(op);
        if !layout.eager {
            let mut later: Vec<Item<'h>> = Vec::new();
            for place in (0..count).rev() {
                if layout.is_strict(place) {
                    let start = self.start_of_term(self.work.len())?;
                    later.extend(self.work.drain(start..).rev());
                } else {
                    later.push(Item::Lazy(self.suspend_last(machine)?));
                }
            }
            self.work.extend(later.into_iter().rev());
        }
        self.work.push(Item::Apply {
            op,
            step: 0,
            count: count as u32,
        });
        Some(())
    }

    /// `LOAD`.
    #[inline]
    pub(super) fn load(&mut self) {
        while let Some(item) = self.work.pop() {
            self.eval.push(item);
        }
    }

    /// Works until the eval stack has a redex on top, or only a normal form, or nothing. Returns whether it is the
    /// normal form. Fails if a listing has left operands missing.
    #[inline]
    pub(super) fn settle(&mut self, machine: &mut Machine<'h>) -> Option<bool> {
        while self.eval.len() > self.base {
            match self.eval.pop()? {
                Item::Value(term) if term.r().is_thunk() => self.expand(machine, term),
                Item::Value(term) if self.eval.len() == self.base => {
                    self.eval.push(Item::Value(term));
                    return Some(true);
                }
                Item::Value(term) | Item::Lazy(term) => self.operands.push(term),
                Item::Apply { op, step, count } => {
                    if self.proceed(machine, op, step.into(), count as usize)? {
                        break;
                    }
                }
                Item::Store(depth) => {
                    let value = self.operands.pop()?;
                    let index = self.operands.len().checked_sub(depth)?;
                    self.operands[index] = value;
                }
                Item::Update(thunk) => {
                    let _empty = machine.swap_thunk(thunk.r(), self.operands.last()?.r().dup());
                    machine.release(thunk);
                }
                Item::Remember(key) => {
                    let value = self.operands.pop()?;
                    self.operands.push(machine.remember(key, value));
                }
            }
        }
        Some(false)
    }

    fn expand(&mut self, machine: &mut Machine<'h>, thunk: Val<'h>) {
        if !thunk.r().is_pending() {
            self.eval.push(Item::Value(machine.peek(thunk.r()).dup()));
            return machine.release(thunk);
        }
        let term = machine.swap_thunk(thunk.r(), Val::NONE);
        if thunk.r().is_shared() {
            self.eval.push(Item::Update(thunk))
        } else {
            machine.release(thunk)
        }
        let Some(op) = machine.top(term.r()) else {
            return self.eval.push(Item::Value(term));
        };
        let (count, layout) = (machine.spill_arguments(term), machine.signature.layout(op));
        self.eval.push(Item::Apply {
            op,
            step: 0,
            count: count as u32,
        });
        let args = machine
            .scratch
            .drain(machine.scratch.len() - count..)
            .enumerate()
            .rev();
        self.eval.extend(args.map(|(place, arg)| {
            if layout.is_strict(place) {
                Item::Value(arg)
            } else {
                Item::Lazy(arg)
            }
        }));
    }

    /// Goes through the strategy of `op` from `step` on. Returns whether it stopped to try the equations.
    #[inline]
    fn proceed(
        &mut self,
        machine: &mut Machine<'h>,
        op: OpId,
        step: usize,
        mut count: usize,
    ) -> Option<bool> {
        let (operator, layout) = (machine.signature.op(op), machine.signature.layout(op));
        let base = self.operands.len().checked_sub(count)?;
        if operator.memo && step == 0 {
            let args: SmallVec<[_; 4]> = self.operands[base..].iter().map(Val::r).collect();
            let known = machine.recall(op, &args);
            drop(args);
            match known {
                Ok(value) => return Some(self.replace(machine, base, value)),
                Err(key) => self.eval.push(Item::Remember(key)),
            }
        }
        for (step, &action) in (0..).zip(&layout.steps[layout.prefix..]).skip(step) {
            if action > 0 && self.operands[base + action as usize - 1].r().is_thunk() {
                let place = action as usize - 1;
                let resume = Item::Apply {
                    op,
                    step: step + 1,
                    count: count as u32,
                };
                self.eval.extend([
                    resume,
                    Item::Store(count - place),
                    Item::Value(self.operands[base + place].take()),
                ]);
                return Some(false);
            } else if action != 0 {
                continue;
            }
            if operator.assoc {
                match machine.collect(op, &mut self.operands[base..]) {
                    Collected::Done(term) => return Some(self.replace(machine, base, term)),
                    Collected::Redex(term) => {
                        self.operands.truncate(base);
                        self.operands.push(term);
                        count = 1;
                    }
                }
            } else if (operator.has_axioms()
                || operator.builtin.is_some()
                || operator.hook.is_some())
                && let Some(term) = machine.shortcut(op, &mut self.operands[base..])
            {
                return Some(self.replace(machine, base, term));
            }
            if operator.defined {
                self.eval.push(Item::Apply {
                    op,
                    step,
                    count: count as u32,
                });
                return Some(true);
            }
        }
        let term = machine.build(op, &mut self.operands[base..]);
        self.operands.truncate(base);
        if term.r().is_thunk() {
            self.eval.push(Item::Value(term))
        } else {
            self.operands.push(term)
        }
        Some(false)
    }

    fn replace(&mut self, machine: &mut Machine<'h>, base: usize, result: Val<'h>) -> bool {
        self.drop_operands(machine, base);
        self.eval.push(Item::Value(result));
        false
    }

    #[inline]
    pub(super) fn drop_operands(&mut self, machine: &mut Machine<'h>, base: usize) {
        while self.operands.len() > base
            && let Some(operand) = self.operands.pop()
        {
            machine.release(operand);
        }
    }

    /// `SAVEOP`: a normal form becomes an operand, and a redex that no equation matched moves on in its strategy.
    pub(super) fn save(&mut self) -> Option<()> {
        match self.eval[self.base..].last_mut()? {
            Item::Apply { step, .. } => *step = step.checked_add(1)?,
            Item::Value(term) => {
                self.operands.push(term.take());
                self.eval.pop();
            }
            _ => return None,
        }
        Some(())
    }
}

//! The eval and operand stacks, and everything that moves between them without an equation.
//!
//! The eval stack holds a term in postfix order, next symbol on top. So a redex is never built: its
//! operator is on the eval stack and its evaluated arguments are on the operand stack.

use smallvec::SmallVec;
use trim_core::signature::{Action, OpId, Progress};

use super::fault::{Executed, Fault};
use super::work::{Token, WorkStack};
use crate::heap::{Ref, Val};
use crate::machine::{Collected, Machine};

/// An operator for the top `count` operands, and how far it has come in its schedule.
#[derive(Clone, Copy)]
struct Application {
    op: OpId,
    progress: Progress,
    count: u32,
}

impl Application {
    /// The application whose strict arguments are, or will by then be, evaluated.
    fn new(machine: &Machine<'_>, op: OpId, count: usize) -> Self {
        let progress = machine
            .signature
            .layout(op)
            .schedule()
            .after_strict_arguments();
        Self {
            op,
            progress,
            count: count as u32,
        }
    }
}

/// An entry of the eval stack.
enum Entry<'h> {
    /// A term to evaluate, unless it is in normal form.
    Value(Val<'h>),
    /// A term to pass on as it is.
    Lazy(Val<'h>),
    Apply(Application),
    /// Moves the top operand this far down, in place of the thunk that it was.
    Replace {
        depth: usize,
    },
    /// Makes a thunk stand for the top operand.
    Update {
        thunk: Val<'h>,
    },
    /// Remembers the top operand, as the result of a `memo` operator.
    Remember {
        key: Val<'h>,
    },
}

/// What is on top of the eval stack when only an instruction can take things further.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Top {
    Redex,
    NormalForm,
    Nothing,
}

/// The operator on top of the eval stack, and its operands. An associative one has its whole term.
pub(super) struct Redex<'s, 'h> {
    pub op: OpId,
    pub operands: &'s [Val<'h>],
}

/// The heights of the stacks at a `PUSHFRAME`.
struct Frame {
    eval: usize,
    operands: usize,
}

#[derive(Default)]
pub(super) struct Stacks<'h> {
    eval: Vec<Entry<'h>>,
    operands: Vec<Val<'h>>,
    frames: Vec<Frame>,
}

impl<'h> Stacks<'h> {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.eval[..])
            + size_of_val(&self.operands[..])
            + size_of_val(&self.frames[..])
    }

    /// Whether the current frame has nothing left to evaluate.
    pub(super) fn is_done(&self) -> bool {
        self.eval.len() == self.frames.last().map_or(0, |frame| frame.eval)
    }

    fn pop_entry(&mut self) -> Option<Entry<'h>> {
        if self.is_done() {
            None
        } else {
            self.eval.pop()
        }
    }

    pub(super) fn push_value(&mut self, term: Val<'h>) {
        self.eval.push(Entry::Value(term));
    }

    pub(super) fn top_operand(&self) -> Option<Ref<'_, 'h>> {
        self.operands.last().map(Val::r)
    }

    pub(super) fn top_operands(&self) -> Executed<&[Val<'h>; 2]> {
        self.operands.last_chunk().ok_or(Fault::NoOperand)
    }

    pub(super) fn pop_operand(&mut self) -> Executed<Val<'h>> {
        self.operands.pop().ok_or(Fault::NoOperand)
    }

    /// Where the top `count` operands begin.
    fn first_of(&self, count: usize) -> Executed<usize> {
        self.operands
            .len()
            .checked_sub(count)
            .ok_or(Fault::NoOperand)
    }

    fn release_operands_from(&mut self, machine: &mut Machine<'h>, first: usize) {
        for operand in self.operands.drain(first.min(self.operands.len())..) {
            machine.release(operand);
        }
    }

    pub(super) fn redex(&self) -> Option<Redex<'_, 'h>> {
        match self.eval.last() {
            Some(&Entry::Apply(Application { op, count, .. })) if !self.is_done() => {
                let first = self.first_of(count as usize).ok()?;
                Some(Redex {
                    op,
                    operands: &self.operands[first..],
                })
            }
            _ => None,
        }
    }

    /// `KILLOP`.
    pub(super) fn remove_redex(&mut self, machine: &mut Machine<'h>) -> Executed {
        let count = self.redex().ok_or(Fault::NoRedex)?.operands.len();
        self.eval.pop();
        self.release_operands_from(machine, self.operands.len() - count);
        Ok(())
    }

    /// `LOAD`.
    pub(super) fn load(&mut self, machine: &Machine<'h>, work: &mut WorkStack<'h>) {
        while let Some(token) = work.pop() {
            self.eval.push(match token {
                Token::Value(term) => Entry::Value(term),
                Token::Lazy(term) => Entry::Lazy(term),
                Token::Apply { op, count } => Entry::Apply(Application::new(machine, op, count)),
            });
        }
    }

    /// `SAVEOP`: a normal form becomes an operand, and a redex that no equation matched moves on in
    /// its schedule.
    pub(super) fn save(&mut self, machine: &Machine<'h>) -> Executed {
        match self.pop_entry() {
            Some(Entry::Value(term)) => self.operands.push(term),
            Some(Entry::Apply(mut application)) => {
                let schedule = machine.signature.layout(application.op).schedule();
                schedule.next(&mut application.progress, |_| false);
                self.eval.push(Entry::Apply(application));
            }
            _ => return Err(Fault::NothingToSave),
        }
        Ok(())
    }

    /// `PUSHFRAME`.
    pub(super) fn push_frame(&mut self) {
        self.frames.push(Frame {
            eval: self.eval.len(),
            operands: self.operands.len(),
        });
    }

    /// `POPFRAME`.
    pub(super) fn pop_frame(&mut self, machine: &mut Machine<'h>) -> Executed {
        if !self.is_done() {
            return Err(Fault::FrameInUse);
        }
        let frame = self.frames.pop().ok_or(Fault::NoFrame)?;
        self.release_operands_from(machine, frame.operands);
        Ok(())
    }

    /// Does all that needs no equation.
    pub(super) fn settle(&mut self, machine: &mut Machine<'h>) -> Executed<Top> {
        while let Some(entry) = self.pop_entry() {
            match entry {
                Entry::Value(term) if term.r().is_thunk() => self.unfold(machine, term),
                Entry::Value(term) if self.is_done() => {
                    self.push_value(term);
                    return Ok(Top::NormalForm);
                }
                Entry::Value(term) | Entry::Lazy(term) => self.operands.push(term),
                Entry::Apply(application) => {
                    if let Some(redex) = self.proceed(machine, application)? {
                        self.eval.push(Entry::Apply(redex));
                        return Ok(Top::Redex);
                    }
                }
                Entry::Replace { depth } => {
                    let value = self.pop_operand()?;
                    let index = self.first_of(depth)?;
                    self.operands[index] = value;
                }
                Entry::Update { thunk } => {
                    let value = self.top_operand().ok_or(Fault::NoOperand)?.dup();
                    let _empty = machine.swap_thunk(thunk.r(), value);
                    machine.release(thunk);
                }
                Entry::Remember { key } => {
                    let value = self.pop_operand()?;
                    self.operands.push(machine.remember(key, value));
                }
            }
        }
        Ok(Top::Nothing)
    }

    /// Puts what a thunk stands for on the eval stack.
    fn unfold(&mut self, machine: &mut Machine<'h>, thunk: Val<'h>) {
        if !thunk.r().is_pending() {
            self.push_value(machine.peek(thunk.r()).dup());
            machine.release(thunk);
            return;
        }
        let is_kept = machine.offers.keeps_thunks;
        let term = if is_kept {
            machine.peek(thunk.r()).dup()
        } else {
            machine.swap_thunk(thunk.r(), Val::NONE)
        };
        if thunk.r().is_shared() && !is_kept {
            self.eval.push(Entry::Update { thunk });
        } else {
            machine.release(thunk);
        }
        let Some(op) = machine.top(term.r()) else {
            self.push_value(term);
            return;
        };
        let layout = machine.signature.layout(op);
        let count = machine.spill_arguments(term);
        self.eval
            .push(Entry::Apply(Application::new(machine, op, count)));
        let first = machine.scratch.len() - count;
        for (place, arg) in machine.scratch.drain(first..).enumerate().rev() {
            self.eval.push(if layout.is_strict(place) {
                Entry::Value(arg)
            } else {
                Entry::Lazy(arg)
            });
        }
    }

    /// Takes an application on through its schedule. Returns it if its equations are to be tried
    /// now; otherwise what comes of it is on the stacks.
    fn proceed(
        &mut self,
        machine: &mut Machine<'h>,
        mut application: Application,
    ) -> Executed<Option<Application>> {
        let op = application.op;
        let operator = machine.signature.op(op);
        let schedule = machine.signature.layout(op).schedule();
        let first = self.first_of(application.count as usize)?;
        if operator.memo
            && application.progress == schedule.after_strict_arguments()
            && let Some(known) = self.recall(machine, op, first)
        {
            self.replace_operands(machine, first, known);
            return Ok(None);
        }
        loop {
            let progress = application.progress;
            let is_unevaluated = |place: usize| self.operands[first + place].r().is_thunk();
            match schedule.next(&mut application.progress, is_unevaluated) {
                Some(Action::Evaluate(place)) => {
                    let thunk = self.operands[first + place].take();
                    let depth = application.count as usize - place;
                    self.eval.extend([
                        Entry::Apply(application),
                        Entry::Replace { depth },
                        Entry::Value(thunk),
                    ]);
                    return Ok(None);
                }
                Some(Action::Rewrite) => {
                    if let Some(result) = self.compute(machine, op, first) {
                        self.replace_operands(machine, first, result);
                        return Ok(None);
                    }
                    application.count = (self.operands.len() - first) as u32;
                    if operator.defined {
                        return Ok(Some(Application {
                            progress,
                            ..application
                        }));
                    }
                }
                None => {
                    self.build(machine, op, first);
                    return Ok(None);
                }
            }
        }
    }

    /// The remembered result of a `memo` operator. If there is none, it will be remembered.
    fn recall(&mut self, machine: &mut Machine<'h>, op: OpId, first: usize) -> Option<Val<'h>> {
        let args: SmallVec<[_; 4]> = self.operands[first..].iter().map(Val::r).collect();
        match machine.recall(op, &args) {
            Ok(known) => Some(known),
            Err(key) => {
                self.eval.push(Entry::Remember { key });
                None
            }
        }
    }

    /// The result that axioms, a built-in or a hook give. If there is none, the operands are left
    /// as the equations expect them: in order, and as one term if `op` is associative.
    fn compute(&mut self, machine: &mut Machine<'h>, op: OpId, first: usize) -> Option<Val<'h>> {
        let operator = machine.signature.op(op);
        if operator.assoc {
            let collected = machine.collect(op, &mut self.operands[first..]);
            self.release_operands_from(machine, first);
            match collected {
                Collected::Done(result) => return Some(result),
                Collected::Redex(term) => self.operands.push(term),
            }
        } else if operator.has_axioms() || operator.builtin.is_some() || operator.hook.is_some() {
            return machine.shortcut(op, &mut self.operands[first..]);
        }
        None
    }

    fn replace_operands(&mut self, machine: &mut Machine<'h>, first: usize, result: Val<'h>) {
        self.release_operands_from(machine, first);
        self.push_value(result);
    }

    /// Makes a term of an application whose schedule has ended.
    fn build(&mut self, machine: &mut Machine<'h>, op: OpId, first: usize) {
        let term = machine.build(op, &mut self.operands[first..]);
        self.operands.truncate(first);
        // Dropping an identity may leave a lazy argument, which is lazy no longer.
        if term.r().is_thunk() {
            self.push_value(term);
        } else {
            self.operands.push(term);
        }
    }
}

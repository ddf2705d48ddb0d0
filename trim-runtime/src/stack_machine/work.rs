//! The work stack, on which `GET` and `BUILD` put a right side or a condition together.

use smallvec::SmallVec;
use trim_core::signature::OpId;

use super::fault::{Executed, Fault};
use crate::heap::Val;
use crate::machine::Machine;

/// A symbol of a term in postfix order.
pub(super) enum Token<'h> {
    /// A term to evaluate, unless it is in normal form.
    Value(Val<'h>),
    /// A term to pass on as it is.
    Lazy(Val<'h>),
    /// An operator for the `count` terms before it.
    Apply { op: OpId, count: usize },
}

#[derive(Default)]
pub(super) struct WorkStack<'h>(Vec<Token<'h>>);

impl<'h> WorkStack<'h> {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    pub(super) fn push(&mut self, term: Val<'h>) {
        self.0.push(Token::Value(term));
    }

    pub(super) fn pop(&mut self) -> Option<Token<'h>> {
        self.0.pop()
    }

    /// `BUILD`. The arguments that the operator does not evaluate first are suspended.
    pub(super) fn build(&mut self, machine: &mut Machine<'h>, op: OpId, count: usize) -> Executed {
        let layout = machine.signature.layout(op);
        if !layout.eager {
            let mut backwards = Vec::new();
            for place in (0..count).rev() {
                if layout.is_strict(place) {
                    let start = self.start_of_last_term()?;
                    backwards.extend(self.0.drain(start..).rev());
                } else {
                    backwards.push(Token::Lazy(self.suspend_last_term(machine)?));
                }
            }
            self.0.extend(backwards.into_iter().rev());
        }
        self.0.push(Token::Apply { op, count });
        Ok(())
    }

    /// Takes the last term off the stack, and builds it unevaluated.
    pub(super) fn suspend_last_term(&mut self, machine: &mut Machine<'h>) -> Executed<Val<'h>> {
        let start = self.start_of_last_term()?;
        let mut built: SmallVec<[Val<'h>; 8]> = SmallVec::new();
        for token in self.0.drain(start..) {
            match token {
                Token::Value(term) | Token::Lazy(term) => built.push(term),
                Token::Apply { op, count } => {
                    let first = built.len() - count;
                    let term = machine.suspend(op, &mut built[first..]);
                    built.truncate(first);
                    built.push(term);
                }
            }
        }
        Ok(built.pop().expect("the tokens spell one term"))
    }

    fn start_of_last_term(&self) -> Executed<usize> {
        let mut missing = 1;
        for (position, token) in self.0.iter().enumerate().rev() {
            if let Token::Apply { count, .. } = token {
                missing += count;
            }
            missing -= 1;
            if missing == 0 {
                return Ok(position);
            }
        }
        Err(Fault::NothingBuilt)
    }
}

//! Questions about a state, as a closure or as a term.

use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rustc_hash::FxHashSet;
use trim_core::error::{Error, ErrorKind, panic_message};
use trim_core::literal::Literal;
use trim_core::signature::{Signature, SortId};
use trim_core::term::{FromTerm, Input, Node, Piece, Term, excerpt, flatten};

use super::into_term;
use crate::heap::{Ref, Val};
use crate::machine::Machine;
use crate::rewriting::search::Goal;

/// Something that is true or false of each state.
///
/// It is either a closure that takes a reference to a [`Term`], or to any type that states convert
/// to, or a term with one variable for the state, such as `"safe(S:State)"`. The term is quicker,
/// since no state has to be copied out for it. `Kind` only tells the two apart.
pub trait Predicate<'a, Kind> {
    #[doc(hidden)]
    fn into_test(self, signature: &Signature, max_bytes: usize) -> Result<Test<'a>, Error>;
}

/// A predicate that is ready for use.
pub struct Test<'a>(Box<dyn Evaluate + 'a>);

trait Evaluate: Send + Sync {
    fn evaluate<'h>(&self, machine: &mut Machine<'h>, state: Ref<'_, 'h>) -> Result<bool, Error>;
}

/// The states of which a test gives the wanted answer.
pub(super) struct Wanted<'a> {
    pub test: Test<'a>,
    pub answer: bool,
}

impl Goal for Wanted<'_> {
    fn is_met<'h>(&self, machine: &mut Machine<'h>, state: Ref<'_, 'h>) -> bool {
        let answer = self.test.0.evaluate(machine, state);
        answer.map_err(|error| machine.halt(error)) == Ok(self.answer)
    }
}

struct Closure<F, T>(F, PhantomData<fn(&T)>);

impl<'a, T, F> Predicate<'a, fn(&T)> for F
where
    T: FromTerm + 'a,
    F: Fn(&T) -> bool + Send + Sync + 'a,
{
    fn into_test(self, _: &Signature, _: usize) -> Result<Test<'a>, Error> {
        Ok(Test(Box::new(Closure(self, PhantomData))))
    }
}

impl<T: FromTerm, F: Fn(&T) -> bool + Send + Sync> Evaluate for Closure<F, T> {
    fn evaluate<'h>(&self, machine: &mut Machine<'h>, state: Ref<'_, 'h>) -> Result<bool, Error> {
        let state = into_term(machine, state.dup())?;
        let value = state.convert()?;
        let answer = catch_unwind(AssertUnwindSafe(|| (self.0)(&value)));
        answer.map_err(|panic| panicked(&state, panic_message(&*panic)))
    }
}

fn panicked(state: &Term, cause: &str) -> Error {
    let message = format!("the predicate panicked on `{}`: {cause}", state.excerpt());
    Error::new(ErrorKind::Hook, message)
}

/// A term with one variable.
struct TermPredicate {
    pieces: Vec<Piece>,
    sort: SortId,
}

impl<'a, I: Input> Predicate<'a, Term> for I {
    fn into_test(self, signature: &Signature, max_bytes: usize) -> Result<Test<'a>, Error> {
        let predicate = TermPredicate::new(signature, &self.to_node(signature, max_bytes)?)?;
        Ok(Test(Box::new(predicate)))
    }
}

impl TermPredicate {
    fn new(signature: &Signature, term: &Node) -> Result<Self, Error> {
        let mut pieces = Vec::new();
        let mut variables = FxHashSet::default();
        flatten(term, |piece| {
            if let Piece::Leaf(Node::Literal(Literal::Variable(variable))) = &piece {
                variables.insert(variable.clone());
            }
            pieces.push(piece);
        });
        let [variable] = &Vec::from_iter(&variables)[..] else {
            return Err(Error::invalid(format!(
                "a predicate has one variable, which stands for the state, but `{}` has {}",
                excerpt(signature, term),
                variables.len()
            )));
        };
        let sort = variable.sort;
        Ok(Self { pieces, sort })
    }

    fn instance<'h>(&self, machine: &mut Machine<'h>, state: Ref<'_, 'h>) -> Val<'h> {
        let (mut stack, mut kept): (Vec<Val<'h>>, Vec<Val<'h>>) = Default::default();
        for piece in &self.pieces {
            let term = match piece {
                Piece::Leaf(Node::Literal(Literal::Variable(_))) => state.dup(),
                Piece::Leaf(leaf) => machine.import(leaf),
                &Piece::Apply(op, len) => {
                    let first = stack.len() - len;
                    let term = machine.suspend(op, &mut stack[first..]);
                    stack.truncate(first);
                    term
                }
                &Piece::Recall(index) => kept[index].r().dup(),
                Piece::Keep => {
                    kept.extend(stack.last().map(|last| last.r().dup()));
                    continue;
                }
            };
            stack.push(term);
        }
        for term in kept {
            machine.release(term);
        }
        stack.pop().expect("the pieces make one term")
    }
}

impl Evaluate for TermPredicate {
    fn evaluate<'h>(&self, machine: &mut Machine<'h>, state: Ref<'_, 'h>) -> Result<bool, Error> {
        let complaint = if machine.has_sort(state, self.sort.0) {
            let instance = self.instance(machine, state);
            let answer = machine.force(instance);
            if let Some(truth) = answer.r().as_bool() {
                return Ok(truth);
            }
            format!("gives `{}`", into_term(machine, answer)?.excerpt())
        } else {
            format!(
                "takes only the sort {}",
                machine.signature.sort_name(self.sort)
            )
        };
        let state = into_term(machine, state.dup())?.excerpt();
        let message =
            format!("the predicate is neither true nor false of `{state}`: it {complaint}");
        Err(Error::new(ErrorKind::Conversion, message))
    }
}

//! Leaving one built-in operation to the engine, so that direct code needs no second version of it.

use trim_core::signature::OpId;
use trim_core::term::{FromTerm, Node, Term};

use super::hook::Source;
use super::{Attempt, GiveUp, Tried};
use crate::reduction::job::{Job, Subject};

impl Attempt<'_> {
    /// A value as a term.
    #[inline]
    pub fn node(&self, value: &(impl Source + ?Sized)) -> Tried<Node> {
        value.node(&self.module.home).ok_or(GiveUp)
    }

    /// A term as a value.
    #[inline(always)]
    pub(super) fn value<T: FromTerm>(&self, node: Node) -> Tried<T> {
        T::from_term(&Term::from_node(self.module.home.clone(), node)).ok_or(GiveUp)
    }

    /// The value of the operator with this number.
    pub fn compute<T: FromTerm>(
        &mut self,
        op: u16,
        args: impl IntoIterator<Item = Node>,
    ) -> Tried<T> {
        let term = Node::apply(&self.module.home, OpId(op), args.into_iter().collect());
        let ended = Job::new(self.module, self.options)
            .run(Subject::Node(&term), |machine, outcome| {
                (machine.export_limited(outcome.term.r()), outcome.rewrites)
            });
        let Ok((Ok(result), rewrites)) = ended else {
            return Err(GiveUp);
        };
        self.spend(rewrites as usize)?;
        self.value(result)
    }
}

//! The part of a term that `apply` works on.

use trim_core::signature::{OpId, Signature};
use trim_core::term::{Args, Node};

use super::{application, subterm_count};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::Selector;

/// An application from which some arguments have been taken.
struct Context {
    op: OpId,
    others: Args,
    /// Where the first of them stood.
    place: usize,
}

/// A part, and the way back to the whole.
pub(super) struct Selection<'a> {
    signature: &'a Signature,
    part: Node,
    /// The outermost comes first.
    contexts: Vec<Context>,
}

impl<'a> Selection<'a> {
    pub(super) fn new(
        signature: &'a Signature,
        term: &Node,
        selectors: &[Selector],
        span: Span,
    ) -> Checked<Self> {
        let mut steps: Vec<&[usize]> = Vec::new();
        for selector in selectors {
            match selector {
                Selector::Path(path) => steps.extend(path.chunks(1)),
                Selector::Items(places) => steps.push(places),
            }
        }
        let mut selection = Self {
            signature,
            part: term.clone(),
            contexts: Vec::new(),
        };
        for places in steps {
            match selection.part.unfold(signature) {
                Some((op, args)) if selection.is_part(op, &args, places) => {
                    selection.enter(op, args, places);
                }
                _ => return Diagnostic::error(span, "the term has no such part").fail(),
            }
        }
        Ok(selection)
    }

    /// Whether the arguments at `places` make a term: one does, or several that the axioms can
    /// bring together.
    fn is_part(&self, op: OpId, args: &[Node], places: &[usize]) -> bool {
        let operator = self.signature.op(op);
        let can_meet = |pair: &[usize]| {
            operator.assoc && (pair[0] + 1 == pair[1] || operator.comm && pair[0] < pair[1])
        };
        places
            .last()
            .is_some_and(|&last| last < subterm_count(op, args))
            && places.windows(2).all(can_meet)
    }

    fn enter(&mut self, op: OpId, args: Args, places: &[usize]) {
        let mut chosen = Args::new();
        let mut others = Args::new();
        for (place, arg) in args.into_iter().enumerate() {
            if places.binary_search(&place).is_ok() {
                chosen.push(arg);
            } else {
                others.push(arg);
            }
        }
        self.part = match chosen.len() {
            1 => chosen.remove(0),
            _ => Node::apply(self.signature, op, chosen),
        };
        self.contexts.push(Context {
            op,
            others,
            place: places[0],
        });
    }

    pub(super) fn part(&self) -> &Node {
        &self.part
    }

    /// The whole term, with `part` in place of the selected one.
    pub(super) fn replace(self, mut part: Node) -> Node {
        for mut context in self.contexts.into_iter().rev() {
            context.others.insert(context.place, part);
            part = application(self.signature, context.op, context.others);
        }
        part
    }
}

//! Looking at terms in the heap: their top and their arguments.

use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature, SortId};
use trim_core::term::{Head, Node, View};

use super::Store;
use crate::heap::{Marks, Ref, constant_tag, int_word, tower_word};
use crate::rope::{self, Items};

/// A term in the heap, as a [`View`]. It sees through thunks.
#[derive(Clone, Copy)]
pub struct Seen<'a, 'h> {
    store: &'a Store<'h>,
    term: Ref<'a, 'h>,
}

impl Seen<'_, '_> {
    /// The sort that has been found with memberships, if one has.
    #[inline]
    pub(super) fn true_sort(self) -> Option<SortId> {
        let is_known =
            self.store.signature.has_memberships() && self.store.has_noted_sort(self.term);
        is_known.then(|| self.store.known_sort(self.term))
    }
}

/// The arguments of a term that is [`Seen`].
struct Arguments<'a, 'h> {
    parent: Seen<'a, 'h>,
    places: std::ops::Range<usize>,
    /// For a collection whose fields are not just its items. Boxed, since deep terms keep one of
    /// these iterators for each level.
    items: Option<Box<Items<'a, 'h>>>,
}

impl<'a, 'h> Iterator for Arguments<'a, 'h> {
    type Item = Seen<'a, 'h>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let place = self.places.next()?;
        let term = match &mut self.items {
            Some(items) => items.next()?,
            None => Store::argument(self.parent.term, place),
        };
        Some(self.parent.store.see(term))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.places.size_hint()
    }
}

impl ExactSizeIterator for Arguments<'_, '_> {}

impl View for Seen<'_, '_> {
    #[inline(always)]
    fn head(self) -> Head {
        let term = self.term;
        match self.store.top(term) {
            Some(op) if term.is_cell() => Head::Op(op, rope::total(term)),
            Some(op) if term.is_packed() => Head::Op(op, 1),
            Some(op) if term.payload() == 0 => Head::Op(op, 0),
            Some(step) => Head::Tower(step, term.payload()),
            // A halted reduction leaves no term.
            None => (self.store.literal_of(term)).map_or(Head::Op(OpId::NONE, 0), Head::Literal),
        }
    }

    #[inline(always)]
    fn arg(self, index: usize) -> Self {
        let term = self.term;
        self.store.see(if term.has_mark(Marks::LAYOUT) {
            rope::item_at(term, index)
        } else {
            Store::argument(term, index)
        })
    }

    #[inline(always)]
    fn args(self, len: usize) -> impl ExactSizeIterator<Item = Self> {
        let term = self.term;
        let is_nested = term.has_mark(Marks::LAYOUT);
        Arguments {
            parent: self,
            places: 0..len,
            items: is_nested.then(|| Box::new(Items::new(term.op(), term))),
        }
    }

    fn sort(self, _: &Signature) -> SortId {
        self.store.known_sort(self.term)
    }

    #[inline]
    fn shared_address(self) -> Option<usize> {
        self.term.is_shared().then(|| self.term.payload() as usize)
    }
}

impl<'h> Store<'h> {
    /// A term as a [`View`].
    #[inline(always)]
    pub fn see<'a>(&'a self, term: Ref<'a, 'h>) -> Seen<'a, 'h> {
        Seen {
            store: self,
            term: self.peek(term),
        }
    }

    /// The top operator of a term that is not a literal or a thunk.
    #[inline]
    pub(crate) fn top(&self, term: Ref<'_, 'h>) -> Option<OpId> {
        match term.op() {
            op if term.as_int().is_some() || op < OpId::RETRACT => None,
            op if term.is_cell() || term.payload() == 0 || term.is_packed() => Some(op),
            base => self.signature.layout(base).tower_step,
        }
    }

    /// Argument `index` of a term whose top is not associative, however it is stored.
    #[inline]
    pub(crate) fn argument<'a>(term: Ref<'a, 'h>, index: usize) -> Ref<'a, 'h> {
        if term.is_cell() {
            term.fields()[index].r()
        } else if term.is_packed() {
            term.number()
        } else {
            Ref::immediate(term.lowered(1))
        }
    }

    /// Whether `term` is the identity of `op`.
    #[inline]
    pub(crate) fn is_identity(&self, op: OpId, term: Ref<'_, 'h>) -> bool {
        let Some(identity) = &self.signature.op(op).identity else {
            return false;
        };
        match &identity.term {
            Expr::Apply(constant, args) if args.is_empty() => {
                term.word() == tower_word(constant_tag(constant.0), 0)
            }
            Expr::Literal(Literal::Int(small)) => term.word() == int_word(*small),
            other => self.is_instance(other, term),
        }
    }

    #[cold]
    fn is_instance(&self, ground: &Expr, term: Ref<'_, 'h>) -> bool {
        match ground {
            Expr::Apply(op, _) if self.top(term) != Some(*op) => false,
            Expr::Literal(literal) => self.equals_literal(term, literal),
            _ => self.export(term) == Node::from_ground(self.signature, ground),
        }
    }
}

//! Looking at terms in the heap: their top, arguments and sort. All of it sees through thunks.

use super::{Store, rope};
use crate::heap::Ref;
use trim_core::signature::{OpId, Signature, SortId};
use trim_core::term::{Head, View};

/// A term in the heap, as a [`View`].
#[derive(Clone, Copy)]
pub struct Seen<'a, 'h> {
    store: &'a Store<'h>,
    term: Ref<'a, 'h>,
}

impl View for Seen<'_, '_> {
    #[inline(always)]
    fn head(self) -> Head {
        let (term, op) = (self.term, self.term.op());
        if term.as_int().is_some() || (OpId::ID..OpId::RETRACT).contains(&op) {
            return self
                .store
                .literal_of(term)
                .map_or(Head::Op(OpId::NONE, 0), Head::Literal);
        }
        match term.payload() {
            _ if term.is_cell() => Head::Op(op, rope::width(term)),
            0 => Head::Op(op, 0),
            _ if term.is_packed() => Head::Op(op, 1),
            height => Head::Tower(
                self.store
                    .signature
                    .layout(op)
                    .tower_step
                    .unwrap_or(OpId::NONE),
                height,
            ),
        }
    }

    #[inline(always)]
    fn arg(self, index: usize) -> Self {
        self.store.see(if self.term.is_cell() {
            rope::at(self.term, index)
        } else {
            self.term.number()
        })
    }

    fn sort(self, _: &Signature) -> SortId {
        self.store.sort_of(self.term)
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

    /// Argument `index` of a term whose top is a free operator, however it is stored.
    #[inline]
    pub(crate) fn argument<'a>(term: Ref<'a, 'h>, index: usize) -> Ref<'a, 'h> {
        match term {
            _ if term.is_cell() => term.fields()[index].r(),
            _ if term.is_packed() => term.number(),
            tower => tower.below(tower.tag(), 0).unwrap_or(tower),
        }
    }

    /// The least sort.
    #[inline]
    pub fn sort_of(&self, term: Ref<'_, 'h>) -> SortId {
        let term = self.peek(term);
        match self.top(term) {
            Some(op) => self
                .signature
                .layout(op)
                .fixed_sort
                .unwrap_or_else(|| term.cached_sort()),
            None => self.literal_sort(term),
        }
    }

    /// Whether the least sort is at or below `sort`.
    #[inline(never)]
    pub fn has_sort(&self, term: Ref<'_, 'h>, sort: u16) -> bool {
        self.signature.leq(self.sort_of(term), SortId(sort))
    }
}

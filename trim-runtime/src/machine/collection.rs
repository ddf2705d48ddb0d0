//! Terms of associative operators as collections: flat, without identities, and ordered if commutative.
//!
//! A collection of no items is no term, and a collection of one is that item.

use std::ops::Range;

use super::Machine;
use super::rope::{self, len};
use crate::heap::{Ref, Val};
use crate::signature::OpId;

impl<'h> Machine<'h> {
    fn piece_to_collection(&mut self, piece: Val<'h>) -> Val<'h> {
        if rope::width(piece.r()) == 1 {
            let [only] = self.open(piece);
            return only;
        }
        piece
    }

    /// The collection of the top `count` terms of the scratch stack, which are in order.
    pub(crate) fn collection_from_scratch(&mut self, op: OpId, count: usize) -> Val<'h> {
        if count == 1 { self.scratch.pop().unwrap_or(Val::NONE) } else { self.piece_from_scratch(op, count) }
    }

    /// An argument of `op` as a collection.
    #[inline]
    pub(crate) fn as_collection(&mut self, op: OpId, term: Val<'h>) -> Val<'h> {
        let inner = self.peek(term.r());
        let replacement = if term.r().is_thunk() && inner.is_cell_of(op) {
            inner.dup()
        } else if self.is_identity(op, inner) {
            Val::NONE
        } else {
            return term;
        };
        self.release(term);
        replacement
    }

    /// Puts two collections together.
    pub(crate) fn join(&mut self, op: OpId, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let (m, n) = (len(op, left.r()), len(op, right.r()));
        match (m, n, self.signature.op(op).comm) {
            (0, ..) => right,
            (_, 0, _) => left,
            (1, 1, comm) => {
                let swap = comm && self.order(left.r(), right.r()).is_gt();
                self.scratch.extend(if swap { [right, left] } else { [left, right] });
                self.piece_from_scratch(op, 2)
            }
            (1, _, false) => self.insert_at_end(op, right, left, true),
            (_, 1, false) => self.insert_at_end(op, left, right, false),
            (_, _, false) => self.concat(op, left, right),
            (1, _, true) => self.insert_ordered(op, right, left),
            (_, 1, true) => self.insert_ordered(op, left, right),
            _ if m < n => self.merge(op, right, left),
            _ => self.merge(op, left, right),
        }
    }

    fn merge(&mut self, op: OpId, mut large: Val<'h>, small: Val<'h>) -> Val<'h> {
        let (m, n) = (rope::width(large.r()), rope::width(small.r()));
        if m > rope::LEAF && n * 8 < m {
            for item in rope::items(op, small.r()) {
                large = self.insert_ordered(op, large, item.dup());
            }
            self.release(small);
            return large;
        }
        if m + n > rope::LEAF && self.order(rope::at(large.r(), m - 1), rope::at(small.r(), 0)).is_le() {
            return self.concat(op, large, small);
        }
        if (m + n) * 8 > self.setting.limits.memory / 4 {
            self.halt_in(op, crate::ErrorKind::MemoryLimit, "a term has too many arguments for the memory limit");
            return large;
        }
        let base = self.scratch.len();
        self.spill(large);
        self.spill(small);
        let (mut i, mut j) = (base, base + m);
        self.scratch.reserve(m + n);
        while i < base + m || j < base + m + n {
            let first =
                j == base + m + n || i < base + m && self.order(self.scratch[i].r(), self.scratch[j].r()).is_le();
            let next = if first { &mut i } else { &mut j };
            let item = self.scratch[*next].take();
            *next += 1;
            self.scratch.push(item);
        }
        let merged = self.piece_from_scratch(op, m + n);
        self.scratch.truncate(base);
        merged
    }

    /// A collection without the items in `range`.
    pub(crate) fn remove(&mut self, op: OpId, collection: Val<'h>, range: Range<usize>) -> Val<'h> {
        if !collection.r().is_cell_of(op) {
            return if range.is_empty() { collection } else { (self.release(collection), Val::NONE).1 };
        }
        let piece = self.cut(op, collection, range);
        self.piece_to_collection(piece)
    }

    /// The items of a collection in `range`.
    pub(crate) fn slice(&mut self, op: OpId, collection: Val<'h>, range: Range<usize>) -> Val<'h> {
        let total = len(op, collection.r());
        if range.len() < total && (range.len() <= 2 || total <= rope::LEAF && collection.r().is_shared()) {
            self.scratch.extend(range.clone().map(|index| rope::item(op, collection.r(), index).dup()));
            self.release(collection);
            return self.collection_from_scratch(op, range.len());
        }
        let front = self.remove(op, collection, range.end..total);
        self.remove(op, front, 0..range.start)
    }

    /// Builds a collection again from its items, some of which have been evaluated in place.
    pub(crate) fn rebuild_collection(&mut self, op: OpId, collection: Ref<'_, 'h>) -> Val<'h> {
        let mut rebuilt = Val::NONE;
        for item in rope::items(op, collection) {
            let mut part = self.as_collection(op, item.dup());
            if part.r().is_cell_of(op) && !self.exhausted(op.0) {
                let nested = self.rebuild_collection(op, part.r());
                self.release(std::mem::replace(&mut part, nested));
            }
            rebuilt = self.join(op, rebuilt, part);
        }
        rebuilt
    }

    /// The position of an item in an ordered collection.
    pub(crate) fn position(&self, op: OpId, collection: Ref<'_, 'h>, wanted: Ref<'_, 'h>) -> Option<usize> {
        let index = Self::partition_point(op, collection, |item| self.order(item, wanted).is_lt());
        (index < len(op, collection) && self.order(rope::item(op, collection, index), wanted).is_eq()).then_some(index)
    }
}

//! Terms of associative operators as collections: flat, without identities, and ordered if commutative.
//!
//! A collection of no items is no term, and a collection of one is that item.

use std::cmp::Ordering;
use std::ops::Range;

use super::rope::{self, item, len};
use super::shortcuts::{is_twinless, mark_twinless};
use super::{Collected, Machine};
use crate::heap::{Ref, Val, cell_tag, constant_tag};
use trim_core::signature::{Builtin, OpId, SortId};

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
        if count == 1 {
            self.scratch.pop().unwrap_or(Val::NONE)
        } else {
            self.piece_from_scratch(op, count)
        }
    }

    /// The collection of copies of some items, which are in order and fit in a leaf.
    #[inline(always)]
    pub(super) fn short_collection<'a>(
        &mut self,
        op: OpId,
        mut items: impl ExactSizeIterator<Item = Ref<'a, 'h>>,
    ) -> Val<'h>
    where
        'h: 'a,
    {
        if items.len() < 2 {
            return items.next().map_or(Val::NONE, Ref::dup);
        }
        let leaf = self.store.heap.cell(
            cell_tag(op.0),
            SortId::UNIVERSAL,
            items.len(),
            items.map(Ref::dup),
        );
        self.resort(op, leaf)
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

    /// The term `op(left, right)`, for arguments that are no thunks. `identity` is the word of the operator's, or 0.
    #[inline(always)]
    pub fn combine(&mut self, op: OpId, identity: u64, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let is_empty = |term: &Val<'h>| term.r().is_none() || term.r().word() == identity;
        match (is_empty(&left), is_empty(&right)) {
            (true, true) => Val::immediate(identity),
            (true, false) => right,
            (false, true) => left,
            (false, false) => self.join(op, left, right),
        }
    }

    /// Puts two collections together.
    pub(crate) fn join(&mut self, op: OpId, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let (m, n) = (len(op, left.r()), len(op, right.r()));
        match (m, n, self.signature.op(op).comm) {
            (0, ..) => right,
            (_, 0, _) => left,
            (1, 1, comm) => {
                let order = comm.then(|| self.order(left.r(), right.r()));
                let items = if order.is_some_and(Ordering::is_gt) {
                    [right, left]
                } else {
                    [left, right]
                };
                let pair = self.spare().fill(cell_tag(op.0), items);
                mark_twinless(op, pair.r(), order.is_some_and(Ordering::is_ne));
                self.resort(op, pair)
            }
            (1, _, false) => self.insert_at_end(op, right, left, true),
            (_, 1, false) => self.insert_at_end(op, left, right, false),
            (_, _, false) => self.concat(op, left, right),
            (1, _, true) => self.insert(op, right, left),
            (_, 1, true) => self.insert(op, left, right),
            _ if m + n <= rope::LEAF
                && !rope::is_branch(left.r())
                && !rope::is_branch(right.r()) =>
            {
                self.merge_leaves(op, left, right)
            }
            _ if m < n => self.merge(op, right, left),
            _ => self.merge(op, left, right),
        }
    }

    #[inline]
    fn insert(&mut self, op: OpId, piece: Val<'h>, item: Val<'h>) -> Val<'h> {
        let mut twinless = is_twinless(op, piece.r());
        let piece = self.insert_ordered(op, piece, item, &mut twinless);
        mark_twinless(op, piece.r(), twinless);
        piece
    }

    fn merge_leaves(&mut self, op: OpId, left: Val<'h>, right: Val<'h>) -> Val<'h> {
        let (xs, ys) = (left.r().fields(), right.r().fields());
        let (mut merged, mut i, mut j) = ([Ref::immediate(0); rope::LEAF], 0, 0);
        let mut twinless = is_twinless(op, left.r()) && is_twinless(op, right.r());
        while let (Some(x), Some(y)) = (xs.get(i), ys.get(j)) {
            let order = self.order(x.r(), y.r());
            twinless &= order.is_ne();
            merged[i + j] = if order.is_le() { x.r() } else { y.r() };
            (i, j) = (
                i + usize::from(order.is_le()),
                j + usize::from(order.is_gt()),
            );
        }
        let (merged, rest) = (
            &merged[..i + j],
            if i < xs.len() { &xs[i..] } else { &ys[j..] },
        );
        let item = |index: usize| {
            merged
                .get(index)
                .copied()
                .unwrap_or_else(|| rest[index - merged.len()].r())
        };
        let leaf = self.short_collection(op, (0..xs.len() + ys.len()).map(item));
        self.release(left);
        self.release(right);
        mark_twinless(op, leaf.r(), twinless);
        leaf
    }

    fn merge(&mut self, op: OpId, mut large: Val<'h>, small: Val<'h>) -> Val<'h> {
        let (m, n) = (rope::width(large.r()), rope::width(small.r()));
        if m > rope::LEAF && n * 8 < m {
            for item in rope::items(op, small.r()) {
                large = self.insert(op, large, item.dup());
            }
            self.release(small);
            return large;
        }
        if m + n > rope::LEAF
            && self
                .order(rope::at(large.r(), m - 1), rope::at(small.r(), 0))
                .is_le()
        {
            return self.concat(op, large, small);
        }
        if (m + n) * 8 > self.setting.limits.memory / 4 {
            self.halt_in(
                op,
                crate::ErrorKind::MemoryLimit,
                "a term has too many arguments for the memory limit",
            );
            return large;
        }
        let (base, mut twinless) = (
            self.scratch.len(),
            is_twinless(op, large.r()) && is_twinless(op, small.r()),
        );
        self.spill(large);
        self.spill(small);
        let (mut i, mut j) = (base, base + m);
        self.scratch.reserve(m + n);
        while i < base + m || j < base + m + n {
            let first = j == base + m + n
                || i < base + m && {
                    let order = self.order(self.scratch[i].r(), self.scratch[j].r());
                    twinless &= order.is_ne();
                    order.is_le()
                };
            let next = if first { &mut i } else { &mut j };
            let item = self.scratch[*next].take();
            *next += 1;
            self.scratch.push(item);
        }
        let merged = self.piece_from_scratch(op, m + n);
        self.scratch.truncate(base);
        mark_twinless(op, merged.r(), twinless);
        merged
    }

    /// A collection without the items in `range`.
    pub(crate) fn remove(&mut self, op: OpId, collection: Val<'h>, range: Range<usize>) -> Val<'h> {
        if !collection.r().is_cell_of(op) {
            return if range.is_empty() {
                collection
            } else {
                (self.release(collection), Val::NONE).1
            };
        }
        if let ([first, second], 1) = (collection.r().fields(), range.len()) {
            let other = if range.start == 0 { second } else { first }.r().dup();
            self.release(collection);
            return other;
        }
        let twinless = is_twinless(op, collection.r());
        let piece = self.cut(op, collection, range);
        mark_twinless(op, piece.r(), twinless);
        self.piece_to_collection(piece)
    }

    /// The items of a collection in `range`.
    pub fn slice(&mut self, op: OpId, collection: Val<'h>, range: Range<usize>) -> Val<'h> {
        let total = len(op, collection.r());
        if range.len() < total
            && (range.len() <= 2 || total <= rope::LEAF && collection.r().is_shared())
        {
            let part =
                self.short_collection(op, range.map(|index| rope::item(op, collection.r(), index)));
            mark_twinless(op, part.r(), is_twinless(op, collection.r()));
            self.release(collection);
            return part;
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
    pub(crate) fn position(
        &self,
        op: OpId,
        collection: Ref<'_, 'h>,
        wanted: Ref<'_, 'h>,
    ) -> Option<usize> {
        let index = Self::partition_point(op, collection, |item| self.order(item, wanted).is_lt());
        (index < len(op, collection)
            && self
                .order(rope::item(op, collection, index), wanted)
                .is_eq())
        .then_some(index)
    }

    /// Flattens the arguments of an associative operator, and combines the literals among them.
    pub fn collect(&mut self, op: OpId, args: &mut [Val<'h>]) -> Collected<'h> {
        let operator = self.signature.op(op);
        let computed = operator.builtin.is_some() || operator.hook.is_some();
        if computed
            && args.len() == 2
            && let Some(value) = self.compute(op, args)
        {
            return Collected::Done(value);
        }
        let mut collection = self.join_all(op, args);
        while computed && self.fold_literals(op, &mut collection) {}
        if collection.r().is_cell_of(op) {
            Collected::Redex(collection)
        } else {
            Collected::Done(self.or_identity(op, collection))
        }
    }

    /// Combines two literals of a collection, or lets one absorb the rest. Returns whether it did.
    pub(crate) fn fold_literals(&mut self, op: OpId, collection: &mut Val<'h>) -> bool {
        let (count, builtin) = (len(op, collection.r()), self.signature.op(op).builtin);
        if count < 2 || self.is_halted() {
            return false;
        }
        let start = match builtin {
            Some(Builtin::And | Builtin::Or) => {
                let absorbing = Val::bool(builtin == Some(Builtin::Or));
                if self.position(op, collection.r(), absorbing.r()).is_none()
                    || !self.is_bool(collection.r())
                {
                    return false;
                }
                self.release(std::mem::replace(collection, absorbing));
                self.count(1);
                return true;
            }
            Some(Builtin::Xor) => self
                .position(
                    op,
                    collection.r(),
                    Val::constant(constant_tag(OpId::TRUE.0)).r(),
                )
                .unwrap_or(count),
            _ => count - 2,
        };
        if start + 2 > count {
            return false;
        }
        let mut pair = [start, start + 1].map(|index| item(op, collection.r(), index).dup());
        let Some(value) = self.compute(op, &mut pair) else {
            pair.into_iter().for_each(|item| self.release(item));
            return false;
        };
        let rest = self.remove(op, collection.take(), start..start + 2);
        let value = self.as_collection(op, value);
        *collection = self.join(op, rest, value);
        true
    }
}

//! Choosing and building parts of a collection: what a [`Search`](super::Search) and native code both do.

use std::cmp::Ordering;
use std::iter::Chain;
use std::option::IntoIter;

use crate::heap::{Ref, Val};
use crate::machine::{Machine, item, len};
use crate::store::Store;
use trim_code::plan::Filter;
use trim_code::plan::Likeness;
use trim_core::signature::OpId;

/// Where to halve `total` items so that `least` come before and `reserve` after. Both are 0 or 1.
#[inline(always)]
pub fn middle(total: usize, least: usize, reserve: usize) -> Option<usize> {
    (total >= least + reserve).then(|| (total / 2).max((total - reserve).min(1)))
}

impl<'h> Machine<'h> {
    /// Whether `op` could be on top of `term` with its identity as the other argument.
    pub(super) fn could_collapse(&self, op: OpId, term: Ref<'_, 'h>) -> bool {
        let operator = self.signature.op(op);
        operator.collapses() && {
            let sort = self.sort_of(term);
            operator
                .ranks
                .iter()
                .flat_map(|rank| &rank.args)
                .any(|&place| self.signature.leq(sort, place))
        }
    }

    /// A term that is no thunk as a collection of `op`, if a pattern of `op` can match it.
    #[inline(always)]
    pub fn enter<'a>(&self, op: OpId, term: Ref<'a, 'h>) -> Option<Ref<'a, 'h>> {
        if term.is_cell_of(op) {
            Some(term)
        } else {
            self.enter_collapsed(op, term)
        }
    }

    fn enter_collapsed<'a>(&self, op: OpId, term: Ref<'a, 'h>) -> Option<Ref<'a, 'h>> {
        self.could_collapse(op, term).then(|| {
            if self.is_identity(op, term) {
                Ref::immediate(0)
            } else {
                term
            }
        })
    }

    /// The arguments of a commutative operator as they are, and swapped unless they are equal. The type is spelt out
    /// to show that it has no destructor, so that the body of a loop over it may release the redex.
    #[inline(always)]
    pub fn either_order<'a>(
        &self,
        pair: Option<[Ref<'a, 'h>; 2]>,
    ) -> Chain<IntoIter<[Ref<'a, 'h>; 2]>, IntoIter<[Ref<'a, 'h>; 2]>> {
        pair.into_iter().chain(
            pair.filter(|[a, b]| !self.equal(*a, *b))
                .map(|[a, b]| [b, a]),
        )
    }

    /// The position of the next item of an ordered collection that passes the filter, is not `taken`, and differs
    /// from the `previous` choice.
    #[inline(always)]
    pub fn pick(
        &self,
        op: OpId,
        bag: Ref<'_, 'h>,
        taken: &[usize],
        filter: Filter<Ref<'_, 'h>>,
        previous: Option<usize>,
    ) -> Option<usize> {
        let first = previous.map(|last| self.after_equals(op, bag, last));
        match filter {
            Filter::Any => (first.unwrap_or(0)..len(op, bag)).find(|index| !taken.contains(index)),
            Filter::Top(top) => {
                self.find(op, bag, taken, first, |item| self.order_by_top(item, top))
            }
            Filter::Equal(wanted) => {
                self.find(op, bag, taken, first, |item| self.order(item, wanted))
            }
            Filter::Paired(likeness, top) => self.find_paired(op, bag, likeness, top, first),
            Filter::Key(top, key)
                if first.is_none()
                    && taken.is_empty()
                    && let Some(choice) = Self::spot_key(op, bag, top, key) =>
            {
                Some(choice)
            }
            Filter::Key(top, key) => self.find(
                op,
                bag,
                taken,
                first,
                #[inline(always)]
                |item| match self.peek(item) {
                    item if item.is_cell_of(top) => self.order(item.fields()[0].r(), key),
                    item => self
                        .order_by_top(item, top)
                        .then_with(|| self.order(Store::argument(item, 0), key)),
                },
            ),
        }
    }

    /// Finds a one-word key in a short collection without ordering anything. It may miss.
    #[inline(always)]
    fn spot_key(op: OpId, bag: Ref<'_, 'h>, top: OpId, key: Ref<'_, 'h>) -> Option<usize> {
        let items = if bag.is_cell_of(op) && !key.is_cell() {
            bag.fields()
        } else {
            &[]
        };
        for (index, item) in items.iter().map(Val::r).enumerate() {
            match item.fields().first().map(Val::r) {
                Some(own) if item.is_cell_of(top) && own.word() == key.word() => {
                    return Some(index);
                }
                Some(own) if !own.is_thunk() && !item.is_cell_of(op) => {}
                _ => break,
            }
        }
        None
    }

    fn find_paired(
        &self,
        op: OpId,
        bag: Ref<'_, 'h>,
        likeness: Likeness,
        top: Option<OpId>,
        first: Option<usize>,
    ) -> Option<usize> {
        let place = |index| {
            top.map_or(Ordering::Equal, |top| {
                self.order_by_top(item(op, bag, index), top)
            })
        };
        let ends_run = |&at: &usize| {
            at < len(op, bag) && self.are_alike(likeness, item(op, bag, at - 1), item(op, bag, at))
        };
        let mut choice = first
            .filter(ends_run)
            .or_else(|| self.next_alike(op, bag, likeness, first.unwrap_or(0)))?;
        if let Some(top) = top.filter(|_| place(choice).is_lt()) {
            let start = Self::partition_point(op, bag, |item| self.order_by_top(item, top).is_lt());
            choice = self.next_alike(op, bag, likeness, start)?;
        }
        place(choice).is_eq().then_some(choice)
    }

    #[inline(always)]
    fn order_by_top(&self, item: Ref<'_, 'h>, wanted: OpId) -> Ordering {
        self.top(self.peek(item))
            .map_or(Ordering::Greater, |top| top.cmp(&wanted))
    }

    /// The position after the item at `index` and those equal to it.
    pub(super) fn after_equals(&self, op: OpId, bag: Ref<'_, 'h>, index: usize) -> usize {
        let last = item(op, bag, index);
        if index + 1 < len(op, bag) && self.ties(last, item(op, bag, index + 1)) {
            return Self::partition_point(op, bag, |other| self.order(other, last).is_le());
        }
        index + 1
    }

    /// The first free item that `place` finds equal to what is wanted, by bisection unless `first` is known.
    #[inline(never)]
    fn find(
        &self,
        op: OpId,
        bag: Ref<'_, 'h>,
        taken: &[usize],
        first: Option<usize>,
        place: impl Fn(Ref<'_, 'h>) -> Ordering,
    ) -> Option<usize> {
        let first =
            first.unwrap_or_else(|| Self::partition_point(op, bag, |item| place(item).is_lt()));
        let choice = (first..len(op, bag)).find(|index| !taken.contains(index))?;
        place(item(op, bag, choice)).is_eq().then_some(choice)
    }

    /// A collection without the items at some positions.
    #[inline(always)]
    pub fn without(&mut self, op: OpId, collection: Val<'h>, positions: &mut [usize]) -> Val<'h> {
        positions.sort_unstable();
        let runs = positions.chunk_by(|a, b| a + 1 == *b);
        runs.rfold(collection, |rest, run| {
            self.remove(op, rest, run[0]..run[0] + run.len())
        })
    }

    /// Some items of an unevaluated term of `op`: a thunk, if they still make a term of `op`.
    #[inline]
    pub fn unevaluated_part(&mut self, op: OpId, part: Val<'h>) -> Val<'h> {
        if part.r().is_cell_of(op) && !self.stepwise {
            self.thunk(part)
        } else {
            part
        }
    }
}

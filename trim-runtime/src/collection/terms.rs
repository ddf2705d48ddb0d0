//! Collections as terms, for lowered code, which knows each operator's identity as a word.
//!
//! Where a function takes an `identity`, it is no term for an operator that has none.

use trim_core::signature::{OpId, SortId};

use super::bag::{self, Twins};
use super::sequence;
use crate::heap::{Ref, Val};
use crate::store::Store;

/// A term that is no thunk as a collection.
#[inline(always)]
pub fn items_of<'a, 'h>(term: Ref<'a, 'h>, identity: Ref<'_, 'h>) -> Ref<'a, 'h> {
    if term.word() == identity.word() {
        Ref::NONE
    } else {
        term
    }
}

#[inline(always)]
pub(crate) fn into_items<'h>(term: Val<'h>, identity: Ref<'_, 'h>) -> Val<'h> {
    if term.r().word() == identity.word() {
        Val::NONE
    } else {
        term
    }
}

/// A collection as a term.
#[inline(always)]
pub fn term_of<'h>(items: Val<'h>, identity: Ref<'_, 'h>) -> Val<'h> {
    if items.r().is_none() {
        Val::immediate(identity.word())
    } else {
        items
    }
}

/// The term `op(left, right)` of an operator that is not commutative.
#[inline(always)]
pub fn concat<'h>(
    store: &mut Store<'h>,
    op: OpId,
    identity: Ref<'_, 'h>,
    left: Val<'h>,
    right: Val<'h>,
) -> Val<'h> {
    let [left, right] = [into_items(left, identity), into_items(right, identity)];
    term_of(sequence::concat(store, op, left, right), identity)
}

/// The term `op(left, right)` of a commutative operator.
#[inline(always)]
pub fn add<'h>(
    store: &mut Store<'h>,
    op: OpId,
    identity: Ref<'_, 'h>,
    left: Val<'h>,
    right: Val<'h>,
) -> Val<'h> {
    let [left, right] = [into_items(left, identity), into_items(right, identity)];
    term_of(bag::union(store, op, left, right, Twins::Count), identity)
}

/// The same after `X op X = X`, for items of this sort. Two lone items may be left as they are.
#[inline(always)]
pub fn unite<'h>(
    store: &mut Store<'h>,
    op: OpId,
    identity: Ref<'_, 'h>,
    left: Val<'h>,
    right: Val<'h>,
    sort: u16,
    unites_lone_items: bool,
) -> Val<'h> {
    let [left, right] = [into_items(left, identity), into_items(right, identity)];
    let has_collection = left.r().is_cell_of(op) || right.r().is_cell_of(op);
    let twins = if unites_lone_items || has_collection {
        Twins::Absorb(SortId(sort))
    } else {
        Twins::Count
    };
    term_of(bag::union(store, op, left, right, twins), identity)
}

/// [`sequence::patch`] for terms.
#[inline(always)]
pub fn patch<'h>(
    store: &mut Store<'h>,
    op: OpId,
    identity: Ref<'_, 'h>,
    list: Val<'h>,
    start: usize,
    end: usize,
    middle: Val<'h>,
) -> Val<'h> {
    let [list, middle] = [into_items(list, identity), into_items(middle, identity)];
    term_of(
        sequence::patch(store, op, list, start, end, middle),
        identity,
    )
}

//! Seeing a term as the arguments of an operator with axioms, which it need not have on top.

use trim_core::signature::{Dialect, OpId};

use crate::collection::{from_argument, items, join};
use crate::heap::{Ref, Val};
use crate::machine::Machine;
use crate::store::Store;

/// How many ways there are to see a term as two arguments.
pub const PAIRINGS: usize = 4;

/// Whether `op` could be on top of `term` with its identity as the other argument.
#[inline(never)]
pub fn could_collapse<'h>(store: &Store<'h>, op: OpId, term: Ref<'_, 'h>) -> bool {
    let operator = store.signature.op(op);
    let mut places = operator.ranks.iter().flat_map(|rank| &rank.args);
    // Any operator of Maude's takes any term of the right kind.
    if store.signature.dialect() == Dialect::Maude {
        return operator.collapses();
    }
    operator.collapses() && {
        let sort = store.sort_of(term);
        places.any(|&place| store.signature.leq(sort, place))
    }
}

/// What a thunk stands for at present; any other term itself.
#[inline]
pub fn resolve<'h>(store: &Store<'h>, term: Ref<'_, 'h>) -> Val<'h> {
    store.peek(term).dup()
}

/// Whether a term is the identity of `op`, or a thunk that stands for it.
#[inline]
pub fn is_identity<'h>(store: &Store<'h>, op: OpId, term: Ref<'_, 'h>) -> bool {
    store.is_identity(op, store.peek(term))
}

/// The argument of a tower's constructor.
#[inline]
pub fn only_argument<'a, 'h>(term: Ref<'a, 'h>) -> Ref<'a, 'h> {
    Store::argument(term, 0)
}

/// A term that is no thunk as a collection of `op`.
#[inline]
pub fn as_collection<'a, 'h>(store: &Store<'h>, op: OpId, term: Ref<'a, 'h>) -> Ref<'a, 'h> {
    if store.is_identity(op, term) {
        Ref::NONE
    } else {
        term
    }
}

/// A term as a collection of `op` in canonical form, if a pattern of `op` can match it. Evaluation
/// in place may have changed its items since it was built.
pub fn rebuild<'h>(machine: &mut Machine<'h>, op: OpId, term: Ref<'_, 'h>) -> Option<Val<'h>> {
    let collection = rebuild_argument(machine, op, term);
    if collection.r().is_cell_of(op) || could_collapse(machine, op, term) {
        return Some(collection);
    }
    machine.release(collection);
    None
}

fn rebuild_argument<'h>(machine: &mut Machine<'h>, op: OpId, term: Ref<'_, 'h>) -> Val<'h> {
    let collection = from_argument(machine, op, term.dup());
    if !collection.r().is_cell_of(op) || machine.exhausted(op.0) {
        return collection;
    }
    let mut rebuilt = Val::NONE;
    for item in items(op, collection.r()) {
        let part = rebuild_argument(machine, op, item);
        rebuilt = join(machine, op, rebuilt, part);
    }
    machine.release(collection);
    rebuilt
}

/// One of the [`PAIRINGS`] of `whole` under an operator with an identity: its arguments, those
/// swapped, and itself with the identity on the right or on the left.
pub fn pairing<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    whole: Ref<'_, 'h>,
    choice: usize,
) -> Option<(Val<'h>, Val<'h>)> {
    let term = machine.peek(whole);
    let is_comm = machine.signature.op(op).comm;
    match (choice, term.is_cell_of(op).then(|| term.args())) {
        (0, Some([a, b])) => Some((a.dup(), b.dup())),
        (1, Some([a, b])) if is_comm && !machine.equal(a, b) => Some((b.dup(), a.dup())),
        (2 | 3, _) if could_collapse(machine, op, whole) => {
            let identity = machine.or_identity(op, Val::NONE);
            Some(if choice == 2 {
                (whole.dup(), identity)
            } else {
                (identity, whole.dup())
            })
        }
        _ => None,
    }
}

/// Some items of an unevaluated term of `op`: a thunk, if they still make a term of `op`.
#[inline]
pub fn unevaluated_part<'h>(machine: &mut Machine<'h>, op: OpId, part: Val<'h>) -> Val<'h> {
    if part.r().is_cell_of(op) && !machine.stepwise {
        machine.thunk(part)
    } else {
        part
    }
}

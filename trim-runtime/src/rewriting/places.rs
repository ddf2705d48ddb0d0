//! Going into the arguments of a term, and putting a new one in the place of an old.
//!
//! Rules also apply within an argument that is not evaluated. They see a copy of it without
//! thunks, which is *unevaluated* in all its parts, and what they make of that is suspended again.

use std::ops::ControlFlow::Continue;

use smallvec::SmallVec;
use trim_core::signature::{Builtin, OpId, SortId};

use super::Flow;
use super::index::Prospects;
use crate::collection::{bag, sequence, width};
use crate::heap::{Marks, Ref, Val};
use crate::machine::Machine;
use crate::rope::{Entries, item_of};
use crate::store::Store;

/// Calls `visit` with each argument of `term` that may hold a redex, and its place. Equal items of
/// a multiset are one argument.
#[inline(always)]
pub(super) fn for_each_argument<'a, 'h>(
    is_assoc: bool,
    prospects: &Prospects,
    term: Ref<'a, 'h>,
    mut visit: impl FnMut(usize, Ref<'a, 'h>) -> Flow,
) -> Flow {
    if !is_assoc {
        for &place in &prospects.places {
            visit(place.into(), Store::argument(term, place.into()))?;
        }
    } else if !prospects.places.is_empty() {
        for (position, entry) in Entries::new(term.op(), term).enumerate() {
            visit(position, item_of(entry))?;
        }
    }
    Continue(())
}

/// What a thunk stands for, as a term without thunks.
#[cold]
pub(super) fn unsuspended<'h>(machine: &mut Machine<'h>, thunk: Ref<'_, 'h>) -> Val<'h> {
    // Its parts will look like normal forms, whose operators tell their sorts.
    machine.distrust_ranks();
    let was_stepwise = std::mem::replace(&mut machine.stepwise, true);
    let copy = copy(machine, thunk);
    machine.stepwise = was_stepwise;
    copy
}

/// The inverse of [`unsuspended`].
#[cold]
pub(super) fn suspended<'h>(machine: &mut Machine<'h>, term: Val<'h>) -> Val<'h> {
    let copy = copy(machine, term.r());
    machine.release(term);
    copy
}

fn copy<'h>(machine: &mut Machine<'h>, term: Ref<'_, 'h>) -> Val<'h> {
    match machine.export_limited(term) {
        Ok(node) => machine.import(&node),
        Err(error) => {
            machine.halt(error);
            Val::NONE
        }
    }
}

/// The term `op(args)`, in normal form unless it is to stay unevaluated.
#[inline]
pub(super) fn assemble<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    args: &mut [Val<'h>],
    is_unevaluated: bool,
) -> Val<'h> {
    if machine.is_halted() {
        Val::NONE
    } else if is_unevaluated || machine.signature.layout(op).plain && is_finished(machine, op) {
        machine.watch(op, args);
        machine.build(op, args)
    } else {
        machine.call(op, args)
    }
}

/// Whether a term of `op` is in normal form if its arguments are.
#[inline]
pub(super) fn is_finished(machine: &Machine<'_>, op: OpId) -> bool {
    machine.signature.op(op).is_constructor() && machine.signature.layout(op).eager
}

/// `term`, whose top is `op`, with one argument changed.
#[inline]
pub(super) fn with_argument<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    term: Ref<'_, 'h>,
    Change { place, old, new }: Change<'_, 'h>,
    is_unevaluated: bool,
) -> Val<'h> {
    let signature = machine.signature;
    let keeps_ranks =
        || !machine.trusts_ranks() || signature.leq(machine.sort_of(new.r()), machine.sort_of(old));
    if !is_unevaluated && !machine.is_halted() && is_finished(machine, op) && keeps_ranks() {
        if signature.layout(op).plain {
            let mut copy = term.dup();
            let fields = machine.edit(&mut copy, Marks::default(), SortId::UNIVERSAL.0);
            let replaced = std::mem::replace(&mut fields[place], new);
            machine.release(replaced);
            return copy;
        }
        let is_bag = signature.op(op).assoc && signature.op(op).comm;
        if is_bag && !new.r().is_cell_of(op) && !machine.is_identity(op, new.r()) {
            return bag::exchange(machine, op, term.dup(), place, new);
        }
    }
    let mut args = arguments_with(machine, op, term, place, new);
    assemble(machine, op, &mut args, is_unevaluated)
}

/// A new argument for a term.
pub(super) struct Change<'a, 'h> {
    pub place: usize,
    pub old: Ref<'a, 'h>,
    pub new: Val<'h>,
}

/// The arguments that give `term`, whose top is `op`, with `new` in `place`.
fn arguments_with<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    term: Ref<'_, 'h>,
    place: usize,
    mut new: Val<'h>,
) -> SmallVec<[Val<'h>; 8]> {
    let operator = machine.signature.op(op);
    let mut args = SmallVec::new();
    if !operator.assoc {
        args.extend((0..operator.arity()).map(|own| match own {
            _ if own == place => new.take(),
            _ => Store::argument(term, own).dup(),
        }));
    } else if operator.comm {
        args.push(bag::remove(machine, op, term.dup(), place, 1));
        args.push(new);
    } else {
        let end = width(op, term);
        if place > 0 {
            args.push(sequence::run(machine, op, term.dup(), 0, place));
        }
        args.push(new);
        if place + 1 < end {
            args.push(sequence::run(machine, op, term.dup(), place + 1, end));
        }
    }
    args
}

/// A natural number within a numeral, which stands for `s_` applied to `0`, and perhaps `-_`.
#[derive(Clone, Copy)]
pub(super) struct InnerNumeral {
    pub value: i64,
    outer: i64,
}

impl InnerNumeral {
    /// Those within `term`, from the outside in.
    pub(super) fn all(term: Ref<'_, '_>) -> impl Iterator<Item = Self> + use<> {
        let outer = term.as_int().unwrap_or(0);
        let count = outer.abs() + i64::from(outer < 0);
        (0..count).rev().map(move |value| Self { value, outer })
    }

    /// The numeral with `new` in the place of this.
    pub(super) fn replace<'h>(self, machine: &mut Machine<'h>, mut new: Val<'h>) -> Val<'h> {
        let mut levels = self.outer.abs() - self.value;
        if let Some(natural @ 0..) = new.r().as_int() {
            new = machine.integer_term(i128::from(natural) + i128::from(levels));
            levels = 0;
        }
        let successors = (0..levels).map(|_| Builtin::NaturalSuccessor);
        for builtin in successors.chain((self.outer < 0).then_some(Builtin::Negate)) {
            let op = machine.signature.builtin(builtin);
            let op = op.expect("a module with numerals has the operators that they stand for");
            new = machine.call(op, &mut [new]);
            if machine.is_halted() {
                break;
            }
        }
        new
    }
}

//! Numbers as the terms that Maude takes them for: `3` is `s 2`, `-3` is `- 3`, and `-1/2` is
//! `-1 / 2`.

use trim_core::signature::{Builtin, OpId};

use crate::heap::{Ref, Val};
use crate::number::NumberRef;
use crate::store::Store;

/// Argument `place` of a term that is no thunk, if `op` is on top of it or spells it as a number.
/// `builtin` is the operation of `op`.
#[inline(always)]
pub fn argument<'h>(
    store: &mut Store<'h>,
    builtin: Builtin,
    op: OpId,
    term: Ref<'_, 'h>,
    place: usize,
) -> Option<Val<'h>> {
    match (builtin, term.as_int()) {
        (Builtin::NaturalSuccessor, Some(number)) => (number > 0).then(|| Val::int(number - 1)),
        (Builtin::Negate, Some(number)) => {
            (number < 0).then(|| store.integer_term((-number).into()))
        }
        (_, Some(_)) => None,
        (_, None) => argument_of_cell(store, builtin, op, term, place),
    }
}

#[cold]
#[inline(never)]
fn argument_of_cell<'h>(
    store: &mut Store<'h>,
    builtin: Builtin,
    op: OpId,
    term: Ref<'_, 'h>,
    place: usize,
) -> Option<Val<'h>> {
    if term.is_cell_of(op) {
        return Some(term.fields()[place].r().dup());
    }
    store.with_calculator(|heap, calculator| {
        let number = heap.boxed_number(term)?;
        match builtin {
            Builtin::NaturalSuccessor if number.is_natural() => {
                calculator.add(number, -NumberRef::ONE);
            }
            Builtin::Negate if number.is_integer() && number.is_negative() => {
                calculator.result.assign(-number);
            }
            Builtin::Divide if !number.is_integer() => {
                calculator.result.assign(number.parts()[place]);
            }
            _ => return None,
        }
        Some(heap.number_term(&mut calculator.result))
    })
}

//! Arithmetic on 64-bit words, as Rust's `i64::wrapping_*` does it. An operand of any size stands
//! for its low 64 bits.

use trim_core::signature::Builtin;

use crate::heap::{Ref, Val};
use crate::store::Store;

/// The value on two words; a unary operation takes its argument twice. A division by 0 has none.
#[inline(always)]
pub(crate) fn on_words(builtin: Builtin, a: i64, b: i64) -> Option<i128> {
    let word = match builtin {
        Builtin::WordAdd => a.wrapping_add(b),
        Builtin::WordSubtract => a.wrapping_sub(b),
        Builtin::WordMultiply => a.wrapping_mul(b),
        Builtin::WordNegate => a.wrapping_neg(),
        Builtin::WordQuotient if b != 0 => a.wrapping_div(b),
        Builtin::WordRemainder if b != 0 => a.wrapping_rem(b),
        Builtin::WordAnd => a & b,
        Builtin::WordOr => a | b,
        Builtin::WordXor => a ^ b,
        Builtin::WordShiftLeft => a.wrapping_shl(b as u32),
        Builtin::WordShiftRight => a.wrapping_shr(b as u32),
        Builtin::WordLogicalShift => (a as u64).wrapping_shr(b as u32) as i64,
        Builtin::WordSigned => a,
        Builtin::WordUnsigned => return Some((a as u64).into()),
        _ => return None,
    };
    Some(word.into())
}

#[inline]
fn word_of<'h>(store: &Store<'h>, term: Ref<'_, 'h>) -> Option<i64> {
    term.as_int()
        .or_else(|| store.boxed_number(term)?.low_word())
}

/// The value on integers.
#[inline]
pub(super) fn calculate<'h>(
    store: &mut Store<'h>,
    builtin: Builtin,
    args: &[Val<'h>],
) -> Option<Val<'h>> {
    let a = word_of(store, args.first()?.r())?;
    let b = word_of(store, args.last()?.r())?;
    Some(store.integer_term(on_words(builtin, a, b)?))
}

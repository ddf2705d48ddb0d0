//! Terms that are one word, as lowered code makes them.

use trim_code::lowered::Word;
use trim_core::signature::OpId;

use crate::heap::{Ref, Val, constant_tag, int_word, short_word, tower_word};

/// How the heap stores a word.
pub fn bits(word: Word) -> u64 {
    match word {
        Word::Tower(base, height) => tower_word(constant_tag(base.0), height),
        Word::Int(value) => int_word(value),
        Word::Id(index) => id_word(index),
        Word::String(short) => short_word(short),
    }
}

/// The word of the identifier with this index in the signature's literals.
pub const fn id_word(index: usize) -> u64 {
    tower_word(constant_tag(OpId::ID.0), index as u64)
}

/// The tower of `height` over the constant with tag `base`.
#[inline(always)]
pub fn tower<'a, 'h>(base: u16, height: u64) -> Ref<'a, 'h> {
    Ref::immediate(tower_word(base, height))
}

/// A tower without its top `levels`, of which it has at least that many.
#[inline(always)]
#[expect(
    clippy::needless_pass_by_value,
    reason = "the result takes the tower's place"
)]
pub fn lowered(tower: Val<'_>, levels: u64) -> Val<'_> {
    Val::immediate(tower.r().lowered(levels))
}

/// [`lowered`] for a loan.
#[inline(always)]
pub fn lowered_loan<'a, 'h>(tower: Ref<'a, 'h>, levels: u64) -> Ref<'a, 'h> {
    Ref::immediate(tower.lowered(levels))
}

//! Where a search goes on after a rule has changed the collection that it was looking through.

use trim_core::signature::OpId;

use crate::collection::width;
use crate::heap::Ref;

/// A position in a bag, or one before it, once the items at the `removed` positions are gone.
#[inline(always)]
pub fn after_removal(position: usize, removed: &[usize]) -> usize {
    let earlier = removed.iter().filter(|&&other| other < position).count();
    position.saturating_sub(earlier)
}

/// How many items of a sequence are known to hold no match, if `part` is a normal form at its end.
#[inline(always)]
pub fn clean_items(op: OpId, part: Ref<'_, '_>) -> usize {
    if part.is_cell_of(op) {
        width(op, part)
    } else {
        0
    }
}

//! Entries. An item that occurs once stands for itself, so sets and sequences pay nothing for
//! multiplicities.

use trim_core::signature::OpId;

use crate::heap::{Heap, Ref, Val, cell_tag};

#[inline(always)]
pub(super) fn is_repeat(entry: Ref<'_, '_>) -> bool {
    entry.is_cell_of(OpId::REPEAT)
}

/// The item of an entry.
#[inline(always)]
pub(crate) fn item_of<'a, 'h>(entry: Ref<'a, 'h>) -> Ref<'a, 'h> {
    if is_repeat(entry) {
        entry.args::<2>()[0]
    } else {
        entry
    }
}

/// How often the item of an entry occurs.
#[inline(always)]
pub(crate) fn multiplicity(entry: Ref<'_, '_>) -> usize {
    if is_repeat(entry) {
        let times = entry.args::<2>()[1].as_int();
        times.expect("a multiplicity is a small integer") as usize
    } else {
        1
    }
}

/// The entry that has the item of `entry` this many times, which is at least once.
#[inline(always)]
pub(crate) fn repeated<'h>(heap: &mut Heap<'h>, mut entry: Val<'h>, times: usize) -> Val<'h> {
    let count = Val::int(times as i64);
    match (is_repeat(entry.r()), times) {
        (false, 1) => entry,
        (false, _) => heap.spare().fill(cell_tag(OpId::REPEAT.0), [entry, count]),
        (true, 1) => {
            let [item, _] = heap.open(entry);
            item
        }
        (true, _) => {
            heap.fields_mut(&mut entry)[1] = count;
            entry
        }
    }
}

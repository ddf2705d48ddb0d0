//! The table that keeps shared subterms shared.
//!
//! Terms are not changed in place, since order and sorts above would go stale. When a shared
//! subterm changes, its other owners find the new version here.

use rustc_hash::FxHashMap;

use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// The entries that the table gains, at least, between two sweeps.
const MIN_GROWTH: usize = 64;

struct Forward<'h> {
    /// Kept alive, so that its address stays its own.
    old: Val<'h>,
    new: Val<'h>,
}

#[derive(Default)]
pub(super) struct Forwards<'h> {
    /// By the word of the old term.
    table: FxHashMap<u64, Forward<'h>>,
    sweep_at: usize,
    is_disabled: bool,
}

impl<'h> Forwards<'h> {
    /// From now on, a change shows in only the one occurrence.
    pub(super) fn disable(&mut self) {
        self.is_disabled = true;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// Notes that `old` has become `new`, if it has other owners.
    pub(super) fn record(&mut self, machine: &mut Machine<'h>, old: Val<'h>, new: Ref<'_, 'h>) {
        let word = old.r().word();
        if self.is_disabled
            || !old.r().is_shared()
            || word == new.word()
            || self.table.contains_key(&word)
        {
            machine.release(old);
            return;
        }
        self.table.insert(
            word,
            Forward {
                old,
                new: new.dup(),
            },
        );
        if self.table.len() > self.sweep_at {
            self.sweep(machine);
        }
    }

    /// Drops the entries whose old term nothing else holds, and those that only they kept alive.
    pub(super) fn sweep(&mut self, machine: &mut Machine<'h>) {
        let mut pending: Vec<u64> = self.table.keys().copied().collect();
        while let Some(word) = pending.pop() {
            let is_dead = self
                .table
                .get(&word)
                .is_some_and(|forward| !forward.old.r().is_shared());
            if is_dead && let Some(Forward { old, new }) = self.table.remove(&word) {
                pending.push(new.r().word());
                machine.release(old);
                machine.release(new);
            }
        }
        self.sweep_at = 2 * self.table.len() + MIN_GROWTH;
    }

    pub(super) fn clear(&mut self, machine: &mut Machine<'h>) {
        for (_, Forward { old, new }) in self.table.drain() {
            machine.release(old);
            machine.release(new);
        }
    }

    /// Replaces a term by its latest version. Returns whether there is a later one.
    pub(super) fn follow(&mut self, machine: &mut Machine<'h>, term: &mut Val<'h>) -> bool {
        let first = term.r().word();
        while term.r().is_shared()
            && let Some(forward) = self.table.get(&term.r().word())
        {
            machine.release(std::mem::replace(term, forward.new.r().dup()));
        }
        // The next owner gets there in one step.
        if let Some(forward) = self.table.get_mut(&first) {
            machine.release(std::mem::replace(&mut forward.new, term.r().dup()));
        }
        first != term.r().word()
    }
}

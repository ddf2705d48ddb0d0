//! A position in a term that is being rewritten, and the table that keeps shared subterms shared.
//!
//! Terms are not changed in place, since order and sorts above would go stale. The way back up rebuilds them, and
//! when a shared subterm changes, its other owners find the new version through a forwarding table.

use rustc_hash::FxHashMap;

use crate::heap::{Marks, Ref, Val};
use crate::machine::Machine;
use trim_core::signature::{OpId, Signature, SortId};

#[derive(Default)]
pub(super) struct Forwards<'h> {
    /// By address: a term, kept alive so that the address stays its own, and what it has become.
    table: FxHashMap<u64, (Val<'h>, Val<'h>)>,
    sweep_at: usize,
    pub disabled: bool,
}

impl<'h> Forwards<'h> {
    fn record(&mut self, machine: &mut Machine<'h>, old: Val<'h>, new: Ref<'_, 'h>) {
        if self.disabled
            || !old.r().is_shared()
            || old.r().word() == new.word()
            || self.table.contains_key(&old.r().word())
        {
            return machine.release(old);
        }
        self.table.insert(old.r().word(), (old, new.dup()));
        if self.table.len() > self.sweep_at {
            self.sweep(machine, |old| !old.is_shared());
            self.sweep_at = 2 * self.table.len() + 64;
        }
    }

    /// Drops the entries whose old term is `dead`, and those that only they kept alive.
    pub(super) fn sweep(&mut self, machine: &mut Machine<'h>, dead: impl Fn(Ref<'_, 'h>) -> bool) {
        let mut pending: Vec<u64> = self.table.keys().copied().collect();
        while let Some(word) = pending.pop() {
            if self.table.get(&word).is_some_and(|(old, _)| dead(old.r()))
                && let Some((old, new)) = self.table.remove(&word)
            {
                pending.push(new.r().word());
                machine.release(old);
                machine.release(new);
            }
        }
    }

    /// Replaces a term by its latest version. Returns whether there is a later one.
    fn follow(&mut self, machine: &mut Machine<'h>, term: &mut Val<'h>) -> bool {
        let first = term.r().word();
        while let Some((_, new)) = self
            .table
            .get(&term.r().word())
            .filter(|_| term.r().is_shared())
        {
            machine.release(std::mem::replace(term, new.r().dup()));
        }
        if let Some((_, new)) = self.table.get_mut(&first) {
            machine.release(std::mem::replace(new, term.r().dup()));
        }
        first != term.r().word()
    }
}

struct Frame<'h> {
    op: OpId,
    /// The term as it was, if it has other owners.
    original: Val<'h>,
    marks: Marks,
    args: Vec<Val<'h>>,
    /// The argument that is in focus.
    place: Option<usize>,
    changes_before: u64,
    /// The depth of the outermost frame, this one included, whose operator can be rewritten.
    outermost_defined: Option<usize>,
}

pub(super) struct Cursor<'h> {
    pub focus: Val<'h>,
    frames: Vec<Frame<'h>>,
    /// How often a subterm has been replaced.
    pub changes: u64,
}

impl<'h> Cursor<'h> {
    pub(super) fn new(
        machine: &mut Machine<'h>,
        forwards: &mut Forwards<'h>,
        mut focus: Val<'h>,
    ) -> Self {
        forwards.follow(machine, &mut focus);
        Self {
            focus,
            frames: Vec::new(),
            changes: 0,
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.frames.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.frames[..])
    }

    pub(super) fn outermost_defined(&self) -> Option<usize> {
        self.frames.last()?.outermost_defined
    }

    /// The position of the focus, as argument numbers from 1.
    pub(super) fn position(&self) -> Vec<usize> {
        self.frames
            .iter()
            .filter_map(|frame| Some(frame.place? + 1))
            .collect()
    }

    /// Whether a term of sort `new` may replace the focus, of sort `old`: every term above must keep its sort.
    pub(super) fn fits(&self, signature: &Signature, old: SortId, new: SortId) -> bool {
        let takes = |frame: &Frame<'h>| {
            let place = frame
                .place
                .unwrap_or(0)
                .min(signature.op(frame.op).arity() - 1);
            signature.op(frame.op).ranks.iter().all(|rank| {
                !signature.leq(old, rank.args[place]) || signature.leq(new, rank.args[place])
            })
        };
        signature.leq(new, old)
            || signature.order.connected(old, new) && self.frames.last().is_none_or(takes)
    }

    pub(super) fn replace(
        &mut self,
        machine: &mut Machine<'h>,
        forwards: &mut Forwards<'h>,
        new: Val<'h>,
    ) {
        let old = std::mem::replace(&mut self.focus, new);
        forwards.record(machine, old, self.focus.r());
        self.changes += 1;
    }

    /// Takes the focus, a term of `op`, apart. One of its arguments must be selected or it must be closed next.
    pub(super) fn open(&mut self, machine: &mut Machine<'h>, op: OpId) {
        let (term, depth) = (self.focus.take(), self.depth());
        let (marks, original) = (
            term.r().marks(),
            if term.r().is_shared() {
                term.r().dup()
            } else {
                Val::NONE
            },
        );
        let count = machine.spill_arguments(term);
        let args = machine.scratch.split_off(machine.scratch.len() - count);
        let outermost_defined =
            self.outermost_defined()
                .or((!machine.signature.op(op).is_constructor()).then_some(depth));
        self.frames.push(Frame {
            op,
            original,
            marks,
            args,
            place: None,
            changes_before: self.changes,
            outermost_defined,
        });
    }

    /// Moves to an argument of the open term. Returns whether it had been rewritten through another owner.
    pub(super) fn select(
        &mut self,
        machine: &mut Machine<'h>,
        forwards: &mut Forwards<'h>,
        place: usize,
    ) -> bool {
        let Some(frame) = self.frames.last_mut() else {
            return false;
        };
        if let Some(previous) = frame.place.replace(place) {
            frame.args[previous] = self.focus.take();
        }
        self.focus = frame.args[place].take();
        let forwarded = forwards.follow(machine, &mut self.focus);
        self.changes += u64::from(forwarded);
        forwarded
    }

    /// Puts the open term together again, as the focus. Returns whether it has changed.
    pub(super) fn close(&mut self, machine: &mut Machine<'h>, forwards: &mut Forwards<'h>) -> bool {
        let Some(mut frame) = self.frames.pop() else {
            return false;
        };
        if let Some(place) = frame.place {
            frame.args[place] = self.focus.take();
        }
        let changed = self.changes != frame.changes_before;
        if !changed && !frame.original.r().is_none() {
            frame.args.into_iter().for_each(|arg| machine.release(arg));
            self.focus = frame.original;
            return false;
        }
        self.focus = machine.build(frame.op, &mut frame.args);
        if changed {
            forwards.record(machine, frame.original, self.focus.r())
        } else {
            self.focus.r().mark(frame.marks)
        }
        changed
    }

    /// The whole term.
    pub(super) fn finish(
        mut self,
        machine: &mut Machine<'h>,
        forwards: &mut Forwards<'h>,
    ) -> Val<'h> {
        while self.depth() > 0 && !machine.is_halted() {
            self.close(machine, forwards);
        }
        self.focus
    }
}

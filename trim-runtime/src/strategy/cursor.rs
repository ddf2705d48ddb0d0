//! A position in a term that is being rewritten.
//!
//! The terms above the focus are taken apart on the way down, and built again on the way up.

use trim_core::signature::{OpId, Signature, SortId};

use super::forwards::Forwards;
use crate::heap::{Marks, Val};
use crate::machine::Machine;

/// A term that has been taken apart.
struct Frame<'h> {
    op: OpId,
    /// The term as it was, if it has other owners.
    original: Option<Val<'h>>,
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

    /// The depth of the outermost term above the focus whose operator can be rewritten.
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

    /// Whether a term of sort `new` may replace the focus, of sort `old`: every term above must
    /// keep its sort.
    pub(super) fn fits(&self, signature: &Signature, old: SortId, new: SortId) -> bool {
        let takes_it = |frame: &Frame<'h>| {
            let operator = signature.op(frame.op);
            let place = frame
                .place
                .expect("the focus is an argument of the open term");
            let place = place.min(operator.arity() - 1);
            let mut sorts = operator.ranks.iter().map(|rank| rank.args[place]);
            sorts.all(|sort| !signature.leq(old, sort) || signature.leq(new, sort))
        };
        signature.leq(new, old)
            || signature.order.connected(old, new) && self.frames.last().is_none_or(takes_it)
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

    /// Takes the focus, a term of `op`, apart. Next, one of its arguments must be selected or it
    /// must be closed.
    pub(super) fn open(&mut self, machine: &mut Machine<'h>, op: OpId) {
        let term = self.focus.take();
        let marks = term.r().marks();
        let original = term.r().is_shared().then(|| term.r().dup());
        let count = machine.spill_arguments(term);
        let args = machine.scratch.split_off(machine.scratch.len() - count);
        let is_defined = !machine.signature.op(op).is_constructor();
        let outermost_defined = self
            .outermost_defined()
            .or(is_defined.then_some(self.depth()));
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

    /// Moves to an argument of the open term. Returns whether it had been rewritten through another
    /// owner.
    pub(super) fn select(
        &mut self,
        machine: &mut Machine<'h>,
        forwards: &mut Forwards<'h>,
        place: usize,
    ) -> bool {
        let frame = self.frames.last_mut().expect("a term is open");
        if let Some(previous) = frame.place.replace(place) {
            frame.args[previous] = self.focus.take();
        }
        self.focus = frame.args[place].take();
        let is_forwarded = forwards.follow(machine, &mut self.focus);
        self.changes += u64::from(is_forwarded);
        is_forwarded
    }

    /// Puts the open term together again, as the focus. Returns whether it has changed.
    pub(super) fn close(&mut self, machine: &mut Machine<'h>, forwards: &mut Forwards<'h>) -> bool {
        let mut frame = self.frames.pop().expect("a term is open");
        if let Some(place) = frame.place {
            frame.args[place] = self.focus.take();
        }
        let has_changed = self.changes != frame.changes_before;
        match frame.original {
            Some(original) if !has_changed => {
                for arg in frame.args {
                    machine.release(arg);
                }
                self.focus = original;
            }
            Some(original) => {
                self.focus = machine.build(frame.op, &mut frame.args);
                forwards.record(machine, original, self.focus.r());
            }
            None => {
                self.focus = machine.build(frame.op, &mut frame.args);
                if !has_changed {
                    self.focus.r().mark(frame.marks);
                }
            }
        }
        has_changed
    }
}

//! A value as the pieces of a term, from left to right and without recursion.

use rustc_hash::FxHashMap;
use trim_core::literal::Literal;
use trim_core::signature::{OpId, Signature};
use trim_core::term::{Node, Piece};

use super::{Constructor, Derived, DerivedType};

/// [`Derived::write`], for a value of any type.
pub(super) trait Writable {
    fn write_to<'a>(&'a self, writer: &mut Writer<'a>, variants: &'static [Constructor]);
}

impl<T: Derived> Writable for T {
    fn write_to<'a>(&'a self, writer: &mut Writer<'a>, variants: &'static [Constructor]) {
        self.write(writer, variants);
    }
}

/// What tells a shared value from others. One list may stand both in brackets and without.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Share {
    pub(super) address: usize,
    pub(super) is_bracketed: bool,
}

enum Task<'a> {
    Give(Piece),
    Open(&'a dyn Writable, &'static DerivedType),
    /// The next `tasks` write a shared value and keep it, unless that has been done.
    Enter {
        share: Share,
        tasks: usize,
    },
    Keep(Share),
}

/// An iterator over the pieces of a value.
pub struct Writer<'a> {
    pub(super) signature: &'a Signature,
    /// The last is the next. A value that is being opened adds its own in order, and they are then
    /// turned round.
    tasks: Vec<Task<'a>>,
    /// The number of the [`Piece::Keep`] of each shared value so far.
    kept: FxHashMap<Share, usize>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        signature: &'a Signature,
        value: &'a dyn Writable,
        derived: &'static DerivedType,
    ) -> Self {
        let mut tasks = Vec::with_capacity(16);
        tasks.push(Task::Open(value, derived));
        Self {
            signature,
            tasks,
            kept: FxHashMap::default(),
        }
    }

    /// Applies a constructor to the fields that have been written.
    pub fn construct(&mut self, constructor: &Constructor) {
        self.apply(constructor.op, constructor.places.len());
    }

    pub(super) fn apply(&mut self, op: u16, arity: usize) {
        self.tasks.push(Task::Give(match arity {
            0 => Piece::Leaf(Node::Constant(OpId(op))),
            _ => Piece::Apply(OpId(op), arity),
        }));
    }

    pub(super) fn literal(&mut self, literal: Literal) {
        let piece = Piece::Leaf(Node::Literal(literal));
        self.tasks.push(Task::Give(piece));
    }

    /// Writes a value of the module's derived type with this index.
    pub(super) fn nested(&mut self, value: &'a dyn Writable, index: usize) {
        let derived = &self.signature.derived[index];
        self.tasks.push(Task::Open(value, derived));
    }

    /// Has `write` write a value that may be met again.
    pub(super) fn shared(&mut self, share: Share, write: impl FnOnce(&mut Self)) {
        let start = self.tasks.len();
        self.tasks.push(Task::Enter { share, tasks: 0 });
        write(self);
        self.tasks.push(Task::Keep(share));
        let tasks = self.tasks.len() - start - 1;
        self.tasks[start] = Task::Enter { share, tasks };
    }
}

impl Iterator for Writer<'_> {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        loop {
            match self.tasks.pop()? {
                Task::Give(piece) => return Some(piece),
                Task::Open(value, derived) => {
                    let start = self.tasks.len();
                    value.write_to(self, derived.variants);
                    self.tasks[start..].reverse();
                }
                Task::Enter { share, tasks } => {
                    if let Some(&number) = self.kept.get(&share) {
                        self.tasks.truncate(self.tasks.len() - tasks);
                        return Some(Piece::Recall(number));
                    }
                }
                Task::Keep(share) => {
                    self.kept.insert(share, self.kept.len());
                    return Some(Piece::Keep);
                }
            }
        }
    }
}

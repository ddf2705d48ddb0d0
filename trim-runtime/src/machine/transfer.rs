//! Moving terms into the heap and out of it, within the limits.

use smallvec::SmallVec;
use trim_core::error::Error;
use trim_core::literal::Literal;
use trim_core::signature::OpId;
use trim_core::term::{Node, Piece, flatten, rewriting_literals};

use super::Machine;
use crate::heap::{Ref, Val};
use crate::store::Exporter;

/// Rebuilds a term in the heap from its pieces, until the machine halts.
#[derive(Default)]
struct Importer<'h> {
    stack: SmallVec<[Val<'h>; 16]>,
    kept: Vec<Val<'h>>,
}

impl<'h> Importer<'h> {
    #[inline]
    fn receive(&mut self, machine: &mut Machine<'h>, piece: Piece) {
        // A growing heap drains the fuel, so this looks at the memory and the clock in time.
        if machine.spent(OpId::NONE.0) {
            return;
        }
        let term = match piece {
            Piece::Keep => {
                let last = self.stack.last().expect("a term comes before its `Keep`");
                return self.kept.push(last.r().dup());
            }
            Piece::Recall(index) => self.kept[index].r().dup(),
            Piece::Apply(op, len) => {
                let base = self.stack.len() - len;
                let term = machine.unevaluated(op, &mut self.stack[base..]);
                self.stack.truncate(base);
                term
            }
            Piece::Leaf(node) => machine.import(&node),
        };
        self.stack.push(term);
    }

    fn finish(mut self, machine: &mut Machine<'h>) -> Val<'h> {
        for term in self.kept {
            machine.release(term);
        }
        if machine.is_halted() {
            return Val::NONE;
        }
        self.stack.pop().expect("the pieces make one term")
    }
}

impl<'h> Machine<'h> {
    /// [`import`](Self::import) for a term in pieces.
    pub(crate) fn import_pieces(&mut self, pieces: impl Iterator<Item = Piece>) -> Val<'h> {
        let mut importer = Importer::default();
        for piece in pieces {
            importer.receive(self, piece);
        }
        importer.finish(self)
    }

    /// [`import`](Self::import) for a term that is given to be reduced, whose literals the module's
    /// equations may rewrite.
    pub(crate) fn import_given(&mut self, node: &Node) -> Val<'h> {
        if self.signature.literal_rewriter().is_none() {
            return self.import(node);
        }
        let mut pieces = Vec::new();
        flatten(node, |piece| pieces.push(piece));
        self.import_given_pieces(pieces.into_iter())
    }

    /// [`import_given`](Self::import_given) for a term in pieces.
    pub(crate) fn import_given_pieces(&mut self, pieces: impl Iterator<Item = Piece>) -> Val<'h> {
        let Some(rewriter) = self.signature.literal_rewriter() else {
            return self.import_pieces(pieces);
        };
        let pieces = rewriting_literals(self.signature, rewriter, pieces);
        self.import_pieces(pieces.into_iter())
    }

    /// The normal form of a term in pieces whose operators are all eager. No thunk is made for it.
    pub(crate) fn reduce_pieces(&mut self, pieces: impl Iterator<Item = Piece>) -> Val<'h> {
        let mut importer = Importer::default();
        for piece in pieces {
            let stack = &mut importer.stack;
            match piece {
                _ if self.is_halted() => break,
                Piece::Apply(op, len) => {
                    let base = stack.len() - len;
                    let term = self.call(op, &mut stack[base..]);
                    stack.truncate(base);
                    stack.push(term);
                }
                Piece::Leaf(Node::Constant(op)) => stack.push(self.call(op, &mut [])),
                other => importer.receive(self, other),
            }
        }
        importer.finish(self)
    }

    /// Fails if a copy of a term must not take this many bytes, or if time has run out.
    pub(crate) fn admit_copy(&self, bytes: usize) -> Result<(), Error> {
        let admitted = self.budget.admit(bytes);
        admitted.map_err(|overrun| self.budget.error(overrun, " while copying a term out"))
    }

    /// A copy of a term that outlives the machine. It fails if the copy would exceed the memory
    /// limit, or if time runs out.
    pub fn export_limited(&self, term: Ref<'_, 'h>) -> Result<Node, Error> {
        match term.as_int() {
            Some(small) => Ok(Node::Literal(Literal::Int(small))),
            None => self.exporter().export(term),
        }
    }

    /// [`export_limited`](Self::export_limited) for several terms, which count together.
    pub(crate) fn exporter(&self) -> Exporter<'_, 'h, impl FnMut(usize) -> Result<(), Error>> {
        Exporter::new(&self.store, |bytes| self.admit_copy(bytes))
    }
}

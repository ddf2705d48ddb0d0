//! Taking a term apart in postfix order, and putting it together again. Sharing survives both.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::view::{Head, View};
use super::{MAX_HEIGHT, Node};
use crate::literal::Literal;
use crate::signature::{OpId, Signature};

/// One step of rebuilding a term on a stack.
#[derive(Debug)]
pub enum Piece {
    /// Push a term without arguments, or a tower.
    Leaf(Node),
    /// Replace this many terms by an application.
    Apply(OpId, usize),
    /// Remember the top term.
    Keep,
    /// Push the term that this `Keep`, counted from 0, remembered.
    Recall(usize),
}

/// For the address of each subterm that has been kept, the number of its [`Piece::Keep`].
pub type KeptTable = FxHashMap<usize, usize>;

/// An application whose arguments are being listed.
struct Unfinished<I> {
    op: OpId,
    len: usize,
    args: I,
    /// Its address, if it may be met again.
    address: Option<usize>,
}

/// Lists a term in postfix order. A shared subterm is listed once.
pub fn flatten<V: View>(root: V, sink: impl FnMut(Piece)) {
    flatten_among(root, None, sink);
}

/// [`flatten`] for one of several terms. Those that share `table` share their subterms.
pub fn flatten_among<V: View>(root: V, table: Option<&mut KeptTable>, mut sink: impl FnMut(Piece)) {
    // A term that is listed alone is not met again, however many owners it has.
    let mut address = root.shared_address().filter(|_| table.is_some());
    let mut own_table = KeptTable::default();
    let kept = table.unwrap_or(&mut own_table);
    let mut pending: SmallVec<[_; 8]> = SmallVec::new();
    let mut term = root;
    loop {
        if let Some(&index) = address.and_then(|address| kept.get(&address)) {
            sink(Piece::Recall(index));
        } else {
            match term.head() {
                Head::Op(op, 0) => sink(Piece::Leaf(Node::Constant(op))),
                Head::Op(op, len) => pending.push(Unfinished {
                    op,
                    len,
                    args: term.args(len),
                    address,
                }),
                Head::Tower(op, height) => sink(Piece::Leaf(Node::Tower(op, height))),
                Head::Literal(literal) => sink(Piece::Leaf(Node::Literal(literal))),
            }
        }
        term = loop {
            let Some(parent) = pending.last_mut() else {
                return;
            };
            if let Some(arg) = parent.args.next() {
                break arg;
            }
            sink(Piece::Apply(parent.op, parent.len));
            if let Some(address) = parent.address {
                kept.insert(address, kept.len());
                sink(Piece::Keep);
            }
            pending.pop();
        };
        address = term.shared_address();
    }
}

/// The pieces of a term to be reduced, with `rewriter` around each part that needs it.
pub fn rewriting_literals(
    signature: &Signature,
    rewriter: OpId,
    pieces: impl Iterator<Item = Piece>,
) -> Vec<Piece> {
    let pieces: Vec<Piece> = pieces.collect();
    let mut result = Vec::new();
    // Backwards, each term comes before its arguments. This says which of those are reduced.
    let mut awaited = vec![true];
    for piece in pieces.into_iter().rev() {
        if !matches!(piece, Piece::Keep) {
            let is_reduced = awaited.pop().expect("the pieces make one term");
            let may_be_literal = match piece {
                Piece::Leaf(Node::Literal(ref it)) => !matches!(it, Literal::Variable(_)),
                Piece::Leaf(Node::Constant(op)) | Piece::Apply(op, _) => {
                    signature.computes_literals(op)
                }
                _ => false,
            };
            if is_reduced && may_be_literal {
                result.push(Piece::Apply(rewriter, 1));
            }
            if let Piece::Apply(op, len) = piece {
                awaited.extend((0..len).map(|it| is_reduced && signature.reduces_argument(op, it)));
            }
        }
        result.push(piece);
    }
    result.reverse();
    result
}

/// Rebuilds a term from its [`Piece`]s.
pub struct NodeBuilder<'s> {
    signature: &'s Signature,
    stack: SmallVec<[Node; 8]>,
    kept: Vec<Node>,
}

impl<'s> NodeBuilder<'s> {
    /// A builder with an empty stack.
    pub fn new(signature: &'s Signature) -> Self {
        Self {
            signature,
            stack: SmallVec::new(),
            kept: Vec::new(),
        }
    }

    /// Performs one step, which must find its operands.
    pub fn push(&mut self, piece: Piece) {
        let node = match piece {
            Piece::Leaf(node) => node,
            Piece::Apply(op, len) => {
                let args = self.stack.drain(self.stack.len() - len..).collect();
                Node::apply(self.signature, op, args)
            }
            Piece::Recall(index) => self.kept[index].clone(),
            Piece::Keep => {
                let top = self.stack.last().expect("there is a term to keep");
                self.kept.push(top.clone());
                return;
            }
        };
        self.stack.push(node);
    }

    /// Applies the unary `op` to the last term built, `times` times.
    pub(crate) fn iterate(&mut self, op: OpId, times: u64) {
        let last = self.stack.last_mut().expect("a term was built");
        match last.height_in(self.signature, op) {
            Some(height) if times <= MAX_HEIGHT - height => *last = Node::Tower(op, height + times),
            _ => (0..times).for_each(|_| self.push(Piece::Apply(op, 1))),
        }
    }

    /// Replaces the last term built.
    pub fn replace_last(&mut self, node: Node) {
        *self.stack.last_mut().expect("a term was built") = node;
    }

    /// The terms built so far.
    pub fn stack(&self) -> &[Node] {
        &self.stack
    }

    /// The last term built.
    pub fn finish(mut self) -> Node {
        self.stack.pop().expect("a term was built")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[test]
    fn a_shared_subterm_is_listed_once_and_comes_back() {
        let fixture = Fixture::new("op a : -> T \n op f : T T -> T");
        let half = fixture.node("f(a,a)");
        let whole = Node::apply(&fixture, fixture.op("f"), [half.clone(), half].into());
        let mut pieces = Vec::new();
        flatten(&whole, |piece| pieces.push(piece));
        assert!(matches!(
            pieces[3..],
            [Piece::Keep, Piece::Recall(0), Piece::Apply(_, 2)]
        ));

        let mut builder = NodeBuilder::new(&fixture);
        for piece in pieces {
            builder.push(piece);
        }
        assert_eq!(builder.finish(), whole);
    }
}

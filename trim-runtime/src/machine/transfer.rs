//! Moving terms into the heap and out of it.

use smallvec::SmallVec;

use super::Machine;
use crate::heap::{Val, constant_tag, tower_word};
use trim_core::signature::OpId;
use trim_core::term::{Node, Piece, flatten};

/// The stack on which a term is rebuilt in the heap.
#[derive(Default)]
struct Arrival<'h> {
    stack: SmallVec<[Val<'h>; 16]>,
    kept: Vec<Val<'h>>,
}

impl<'h> Machine<'h> {
    /// A term in the heap, ready to be evaluated.
    pub fn import(&mut self, node: &Node) -> Val<'h> {
        let mut arrival = Arrival::default();
        flatten(node, |piece| self.receive(&mut arrival, piece));
        self.arrived(arrival)
    }

    /// [`import`](Self::import) for a term in pieces.
    pub(crate) fn import_pieces(&mut self, pieces: impl Iterator<Item = Piece>) -> Val<'h> {
        let mut arrival = Arrival::default();
        pieces.for_each(|piece| self.receive(&mut arrival, piece));
        self.arrived(arrival)
    }

    #[inline]
    fn receive(&mut self, arrival: &mut Arrival<'h>, piece: Piece) {
        let term = match piece {
            Piece::Keep => {
                return arrival
                    .kept
                    .extend(arrival.stack.last().map(|term| term.r().dup()));
            }
            Piece::Recall(index) => arrival.kept[index].r().dup(),
            Piece::Apply(op, len) => {
                let base = arrival.stack.len() - len;
                let term = self.unevaluated(op, &mut arrival.stack[base..]);
                arrival.stack.truncate(base);
                term
            }
            Piece::Leaf(Node::Constant(op)) => self.unevaluated(op, &mut []),
            Piece::Leaf(Node::Tower(op, height)) => {
                let base = self.signature.layout(op).tower_base.unwrap_or(OpId::NONE);
                Val::immediate(tower_word(constant_tag(base.0), height))
            }
            Piece::Leaf(Node::Literal(literal)) => self.literal(&literal),
            Piece::Leaf(node @ Node::Apply(_)) => self.import(&node),
        };
        arrival.stack.push(term);
    }

    fn arrived(&mut self, mut arrival: Arrival<'h>) -> Val<'h> {
        arrival.kept.into_iter().for_each(|term| self.release(term));
        arrival.stack.pop().unwrap_or(Val::NONE)
    }
}

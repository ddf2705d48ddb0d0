//! Moving terms into the heap and out of it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use crate::heap::{Ref, Val, constant_tag, tower_word};
use crate::literal::Literal;
use crate::signature::OpId;
use crate::term::{Node, NodeBuilder, Piece, flatten, flatten_among};

/// The identifiers that the signature does not list. An identifier is an index, so equal ones are equal words.
#[derive(Default)]
pub(super) struct Names {
    listed: Vec<Literal>,
    index: FxHashMap<Literal, usize>,
}

/// The stack on which a term is rebuilt in the heap.
#[derive(Default)]
struct Arrival<'h> {
    stack: SmallVec<[Val<'h>; 16]>,
    kept: Vec<Val<'h>>,
}

impl<'h> Machine<'h> {
    #[inline]
    pub(super) fn name(&self, index: usize) -> Option<&Literal> {
        let declared = &self.signature.declared.literals;
        declared.get(index).or_else(|| self.names.listed.get(index - declared.len()))
    }

    /// A literal as a term.
    pub fn literal(&mut self, literal: &Literal) -> Val<'h> {
        match literal {
            Literal::Int(small) => Val::int(*small),
            Literal::Float(float) => self.float(*float),
            Literal::Id(_) => {
                let index = self.signature.literal_index(literal).unwrap_or_else(|| {
                    let Names { listed, index } = &mut self.names;
                    let position = *index.entry(literal.clone()).or_insert_with(|| {
                        listed.push(literal.clone());
                        listed.len() - 1
                    });
                    self.signature.declared.literals.len() + position
                });
                Val::immediate(tower_word(constant_tag(OpId::ID.0), index as u64))
            }
            other => self.boxed(other.clone()),
        }
    }

    /// The literal at `index` of the signature's list.
    pub fn listed_literal(&mut self, index: usize) -> Val<'h> {
        self.literal(&self.signature.declared.literals[index])
    }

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
            Piece::Keep => return arrival.kept.extend(arrival.stack.last().map(|term| term.r().dup())),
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

    /// A copy of a term that outlives the machine. Thunks become what they stand for.
    pub fn export(&self, term: Ref<'_, 'h>) -> Node {
        if let Some(small) = term.as_int() {
            return Node::Literal(Literal::Int(small));
        }
        let mut builder = NodeBuilder::new(self.signature);
        flatten(self.see(term), |piece| builder.push(piece));
        builder.finish()
    }

    /// Copies of several terms, which share what the originals share.
    pub(super) fn export_all<'a>(&'a self, terms: impl Iterator<Item = Ref<'a, 'h>>) -> Vec<Node> {
        let (mut builder, mut kept) = (NodeBuilder::new(self.signature), FxHashMap::default());
        terms.for_each(|term| flatten_among(self.see(term), Some(&mut kept), |piece| builder.push(piece)));
        builder.stack().to_vec()
    }
}

//! The parses of a whole sentence, and the terms that they stand for.

use super::assemble::RETRACT_COST;
use super::explain::{self, ParseError};
use super::forest::{Atom, Constituent, ConstituentKind, Forest, OnRival, Rivals, TreeId};
use super::sentence::Sentence;
use crate::literal::Literal;
use crate::node::{Node, NodeBuilder, Piece};
use crate::signature::{Builtin, OpId, SortId};

/// The most uses of an operator that `f^n(t)` stands for, where each is listed.
const MAX_LISTED_USES: u64 = 1 << 20;

/// One reading of a sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    tree: TreeId,
    /// Its least sort.
    pub sort: SortId,
    /// Lower is better; retracts count most.
    pub cost: u32,
}

/// The readings of a sentence, at least one, cheapest first.
pub struct Readings<'a> {
    sentence: &'a Sentence<'a>,
    forest: Forest<'a>,
    /// No two are the same term.
    pub candidates: Vec<Candidate>,
}

impl<'a> Readings<'a> {
    pub(super) fn new(
        sentence: &'a Sentence<'a>,
        forest: Forest<'a>,
        mut roots: Vec<TreeId>,
    ) -> Self {
        roots.sort_by_key(|&root| forest[root].cost);
        let mut candidates: Vec<Candidate> = Vec::new();
        for tree in roots {
            let (sort, cost) = (forest[tree].sort(), forest[tree].cost);
            let mut known = candidates.iter_mut();
            match known.find(|known| forest.same_term(known.tree, tree, &mut 0)) {
                Some(known) if known.cost == cost && sentence.signature.leq(sort, known.sort) => {
                    *known = Candidate { tree, sort, cost };
                }
                Some(_) => {}
                None => candidates.push(Candidate { tree, sort, cost }),
            }
        }
        Self {
            sentence,
            forest,
            candidates,
        }
    }

    /// The cheapest reading, unless another is as cheap.
    pub fn best(&self) -> Result<Candidate, ParseError> {
        self.cheapest().map_err(|rivals| self.explain(rivals))
    }

    /// The error for two readings that are equally good.
    pub fn ambiguity(&self, first: Candidate, second: Candidate) -> ParseError {
        self.explain(Rivals(first.tree, second.tree))
    }

    /// What it costs to put a reading into a place of sort `place`.
    pub fn cost_in(&self, candidate: Candidate, place: SortId) -> u32 {
        if self.sentence.signature.leq(candidate.sort, place) {
            candidate.cost
        } else {
            candidate.cost.saturating_add(RETRACT_COST)
        }
    }

    /// Lists a reading in postfix order, unless some part of it is ambiguous.
    pub fn steps(
        &self,
        candidate: Candidate,
        mut sink: impl FnMut(Constituent),
    ) -> Result<(), ParseError> {
        let mut too_many_at = None;
        let listed = self
            .forest
            .list(candidate.tree, OnRival::Fail, |constituent, times| {
                if times > MAX_LISTED_USES {
                    too_many_at.get_or_insert(constituent.token);
                } else if times > 1 {
                    (1..times).for_each(|_| sink(constituent.clone()));
                }
                sink(constituent);
            });
        listed.map_err(|rivals| self.explain(rivals))?;
        too_many_at.map_or(Ok(()), |token| {
            Err(ParseError::at(
                token,
                format!("an operator may be iterated at most {MAX_LISTED_USES} times here"),
            ))
        })
    }

    /// A reading as a term in which variables act as constants.
    pub fn node(&self, candidate: Candidate) -> Result<Node, ParseError> {
        self.node_with(candidate, |_| {})
    }

    /// [`node`](Self::node), showing each constituent to `inspect`.
    pub fn node_with(
        &self,
        candidate: Candidate,
        inspect: impl FnMut(&Constituent),
    ) -> Result<Node, ParseError> {
        let built = self.build(candidate.tree, OnRival::Fail, inspect);
        built.map_err(|rivals| self.explain(rivals))
    }

    /// The term of the cheapest reading, unless it is ambiguous.
    pub(super) fn only_term(&self) -> Option<Node> {
        self.build(self.cheapest().ok()?.tree, OnRival::Fail, |_| {})
            .ok()
    }

    fn cheapest(&self) -> Result<Candidate, Rivals> {
        match self.candidates[..] {
            [first, second, ..] if first.cost == second.cost => {
                Err(Rivals(first.tree, second.tree))
            }
            _ => Ok(self.candidates[0]),
        }
    }

    fn explain(&self, Rivals(first, second): Rivals) -> ParseError {
        let mut last_token = 0;
        let parses = [first, second].map(|tree| {
            let built = self.build(tree, OnRival::Ignore, |constituent| {
                last_token = last_token.max(constituent.token);
            });
            (built.expect("rivals are ignored"), &self.forest[tree])
        });
        let tokens = self.forest[first].start as usize..last_token + 1;
        explain::ambiguous(self.sentence.signature, tokens, &parses)
    }

    fn build(
        &self,
        root: TreeId,
        on_rival: OnRival,
        mut inspect: impl FnMut(&Constituent),
    ) -> Result<Node, Rivals> {
        let signature = self.sentence.signature;
        let mut builder = NodeBuilder::new(signature);
        self.forest.list(root, on_rival, |constituent, times| {
            inspect(&constituent);
            let leaf = |literal| Piece::Leaf(Node::Literal(literal));
            match constituent.kind {
                ConstituentKind::Atom(Atom::Literal(literal)) => builder.push(leaf(literal)),
                ConstituentKind::Atom(Atom::Variable(index)) => {
                    let (name, _) = &self.sentence.variables[index as usize];
                    builder.push(leaf(Literal::variable(name, constituent.sort)));
                }
                ConstituentKind::Atom(Atom::InPlace(name)) => {
                    builder.push(leaf(Literal::variable(name, constituent.sort)));
                }
                ConstituentKind::Apply { op, .. } if times > 1 => builder.iterate(op, times),
                ConstituentKind::SortTest(sort) => {
                    let op = signature
                        .builtin(Builtin::SortTest)
                        .expect("its production was read");
                    builder.push(leaf(Literal::Int(sort.0.into())));
                    builder.push(Piece::Apply(op, 2));
                }
                ConstituentKind::Apply { op, args, .. } => builder.push(Piece::Apply(op, args)),
                ConstituentKind::Retract(from) => {
                    builder.push(Piece::Leaf(Node::retract_sorts(from, constituent.sort)));
                    builder.push(Piece::Apply(OpId::RETRACT, 2));
                }
            }
        })?;
        Ok(builder.finish())
    }
}

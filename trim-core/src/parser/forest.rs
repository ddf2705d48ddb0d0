//! The trees that the chart parser builds, and reading one out in postfix order.

use smallvec::SmallVec;

use crate::literal::Literal;
use crate::signature::{OpId, Signature, SortId};

pub(super) const NOTHING: u32 = u32::MAX;
/// The sort of a splice, which fits any place.
pub const ANY_SORT: SortId = SortId(u16::MAX);

/// What one token stands for, besides any operator that it spells.
#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    /// A number or an identifier.
    Literal(Literal),
    /// A variable, by the number that the caller gave it.
    Variable(u32),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    /// An index into the forest's atoms.
    Atom(u32),
    /// An operator and one of its ranks.
    Apply(OpId, u16),
    Retract(SortId, SortId),
}

#[derive(Clone, Copy)]
pub(super) struct Tree {
    pub label: Label,
    pub sort: SortId,
    pub precedence: u8,
    /// Mostly the number of retracts needed. The cheapest parse wins.
    pub cost: u32,
    /// The link to the last argument.
    pub args: u32,
    pub start: u32,
    /// Another tree for the same tokens that is just as good.
    pub rival: u32,
}

#[derive(Default)]
pub(super) struct Forest {
    pub trees: Vec<Tree>,
    /// Pairs of an argument and the link to the one before it.
    pub links: Vec<(u32, u32)>,
    pub atoms: Vec<Atom>,
}

/// One node of a parsed term. Its arguments come before it.
#[derive(Clone, Debug)]
pub struct Step {
    /// What the node is.
    pub kind: StepKind,
    /// Its least sort; for a splice, the sort that its place takes.
    pub sort: SortId,
    /// The index of its first token.
    pub token: usize,
}

/// The kinds of [`Step`].
#[derive(Clone, Debug)]
pub enum StepKind {
    /// A leaf.
    Atom(Atom),
    /// An application.
    Apply {
        /// The operator.
        op: OpId,
        /// The index of the rank that was chosen.
        rank: usize,
        /// The number of arguments: more than two where uses of an associative operator are nested.
        args: usize,
    },
    /// A retract from this sort to the step's sort.
    Retract(SortId),
}

type Children = SmallVec<[(u32, SortId); 4]>;

impl Forest {
    /// The arguments that end in `link`, last first.
    pub(super) fn arguments(&self, link: u32) -> impl Iterator<Item = u32> {
        let first = self.links.get(link as usize);
        std::iter::successors(first, |(_, before)| self.links.get(*before as usize))
            .map(|(tree, _)| *tree)
    }

    /// A tree's arguments, last first, each with the sort of its place.
    fn placed(&self, signature: &Signature, tree: &Tree) -> Children {
        let arguments = self.arguments(tree.args);
        match tree.label {
            Label::Apply(op, rank) => arguments
                .zip(
                    signature.op(op).ranks[usize::from(rank)]
                        .args
                        .iter()
                        .rev()
                        .copied(),
                )
                .collect(),
            Label::Retract(from, _) => arguments.map(|argument| (argument, from)).collect(),
            Label::Atom(_) => Children::new(),
        }
    }

    /// [`placed`](Self::placed), looking through nested uses of an associative operator.
    fn flat(&self, signature: &Signature, tree: &Tree) -> Children {
        let mut pending = self.placed(signature, tree);
        let Label::Apply(op, _) = tree.label else {
            return pending;
        };
        if !signature.op(op).assoc {
            return pending;
        }
        let mut flat = Children::new();
        while let Some((index, place)) = pending.pop() {
            let child = &self.trees[index as usize];
            let nested = matches!(child.label, Label::Apply(inner, _) if inner == op);
            if nested && child.rival == NOTHING && signature.leq(child.sort, place) {
                pending.extend(self.placed(signature, child));
            } else {
                flat.push((index, place));
            }
        }
        flat.reverse();
        flat
    }

    /// Whether two trees are one term, whatever ranks they chose. `work` counts the effort.
    pub(super) fn same_term(
        &self,
        signature: &Signature,
        a: u32,
        b: u32,
        work: &mut usize,
    ) -> bool {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (x, y) = (&self.trees[a as usize], &self.trees[b as usize]);
            if a == b {
                continue;
            }
            let alike = match (x.label, y.label) {
                (Label::Apply(f, _), Label::Apply(g, _)) => f == g,
                (first, second) => first == second,
            };
            let (xs, ys) = (self.flat(signature, x), self.flat(signature, y));
            *work += xs.len();
            if !alike || xs.len() != ys.len() {
                return false;
            }
            pending.extend(xs.iter().zip(&ys).map(|(x, y)| (x.0, y.0)));
        }
        true
    }

    /// Lists a tree in postfix order. With `strict`, it stops at a tree that has a rival and returns that tree.
    pub(super) fn steps(
        &self,
        signature: &Signature,
        root: u32,
        strict: bool,
        mut sink: impl FnMut(Step),
    ) -> Result<(), u32> {
        const UNVISITED: u32 = u32::MAX;
        let mut pending = vec![(root, SortId::UNIVERSAL, UNVISITED)];
        while let Some((index, place, args)) = pending.pop() {
            let tree = &self.trees[index as usize];
            if args == UNVISITED {
                if strict && tree.rival != NOTHING {
                    return Err(index);
                }
                let children = self.flat(signature, tree);
                pending.push((index, place, children.len() as u32));
                pending.extend(
                    children
                        .into_iter()
                        .map(|(child, place)| (child, place, UNVISITED)),
                );
                continue;
            }
            let kind = match tree.label {
                Label::Atom(atom) => StepKind::Atom(self.atoms[atom as usize].clone()),
                Label::Apply(op, rank) => StepKind::Apply {
                    op,
                    rank: rank.into(),
                    args: args as usize,
                },
                Label::Retract(from, _) => StepKind::Retract(from),
            };
            let (sort, token) = (
                if tree.sort == ANY_SORT {
                    place
                } else {
                    tree.sort
                },
                tree.start as usize,
            );
            sink(Step { kind, sort, token });
            if !signature.leq(sort, place) {
                sink(Step {
                    kind: StepKind::Retract(sort),
                    sort: place,
                    token,
                });
            }
        }
        Ok(())
    }
}

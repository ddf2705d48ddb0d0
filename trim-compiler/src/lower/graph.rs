//! The conditions and right sides of one operator, as one graph of expressions.
//!
//! A variable is a position in the arguments, so equal subterms are one node, even across rules.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use trim_code::lowered::{Cells, Listed, Word};
use trim_code::plan;
use trim_code::rule::Path;
use trim_code::sharing::{Sharing, Subterms};
use trim_core::signature::{OpId, SortId};

use super::formula::Formula;
use super::search::Edit;

pub(super) type NodeId = usize;
/// A routine, which is also the number of the function that its callers call.
pub(super) type RoutineId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The subterm of the arguments at this position.
    At(Path),
    /// A register of the plan of this case.
    Matched(usize, plan::Register),
    /// A part of the subject of a guard, which that guard puts in scope.
    Bound,
    /// A change to a collection that the plan of this case has matched.
    Edit(usize, Edit, Vec<NodeId>),
    Word(Word),
    /// A constant whose normal form is known.
    Folded(OpId, Listed),
    /// A literal that is no word, by its index in the signature's literals.
    Literal(usize),
    /// The second argument of a retract from this sort to the redex's.
    RedexSort(SortId),
    /// A constructor without axioms.
    Construct(OpId, Vec<NodeId>),
    Call(RoutineId, Vec<NodeId>),
    /// A built-in operation with an inline path.
    Builtin(OpId, Vec<NodeId>),
    /// An associative operator.
    Collection(OpId, Vec<NodeId>),
    /// Any other operator, through the runtime.
    General(OpId, Vec<NodeId>),
    /// A term that is not evaluated yet.
    Suspend(OpId, Vec<NodeId>),
    /// The same, as data over some leaves.
    Template(Vec<(u16, u32)>, Vec<NodeId>),
    /// A formula over some leaves.
    Floats(Box<Formula>, Vec<NodeId>),
    /// The result in a table of ground equations, or no term.
    LookUp(Arc<[u8]>, Vec<NodeId>),
    /// The work of many rewrites on a collection.
    Bulk(Bulk, Vec<NodeId>),
    /// Whether a table or a part of the rules has given a term.
    IsTerm([NodeId; 1]),
    /// Whether two normal forms are equal. To ask is no rewrite.
    Same([NodeId; 2]),
    Force([NodeId; 1]),
    /// A term, and the sorts of a retract that it may need.
    Retract([NodeId; 2]),
    /// A condition, and the results when it is true, false and stuck.
    If([NodeId; 4]),
    /// A term to which no equation applies.
    Stuck(OpId, Vec<NodeId>),
}

/// An operation on a whole collection of `op`. See the primitive of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bulk {
    CountOnto {
        op: OpId,
        sort: SortId,
    },
    ReverseOnto {
        op: OpId,
        sort: SortId,
    },
    SkipUntil {
        op: OpId,
        sort: SortId,
    },
    Sift {
        op: OpId,
        sort: SortId,
        keeps_shared: bool,
    },
    ValueOf {
        op: OpId,
        entry: OpId,
    },
    Put {
        op: OpId,
    },
}

impl Node {
    pub(super) fn children(&self) -> &[NodeId] {
        match self {
            Self::At(_)
            | Self::Matched(..)
            | Self::Bound
            | Self::Word(_)
            | Self::Folded(..)
            | Self::Literal(_)
            | Self::RedexSort(_) => &[],
            Self::Construct(_, args)
            | Self::Call(_, args)
            | Self::Builtin(_, args)
            | Self::Collection(_, args)
            | Self::Edit(_, _, args)
            | Self::General(_, args)
            | Self::Suspend(_, args)
            | Self::Template(_, args)
            | Self::Floats(_, args)
            | Self::LookUp(_, args)
            | Self::Bulk(_, args)
            | Self::Stuck(_, args) => args,
            Self::IsTerm(args) | Self::Force(args) => args,
            Self::Retract(args) | Self::Same(args) => args,
            Self::If(args) => args,
        }
    }

    /// Whether its value is there without any step.
    pub(super) fn is_given(&self) -> bool {
        matches!(self, Self::At(_) | Self::Word(_))
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Vertex {
    node: Node,
    is_seldom_cell: bool,
}

/// The expressions of one routine. A node comes after its children.
#[derive(Default)]
pub(super) struct Graph(Subterms<Vertex>);

impl Graph {
    pub(super) fn add(&mut self, node: Node, cells: Cells, sharing: Sharing) -> NodeId {
        let vertex = Vertex {
            node,
            is_seldom_cell: cells == Cells::Seldom,
        };
        self.0.add(vertex, sharing)
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.0[id].node
    }

    /// How often the node's value is a cell.
    pub(super) fn cells(&self, id: NodeId) -> Cells {
        if self.0[id].is_seldom_cell {
            Cells::Seldom
        } else {
            Cells::Often
        }
    }

    pub(super) fn len(&self) -> usize {
        self.0.count()
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = &Node> {
        (0..self.len()).map(|id| self.node(id))
    }

    /// The nodes that `roots` depend on, themselves included, each once.
    pub(super) fn reachable(&self, roots: &[NodeId]) -> Vec<NodeId> {
        self.reachable_until(roots, |_| false)
    }

    /// The same, without going below the nodes for which `stops` holds.
    pub(super) fn reachable_until(
        &self,
        roots: &[NodeId],
        stops: impl Fn(NodeId) -> bool,
    ) -> Vec<NodeId> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                found.push(id);
                if !stops(id) {
                    pending.extend(self.node(id).children());
                }
            }
        }
        found
    }

    /// The nodes whose value is the result of `root`: its branches, or itself.
    pub(super) fn tails(&self, root: NodeId) -> Vec<NodeId> {
        match self.node(root) {
            Node::If([_, then, otherwise, _]) => {
                [self.tails(*then), self.tails(*otherwise)].concat()
            }
            _ => vec![root],
        }
    }
}

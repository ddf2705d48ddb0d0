//! The native back end's program: functions whose right sides are one shared graph of expressions.
//!
//! A variable is a position in the arguments, so equal subterms are one node, even across neighbouring rules.

use rustc_hash::FxHashSet;
use trim_code::plan::Plan;
use trim_code::rule::{Check, Path, Rule};
use trim_core::signature::{OpId, SortId};
use trim_runtime::heap::{constant_tag, int_word, tower_word};

use crate::modules::OrderedSet;

pub(super) type NodeId = usize;
pub(super) type FunctionId = usize;

/// A term that is one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Immediate {
    /// A constant, under a tower of this height.
    Tower(OpId, u64),
    Int(i64),
    /// An identifier, by its index in the signature's literals.
    Id(usize),
}

impl Immediate {
    pub(super) fn word(self) -> u64 {
        match self {
            Self::Tower(base, height) => tower_word(constant_tag(base.0), height),
            Self::Int(value) => int_word(value),
            Self::Id(index) => tower_word(constant_tag(OpId::ID.0), index as u64),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The subterm of the arguments at this position.
    At(Path),
    /// A variable that a search has bound.
    Bound(usize),
    Immediate(Immediate),
    /// A constant whose normal form is this word, after this many rewrites.
    Known(OpId, Immediate, u64),
    /// Any other literal, by its index in the signature's literals.
    Literal(usize),
    /// The second argument of a retract from this sort to the redex's.
    RedexSort(SortId),
    /// A constructor without axioms.
    Construct(OpId, Vec<NodeId>),
    Call(FunctionId, Vec<NodeId>),
    /// A built-in operation with an inline path.
    Builtin(OpId, Vec<NodeId>),
    /// Any other operator, through the runtime.
    General(OpId, Vec<NodeId>),
    /// A term that is not evaluated yet.
    Suspend(OpId, Vec<NodeId>),
    /// The same, as data over some leaves.
    Template(Vec<(u16, u32)>, Vec<NodeId>),
    Force([NodeId; 1]),
    /// A term, and the sorts of a retract that it may need.
    Retract([NodeId; 2]),
    /// A condition, and the results when it is true, false and stuck.
    If([NodeId; 4]),
    /// A term to which no equation applies.
    Stuck(OpId, Vec<NodeId>),
}

impl Node {
    pub(super) fn children(&self) -> &[NodeId] {
        match self {
            Self::At(_)
            | Self::Bound(_)
            | Self::Immediate(_)
            | Self::Known(..)
            | Self::Literal(_)
            | Self::RedexSort(_) => &[],
            Self::Construct(_, args)
            | Self::Call(_, args)
            | Self::Builtin(_, args)
            | Self::General(_, args) => args,
            Self::Suspend(_, args) | Self::Template(_, args) | Self::Stuck(_, args) => args,
            Self::Force(args) => args,
            Self::Retract(args) => args,
            Self::If(args) => args,
        }
    }
}

/// The expressions of one function.
#[derive(Default)]
pub(super) struct Graph {
    /// Each node, whether its terms are seldom cells, and a number that keeps it apart if it must not be shared.
    nodes: OrderedSet<(Node, bool, usize)>,
}

impl Graph {
    pub(super) fn add(&mut self, node: Node, is_flat: bool, is_shareable: bool) -> NodeId {
        self.nodes
            .insert_full((
                node,
                is_flat,
                if is_shareable {
                    0
                } else {
                    self.nodes.len() + 1
                },
            ))
            .0
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id].0
    }

    /// Whether the node's terms are immediates unless they are stuck or huge, so that counting them is a rare path.
    pub(super) fn is_flat(&self, id: NodeId) -> bool {
        self.nodes[id].1
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes that `roots` depend on, each once, without going below those for which `stop` holds.
    pub(super) fn reachable(&self, roots: &[NodeId], stop: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                found.push(id);
                pending.extend(if stop(id) {
                    &[]
                } else {
                    self.node(id).children()
                });
            }
        }
        found
    }
}

/// How to find the matches of a rule that no automaton can match.
pub(super) struct Search {
    /// The rule's index in its rule base.
    pub rule: usize,
    pub plan: Plan,
}

/// One rule of a function.
pub(super) struct Case {
    /// Its left side has one pattern for each parameter.
    pub rule: Rule,
    pub checks: Vec<Check>,
    pub search: Option<Search>,
    pub condition: Option<NodeId>,
    pub rhs: NodeId,
    /// The rewrites that it stands for: its own, and those done at compile time.
    pub rewrites: u64,
}

impl Case {
    /// Whether its search can resume near the last match.
    pub(super) fn slides(&self) -> bool {
        self.search
            .as_ref()
            .is_some_and(|search| search.plan.window.is_some())
    }

    pub(super) fn is_certain(&self) -> bool {
        self.checks.is_empty() && self.search.is_none() && self.condition.is_none()
    }
}

/// Consecutive constants, or the towers of consecutive heights over one.
#[derive(Clone, Copy)]
pub(super) struct Domain {
    pub first: OpId,
    pub count: usize,
    pub step: Option<OpId>,
}

/// The results of an operator on all combinations of constants.
#[derive(Clone)]
pub(super) struct Table {
    /// The values of each argument.
    pub domains: Vec<Domain>,
    /// The word of each result and the rewrites that it takes; the word is 0 where the rules must run.
    pub entries: Vec<(u32, u32)>,
}

/// The code of an operator, perhaps for arguments whose top constructors are known.
pub(super) struct Function {
    pub op: OpId,
    /// For a specialized function, the known constructors.
    pub known: Vec<OpId>,
    /// For each parameter: whether its terms are seldom cells, and whether the function consumes it.
    pub flat: Vec<bool>,
    pub owned: Vec<bool>,
    pub graph: Graph,
    pub cases: Vec<Case>,
    /// The result when no case applies.
    pub stuck: NodeId,
    pub table: Option<Table>,
    /// For a constant that is reduced once per machine, its slot.
    pub slot: Option<usize>,
    /// Whether calls may nest or multiply without bound unless it looks at the limits on entry.
    pub polls: bool,
    /// Its group of functions that call each other.
    pub group: usize,
    /// Whether its code, or the look-up in its table, belongs in its callers. It then adds to their tally of rewrites.
    pub inlines: bool,
}

/// A call of a function by itself, under constructors that can be built before it.
pub(super) struct Recurrence {
    /// Each constructor from the top down, and which of its arguments leads to the call.
    pub wrappers: Vec<(NodeId, usize)>,
    pub call: NodeId,
}

impl Function {
    /// The nodes whose value is the result of `root`: its branches, or itself.
    pub(super) fn tails(&self, root: NodeId) -> Vec<NodeId> {
        match self.graph.node(root) {
            Node::If([_, then, otherwise, _]) => {
                [self.tails(*then), self.tails(*otherwise)].concat()
            }
            _ => vec![root],
        }
    }

    /// The call of function `own` in which `root` ends. It must be the last thing evaluated, so that order is kept.
    pub(super) fn recurrence(
        &self,
        own: FunctionId,
        root: NodeId,
        may_wrap: impl Fn(OpId) -> bool,
    ) -> Option<Recurrence> {
        let (mut wrappers, mut others, mut at) = (Vec::new(), Vec::new(), root);
        loop {
            match self.graph.node(at) {
                Node::Call(callee, _) if *callee == own => {
                    let chain = || wrappers.iter().map(|(wrapper, _)| *wrapper).chain([at]);
                    let is_shared = self
                        .graph
                        .reachable(&others, |_| false)
                        .iter()
                        .any(|id| chain().any(|link| link == *id));
                    return (!is_shared).then_some(Recurrence { wrappers, call: at });
                }
                Node::Construct(op, args) if may_wrap(*op) && wrappers.len() < 16 => {
                    let next = args.iter().rposition(|&arg| {
                        !matches!(
                            self.graph.node(arg),
                            Node::At(_) | Node::Bound(_) | Node::Immediate(_)
                        )
                    })?;
                    others.extend(&args[..next]);
                    wrappers.push((at, next));
                    at = args[next];
                }
                _ => return None,
            }
        }
    }
}

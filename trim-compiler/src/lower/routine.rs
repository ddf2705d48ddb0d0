//! Routines: an operator's rules over a graph of expressions, with what the passes decide about it.

use trim_code::lowered::{Cells, Table};
use trim_code::plan::Cut;
use trim_code::rule::{Check, Rule};
use trim_core::signature::{Expr, OpId, Signature, SortId};

use super::graph::{Bulk, Graph, Node, NodeId, RoutineId};
use super::resume::{Manner, Resumable};
use super::search::{Edit, Search};
use super::sorts::Domain;

/// The most constructors above a recursive call that becomes a loop.
const MAX_LINKS: usize = 16;

/// A fragment of a condition.
pub(super) enum Guard {
    /// The node is `true`.
    Holds(NodeId),
    Match {
        subject: NodeId,
        pattern: Expr,
        /// The node of each variable of the pattern, from left to right.
        bound: Vec<NodeId>,
    },
}

impl Guard {
    /// The node that it evaluates.
    pub(super) fn root(&self) -> NodeId {
        match *self {
            Self::Holds(root) | Self::Match { subject: root, .. } => root,
        }
    }
}

/// One rule of a routine, or a table or a call that stands for many.
pub(super) struct Case {
    /// Its left side has one pattern for each parameter.
    pub rule: Rule,
    pub checks: Vec<Check>,
    pub search: Option<Search>,
    /// The loop of its search, if that can go on where it stopped.
    pub resumable: Option<Resumable>,
    pub guards: Vec<Guard>,
    pub rhs: NodeId,
    /// The rewrites that it stands for: its own, and those done at compile time.
    pub rewrites: u64,
}

impl Case {
    /// Whether it applies whenever its symbols match.
    pub(super) fn is_certain(&self) -> bool {
        self.checks.is_empty() && self.search.is_none() && self.guards.is_empty()
    }

    /// The nodes that its guards evaluate.
    pub(super) fn tested(&self) -> Vec<NodeId> {
        self.guards.iter().map(Guard::root).collect()
    }
}

pub(super) struct Parameter {
    pub sort: SortId,
    pub cells: Cells,
    /// Whether the routine consumes it.
    pub is_owned: bool,
}

/// Where a routine's result may be found without trying its rules.
pub(super) enum Cache {
    /// In a table that was made at compile time.
    Table(Table),
    /// In the machine's table for `memo` operators.
    Memo,
    /// In this slot, for a constant that is reduced once per machine.
    Constant(usize),
}

/// The rules of an operator, perhaps for arguments whose top constructors are known.
pub(super) struct Routine {
    pub op: OpId,
    /// For a specialized routine, the known constructors.
    pub known: Vec<OpId>,
    /// Whether it has only some of the rules, and gives no term if none of them applies.
    pub is_part: bool,
    /// An associative operator has one: the whole redex.
    pub parameters: Vec<Parameter>,
    /// What its cases take for granted. Only a general routine tests that.
    pub domain: Domain,
    pub graph: Graph,
    pub cases: Vec<Case>,
    /// The result when no case applies.
    pub stuck: NodeId,
    pub cache: Option<Cache>,
    pub calls: Calls,
}

/// A routine's place in the call graph.
#[derive(Default)]
pub(super) struct Calls {
    /// Its group of routines that call each other.
    pub group: usize,
    pub is_recursive: bool,
    /// Whether calls may nest or multiply without bound unless it looks at the limits on entry.
    pub is_guarded: bool,
    /// Whether its code, or the look-up in its table, belongs in its callers and shares their
    /// tally.
    pub is_inlined: bool,
}

/// A constructor above a recursive call.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub node: NodeId,
    pub op: OpId,
    /// The argument that leads to the call.
    pub place: usize,
}

/// A call of a routine by itself, under constructors that can be built before it.
pub(super) struct Recurrence {
    /// From the top down.
    pub links: Vec<Link>,
    pub call: NodeId,
}

impl Routine {
    /// Whether it reduces any term of its operator.
    pub(super) fn is_general(&self) -> bool {
        self.known.is_empty() && !self.is_part
    }

    /// Whether axioms, a built-in operation or a hook come before its rules.
    pub(super) fn has_shortcut(&self, signature: &Signature) -> bool {
        let operator = signature.op(self.op);
        let is_computed = operator.builtin.is_some() || operator.hook.is_some();
        (operator.has_axioms() || is_computed) && !operator.assoc
    }

    pub(super) fn has_search(&self) -> bool {
        self.cases.iter().any(|case| case.search.is_some())
    }

    /// The further parameters of its function, by which a caller says where in the redex there is
    /// no match. A 0 says nothing.
    pub(super) fn hints(&self, signature: &Signature) -> &'static [&'static str] {
        let mut searches = self.cases.iter().filter_map(|case| case.resumable.as_ref());
        if self.tracks_items() {
            &["fresh"]
        } else if signature.op(self.op).assoc && searches.any(|it| it.manner == Manner::Sliding) {
            &["front", "back"]
        } else {
            &[]
        }
    }

    /// Whether it is worth keeping track of which items are new to the redex.
    pub(super) fn tracks_items(&self) -> bool {
        let mut searches = self.cases.iter().filter_map(|case| case.resumable.as_ref());
        searches.any(|it| matches!(it.manner, Manner::Tracking { .. }) && it.scans_widely)
    }

    /// The routine of each call in its graph.
    pub(super) fn callees(&self) -> impl Iterator<Item = RoutineId> {
        self.graph.nodes().filter_map(|node| match node {
            Node::Call(callee, _) => Some(*callee),
            _ => None,
        })
    }

    /// The nodes whose values its rules return.
    pub(super) fn tails(&self) -> impl Iterator<Item = NodeId> {
        let roots = self.cases.iter().map(|case| case.rhs);
        roots.flat_map(|root| self.graph.tails(root))
    }

    /// The call of routine `own` in which `root` ends, under constructors that `may_link`. It must
    /// be the last thing evaluated, so that the order of evaluation is kept.
    pub(super) fn recurrence(
        &self,
        own: RoutineId,
        root: NodeId,
        may_link: impl Fn(OpId) -> bool,
    ) -> Option<Recurrence> {
        let mut links: Vec<Link> = Vec::new();
        let mut siblings = Vec::new();
        let mut node = root;
        loop {
            match self.graph.node(node) {
                Node::Call(callee, _) if *callee == own => break,
                Node::Construct(op, args) if may_link(*op) && links.len() < MAX_LINKS => {
                    let place = args.iter().rposition(|&arg| {
                        let arg = self.graph.node(arg);
                        !arg.is_given()
                            && !matches!(
                                arg,
                                Node::Matched(..) | Node::Bound | Node::Edit(_, Edit::Cut(_), _)
                            )
                    })?;
                    siblings.extend(&args[..place]);
                    links.push(Link {
                        node,
                        op: *op,
                        place,
                    });
                    node = args[place];
                }
                _ => return None,
            }
        }
        let is_on_spine = |id: &NodeId| *id == node || links.iter().any(|link| link.node == *id);
        let is_shared = self.graph.reachable(&siblings).iter().any(is_on_spine);
        (!is_shared).then_some(Recurrence { links, call: node })
    }
}

/// What a node does with one of its children.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Lent,
    Consumed,
    /// It needs only a loan, but can work in place on a term that has no later use.
    Offered,
}

/// A child of a node.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Input {
    pub node: NodeId,
    pub usage: Use,
}

/// The children of a node, each with its use.
pub(super) fn inputs<'r>(routines: &'r [Routine], node: &'r Node) -> impl Iterator<Item = Input> {
    let children = node.children().iter().enumerate();
    children.map(move |(place, &child)| {
        let usage = match node {
            Node::Call(callee, _) if !routines[*callee].parameters[place].is_owned => Use::Lent,
            Node::Bulk(Bulk::Put { .. }, _) if place >= 2 => Use::Consumed,
            Node::Template(..)
            | Node::Floats(..)
            | Node::Stuck(..)
            | Node::LookUp(..)
            | Node::Bulk(..)
            | Node::Same(_)
            | Node::IsTerm(_) => Use::Lent,
            Node::Edit(_, Edit::Cut(part), _) if place > 0 && matches!(part.cut, Cut::Minus(_)) => {
                Use::Lent
            }
            Node::If(_) if place == 0 => Use::Lent,
            Node::Builtin(..) => Use::Offered,
            _ => Use::Consumed,
        };
        Input { node: child, usage }
    })
}

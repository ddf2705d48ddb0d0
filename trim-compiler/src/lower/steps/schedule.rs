//! The order in which one straight run of code evaluates the nodes below a root.

use rustc_hash::FxHashSet;

use super::scope::Scope;
use crate::lower::graph::{Graph, Node, NodeId};
use crate::lower::routine::{Input, Link, Recurrence, Routine, Use, inputs};

/// What to do next, with the values that it reads.
pub(super) struct Task {
    pub goal: Goal,
    pub inputs: Vec<Input>,
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// Put the value of a node in scope.
    Compute(NodeId),
    /// Add a constructor to those that the loop keeps pending. The inputs are its other arguments.
    Link(Link),
    /// Go round the loop with the inputs as arguments.
    Again,
    /// Leave the function with the value of a node, which is the last to be computed.
    LeaveWith(NodeId),
    /// The one input is the value of the run.
    Yield,
}

pub(super) struct Schedule<'a> {
    routines: &'a [Routine],
    graph: &'a Graph,
    scope: &'a Scope,
    done: FxHashSet<NodeId>,
    tasks: Vec<Task>,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(routines: &'a [Routine], graph: &'a Graph, scope: &'a Scope) -> Self {
        Self {
            routines,
            graph,
            scope,
            done: FxHashSet::default(),
            tasks: Vec::new(),
        }
    }

    pub(super) fn starting_with(mut self, nodes: &[NodeId]) -> Self {
        for &node in nodes {
            self.need(node);
        }
        self
    }

    /// The tasks that end by yielding the value of `root`.
    pub(super) fn value(mut self, root: NodeId) -> Vec<Task> {
        let inputs = vec![self.consumed(root)];
        self.end(Goal::Yield, inputs)
    }

    /// The tasks for `root` as the result of the function. They go round the loop if they can.
    pub(super) fn tail(mut self, root: NodeId, recurrence: Option<Recurrence>) -> Vec<Task> {
        let is_new = |found: &Recurrence| {
            !self.scope.has(found.call) && found.links.iter().all(|it| !self.scope.has(it.node))
        };
        if let Some(recurrence) = recurrence.filter(is_new) {
            for link in recurrence.links {
                self.link(link);
            }
            let inputs = self.prepare(recurrence.call);
            self.end(Goal::Again, inputs)
        } else if self.is_ready(root) {
            self.value(root)
        } else {
            let inputs = self.prepare(root);
            self.end(Goal::LeaveWith(root), inputs)
        }
    }

    fn end(mut self, goal: Goal, inputs: Vec<Input>) -> Vec<Task> {
        self.tasks.push(Task { goal, inputs });
        self.tasks
    }

    fn link(&mut self, link: Link) {
        let mut inputs = Vec::new();
        for (place, &arg) in self.graph.node(link.node).children().iter().enumerate() {
            if place != link.place {
                inputs.push(self.consumed(arg));
            }
        }
        let goal = Goal::Link(link);
        self.tasks.push(Task { goal, inputs });
    }

    fn consumed(&mut self, node: NodeId) -> Input {
        self.need(node);
        let usage = Use::Consumed;
        Input { node, usage }
    }

    fn is_ready(&self, id: NodeId) -> bool {
        self.graph.node(id).is_given() || self.scope.has(id) || self.done.contains(&id)
    }

    fn need(&mut self, id: NodeId) {
        if !self.is_ready(id) {
            let inputs = self.prepare(id);
            let goal = Goal::Compute(id);
            self.tasks.push(Task { goal, inputs });
            self.done.insert(id);
        }
    }

    /// Schedules what a node reads, and returns that. A conditional reads what its branches use
    /// from outside.
    fn prepare(&mut self, id: NodeId) -> Vec<Input> {
        let node = self.graph.node(id);
        if let Node::If([test, branches @ ..]) = node {
            self.need(*test);
            let below = self.graph.reachable_until(branches, |id| self.is_ready(id));
            let outside = below.into_iter().filter(|&id| self.is_ready(id));
            let usage = Use::Lent;
            return outside.map(|node| Input { node, usage }).collect();
        }
        for &child in node.children() {
            self.need(child);
        }
        inputs(self.routines, node).collect()
    }
}

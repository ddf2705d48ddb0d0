//! Which parameters a routine consumes, and which it only borrows.
//!
//! A parameter is borrowed unless some rule keeps a part of it or could reuse its cell, or a tail
//! call needs it owned.

use trim_code::lowered::Cells;
use trim_core::signature::{Expr, Signature};

use super::graph::{Node, NodeId, RoutineId};
use super::routine::{Routine, Use, inputs};

/// A parameter that must be owned.
struct Demand {
    routine: RoutineId,
    place: usize,
}

/// `groups` are those of the call graph, callees first.
pub(super) fn infer(signature: &Signature, routines: &mut [Routine], groups: &[Vec<RoutineId>]) {
    for group in groups {
        for &id in group {
            for place in 0..routines[id].parameters.len() {
                let is_owned = is_always_owned(signature, &routines[id], place);
                routines[id].parameters[place].is_owned = is_owned;
            }
        }
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for &id in group {
                for demand in demands(routines, id) {
                    let parameter = &mut routines[demand.routine].parameters[demand.place];
                    is_settled &= parameter.is_owned;
                    parameter.is_owned = true;
                }
            }
        }
    }
}

/// Whether a parameter is owned whatever other routines do.
fn is_always_owned(signature: &Signature, routine: &Routine, place: usize) -> bool {
    routine.has_shortcut(signature)
        || changes_inner_collection(routine)
        || signature.op(routine.op).assoc
        || !signature.layout(routine.op).is_strict(place)
        || routine.calls.is_recursive && could_reuse(routine, place)
}

/// Whether some rule changes a collection that it finds by a search. The redex must be released for
/// that to be done in place.
fn changes_inner_collection(routine: &Routine) -> bool {
    let graph = &routine.graph;
    graph.nodes().any(|node| match node {
        Node::Edit(_, _, inputs) => matches!(graph.node(inputs[0]), Node::Matched(..)),
        _ => false,
    })
}

/// Whether some rule matches a cell in this parameter, and builds one of the same constructor.
fn could_reuse(routine: &Routine, place: usize) -> bool {
    let graph = &routine.graph;
    routine.parameters[place].cells == Cells::Often && routine.cases.iter().any(|case| {
        let matched = case.rule.args.get(place).and_then(Expr::op);
        let rebuilds =
            |id: NodeId| matches!(graph.node(id), Node::Construct(op, _) if Some(*op) == matched);
        matched.is_some() && graph.reachable(&[case.rhs]).into_iter().any(rebuilds)
    })
}

/// The parameters, of a routine and of those that it ends in, that its right sides need owned.
fn demands(routines: &[Routine], id: RoutineId) -> Vec<Demand> {
    let routine = &routines[id];
    let graph = &routine.graph;
    let mut demands = Vec::new();
    let roots: Vec<NodeId> = routine.cases.iter().map(|case| case.rhs).collect();
    let nodes = graph.reachable(&roots);
    let consumed = nodes
        .iter()
        .flat_map(|&node| inputs(routines, graph.node(node)))
        .filter(|input| input.usage == Use::Consumed)
        .map(|input| input.node);
    for node in consumed.chain(roots) {
        if let (Node::At(path), Cells::Often) = (graph.node(node), graph.cells(node)) {
            demands.push(Demand {
                routine: id,
                place: path[0],
            });
        }
    }
    let outlives_caller = |arg: NodeId| match graph.node(arg) {
        Node::At(path) => !routine.parameters[path[0]].is_owned,
        other => matches!(other, Node::Word(_) | Node::Folded(..)),
    };
    for tail in routine.tails() {
        let recurrence = routine.recurrence(id, tail, |_| true);
        let last = recurrence.map_or(tail, |recurrence| recurrence.call);
        if let Node::Call(callee, args) = graph.node(last)
            && routines[*callee].calls.group == routine.calls.group
        {
            let places = (0..args.len()).filter(|&place| !outlives_caller(args[place]));
            demands.extend(places.map(|place| Demand {
                routine: *callee,
                place,
            }));
        }
    }
    demands
}

//! Which parameters a function consumes and which it only borrows, which functions must look at the limits,
//! and which are inlined.
//!
//! A parameter is borrowed unless some rule keeps a part of it, could reuse its cell, or a tail call needs it owned.

use trim_core::signature::Expr;
use trim_core::signature::Signature;

use super::graph::*;
use super::lower::{components, membership};

/// A function without recursion may make about this many calls before it has to look at the limits.
const MAX_UNCHECKED_CALLS: usize = 1 << 12;

/// The most tests and operations of an inlined function, with what is inlined into it.
const MAX_INLINED: usize = 64;
const MAX_INLINED_ONCE: usize = 128;

/// The operands of a node, and for each whether the node consumes it.
pub(super) fn operands<'f>(
    functions: &'f [Function],
    node: &'f Node,
) -> impl Iterator<Item = (NodeId, bool)> {
    node.children()
        .iter()
        .enumerate()
        .map(move |(place, &child)| match node {
            Node::Call(callee, _) => (child, functions[*callee].owned[place]),
            Node::Builtin(..) | Node::Template(..) | Node::Stuck(..) => (child, false),
            Node::If(_) => (child, place > 0),
            _ => (child, true),
        })
}

/// Whether the function's code works on its arguments before or between its rules.
pub(super) fn has_prologue(signature: &Signature, function: &Function) -> bool {
    let operator = signature.op(function.op);
    (operator.has_axioms() || operator.builtin.is_some() || operator.hook.is_some())
        && !operator.assoc
}

fn callees(function: &Function) -> impl Iterator<Item = FunctionId> {
    (0..function.graph.len()).filter_map(|id| {
        if let Node::Call(callee, _) = function.graph.node(id) {
            Some(*callee)
        } else {
            None
        }
    })
}

pub(super) fn infer(signature: &Signature, functions: &mut [Function]) {
    let edges = functions
        .iter()
        .enumerate()
        .flat_map(|(id, function)| callees(function).map(move |callee| (id, callee)));
    let groups = components(functions.len(), edges);
    let group_of = membership(functions.len(), &groups);
    let mut calls = vec![1; functions.len()];
    for group in &groups {
        for &id in group {
            let (function, layout) = (&functions[id], signature.layout(functions[id].op));
            let cost =
                callees(function).fold(1usize, |cost, callee| cost.saturating_add(calls[callee]));
            let polls = group.len() > 1 || cost > MAX_UNCHECKED_CALLS;
            let is_recursive = group.len() > 1 || callees(function).any(|callee| callee == id);
            let takes_all = has_prologue(signature, function)
                || function.cases.iter().any(|case| case.search.is_some());
            let owned = (0..function.owned.len())
                .map(|place| {
                    takes_all
                        || !layout.is_strict(place)
                        || is_recursive && could_reuse(function, place)
                })
                .collect();
            (functions[id].owned, functions[id].polls, calls[id]) =
                (owned, polls, if polls { 1 } else { cost });
        }
        loop {
            let needs: Vec<_> = group
                .iter()
                .flat_map(|&id| needs(functions, id, &group_of))
                .filter(|&(id, place)| !functions[id].owned[place])
                .collect();
            if needs.is_empty() {
                break;
            }
            needs
                .into_iter()
                .for_each(|(id, place)| functions[id].owned[place] = true);
        }
    }
    functions
        .iter_mut()
        .zip(group_of)
        .for_each(|(function, group)| function.group = group);
    choose_inlined(signature, functions, &groups);
}

/// Marks the functions outside any recursion that are small, or not large and called from one place.
fn choose_inlined(signature: &Signature, functions: &mut [Function], groups: &[Vec<FunctionId>]) {
    let (mut sites, mut sizes) = (vec![0; functions.len()], vec![0; functions.len()]);
    functions
        .iter()
        .flat_map(callees)
        .for_each(|callee| sites[callee] += 1);
    for (id, is_alone) in groups
        .iter()
        .flat_map(|group| group.iter().map(|&id| (id, group.len() == 1)))
    {
        let function = &functions[id];
        let works =
            |node: &NodeId| !matches!(function.graph.node(*node), Node::At(_) | Node::Immediate(_));
        let tests = function
            .cases
            .iter()
            .flat_map(|case| &case.rule.args)
            .flat_map(Expr::parts)
            .filter_map(Expr::op);
        let size = (0..function.graph.len()).filter(works).count()
            + tests.count()
            + callees(function).map(|callee| sizes[callee]).sum::<usize>();
        let is_plain = is_alone
            && !signature.op(function.op).memo
            && function.slot.is_none()
            && function.cases.iter().all(|case| case.search.is_none());
        let limit = if sites[id] == 1 {
            MAX_INLINED_ONCE
        } else {
            MAX_INLINED
        };
        if function.table.is_some() {
            (functions[id].inlines, sizes[id]) = (true, 2);
        } else if is_plain && size <= limit && callees(function).all(|callee| callee != id) {
            (functions[id].inlines, sizes[id]) = (true, size);
        }
    }
}

/// Whether some rule matches a cell in this parameter, and builds one of the same constructor.
fn could_reuse(function: &Function, place: usize) -> bool {
    function.cases.iter().any(|case| {
        let is_rebuilt = |id: &NodeId| matches!(function.graph.node(*id), Node::Construct(op, _) if Some(*op) == case.rule.args.get(place).and_then(Expr::op));
        !function.flat[place] && function.graph.reachable(&[case.rhs], |_| false).iter().any(is_rebuilt)
    })
}

/// The parameters, of this function and of those it ends in, that its right sides need to be owned.
fn needs(functions: &[Function], id: FunctionId, group_of: &[usize]) -> Vec<(FunctionId, usize)> {
    let (function, mut needs) = (&functions[id], Vec::new());
    let graph = &function.graph;
    let roots: Vec<NodeId> = function.cases.iter().map(|case| case.rhs).collect();
    let consumed = graph
        .reachable(&roots, |_| false)
        .into_iter()
        .flat_map(|node| operands(functions, graph.node(node)))
        .filter(|(_, consumed)| *consumed);
    for node in consumed
        .map(|(node, _)| node)
        .chain(roots.iter().copied())
        .filter(|&node| !graph.is_flat(node))
    {
        if let Node::At(path) = graph.node(node) {
            needs.push((id, path[0]));
        }
    }
    for tail in roots.iter().flat_map(|&root| function.tails(root)) {
        let call = function
            .recurrence(id, tail, |_| true)
            .map_or(tail, |recurrence| recurrence.call);
        let Node::Call(callee, args) = graph.node(call) else {
            continue;
        };
        let outlives_call = |arg: NodeId| match graph.node(arg) {
            Node::At(path) => !function.owned[path[0]],
            other => matches!(other, Node::Immediate(_) | Node::Known(..)),
        };
        needs.extend(
            (0..args.len())
                .filter(|&place| group_of[*callee] == group_of[id] && !outlives_call(args[place]))
                .map(|place| (*callee, place)),
        );
    }
    needs
}

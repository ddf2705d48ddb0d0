//! What the rules of an associative and commutative operator show without a search.

use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature};
use trim_runtime::machine::top_bit;

use super::graph::{Case, Function, Node, NodeId};

/// A rule `X op X = X`, or `X op X = t` without `X`.
pub(super) struct Twins {
    /// The rest of the redex.
    pub extension: NodeId,
    /// `X`, if it stays.
    pub kept: Option<NodeId>,
}

/// Whether the terms of `op` are ordered collections without thunks.
fn is_plain_bag(signature: &Signature, op: OpId) -> bool {
    let (operator, layout) = (signature.op(op), signature.layout(op));
    operator.assoc && operator.comm && layout.eager && !layout.volatile
}

/// For each item that a rule needs in the redex, the bits of the tags that it may have.
pub(super) fn needed_tops(signature: &Signature, case: &Case) -> impl Iterator<Item = u64> {
    let tops = case.rule.args.iter().filter_map(Expr::op);
    tops.filter(|&top| is_plain_bag(signature, case.rule.op) && !signature.op(top).collapses())
        .map(|top| top_bit(top) | signature.layout(top).tower_base.map_or(0, top_bit))
}

pub(super) fn twins(signature: &Signature, function: &Function, case: &Case) -> Option<Twins> {
    let is_twins = case.search.as_ref()?.plan.is_twins();
    (is_twins && case.condition.is_none() && is_plain_bag(signature, function.op)).then_some(())?;
    let (graph, nodes) = (
        &function.graph,
        function.graph.reachable(&[case.rhs], |_| false),
    );
    let is_extension = |id: &NodeId| match graph.node(*id) {
        Node::Bound(variable) => Some(case.rule.variables[*variable].sort.is_none()),
        _ => None,
    };
    let [extension, kept] = [true, false].map(|wanted| {
        nodes
            .iter()
            .copied()
            .find(|id| is_extension(id) == Some(wanted))
    });
    let extension = extension.filter(|_| {
        nodes
            .iter()
            .all(|&id| !matches!(graph.node(id), Node::RedexSort(_)))
    })?;
    kept.is_none_or(|kept| {
        *graph.node(case.rhs) == Node::General(function.op, vec![kept, extension])
    })
    .then_some(Twins { extension, kept })
}

/// If the operator is idempotent: some tops, without which no rule before `X op X = X` applies.
pub(super) fn tops_before_idempotence(signature: &Signature, function: &Function) -> Option<u64> {
    let mut earlier = 0;
    for case in &function.cases {
        match twins(signature, function, case) {
            Some(twins) => return (twins.kept.is_some() && case.rewrites == 1).then_some(earlier),
            None => earlier |= needed_tops(signature, case).next()?,
        }
    }
    None
}

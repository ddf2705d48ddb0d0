//! Finding recursion that never ends under eager evaluation, but that OBJ3's lazy defaults would stop.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;
use trim_code::rule::Rule;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature};

use super::own_span;
use crate::diagnostic::Diagnostic;
use crate::modules::Module;
use crate::unit::Unit;

/// The parts of `expr` that are sure to be evaluated with it.
fn eager_parts<'e>(signature: &'e Signature, expr: &'e Expr) -> impl Iterator<Item = &'e Expr> {
    let mut pending = vec![expr];
    std::iter::from_fn(move || {
        let part = pending.pop()?;
        let is_strict = |(place, _): &(usize, &Expr)| {
            part.op()
                .is_some_and(|op| signature.layout(op).is_strict(*place))
        };
        pending.extend(
            part.args()
                .iter()
                .enumerate()
                .filter(is_strict)
                .map(|(_, arg)| arg),
        );
        Some(part)
    })
}

/// The operators that never return: their first equation always applies, and calls such an operator.
fn divergent(
    signature: &Signature,
    bases: &indexmap::IndexMap<OpId, Vec<&Rule>>,
) -> FxHashSet<OpId> {
    let always_applies = |rule: &Rule| {
        rule.args.iter().all(|arg| matches!(arg, Expr::Var(_))) && rule.is_certain(signature)
    };
    let mut calls = DiGraphMap::<OpId, ()>::new();
    for (&op, base) in bases
        .iter()
        .filter(|(op, base)| always_applies(base[0]) && signature.op(**op).builtin.is_none())
    {
        calls.extend(
            eager_parts(signature, &base[0].rhs)
                .filter_map(Expr::op)
                .map(|callee| (op, callee)),
        );
    }
    let mut found = FxHashSet::default();
    // Callees come before their callers.
    for group in kosaraju_scc(&calls) {
        if group.len() > 1
            || calls
                .neighbors(group[0])
                .any(|callee| callee == group[0] || found.contains(&callee))
        {
            found.extend(group);
        }
    }
    found
}

/// Whether `call`, in the right side of `rule`, is sure to be rewritten by that rule again.
fn repeats(signature: &Signature, rule: &Rule, base: &[&Rule], call: &Expr) -> bool {
    let tested_stay = |(arg, passed): (&Expr, &Expr)| {
        arg == passed || !arg.variables().any(|variable| rule.tests(variable))
    };
    call.op() == Some(rule.op)
        && std::ptr::eq(base[0], rule)
        && rule.subsumes(
            signature,
            &Rule {
                args: call.args().to_vec(),
                ..rule.clone()
            },
        )
        && rule.args.iter().zip(call.args()).all(tested_stay)
}

pub(super) fn endless(
    module: &Module,
    unit: &Unit,
    bases: &indexmap::IndexMap<OpId, Vec<&Rule>>,
) -> Vec<Diagnostic> {
    let signature = unit.signature();
    let divergent = divergent(signature, bases);
    let warning = |rule: &Rule| {
        let never_returns = |call: &&Expr| {
            call.op().is_some_and(|op| divergent.contains(&op))
                || repeats(signature, rule, &bases[&rule.op], call)
        };
        eager_parts(signature, &rule.rhs).find_map(|holder| {
            let operator = signature.op(holder.op()?);
            let steps = operator.obj3_strategy.as_ref()?;
            let (first, later) = steps.split_at(steps.iter().position(|&step| step == 0)? + 1);
            let call = later
                .iter()
                .find_map(|&place| eager_parts(signature, &holder.args()[place as usize - 1]).find(never_returns))?;
            let (lazy, callee) = (&operator.form, &signature.op(call.op()?).form);
            let strat: Vec<String> = first.iter().map(i16::to_string).collect();
            let warning = Diagnostic::warning(
                own_span(module, rule)?,
                format!("`{callee}` recurses without end here, because `{lazy}` evaluates all its arguments first"),
            );
            let warning =
                warning.note("an operator without `strat` is eager; OBJ3 would derive a lazy strategy for it");
            Some(warning.help(format!("declare `{lazy}` with `[strat ({})]`", strat.join(" "))))
        })
    };
    unit.rules.iter().filter_map(warning).collect()
}

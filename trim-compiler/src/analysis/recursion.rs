//! Recursion that never ends under eager evaluation, but that OBJ3's lazy defaults would stop.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use trim_code::rule::Rule;
use trim_core::signature::{Expr, OpId, Signature};

use super::OwnEquations;
use crate::components::Components;
use crate::diagnostic::Diagnostic;
use crate::flatten::eager_parts;
use crate::source::Span;

/// A call that never returns, in a place that OBJ3 would leave for later.
struct EagerLoop<'s> {
    callee: OpId,
    /// The operator that has the place.
    holder: OpId,
    /// The steps of its derived strategy, through the first try of its equations.
    lazy_strategy: &'s [i16],
}

impl EagerLoop<'_> {
    fn warning(&self, signature: &Signature, span: Span) -> Diagnostic {
        let callee = &signature.op(self.callee).form;
        let holder = &signature.op(self.holder).form;
        let steps: Vec<String> = self.lazy_strategy.iter().map(i16::to_string).collect();
        let message = format!(
            "`{callee}` recurses without end here, because `{holder}` evaluates all its arguments \
             first"
        );
        Diagnostic::warning(span, message)
            .note("an operator without `strat` is eager; OBJ3 would derive a lazy strategy for it")
            .help(format!(
                "declare `{holder}` with `[strat ({})]`",
                steps.join(" ")
            ))
    }
}

pub(super) fn warnings(
    signature: &Signature,
    bases: &IndexMap<OpId, Vec<&Rule>>,
    own: &OwnEquations<'_>,
) -> Vec<Diagnostic> {
    let divergent = divergent_operators(signature, bases);
    let mut warnings = Vec::new();
    for base in bases.values() {
        for (index, rule) in base.iter().enumerate() {
            let never_returns = |call: &Expr| {
                call.op().is_some_and(|op| divergent.contains(&op))
                    || index == 0 && matches_again(signature, rule, call)
            };
            let found = eager_parts(signature, &rule.rhs)
                .find_map(|holder| eager_loop(signature, holder, never_returns));
            if let Some(found) = found
                && let Some(span) = own.span_of(rule)
            {
                warnings.push(found.warning(signature, span));
            }
        }
    }
    warnings
}

fn eager_loop<'s>(
    signature: &'s Signature,
    term: &Expr,
    never_returns: impl Fn(&Expr) -> bool,
) -> Option<EagerLoop<'s>> {
    let holder = term.op()?;
    let steps = signature.op(holder).obj3_strategy.as_ref()?;
    let (lazy_strategy, later) = steps.split_at(steps.iter().position(|&step| step == 0)? + 1);
    let call = later
        .iter()
        .flat_map(|&place| eager_parts(signature, &term.args()[place as usize - 1]))
        .find(|call| never_returns(call))?;
    Some(EagerLoop {
        callee: call.op()?,
        holder,
        lazy_strategy,
    })
}

/// The operators that never return: their first equation always applies, and calls one of them.
fn divergent_operators(
    signature: &Signature,
    bases: &IndexMap<OpId, Vec<&Rule>>,
) -> FxHashSet<OpId> {
    let mut calls = Vec::new();
    for (caller, (&op, base)) in bases.iter().enumerate() {
        let first = base[0];
        let always_applies =
            first.args.iter().all(|arg| matches!(arg, Expr::Var(_))) && first.is_certain(signature);
        if always_applies && signature.op(op).builtin.is_none() {
            for callee in eager_parts(signature, &first.rhs).filter_map(Expr::op) {
                calls.extend(bases.get_index_of(&callee).map(|callee| (caller, callee)));
            }
        }
    }
    let Components { groups, group_of } = Components::new(bases.len(), calls.iter().copied());
    let mut called_groups = vec![Vec::new(); groups.len()];
    for (caller, callee) in calls {
        called_groups[group_of[caller]].push(group_of[callee]);
    }
    // Callees come before their callers.
    let mut diverges = Vec::new();
    for (group, called) in called_groups.iter().enumerate() {
        diverges.push(
            called
                .iter()
                .any(|&other| other == group || diverges[other]),
        );
    }
    let operators = bases.keys().zip(group_of);
    operators
        .filter_map(|(&op, group)| diverges[group].then_some(op))
        .collect()
}

/// Whether `rule` is sure to apply to `call`, a part of its own right side.
fn matches_again(signature: &Signature, rule: &Rule, call: &Expr) -> bool {
    if call.op() != Some(rule.op) {
        return false;
    }
    let keeps_what_is_tested = |(arg, passed): (&Expr, &Expr)| {
        arg == passed || !arg.variables().any(|variable| rule.tests(variable))
    };
    let recursion = Rule {
        args: call.args().to_vec(),
        ..rule.clone()
    };
    rule.subsumes(signature, &recursion)
        && rule.args.iter().zip(call.args()).all(keeps_what_is_tested)
}

//! Maude's reading of `strat`, and the place of `owise` equations within it.

use std::collections::BTreeSet;

use trim_code::rule::{Fragment, Rule};
use trim_core::signature::{Declarations, Expr, OpId, Operator, SortId};

use super::{Ranked, hidden};
use crate::flatten::rules::implied;

/// Gives each `strat` the shape that Maude does: no sign, no idle entry, and a 0 at the end.
pub(super) fn complete(declared: &mut Declarations) {
    for operator in &mut declared.operators {
        let Some(written) = operator.strategy.take() else {
            continue;
        };
        let mut steps: Vec<i16> = Vec::new();
        for step in written.into_iter().map(i16::abs).chain([0]) {
            let is_idle = match step {
                0 => steps.last() == Some(&0),
                _ => steps.contains(&step),
            };
            if !is_idle {
                steps.push(step);
            }
        }
        operator.strategy = Some(steps);
    }
}

/// The rules in the order in which they are tried.
pub(super) fn put_owise_last(declared: &mut Declarations, mut ranked: Vec<Ranked>) -> Vec<Rule> {
    let with_owise = ranked.iter().filter(|it| it.owise).map(|it| it.rule.op);
    for op in with_owise.collect::<BTreeSet<OpId>>() {
        declared.operators[op.index()].owise = true;
        postpone_owise(declared, &mut ranked, op);
    }
    ranked.sort_by_key(|it| it.owise);
    ranked.into_iter().map(|it| it.rule).collect()
}

/// The strategy of an operator without its first 0, if that is not the last one.
fn later_strategy(operator: &Operator) -> Option<Vec<i16>> {
    let mut steps = operator.steps();
    let first = steps.iter().position(|&step| step == 0)?;
    steps.remove(first);
    (steps.contains(&0) && !operator.has_axioms()).then_some(steps)
}

/// An `owise` equation waits for the last 0 of a strategy, but the engines try all rules at each.
/// So where the others have failed early, a hidden twin of `op` goes through the rest of the
/// strategy, and only the twin has the `owise` equations.
fn postpone_owise(declared: &mut Declarations, ranked: &mut Vec<Ranked>, op: OpId) {
    let operator = &declared.operators[op.index()];
    let Some(strategy) = later_strategy(operator) else {
        return;
    };
    let arity = operator.arity();
    let text = format!("the rest of the strategy of {}", operator.form);
    let any = SortId::UNIVERSAL;
    let twin = hidden::declare(declared, "later", vec![any; arity], any);
    declared.operators[twin.index()].strategy = Some(strategy);
    let found = hidden::declare(declared, "found", vec![any], any);

    let mut copies = Vec::new();
    for Ranked { rule, owise } in ranked.iter().filter(|it| it.rule.op == op) {
        let rule = Rule {
            op: twin,
            rhs: Expr::Apply(found, vec![rule.rhs.clone()]),
            ..rule.clone()
        };
        let owise = *owise;
        copies.push(Ranked { rule, owise });
    }
    ranked.retain(|it| !(it.owise && it.rule.op == op));
    ranked.append(&mut copies);

    let args: Vec<Expr> = (0..arity).map(Expr::Var).collect();
    let result = Expr::Var(arity);
    let fragment = Fragment::Match {
        pattern: Expr::Apply(found, vec![result.clone()]),
        subject: Expr::Apply(twin, args.clone()),
    };
    let rule = Rule {
        condition: vec![fragment],
        ..implied(Expr::Apply(op, args), result, &vec![any; arity + 1], text)
    };
    ranked.push(Ranked { rule, owise: true });
    postpone_owise(declared, ranked, twin);
}

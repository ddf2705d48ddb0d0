//! Rules that only cancel equal items, such as `X ; X = X` and `X # X = 0`.

use trim_core::signature::{Dialect, Expr, OpId, Rank, Signature, SortId};

use super::{Cut, Filter, Output, Part, Pick, Plan, PlanStep, Source, Subset};
use crate::rule::Rule;

/// Whether a multiset has `sort` only if one of its items does, as a set that is not empty.
fn comes_from_an_item(signature: &Signature, op: OpId, sort: SortId) -> bool {
    let is_within = |&other: &SortId| signature.leq(other, sort);
    let inherits = |rank: &Rank| !is_within(&rank.result) || rank.args.iter().any(is_within);
    !signature.is_kind(sort)
        && !signature.may_give(signature.memberships_of(op), sort)
        && signature.op(op).ranks.iter().all(inherits)
}

/// For a rule of Maude like `X op X = X`, the sort of `X` if it matches only where some single item
/// would. As in Maude, it then takes only the items that have the sort themselves.
pub(super) fn sort_of_twins(signature: &Signature, rule: &Rule) -> Option<SortId> {
    let [Expr::Var(twin), Expr::Var(again), Expr::Var(extension)] = rule.args[..] else {
        return None;
    };
    let sort = rule.variables[twin].sort?;
    let applies = signature.dialect() == Dialect::Maude
        && twin == again
        && rule.variables[extension].sort.is_none()
        && rule.condition.is_empty()
        && comes_from_an_item(signature, rule.op, sort);
    applies.then_some(sort)
}

/// If `X` in `X op X` takes any items, it takes all the pairs that there are. This changes `plan` to
/// remove them from the redex in place, and returns the rule for that.
pub(super) fn cancel_at_once(signature: &Signature, rule: &Rule, plan: &mut Plan) -> Option<Rule> {
    let [ref twin @ Expr::Var(_), ref again, Expr::Var(extension)] = rule.args[..] else {
        return None;
    };
    // In Maude it takes only items of its sort, so those lose a copy one at a time.
    let item_sort = match plan.steps.first() {
        Some(PlanStep::Subset(subset)) if signature.dialect() == Dialect::Maude => {
            subset.item_sort.or_else(|| sort_of_twins(signature, rule))
        }
        _ => None,
    };
    let is_plain = |step: &PlanStep| match step {
        PlanStep::Sort { sort, .. } => item_sort == Some(*sort),
        PlanStep::Subset(subset) => subset.bag == 0 && subset.room.many,
        PlanStep::Make { .. } | PlanStep::NotAllIdentities(_) | PlanStep::Enough { .. } => true,
        _ => false,
    };
    let operator = signature.op(rule.op);
    let applies = twin == again
        && rule.variables[extension].sort.is_none()
        && rule.condition.is_empty()
        && operator.comm
        && plan.steps.iter().all(is_plain)
        && !rule.rhs.parts().any(|it| matches!(it, Expr::RedexSort(_)));
    if !applies {
        return None;
    }
    let mut rule = rule.clone();
    let keeps_one = rule.rhs == Expr::Apply(rule.op, vec![twin.clone(), Expr::Var(extension)]);
    if keeps_one {
        rule.rhs = Expr::Apply(rule.op, vec![Expr::Var(extension)]);
    } else if item_sort.is_some() || rule.rhs.parts().any(|part| part == twin) {
        return None;
    }
    plan.steps = vec![PlanStep::Pick(Pick {
        bag: 0,
        op: rule.op,
        taken: Vec::new(),
        times: 2,
        filter: Filter::Any,
        to: 1,
    })];
    let mut cut = Cut::WithoutTwins(usize::from(keeps_one));
    if let Some(sort) = item_sort {
        plan.steps.push(PlanStep::Sort { from: 1, sort });
        cut = Cut::Without(vec![0]);
    }
    plan.outputs[extension] = Output {
        source: Source::Part(Part {
            whole: 0,
            op: rule.op,
            cut,
            fills: false,
        }),
        unevaluated: None,
        tested: false,
    };
    Some(rule)
}

impl Plan {
    /// If `rule`, as [`reusing`](Self::reusing) gives it, does nothing but drop a copy of any item
    /// that occurs twice: the sort that the item must have.
    pub fn idempotent_sort(&self, rule: &Rule) -> Option<SortId> {
        let (Some(op), [Expr::Var(kept)]) = (rule.rhs.op(), rule.rhs.args()) else {
            return None;
        };
        let (PlanStep::Pick(pick), tests) = self.steps.split_first()? else {
            return None;
        };
        let Source::Part(part) = &self.outputs[*kept].source else {
            return None;
        };
        let drops_a_copy = part.cut == Cut::WithoutTwins(1) || part.cut == Cut::Without(vec![0]);
        let picks_any_twins = pick.times == 2 && pick.filter == Filter::Any;
        if op != rule.op || !rule.condition.is_empty() || !picks_any_twins || !drops_a_copy {
            return None;
        }
        match tests {
            [] => Some(SortId::UNIVERSAL),
            [PlanStep::Sort { sort, .. }] => Some(*sort),
            _ => None,
        }
    }

    /// Whether a rule of a bag's operator applies to every bag that has some one item, and to no
    /// other. No normal form of the operator can then have that item.
    pub fn needs_one_item(&self) -> bool {
        let mut picked = 0;
        for step in &self.steps {
            match step {
                PlanStep::Pick(pick) if pick.bag == 0 => picked += pick.times,
                PlanStep::Size { from: 0, .. }
                | PlanStep::Includes { bag: 0, .. }
                | PlanStep::Subset(Subset { bag: 0, .. })
                | PlanStep::IsError(_)
                | PlanStep::Rebuild { .. } => return false,
                PlanStep::Make { part, .. } | PlanStep::PartSort { part, .. }
                    if part.whole == 0 =>
                {
                    return false;
                }
                _ => {}
            }
        }
        let is_tested = |output: &Output| output.tested && output.source.register() == 0;
        picked == 1 && !self.outputs.iter().any(is_tested)
    }
}

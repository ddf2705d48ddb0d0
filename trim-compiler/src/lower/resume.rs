//! Which searches can go on where they stopped, when their routine goes round its loop.
//!
//! A filter like `f(X ; S) = f(S) if p(X)` would look again at every item that it has passed over.
//! It need not, if whether a rule applies at an item depends only on that item, on others that it
//! picks or that stand beside it, and on arguments that have stayed as they were.

use trim_code::plan::{Anchor, Cut, Filter, Part, Pick, PlanStep, Position, Register, StepIndex};
use trim_code::rule::Rule;
use trim_core::signature::{Expr, OpId, Signature};

use super::graph::{Graph, Node, NodeId};
use super::search::{Edit, Patch, Search};

/// The outermost loop of a search, which can be resumed.
pub(super) struct Resumable {
    pub step: StepIndex,
    /// The parameter that it looks through.
    pub parameter: usize,
    /// The operator of the collection there.
    op: OpId,
    pub manner: Manner,
    /// Whether it looks at more items than those that the marks of a bag point to.
    pub scans_widely: bool,
    /// The other parameters on which its outcome depends.
    depends_on: Vec<usize>,
}

/// Which changes a search can follow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    /// It picks from a bag that loses items.
    Shrinking,
    /// It picks from the redex of a bag's operator, which also gains items. It may have one more
    /// pick from there, its partner.
    Tracking { partner: Option<StepIndex> },
    /// It slides over a sequence in which runs are replaced.
    Sliding,
}

/// What has become of the collection of a resumable search.
pub(super) enum Change<'a> {
    Nothing,
    /// Items that these steps had picked are gone.
    Removed(&'a [StepIndex]),
    /// The same in the redex, which may also have new items.
    Replaced {
        removed: &'a [StepIndex],
        inputs: &'a [NodeId],
    },
    Patched(&'a Patch),
    /// The search must start again.
    Unknown,
}

/// The choices that a step has.
enum Choice {
    None,
    /// The positions of the collection of this operator in this register, from its start.
    Scan(Register, OpId),
    Other,
}

fn choice(step: &PlanStep) -> Choice {
    match step {
        PlanStep::Pick(pick) if matches!(pick.filter, Filter::Equal(_)) => Choice::None,
        PlanStep::Pick(pick) => Choice::Scan(pick.bag, pick.op),
        PlanStep::Skip(skip) if skip.from == Position::START && skip.room.many => {
            Choice::Scan(skip.list, skip.op)
        }
        PlanStep::Skip(_)
        | PlanStep::Swap { .. }
        | PlanStep::Pair { .. }
        | PlanStep::Subset(_)
        | PlanStep::Demand(_) => Choice::Other,
        _ => Choice::None,
    }
}

/// Whether a step could succeed after a change elsewhere in `whole`, where it failed before.
fn looks_far(step: &PlanStep, whole: Register, scan: StepIndex) -> bool {
    match step {
        PlanStep::Size { from, bounds, .. } => *from == whole && bounds.most.is_some(),
        PlanStep::Item { list, at, .. } => *list == whole && at.anchor != Anchor::Chosen(scan),
        PlanStep::Skip(skip) => skip.list == whole && skip.from != Position::START,
        PlanStep::Follow { list, .. } | PlanStep::Remainder { list, .. } => *list == whole,
        PlanStep::Make { part, .. } | PlanStep::PartSort { part, .. } => part.whole == whole,
        PlanStep::Includes { bag, .. } => *bag == whole,
        PlanStep::Subset(subset) => subset.bag == whole || subset.within == Some(whole),
        PlanStep::IsError(_)
        | PlanStep::Demand(_)
        | PlanStep::Resolve { .. }
        | PlanStep::Rebuild { .. } => true,
        _ => false,
    }
}

fn manner(steps: &[PlanStep], scan: StepIndex, is_in_redex: bool) -> Manner {
    let PlanStep::Pick(first) = &steps[scan] else {
        return Manner::Sliding;
    };
    let mut picks = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        match step {
            PlanStep::Pick(pick) if pick.bag == first.bag => picks.push(index),
            // A bag that grows may come to have the size that the rule needs.
            PlanStep::Size { from, .. } if *from == first.bag => return Manner::Shrinking,
            _ => {}
        }
    }
    let is_lookup = |step: StepIndex| matches!(choice(&steps[step]), Choice::None);
    match picks[..] {
        [_] if is_in_redex => Manner::Tracking { partner: None },
        [outer, inner] if is_in_redex && outer == scan && !is_lookup(inner) => Manner::Tracking {
            partner: Some(inner),
        },
        _ => Manner::Shrinking,
    }
}

/// Whether the item that step `scan` chooses could be passed over. If only its own operator is
/// tested, the first candidate always matches.
fn may_pass_over(rule: &Rule, steps: &[PlanStep], scan: StepIndex) -> bool {
    !rule.condition.is_empty() || !matches!(steps[scan + 1..], [] | [PlanStep::Open { .. }])
}

/// Whether it is all the same to a search what an argument is, once its free symbols have matched.
fn is_ignored(signature: &Signature, rule: &Rule, pattern: &Expr) -> bool {
    pattern.parts().all(|part| match *part {
        Expr::Var(variable) => {
            let all = rule.args.iter().flat_map(Expr::variables);
            all.filter(|&other| other == variable).count() == 1 && !rule.tests(variable)
        }
        Expr::Apply(op, _) => !signature.op(op).has_axioms(),
        _ => true,
    })
}

impl Resumable {
    /// `rule` is as it was written, without the variables that `search` adds.
    pub(super) fn of(signature: &Signature, rule: &Rule, search: &Search) -> Option<Self> {
        let operator = signature.op(rule.op);
        let steps = &search.plan.steps;
        let step = steps
            .iter()
            .position(|it| !matches!(choice(it), Choice::None))?;
        let Choice::Scan(whole, op) = choice(&steps[step]) else {
            return None;
        };
        let &[parameter] = &search.path(whole)?[..] else {
            return None;
        };
        let mut tested = search.plan.outputs.iter().filter(|output| output.tested);
        let tests_whole =
            tested.any(|it| search.source(it.source.register()) == search.source(whole));
        let is_local = !tests_whole && !steps.iter().any(|it| looks_far(it, whole, step));
        let is_plain = signature.layout(rule.op).eager && !operator.memo && !operator.impure;
        // Evaluation in place may change an item that has been passed over.
        let may_drift = signature.op(op).comm && signature.layout(op).volatile;
        if !is_plain || !is_local || may_drift || !may_pass_over(rule, steps, step) {
            return None;
        }
        let parameters = if operator.assoc { 1 } else { rule.args.len() };
        let matters =
            |&place: &usize| place != parameter && !is_ignored(signature, rule, &rule.args[place]);
        let is_led_by_marks =
            |pick: &Pick| pick.times > 1 || matches!(pick.filter, Filter::SharedKey(_));
        Some(Self {
            step,
            parameter,
            op,
            manner: manner(steps, step, operator.assoc),
            scans_widely: matches!(&steps[step], PlanStep::Pick(pick) if !is_led_by_marks(pick)),
            depends_on: (0..parameters).filter(matters).collect(),
        })
    }

    /// What going round the loop with these arguments does to the search.
    pub(super) fn change<'a>(&self, graph: &'a Graph, args: &[NodeId]) -> Change<'a> {
        let is_parameter = |node: NodeId, place: usize| matches!(graph.node(node), Node::At(path) if *path == [place]);
        if !self
            .depends_on
            .iter()
            .all(|&place| is_parameter(args[place], place))
        {
            return Change::Unknown;
        }
        let place = self.parameter;
        match graph.node(args[place]) {
            _ if is_parameter(args[place], place) => Change::Nothing,
            Node::Edit(_, edit, inputs) if is_parameter(inputs[0], place) => match edit {
                Edit::Cut(Part {
                    op,
                    cut: Cut::Without(picks),
                    ..
                }) if *op == self.op => Change::Removed(picks),
                Edit::Replace(op, removed) if *op == self.op => {
                    Change::Replaced { removed, inputs }
                }
                Edit::Patch(patch) if patch.op == self.op => Change::Patched(patch),
                _ => Change::Unknown,
            },
            _ => Change::Unknown,
        }
    }
}

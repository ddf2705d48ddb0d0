//! Which searches can go on where they stopped, when their routine goes round its loop.
//!
//! A filter like `f(X ; S) = f(S) if p(X)` would look again at every item that it has passed over.
//! It need not, if whether a rule applies at an item depends only on that item, on others that it
//! picks or that stand beside it, and on arguments that have stayed as they were.

use trim_code::plan::{Anchor, Cut, Filter, PlanStep, Position, Register, StepIndex};
use trim_code::rule::Rule;
use trim_core::signature::{Expr, Signature};

use super::graph::{Graph, Node, NodeId};
use super::search::{Edit, Patch, Search};

/// The outermost loop of a search, which can be resumed.
pub(super) struct Resumable {
    pub step: StepIndex,
    /// The parameter that it looks through.
    pub parameter: usize,
    /// Whether it slides over a sequence, and does not pick from a bag.
    pub is_window: bool,
    /// The other parameters on which its outcome depends.
    depends_on: Vec<usize>,
}

/// What has become of the collection of a resumable search.
pub(super) enum Change<'a> {
    Nothing,
    /// Items that these steps had picked are gone.
    Removed(&'a [StepIndex]),
    Patched(&'a Patch),
    /// The search must start again.
    Unknown,
}

/// The collection of a step that has several choices, if it is a pick or a skip from the start.
enum Choice {
    None,
    Scan(Register),
    Other,
}

fn choice(step: &PlanStep) -> Choice {
    match step {
        PlanStep::Pick(pick) if matches!(pick.filter, Filter::Equal(_)) => Choice::None,
        PlanStep::Pick(pick) => Choice::Scan(pick.bag),
        PlanStep::Skip(skip) if skip.from == Position::START && skip.room.many => {
            Choice::Scan(skip.list)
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
        PlanStep::Demand(_) | PlanStep::Resolve { .. } | PlanStep::Rebuild { .. } => true,
        _ => false,
    }
}

impl Resumable {
    pub(super) fn of(signature: &Signature, rule: &Rule, search: &Search) -> Option<Self> {
        if !signature.layout(rule.op).eager || signature.op(rule.op).memo {
            return None;
        }
        let steps = &search.plan.steps;
        let step = steps
            .iter()
            .position(|it| !matches!(choice(it), Choice::None))?;
        let Choice::Scan(whole) = choice(&steps[step]) else {
            return None;
        };
        let &[parameter] = &search.path(whole)?[..] else {
            return None;
        };
        let mut tested = search.plan.outputs.iter().filter(|output| output.tested);
        let tests_whole =
            tested.any(|it| search.source(it.source.register()) == search.source(whole));
        let passes_over_items = rule.condition.is_some()
            || steps[step + 1..]
                .iter()
                .any(|it| !matches!(it, PlanStep::Open { .. }))
            || steps.len() > step + 2;
        if tests_whole || !passes_over_items || steps.iter().any(|it| looks_far(it, whole, step)) {
            return None;
        }
        let is_ignored = |pattern: &Expr| {
            pattern.parts().all(|part| match *part {
                Expr::Var(variable) => {
                    let all = rule.args.iter().flat_map(Expr::variables);
                    all.filter(|&other| other == variable).count() == 1
                }
                Expr::Apply(op, _) => !signature.op(op).has_axioms(),
                _ => true,
            })
        };
        let is_tested = |place: usize| {
            let mut tested = search.plan.outputs.iter().filter(|output| output.tested);
            let path = |register| search.path(register).map(|path| path[0]);
            // A variable that is too deep to have a position might be in any parameter.
            rule.args[place]
                .variables()
                .any(|variable| rule.tests(variable))
                || tested.any(|output| path(output.source.register()) == Some(place))
        };
        let places = 0..if signature.op(rule.op).assoc {
            0
        } else {
            rule.args.len()
        };
        let matters = |&place: &usize| {
            place != parameter && (!is_ignored(&rule.args[place]) || is_tested(place))
        };
        Some(Self {
            step,
            parameter,
            is_window: matches!(steps[step], PlanStep::Skip(_)),
            depends_on: places.filter(matters).collect(),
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
                Edit::Cut(part) if let Cut::Without(picks) = &part.cut => Change::Removed(picks),
                Edit::Patch(patch) => Change::Patched(patch),
                _ => Change::Unknown,
            },
            _ => Change::Unknown,
        }
    }
}

//! What follows from a signature about how each operator's terms are stored and evaluated.

use super::{Builtin, OpId, Operator, Rank, Role, Schedule, Signature, SortId};

/// Facts about one operator that both engines rely on.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The number of declared arguments.
    pub arity: usize,
    /// The sort of all its terms, unless overloading makes that vary.
    pub fixed_sort: Option<SortId>,
    /// For a unary constructor whose towers are stored as a count, the constant at the bottom.
    pub tower_base: Option<OpId>,
    /// For such a constant, that constructor.
    pub tower_step: Option<OpId>,
    /// Whether it is a constructor around a number, which is one word when the number is small.
    pub packs: bool,
    /// The evaluation steps.
    pub steps: Vec<i16>,
    /// How many leading steps evaluate arguments.
    pub prefix: usize,
    /// Whether the steps are: every argument, then the equations.
    pub eager: bool,
    /// Whether a term is just a cell of its arguments: no axioms, a fixed sort, never one word.
    pub plain: bool,
    /// Whether its terms may hold unevaluated parts, which evaluation changes in place.
    pub volatile: bool,
    /// Whether it has a built-in operation on integers or truth values, which takes no look at sorts.
    pub quick: bool,
}

impl Layout {
    /// The order of evaluation.
    #[inline]
    pub fn schedule(&self) -> Schedule<'_> {
        Schedule(&self.steps)
    }

    /// Whether its terms are one word as a rule, though it has an argument.
    pub fn is_compact(&self) -> bool {
        self.packs || self.tower_base.is_some()
    }

    /// Whether argument `place` (from 0) is evaluated before the equations are first tried.
    pub fn is_strict(&self, place: usize) -> bool {
        self.eager || self.steps[..self.prefix].contains(&(place as i16 + 1))
    }

    /// Whether argument `place` is evaluated in a normal form.
    pub fn evaluates(&self, place: usize) -> bool {
        self.eager || self.steps.contains(&(place as i16 + 1))
    }

    /// Whether argument `place` is evaluated when a pattern looks inside it.
    pub fn on_demand(&self, place: usize) -> bool {
        self.steps.contains(&-(place as i16 + 1))
    }

    fn of(operator: &Operator) -> Self {
        let (steps, arity) = (operator.steps(), operator.arity());
        let prefix = steps.iter().take_while(|&&step| step != 0).count();
        let eager =
            prefix + 1 == steps.len() && (1..=arity as i16).all(|place| steps.contains(&place));
        let first = operator
            .ranks
            .first()
            .map_or(SortId::UNIVERSAL, |rank| rank.result);
        let varies = matches!(operator.builtin, Some(Builtin::If | Builtin::Retract))
            || operator.ranks.iter().any(|rank| rank.result != first);
        let plain = !varies && !operator.has_axioms();
        Self {
            arity,
            fixed_sort: (!varies).then_some(first),
            steps,
            prefix,
            eager,
            plain,
            ..Self::default()
        }
    }
}

pub(super) fn layouts(signature: &Signature) -> Vec<Layout> {
    let mut layouts: Vec<Layout> = signature
        .declared
        .operators
        .iter()
        .map(Layout::of)
        .collect();
    for (op, operator) in signature.operators() {
        let takes = |role| {
            signature.role(role).is_some_and(|sort| {
                operator.ranks.iter().any(|rank| {
                    rank.computed && rank.args.iter().all(|&place| signature.leq(sort, place))
                })
            })
        };
        layouts[op.index()].quick =
            operator.builtin.is_some() && (takes(Role::Positive) || takes(Role::Bool));
    }
    assign_towers(signature, &mut layouts);
    assign_packing(signature, &mut layouts);
    mark_volatile(signature, &mut layouts);
    layouts
}

fn assign_towers(signature: &Signature, layouts: &mut [Layout]) {
    let is_base = |&(op, constant): &(OpId, &Operator)| {
        op.index() >= OpId::RESERVED && constant.is_constructor() && constant.arity() == 0
    };
    let compound = signature
        .operators()
        .filter(|(_, operator)| operator.is_constructor() && operator.arity() > 0);
    let compound: Vec<&Rank> = compound.map(|(_, operator)| &operator.ranks[0]).collect();
    let mut unclaimed: Vec<_> = signature.operators().filter(is_base).collect();
    for (step, operator) in signature.operators() {
        let [rank] = &operator.ranks[..] else {
            continue;
        };
        let &[below] = &rank.args[..] else { continue };
        if !operator.is_constructor()
            || !layouts[step.index()].eager
            || !signature.leq(rank.result, below)
        {
            continue;
        }
        // In a syntax tree with several unary constructors, none of them counts, and towers only get in the way.
        let rivals = |is_unary: bool| {
            compound.iter().filter(move |rank| {
                signature.leq(rank.result, below) && (rank.args[..] == [below]) == is_unary
            })
        };
        if rivals(true).nth(1).is_some() && rivals(false).next().is_some() {
            continue;
        }
        if let Some(at) = unclaimed
            .iter()
            .position(|(_, constant)| signature.leq(constant.ranks[0].result, below))
        {
            let (base, _) = unclaimed.remove(at);
            layouts[base.index()].tower_step = Some(step);
            layouts[step.index()].tower_base = Some(base);
            layouts[step.index()].plain = false;
        }
    }
}

fn assign_packing(signature: &Signature, layouts: &mut [Layout]) {
    let Some(numbers) = signature.role(Role::Positive) else {
        return;
    };
    for (op, operator) in signature.operators() {
        let layout = &mut layouts[op.index()];
        let takes_number = matches!(operator.ranks[0].args[..], [sort] if signature.leq(numbers, sort) && sort != SortId::UNIVERSAL);
        if takes_number && operator.is_constructor() && layout.plain && layout.eager {
            (layout.packs, layout.plain) = (true, false);
        }
    }
}

fn mark_volatile(signature: &Signature, layouts: &mut [Layout]) {
    let mut volatile = vec![false; signature.declared.sorts.len()];
    let kind = |sort| signature.order.kind(sort).index();
    loop {
        let mut changed = false;
        for (op, operator) in signature
            .operators()
            .filter(|(_, operator)| operator.builtin.is_none())
        {
            let rank = &operator.ranks[0];
            let mut places = rank.args.iter().enumerate();
            if places
                .any(|(place, &sort)| volatile[kind(sort)] || !layouts[op.index()].evaluates(place))
            {
                changed |= !std::mem::replace(&mut volatile[kind(rank.result)], true);
            }
        }
        if !changed {
            break;
        }
    }
    let any = volatile.contains(&true);
    for (op, operator) in signature.operators() {
        let result = operator.ranks[0].result;
        layouts[op.index()].volatile = if result == SortId::UNIVERSAL {
            any
        } else {
            volatile[kind(result)]
        };
    }
}

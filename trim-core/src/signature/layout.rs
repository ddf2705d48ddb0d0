//! What follows from a signature about how each operator's terms are stored and evaluated.

use std::collections::VecDeque;

use super::{Builtin, Dialect, OpId, Operator, Rank, Schedule, Signature};
use crate::sort::{Role, SortId};

/// Facts about one operator that the engines rely on.
#[derive(Clone, Debug, Default)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "independent facts, which hot loops test"
)]
pub struct Layout {
    /// The number of declared arguments.
    pub arity: usize,
    /// The sort of all its terms, unless overloading, memberships or arguments that have only a
    /// kind make that vary.
    pub fixed_sort: Option<SortId>,
    /// The result of all its ranks, if they have the same.
    pub declared_sort: Option<SortId>,
    /// In Maude, a sort of all its normal forms in a reduction that has built no term without one.
    pub trusted_sort: Option<SortId>,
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
    /// Whether a term is just a cell of its arguments: no axioms, no sort to store, never one word.
    pub plain: bool,
    /// Whether its terms may hold unevaluated parts, which evaluation changes in place.
    pub volatile: bool,
    /// Whether it has a built-in operation on integers or truth values, which looks at no sorts.
    pub quick: bool,
    /// Whether its patterns match numbers, as Maude's `s N`, `- N` and `I / N` do.
    pub spells_numbers: bool,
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

    /// What follows from the operator's own declaration.
    fn of(signature: &Signature, op: OpId) -> Self {
        let operator = signature.op(op);
        let (steps, arity) = (operator.steps(), operator.arity());
        let prefix = steps.iter().take_while(|&&step| step != 0).count();
        let eager =
            prefix + 1 == steps.len() && (1..=arity as i16).all(|place| steps.contains(&place));
        let declared_sort = declared_sort(operator);
        let is_maude = signature.dialect() == Dialect::Maude;
        let takes_anything = |place| {
            let kind = signature.kind_of(operator.ranks[0].args[place]);
            let mut places = operator.ranks.iter().map(|rank| rank.args[place]);
            places.all(|sort| sort == kind)
        };
        let is_fixed = |&sort: &SortId| {
            let always_fits = signature.is_kind(sort) || (0..arity).all(takes_anything);
            let is_polymorphic = sort == SortId::UNIVERSAL && arity > 0;
            !is_maude || always_fits && !is_polymorphic && signature.memberships_of(op).is_empty()
        };
        Self {
            arity,
            fixed_sort: declared_sort.filter(is_fixed),
            declared_sort,
            spells_numbers: is_maude && spells_numbers(signature, operator),
            steps,
            prefix,
            eager,
            plain: (declared_sort.is_some() || is_maude) && !operator.has_axioms(),
            quick: operator.builtin.is_some()
                && (computes_on(signature, operator, Role::Positive)
                    || computes_on(signature, operator, Role::Bool)),
            ..Self::default()
        }
    }
}

fn spells_numbers(signature: &Signature, operator: &Operator) -> bool {
    use Builtin::{Divide, NaturalSuccessor, Negate};
    let is_number = |numbers| signature.order.connected(numbers, operator.ranks[0].result);
    matches!(operator.builtin, Some(NaturalSuccessor | Negate | Divide))
        && signature.role(Role::Positive).is_some_and(is_number)
}

fn declared_sort(operator: &Operator) -> Option<SortId> {
    if matches!(operator.builtin, Some(Builtin::If | Builtin::Retract)) {
        return None;
    }
    let mut results = operator.ranks.iter().map(|rank| rank.result);
    // The operators that the heap reserves have no rank.
    let first = results.next().unwrap_or(SortId::UNIVERSAL);
    results.all(|result| result == first).then_some(first)
}

/// Whether the operator's built-in operation takes the literals of `role` in every place.
fn computes_on(signature: &Signature, operator: &Operator, role: Role) -> bool {
    let Some(sort) = signature.role(role) else {
        return false;
    };
    let takes = |rank: &Rank| rank.args.iter().all(|&place| signature.leq(sort, place));
    operator
        .ranks
        .iter()
        .any(|rank| rank.computed && takes(rank))
}

/// The layout of each operator. `signature` has none yet.
pub(super) fn layouts(signature: &Signature) -> Vec<Layout> {
    let operators = (0..).map(OpId).take(signature.declared.operators.len());
    let mut layouts: Vec<Layout> = operators.map(|op| Layout::of(signature, op)).collect();
    assign_towers(signature, &mut layouts);
    assign_packing(signature, &mut layouts);
    mark_volatile(signature, &mut layouts);
    if signature.dialect() == Dialect::Maude {
        mark_trusted(signature, &mut layouts);
    }
    layouts
}

/// The constructors that have to do with one sort.
#[derive(Clone, Default)]
struct Constructors {
    /// The constants of exactly this sort that are no tower's base yet, in order.
    constants: VecDeque<OpId>,
    /// How many constructors with arguments have exactly this result.
    compound: usize,
    /// How many unary constructors take this sort, and lead back into it.
    unary: usize,
    /// Those among them whose terms could be stored as a count.
    steps: Vec<OpId>,
}

fn constructors_by_sort(signature: &Signature, layouts: &[Layout]) -> Vec<Constructors> {
    let mut by_sort = vec![Constructors::default(); signature.declared.sorts.len()];
    for (op, operator) in signature.operators() {
        if !operator.is_constructor() || op.index() < OpId::RESERVED {
            continue;
        }
        let rank = &operator.ranks[0];
        if rank.args.is_empty() {
            by_sort[rank.result.index()].constants.push_back(op);
            continue;
        }
        by_sort[rank.result.index()].compound += 1;
        if let [below] = rank.args[..]
            && signature.leq(rank.result, below)
        {
            by_sort[below.index()].unary += 1;
            // A count has no room for the sorts that memberships give its levels.
            let has_one_sort = operator.ranks.len() == 1 && signature.memberships_of(op).is_empty();
            if has_one_sort && layouts[op.index()].eager {
                by_sort[below.index()].steps.push(op);
            }
        }
    }
    by_sort
}

/// Gives each unary constructor, in order, the first constant that fits it and is still free.
fn assign_towers(signature: &Signature, layouts: &mut [Layout]) {
    let mut by_sort = constructors_by_sort(signature, layouts);
    let mut steps: Vec<(OpId, SortId)> = Vec::new();
    for (index, constructors) in by_sort.iter().enumerate() {
        let below = SortId(index as u16);
        // In a syntax tree with several unary constructors none of them counts anything, and
        // towers only get in the way.
        let is_syntax_tree = constructors.unary > 1 && {
            let subsorts = signature.order.at_or_below(below);
            let compound: usize = subsorts.map(|sort| by_sort[sort.index()].compound).sum();
            compound > constructors.unary
        };
        if !is_syntax_tree {
            steps.extend(constructors.steps.iter().map(|&step| (step, below)));
        }
    }
    steps.sort_unstable();
    for (step, below) in steps {
        let subsorts = signature.order.at_or_below(below);
        let first_constants =
            subsorts.filter_map(|sort| Some((*by_sort[sort.index()].constants.front()?, sort)));
        let Some((base, sort)) = first_constants.min() else {
            continue;
        };
        by_sort[sort.index()].constants.pop_front();
        layouts[base.index()].tower_step = Some(step);
        layouts[step.index()].tower_base = Some(base);
        layouts[step.index()].plain = false;
    }
}

fn assign_packing(signature: &Signature, layouts: &mut [Layout]) {
    let Some(numbers) = signature.role(Role::Positive) else {
        return;
    };
    for (op, operator) in signature.operators() {
        let &[sort] = &operator.ranks[0].args[..] else {
            continue;
        };
        let takes_number = sort != SortId::UNIVERSAL && signature.leq(numbers, sort);
        let layout = &mut layouts[op.index()];
        let is_data = operator.is_constructor() && signature.memberships_of(op).is_empty();
        if takes_number && is_data && layout.plain && layout.eager {
            layout.packs = true;
            layout.plain = false;
        }
    }
}

/// Marks the operators of each kind that has a lazy operator, or can hold such a kind.
fn mark_volatile(signature: &Signature, layouts: &mut [Layout]) {
    let kind = |sort| signature.order.kind(sort).index();
    let mut holders = vec![Vec::new(); signature.declared.sorts.len()];
    let mut pending = Vec::new();
    for (op, operator) in signature.operators() {
        if operator.builtin.is_some() {
            continue;
        }
        let rank = &operator.ranks[0];
        for (place, &sort) in rank.args.iter().enumerate() {
            if layouts[op.index()].evaluates(place) {
                holders[kind(sort)].push(kind(rank.result));
            } else {
                pending.push(kind(rank.result));
            }
        }
    }
    if pending.is_empty() {
        return;
    }
    let mut volatile = vec![false; holders.len()];
    while let Some(reached) = pending.pop() {
        volatile[reached] = true;
        pending.append(&mut holders[reached]);
    }
    for (op, operator) in signature.operators() {
        let result = operator.ranks[0].result;
        layouts[op.index()].volatile = result == SortId::UNIVERSAL || volatile[kind(result)];
    }
}

/// Gives a trusted sort to the operators whose arguments are looked at whenever they are built.
fn mark_trusted(signature: &Signature, layouts: &mut [Layout]) {
    for (op, operator) in signature.operators() {
        let layout = &mut layouts[op.index()];
        let is_closed = |rank: &Rank| rank.args.iter().all(|&it| signature.leq(rank.result, it));
        let nests = !operator.assoc || operator.ranks.iter().all(is_closed);
        if layout.eager && !layout.volatile && nests {
            layout.trusted_sort = layout.declared_sort.filter(|&it| it != SortId::UNIVERSAL);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn each_counting_constructor_gets_a_constant_of_its_own() {
        let fixture = Fixture::new(
            "Zero < Nat
             op 0 : -> Zero
             op inf : -> Nat
             op s : Nat -> Nat
             op t : Nat -> Nat
             op u : Nat -> Nat",
        );
        let bases = ["s", "t", "u"].map(|form| fixture.layout(fixture.op(form)).tower_base);
        assert_eq!(
            bases,
            [Some(fixture.op("0")), Some(fixture.op("inf")), None]
        );
    }

    #[test]
    fn a_syntax_tree_has_no_towers() {
        let fixture = Fixture::new(
            "op x : -> E
             op sin : E -> E
             op cos : E -> E
             op _+_ : E E -> E",
        );
        assert_eq!(fixture.layout(fixture.op("sin")).tower_base, None);
    }

    #[test]
    fn volatility_spreads_to_the_kinds_that_hold_a_lazy_one() {
        let fixture = Fixture::new(
            "op outer : Box -> Outer
             op box : Stream -> Box
             op cons : Item Stream -> Stream [lazy]
             op item : -> Item",
        );
        let volatile = ["outer", "item"].map(|form| fixture.layout(fixture.op(form)).volatile);
        assert_eq!(volatile, [true, false]);
    }
}

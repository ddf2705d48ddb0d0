//! Compiling a left side into a [`Plan`].
//!
//! Free symbols are matched at once. Each pattern with axioms becomes a *goal*, and the planner
//! always makes the cheapest next move of any goal. So whatever binds a variable without a search
//! comes first, wherever it stands in the left side.

mod bag;
mod context;
mod sequence;

use trim_core::signature::{Dialect, Expr, OpId, Signature, SortId};

use self::bag::BagGoal;
use self::context::Context;
use self::sequence::SequenceGoal;
use super::reuse::{Matched, reuse};
use super::twins::cancel_at_once;
use super::{Bounds, Collapse, Output, Part, Plan, PlanStep, Register, Room, Source, StepIndex};
use crate::rule::{Rule, Variable};

/// How many choices a move has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    /// One.
    Certain,
    /// One, after a look-up.
    Lookup,
    /// A few.
    Narrow,
    /// One for each item of some kind.
    Filtered,
    /// One for each item.
    Scan,
    /// One for each item, and then one for each subset of its items.
    NestedSubsets,
    /// One for each subset.
    Subsets,
}

/// Two patterns for the arguments of an operator that is commutative or has an identity.
struct PairGoal<'a> {
    from: Register,
    op: OpId,
    patterns: &'a [Expr],
    context: Context,
}

enum Goal<'a> {
    Pair(PairGoal<'a>),
    Bag(BagGoal<'a>),
    Sequence(SequenceGoal<'a>),
}

/// What is known about a variable of the rule.
#[derive(Clone, Default)]
struct Binding {
    source: Option<Source>,
    /// How often the left side has it.
    uses: usize,
    /// Whether its value may be a thunk, or hold one.
    is_lazy: bool,
    /// An operator whose identity it may be bound to.
    collapses_in: Option<OpId>,
    /// See [`Output::unevaluated`].
    unevaluated: Option<OpId>,
}

struct Planner<'a> {
    signature: &'a Signature,
    rule: &'a Rule,
    steps: Vec<PlanStep>,
    registers: usize,
    goals: Vec<Goal<'a>>,
    bindings: Vec<Binding>,
    matched: Matched<'a>,
    /// Whether the items that the left side names could be too few to make a term of its operator.
    may_shrink: bool,
    /// Whether matches that differ only in variables of the right side are all wanted.
    is_exhaustive: bool,
}

impl Plan {
    /// Plans the search for `rule`. It leaves out matches on which the rule would fail just as on
    /// an earlier one.
    pub fn new(signature: &Signature, rule: &Rule) -> Self {
        Planner::new(signature, rule).plan().0
    }

    /// Plans the search for every match.
    pub fn exhaustive(signature: &Signature, rule: &Rule) -> Self {
        let mut planner = Planner::new(signature, rule);
        planner.is_exhaustive = true;
        planner.plan().0
    }

    /// [`new`](Self::new), and the rule with a new variable for each term that it would take apart
    /// only to put it together again.
    pub fn reusing(signature: &Signature, rule: &Rule) -> (Self, Rule) {
        let (mut plan, matched) = Planner::new(signature, rule).plan();
        let rule = match cancel_at_once(signature, rule, &mut plan) {
            Some(rule) => rule,
            None => reuse(signature, rule, &matched, &mut plan),
        };
        (plan, rule)
    }
}

impl<'a> Planner<'a> {
    fn new(signature: &'a Signature, rule: &'a Rule) -> Self {
        let is_assoc = signature.op(rule.op).assoc;
        let mut bindings = vec![Binding::default(); rule.variables.len()];
        for variable in rule.args.iter().flat_map(Expr::variables) {
            bindings[variable].uses += 1;
        }
        let room = |arg| Room::of(signature, rule, rule.op, arg);
        let named: Bounds = rule.args.iter().map(room).sum();
        let has_extension = rule.variables.iter().any(|it| it.sort.is_none());
        Self {
            signature,
            rule,
            steps: Vec::new(),
            registers: if is_assoc { 1 } else { rule.args.len().max(1) },
            goals: Vec::new(),
            bindings,
            matched: Matched::default(),
            may_shrink: is_assoc && has_extension && named.least < 2,
            is_exhaustive: false,
        }
    }

    fn plan(mut self) -> (Plan, Matched<'a>) {
        let (op, args) = (self.rule.op, &self.rule.args[..]);
        let operator = self.signature.op(op);
        if operator.assoc {
            let mut variables = self.rule.variables.iter();
            if variables.any(|it| it.sort.is_none() && it.name == Variable::ERRORS) {
                let results = operator.ranks.iter().map(|rank| rank.result);
                let widest = results.reduce(|a, b| self.signature.order.join(a, b));
                self.push(PlanStep::IsError(widest.expect("an operator has a rank")));
            }
            self.collection(0, op, args, Context::REDEX);
        } else if operator.comm {
            self.swapped_arguments([0, 1], op, args, Context::REDEX);
        } else {
            self.arguments(0, op, args, Context::REDEX);
        }
        while let Some(next) = (0..self.goals.len()).min_by_key(|&goal| self.cost(goal)) {
            match self.goals.remove(next) {
                Goal::Pair(goal) => self.pair(&goal),
                Goal::Bag(goal) => self.advance_bag(goal, next),
                Goal::Sequence(goal) => self.advance_sequence(goal, next),
            }
        }
        self.final_checks();
        let outputs = (0..self.bindings.len()).map(|it| self.output(it)).collect();
        let plan = Plan {
            steps: self.steps,
            registers: self.registers,
            outputs,
        };
        (plan, self.matched)
    }

    fn cost(&self, goal: usize) -> Cost {
        match &self.goals[goal] {
            Goal::Pair(_) => Cost::Narrow,
            Goal::Bag(goal) => self.next_bag_move(goal).0,
            Goal::Sequence(goal) => self.next_sequence_move(goal).0,
        }
    }

    /// The first of `count` new registers.
    fn fresh(&mut self, count: usize) -> Register {
        self.registers += count;
        self.registers - count
    }

    fn push(&mut self, step: PlanStep) -> StepIndex {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// The register of `pattern`, if that is a variable with a value.
    fn register_of(&self, pattern: &Expr) -> Option<Register> {
        match pattern {
            Expr::Var(variable) => match self.bindings[*variable].source {
                Some(Source::Register(register)) => Some(register),
                _ => None,
            },
            _ => None,
        }
    }

    /// The same, if its word can be compared and hashed: it is no thunk.
    fn key_of(&self, pattern: &Expr) -> Option<Register> {
        let is_lazy = matches!(pattern, Expr::Var(variable) if self.bindings[*variable].is_lazy);
        self.register_of(pattern).filter(|_| !is_lazy)
    }

    fn room(&self, op: OpId, pattern: &Expr) -> Room {
        let mut room = Room::of(self.signature, self.rule, op, pattern);
        // Leaving such a variable no items would only lead to a match that is not used.
        if let Expr::Var(variable) = *pattern
            && self.bindings[variable].uses == 1
            && self.rule.unless.iter().any(|set| *set == [variable])
        {
            room.min = 1;
        }
        room
    }

    fn is_extension(&self, pattern: &Expr) -> bool {
        matches!(pattern, Expr::Var(variable) if self.rule.variables[*variable].sort.is_none())
    }

    /// The variable that `pattern` is, if no other step needs its value.
    fn lone_variable(&self, pattern: &Expr) -> Option<usize> {
        let &Expr::Var(variable) = pattern else {
            return None;
        };
        let is_checked_with_others = |set: &Vec<usize>| set.len() > 1 && set.contains(&variable);
        let is_checked = self.rule.unless.iter().any(is_checked_with_others)
            || self.may_shrink && self.is_extension(pattern);
        (self.bindings[variable].uses == 1 && !is_checked).then_some(variable)
    }

    /// The sort that a variable must be tested for, unless its place guarantees it.
    fn sort_test(&self, variable: usize, context: Context) -> Option<SortId> {
        let sort = self.rule.variables[variable].sort;
        sort.filter(|&sort| !context.guarantees(self.signature, sort))
    }

    /// Matches the registers from `first` on. Free patterns go first, so that nothing is demanded
    /// for a rule that they rule out.
    fn arguments(&mut self, first: Register, op: OpId, patterns: &'a [Expr], outer: Context) {
        let mut places: Vec<usize> = (0..patterns.len()).collect();
        if patterns.len() > 1 {
            places.sort_by_cached_key(|&place| {
                let mut ops = patterns[place].parts().filter_map(Expr::op);
                ops.any(|op| self.signature.op(op).has_axioms())
            });
        }
        for place in places {
            let context = outer.argument(self.signature, op, place);
            self.pattern(first + place, &patterns[place], context);
        }
    }

    fn swapped_arguments(
        &mut self,
        pair: [Register; 2],
        op: OpId,
        patterns: &'a [Expr],
        context: Context,
    ) {
        let to = self.fresh(2);
        self.push(PlanStep::Swap { pair, to });
        self.arguments(to, op, patterns, context);
    }

    fn pattern(&mut self, from: Register, pattern: &'a Expr, context: Context) {
        if context.is_demanded && !matches!(pattern, Expr::Var(_)) {
            self.push(PlanStep::Demand(from));
        }
        match pattern {
            Expr::Var(variable) => self.variable(from, *variable, context),
            Expr::Literal(_) => {
                let literal = self.construct(pattern);
                self.push(PlanStep::Same(literal, from));
            }
            &Expr::Apply(op, ref patterns) => {
                if context.is_settled() && !self.signature.layout(op).volatile {
                    self.matched.terms.push((pattern, from));
                }
                let operator = self.signature.op(op);
                if operator.assoc {
                    self.collection(from, op, patterns, context);
                } else if operator.comm || operator.collapses() {
                    self.goals.push(Goal::Pair(PairGoal {
                        from,
                        op,
                        patterns,
                        context,
                    }));
                } else {
                    let first = self.open(from, op, context);
                    self.arguments(first, op, patterns, context);
                }
            }
            Expr::RedexSort(_) => unreachable!("only a right side names the sort of its redex"),
        }
    }

    fn variable(&mut self, from: Register, variable: usize, context: Context) {
        if let Some(earlier) = self.register_of(&Expr::Var(variable)) {
            self.push(PlanStep::Same(earlier, from));
            return;
        }
        if let Some(sort) = self.sort_test(variable, context) {
            self.push(PlanStep::Sort { from, sort });
        }
        self.bindings[variable].source = Some(Source::Register(from));
        self.bindings[variable].is_lazy = context.is_lazy;
        if let Some(op) = context.parent() {
            self.note_parent(variable, op);
        }
    }

    fn note_parent(&mut self, variable: usize, op: OpId) {
        if self.signature.op(op).collapses() {
            self.bindings[variable].collapses_in.get_or_insert(op);
        }
    }

    /// Tests for `op`, and returns the register of its first argument.
    fn open(&mut self, mut from: Register, op: OpId, context: Context) -> Register {
        if context.is_lazy {
            let to = self.fresh(1);
            self.push(PlanStep::Resolve { from, to });
            from = to;
        }
        let to = self.fresh(self.signature.layout(op).arity);
        if !self.signature.layout(op).spells_numbers {
            self.push(PlanStep::Open { from, op, to });
            return to;
        }
        for place in 0..self.signature.layout(op).arity {
            self.push(PlanStep::Numeral {
                from,
                op,
                place,
                to: to + place,
            });
        }
        to
    }

    fn pair(&mut self, goal: &PairGoal<'a>) {
        let &PairGoal {
            from,
            op,
            patterns,
            context,
        } = goal;
        if self.signature.op(op).collapses() {
            let to = self.fresh(2);
            self.push(PlanStep::Pair { from, op, to });
            self.arguments(to, op, patterns, context);
        } else {
            let first = self.open(from, op, context);
            self.swapped_arguments([first, first + 1], op, patterns, context);
        }
    }

    /// Whether the term that `pattern` stands for is known, and can be built without any rewriting.
    fn is_constructible(&self, pattern: &Expr) -> bool {
        pattern.parts().all(|part| match part.op() {
            Some(op) => {
                let operator = self.signature.op(op);
                let is_free = operator.is_constructor() && !operator.has_axioms();
                part.args().is_empty() || is_free && self.signature.layout(op).eager
            }
            None => matches!(part, Expr::Literal(_)) || self.key_of(part).is_some(),
        })
    }

    /// The register of a [constructible](Self::is_constructible) pattern.
    fn construct(&mut self, pattern: &Expr) -> Register {
        if let Some(register) = self.register_of(pattern) {
            return register;
        }
        let args = pattern
            .args()
            .iter()
            .map(|arg| self.construct(arg))
            .collect();
        let to = self.fresh(1);
        self.push(match pattern {
            Expr::Literal(literal) => PlanStep::Load {
                literal: literal.clone(),
                to,
            },
            &Expr::Apply(op, _) => PlanStep::Build { op, args, to },
            _ => unreachable!("the variables of a constructible pattern are bound"),
        });
        to
    }

    /// Sees the term in `from` as a collection of `op`, and makes its patterns a goal.
    fn collection(&mut self, from: Register, op: OpId, patterns: &'a [Expr], outer: Context) {
        let operator = self.signature.op(op);
        let context = outer.argument(self.signature, op, 0);
        let may_be_unsorted = operator.comm && self.signature.layout(op).volatile;
        let mut whole = from;
        if context.is_lazy || may_be_unsorted && !self.picks_singly(op, patterns) {
            whole = self.fresh(1);
            self.push(PlanStep::Rebuild {
                from,
                op,
                to: whole,
            });
        } else if !outer.is_redex() {
            whole = self.fresh(1);
            self.push(PlanStep::Enter {
                from,
                op,
                collapse: self.collapse(op, outer),
                to: whole,
            });
        }
        for pattern in patterns {
            let &Expr::Var(variable) = pattern else {
                continue;
            };
            self.note_parent(variable, op);
            let takes_a_part = self.room(op, pattern).many && !self.is_extension(pattern);
            if takes_a_part && !outer.is_settled() && self.bindings[variable].source.is_none() {
                self.bindings[variable].unevaluated = Some(op);
            }
        }
        // A term of the operator has two items at least.
        let is_proper = !operator.collapses() || whole == from;
        let bounds: Bounds = patterns.iter().map(|it| self.room(op, it)).sum();
        if bounds.most.is_some() || bounds.least > if is_proper { 2 } else { 0 } {
            self.push(PlanStep::Size {
                from: whole,
                op,
                bounds,
            });
        }
        self.goals.push(if operator.comm {
            Goal::Bag(BagGoal::new(whole, op, patterns, context))
        } else {
            Goal::Sequence(SequenceGoal::new(whole, op, patterns, context))
        });
    }

    fn collapse(&self, op: OpId, context: Context) -> Collapse {
        let operator = self.signature.op(op);
        let mut places = operator.ranks.iter().flat_map(|rank| &rank.args);
        if !operator.collapses() {
            Collapse::Never
        } else if self.signature.dialect() == Dialect::Maude
            || places.any(|&sort| context.guarantees(self.signature, sort))
        {
            Collapse::Always
        } else {
            Collapse::BySort
        }
    }

    /// Whether a collection of `op` has `sort` only if each of its items does.
    fn is_hereditary(&self, op: OpId, sort: SortId) -> bool {
        let within = |own: SortId| self.signature.leq(own, sort);
        let ranks = &self.signature.op(op).ranks;
        let mut yielding = ranks.iter().filter(|rank| within(rank.result));
        let memberships = &self.signature.declared.memberships;
        yielding.all(|rank| rank.args.iter().copied().all(within))
            && !self.signature.may_give(memberships, sort)
    }

    /// Matches `pattern` with a part, which is built now only if another step must look at it.
    fn bind_part(&mut self, part: Part, pattern: &'a Expr, context: Context) {
        let Some(variable) = self.lone_variable(pattern) else {
            let to = self.fresh(1);
            self.push(PlanStep::Make { part, to });
            return self.pattern(to, pattern, context.part());
        };
        if let Some(sort) = self.sort_test(variable, context) {
            let is_closed = self
                .signature
                .leq(self.signature.least_sort(part.op, &[sort, sort]), sort);
            self.push(PlanStep::PartSort {
                is_inherited: is_closed && self.is_hereditary(part.op, sort),
                part: part.clone(),
                sort,
            });
        }
        self.bindings[variable].source = Some(Source::Part(part));
    }

    fn final_checks(&mut self) {
        let rule = self.rule;
        let register = |planner: &Self, variable| planner.register_of(&Expr::Var(variable));
        for set in &rule.unless {
            let member = |&it: &usize| Some((register(self, it)?, self.bindings[it].collapses_in?));
            // A variable without a register has been given at least one item.
            if let Some(members) = set.iter().map(member).collect() {
                self.push(PlanStep::NotAllIdentities(members));
            }
        }
        if self.may_shrink {
            let extensions = (0..rule.variables.len())
                .filter(|&variable| rule.variables[variable].sort.is_none())
                .filter_map(|variable| register(self, variable))
                .collect();
            self.push(PlanStep::Enough {
                op: rule.op,
                extensions,
            });
        }
    }

    fn output(&self, variable: usize) -> Output {
        let (rule, binding) = (self.rule, &self.bindings[variable]);
        // Put straight back among the arguments of its operator, a part needs no evaluation of its own.
        let is_it = |part: &&Expr| **part == Expr::Var(variable);
        let own_terms = rule.right_parts().filter(|part| part.op() == Some(rule.op));
        let put_back = own_terms.flat_map(Expr::args).filter(is_it).count();
        let is_only_put_back = put_back == rule.right_parts().filter(is_it).count();
        // No one reads this for a variable that the condition binds, or that `apply` is given.
        let source = binding.source.clone().unwrap_or(Source::Register(0));
        Output {
            source,
            unevaluated: binding
                .unevaluated
                .filter(|&op| op != rule.op || !is_only_put_back),
            tested: rule.tests(variable),
        }
    }
}

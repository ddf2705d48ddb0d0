//! Planning the arguments of an associative and commutative operator: first what is bound, then
//! single items, and sub-multisets last.

use std::cmp::Reverse;

use trim_core::signature::{Expr, OpId};

use super::{Context, Cost, Goal, Planner};
use crate::plan::reuse::{MatchedBag, Picked};
use crate::plan::twins::sort_of_twins;
use crate::plan::{
    Bounds, Cut, Filter, Guess, Join, Part, Pick, Place, PlanStep, Register, Room, StepIndex,
    Subset,
};

pub(super) struct BagGoal<'a> {
    bag: Register,
    op: OpId,
    context: Context,
    /// The patterns that are still to be matched, with what `picked` leaves of the bag.
    open: Vec<&'a Expr>,
    picked: Vec<Picked<'a>>,
    /// Whether the bag is still the one whose size has been checked.
    is_original: bool,
}

/// A number in a move is an index into the open patterns.
pub(super) enum Move {
    Finish,
    Pick(usize),
    /// Take out the items of a variable that has a value.
    Subtract(usize),
    /// The only pattern takes all that is left.
    Rest,
    /// Two variables that nothing looks at divide what is left, since no other way could do better.
    Divide,
    Subset(usize),
}

impl<'a> BagGoal<'a> {
    pub(super) fn new(bag: Register, op: OpId, patterns: &'a [Expr], context: Context) -> Self {
        Self {
            bag,
            op,
            context,
            open: patterns.iter().collect(),
            picked: Vec::new(),
            is_original: true,
        }
    }

    fn taken(&self) -> Vec<StepIndex> {
        self.picked.iter().map(|picked| picked.step).collect()
    }

    fn occurrences(&self, pattern: &Expr) -> usize {
        self.open.iter().filter(|open| **open == pattern).count()
    }

    /// Closes every occurrence of `pattern`, and returns their number.
    fn close_all(&mut self, pattern: &Expr) -> usize {
        let times = self.occurrences(pattern);
        self.open.retain(|open| *open != pattern);
        times
    }
}

impl<'a> Planner<'a> {
    pub(super) fn next_bag_move(&self, goal: &BagGoal<'a>) -> (Cost, Move) {
        let is_item = |pattern: &Expr| self.room(goal.op, pattern) == Room::ONE;
        let has_items = goal.open.iter().any(|pattern| is_item(pattern));
        let candidates = goal.open.iter().enumerate().filter_map(|(index, pattern)| {
            if is_item(pattern) {
                return Some((self.pick_cost(goal, pattern), Move::Pick(index)));
            }
            // With picks under way, subtracting would build what they leave for each of them.
            let may_subtract = goal.picked.is_empty() || !has_items;
            let is_bound = self.register_of(pattern).is_some();
            (is_bound && may_subtract).then_some((Cost::Lookup, Move::Subtract(index)))
        });
        if let Some(cheapest) = candidates.min_by_key(|(cost, _)| *cost) {
            return cheapest;
        }
        match goal.open[..] {
            [] => (Cost::Certain, Move::Finish),
            [_] => (Cost::Certain, Move::Rest),
            [first, second] if self.can_divide(goal, [first, second]) => {
                (Cost::Certain, Move::Divide)
            }
            _ => {
                let open = 0..goal.open.len();
                let next = open.min_by_key(|&index| self.subset_rank(goal, goal.open[index]));
                (
                    Cost::Subsets,
                    Move::Subset(next.expect("patterns are open")),
                )
            }
        }
    }

    /// Makes the next move of `goal`, which keeps its `rank` among the goals.
    pub(super) fn advance_bag(&mut self, mut goal: BagGoal<'a>, rank: usize) {
        match self.next_bag_move(&goal).1 {
            Move::Finish => return self.check_rest(&goal, Bounds::NOTHING),
            Move::Rest => return self.rest(&goal, goal.open[0]),
            Move::Divide => return self.divide(goal),
            Move::Pick(index) => self.pick(&mut goal, index),
            Move::Subset(index) => self.subset(&mut goal, index),
            Move::Subtract(index) => {
                self.subtract(&mut goal, index);
                if goal.open.is_empty() {
                    return;
                }
            }
        }
        self.goals.insert(rank, Goal::Bag(goal));
    }

    /// Whether the order of the items can be relied on: none of them may hold a thunk.
    fn is_ordered(&self, goal: &BagGoal<'a>) -> bool {
        !goal.context.is_lazy && !self.signature.layout(goal.op).volatile
    }

    /// Whether `patterns` match a multiset in which equal items are not next to each other: each
    /// takes one item, but for a variable that takes whatever is left.
    pub(super) fn picks_singly(&self, op: OpId, patterns: &[Expr]) -> bool {
        let is_repeated = |(index, pattern): (usize, &Expr)| patterns[..index].contains(pattern);
        let mut wide = patterns.iter().filter(|it| self.room(op, it) != Room::ONE);
        let is_rest = |it: &Expr| matches!(*it, Expr::Var(rest) if self.bindings[rest].uses == 1);
        !patterns.iter().enumerate().any(is_repeated)
            && wide.next().is_none_or(is_rest)
            && wide.next().is_none()
    }

    /// The operator that every match of `pattern` has on top.
    fn sure_top(&self, pattern: &Expr) -> Option<OpId> {
        pattern
            .op()
            .filter(|&op| !self.signature.matches_other_tops(op))
    }

    /// The leading arguments of `pattern` that are known, if its terms are ordered by them.
    fn keys(&self, pattern: &'a Expr) -> &'a [Expr] {
        let args = pattern.args();
        let known = args.iter().take_while(|arg| self.is_constructible(arg));
        let count = if self.is_keyed(pattern) {
            known.count()
        } else {
            0
        };
        &args[..count]
    }

    /// Whether the terms that `pattern` matches are cells that are ordered by their arguments.
    fn is_keyed(&self, pattern: &Expr) -> bool {
        let is_plain =
            |op| !self.signature.op(op).has_axioms() && !self.signature.layout(op).is_compact();
        self.sure_top(pattern).is_some_and(is_plain) && !pattern.args().is_empty()
    }

    fn pick_cost(&self, goal: &BagGoal<'a>, pattern: &'a Expr) -> Cost {
        if self.is_constructible(pattern) {
            Cost::Lookup
        } else if self.needs_subsets(pattern) {
            Cost::NestedSubsets
        } else if !self.keys(pattern).is_empty() || goal.occurrences(pattern) > 1 {
            Cost::Narrow
        } else if pattern.op().is_some() {
            Cost::Filtered
        } else {
            Cost::Scan
        }
    }

    /// Whether matching `pattern` now would try subsets for a variable that occurs elsewhere too.
    fn needs_subsets(&self, pattern: &Expr) -> bool {
        pattern.parts().any(|part| {
            let is_bag = |&op: &OpId| self.signature.op(op).assoc && self.signature.op(op).comm;
            let Some(op) = part.op().filter(is_bag) else {
                return false;
            };
            let is_open = |arg: &&Expr| self.room(op, arg).many && self.register_of(arg).is_none();
            let open: Vec<&Expr> = part.args().iter().filter(is_open).collect();
            open.len() > 1 && open.iter().any(|arg| self.lone_variable(arg).is_none())
        })
    }

    fn pick(&mut self, goal: &mut BagGoal<'a>, index: usize) {
        let pattern = goal.open[index];
        let times = goal.close_all(pattern);
        let filter = if self.is_ordered(goal) {
            self.filter(goal, pattern, times)
        } else if goal.context.is_lazy {
            Filter::Any
        } else {
            self.fixed_filter(pattern)
        };
        let to = self.fresh(1);
        let step = self.push(PlanStep::Pick(Pick {
            bag: goal.bag,
            op: goal.op,
            taken: goal.taken(),
            times,
            filter: filter.clone(),
            to,
        }));
        goal.picked.extend(vec![Picked { pattern, step }; times]);
        match filter {
            Filter::Equal(_) => {}
            Filter::Keys(top, keys) => {
                self.matched.terms.push((pattern, to));
                let first = self.open(to, top, goal.context);
                for (place, arg) in pattern.args().iter().enumerate().skip(keys.len()) {
                    let context = goal.context.argument(self.signature, top, place);
                    self.pattern(first + place, arg, context);
                }
            }
            _ => self.pattern(to, pattern, goal.context),
        }
    }

    /// The filter for items that may hold thunks.
    fn fixed_filter(&mut self, pattern: &'a Expr) -> Filter {
        let top = self.sure_top(pattern);
        let keys = self.keys(pattern);
        match top {
            Some(top) if !keys.is_empty() && self.signature.layout(top).eager => {
                Filter::FixedKeys(top, keys.iter().map(|key| self.construct(key)).collect())
            }
            _ if self.is_constructible(pattern) => Filter::FixedItem(self.construct(pattern)),
            Some(top) => Filter::Top(top),
            None => Filter::Any,
        }
    }

    fn filter(&mut self, goal: &BagGoal<'a>, pattern: &'a Expr, times: usize) -> Filter {
        let keys = self.keys(pattern);
        if keys.is_empty() && self.is_constructible(pattern) {
            return Filter::Equal(self.construct(pattern));
        }
        let top = self.sure_top(pattern);
        if let Some(top) = top.filter(|_| !keys.is_empty()) {
            return Filter::Keys(top, keys.iter().map(|key| self.construct(key)).collect());
        }
        if let Some(join) = self.join(goal, pattern) {
            return Filter::Joined(join);
        }
        let shares_key = |other: &&Expr| {
            other.op() == pattern.op() && other.args().first() == pattern.args().first()
        };
        match top {
            Some(top)
                if times == 1 && self.is_keyed(pattern) && goal.open.iter().any(shares_key) =>
            {
                Filter::SharedKey(top)
            }
            Some(top) => Filter::Top(top),
            None => Filter::Any,
        }
    }

    /// A bound argument of `pattern` by which an index can find its items, if the same multiset is
    /// searched again and again.
    fn join(&self, goal: &BagGoal<'a>, pattern: &Expr) -> Option<Join> {
        let has_choices = |picked: &&Picked<'a>| {
            !matches!(
                &self.steps[picked.step],
                PlanStep::Pick(Pick {
                    filter: Filter::Equal(_),
                    ..
                })
            )
        };
        let scope = goal.picked.iter().find(has_choices)?.step;
        let (top, args) = (pattern.op()?, pattern.args());
        let bound = args.iter().position(|arg| self.key_of(arg).is_some())?;
        let operator = self.signature.op(top);
        let is_bag = operator.assoc && operator.comm;
        let place = match args.len() {
            1 => return None,
            _ if self.signature.layout(top).spells_numbers => return None,
            _ if !operator.has_axioms() => return self.join_on_arguments(args, scope),
            2 if is_bag && !self.room(top, &args[1 - bound]).many => Place::AllButOne(top),
            _ if operator.collapses() => return None,
            _ if operator.assoc && self.room(top, &args[bound]).many => return None,
            _ => Place::AnyArgument(top),
        };
        let keys = vec![self.key_of(&args[bound])?];
        Some(Join { place, keys, scope })
    }

    fn join_on_arguments(&self, args: &[Expr], scope: StepIndex) -> Option<Join> {
        let (mut places, mut keys) = (0, Vec::new());
        for (place, arg) in (0..u32::BITS).zip(args) {
            if let Some(key) = self.key_of(arg) {
                places |= 1 << place;
                keys.push(key);
            }
        }
        let place = Place::Arguments(places);
        (places != 0).then_some(Join { place, keys, scope })
    }

    fn part(&self, goal: &BagGoal<'a>, cut: Cut, pattern: &Expr) -> Part {
        Part {
            whole: goal.bag,
            op: goal.op,
            cut,
            fills: !self.is_extension(pattern),
        }
    }

    /// Goes on with a part of the bag, which is built now.
    fn narrow(&mut self, goal: &mut BagGoal<'a>, cut: Cut) {
        let part = Part {
            whole: goal.bag,
            op: goal.op,
            cut,
            fills: false,
        };
        goal.bag = self.fresh(1);
        goal.picked.clear();
        goal.is_original = false;
        self.push(PlanStep::Make { part, to: goal.bag });
    }

    fn remove_picked(&mut self, goal: &mut BagGoal<'a>) {
        if !goal.picked.is_empty() {
            let cut = Cut::Without(goal.taken());
            self.narrow(goal, cut);
        }
    }

    fn subtract(&mut self, goal: &mut BagGoal<'a>, index: usize) {
        self.remove_picked(goal);
        let part = self.register_of(goal.open.remove(index));
        let part = part.expect("only a variable with a value is subtracted");
        let rooms = goal.open.iter().map(|pattern| self.room(goal.op, pattern));
        self.push(PlanStep::Includes {
            bag: goal.bag,
            op: goal.op,
            part,
            others: rooms.sum(),
        });
        match goal.open[..] {
            [] => {}
            // Otherwise a condition could evaluate items in place before they are looked for again.
            [last] if self.register_of(last).is_none() && self.is_ordered(goal) => {
                let part = self.part(goal, Cut::Minus(part), last);
                self.bind_part(part, last, goal.context);
                goal.open.clear();
            }
            _ => self.narrow(goal, Cut::Minus(part)),
        }
    }

    /// Checks how many items the picks leave, unless the size of the original bag has shown that.
    fn check_rest(&mut self, goal: &BagGoal<'a>, rest: Bounds) {
        if goal.is_original || rest == Room::ANY.into() {
            return;
        }
        let picked = goal.picked.len();
        self.push(PlanStep::Size {
            from: goal.bag,
            op: goal.op,
            bounds: Bounds {
                least: rest.least + picked,
                most: rest.most.map(|most| most + picked),
            },
        });
    }

    fn rest(&mut self, goal: &BagGoal<'a>, pattern: &'a Expr) {
        self.check_rest(goal, self.room(goal.op, pattern).into());
        if goal.is_original && self.is_ordered(goal) {
            self.matched.bags.push(MatchedBag {
                bag: goal.bag,
                op: goal.op,
                picked: goal.picked.clone(),
                rest: pattern,
                is_settled: goal.context.part().is_settled(),
            });
        }
        let part = self.part(goal, Cut::Without(goal.taken()), pattern);
        self.bind_part(part, pattern, goal.context);
    }

    fn can_divide(&self, goal: &BagGoal<'a>, patterns: [&Expr; 2]) -> bool {
        let is_free = |pattern: &Expr| {
            self.lone_variable(pattern).is_some_and(|variable| {
                !self.rule.tests(variable) && self.sort_test(variable, goal.context).is_none()
            })
        };
        let takes_anything = |pattern: &Expr| self.room(goal.op, pattern).many && is_free(pattern);
        !self.is_exhaustive && patterns.into_iter().all(takes_anything)
    }

    fn divide(&mut self, mut goal: BagGoal<'a>) {
        goal.open.sort_by_key(|pattern| self.is_extension(pattern));
        let (first, second) = (goal.open[0], goal.open[1]);
        if self.is_extension(second) {
            self.rest(&goal, first);
            let nothing = self.part(&goal, Cut::Nothing, second);
            return self.bind_part(nothing, second, goal.context);
        }
        let rooms = [first, second].map(|pattern| self.room(goal.op, pattern));
        self.check_rest(&goal, rooms.into_iter().sum());
        self.remove_picked(&mut goal);
        let takes_single = rooms[1].min > 0;
        let first_half = Cut::FirstHalf {
            takes_single: !takes_single,
        };
        for (pattern, cut) in [
            (first, first_half),
            (second, Cut::SecondHalf { takes_single }),
        ] {
            let part = self.part(&goal, cut, pattern);
            self.bind_part(part, pattern, goal.context);
        }
    }

    /// The pattern with the fewest candidates gets its sub-multiset first.
    fn subset_rank(&self, goal: &BagGoal<'a>, pattern: &Expr) -> impl Ord + use<> {
        let is_unconstrained = matches!(pattern, Expr::Var(variable) if self.sort_test(*variable, goal.context).is_none());
        (
            self.is_extension(pattern),
            Reverse(goal.occurrences(pattern)),
            matches!(pattern, Expr::Var(_)),
            is_unconstrained,
            self.lone_variable(pattern).is_some(),
        )
    }

    fn subset(&mut self, goal: &mut BagGoal<'a>, index: usize) {
        self.remove_picked(goal);
        let pattern = goal.open[index];
        let times = goal.close_all(pattern);
        // A pattern that occurs 64 times or more counts as occurring once, which only allows more.
        let bit = |other| {
            1u64.checked_shl(goal.occurrences(other) as u32)
                .unwrap_or(1 << 1)
        };
        let other_times = goal.open.iter().fold(0, |bits, other| bits | bit(other));
        let only_extensions_remain = goal.open.iter().all(|other| self.is_extension(other));
        let sort = match pattern {
            Expr::Var(variable) => self.sort_test(*variable, goal.context),
            _ => None,
        };
        let of_twins = || sort_of_twins(self.signature, self.rule).filter(|_| !self.is_exhaustive);
        let hereditary = sort.filter(|&sort| self.is_hereditary(goal.op, sort));
        let item_sort = hereditary.or_else(|| of_twins().filter(|_| times == 2));
        let (chosen, rest) = (self.fresh(1), self.fresh(1));
        self.push(PlanStep::Subset(Subset {
            bag: goal.bag,
            op: goal.op,
            times,
            other_times,
            room: self.room(goal.op, pattern),
            // The items are sifted by the sorts that the ranks give them.
            item_sort: item_sort.filter(|_| !self.signature.has_memberships()),
            within: self.other_bag_with(goal.op, pattern),
            guess: if times > 1 || only_extensions_remain {
                Guess::Most
            } else {
                Guess::Half
            },
            chosen,
            rest,
        }));
        self.pattern(chosen, pattern, goal.context.part());
        goal.bag = rest;
        goal.is_original = false;
    }

    fn other_bag_with(&self, op: OpId, pattern: &Expr) -> Option<Register> {
        self.goals.iter().find_map(|goal| match goal {
            Goal::Bag(other) if other.op == op && other.open.contains(&pattern) => Some(other.bag),
            _ => None,
        })
    }
}

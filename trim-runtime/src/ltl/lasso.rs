//! A short path to an accepting component, and an accepting cycle within it.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Stopped;
use super::product::{Pair, PairStep, Product};

/// An infinite path: some states, and then others again and again.
#[derive(Debug)]
pub(crate) struct Lasso {
    pub lead_in: Vec<u32>,
    /// Never empty. Its last state leads back to its first.
    pub cycle: Vec<u32>,
}

impl Lasso {
    /// The same infinite path, written as briefly as can be.
    fn shortened(mut self) -> Self {
        let length = self.cycle.len();
        let is_period = |&period: &usize| {
            length.is_multiple_of(period) && self.cycle[period..] == self.cycle[..length - period]
        };
        let period = (1..=length).find(is_period);
        self.cycle.truncate(period.expect("its length is a period"));
        let backwards = self.lead_in.iter().rev();
        let repeated = backwards
            .zip(self.cycle.iter().rev().cycle())
            .take_while(|(before, within)| before == within)
            .count();
        self.lead_in.truncate(self.lead_in.len() - repeated);
        let turn = repeated % self.cycle.len();
        self.cycle.rotate_right(turn);
        self
    }
}

/// A move, and the pair that it leaves.
#[derive(Clone, Copy)]
struct Leg {
    from: Pair,
    step: PairStep,
}

pub(super) fn through(
    product: &mut Product<'_>,
    component: &FxHashSet<Pair>,
) -> Result<Lasso, Stopped> {
    let mut lead_in = Vec::new();
    let mut entry = product.start;
    if !component.contains(&entry) {
        let enters = |product: &Product<'_>, step| component.contains(&product.target(step));
        lead_in = shortest(product, entry, &Product::was_visited, &enters)?;
        entry = end_of(product, &lead_in);
    }
    let cycle = accepting_cycle(product, component, entry)?;
    let states = |arrows: Vec<Leg>| arrows.iter().map(|arrow| arrow.from.state).collect();
    let lasso = Lasso {
        lead_in: states(lead_in),
        cycle: states(cycle),
    };
    Ok(lasso.shortened())
}

/// Goes to the nearest edge that meets a goal still postponed, until none is left, and then back.
fn accepting_cycle(
    product: &mut Product<'_>,
    component: &FxHashSet<Pair>,
    entry: Pair,
) -> Result<Vec<Leg>, Stopped> {
    let is_within = |_: &Product<'_>, pair| component.contains(&pair);
    let mut cycle = shortest(product, entry, &is_within, &|_, _| true)?;
    let mut postponed = product.automaton.edge(cycle[0].step.edge).postponed;
    while let Some(&goal) = product.automaton.formulas_of(postponed).first() {
        let meets_goal = |product: &Product<'_>, step: PairStep| {
            let postponed = product.automaton.edge(step.edge).postponed;
            !product.automaton.formulas_of(postponed).contains(&goal)
        };
        let from = end_of(product, &cycle);
        for arrow in shortest(product, from, &is_within, &meets_goal)? {
            let own = product.automaton.edge(arrow.step.edge).postponed;
            postponed = product.automaton.common(postponed, own);
            cycle.push(arrow);
        }
    }
    let from = end_of(product, &cycle);
    if from != entry {
        let returns = |product: &Product<'_>, step| product.target(step) == entry;
        cycle.extend(shortest(product, from, &is_within, &returns)?);
    }
    Ok(cycle)
}

fn end_of(product: &Product<'_>, path: &[Leg]) -> Pair {
    product.target(path.last().expect("a path has a move").step)
}

/// A shortest path from `from`, among the pairs that `may_enter`, whose last move `is_goal`. The
/// search has shown that there is one.
fn shortest<'a>(
    product: &mut Product<'a>,
    from: Pair,
    may_enter: &dyn Fn(&Product<'a>, Pair) -> bool,
    is_goal: &dyn Fn(&Product<'a>, PairStep) -> bool,
) -> Result<Vec<Leg>, Stopped> {
    let mut arrivals: FxHashMap<Pair, Option<Leg>> = FxHashMap::from_iter([(from, None)]);
    let mut pending = VecDeque::from([from]);
    loop {
        let from = pending.pop_front().expect("the goal can be reached");
        let mut moves = product.moves(from)?;
        while let Some(step) = product.next_move(&mut moves) {
            let target = product.target(step);
            if !may_enter(product, target) {
                continue;
            }
            let arrow = Leg { from, step };
            if is_goal(product, step) {
                let backwards = std::iter::successors(Some(arrow), |last| arrivals[&last.from]);
                let mut path: Vec<Leg> = backwards.collect();
                path.reverse();
                return Ok(path);
            }
            if let Entry::Vacant(arrival) = arrivals.entry(target) {
                arrival.insert(Some(arrow));
                pending.push_back(target);
            }
        }
    }
}

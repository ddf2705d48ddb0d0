//! A generalized Büchi automaton with acceptance on its edges, made as it is walked.
//!
//! A phase is a set of formulas that must hold from here on. Its edges are worked out for each
//! valuation that the system really has, so many propositions cost nothing by themselves. A run is
//! accepted unless it postpones some `U` for ever.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::formula::{Formula, FormulaId, Formulas};
use super::{Stopped, System};

/// Formulas in order, without repeats.
type Set = SmallVec<[FormulaId; 4]>;

/// The values of a phase's propositions, a bit for each.
type Valuation = SmallVec<[u64; 1]>;

/// About what a phase or an edge takes, with its entry in a table.
const ENTRY_BYTES: usize = 128;

/// One way to satisfy some formulas in the present state.
#[derive(Clone, Default)]
struct Choice {
    /// What must hold in the next state.
    next: Set,
    /// The `U` formulas whose goal it puts off.
    postponed: Set,
}

impl Choice {
    fn asks_no_more_than(&self, other: &Self) -> bool {
        is_subset(&self.next, &other.next) && is_subset(&self.postponed, &other.postponed)
    }
}

fn is_subset(part: &Set, whole: &Set) -> bool {
    part.iter().all(|id| whole.binary_search(id).is_ok())
}

fn union(first: &Set, second: &Set) -> Set {
    let mut both: Set = first.iter().chain(second).copied().collect();
    both.sort_unstable();
    both.dedup();
    both
}

/// A set of `U` formulas. Equal ones have one number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Goals(u32);

impl Goals {
    pub(super) const NONE: Self = Self(0);
    /// What no edges at all have in common.
    pub(super) const ALL: Self = Self(u32::MAX);
}

pub(super) struct Edge {
    pub phase: u32,
    pub postponed: Goals,
}

struct Phase {
    formulas: Set,
    propositions: Vec<u32>,
    /// For each valuation that was met, the numbers of the edges.
    edges: FxHashMap<Valuation, std::ops::Range<u32>>,
}

pub(super) struct Automaton<'f> {
    formulas: &'f Formulas,
    phases: Vec<Phase>,
    numbers: FxHashMap<Set, u32>,
    edges: Vec<Edge>,
    goals: Vec<Set>,
    goal_numbers: FxHashMap<Set, Goals>,
    intersections: FxHashMap<[Goals; 2], Goals>,
}

impl<'f> Automaton<'f> {
    /// The phase at which `formula` must hold.
    pub(super) const START: u32 = 0;

    pub(super) fn new(formulas: &'f Formulas, formula: FormulaId) -> Self {
        let mut automaton = Self {
            formulas,
            phases: Vec::new(),
            numbers: FxHashMap::default(),
            edges: Vec::new(),
            goals: Vec::new(),
            goal_numbers: FxHashMap::default(),
            intersections: FxHashMap::default(),
        };
        automaton.goals_of(Set::new());
        automaton.phase_of(Set::from_slice(&[formula]));
        automaton
    }

    #[inline]
    pub(super) fn edge(&self, number: u32) -> &Edge {
        &self.edges[number as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        (self.phases.len() + self.edges.len() + self.intersections.len()) * ENTRY_BYTES
    }

    pub(super) fn formulas_of(&self, goals: Goals) -> &[FormulaId] {
        &self.goals[goals.0 as usize]
    }

    fn goals_of(&mut self, formulas: Set) -> Goals {
        let number = self.goal_numbers.entry(formulas);
        *number.or_insert_with_key(|formulas| {
            self.goals.push(formulas.clone());
            Goals(self.goals.len() as u32 - 1)
        })
    }

    /// The goals that are in both sets.
    #[inline]
    pub(super) fn common(&mut self, first: Goals, second: Goals) -> Goals {
        if first == second || second == Goals::ALL {
            return first;
        }
        if let Some(&known) = self.intersections.get(&[first, second]) {
            return known;
        }
        let mut both = Set::from_slice(self.formulas_of(first));
        both.retain(|id| self.formulas_of(second).contains(id));
        let both = self.goals_of(both);
        self.intersections.insert([first, second], both);
        both
    }

    fn phase_of(&mut self, formulas: Set) -> u32 {
        *self.numbers.entry(formulas).or_insert_with_key(|formulas| {
            self.phases.push(Phase {
                formulas: formulas.clone(),
                propositions: self.formulas.present_propositions(formulas),
                edges: FxHashMap::default(),
            });
            self.phases.len() as u32 - 1
        })
    }

    /// The numbers of the edges that leave `phase` while the system is in `state`.
    pub(super) fn edges_from(
        &mut self,
        phase: u32,
        system: &mut dyn System,
        state: u32,
    ) -> Result<std::ops::Range<u32>, Stopped> {
        let known = &self.phases[phase as usize];
        let mut valuation = Valuation::from_elem(0, known.propositions.len().div_ceil(64));
        for (index, &proposition) in known.propositions.iter().enumerate() {
            valuation[index / 64] |= u64::from(system.holds(state, proposition)?) << (index % 64);
        }
        if let Some(edges) = known.edges.get(&valuation) {
            return Ok(edges.clone());
        }
        let mut expansion = Expansion {
            formulas: self.formulas,
            system,
            state,
            known: FxHashMap::default(),
        };
        let mut choices = vec![Choice::default()];
        for &formula in &known.formulas {
            let own = expansion.choices(formula)?;
            choices = expansion.both(&choices, &own)?;
        }
        let first = self.edges.len() as u32;
        for Choice { next, postponed } in without_demanded_parts(self.formulas, choices) {
            let phase = self.phase_of(next);
            let postponed = self.goals_of(postponed);
            self.edges.push(Edge { phase, postponed });
        }
        let edges = first..self.edges.len() as u32;
        self.phases[phase as usize]
            .edges
            .insert(valuation, edges.clone());
        Ok(edges)
    }
}

/// Beside `[] <> P`, `<> P` asks for nothing more. If it stayed, each premise of fairness would
/// double the phases.
fn without_demanded_parts(formulas: &Formulas, choices: Vec<Choice>) -> Vec<Choice> {
    let mut least = Vec::new();
    for mut choice in choices {
        let parts = formulas.demanded_parts(&choice.next);
        choice.next.retain(|id| !parts.contains(id));
        keep_least(&mut least, choice);
    }
    least
}

/// Finds the ways to satisfy formulas in one state.
struct Expansion<'a> {
    formulas: &'a Formulas,
    system: &'a mut dyn System,
    state: u32,
    known: FxHashMap<FormulaId, Rc<[Choice]>>,
}

impl Expansion<'_> {
    fn choices(&mut self, id: FormulaId) -> Result<Rc<[Choice]>, Stopped> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let choices: Rc<[Choice]> = self.expand(id)?.into();
        self.known.insert(id, choices.clone());
        Ok(choices)
    }

    fn expand(&mut self, id: FormulaId) -> Result<Vec<Choice>, Stopped> {
        let if_so = |holds: bool| vec![Choice::default(); usize::from(holds)];
        let later = |id| Choice {
            next: Set::from_slice(&[id]),
            postponed: Set::new(),
        };
        Ok(match self.formulas.get(id) {
            Formula::Constant(value) => if_so(value),
            Formula::Is(proposition, value) => {
                if_so(self.system.holds(self.state, proposition)? == value)
            }
            Formula::Next(next) => vec![later(next)],
            Formula::And(left, right) => {
                let (left, right) = (self.choices(left)?, self.choices(right)?);
                self.both(&left, &right)?
            }
            Formula::Or(left, right) => either(&self.choices(left)?, &self.choices(right)?),
            Formula::Until(meanwhile, goal) => {
                let postponing = Choice {
                    postponed: Set::from_slice(&[id]),
                    ..later(id)
                };
                let meanwhile = self.choices(meanwhile)?;
                let waiting = self.both(&meanwhile, &[postponing])?;
                either(&self.choices(goal)?, &waiting)
            }
            Formula::Release(release, invariant) => {
                let afterwards = either(&self.choices(release)?, &[later(id)]);
                let invariant = self.choices(invariant)?;
                self.both(&invariant, &afterwards)?
            }
        })
    }

    fn both(&mut self, left: &[Choice], right: &[Choice]) -> Result<Vec<Choice>, Stopped> {
        let mut choices = Vec::new();
        for first in left {
            for second in right {
                // The choices can multiply at each conjunction.
                self.system.poll(choices.len() * ENTRY_BYTES)?;
                let choice = Choice {
                    next: union(&first.next, &second.next),
                    postponed: union(&first.postponed, &second.postponed),
                };
                keep_least(&mut choices, choice);
            }
        }
        Ok(choices)
    }
}

fn either(left: &[Choice], right: &[Choice]) -> Vec<Choice> {
    let mut choices = left.to_vec();
    for choice in right {
        keep_least(&mut choices, choice.clone());
    }
    choices
}

/// Adds a choice. Any run that one accepts, one that asks for less accepts too.
fn keep_least(choices: &mut Vec<Choice>, choice: Choice) {
    if !choices.iter().any(|known| known.asks_no_more_than(&choice)) {
        choices.retain(|known| !choice.asks_no_more_than(known));
        choices.push(choice);
    }
}

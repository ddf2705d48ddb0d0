//! The product of a system and an automaton, and Couvreur's search of it for an accepting cycle.

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Set};
use super::formula::{FormulaId, Formulas};
use super::{Stopped, System};

/// The mark of a pair whose strongly connected component is finished, and accepts nothing.
const FINISHED: u32 = u32::MAX;
/// About what a visited pair takes in the table and on the stacks.
const PAIR_BYTES: usize = 40;

/// A state of the system, and a stage of the automaton.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub state: u32,
    pub stage: u32,
}

/// A step of both: to a state of the system, along an edge of the automaton.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub state: u32,
    pub edge: u32,
}

/// A pair on the path of the depth-first search.
struct Visit {
    number: u32,
    /// Where its untried moves begin on their stack.
    first_move: usize,
}

/// The first pair of a strongly connected component, as far as that is known.
struct Root {
    number: u32,
    /// How many unfinished pairs were met before it.
    position: usize,
    /// The edge that led to it; none for the start.
    entry: Option<u32>,
    /// What every edge within the component postpones; none while it has no edge.
    postponed: Option<Set>,
}

pub(super) struct Product<'a> {
    system: &'a mut dyn System,
    pub automaton: Automaton<'a>,
    pub start: Pair,
    /// The pairs that were visited, with their order.
    numbers: FxHashMap<Pair, u32>,
    successors: Vec<u32>,
}

/// The stacks of the depth-first search.
#[derive(Default)]
struct Stacks {
    path: Vec<Visit>,
    moves: Vec<Move>,
    roots: Vec<Root>,
    unfinished: Vec<Pair>,
}

impl<'a> Product<'a> {
    pub(super) fn new(
        system: &'a mut dyn System,
        formulas: &'a Formulas,
        start: u32,
        formula: FormulaId,
    ) -> Self {
        Self {
            system,
            automaton: Automaton::new(formulas, formula),
            start: Pair {
                state: start,
                stage: Automaton::START,
            },
            numbers: FxHashMap::default(),
            successors: Vec::new(),
        }
    }

    pub(super) fn target(&self, step: Move) -> Pair {
        Pair {
            state: step.state,
            stage: self.automaton.edge(step.edge).stage,
        }
    }

    pub(super) fn was_visited(&self, pair: Pair) -> bool {
        self.numbers.contains_key(&pair)
    }

    /// Appends the moves from `pair`, the first to try last.
    pub(super) fn moves(&mut self, pair: Pair, moves: &mut Vec<Move>) -> Result<(), Stopped> {
        let pairs = self.numbers.len() * PAIR_BYTES;
        self.system
            .poll(pairs + size_of_val(&moves[..]) + self.automaton.bytes())?;
        let edges = self
            .automaton
            .edges_from(pair.stage, self.system, pair.state)?;
        if edges.is_empty() {
            return Ok(());
        }
        self.successors.clear();
        self.system.successors(pair.state, &mut self.successors)?;
        if self.successors.is_empty() {
            self.successors.push(pair.state);
        }
        // An earlier edge reaches a goal that a later one postpones, and so ends the search sooner.
        for edge in edges.rev() {
            let states = self.successors.iter().rev();
            moves.extend(states.map(|&state| Move { state, edge }));
        }
        Ok(())
    }

    /// The pairs of a strongly connected set in which no `U` is postponed by every edge.
    pub(super) fn accepting_component(&mut self) -> Result<Option<FxHashSet<Pair>>, Stopped> {
        let mut stacks = Stacks::default();
        self.enter(&mut stacks, self.start, None)?;
        while let Some(visit) = stacks.path.last() {
            if stacks.moves.len() == visit.first_move {
                self.leave(&mut stacks);
                continue;
            }
            let step = stacks.moves.pop().expect("the visit has a move left");
            let target = self.target(step);
            match self.numbers.get(&target) {
                None => self.enter(&mut stacks, target, Some(step.edge))?,
                Some(&FINISHED) => {}
                Some(&number) => {
                    let root = self.close_cycle(&mut stacks.roots, number, step.edge);
                    if root.postponed.as_ref().is_some_and(Set::is_empty) {
                        let component = &stacks.unfinished[root.position..];
                        return Ok(Some(component.iter().copied().collect()));
                    }
                }
            }
        }
        Ok(None)
    }

    fn enter(
        &mut self,
        stacks: &mut Stacks,
        pair: Pair,
        entry: Option<u32>,
    ) -> Result<(), Stopped> {
        let number = self.numbers.len() as u32;
        self.numbers.insert(pair, number);
        stacks.roots.push(Root {
            number,
            position: stacks.unfinished.len(),
            entry,
            postponed: None,
        });
        stacks.unfinished.push(pair);
        stacks.path.push(Visit {
            number,
            first_move: stacks.moves.len(),
        });
        self.moves(pair, &mut stacks.moves)
    }

    fn leave(&mut self, stacks: &mut Stacks) {
        let visit = stacks.path.pop().expect("a pair is being visited");
        if let Some(root) = stacks.roots.pop_if(|root| root.number == visit.number) {
            for pair in stacks.unfinished.drain(root.position..) {
                self.numbers.insert(pair, FINISHED);
            }
        }
    }

    /// Makes one component of all on the cycle that `edge` closes, back to the pair `number`.
    fn close_cycle<'r>(&self, roots: &'r mut Vec<Root>, number: u32, edge: u32) -> &'r Root {
        let mut postponed = self.automaton.edge(edge).postponed.clone();
        while let Some(inner) = roots.pop_if(|root| root.number > number) {
            let entry = inner.entry.expect("the start comes before every pair");
            intersect(&mut postponed, &self.automaton.edge(entry).postponed);
            if let Some(own) = &inner.postponed {
                intersect(&mut postponed, own);
            }
        }
        let root = roots.last_mut().expect("an unfinished pair has a root");
        if let Some(own) = &root.postponed {
            intersect(&mut postponed, own);
        }
        root.postponed = Some(postponed);
        root
    }
}

pub(super) fn intersect(set: &mut Set, other: &Set) {
    set.retain(|id| other.contains(id));
}

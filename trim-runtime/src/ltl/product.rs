//! The product of a system and an automaton, and Couvreur's search of it for an accepting cycle.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::automaton::{Automaton, Goals};
use super::formula::{FormulaId, Formulas};
use super::visited::{UNVISITED, Visited};
use super::{Stopped, System};

/// The mark of a pair whose strongly connected component is finished, and accepts nothing.
const FINISHED: u32 = u32::MAX;

/// A state of the system, and a phase of the automaton.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub state: u32,
    pub phase: u32,
}

/// A step of both: to a state of the system, along an edge of the automaton.
#[derive(Clone, Copy)]
pub(super) struct PairStep {
    pub state: u32,
    pub edge: u32,
}

/// The moves from a pair that are still to be tried. An earlier edge reaches a goal that a later one
/// postpones, and so ends the search sooner.
pub(super) struct Moves {
    /// Where the successors of its state stand among all.
    successors: Range<u32>,
    /// The place of the next one.
    next: u32,
    edges: Range<u32>,
}

/// The first pair of a strongly connected component, as far as that is known.
struct Root {
    /// Its place among the unfinished pairs, counted from 1.
    number: u32,
    /// How many pairs come before it on the path.
    depth: u32,
    /// What the edge that led to it postpones.
    entry: Goals,
    /// What every edge within the component postpones.
    postponed: Goals,
}

pub(super) struct Product<'a> {
    system: &'a mut dyn System,
    pub automaton: Automaton<'a>,
    pub start: Pair,
    numbers: Visited,
    /// The successors of all states so far. Each state is met at many phases.
    successors: Vec<u32>,
    /// For each state, where its own stand; empty until they are needed.
    places: Vec<Range<u32>>,
    stacks: Stacks,
}

/// The stacks of the depth-first search.
#[derive(Default)]
struct Stacks {
    path: Vec<Moves>,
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
                phase: Automaton::START,
            },
            numbers: Visited::new(),
            successors: Vec::new(),
            places: Vec::new(),
            stacks: Stacks::default(),
        }
    }

    #[inline]
    pub(super) fn target(&self, step: PairStep) -> Pair {
        Pair {
            state: step.state,
            phase: self.automaton.edge(step.edge).phase,
        }
    }

    pub(super) fn was_visited(&self, pair: Pair) -> bool {
        self.numbers.get(pair) != UNVISITED
    }

    fn bytes(&self) -> usize {
        self.numbers.bytes()
            + self.automaton.bytes()
            + size_of_val(&self.successors[..])
            + size_of_val(&self.places[..])
            + size_of_val(&self.stacks.path[..])
            + size_of_val(&self.stacks.roots[..])
            + size_of_val(&self.stacks.unfinished[..])
    }

    pub(super) fn moves(&mut self, pair: Pair) -> Result<Moves, Stopped> {
        self.system.poll(self.bytes())?;
        let edges = self
            .automaton
            .edges_from(pair.phase, self.system, pair.state)?;
        let successors = if edges.is_empty() {
            0..0
        } else {
            self.successors_of(pair.state)?
        };
        Ok(Moves {
            next: successors.start,
            successors,
            edges,
        })
    }

    fn successors_of(&mut self, state: u32) -> Result<Range<u32>, Stopped> {
        let index = state as usize;
        if self.places.len() <= index {
            self.places.resize(index + 1, 0..0);
        }
        if self.places[index].is_empty() {
            let first = self.successors.len();
            self.system.successors(state, &mut self.successors)?;
            if self.successors.len() == first {
                self.successors.push(state);
            }
            let end = self.narrow(self.successors.len())?;
            self.places[index] = first as u32..end;
        }
        Ok(self.places[index].clone())
    }

    /// A count as the tables keep it.
    fn narrow(&mut self, count: usize) -> Result<u32, Stopped> {
        match u32::try_from(count) {
            Ok(narrow) if narrow != FINISHED => Ok(narrow),
            _ => Err(self.system.overflow()),
        }
    }

    #[inline]
    pub(super) fn next_move(&self, moves: &mut Moves) -> Option<PairStep> {
        moves.take_from(&self.successors)
    }

    /// The pairs of a strongly connected set in which no `U` is postponed by every edge.
    pub(super) fn accepting_component(&mut self) -> Result<Option<FxHashSet<Pair>>, Stopped> {
        self.enter(self.start, Goals::ALL)?;
        while let Some(moves) = self.stacks.path.last_mut() {
            let Some(step) = moves.take_from(&self.successors) else {
                self.leave();
                continue;
            };
            let target = self.target(step);
            let postponed = self.automaton.edge(step.edge).postponed;
            match self.numbers.get(target) {
                UNVISITED => self.enter(target, postponed)?,
                FINISHED => {}
                number => {
                    let root = self.close_cycle(number, postponed);
                    if root.postponed == Goals::NONE {
                        let first = root.number as usize - 1;
                        let unfinished = std::mem::take(&mut self.stacks).unfinished;
                        return Ok(Some(unfinished[first..].iter().copied().collect()));
                    }
                }
            }
        }
        Ok(None)
    }

    fn enter(&mut self, pair: Pair, entry: Goals) -> Result<(), Stopped> {
        self.stacks.unfinished.push(pair);
        let number = self.narrow(self.stacks.unfinished.len())?;
        self.numbers.set(pair, number);
        self.stacks.roots.push(Root {
            number,
            depth: self.stacks.path.len() as u32,
            entry,
            postponed: Goals::ALL,
        });
        let moves = self.moves(pair)?;
        self.stacks.path.push(moves);
        Ok(())
    }

    fn leave(&mut self) {
        let stacks = &mut self.stacks;
        stacks.path.pop();
        let depth = stacks.path.len() as u32;
        if let Some(root) = stacks.roots.pop_if(|root| root.depth == depth) {
            for pair in stacks.unfinished.drain(root.number as usize - 1..) {
                self.numbers.set(pair, FINISHED);
            }
        }
    }

    /// Makes one component of all on a cycle, whose last edge leads back to the pair `number`.
    #[inline]
    fn close_cycle(&mut self, number: u32, mut postponed: Goals) -> &Root {
        let roots = &mut self.stacks.roots;
        while let Some(inner) = roots.pop_if(|root| root.number > number) {
            postponed = self.automaton.common(postponed, inner.entry);
            postponed = self.automaton.common(postponed, inner.postponed);
        }
        let root = roots.last_mut().expect("an unfinished pair has a root");
        root.postponed = self.automaton.common(postponed, root.postponed);
        root
    }
}

impl Moves {
    #[inline]
    fn take_from(&mut self, successors: &[u32]) -> Option<PairStep> {
        if self.edges.is_empty() {
            return None;
        }
        let step = PairStep {
            state: successors[self.next as usize],
            edge: self.edges.start,
        };
        self.next += 1;
        if self.next == self.successors.end {
            self.next = self.successors.start;
            self.edges.start += 1;
        }
        Some(step)
    }
}

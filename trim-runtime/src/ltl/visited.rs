//! A number for each pair of a state and a phase. Most phases meet most states, or else states with
//! numbers close together, so the table is an array for each phase, made a page at a time.

use super::product::Pair;

/// The states on a page.
const PAGE: usize = 64;

/// The number of a pair that has not been given one.
pub(super) const UNVISITED: u32 = 0;

pub(super) struct Visited {
    /// For each phase, the numbers of its pages. Page 0 stands for those that were never written.
    phases: Vec<Vec<u32>>,
    pages: Vec<[u32; PAGE]>,
    /// The sum of the lengths in `phases`.
    entries: usize,
}

impl Visited {
    pub(super) fn new() -> Self {
        Self {
            phases: Vec::new(),
            pages: vec![[UNVISITED; PAGE]],
            entries: 0,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.pages[..]) + self.entries * size_of::<u32>()
    }

    #[inline]
    pub(super) fn get(&self, pair: Pair) -> u32 {
        let state = pair.state as usize;
        let phase = self.phases.get(pair.phase as usize);
        let page = phase.and_then(|pages| pages.get(state / PAGE));
        page.map_or(UNVISITED, |&page| self.pages[page as usize][state % PAGE])
    }

    #[inline]
    pub(super) fn set(&mut self, pair: Pair, number: u32) {
        let (phase, state) = (pair.phase as usize, pair.state as usize);
        if self.phases.len() <= phase {
            self.phases.resize(phase + 1, Vec::new());
        }
        let pages = &mut self.phases[phase];
        if pages.len() <= state / PAGE {
            self.entries += state / PAGE + 1 - pages.len();
            pages.resize(state / PAGE + 1, 0);
        }
        let page = &mut pages[state / PAGE];
        if *page == 0 {
            *page = self.pages.len() as u32;
            self.pages.push([UNVISITED; PAGE]);
        }
        self.pages[*page as usize][state % PAGE] = number;
    }
}

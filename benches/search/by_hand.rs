//! The search of `table.maude` as a person would write it in Rust, on one thread.

use std::collections::{HashSet, VecDeque};
use std::time::Instant;

const SEATS: usize = 13;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u8)]
enum Mode {
    Thinking,
    Hungry,
    Waiting,
    Eating,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Table {
    modes: [Mode; SEATS],
    /// A bit for each fork that lies on the table.
    forks: u16,
}

fn next(seat: usize) -> usize {
    (seat + 1) % SEATS
}

impl Table {
    /// The table after the philosopher at `seat` has moved, if that is possible.
    fn after(mut self, seat: usize) -> Option<Self> {
        let (first, second) = (1 << seat, 1 << next(seat));
        let (mode, taken, returned) = match self.modes[seat] {
            Mode::Thinking => (Mode::Hungry, 0, 0),
            Mode::Hungry => (Mode::Waiting, first, 0),
            Mode::Waiting => (Mode::Eating, second, 0),
            Mode::Eating => (Mode::Thinking, 0, first | second),
        };
        if self.forks & taken != taken {
            return None;
        }
        self.modes[seat] = mode;
        self.forks = self.forks & !taken | returned;
        Some(self)
    }

    fn has_neighbours_eating(&self) -> bool {
        let eats = |seat: usize| self.modes[seat] == Mode::Eating;
        (0..SEATS).any(|seat| eats(seat) && eats(next(seat)))
    }
}

fn main() {
    let start = Instant::now();
    let laid = Table {
        modes: [Mode::Thinking; SEATS],
        forks: (1 << SEATS) - 1,
    };
    let mut seen = HashSet::from([laid]);
    let mut waiting = VecDeque::from([laid]);
    while let Some(table) = waiting.pop_front() {
        assert!(!table.has_neighbours_eating());
        let successors = (0..SEATS).filter_map(|seat| table.after(seat));
        waiting.extend(successors.filter(|&successor| seen.insert(successor)));
    }
    println!("{} states in {:.1?}", seen.len(), start.elapsed());
}

//! One batch of states: expanding them together, adding their successors in order, and testing the
//! candidates together.

use std::collections::VecDeque;

use trim_core::error::Error;

use super::crew::{Crew, Task};
use super::space::{Found, Space};
use super::worker::Worker;
use crate::machine::Machine;
use crate::rewriting::states::Unit;

/// What happens in the expansion of a state.
#[derive(Clone, Copy)]
enum Event {
    /// A successor, whose key is the next `len` units.
    Successor { len: usize, hash: u32, ordinal: u64 },
    /// The end.
    Finished { successors: u64 },
}

pub(super) struct Successor<'a> {
    pub key: &'a [Unit],
    pub hash: u32,
}

/// What one thread has found out about some consecutive states.
#[derive(Default)]
pub(super) struct Block {
    events: Vec<Event>,
    units: Vec<Unit>,
    pub solutions: Vec<Found>,
    /// What stopped the thread, after all else that is here.
    pub failure: Option<Error>,
}

impl Block {
    pub(super) fn clear(&mut self) {
        self.events.clear();
        self.units.clear();
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.events[..]) + size_of_val(&self.units[..])
    }

    /// Adds the successor of the state at hand that has this `ordinal`, counted from 1.
    #[inline]
    pub(super) fn push(&mut self, key: &[Unit], hash: u32, ordinal: u64) {
        let len = key.len();
        self.units.extend_from_slice(key);
        self.events.push(Event::Successor { len, hash, ordinal });
    }

    pub(super) fn finish(&mut self, successors: u64) {
        self.events.push(Event::Finished { successors });
    }

    pub(super) fn hashes(&self) -> impl Iterator<Item = u32> + Clone {
        self.events.iter().filter_map(|event| match *event {
            Event::Successor { hash, .. } => Some(hash),
            Event::Finished { .. } => None,
        })
    }

    /// A copy with only some of the successors.
    pub(super) fn sifted(&self, mut keeps: impl FnMut(&Successor<'_>) -> bool) -> Self {
        let mut sifted = Self::default();
        sifted.events.reserve(self.events.len());
        sifted.units.reserve(self.units.len());
        let mut units = &self.units[..];
        for &event in &self.events {
            match event {
                Event::Successor { len, hash, ordinal } => {
                    let key = take_key(&mut units, len);
                    if keeps(&Successor { key, hash }) {
                        sifted.push(key, hash, ordinal);
                    }
                }
                Event::Finished { successors } => sifted.finish(successors),
            }
        }
        sifted
    }

    fn merge_into(self, space: &mut Space, candidates: &mut Vec<Found>) -> Result<(), Error> {
        space.states.warm(self.hashes());
        let mut units = &self.units[..];
        for event in self.events {
            let candidate = match event {
                Event::Successor { len, hash, ordinal } => {
                    space.take(ordinal);
                    space.add(take_key(&mut units, len), hash)?
                }
                Event::Finished { successors } => {
                    space.take(successors);
                    space.finish()
                }
            };
            candidates.extend(candidate);
        }
        self.failure.map_or(Ok(()), Err)
    }
}

#[inline]
fn take_key<'a>(units: &mut &'a [Unit], len: usize) -> &'a [Unit] {
    units.split_off(..len).expect("each successor has its key")
}

/// Expands the next `size` states, and returns the bytes of their blocks. The solutions that come
/// before an error are still found.
pub(super) fn run<'h>(
    machine: &mut Machine<'h>,
    worker: &mut Worker<'_, 'h>,
    crew: &Crew<'_>,
    size: usize,
    solutions: &mut VecDeque<Found>,
) -> Result<usize, Error> {
    let first = crew.space().mark.expanded;
    let blocks = crew.perform(machine, worker, Task::Expand(first..first + size as u32));
    let bytes = blocks.iter().map(Block::bytes).sum();
    let mut candidates = Vec::new();
    let mut space = crew.space();
    space.components.settle();
    let merged =
        (blocks.into_iter()).try_for_each(|block| block.merge_into(&mut space, &mut candidates));
    drop(space);
    let tested = match merged {
        Ok(()) => crew.perform(machine, worker, Task::Test(candidates)),
        Err(_) => crew.perform_afresh(Task::Test(candidates)),
    };
    for block in tested {
        solutions.extend(block.solutions);
        if let Some(failure) = block.failure {
            return Err(failure);
        }
    }
    merged.map(|()| bytes)
}

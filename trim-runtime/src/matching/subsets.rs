//! Enumerating the sub-multisets of an ordered collection, likeliest first.

use crate::heap::{Ref, Val};
use crate::machine::{Machine, item, items, len};
use trim_code::plan::{Guess, Room};
use trim_core::signature::OpId;

/// A run of equal items, and how many copies of it the current choice has.
#[derive(Clone, Copy)]
struct Group {
    start: usize,
    most: usize,
    chosen: usize,
}

/// After the guess come the single items, then everything else from large to small, and the empty set last.
#[derive(Default)]
pub(super) struct Subsets {
    groups: Vec<Group>,
    counted: bool,
    /// 0 before the guess; then 1 plus the next single item; past the singles, the odometer runs.
    phase: usize,
}

pub(super) struct Request {
    pub op: OpId,
    pub times: usize,
    pub room: Room,
    pub guess: Guess,
}

impl Subsets {
    pub(super) fn restart(&mut self) {
        (self.counted, self.phase) = (false, 0);
    }

    /// The next sub-multiset that occurs `times` times in `bag`, and what that leaves.
    pub(super) fn next<'h>(
        &mut self,
        machine: &mut Machine<'h>,
        bag: Ref<'_, 'h>,
        request: &Request,
    ) -> Option<[Val<'h>; 2]> {
        let &Request {
            op,
            times,
            room,
            guess,
        } = request;
        if self.phase == 0 {
            self.phase = 1;
            let total = len(op, bag);
            let count = if guess == Guess::Half {
                total / 2
            } else {
                total
            };
            if times == 1 && count > 0 && room.admits(count) {
                return Some([
                    machine.slice(op, bag.dup(), 0..count),
                    machine.slice(op, bag.dup(), count..total),
                ]);
            }
            self.count_groups(machine, bag, request);
            if times > 1 && room.admits(self.size()) && (self.size() > 0 || guess == Guess::Only) {
                return Some(self.split(machine, bag, request));
            }
        }
        if guess == Guess::Only {
            return None;
        }
        self.count_groups(machine, bag, request);
        if let Some(&Group { start, .. }) = self.groups.get(self.phase - 1) {
            self.phase += 1;
            return Some([
                item(op, bag, start).dup(),
                machine.remove(op, bag.dup(), start..start + times),
            ]);
        }
        loop {
            if self.phase == self.groups.len() + 1 {
                self.phase += 1;
                self.groups
                    .iter_mut()
                    .for_each(|group| group.chosen = if room.many { group.most } else { 0 });
            } else {
                let turning = self.groups.iter().position(|group| group.chosen > 0)?;
                self.groups[turning].chosen -= 1;
                self.groups[..turning]
                    .iter_mut()
                    .for_each(|group| group.chosen = group.most);
            }
            if self.size() != 1 && room.admits(self.size()) {
                return Some(self.split(machine, bag, request));
            }
        }
    }

    fn size(&self) -> usize {
        self.groups.iter().map(|group| group.chosen).sum()
    }

    fn count_groups<'h>(&mut self, machine: &Machine<'h>, bag: Ref<'_, 'h>, request: &Request) {
        if std::mem::replace(&mut self.counted, true) {
            return;
        }
        self.groups.clear();
        let (mut start, mut previous) = (0, None);
        let mut close = |start: usize, end: usize| {
            if end - start >= request.times {
                let most = (end - start) / request.times;
                self.groups.push(Group {
                    start,
                    most,
                    chosen: most,
                });
            }
        };
        for (index, item) in items(request.op, bag).enumerate() {
            if previous
                .replace(item)
                .is_some_and(|previous| !machine.ties(previous, item))
            {
                close(std::mem::replace(&mut start, index), index);
            }
        }
        close(start, len(request.op, bag));
    }

    fn split<'h>(
        &self,
        machine: &mut Machine<'h>,
        bag: Ref<'_, 'h>,
        request: &Request,
    ) -> [Val<'h>; 2] {
        let (op, size) = (request.op, self.size());
        for group in &self.groups {
            machine
                .scratch
                .extend((0..group.chosen).map(|_| item(op, bag, group.start).dup()));
        }
        let chosen = machine.collection_from_scratch(op, size);
        let mut groups = self
            .groups
            .iter()
            .filter(|group| group.chosen > 0)
            .peekable();
        for (index, item) in items(op, bag).enumerate() {
            groups.next_if(|group| index == group.start + group.chosen * request.times);
            if groups.peek().is_none_or(|group| index < group.start) {
                machine.scratch.push(item.dup());
            }
        }
        [
            chosen,
            machine.collection_from_scratch(op, len(op, bag) - size * request.times),
        ]
    }
}

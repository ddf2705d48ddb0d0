//! The threads of a search, and how they share out a task.
//!
//! A thread that works on a task holds the lock of the space for reading. So the leader, which
//! works too, knows that all is done when it gets that lock for writing.

use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError, RwLock, RwLockWriteGuard};
use std::thread::{Builder, Scope};

use super::Goal;
use super::batch::Block;
use super::space::{Found, Space};
use super::worker::Worker;
use crate::machine::Machine;
use crate::rewriting::Machines;

/// The most states that a thread takes at a time.
const LARGEST_BLOCK: usize = 32;

/// A small task is still cut into this many blocks, for the sake of states that take long.
const FEWEST_BLOCKS: usize = 16;

pub(super) enum Task {
    Expand(Range<u32>),
    Test(Vec<Found>),
}

impl Task {
    fn len(&self) -> usize {
        match self {
            Self::Expand(states) => states.len(),
            Self::Test(candidates) => candidates.len(),
        }
    }
}

struct Desk {
    space: Space,
    task: Option<Task>,
}

/// The space, while no other thread reads it.
pub(super) struct Exclusive<'a>(RwLockWriteGuard<'a, Desk>);

impl Deref for Exclusive<'_> {
    type Target = Space;

    fn deref(&self) -> &Space {
        &self.0.space
    }
}

impl DerefMut for Exclusive<'_> {
    fn deref_mut(&mut self) -> &mut Space {
        &mut self.0.space
    }
}

/// What the helpers wait for.
#[derive(Clone, Copy, PartialEq)]
enum Call {
    /// The task with this number.
    Task(u64),
    Dismissed,
}

/// A block, with its place in the task.
struct Done {
    start: usize,
    block: Block,
}

pub(super) struct Crew<'a> {
    machines: &'a dyn Machines,
    goal: &'a dyn Goal,
    desk: RwLock<Desk>,
    /// Where in the task the next block starts.
    cursor: AtomicUsize,
    done: Mutex<Vec<Done>>,
    call: Mutex<Call>,
    called: Condvar,
}

/// Ends the helpers when it is dropped, even by a panic.
pub(super) struct Dismissal<'a>(&'a Crew<'a>);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.announce(|_| Call::Dismissed);
    }
}

/// A panic is passed on when the threads are joined, so nothing uses what it has left behind.
fn unpoisoned<T>(result: Result<T, PoisonError<T>>) -> T {
    result.unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Crew<'a> {
    pub(super) fn new(space: Space, machines: &'a dyn Machines, goal: &'a dyn Goal) -> Self {
        Self {
            machines,
            goal,
            desk: RwLock::new(Desk { space, task: None }),
            cursor: AtomicUsize::new(0),
            done: Mutex::default(),
            call: Mutex::new(Call::Task(0)),
            called: Condvar::new(),
        }
    }

    pub(super) fn into_space(self) -> Space {
        unpoisoned(self.desk.into_inner()).space
    }

    pub(super) fn space(&self) -> Exclusive<'_> {
        Exclusive(unpoisoned(self.desk.write()))
    }

    pub(super) fn dismissal(&'a self) -> Dismissal<'a> {
        Dismissal(self)
    }

    /// Starts helpers. The search does without those that the system refuses.
    pub(super) fn hire<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, helpers: usize) {
        for _ in 0..helpers {
            if Builder::new().spawn_scoped(scope, || self.help()).is_err() {
                break;
            }
        }
    }

    fn announce(&self, next: impl FnOnce(Call) -> Call) {
        let mut call = unpoisoned(self.call.lock());
        *call = next(*call);
        self.called.notify_all();
    }

    fn help(&self) {
        // A failure within a task is reported with its block.
        let _outside_any_task = self.machines.run(&mut |machine| {
            let mut worker = Worker::new(self.machines.rules(), self.goal);
            let mut answered = Call::Task(0);
            while !machine.is_halted() {
                let call = unpoisoned(self.call.lock());
                answered = *unpoisoned(self.called.wait_while(call, |call| *call == answered));
                if answered == Call::Dismissed {
                    break;
                }
                self.work(machine, &mut worker);
            }
            worker.close(machine);
            Ok(())
        });
    }

    /// Takes blocks of the task until none is left.
    fn work<'h>(&self, machine: &mut Machine<'h>, worker: &mut Worker<'_, 'h>) {
        let desk = unpoisoned(self.desk.read());
        let Some(task) = &desk.task else { return };
        let size = (task.len() / FEWEST_BLOCKS).clamp(1, LARGEST_BLOCK);
        loop {
            let start = self.cursor.fetch_add(size, Relaxed);
            if start >= task.len() {
                return;
            }
            let end = task.len().min(start + size);
            let block = match task {
                Task::Expand(all) => {
                    let states = all.start + start as u32..all.start + end as u32;
                    worker.expand(machine, &desk.space, states)
                }
                Task::Test(all) => worker.test(machine, &desk.space, &all[start..end]),
            };
            if block.failure.is_some() {
                self.cursor.store(task.len(), Relaxed);
            }
            unpoisoned(self.done.lock()).push(Done { start, block });
        }
    }

    /// Does a task with all threads. The blocks are in order, and complete up to the first failure.
    pub(super) fn perform<'h>(
        &self,
        machine: &mut Machine<'h>,
        worker: &mut Worker<'_, 'h>,
        task: Task,
    ) -> Vec<Block> {
        let mut desk = unpoisoned(self.desk.write());
        let is_shared = task.len() > 1;
        desk.task = Some(task);
        self.cursor.store(0, Relaxed);
        drop(desk);
        if is_shared {
            self.announce(|call| match call {
                Call::Task(number) => Call::Task(number + 1),
                Call::Dismissed => call,
            });
        }
        self.work(machine, worker);
        unpoisoned(self.desk.write()).task = None;
        let mut done = std::mem::take(&mut *unpoisoned(self.done.lock()));
        done.sort_unstable_by_key(|done| done.start);
        done.into_iter().map(|done| done.block).collect()
    }

    /// The same in a new machine, when that of the leader may have halted.
    pub(super) fn perform_afresh(&self, task: Task) -> Vec<Block> {
        let (mut task, mut blocks) = (Some(task), Vec::new());
        let _caller_has_a_failure = self.machines.run(&mut |machine| {
            let mut worker = Worker::new(self.machines.rules(), self.goal);
            blocks = self.perform(machine, &mut worker, task.take().expect("this runs once"));
            worker.close(machine);
            Ok(())
        });
        blocks
    }
}

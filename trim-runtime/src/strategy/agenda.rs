//! The walker's stack of tasks, and the tasks that move it over the term.
//!
//! Each task leaves the focus where it found it, once the tasks that it has scheduled are done.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use trim_code::rule::Path;
use trim_core::signature::OpId;

use super::cursor::Cursor;
use super::stages::Stage;
use super::tactic::{Combinator, Tactic, Until};
use super::walker::Walker;
use crate::heap::Val;
use crate::machine::Machine;

/// The tasks between two looks at the limits.
const TASKS_PER_POLL: u32 = 1 << 14;

/// Something to do at the focus.
#[derive(Clone)]
pub(super) enum Task {
    /// Move to an argument of the open term.
    Select(usize),
    /// Close the open term.
    Close,
    /// Close the open term, and bring it into canonical form if it has changed.
    CloseCanonically,
    /// Do a task below the focus. The path is in reverse.
    Descend { path: Path, task: Box<Task> },
    /// Do a task if the cursor's count of changes has moved on.
    IfChanged { since: u64, task: Box<Task> },
    /// Do a task if it has not.
    UnlessChanged { since: u64, task: Box<Task> },
    /// Bring every subterm that has been rewritten through another owner up to date.
    Refresh,
    /// Do one stage of a strategy.
    Reduce(Stage),
    /// Run a tactic.
    Run(Tactic),
    /// Run the parts of a series of tactics, from `next` on.
    Parts {
        series: Arc<Combinator>,
        next: usize,
    },
    /// Run a tactic on some arguments of the open term.
    Siblings {
        tactic: Tactic,
        places: Range<usize>,
        until: Until,
    },
}

pub(super) struct Agenda<'h> {
    pub cursor: Cursor<'h>,
    /// The next task is last.
    tasks: Vec<Task>,
    /// Whether the focus was a later version than its parent had, when it was last selected.
    pub is_forwarded: bool,
    /// The shared terms that [`Task::Refresh`] has been through.
    refreshed: FxHashSet<u64>,
}

impl<'h> Agenda<'h> {
    /// Schedules a task before all others.
    pub(super) fn push(&mut self, task: Task) {
        self.tasks.push(task);
    }

    /// Schedules tasks, in this order, before all others.
    pub(super) fn push_all<const N: usize>(&mut self, tasks: [Task; N]) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    /// Schedules `task` at each of these arguments of the focus, a term of `op`.
    pub(super) fn visit(
        &mut self,
        machine: &mut Machine<'h>,
        op: OpId,
        places: &[usize],
        task: &Task,
    ) {
        if places.is_empty() {
            return;
        }
        self.cursor.open(machine, op);
        self.push(if let Task::Run(_) = task {
            Task::CloseCanonically
        } else {
            Task::Close
        });
        for &place in places.iter().rev() {
            self.push_all([Task::Select(place), task.clone()]);
        }
    }

    /// Schedules `task` at a path below the focus.
    pub(super) fn push_at(&mut self, mut path: Path, task: Task) {
        path.reverse();
        self.push(descent(path, task));
    }

    /// `task`, to be done only if something changes before its turn.
    pub(super) fn if_changed(&self, task: Task) -> Task {
        Task::IfChanged {
            since: self.cursor.changes,
            task: Box::new(task),
        }
    }

    /// `task`, to be done only if nothing changes before its turn.
    pub(super) fn unless_changed(&self, task: Task) -> Task {
        Task::UnlessChanged {
            since: self.cursor.changes,
            task: Box::new(task),
        }
    }
}

fn descent(path: Path, task: Task) -> Task {
    if path.is_empty() {
        task
    } else {
        Task::Descend {
            path,
            task: Box::new(task),
        }
    }
}

impl<'h> Walker<'_, 'h> {
    /// What becomes of `term` by doing `task` at its top.
    pub(super) fn walk(&mut self, term: Val<'h>, task: Task) -> Val<'h> {
        let mut agenda = Agenda {
            cursor: Cursor::new(self.machine, &mut self.forwards, term),
            tasks: vec![task],
            is_forwarded: false,
            refreshed: FxHashSet::default(),
        };
        let mut done = 0u32;
        // The error for a limit names this operator.
        let mut last_defined = OpId::NONE;
        while let Some(task) = agenda.tasks.pop() {
            done = done.wrapping_add(1);
            let top = self.machine.top(agenda.cursor.focus.r());
            if let Some(op) = top
                && self.signature.op(op).defined
            {
                last_defined = op;
            }
            if done.is_multiple_of(TASKS_PER_POLL) || self.machine.fuel < 0 {
                let bytes = agenda.cursor.bytes() + size_of_val(&agenda.tasks[..]);
                if self.machine.poll(last_defined, bytes) {
                    return Val::NONE;
                }
            }
            self.perform(&mut agenda, task, top);
        }
        agenda.cursor.focus
    }

    /// `top` is the operator of the focus.
    fn perform(&mut self, agenda: &mut Agenda<'h>, task: Task, top: Option<OpId>) {
        let mut is_forwarded = false;
        match task {
            Task::Select(place) => {
                is_forwarded = agenda
                    .cursor
                    .select(self.machine, &mut self.forwards, place);
            }
            Task::Close => {
                agenda.cursor.close(self.machine, &mut self.forwards);
            }
            Task::CloseCanonically => {
                if agenda.cursor.close(self.machine, &mut self.forwards) {
                    agenda.push(Task::Reduce(Stage::CANONICALIZE));
                }
            }
            Task::Descend { path, task } => self.descend(agenda, top, path, *task),
            Task::IfChanged { since, task } if agenda.cursor.changes != since => agenda.push(*task),
            Task::UnlessChanged { since, task } if agenda.cursor.changes == since => {
                agenda.push(*task);
            }
            Task::IfChanged { .. } | Task::UnlessChanged { .. } => {}
            Task::Refresh => self.refresh(agenda, top),
            Task::Reduce(stage) => self.reduce(agenda, stage, top),
            Task::Run(tactic) => self.run(agenda, tactic, top),
            Task::Parts { series, next } => agenda.run_parts(series, next),
            Task::Siblings {
                tactic,
                places,
                until,
            } => agenda.run_on_siblings(tactic, places, until),
        }
        agenda.is_forwarded = is_forwarded;
    }

    /// Goes one level down a path, unless the term has changed since the path was found.
    fn descend(&mut self, agenda: &mut Agenda<'h>, top: Option<OpId>, mut path: Path, task: Task) {
        let place = path.pop().expect("a descent has a path");
        if let Some(op) = top
            && !agenda.is_forwarded
            && place < self.arguments(op, agenda.cursor.focus.r()).len()
        {
            agenda.visit(self.machine, op, &[place], &descent(path, task));
        }
    }

    fn refresh(&mut self, agenda: &mut Agenda<'h>, top: Option<OpId>) {
        let focus = agenda.cursor.focus.r();
        let Some(op) = top.filter(|_| focus.is_cell()) else {
            return;
        };
        if focus.is_shared() && !agenda.refreshed.insert(focus.word()) {
            return;
        }
        let args = self.arguments(op, focus);
        let places: Vec<usize> = (0..args.len())
            .filter(|&place| args[place].is_cell())
            .collect();
        drop(args);
        agenda.visit(self.machine, op, &places, &Task::Refresh);
    }

    /// Gives up the tasks within the term at `depth` above the focus, and the one task that was to
    /// follow them, and moves there.
    pub(super) fn abandon_below(&mut self, agenda: &mut Agenda<'h>, depth: usize) {
        while agenda.cursor.depth() > depth {
            if let Task::Close = agenda.tasks.pop().expect("each open term has its `Close`") {
                agenda.cursor.close(self.machine, &mut self.forwards);
            }
        }
        agenda.tasks.pop();
    }
}

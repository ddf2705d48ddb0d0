//! The walker's tasks. Each strategy is a few of them that schedule one another.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::cursor::Cursor;
use super::demand::Demand;
use super::step::{Allowed, Walker};
use super::tactic::{Closure, Form};
use super::{Strategy, Tactic};
use crate::heap::{Marks, Val};
use trim_code::rule::Path;
use trim_core::error::{Error, ErrorKind, panic_message};
use trim_core::signature::OpId;
use trim_core::term::View;

/// The tasks between two looks at the limits.
const TASKS_PER_POLL: u32 = 1 << 14;

/// Something to do at the focus. A `u64` is the cursor's number of changes when the task was scheduled.
#[derive(Clone)]
pub(super) enum Task {
    /// Reduce to normal form by the walker's strategy.
    Normalize,
    Select(usize),
    /// Close the open term; under a tactic, bring it into canonical form.
    Close {
        canonical: bool,
    },
    /// Do a task at this path below the focus, from its last element on.
    Descend(Path, Box<Task>),
    /// Follow the operator's strategy from a step on, until the term has this mark.
    Innermost(Marks, Option<(OpId, usize)>),
    Outermost,
    /// One round of parallel-outermost.
    Round,
    /// After a visit of the arguments: if nothing changed, the term is normal unless a built-in applies.
    Conclude(u64),
    /// Repeat `HeadStep` until the top symbol is final.
    HeadNormalize,
    HeadStep,
    /// Normalize the arguments of a term whose top symbol is final.
    Arguments,
    /// If something has changed, do the task.
    IfChanged(u64, Box<Task>),
    /// If nothing has changed, do the task.
    UnlessChanged(u64, Box<Task>),
    Run(Tactic),
    /// Run a tactic's parts from this one on; with `true`, only until one changes something.
    Parts(Tactic, usize, bool),
    /// The same over the arguments of the open term.
    Siblings(Tactic, std::ops::Range<usize>, bool),
}

struct Agenda<'h> {
    cursor: Cursor<'h>,
    tasks: Vec<Task>,
    /// Whether the focus has just been replaced through another owner.
    forwarded: bool,
}

impl<'h> Walker<'_, 'h> {
    /// The normal form of `term` under the walker's strategy.
    pub(crate) fn normalize(&mut self, term: Val<'h>) -> Val<'h> {
        let result = self.walk(term, Task::Normalize);
        self.forwards.sweep(self.machine, |_| true);
        result
    }

    /// `term` after one run of `tactic`. A step changes one occurrence, even of a shared subterm.
    pub(crate) fn run_tactic(&mut self, term: Val<'h>, tactic: &Tactic) -> Result<Val<'h>, Error> {
        tactic.check_labels(&self.book.rules)?;
        self.canonical
            .map(|rules| rules.check_labels(&self.book.rules))
            .transpose()?;
        self.forwards.disabled = true;
        let term = self.walk(term, Task::Innermost(Marks::CANONICAL, None));
        Ok(self.walk(term, Task::Run(tactic.clone())))
    }

    pub(super) fn walk(&mut self, term: Val<'h>, first: Task) -> Val<'h> {
        let mut agenda = Agenda {
            cursor: Cursor::new(self.machine, &mut self.forwards, term),
            tasks: vec![first],
            forwarded: false,
        };
        let (mut done, mut last) = (0u32, OpId::NONE);
        while let Some(task) = agenda.tasks.pop() {
            done = done.wrapping_add(1);
            let top = self.machine.top(agenda.cursor.focus.r());
            last = top
                .filter(|&op| self.machine.signature.op(op).defined)
                .unwrap_or(last);
            let due = done % TASKS_PER_POLL == 0 || self.machine.fuel < 0;
            if due
                && self
                    .machine
                    .poll(last, agenda.cursor.bytes() + size_of_val(&agenda.tasks[..]))
            {
                return Val::NONE;
            }
            self.perform(&mut agenda, task, top);
        }
        agenda.cursor.finish(self.machine, &mut self.forwards)
    }

    /// Schedules `task` at each of these arguments of the focus.
    fn visit(&mut self, agenda: &mut Agenda<'h>, op: OpId, places: &[usize], task: &Task) {
        if !places.is_empty() {
            agenda.cursor.open(self.machine, op);
            agenda.tasks.push(Task::Close {
                canonical: matches!(task, Task::Run(_)),
            });
            agenda.tasks.extend(
                places
                    .iter()
                    .rev()
                    .flat_map(|&place| [task.clone(), Task::Select(place)]),
            );
        }
    }

    fn schedule_at(agenda: &mut Agenda<'h>, paths: Vec<Path>, task: &Task) {
        let descend =
            |path: Path| Task::Descend(path.into_iter().rev().collect(), Box::new(task.clone()));
        agenda.tasks.extend(paths.into_iter().rev().map(descend));
    }

    fn perform(&mut self, agenda: &mut Agenda<'h>, task: Task, top: Option<OpId>) {
        let (focus, changes) = (agenda.cursor.focus.r(), agenda.cursor.changes);
        let (is_normal, is_head_normal) = (
            self.is_marked(focus, Marks::NORMAL),
            self.is_marked(focus, Marks::HEAD_NORMAL),
        );
        let forwarded = std::mem::take(&mut agenda.forwarded);
        match (task, top) {
            (Task::Select(place), _) => {
                agenda.forwarded = agenda
                    .cursor
                    .select(self.machine, &mut self.forwards, place)
            }
            (Task::Close { canonical }, _) => {
                if agenda.cursor.close(self.machine, &mut self.forwards) && canonical {
                    agenda.tasks.push(Task::Innermost(Marks::CANONICAL, None));
                }
            }
            (Task::IfChanged(before, task), _) => {
                agenda.tasks.extend((changes != before).then_some(*task))
            }
            (Task::UnlessChanged(before, task), _) => {
                agenda.tasks.extend((changes == before).then_some(*task))
            }
            (Task::Descend(path, task), _) if path.is_empty() => agenda.tasks.push(*task),
            (Task::Descend(mut path, task), Some(op)) => {
                let place = path
                    .pop()
                    .filter(|&place| place < self.arguments(op, focus).len());
                self.visit(agenda, op, place.as_slice(), &Task::Descend(path, task));
            }
            (Task::Run(tactic), _) => self.run(agenda, tactic, top),
            (Task::Parts(tactic, index, until_change), _) => {
                if let Some(part) = tactic.parts().get(index).cloned() {
                    let rest = Task::Parts(tactic, index + 1, until_change);
                    agenda.tasks.extend([
                        if until_change {
                            Task::UnlessChanged(changes, Box::new(rest))
                        } else {
                            rest
                        },
                        Task::Run(part),
                    ]);
                }
            }
            (Task::Siblings(tactic, mut places, until_change), _) => {
                if let Some(place) = places.next() {
                    let rest = Task::Siblings(tactic.clone(), places, until_change);
                    let rest = if until_change {
                        Task::UnlessChanged(changes, Box::new(rest))
                    } else {
                        rest
                    };
                    agenda
                        .tasks
                        .extend([rest, Task::Run(tactic), Task::Select(place)]);
                }
            }
            (Task::Outermost, _) if forwarded => self.restart(agenda),
            (_, None) => {}
            _ if is_normal => {}
            (Task::Normalize, _) => agenda.tasks.extend(match self.strategy {
                Strategy::Outermost => vec![Task::Outermost],
                Strategy::ParallelOutermost => vec![Task::Normalize, Task::Round],
                Strategy::Adaptive | Strategy::Needed => vec![Task::Arguments, Task::HeadNormalize],
                _ => vec![Task::Innermost(Marks::NORMAL, None)],
            }),
            (Task::Innermost(mark, resume), Some(op)) => {
                self.innermost(
                    agenda,
                    op,
                    mark,
                    resume
                        .filter(|(was, _)| *was == op)
                        .map_or(0, |(_, step)| step),
                );
            }
            (task @ (Task::Outermost | Task::Round), Some(op)) => {
                if !self.rewrite_here(&mut agenda.cursor, Allowed::Everything) {
                    agenda.tasks.push(Task::Conclude(changes));
                    self.visit(
                        agenda,
                        op,
                        &self.open_places(op, agenda.cursor.focus.r(), Marks::NORMAL),
                        &task,
                    );
                } else if self.strategy == Strategy::Outermost {
                    self.restart(agenda);
                }
            }
            (Task::Conclude(before), _) => {
                if changes == before && !self.rewrite_here(&mut agenda.cursor, Allowed::Builtins) {
                    self.mark(agenda.cursor.focus.r(), Marks::NORMAL);
                } else if self.strategy == Strategy::Outermost {
                    self.restart(agenda);
                } else if self.strategy != Strategy::ParallelOutermost {
                    agenda.tasks.push(Task::Normalize);
                }
            }
            (Task::Arguments, Some(op)) => {
                agenda.tasks.push(Task::Conclude(changes));
                self.visit(
                    agenda,
                    op,
                    &self.open_places(op, agenda.cursor.focus.r(), Marks::NORMAL),
                    &Task::Normalize,
                );
            }
            (Task::HeadNormalize | Task::HeadStep, _) if is_head_normal => {}
            (Task::HeadNormalize, _) => agenda.tasks.extend([Task::HeadNormalize, Task::HeadStep]),
            (Task::HeadStep, Some(op)) => self.head_step(agenda, op),
        }
    }

    fn innermost(&mut self, agenda: &mut Agenda<'h>, op: OpId, mark: Marks, first: usize) {
        if self.is_marked(agenda.cursor.focus.r(), mark) {
            return;
        }
        let (signature, again) = (self.machine.signature, Task::Innermost(mark, None));
        let steps = &signature.layout(op).steps;
        for (index, &step) in steps.iter().enumerate().skip(first) {
            let focus = agenda.cursor.focus.r();
            if step > 0 {
                let run = &steps
                    [index..index + steps[index..].iter().take_while(|&&step| step != 0).count()];
                let mut places = self.open_places(op, focus, mark);
                if !signature.layout(op).eager {
                    places.retain(|&place| run.contains(&(place as i16 + 1)));
                }
                if self.strategy == Strategy::RightmostInnermost {
                    places.reverse();
                }
                agenda
                    .tasks
                    .push(Task::Innermost(mark, Some((op, index + run.len()))));
                return self.visit(agenda, op, &places, &again);
            } else if step < 0 {
                continue;
            }
            if let Some(path) = signature
                .has_demands()
                .then(|| self.declared_demand(op, focus))
                .flatten()
                .filter(|_| mark == Marks::NORMAL)
            {
                agenda.tasks.push(Task::Innermost(mark, Some((op, index))));
                return Self::schedule_at(agenda, vec![path], &again);
            }
            if self.rewrite_here(
                &mut agenda.cursor,
                if mark == Marks::NORMAL {
                    Allowed::Everything
                } else {
                    Allowed::Canonical
                },
            ) {
                return agenda.tasks.push(again);
            }
        }
        let focus = agenda.cursor.focus.r();
        let is_value = signature.op(op).is_constructor()
            && self.open_places(op, focus, Marks::NORMAL).is_empty();
        self.mark(focus, if is_value { Marks::NORMAL } else { mark });
    }

    /// Goes back to the outermost position that the last change may have made a redex.
    fn restart(&mut self, agenda: &mut Agenda<'h>) {
        let target = agenda.cursor.outermost_defined().unwrap_or(usize::MAX);
        while agenda.cursor.depth() > target {
            if let Some(Task::Close { .. }) = agenda.tasks.pop() {
                agenda.cursor.close(self.machine, &mut self.forwards);
                agenda.tasks.pop();
            }
        }
        agenda.tasks.push(Task::Outermost);
    }

    fn head_step(&mut self, agenda: &mut Agenda<'h>, op: OpId) {
        let focus = agenda.cursor.focus.r();
        let mut demand = if self.strategy == Strategy::Adaptive {
            self.adaptive_demand(op, focus)
        } else {
            self.residual_demand(op, focus)
        };
        if let Demand::Nothing = demand {
            if self.rewrite_here(&mut agenda.cursor, Allowed::Everything) {
                return;
            }
            let needed = self.fail_set(op, agenda.cursor.focus.r(), Allowed::Everything);
            demand = if needed.is_empty() {
                Demand::Nothing
            } else {
                Demand::Heads(needed)
            };
        }
        match demand {
            Demand::Nothing => self.mark(agenda.cursor.focus.r(), Marks::HEAD_NORMAL),
            Demand::Heads(paths) if self.strategy == Strategy::Needed => {
                Self::schedule_at(agenda, paths, &Task::HeadStep)
            }
            Demand::Heads(paths) => Self::schedule_at(agenda, paths, &Task::HeadNormalize),
            Demand::NormalForms(paths) => Self::schedule_at(agenda, paths, &Task::Normalize),
        }
    }

    fn run(&mut self, agenda: &mut Agenda<'h>, tactic: Tactic, top: Option<OpId>) {
        let (Some(form), changes) = (tactic.form(), agenda.cursor.changes) else {
            return;
        };
        let run = |tactic: &Tactic| Task::Run(tactic.clone());
        let count = top.map_or(0, |op| {
            if op == OpId::RETRACT {
                1
            } else {
                self.arguments(op, agenda.cursor.focus.r()).len()
            }
        });
        match (&*form, top) {
            (Form::Once(rules), _) => {
                if self.rewrite_here(&mut agenda.cursor, Allowed::Only(rules)) {
                    agenda.tasks.push(Task::Innermost(Marks::CANONICAL, None));
                }
            }
            (Form::Closure(closure), _) => self.call_closure(agenda, closure),
            (Form::Repeat([inner]), _) => agenda
                .tasks
                .extend([Task::IfChanged(changes, Box::new(run(&tactic))), run(inner)]),
            (Form::Then([first, second]), _) => agenda
                .tasks
                .extend([Task::IfChanged(changes, Box::new(run(second))), run(first)]),
            (Form::Sequence(_), _) => agenda.tasks.push(Task::Parts(tactic, 0, false)),
            (Form::Choice(_), _) => agenda.tasks.push(Task::Parts(tactic, 0, true)),
            (
                Form::Arguments {
                    inner: [inner],
                    places,
                    until_change,
                },
                Some(op),
            ) if places.start < count => {
                agenda.cursor.open(self.machine, op);
                let places = places.start..places.end.min(count);
                agenda.tasks.extend([
                    Task::Close { canonical: true },
                    Task::Siblings(inner.clone(), places, *until_change),
                ]);
            }
            (Form::Needed(rules, [inner]), Some(op)) => {
                let paths = self.fail_set(op, agenda.cursor.focus.r(), Allowed::Only(rules));
                agenda.tasks.push(Task::Innermost(Marks::CANONICAL, None));
                Self::schedule_at(agenda, paths, &run(inner));
            }
            (Form::Arguments { .. } | Form::Needed(..), _) => {}
        }
    }

    fn call_closure(&mut self, agenda: &mut Agenda<'h>, closure: &Closure) {
        let (signature, term) = (self.machine.signature, self.term(agenda.cursor.focus.r()));
        let error = match catch_unwind(AssertUnwindSafe(|| closure(&term))) {
            Ok(None) => return,
            Ok(Some(new)) if !new.belongs_to(&term.home) => Error::new(
                ErrorKind::WrongModule,
                "a tactic's closure returned a term of another module",
            ),
            Ok(Some(new)) => {
                let (was, is) = (term.node.sort(signature), new.node.sort(signature));
                if agenda.cursor.fits(signature, was, is) {
                    let result = self.machine.import(&new.node);
                    self.machine.count(1);
                    self.report(&agenda.cursor, None, result.r());
                    agenda
                        .cursor
                        .replace(self.machine, &mut self.forwards, result);
                    return agenda.tasks.push(Task::Innermost(Marks::CANONICAL, None));
                }
                Error::new(
                    ErrorKind::Hook,
                    format!(
                        "a tactic's closure returned a term of sort {} in place of one of sort {}",
                        new.sort(),
                        term.sort()
                    ),
                )
            }
            Err(panic) => Error::new(
                ErrorKind::Hook,
                format!("a tactic's closure panicked: {}", panic_message(&*panic)),
            ),
        };
        self.machine.halt(error);
    }
}

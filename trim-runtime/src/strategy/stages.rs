//! The strategies. Each is a few stages that schedule one another.

use trim_core::signature::{Action, OpId, Progress};

use super::Strategy;
use super::agenda::{Agenda, Task};
use super::needs::Need;
use super::rewrite::{Allowed, Attempt, Demands};
use super::walker::Walker;
use crate::heap::{Marks, Ref, Val};

/// What innermost evaluation aims at.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    NormalForm,
    /// The form that a tactic restores after each step.
    CanonicalForm,
}

impl Goal {
    fn mark(self) -> Marks {
        match self {
            Self::NormalForm => Marks::NORMAL,
            Self::CanonicalForm => Marks::CANONICAL,
        }
    }
}

/// Where innermost evaluation goes on in a term of `op`.
#[derive(Clone, Copy)]
pub(super) struct Resume {
    op: OpId,
    progress: Progress,
    /// How many rules have already failed at this point of the schedule.
    tried: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Stage {
    /// Reduce to normal form by the walker's strategy.
    Normalize,
    /// Follow the operator's schedule.
    Innermost { goal: Goal, resume: Option<Resume> },
    /// Rewrite the leftmost outermost redex, and go on from there.
    Outermost,
    /// Look for the leftmost outermost redex again, since the focus has changed.
    Restart,
    /// Rewrite all outermost redexes.
    Round,
    /// Repeat `HeadStep` until the top symbol is final.
    HeadNormalize,
    /// Rewrite at the top, or work on what keeps the rules there from being decided.
    HeadStep,
    /// Normalize the arguments of a term whose top symbol is final.
    Arguments,
    /// Follows a visit of the arguments, which began at this count of changes.
    Conclude { since: u64 },
}

impl Stage {
    const INNERMOST: Self = Self::Innermost {
        goal: Goal::NormalForm,
        resume: None,
    };
    pub(super) const CANONICALIZE: Self = Self::Innermost {
        goal: Goal::CanonicalForm,
        resume: None,
    };
}

impl<'h> Walker<'_, 'h> {
    /// The normal form of `term` under the walker's strategy.
    pub(super) fn normalize(&mut self, term: Val<'h>) -> Val<'h> {
        let normal = self.walk(term, Task::Reduce(Stage::Normalize));
        self.forwards.sweep(self.machine);
        if self.forwards.is_empty() {
            return normal;
        }
        // A lazy argument shows the work that its other owners have done, as a thunk would.
        self.walk(normal, Task::Refresh)
    }

    /// Does one stage at the focus, whose operator is `top`.
    pub(super) fn reduce(&mut self, agenda: &mut Agenda<'h>, stage: Stage, top: Option<OpId>) {
        let is_new_focus = agenda.is_forwarded && matches!(stage, Stage::Outermost);
        if is_new_focus || matches!(stage, Stage::Restart) {
            self.restart_outermost(agenda);
            return;
        }
        let reached = match stage {
            Stage::Innermost { goal, .. } => goal.mark(),
            Stage::HeadNormalize | Stage::HeadStep => Marks::HEAD_NORMAL,
            _ => Marks::NORMAL,
        };
        let Some(op) = top.filter(|_| !self.is_marked(agenda.cursor.focus.r(), reached)) else {
            return;
        };
        match stage {
            Stage::Normalize => self.start_strategy(agenda),
            Stage::Innermost { goal, resume } => self.innermost(agenda, op, goal, resume),
            Stage::Outermost | Stage::Round | Stage::HeadStep if self.is_eager(op) => {
                if let Stage::Outermost = stage {
                    agenda.push(agenda.if_changed(Task::Reduce(Stage::Restart)));
                }
                agenda.push(Task::Reduce(Stage::INNERMOST));
            }
            Stage::Outermost | Stage::Round => {
                if !self.rewrite(&mut agenda.cursor, Allowed::Everything) {
                    self.visit_arguments(agenda, op, stage);
                } else if let Stage::Outermost = stage {
                    self.restart_outermost(agenda);
                }
            }
            Stage::HeadNormalize => {
                agenda.push_all([Stage::HeadStep, Stage::HeadNormalize].map(Task::Reduce));
            }
            Stage::Restart => unreachable!("a restart does not look at the focus"),
            Stage::HeadStep => self.head_step(agenda, op),
            Stage::Arguments => self.visit_arguments(agenda, op, Stage::Normalize),
            Stage::Conclude { since } => self.conclude(agenda, op, since),
        }
    }

    /// Whether a term of `op` is reduced innermost under every strategy. A rule that waits for others
    /// to fail must not see them fail on an argument that is not evaluated yet.
    fn is_eager(&self, op: OpId) -> bool {
        let operator = self.signature.op(op);
        operator.owise || operator.hidden
    }

    fn start_strategy(&self, agenda: &mut Agenda<'h>) {
        match self.strategy {
            Strategy::Innermost | Strategy::RightmostInnermost | Strategy::Obj3 => {
                agenda.push(Task::Reduce(Stage::INNERMOST));
            }
            Strategy::Outermost => agenda.push(Task::Reduce(Stage::Outermost)),
            Strategy::ParallelOutermost => {
                agenda.push_all([Stage::Round, Stage::Normalize].map(Task::Reduce));
            }
            Strategy::Adaptive | Strategy::Needed => {
                agenda.push_all([Stage::HeadNormalize, Stage::Arguments].map(Task::Reduce));
            }
        }
    }

    fn innermost(&mut self, agenda: &mut Agenda<'h>, op: OpId, goal: Goal, resume: Option<Resume>) {
        let schedule = self.signature.layout(op).schedule();
        let afresh = Task::Reduce(Stage::Innermost { goal, resume: None });
        let go_on = |at| {
            Task::Reduce(Stage::Innermost {
                goal,
                resume: Some(at),
            })
        };
        // Dropping an identity may have left a term of another operator.
        let mut at = resume.filter(|at| at.op == op).unwrap_or(Resume {
            op,
            progress: Progress::START,
            tried: 0,
        });
        loop {
            let places = self.places_due(agenda.cursor.focus.r(), goal, &mut at);
            if !places.is_empty() {
                agenda.push(go_on(at));
                agenda.visit(self.machine, op, &places, &afresh);
                return;
            }
            let mut progress = at.progress;
            if schedule.next(&mut progress, |_| false).is_none() {
                break;
            }
            let (allowed, demands) = match goal {
                Goal::NormalForm => (Allowed::Everything, Demands::All { tried: at.tried }),
                Goal::CanonicalForm => (Allowed::Canonical, Demands::Ignored),
            };
            match self.attempt(&mut agenda.cursor, allowed, demands) {
                Attempt::Failed => {
                    at = Resume {
                        op,
                        progress,
                        tried: 0,
                    }
                }
                Attempt::Rewritten => {
                    agenda.push(afresh);
                    return;
                }
                Attempt::Demanded { path, tried } => {
                    agenda.push(go_on(Resume { tried, ..at }));
                    agenda.push_at(path, afresh);
                    return;
                }
            }
        }
        let focus = agenda.cursor.focus.r();
        let is_value = self.signature.op(op).is_constructor()
            && self.open_places(op, focus, Marks::NORMAL).is_empty();
        self.mark(focus, if is_value { Marks::NORMAL } else { goal.mark() });
    }

    /// The arguments to evaluate before the equations are next tried, in order. Moves `at` past
    /// them.
    fn places_due(&self, term: Ref<'_, 'h>, goal: Goal, at: &mut Resume) -> Vec<usize> {
        let schedule = self.signature.layout(at.op).schedule();
        let mut places = Vec::new();
        let mut progress = at.progress;
        while let Some(Action::Evaluate(place)) = schedule.next(&mut progress, |_| true) {
            places.push(place);
            at.progress = progress;
        }
        if places.is_empty() {
            return places;
        }
        let args = self.arguments(at.op, term);
        if self.signature.op(at.op).assoc {
            places = (0..args.len()).collect();
        }
        places.retain(|&place| !self.is_marked(args[place], goal.mark()));
        if self.strategy == Strategy::RightmostInnermost {
            places.sort_unstable_by(|a, b| b.cmp(a));
        }
        places
    }

    /// Schedules `stage` at each argument that is not normal, and then the conclusion.
    fn visit_arguments(&mut self, agenda: &mut Agenda<'h>, op: OpId, stage: Stage) {
        let places = self.open_places(op, agenda.cursor.focus.r(), Marks::NORMAL);
        agenda.push(Task::Reduce(Stage::Conclude {
            since: agenda.cursor.changes,
        }));
        agenda.visit(self.machine, op, &places, &Task::Reduce(stage));
    }

    /// If no argument has changed, all are normal. Then so is the term, unless a built-in applies
    /// or a rule demands one more argument.
    fn conclude(&mut self, agenda: &mut Agenda<'h>, op: OpId, since: u64) {
        if agenda.cursor.changes != since || self.rewrite(&mut agenda.cursor, Allowed::Builtins) {
            match self.strategy {
                Strategy::Outermost => self.restart_outermost(agenda),
                // The next round comes by again.
                Strategy::ParallelOutermost => {}
                _ => agenda.push(Task::Reduce(Stage::Normalize)),
            }
        } else if let Some(path) = self.outstanding_demand(op, agenda.cursor.focus.r()) {
            let stage = match self.strategy {
                Strategy::ParallelOutermost => Stage::Round,
                Strategy::Outermost => Stage::Outermost,
                _ => Stage::Normalize,
            };
            agenda.push(Task::Reduce(Stage::Conclude { since }));
            agenda.push_at(path, Task::Reduce(stage));
        } else {
            self.mark(agenda.cursor.focus.r(), Marks::NORMAL);
        }
    }

    /// Goes back to the outermost position that the last change may have made a redex.
    fn restart_outermost(&mut self, agenda: &mut Agenda<'h>) {
        if let Some(depth) = agenda.cursor.outermost_defined() {
            self.abandon_below(agenda, depth);
        }
        agenda.push(Task::Reduce(Stage::Outermost));
    }

    fn head_step(&mut self, agenda: &mut Agenda<'h>, op: OpId) {
        let focus = agenda.cursor.focus.r();
        let before_trying = if self.strategy == Strategy::Adaptive {
            self.adaptive_need(op, focus)
        } else {
            self.residual_need(op, focus)
        };
        let need = match before_trying {
            Some(need) => need,
            None => match self.attempt(
                &mut agenda.cursor,
                Allowed::Everything,
                Demands::UnderAxioms,
            ) {
                Attempt::Rewritten => return,
                Attempt::Demanded { path, .. } => Need::NormalForms(vec![path]),
                Attempt::Failed => {
                    Need::Heads(self.fail_set(op, agenda.cursor.focus.r(), Allowed::Everything))
                }
            },
        };
        let (paths, stage) = match need {
            Need::Heads(paths) if self.strategy == Strategy::Needed => (paths, Stage::HeadStep),
            Need::Heads(paths) => (paths, Stage::HeadNormalize),
            Need::NormalForms(paths) => (paths, Stage::Normalize),
        };
        if paths.is_empty() {
            self.mark(agenda.cursor.focus.r(), Marks::HEAD_NORMAL);
        }
        for path in paths.into_iter().rev() {
            agenda.push_at(path, Task::Reduce(stage));
        }
    }
}

//! Keeping the progress of searches while a function goes round its loop.

use trim_code::lowered::{Assignment, Invocation, Operand, Primitive, Register, Step, Test, Type};
use trim_code::plan::{Filter, Pick, PlanStep, Skip};
use trim_core::signature::OpId;

use super::At;
use crate::lower::graph::NodeId;
use crate::lower::resume::{Change, Manner};
use crate::lower::steps::writer::Writer;

/// How far the search of one rule has come.
#[derive(Clone, Copy)]
pub(in crate::lower::steps) enum Resume {
    /// No match starts with an item of the bag before this position.
    Bag(Register),
    /// The runtime's `Progress` is in this register.
    Tracked(Register),
    /// No match lies within this many leading items of the sequence, or this many trailing ones.
    Window { front: Register, back: Register },
}

/// The part that a pick has in a search whose progress is tracked.
#[derive(Clone, Copy)]
pub(super) enum Tracking {
    None,
    /// It passes over the items that have been tried, unless this flag is there and set.
    First {
        progress: Register,
        has_fresh_partner: Option<Register>,
    },
    /// It looks only at fresh items, if this flag is set.
    Partner {
        progress: Register,
        only_fresh: Register,
    },
}

impl<'a> Writer<'a> {
    /// Defines the registers that outlast a round of the function's loop.
    pub(in crate::lower::steps) fn open_searches(&mut self) {
        let hints = self.function.parameters[self.routine.parameters.len()..].to_vec();
        let hint = |index: usize| hints.get(index).map_or(Operand::Number(0), |&it| it.into());
        for case in &self.routine.cases {
            let resume = case
                .resumable
                .as_ref()
                .map(|resumable| match resumable.manner {
                    Manner::Sliding => Resume::Window {
                        front: self.define(Type::Index, "clean_front", hint(0)),
                        back: self.define(Type::Index, "clean_back", hint(1)),
                    },
                    Manner::Tracking { .. } if self.routine.tracks_items() => Resume::Tracked(
                        self.invoke(Primitive::NewProgress.of([hint(0)]), "progress"),
                    ),
                    _ => Resume::Bag(self.define(Type::Index, "resumed", Operand::Number(0))),
                });
            self.resumes.push(resume);
        }
    }

    /// What the progress of a rule says about the pick at `at`.
    pub(super) fn tracking(&mut self, at: At<'a>, pick: &Pick) -> Tracking {
        let resumable = self.routine.cases[at.case].resumable.as_ref();
        let (Some(Resume::Tracked(progress)), Some(resumable)) = (self.resumes[at.case], resumable)
        else {
            return Tracking::None;
        };
        let Manner::Tracking { partner } = resumable.manner else {
            unreachable!("only such a search is tracked");
        };
        if partner == Some(at.step) {
            let first = self.scan.choice(resumable.step);
            let test = Primitive::HasTried.of([progress.into(), first.into()]);
            return Tracking::Partner {
                progress,
                only_fresh: self.decide("only_fresh", test),
            };
        }
        if at.step != resumable.step {
            return Tracking::None;
        }
        let has_fresh_partner = partner.map(|partner| {
            let top = match &at.search.plan.steps[partner] {
                PlanStep::Pick(Pick {
                    filter: Filter::Top(top) | Filter::Keys(top, _) | Filter::SharedKey(top),
                    ..
                }) => *top,
                _ => OpId::NONE,
            };
            let operands = [
                progress.into(),
                pick.op.into(),
                self.scan.term(pick.bag),
                top.into(),
            ];
            self.decide("has_fresh_partner", Primitive::HasFresh.of(operands))
        });
        Tracking::First {
            progress,
            has_fresh_partner,
        }
    }

    fn decide(&mut self, name: &'static str, call: Invocation) -> Register {
        let to = self.function.register(Type::Bool, name);
        self.push(Step::Decide {
            to,
            test: Test::Holds(call),
        });
        to
    }

    fn resume(&self, at: At<'a>) -> Option<Resume> {
        let resumable = self.routine.cases[at.case].resumable.as_ref()?;
        self.resumes[at.case].filter(|_| resumable.step == at.step)
    }

    /// The register that a pick counts in, set to `start` or to where it has come before.
    pub(super) fn pick_position(&mut self, at: At<'a>, start: Operand) -> Register {
        let Some(Resume::Bag(position)) = self.resume(at) else {
            return self.define(Type::Index, "position", start);
        };
        if start != Operand::Number(0) {
            self.update(position, Primitive::IndexMax.of([position.into(), start]));
        }
        position
    }

    /// Leaves out the positions of a window that lie wholly within the clean ends.
    pub(super) fn narrow_window(
        &mut self,
        at: At<'a>,
        skip: Skip,
        first: &mut Operand,
        limit: &mut Register,
    ) {
        let Some(Resume::Window { front, back }) = self.resume(at) else {
            return;
        };
        let overlap = skip.reserve.saturating_sub(1);
        let start = self.invoke(
            Primitive::IndexSubtract.of([front.into(), overlap.into()]),
            "start",
        );
        *first = self
            .invoke(
                Primitive::IndexMax.of([start.into(), first.clone()]),
                "first",
            )
            .into();
        let width = self.scan.widths[&skip.list];
        let mut end = self.invoke(
            Primitive::IndexSubtract.of([width.into(), back.into()]),
            "end",
        );
        // The window is looked for as long as it, or the item before it, reaches out of the end.
        let reach = skip.room.min + usize::from(skip.reserve == 0);
        if reach > 0 {
            end = self.invoke(Primitive::IndexAdd.of([end.into(), reach.into()]), "end");
        }
        *limit = self.invoke(
            Primitive::IndexMin.of([end.into(), (*limit).into()]),
            "limit",
        );
    }

    /// Records that a loop has come to its end.
    pub(super) fn note_no_match(&mut self, at: At<'a>) {
        match self.resume(at) {
            Some(Resume::Window { front, back }) => {
                self.assign(front, usize::MAX);
                self.assign(back, usize::MAX);
            }
            Some(Resume::Tracked(progress)) => {
                self.invoke_all(
                    Primitive::Reach.of([progress.into(), usize::MAX.into()]),
                    [],
                );
            }
            Some(Resume::Bag(_)) | None => {}
        }
    }

    /// Records where the search of a case has found its match.
    pub(super) fn note_match(&mut self, index: usize) {
        let case = &self.routine.cases[index];
        let (Some(resumable), Some(search)) = (&case.resumable, &case.search) else {
            return;
        };
        let position = self.scan.choice(resumable.step).into();
        match (self.resumes[index], &search.plan.steps[resumable.step]) {
            (Some(Resume::Window { front, .. }), PlanStep::Skip(skip)) => {
                let overlap = skip.reserve.saturating_sub(1).into();
                self.update(front, Primitive::IndexAdd.of([position, overlap]));
            }
            (Some(Resume::Tracked(progress)), _) => {
                self.invoke_all(Primitive::Reach.of([progress.into(), position]), []);
            }
            _ => {}
        }
    }

    /// Adjusts the progress of every search to the arguments of the next round.
    pub(in crate::lower::steps) fn carry_searches(&mut self, args: &[NodeId]) {
        let routine = self.routine;
        let mut changes = Vec::new();
        for (index, case) in routine.cases.iter().enumerate() {
            if let (Some(resume), Some(resumable)) = (self.resumes[index], &case.resumable) {
                self.carry(
                    resume,
                    &resumable.change(&routine.graph, args),
                    &mut changes,
                );
            }
        }
        // The position of the match is itself one of these registers, so all change at once.
        self.push(Step::Assign(changes));
    }

    pub(in crate::lower::steps) fn restart_searches(&mut self) {
        let mut changes = Vec::new();
        for resume in self.resumes.clone().into_iter().flatten() {
            self.carry(resume, &Change::Unknown, &mut changes);
        }
        self.push(Step::Assign(changes));
    }

    fn carry(&mut self, resume: Resume, change: &Change<'_>, changes: &mut Vec<Assignment>) {
        let mut set = |to: Register, value: Operand| changes.push(Assignment { to, value });
        match (resume, change) {
            (_, Change::Nothing) => {}
            (
                Resume::Bag(position),
                Change::Removed(picks)
                | Change::Replaced {
                    removed: picks,
                    inputs: [_],
                },
            ) => {
                let removed = Operand::list(picks.iter().map(|&pick| self.scan.choice(pick)));
                let call = Primitive::AfterRemoval.of([position.into(), removed]);
                set(position, self.invoke(call, "resumed").into());
            }
            (Resume::Window { front, back }, Change::Patched(patch)) => {
                let before = self.index_of(patch.list, patch.from);
                let end = self.index_of(patch.list, patch.until);
                let width = self.scan.widths[&patch.list];
                let after = self.invoke(Primitive::IndexSubtract.of([width.into(), end]), "after");
                for (clean, kept) in [(front, before), (back, after.into())] {
                    set(
                        clean,
                        self.invoke(Primitive::IndexMin.of([clean.into(), kept]), "clean")
                            .into(),
                    );
                }
            }
            (Resume::Tracked(progress), Change::Replaced { removed, inputs })
                if let Some(&changes) =
                    self.scan.changes.get(&(removed.to_vec(), inputs.to_vec())) =>
            {
                self.invoke_all(
                    Primitive::FollowChanges.of([progress.into(), changes.into()]),
                    [],
                );
            }
            (Resume::Tracked(progress), _) => {
                let anew = Primitive::NewProgress.of([Operand::Number(0)]);
                set(progress, self.invoke(anew, "progress").into());
            }
            (Resume::Bag(position), _) => set(position, Operand::Number(0)),
            (Resume::Window { front, back }, _) => {
                set(front, Operand::Number(0));
                set(back, Operand::Number(0));
            }
        }
    }
}

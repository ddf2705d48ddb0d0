//! Keeping the progress of searches while a function goes round its loop.

use trim_code::lowered::{Operand, Primitive, Register, Type};
use trim_code::plan::{PlanStep, Skip};

use super::At;
use crate::lower::graph::NodeId;
use crate::lower::resume::Change;
use crate::lower::steps::writer::Writer;

/// How far the search of one rule has come.
#[derive(Clone, Copy)]
pub(in crate::lower::steps) enum Resume {
    /// No match starts with an item of the bag before this position.
    Bag(Register),
    /// No match lies within this many leading items of the sequence, or this many trailing ones.
    Window { front: Register, back: Register },
}

impl<'a> Writer<'a> {
    /// Defines the registers that outlast a round of the function's loop.
    pub(in crate::lower::steps) fn open_searches(&mut self) {
        let clean_ends = &self.function.parameters[self.routine.parameters.len()..];
        let [front, back] = match *clean_ends {
            [front, back] => [front.into(), back.into()],
            _ => [Operand::Number(0), Operand::Number(0)],
        };
        for case in &self.routine.cases {
            let resume = case.resumable.as_ref().map(|resumable| {
                if resumable.is_window {
                    Resume::Window {
                        front: self.define(Type::Index, "clean_front", front.clone()),
                        back: self.define(Type::Index, "clean_back", back.clone()),
                    }
                } else {
                    Resume::Bag(self.define(Type::Index, "resumed", Operand::Number(0)))
                }
            });
            self.resumes.push(resume);
        }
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

    /// Records that a window has slid to the end.
    pub(super) fn note_no_match(&mut self, at: At<'a>) {
        if let Some(Resume::Window { front, back }) = self.resume(at) {
            self.assign(front, usize::MAX);
            self.assign(back, usize::MAX);
        }
    }

    /// Records where the window of a case has found its match.
    pub(super) fn note_match(&mut self, index: usize) {
        let case = &self.routine.cases[index];
        if let (Some(Resume::Window { front, .. }), Some(resumable), Some(search)) =
            (self.resumes[index], &case.resumable, &case.search)
            && let PlanStep::Skip(skip) = search.plan.steps[resumable.step]
        {
            let position = self.scan.choice(resumable.step).into();
            self.update(
                front,
                Primitive::IndexAdd.of([position, skip.reserve.saturating_sub(1).into()]),
            );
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
        self.push(trim_code::lowered::Step::Assign(changes));
    }

    pub(in crate::lower::steps) fn restart_searches(&mut self) {
        let mut changes = Vec::new();
        for resume in self.resumes.clone().into_iter().flatten() {
            self.carry(resume, &Change::Unknown, &mut changes);
        }
        self.push(trim_code::lowered::Step::Assign(changes));
    }

    fn carry(
        &mut self,
        resume: Resume,
        change: &Change<'_>,
        changes: &mut Vec<trim_code::lowered::Assignment>,
    ) {
        let mut set = |to: Register, value: Operand| {
            changes.push(trim_code::lowered::Assignment { to, value })
        };
        match (resume, change) {
            (_, Change::Nothing) => {}
            (Resume::Bag(position), Change::Removed(picks)) => {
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
            (Resume::Bag(position), _) => set(position, Operand::Number(0)),
            (Resume::Window { front, back }, _) => {
                set(front, Operand::Number(0));
                set(back, Operand::Number(0));
            }
        }
    }
}

//! The steps of a plan that have no choice.

use trim_code::lowered::{Cells, Label, Name, Operand, Primitive, Step, Test, Type, Word};
use trim_code::plan::{self, Anchor, Bounds, Collapse, Cut, Part, PlanStep};
use trim_core::signature::{OpId, SortId};
use trim_core::term::Head;

use super::At;
use crate::lower::fold::word_of;
use crate::lower::routines::plain_identity;
use crate::lower::steps::writer::Writer;

impl<'a> Writer<'a> {
    /// Writes a step unless the steps after it must stand within it. Returns whether it did.
    pub(super) fn straight_step(&mut self, at: At<'a>, step: &PlanStep, attempt: Label) -> bool {
        self.measure_sequence(step);
        match *step {
            PlanStep::Demand(register) => {
                let value = self.force(Operand::Copy(self.scan.subject(register), Cells::Often));
                self.release(value, Cells::Often);
            }
            PlanStep::Load { ref literal, to } => {
                let Some(word) = word_of(self.signature, &Head::Literal(literal.clone())) else {
                    return false;
                };
                self.scan.terms.insert(to, word.into());
            }
            PlanStep::Build { op, ref args, to } if args.is_empty() => {
                self.scan.terms.insert(to, Word::Tower(op, 0).into());
            }
            PlanStep::Open { from, op, to } => self.open_term(at, from, op, to, attempt),
            PlanStep::Enter {
                from,
                op,
                collapse,
                to,
            } => self.enter(at, from, op, collapse, to, attempt),
            PlanStep::Item {
                list,
                op,
                at: position,
                to,
            } => {
                let index = self.index_of(list, position);
                let call = match position.anchor {
                    Anchor::Chosen(skip) if let Some(&cursor) = self.scan.cursors.get(&skip) => {
                        Primitive::CursorRead.of([cursor.into(), index])
                    }
                    _ => Primitive::SequenceItem.of([op.into(), self.scan.term(list), index]),
                };
                let item = self.invoke(call, self.name_of(at, to));
                self.scan.terms.insert(to, item.into());
            }
            PlanStep::PartSort {
                ref part,
                sort,
                is_inherited,
            } => {
                self.part_sort(part, sort, is_inherited, attempt);
            }
            _ => {
                let Some(test) = self.test(step) else {
                    return false;
                };
                self.break_unless(test, attempt);
            }
        }
        true
    }

    /// Reads the width of a sequence before the first step that is about its positions.
    fn measure_sequence(&mut self, step: &PlanStep) {
        let (PlanStep::Item { list, op, .. }
        | PlanStep::Follow { list, op, .. }
        | PlanStep::Skip(plan::Skip { list, op, .. })) = *step
        else {
            return;
        };
        if !self.scan.widths.contains_key(&list) {
            let width = self.invoke(
                Primitive::Width.of([op.into(), self.scan.term(list)]),
                "length",
            );
            self.scan.widths.insert(list, width);
        }
    }

    /// The test of a step that only looks.
    fn test(&mut self, step: &PlanStep) -> Option<Test> {
        Some(match *step {
            PlanStep::Sort { from, sort } => self.sort_test(self.scan.subject(from), sort),
            PlanStep::IsError(sort) => !self.sort_test(self.scan.subject(0), sort),
            PlanStep::Same(a, b) => {
                Test::Holds(Primitive::Equal.of([self.scan.term(a), self.scan.term(b)]))
            }
            PlanStep::Size { from, op, bounds } => self.has_size(from, op, bounds),
            PlanStep::Includes {
                bag,
                op,
                part,
                others,
            } => {
                let [bag, part] = [bag, part].map(|register| self.scan.term(register));
                let most = others.most.unwrap_or(usize::MAX);
                Test::Holds(Primitive::Includes.of([
                    op.into(),
                    bag,
                    part,
                    others.least.into(),
                    most.into(),
                ]))
            }
            PlanStep::Remainder {
                list, mut at, most, ..
            } => {
                at.offset += most;
                let furthest = self.index_of(list, at);
                !Test::Holds(Primitive::IndexLess.of([furthest, self.scan.widths[&list].into()]))
            }
            PlanStep::NotAllIdentities(ref members) => {
                let is_identity = |&(member, op): &(plan::Register, OpId)| {
                    Test::Holds(Primitive::IsIdentity.of([op.into(), self.scan.term(member)]))
                };
                !Test::All(members.iter().map(is_identity).collect())
            }
            PlanStep::Enough { op, ref extensions } => {
                let mut least = Operand::Number(2);
                for &extension in extensions {
                    let size = self.invoke(
                        Primitive::Size.of([op.into(), self.scan.term(extension)]),
                        "size",
                    );
                    least = self
                        .invoke(Primitive::IndexAdd.of([least, size.into()]), "least")
                        .into();
                }
                Test::Holds(Primitive::HasAtLeast.of([op.into(), self.scan.term(0), least]))
            }
            _ => return None,
        })
    }

    fn has_size(&self, from: plan::Register, op: OpId, bounds: Bounds) -> Test {
        let has_at_least = |count: usize| {
            Test::Holds(Primitive::HasAtLeast.of([op.into(), self.scan.term(from), count.into()]))
        };
        let least = (bounds.least > 0).then(|| has_at_least(bounds.least));
        let most = bounds.most.map(|most| !has_at_least(most + 1));
        Test::All(least.into_iter().chain(most).collect())
    }

    /// A test that `op` is on top of a term that is no thunk.
    pub(in crate::lower::steps) fn has_operator(&self, term: Operand, op: OpId) -> Test {
        if self.signature.layout(op).arity == 0 {
            Test::Is(term, Word::Tower(op, 0))
        } else if self.tower(op).is_some() {
            Test::Holds(Primitive::HasTop.of([term, op.into()]))
        } else {
            Test::Holds(Primitive::HasOperator.of([term, op.into()]))
        }
    }

    fn open_term(
        &mut self,
        at: At<'a>,
        from: plan::Register,
        op: OpId,
        to: plan::Register,
        attempt: Label,
    ) {
        let term = self.scan.subject(from);
        if !is_filtered_for(at, from, op) {
            self.break_unless(self.has_operator(term.into(), op), attempt);
        }
        let layout = self.signature.layout(op);
        let mut fields = Vec::new();
        for register in to..to + layout.arity {
            let field = self
                .function
                .register(Type::Borrowed, self.name_of(at, register));
            self.scan.terms.insert(register, field.into());
            fields.push(field);
        }
        if layout.is_compact() {
            let primitive = if layout.packs {
                Primitive::Unpack
            } else {
                Primitive::OnlyArgument
            };
            self.push(Step::Invoke {
                call: primitive.of([term.into()]),
                results: fields,
            });
        } else if !fields.is_empty() {
            self.push(Step::Read { term, fields });
        }
    }

    fn enter(
        &mut self,
        at: At<'a>,
        from: plan::Register,
        op: OpId,
        collapse: Collapse,
        to: plan::Register,
        attempt: Label,
    ) {
        let term = self.scan.term(from);
        let is_proper = self.has_operator(term.clone(), op);
        let name = Name::Op(op);
        let items = match collapse {
            Collapse::Never => {
                if !is_filtered_for(at, from, op) {
                    self.break_unless(is_proper, attempt);
                }
                self.scan.terms.insert(to, term);
                return;
            }
            Collapse::BySort => {
                let collapses = Test::Holds(Primitive::CouldCollapse.of([op.into(), term.clone()]));
                self.break_unless(!Test::All(vec![!is_proper, !collapses]), attempt);
                term
            }
            Collapse::Always => term,
        };
        let call = match plain_identity(self.signature, op) {
            Some(identity) => Primitive::ItemsOf.of([items, identity.into()]),
            None => Primitive::AsCollection.of([op.into(), items]),
        };
        let items = self.invoke(call, name);
        self.scan.terms.insert(to, items.into());
    }

    /// A copy of a part of a collection that the search goes on reading.
    pub(super) fn copy_part(&mut self, part: &Part) -> trim_code::lowered::Register {
        let whole = self.scan.subject(part.whole);
        if matches!(part.cut, Cut::Run { .. }) && !self.scan.widths.contains_key(&part.whole) {
            let width = self.invoke(
                Primitive::Width.of([part.op.into(), whole.into()]),
                "length",
            );
            self.scan.widths.insert(part.whole, width);
        }
        let other = match part.cut {
            Cut::Minus(other) => Some(self.scan.term(other)),
            _ => None,
        };
        self.cut(part, Operand::Copy(whole, Cells::Often), other)
    }

    fn part_sort(&mut self, part: &Part, sort: SortId, is_inherited: bool, attempt: Label) {
        let test_part = |writer: &mut Self| {
            let items = writer.copy_part(part);
            let fits = writer.function.register(Type::Bool, "fits");
            let test = writer.sort_test(items, sort);
            writer.push(Step::Decide { to: fits, test });
            writer.release(items, Cells::Often);
            writer.break_unless(Test::Flag(fits), attempt);
        };
        if !is_inherited {
            return test_part(self);
        }
        let whole = self.scan.subject(part.whole);
        let is_known = Test::All(vec![
            self.has_operator(whole.into(), part.op),
            self.sort_test(whole, sort),
        ]);
        let widths = self.scan.widths.clone();
        self.when(!is_known, test_part);
        self.scan.widths = widths;
    }
}

/// Whether the step before `at` has picked the item in `register` for having `op` on top.
fn is_filtered_for(at: At<'_>, register: plan::Register, op: OpId) -> bool {
    use plan::Filter::{Keys, SharedKey, Top};
    let Some(PlanStep::Pick(pick)) = at.search.plan.steps[..at.step].last() else {
        return false;
    };
    pick.to == register
        && matches!(pick.filter, Top(top) | Keys(top, _) | SharedKey(top) if top == op)
}

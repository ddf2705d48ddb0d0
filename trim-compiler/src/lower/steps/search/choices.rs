//! The steps of a plan that the later ones stand within: loops, and steps that make a term.

use trim_code::lowered::{
    Assignment, Cells, Guard, Invocation, Label, Operand, Primitive, Register, Step, Test, Type,
};
use trim_code::plan::{self, Guess, PlanStep, Position, Skip, Subset};
use trim_core::signature::{OpId, SortId};
use trim_runtime::matching::parts::PAIRINGS;

use super::At;
use crate::lower::steps::writer::Writer;

impl<'a> Writer<'a> {
    /// Writes a step, and within it those that follow.
    pub(super) fn nesting_step(&mut self, at: At<'a>, step: &PlanStep, attempt: Label) {
        let (to, term) = match *step {
            PlanStep::Pick(ref pick) => return self.pick(at, pick, attempt),
            PlanStep::Skip(skip) => return self.skip(at, skip),
            PlanStep::Swap { pair, to } => return self.swap(at, pair, to),
            PlanStep::Pair { from, op, to } => return self.pair(at, from, op, to),
            PlanStep::Subset(ref subset) => return self.subset(at, subset),
            PlanStep::Follow {
                list,
                op,
                at: position,
                part,
                reserve,
            } => {
                let start = self.index_of(list, position);
                let [list, part] = [list, part].map(|register| self.scan.term(register));
                let call = Primitive::Follow.of([op.into(), list, start, part, reserve.into()]);
                return self.when_some(call, ["end".into()], |writer, [end]| {
                    writer.scan.choices.insert(at.step, end);
                    writer.steps_from(at.next(), attempt);
                });
            }
            PlanStep::Rebuild { from, op, to } => {
                let call = Primitive::Rebuild.of([op.into(), self.scan.term(from)]);
                return self.when_some(call, ["items".into()], |writer, [items]| {
                    writer.holding(at, &[(to, items)]);
                });
            }
            PlanStep::Numeral {
                from,
                op,
                place,
                to,
            } => {
                let operands = [op.into(), op.into(), self.scan.term(from), place.into()];
                let call = Primitive::NumeralArgument.of(operands);
                return self.when_some(call, [self.name_of(at, to)], |writer, [argument]| {
                    writer.holding(at, &[(to, argument)]);
                });
            }
            PlanStep::Resolve { from, to } => (
                to,
                self.invoke(Primitive::Resolve.of([self.scan.term(from)]), "resolved"),
            ),
            PlanStep::Load { ref literal, to } => {
                let index = self.signature.literal_index(literal);
                let index = index.expect("a signature lists the literals of its rules");
                (
                    to,
                    self.invoke(Primitive::Literal.of([index.into()]), "literal"),
                )
            }
            PlanStep::Build { op, ref args, to } => {
                let copy = |&arg: &plan::Register| match self.scan.term(arg) {
                    Operand::Register(term) => Operand::Copy(term, Cells::Often),
                    word => word,
                };
                (
                    to,
                    self.construct(op, args.iter().map(copy).collect(), None),
                )
            }
            PlanStep::Make { ref part, to } => (to, self.copy_part(part)),
            _ => unreachable!("the other steps have no choice and make no term"),
        };
        self.holding(at, &[(to, term)]);
    }

    /// Ends a round of a loop over the values of `counter`.
    pub(super) fn advance(&mut self, counter: Register) {
        self.update(
            counter,
            Primitive::IndexAdd.of([counter.into(), 1usize.into()]),
        );
        self.push(Step::Guard(Guard::Search));
    }

    /// Adds steps that run if a primitive has results, and otherwise leaves a loop.
    pub(super) fn some_or_break<const N: usize>(
        &mut self,
        call: Invocation,
        names: [&'static str; N],
        label: Label,
        write: impl FnOnce(&mut Self, [Register; N]),
    ) {
        self.when_some(call, names.map(Into::into), write);
        let Some(Step::IfSome { otherwise, .. }) = self.function.body.last_mut() else {
            unreachable!("that step has just been added");
        };
        otherwise.push(Step::Break(label));
    }

    fn skip(&mut self, at: At<'a>, skip: Skip) {
        let after = |items: usize| Position {
            offset: skip.from.offset + items,
            ..skip.from
        };
        let mut first = self.index_of(skip.list, after(skip.room.min));
        let width = self.scan.widths[&skip.list];
        let beyond = self.invoke(
            Primitive::IndexAdd.of([width.into(), 1usize.into()]),
            "beyond",
        );
        let limit = Primitive::IndexSubtract.of([beyond.into(), skip.reserve.into()]);
        let mut limit = self.invoke(limit, "limit");
        if !skip.room.many {
            let too_far = self.index_of(skip.list, after(2));
            limit = self.invoke(Primitive::IndexMin.of([limit.into(), too_far]), "limit");
        }
        self.narrow_window(at, skip, &mut first, &mut limit);
        let position = self.define(Type::Index, "position", first);
        let near =
            Primitive::CursorNear.of([skip.op.into(), self.scan.term(skip.list), position.into()]);
        let cursor = self.invoke(near, "cursor");
        self.scan.choices.insert(at.step, position);
        self.scan.cursors.insert(at.step, cursor);
        self.repeat("positions", |writer, positions| {
            let is_within = Primitive::IndexLess.of([position.into(), limit.into()]);
            writer.break_unless(Test::Holds(is_within), positions);
            writer.attempt_from(at.next());
            writer.advance(position);
        });
        self.note_no_match(at);
    }

    fn swap(&mut self, at: At<'a>, pair: [plan::Register; 2], to: plan::Register) {
        let [first, second] = [0, 1].map(|place| {
            let name = self.name_of(at, to + place);
            let term = self.define(Type::Borrowed, name, self.scan.term(pair[place]));
            self.scan.terms.insert(to + place, term.into());
            term
        });
        let is_swapped = self.define(Type::Bool, "is_swapped", Operand::Bool(false));
        self.repeat("orders", |writer, orders| {
            writer.attempt_from(at.next());
            let differ = !Test::Holds(Primitive::Equal.of([first.into(), second.into()]));
            writer.break_unless(Test::All(vec![!Test::Flag(is_swapped), differ]), orders);
            let changes = [
                (first, second.into()),
                (second, first.into()),
                (is_swapped, Operand::Bool(true)),
            ];
            writer.push(Step::Assign(
                changes.map(|(to, value)| Assignment { to, value }).into(),
            ));
        });
    }

    fn pair(&mut self, at: At<'a>, from: plan::Register, op: OpId, to: plan::Register) {
        let choice = self.define(Type::Index, "choice", Operand::Number(0));
        self.repeat("pairings", |writer, pairings| {
            let is_within = Primitive::IndexLess.of([choice.into(), PAIRINGS.into()]);
            writer.break_unless(Test::Holds(is_within), pairings);
            let call = Primitive::Pairing.of([op.into(), writer.scan.term(from), choice.into()]);
            let names = [to, to + 1].map(|register| writer.name_of(at, register));
            writer.when_some(call, names, |writer, [first, second]| {
                writer.holding(at, &[(to, first), (to + 1, second)]);
            });
            writer.advance(choice);
        });
    }

    fn subset(&mut self, at: At<'a>, subset: &Subset) {
        let request = Primitive::WantedSubset.of([
            subset.times.into(),
            subset.other_times.into(),
            subset.room.min.into(),
            Operand::Bool(subset.room.many),
            subset.item_sort.unwrap_or(SortId::UNIVERSAL).into(),
            Operand::Bool(subset.guess == Guess::Half),
        ]);
        let wanted = self.invoke(request, "wanted");
        let number = self.define(Type::Index, "number", Operand::Number(0));
        let bag = self.scan.term(subset.bag);
        let within = self.scan.term(subset.within.unwrap_or(subset.bag));
        self.repeat("subsets", |writer, subsets| {
            let next = Primitive::NextSubset.of([
                subset.op.into(),
                bag,
                within,
                wanted.into(),
                number.into(),
            ]);
            writer.some_or_break(
                next,
                ["chosen", "others", "found"],
                subsets,
                |writer, [chosen, others, found]| {
                    writer.assign(number, found);
                    let chosen = writer.or_identity(subset.op, chosen);
                    writer.holding(at, &[(subset.chosen, chosen), (subset.rest, others)]);
                },
            );
            writer.advance(number);
        });
    }
}

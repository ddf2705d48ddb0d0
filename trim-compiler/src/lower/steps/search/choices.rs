//! The steps of a plan that the later ones stand within: loops, and steps that make a term.

use trim_code::lowered::{
    Assignment, Cells, Guard, Invocation, Label, Operand, Primitive, Register, Step, Test, Type,
    Word,
};
use trim_code::plan::{self, Filter, Guess, Pick, PlanStep, Position, Skip, Subset};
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
    fn advance(&mut self, counter: Register) {
        self.update(
            counter,
            Primitive::IndexAdd.of([counter.into(), 1usize.into()]),
        );
        self.push(Step::Guard(Guard::Search));
    }

    /// Adds steps that run if a primitive has results, and otherwise leaves a loop.
    fn some_or_break<const N: usize>(
        &mut self,
        call: Invocation,
        names: [&'static str; N],
        label: Label,
        write: impl FnOnce(&mut Self, [Register; N]),
    ) {
        self.when_some(call, names.map(Into::into), write);
        if let Some(Step::IfSome { otherwise, .. }) = self.function.body.last_mut() {
            otherwise.push(Step::Break(label));
        }
    }

    /// Moves `position` on to what a primitive finds, or leaves the loop.
    fn seek(&mut self, position: Register, call: Invocation, label: Label) {
        self.some_or_break(call, ["found"], label, |writer, [found]| {
            writer.assign(position, found)
        });
    }

    /// The test that the item at `position` has the copies that a pick needs, if there is doubt.
    fn is_available(&self, pick: &Pick, position: Register) -> Option<Test> {
        let taken = Operand::list(pick.taken.iter().map(|&step| self.scan.choice(step)));
        let operands = [
            pick.op.into(),
            self.scan.term(pick.bag),
            position.into(),
            pick.times.into(),
            taken,
        ];
        let is_sure = pick.taken.is_empty() && pick.times == 1;
        (!is_sure).then(|| Test::Holds(Primitive::IsAvailable.of(operands)))
    }

    fn pick(&mut self, at: At<'a>, pick: &Pick, attempt: Label) {
        let (op, bag) = (Operand::Op(pick.op), self.scan.term(pick.bag));
        if let Filter::Equal(wanted) = pick.filter {
            let call = Primitive::PositionOf.of([op, bag, self.scan.term(wanted)]);
            return self.when_some(call, ["position".into()], |writer, [position]| {
                writer.scan.choices.insert(at.step, position);
                if let Some(test) = writer.is_available(pick, position) {
                    writer.break_unless(test, attempt);
                }
                writer.steps_from(at.next(), attempt);
            });
        }
        let indexes = self.open_indexes(at);
        let start = self.first_candidate(at, pick);
        let position = self.pick_position(at, start);
        self.scan.choices.insert(at.step, position);
        let cursor = self.invoke(
            Primitive::CursorNear.of([op, bag, position.into()]),
            "cursor",
        );
        self.repeat("items", |writer, items| {
            writer.skip_hopeless(at, pick, position, items);
            let read = Primitive::CursorItem.of([cursor.into(), position.into()]);
            writer.some_or_break(read, ["item"], items, |writer, [item]| {
                writer.scan.terms.insert(pick.to, item.into());
                if let Some(test) = writer.is_candidate(pick, item) {
                    writer.break_unless(test, items);
                }
                writer.labelled("attempt", |writer, attempt| {
                    if let Some(test) = writer.is_available(pick, position) {
                        writer.break_unless(test, attempt);
                    }
                    writer.steps_from(at.next(), attempt);
                });
            });
            writer.advance(position);
        });
        for index in indexes {
            self.scan.owned.pop();
            self.release(index, Cells::Seldom);
        }
    }

    /// Starts the indexes of the later picks that last as long as the one at `at`.
    fn open_indexes(&mut self, at: At<'a>) -> Vec<Register> {
        let mut indexes = Vec::new();
        for (later, step) in at.search.plan.steps.iter().enumerate() {
            if let PlanStep::Pick(Pick {
                filter: Filter::Joined(join),
                ..
            }) = step
                && join.scope == at.step
            {
                let index = self.define(Type::Owned, "index", Word::NONE.into());
                self.scan.indexes.insert(later, index);
                self.scan.owned.push(index);
                indexes.push(index);
            }
        }
        indexes
    }

    fn keys(&self, keys: &[plan::Register]) -> Operand {
        Operand::List(keys.iter().map(|&key| self.scan.term(key)).collect())
    }

    fn first_candidate(&mut self, at: At<'a>, pick: &Pick) -> Operand {
        let (op, bag) = (Operand::Op(pick.op), self.scan.term(pick.bag));
        let call = match pick.filter {
            Filter::Top(top) | Filter::SharedKey(top) => {
                Primitive::FirstWithTop.of([op, bag, top.into()])
            }
            Filter::Keys(top, ref keys) => {
                Primitive::FirstWithKeys.of([op, bag, top.into(), self.keys(keys)])
            }
            Filter::Joined(join) => {
                let index = self.scan.indexes[&at.step];
                self.update(
                    index,
                    Primitive::Consult.of([index.into(), op, bag, join.place.code().into()]),
                );
                return Operand::Number(0);
            }
            Filter::Any | Filter::Equal(_) => return Operand::Number(0),
        };
        self.invoke(call, "first").into()
    }

    /// Moves `position` past the items that the marks or an index rule out.
    fn skip_hopeless(&mut self, at: At<'a>, pick: &Pick, position: Register, items: Label) {
        let from_here = [pick.op.into(), self.scan.term(pick.bag), position.into()];
        let call = match pick.filter {
            Filter::Joined(join) => {
                let index = self.scan.indexes[&at.step].into();
                let key = self.scan.term(join.key);
                Primitive::NextJoined.of([index, join.place.code().into(), key, position.into()])
            }
            Filter::SharedKey(_) => Primitive::NextSharingKey.of(from_here),
            _ if pick.times > 1 => Primitive::NextRepeated.of(from_here),
            _ => return,
        };
        self.seek(position, call, items);
    }

    /// The test that fails once the items that the filter admits have been passed.
    fn is_candidate(&self, pick: &Pick, item: Register) -> Option<Test> {
        match pick.filter {
            Filter::Top(top) | Filter::SharedKey(top) => Some(self.has_operator(item.into(), top)),
            Filter::Keys(top, ref keys) => Some(Test::Holds(Primitive::HasKeys.of([
                item.into(),
                top.into(),
                self.keys(keys),
            ]))),
            Filter::Any | Filter::Equal(_) | Filter::Joined(_) => None,
        }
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

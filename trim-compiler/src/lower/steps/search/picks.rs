//! Picking an item of a bag: a look-up, or a loop over the candidates.

use trim_code::lowered::{
    Cells, Invocation, Label, Operand, Primitive, Register, Step, Test, Type, Word,
};
use trim_code::plan::{self, Filter, Pick, PlanStep};
use trim_core::signature::OpId;

use super::At;
use super::resuming::Tracking;
use crate::lower::steps::writer::Writer;

/// The operator on top of any item that a pick chooses, if its filter names one.
fn top_of(pick: &Pick) -> Option<OpId> {
    match pick.filter {
        Filter::Top(top)
        | Filter::SharedKey(top)
        | Filter::Keys(top, _)
        | Filter::FixedKeys(top, _) => Some(top),
        Filter::Any | Filter::FixedItem(_) | Filter::Equal(_) | Filter::Joined(_) => None,
    }
}

impl<'a> Writer<'a> {
    /// Moves `position` on to what a primitive finds, or leaves the loop.
    fn seek(&mut self, position: Register, call: Invocation, label: Label) {
        self.some_or_break(call, ["found"], label, |writer, [found]| {
            writer.assign(position, found);
        });
    }

    /// The test that the item at `position` has the copies that a pick needs, if there is doubt.
    fn is_available(&self, at: At<'a>, pick: &Pick, position: Register) -> Option<Test> {
        let mut rivals = pick.taken.clone();
        rivals.retain(|&step| match &at.search.plan.steps[step] {
            PlanStep::Pick(other) => top_of(pick).zip(top_of(other)).is_none_or(|(a, b)| a == b),
            _ => unreachable!("only a pick takes an item"),
        });
        let taken = Operand::list(rivals.iter().map(|&step| self.scan.choice(step)));
        let operands = [
            pick.op.into(),
            self.scan.term(pick.bag),
            position.into(),
            pick.times.into(),
            taken,
        ];
        let is_sure = rivals.is_empty() && pick.times == 1;
        (!is_sure).then(|| Test::Holds(Primitive::IsAvailable.of(operands)))
    }

    pub(super) fn pick(&mut self, at: At<'a>, pick: &Pick, attempt: Label) {
        let (op, bag) = (Operand::Op(pick.op), self.scan.term(pick.bag));
        if let Filter::Equal(wanted) = pick.filter {
            let call = Primitive::PositionOf.of([op, bag, self.scan.term(wanted)]);
            return self.when_some(call, ["position".into()], |writer, [position]| {
                writer.scan.choices.insert(at.step, position);
                if let Some(test) = writer.is_available(at, pick, position) {
                    writer.break_unless(test, attempt);
                }
                writer.steps_from(at.next(), attempt);
            });
        }
        let indexes = self.open_indexes(at);
        let tracking = self.tracking(at, pick);
        let position = if let Tracking::Partner { only_fresh, .. } = tracking {
            let position = self.define(Type::Index, "position", Operand::Number(0));
            self.when(!Test::Flag(only_fresh), |writer| {
                let start = writer.first_candidate(at, pick);
                writer.assign(position, start);
            });
            position
        } else {
            let start = self.first_candidate(at, pick);
            self.pick_position(at, start)
        };
        self.scan.choices.insert(at.step, position);
        let cursor = self.invoke(
            Primitive::CursorNear.of([op, bag, position.into()]),
            "cursor",
        );
        self.repeat("items", |writer, items| {
            writer.skip_tried(at, pick, tracking, position, items);
            let read = Primitive::CursorItem.of([cursor.into(), position.into()]);
            writer.some_or_break(read, ["item"], items, |writer, [item]| {
                writer.try_item(at, pick, tracking, item, items);
            });
            writer.advance(position);
        });
        self.note_no_match(at);
        for index in indexes {
            self.scan.owned.pop();
            self.release(index, Cells::Seldom);
        }
    }

    /// One round of the loop `items`.
    fn try_item(
        &mut self,
        at: At<'a>,
        pick: &Pick,
        tracking: Tracking,
        item: Register,
        items: Label,
    ) {
        self.scan.terms.insert(pick.to, item.into());
        self.labelled("attempt", |writer, attempt| {
            if let Some(is_candidate) = writer.is_candidate(pick, item) {
                writer.when(!is_candidate, |writer| {
                    // Fresh items are read from the start of the bag, so a candidate may yet come.
                    if let Tracking::Partner { only_fresh, .. } = tracking {
                        writer.when(Test::Flag(only_fresh), |writer| {
                            writer.push(Step::Break(attempt));
                        });
                    }
                    writer.push(Step::Break(items));
                });
            }
            if let Some(test) = writer.is_available(at, pick, writer.scan.choice(at.step)) {
                writer.break_unless(test, attempt);
            }
            writer.steps_from(at.next(), attempt);
        });
    }

    /// Moves `position` past the items that need not be tried.
    fn skip_tried(
        &mut self,
        at: At<'a>,
        pick: &Pick,
        tracking: Tracking,
        position: Register,
        items: Label,
    ) {
        match tracking {
            Tracking::None => self.skip_hopeless(at, pick, position, items),
            Tracking::First {
                progress,
                has_fresh_partner,
            } => {
                let skip = |writer: &mut Self| {
                    writer.update(
                        position,
                        Primitive::NextUntried.of([progress.into(), position.into()]),
                    );
                };
                match has_fresh_partner {
                    Some(flag) => self.when(!Test::Flag(flag), skip),
                    None => skip(self),
                }
                self.skip_hopeless(at, pick, position, items);
            }
            Tracking::Partner {
                progress,
                only_fresh,
            } => {
                let next_fresh = Primitive::NextFresh.of([progress.into(), position.into()]);
                let then = self.nested(|writer| writer.seek(position, next_fresh, items));
                let otherwise =
                    self.nested(|writer| writer.skip_hopeless(at, pick, position, items));
                self.push(Step::If {
                    test: Test::Flag(only_fresh),
                    then,
                    otherwise,
                });
            }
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
            Filter::FixedKeys(top, ref keys) => {
                Primitive::FirstWithFixedKeys.of([op, bag, top.into(), self.keys(keys)])
            }
            Filter::FixedItem(wanted) => Primitive::FirstLike.of([op, bag, self.scan.term(wanted)]),
            Filter::Joined(ref join) => {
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
            Filter::Joined(ref join) => {
                let index = self.scan.indexes[&at.step].into();
                let key = self.keys(&join.keys);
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
            Filter::FixedKeys(top, ref keys) => Some(Test::Holds(Primitive::HasFixedKeys.of([
                item.into(),
                top.into(),
                self.keys(keys),
            ]))),
            Filter::FixedItem(wanted) => Some(Test::Holds(
                Primitive::IsLike.of([item.into(), self.scan.term(wanted)]),
            )),
            Filter::Any | Filter::Equal(_) | Filter::Joined(_) => None,
        }
    }
}

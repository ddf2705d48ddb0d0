//! Planning the arguments of an associative operator: from both ends inwards.

use std::ops::Range;

use trim_core::signature::{Expr, OpId};

use super::{Context, Cost, Goal, Planner};
use crate::plan::reuse::{MatchedSequence, Stretch};
use crate::plan::{Anchor, Cut, Part, PlanStep, Position, Register, Room, Skip};

pub(super) struct SequenceGoal<'a> {
    list: Register,
    op: OpId,
    patterns: &'a [Expr],
    context: Context,
    /// The patterns that are still to be matched, with the items between `from` and `until`.
    open: Range<usize>,
    from: Position,
    until: Position,
    /// For each pattern that has been matched, its items.
    stretches: Vec<Option<Stretch>>,
}

pub(super) enum Move {
    Finish,
    FirstItem,
    LastItem,
    /// The first pattern is a variable that has a value.
    Follow(Register),
    /// The only pattern takes all that is left.
    Remainder,
    Skip,
}

impl<'a> SequenceGoal<'a> {
    pub(super) fn new(list: Register, op: OpId, patterns: &'a [Expr], context: Context) -> Self {
        Self {
            list,
            op,
            patterns,
            context,
            open: 0..patterns.len(),
            from: Position::START,
            until: Position::END,
            stretches: vec![None; patterns.len()],
        }
    }

    /// Gives the items up to `end` to the first open pattern, and returns that.
    fn take_first(&mut self, end: Position) -> &'a Expr {
        let index = self.open.next().expect("a pattern is open");
        self.stretches[index] = Some(Stretch {
            from: std::mem::replace(&mut self.from, end),
            until: end,
        });
        &self.patterns[index]
    }

    fn take_last(&mut self) -> &'a Expr {
        let index = self.open.next_back().expect("a pattern is open");
        let until = self.until;
        self.until = until.inwards();
        self.stretches[index] = Some(Stretch {
            from: self.until,
            until,
        });
        &self.patterns[index]
    }
}

impl<'a> Planner<'a> {
    pub(super) fn next_sequence_move(&self, goal: &SequenceGoal<'a>) -> (Cost, Move) {
        let is_item = |pattern: &Expr| self.room(goal.op, pattern) == Room::ONE;
        match &goal.patterns[goal.open.clone()] {
            [] => (Cost::Certain, Move::Finish),
            [first, ..] if is_item(first) => (Cost::Certain, Move::FirstItem),
            [.., last] if is_item(last) => (Cost::Certain, Move::LastItem),
            [first, ..] if let Some(part) = self.register_of(first) => {
                (Cost::Lookup, Move::Follow(part))
            }
            [_] => (Cost::Certain, Move::Remainder),
            _ => (Cost::Scan, Move::Skip),
        }
    }

    /// Makes the next move of `goal`, which keeps its `rank` among the goals.
    pub(super) fn advance_sequence(&mut self, mut goal: SequenceGoal<'a>, rank: usize) {
        match self.next_sequence_move(&goal).1 {
            Move::Finish => return self.finish_sequence(goal),
            Move::FirstItem => {
                let at = goal.from;
                let pattern = goal.take_first(at.inwards());
                self.item(&goal, at, pattern);
            }
            Move::LastItem => {
                let pattern = goal.take_last();
                self.item(&goal, goal.until, pattern);
            }
            Move::Follow(part) => {
                let step = self.push(PlanStep::Follow {
                    list: goal.list,
                    op: goal.op,
                    at: goal.from,
                    part,
                    reserve: self.reserve(&goal),
                });
                goal.take_first(Position::at(Anchor::Chosen(step)));
            }
            Move::Remainder => {
                if !self.room(goal.op, &goal.patterns[goal.open.start]).many {
                    self.limit_remainder(&goal, 1);
                }
                let end = goal.until;
                self.run(&mut goal, end);
            }
            Move::Skip => self.skip(&mut goal),
        }
        self.goals.insert(rank, Goal::Sequence(goal));
    }

    fn item(&mut self, goal: &SequenceGoal<'a>, at: Position, pattern: &'a Expr) {
        let to = self.fresh(1);
        self.push(PlanStep::Item {
            list: goal.list,
            op: goal.op,
            at,
            to,
        });
        self.pattern(to, pattern, goal.context);
    }

    /// The fewest items that lie after those of the first open pattern.
    fn reserve(&self, goal: &SequenceGoal<'a>) -> usize {
        let later = goal.patterns[goal.open.start + 1..].iter();
        later
            .map(|pattern| self.room(goal.op, pattern).min)
            .sum::<usize>()
    }

    fn skip(&mut self, goal: &mut SequenceGoal<'a>) {
        let slider = self.push(PlanStep::Skip(Skip {
            list: goal.list,
            op: goal.op,
            from: goal.from,
            room: self.room(goal.op, &goal.patterns[goal.open.start]),
            reserve: self.reserve(goal),
        }));
        self.run(goal, Position::at(Anchor::Chosen(slider)));
    }

    /// Matches the first open pattern with the items up to `until`.
    fn run(&mut self, goal: &mut SequenceGoal<'a>, until: Position) {
        let from = goal.from;
        let pattern = goal.take_first(until);
        let part = Part {
            whole: goal.list,
            op: goal.op,
            cut: Cut::Run { from, until },
            fills: !self.is_extension(pattern),
        };
        self.bind_part(part, pattern, goal.context);
    }

    /// Checks that at most `most` items are open. While all were counted from the ends, the size of
    /// the whole sequence has shown that.
    fn limit_remainder(&mut self, goal: &SequenceGoal<'a>, most: usize) {
        if let Anchor::Chosen(_) = goal.from.anchor {
            self.push(PlanStep::Remainder {
                list: goal.list,
                op: goal.op,
                at: goal.from,
                most: most + goal.until.offset,
            });
        }
    }

    fn finish_sequence(&mut self, goal: SequenceGoal<'a>) {
        self.limit_remainder(&goal, 0);
        if !goal.context.is_lazy {
            self.matched.sequences.push(MatchedSequence {
                list: goal.list,
                op: goal.op,
                patterns: goal.patterns,
                stretches: goal.stretches.into_iter().flatten().collect(),
                is_settled: goal.context.part().is_settled(),
            });
        }
    }
}

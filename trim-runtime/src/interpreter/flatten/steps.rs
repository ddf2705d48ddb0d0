//! Blocks, and the steps that neither branch nor call.

use trim_code::lowered::{Assignment, Cell, Guard, Operand, Register, Step, Test, Type};

use super::assembler::{Flattener, Mark, Targets, inline};
use crate::heap::cell_tag;
use crate::interpreter::bytecode::{Action, INLINE, Slot, Source};

/// What a constructor that a loop has built counts as towards the stack limit. The loop stands for
/// a recursion, which should fail as soon as one with frames of this size would.
const BYTES_PER_LINK: u8 = 48;

impl Flattener<'_> {
    /// Flattens a block. Returns whether its last instruction may go on to the next.
    pub(super) fn block(&mut self, steps: &[Step]) -> bool {
        let free = self.free;
        let mut rest = steps;
        while !rest.is_empty() {
            rest = &rest[self.leading_steps(rest)..];
        }
        self.free = free;
        !matches!(
            steps.last(),
            Some(Step::Return(_) | Step::TailCall { .. } | Step::Break(_) | Step::Continue(_))
        )
    }

    /// Flattens the first step, or the first few as one. Returns how many.
    fn leading_steps(&mut self, steps: &[Step]) -> usize {
        match steps {
            [
                Step::Guard(guard @ (Guard::Loop | Guard::Pending(_))),
                Step::Continue(label),
            ] => {
                self.guard(*guard, self.labels[label.0].start);
            }
            [
                Step::Decide { to, test },
                Step::If {
                    test: Test::Flag(flag),
                    then,
                    otherwise,
                },
                ..,
            ] if to == flag && self.usage.reads(*flag) == 1 => {
                self.conditional(test, then, otherwise);
            }
            [
                Step::Decide {
                    to,
                    test: Test::Is(Operand::Register(term), word),
                },
                Step::Release(released, _),
                Step::If {
                    test: Test::Flag(flag),
                    then,
                    otherwise,
                },
                ..,
            ] if to == flag && term == released && self.usage.reads(*flag) == 1 => {
                self.consuming_conditional(*term, *word, then, otherwise);
                return 3;
            }
            [
                Step::Call { to, callee, args },
                Step::Settle,
                Step::Return(Operand::Register(result)),
            ] if to == result => {
                self.tail_call(*callee, args);
                return 3;
            }
            _ if let Some((call, to)) = self.usage.update(self.function, steps) => {
                self.known_word = None;
                self.invoke(call, &[to]);
            }
            _ => {
                self.step(&steps[0]);
                return 1;
            }
        }
        2
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::If {
                test,
                then,
                otherwise,
            } => self.conditional(test, then, otherwise),
            Step::IfSome {
                call,
                results,
                then,
                otherwise,
            } => {
                self.optional(call, results, then, otherwise);
            }
            Step::Switch {
                term,
                arms,
                otherwise,
            } => self.switch(term, arms, otherwise),
            Step::Block { label, body } | Step::Loop { label, body } => {
                let (start, end) = (self.out.mark(), self.out.mark());
                self.labels[label.0] = Targets { start, end };
                self.known_word = None;
                self.out.place(start);
                if self.block(body) && matches!(step, Step::Loop { .. }) {
                    self.out.emit(Action::Jump(start));
                }
                self.out.place(end);
            }
            Step::Break(label) => self.out.emit(Action::Jump(self.labels[label.0].end)),
            Step::Continue(label) => self.out.emit(Action::Jump(self.labels[label.0].start)),
            Step::Decide { to, test } => self.decide(*to, test),
            Step::Invoke { call, results } => {
                self.define_all(results);
                self.invoke(call, results);
            }
            Step::Call { to, callee, args } => self.call(*to, *callee, args),
            Step::TailCall { callee, args } => self.tail_call(*callee, args),
            Step::Lookup(table) => self.return_if_listed(table),
            Step::Return(value) => {
                let value = self.source(value);
                self.out.emit(Action::Return(value));
            }
            Step::Tally(rewrites) => self.out.count(*rewrites),
            // Every call settles the tally and looks at the limits.
            Step::Note(_) | Step::Rarely | Step::Settle | Step::Guard(Guard::Call) => {}
            Step::Guard(Guard::Search) => {
                let next = self.out.mark();
                self.out.emit(Action::GuardSearch { next });
                self.out.place(next);
            }
            Step::Guard(guard) => {
                let next = self.out.mark();
                self.guard(*guard, next);
                self.out.place(next);
            }
            _ => self.register_step(step),
        }
    }

    /// A step that defines, changes or consumes registers.
    fn register_step(&mut self, step: &Step) {
        let action = match step {
            Step::Declare(register) => {
                self.define(*register);
                return;
            }
            // Another name for a term that stays where it is needs no slot.
            &Step::Let {
                to,
                value: Operand::Register(from),
            } if self.function.type_of(to) == Type::Borrowed
                && !self.usage.is_changed(to)
                && !self.usage.is_changed(from) =>
            {
                self.slots[to.index()] = Some(self.slot(from));
                return;
            }
            Step::Let { to, value } => {
                self.define(*to);
                return self.assign(&[Assignment {
                    to: *to,
                    value: value.clone(),
                }]);
            }
            Step::Assign(assignments) => return self.assign(assignments),
            Step::Release(term, _) if self.known_word == Some(*term) => return,
            Step::Release(term, _) => Action::Release(self.slot(*term)),
            Step::Read { term, fields } => Action::Read {
                term: self.slot(*term),
                to: self.define_all(fields),
                count: u8::try_from(fields.len()).expect("a cell has at most 255 fields"),
            },
            Step::Open {
                term,
                fields,
                spare,
                ..
            } => Action::Open {
                term: self.slot(*term),
                to: self.define_all(fields),
                count: fields.len() as u8,
                spare: spare.map(|spare| self.define(spare)),
            },
            Step::Build { to, cell } => {
                let to = self.define(*to);
                return self.build(to, cell);
            }
            Step::Begin(partial) => Action::Begin(self.define(*partial)),
            Step::Link {
                partial,
                cell,
                hole,
            } => {
                let built = self.reserve(1);
                self.build(built, cell);
                Action::Link {
                    partial: self.slot(*partial),
                    cell: built,
                    hole: *hole as u8,
                }
            }
            Step::Plug { to, partial, value } => Action::Plug {
                value: self.source(value),
                partial: self.slot(*partial),
                to: self.define(*to),
            },
            _ => unreachable!("every other step has its instructions"),
        };
        self.out.emit(action);
    }

    fn guard(&mut self, guard: Guard, next: Mark) {
        let (pending, bytes) = match guard {
            Guard::Pending(partial) if self.function.type_of(partial) == Type::Partial => {
                (Source::slot(self.slot(partial) + 2), BYTES_PER_LINK)
            }
            Guard::Pending(levels) => (Source::slot(self.slot(levels)), 0),
            _ => (Source::ZERO, 0),
        };
        let op = self.function.op.0;
        self.out.emit(Action::Guard {
            op,
            pending,
            bytes,
            next,
        });
    }

    fn build(&mut self, to: Slot, cell: &Cell) {
        let sources = self.sources(&cell.fields);
        let tag = cell_tag(cell.op.0);
        let count = sources.len() as u8;
        if sources.len() <= INLINE {
            let spare = cell.spare.map(|spare| self.slot(spare));
            let fields = inline(&sources);
            self.out.emit(Action::Build {
                to,
                tag,
                count,
                spare,
                fields,
            });
        } else {
            let fields = self.reserve(sources.len());
            self.spread(fields, &sources);
            self.out.emit(Action::BuildWide {
                to,
                tag,
                count,
                fields,
            });
            self.free = fields;
        }
    }

    fn words(&self, register: Register) -> i32 {
        match self.function.type_of(register) {
            Type::Record(record) => record.words.into(),
            _ => 1,
        }
    }

    fn assign(&mut self, assignments: &[Assignment]) {
        self.known_word = None;
        if let [
            Assignment {
                to,
                value: Operand::Copy(from, _),
            },
        ] = *assignments
        {
            let (to, from) = (self.slot(to), self.slot(from));
            return self.out.emit(Action::Copy { to, from });
        }
        let mut targets = Vec::new();
        let mut sources = Vec::new();
        for Assignment { to, value } in assignments {
            let source = self.source(value);
            for word in 0..self.words(*to) {
                targets.push(self.slot(*to) + word as Slot);
                sources.push(Source(source.0 + word));
            }
        }
        let free = self.free;
        if (2..=INLINE).contains(&sources.len()) {
            let unused = self.reserve(1);
            let to = std::array::from_fn(|index| targets.get(index).copied().unwrap_or(unused));
            self.out.emit(Action::MoveAll {
                to,
                from: inline(&sources),
            });
        } else {
            if sources.len() > 1 {
                sources = self.set_aside(&sources);
            }
            for (to, from) in targets.into_iter().zip(sources) {
                self.out.emit(Action::Move { to, from });
            }
        }
        self.free = free;
    }
}

//! Running a [`Plan`]. A search stops at each match and can be resumed, so conditions need no recursion.

use smallvec::SmallVec;

use super::Clean;
use super::join::Index;
use super::parts::middle;
use super::subsets::{Request, Subsets};
use crate::heap::{Ref, Val};
use crate::machine::{Machine, item, items, len};
use crate::store::Store;
use trim_code::plan::Join;
use trim_code::plan::{Mark, Output, Plan, Register, Source, Step};
use trim_core::signature::OpId;

/// The memory of a search, which the machine lends out again and again.
#[derive(Default)]
pub(crate) struct SearchState<'h> {
    registers: Vec<Val<'h>>,
    /// For each step, its current choice: usually a position in a collection.
    choices: Vec<usize>,
    subsets: Vec<Subsets>,
    indexes: Vec<Index>,
    /// The step to run next, and whether it must make another choice.
    next: (usize, bool),
    clean: Clean,
}

/// The matches of one rule with one redex.
#[must_use]
pub struct Search<'h> {
    plan: &'h Plan,
    state: Box<SearchState<'h>>,
}

pub(crate) enum Outcome<'h> {
    Match,
    NoMore,
    /// The search can go on once this thunk has been evaluated.
    Demand(Val<'h>),
}

impl<'h> Machine<'h> {
    /// Starts the search of rule `index` of `op`. For an associative `op` the one argument is the whole redex.
    #[inline]
    pub fn search(&mut self, op: u16, index: usize, args: &[Ref<'_, 'h>]) -> Search<'h> {
        let book = self
            .setting
            .module
            .book()
            .expect("native code was made from these rules");
        let plan = book.plan(book.base(OpId(op)).start + index);
        Search::start(self, plan, args.iter().copied())
    }
}

impl<'h> Search<'h> {
    pub(crate) fn start<'a>(
        machine: &mut Machine<'h>,
        plan: &'h Plan,
        args: impl Iterator<Item = Ref<'a, 'h>>,
    ) -> Self
    where
        'h: 'a,
    {
        let mut state = machine.idle_searches.pop().unwrap_or_default();
        if state.registers.len() < plan.registers || state.choices.len() < plan.steps.len() {
            state
                .registers
                .resize_with(plan.registers.max(state.registers.len()), || Val::NONE);
            state
                .choices
                .resize(plan.steps.len().max(state.choices.len()), 0);
            state
                .subsets
                .resize_with(state.choices.len(), Subsets::default);
            state
                .indexes
                .resize_with(state.choices.len(), Index::default);
        }
        state
            .registers
            .iter_mut()
            .zip(args)
            .for_each(|(register, arg)| *register = arg.dup());
        (state.next, state.clean) = ((0, false), Clean::default());
        Self { plan, state }
    }

    /// Says where in the redex a sliding window has no match.
    #[inline]
    pub fn skip(&mut self, clean: Clean) {
        self.state.clean = clean;
    }

    /// Where the current match of a sliding window starts.
    #[inline]
    pub fn offset(&self) -> usize {
        self.state
            .position(self.plan.window.map(|(slider, _)| slider))
    }

    /// Finds the next match, evaluating natively what it demands.
    #[inline]
    pub fn next(&mut self, machine: &mut Machine<'h>) -> bool {
        loop {
            match self.advance(machine) {
                Outcome::Match => return true,
                Outcome::NoMore => return false,
                Outcome::Demand(thunk) => {
                    let value = machine.force(thunk);
                    machine.release(value);
                }
            }
        }
    }

    pub(crate) fn advance(&mut self, machine: &mut Machine<'h>) -> Outcome<'h> {
        let (plan, state) = (self.plan, &mut *self.state);
        let (mut index, mut retry) = state.next;
        loop {
            if retry {
                if index == 0 || machine.gives_up() {
                    state.next = (0, true);
                    return Outcome::NoMore;
                }
                index -= 1;
            }
            let Some(step) = plan.steps.get(index) else {
                state.next = (index, true);
                return Outcome::Match;
            };
            if let (&Step::Demand(register), false) = (step, retry)
                && state.registers[register].r().is_pending()
            {
                state.next = (index + 1, false);
                return Outcome::Demand(state.registers[register].r().dup());
            }
            retry = !state.perform(machine, plan, step, index, retry);
            index += usize::from(!retry);
        }
    }

    /// Whether the condition uses `variable`.
    pub(crate) fn is_tested(&self, variable: usize) -> bool {
        self.plan.outputs[variable].tested
    }

    /// The value of a variable in the current match.
    #[inline]
    pub fn get(&self, machine: &mut Machine<'h>, variable: usize) -> Val<'h> {
        let output = &self.plan.outputs[variable];
        let whole = self.state.registers[output.source.register()].r().dup();
        self.state.output(machine, output, whole)
    }

    /// Ends the search and returns the values of some variables. If nothing else holds the redex any more, its
    /// collections are changed in place.
    #[inline]
    pub fn finish<const N: usize>(
        self,
        machine: &mut Machine<'h>,
        variables: [usize; N],
    ) -> [Val<'h>; N] {
        let mut values = [const { Val::NONE }; N];
        self.finish_into(machine, &variables, &mut values);
        values
    }

    pub(crate) fn finish_into(
        mut self,
        machine: &mut Machine<'h>,
        variables: &[usize],
        values: &mut [Val<'h>],
    ) {
        let outputs = variables
            .iter()
            .map(|&variable| &self.plan.outputs[variable]);
        for (value, output) in values.iter_mut().zip(outputs.clone()) {
            *value = self.state.registers[output.source.register()].r().dup();
        }
        self.state.registers[..self.plan.registers]
            .iter_mut()
            .for_each(|register| machine.release(register.take()));
        for (value, output) in values.iter_mut().zip(outputs) {
            *value = self.state.output(machine, output, value.take());
        }
        machine.idle_searches.push(self.state);
    }

    /// Ends the search.
    #[inline]
    pub fn end(self, machine: &mut Machine<'h>) {
        self.finish_into(machine, &[], &mut []);
    }
}

impl<'h> SearchState<'h> {
    #[inline(always)]
    fn get(&self, register: Register) -> Ref<'_, 'h> {
        self.registers[register].r()
    }

    #[inline(always)]
    fn set(&mut self, machine: &mut Machine<'h>, register: Register, value: Val<'h>) -> bool {
        machine.release(std::mem::replace(&mut self.registers[register], value));
        true
    }

    #[inline(always)]
    fn position(&self, mark: Mark) -> usize {
        mark.map_or(0, |step| self.choices[step])
    }

    #[inline]
    fn picked(&self, steps: &[usize]) -> SmallVec<[usize; 4]> {
        steps.iter().map(|&step| self.choices[step]).collect()
    }

    #[inline]
    fn output(&self, machine: &mut Machine<'h>, output: &Output, whole: Val<'h>) -> Val<'h> {
        let value = if let Source::Register(_) = output.source {
            whole
        } else {
            self.part(machine, &output.source, whole)
        };
        match output.unevaluated {
            Some(op) => machine.unevaluated_part(op, value),
            None => value,
        }
    }

    fn part(&self, machine: &mut Machine<'h>, source: &Source, whole: Val<'h>) -> Val<'h> {
        let (op, fill, part) = match *source {
            Source::Register(_) => return whole,
            Source::Rest {
                op,
                ref taken,
                fill,
                ..
            } => (
                op,
                fill,
                machine.without(op, whole, &mut self.picked(taken)),
            ),
            Source::Run {
                op, from, to, fill, ..
            } => (
                op,
                fill,
                machine.slice(op, whole, self.position(from)..self.position(to)),
            ),
        };
        if fill {
            machine.or_identity(op, part)
        } else {
            part
        }
    }

    /// Makes the first choice of a step, or with `retry` its next. Returns whether there is one.
    #[inline(always)]
    fn perform(
        &mut self,
        machine: &mut Machine<'h>,
        plan: &Plan,
        step: &Step,
        index: usize,
        retry: bool,
    ) -> bool {
        match *step {
            Step::Pick {
                bag,
                op,
                ref taken,
                filter,
                join,
                to,
            } => {
                if taken.is_empty() && !retry {
                    plan.joins_after(index)
                        .for_each(|later| self.indexes[later].clear());
                }
                let (previous, taken) = (retry.then(|| self.choices[index]), self.picked(taken));
                let get = |register: Register| self.registers[register].r();
                let choice = match join {
                    None => machine.pick(op, get(bag), &taken, filter.map(get), previous),
                    Some(Join { place, key }) => {
                        let (join, index) = (
                            Join {
                                place,
                                key: get(key),
                            },
                            &mut self.indexes[index],
                        );
                        machine.pick_joined(
                            (op, get(bag)),
                            &taken,
                            filter.map(get),
                            previous,
                            join,
                            index,
                        )
                    }
                };
                let Some(choice) = choice else { return false };
                self.choices[index] = choice;
                self.set(machine, to, item(op, self.get(bag), choice).dup())
            }
            Step::Skip {
                list,
                op,
                at,
                room,
                reserve,
                exact,
            } => {
                let (start, Some(limit)) = (
                    self.position(at),
                    len(op, self.get(list)).checked_sub(reserve),
                ) else {
                    return false;
                };
                let ends = match plan.window {
                    Some((slider, width)) if slider == index => {
                        self.clean.starts(limit + reserve, width)
                    }
                    _ if exact => limit.max(start)..limit + 1,
                    _ => start + room.min..limit + 1,
                };
                self.choices[index] = if retry {
                    self.choices[index] + 1
                } else {
                    ends.start
                };
                ends.contains(&self.choices[index]) && room.admits(self.choices[index] - start)
            }
            Step::Subset {
                bag,
                op,
                times,
                room,
                guess,
                to,
            } => {
                if !retry {
                    self.subsets[index].restart();
                }
                let request = Request {
                    op,
                    times,
                    room,
                    guess,
                };
                let Some([chosen, rest]) =
                    self.subsets[index].next(machine, self.registers[bag].r(), &request)
                else {
                    return false;
                };
                let chosen = machine.or_identity(op, chosen);
                self.set(machine, to, chosen) && self.set(machine, to + 1, rest)
            }
            Step::Swap { to } => {
                self.choices[index] = if retry { self.choices[index] + 1 } else { 0 };
                let first = self.choices[index];
                (first == 0 || first == 1 && !machine.equal(self.get(0), self.get(1)))
                    && self.set(machine, to, self.get(first).dup())
                    && self.set(machine, to + 1, self.get(1 - first).dup())
            }
            Step::Pair { from, op, to } => self.pair(machine, index, retry, from, op, to),
            _ if retry => false,
            Step::Open { from, op, to } => {
                let term = machine.peek(self.get(from));
                if machine.top(term) != Some(op) {
                    return false;
                }
                for place in 0..machine.signature.layout(op).arity {
                    let argument = Store::argument(machine.peek(self.get(from)), place).dup();
                    self.set(machine, to + place, argument);
                }
                true
            }
            Step::Sort(register, sort) => machine.has_sort(self.get(register), sort.0),
            Step::Same(a, b) => machine.equal(self.get(a), self.get(b)),
            Step::Leaves {
                bag,
                op,
                taken,
                room,
            } => {
                let left = len(op, self.get(bag)) - taken;
                room.map_or(left == 0, |room| room.admits(left))
            }
            Step::Item { list, op, at, to } => {
                let position = self.position(at);
                self.choices[index] = position + 1;
                position < len(op, self.get(list))
                    && self.set(machine, to, item(op, self.get(list), position).dup())
            }
            Step::End { list, op, at } => self.position(at) == len(op, self.get(list)),
            Step::Demand(_) => true,
            _ => self.perform_rare(machine, step, index),
        }
    }

    #[inline(never)]
    fn perform_rare(&mut self, machine: &mut Machine<'h>, step: &Step, index: usize) -> bool {
        match *step {
            Step::Load { ref literal, to } => {
                let value = machine.literal(literal);
                self.set(machine, to, value)
            }
            Step::Enter {
                from,
                op,
                to,
                rebuild,
            } => {
                let mut collection = machine.as_collection(op, self.get(from).dup());
                if rebuild && collection.r().is_cell_of(op) {
                    let rebuilt = machine.rebuild_collection(op, collection.r());
                    machine.release(std::mem::replace(&mut collection, rebuilt));
                }
                let fits =
                    collection.r().is_cell_of(op) || machine.could_collapse(op, self.get(from));
                self.set(machine, to, collection) && fits
            }
            Step::Halve {
                bag,
                op,
                least,
                reserve,
            } => middle(len(op, self.get(bag)), least, reserve)
                .map(|at| self.choices[index] = at)
                .is_some(),
            Step::Make { ref source, to } => {
                let part = self.part(machine, source, self.get(source.register()).dup());
                self.set(machine, to, part)
            }
            Step::Minus { bag, op, part, to } => {
                let (part, mut rest) = (
                    machine.as_collection(op, self.get(part).dup()),
                    self.get(bag).dup(),
                );
                let found = items(op, part.r()).all(|wanted| {
                    let position = machine.position(op, rest.r(), wanted);
                    position
                        .map(|at| rest = machine.remove(op, rest.take(), at..at + 1))
                        .is_some()
                });
                let found = found && (!part.r().is_none() || machine.signature.op(op).collapses());
                machine.release(part);
                self.set(machine, to, rest) && found
            }
            Step::Follow { list, op, at, part } => {
                let (part, start) = (
                    machine.as_collection(op, self.get(part).dup()),
                    self.position(at),
                );
                self.choices[index] = start + len(op, part.r());
                let list = self.get(list);
                let follows = self.choices[index] <= len(op, list)
                    && (!part.r().is_none() || machine.signature.op(op).collapses())
                    && items(op, part.r())
                        .zip(start..)
                        .all(|(wanted, position)| machine.equal(wanted, item(op, list, position)));
                machine.release(part);
                follows
            }
            Step::NotAllIdentities(ref members) => !members
                .iter()
                .all(|&(register, op)| machine.is_identity(op, machine.peek(self.get(register)))),
            Step::Enough { op, ref extensions } => {
                len(op, self.get(0))
                    >= 2 + extensions
                        .iter()
                        .map(|&register| len(op, self.get(register)))
                        .sum::<usize>()
            }
            _ => unreachable!("the common steps are handled by the caller"),
        }
    }

    /// The choices are: the arguments, the arguments swapped, an identity on the right, an identity on the left.
    fn pair(
        &mut self,
        machine: &mut Machine<'h>,
        index: usize,
        retry: bool,
        from: Register,
        op: OpId,
        to: Register,
    ) -> bool {
        for choice in if retry { self.choices[index] + 1 } else { 0 }..4 {
            let (whole, term) = (self.get(from), machine.peek(self.get(from)));
            let [first, second] = match (choice, term.is_cell_of(op).then(|| term.args())) {
                (0, Some([a, b])) => [a.dup(), b.dup()],
                (1, Some([a, b])) if machine.signature.op(op).comm && !machine.equal(a, b) => {
                    [b.dup(), a.dup()]
                }
                (2, _) if machine.could_collapse(op, whole) => {
                    [whole.dup(), machine.or_identity(op, Val::NONE)]
                }
                (3, _) if machine.could_collapse(op, whole) => {
                    [machine.or_identity(op, Val::NONE), whole.dup()]
                }
                _ => continue,
            };
            self.choices[index] = choice;
            return self.set(machine, to, first) && self.set(machine, to + 1, second);
        }
        false
    }
}

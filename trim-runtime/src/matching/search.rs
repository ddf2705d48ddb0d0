//! Interpreting a [`Plan`], for the reference engines. A search stops at each match and can be
//! resumed, so conditions need no recursion.

use smallvec::SmallVec;
use trim_code::plan::{
    Anchor, Collapse, Cut, Filter, Guess, Output, Part, Pick, Plan, PlanStep, Position, Register,
    Skip, Source, StepIndex, Subset,
};
use trim_core::signature::{OpId, SortId};

use super::numerals;
use super::parts::{PAIRINGS, as_collection, could_collapse, pairing, rebuild, unevaluated_part};
use super::subsets::{self, Wanted};
use crate::collection::bag;
use crate::collection::candidates::{
    first_like, first_with_fixed_keys, first_with_keys, first_with_top, has_fixed_keys, has_keys,
    has_top, is_available, is_like,
};
use crate::collection::repeats::{cancel_twins, next_repeated};
use crate::collection::{item, sequence, size, width};
use crate::heap::{Ref, Val};
use crate::machine::Machine;
use crate::store::Store;

/// The matches of one rule with one redex.
#[must_use]
pub(crate) struct Search<'h> {
    plan: &'h Plan,
    registers: Vec<Val<'h>>,
    /// For each step, the number of its current choice: as a rule a position in a collection.
    choices: Vec<usize>,
    next: Turn,
}

/// What a search does next.
#[derive(Clone, Copy)]
enum Turn {
    /// Make the first choice of this step.
    Start(StepIndex),
    /// Make another choice of the step before this one.
    BackFrom(StepIndex),
}

pub(crate) enum Outcome<'h> {
    Match,
    NoMore,
    /// The search can go on once this thunk has been evaluated.
    Demand(Val<'h>),
}

impl<'h> Search<'h> {
    /// For an associative operator the one argument is the whole redex.
    pub(crate) fn start<'a>(plan: &'h Plan, args: impl Iterator<Item = Ref<'a, 'h>>) -> Self
    where
        'h: 'a,
    {
        let mut registers = Vec::with_capacity(plan.registers);
        registers.extend(args.map(Ref::dup));
        registers.resize_with(plan.registers, || Val::NONE);
        Self {
            plan,
            registers,
            choices: vec![0; plan.steps.len()],
            next: Turn::Start(0),
        }
    }

    /// Finds the next match, and evaluates what it demands.
    pub(crate) fn next(&mut self, machine: &mut Machine<'h>) -> bool {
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
        loop {
            let (index, succeeded) = match self.next {
                Turn::BackFrom(0) => return Outcome::NoMore,
                Turn::BackFrom(_) if machine.gives_up() => return Outcome::NoMore,
                Turn::BackFrom(later) => {
                    let from = self.choices[later - 1] + 1;
                    (later - 1, self.choose(machine, later - 1, from))
                }
                Turn::Start(index) => match self.plan.steps.get(index) {
                    None => {
                        self.next = Turn::BackFrom(index);
                        return Outcome::Match;
                    }
                    Some(&PlanStep::Demand(register)) if self.term(register).is_pending() => {
                        self.next = Turn::Start(index + 1);
                        return Outcome::Demand(self.term(register).dup());
                    }
                    Some(_) => (index, self.perform(machine, index)),
                },
            };
            self.next = if succeeded {
                Turn::Start(index + 1)
            } else {
                Turn::BackFrom(index)
            };
        }
    }

    /// Whether the condition uses `variable`.
    pub(crate) fn is_tested(&self, variable: usize) -> bool {
        self.plan.outputs[variable].tested
    }

    /// The value of a variable in the current match.
    pub(crate) fn get(&self, machine: &mut Machine<'h>, variable: usize) -> Val<'h> {
        let output = &self.plan.outputs[variable];
        let whole = self.term(output.source.register()).dup();
        self.output(machine, output, whole)
    }

    /// Ends the search with the values of some variables.
    pub(crate) fn finish_into(
        self,
        machine: &mut Machine<'h>,
        variables: &[usize],
        values: &mut [Val<'h>],
    ) {
        for (value, &variable) in values.iter_mut().zip(variables) {
            *value = self.get(machine, variable);
        }
        self.end(machine);
    }

    /// Ends the search.
    pub(crate) fn end(self, machine: &mut Machine<'h>) {
        for term in self.registers {
            machine.release(term);
        }
    }

    fn term(&self, register: Register) -> Ref<'_, 'h> {
        self.registers[register].r()
    }

    fn terms(&self, registers: &[Register]) -> SmallVec<[Ref<'_, 'h>; 4]> {
        registers.iter().map(|&it| self.term(it)).collect()
    }

    fn set(&mut self, store: &mut Store<'h>, register: Register, value: Val<'h>) {
        store.release(std::mem::replace(&mut self.registers[register], value));
    }

    fn chosen(&self, steps: &[StepIndex]) -> SmallVec<[usize; 4]> {
        steps.iter().map(|&step| self.choices[step]).collect()
    }

    fn position(&self, op: OpId, list: Register, position: Position) -> usize {
        match position.anchor {
            Anchor::Start => position.offset,
            Anchor::End => width(op, self.term(list)) - position.offset,
            Anchor::Chosen(step) => self.choices[step] + position.offset,
        }
    }

    fn output(&self, machine: &mut Machine<'h>, output: &Output, whole: Val<'h>) -> Val<'h> {
        let value = match &output.source {
            Source::Register(_) => whole,
            Source::Part(part) => self.cut(machine, part, whole),
        };
        match output.unevaluated {
            Some(op) => unevaluated_part(machine, op, value),
            None => value,
        }
    }

    fn cut(&self, machine: &mut Machine<'h>, part: &Part, whole: Val<'h>) -> Val<'h> {
        let op = part.op;
        let items = match part.cut {
            Cut::Without(ref picks) => bag::without(machine, op, whole, &self.chosen(picks)),
            Cut::Minus(other) => bag::minus(machine, op, whole, self.term(other)),
            Cut::FirstHalf { takes_single } | Cut::SecondHalf { takes_single } => {
                let is_first = matches!(part.cut, Cut::FirstHalf { .. });
                bag::half(machine, op, whole, is_first, takes_single)
            }
            Cut::WithoutTwins(kept) => cancel_twins(machine, op, whole, kept),
            Cut::Run { from, until } => {
                let [start, end] = [from, until].map(|it| self.position(op, part.whole, it));
                sequence::run(machine, op, whole, start, end)
            }
            Cut::Nothing => {
                machine.release(whole);
                Val::NONE
            }
        };
        if part.fills {
            machine.or_identity(op, items)
        } else {
            items
        }
    }

    /// Runs a step for the first time. Returns whether it succeeds.
    fn perform(&mut self, machine: &mut Machine<'h>, index: StepIndex) -> bool {
        let step = &self.plan.steps[index];
        if let Some(holds) = self.test(machine, step) {
            return holds;
        }
        let (to, value) = match *step {
            PlanStep::Resolve { from, to } => (to, machine.peek(self.term(from)).dup()),
            PlanStep::Load { ref literal, to } => (to, machine.literal(literal)),
            PlanStep::Build { op, ref args, to } => {
                let mut args: Vec<_> = args.iter().map(|&arg| self.term(arg).dup()).collect();
                (to, machine.build(op, &mut args))
            }
            PlanStep::Make { ref part, to } => {
                (to, self.cut(machine, part, self.term(part.whole).dup()))
            }
            PlanStep::Item { list, op, at, to } => (
                to,
                item(op, self.term(list), self.position(op, list, at)).dup(),
            ),
            PlanStep::Enter {
                from,
                op,
                collapse,
                to,
            } => {
                let term = self.term(from);
                let fits = term.is_cell_of(op)
                    || collapse == Collapse::Always
                    || could_collapse(machine, op, term);
                if !fits {
                    return false;
                }
                (to, as_collection(machine, op, term).dup())
            }
            PlanStep::Rebuild { from, op, to } => match rebuild(machine, op, self.term(from)) {
                Some(collection) => (to, collection),
                None => return false,
            },
            PlanStep::Numeral {
                from,
                op,
                place,
                to,
            } => {
                let builtin = machine.signature.op(op).builtin;
                let builtin = builtin.expect("only a built-in operator spells numbers");
                match numerals::argument(machine, builtin, op, self.term(from), place) {
                    Some(argument) => (to, argument),
                    None => return false,
                }
            }
            PlanStep::Open { from, op, to } => return self.open(machine, from, op, to),
            PlanStep::Follow {
                list,
                op,
                at,
                part,
                reserve,
            } => {
                let start = self.position(op, list, at);
                let (list, part) = (self.term(list), self.term(part));
                let end = sequence::follow(machine, op, list, start, part, reserve);
                return end.inspect(|&end| self.choices[index] = end).is_some();
            }
            _ => return self.choose(machine, index, 0),
        };
        self.set(machine, to, value);
        true
    }

    /// The answer of a step that only looks.
    fn test(&self, machine: &mut Machine<'h>, step: &PlanStep) -> Option<bool> {
        Some(match *step {
            PlanStep::Demand(_) => true,
            PlanStep::Sort { from, sort } => machine.has_sort(self.term(from), sort.0),
            PlanStep::IsError(sort) => !machine.has_sort(self.term(0), sort.0),
            PlanStep::Same(a, b) => machine.equal(self.term(a), self.term(b)),
            PlanStep::Size { from, op, bounds } => bounds.admits(size(op, self.term(from))),
            PlanStep::Includes {
                bag,
                op,
                part,
                others,
            } => {
                let most = others.most.unwrap_or(usize::MAX);
                bag::includes(
                    machine,
                    op,
                    self.term(bag),
                    self.term(part),
                    others.least,
                    most,
                )
            }
            PlanStep::Remainder { list, op, at, most } => {
                width(op, self.term(list)) <= self.position(op, list, at) + most
            }
            PlanStep::PartSort { ref part, sort, .. } => {
                let part = self.cut(machine, part, self.term(part.whole).dup());
                let fits = machine.has_sort(part.r(), sort.0);
                machine.release(part);
                fits
            }
            PlanStep::NotAllIdentities(ref members) => !members
                .iter()
                .all(|&(member, op)| machine.is_identity(op, machine.peek(self.term(member)))),
            PlanStep::Enough { op, ref extensions } => {
                let left_over: usize = extensions.iter().map(|&it| size(op, self.term(it))).sum();
                size(op, self.term(0)) >= left_over + 2
            }
            _ => return None,
        })
    }

    fn open(&mut self, store: &mut Store<'h>, from: Register, op: OpId, to: Register) -> bool {
        if store.top(self.term(from)) != Some(op) {
            return false;
        }
        for place in 0..store.signature.layout(op).arity {
            self.set(
                store,
                to + place,
                Store::argument(self.term(from), place).dup(),
            );
        }
        true
    }

    /// Makes the first choice of a step whose number is `from` or more, if it has one.
    fn choose(&mut self, machine: &mut Machine<'h>, index: StepIndex, from: usize) -> bool {
        let choice = match self.plan.steps[index] {
            PlanStep::Swap { pair, to } => self.swap(machine, pair, to, from),
            PlanStep::Pair {
                from: whole,
                op,
                to,
            } => (from..PAIRINGS).find(|&choice| {
                let Some((first, second)) = pairing(machine, op, self.term(whole), choice) else {
                    return false;
                };
                self.set(machine, to, first);
                self.set(machine, to + 1, second);
                true
            }),
            PlanStep::Pick(ref pick) => self.pick(machine, pick, from).inspect(|&position| {
                let item = item(pick.op, self.term(pick.bag), position).dup();
                self.set(machine, pick.to, item);
            }),
            PlanStep::Subset(ref subset) => self.subset(machine, subset, from),
            PlanStep::Skip(skip) => self.skip(skip, from),
            _ => None,
        };
        choice
            .inspect(|&choice| self.choices[index] = choice)
            .is_some()
    }

    fn swap(
        &mut self,
        store: &mut Store<'h>,
        pair: [Register; 2],
        to: Register,
        choice: usize,
    ) -> Option<usize> {
        let [first, second] = pair.map(|register| self.term(register));
        let terms = match choice {
            0 => [first.dup(), second.dup()],
            1 if !store.equal(first, second) => [second.dup(), first.dup()],
            _ => return None,
        };
        for (register, term) in (to..).zip(terms) {
            self.set(store, register, term);
        }
        Some(choice)
    }

    /// The filters that only pass over hopeless items are left to lowered code.
    fn pick(&self, store: &Store<'h>, pick: &Pick, from: usize) -> Option<usize> {
        let (op, bag) = (pick.op, self.term(pick.bag));
        let taken = self.chosen(&pick.taken);
        let is_free = |&position: &usize| is_available(op, bag, position, pick.times, &taken);
        let first_free = |start: usize, is_candidate: &dyn Fn(Ref<'_, 'h>) -> bool| {
            let mut start = start.max(from);
            if pick.times > 1 {
                start = next_repeated(op, bag, start)?;
            }
            let run = (start..width(op, bag)).take_while(|&at| is_candidate(item(op, bag, at)));
            run.into_iter().find(is_free)
        };
        match pick.filter {
            Filter::Any | Filter::Joined(_) => first_free(0, &|_| true),
            Filter::Top(top) | Filter::SharedKey(top) => {
                first_free(first_with_top(store, op, bag, top), &|item| {
                    has_top(store, item, top)
                })
            }
            Filter::Keys(top, ref keys) => {
                let keys = self.terms(keys);
                let start = first_with_keys(store, op, bag, top, &keys);
                first_free(start, &|item| has_keys(store, item, top, &keys))
            }
            Filter::FixedKeys(top, ref keys) => {
                let keys = self.terms(keys);
                let start = first_with_fixed_keys(store, op, bag, top, &keys);
                first_free(start, &|item| has_fixed_keys(store, item, top, &keys))
            }
            Filter::FixedItem(wanted) => {
                let wanted = self.term(wanted);
                let start = first_like(store, op, bag, wanted);
                first_free(start, &|item| is_like(store, item, wanted))
            }
            Filter::Equal(wanted) => bag::position(store, op, bag, self.term(wanted))
                .filter(|position| *position >= from && is_free(position)),
        }
    }

    fn subset(&mut self, machine: &mut Machine<'h>, subset: &Subset, from: usize) -> Option<usize> {
        let wanted = Wanted::new(
            subset.times,
            subset.other_times,
            subset.room.min,
            subset.room.many,
            subset.item_sort.unwrap_or(SortId::UNIVERSAL).0,
            subset.guess == Guess::Half,
        );
        let bag = self.term(subset.bag);
        let within = subset.within.map_or(bag, |other| self.term(other));
        let (chosen, rest, number) = subsets::next(machine, subset.op, bag, within, wanted, from)?;
        let chosen = machine.or_identity(subset.op, chosen);
        self.set(machine, subset.chosen, chosen);
        self.set(machine, subset.rest, rest);
        Some(number)
    }

    fn skip(&self, skip: Skip, from: usize) -> Option<usize> {
        let start = self.position(skip.op, skip.list, skip.from);
        let end = from.max(start + skip.room.min);
        let leaves_enough = end + skip.reserve <= width(skip.op, self.term(skip.list));
        (leaves_enough && skip.room.admits(end - start)).then_some(end)
    }
}

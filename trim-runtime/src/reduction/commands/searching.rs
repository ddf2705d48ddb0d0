//! The solutions of a `search` command. Each way in which a state meets the goal is one.

use trim_core::error::Error;
use trim_core::signature::OpId;
use trim_core::term::Node;

use super::status::StatusLine;
use super::{Printer, Question};
use crate::heap::Ref;
use crate::machine::Machine;
use crate::rewriting::search::{Effort, Exploration, Found, Goal, Mark, Review};
use crate::rewriting::{Quota, offers};

/// A goal that has been compiled to a hidden operator.
struct Compiled(OpId);

impl Goal for Compiled {
    fn is_met<'h>(&self, machine: &mut Machine<'h>, state: Ref<'_, 'h>) -> bool {
        let start = offers(machine, self.0, &mut [state.dup()], Quota::ONE);
        let is_met = machine.offers.terms.len() > start;
        machine.release_offers(start);
        is_met && !machine.is_halted()
    }
}

/// A state whose solutions are being printed.
#[derive(Clone, Copy)]
struct Current {
    found: Found,
    printed: usize,
}

pub(super) struct Searching {
    pub exploration: Exploration,
    question: Question,
    /// The solutions so far.
    count: u64,
    current: Option<Current>,
    is_cut_short: bool,
}

impl Searching {
    pub(super) fn new(term: Node, question: Question) -> Self {
        Self {
            exploration: Exploration::new(term, question.arrow, question.max_depth),
            question,
            count: 0,
            current: None,
            is_cut_short: false,
        }
    }

    /// Prints at most `bound` more solutions.
    pub(super) fn print_solutions(
        &mut self,
        printer: &mut Printer<'_, '_>,
        bound: Option<u64>,
    ) -> Result<(), Error> {
        if self.is_cut_short {
            return Err(Error::invalid(
                "the search was cut short, so it cannot be continued",
            ));
        }
        let last = bound.map_or(u64::MAX, |bound| self.count.saturating_add(bound));
        let outcome = self.print_up_to(printer, last);
        self.is_cut_short = outcome.is_err();
        outcome
    }

    fn print_up_to(&mut self, printer: &mut Printer<'_, '_>, last: u64) -> Result<(), Error> {
        let mut status = StatusLine::new();
        while self.count < last {
            if let Some(current) = self.current.take() {
                let outcome = self.print_matches(printer, current, last);
                outcome.map_err(|error| self.exploration.cut_short(&error))?;
                continue;
            }
            if !self.exploration.has_solution_at_hand() {
                printer.out.flush();
            }
            let goal = Compiled(self.question.goal);
            let found = self.exploration.next(&mut Effort {
                machines: &printer.workplace,
                goal: &goal,
                threads: printer.workplace.options.threads,
                is_exhaustive: last == u64::MAX,
                progress: &mut |extent| status.show(extent),
            });
            status.clear();
            let Some(found) = found? else {
                let verdict = if self.count == 0 {
                    "No solution."
                } else {
                    "No more solutions."
                };
                printer.write(format_args!("\n{verdict}\n"))?;
                return statistics(printer, self.exploration.mark());
            };
            self.current = Some(Current { found, printed: 0 });
        }
        Ok(())
    }

    fn print_matches(
        &mut self,
        printer: &mut Printer<'_, '_>,
        Current { found, mut printed }: Current,
        last: u64,
    ) -> Result<(), Error> {
        let workplace = printer.workplace;
        let variables = &self.question.variables;
        workplace.with_machine(|machine| {
            let mut review = Review::new(&self.exploration, workplace.module.rule_index());
            let state = review.term(machine, found.state);
            review.close(machine);
            let wanted = usize::try_from(last - self.count).unwrap_or(usize::MAX);
            let quota = Quota(printed.saturating_add(wanted));
            let start = offers(machine, self.question.goal, &mut [state], quota);
            let values = machine.offers.terms.split_off(start);
            machine.check()?;
            for values in values.chunks(variables.len() + 1).skip(printed) {
                self.count += 1;
                printed += 1;
                let (count, state) = (self.count, found.state.0);
                printer.write(format_args!("\nSolution {count} (state {state})\n"))?;
                statistics(printer, found.mark)?;
                if variables.is_empty() {
                    printer.write(format_args!("empty substitution\n"))?;
                }
                for (variable, value) in variables.iter().zip(values) {
                    printer.write(format_args!("{variable} --> "))?;
                    printer.term(machine, value.r())?;
                }
            }
            for value in values {
                machine.release(value);
            }
            self.current = (self.count == last).then_some(Current { found, printed });
            Ok(())
        })
    }
}

fn statistics(printer: &mut Printer<'_, '_>, mark: Mark) -> Result<(), Error> {
    if printer.details.no_stats {
        return Ok(());
    }
    let Mark {
        states, rewrites, ..
    } = mark;
    printer.write(format_args!("states: {states}  rewrites: {rewrites}\n"))
}

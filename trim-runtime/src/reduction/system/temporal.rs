//! The check of a temporal formula, and the path that breaks one.

use std::fmt;

use trim_core::error::Error;
use trim_core::signature::OpId;
use trim_core::term::{Input, View};

use super::path::{Move, Path};
use super::{CheckError, into_term};
use crate::machine::Machine;
use crate::reduction::reducer::Reducer;
use crate::reduction::workplace::Workplace;
use crate::rewriting::model_check::{Stop, Verdict, operator, verdict};

/// An endless path on which a formula is false.
#[derive(Clone, PartialEq, Eq)]
pub struct Counterexample {
    lead_in: Path,
    cycle: Path,
}

impl Counterexample {
    /// The steps from the initial state to the cycle.
    pub fn lead_in(&self) -> &Path {
        &self.lead_in
    }

    /// The steps that repeat for ever. At a deadlock there are none.
    pub fn cycle(&self) -> &Path {
        &self.cycle
    }

    fn copy<'h>(
        machine: &mut Machine<'h>,
        stops: Vec<Stop<'h>>,
        cycle_start: usize,
    ) -> Result<Self, Error> {
        let rules: Vec<_> = stops.iter().map(|stop| stop.rule).collect();
        let mut states = Vec::new();
        for stop in stops {
            states.push(into_term(machine, stop.state)?);
        }
        let targets = states[1..].iter().chain([&states[cycle_start]]);
        let mut moves: Vec<Move> = rules
            .into_iter()
            .zip(targets)
            .map_while(|(rule, target)| Some(Move::new(rule?, target.clone())))
            .collect();
        let cycle = Path::new(states[cycle_start].clone(), moves.split_off(cycle_start));
        let lead_in = Path::new(states[0].clone(), moves);
        Ok(Self { lead_in, cycle })
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lead_in, cycle } = self;
        if cycle.moves().is_empty() {
            write!(f, "{lead_in}\nand there no rule applies")
        } else if lead_in.moves().is_empty() {
            write!(f, "{cycle}\nand so on for ever")
        } else {
            write!(f, "{lead_in}\nand then, for ever:\n{cycle}")
        }
    }
}

impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Reducer {
    /// Checks that an LTL formula holds on every path from the normal form of `initial`. The
    /// module must include `MODEL-CHECKER`, and `formula` is one of its terms.
    pub fn model_check(&self, initial: impl Input, formula: impl Input) -> Result<(), CheckError> {
        match self.counterexample(&initial, &formula) {
            Ok(None) => Ok(()),
            Ok(Some(found)) => Err(CheckError::Refuted(Box::new(found))),
            Err(error) => Err(CheckError::Undecided(error)),
        }
    }

    fn counterexample(
        &self,
        initial: &dyn Input,
        formula: &dyn Input,
    ) -> Result<Option<Counterexample>, Error> {
        let (module, options) = (&*self.module, &*self.starting_options());
        let signature = &module.home;
        let is_unary = |op: &OpId| signature.op(*op).arity() == 1;
        let negation = operator(signature, "$negation")
            .filter(is_unary)
            .ok_or_else(|| {
                Error::invalid(format!(
                    "{} does not include MODEL-CHECKER",
                    signature.name()
                ))
            })?;
        let initial = initial.to_node(signature, options.limits.memory)?;
        let formula = formula.to_node(signature, options.limits.memory)?;
        let sort = formula.sort(signature);
        let no_formula = || {
            let sort = signature.sort_name(sort);
            Error::invalid(format!("this term of sort {sort} is no formula"))
        };
        let formulas = signature.op(negation).ranks[0].args[0];
        if !signature.order.connected(sort, formulas) {
            return Err(no_formula());
        }
        Workplace { module, options }.with_machine(|machine| {
            let [initial, formula] = [&initial, &formula].map(|node| {
                let term = machine.import(node);
                machine.force(term)
            });
            let property = machine.call(negation, &mut [formula]);
            let found = verdict(machine, initial.r(), property.r());
            machine.release(initial);
            machine.release(property);
            machine.check()?;
            match found.ok_or_else(no_formula)? {
                Verdict::NoPath => Ok(None),
                Verdict::Path { stops, cycle_start } => {
                    Counterexample::copy(machine, stops, cycle_start).map(Some)
                }
            }
        })
    }
}

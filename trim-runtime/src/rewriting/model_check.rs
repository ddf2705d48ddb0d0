//! Model checking: a module's states and propositions as a system for [`ltl`].
//!
//! `model-checker.maude` turns a formula into the `$Property` that is read here.

use trim_core::error::{Error, ErrorKind};
use trim_core::signature::{OpId, Signature};

use super::{Edge, RuleId, RuleIndex, StateGraph, StateId};
use crate::heap::{Ref, Val};
use crate::ltl::{self, Formula, FormulaId, Formulas, Lasso, Stopped, System};
use crate::machine::Machine;
use crate::store::Store;

/// The deepest formula. Expanding one recurses.
const MAX_FORMULA_DEPTH: usize = 1000;

/// A state on a path, and the rule that leaves it; none at a deadlock.
pub(crate) struct Stop<'h> {
    pub state: Val<'h>,
    pub rule: Option<RuleId>,
}

/// Whether some path has a property.
pub(crate) enum Verdict<'h> {
    NoPath,
    /// The last stop leads back to the one at `cycle_start`.
    Path {
        stops: Vec<Stop<'h>>,
        cycle_start: usize,
    },
}

/// Looks for a path from `start` with a `$Property`. None if it is not one, or the machine halts.
pub(crate) fn verdict<'h>(
    machine: &mut Machine<'h>,
    start: Ref<'_, 'h>,
    property: Ref<'_, 'h>,
) -> Option<Verdict<'h>> {
    let satisfies = operator(machine.signature, "$satisfies")?;
    // In a trace the whole check is one step.
    let was_stepwise = std::mem::replace(&mut machine.stepwise, false);
    let index = RuleIndex::new(machine.signature);
    let mut model = Model {
        satisfies,
        graph: StateGraph::new(machine, &index),
        machine,
        propositions: Vec::new(),
        truths: Vec::new(),
        decoded: None,
        edges: Vec::new(),
        counted: 0,
    };
    let verdict = model.check(start, property);
    model.close();
    machine.stepwise = was_stepwise;
    verdict
}

/// One of the operators that `model-checker.maude` declares for the runtime.
pub(crate) fn operator(signature: &Signature, name: &str) -> Option<OpId> {
    let mut operators = signature.operators();
    let (op, _) = operators.find(|(_, operator)| operator.form.0 == [name])?;
    Some(op)
}

/// The states of a module as a [`System`].
struct Model<'m, 'h> {
    machine: &'m mut Machine<'h>,
    graph: StateGraph<'m, 'h>,
    satisfies: OpId,
    propositions: Vec<Val<'h>>,
    /// For each state in turn, the value of each proposition that has been asked for.
    truths: Vec<Option<bool>>,
    /// The latest state whose term was needed.
    decoded: Option<(u32, Val<'h>)>,
    edges: Vec<Edge>,
    /// The bytes that the machine has been told of.
    counted: usize,
}

impl<'h> Model<'_, 'h> {
    fn check(&mut self, start: Ref<'_, 'h>, property: Ref<'_, 'h>) -> Option<Verdict<'h>> {
        let mut formulas = Formulas::default();
        let formula = self.read(&mut formulas, property, 0)?;
        let start = self.graph.intern(self.machine, start)?;
        match ltl::find_path(self, start.0, &formulas, formula).ok()? {
            Some(lasso) => self.path(&lasso),
            None => Some(Verdict::NoPath),
        }
    }

    fn read(
        &mut self,
        formulas: &mut Formulas,
        property: Ref<'_, 'h>,
        depth: usize,
    ) -> Option<FormulaId> {
        if depth > MAX_FORMULA_DEPTH {
            let message = format!("a temporal formula may be at most {MAX_FORMULA_DEPTH} deep");
            self.machine
                .halt(Error::new(ErrorKind::DepthLimit, message));
        }
        if self.machine.gives_up() || self.machine.is_halted() {
            return None;
        }
        let name = self.machine.signature.op(self.machine.top(property)?);
        let argument = |place| Store::argument(property, place);
        let mut part = |place| self.read(formulas, argument(place), depth + 1);
        let formula = match name.form.0[0].as_str() {
            "$true" => Formula::Constant(true),
            "$false" => Formula::Constant(false),
            "$next" => Formula::Next(part(0)?),
            "$and" => Formula::And(part(0)?, part(1)?),
            "$or" => Formula::Or(part(0)?, part(1)?),
            "$until" => Formula::Until(part(0)?, part(1)?),
            "$release" => Formula::Release(part(0)?, part(1)?),
            "$holds" => Formula::Is(self.proposition(argument(0)), true),
            "$fails" => Formula::Is(self.proposition(argument(0)), false),
            _ => return None,
        };
        Some(formulas.add(formula))
    }

    fn proposition(&mut self, term: Ref<'_, 'h>) -> u32 {
        let is_it = |known: &Val<'h>| self.machine.equal(known.r(), term);
        let known = self.propositions.iter().position(is_it);
        known.unwrap_or_else(|| {
            self.propositions.push(term.dup());
            self.propositions.len() - 1
        }) as u32
    }

    fn term(&mut self, state: u32) -> Val<'h> {
        if let Some((_, stale)) = self.decoded.take_if(|(known, _)| *known != state) {
            self.machine.release(stale);
        }
        let decode = || (state, self.graph.term(self.machine, StateId(state)));
        let (_, term) = self.decoded.get_or_insert_with(decode);
        term.r().dup()
    }

    fn find_edges(&mut self, state: u32) -> Option<()> {
        self.edges.clear();
        let term = self.term(state);
        let outcome = self
            .graph
            .successors(self.machine, term.r(), &mut self.edges);
        self.machine.release(term);
        outcome
    }

    fn path(&mut self, lasso: &Lasso) -> Option<Verdict<'h>> {
        let states = [&lasso.lead_in[..], &lasso.cycle, &lasso.cycle[..1]].concat();
        let mut stops = Vec::new();
        for &[state, next] in states.array_windows() {
            self.find_edges(state)?;
            let edge = self.edges.iter().find(|edge| edge.target.0 == next);
            let is_deadlock = self.edges.is_empty() && state == next;
            if edge.is_none() && !is_deadlock {
                self.machine.halt(super::unrepeatable_step());
                return None;
            }
            stops.push(Stop {
                rule: edge.map(|edge| edge.rule),
                state: self.term(state),
            });
        }
        let cycle_start = lasso.lead_in.len();
        Some(Verdict::Path { stops, cycle_start })
    }

    fn close(self) {
        let decoded = self.decoded.map(|(_, term)| term);
        for term in self.propositions.into_iter().chain(decoded) {
            self.machine.release(term);
        }
        self.graph.close(self.machine);
        self.machine.uncount_table_bytes(self.counted);
    }
}

impl System for Model<'_, '_> {
    fn successors(&mut self, state: u32, found: &mut Vec<u32>) -> Result<(), Stopped> {
        self.find_edges(state).ok_or(Stopped)?;
        found.extend(self.edges.iter().map(|edge| edge.target.0));
        Ok(())
    }

    fn holds(&mut self, state: u32, proposition: u32) -> Result<bool, Stopped> {
        let slot = state as usize * self.propositions.len() + proposition as usize;
        if self.truths.len() <= slot {
            self.truths.resize(slot + 1, None);
        }
        if let Some(known) = self.truths[slot] {
            return Ok(known);
        }
        let proposition = self.propositions[proposition as usize].r().dup();
        let mut args = [self.term(state), proposition];
        let value = self.machine.call(self.satisfies, &mut args);
        let holds = value.r().as_bool() == Some(true);
        self.machine.release(value);
        if self.machine.is_halted() {
            return Err(Stopped);
        }
        self.truths[slot] = Some(holds);
        Ok(holds)
    }

    fn poll(&mut self, bytes: usize) -> Result<(), Stopped> {
        let bytes = bytes + self.truths.len();
        if bytes > self.counted {
            // With room to spare, so that this is rare.
            self.machine
                .recount_table_bytes(&mut self.counted, bytes + bytes / 8);
        }
        if self.machine.gives_up() || self.machine.is_halted() {
            return Err(Stopped);
        }
        Ok(())
    }

    fn overflow(&mut self) -> Stopped {
        let message = "the model has more than 2^32 steps";
        self.machine
            .halt(Error::new(ErrorKind::StateLimit, message));
        Stopped
    }
}

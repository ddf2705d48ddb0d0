//! Rules that a plan matches: where the plan's registers are in the redex, and what is done to the
//! collections that it has looked through.

use trim_code::plan::{Part, Plan, PlanStep, Position, Register, StepIndex};
use trim_code::rule::{Path, Rule};
use trim_core::signature::{OpId, Signature};

/// How to find the matches of a rule that no automaton can match.
pub(super) struct Search {
    pub plan: Plan,
    /// For each register, the one whose term it holds. They differ where a term has been entered as
    /// a collection.
    sources: Vec<Register>,
    /// For each register that only free operators lead to, its position in the arguments.
    paths: Vec<Option<Path>>,
}

impl Search {
    /// The search for `rule`, and the rule over the variables that it binds.
    pub(super) fn new(signature: &Signature, rule: &Rule) -> (Self, Rule) {
        let (plan, rule) = Plan::reusing(signature, rule);
        let mut sources: Vec<Register> = (0..plan.registers).collect();
        let mut paths = vec![None; plan.registers];
        let is_assoc = signature.op(rule.op).assoc;
        let parameters = if is_assoc { 1 } else { rule.args.len() };
        for (place, path) in paths.iter_mut().enumerate().take(parameters) {
            *path = Some(vec![place]);
        }
        for step in &plan.steps {
            match *step {
                PlanStep::Enter { from, to, .. } => sources[to] = from,
                PlanStep::Open { from, op, to } if !signature.op(op).has_axioms() => {
                    for place in 0..signature.layout(op).arity {
                        paths[to + place] = paths[from]
                            .as_ref()
                            .filter(|path| path.len() < MAX_PATH)
                            .map(|path| [&path[..], &[place]].concat());
                    }
                }
                _ => {}
            }
        }
        let search = Self {
            plan,
            sources,
            paths,
        };
        (search, rule)
    }

    /// The register that has, as a term, what `register` has as a term or a collection.
    pub(super) fn source(&self, register: Register) -> Register {
        self.sources[register]
    }

    pub(super) fn path(&self, register: Register) -> Option<&Path> {
        self.paths[self.source(register)].as_ref()
    }
}

/// A deeper subterm is copied out of the redex, so that the code to take it apart stays short.
const MAX_PATH: usize = 8;

/// A change to a collection that a search has matched. Its first input is that collection.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Edit {
    /// Takes a part. The second input of a difference is what it leaves out.
    Cut(Part),
    /// Makes a thunk of a part of an unevaluated term.
    Delay(OpId),
    /// Puts the second input in place of the item that a step has picked.
    Exchange(OpId, StepIndex),
    /// Puts the items of the other inputs in place of those that these steps have picked from the
    /// redex.
    Replace(OpId, Vec<StepIndex>),
    /// Puts the items of the other inputs in place of a run.
    Patch(Patch),
}

/// A run of a sequence that is replaced.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Patch {
    pub list: Register,
    pub op: OpId,
    pub from: Position,
    pub until: Position,
}

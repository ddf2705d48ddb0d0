//! Lifting: running TRIM code symbolically to find the rules that it performs.
//!
//! For each operator the run follows the path on which every test holds, which is one rule, and
//! then goes on from where those tests fail. Throughout this folder `None` means that the code does
//! something else than try a list of rules.

mod control;
mod draft;

use trim_core::error::Error;
use trim_core::signature::{OpId, Signature};

use crate::instruction::{Instruction, Mode, Program};
use crate::rule::Rule;
use control::{ControlFlow, Point};
use draft::Draft;

/// The rules of a program: grouped by operator, and within a group in the order in which they are
/// tried.
pub fn lift(signature: &Signature, program: &Program) -> Result<Vec<Rule>, Error> {
    let flow = ControlFlow::new(program);
    let mut rules = Vec::new();
    for (op, operator) in signature
        .operators()
        .filter(|(_, operator)| operator.defined)
    {
        let lifter = Lifter {
            signature,
            program,
            flow: &flow,
            op,
        };
        let Some(base) = lifter.rule_base() else {
            return Err(Error::invalid(format!(
                "the code for `{}` is not a list of rules, so only the stack machine can run it",
                operator.form
            )));
        };
        rules.extend(base);
    }
    Ok(rules)
}

/// A symbolic run on a redex of `op`. Its loops are bounded by the length of the code, since a run
/// that takes longer goes round in a circle.
struct Lifter<'a> {
    signature: &'a Signature,
    program: &'a Program,
    flow: &'a ControlFlow<'a>,
    op: OpId,
}

struct Lifted {
    rule: Rule,
    /// Where the run goes on if the rule does not apply; nowhere, if it always does.
    otherwise: Option<Point>,
}

impl Lifter<'_> {
    fn rule_base(&self) -> Option<Vec<Rule>> {
        let mut rules = Vec::new();
        let start = self.flow.after(self.op, self.flow.link?, Mode::Normal)?;
        let mut at = self.next_rule(start)?;
        for _ in 0..self.program.code.len() {
            match (&self.program.code[at.pc], at.state) {
                (Instruction::Is(Mode::Done), Mode::Failure) => return Some(rules),
                (Instruction::Match(_) | Instruction::MatchRetract(..), Mode::Normal) => {
                    let Lifted { rule, otherwise } = self.rule(at.pc)?;
                    rules.push(rule);
                    match otherwise {
                        Some(next) => at = next,
                        None => return Some(rules),
                    }
                }
                _ => return None,
            }
        }
        None
    }

    /// Goes past the rules of other operators, to the next one of `op` or to the epilogue.
    fn next_rule(&self, mut at: Point) -> Option<Point> {
        for _ in 0..self.program.code.len() {
            let instruction = &self.program.code[at.pc];
            let wants_other = instruction
                .matched_operator()
                .is_some_and(|op| op != self.op);
            at = match (instruction, at.state) {
                (Instruction::Restore, _) => self.flow.after(self.op, at.pc, Mode::Normal)?,
                (_, Mode::Normal) if wants_other => {
                    self.flow.after(self.op, at.pc, Mode::Failure)?
                }
                _ => return Some(at),
            };
        }
        None
    }

    /// The rule whose top symbol is matched at `pc`.
    fn rule(&self, mut pc: usize) -> Option<Lifted> {
        let mut draft = Draft::new(self.signature, self.program, self.op);
        if self.op == OpId::RETRACT {
            // This test may fail although the operator is right, since it has the sorts too.
            draft.perform(pc)?;
        }
        for _ in 0..self.program.code.len() {
            pc = self.flow.after(self.op, pc, Mode::Matched)?.pc;
            if let Instruction::Apply(equation) = self.program.code[pc] {
                return self.finish(draft, pc, equation);
            }
            draft.perform(pc)?;
        }
        None
    }

    /// Checks that the `APPLY` at `pc` leads to the epilogue, and that all failures lead to one
    /// place.
    fn finish(&self, draft: Draft<'_>, pc: usize, equation: usize) -> Option<Lifted> {
        let end = self.flow.after(self.op, pc, Mode::Reduced)?;
        if self.program.code[end.pc] != Instruction::Is(Mode::Done) {
            return None;
        }
        let mut failures = Vec::new();
        for &test in &draft.tests {
            failures.push(self.flow.after(self.op, test, Mode::Failure)?);
        }
        failures.dedup();
        let mut otherwise: Option<Point> = None;
        for failure in failures {
            let next = self.next_rule(failure)?;
            if Some(next.pc) == draft.retry {
                continue;
            }
            if otherwise.is_some_and(|earlier| earlier.pc != next.pc) {
                return None;
            }
            otherwise = otherwise.or(Some(next));
        }
        let rule = draft.into_rule(self.program.equation(equation).cloned().unwrap_or_default())?;
        Some(Lifted { rule, otherwise })
    }
}

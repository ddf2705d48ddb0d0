//! Lifting: running TRIM code symbolically to find the rules that it performs.
//!
//! `MATCH` and `BIND` become a pattern, `GET` and `BUILD` an expression, and no environment is left. For each
//! operator the run follows the path on which every test holds, then goes on from where those tests fail.

use rustc_hash::FxHashMap;

use crate::instruction::{Instruction, Mode, Pattern, Program, Slot};
use crate::rule::{MAX_RULE_DEPTH, Rule, Variable};
use trim_core::error::Error;
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature, SortId, retract_sorts};

/// The most symbols in one rule once its shared parts are written out.
const MAX_RULE_SIZE: usize = 1 << 22;

struct Lifter<'a> {
    signature: &'a Signature,
    program: &'a Program,
    labels: Vec<usize>,
}

/// Where a symbolic run stands.
#[derive(Clone, Copy)]
struct Point {
    pc: usize,
    state: Mode,
    flag: bool,
}

/// An expression on the symbolic work stack, with its size and depth.
#[derive(Clone)]
struct Built(Expr, usize, usize);

#[derive(Default)]
struct Attempt {
    /// The left side in prefix order; an application's arguments are still missing.
    symbols: Vec<Expr>,
    searched: Option<Vec<Expr>>,
    search: Option<(usize, OpId)>,
    unless: Vec<Vec<usize>>,
    slots: Vec<Slot>,
    variables: Vec<Variable>,
    shared: FxHashMap<Slot, Built>,
    work: Vec<Built>,
    condition: Option<Expr>,
    /// The instructions after the tests that may fail.
    tests: Vec<usize>,
    /// The `NEXT` that a failed condition must return to.
    retry: Option<usize>,
}

/// The rules of a program: grouped by operator, and within a group in the order in which they are tried.
pub fn lift(signature: &Signature, program: &Program) -> Result<Vec<Rule>, Error> {
    let lifter = Lifter {
        signature,
        program,
        labels: program.label_positions(),
    };
    let mut rules = Vec::new();
    let link = program
        .code
        .iter()
        .position(|instruction| *instruction == Instruction::Link);
    for (op, operator) in signature
        .operators()
        .filter(|(_, operator)| operator.defined)
    {
        link.and_then(|link| lifter.rule_base(op, link, &mut rules)).ok_or_else(|| {
            Error::invalid(format!(
                "the code for `{}` is not a list of rules, so only the stack machine can run it",
                operator.form
            ))
        })?;
    }
    Ok(rules)
}

impl Lifter<'_> {
    /// Follows jumps and tests of the state to the next instruction that does anything else.
    fn follow(&self, op: OpId, mut at: Point) -> Option<Point> {
        for _ in 0..=self.program.code.len() {
            let target = |label: crate::instruction::Label| self.labels[label.0 as usize];
            at.pc = match self.program.code.get(at.pc)? {
                Instruction::Is(Mode::Done | Mode::NormalForm) => return Some(at),
                Instruction::Is(mode) => (at.flag = at.state == *mode, at.pc + 1).1,
                Instruction::Set(mode) => (at.state = *mode, at.pc + 1).1,
                Instruction::JumpTrue(label) if at.flag => target(*label),
                Instruction::JumpFalse(label) if !at.flag => target(*label),
                Instruction::Jump(label) => target(*label),
                Instruction::Select(cases, otherwise) => {
                    match cases.iter().find(|(case, _)| *case == op) {
                        Some((_, label)) => target(*label),
                        None => (at.state = Mode::Failure, target(*otherwise)).1,
                    }
                }
                Instruction::PopFrame if at.state == Mode::Failure => at.pc + 1,
                Instruction::Label(_)
                | Instruction::Nop
                | Instruction::JumpTrue(_)
                | Instruction::JumpFalse(_) => at.pc + 1,
                _ => return Some(at),
            };
        }
        None
    }

    /// Where the run goes on when the test before `pc` fails: at the next rule of `op`, or at the epilogue.
    fn fail(&self, op: OpId, pc: usize) -> Option<Point> {
        self.next_rule(
            op,
            self.follow(
                op,
                Point {
                    pc,
                    state: Mode::Failure,
                    flag: false,
                },
            )?,
        )
    }

    fn next_rule(&self, op: OpId, mut at: Point) -> Option<Point> {
        for _ in 0..self.program.code.len() {
            at = match self.program.code[at.pc] {
                Instruction::Restore => self.succeed(op, at.pc + 1, Mode::Normal)?,
                Instruction::Match(other) if other != op && at.state == Mode::Normal => self
                    .follow(
                        op,
                        Point {
                            pc: at.pc + 1,
                            state: Mode::Failure,
                            flag: false,
                        },
                    )?,
                _ => return Some(at),
            };
        }
        None
    }

    fn succeed(&self, op: OpId, pc: usize, state: Mode) -> Option<Point> {
        self.follow(
            op,
            Point {
                pc,
                state,
                flag: true,
            },
        )
    }

    fn rule_base(&self, op: OpId, link: usize, rules: &mut Vec<Rule>) -> Option<()> {
        let mut at = self.next_rule(op, self.succeed(op, link + 1, Mode::Normal)?)?;
        for _ in 0..self.program.code.len() {
            match self.program.code[at.pc] {
                Instruction::Is(Mode::Done) if at.state == Mode::Failure => return Some(()),

                Instruction::Match(_) if at.state == Mode::Normal => {
                    let (rule, next) = self.rule(op, at.pc + 1)?;
                    rules.push(rule);
                    let Some(next) = next else { return Some(()) };
                    at = next;
                }
                _ => return None,
            }
        }
        None
    }

    /// The rule whose top symbol has just matched, and where the run goes on if it does not apply.
    fn rule(&self, op: OpId, pc: usize) -> Option<(Rule, Option<Point>)> {
        let mut attempt = Attempt::default();
        let mut at = self.succeed(op, pc, Mode::Matched)?;
        for _ in 0..self.program.code.len() {
            let instruction = &self.program.code[at.pc];
            if let Instruction::Apply(equation) = *instruction {
                let after = self.succeed(op, at.pc + 1, Mode::Reduced)?;
                (self.program.code[after.pc] == Instruction::Is(Mode::Done)).then_some(())?;
                return self.finish(op, attempt, equation);
            }
            attempt.perform(self, instruction, at.pc)?;
            at = self.succeed(op, at.pc + 1, Mode::Matched)?;
        }
        None
    }

    fn finish(
        &self,
        op: OpId,
        mut attempt: Attempt,
        equation: usize,
    ) -> Option<(Rule, Option<Point>)> {
        let mut next: Option<Point> = None;
        for &test in &attempt.tests {
            let point = self.fail(op, test)?;
            if Some(point.pc) != attempt.retry {
                (next.get_or_insert(point).pc == point.pc).then_some(())?;
            }
        }
        let mut symbols = attempt.symbols.into_iter();
        let args = match attempt.searched {
            Some(args) => args,
            None => (0..self.signature.op(op).arity())
                .map(|_| self.pattern(&mut symbols, 0))
                .collect::<Option<_>>()?,
        };
        let rhs = attempt.work.pop()?.0;
        (symbols.next().is_none()
            && attempt.work.is_empty()
            && attempt.search.is_none_or(|(_, top)| top == op))
        .then_some(())?;
        let equation = self
            .program
            .equations
            .get(equation)
            .cloned()
            .unwrap_or_default();
        let (variables, unless, condition) = (attempt.variables, attempt.unless, attempt.condition);
        Some((
            Rule {
                op,
                args,
                variables,
                unless,
                condition,
                rhs,
                equation,
                search: attempt.search.map(|(pc, _)| pc),
            },
            next,
        ))
    }

    fn pattern(&self, symbols: &mut impl Iterator<Item = Expr>, depth: usize) -> Option<Expr> {
        match symbols.next().filter(|_| depth <= MAX_RULE_DEPTH)? {
            Expr::Apply(OpId::RETRACT, mut args) => {
                args.insert(0, self.pattern(symbols, depth + 1)?);
                Some(Expr::Apply(OpId::RETRACT, args))
            }
            Expr::Apply(op, _) => {
                let args =
                    (0..self.signature.op(op).arity()).map(|_| self.pattern(symbols, depth + 1));
                Some(Expr::Apply(op, args.collect::<Option<_>>()?))
            }
            leaf => Some(leaf),
        }
    }
}

fn sorts_argument(from: SortId, to: SortId) -> Expr {
    Expr::Literal(Literal::Int(retract_sorts(from, to)))
}

impl Attempt {
    fn perform(&mut self, lifter: &Lifter<'_>, instruction: &Instruction, pc: usize) -> Option<()> {
        if instruction.is_match_test() || matches!(instruction, Instruction::Peek(..)) {
            self.tests.push(pc + 1);
        }
        match instruction {
            Instruction::Match(op) => self.symbols.push(Expr::Apply(*op, Vec::new())),
            Instruction::MatchLiteral(literal) => self.symbols.push(Expr::Literal(literal.clone())),
            Instruction::MatchRetract(from, to) => self
                .symbols
                .push(Expr::Apply(OpId::RETRACT, vec![sorts_argument(*from, *to)])),
            Instruction::Bind(slot, sort) => {
                let variable = self.declare(lifter.program, *slot, Some(*sort));
                self.symbols.push(Expr::Var(variable));
            }
            Instruction::Search(pattern) => {
                self.search = Some((pc, pattern.lhs.op()?));
                self.search(lifter.program, pattern)?
            }
            Instruction::Next => self.retry = Some(pc),
            Instruction::Get(slot) => {
                let bound = || Some(Built(Expr::Var(self.variable(*slot)?), 1, 1));
                self.work
                    .push(self.shared.get(slot).cloned().or_else(bound)?);
            }
            Instruction::Share(slot) => drop(self.shared.insert(*slot, self.work.pop()?)),
            Instruction::BuildLiteral(literal) => {
                self.work.push(Built(Expr::Literal(literal.clone()), 1, 1))
            }
            Instruction::Build(op, _, count) => self.build(*op, *count)?,
            Instruction::BuildRetract(from, to) => {
                self.work.push(Built(
                    to.map_or(Expr::RedexSort(*from), |to| sorts_argument(*from, to)),
                    1,
                    1,
                ));
                self.build(OpId::RETRACT, 2)?;
            }
            Instruction::Load if self.condition.is_none() => {
                self.condition = Some(self.work.pop()?.0)
            }
            Instruction::PushFrame | Instruction::PopFrame | Instruction::KillOp => {}
            Instruction::Call(crate::instruction::Label::BEGIN)
            | Instruction::Peek(OpId::TRUE, _) => {}
            _ => return None,
        }
        Some(())
    }

    fn variable(&self, slot: Slot) -> Option<usize> {
        self.slots.iter().position(|&known| known == slot)
    }

    fn declare(&mut self, program: &Program, slot: Slot, sort: Option<SortId>) -> usize {
        self.variable(slot).unwrap_or_else(|| {
            self.slots.push(slot);
            self.variables.push(Variable {
                name: program.variables[slot].clone(),
                sort,
            });
            self.slots.len() - 1
        })
    }

    /// The rule's variables are numbered as the pattern lists them.
    fn search(&mut self, program: &Program, pattern: &Pattern) -> Option<()> {
        (self.slots.is_empty() && self.searched.is_none()).then_some(())?;
        for &(slot, sort) in &pattern.sorts {
            self.declare(program, slot, sort);
        }
        let number = |slot: Slot| self.variable(slot).unwrap_or(0);
        let args = pattern
            .lhs
            .args()
            .iter()
            .map(|arg| arg.substitute(&|slot| Expr::Var(number(slot))))
            .collect();
        let unless = pattern
            .unless
            .iter()
            .map(|slots| slots.iter().copied().map(number).collect())
            .collect();
        (self.searched, self.unless) = (Some(args), unless);
        Some(())
    }

    fn build(&mut self, op: OpId, count: usize) -> Option<()> {
        let args = self.work.split_off(self.work.len().checked_sub(count)?);
        let size = 1 + args.iter().map(|arg| arg.1).sum::<usize>();
        let depth = 1 + args.iter().map(|arg| arg.2).max().unwrap_or(0);
        self.work.push(Built(
            Expr::Apply(op, args.into_iter().map(|arg| arg.0).collect()),
            size,
            depth,
        ));
        (size <= MAX_RULE_SIZE && depth <= 2 * MAX_RULE_DEPTH).then_some(())
    }
}

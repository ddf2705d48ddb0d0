//! One rule, put together from the instructions on its path.
//!
//! `MATCH` and `BIND` become a pattern, `GET` and `BUILD` an expression, and no environment is
//! left.

use rustc_hash::FxHashMap;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature, SortId, retract_sorts};

use crate::instruction::{Instruction, Label, Pattern, Program, Slot};
use crate::rule::{Equation, Fragment, MAX_RULE_DEPTH, Rule, Variable};

/// The most symbols in one side of a rule once its shared parts are written out.
const MAX_SIDE_SIZE: usize = 1 << 22;
/// The deepest right side. It may have a retract above each operator of its equation.
const MAX_SIDE_DEPTH: usize = 2 * MAX_RULE_DEPTH;

/// An expression on the symbolic work stack.
#[derive(Clone)]
struct Built {
    expr: Expr,
    size: usize,
    depth: usize,
}

impl Built {
    fn leaf(expr: Expr) -> Self {
        Self {
            expr,
            size: 1,
            depth: 1,
        }
    }
}

/// The left side that a `SEARCH` gives whole.
struct Searched {
    position: usize,
    args: Vec<Expr>,
    unless: Vec<Vec<usize>>,
}

pub(super) struct Draft<'a> {
    signature: &'a Signature,
    program: &'a Program,
    op: OpId,
    /// The left side in prefix order; an application's arguments are still missing.
    symbols: Vec<Expr>,
    searched: Option<Searched>,
    variables: Vec<Variable>,
    /// The variable in each slot.
    numbers: FxHashMap<Slot, usize>,
    shared: FxHashMap<Slot, Built>,
    work: Vec<Built>,
    /// The terms of the latest `LOAD`, until a test says what is asked of them.
    loaded: Vec<Expr>,
    /// How many of the symbols are the left side's, once the condition has begun.
    left_symbols: Option<usize>,
    condition: Vec<Fragment>,
    /// The positions of the tests that may fail.
    pub tests: Vec<usize>,
    /// The position of the `NEXT` that a failed condition must return to.
    pub retry: Option<usize>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(signature: &'a Signature, program: &'a Program, op: OpId) -> Self {
        Self {
            signature,
            program,
            op,
            symbols: Vec::new(),
            searched: None,
            variables: Vec::new(),
            numbers: FxHashMap::default(),
            shared: FxHashMap::default(),
            work: Vec::new(),
            loaded: Vec::new(),
            left_symbols: None,
            condition: Vec::new(),
            tests: Vec::new(),
            retry: None,
        }
    }

    /// Takes in the instruction at `pc`.
    pub(super) fn perform(&mut self, pc: usize) -> Option<()> {
        let instruction = &self.program.code[pc];
        if instruction.is_match_test() {
            self.tests.push(pc);
        }
        match instruction {
            Instruction::Match(op) => self.symbols.push(Expr::Apply(*op, Vec::new())),
            Instruction::MatchLiteral(literal) => self.symbols.push(Expr::Literal(literal.clone())),
            Instruction::MatchRetract(from, to) => {
                self.symbols
                    .push(Expr::Apply(OpId::RETRACT, vec![sorts_argument(*from, *to)]));
            }
            // The pattern of a fragment compares nothing.
            Instruction::Bind(slot, _)
                if self.left_symbols.is_some() && self.numbers.contains_key(slot) =>
            {
                return None;
            }
            Instruction::Bind(slot, sort) => {
                let variable = self.declare(*slot, Some(*sort));
                self.symbols.push(Expr::Var(variable));
            }
            Instruction::Search(pattern) => self.search(pc, pattern)?,
            Instruction::Next => self.retry = Some(pc),
            Instruction::Get(slot) => self.work.push(self.value(*slot)?),
            Instruction::Share(slot) => {
                self.shared.insert(*slot, self.work.pop()?);
            }
            Instruction::BuildLiteral(literal) => {
                self.work.push(Built::leaf(Expr::Literal(literal.clone())));
            }
            Instruction::Build(op, _, count) => self.build(*op, *count)?,
            Instruction::BuildRetract(from, to) => {
                let sorts = to.map_or(Expr::RedexSort(*from), |to| sorts_argument(*from, to));
                self.work.push(Built::leaf(sorts));
                self.build(OpId::RETRACT, 2)?;
            }
            Instruction::Load if self.loaded.is_empty() => {
                self.left_symbols.get_or_insert(self.symbols.len());
                self.loaded = self.work.drain(..).map(|built| built.expr).collect();
            }
            Instruction::Peek(OpId::TRUE, _) => {
                let [term] = self.take_loaded()?;
                self.condition.push(Fragment::Holds(term));
                self.tests.push(pc);
            }
            Instruction::Compare => {
                let [left, right] = self.take_loaded()?;
                self.condition.push(Fragment::Equal(left, right));
                self.tests.push(pc);
            }
            Instruction::PopFrame if !self.loaded.is_empty() => self.finish_match()?,
            Instruction::Examine
            | Instruction::PushFrame
            | Instruction::PopFrame
            | Instruction::KillOp
            | Instruction::Call(Label::BEGIN) => {}
            _ => return None,
        }
        Some(())
    }

    fn take_loaded<const N: usize>(&mut self) -> Option<[Expr; N]> {
        std::mem::take(&mut self.loaded).try_into().ok()
    }

    /// Makes a fragment of the loaded term and the symbols that it has been tested for.
    fn finish_match(&mut self) -> Option<()> {
        let [subject] = self.take_loaded()?;
        let mut symbols = self.symbols.split_off(self.left_symbols?).into_iter();
        let pattern = pattern(self.signature, &mut symbols, 0)?;
        let has_axioms = |op: OpId| self.signature.op(op).has_axioms();
        if symbols.len() > 0 || pattern.parts().filter_map(Expr::op).any(has_axioms) {
            return None;
        }
        self.condition.push(Fragment::Match { pattern, subject });
        Some(())
    }

    /// The rule, once its `APPLY` has been reached.
    pub(super) fn into_rule(mut self, equation: Equation) -> Option<Rule> {
        let rhs = self.work.pop()?.expr;
        let search = self.searched.as_ref().map(|searched| searched.position);
        let mut symbols = self.symbols.into_iter();
        let retract = if self.op == OpId::RETRACT {
            symbols.next()
        } else {
            None
        };
        let (args, unless) = if let Some(searched) = self.searched {
            (searched.args, searched.unless)
        } else {
            let mut args = arguments(self.signature, self.op, &mut symbols, 0)?;
            args.extend(retract.iter().flat_map(Expr::args).cloned());
            (args, Vec::new())
        };
        if symbols.len() > 0 || !self.work.is_empty() || !self.loaded.is_empty() {
            return None;
        }
        Some(Rule {
            op: self.op,
            args,
            variables: self.variables,
            unless,
            condition: self.condition,
            rhs,
            equation,
            search,
        })
    }

    /// The variable in `slot`, which is new unless the slot has been bound.
    fn declare(&mut self, slot: Slot, sort: Option<SortId>) -> usize {
        let fresh = self.variables.len();
        let variable = *self.numbers.entry(slot).or_insert(fresh);
        if variable == fresh {
            let name = self.program.variables[slot].clone();
            self.variables.push(Variable { name, sort });
        }
        variable
    }

    fn value(&self, slot: Slot) -> Option<Built> {
        match self.shared.get(&slot) {
            Some(shared) => Some(shared.clone()),
            None => Some(Built::leaf(Expr::Var(*self.numbers.get(&slot)?))),
        }
    }

    /// The rule's variables are numbered as the pattern lists them.
    fn search(&mut self, position: usize, pattern: &Pattern) -> Option<()> {
        if !self.variables.is_empty()
            || self.searched.is_some()
            || pattern.lhs.op() != Some(self.op)
        {
            return None;
        }
        for &(slot, sort) in &pattern.sorts {
            self.declare(slot, sort);
        }
        let number = |slot: &Slot| {
            *self
                .numbers
                .get(slot)
                .expect("a pattern lists its variables")
        };
        let rename = |arg: &Expr| arg.substitute(&|slot| Expr::Var(number(&slot)));
        self.searched = Some(Searched {
            position,
            args: pattern.lhs.args().iter().map(rename).collect(),
            unless: pattern
                .unless
                .iter()
                .map(|slots| slots.iter().map(number).collect())
                .collect(),
        });
        Some(())
    }

    fn build(&mut self, op: OpId, count: usize) -> Option<()> {
        let start = self.work.len().checked_sub(count)?;
        let mut size = 1;
        let mut depth = 1;
        let mut args = Vec::with_capacity(count);
        for arg in self.work.drain(start..) {
            size += arg.size;
            depth = depth.max(arg.depth + 1);
            args.push(arg.expr);
        }
        if size > MAX_SIDE_SIZE || depth > MAX_SIDE_DEPTH {
            return None;
        }
        self.work.push(Built {
            expr: Expr::Apply(op, args),
            size,
            depth,
        });
        Some(())
    }
}

fn sorts_argument(from: SortId, to: SortId) -> Expr {
    Expr::Literal(Literal::Int(retract_sorts(from, to)))
}

/// Takes the patterns for the arguments of `op` from symbols in prefix order.
fn arguments(
    signature: &Signature,
    op: OpId,
    symbols: &mut impl Iterator<Item = Expr>,
    depth: usize,
) -> Option<Vec<Expr>> {
    // The second argument of a retract comes with its symbol.
    let count = if op == OpId::RETRACT {
        1
    } else {
        signature.op(op).arity()
    };
    if count > 0 && depth > MAX_RULE_DEPTH {
        return None;
    }
    let mut patterns = Vec::with_capacity(count);
    for _ in 0..count {
        patterns.push(pattern(signature, symbols, depth + 1)?);
    }
    Some(patterns)
}

/// Takes one pattern from symbols in prefix order.
fn pattern(
    signature: &Signature,
    symbols: &mut impl Iterator<Item = Expr>,
    depth: usize,
) -> Option<Expr> {
    Some(match symbols.next()? {
        Expr::Apply(op, given) => {
            let mut args = arguments(signature, op, symbols, depth)?;
            args.extend(given);
            Expr::Apply(op, args)
        }
        leaf => leaf,
    })
}

//! The stack machine: it executes TRIM instructions one by one, and never recurses.

mod stacks;

use smallvec::SmallVec;

use crate::heap::{Ref, Val};
use crate::machine::Machine;
use crate::matching::{Outcome, Search};
use crate::store::Store;
use stacks::{Item, Stacks};
use trim_code::book::RuleBook;
use trim_code::instruction::{Instruction, Label, Mode, Program, Slot};
use trim_core::error::Error;
use trim_core::signature::{OpId, Signature, SortId, retract_sorts};

/// The jumps between two looks at the limits, for code that loops without rewriting.
const JUMPS_PER_POLL: u32 = 1 << 18;
/// The most such looks in a row that may find no rewrite and no change in the stacks.
const MAX_IDLE_POLLS: u32 = 64;

/// A program with its labels resolved to positions.
pub(crate) struct Executable {
    code: Vec<Instruction>,
    /// For each operator, its case in the first `SELECT`.
    rule_bases: Vec<Option<Label>>,
    /// For each `SEARCH`, its position here and in the program.
    searches: Vec<(usize, usize)>,
}

impl Executable {
    pub(crate) fn new(signature: &Signature, program: &Program) -> Self {
        let is_real = |instruction: &&Instruction| !matches!(instruction, Instruction::Label(_));
        let mut before = vec![0u32];
        program.code.iter().for_each(|instruction| {
            before.push(before[before.len() - 1] + u32::from(is_real(&instruction)))
        });
        let positions = program.label_positions();
        let mut code: Vec<Instruction> = program.code.iter().filter(is_real).cloned().collect();
        for label in code.iter_mut().flat_map(Instruction::targets_mut) {
            label.0 = before[positions[label.0 as usize]];
        }
        let mut rule_bases = vec![None; signature.declared.operators.len()];
        if let Some(Instruction::Select(cases, _)) = code
            .iter()
            .find(|instruction| matches!(instruction, Instruction::Select(..)))
        {
            cases
                .iter()
                .rev()
                .for_each(|(op, label)| rule_bases[op.index()] = Some(*label));
        }
        let is_search = |&index: &usize| matches!(program.code[index], Instruction::Search(_));
        let searches = (0..program.code.len())
            .filter(is_search)
            .map(|index| (before[index] as usize, index))
            .collect();
        Self {
            code,
            rule_bases,
            searches,
        }
    }
}

/// What `PUSHFRAME` sets aside.
struct Frame {
    eval_base: usize,
    operands: usize,
}

/// What `CALL` sets aside.
struct Caller<'h> {
    pc: usize,
    bindings_base: usize,
    search: Option<(Search<'h>, usize)>,
    /// Whether a search asked for this evaluation, and has a frame to pop.
    demand: bool,
}

struct Interpreter<'a, 'h> {
    machine: &'a mut Machine<'h>,
    program: &'a Executable,
    stacks: Stacks<'h>,
    /// The subterms of the redex that are still to be matched; the next is on top.
    cursor: Vec<Val<'h>>,
    at_top: bool,
    bindings: Vec<(Slot, Val<'h>)>,
    bindings_base: usize,
    /// The running search and the position of its `SEARCH`.
    search: Option<(Search<'h>, usize)>,
    /// The sort of the last redex removed, where a retract needs it.
    redex_sort: SortId,
    frames: Vec<Frame>,
    callers: Vec<Caller<'h>>,
    state: Mode,
    flag: bool,
    pc: usize,
    last_redex: OpId,
}

impl Executable {
    /// Whether the code has a `SEARCH`, whose plan comes from the rule book.
    pub(crate) fn needs_rule_book(&self) -> bool {
        !self.searches.is_empty()
    }
}

/// Reduces a term, which may be a thunk, to normal form.
pub(crate) fn reduce<'h>(
    machine: &mut Machine<'h>,
    executable: &Executable,
    _book: Option<&'h RuleBook>,
    term: Val<'h>,
) -> Val<'h> {
    interpret(machine, executable, term)
}

/// Reduces a term, which may be a thunk, to normal form.
pub(crate) fn interpret<'h>(
    machine: &mut Machine<'h>,
    program: &Executable,
    term: Val<'h>,
) -> Val<'h> {
    let mut interpreter = Interpreter {
        machine,
        program,
        stacks: Stacks {
            eval: vec![Item::Value(term)],
            ..Stacks::default()
        },
        cursor: Vec::new(),
        at_top: true,
        bindings: Vec::new(),
        bindings_base: 0,
        search: None,
        redex_sort: SortId::UNIVERSAL,
        frames: Vec::new(),
        callers: Vec::new(),
        state: Mode::Normal,
        flag: false,
        pc: 0,
        last_redex: OpId::NONE,
    };
    interpreter.run().unwrap_or_else(|| {
        let message = format!(
            "instruction {} of the listing cannot run in the state that the machine is in",
            interpreter.pc
        );
        interpreter.machine.halt(Error::invalid(message));
        Val::NONE
    })
}

impl<'h> Interpreter<'_, 'h> {
    fn run(&mut self) -> Option<Val<'h>> {
        let program = self.program;
        let (mut jumps, mut idle_polls, mut last_progress) = (0u32, 0, (0, 0));
        loop {
            let instruction = program.code.get(self.pc)?;
            self.pc += 1;
            let target = match instruction {
                Instruction::JumpTrue(label) if self.flag => *label,
                Instruction::JumpFalse(label) if !self.flag => *label,
                Instruction::JumpTrue(_) | Instruction::JumpFalse(_) => continue,
                Instruction::Jump(label) => *label,
                Instruction::Select(_, otherwise) => {
                    let base = self
                        .stacks
                        .redex()
                        .and_then(|(op, _)| program.rule_bases[op.index()]);
                    base.unwrap_or_else(|| (self.state = Mode::Failure, *otherwise).1)
                }
                Instruction::Call(label) => (self.call(false), *label).1,
                Instruction::Return if !self.callers.is_empty() => {
                    self.come_back()?;
                    continue;
                }
                Instruction::Return | Instruction::Exit => return self.finish(),
                other => {
                    self.execute(other)?;
                    continue;
                }
            };
            self.pc = target.0 as usize;
            jumps = jumps.wrapping_add(1);
            if self.machine.fuel < 0 || jumps % JUMPS_PER_POLL == 0 {
                let bytes = self.stacks.bytes()
                    + size_of_val(&self.callers[..])
                    + size_of_val(&self.frames[..])
                    + size_of_val(&self.bindings[..]);
                if self.machine.poll(self.last_redex, bytes) {
                    return Some(Val::NONE);
                }
                let progress = (self.machine.rewrites(), bytes);
                idle_polls = if std::mem::replace(&mut last_progress, progress) == progress {
                    idle_polls + 1
                } else {
                    0
                };
                // Only a search may be busy for so long with nothing to show.
                (idle_polls < MAX_IDLE_POLLS || !program.searches.is_empty()).then_some(())?;
            }
        }
    }

    /// The result. After `EXIT`, whatever is left counts as normal.
    fn finish(&mut self) -> Option<Val<'h>> {
        self.restore();
        while self.stacks.top().is_some() && !self.machine.is_halted() {
            self.stacks.settle(self.machine)?;
            self.stacks.save();
        }
        self.stacks.operands.pop()
    }

    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction) -> Option<()> {
        match instruction {
            Instruction::Is(Mode::NormalForm) => self.flag = self.stacks.settle(self.machine)?,
            Instruction::Is(Mode::Done) => {
                self.flag = self.stacks.top().is_none() || self.state == Mode::Done
            }
            Instruction::Is(mode) => self.flag = self.state == *mode,
            Instruction::Set(mode) => self.state = *mode,
            Instruction::Link => {
                self.last_redex = self.stacks.redex().map_or(OpId::NONE, |(op, _)| op)
            }
            Instruction::Restore => self.restore(),
            Instruction::SaveOp => self.stacks.save()?,
            Instruction::Match(op) => {
                let matched = self.match_operator(*op);
                self.tested(matched);
            }
            Instruction::Bind(slot, sort) => {
                let bound = self.bind(*slot, *sort)?;
                self.tested(bound);
            }
            Instruction::KillOp => self.kill()?,
            Instruction::Get(slot) => {
                let value = self.binding(*slot)?.dup();
                self.push_work(value);
            }
            Instruction::Build(op, _, count) => {
                self.stacks.build(self.machine, *op, *count)?;
                self.state = Mode::Matched;
            }
            Instruction::Apply(_) => {
                self.stacks.load();
                self.unbind();
                self.machine.count(1);
                self.state = Mode::Reduced;
            }
            Instruction::Nop | Instruction::Label(_) => {}
            other => self.execute_rare(other)?,
        }
        Some(())
    }

    #[inline(never)]
    fn execute_rare(&mut self, instruction: &Instruction) -> Option<()> {
        match instruction {
            Instruction::Load => self.stacks.load(),
            Instruction::PushFrame => self.push_frame(),
            Instruction::PopFrame => self.pop_frame()?,
            Instruction::Peek(op, _) => {
                let top = self
                    .stacks
                    .operands
                    .last()
                    .and_then(|operand| self.machine.top(operand.r()));
                self.tested(top == Some(*op));
            }
            Instruction::MatchLiteral(literal) => {
                let term = self.cursor.pop()?;
                self.tested(self.machine.literal_of(term.r()).as_ref() == Some(literal));
                self.machine.release(term);
            }
            Instruction::MatchRetract(from, to) => {
                let matched = self.match_operator(OpId::RETRACT) && {
                    let sorts = self.cursor.remove(self.cursor.len().checked_sub(2)?);
                    sorts.r().as_int() == Some(retract_sorts(*from, *to))
                };
                self.tested(matched);
            }
            Instruction::BuildLiteral(literal) => {
                let value = self.machine.literal(literal);
                self.push_work(value);
            }
            Instruction::BuildRetract(from, to) => {
                self.push_work(Val::int(retract_sorts(
                    *from,
                    to.unwrap_or(self.redex_sort),
                )));
                self.stacks.build(self.machine, OpId::RETRACT, 2)?;
            }
            Instruction::Share(slot) => {
                let thunk = self.stacks.suspend_last(self.machine)?;
                self.bindings.push((*slot, thunk));
            }
            Instruction::Search(_) => self.start_search()?,
            Instruction::Next => self.next_match()?,
            Instruction::Abort => self
                .machine
                .halt(Error::invalid("the listing executed ABORT")),
            _ => return None,
        }
        (!self.machine.is_halted()).then_some(())
    }

    #[inline(always)]
    fn tested(&mut self, held: bool) {
        (self.flag, self.state) = (held, if held { Mode::Matched } else { Mode::Failure });
    }

    #[inline(always)]
    fn push_work(&mut self, value: Val<'h>) {
        self.stacks.work.push(Item::Value(value));
        self.state = Mode::Matched;
    }

    #[inline(always)]
    fn unbind(&mut self) {
        while self.bindings.len() > self.bindings_base
            && let Some((_, value)) = self.bindings.pop()
        {
            self.machine.release(value);
        }
    }

    #[inline(always)]
    fn restore(&mut self) {
        self.unbind();
        while let Some(term) = self.cursor.pop() {
            self.machine.release(term);
        }
        if let Some((search, _)) = self.search.take() {
            search.end(self.machine);
        }
        (self.at_top, self.state) = (true, Mode::Normal);
    }

    #[inline(always)]
    fn match_operator(&mut self, op: OpId) -> bool {
        if std::mem::take(&mut self.at_top) {
            let Some((_, operands)) = self.stacks.redex().filter(|(top, _)| *top == op) else {
                return false;
            };
            for operand in operands.iter().rev() {
                self.cursor.push(operand.r().dup());
            }
            return true;
        }
        let Some(term) = self.cursor.pop() else {
            return false;
        };
        let matched =
            self.machine.top(term.r()) == Some(op) && !self.machine.signature.op(op).assoc;
        if matched {
            for place in (0..self.machine.signature.layout(op).arity).rev() {
                self.cursor.push(Store::argument(term.r(), place).dup());
            }
        }
        self.machine.release(term);
        matched
    }

    #[inline(always)]
    fn binding(&self, slot: Slot) -> Option<Ref<'_, 'h>> {
        self.bindings[self.bindings_base..]
            .iter()
            .rfind(|(bound, _)| *bound == slot)
            .map(|(_, value)| value.r())
    }

    #[inline(always)]
    fn bind(&mut self, slot: Slot, sort: SortId) -> Option<bool> {
        let term = self.cursor.pop()?;
        let holds = match self.binding(slot) {
            Some(earlier) => self.machine.equal(earlier, term.r()),
            None if self
                .machine
                .signature
                .leq(self.machine.sort_of(term.r()), sort) =>
            {
                self.bindings.push((slot, term));
                return Some(true);
            }
            None => false,
        };
        self.machine.release(term);
        Some(holds)
    }

    #[inline(always)]
    fn kill(&mut self) -> Option<()> {
        let (op, operands) = self.stacks.redex()?;
        let base = self.stacks.operands.len() - operands.len();
        self.redex_sort = self
            .machine
            .signature
            .layout(op)
            .fixed_sort
            .unwrap_or_else(|| {
                let sorts = self.machine.redex_sort(
                    0,
                    op.0,
                    &operands.iter().map(Val::r).collect::<SmallVec<[_; 4]>>(),
                );
                SortId(sorts.r().as_int().unwrap_or(0) as u16)
            });
        self.stacks.eval.pop();
        self.stacks.drop_operands(self.machine, base);
        self.state = Mode::Matched;
        if let Some((search, pc)) = self.search.take() {
            self.finish_search(search, pc);
        }
        Some(())
    }

    fn push_frame(&mut self) {
        self.frames.push(Frame {
            eval_base: self.stacks.base,
            operands: self.stacks.operands.len(),
        });
        (self.stacks.base, self.state) = (self.stacks.eval.len(), Mode::Matched);
    }

    fn pop_frame(&mut self) -> Option<()> {
        let frame = self.frames.pop().filter(|_| self.stacks.top().is_none())?;
        self.stacks.drop_operands(self.machine, frame.operands);
        self.stacks.base = frame.eval_base;
        Some(())
    }

    fn call(&mut self, demand: bool) {
        let bindings_base = std::mem::replace(&mut self.bindings_base, self.bindings.len());
        self.callers.push(Caller {
            pc: self.pc,
            bindings_base,
            search: self.search.take(),
            demand,
        });
    }

    fn come_back(&mut self) -> Option<()> {
        let caller = self.callers.pop()?;
        (self.pc, self.bindings_base, self.search) =
            (caller.pc, caller.bindings_base, caller.search);
        if caller.demand {
            self.pop_frame()
        } else {
            Some(())
        }
    }

    fn start_search(&mut self) -> Option<()> {
        let pc = self.pc - 1;
        let (_, position) = self.program.searches[self
            .program
            .searches
            .binary_search_by_key(&pc, |search| search.0)
            .ok()?];
        let (op, plan) = self
            .machine
            .setting
            .module
            .book()
            .ok()?
            .search_at(position)?;
        self.restore();
        let (_, operands) = self.stacks.redex().filter(|(top, _)| *top == op)?;
        self.search = Some((
            Search::start(self.machine, plan, operands.iter().map(Val::r)),
            pc,
        ));
        Some(())
    }

    fn slots(&self, search_pc: usize) -> impl Iterator<Item = (usize, Slot)> + use<'_, 'h> {
        let sorts = if let Instruction::Search(pattern) = &self.program.code[search_pc] {
            &pattern.sorts[..]
        } else {
            &[]
        };
        sorts.iter().map(|(slot, _)| *slot).enumerate()
    }

    /// `NEXT` binds only what the condition needs; the other variables may be costly to build.
    fn next_match(&mut self) -> Option<()> {
        self.unbind();
        let (mut search, pc) = self.search.take()?;
        let outcome = search.advance(self.machine);
        if let Outcome::Match = outcome {
            let tested: SmallVec<[_; 8]> = self
                .slots(pc)
                .filter(|(variable, _)| search.is_tested(*variable))
                .collect();
            self.bindings.extend(
                tested
                    .into_iter()
                    .map(|(variable, slot)| (slot, search.get(self.machine, variable))),
            );
        }
        self.search = Some((search, pc));
        self.tested(matches!(outcome, Outcome::Match));
        if let Outcome::Demand(thunk) = outcome {
            self.pc -= 1;
            self.push_frame();
            self.stacks.eval.push(Item::Value(thunk));
            self.call(true);
            self.pc = 0;
        }
        Some(())
    }

    fn finish_search(&mut self, search: Search<'h>, pc: usize) {
        let (variables, slots): (SmallVec<[_; 8]>, SmallVec<[_; 8]>) = self
            .slots(pc)
            .filter(|(_, slot)| self.binding(*slot).is_none())
            .unzip();
        let mut values: SmallVec<[_; 8]> = variables.iter().map(|_| Val::NONE).collect();
        search.finish_into(self.machine, &variables, &mut values);
        self.bindings.extend(slots.into_iter().zip(values));
    }
}

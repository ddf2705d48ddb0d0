//! The paper's stack machine: it executes TRIM instructions one by one, and never recurses.
//!
//! Every other engine is tested against this one, so it is plain rather than quick.

mod attempt;
mod executable;
mod fault;
mod nested;
mod stacks;
mod work;

use smallvec::SmallVec;
use trim_code::book::RuleBook;
use trim_code::instruction::{Instruction, Label, Mode, Pattern};
use trim_core::error::Error;
use trim_core::signature::{Dialect, OpId, SortId, retract_sorts, split_retract_sorts};

use crate::heap::Val;
use crate::machine::Machine;
use crate::matching::Outcome;
use attempt::{Attempt, Suspended};
pub(crate) use executable::Executable;
use fault::{Executed, Fault};
pub(crate) use nested::Nested;
use stacks::{Stacks, Top};
use work::WorkStack;

/// The position at which a program starts.
const START: usize = 0;
/// The jumps between two looks at the limits, for code that loops without rewriting.
const JUMPS_PER_POLL: u32 = 1 << 18;
/// The most such looks in a row that may find no rewrite and no change in the stacks.
const MAX_IDLE_POLLS: u32 = 64;

/// Reduces a term, which may be a thunk, to normal form. `book` has the rules of the executable, if
/// it [needs them](Executable::needs_rule_book).
pub(crate) fn reduce<'h>(
    machine: &mut Machine<'h>,
    executable: &Executable,
    book: Option<&'h RuleBook>,
    term: Val<'h>,
) -> Val<'h> {
    machine.distrust_ranks();
    let mut stack_machine = StackMachine::new(machine, executable, book);
    stack_machine.stacks.push_value(term);
    stack_machine.run().unwrap_or_else(|fault| {
        let number = executable.instructions_before(stack_machine.pc);
        stack_machine.machine.halt(Error::invalid(format!(
            "instruction {number} of the listing cannot run in the state that the machine is in: \
             {fault}"
        )));
        Val::NONE
    })
}

/// Who is waiting for a `RETURN`.
struct Caller<'a, 'h> {
    pc: usize,
    attempt: Suspended<'a, 'h>,
    /// Whether a search has demanded this evaluation, in a frame that ends with it.
    is_demand: bool,
}

/// What tells a busy machine from one that only goes round in circles.
#[derive(Default)]
struct Watchdog {
    jumps: u32,
    idle_polls: u32,
    rewrites: u64,
    bytes: usize,
}

struct StackMachine<'a, 'h> {
    machine: &'a mut Machine<'h>,
    executable: &'a Executable,
    book: Option<&'h RuleBook>,
    pc: usize,
    state: Mode,
    /// Whether the last test held.
    flag: bool,
    stacks: Stacks<'h>,
    work: WorkStack<'h>,
    attempt: Attempt<'a, 'h>,
    callers: Vec<Caller<'a, 'h>>,
    /// The operator of the last `LINK`, which the error for a limit names.
    linked: OpId,
    /// The sort of the last redex removed, for a retract to it.
    redex_sort: SortId,
    watchdog: Watchdog,
}

impl<'a, 'h> StackMachine<'a, 'h> {
    fn new(
        machine: &'a mut Machine<'h>,
        executable: &'a Executable,
        book: Option<&'h RuleBook>,
    ) -> Self {
        Self {
            machine,
            executable,
            book,
            pc: START,
            state: Mode::Normal,
            flag: false,
            stacks: Stacks::default(),
            work: WorkStack::default(),
            attempt: Attempt::default(),
            callers: Vec::new(),
            linked: OpId::NONE,
            redex_sort: SortId::UNIVERSAL,
            watchdog: Watchdog::default(),
        }
    }

    fn run(&mut self) -> Executed<Val<'h>> {
        let code = &self.executable.code;
        while !self.machine.is_halted() {
            let instruction = code.get(self.pc).ok_or(Fault::EndOfCode)?;
            self.pc += 1;
            match instruction {
                Instruction::Exit => return self.finish(),
                Instruction::Return => match self.callers.pop() {
                    Some(caller) => self.return_to(caller)?,
                    None => return self.finish(),
                },
                _ => self.execute(instruction)?,
            }
        }
        Ok(Val::NONE)
    }

    /// The result. After `EXIT`, whatever is left counts as normal.
    fn finish(&mut self) -> Executed<Val<'h>> {
        self.attempt.restart(self.machine);
        while !self.machine.is_halted() && self.stacks.settle(self.machine)? != Top::Nothing {
            self.stacks.save(self.machine)?;
        }
        self.stacks.pop_operand()
    }

    fn execute(&mut self, instruction: &'a Instruction) -> Executed {
        match *instruction {
            Instruction::Label(_) | Instruction::Nop => {}
            Instruction::Exit | Instruction::Return => unreachable!("these may end the run"),
            Instruction::Abort => self
                .machine
                .halt(Error::invalid("the listing executed ABORT")),
            Instruction::Set(mode) => self.state = mode,
            Instruction::Is(mode) => self.flag = self.is_in(mode)?,
            Instruction::Jump(label) => self.jump(label)?,
            Instruction::JumpTrue(label) => self.jump_if(self.flag, label)?,
            Instruction::JumpFalse(label) => self.jump_if(!self.flag, label)?,
            Instruction::Select(_, otherwise) => self.select(otherwise)?,
            Instruction::Call(label) => {
                self.push_caller(self.pc, false);
                self.jump(label)?;
            }
            Instruction::Link => {
                self.linked = self.stacks.redex().map_or(OpId::NONE, |redex| redex.op);
            }
            Instruction::Restore => {
                self.attempt.restart(self.machine);
                self.state = Mode::Normal;
            }
            Instruction::SaveOp => self.stacks.save(self.machine)?,
            Instruction::Load => self.stacks.load(self.machine, &mut self.work),
            Instruction::Apply(_) => self.apply(),
            Instruction::PopFrame => self.stacks.pop_frame(self.machine)?,
            Instruction::Search(ref pattern) => self.search(pattern)?,
            Instruction::Next => self.next_match()?,
            Instruction::Examine => {
                let subject = self.stacks.top_operand().ok_or(Fault::NoOperand)?;
                self.attempt.examine(subject.dup());
            }
            Instruction::Share(slot) => {
                let thunk = self.work.suspend_last_term(self.machine)?;
                self.attempt.bind(slot, thunk);
            }
            Instruction::Match(_)
            | Instruction::MatchLiteral(_)
            | Instruction::MatchRetract(..)
            | Instruction::Bind(..)
            | Instruction::Peek(..)
            | Instruction::Compare => {
                let holds = self.test(instruction)?;
                self.conclude_test(holds);
            }
            Instruction::PushFrame
            | Instruction::KillOp
            | Instruction::Get(_)
            | Instruction::Build(..)
            | Instruction::BuildLiteral(_)
            | Instruction::BuildRetract(..) => {
                self.construct(instruction)?;
                self.state = Mode::Matched;
            }
        }
        Ok(())
    }

    fn is_in(&mut self, mode: Mode) -> Executed<bool> {
        Ok(match mode {
            Mode::NormalForm => self.stacks.settle(self.machine)? == Top::NormalForm,
            Mode::Done => self.stacks.is_done() || self.state == Mode::Done,
            _ => self.state == mode,
        })
    }

    fn test(&mut self, instruction: &Instruction) -> Executed<bool> {
        let Self {
            machine,
            stacks,
            attempt,
            ..
        } = self;
        match *instruction {
            Instruction::Match(op) => Ok(attempt.match_operator(machine, stacks.redex(), op)),
            Instruction::MatchLiteral(ref literal) => attempt.match_literal(machine, literal),
            Instruction::MatchRetract(from, to) => {
                attempt.match_retract(machine, stacks.redex(), from, to)
            }
            Instruction::Bind(slot, sort) => attempt.match_variable(machine, slot, sort),
            Instruction::Peek(op, _) => {
                Ok(stacks.top_operand().and_then(|term| machine.top(term)) == Some(op))
            }
            Instruction::Compare => {
                let [left, right] = stacks.top_operands()?;
                Ok(machine.equal(left.r(), right.r()))
            }
            _ => unreachable!("this is no test"),
        }
    }

    fn conclude_test(&mut self, holds: bool) {
        self.flag = holds;
        self.state = if holds { Mode::Matched } else { Mode::Failure };
    }

    /// The instructions between a match and its `LOAD` or `APPLY`.
    fn construct(&mut self, instruction: &Instruction) -> Executed {
        match *instruction {
            Instruction::PushFrame => self.stacks.push_frame(),
            Instruction::KillOp => {
                self.redex_sort = self.sort_of_redex()?;
                // The redex goes first, so that the search may change its collections in place.
                self.stacks.remove_redex(self.machine)?;
                self.attempt.finish_search(self.machine);
            }
            Instruction::Get(slot) => self
                .work
                .push(self.attempt.binding(slot).ok_or(Fault::Unbound)?.dup()),
            Instruction::Build(op, _, count) => self.work.build(self.machine, op, count)?,
            Instruction::BuildLiteral(ref literal) => self.work.push(self.machine.literal(literal)),
            Instruction::BuildRetract(from, to) => {
                let sorts = retract_sorts(from, to.unwrap_or(self.redex_sort));
                self.work.push(Val::int(sorts));
                self.work.build(self.machine, OpId::RETRACT, 2)?;
            }
            _ => unreachable!("this constructs nothing"),
        }
        Ok(())
    }

    fn sort_of_redex(&mut self) -> Executed<SortId> {
        let redex = self.stacks.redex().ok_or(Fault::NoRedex)?;
        if let Some(sort) = self.machine.signature.layout(redex.op).fixed_sort {
            return Ok(sort);
        }
        // Only a retract needs it.
        if self.machine.signature.dialect() == Dialect::Maude {
            return Ok(SortId::UNIVERSAL);
        }
        let args: SmallVec<[_; 4]> = redex.operands.iter().map(Val::r).collect();
        let sorts = if redex.op == OpId::RETRACT {
            args[1].as_int()
        } else {
            self.machine
                .redex_sort(SortId::UNIVERSAL.0, redex.op.0, &args)
                .r()
                .as_int()
        };
        let (_, sort) = split_retract_sorts(sorts.ok_or(Fault::NoOperand)?);
        Ok(sort)
    }

    fn apply(&mut self) {
        self.stacks.load(self.machine, &mut self.work);
        self.attempt.unbind(self.machine);
        self.machine.count(1);
        self.state = Mode::Reduced;
    }

    fn select(&mut self, otherwise: Label) -> Executed {
        let redex = self.stacks.redex();
        let rule_base = redex.and_then(|redex| self.executable.rule_base(redex.op));
        if rule_base.is_none() {
            self.state = Mode::Failure;
        }
        self.jump(rule_base.unwrap_or(otherwise))
    }

    fn search(&mut self, pattern: &'a Pattern) -> Executed {
        let book = self
            .book
            .expect("code with a search comes with its rule book");
        let redex = self.stacks.redex().ok_or(Fault::NoRedex)?;
        let rule = book
            .rule_of_search(self.pc - 1)
            .filter(|&rule| book.rules[rule].op == redex.op);
        let plan = book.plan(rule.ok_or(Fault::StraySearch)?);
        self.attempt
            .start_search(self.machine, &redex, pattern, plan);
        self.state = Mode::Normal;
        Ok(())
    }

    fn next_match(&mut self) -> Executed {
        match self.attempt.next_match(self.machine)? {
            Outcome::Match => self.conclude_test(true),
            Outcome::NoMore => self.conclude_test(false),
            // The thunk is evaluated like a condition, and then this `NEXT` runs again.
            Outcome::Demand(thunk) => {
                self.stacks.push_frame();
                self.stacks.push_value(thunk);
                self.push_caller(self.pc - 1, true);
                self.state = Mode::Matched;
                self.pc = START;
            }
        }
        Ok(())
    }

    fn push_caller(&mut self, pc: usize, is_demand: bool) {
        let attempt = self.attempt.suspend();
        self.callers.push(Caller {
            pc,
            attempt,
            is_demand,
        });
    }

    fn return_to(&mut self, caller: Caller<'a, 'h>) -> Executed {
        self.pc = caller.pc;
        self.attempt.resume(caller.attempt);
        if caller.is_demand {
            self.stacks.pop_frame(self.machine)?;
        }
        Ok(())
    }

    fn jump_if(&mut self, is_taken: bool, label: Label) -> Executed {
        if is_taken { self.jump(label) } else { Ok(()) }
    }

    /// Every loop has a jump, so this is where the limits are looked at.
    fn jump(&mut self, label: Label) -> Executed {
        self.pc = self.executable.position(label);
        self.watchdog.jumps = self.watchdog.jumps.wrapping_add(1);
        if self.machine.fuel < 0 || self.watchdog.jumps.is_multiple_of(JUMPS_PER_POLL) {
            self.poll()?;
        }
        Ok(())
    }

    #[cold]
    fn poll(&mut self) -> Executed {
        let bytes = self.stacks.bytes()
            + self.work.bytes()
            + self.attempt.bytes()
            + size_of_val(&self.callers[..]);
        self.machine.poll(self.linked, bytes);
        let rewrites = self.machine.rewrites();
        let watchdog = &mut self.watchdog;
        // Only a search may be busy for long with nothing to show.
        let is_idle = rewrites == watchdog.rewrites
            && bytes == watchdog.bytes
            && !self.executable.needs_rule_book();
        watchdog.idle_polls = if is_idle { watchdog.idle_polls + 1 } else { 0 };
        watchdog.rewrites = rewrites;
        watchdog.bytes = bytes;
        if watchdog.idle_polls < MAX_IDLE_POLLS {
            Ok(())
        } else {
            Err(Fault::Loop)
        }
    }
}

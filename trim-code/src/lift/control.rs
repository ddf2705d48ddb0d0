//! Following the jumps of a program, given the operator of the redex and the outcome of each test.

use rustc_hash::FxHashMap;
use trim_core::signature::OpId;

use crate::instruction::{Instruction, Label, Mode, Program};

/// Where a symbolic run stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Point {
    pub pc: usize,
    pub state: Mode,
    /// Whether the last test held.
    flag: bool,
}

/// Tables that let a run take each jump in constant time.
pub(super) struct ControlFlow<'a> {
    code: &'a [Instruction],
    /// The position of the first `LINK`.
    pub link: Option<usize>,
    labels: Vec<usize>,
    /// For each position, the first one from there on that holds neither a label nor a `NOP`.
    landings: Vec<usize>,
    /// The cases of each `SELECT`, by its position and the operator.
    cases: FxHashMap<(usize, OpId), Label>,
}

impl<'a> ControlFlow<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let code = &program.code[..];
        let mut landings: Vec<usize> = (0..=code.len()).collect();
        let mut cases = FxHashMap::default();
        for (pc, instruction) in code.iter().enumerate().rev() {
            match instruction {
                Instruction::Label(_) | Instruction::Nop => landings[pc] = landings[pc + 1],
                // Backwards, so that the first case of an operator wins.
                Instruction::Select(listed, _) => {
                    cases.extend(listed.iter().rev().map(|&(op, label)| ((pc, op), label)));
                }
                _ => {}
            }
        }
        Self {
            code,
            link: code
                .iter()
                .position(|instruction| matches!(instruction, Instruction::Link)),
            labels: program.label_positions(),
            landings,
            cases,
        }
    }

    /// The next instruction that does more than steer, once the one at `pc` has left the machine in
    /// `state`, with a redex of `op`.
    pub(super) fn after(&self, op: OpId, pc: usize, state: Mode) -> Option<Point> {
        let mut at = Point {
            pc: pc + 1,
            state,
            flag: state != Mode::Failure,
        };
        for _ in 0..=self.code.len() {
            at.pc = self.landings[at.pc];
            let mut jump = None;
            match *self.code.get(at.pc)? {
                Instruction::Is(Mode::Done | Mode::NormalForm) => return Some(at),
                Instruction::Is(mode) => at.flag = at.state == mode,
                Instruction::Set(mode) => at.state = mode,
                Instruction::JumpTrue(label) => jump = at.flag.then_some(label),
                Instruction::JumpFalse(label) => jump = (!at.flag).then_some(label),
                Instruction::Jump(label) => jump = Some(label),
                Instruction::Select(_, otherwise) => {
                    let case = self.cases.get(&(at.pc, op)).copied();
                    if case.is_none() {
                        at.state = Mode::Failure;
                    }
                    jump = Some(case.unwrap_or(otherwise));
                }
                Instruction::PopFrame if at.state == Mode::Failure => {}
                _ => return Some(at),
            }
            at.pc = jump.map_or(at.pc + 1, |label| self.labels[label.index()]);
        }
        None
    }
}

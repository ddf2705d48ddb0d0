//! Instructions, marks, slots and constants while they are being laid out.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use trim_code::lowered::{Function, FunctionId, Operand, Program, Register, Type, Usage, Word};
use trim_core::signature::{OpId, Signature, SortId};

use crate::heap::{cell_tag, constant_tag};
use crate::interpreter::bytecode::{
    Action, Address, Bytecode, INLINE, Instruction, LINKAGE, Slot, Source, Tabulated,
};
use crate::store::words::bits;

/// The most jumps in a row that are skipped. An empty loop is an endless row.
const MAX_THREADED: usize = 8;

/// A place in the code. It stands for its address in instructions until all is laid out.
pub(super) type Mark = Address;

pub(super) struct Assembler {
    pub bytecode: Bytecode,
    /// The address of each mark. The first marks are the functions.
    marks: Vec<Address>,
    constants: FxHashMap<u64, Source>,
    pub tables: FxHashMap<FunctionId, Arc<[Tabulated]>>,
    pub sort_tables: FxHashMap<SortId, u32>,
    /// The rewrites that the next instruction counts.
    rewrites: u32,
    /// Whether a mark stands before the next instruction.
    is_at_mark: bool,
}

impl Assembler {
    pub(super) fn new(program: &Program) -> Self {
        let mut assembler = Self {
            bytecode: Bytecode::default(),
            marks: vec![0; program.functions.len()],
            constants: FxHashMap::default(),
            tables: FxHashMap::default(),
            sort_tables: FxHashMap::default(),
            rewrites: 0,
            is_at_mark: false,
        };
        assembler.constant(0);
        assembler.emit(Action::Exit);
        assembler
    }

    pub(super) fn emit(&mut self, action: Action) {
        let rewrites = std::mem::take(&mut self.rewrites);
        let is_at_mark = std::mem::take(&mut self.is_at_mark);
        if let (0, false, Some(last)) = (rewrites, is_at_mark, self.bytecode.code.last_mut())
            && let Some(both) = fused(last.action, action)
        {
            last.action = both;
        } else {
            self.bytecode.code.push(Instruction { rewrites, action });
        }
    }

    pub(super) fn count(&mut self, rewrites: u64) {
        if let Ok(sum) = u32::try_from(rewrites.saturating_add(self.rewrites.into())) {
            self.rewrites = sum;
        } else {
            let rewrites = self.constant(rewrites);
            self.emit(Action::CountRewrites(rewrites));
        }
    }

    pub(super) fn mark(&mut self) -> Mark {
        self.marks.push(0);
        self.marks.len() as Mark - 1
    }

    /// Puts a mark before the next instruction.
    pub(super) fn place(&mut self, mark: Mark) {
        if self.rewrites > 0 {
            self.emit(Action::Nothing);
        }
        self.marks[mark as usize] = self.bytecode.code.len() as Address;
        self.is_at_mark = true;
    }

    /// Where a jump to `mark` leads, past any instructions that only jump on.
    fn destination(&self, mut mark: Mark) -> Address {
        for _ in 0..MAX_THREADED {
            let address = self.marks[mark as usize];
            match self.bytecode.code.get(address as usize) {
                Some(&Instruction {
                    rewrites: 0,
                    action: Action::Jump(further),
                }) => mark = further,
                _ => break,
            }
        }
        self.marks[mark as usize]
    }

    pub(super) fn constant(&mut self, word: u64) -> Source {
        let constants = &mut self.bytecode.constants;
        *self.constants.entry(word).or_insert_with(|| {
            constants.push(word);
            Source(!(constants.len() as i32 - 1))
        })
    }

    /// Replaces every mark by its address.
    pub(super) fn finish(self, signature: &Signature, program: &Program) -> Bytecode {
        let marks = 0..self.marks.len() as Mark;
        let addresses: Vec<Address> = marks.map(|mark| self.destination(mark)).collect();
        let mut bytecode = self.bytecode;
        let resolve = |mark: &mut Mark| *mark = addresses[*mark as usize];
        for instruction in &mut bytecode.code {
            if let Some(target) = target_of(&mut instruction.action) {
                resolve(target);
            }
        }
        for table in &mut bytecode.jump_tables {
            table.targets.iter_mut().for_each(resolve);
            resolve(&mut table.otherwise);
        }
        bytecode.entries = vec![None; signature.declared.operators.len()];
        for entry in &program.entries {
            bytecode.entries[entry.op.index()] = Some(self.marks[entry.function.0]);
        }
        bytecode
    }
}

/// One instruction that does the work of two in a row.
fn fused(first: Action, second: Action) -> Option<Action> {
    match (first, second) {
        (Action::Release(a), Action::Release(b)) => Some(Action::ReleaseTwo([a, b])),
        (Action::Copy { to: a, from: x }, Action::Copy { to: b, from: y }) => {
            Some(Action::CopyTwo {
                to: [a, b],
                from: [x, y],
            })
        }
        _ => None,
    }
}

fn target_of(action: &mut Action) -> Option<&mut Mark> {
    match action {
        Action::Jump(target)
        | Action::Guard { next: target, .. }
        | Action::GuardSearch { next: target }
        | Action::Call { callee: target, .. }
        | Action::TailCall { callee: target, .. } => Some(target),
        Action::IfWord { otherwise, .. }
        | Action::IfNotWord { otherwise, .. }
        | Action::IfWordElseRelease { otherwise, .. }
        | Action::IfSortByTag { otherwise, .. }
        | Action::IfSuccessor { otherwise, .. }
        | Action::IfAtLeast { otherwise, .. }
        | Action::IfCursorItem { otherwise, .. }
        | Action::IfKey { otherwise, .. }
        | Action::IfTag { otherwise, .. }
        | Action::IfBelow { otherwise, .. }
        | Action::IfLess { otherwise, .. }
        | Action::IfFinite { otherwise, .. }
        | Action::IfTrusting { otherwise }
        | Action::IfEqual { otherwise, .. }
        | Action::Primitive { otherwise, .. } => Some(otherwise),
        _ => None,
    }
}

/// Where the jumps to a label go.
#[derive(Clone, Copy, Default)]
pub(super) struct Targets {
    pub start: Mark,
    pub end: Mark,
}

/// Flattens one function.
pub(super) struct Flattener<'a> {
    pub out: &'a mut Assembler,
    pub signature: &'a Signature,
    pub program: &'a Program,
    pub id: FunctionId,
    pub function: &'a Function,
    pub usage: Usage,
    /// The first slot of each register that has been defined.
    pub slots: Vec<Option<Slot>>,
    pub labels: Vec<Targets>,
    /// The first slot that is not in use.
    pub free: Slot,
    /// A register that is known to hold a word, so that it needs no release.
    pub known_word: Option<Register>,
}

impl<'a> Flattener<'a> {
    pub(super) fn new(
        out: &'a mut Assembler,
        signature: &'a Signature,
        program: &'a Program,
        id: FunctionId,
    ) -> Self {
        let function = program.function(id);
        out.place(id.0 as Mark);
        let mut flattener = Self {
            out,
            signature,
            program,
            id,
            function,
            usage: Usage::of(function),
            slots: vec![None; function.locals.len()],
            labels: vec![Targets::default(); function.labels.len()],
            free: 0,
            known_word: None,
        };
        flattener.reserve(0);
        flattener.define_all(&function.parameters);
        flattener
    }

    /// The first of `count` more slots.
    pub(super) fn reserve(&mut self, count: usize) -> Slot {
        let first = self.free;
        self.free += count as Slot;
        let reach = (self.free + LINKAGE) as usize + INLINE;
        let largest = &mut self.out.bytecode.largest_frame;
        *largest = reach.max(*largest);
        first
    }

    pub(super) fn define(&mut self, register: Register) -> Slot {
        let slot = self.reserve(match self.function.type_of(register) {
            Type::Partial => 3,
            Type::Record(record) => record.words.into(),
            _ => 1,
        });
        self.slots[register.index()] = Some(slot);
        slot
    }

    /// The first of consecutive slots for some registers.
    pub(super) fn define_all(&mut self, registers: &[Register]) -> Slot {
        let first = self.free;
        for &register in registers {
            self.define(register);
        }
        first
    }

    pub(super) fn slot(&self, register: Register) -> Slot {
        self.slots[register.index()].expect("the checker has seen it defined")
    }

    pub(super) fn word(&mut self, word: Word) -> Source {
        self.out.constant(bits(word))
    }

    /// Where an operand's word is. For a copy, that is the original.
    pub(super) fn original(&mut self, operand: &Operand) -> Source {
        match *operand {
            Operand::Register(register) | Operand::Copy(register, _) => {
                Source::slot(self.slot(register))
            }
            Operand::Word(word) => self.word(word),
            Operand::Number(number) => self.out.constant(number),
            Operand::Bool(truth) => self.word(if truth { Word::TRUE } else { Word::FALSE }),
            _ => unreachable!("the checker admits no other value"),
        }
    }

    /// Where an operand's word is, once any copy has been counted.
    pub(super) fn source(&mut self, operand: &Operand) -> Source {
        if let Operand::Copy(register, _) = *operand {
            let from = self.slot(register);
            self.out.emit(Action::Copy { to: from, from });
        }
        self.original(operand)
    }

    pub(super) fn sources(&mut self, operands: &[Operand]) -> Vec<Source> {
        operands.iter().map(|it| self.source(it)).collect()
    }

    /// The tag of a constant, or of an operator's cells.
    pub(super) fn tag(&self, op: OpId) -> u16 {
        match self.signature.op(op).arity() {
            0 => constant_tag(op.0),
            _ => cell_tag(op.0),
        }
    }

    /// Copies words into consecutive slots that none of them is in.
    pub(super) fn spread(&mut self, first: Slot, sources: &[Source]) {
        for (to, &from) in (first..).zip(sources) {
            self.out.emit(Action::Move { to, from });
        }
    }

    /// The same words in new slots, where writing to the old ones does not change them.
    pub(super) fn set_aside(&mut self, sources: &[Source]) -> Vec<Source> {
        let first = self.reserve(sources.len());
        self.spread(first, sources);
        (first..self.free).map(Source::slot).collect()
    }
}

/// The first few sources, as an instruction holds them.
pub(super) fn inline(sources: &[Source]) -> [Source; INLINE] {
    std::array::from_fn(|index| sources.get(index).copied().unwrap_or(Source::ZERO))
}

#[cfg(test)]
mod tests {
    use trim_code::lowered::Program;

    use super::{Action, Assembler};

    #[test]
    fn two_releases_are_one_instruction_unless_a_mark_is_between() {
        let mut out = Assembler::new(&Program::default());
        out.emit(Action::Release(0));
        let mark = out.mark();
        out.place(mark);
        out.emit(Action::Release(1));
        out.emit(Action::Release(2));
        let actions: Vec<Action> = out.bytecode.code.iter().map(|it| it.action).collect();
        assert!(matches!(
            actions[..],
            [Action::Exit, Action::Release(0), Action::ReleaseTwo([1, 2])]
        ));
    }

    #[test]
    fn a_jump_is_skipped_unless_it_counts_rewrites() {
        let mut out = Assembler::new(&Program::default());
        let [plain, counting, end] = [(); 3].map(|()| out.mark());
        out.place(plain);
        out.emit(Action::Jump(counting));
        out.place(counting);
        out.count(1);
        out.emit(Action::Jump(end));
        out.place(end);
        assert_eq!(out.destination(plain), out.marks[counting as usize]);
    }
}

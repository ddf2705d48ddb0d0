//! A program that is being written: its code, its labels and its variables' names.

use indexmap::IndexSet;
use trim_code::instruction::{Instruction, Label, Mode, Program, Slot};
use trim_code::rule::Equation;

#[derive(Default)]
pub(super) struct Assembler {
    code: Vec<Instruction>,
    /// The number of the last label given out. `BEGINMOD` is 0.
    labels: u32,
    variables: IndexSet<String>,
}

impl Assembler {
    pub(super) fn emit(&mut self, instructions: impl IntoIterator<Item = Instruction>) {
        self.code.extend(instructions);
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    /// Makes `label` name the next instruction.
    pub(super) fn place(&mut self, label: Label) {
        self.code.push(Instruction::Label(label));
    }

    /// Starts a construct that is skipped once matching has failed. Returns the label of its end.
    pub(super) fn open(&mut self) -> Label {
        let end = self.new_label();
        self.skip_on_failure(end);
        end
    }

    pub(super) fn skip_on_failure(&mut self, target: Label) {
        self.emit([
            Instruction::Is(Mode::Failure),
            Instruction::JumpTrue(target),
        ]);
    }

    /// Ends a construct.
    pub(super) fn close(&mut self, end: Label) {
        self.place(end);
        self.code.push(Instruction::Nop);
    }

    /// The slot called `name`, which all rules share.
    pub(super) fn slot(&mut self, name: &str) -> Slot {
        match self.variables.get_index_of(name) {
            Some(slot) => slot,
            None => self.variables.insert_full(name.into()).0,
        }
    }

    pub(super) fn finish(self, equations: Vec<Equation>) -> Program {
        Program {
            code: self.code,
            variables: self.variables.into_iter().collect(),
            equations,
        }
    }
}

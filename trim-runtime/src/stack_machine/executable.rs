//! A program with the tables that let the stack machine take each jump at once.

use trim_code::instruction::{Instruction, Label, Program};
use trim_core::signature::{OpId, Signature};

pub(crate) struct Executable {
    pub(super) code: Vec<Instruction>,
    labels: Vec<usize>,
    /// For each operator, its case in the `SELECT`, of which a program has at most one.
    rule_bases: Vec<Option<Label>>,
    has_searches: bool,
}

impl Executable {
    pub(crate) fn new(signature: &Signature, program: &Program) -> Self {
        let mut rule_bases = vec![None; signature.declared.operators.len()];
        let mut has_searches = false;
        for instruction in &program.code {
            match instruction {
                Instruction::Select(cases, _) => {
                    for &(op, label) in cases {
                        rule_bases[op.index()].get_or_insert(label);
                    }
                }
                Instruction::Search(_) => has_searches = true,
                _ => {}
            }
        }
        Self {
            code: program.code.clone(),
            labels: program.label_positions(),
            rule_bases,
            has_searches,
        }
    }

    /// Whether the code has a `SEARCH`, whose plan comes from the rule book.
    pub(crate) fn needs_rule_book(&self) -> bool {
        self.has_searches
    }

    pub(super) fn position(&self, label: Label) -> usize {
        self.labels[label.index()]
    }

    pub(super) fn rule_base(&self, op: OpId) -> Option<Label> {
        self.rule_bases[op.index()]
    }

    /// How many instructions, labels aside, come before `position`.
    pub(super) fn instructions_before(&self, position: usize) -> usize {
        let before = self.code.iter().take(position);
        before
            .filter(|instruction| !matches!(instruction, Instruction::Label(_)))
            .count()
    }
}

//! The rule-base optimizer (section 4.3 of the paper). Its second half is a peephole rule.

use indexmap::IndexMap;
use trim_code::instruction::Instruction::{
    Jump, JumpFalse, Link, Match, PopFrame, Restore, Select,
};
use trim_code::instruction::{Instruction, Label, Program};
use trim_code::rule::Rule;
use trim_core::signature::OpId;

use super::labels;

/// The rules of each operator, in their order.
pub(crate) fn rule_bases(rules: &[Rule]) -> IndexMap<OpId, Vec<&Rule>> {
    let mut bases: IndexMap<OpId, Vec<&Rule>> = IndexMap::new();
    for rule in rules {
        bases.entry(rule.op).or_default().push(rule);
    }
    bases
}

/// The code of one rule base.
struct Entry {
    op: OpId,
    /// The index of its first instruction.
    start: usize,
    /// A new label for that.
    label: Label,
    /// Where it goes if the redex has another operator.
    otherwise: Label,
}

/// The rule bases, found by following the jumps that skip them.
fn entries(program: &Program, positions: &[usize]) -> Vec<Entry> {
    let Some(link) = program
        .code
        .iter()
        .position(|instruction| *instruction == Link)
    else {
        return Vec::new();
    };
    let mut entries = Vec::new();
    let mut start = link + 1;
    while let [Restore, Match(op), JumpFalse(otherwise), ..] = program.code[start..] {
        let label = Label((positions.len() + entries.len()) as u32);
        entries.push(Entry {
            op,
            start,
            label,
            otherwise,
        });
        start = positions[otherwise.0 as usize];
    }
    entries
}

/// Where there are several rule bases, jumps straight to the right one, and from its end straight
/// past all the others.
pub(super) fn add_selection(program: &mut Program) {
    let positions = program.label_positions();
    let entries = entries(program, &positions);
    let [first, .., last] = &entries[..] else {
        return;
    };
    let end = last.otherwise;
    let mut code = Vec::with_capacity(program.code.len());
    let mut upcoming = entries.iter().peekable();
    for (index, mut instruction) in program.code.drain(..).enumerate() {
        if index == first.start {
            let cases = entries.iter().map(|entry| (entry.op, entry.label));
            code.push(Select(cases.collect(), end));
        }
        if let Some(entry) = upcoming.next_if(|entry| entry.start == index) {
            if ends_in_failed_condition(&code) {
                code.push(Jump(end));
            }
            code.push(Instruction::Label(entry.label));
        }
        if let JumpFalse(target) = &mut instruction
            && index > first.start
            && upcoming
                .peek()
                .is_some_and(|next| next.start == positions[target.0 as usize])
        {
            *target = end;
        }
        code.push(instruction);
    }
    program.code = code;
    labels::drop_unused(program);
}

/// That is the only way in which one rule base runs on into the next.
fn ends_in_failed_condition(code: &[Instruction]) -> bool {
    let last = code
        .iter()
        .rfind(|last| !matches!(last, Instruction::Label(_)));
    last == Some(&PopFrame)
}

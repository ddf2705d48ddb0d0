//! Adding, removing and renumbering labels.

use std::collections::BTreeMap;

use trim_code::instruction::{Instruction, Label, Program};

/// Puts each label before the instruction that now has its index.
pub(super) fn insert(program: &mut Program, labels: BTreeMap<usize, Label>) {
    if labels.is_empty() {
        return;
    }
    let mut code = Vec::with_capacity(program.code.len() + labels.len());
    let mut labels = labels.into_iter().peekable();
    for (index, instruction) in program.code.drain(..).enumerate() {
        if let Some((_, label)) = labels.next_if(|&(at, _)| at == index) {
            code.push(Instruction::Label(label));
        }
        code.push(instruction);
    }
    program.code = code;
}

/// [`PeepholeRule::UnusedLabel`](super::PeepholeRule::UnusedLabel). Of several labels in one place,
/// the first serves for all.
pub(super) fn drop_unused(program: &mut Program) -> bool {
    let count = program.label_positions().len();
    let mut first_here: Vec<Label> = (0..count as u32).map(Label).collect();
    for pair in program.code.windows(2) {
        if let [Instruction::Label(first), Instruction::Label(second)] = pair {
            first_here[second.0 as usize] = first_here[first.0 as usize];
        }
    }
    let mut is_used = vec![false; count];
    is_used[Label::BEGIN.0 as usize] = true;
    for label in program.code.iter_mut().flat_map(Instruction::targets_mut) {
        *label = first_here[label.0 as usize];
        is_used[label.0 as usize] = true;
    }
    let length = program.code.len();
    program.code.retain(|instruction| match instruction {
        Instruction::Label(label) => is_used[label.0 as usize],
        _ => true,
    });
    program.code.len() < length
}

/// Numbers the labels in the order in which they stand.
pub(super) fn renumber(program: &mut Program) {
    let mut renamed = vec![Label::BEGIN; program.label_positions().len()];
    let mut count = 0;
    for instruction in &mut program.code {
        if let Instruction::Label(label) = instruction {
            renamed[label.0 as usize] = Label(count);
            *label = Label(count);
            count += 1;
        }
    }
    for label in program.code.iter_mut().flat_map(Instruction::targets_mut) {
        *label = renamed[label.0 as usize];
    }
}

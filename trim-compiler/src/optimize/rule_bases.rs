//! The rule-base optimizer (section 4.3 of the paper). Its second half is a peephole rule.

use trim_code::instruction;
use trim_code::instruction::{Instruction, Program};
use trim_code::rule::Rule;

/// Groups the rules by the operator on top of their left sides, keeping the order within each group.
pub(super) fn partition(rules: &[Rule]) -> Vec<Rule> {
    let mut bases: indexmap::IndexMap<_, Vec<Rule>> = indexmap::IndexMap::new();
    rules
        .iter()
        .for_each(|rule| bases.entry(rule.op).or_default().push(rule.clone()));
    bases.into_values().flatten().collect()
}

/// Where there are several rule bases, jumps straight to the right one, and from its end straight to the epilogue.
pub(super) fn add_selection(program: &mut Program) {
    use Instruction::*;
    let (positions, instructions) = (program.label_positions(), &program.code);
    let Some(link) = instructions
        .iter()
        .position(|instruction| *instruction == Link)
    else {
        return;
    };
    let mut fresh = (positions.len() as u32..).map(instruction::Label);
    let (mut bases, mut at, mut end) = (Vec::new(), link + 1, None);
    while let [Restore, Match(op), JumpFalse(next), ..] = instructions[at..] {
        bases.push((at, op, fresh.next().unwrap_or(next)));
        (at, end) = (positions[next.0 as usize], Some(next));
    }
    let Some(end) = end.filter(|_| bases.len() > 1) else {
        return;
    };
    let old = std::mem::take(&mut program.code);
    let mut upcoming = bases.iter().peekable();
    for (index, mut instruction) in old.into_iter().enumerate() {
        if index == link + 1 {
            program.code.push(Select(
                bases.iter().map(|&(_, op, label)| (op, label)).collect(),
                end,
            ));
        }
        if let Some(base) = upcoming.next_if(|base| base.0 == index) {
            let falls_through =
                program.code.iter().rfind(|last| !matches!(last, Label(_))) == Some(&PopFrame);
            program.code.extend(
                falls_through
                    .then_some(Jump(end))
                    .into_iter()
                    .chain([Label(base.2)]),
            );
        }
        if let JumpFalse(label) = &mut instruction
            && upcoming
                .peek()
                .is_some_and(|base| base.0 == positions[label.0 as usize])
            && index > link
        {
            *label = end;
        }
        program.code.push(instruction);
    }
    super::PeepholeRule::UnusedLabel.apply(program);
}

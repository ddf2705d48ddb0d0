//! The peephole rules (section 4.2 of the paper). Each is one pass over the program.
//!
//! They rely on one property of translated code: a conditional jump always follows its own test, so no jump
//! target reads the result of an earlier one.

use trim_code::instruction;
use trim_code::instruction::Instruction::{self, *};
use trim_code::instruction::{Mode, Program};

/// A rewrite of TRIM code that keeps its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PeepholeRule {
    /// `NOP` goes.
    Nop,
    /// Figure 4: a jump that is taken in a known state goes past the tests of that state at its target.
    Retarget,
    /// A label that no jump mentions goes, so that the other rules see longer runs of code.
    UnusedLabel,
    /// Figure 5: a test for a state that the instructions before it rule out goes.
    RedundantTest,
    /// Figure 6: after a match, `IS FAILURE ; JUMPT l` becomes `JUMPF l`.
    DirectTest,
    /// After `APPLY`, `IS REDUCED ; JUMPT l` becomes `JUMP l`.
    CertainTest,
    /// Figure 7: when the top operator does not match, the other rules of its rule base are skipped.
    SkipRuleBase,
}

impl PeepholeRule {
    /// Every rule, in the order in which a round applies them.
    pub const ALL: &[Self] = &[
        Self::Nop,
        Self::Retarget,
        Self::UnusedLabel,
        Self::RedundantTest,
        Self::DirectTest,
        Self::CertainTest,
        Self::SkipRuleBase,
    ];

    /// Applies the rule wherever it fits. Returns whether it did anywhere.
    pub fn apply(self, program: &mut Program) -> bool {
        match self {
            Self::Nop => slide(program, |code| code.pop_if(|last| *last == Nop).is_some()),
            Self::Retarget => retarget(program),
            Self::UnusedLabel => drop_unused_labels(program),
            Self::RedundantTest => slide(program, |code| match &code[..] {
                [before @ .., Is(mode), JumpTrue(_)] if rules_out(before, *mode) => {
                    replace_last(code, 2, None)
                }
                _ => false,
            }),
            Self::DirectTest => slide(program, |code| match code[..] {
                [.., ref test, Is(Mode::Failure), JumpTrue(label)] if test.is_match_test() => {
                    replace_last(code, 2, Some(JumpFalse(label)))
                }
                _ => false,
            }),
            Self::CertainTest => slide(program, |code| match code[..] {
                [.., Apply(_), Is(Mode::Reduced), JumpTrue(label)] => {
                    replace_last(code, 2, Some(Jump(label)))
                }
                _ => false,
            }),
            Self::SkipRuleBase => skip_rule_bases(program),
        }
    }
}

/// Slides the window over the program: `rewrite` sees the code so far, and may change its end.
fn slide(program: &mut Program, rewrite: impl Fn(&mut Vec<Instruction>) -> bool) -> bool {
    let (mut fired, capacity) = (false, program.code.len());
    for instruction in std::mem::replace(&mut program.code, Vec::with_capacity(capacity)) {
        program.code.push(instruction);
        fired |= rewrite(&mut program.code);
    }
    fired
}

fn replace_last(
    code: &mut Vec<Instruction>,
    count: usize,
    replacement: Option<Instruction>,
) -> bool {
    code.truncate(code.len() - count);
    code.extend(replacement);
    true
}

/// Whether the state cannot be `mode` when control runs off the end of `code`.
fn rules_out(code: &[Instruction], mode: Mode) -> bool {
    match (code, mode) {
        (
            [
                ..,
                Restore | KillOp | PushFrame | Get(_) | Build(..) | BuildLiteral(_)
                | BuildRetract(..) | Share(_),
            ],
            Mode::Failure,
        ) => true,
        ([.., Is(Mode::Failure), JumpTrue(_)], Mode::Failure) | ([.., PopFrame], Mode::Reduced) => {
            true
        }
        ([.., test, JumpFalse(_)], Mode::Failure) => test.is_match_test(),
        _ => false,
    }
}

/// The state in which the jump at the end of `code` is taken, if that is known.
fn state_when_taken(code: &[Instruction]) -> Option<Mode> {
    match code {
        [.., Is(mode @ (Mode::Failure | Mode::Reduced)), JumpTrue(_)] => Some(*mode),
        [.., test, JumpFalse(_)] if test.is_match_test() => Some(Mode::Failure),
        [.., Apply(_), Jump(_)] => Some(Mode::Reduced),
        _ => None,
    }
}

/// Jumps are taken from the end, so that a chain of them is resolved in one pass.
fn retarget(program: &mut Program) -> bool {
    let positions = program.label_positions();
    let mut past: std::collections::BTreeMap<usize, instruction::Label> = Default::default();
    let mut fired = false;
    for index in (0..program.code.len()).rev() {
        let (Some(state), &(JumpTrue(label) | JumpFalse(label) | Jump(label))) = (
            state_when_taken(&program.code[..=index]),
            &program.code[index],
        ) else {
            continue;
        };
        let Some(&target) = positions.get(label.0 as usize) else {
            continue;
        };
        let new = match program.code[target..] {
            [Is(mode), JumpTrue(next), ..] if mode == state => next,
            [Is(Mode::Failure | Mode::Reduced), JumpTrue(_), ..] => {
                let fresh = instruction::Label((positions.len() + past.len()) as u32);
                *past.entry(target + 2).or_insert(fresh)
            }
            _ => continue,
        };
        program.code[index]
            .targets_mut()
            .for_each(|label| *label = new);
        fired |= new != label;
    }
    if !past.is_empty() {
        let old = std::mem::take(&mut program.code).into_iter().enumerate();
        program.code = old
            .flat_map(|(index, instruction)| {
                past.get(&index)
                    .copied()
                    .map(Label)
                    .into_iter()
                    .chain([instruction])
            })
            .collect();
    }
    fired
}

fn skip_rule_bases(program: &mut Program) -> bool {
    let (positions, mut fired) = (program.label_positions(), false);
    for index in (0..program.code.len()).rev() {
        if let [Restore, Match(op), JumpFalse(label), ..] = program.code[index..]
            && let [Restore, Match(same), JumpFalse(next), ..] =
                program.code[positions[label.0 as usize]..]
            && (op == same && next != label)
        {
            (program.code[index + 2], fired) = (JumpFalse(next), true);
        }
    }
    fired
}

/// Of several labels in one place, the first serves for all.
fn drop_unused_labels(program: &mut Program) -> bool {
    let count = program.label_positions().len();
    let (mut first_here, mut used) = (
        (0..count as u32)
            .map(instruction::Label)
            .collect::<Vec<_>>(),
        vec![false; count],
    );
    for pair in program.code.windows(2) {
        if let [Label(first), Label(second)] = pair {
            first_here[second.0 as usize] = first_here[first.0 as usize];
        }
    }
    for label in program.code.iter_mut().flat_map(Instruction::targets_mut) {
        *label = first_here[label.0 as usize];
        used[label.0 as usize] = true;
    }
    slide(program, |code| {
        code.pop_if(|last| matches!(last, Label(label) if !used[label.0 as usize] && *label != instruction::Label::BEGIN))
            .is_some()
    })
}

/// Numbers the labels in the order in which they stand.
pub(super) fn renumber_labels(program: &mut Program) {
    let mut numbers = vec![instruction::Label::BEGIN; program.label_positions().len()];
    let labels = program.code.iter_mut().filter_map(|instruction| {
        if let Label(label) = instruction {
            Some(label)
        } else {
            None
        }
    });
    for (number, label) in (0..).zip(labels) {
        numbers[label.0 as usize] = instruction::Label(number);
        *label = instruction::Label(number);
    }
    program
        .code
        .iter_mut()
        .flat_map(Instruction::targets_mut)
        .for_each(|label| *label = numbers[label.0 as usize]);
}

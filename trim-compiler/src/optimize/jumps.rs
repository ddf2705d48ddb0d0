//! The peephole rules that shorten chains of jumps. They go through the program from its end, so
//! that a whole chain is resolved in one pass.

use std::collections::BTreeMap;

use trim_code::instruction::Instruction::{Apply, Is, Jump, JumpFalse, JumpTrue, Match, Restore};
use trim_code::instruction::{Instruction, Label, Mode, Program};

use super::labels;

/// A jump, and the state in which it is taken.
struct KnownJump {
    target: Label,
    state: Mode,
}

/// The jump at the end of `code`, if its state is known.
fn known_jump(code: &[Instruction]) -> Option<KnownJump> {
    let (target, state) = match *code {
        [
            ..,
            Is(state @ (Mode::Failure | Mode::Reduced)),
            JumpTrue(target),
        ] => (target, state),
        [.., ref test, JumpFalse(target)] if test.is_match_test() => (target, Mode::Failure),
        [.., Apply(_), Jump(target)] => (target, Mode::Reduced),
        _ => return None,
    };
    Some(KnownJump { target, state })
}

/// [`PeepholeRule::Retarget`](super::PeepholeRule::Retarget).
pub(super) fn retarget(program: &mut Program) -> bool {
    let positions = program.label_positions();
    let mut new_labels: BTreeMap<usize, Label> = BTreeMap::new();
    let mut fired = false;
    for index in (0..program.code.len()).rev() {
        let Some(jump) = known_jump(&program.code[..=index]) else {
            continue;
        };
        let landing = positions[jump.target.0 as usize];
        let target = match program.code[landing..] {
            // The test there holds, or else it fails and execution goes on after it.
            [Is(tested), JumpTrue(next), ..] if tested == jump.state => next,
            [Is(Mode::Failure | Mode::Reduced), JumpTrue(_), ..] => {
                let fresh = Label((positions.len() + new_labels.len()) as u32);
                *new_labels.entry(landing + 2).or_insert(fresh)
            }
            _ => continue,
        };
        for label in program.code[index].targets_mut() {
            *label = target;
        }
        fired |= target != jump.target;
    }
    labels::insert(program, new_labels);
    fired
}

/// [`PeepholeRule::SkipRuleBase`](super::PeepholeRule::SkipRuleBase).
pub(super) fn skip_rule_bases(program: &mut Program) -> bool {
    let positions = program.label_positions();
    let mut fired = false;
    for index in (0..program.code.len()).rev() {
        if let [Restore, Match(op), JumpFalse(target), ..] = program.code[index..]
            && let landing = positions[target.0 as usize]
            && let [Restore, Match(next_op), JumpFalse(next), ..] = program.code[landing..]
            && next_op == op
            && next != target
        {
            program.code[index + 2] = JumpFalse(next);
            fired = true;
        }
    }
    fired
}

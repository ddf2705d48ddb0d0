//! The peephole rules (section 4.2 of the paper). Each is one pass over the program.
//!
//! They rely on one property of translated code: a conditional jump always follows its own test, so
//! no jump target reads the result of an earlier one.

use trim_code::instruction::Instruction::{
    Apply, Build, BuildLiteral, BuildRetract, Get, Is, Jump, JumpFalse, JumpTrue, KillOp, Nop,
    PopFrame, PushFrame, Restore, Share,
};
use trim_code::instruction::{Instruction, Mode, Program};

use super::{jumps, labels};

/// A rewrite of TRIM code that keeps its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PeepholeRule {
    /// `NOP` goes.
    Nop,
    /// Figure 4: a jump that is taken in a known state goes past the tests at its target.
    Retarget,
    /// A label that no jump mentions goes, so that other rules see longer runs of code.
    UnusedLabel,
    /// Figure 5: a test for a state that the instructions before it rule out goes.
    RedundantTest,
    /// Figure 6: after a match, `IS FAILURE ; JUMPT l` becomes `JUMPF l`.
    DirectTest,
    /// After `APPLY`, `IS REDUCED ; JUMPT l` becomes `JUMP l`.
    CertainTest,
    /// Figure 7: when the top operator does not match, the rest of its rule base is skipped.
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
            Self::Nop => slide(program, drop_nop),
            Self::Retarget => jumps::retarget(program),
            Self::UnusedLabel => labels::drop_unused(program),
            Self::RedundantTest => slide(program, drop_redundant_test),
            Self::DirectTest => slide(program, use_direct_test),
            Self::CertainTest => slide(program, drop_certain_test),
            Self::SkipRuleBase => jumps::skip_rule_bases(program),
        }
    }
}

pub(super) fn run_to_fixpoint(program: &mut Program) {
    let mut changed = true;
    while changed {
        changed = false;
        for rule in PeepholeRule::ALL {
            changed |= rule.apply(program);
        }
    }
}

/// A change to the end of some code.
struct Edit {
    removed: usize,
    added: Option<Instruction>,
}

/// Slides the window over the program: `rule` sees the code so far, and may shorten its end.
/// Returns whether it did.
fn slide(program: &mut Program, rule: impl Fn(&[Instruction]) -> Option<Edit>) -> bool {
    let code = &mut program.code;
    let length = code.len();
    // `code[..kept]` is the code so far. What lies between it and `next` is of no more use.
    let mut kept = 0;
    for next in 0..length {
        code.swap(kept, next);
        kept += 1;
        if let Some(edit) = rule(&code[..kept]) {
            kept -= edit.removed;
            if let Some(added) = edit.added {
                code[kept] = added;
                kept += 1;
            }
        }
    }
    code.truncate(kept);
    kept < length
}

fn drop_nop(code: &[Instruction]) -> Option<Edit> {
    matches!(code, [.., Nop]).then_some(Edit {
        removed: 1,
        added: None,
    })
}

fn drop_redundant_test(code: &[Instruction]) -> Option<Edit> {
    match code {
        [before @ .., Is(mode), JumpTrue(_)] if rules_out(before, *mode) => Some(Edit {
            removed: 2,
            added: None,
        }),
        _ => None,
    }
}

fn use_direct_test(code: &[Instruction]) -> Option<Edit> {
    match code {
        [.., test, Is(Mode::Failure), JumpTrue(label)] if test.is_match_test() => Some(Edit {
            removed: 2,
            added: Some(JumpFalse(*label)),
        }),
        _ => None,
    }
}

fn drop_certain_test(code: &[Instruction]) -> Option<Edit> {
    match code {
        [.., Apply(_), Is(Mode::Reduced), JumpTrue(label)] => Some(Edit {
            removed: 2,
            added: Some(Jump(*label)),
        }),
        _ => None,
    }
}

/// Whether the state cannot be `mode` when control runs off the end of `code`.
fn rules_out(code: &[Instruction], mode: Mode) -> bool {
    match (mode, code) {
        (Mode::Failure, [.., Is(Mode::Failure), JumpTrue(_)]) | (Mode::Reduced, [.., PopFrame]) => {
            true
        }
        (Mode::Failure, [.., test, JumpFalse(_)]) => test.is_match_test(),
        (Mode::Failure, [.., last]) => matches!(
            last,
            Restore
                | KillOp
                | PushFrame
                | Get(_)
                | Build(..)
                | BuildLiteral(_)
                | BuildRetract(..)
                | Share(_)
        ),
        _ => false,
    }
}

//! A peephole optimizer for stack code: equations on neighbours in a list.

use crate::Random;

#[derive(Clone, Debug, PartialEq, trim::Sort)]
pub(crate) enum Instruction {
    Push(i64),
    Load(u16),
    Store(u16),
    Pop,
    Neg,
    Add,
    Jump(u32),
}

#[derive(Clone, Debug, PartialEq, trim::Sort)]
pub(crate) struct Code(Vec<Instruction>);

trim::trim! {
    use {Code, Instruction};
    #[trim(direct)]
    fmod STACK-CODE is
      protecting Code .
      vars I J : Int .
      eq Push(I) Push(J) Add = Push(I + J) .
      eq Push(I) Neg = Push(- I) .
      eq Push(I) Pop = nil .
      eq Load(I) Pop = nil .
      eq Load(I) Store(I) = nil .
      eq Neg Neg = nil .
    endfm
}

pub(crate) fn by_hand(code: &Code) -> Code {
    use Instruction::{Add, Load, Neg, Pop, Push, Store};
    let mut done = Vec::with_capacity(code.0.len());
    for next in &code.0 {
        match (&mut done[..], next) {
            ([.., Push(sum), Push(last)], Add) => {
                *sum += *last;
                done.pop();
            }
            ([.., Push(last)], Neg) => *last = -*last,
            ([.., Push(_) | Load(_)], Pop) | ([.., Neg], Neg) => drop(done.pop()),
            ([.., Load(from)], Store(to)) if from == to => drop(done.pop()),
            _ => done.push(next.clone()),
        }
    }
    Code(done)
}

/// This many random instructions.
pub(crate) fn sample(random: &mut Random, size: usize) -> Code {
    let instruction = |_| match random.below(10) {
        0..=2 => Instruction::Push(random.below(9) as i64),
        3 | 4 => Instruction::Load(random.below(4) as u16),
        5 => Instruction::Store(random.below(4) as u16),
        6 => Instruction::Pop,
        7 => Instruction::Neg,
        8 => Instruction::Add,
        _ => Instruction::Jump(random.below(size) as u32),
    };
    Code((0..size).map(instruction).collect())
}

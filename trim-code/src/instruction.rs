//! The TRIM instruction set: Figure 2 of the paper, and what built-ins, axioms and sharing add to
//! it.

use trim_core::literal::Literal;
use trim_core::named_enum;
use trim_core::signature::{Expr, OpId, SortId};

use crate::rule::Equation;

/// A place in a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

impl Label {
    /// `BEGINMOD`, where evaluation starts.
    pub const BEGIN: Self = Self(0);

    /// The index into [`Program::label_positions`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable, as an index into [`Program::variables`].
pub type Slot = usize;

named_enum! {
    /// What `SET` sets and `IS` tests. `DONE` also holds when the eval stack is empty, and `NFORM`
    /// when it has a normal form on top.
    Mode {
        Normal = "NORMAL",
        Matched = "MATCHED",
        Reduced = "REDUCED",
        Failure = "FAILURE",
        Done = "DONE",
        NormalForm = "NFORM",
    }
}

/// A left side that `SEARCH` matches modulo axioms.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    /// The left side; its variables are slots.
    pub lhs: Expr,
    /// The sort of each variable, or none for an extension variable.
    pub sorts: Vec<(Slot, Option<SortId>)>,
    /// Sets of variables that must not all be bound to an identity.
    pub unless: Vec<Vec<Slot>>,
}

/// One instruction, or a label.
#[derive(Clone, Debug, PartialEq)]
pub enum Instruction {
    /// Names the next instruction.
    Label(Label),
    /// Takes the operator on the eval stack, with its operands, as the redex.
    Link,
    /// Moves the work stack to the eval stack as the result of a rewrite by this equation.
    Apply(usize),
    /// Moves the work stack to the eval stack.
    Load,
    /// Stops; the term counts as normal.
    Exit,
    /// Stops with an error.
    Abort,
    /// Starts matching afresh at the top of the redex.
    Restore,
    /// Moves the top of the eval stack to the operand stack.
    SaveOp,
    /// Removes the redex.
    KillOp,
    /// Sets the stacks aside, for a condition.
    PushFrame,
    /// Returns to them.
    PopFrame,
    /// Tests the next symbol of the redex.
    Match(OpId),
    /// Binds the next subterm if it has this sort, or compares it with an earlier binding.
    Bind(Slot, SortId),
    /// Pushes a binding on the work stack.
    Get(Slot),
    /// Pushes an operator, with its sort and number of arguments, on the work stack.
    Build(OpId, SortId, usize),
    /// Does nothing.
    Nop,
    /// Sets the state.
    Set(Mode),
    /// Tests the state.
    Is(Mode),
    /// Tests the top operator of the top operand.
    Peek(OpId, SortId),
    /// Jumps if the last test held.
    JumpTrue(Label),
    /// Jumps if it did not.
    JumpFalse(Label),
    /// Jumps.
    Jump(Label),
    /// Jumps, to come back.
    Call(Label),
    /// Comes back, or stops.
    Return,
    /// Tests the next subterm against a literal.
    MatchLiteral(Literal),
    /// Pushes a literal on the work stack.
    BuildLiteral(Literal),
    /// Tests for a retract between these sorts.
    MatchRetract(SortId, SortId),
    /// Wraps the last term built in a retract; to the sort of the redex, if it names no other.
    BuildRetract(SortId, Option<SortId>),
    /// Binds the last term built, so that all its uses evaluate it once.
    Share(Slot),
    /// Jumps to the rule base of the redex's operator, or fails to the last label.
    Select(Vec<(OpId, Label)>, Label),
    /// Starts a search for matches of the redex.
    Search(Box<Pattern>),
    /// Tests for another match, and binds its variables.
    Next,
    /// Makes the top operand the next subterm to match.
    Examine,
    /// Tests whether the two top operands are equal.
    Compare,
}

impl Instruction {
    /// The labels that this instruction may jump to.
    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut Label> {
        let (cases, last): (&mut [_], _) = match self {
            Self::JumpTrue(label)
            | Self::JumpFalse(label)
            | Self::Jump(label)
            | Self::Call(label) => (&mut [], Some(label)),
            Self::Select(cases, otherwise) => (cases, Some(otherwise)),
            _ => (&mut [], None),
        };
        cases.iter_mut().map(|(_, label)| label).chain(last)
    }

    /// The operator that a `MATCH` or `MATCHRETRACT` tests for.
    pub fn matched_operator(&self) -> Option<OpId> {
        match self {
            Self::Match(op) => Some(*op),
            Self::MatchRetract(..) => Some(OpId::RETRACT),
            _ => None,
        }
    }

    /// Whether this is a test that leaves the state at `FAILURE` exactly when it does not hold.
    pub fn is_match_test(&self) -> bool {
        matches!(
            self,
            Self::Match(_)
                | Self::Bind(..)
                | Self::MatchLiteral(_)
                | Self::MatchRetract(..)
                | Self::Next
        )
    }
}

/// The code of one module.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// The instructions and labels.
    pub code: Vec<Instruction>,
    /// The names of the variables.
    pub variables: Vec<String>,
    /// What each `APPLY` refers to.
    pub equations: Vec<Equation>,
}

impl Program {
    /// The equation of an `APPLY`. The paper's listings name none.
    pub fn equation(&self, index: usize) -> Option<&Equation> {
        self.equations.get(index)
    }

    /// For each label, the index of the first instruction after it.
    pub fn label_positions(&self) -> Vec<usize> {
        let end = self.code.len();
        let mut positions = Vec::new();
        let mut next = end;
        for (position, instruction) in self.code.iter().enumerate().rev() {
            if let Instruction::Label(label) = instruction {
                if positions.len() <= label.index() {
                    positions.resize(label.index() + 1, end);
                }
                positions[label.index()] = next;
            } else {
                next = position;
            }
        }
        positions
    }
}

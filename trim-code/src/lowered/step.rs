//! Steps and tests.

use trim_core::signature::{OpId, SortId};

use super::primitive::Primitive;
use super::value::{Cells, Operand, Register, Word};

/// Steps that run in order. The registers that they define end with the block.
pub type Block = Vec<Step>;

/// A function of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub usize);

/// A labelled block or a loop of one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub usize);

/// A primitive with its operands.
#[derive(Clone, Debug, PartialEq)]
pub struct Invocation {
    /// What is called.
    pub primitive: Primitive,
    /// One for each place of its row.
    pub operands: Vec<Operand>,
}

impl Primitive {
    /// A call with these operands.
    pub fn of(self, operands: impl Into<Vec<Operand>>) -> Invocation {
        Invocation {
            primitive: self,
            operands: operands.into(),
        }
    }
}

/// A question that consumes nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    /// Whether a `Bool` is true.
    Flag(Register),
    /// Whether a term is this word.
    Is(Operand, Word),
    /// Whether a term has a sort.
    HasSort(Box<SortTest>),
    /// Whether a primitive returns true.
    Holds(Invocation),
    /// Whether a test fails.
    Not(Box<Test>),
    /// Whether all of one or more tests hold. Those after the first failure are not made.
    All(Vec<Test>),
}

impl std::ops::Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(test) => *test,
            test => Self::Not(Box::new(test)),
        }
    }
}

/// A sort test, with the answers that need no look at the signature.
#[derive(Clone, Debug, PartialEq)]
pub struct SortTest {
    /// The term.
    pub term: Register,
    /// The sort.
    pub sort: SortId,
    /// Which small integers have the sort, if the term may be one.
    pub integers: Option<Signs>,
    /// Constructors whose terms have the sort. [`OpId::ID`] stands for all identifiers.
    pub accepted: Vec<OpId>,
    /// Those whose terms have it as long as the machine trusts the ranks.
    pub trusted: Vec<OpId>,
    /// Constructors whose terms do not.
    pub rejected: Vec<OpId>,
}

/// A set of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs {
    /// Whether it has those below zero.
    pub negative: bool,
    /// Whether it has zero.
    pub zero: bool,
    /// Whether it has those above zero.
    pub positive: bool,
}

/// What an arm of a switch is taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// Any term with the tag of this operator, packed or not.
    Tag(OpId),
    /// This word.
    Word(Word),
}

/// One way out of a switch.
#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    /// When it is taken.
    pub key: Key,
    /// What it does.
    pub body: Block,
}

/// A new value for a register.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    /// The register. If it is linear, it is empty once all the step's values have been read.
    pub to: Register,
    /// The value.
    pub value: Operand,
}

/// A cell to be made.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// Its operator.
    pub op: OpId,
    /// Its fields, which are consumed.
    pub fields: Vec<Operand>,
    /// The empty cell to use instead of a new one.
    pub spare: Option<Register>,
}

/// Consecutive constants, or the towers of consecutive heights over one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    /// The first constant.
    pub first: OpId,
    /// The number of terms.
    pub count: usize,
    /// The constructor, if they are towers.
    pub step: Option<OpId>,
}

/// A result that is known at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Listed {
    /// The normal form.
    pub word: Word,
    /// The rewrites that lead to it.
    pub rewrites: u32,
}

/// The results of an operator on all combinations of a few terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The values of each argument.
    pub domains: Vec<Domain>,
    /// The results, with the last argument varying fastest; none where the rules must run.
    pub results: Vec<Option<Listed>>,
}

/// Where the limits are looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    /// At the start of a function that may recurse.
    Call,
    /// On the way round a loop.
    Loop,
    /// After an attempt to match has failed.
    Search,
    /// The same as for a loop, in one that stands for a recursion as deep as this `Count` or
    /// `Partial`.
    Pending(Register),
}

/// One thing to do. A step defines the registers called `to`, `fields` and `results`.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "each step says what its fields mean")]
#[rustfmt::skip]
pub enum Step {
    /// Nothing: a remark for the reader, such as the equation that is applied.
    Note(String),
    /// Defines a register without a value. Each path assigns it at most once.
    Declare(Register),
    /// Defines a register with a value.
    Let { to: Register, value: Operand },
    /// Reads all the values, and then changes the registers.
    Assign(Vec<Assignment>),
    /// Keeps the answer of a test.
    Decide { to: Register, test: Test },
    /// Calls a primitive that always has results.
    Invoke { call: Invocation, results: Vec<Register> },

    /// Gives up an owned term.
    Release(Register, Cells),
    /// Borrows all the fields of a cell.
    Read { term: Register, fields: Vec<Register> },
    /// Consumes a cell, and owns its fields and perhaps an empty cell of its size.
    Open { term: Register, fields: Vec<Register>, spare: Option<Register>, cells: Cells },
    /// Makes a cell.
    Build { to: Register, cell: Cell },
    /// Defines a partial term that is only a hole.
    Begin(Register),
    /// Puts a cell into the hole of a partial term. Its field `hole`, given as no term, is next.
    Link { partial: Register, cell: Cell, hole: usize },
    /// Completes a partial term.
    Plug { to: Register, partial: Register, value: Operand },

    /// Calls a function.
    Call { to: Register, callee: FunctionId, args: Vec<Operand> },
    /// Returns what a function returns.
    TailCall { callee: FunctionId, args: Vec<Operand> },
    /// Returns an owned term.
    Return(Operand),
    /// Returns the result for the function's parameters if the table has one, and tallies it.
    Lookup(Box<Table>),

    /// Adds rewrites to the tally, which native code keeps in a register of the processor.
    Tally(u64),
    /// Moves the tally to the machine's count.
    Settle,
    /// Abandons the function if a limit has been reached. The heap is then freed whole.
    Guard(Guard),
    /// Nothing: says that its block seldom runs.
    Rarely,

    /// Runs one of two blocks.
    If { test: Test, then: Block, otherwise: Block },
    /// Calls a primitive that may have no results. They are defined in `then`.
    IfSome { call: Invocation, results: Vec<Register>, then: Block, otherwise: Block },
    /// Runs the arm for a term. The keys differ, and are all tags or all words.
    Switch { term: Operand, arms: Vec<Arm>, otherwise: Block },
    /// Runs a block that can be left early.
    Block { label: Label, body: Block },
    /// Runs a block again and again.
    Loop { label: Label, body: Block },
    /// Leaves an enclosing block or loop.
    Break(Label),
    /// Starts an enclosing loop again.
    Continue(Label),
}

impl Step {
    /// The blocks directly within this step.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (arms, first, second): (&[Arm], _, _) = match self {
            Self::If {
                then, otherwise, ..
            }
            | Self::IfSome {
                then, otherwise, ..
            } => (&[], Some(then), Some(otherwise)),
            Self::Switch {
                arms, otherwise, ..
            } => (arms, Some(otherwise), None),
            Self::Block { body, .. } | Self::Loop { body, .. } => (&[], Some(body), None),
            _ => (&[], None, None),
        };
        arms.iter().map(|arm| &arm.body).chain(first).chain(second)
    }

    /// The same, for changing.
    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (arms, first, second): (&mut [Arm], _, _) = match self {
            Self::If {
                then, otherwise, ..
            }
            | Self::IfSome {
                then, otherwise, ..
            } => (&mut [], Some(then), Some(otherwise)),
            Self::Switch {
                arms, otherwise, ..
            } => (arms, Some(otherwise), None),
            Self::Block { body, .. } | Self::Loop { body, .. } => (&mut [], Some(body), None),
            _ => (&mut [], None, None),
        };
        let bodies = arms.iter_mut().map(|arm| &mut arm.body);
        bodies.chain(first).chain(second)
    }

    /// Calls `visit` with this step and each one within it.
    pub fn walk<'s>(&'s self, visit: &mut impl FnMut(&'s Step)) {
        visit(self);
        for block in self.blocks() {
            for step in block {
                step.walk(visit);
            }
        }
    }
}

//! Registers, their types, and the operands of steps.

use std::sync::Arc;

use trim_core::literal::short::ShortString;
use trim_core::signature::{OpId, SortId};

/// A register of one function. One step defines it, and it lasts to the end of that step's block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u32);

impl Register {
    /// The position in the function's locals.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a register holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// A term that must be consumed once.
    Owned,
    /// A term that is valid as long as the terms that it was read from.
    Borrowed,
    /// A truth value. Where a term is wanted it stands for `true` or `false`.
    Bool,
    /// A `u64`, such as the height of a tower.
    Count,
    /// A `usize`, such as a position in a collection.
    Index,
    /// A float outside the heap.
    Float,
    /// An empty cell with room for this many fields, which must be filled once.
    Spare(u8),
    /// A term with a hole, which must be plugged once.
    Partial,
    /// A value of one of the runtime's `Copy` types, which only primitives look into.
    Record(&'static Record),
}

impl Type {
    /// Whether a value must be consumed exactly once.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Owned | Self::Spare(_) | Self::Partial)
    }

    /// Whether a value is valid only as long as the terms that it was made from.
    pub fn is_loan(self) -> bool {
        matches!(self, Self::Borrowed | Self::Record(_))
    }
}

/// A `Copy` type of the runtime that may borrow from terms, such as a cursor in a collection.
#[derive(Debug, PartialEq, Eq)]
pub struct Record {
    /// Its name in listings.
    pub name: &'static str,
    /// Its size in words of 64 bits, or more.
    pub words: u16,
}

/// What to call a register. Names need not differ.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    /// After its purpose.
    Role(&'static str),
    /// After a variable of an equation.
    Variable(String),
    /// After the operator that makes its value.
    Op(OpId),
    /// After the sort of its value.
    Sort(SortId),
}

impl From<&'static str> for Name {
    fn from(role: &'static str) -> Self {
        Self::Role(role)
    }
}

/// The declaration of a register.
#[derive(Clone, Debug, PartialEq)]
pub struct Local {
    /// What it holds.
    pub ty: Type,
    /// What to call it.
    pub name: Name,
}

/// A term that is one word, so that it has no owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Word {
    /// A constant, under a tower of this height.
    Tower(OpId, u64),
    /// A small integer.
    Int(i64),
    /// An identifier, by its index in the signature's literals.
    Id(usize),
    /// A short string.
    String(ShortString),
}

impl Word {
    /// No term.
    pub const NONE: Self = Self::Tower(OpId::NONE, 0);
    /// The constant `true`.
    pub const TRUE: Self = Self::Tower(OpId::TRUE, 0);
    /// The constant `false`.
    pub const FALSE: Self = Self::Tower(OpId::FALSE, 0);
}

/// How often a step meets a cell and not a word. It affects speed and size only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// The work on a cell belongs in line.
    Often,
    /// The work on a cell belongs out of the way.
    Seldom,
}

/// What a step reads. The place that it stands in says whether a register is consumed or lent.
#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    /// The value of a register.
    Register(Register),
    /// Another owner of the term in a register.
    Copy(Register, Cells),
    /// A term that is one word.
    Word(Word),
    /// A count or an index.
    Number(u64),
    /// A truth value.
    Bool(bool),
    /// An operator, for a place that wants its number, its tag or its built-in operation.
    Op(OpId),
    /// A sort.
    Sort(SortId),
    /// The items of a slice or an array.
    List(Vec<Operand>),
    /// A term in postfix order: operators with their numbers of arguments, and 0 with the index
    /// of a leaf.
    Template(Vec<(u16, u32)>),
    /// Bytes that only the runtime looks into.
    Data(Arc<[u8]>),
}

impl Operand {
    /// Calls `visit` with each register that is read.
    pub fn registers(&self, visit: &mut impl FnMut(Register)) {
        match self {
            Self::Register(register) | Self::Copy(register, _) => visit(*register),
            Self::List(items) => {
                for item in items {
                    item.registers(visit);
                }
            }
            _ => {}
        }
    }

    /// The list of `items`.
    pub fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl From<Word> for Operand {
    fn from(word: Word) -> Self {
        Self::Word(word)
    }
}

impl From<OpId> for Operand {
    fn from(op: OpId) -> Self {
        Self::Op(op)
    }
}

impl From<SortId> for Operand {
    fn from(sort: SortId) -> Self {
        Self::Sort(sort)
    }
}

impl From<u64> for Operand {
    fn from(count: u64) -> Self {
        Self::Number(count)
    }
}

impl From<usize> for Operand {
    fn from(index: usize) -> Self {
        Self::Number(index as u64)
    }
}

//! Formulas: straight code on floats and records of them, whose inner results need no cells.

use trim_core::signature::OpId;

/// An index into [`Formula::values`].
pub(super) type ValueId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// A term that is evaluated beforehand.
    Leaf(usize),
    /// An argument of a term that must have this constructor on top. All the arguments are listed,
    /// one after the other.
    Field {
        record: ValueId,
        op: OpId,
        place: usize,
    },
    /// A float, by its bits.
    Literal(u64),
    Arithmetic(OpId, Vec<ValueId>),
    Comparison(OpId, Vec<ValueId>),
    Record(OpId, Vec<ValueId>),
}

/// A symbol of a term in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Leaf(usize),
    /// A literal, by its index in the signature's literals.
    Literal(usize),
    /// An operator and its number of arguments.
    Apply(OpId, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Formula {
    /// A value comes after those that it is made from.
    pub values: Vec<Value>,
    pub result: ValueId,
    /// The rewrites that it stands for.
    pub rewrites: u64,
    /// The term itself, which the runtime reduces if a pattern fails or a float has no value.
    pub written: Vec<Symbol>,
}

//! Where the values of variables are. A part of a collection is built only when it is needed, and
//! then if possible by changing the collection in place.

use trim_core::signature::OpId;

use super::{Register, StepIndex};

/// What a position in a sequence is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    /// The start, forwards.
    Start,
    /// The end, backwards.
    End,
    /// The position that a step has chosen, forwards.
    Chosen(StepIndex),
}

/// A position in a sequence, between two items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// What it is counted from.
    pub anchor: Anchor,
    /// How many items lie between.
    pub offset: usize,
}

impl Position {
    /// Before the first item.
    pub const START: Self = Self::at(Anchor::Start);
    /// After the last item.
    pub const END: Self = Self::at(Anchor::End);

    /// The anchor itself.
    pub const fn at(anchor: Anchor) -> Self {
        Self { anchor, offset: 0 }
    }

    /// One item further from the anchor.
    pub(super) fn inwards(self) -> Self {
        Self {
            offset: self.offset + 1,
            ..self
        }
    }
}

/// Which items of a collection make a part.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cut {
    /// All but one copy of the item that each of these steps has picked.
    Without(Vec<StepIndex>),
    /// All but the items of the term in this register.
    Minus(Register),
    /// The first half of a multiset. If there is only one item, it has that with `takes_single`.
    FirstHalf {
        /// Whether the first half comes first when there is too little for both.
        takes_single: bool,
    },
    /// What [`FirstHalf`](Self::FirstHalf) leaves.
    SecondHalf {
        /// Whether the second half comes first when there is too little for both.
        takes_single: bool,
    },
    /// What is left when each pair of equal items is replaced by this many of them, 0 or 1.
    WithoutTwins(usize),
    /// The items of a sequence between two positions.
    Run {
        /// The start.
        from: Position,
        /// The end.
        until: Position,
    },
    /// None.
    Nothing,
}

/// A part of a collection.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    /// The collection.
    pub whole: Register,
    /// Its operator.
    pub op: OpId,
    /// Which items.
    pub cut: Cut,
    /// Whether an empty part becomes the operator's identity. Otherwise it is no term.
    pub fills: bool,
}

/// Where the value of a variable is.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// In a register.
    Register(Register),
    /// Still within a collection.
    Part(Part),
}

impl Source {
    /// The register that holds the value, or the collection that it is part of.
    pub fn register(&self) -> Register {
        match self {
            Self::Register(register) => *register,
            Self::Part(part) => part.whole,
        }
    }
}

/// The value of a variable in a match.
#[derive(Clone, Debug)]
pub struct Output {
    /// Where it is.
    pub source: Source,
    /// A value with this operator on top is part of an unevaluated term, so it becomes a thunk.
    pub unevaluated: Option<OpId>,
    /// Whether the condition uses it.
    pub tested: bool,
}

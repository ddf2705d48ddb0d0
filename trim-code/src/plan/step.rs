//! The steps of a plan.

use trim_core::literal::Literal;
use trim_core::signature::{OpId, SortId};

use super::{Bounds, Part, Position, Register, Room, StepIndex};

/// Which items of a multiset a pick looks at. All but the first rely on the order of the items.
///
/// Evaluating a thunk in place upsets that order, but no item moves past a *fixed* term, which has
/// no lazy operator. So where items may hold thunks, only `Top` and the `Fixed` filters serve. They
/// leave it to later steps to match the item.
#[derive(Clone, Debug, PartialEq)]
pub enum Filter {
    /// All.
    Any,
    /// Those with this operator on top.
    Top(OpId),
    /// Those with this operator on top, and these leading arguments.
    Keys(OpId, Vec<Register>),
    /// The one that equals this term.
    Equal(Register),
    /// `Keys`, for as many of the leading keys as turn out to be fixed.
    FixedKeys(OpId, Vec<Register>),
    /// The one that equals this term if that turns out to be fixed, and otherwise all.
    FixedItem(Register),
    /// Those with this operator on top that share their first argument with another item.
    SharedKey(OpId),
    /// Those that an index of hashes offers.
    Joined(Join),
}

/// Where an item holds bound terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// As those arguments of a free operator whose bits are set.
    Arguments(u32),
    /// As any argument of this operator.
    AnyArgument(OpId),
    /// As the arguments of this associative and commutative operator, less one at most.
    AllButOne(OpId),
}

impl Place {
    /// This place as a number, for lowered code to pass to the runtime.
    pub fn code(self) -> usize {
        match self {
            Self::Arguments(places) => places as usize * 3,
            Self::AnyArgument(op) => op.index() * 3 + 1,
            Self::AllButOne(op) => op.index() * 3 + 2,
        }
    }

    /// The inverse of [`code`](Self::code).
    pub fn from_code(code: usize) -> Self {
        match code % 3 {
            0 => Self::Arguments((code / 3) as u32),
            1 => Self::AnyArgument(OpId((code / 3) as u16)),
            _ => Self::AllButOne(OpId((code / 3) as u16)),
        }
    }
}

/// A look-up by terms that do not lead an item's arguments. The index is made after some look-ups,
/// and lasts as long as the search stays within the first pick from the same multiset.
#[derive(Clone, Debug, PartialEq)]
pub struct Join {
    /// Where an item holds the terms.
    pub place: Place,
    /// The terms.
    pub keys: Vec<Register>,
    /// The first pick from the multiset.
    pub scope: StepIndex,
}

/// Chooses an item of a multiset. Equal items are one choice.
#[derive(Clone, Debug)]
pub struct Pick {
    /// The multiset.
    pub bag: Register,
    /// Its operator.
    pub op: OpId,
    /// The earlier picks from it, once for each copy that they take.
    pub taken: Vec<StepIndex>,
    /// How many copies this one takes.
    pub times: usize,
    /// Which items it looks at.
    pub filter: Filter,
    /// The item.
    pub to: Register,
}

/// The sub-multiset to try first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guess {
    /// As much as possible.
    Most,
    /// The first half, so that a recursion over both parts is balanced.
    Half,
}

/// Chooses a sub-multiset for a pattern. It tries only those that leave each item a number of
/// times that the other patterns could take.
#[derive(Clone, Debug)]
pub struct Subset {
    /// The multiset.
    pub bag: Register,
    /// Its operator.
    pub op: OpId,
    /// How often the pattern occurs.
    pub times: usize,
    /// Bit `n` is set if another pattern occurs `n` times.
    pub other_times: u64,
    /// How many items the pattern can stand for.
    pub room: Room,
    /// A sort that each of its items must have.
    pub item_sort: Option<SortId>,
    /// Another multiset, in which the pattern must be found too.
    pub within: Option<Register>,
    /// What to try first.
    pub guess: Guess,
    /// The sub-multiset, as a term.
    pub chosen: Register,
    /// What its copies leave, as a collection.
    pub rest: Register,
}

/// Chooses where a run of a sequence ends.
#[derive(Clone, Copy, Debug)]
pub struct Skip {
    /// The sequence.
    pub list: Register,
    /// Its operator.
    pub op: OpId,
    /// Where the run starts.
    pub from: Position,
    /// How long it may be.
    pub room: Room,
    /// How many items of the sequence must lie after it.
    pub reserve: usize,
}

/// Whether a pattern of an operator matches a term with another top, beside an identity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Collapse {
    /// The operator has no `id:`.
    Never,
    /// If the term's sort fits an argument of the operator.
    BySort,
    /// The term's place guarantees that.
    Always,
}

/// One test or choice. It reads `from`, `bag` or `list`, and writes the registers from `to` on.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields mean the same in every step")]
#[rustfmt::skip]
pub enum PlanStep {
    /// Asks for a thunk to be evaluated.
    Demand(Register),
    /// What a thunk stands for at present; any other term itself.
    Resolve { from: Register, to: Register },
    /// A literal.
    Load { literal: Literal, to: Register },
    /// A term of a free constructor, to look for.
    Build { op: OpId, args: Vec<Register>, to: Register },
    /// The arguments of a free operator.
    Open { from: Register, op: OpId, to: Register },
    /// One argument of an operator that spells numbers, which may be taken from a number.
    Numeral { from: Register, op: OpId, place: usize, to: Register },
    /// Checks a sort.
    Sort { from: Register, sort: SortId },
    /// Checks that the redex of an associative operator does not have this sort.
    IsError(SortId),
    /// Checks that two terms are equal.
    Same(Register, Register),
    /// Two terms as they are, and then swapped unless they are equal.
    Swap { pair: [Register; 2], to: Register },
    /// The two arguments of an operator with an identity, which may be one of them.
    Pair { from: Register, op: OpId, to: Register },
    /// Sees a term without thunks as a collection.
    Enter { from: Register, op: OpId, collapse: Collapse, to: Register },
    /// The same, for a term whose items evaluation may have changed since it was built.
    Rebuild { from: Register, op: OpId, to: Register },
    /// Checks the number of items in a collection.
    Size { from: Register, op: OpId, bounds: Bounds },
    Pick(Pick),
    /// Checks that a multiset has the items of `part`, and how many others.
    Includes { bag: Register, op: OpId, part: Register, others: Bounds },
    Subset(Subset),
    Skip(Skip),
    /// The item of a sequence that follows a position.
    Item { list: Register, op: OpId, at: Position, to: Register },
    /// Reads the items of `part`, leaving `reserve` items at least, and chooses where they end.
    Follow { list: Register, op: OpId, at: Position, part: Register, reserve: usize },
    /// Checks that at most `most` items of a sequence lie after a position.
    Remainder { list: Register, op: OpId, at: Position, most: usize },
    /// Builds a part of a collection.
    Make { part: Part, to: Register },
    /// Checks that one of these terms is not the identity of its operator.
    NotAllIdentities(Vec<(Register, OpId)>),
    /// Checks that the redex has two items or more besides those of the extension variables.
    Enough { op: OpId, extensions: Vec<Register> },
    /// Checks the sort of a part. With `is_inherited`, any part has the sort if the whole does.
    PartSort { part: Part, sort: SortId, is_inherited: bool },
}

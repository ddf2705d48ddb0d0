//! Steps that find the matches of a left side modulo the axioms.
//!
//! Steps run in order over registers; one that has several choices is tried again when a later one fails. A
//! search interprets them, and the native back end writes the common ones as loops.

mod planner;

use crate::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature, SortId};
use trim_core::term::{Node, View};

/// Where an item holds the bound term.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// As this argument of a free operator.
    Argument(usize),
    /// As any argument of this operator.
    AnyArgument(OpId),
    /// As the arguments of this associative and commutative operator, less one at most.
    AllButOne(OpId),
}

/// The items that hold `key` at `place`.
#[derive(Clone, Copy, Debug)]
pub struct Join<T> {
    /// Where they hold it.
    pub place: Place,
    /// The bound term.
    pub key: T,
}

/// What two items have in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likeness {
    /// Everything.
    Equal,
    /// Their operator and their first argument.
    SameKey,
}

/// The number of a term that the steps have at hand.
pub type Register = usize;
/// A step whose state is a position in a collection; none stands for position 0.
pub type Mark = Option<usize>;

/// Which items of an ordered collection a pick may choose. `T` names a term.
#[derive(Clone, Copy, Debug)]
pub enum Filter<T = Register> {
    /// All.
    Any,
    /// Those with this operator on top.
    Top(OpId),
    /// Those with this operator on top, and this first argument.
    Key(OpId, T),
    /// Those equal to this term.
    Equal(T),
    /// Those that have a neighbour like them, and this operator on top if there is one.
    Paired(Likeness, Option<OpId>),
}

impl<T> Filter<T> {
    /// The same filter, with its term named another way.
    pub fn map<U>(self, rename: impl FnOnce(T) -> U) -> Filter<U> {
        match self {
            Self::Any => Filter::Any,
            Self::Top(op) => Filter::Top(op),
            Self::Key(op, key) => Filter::Key(op, rename(key)),
            Self::Equal(term) => Filter::Equal(rename(term)),
            Self::Paired(likeness, top) => Filter::Paired(likeness, top),
        }
    }
}

/// How many items of a collection something can stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    /// At least this many.
    pub min: usize,
    /// Whether more than one.
    pub many: bool,
}

impl Room {
    /// Exactly one.
    pub const ONE: Self = Self {
        min: 1,
        many: false,
    };
    pub const ANY: Self = Self { min: 0, many: true };

    /// The room of `pattern` among the arguments of the associative `op`.
    pub fn of(signature: &Signature, rule: &Rule, op: OpId, pattern: &Expr) -> Self {
        let operator = signature.op(op);
        match pattern {
            Expr::Var(variable) => rule.variables[*variable].sort.map_or(Self::ANY, |sort| {
                let identity = operator
                    .identity
                    .as_ref()
                    .filter(|identity| identity.matches);
                let fits = identity.is_some_and(|identity| {
                    signature.leq(
                        Node::from_ground(signature, &identity.term).sort(signature),
                        sort,
                    )
                });
                Self {
                    min: usize::from(!fits),
                    many: operator
                        .ranks
                        .iter()
                        .any(|rank| signature.leq(rank.result, sort)),
                }
            }),
            // It may stand for what one of its arguments does, or for an identity.
            Expr::Apply(inner, args) if signature.op(*inner).collapses() => {
                let is_identity = |arg: &Expr| {
                    operator
                        .identity
                        .as_ref()
                        .is_some_and(|identity| identity.term == *arg)
                };
                let room = |arg: &Expr| {
                    if arg.op() == Some(op) || is_identity(arg) {
                        Self::ANY
                    } else {
                        Self::of(signature, rule, op, arg)
                    }
                };
                let is_atom = |op: OpId| {
                    signature
                        .op(op)
                        .identity
                        .iter()
                        .all(|it| it.term.args().is_empty())
                };
                let some = |holds: fn(Self) -> bool| {
                    !is_atom(op) || !is_atom(*inner) || args.iter().map(room).any(holds)
                };
                Self {
                    min: usize::from(!operator.collapses() || !some(|room| room.min == 0)),
                    many: some(|room| room.many),
                }
            }
            _ => Self::ONE,
        }
    }

    pub fn admits(self, count: usize) -> bool {
        count >= self.min && (self.many || count <= 1)
    }
}

/// The sub-multiset to try first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guess {
    /// As much as possible; nothing else can succeed.
    Only,
    /// As much as possible.
    Most,
    /// The first half, so that a recursion over both parts is balanced.
    Half,
}

/// One test or choice. It reads `from`, `bag` or `list`, a term of `op`, and writes the registers from `to` on.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields mean the same in every step")]
#[rustfmt::skip]
pub enum Step {
    /// Asks for a thunk to be evaluated.
    Demand(Register),
    /// Puts a literal into a register.
    Load { literal: Literal, to: Register },
    /// The arguments of a free operator.
    Open { from: Register, op: OpId, to: Register },
    /// Checks a sort.
    Sort(Register, SortId),
    /// Checks that two terms are equal.
    Same(Register, Register),
    /// The two arguments of the redex, in either order.
    Swap { to: Register },
    /// The two arguments of an operator that is commutative or has an identity.
    Pair { from: Register, op: OpId, to: Register },
    /// Sees a term as a collection; with `rebuild`, after evaluation may have changed its items.
    Enter { from: Register, op: OpId, to: Register, rebuild: bool },
    /// Chooses an item of a multiset that the steps in `taken` have not chosen. The index of a `join` lasts until the
    /// first of those steps starts anew.
    Pick { bag: Register, op: OpId, taken: Vec<usize>, filter: Filter, join: Option<Join<Register>>, to: Register },
    /// Checks how many items are left after `taken` picks: none, if there is no room.
    Leaves { bag: Register, op: OpId, taken: usize, room: Option<Room> },
    /// A multiset without the items of `part`.
    Minus { bag: Register, op: OpId, part: Register, to: Register },
    /// Chooses a sub-multiset that occurs `times` times, and leaves the rest in `to + 1`.
    Subset { bag: Register, op: OpId, times: usize, room: Room, guess: Guess, to: Register },
    /// Finds the middle of a multiset, with at least `least` items before it and `reserve` after it.
    Halve { bag: Register, op: OpId, least: usize, reserve: usize },
    /// Chooses where a run of a sequence ends, leaving at least `reserve` items, or with `exact` just those.
    Skip { list: Register, op: OpId, at: Mark, room: Room, reserve: usize, exact: bool },
    /// Reads one item of a sequence.
    Item { list: Register, op: OpId, at: Mark, to: Register },
    /// Reads the items of a bound variable.
    Follow { list: Register, op: OpId, at: Mark, part: Register },
    /// Checks that a sequence has been read.
    End { list: Register, op: OpId, at: Mark },
    /// Builds a part of a collection.
    Make { source: Source, to: Register },
    /// Checks that one of these terms is not the identity of its operator.
    NotAllIdentities(Vec<(Register, OpId)>),
    /// Checks that the part of the redex that is not extension has at least two items.
    Enough { op: OpId, extensions: Vec<Register> },
}

/// Where the value of a variable is. With `fill`, an empty part becomes the identity of `op`.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields are those of the steps")]
#[rustfmt::skip]
pub enum Source {
    /// A whole register.
    Register(Register),
    /// A multiset without the items that the steps in `taken` picked.
    Rest { bag: Register, op: OpId, taken: Vec<usize>, fill: bool },
    /// The items between two positions.
    Run { list: Register, op: OpId, from: Mark, to: Mark, fill: bool },
}

impl Source {
    /// The register that holds the value, or the collection that it is part of.
    pub fn register(&self) -> Register {
        match *self {
            Self::Register(register)
            | Self::Rest { bag: register, .. }
            | Self::Run { list: register, .. } => register,
        }
    }
}

/// The value of a variable in a match.
#[derive(Clone, Debug)]
pub struct Output {
    /// Where it is.
    pub source: Source,
    /// A value with this operator on top is part of an unevaluated term, so it must be evaluated before use.
    pub unevaluated: Option<OpId>,
    /// Whether the condition uses it.
    pub tested: bool,
}

/// The steps for one rule. The first registers hold the arguments of the redex, or its whole collection.
#[derive(Debug)]
pub struct Plan {
    /// The steps, in order.
    pub steps: Vec<Step>,
    pub registers: usize,
    /// One for each variable.
    pub outputs: Vec<Output>,
    /// For a window of fixed width that slides over a sequence: the step that moves it, and that width.
    pub window: Option<(usize, usize)>,
}

impl Plan {
    /// Whether the left side is `X op X` with an extension, where `X` takes any items.
    pub fn is_twins(&self) -> bool {
        let is_extension =
            |output: &Output| matches!(output.source, Source::Rest { fill: false, .. });
        matches!(
            self.steps[..],
            [
                Step::Subset {
                    bag: 0,
                    times: 2,
                    room: Room { min: 1, many: true },
                    ..
                },
                Step::Leaves {
                    room: Some(Room::ANY),
                    ..
                }
            ]
        ) && self.outputs.iter().any(is_extension)
    }

    /// The picks whose index starts anew with step `first`.
    pub fn joins_after(&self, first: usize) -> impl Iterator<Item = usize> {
        let follows = move |step: &Step| matches!(step, Step::Pick { taken, join: Some(_), .. } if taken[0] == first);
        (first..self.steps.len()).filter(move |&index| follows(&self.steps[index]))
    }

    /// Whether the value of `variable` may be a thunk that the search makes.
    pub fn suspends(&self, variable: usize) -> bool {
        self.outputs[variable].unevaluated.is_some()
    }
}

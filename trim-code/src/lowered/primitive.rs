//! The table of calls into the runtime.
//!
//! The printer, the checker and the emitter know a primitive only by its row. A new one needs a
//! row, the runtime's function, and an arm in the interpreter's `primitives.rs`.

use super::value::Type::{self, Bool, Borrowed, Count, Index, Owned};

/// How a primitive is called in Rust, where `m` is the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// `m.name(a, b)`
    Machine,
    /// `m.name(tally, a, b)`
    Tallying,
    /// `a.name(b)`
    Method,
    /// `a.name(m, b)`
    MethodWithMachine,
    /// `name(a, b)`, where the name may be a path.
    Function,
    /// `a name b`
    Infix,
}

/// What a primitive takes in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A value, which is consumed if its type is linear.
    Value(Type),
    /// An owned term, or a loan that the primitive copies only if it needs an owner. The loan is
    /// written as a copy.
    Offered,
    /// `&mut` of a register.
    Changed(Type),
    /// `&[..]`, or `&mut [..]` of owned terms, which are all taken.
    Slice(Type),
    /// `[..]`
    Array(Type),
    /// `[&mut ..]` of registers.
    ChangedArray(Type),
    /// An operator as an `OpId`.
    Op,
    /// An operator as a `u16`.
    OpNumber,
    /// The tag of a constant, or of an operator's cells.
    Tag,
    /// The built-in operation of an operator.
    Operation,
    /// A sort as a `u16`.
    Sort,
    /// The code of a term that is built from data.
    Template,
}

/// What a primitive returns. A result that is a loan borrows from every operand that is lent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yields {
    /// Nothing, one value, or a tuple. One `Bool` makes the primitive a test.
    Values(&'static [Type]),
    /// An `Option` of the same.
    Maybe(&'static [Type]),
    /// An array as long as the last operand.
    Each(Type),
}

/// All that is known of a primitive outside the runtime.
#[derive(Debug)]
pub struct Row {
    /// Its name in Rust.
    pub name: &'static str,
    /// How it is called.
    pub style: Style,
    /// Its operands.
    pub places: &'static [Place],
    /// Its results.
    pub yields: Yields,
}

macro_rules! primitives {
    ($($(#[$doc:meta])* $id:ident: $style:ident $name:literal $places:tt -> $yields:expr;)*) => {
        /// A function of the runtime that lowered code may call.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive {
            $($(#[$doc])* $id,)*
        }

        impl Primitive {
            /// Every primitive.
            pub const ALL: &[Self] = &[$(Self::$id),*];

            /// Its row of the table.
            pub fn row(self) -> &'static Row {
                use {Place::*, Yields::*};
                static ROWS: &[Row] = &[$(Row {
                    name: $name,
                    style: Style::$style,
                    places: &$places,
                    yields: $yields,
                }),*];
                &ROWS[self as usize]
            }
        }
    };
}

const OWNED: Place = Place::Value(Owned);
const LENT: Place = Place::Value(Borrowed);
const BOOL: Place = Place::Value(Bool);
const COUNT: Place = Place::Value(Count);
const INDEX: Place = Place::Value(Index);

const NOTHING: Yields = Yields::Values(&[]);
const TERM: Yields = Yields::Values(&[Owned]);
const TRUTH: Yields = Yields::Values(&[Bool]);

primitives! {
    /// Whether both are true.
    And: Infix "&" [BOOL, BOOL] -> TRUTH;
    /// Whether either is true.
    Or: Infix "|" [BOOL, BOOL] -> TRUTH;
    /// Whether just one is true.
    Xor: Infix "^" [BOOL, BOOL] -> TRUTH;
    /// Whether one count is below another.
    Less: Infix "<" [COUNT, COUNT] -> TRUTH;
    /// The sum of two counts that cannot overflow.
    Add: Infix "+" [COUNT, COUNT] -> Values(&[Count]);
    /// The product of two counts that cannot overflow.
    Multiply: Infix "*" [COUNT, COUNT] -> Values(&[Count]);
    /// The sum of two counts, or the greatest count.
    SaturatingAdd: Function "u64::saturating_add" [COUNT, COUNT] -> Values(&[Count]);
    /// The lesser of two counts.
    Min: Function "u64::min" [COUNT, COUNT] -> Values(&[Count]);
    /// Counts rewrites without the tally.
    CountRewrites: Machine "count" [COUNT] -> NOTHING;

    /// Whether two terms are equal modulo the axioms.
    Equal: Machine "equal" [LENT, LENT] -> TRUTH;
    /// The same for terms that are not thunks.
    Same: Machine "same" [LENT, LENT] -> TRUTH;
    /// Whether a term is the literal with this index in the signature.
    IsLiteral: Machine "is_literal" [LENT, INDEX] -> TRUTH;
    /// The literal with this index in the signature.
    Literal: Machine "shared_literal" [INDEX] -> TERM;

    /// The argument of a tower's constructor, given the tags of the base and the constructor.
    Below: Method "below" [LENT, Tag, Tag] -> Maybe(&[Borrowed]);
    /// The height of a tower over this base; 0 for any other term.
    Height: Method "height" [LENT, Tag] -> Values(&[Count]);
    /// The tower of this height over this base.
    Tower: Function "tower" [Tag, COUNT] -> Values(&[Borrowed]);
    /// A tower without this many of its levels.
    Lowered: Function "lowered" [OWNED, COUNT] -> TERM;
    /// The same, for a register that borrows.
    LoweredLoan: Function "lowered_loan" [LENT, COUNT] -> Values(&[Borrowed]);
    /// One more level of a tower.
    Raise: Machine "raise" [OWNED, Tag, Tag] -> TERM;
    /// This many more levels of a tower.
    RaiseBy: Machine "raise_by" [OWNED, COUNT, Tag, Tag] -> TERM;
    /// A constructor that packs small numbers, around a number.
    Pack: Machine "pack" [Tag, OWNED] -> TERM;
    /// The argument of such a constructor.
    Unpack: Method "number" [LENT] -> Values(&[Borrowed]);

    /// A built-in operation on a small integer or a truth value, or else a call of its operator.
    Unary: Tallying "unary" [Operation, OpNumber, Offered] -> TERM;
    /// The same on two.
    Binary: Tallying "binary" [Operation, OpNumber, Offered, Offered] -> TERM;
    /// A built-in operation on a float, or else a call of its operator.
    UnaryFloat: Tallying "unary_float" [Operation, OpNumber, Offered] -> TERM;
    /// The same on two.
    BinaryFloat: Tallying "binary_float" [Operation, OpNumber, Offered, Offered] -> TERM;
    /// The result that axioms, a built-in operation or a hook give, which takes the arguments.
    /// Without one, commutative arguments are put in order.
    Shortcut: Machine "shortcut_in_place" [Op, ChangedArray(Owned)] -> Maybe(&[Owned]);

    /// The canonical term of an operator, without trying an equation.
    Build: Machine "build" [Op, Slice(Owned)] -> TERM;
    /// Stores the least sort in a new cell.
    Sorted: Machine "sorted" [OWNED] -> TERM;
    /// The term of an operator to which no equation applies.
    Stuck: Machine "stuck" [OpNumber, Slice(Borrowed)] -> TERM;
    /// The normal form of any operator's term, whose strict arguments are evaluated.
    Call: Machine "call" [Op, Slice(Owned)] -> TERM;
    /// A term, within a retract with these sorts if it needs one.
    Retract: Machine "retract" [OWNED, OWNED] -> TERM;
    /// The sorts of a retract from this sort to that of the redex.
    RedexSort: Machine "redex_sort" [Sort, OpNumber, Slice(Borrowed)] -> TERM;

    /// A thunk for a term.
    Thunk: Machine "thunk" [OWNED] -> TERM;
    /// The term of an operator, for later evaluation.
    Suspend: Machine "suspend" [Op, Slice(Owned)] -> TERM;
    /// The same for a term that is given as data over some leaves.
    Instantiate: Machine "template" [Template, Slice(Borrowed)] -> TERM;
    /// The normal form of a term that may be a thunk.
    Force: Machine "force" [OWNED] -> TERM;

    /// Whether a `memo` operator's result is known, and that result or the key to keep it under.
    Recall: Machine "recall_or_key" [Op, Slice(Borrowed)] -> Values(&[Bool, Owned]);
    /// Keeps a result under a key, and returns it.
    Remember: Machine "remember" [OWNED, OWNED] -> TERM;
    /// The normal form of the constant in this slot, if it has been reduced.
    KnownConstant: Machine "known_constant" [INDEX] -> Maybe(&[Owned]);
    /// Keeps the normal form of the constant in this slot, and returns it.
    KeepConstant: Machine "keep_constant" [INDEX, OWNED] -> TERM;

    /// Whether the arguments of an associative operator make a redex, and the term that they make.
    Collect: Machine "collect_redex" [Op, Slice(Owned)] -> Values(&[Bool, Owned]);
    /// Starts to search the arguments for matches of the operator's rule with this index.
    OpenSearch: Machine "open_search" [OpNumber, INDEX, Slice(Borrowed)] -> Values(&[Index]);
    /// Whether a search finds another match.
    NextMatch: Machine "next_match" [INDEX] -> TRUTH;
    /// The value of a variable in a search's match.
    Matched: Machine "matched" [INDEX, INDEX] -> TERM;
    /// Ends a search, with the values of these variables.
    CloseSearch: Machine "close_search" [INDEX, Array(Index)] -> Each(Owned);
}

//! The table of calls into the runtime.
//!
//! The printer, the checker and the emitter know a primitive only by its row. A new one needs a
//! row, the runtime's function, and an arm in the interpreter's `primitives.rs`.

use super::value::Record;
use super::value::Type::{self, Bool, Borrowed, Count, Float, Index, Owned};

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
    /// `name(m, a, b)`
    WithMachine,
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
    /// `&[u8]`
    Data,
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
const FLOAT: Place = Place::Value(Float);
const INDEX: Place = Place::Value(Index);

const CURSOR: Type = Type::Record(&Record {
    name: "cursor",
    words: 5,
});
const WANTED: Type = Type::Record(&Record {
    name: "wanted",
    words: 5,
});

const PROGRESS: Type = Type::Record(&Record {
    name: "progress",
    words: 5,
});
const CHANGES: Type = Type::Record(&Record {
    name: "changes",
    words: 6,
});

const NOTHING: Yields = Yields::Values(&[]);
const TERM: Yields = Yields::Values(&[Owned]);
const LOAN: Yields = Yields::Values(&[Borrowed]);
const POSITION: Yields = Yields::Values(&[Index]);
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
    /// Whether a term has a sort.
    HasSort: Machine "has_sort" [LENT, Sort] -> TRUTH;
    /// Whether no term without a sort has been built, in Maude.
    TrustsRanks: Machine "trusts_ranks" [] -> TRUTH;
    /// Notes that one may have been.
    DistrustRanks: Machine "distrust_ranks" [] -> NOTHING;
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
    /// A built-in operation on strings. An operand that it lacks is no term.
    Textual: Tallying "textual" [Operation, OpNumber, Offered, Offered, Offered] -> TERM;
    /// The value of a float; NaN for any other term.
    FloatOf: Function "floats::value" [LENT] -> Values(&[Float]);
    /// The float with these bits.
    FloatOfBits: Function "f64::from_bits" [COUNT] -> Values(&[Float]);
    /// Whether a float is a value.
    IsFinite: Function "f64::is_finite" [FLOAT] -> TRUTH;
    /// A built-in operation on a float, whose result is not finite if it has no value.
    FloatUnary: Function "floats::unary" [Operation, FLOAT] -> Values(&[Float]);
    /// The same on two.
    FloatBinary: Function "floats::binary" [Operation, FLOAT, FLOAT] -> Values(&[Float]);
    /// A comparison of two finite floats, as a term.
    FloatTest: Function "floats::test" [Operation, FLOAT, FLOAT] -> TERM;
    /// A finite float as a term.
    FloatTerm: WithMachine "floats::term" [FLOAT] -> TERM;
    /// Gives up a term that is most likely a float.
    ReleaseFloat: Machine "release_float" [OWNED] -> NOTHING;
    /// Gives up a term that is most likely a cell of this many floats.
    ReleaseFloats: Machine "release_floats" [OWNED, INDEX] -> NOTHING;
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
    /// The same for two arguments of an operator that has no axioms and is no constructor.
    SuspendPair: Machine "suspend_pair" [Op, OWNED, OWNED] -> TERM;
    /// The same for one that is associative and commutative, given the word of the identity.
    SuspendBag: Machine "suspend_bag" [Op, LENT, OWNED, OWNED] -> TERM;
    /// The same for a term that is given as data over some leaves.
    Instantiate: Machine "template" [Template, Slice(Borrowed)] -> TERM;
    /// The normal form of a term that may be a thunk.
    Force: Machine "force" [OWNED] -> TERM;

    /// The result in a table of ground equations, or no term.
    LookUp: WithMachine "ground::look_up" [Data, Slice(Borrowed)] -> TERM;
    /// The size of a collection whose items have a sort, plus a number; or no term.
    CountOnto: WithMachine "bulk::count_onto" [Op, Sort, LENT, LENT] -> TERM;
    /// With an identity, the reverse of such a list in front of another; or no term.
    ReverseOnto: WithMachine "bulk::reverse_onto" [Op, Sort, LENT, LENT, LENT] -> TERM;
    /// With an identity, a list without the items before a key; or no term.
    SkipUntil: WithMachine "bulk::skip_until" [Op, Sort, LENT, LENT, LENT] -> TERM;
    /// With an identity, the items of a set that another has, or else those that it lacks, if a
    /// third is empty; or no term.
    Sift: WithMachine "bulk::sift" [Op, Sort, BOOL, LENT, LENT, LENT, LENT] -> TERM;
    /// The value that a bag of entries has for a key, or no term.
    ValueOf: WithMachine "bulk::value_of" [Op, Op, LENT, LENT] -> TERM;
    /// With an identity and a blank value, a bag with an entry in place of those with its key.
    Put: WithMachine "bulk::put" [Op, LENT, LENT, OWNED, OWNED] -> TERM;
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
    /// The term of a sequence's operator, with this identity, on two terms.
    Concat: WithMachine "terms::concat" [Op, LENT, OWNED, OWNED] -> TERM;
    /// The same for a bag's operator.
    AddBags: WithMachine "terms::add" [Op, LENT, OWNED, OWNED] -> TERM;
    /// The same, with one copy of each item of this sort; of two lone items, only if told so.
    Unite: WithMachine "terms::unite" [Op, LENT, OWNED, OWNED, Sort, BOOL] -> TERM;
    /// A sequence with other items in place of those from a start to an end.
    Patch: WithMachine "terms::patch" [Op, LENT, OWNED, INDEX, INDEX, OWNED] -> TERM;
    /// A bag with another item in place of the one at a position.
    Exchange: WithMachine "bag::exchange" [Op, OWNED, INDEX, OWNED] -> TERM;

    /// A term as a collection, given the word of the identity.
    ItemsOf: Function "terms::items_of" [LENT, LENT] -> LOAN;
    /// The same for any identity.
    AsCollection: WithMachine "parts::as_collection" [Op, LENT] -> LOAN;
    /// A collection as a term, given the word of the identity.
    TermOf: Function "terms::term_of" [OWNED, LENT] -> TERM;
    /// The same for any identity.
    OrIdentity: Machine "or_identity" [Op, OWNED] -> TERM;
    /// Whether a term is the identity of an operator.
    IsIdentity: WithMachine "parts::is_identity" [Op, LENT] -> TRUTH;
    /// Whether an operator could be on top of a term, with its identity beside it.
    CouldCollapse: WithMachine "parts::could_collapse" [Op, LENT] -> TRUTH;
    /// A term as a collection in canonical form, though its items may have been evaluated.
    Rebuild: WithMachine "parts::rebuild" [Op, LENT] -> Maybe(&[Owned]);
    /// One of the ways to see a term as the two arguments of an operator with an identity.
    Pairing: WithMachine "parts::pairing" [Op, LENT, INDEX] -> Maybe(&[Owned, Owned]);
    /// What a thunk stands for at present.
    Resolve: WithMachine "parts::resolve" [LENT] -> TERM;
    /// A thunk for some items of an unevaluated term.
    DelayPart: WithMachine "parts::unevaluated_part" [Op, OWNED] -> TERM;
    /// The argument of a tower's constructor, which is on top.
    OnlyArgument: Function "parts::only_argument" [LENT] -> LOAN;
    /// An argument of a term, if an operator is on top of it or spells it as a number.
    NumeralArgument: WithMachine "numerals::argument" [Operation, Op, LENT, INDEX] -> Maybe(&[Owned]);

    /// The number of entries of a collection.
    Width: Function "collection::width" [Op, LENT] -> POSITION;
    /// The number of its items.
    Size: Function "collection::size" [Op, LENT] -> POSITION;
    /// Whether it has at least this many items.
    HasAtLeast: Function "collection::has_at_least" [Op, LENT, INDEX] -> TRUTH;
    /// A cursor over a collection, ready to read at a position.
    CursorNear: Function "Cursor::near" [Op, LENT, INDEX] -> Values(&[CURSOR]);
    /// The item at a position, unless that is past the end.
    CursorItem: Method "item" [Changed(CURSOR), INDEX] -> Maybe(&[Borrowed]);
    /// The item at a position that a sequence has.
    CursorRead: Method "read" [Changed(CURSOR), INDEX] -> LOAN;
    /// The same without a cursor.
    SequenceItem: Function "sequence::item" [Op, LENT, INDEX] -> LOAN;
    /// Where a term's items end, if they stand at a position and leave this many.
    Follow: WithMachine "sequence::follow" [Op, LENT, INDEX, LENT, INDEX] -> Maybe(&[Index]);
    /// The items of a sequence from a start to an end.
    Run: WithMachine "sequence::run" [Op, OWNED, INDEX, INDEX] -> TERM;

    /// Whether an operator without towers is on top of a term.
    HasOperator: Function "candidates::has_operator" [LENT, Op] -> TRUTH;
    /// The same for any operator.
    HasTop: WithMachine "candidates::has_top" [LENT, Op] -> TRUTH;
    /// Whether an item has an operator on top, and these leading arguments.
    HasKeys: WithMachine "candidates::has_keys" [LENT, Op, Slice(Borrowed)] -> TRUTH;
    /// Where the items of a bag with an operator on top start.
    FirstWithTop: WithMachine "candidates::first_with_top" [Op, LENT, Op] -> POSITION;
    /// Where those that also have these leading arguments start.
    FirstWithKeys: WithMachine "candidates::first_with_keys" [Op, LENT, Op, Slice(Borrowed)] -> POSITION;
    /// Whether an item has this operator on top, and those leading keys that are fixed.
    HasFixedKeys: WithMachine "candidates::has_fixed_keys" [LENT, Op, Slice(Borrowed)] -> TRUTH;
    /// Where such items start.
    FirstWithFixedKeys: WithMachine "candidates::first_with_fixed_keys" [Op, LENT, Op, Slice(Borrowed)] -> POSITION;
    /// Whether an item equals a term, or that term is not fixed.
    IsLike: WithMachine "candidates::is_like" [LENT, LENT] -> TRUTH;
    /// Where such items start.
    FirstLike: WithMachine "candidates::first_like" [Op, LENT, LENT] -> POSITION;
    /// Whether the item at a position has this many copies beside those that are taken.
    IsAvailable: Function "candidates::is_available" [Op, LENT, INDEX, INDEX, Slice(Index)] -> TRUTH;
    /// The operators on top of a bag's items, as bits.
    Tops: Function "candidates::tops" [LENT] -> Values(&[Count]);
    /// Whether such bits include these.
    HasTops: Function "candidates::has_tops" [COUNT, COUNT] -> TRUTH;
    /// The position of an item in a bag.
    PositionOf: WithMachine "bag::position" [Op, LENT, LENT] -> Maybe(&[Index]);
    /// The next position of an item that occurs more than once.
    NextRepeated: Function "repeats::next_repeated" [Op, LENT, INDEX] -> Maybe(&[Index]);
    /// The next position of an item that may share its first argument with another.
    NextSharingKey: WithMachine "repeats::next_sharing_key" [Op, LENT, INDEX] -> Maybe(&[Index]);
    /// An index of a bag by a place in its items, after one more look-up has begun.
    Consult: WithMachine "join::consult" [OWNED, Op, LENT, INDEX] -> TERM;
    /// The next position that an index offers for a place and its keys.
    NextJoined: WithMachine "join::next_joined" [LENT, INDEX, Slice(Borrowed), INDEX] -> Maybe(&[Index]);
    /// Whether a bag has the items of a term, and a number of others within bounds.
    Includes: WithMachine "bag::includes" [Op, LENT, LENT, INDEX, INDEX] -> TRUTH;
    /// What is wanted of a sub-multiset.
    WantedSubset: Function "Wanted::new" [INDEX, COUNT, INDEX, BOOL, Sort, BOOL] -> Values(&[WANTED]);
    /// The next sub-multiset of two bags, what it leaves of the first, and its number.
    NextSubset: WithMachine "subsets::next" [Op, LENT, LENT, Value(WANTED), INDEX] -> Maybe(&[Owned, Owned, Index]);

    /// A bag without some copies of the item at a position.
    Remove: WithMachine "bag::remove" [Op, OWNED, INDEX, INDEX] -> TERM;
    /// A bag without a copy of the item at each of these positions.
    Without: WithMachine "bag::without" [Op, OWNED, Slice(Index)] -> TERM;
    /// A bag without the items of a term.
    Minus: WithMachine "bag::minus" [Op, OWNED, LENT] -> TERM;
    /// The first or the second half of a bag, which may be the one to take a lone item.
    Half: WithMachine "bag::half" [Op, OWNED, BOOL, BOOL] -> TERM;
    /// A bag with this many items in place of each pair of equal ones.
    CancelTwins: WithMachine "repeats::cancel_twins" [Op, OWNED, INDEX] -> TERM;

    /// A bag with a term's items in place of those at some positions, and what that has changed.
    Replace: WithMachine "progress::replace" [Op, LENT, OWNED, Slice(Index), OWNED] -> Values(&[Owned, CHANGES]);
    /// The term of a bag's operator on two normal forms, and a hint at what is fresh in it.
    AddFresh: WithMachine "progress::add" [Op, LENT, OWNED, OWNED] -> Values(&[Owned, Index]);
    /// The progress of a rule, given such a hint or 0.
    NewProgress: Function "Progress::new" [INDEX] -> Values(&[PROGRESS]);
    /// The next position of a fresh item.
    NextFresh: Method "next_fresh" [Value(PROGRESS), INDEX] -> Maybe(&[Index]);
    /// The next position that has not been tried as the first pick.
    NextUntried: Method "next_untried" [Value(PROGRESS), INDEX] -> POSITION;
    /// Whether a position has been tried against all but the fresh items.
    HasTried: Method "has_tried" [Value(PROGRESS), INDEX] -> TRUTH;
    /// Whether a fresh item of a bag has an operator on top.
    HasFresh: WithMachine "progress::has_fresh" [Value(PROGRESS), Op, LENT, Op] -> TRUTH;
    /// Records that no match starts before a position.
    Reach: Method "reach" [Changed(PROGRESS), INDEX] -> NOTHING;
    /// Brings a progress up to date with the changes of a rewrite.
    FollowChanges: Method "follow" [Changed(PROGRESS), Value(CHANGES)] -> NOTHING;
    /// Where to go on in a bag once the items at these positions are gone.
    AfterRemoval: Function "resume::after_removal" [INDEX, Slice(Index)] -> POSITION;
    /// How many items of a sequence a normal form at its end vouches for.
    CleanItems: Function "resume::clean_items" [Op, LENT] -> POSITION;
    /// The sum of two indices that cannot overflow.
    IndexAdd: Infix "+" [INDEX, INDEX] -> POSITION;
    /// Their difference, or zero.
    IndexSubtract: Function "usize::saturating_sub" [INDEX, INDEX] -> POSITION;
    /// The lesser.
    IndexMin: Function "usize::min" [INDEX, INDEX] -> POSITION;
    /// The greater.
    IndexMax: Function "usize::max" [INDEX, INDEX] -> POSITION;
    /// Whether one is below the other.
    IndexLess: Infix "<" [INDEX, INDEX] -> TRUTH;
}

//! Instructions over the slots of a frame. Only `flatten` makes them, from a checked program.
//!
//! A slot is one word. A truth value is stored as the term `true` or `false`.

use std::sync::Arc;

use trim_code::lowered::{Primitive, Record};
use trim_core::signature::{Builtin, OpId};

use crate::collection::Cursor;
use crate::heap::Ref;
use crate::matching::progress::{Changes, Progress};
use crate::matching::subsets::Wanted;

/// The operands that an instruction holds itself. Those that it does not need are [`Source::ZERO`].
pub(super) const INLINE: usize = 4;
/// The words below a frame: where to go on, and where the caller's frame and result are.
pub(super) const LINKAGE: u32 = 2;

/// A word of the running function's frame.
pub(super) type Slot = u32;
/// The index of an instruction.
pub(super) type Address = u32;

/// A slot, or if it is negative, the complement of an index into the constants.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Source(pub i32);

impl Source {
    /// The first constant.
    pub(super) const ZERO: Self = Self(!0);

    pub(super) fn slot(slot: Slot) -> Self {
        Self(slot as i32)
    }
}

/// What an instruction does. A test goes on to the next one if it holds, and else to `otherwise`.
#[derive(Clone, Copy)]
#[rustfmt::skip]
pub(super) enum Action {
    /// Returns from the outermost frame.
    Exit,
    Nothing,
    Move { to: Slot, from: Source },
    /// Reads all its sources before it writes.
    MoveAll { to: [Slot; INLINE], from: [Source; INLINE] },
    Copy { to: Slot, from: Slot },
    CopyTwo { to: [Slot; 2], from: [Slot; 2] },
    Release(Slot),
    ReleaseTwo([Slot; 2]),
    /// Borrows fields, into consecutive slots.
    Read { term: Slot, to: Slot, count: u8 },
    /// A cell wider than [`INLINE`] leaves no spare.
    Open { term: Slot, to: Slot, count: u8, spare: Option<Slot> },
    Build { to: Slot, tag: u16, count: u8, spare: Option<Slot>, fields: [Source; INLINE] },
    /// Its fields are in consecutive slots.
    BuildWide { to: Slot, tag: u16, count: u8, fields: Slot },
    /// A partial term takes three slots: the whole, the address of the hole, and the cells so far.
    Begin(Slot),
    Link { partial: Slot, cell: Slot, hole: u8 },
    Plug { to: Slot, partial: Slot, value: Source },

    Jump(Address),
    IfWord { term: Source, word: Source, otherwise: Address },
    IfNotWord { term: Source, word: Source, otherwise: Address },
    /// Consumes the term.
    IfWordElseRelease { term: Slot, word: Source, otherwise: Address },
    /// Also borrows `count` fields.
    IfTag { term: Source, tag: u16, to: Slot, count: u8, otherwise: Address },
    IfBelow { term: Source, to: Slot, base: u16, step: u16, otherwise: Address },
    IfLess { a: Source, b: Source, otherwise: Address },
    IfFinite { float: Source, otherwise: Address },
    IfTrusting { otherwise: Address },
    /// A sort test that the next instruction makes, unless the table has a verdict.
    IfSortByTag { term: Slot, table: u32, otherwise: Address },
    /// A match of `s N` that the next instruction makes, unless the term is a small integer.
    IfSuccessor { term: Source, to: Slot, otherwise: Address },
    IfEqual { a: Source, b: Source, otherwise: Address },
    Switch { term: Source, table: u32 },
    /// Jumps unless a limit has been reached. Each of the `pending` levels counts as `bytes` of
    /// stack.
    Guard { op: u16, pending: Source, bytes: u8, next: Address },

    /// The callee's frame starts at `frame`, where any further arguments are already.
    Call { callee: Address, op: u16, frame: Slot, to: Slot, args: [Source; INLINE] },
    TailCall { callee: Address, op: u16, args: [Source; INLINE] },
    Return(Source),
    /// Skips the next instruction if the table has a result.
    Lookup { site: u32, to: Slot },
    /// Skips the next instruction if the operands and the result are words.
    Quick { builtin: Builtin, to: Slot, a: Source, b: Source },
    Primitive { site: u32, otherwise: Address },
    /// Jumps unless a search has failed too often.
    GuardSearch { next: Address },

    Is { to: Slot, term: Source, word: Source },
    Add { to: Slot, a: Source, b: Source },
    Subtract { to: Slot, a: Source, b: Source },
    Max { to: Slot, a: Source, b: Source },
    CountRewrites(Source),
    Height { to: Slot, term: Source, base: u16 },
    Tower { to: Slot, height: Source, base: u16 },
    Lower { to: Slot, term: Source, levels: Source },
    Raise { to: Slot, term: Source, levels: Source, base: u16, step: u16 },
    Unpack { to: Slot, term: Source },
    FloatOf { to: Slot, term: Source },
    FloatBinary { builtin: Builtin, to: Slot, a: Source, b: Source },
    FloatTest { builtin: Builtin, to: Slot, a: Source, b: Source },
    FloatTerm { to: Slot, float: Source },

    // The primitives that nearly every match in a collection calls.
    ItemsOf { to: Slot, term: Source, identity: Source },
    TermOf { to: Slot, items: Source, identity: Source },
    IfAtLeast { op: OpId, items: Source, count: Source, otherwise: Address },
    Width { op: OpId, to: Slot, items: Source },
    SequenceItem { op: OpId, to: Slot, list: Source, position: Source },
    CursorNear { op: OpId, to: Slot, items: Source, position: Source },
    CursorRead { to: Slot, cursor: Slot, position: Source },
    IfCursorItem { to: Slot, cursor: Slot, position: Source, otherwise: Address },
    FirstWithTop { op: OpId, top: OpId, to: Slot, bag: Source },
    FirstWithKey { op: OpId, top: OpId, to: Slot, bag: Source, key: Source },
    IfKey { top: OpId, item: Source, key: Source, otherwise: Address },
    Run { op: OpId, to: Slot, list: Source, start: Source, end: Source },
    Concat { op: OpId, to: Slot, identity: Source, left: Source, right: Source },
    AddBags { op: OpId, to: Slot, identity: Source, left: Source, right: Source },
}

#[derive(Clone, Copy)]
pub(super) struct Instruction {
    /// The rewrites to count before it.
    pub rewrites: u32,
    pub action: Action,
}

/// Words at equal distances.
#[derive(Clone, Copy)]
pub(super) struct Progression {
    pub first: u64,
    /// The logarithm of the distance.
    pub shift: u32,
    pub count: u64,
}

impl Progression {
    #[inline(always)]
    pub(super) fn index(self, word: u64) -> Option<usize> {
        let index = word.wrapping_sub(self.first).rotate_right(self.shift);
        (index < self.count).then_some(index as usize)
    }
}

pub(super) struct JumpTable {
    /// The bits of a word that are looked at.
    pub mask: u64,
    pub keys: Progression,
    pub targets: Vec<Address>,
    pub otherwise: Address,
}

/// What the word of a term says about a sort.
#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Open,
    Accepted,
    /// It has the sort as long as the machine trusts the ranks.
    Trusted,
    Rejected,
}

/// The verdicts about one sort.
pub(super) struct SortTable {
    /// For small integers below, at and above zero.
    pub by_sign: [Verdict; 3],
    pub by_operator: Vec<Verdict>,
}

impl SortTable {
    #[inline(always)]
    pub(super) fn verdict(&self, term: Ref<'_, '_>) -> Verdict {
        if let Some(integer) = term.as_int() {
            return self.by_sign[usize::from(integer >= 0) + usize::from(integer > 0)];
        }
        let listed = self.by_operator.get(term.op().index());
        listed.copied().unwrap_or(Verdict::Open)
    }
}

/// A result in a table; the word is 0 where there is none.
#[derive(Clone, Copy, Default)]
pub(super) struct Tabulated {
    pub word: u64,
    pub rewrites: u64,
}

pub(super) struct LookupSite {
    pub keys: Vec<(Source, Progression)>,
    pub results: Arc<[Tabulated]>,
}

/// What an operand or a result of a primitive is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Owned,
    Borrowed,
    /// A term to make another owner of.
    Copied,
    /// The slot of an owned term that may be replaced.
    Changed,
    Bool,
    Number,
    Operation(Builtin),
    /// The number of the operands after it that are its items.
    List,
    /// An index into the site's templates.
    Template,
    /// An index into the site's data.
    Data,
    /// The first slot of a cursor.
    Cursor,
    /// The first slot of a request for a sub-multiset.
    Wanted,
    /// The first slot of the progress of a rule.
    Progress,
    /// The first slot of the changes to a bag.
    Changes,
}

impl Kind {
    /// The kind of a record, whose slots must have room for the runtime's type.
    pub(super) fn of_record(record: &Record) -> Self {
        let (kind, bytes) = match record.name {
            "cursor" => (Self::Cursor, size_of::<Cursor<'_, '_>>()),
            "wanted" => (Self::Wanted, size_of::<Wanted>()),
            "progress" => (Self::Progress, size_of::<Progress>()),
            "changes" => (Self::Changes, size_of::<Changes>()),
            other => unreachable!("the runtime has no record called {other}"),
        };
        assert!(bytes <= usize::from(record.words) * size_of::<u64>());
        kind
    }
}

#[derive(Clone, Copy)]
pub(super) struct Port {
    pub kind: Kind,
    pub source: Source,
}

/// One call of a primitive.
pub(super) struct PrimitiveSite {
    pub primitive: Primitive,
    pub operands: Vec<Port>,
    pub results: Vec<Port>,
    pub templates: Vec<Vec<(u16, u32)>>,
    pub data: Vec<Arc<[u8]>>,
    /// The first slot that the function is not using, from which thunks may be evaluated.
    pub free: Slot,
}

/// A module's functions, ready to be interpreted.
#[derive(Default)]
pub(crate) struct Bytecode {
    /// The first is [`Action::Exit`].
    pub(super) code: Vec<Instruction>,
    pub(super) constants: Vec<u64>,
    pub(super) jump_tables: Vec<JumpTable>,
    pub(super) sort_tables: Vec<SortTable>,
    pub(super) lookups: Vec<LookupSite>,
    pub(super) primitives: Vec<PrimitiveSite>,
    /// For each operator, the function that takes a term of it.
    pub(super) entries: Vec<Option<Address>>,
    /// No function touches a word beyond this many, the arguments of its calls included.
    pub(super) largest_frame: usize,
}

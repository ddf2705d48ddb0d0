//! An arm for each row of the table of primitives.
//!
//! An arm names its operands in the row's order. Their types follow from the function that it
//! calls, and are checked against the row when it runs.

use trim_code::lowered::Primitive;
use trim_core::signature::OpId;

use super::bytecode::PrimitiveSite;
use super::execute::{List, Ports};
use crate::collection::{self, bag, bulk, candidates, repeats, sequence, terms};
use crate::heap::Val;
use crate::machine::{Machine, floats, ground};
use crate::matching::progress::{self, Progress};
use crate::matching::subsets::{self, Wanted};
use crate::matching::{join, numerals, parts, resume};

macro_rules! arms {
    ($m:ident; $($id:ident($($operand:ident $(: $ty:ty)?),*) => $call:expr,)*) => {
        /// Performs a call, and returns whether it had results or was true.
        pub(super) fn perform<'a, 'h>(
            machine: &mut Machine<'h>,
            site: &'a PrimitiveSite,
            ports: Ports<'a, 'h>,
        ) -> bool {
            // Each arm is a function, so that none pays for the stack frame of another.
            let arm: fn(&mut Machine<'h>, Ports<'a, 'h>) -> bool = match site.primitive {
                $(Primitive::$id => |machine, #[allow(unused_mut, reason = "some take no operand")] mut ports| {
                    $(let $operand $(: $ty)? = ports.take();)*
                    let $m = machine;
                    let outcome = $call;
                    let _may_be_unused = $m;
                    ports.finish(outcome)
                },)*
                Primitive::Less
                | Primitive::TrustsRanks
                | Primitive::Add
                | Primitive::SaturatingAdd
                | Primitive::CountRewrites
                | Primitive::Below
                | Primitive::Height
                | Primitive::Tower
                | Primitive::Lowered
                | Primitive::LoweredLoan
                | Primitive::Raise
                | Primitive::RaiseBy
                | Primitive::Unpack
                | Primitive::FloatOf
                | Primitive::FloatOfBits
                | Primitive::IsFinite
                | Primitive::FloatBinary
                | Primitive::FloatTerm
                | Primitive::ReleaseFloat
                | Primitive::ReleaseFloats
                | Primitive::FloatTest
                | Primitive::Concat
                | Primitive::AddBags
                | Primitive::ItemsOf
                | Primitive::TermOf
                | Primitive::Width
                | Primitive::HasAtLeast
                | Primitive::CursorNear
                | Primitive::CursorItem
                | Primitive::CursorRead
                | Primitive::SequenceItem
                | Primitive::Run
                | Primitive::FirstWithTop
                | Primitive::IndexSubtract
                | Primitive::IndexMax
                | Primitive::IndexAdd
                | Primitive::IndexLess => unreachable!("it has an instruction of its own"),
            };
            arm(machine, ports)
        }
    };
}

arms! { m;
    And(p: bool, q: bool) => p & q,
    Or(p: bool, q: bool) => p | q,
    Xor(p: bool, q: bool) => p ^ q,
    Multiply(a: u64, b: u64) => a * b,
    Min(a, b) => u64::min(a, b),

    Equal(a, b) => m.equal(a, b),
    Same(a, b) => m.same(a, b),
    HasSort(term, sort) => m.has_sort(term, sort),
    DistrustRanks() => m.distrust_ranks(),
    IsLiteral(term, index) => m.is_literal(term, index),
    Literal(index) => m.shared_literal(index),
    Pack(tag, number) => m.pack(tag, number),

    // An instruction has tried the operation on words.
    Unary(builtin, op, a: Val<'h>) => m.operate_slowly(builtin, op, a, Val::NONE),
    Binary(builtin, op, a: Val<'h>, b: Val<'h>) => m.operate_slowly(builtin, op, a, b),
    UnaryFloat(builtin, op, a: Val<'h>) => tallied(m, |m, tally| m.unary_float(tally, builtin, op, a)),
    BinaryFloat(builtin, op, a: Val<'h>, b: Val<'h>) => tallied(m, |m, tally| m.binary_float(tally, builtin, op, a, b)),
    Textual(builtin, op, a: Val<'h>, b: Val<'h>, c: Val<'h>) => tallied(m, |m, tally| m.textual(tally, builtin, op, a, b, c)),
    FloatUnary(builtin, x) => floats::unary(builtin, x),
    Shortcut(op, places) => shortcut(m, op, places),

    Build(op, args: List<_>) => m.build(op, &mut { args }),
    Sorted(term) => m.sorted(term),
    Stuck(op, args: List<_>) => m.stuck(op, &args),
    Call(op, args: List<_>) => m.call(op, &mut { args }),
    Retract(term, sorts) => m.retract(term, sorts),
    RedexSort(from, op, args: List<_>) => m.redex_sort(from, op, &args),

    Thunk(term) => m.thunk(term),
    Suspend(op, args: List<_>) => m.suspend(op, &mut { args }),
    SuspendPair(op, a, b) => m.suspend_pair(op, a, b),
    SuspendBag(op, identity, a, b) => m.suspend_bag(op, identity, a, b),
    Instantiate(code, leaves: List<_>) => m.template(code, &leaves),
    Force(term) => m.force(term),

    LookUp(table, args: List<_>) => ground::look_up(m, table, &args),
    CountOnto(op, sort, items, count) => bulk::count_onto(m, op, sort, items, count),
    ReverseOnto(op, sort, identity, list, done) => bulk::reverse_onto(m, op, sort, identity, list, done),
    SkipUntil(op, sort, identity, list, key) => bulk::skip_until(m, op, sort, identity, list, key),
    Sift(op, sort, keeps_shared, identity, bag, other, done) => bulk::sift(m, op, sort, keeps_shared, identity, bag, other, done),
    ValueOf(op, top, bag, key) => bulk::value_of(m, op, top, bag, key),
    Put(op, identity, blank, bag, entry) => bulk::put(m, op, identity, blank, bag, entry),
    Recall(op, args: List<_>) => m.recall_or_key(op, &args),
    Remember(key, value) => m.remember(key, value),
    KnownConstant(slot) => m.known_constant(slot),
    KeepConstant(slot, value) => m.keep_constant(slot, value),

    Collect(op, list: List<_>) => m.collect_redex(op, &mut { list }),
    Unite(op, term, owned, owned2, sort, truth) => terms::unite(m, op, term, owned, owned2, sort, truth),
    Patch(op, term, owned, index, index2, owned2) => terms::patch(m, op, term, owned, index, index2, owned2),
    Exchange(op, owned, index, owned2) => bag::exchange(m, op, owned, index, owned2),

    AsCollection(op, term) => parts::as_collection(m, op, term),
    OrIdentity(op, owned) => m.or_identity(op, owned),
    IsIdentity(op, term) => parts::is_identity(m, op, term),
    CouldCollapse(op, term) => parts::could_collapse(m, op, term),
    Rebuild(op, term) => parts::rebuild(m, op, term),
    Pairing(op, term, index) => parts::pairing(m, op, term, index),
    Resolve(term) => parts::resolve(m, term),
    DelayPart(op, owned) => parts::unevaluated_part(m, op, owned),
    NumeralArgument(builtin, op, term, place) => numerals::argument(m, builtin, op, term, place),
    OnlyArgument(term) => parts::only_argument(term),

    Size(op, term) => collection::size(op, term),
    Follow(op, term, index, term2, index2) => sequence::follow(m, op, term, index, term2, index2),

    HasOperator(term, op) => candidates::has_operator(term, op),
    HasTop(term, op) => candidates::has_top(m, term, op),
    HasKeys(term, op, list: List<_>) => candidates::has_keys(m, term, op, &list),
    HasFixedKeys(term, op, list: List<_>) => candidates::has_fixed_keys(m, term, op, &list),
    FirstWithFixedKeys(op, term, op2, list: List<_>) => candidates::first_with_fixed_keys(m, op, term, op2, &list),
    IsLike(term, term2) => candidates::is_like(m, term, term2),
    FirstLike(op, term, term2) => candidates::first_like(m, op, term, term2),
    FirstWithKeys(op, term, op2, list: List<_>) => candidates::first_with_keys(m, op, term, op2, &list),
    IsAvailable(op, term, index, index2, list: List<_>) => candidates::is_available(op, term, index, index2, &list),
    Tops(term) => candidates::tops(term),
    HasTops(count, count2) => candidates::has_tops(count, count2),
    PositionOf(op, term, term2) => bag::position(m, op, term, term2),
    NextRepeated(op, term, index) => repeats::next_repeated(op, term, index),
    NextSharingKey(op, term, index) => repeats::next_sharing_key(m, op, term, index),
    Consult(owned, op, term, index) => join::consult(m, owned, op, term, index),
    NextJoined(index, place, keys: List<_>, from) => join::next_joined(m, index, place, &keys, from),
    Includes(op, term, term2, index, index2) => bag::includes(m, op, term, term2, index, index2),
    WantedSubset(index, count, index2, flag, sort, flag2) => Wanted::new(index, count, index2, flag, sort, flag2),
    NextSubset(op, term, term2, wanted, index) => subsets::next(m, op, term, term2, wanted, index),

    Remove(op, owned, index, index2) => bag::remove(m, op, owned, index, index2),
    Without(op, owned, list: List<_>) => bag::without(m, op, owned, &list),
    Minus(op, owned, term) => bag::minus(m, op, owned, term),
    Half(op, owned, flag, flag2) => bag::half(m, op, owned, flag, flag2),
    CancelTwins(op, owned, index) => repeats::cancel_twins(m, op, owned, index),

    Replace(op, identity, bag, removed: List<_>, new) => progress::replace(m, op, identity, bag, &removed, new),
    AddFresh(op, identity, left, right) => progress::add(m, op, identity, left, right),
    NewProgress(hint) => Progress::new(hint),
    NextFresh(progress: Progress, from) => progress.next_fresh(from),
    NextUntried(progress: Progress, from) => progress.next_untried(from),
    HasTried(progress: Progress, position) => progress.has_tried(position),
    HasFresh(progress, op, bag, top) => progress::has_fresh(m, progress, op, bag, top),
    Reach(progress: &mut Progress, position) => progress.reach(position),
    FollowChanges(progress: &mut Progress, changes) => progress.follow(changes),
    AfterRemoval(index, list: List<_>) => resume::after_removal(index, &list),
    CleanItems(op, term) => resume::clean_items(op, term),
    IndexMin(index, index2) => usize::min(index, index2),
}

fn tallied<'h>(
    machine: &mut Machine<'h>,
    operate: impl FnOnce(&mut Machine<'h>, &mut u64) -> Val<'h>,
) -> Val<'h> {
    let mut tally = 0;
    let value = operate(machine, &mut tally);
    machine.count(tally);
    value
}

fn shortcut<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    mut places: List<&mut Val<'h>>,
) -> Option<Val<'h>> {
    let mut args: List<Val<'h>> = places.iter_mut().map(|place| place.take()).collect();
    let result = machine.shortcut(op, &mut args);
    for (place, arg) in places.into_iter().zip(args) {
        *place = arg;
    }
    result
}

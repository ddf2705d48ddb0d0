//! The loop over instructions.

use trim_core::signature::OpId;

use super::frame::Frame;
use super::{Interpreter, Ports};
use crate::collection::{self, Cursor, candidates, sequence, terms};
use crate::heap::{Ref, Val};
use crate::interpreter::bytecode::{
    Action, Address, Instruction, LINKAGE, LookupSite, Slot, Source, Tabulated, Verdict,
};
use crate::machine::{Machine, floats, quick};
use crate::store::words::{lowered_loan, tower};

/// What a call leaves below its callee's frame.
#[repr(C)]
struct Linkage {
    resume: *const Instruction,
    /// Where the callee's frame is in the caller's.
    frame: Slot,
    result: Slot,
}

const _: () = assert!(size_of::<Linkage>() <= LINKAGE as usize * size_of::<u64>());

/// # Safety
/// `site` is that of the instruction at hand in `frame`.
#[inline(always)]
unsafe fn look_up(frame: Frame<'_>, site: &LookupSite) -> Option<Tabulated> {
    let mut index = 0;
    for &(source, domain) in &site.keys {
        // SAFETY: it is an operand of the instruction at hand.
        index = index * domain.count as usize + domain.index(unsafe { frame.word(source) })?;
    }
    Some(site.results[index]).filter(|result| result.word != 0)
}

impl Interpreter {
    /// Looks at the limits, for a loop that has `pending` levels of this many bytes each.
    #[cold]
    #[inline(never)]
    fn must_stop(&self, machine: &mut Machine<'_>, op: u16, pending: u64, bytes: u8) -> bool {
        let levels = (pending as usize).saturating_mul(bytes.into());
        machine.spent_with_pending(op, pending)
            || levels > 0 && machine.poll(OpId(op), self.bytes.get().saturating_add(levels))
    }

    /// Runs a function until it returns. Returns no term if the machine halts.
    ///
    /// # Safety
    /// `base` is within the limit of the current segment, and holds the function's arguments. The
    /// words from its linkage on are not otherwise in use.
    #[expect(clippy::too_many_lines, reason = "one loop keeps its state in the processor's registers")]
    #[expect(unsafe_op_in_unsafe_fn, reason = "each arm uses its slots as its checked step does")]
    #[rustfmt::skip]
    pub(super) unsafe fn run<'h>(
        &self,
        machine: &mut Machine<'h>,
        function: Address,
        base: *mut u64,
    ) -> Option<Val<'h>> {
        let bytecode = &*self.bytecode;
        let code = bytecode.code.as_ptr();
        let at = |address: Address| code.add(address as usize);
        let linkage = |base: *mut u64| base.sub(LINKAGE as usize).cast::<Linkage>();
        linkage(base).write(Linkage { resume: code, frame: 0, result: 0 });
        let mut frame = Frame::new(base, &bytecode.constants);
        let mut next = at(function);
        let mut tally = 0;
        macro_rules! unless {
            ($holds:expr, $otherwise:expr) => {
                if !$holds {
                    next = at($otherwise);
                }
            };
        }
        macro_rules! guard {
            ($op:expr, $pending:expr, $bytes:expr) => {
                machine.settle(&mut tally);
                if machine.is_out_of_fuel() && self.must_stop(machine, $op, $pending, $bytes) {
                    return None;
                }
            };
        }
        loop {
            let instruction = &*next;
            next = next.add(1);
            tally += u64::from(instruction.rewrites);
            match instruction.action {
                Action::Exit => {
                    machine.settle(&mut tally);
                    return Some(frame.get(0));
                }
                Action::Nothing => {}
                Action::Move { to, from } => frame.set(to, frame.contents(from)),
                Action::MoveAll { to, from } => {
                    let words = frame.words(from);
                    frame.set(to[0], words[0]);
                    frame.set(to[1], words[1]);
                    frame.set(to[2], words[2]);
                    frame.set(to[3], words[3]);
                }
                Action::Copy { to, from } => frame.set(to, frame.get::<Ref<'_, 'h>>(from).dup()),
                Action::CopyTwo { to, from } => {
                    frame.set(to[0], frame.get::<Ref<'_, 'h>>(from[0]).dup());
                    frame.set(to[1], frame.get::<Ref<'_, 'h>>(from[1]).dup());
                }
                Action::Release(term) => machine.release(frame.get(term)),
                Action::ReleaseTwo([first, second]) => {
                    machine.release(frame.get(first));
                    machine.release(frame.get(second));
                }
                Action::Read { term, to, count } => frame.read(frame.get(term), to, count),
                Action::Open { term, to, count, spare } => {
                    frame.open(machine, frame.get(term), to, count, spare);
                }
                Action::Build { to, tag, count, spare, ref fields } => {
                    frame.set(to, frame.build(machine, tag, count, spare, fields));
                }
                Action::BuildWide { to, tag, count, fields } => {
                    frame.set(to, frame.build_wide(machine, tag, count, fields));
                }
                Action::Begin(partial) => frame.begin(partial),
                Action::Link { partial, cell, hole } => {
                    frame.link(machine, partial, frame.get(cell), hole);
                }
                Action::Plug { to, partial, value } => {
                    frame.fill_hole(partial, frame.owned(value));
                    frame.set(to, frame.word(Source::slot(partial)));
                }

                Action::Jump(target) => next = at(target),
                Action::IfWord { term, word, otherwise } => {
                    unless!(frame.word(term) == frame.word(word), otherwise);
                }
                Action::IfNotWord { term, word, otherwise } => {
                    unless!(frame.word(term) != frame.word(word), otherwise);
                }
                Action::IfWordElseRelease { term, word, otherwise } => {
                    if frame.get::<u64>(term) != frame.word(word) {
                        machine.release(frame.get(term));
                        next = at(otherwise);
                    }
                }
                Action::IfTag { term, tag, to, count, otherwise } => match frame.borrowed(term) {
                    term if term.tag() == tag => frame.read(term, to, count),
                    _ => next = at(otherwise),
                },
                Action::IfBelow { term, to, base, step, otherwise } => {
                    match frame.borrowed(term).below(base, step) {
                        Some(below) => frame.set(to, below),
                        None => next = at(otherwise),
                    }
                }
                Action::IfLess { a, b, otherwise } => {
                    unless!(frame.word(a) < frame.word(b), otherwise);
                }
                Action::IfFinite { float, otherwise } => {
                    unless!(f64::from_bits(frame.word(float)).is_finite(), otherwise);
                }
                Action::IfTrusting { otherwise } => unless!(machine.trusts_ranks(), otherwise),
                Action::IfSortByTag { term, table, otherwise } => {
                    let table = bytecode.sort_tables.get_unchecked(table as usize);
                    match table.verdict(frame.get(term)) {
                        Verdict::Accepted => next = next.add(1),
                        Verdict::Trusted if machine.trusts_ranks() => next = next.add(1),
                        Verdict::Rejected => next = at(otherwise),
                        Verdict::Open | Verdict::Trusted => {}
                    }
                }
                Action::IfSuccessor { term, to, otherwise } => match frame.borrowed(term).as_int() {
                    Some(number @ 1..) => {
                        frame.set(to, Val::int(number - 1));
                        next = next.add(1);
                    }
                    Some(_) => next = at(otherwise),
                    None => {}
                },
                Action::IfEqual { a, b, otherwise } => {
                    unless!(machine.equal(frame.borrowed(a), frame.borrowed(b)), otherwise);
                }
                Action::Switch { term, table } => {
                    let table = bytecode.jump_tables.get_unchecked(table as usize);
                    let index = table.keys.index(frame.word(term) & table.mask);
                    next = at(index.map_or(table.otherwise, |index| table.targets[index]));
                }
                Action::Guard { op, pending, bytes, next: target } => {
                    guard!(op, frame.word(pending), bytes);
                    next = at(target);
                }

                Action::Call { callee, op, frame: offset, to, args } => {
                    guard!(op, 0, 0);
                    frame.set(offset, frame.words(args));
                    let inner = frame.at(offset);
                    if inner > self.limit.get() {
                        let room = bytecode.largest_frame - offset as usize;
                        let args = std::slice::from_raw_parts(frame.at(offset), room);
                        frame.set(to, self.call_in_new_segment(machine, OpId(op), callee, args)?);
                    } else {
                        linkage(inner).write(Linkage { resume: next, frame: offset, result: to });
                        frame.base = inner;
                        next = at(callee);
                    }
                }
                Action::TailCall { callee, op, args } => {
                    guard!(op, 0, 0);
                    frame.set(0, frame.words(args));
                    next = at(callee);
                }
                Action::Return(value) => {
                    let value = frame.word(value);
                    let caller = linkage(frame.base).read();
                    frame.base = frame.base.sub(caller.frame as usize);
                    frame.set(caller.result, value);
                    next = caller.resume;
                }
                Action::Lookup { site, to } => {
                    let site = bytecode.lookups.get_unchecked(site as usize);
                    if let Some(result) = look_up(frame, site) {
                        frame.set(to, result.word);
                        tally += result.rewrites;
                        next = next.add(1);
                    }
                }
                Action::Quick { builtin, to, a, b } => {
                    if let Some(value) = quick(builtin, frame.borrowed(a), frame.borrowed(b)) {
                        frame.set(to, value);
                        tally += 1;
                        next = next.add(1);
                    }
                }
                Action::Primitive { site, otherwise } => {
                    let site = bytecode.primitives.get_unchecked(site as usize);
                    machine.settle(&mut tally);
                    self.free.set(frame.at(site.free));
                    unless!((self.perform)(machine, site, Ports::new(frame, site)), otherwise);
                }
                Action::GuardSearch { next: target } => {
                    if machine.gives_up() {
                        return None;
                    }
                    next = at(target);
                }

                Action::Is { to, term, word } => {
                    frame.set(to, Val::bool(frame.word(term) == frame.word(word)));
                }
                Action::Add { to, a, b } => {
                    frame.set(to, frame.word(a).saturating_add(frame.word(b)));
                }
                Action::Subtract { to, a, b } => {
                    frame.set(to, frame.word(a).saturating_sub(frame.word(b)));
                }
                Action::Max { to, a, b } => frame.set(to, frame.word(a).max(frame.word(b))),
                Action::CountRewrites(rewrites) => machine.count(frame.word(rewrites)),
                Action::Height { to, term, base } => {
                    frame.set(to, frame.borrowed(term).height(base));
                }
                Action::Tower { to, height, base } => {
                    frame.set(to, tower(base, frame.word(height)));
                }
                Action::Lower { to, term, levels } => {
                    frame.set(to, lowered_loan(frame.borrowed(term), frame.word(levels)));
                }
                Action::Raise { to, term, levels, base, step } => {
                    let levels = frame.word(levels);
                    frame.set(to, machine.raise_by(frame.owned(term), levels, base, step));
                }
                Action::Unpack { to, term } => frame.set(to, frame.borrowed(term).number()),
                Action::FloatOf { to, term } => frame.set(to, floats::value(frame.borrowed(term))),
                Action::FloatBinary { builtin, to, a, b } => {
                    let (x, y) = (f64::from_bits(frame.word(a)), f64::from_bits(frame.word(b)));
                    frame.set(to, floats::binary(builtin, x, y));
                }
                Action::FloatTest { builtin, to, a, b } => {
                    let (x, y) = (f64::from_bits(frame.word(a)), f64::from_bits(frame.word(b)));
                    frame.set(to, floats::test(builtin, x, y));
                }
                Action::FloatTerm { to, float } => {
                    frame.set(to, floats::term(machine, f64::from_bits(frame.word(float))));
                }

                Action::ItemsOf { to, term, identity } => {
                    frame.set(to, terms::items_of(frame.borrowed(term), frame.borrowed(identity)));
                }
                Action::TermOf { to, items, identity } => {
                    frame.set(to, terms::term_of(frame.owned(items), frame.borrowed(identity)));
                }
                Action::IfAtLeast { op, items, count, otherwise } => {
                    let (items, count) = (frame.borrowed(items), frame.index(count));
                    unless!(collection::has_at_least(op, items, count), otherwise);
                }
                Action::Width { op, to, items } => {
                    frame.set(to, collection::width(op, frame.borrowed(items)) as u64);
                }
                Action::SequenceItem { op, to, list, position } => {
                    frame.set(to, sequence::item(op, frame.borrowed(list), frame.index(position)));
                }
                Action::CursorNear { op, to, items, position } => {
                    frame.set(to, Cursor::near(op, frame.borrowed(items), frame.index(position)));
                }
                Action::CursorRead { to, cursor, position } => {
                    let cursor = &mut *frame.at::<Cursor<'_, 'h>>(cursor);
                    frame.set(to, cursor.read(frame.index(position)));
                }
                Action::IfCursorItem { to, cursor, position, otherwise } => {
                    let cursor = &mut *frame.at::<Cursor<'_, 'h>>(cursor);
                    match cursor.item(frame.index(position)) {
                        Some(item) => frame.set(to, item),
                        None => next = at(otherwise),
                    }
                }
                Action::FirstWithTop { op, top, to, bag } => {
                    let first = candidates::first_with_top(machine, op, frame.borrowed(bag), top);
                    frame.set(to, first as u64);
                }
                Action::FirstWithKey { op, top, to, bag, key } => {
                    let (bag, keys) = (frame.borrowed(bag), [frame.borrowed(key)]);
                    frame.set(to, candidates::first_with_keys(machine, op, bag, top, &keys) as u64);
                }
                Action::IfKey { top, item, key, otherwise } => {
                    let (item, keys) = (frame.borrowed(item), [frame.borrowed(key)]);
                    unless!(candidates::has_keys(machine, item, top, &keys), otherwise);
                }
                Action::Run { op, to, list, start, end } => {
                    let (start, end) = (frame.index(start), frame.index(end));
                    frame.set(to, sequence::run(machine, op, frame.owned(list), start, end));
                }
                Action::Concat { op, to, identity, left, right } => {
                    let (left, right) = (frame.owned(left), frame.owned(right));
                    frame.set(to, terms::concat(machine, op, frame.borrowed(identity), left, right));
                }
                Action::AddBags { op, to, identity, left, right } => {
                    let (left, right) = (frame.owned(left), frame.owned(right));
                    frame.set(to, terms::add(machine, op, frame.borrowed(identity), left, right));
                }
            }
        }
    }
}

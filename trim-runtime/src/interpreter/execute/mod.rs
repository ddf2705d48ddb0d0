//! Running bytecode.
//!
//! Slots hold bare words, and no index into a frame or the code is checked. That is sound because
//! [`Bytecode`] is made only from a program that the checker has passed: a slot is read only while
//! its register has a value of the type that the instruction expects, an owned term is consumed
//! once, a loan ends before its lender, and every jump has a target. Every frame starts with room
//! for the largest, and frames never move.
#![allow(unsafe_code)]

mod dispatch;
mod frame;
mod ports;

use std::cell::{Cell, RefCell};
use std::mem::MaybeUninit;
use std::sync::Arc;

use trim_core::signature::OpId;

pub(super) use self::ports::{List, Ports};
use super::bytecode::{Address, Bytecode, LINKAGE, PrimitiveSite};
use crate::heap::Val;
use crate::machine::{Engine, Machine};

/// The stack grows by segments of at least this many words.
const SEGMENT: usize = 1 << 13;

/// Performs a call of a primitive, and returns whether it had results or was true.
pub(super) type Perform =
    for<'a, 'h> fn(&mut Machine<'h>, &'a PrimitiveSite, Ports<'a, 'h>) -> bool;

/// The stack of frames of one reduction.
pub(super) struct Interpreter {
    bytecode: Arc<Bytecode>,
    perform: Perform,
    /// Where the frames of a thunk's evaluation may start; null before the first segment.
    free: Cell<*mut u64>,
    /// The last address in the current segment at which a frame may start.
    limit: Cell<*mut u64>,
    /// The size of the segments in use.
    bytes: Cell<usize>,
    idle_segments: RefCell<Vec<Vec<u64>>>,
}

impl Interpreter {
    pub(super) fn new(bytecode: Arc<Bytecode>, perform: Perform) -> Self {
        Self {
            bytecode,
            perform,
            free: Cell::new(std::ptr::null_mut()),
            limit: Cell::new(std::ptr::null_mut()),
            bytes: Cell::new(0),
            idle_segments: RefCell::default(),
        }
    }

    /// Calls a function at the start of another segment. Returns no term if the machine halts.
    ///
    /// # Safety
    /// `args` are the function's arguments, perhaps with more words after them.
    #[cold]
    #[inline(never)]
    unsafe fn call_in_new_segment<'h>(
        &self,
        machine: &mut Machine<'h>,
        op: OpId,
        function: Address,
        args: &[MaybeUninit<u64>],
    ) -> Option<Val<'h>> {
        let room = self.bytecode.largest_frame;
        let words = SEGMENT.max(4 * room);
        let bytes = self.bytes.get();
        if bytes > 0 && machine.poll(op, bytes + words * size_of::<u64>()) {
            return None;
        }
        let idle = self.idle_segments.borrow_mut().pop();
        let mut segment = idle.unwrap_or_else(|| Vec::with_capacity(words));
        let start = segment.as_mut_ptr();
        self.bytes.set(bytes + words * size_of::<u64>());
        let limit = self.limit.replace(start.wrapping_add(words - room));
        // SAFETY: the segment is unused and has room for several frames, and the caller vouches for
        // the arguments.
        let result = unsafe {
            let frame = start.add(LINKAGE as usize);
            frame.copy_from_nonoverlapping(args.as_ptr().cast(), args.len());
            self.run(machine, function, frame)
        };
        self.limit.set(limit);
        self.bytes.set(bytes);
        self.idle_segments.borrow_mut().push(segment);
        result
    }
}

impl Engine for Interpreter {
    fn has_code(&self, op: OpId) -> bool {
        self.bytecode.entries[op.index()].is_some()
    }

    fn reduce<'h>(&self, machine: &mut Machine<'h>, op: OpId, term: Val<'h>) -> Val<'h> {
        let entry = self.bytecode.entries[op.index()].expect("the operator has code");
        let word = term.r().word();
        let free = self.free.get();
        let frame = free.wrapping_add(LINKAGE as usize);
        // SAFETY: an entry takes one owned term, and `term` is not used again. No running function
        // uses the words from `free` on, and a frame within the limit has its room.
        let result = unsafe {
            if frame > self.limit.get() {
                self.call_in_new_segment(machine, op, entry, &[MaybeUninit::new(word)])
            } else {
                frame.write(word);
                self.run(machine, entry, frame)
            }
        };
        self.free.set(free);
        result.unwrap_or(Val::NONE)
    }
}

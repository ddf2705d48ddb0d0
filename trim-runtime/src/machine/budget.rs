//! Counting rewrites and enforcing limits, off the hot path.
//!
//! Code only lowers `fuel` and compares it and the stack pointer. When a limit is reached the machine halts: every
//! check then fails at once and returns no term, so the reduction winds down without unwinding.

use std::time::Instant;

use super::Machine;
use crate::heap::stack_pointer;
use trim_core::error::{Error, ErrorKind};
use trim_core::signature::OpId;

/// The rewrites between two looks at the clock and the cancel switch.
const SLICE: u64 = 1 << 15;
/// The same, in failed attempts to match.
const FAILURES: u32 = 1 << 14;
/// A reduction that stays within this much stack leaves it for the next one.
const SHALLOW: usize = 1 << 20;
/// The most constructors that a counting loop may owe: it stands for a recursion this deep.
const MAX_OWED: u64 = 1 << 31;

pub(super) struct Budget {
    /// The stack address below which the limits are looked at.
    floor: usize,
    stack_top: usize,
    stack_size: usize,
    pub went_deep: bool,
    /// All the fuel handed out so far.
    granted: u64,
    failures: u32,
    halted: bool,
    failure: Option<Error>,
}

impl Budget {
    pub(super) fn new(stack_top: usize, stack_size: usize) -> Self {
        let floor = stack_top - stack_size.min(SHALLOW);
        Self {
            floor,
            stack_top,
            stack_size,
            went_deep: false,
            granted: 0,
            failures: 0,
            halted: false,
            failure: None,
        }
    }
}

fn size(bytes: usize) -> String {
    if bytes >= 1 << 20 {
        format!("{} MiB", bytes >> 20)
    } else {
        format!("{bytes} bytes")
    }
}

impl Machine<'_> {
    /// Counts rewrites.
    #[inline(always)]
    pub fn count(&mut self, rewrites: u64) {
        self.store.heap.fuel = self.store.heap.fuel.wrapping_sub(rewrites as i64);
    }

    /// Counts the rewrites that native code has tallied in a register, which is much quicker than one by one.
    #[inline(always)]
    pub fn settle(&mut self, tally: &mut u64) {
        self.count(*tally);
        *tally = 0;
    }

    /// The rewrites so far.
    pub fn rewrites(&self) -> u64 {
        self.budget.granted.saturating_add_signed(
            self.store
                .heap
                .fuel
                .wrapping_add(self.store.heap.fuel_drained)
                .wrapping_neg(),
        )
    }

    /// Whether a loop in the equations of `op` must give up.
    #[inline(always)]
    pub fn spent(&mut self, op: u16) -> bool {
        self.store.heap.fuel < 0 && self.poll(OpId(op), 0)
    }

    /// [`spent`](Self::spent) for a loop that owes its result this many constructors.
    #[inline(always)]
    pub fn spent_owing(&mut self, op: u16, owed: u64) -> bool {
        self.store.heap.fuel < 0 && self.poll_owing(OpId(op), owed)
    }

    /// Whether a recursive call of `op` must give up.
    #[inline(always)]
    pub fn exhausted(&mut self, op: u16) -> bool {
        (self.store.heap.fuel < 0 || stack_pointer() < self.budget.floor) && self.poll(OpId(op), 0)
    }

    /// Whether a search must give up, after an attempt that failed.
    #[inline(always)]
    pub fn gives_up(&mut self) -> bool {
        self.budget.failures = self.budget.failures.wrapping_add(1);
        self.budget.failures.is_multiple_of(FAILURES) && self.poll(OpId::NONE, 0)
    }

    #[cold]
    fn poll_owing(&mut self, op: OpId, owed: u64) -> bool {
        self.poll(op, if owed > MAX_OWED { usize::MAX } else { 0 })
    }

    /// Looks at every limit, with `explicit_stack` more bytes of nested calls than the machine stack shows.
    #[cold]
    #[inline(never)]
    pub(crate) fn poll(&mut self, op: OpId, explicit_stack: usize) -> bool {
        let rewrites = self.rewrites();
        if !self.budget.halted
            && let Some((kind, cause)) = self.exceeded(rewrites, explicit_stack)
        {
            self.halt_in(op, kind, &cause);
        }
        let slice = SLICE.min(self.setting.limits.rewrites.saturating_sub(rewrites));
        (self.store.heap.fuel, self.store.heap.fuel_drained) = if self.budget.halted {
            (-1, 1)
        } else {
            (slice as i64, 0)
        };
        self.budget.granted = rewrites.saturating_add(if self.budget.halted { 0 } else { slice });
        self.budget.halted
    }

    fn exceeded(&mut self, rewrites: u64, explicit_stack: usize) -> Option<(ErrorKind, String)> {
        let (limits, budget) = (self.setting.limits, &mut self.budget);
        if stack_pointer() < budget.floor {
            (budget.floor, budget.went_deep) = (budget.stack_top - budget.stack_size, true);
        }
        if let Some(cancel) = &limits.cancel {
            cancel.report(rewrites);
        }
        Some(match self.store.heap.bytes() {
            _ if rewrites > limits.rewrites => (
                ErrorKind::RewriteLimit,
                format!("the limit of {} rewrites was reached", limits.rewrites),
            ),
            _ if stack_pointer() < budget.floor || explicit_stack > budget.stack_size => (
                ErrorKind::DepthLimit,
                format!(
                    "the recursion went too deep for the stack limit of {}",
                    size(budget.stack_size)
                ),
            ),
            None => (
                ErrorKind::MemoryLimit,
                "the system has no more memory".into(),
            ),
            Some(bytes) if bytes > limits.memory => (
                ErrorKind::MemoryLimit,
                format!("the memory limit of {} was reached", size(limits.memory)),
            ),
            _ if limits
                .cancel
                .as_ref()
                .is_some_and(|cancel| cancel.is_cancelled()) =>
            {
                (ErrorKind::Cancelled, "the reduction was cancelled".into())
            }
            _ if limits
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline) =>
            {
                (ErrorKind::Deadline, "the deadline passed".into())
            }
            _ => return None,
        })
    }

    /// Halts with a message that names the operator at work.
    #[cold]
    pub(crate) fn halt_in(&mut self, op: OpId, kind: ErrorKind, cause: &str) {
        let form = &self.signature.op(op).form;
        let place = if form.0.is_empty() {
            String::new()
        } else {
            format!(" while reducing `{form}`")
        };
        self.halt(Error::new(kind, format!("{cause}{place}")));
    }

    /// Ends the reduction with `error`, unless it already has one.
    #[cold]
    pub(crate) fn halt(&mut self, error: Error) {
        if !std::mem::replace(&mut self.budget.halted, true) {
            self.budget.failure = Some(error);
        }
        self.store.heap.drain_fuel();
    }

    pub(crate) fn is_halted(&self) -> bool {
        self.budget.halted
    }

    /// Fails if any limit has been reached, in which case no term of this machine means anything.
    pub fn check(&mut self) -> Result<(), Error> {
        self.poll(OpId::NONE, 0);
        self.take_failure().map_or(Ok(()), Err)
    }

    pub(super) fn take_failure(&mut self) -> Option<Error> {
        self.budget.failure.take()
    }
}

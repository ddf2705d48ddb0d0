//! Counting rewrites and enforcing limits, off the hot path.
//!
//! Code only lowers the heap's fuel, and compares it and the stack pointer. When a limit is reached
//! the reduction halts: every check then fails at once and returns no term, so it winds down
//! without unwinding.

use std::cell::Cell;
use std::time::Instant;

use trim_core::error::{Error, ErrorKind};

use super::nesting::{Allowance, Bound, Usage};
use crate::heap::{Heap, stack_pointer};

/// The rewrites between two looks at the clock and the cancel switch.
const SLICE: u64 = 1 << 15;
/// The same, in failed attempts to match.
const FAILURES: u32 = 1 << 14;
/// A reduction that stays within this much stack leaves it for the next one.
const SHALLOW: usize = 1 << 20;

/// A limit that has been reached.
#[derive(Clone, Copy)]
pub(crate) enum Overrun {
    Rewrites,
    Stack,
    Memory,
    SystemMemory,
    Cancelled,
    Deadline,
}

impl Overrun {
    fn kind(self) -> ErrorKind {
        match self {
            Self::Rewrites => ErrorKind::RewriteLimit,
            Self::Stack => ErrorKind::DepthLimit,
            Self::Memory | Self::SystemMemory => ErrorKind::MemoryLimit,
            Self::Cancelled => ErrorKind::Cancelled,
            Self::Deadline => ErrorKind::Deadline,
        }
    }
}

/// What one reduction may use and has used, and why it has halted.
pub(crate) struct Budget {
    /// The stack address below which the limits are looked at.
    floor: usize,
    failures: u32,
    allowance: Allowance,
    /// All the fuel handed out so far.
    granted: u64,
    /// The rewrites of reductions that hooks have started.
    nested_rewrites: u64,
    went_deep: bool,
    halted: bool,
    failure: Option<Error>,
    /// The limit of an enclosing reduction that was reached.
    inherited_overrun: Cell<Option<Overrun>>,
}

fn size(bound: Bound) -> String {
    match bound.stated {
        bytes @ ..0x10_0000 => format!("{bytes} bytes"),
        bytes => format!("{} MiB", bytes >> 20),
    }
}

impl Budget {
    #[inline]
    pub(crate) fn new(allowance: Allowance) -> Self {
        Self {
            floor: allowance.stack_end().max(allowance.region.top - SHALLOW),
            failures: 0,
            allowance,
            granted: 0,
            nested_rewrites: 0,
            went_deep: false,
            halted: false,
            failure: None,
            inherited_overrun: None.into(),
        }
    }

    pub(crate) fn rewrites(&self, heap: &Heap<'_>) -> u64 {
        let unspent = heap.fuel.wrapping_add(heap.fuel_drained);
        self.granted.saturating_add_signed(unspent.wrapping_neg())
    }

    /// The bytes that terms may take.
    pub(crate) fn memory(&self) -> u64 {
        self.allowance.memory.left
    }

    /// Whether the stack has grown so far that the limits must be looked at.
    #[inline(always)]
    pub(crate) fn is_deep(&self) -> bool {
        stack_pointer() < self.floor
    }

    /// Counts a failed attempt to match, and returns whether the limits must be looked at.
    #[inline(always)]
    pub(crate) fn count_failure(&mut self) -> bool {
        self.failures = self.failures.wrapping_add(1);
        self.failures.is_multiple_of(FAILURES)
    }

    /// Looks at every limit, with `explicit_stack` more bytes of nested calls than the machine
    /// stack shows, and hands out the next slice of fuel.
    pub(crate) fn refuel(
        &mut self,
        heap: &mut Heap<'_>,
        explicit_stack: usize,
    ) -> Result<(), Overrun> {
        // Two reads could differ, since the compiler may make the frame between them.
        let stack = stack_pointer();
        if stack < self.floor {
            self.floor = self.allowance.stack_end();
            self.went_deep = true;
        }
        let rewrites = self.rewrites(heap);
        let all_rewrites = rewrites.saturating_add(self.nested_rewrites);
        if let Some(cancel) = &self.allowance.cancel {
            cancel.report(rewrites);
        }
        let left = self.allowance.rewrites.left.checked_sub(all_rewrites);
        let slice = left.ok_or(Overrun::Rewrites)?.min(SLICE);
        if stack < self.floor || explicit_stack as u64 > self.allowance.stack.left {
            return Err(Overrun::Stack);
        }
        self.admit(heap.bytes().ok_or(Overrun::SystemMemory)?)?;
        heap.fuel = slice as i64;
        heap.fuel_drained = 0;
        self.granted = rewrites.saturating_add(slice);
        Ok(())
    }

    /// Whether terms may take this many bytes, and there is still time.
    pub(crate) fn admit(&self, bytes: usize) -> Result<(), Overrun> {
        let allowance = &self.allowance;
        if bytes as u64 > allowance.memory.left {
            Err(Overrun::Memory)
        } else if allowance.cancels().any(super::Cancel::is_cancelled) {
            Err(Overrun::Cancelled)
        } else if allowance
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            Err(Overrun::Deadline)
        } else {
            Ok(())
        }
    }

    /// The error for a limit that ends the reduction. `place` finishes its sentence.
    #[cold]
    pub(crate) fn error(&self, overrun: Overrun, place: &str) -> Error {
        let Allowance {
            rewrites,
            memory,
            stack,
            ..
        } = self.allowance;
        let cause = match overrun {
            Overrun::Rewrites => format!("the limit of {} rewrites was reached", rewrites.stated),
            Overrun::Stack => format!(
                "the recursion went too deep for the stack limit of {}",
                size(stack)
            ),
            Overrun::Memory => format!("the memory limit of {} was reached", size(memory)),
            Overrun::SystemMemory => "the system has no more memory".into(),
            Overrun::Cancelled => "the reduction was cancelled".into(),
            Overrun::Deadline => "the deadline passed".into(),
        };
        self.note_overrun(overrun);
        Error::new(overrun.kind(), cause + place)
    }

    /// Keeps a limit that was reached for the enclosing reduction, if it is that one's too.
    pub(crate) fn note_overrun(&self, overrun: Overrun) {
        let is_inherited = match overrun {
            Overrun::Rewrites => self.allowance.rewrites.is_inherited,
            Overrun::Stack => self.allowance.stack.is_inherited,
            Overrun::Memory => self.allowance.memory.is_inherited,
            Overrun::SystemMemory => true,
            // It finds these out for itself.
            Overrun::Cancelled | Overrun::Deadline => false,
        };
        if is_inherited {
            self.inherited_overrun.set(Some(overrun));
        }
    }

    /// Ends the reduction with `error`, unless it already has one.
    #[cold]
    pub(crate) fn halt(&mut self, heap: &mut Heap<'_>, error: Error) {
        if !self.halted {
            self.halted = true;
            self.failure = Some(error);
        }
        heap.drain_fuel();
    }

    pub(crate) fn is_halted(&self) -> bool {
        self.halted
    }

    pub(crate) fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    /// Runs `hook`, which does not unwind. The reductions that it starts share what is left of this
    /// budget, and it is an error here too if they use it up, whatever the hook makes of that.
    pub(crate) fn lend<R>(
        &mut self,
        heap: &mut Heap<'_>,
        hook: impl FnOnce() -> R,
    ) -> Result<R, Overrun> {
        let rewrites = self.rewrites(heap).saturating_add(self.nested_rewrites);
        let bytes = heap.bytes().ok_or(Overrun::SystemMemory)?;
        let rest = Allowance {
            rewrites: self.allowance.rewrites.after(rewrites),
            memory: self.allowance.memory.after(bytes as u64),
            ..self.allowance.clone()
        };
        let (result, usage) = rest.lend(hook);
        self.nested_rewrites = self.nested_rewrites.saturating_add(usage.rewrites);
        self.went_deep |= usage.went_deep;
        if let Some(overrun) = usage.overrun {
            return Err(overrun);
        }
        self.refuel(heap, 0)?;
        Ok(result)
    }

    /// Charges a reduction that has ended to the one whose hook started it, if there is one.
    #[inline]
    pub(crate) fn close(&self, heap: &Heap<'_>) {
        let usage = Usage {
            rewrites: self.rewrites(heap).saturating_add(self.nested_rewrites),
            went_deep: self.went_deep,
            overrun: self.inherited_overrun.get(),
        };
        usage.report();
    }

    /// Whether so much of the stack was used that its pages should be given back.
    pub(crate) fn went_deep(&self) -> bool {
        self.went_deep
    }
}

//! The stack on which values are read, rewritten and dropped. All three recurse over a value, and
//! the drop is the user's, so no check can stop it.

use std::cell::RefCell;

use trim_core::error::Error;

use crate::heap::{SideStack, StackRegion, stack_pointer};

/// The size of the mapping, whose pages are touched only when needed.
const SIZE: usize = if usize::BITS > 32 {
    u32::MAX as usize
} else {
    1 << 28
};
/// A run that stays within this much leaves the stack for the next one.
const SHALLOW: usize = 1 << 20;

thread_local! {
    /// Several, since a hook may normalize too.
    static IDLE: RefCell<Vec<SideStack>> = const { RefCell::new(Vec::new()) };
}

/// How far a recursion may go.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    /// The address below which a closer look is needed.
    floor: usize,
    /// The lowest address that may be used.
    end: usize,
    pub(super) went_deep: bool,
    pub(super) region: StackRegion,
}

impl Depth {
    /// Whether [`is_exhausted`](Self::is_exhausted) must be asked.
    #[inline(always)]
    pub(super) fn is_doubtful(&self) -> bool {
        stack_pointer() < self.floor
    }

    #[inline(always)]
    pub(super) fn is_exhausted(&mut self) -> bool {
        self.is_doubtful() && !self.deepen()
    }

    /// Lowers the floor to the end. Returns whether there is room.
    #[cold]
    fn deepen(&mut self) -> bool {
        self.floor = self.end;
        self.went_deep = true;
        stack_pointer() >= self.end
    }
}

/// Runs `body` on the stack, of which its own recursion may take `allowed` bytes, or at most three
/// quarters.
#[inline]
pub(super) fn run<R>(allowed: usize, body: impl FnOnce(&mut Depth) -> R) -> Result<R, Error> {
    let mut stack = match take_idle() {
        Some(stack) => stack,
        None => SideStack::new(SIZE)?,
    };
    let region = stack.region();
    let end = region.top - allowed.min(region.size / 4 * 3);
    let mut depth = Depth {
        floor: end.max(region.top - SHALLOW),
        end,
        went_deep: false,
        region,
    };
    let result = stack.run(|| body(&mut depth));
    // A stack that was used deeply is unmapped, to give its pages back.
    if !depth.went_deep {
        keep_idle(stack);
    }
    Ok(result)
}

#[inline]
fn take_idle() -> Option<SideStack> {
    IDLE.try_with(|idle| idle.borrow_mut().pop()).ok()?
}

#[inline]
fn keep_idle(stack: SideStack) {
    let _thread_is_ending = IDLE.try_with(|idle| idle.borrow_mut().push(stack));
}

/// Drops a value that may be too deep for the caller's stack.
pub(super) fn discard<T>(value: T) -> Result<(), Error> {
    if !std::mem::needs_drop::<T>() {
        return Ok(());
    }
    run(0, |_| drop(value))
}

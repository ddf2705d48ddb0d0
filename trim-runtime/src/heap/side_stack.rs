//! A large stack of our own, so that deep recursion does not depend on the caller's.
//!
//! It is one mapping whose pages are touched only when needed, so there is no segment edge to
//! thrash at. It grows downwards.

use corosensei::stack::{DefaultStack, Stack};
use trim_core::error::{Error, ErrorKind};

/// Room below the limit for the runtime, for Rust hooks and for frames between two checks.
const MARGIN: usize = 4 << 20;
const MAX_SIZE: usize = 1 << 40;

/// The addresses of a stack that a reduction may use.
#[derive(Clone, Copy)]
pub(crate) struct StackRegion {
    pub(crate) top: usize,
    pub(crate) size: usize,
}

impl StackRegion {
    /// Whether the caller runs on this stack.
    pub(crate) fn is_current(self) -> bool {
        (self.top - self.size - MARGIN..=self.top).contains(&stack_pointer())
    }
}

pub(crate) struct SideStack {
    stack: DefaultStack,
    /// The usable size that was asked for.
    wanted: usize,
    /// The usable size, which is less where the system refused more.
    size: usize,
}

impl SideStack {
    pub(crate) fn new(wanted: usize) -> Result<Self, Error> {
        let mut size = wanted.min(MAX_SIZE);
        loop {
            match DefaultStack::new(size + MARGIN) {
                Ok(stack) => {
                    return Ok(Self {
                        stack,
                        wanted,
                        size,
                    });
                }
                // Leave address space for the heap, too.
                Err(_) if size > MARGIN => size /= 4,
                Err(cause) => {
                    let message = format!("cannot map a stack: {cause}");
                    return Err(Error::new(ErrorKind::MemoryLimit, message));
                }
            }
        }
    }

    /// Whether asking for a stack of `wanted` bytes would give no better one.
    pub(crate) fn serves(&self, wanted: usize) -> bool {
        self.wanted >= wanted
    }

    pub(crate) fn region(&self) -> StackRegion {
        StackRegion {
            top: self.stack.base().get(),
            size: self.size,
        }
    }

    pub(crate) fn run<R>(&mut self, body: impl FnOnce() -> R) -> R {
        corosensei::on_stack(&mut self.stack, body)
    }
}

/// Runs `body` on a stack that is large enough for any recursion over an equation.
pub fn on_side_stack<R>(body: impl FnOnce() -> R) -> R {
    match SideStack::new(256 << 20) {
        Ok(mut stack) => stack.run(body),
        Err(_) => body(),
    }
}

/// The current stack address. Reading the register, unlike taking a local's address, keeps tail
/// calls possible. The read is not `pure`, since its result does not follow from its inputs.
#[inline(always)]
pub(crate) fn stack_pointer() -> usize {
    let address: usize;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: this only copies a register.
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) address, options(nomem, nostack, preserves_flags));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: this only copies a register.
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) address, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        let local = 0u8;
        address = (&raw const local).addr();
    }
    address
}

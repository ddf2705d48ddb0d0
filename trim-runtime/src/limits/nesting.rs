//! How a reduction that a hook starts inherits the limits of the one that called the hook.
//!
//! A hook is plain Rust and is given no handle, so the two meet in a thread-local variable.

use std::cell::RefCell;
use std::time::Instant;

use super::budget::Overrun;
use super::{Cancel, Limits};
use crate::heap::{StackRegion, stack_pointer};

/// The limit on one resource.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    /// The limit as its user gave it, for messages.
    pub(super) stated: u64,
    /// What enclosing and nested reductions have left of it.
    pub(super) left: u64,
    /// Whether it is the limit of an enclosing reduction.
    pub(super) is_inherited: bool,
}

impl Bound {
    fn own(limit: u64) -> Self {
        Self {
            stated: limit,
            left: limit,
            is_inherited: false,
        }
    }

    /// What a nested reduction inherits once this much is used.
    pub(super) fn after(self, used: u64) -> Self {
        Self {
            stated: self.stated,
            left: self.left.saturating_sub(used),
            is_inherited: true,
        }
    }

    fn tighter(self, inherited: Self) -> Self {
        if inherited.left <= self.left {
            inherited
        } else {
            self
        }
    }
}

/// What a reduction may use: its own limits, within those of the reductions around it.
#[derive(Clone)]
pub(crate) struct Allowance {
    pub(super) rewrites: Bound,
    pub(super) memory: Bound,
    /// In bytes below `stack_start`.
    pub(super) stack: Bound,
    pub(super) stack_start: usize,
    pub(super) region: StackRegion,
    pub(super) deadline: Option<Instant>,
    pub(super) cancel: Option<Cancel>,
    pub(super) enclosing_cancels: Vec<Cancel>,
}

/// What the reductions within one call of a hook have used.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub(crate) rewrites: u64,
    pub(crate) went_deep: bool,
    /// An inherited limit that was reached.
    pub(super) overrun: Option<Overrun>,
}

struct HookCall {
    allowance: Allowance,
    usage: Usage,
}

thread_local! {
    static HOOK_CALL: RefCell<Option<HookCall>> = const { RefCell::new(None) };
}

/// Runs `body` on the innermost call of a hook on this thread, if there is one.
fn with_hook_call<R>(body: impl FnOnce(&mut HookCall) -> R) -> Option<R> {
    let result = HOOK_CALL.try_with(|call| call.borrow_mut().as_mut().map(body));
    result.ok().flatten()
}

impl Allowance {
    /// Whether a reduction has called a hook that is still running.
    #[inline]
    pub(crate) fn is_within_hook() -> bool {
        with_hook_call(|_| ()).is_some()
    }

    /// The stack of the reduction whose hook is running, unless the hook has left it.
    pub(crate) fn enclosing_stack() -> Option<StackRegion> {
        with_hook_call(|call| call.allowance.region).filter(|region| region.is_current())
    }

    /// For a reduction that starts here, on the stack `region`.
    #[inline]
    pub(crate) fn new(limits: &Limits, region: StackRegion) -> Self {
        let mut allowance = Self {
            rewrites: Bound::own(limits.rewrites),
            memory: Bound::own(limits.memory as u64),
            stack: Bound::own(limits.stack.min(region.size) as u64),
            stack_start: region.top,
            region,
            deadline: limits.deadline,
            cancel: limits.cancel.clone(),
            enclosing_cancels: Vec::new(),
        };
        with_hook_call(|call| allowance.inherit(&call.allowance, call.usage));
        allowance
    }

    #[cold]
    fn inherit(&mut self, outer: &Self, usage: Usage) {
        self.rewrites = self.rewrites.tighter(outer.rewrites.after(usage.rewrites));
        self.memory = self.memory.tighter(outer.memory);
        if outer.region.top == self.region.top {
            self.stack_start = stack_pointer();
            let used = outer.stack_start.saturating_sub(self.stack_start);
            self.stack = self.stack.tighter(outer.stack.after(used as u64));
        }
        self.deadline = self.deadline.into_iter().chain(outer.deadline).min();
        for cancel in outer.cancels() {
            if !self.cancels().any(|known| known.is_same(cancel)) {
                self.enclosing_cancels.push(cancel.clone());
            }
        }
    }

    pub(super) fn cancels(&self) -> impl Iterator<Item = &Cancel> {
        self.cancel.iter().chain(&self.enclosing_cancels)
    }

    /// The lowest address of the stack that may be used.
    pub(super) fn stack_end(&self) -> usize {
        self.stack_start - self.stack.left as usize
    }

    /// Runs `hook`, which does not unwind, and shares this among the reductions that it starts.
    pub(crate) fn lend<R>(self, hook: impl FnOnce() -> R) -> (R, Usage) {
        let call = HookCall {
            allowance: self,
            usage: Usage::default(),
        };
        let Ok(enclosing) = HOOK_CALL.try_with(|current| current.replace(Some(call))) else {
            // The thread is ending.
            return (hook(), Usage::default());
        };
        let result = hook();
        let call = HOOK_CALL.replace(enclosing).expect("calls of hooks nest");
        (result, call.usage)
    }
}

impl Usage {
    /// Whether an inherited limit was reached.
    pub(crate) fn has_overrun(&self) -> bool {
        self.overrun.is_some()
    }

    /// Adds this to the account of the hook that is running, if there is one.
    #[inline]
    pub(super) fn report(self) {
        with_hook_call(|HookCall { usage, .. }| {
            usage.rewrites = usage.rewrites.saturating_add(self.rewrites);
            usage.went_deep |= self.went_deep;
            usage.overrun = usage.overrun.or(self.overrun);
        });
    }
}

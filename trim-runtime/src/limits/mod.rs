//! What a reduction may use, and how another thread stops it.

mod budget;
mod nesting;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

pub(crate) use budget::{Budget, Overrun};
pub(crate) use nesting::Allowance;

/// The bounds of one reduction.
#[derive(Clone, Debug)]
pub struct Limits {
    /// The most rewrites.
    pub rewrites: u64,
    /// The most bytes of terms.
    pub memory: usize,
    /// The most bytes of nested calls.
    pub stack: usize,
    /// The most states of a search.
    pub states: u64,
    /// When to give up.
    pub deadline: Option<Instant>,
    /// A request to give up.
    pub cancel: Option<Cancel>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            rewrites: u64::MAX,
            memory: (u32::MAX as usize).saturating_add(1),
            stack: 1 << 30,
            states: u64::MAX,
            deadline: None,
            cancel: None,
        }
    }
}

impl Limits {
    /// Whether those that bound a reduction are as [`default`](Self::default) has them.
    #[inline]
    pub(crate) fn are_default(&self) -> bool {
        let default = Self::default();
        (self.rewrites, self.memory, self.stack)
            == (default.rewrites, default.memory, default.stack)
            && self.deadline.is_none()
            && self.cancel.is_none()
    }
}

/// Stops reductions from another thread. Its clones are the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Switch>);

#[derive(Debug, Default)]
struct Switch {
    cancelled: AtomicBool,
    rewrites: AtomicU64,
}

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every reduction that watches this switch fail soon with
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called since the last [`reset`](Self::reset).
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// Lets reductions run again.
    pub fn reset(&self) {
        self.0.cancelled.store(false, Relaxed);
        self.report(0);
    }

    /// The rewrites so far of the reduction that last looked at this switch, to show progress.
    pub fn rewrites(&self) -> u64 {
        self.0.rewrites.load(Relaxed)
    }

    fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    fn report(&self, rewrites: u64) {
        self.0.rewrites.store(rewrites, Relaxed);
    }
}

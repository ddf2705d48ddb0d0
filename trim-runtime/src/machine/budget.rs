//! The checks that running code makes against its [`Budget`].

use trim_core::error::{Error, ErrorKind};
use trim_core::signature::OpId;

use super::Machine;
pub(super) use crate::limits::Budget;
use crate::limits::Overrun;

/// The most constructors that a counting loop may have pending: it stands for a recursion.
const MAX_PENDING: u64 = 1 << 31;

impl Machine<'_> {
    /// Counts rewrites.
    #[inline(always)]
    pub fn count(&mut self, rewrites: u64) {
        self.store.heap.fuel = self.store.heap.fuel.wrapping_sub(rewrites as i64);
    }

    /// Counts the rewrites that native code has tallied in a register, which is much quicker than
    /// one by one.
    #[inline(always)]
    pub fn settle(&mut self, tally: &mut u64) {
        self.count(*tally);
        *tally = 0;
    }

    /// The rewrites so far.
    pub fn rewrites(&self) -> u64 {
        self.budget.rewrites(&self.store.heap) - self.memberships.rewrites
    }

    /// Whether it is time to look at the limits.
    #[inline(always)]
    pub(crate) fn is_out_of_fuel(&self) -> bool {
        self.store.heap.fuel < 0
    }

    /// Whether a loop in the equations of `op` must give up.
    #[inline(always)]
    pub fn spent(&mut self, op: u16) -> bool {
        self.store.heap.fuel < 0 && self.poll(OpId(op), 0)
    }

    /// [`spent`](Self::spent) for a loop that has this many constructors pending.
    #[inline(always)]
    pub fn spent_with_pending(&mut self, op: u16, pending: u64) -> bool {
        self.store.heap.fuel < 0 && self.poll_with_pending(OpId(op), pending)
    }

    /// Whether a recursive call of `op` must give up.
    #[inline(always)]
    pub fn exhausted(&mut self, op: u16) -> bool {
        (self.store.heap.fuel < 0 || self.budget.is_deep()) && self.poll(OpId(op), 0)
    }

    /// Whether a search must give up, after an attempt that failed.
    #[inline(always)]
    pub fn gives_up(&mut self) -> bool {
        self.budget.count_failure() && self.poll(OpId::NONE, 0)
    }

    #[cold]
    fn poll_with_pending(&mut self, op: OpId, pending: u64) -> bool {
        self.poll(op, if pending > MAX_PENDING { usize::MAX } else { 0 })
    }

    /// Looks at every limit, with `explicit_stack` more bytes of nested calls than the machine
    /// stack shows. Returns whether the reduction has halted.
    #[cold]
    #[inline(never)]
    pub(crate) fn poll(&mut self, op: OpId, explicit_stack: usize) -> bool {
        if let Some(op) = self.store.overflow.take() {
            let cause = "a term has more than 2^32 arguments";
            self.halt_in(op, ErrorKind::MemoryLimit, cause);
        }
        if !self.is_halted()
            && let Err(overrun) = self.budget.refuel(&mut self.store.heap, explicit_stack)
        {
            self.halt(self.limit_error(op, overrun));
        }
        self.is_halted()
    }

    /// The end of a message that names the operator at work.
    fn place(&self, op: OpId) -> String {
        let operator = self.signature.op(op);
        let form = &operator.form;
        if form.0.is_empty() || operator.hidden {
            String::new()
        } else {
            format!(" while reducing `{form}`")
        }
    }

    #[cold]
    pub(super) fn limit_error(&self, op: OpId, overrun: Overrun) -> Error {
        self.budget.error(overrun, &self.place(op))
    }

    /// Halts with a message that names the operator at work.
    #[cold]
    pub(crate) fn halt_in(&mut self, op: OpId, kind: ErrorKind, cause: &str) {
        self.halt(Error::new(kind, format!("{cause}{}", self.place(op))));
    }

    /// Ends the reduction with `error`, unless it already has one.
    #[cold]
    pub(crate) fn halt(&mut self, error: Error) {
        self.budget.halt(&mut self.store.heap, error);
    }

    pub(crate) fn is_halted(&self) -> bool {
        self.budget.is_halted()
    }

    /// Fails if any limit has been reached, in which case no term of this machine means anything.
    pub fn check(&mut self) -> Result<(), Error> {
        self.poll(OpId::NONE, 0);
        self.budget.take_failure().map_or(Ok(()), Err)
    }
}

//! A machine between two reductions, when what it borrowed for the last one is gone.

#![allow(unsafe_code)]

use std::ptr::NonNull;

use crate::heap::Heap;
use crate::limits::Budget;
use crate::machine::{Machine, Setting};

/// A machine of one module. Its setting and its signature dangle, and it borrows nothing else.
pub(super) struct Idle {
    /// A box, whose contents are not valid as they stand.
    machine: NonNull<Machine<'static>>,
    /// The serial number of the module.
    pub(super) module: u64,
}

impl Idle {
    /// A machine with an empty heap.
    #[cold]
    pub(super) fn new(setting: &Setting<'_>, budget: Budget) -> Self {
        // SAFETY: the machine is only reached through `run`, which gives it a brand of its own.
        let heap = unsafe { Heap::new() };
        let machine = Box::new(Machine::new(heap, budget, setting));
        Self {
            machine: NonNull::from(Box::leak(machine)).cast(),
            module: setting.module.serial,
        }
    }

    /// Runs `body` on the machine. It comes back if `body` returns true, and it is still of use.
    #[inline(always)]
    pub(super) fn run<'a>(
        self,
        setting: &'a Setting<'a>,
        body: impl for<'h> FnOnce(&mut Machine<'h>) -> bool,
    ) -> Option<Self> {
        let machine = self.machine.cast::<Machine<'a>>().as_ptr();
        // SAFETY: the box is ours, and with its two references replaced the machine is valid. `body`
        // takes any brand, so no term leaves it and none of another heap gets in.
        let machine = unsafe {
            (&raw mut (*machine).setting).write(setting);
            (&raw mut (*machine).store.signature).write(setting.signature);
            &mut *machine
        };
        (body(machine) && machine.hand_on()).then_some(self)
    }
}

impl Drop for Idle {
    fn drop(&mut self) {
        // SAFETY: `new` leaked this box, and no part of a machine reads what it has borrowed when it
        // is dropped.
        drop(unsafe { Box::from_raw(self.machine.as_ptr()) });
    }
}

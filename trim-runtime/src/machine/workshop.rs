//! The memory and the stack that a reduction runs on.

use std::cell::Cell;

use trim_core::error::Error;

use super::{Machine, Setting, budget};
use crate::heap::{Arena, SideStack};

/// What a thread keeps between reductions, so that a small one makes no system call.
struct Workshop {
    arena: Arena,
    stack: SideStack,
}

thread_local! {
    static IDLE: Cell<Option<Box<Workshop>>> = const { Cell::new(None) };
}

impl Setting<'_> {
    /// Runs `body` with a fresh machine on a stack of its own. A limit that was reached overrides its result.
    pub fn run<R>(
        &self,
        body: impl for<'h> FnOnce(&mut Machine<'h>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let idle = IDLE
            .try_with(Cell::take)
            .ok()
            .flatten()
            .filter(|idle| idle.stack.wanted >= self.limits.stack);
        let mut workshop = match idle {
            Some(idle) => idle,
            None => Box::new(Workshop {
                arena: Arena::default(),
                stack: SideStack::new(self.limits.stack)?,
            }),
        };
        let Workshop { arena, stack } = &mut *workshop;
        let budget = budget::Budget::new(stack.top(), stack.size.min(self.limits.stack));
        let (result, went_deep) = stack.run(|| {
            arena.scope(self, |heap, setting| {
                let mut machine = Machine::new(heap, budget, setting);
                let result = machine.check().and_then(|()| body(&mut machine));
                (
                    machine.take_failure().map_or(result, Err),
                    machine.budget.went_deep,
                )
            })
        });
        // A stack that was used deeply is unmapped, to give its pages back.
        if !went_deep {
            let _thread_is_ending = IDLE.try_with(|idle| idle.set(Some(workshop)));
        }
        result
    }
}

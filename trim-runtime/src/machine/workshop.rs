//! The memory and the stack that a reduction runs on.
//!
//! A thread keeps both between reductions, so that a small one makes no system call.

use std::cell::Cell;
use std::thread::LocalKey;

use trim_core::error::Error;

use super::{Machine, Setting};
use crate::heap::{Arena, SideStack, StackRegion};
use crate::limits::{Allowance, Budget};

type Idle<T> = Cell<Option<Box<T>>>;

thread_local! {
    static IDLE_ARENA: Idle<Arena> = const { Cell::new(None) };
    static IDLE_STACK: Idle<SideStack> = const { Cell::new(None) };
}

fn take<T>(idle: &'static LocalKey<Idle<T>>) -> Option<Box<T>> {
    idle.try_with(Cell::take).ok().flatten()
}

fn keep<T>(idle: &'static LocalKey<Idle<T>>, value: Box<T>) {
    let _thread_is_ending = idle.try_with(|idle| idle.set(Some(value)));
}

impl Setting<'_> {
    /// Runs `body` with a fresh machine, on a stack of its own or, within a hook, on that of the
    /// enclosing reduction. A limit that was reached overrides its result.
    pub fn run<R>(
        &self,
        body: impl for<'h> FnOnce(&mut Machine<'h>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut body = Some(body);
        let mut result = None;
        // The rest is not generic, so that it is compiled once.
        self.run_on_stack(&mut |machine| {
            let body = body.take().expect("the body runs once");
            result = Some(body(machine)?);
            Ok(())
        })?;
        Ok(result.expect("the body has succeeded"))
    }

    fn run_on_stack(&self, body: Body<'_>) -> Result<(), Error> {
        if let Some(region) = Allowance::enclosing_stack() {
            return self.run_in_arena(region, body).result;
        }
        let mut stack = match take(&IDLE_STACK) {
            Some(idle) if idle.serves(self.limits.stack) => idle,
            _ => Box::new(SideStack::new(self.limits.stack)?),
        };
        let region = stack.region();
        let ending = stack.run(|| self.run_in_arena(region, body));
        // A stack that was used deeply is unmapped, to give its pages back.
        if !ending.went_deep {
            keep(&IDLE_STACK, stack);
        }
        ending.result
    }

    fn run_in_arena(&self, region: StackRegion, body: Body<'_>) -> Ending {
        let mut arena = take(&IDLE_ARENA).unwrap_or_default();
        let ending = arena.scope(self, |heap, setting| {
            let budget = Budget::new(Allowance::new(self.limits, region));
            let mut machine = Machine::new(heap, budget, setting);
            let result = machine.check().and_then(|()| body(&mut machine));
            machine.budget.close(&machine.store.heap);
            Ending {
                result: machine.budget.take_failure().map_or(result, Err),
                went_deep: machine.budget.went_deep(),
            }
        });
        keep(&IDLE_ARENA, arena);
        ending
    }
}

type Body<'a> = &'a mut dyn for<'h> FnMut(&mut Machine<'h>) -> Result<(), Error>;

struct Ending {
    result: Result<(), Error>,
    went_deep: bool,
}

//! The machine and the stack that a reduction runs on.
//!
//! A thread keeps both between reductions, so that a small one allocates nothing, and a large input
//! that is used again is already in the heap.

mod idle;

use std::cell::{Cell, RefCell};
use std::ptr;

use trim_core::error::Error;

use self::idle::Idle;
use super::{Machine, Setting};
use crate::heap::{IS_CHECKED, SideStack, StackRegion};
use crate::limits::{Allowance, Budget};

/// The most machines that a thread keeps.
const MAX_IDLE: usize = 8;

thread_local! {
    /// The one that was used last comes last.
    static IDLE_MACHINES: RefCell<Vec<Idle>> = const { RefCell::new(Vec::new()) };
    static IDLE_STACK: Cell<Option<Box<SideStack>>> = const { Cell::new(None) };
}

#[inline]
fn take_machine(module: u64) -> Option<Idle> {
    let take = |machines: &RefCell<Vec<Idle>>| {
        let mut machines = machines.borrow_mut();
        machines.pop_if(|last| last.module == module).or_else(|| {
            let place = machines.iter().rposition(|idle| idle.module == module)?;
            Some(machines.remove(place))
        })
    };
    IDLE_MACHINES.try_with(take).ok()?
}

#[inline]
fn keep_machine(idle: Idle) {
    // The oldest is dropped outside the borrow, since that runs the destructors of Rust values.
    let _oldest = IDLE_MACHINES.try_with(|machines| {
        let mut machines = machines.borrow_mut();
        machines.push(idle);
        (machines.len() > MAX_IDLE).then(|| machines.remove(0))
    });
}

/// Which machine a reduction gets.
#[derive(Clone, Copy, PartialEq)]
enum Tenure {
    /// The one that the thread keeps for the module.
    Kept,
    /// One that is made for it and dropped after it.
    Temporary,
}

impl Setting<'_> {
    /// Runs `body` with a machine, on a stack of its own or, within a hook, on that of the
    /// enclosing reduction. A limit that was reached overrides its result.
    pub fn run<R>(
        &self,
        body: impl for<'h> FnOnce(&mut Machine<'h>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        // A checked heap counts its cells, so it must start empty.
        let is_usual = ptr::eq(self.signature, &raw const *self.module.home) && !IS_CHECKED;
        let tenure = if is_usual {
            Tenure::Kept
        } else {
            Tenure::Temporary
        };
        let mut body = Some(body);
        let mut result = None;
        // The rest is not generic, so that it is compiled once.
        self.run_on_stack(tenure, &mut |machine| {
            let body = body.take().expect("the body runs once");
            result = Some(body(machine)?);
            Ok(())
        })?;
        Ok(result.expect("the body has succeeded"))
    }

    /// [`run`](Self::run) for a body that is likely to fail, which would cost the thread the machine
    /// that it keeps.
    pub(crate) fn run_apart(&self, body: Body<'_>) -> Result<(), Error> {
        self.run_on_stack(Tenure::Temporary, body)
    }

    fn run_on_stack(&self, tenure: Tenure, body: Body<'_>) -> Result<(), Error> {
        if let Some(region) = Allowance::enclosing_stack() {
            return self.run_on_machine(tenure, region, body).result;
        }
        let mut stack = match IDLE_STACK.try_with(Cell::take) {
            Ok(Some(idle)) if idle.serves(self.limits.stack) => idle,
            _ => Box::new(SideStack::new(self.limits.stack)?),
        };
        let region = stack.region();
        let ending = stack.run(|| self.run_on_machine(tenure, region, body));
        // A stack that was used deeply is unmapped, to give its pages back.
        if !ending.went_deep {
            let _thread_is_ending = IDLE_STACK.try_with(|idle| idle.set(Some(stack)));
        }
        ending.result
    }

    fn run_on_machine(&self, tenure: Tenure, region: StackRegion, body: Body<'_>) -> Ending {
        let budget = || Budget::new(Allowance::new(self.limits, region));
        let kept = match tenure {
            Tenure::Kept => take_machine(self.module.serial),
            Tenure::Temporary => None,
        };
        let idle = kept.unwrap_or_else(|| Idle::new(self, budget()));
        let mut ending = Ending {
            result: Ok(()),
            went_deep: false,
        };
        let idle = idle.run(self, |machine| {
            machine.budget = budget();
            let result = machine.check().and_then(|()| body(machine));
            machine.budget.close(&machine.store.heap);
            ending.result = machine.budget.take_failure().map_or(result, Err);
            ending.went_deep = machine.budget.went_deep();
            // A reduction that fails abandons its terms.
            tenure == Tenure::Kept && ending.result.is_ok() && !machine.is_halted()
        });
        if let Some(idle) = idle {
            keep_machine(idle);
        }
        ending
    }
}

type Body<'a> = &'a mut dyn for<'h> FnMut(&mut Machine<'h>) -> Result<(), Error>;

struct Ending {
    result: Result<(), Error>,
    went_deep: bool,
}

//! The state of one reduction, and the operations on terms that every engine shares.
//!
//! A term in the heap is in normal form unless it sits under a thunk. The arguments of such an unevaluated term
//! are again normal forms or thunks. (The step-by-step strategies use no thunks and keep their own marks.)

mod arithmetic;
mod budget;
mod build;
mod builtin;
mod collection;
mod fraction;
mod inspect;
mod memo;
mod native;
mod neighbours;
mod order;
mod rope;
mod shortcuts;
mod transfer;

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;

pub use builtin::Collected;
pub use inspect::Seen;
pub use memo::MemoTable;
pub use native::Entry;
pub use neighbours::Likeness;
pub(crate) use rope::items;
pub use rope::{item, len};
pub use shortcuts::top_bit;

use crate::error::Error;
use crate::heap::{Arena, Heap, SideStack, Val};
use crate::limits::Limits;
use crate::matching::{Clean, SearchState};
use crate::module::Module;
use crate::signature::{Signature, SortId};

/// What a machine works with.
pub struct Setting<'a> {
    /// The module's code.
    pub module: &'a Module,
    /// Its signature, or the variant with OBJ3's strategies.
    pub signature: &'a Signature,
    /// The bounds.
    pub limits: &'a Limits,
    /// What earlier reductions found out about `memo` operators.
    pub memo: Option<&'a MemoTable>,
}

/// One reduction: a heap, a signature and a budget.
pub struct Machine<'h> {
    heap: Heap<'h>,
    budget: budget::Budget,
    pub(crate) signature: &'h Signature,
    pub(crate) setting: &'h Setting<'h>,
    /// A stack for terms that are being gathered.
    pub(crate) scratch: Vec<Val<'h>>,
    #[expect(clippy::vec_box, reason = "the boxes are lent out, and moving one is cheaper than moving its contents")]
    pub(crate) idle_searches: Vec<Box<SearchState<'h>>>,
    pub(crate) announced: Clean,
    /// Whether a step-by-step strategy is running, so that no thunk may be made.
    pub(crate) stepwise: bool,
    names: transfer::Names,
    least_sorts: FxHashMap<u64, SortId>,
    caches: memo::Caches<'h>,
}

impl<'h> Deref for Machine<'h> {
    type Target = Heap<'h>;

    #[inline(always)]
    fn deref(&self) -> &Heap<'h> {
        &self.heap
    }
}

impl DerefMut for Machine<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.heap
    }
}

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
    pub fn run<R>(&self, body: impl for<'h> FnOnce(&mut Machine<'h>) -> Result<R, Error>) -> Result<R, Error> {
        let idle = IDLE.try_with(Cell::take).ok().flatten().filter(|idle| idle.stack.wanted >= self.limits.stack);
        let mut workshop = match idle {
            Some(idle) => idle,
            None => Box::new(Workshop { arena: Arena::default(), stack: SideStack::new(self.limits.stack)? }),
        };
        let Workshop { arena, stack } = &mut *workshop;
        let budget = budget::Budget::new(stack.top(), stack.size.min(self.limits.stack));
        let (result, went_deep) = stack.run(|| {
            arena.scope(self, |heap, setting| {
                let mut machine = Machine {
                    heap,
                    budget,
                    signature: setting.signature,
                    setting,
                    scratch: Vec::new(),
                    idle_searches: Vec::new(),
                    announced: Clean::default(),
                    stepwise: false,
                    names: transfer::Names::default(),
                    least_sorts: FxHashMap::default(),
                    caches: memo::Caches::default(),
                };
                let result = machine.check().and_then(|()| body(&mut machine));
                (machine.take_failure().map_or(result, Err), machine.budget.went_deep)
            })
        });
        // A stack that was used deeply is unmapped, to give its pages back.
        if !went_deep {
            let _thread_is_ending = IDLE.try_with(|idle| idle.set(Some(workshop)));
        }
        result
    }
}

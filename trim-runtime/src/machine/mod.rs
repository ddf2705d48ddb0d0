//! The state of one reduction, and the operations on terms that every engine shares.
//!
//! A term in the heap is in normal form unless it sits under a thunk. The arguments of such an
//! unevaluated term are again normal forms or thunks. (The step-by-step strategies use no thunks
//! and keep their own marks.)

mod arithmetic;
mod budget;
mod build;
mod builtin;
mod collection;
mod constants;
mod effects;
mod evaluate;
pub mod floats;
pub mod ground;
mod import;
mod lazy;
mod linked;
mod memberships;
mod memo;
mod offers;
mod operations;
mod strings;
mod transfer;
mod trust;
mod workshop;

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

pub(crate) use crate::collection::items;
pub(crate) use arithmetic::wrapping_operation;
pub use arithmetic::{float_binary, float_test, float_unary, quick};
pub use builtin::Collected;
pub(crate) use builtin::context::has_context;
pub use builtin::context::{Context, with_context};
pub(crate) use builtin::hook::Hooks;
pub use builtin::hook::{Hook, HookCall, HookOutcome, NoValue};
pub(crate) use linked::{Engine, Reference};
pub use linked::{Entry, Linked};
pub use memo::MemoTable;
pub use operations::Offered;

use crate::heap::{Heap, Val};
use crate::limits::Limits;
use crate::store::Store;
use trim_core::signature::Signature;

/// What a machine works with.
pub struct Setting<'a> {
    /// The module's code.
    pub module: &'a Linked,
    /// Its signature, or the variant with OBJ3's strategies.
    pub signature: &'a Signature,
    /// The bounds.
    pub limits: &'a Limits,
    /// What earlier reductions found out about `memo` operators.
    pub memo: Option<&'a MemoTable>,
}

/// One reduction: a heap, a signature and a budget. A thread uses a machine again, so every field is
/// dealt with in `hand_on`.
pub struct Machine<'h> {
    pub(crate) store: Store<'h>,
    budget: budget::Budget,
    pub(crate) setting: &'h Setting<'h>,
    /// A stack for terms that are being gathered.
    pub(crate) scratch: Vec<Val<'h>>,
    /// What runs lowered code, if that is not native.
    pub(crate) engine: Option<Rc<dyn Engine>>,
    constants: constants::Constants<'h>,
    /// Whether a step-by-step strategy is running, so that no thunk may be made.
    pub(crate) stepwise: bool,
    caches: memo::Caches<'h>,
    twister: Option<Box<arithmetic::Twister>>,
    memberships: memberships::Work,
    pub(crate) offers: offers::Offers<'h>,
    pub(crate) hooks: Hooks,
}

impl<'h> Deref for Machine<'h> {
    type Target = Store<'h>;

    #[inline(always)]
    fn deref(&self) -> &Store<'h> {
        &self.store
    }
}

impl DerefMut for Machine<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.store
    }
}

impl<'h> Machine<'h> {
    fn new(heap: Heap<'h>, budget: budget::Budget, setting: &'h Setting<'h>) -> Self {
        Self {
            store: Store::new(heap, setting.signature),
            budget,
            setting,
            scratch: Vec::new(),
            engine: None,
            constants: constants::Constants::default(),
            stepwise: false,
            caches: memo::Caches::default(),
            twister: None,
            memberships: memberships::Work::default(),
            offers: offers::Offers::default(),
            hooks: Hooks::All,
        }
    }

    #[inline]
    fn holds_lasting_terms(&self) -> bool {
        !self.store.residents.is_empty() || self.constants.has_lasting()
    }

    /// Whether the machine is to be dropped after this reduction, so that nothing need be released.
    #[inline]
    pub(crate) fn is_overgrown(&self) -> bool {
        self.store.is_overgrown(self.holds_lasting_terms())
    }

    /// Forgets all about a reduction that has succeeded, and all that it has borrowed but the
    /// setting and the signature. Returns whether the machine is worth using again.
    #[inline]
    fn hand_on(&mut self) -> bool {
        if self.is_overgrown() {
            return false;
        }
        self.release_constants();
        self.release_caches();
        let holds_terms = self.holds_lasting_terms();
        let Self {
            store,
            budget: _,
            setting: _,
            scratch,
            engine,
            constants: _,
            stepwise,
            caches: _,
            twister,
            memberships,
            offers,
            hooks,
        } = self;
        scratch.clear();
        *stepwise = false;
        *twister = None;
        *memberships = memberships::Work::default();
        offers.clear(engine);
        *hooks = Hooks::All;
        store.hand_on(holds_terms)
    }
}

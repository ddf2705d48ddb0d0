//! States as short keys that belong to no machine.
//!
//! The top of a state is spelt out in its key. What lies deeper, and each item of a collection, is
//! a *component*: it is stored once for all states, and named by its number. Equal terms have
//! equal keys, but which number a component gets may depend on the timing of threads.

mod coder;
mod components;
mod keys;
mod numbers;
mod spelling;

use trim_core::error::{Error, ErrorKind};

use crate::machine::Machine;

pub(super) use coder::{Coder, OWN_LEVELS};
pub(super) use components::Components;
pub(super) use keys::{Keys, hash};
pub(super) use spelling::Unit;

/// The number of a state, in the order of discovery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

impl StateId {
    /// The state that a search starts from.
    pub const INITIAL: Self = Self(0);

    /// The number, for indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The most states that a search in this machine may keep.
pub(super) fn state_limit(machine: &Machine<'_>) -> usize {
    machine.setting.limits.states.min(keys::MAX_KEYS) as usize
}

#[cold]
pub(super) fn too_many_states(limit: usize) -> Error {
    let message = format!("the limit of {limit} states was reached");
    Error::new(ErrorKind::StateLimit, message)
}

//! States as short keys that belong to no machine.
//!
//! The top of a state is spelt out in its key. What lies deeper, and each item of a collection, is
//! a *component*: it is stored once for all states, and named by its number. Equal terms have
//! equal keys, but which number a component gets may depend on the timing of threads.

mod coder;
mod components;
mod keys;
mod spelling;

pub(super) use coder::Coder;
pub(super) use components::Components;
pub(super) use keys::{Keys, MAX_KEYS, hash};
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

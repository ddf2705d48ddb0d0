//! What the reductions of a session remember for one another.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;
use trim_core::term::Node;

/// The normal forms of `memo` operators of one module, kept from one reduction to the next.
#[derive(Default)]
pub struct MemoTable {
    entries: RefCell<FxHashMap<Node, Node>>,
    bytes: Cell<usize>,
    is_closed: Cell<bool>,
}

impl MemoTable {
    /// Forgets everything.
    pub fn clear(&self) {
        self.entries.take();
        self.bytes.set(0);
    }

    /// Says that the next reduction is the last, so that what it finds out need not be copied here.
    pub(crate) fn close(&self) {
        self.is_closed.set(true);
    }

    pub(super) fn is_closed(&self) -> bool {
        self.is_closed.get()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.borrow().is_empty()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.get()
    }

    pub(super) fn get(&self, redex: &Node) -> Option<Node> {
        self.entries.borrow().get(redex).cloned()
    }

    /// Adds a normal form. Its subterms and those of the redex take `bytes`.
    pub(super) fn insert(&self, redex: Node, value: Node, bytes: usize) {
        const ENTRY_BYTES: usize = 128;
        if self.entries.borrow_mut().insert(redex, value).is_none() {
            self.bytes.set(self.bytes.get() + ENTRY_BYTES + bytes);
        }
    }
}

//! What an application knows about the whole term below it, so that a reduction can tell at a
//! glance whether it may use a copy that it has made before.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::Node;
use crate::signature::{OpId, Signature};

/// From this many symbols on, looking a term up is quicker than copying it.
const LARGE: u16 = 32;

/// How far a term is from being mere data. It is as far as its farthest part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nature {
    /// It has only literals and eager constructors, so it is in normal form.
    Data,
    /// Equations may apply to it. If none does, nothing in it ever changes.
    Eager,
    /// It has a lazy argument, a retract or a Rust function.
    Changeable,
    /// Reducing it may have an effect.
    Impure,
}

/// What reductions have found out about a large term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum History {
    /// None has been given it.
    New,
    /// One has.
    Seen,
    /// Reducing it takes no rewrite.
    Normal,
    /// It takes some.
    Reducible,
}

/// The facts about one application.
pub struct Traits {
    /// The number of symbols, as far as it fits.
    size: u16,
    /// Its nature.
    pub nature: Nature,
    history: AtomicU8,
}

impl Nature {
    #[inline]
    fn of(signature: &Signature, op: OpId) -> Self {
        let operator = signature.op(op);
        if operator.impure {
            Self::Impure
        } else if !signature.layout(op).eager || operator.hook.is_some() || op == OpId::RETRACT {
            Self::Changeable
        } else if operator.is_constructor() {
            Self::Data
        } else {
            Self::Eager
        }
    }
}

impl Traits {
    #[inline]
    pub(super) fn new(signature: &Signature, op: OpId, args: &[Node]) -> Self {
        let mut size: u16 = 1;
        let mut nature = Nature::of(signature, op);
        for arg in args {
            let (its_size, its_nature) = match arg {
                Node::Apply(inner) => (inner.traits.size, inner.traits.nature),
                Node::Constant(op) => (1, Nature::of(signature, *op)),
                Node::Tower(..) | Node::Literal(_) => (1, Nature::Data),
            };
            size = size.saturating_add(its_size);
            nature = nature.max(its_nature);
        }
        Self {
            size,
            nature,
            history: AtomicU8::new(History::New as u8),
        }
    }

    /// Whether a copy of the term is worth keeping.
    #[inline]
    pub fn is_large(&self) -> bool {
        self.size >= LARGE
    }

    /// What has been found out. It is only a hint, so threads need not agree on it.
    #[inline]
    pub fn history(&self) -> History {
        use History::{New, Normal, Reducible, Seen};
        [New, Seen, Normal, Reducible][usize::from(self.history.load(Relaxed))]
    }

    /// Records a finding.
    #[inline]
    pub fn record(&self, history: History) {
        self.history.store(history as u8, Relaxed);
    }
}

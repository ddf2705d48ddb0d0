//! Where a rule of fixed width need not be looked for in a sequence, so that rewriting stays near the last change.

use std::ops::Range;

use crate::heap::Ref;
use crate::machine::{Machine, len};
use trim_core::signature::OpId;

/// How many leading items of a sequence hold no match, and how many trailing ones.
#[derive(Clone, Copy, Default)]
pub struct Clean {
    /// The leading items.
    pub front: usize,
    back: usize,
}

impl Clean {
    /// There is no match at all.
    pub const ALL: Self = Self {
        front: usize::MAX,
        back: usize::MAX,
    };

    /// The ends of a sequence that starts with the normal form `first` and ends with the normal form `last`.
    #[inline(always)]
    pub fn ends(op: OpId, first: Ref<'_, '_>, last: Ref<'_, '_>) -> Self {
        let items = |term: Ref<'_, '_>| {
            if term.is_cell_of(op) {
                len(op, term)
            } else {
                0
            }
        };
        Self {
            front: items(first),
            back: items(last),
        }
    }

    /// What stays of `total` items when `width` of them are rewritten from `start` on.
    #[inline(always)]
    pub fn around(total: usize, start: usize, width: usize) -> Self {
        Self {
            front: start,
            back: total - start - width,
        }
    }

    /// What is still clean if only `kept` has stayed.
    #[inline(always)]
    pub fn within(self, kept: Self) -> Self {
        Self {
            front: self.front.min(kept.front),
            back: self.back.min(kept.back),
        }
    }

    /// Where a match of `width` may start among `total` items.
    #[inline(always)]
    pub fn starts(self, total: usize, width: usize) -> Range<usize> {
        self.front.saturating_sub(width.saturating_sub(1))
            ..(total + 1).saturating_sub(width.max(self.back.saturating_add(1)))
    }
}

impl Machine<'_> {
    /// Tells the function of an associative operator, which is called next, what is clean in its redex.
    #[inline(always)]
    pub fn announce(&mut self, clean: Clean) {
        self.announced = clean;
    }

    /// What has been announced, if anything.
    #[inline(always)]
    pub fn take_announced(&mut self) -> Clean {
        std::mem::take(&mut self.announced)
    }
}

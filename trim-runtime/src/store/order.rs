//! The order and equality of terms in the heap: those of [`compare`], quickly for shallow terms.

use std::cmp::Ordering;

use super::{Store, rope};
use crate::heap::{Ref, Val, constant_tag};
use trim_core::literal::Literal;
use trim_core::signature::OpId;
use trim_core::term::compare;

/// How deep comparison recurses before it changes to an explicit stack.
const QUICK_DEPTH: u32 = 5;

/// The order of two terms, where their words show it.
#[inline(always)]
fn order_of_words(a: Ref<'_, '_>, b: Ref<'_, '_>) -> Option<Ordering> {
    match (a.as_int(), b.as_int()) {
        _ if a.is_packed() && a.tag() == b.tag() => Some(a.word().cmp(&b.word())),
        (Some(x), Some(y)) => Some(x.cmp(&y)),
        _ => (a.word() == b.word()).then_some(Ordering::Equal),
    }
}

/// The arguments of two cells of the same operator, unless one is a tree of them.
#[inline(always)]
fn arguments<'a, 'h>(a: Ref<'a, 'h>, b: Ref<'a, 'h>) -> Option<[&'a [Val<'h>]; 2]> {
    let is_flat = |term: Ref<'_, '_>| !term.fields().is_empty() && !rope::is_branch(term);
    (a.tag() == b.tag() && is_flat(a) && is_flat(b)).then(|| [a.fields(), b.fields()])
}

/// Whether the tag of a term names its top operator: it is no literal, thunk or tower.
#[inline(always)]
fn shows_top(term: Ref<'_, '_>) -> bool {
    term.as_int().is_none()
        && term.op() >= OpId::RETRACT
        && (term.is_cell() || term.is_packed() || term.payload() == 0)
}

impl<'h> Store<'h> {
    #[inline(always)]
    pub(crate) fn order(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Ordering {
        order_of_words(a, b).unwrap_or_else(|| self.order_shallow(a, b))
    }

    /// Looks one level down. This makes no call but the last, so it saves no registers.
    #[inline(never)]
    fn order_shallow(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Ordering {
        let order = match arguments(a, b) {
            Some([xs, ys]) if xs.len() != ys.len() => Some(xs.len().cmp(&ys.len())),
            Some([xs, ys]) => match xs
                .iter()
                .zip(ys)
                .find(|(x, y)| x.r().word() != y.r().word())
            {
                Some((x, y)) => {
                    order_of_words(x.r(), y.r()).or_else(|| self.order_of_names(x.r(), y.r()))
                }
                None => Some(Ordering::Equal),
            },
            None if a.op() == b.op() => self.order_of_names(a, b),
            None => (shows_top(a) && shows_top(b)).then(|| a.op().cmp(&b.op())),
        };
        order.unwrap_or_else(|| self.order_within(a, b, QUICK_DEPTH))
    }

    #[inline(never)]
    fn order_within(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>, depth: u32) -> Ordering {
        if let Some([xs, ys]) = arguments(a, b).filter(|_| depth > 0) {
            let order = |(x, y): (&Val<'h>, &Val<'h>)| {
                order_of_words(x.r(), y.r())
                    .unwrap_or_else(|| self.order_within(x.r(), y.r(), depth - 1))
            };
            let first_difference = || xs.iter().zip(ys).map(order).find(|order| order.is_ne());
            return xs
                .len()
                .cmp(&ys.len())
                .then_with(|| first_difference().unwrap_or(Ordering::Equal));
        }
        match (self.top(a), self.top(b)) {
            (Some(f), Some(g)) if f != g => f.cmp(&g),
            _ => self
                .order_of_names(a, b)
                .unwrap_or_else(|| self.order_deeply(a, b)),
        }
    }

    #[inline(always)]
    fn order_of_names(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Ordering> {
        (a.tag() == constant_tag(OpId::ID.0) && b.tag() == a.tag()).then_some(())?;
        match (
            self.name(a.payload() as usize)?,
            self.name(b.payload() as usize)?,
        ) {
            // Names are short, so a loop beats a call of `memcmp`.
            (Literal::Id(x), Literal::Id(y)) => Some(x.bytes().cmp(y.bytes())),
            _ => None,
        }
    }

    #[inline(never)]
    fn order_deeply(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Ordering {
        compare(self.see(a), self.see(b))
    }

    /// Whether two terms are equal in the order.
    #[inline(always)]
    pub(crate) fn ties(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        a.word() == b.word() || (a.is_cell() || b.is_cell()) && self.order_shallow(a, b).is_eq()
    }

    /// Whether two terms are equal modulo the axioms.
    #[inline(always)]
    pub fn equal(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        a.word() == b.word() || (a.is_cell() || b.is_cell()) && self.equal_cells(a, b)
    }

    /// [`equal`](Self::equal) for terms that are not thunks, with less work when one is an immediate.
    #[inline(always)]
    pub fn same(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        a.word() == b.word() || a.is_cell() && b.is_cell() && self.equal_cells(a, b)
    }

    #[inline(never)]
    fn equal_cells(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        self.order(a, b).is_eq() || self.signature.drifts() && self.export(a) == self.export(b)
    }
}

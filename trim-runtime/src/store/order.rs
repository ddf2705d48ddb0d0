//! The order and equality of terms in the heap: those of [`compare`], but quicker.
//!
//! Each level is tried only if the one before cannot tell: the words, the words of the arguments, a
//! recursion of bounded length, and last the general walk, which copes with any depth and sharing.

use std::cmp::Ordering;

use trim_core::literal::Literal;
use trim_core::signature::OpId;
use trim_core::term::compare;

use super::Store;
use crate::heap::{Marks, Ref, Val, constant_tag};
use crate::rope::{self, Entries, item_of, multiplicity};

/// How many pairs of cells the recursion compares before it leaves the rest to the general walk.
const RECURSION_BUDGET: u32 = 1024;

/// The order of two terms, where their words show it.
#[inline(always)]
fn order_of_words(a: Ref<'_, '_>, b: Ref<'_, '_>) -> Option<Ordering> {
    let are_integers = a.word() & b.word() & 1 == 1;
    if are_integers || a.is_packed() && a.tag() == b.tag() {
        Some((a.word() as i64).cmp(&(b.word() as i64)))
    } else {
        (a.word() == b.word()).then_some(Ordering::Equal)
    }
}

/// The order of two floats that differ.
#[inline(always)]
fn order_of_floats(a: Ref<'_, '_>, b: Ref<'_, '_>) -> Option<Ordering> {
    Some(a.as_float()?.total_cmp(&b.as_float()?)).filter(|order| order.is_ne())
}

/// The arguments of a cell whose fields are just those.
#[inline(always)]
fn plain_arguments<'a, 'h>(term: Ref<'a, 'h>) -> Option<&'a [Val<'h>]> {
    Some(term.fields()).filter(|fields| !fields.is_empty() && !term.has_mark(Marks::LAYOUT))
}

/// Whether the tag of a term names its top operator: it is no literal, thunk or tower.
#[inline(always)]
fn shows_top(term: Ref<'_, '_>) -> bool {
    let is_tower = !term.is_cell() && !term.is_packed() && term.payload() > 0;
    term.as_int().is_none() && term.op() >= OpId::RETRACT && !is_tower
}

impl<'h> Store<'h> {
    /// The order in which the items of a multiset are kept.
    #[inline(always)]
    pub(crate) fn order(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Ordering {
        order_of_words(a, b).unwrap_or_else(|| self.order_shallowly(a, b))
    }

    /// Looks one level down. This makes no call but the last, so it saves no registers.
    #[inline(never)]
    fn order_shallowly(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Ordering {
        if a.tag() != b.tag() {
            if a.op() != b.op() && shows_top(a) && shows_top(b) {
                return a.op().cmp(&b.op());
            }
        } else if let (Some(xs), Some(ys)) = (plain_arguments(a), plain_arguments(b)) {
            if xs.len() != ys.len() {
                return xs.len().cmp(&ys.len());
            }
            let mut pairs = xs.iter().zip(ys);
            let Some((x, y)) = pairs.find(|(x, y)| x.r().word() != y.r().word()) else {
                return Ordering::Equal;
            };
            if let Some(order) =
                order_of_words(x.r(), y.r()).or_else(|| order_of_floats(x.r(), y.r()))
            {
                return order;
            }
            return self.order_by_keys(a, b, x.r(), y.r());
        }
        self.order_by_keys(a, b, a, b)
    }

    /// The order of `a` and `b`, which first differ in `x` and `y` unless those are equal. As a
    /// rule the first bytes decide for two identifiers or two strings.
    #[inline(never)]
    fn order_by_keys(
        &self,
        a: Ref<'_, 'h>,
        b: Ref<'_, 'h>,
        x: Ref<'_, 'h>,
        y: Ref<'_, 'h>,
    ) -> Ordering {
        let keys = match x.op() {
            OpId::ID => self.name_key(x).zip(self.name_key(y)),
            OpId::BOXED => self.string_key(x).zip(self.string_key(y)),
            _ => None,
        };
        match keys {
            Some((left, right)) if left != right => left.cmp(&right),
            Some(_) if let Some(order) = self.order_of_spellings(x, y) => order,
            _ => self.order_fully(a, b),
        }
    }

    /// The order of two identifiers or two long strings, unless they are equal.
    fn order_of_spellings(&self, x: Ref<'_, 'h>, y: Ref<'_, 'h>) -> Option<Ordering> {
        let spelling = |term: Ref<'_, 'h>| match term.op() {
            OpId::ID if let Some(Literal::Id(name)) = self.name(term.payload() as usize) => {
                Some(name.as_bytes())
            }
            _ => self.long_text(term),
        };
        Some(spelling(x)?.cmp(spelling(y)?)).filter(|order| order.is_ne())
    }

    #[inline(always)]
    fn order_fully(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Ordering {
        let mut budget = RECURSION_BUDGET;
        self.order_recursively(a, b, &mut budget)
            .unwrap_or_else(|| compare(self.see(a), self.see(b)))
    }

    #[inline(always)]
    fn order_within(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>, budget: &mut u32) -> Option<Ordering> {
        order_of_words(a, b).or_else(|| self.order_recursively(a, b, budget))
    }

    /// The order of two terms with different words, unless the budget runs out.
    fn order_recursively(
        &self,
        a: Ref<'_, 'h>,
        b: Ref<'_, 'h>,
        budget: &mut u32,
    ) -> Option<Ordering> {
        if a.tag() != b.tag() || a.fields().is_empty() {
            return self.order_of_unlike(a, b);
        }
        *budget = budget.checked_sub(1)?;
        let (Some(xs), Some(ys)) = (plain_arguments(a), plain_arguments(b)) else {
            return self.order_of_collections(a, b, budget);
        };
        if xs.len() != ys.len() {
            return Some(xs.len().cmp(&ys.len()));
        }
        for (x, y) in xs.iter().zip(ys) {
            let order = self.order_within(x.r(), y.r(), budget)?;
            if order.is_ne() {
                return Some(order);
            }
        }
        Some(Ordering::Equal)
    }

    /// The order of two terms that are not both cells with arguments of one operator.
    #[inline]
    fn order_of_unlike(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Ordering> {
        match (self.top(a), self.top(b)) {
            (Some(f), Some(g)) if f != g => Some(f.cmp(&g)),
            (Some(_), Some(_)) => {
                let are_towers = a.tag() == b.tag();
                are_towers.then(|| a.payload().cmp(&b.payload()))
            }
            _ if a.is_thunk() || b.is_thunk() => None,
            (Some(_), None) => Some(Ordering::Less),
            (None, Some(_)) => Some(Ordering::Greater),
            (None, None) => self
                .order_of_names(a, b)
                .or_else(|| self.order_of_literals(a, b)),
        }
    }

    #[inline(always)]
    fn order_of_names(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Ordering> {
        let name = |term: Ref<'_, 'h>| match self.name(term.payload() as usize) {
            Some(Literal::Id(name)) => Some(name.bytes()),
            _ => None,
        };
        if a.tag() != constant_tag(OpId::ID.0) || b.tag() != a.tag() {
            return None;
        }
        // Names are short, so a loop beats a call of `memcmp`.
        Some(name(a)?.cmp(name(b)?))
    }

    fn order_of_collections(
        &self,
        a: Ref<'_, 'h>,
        b: Ref<'_, 'h>,
        budget: &mut u32,
    ) -> Option<Ordering> {
        let by_size = rope::total(a).cmp(&rope::total(b));
        if by_size.is_ne() {
            return Some(by_size);
        }
        let start = rope::common_prefix(a, b);
        let xs = Entries::starting_at(a.op(), a, start);
        let ys = Entries::starting_at(b.op(), b, start);
        for (x, y) in xs.zip(ys) {
            let order = self.order_within(item_of(x), item_of(y), budget)?;
            // With fewer copies of an item, a greater one comes sooner.
            let order = order.then(multiplicity(y).cmp(&multiplicity(x)));
            if order.is_ne() {
                // Evaluation in place may have made neighbours equal, which the general walk sees.
                return Some(order).filter(|_| !self.signature.drifts());
            }
        }
        Some(Ordering::Equal)
    }

    /// Whether two terms are equal modulo the axioms.
    #[inline(always)]
    pub fn equal(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        a.word() == b.word() || (a.is_cell() || b.is_cell()) && self.equal_cells(a, b)
    }

    /// [`equal`](Self::equal) for terms that are not thunks, with less work when one is an immediate.
    #[inline(always)]
    pub fn same(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        a.word() == b.word() || a.is_cell() && a.tag() == b.tag() && self.equal_cells(a, b)
    }

    #[inline(never)]
    fn equal_cells(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        self.order_shallowly(a, b).is_eq() || self.signature.drifts() && self.equal_afresh(a, b)
    }

    /// Evaluation in place can leave a term out of its canonical form, which copying restores.
    #[cold]
    fn equal_afresh(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        self.export(a) == self.export(b)
    }
}

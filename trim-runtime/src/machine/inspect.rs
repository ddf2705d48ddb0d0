//! Looking at terms in the heap: their top, sort, order and equality. All of it sees through thunks.

use std::cmp::Ordering;

use super::{Machine, rope};
use crate::heap::{Ref, constant_tag};
use crate::literal::Literal;
use crate::signature::{OpId, Role, Signature, SortId};
use crate::term::{Head, View, compare};

/// How deep comparison recurses before it changes to an explicit stack.
const QUICK_DEPTH: u32 = 5;

/// A term in the heap, as a [`View`].
#[derive(Clone, Copy)]
pub struct Seen<'a, 'h> {
    machine: &'a Machine<'h>,
    term: Ref<'a, 'h>,
}

impl View for Seen<'_, '_> {
    #[inline(always)]
    fn head(self) -> Head {
        let (term, op) = (self.term, self.term.op());
        if term.as_int().is_some() || (OpId::ID..OpId::RETRACT).contains(&op) {
            return self.machine.literal_of(term).map_or(Head::Op(OpId::NONE, 0), Head::Literal);
        }
        match term.payload() {
            _ if term.is_cell() => Head::Op(op, rope::width(term)),
            0 => Head::Op(op, 0),
            height => Head::Tower(self.machine.signature.layout(op).tower_step.unwrap_or(OpId::NONE), height),
        }
    }

    #[inline(always)]
    fn arg(self, index: usize) -> Self {
        self.machine.see(rope::at(self.term, index))
    }

    fn sort(self, _: &Signature) -> SortId {
        self.machine.sort_of(self.term)
    }

    #[inline]
    fn shared_address(self) -> Option<usize> {
        self.term.is_shared().then(|| self.term.payload() as usize)
    }
}

impl<'h> Machine<'h> {
    /// A term as a [`View`].
    #[inline(always)]
    pub fn see<'a>(&'a self, term: Ref<'a, 'h>) -> Seen<'a, 'h> {
        Seen { machine: self, term: self.peek(term) }
    }

    /// The top operator of a term that is not a literal or a thunk.
    #[inline]
    pub(crate) fn top(&self, term: Ref<'_, 'h>) -> Option<OpId> {
        match term.op() {
            op if term.as_int().is_some() || op < OpId::RETRACT => None,
            op if term.is_cell() || term.payload() == 0 => Some(op),
            base => self.signature.layout(base).tower_step,
        }
    }

    /// Argument `index` of a term whose top is a free operator, which may be a tower's.
    #[inline]
    pub(crate) fn argument<'a>(term: Ref<'a, 'h>, index: usize) -> Ref<'a, 'h> {
        if term.is_cell() { term.fields()[index].r() } else { term.below(term.tag(), 0).unwrap_or(term) }
    }

    /// The value of a term that is a literal.
    pub(crate) fn literal_of(&self, term: Ref<'_, 'h>) -> Option<Literal> {
        if let Some(small) = term.as_int() {
            Some(Literal::Int(small))
        } else if term.tag() == constant_tag(OpId::ID.0) {
            self.name(term.payload() as usize).cloned()
        } else {
            term.as_float().map(Literal::Float).or_else(|| self.unbox(term).cloned())
        }
    }

    /// The least sort.
    #[inline]
    pub fn sort_of(&self, term: Ref<'_, 'h>) -> SortId {
        let (term, signature) = (self.peek(term), self.signature);
        let literal_sort = |literal: Option<&Literal>| literal.and_then(|literal| signature.literal_sort(literal));
        let sort = match (self.top(term), term.as_int()) {
            (Some(op), _) => return signature.layout(op).fixed_sort.unwrap_or_else(|| term.cached_sort()),
            (None, Some(small)) => signature.literal_sort(&Literal::Int(small)),
            _ if term.op() == OpId::FLOAT => signature.role(Role::Float),
            _ if term.op() == OpId::ID => literal_sort(self.name(term.payload() as usize)),
            _ => literal_sort(self.unbox(term)),
        };
        sort.unwrap_or_default()
    }

    /// Whether the least sort is at or below `sort`.
    #[inline(never)]
    pub fn has_sort(&self, term: Ref<'_, 'h>, sort: u16) -> bool {
        self.signature.leq(self.sort_of(term), SortId(sort))
    }

    /// The order of [`compare`], quickly for shallow terms.
    #[inline(always)]
    pub(crate) fn order(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Ordering {
        self.order_within(a, b, QUICK_DEPTH)
    }

    #[inline(always)]
    fn order_within(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>, depth: u32) -> Ordering {
        match (a.as_int(), b.as_int()) {
            (Some(x), Some(y)) => x.cmp(&y),
            _ if a.word() == b.word() => Ordering::Equal,
            // Numbered things, such as `variable(3)`, are the usual items of collections.
            _ if let (true, [x], [y]) = (a.tag() == b.tag(), a.fields(), b.fields())
                && let (Some(x), Some(y)) = (x.r().as_int(), y.r().as_int()) =>
            {
                x.cmp(&y)
            }
            _ => self.order_cells(a, b, depth),
        }
    }

    fn order_cells(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>, depth: u32) -> Ordering {
        let (xs, ys) = (a.fields(), b.fields());
        if a.tag() == b.tag() && depth > 0 && !xs.is_empty() && !rope::is_branch(a) && !rope::is_branch(b) {
            if xs.len() != ys.len() {
                return xs.len().cmp(&ys.len());
            }
            for (x, y) in xs.iter().zip(ys) {
                let order = self.order_within(x.r(), y.r(), depth - 1);
                if order.is_ne() {
                    return order;
                }
            }
            return Ordering::Equal;
        }
        match (self.top(a), self.top(b)) {
            (Some(f), Some(g)) if f != g => f.cmp(&g),
            _ => self.order_deeply(a, b),
        }
    }

    #[inline(never)]
    fn order_deeply(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Ordering {
        compare(self.see(a), self.see(b))
    }

    /// Equality of neighbours in the term order, which are most likely to differ at the end.
    #[inline(always)]
    pub(crate) fn neighbours_equal(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        match (a.fields(), b.fields()) {
            _ if a.word() == b.word() => true,
            ([x], [y]) if x.r().as_int().is_some() && y.r().as_int().is_some() => {
                a.tag() == b.tag() && x.r().word() == y.r().word()
            }
            _ => self.larger_neighbours_equal(a, b),
        }
    }

    fn larger_neighbours_equal(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> bool {
        match (a.fields(), b.fields()) {
            (xs @ [.., x], ys @ [.., y]) if !rope::is_branch(a) && !rope::is_branch(b) => {
                a.tag() == b.tag()
                    && xs.len() == ys.len()
                    && self.order(x.r(), y.r()).is_eq()
                    && self.order(a, b).is_eq()
            }
            _ => self.order(a, b).is_eq(),
        }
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

//! What the place of a pattern says about the term that it meets.

use trim_core::signature::{OpId, Signature, SortId};

#[derive(Clone, Copy)]
struct Slot {
    op: OpId,
    place: usize,
    is_in_redex: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Context {
    /// The argument that the term is; none for the redex itself.
    slot: Option<Slot>,
    /// Whether the term may be a thunk, or lie within one.
    pub(super) is_lazy: bool,
    /// Whether it is evaluated when a pattern looks inside it.
    pub(super) is_demanded: bool,
    /// Whether it is several of the redex's own items, which may well be a redex too.
    is_part_of_redex: bool,
}

impl Context {
    pub(super) const REDEX: Self = Self {
        slot: None,
        is_lazy: false,
        is_demanded: false,
        is_part_of_redex: false,
    };

    /// The context of an argument of `op`, which is on top of this term.
    pub(super) fn argument(self, signature: &Signature, op: OpId, place: usize) -> Self {
        let layout = signature.layout(op);
        let is_evaluated = if self.is_redex() {
            layout.is_strict(place)
        } else {
            layout.evaluates(place)
        };
        // The items of a collection have no fixed places.
        let demands_items = signature.op(op).assoc && (0..2).any(|place| layout.on_demand(place));
        Self {
            slot: Some(Slot {
                op,
                place,
                is_in_redex: self.is_redex(),
            }),
            is_lazy: self.is_lazy || !is_evaluated,
            is_demanded: layout.on_demand(place) || demands_items,
            is_part_of_redex: self.is_part_of_redex,
        }
    }

    /// The context of several items, given that of one.
    pub(super) fn part(self) -> Self {
        Self {
            is_part_of_redex: self.is_part_of_redex || self.is_in_redex(),
            ..self
        }
    }

    pub(super) fn is_redex(self) -> bool {
        self.slot.is_none()
    }

    /// Whether the term is an argument of the redex itself.
    pub(super) fn is_in_redex(self) -> bool {
        self.slot.is_some_and(|slot| slot.is_in_redex)
    }

    /// Whether the term is sure to be in normal form.
    pub(super) fn is_settled(self) -> bool {
        !self.is_redex() && !self.is_lazy && !self.is_part_of_redex
    }

    pub(super) fn parent(self) -> Option<OpId> {
        self.slot.map(|slot| slot.op)
    }

    /// Whether every term in this place has `sort`.
    pub(super) fn guarantees(self, signature: &Signature, sort: SortId) -> bool {
        self.slot.is_some_and(|Slot { op, place, .. }| {
            let operator = signature.op(op);
            let mut results = operator.ranks.iter().map(|rank| rank.result);
            // Under axioms, a pattern in this place may meet a term of the operator itself.
            signature.place_within(op, place, sort)
                && (!operator.has_axioms() || results.all(|result| signature.leq(result, sort)))
        })
    }
}

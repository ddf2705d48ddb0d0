//! Maude's membership axioms, as far as a signature knows them: which terms they may give which
//! sorts, and which operators decide that.

use super::{Declarations, OpId, Signature};
use crate::sort::{SortId, SortOrder};

/// The membership axioms that give one sort to the terms of one operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Membership {
    /// The sort that they give.
    pub sort: SortId,
    /// The operator on top of their left sides. With none, they may match any term of the kind.
    pub top: Option<OpId>,
    /// A unary operator that reduces to [`HOLDS`](Self::HOLDS) on the terms that get the sort.
    pub test: OpId,
}

impl Membership {
    /// The integer that a test gives if a membership applies.
    pub const HOLDS: i64 = 1;
}

/// The memberships by the terms that they may apply to. In each list a sort comes before those
/// above it. Both tables are empty if there are no memberships.
#[derive(Default)]
pub(super) struct Memberships {
    by_operator: Vec<Vec<Membership>>,
    /// Those without a top, by the first sort of their kind.
    by_kind: Vec<Vec<Membership>>,
}

impl Memberships {
    pub(super) fn new(declared: &Declarations, order: &SortOrder) -> Self {
        if declared.memberships.is_empty() {
            return Self::default();
        }
        let mut lowest_first = declared.memberships.clone();
        lowest_first.sort_by_cached_key(|membership| order.at_or_below(membership.sort).count());
        let mut by_operator = vec![Vec::new(); declared.operators.len()];
        let mut by_kind = vec![Vec::new(); declared.sorts.len()];
        for membership in lowest_first {
            if let Some(top) = membership.top {
                by_operator[top.index()].push(membership);
                continue;
            }
            let kind = order.kind(membership.sort);
            by_kind[kind.index()].push(membership);
            for (operator, list) in declared.operators.iter().zip(&mut by_operator) {
                let result = operator.ranks.first().map(|rank| order.kind(rank.result));
                if result == Some(kind) {
                    list.push(membership);
                }
            }
        }
        Self {
            by_operator,
            by_kind,
        }
    }
}

impl Signature {
    /// Whether the module has a membership axiom.
    #[inline]
    pub fn has_memberships(&self) -> bool {
        !self.declared.memberships.is_empty()
    }

    /// The memberships that may apply to a term of `op`, those of lower sorts first.
    #[inline]
    pub fn memberships_of(&self, op: OpId) -> &[Membership] {
        let listed = self.memberships.by_operator.get(op.index());
        listed.map_or(&[], Vec::as_slice)
    }

    /// The same for a literal in the kind of `sort`.
    #[inline]
    pub fn memberships_of_literals(&self, sort: SortId) -> &[Membership] {
        let listed = self.memberships.by_kind.get(self.order.kind(sort).index());
        listed.map_or(&[], Vec::as_slice)
    }

    /// Whether one of `memberships` gives `sort` or a subsort of it.
    pub fn may_give(&self, memberships: &[Membership], sort: SortId) -> bool {
        memberships.iter().any(|it| self.leq(it.sort, sort))
    }
}

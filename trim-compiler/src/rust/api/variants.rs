//! Which operators the view of a sort has variants for, and the sorts of their fields.

use rustc_hash::FxHashSet;
use trim_core::signature::{Dialect, OpId, Rank, Signature, SortId};

use crate::modules::{Scope, Symbols};

/// The operators that views show.
pub(super) struct Variants<'a> {
    signature: &'a Signature,
    /// Those of a Maude module that are known to be no constructors.
    omitted: FxHashSet<OpId>,
}

impl<'a> Variants<'a> {
    /// In a Maude module, an operator without `ctor` is left out if it is the prelude's, or if its
    /// author marks constructors and its kind has some. Numerals are shown as literals.
    pub(super) fn new(symbols: &Symbols, scope: &Scope, signature: &'a Signature) -> Self {
        let mut omitted = FxHashSet::default();
        if signature.dialect() == Dialect::Obj3 {
            return Self { signature, omitted };
        }
        let is_prelude = |op: OpId| {
            let declarations = scope.ranks.get(op.index()).into_iter().flatten();
            declarations
                .map(|&key| symbols[key].home)
                .all(|home| symbols[home].is_prelude)
        };
        let kind = |op| signature.kind_of(signature.op(op).ranks[0].result);
        let (marked, unmarked): (Vec<OpId>, Vec<OpId>) = signature
            .operators()
            .map(|(op, _)| op)
            .partition(|&op| signature.op(op).ranks.iter().any(|rank| rank.ctor));
        let author_marks = !marked.iter().all(|&op| is_prelude(op));
        let marked_kinds: FxHashSet<SortId> = marked.iter().map(|&op| kind(op)).collect();
        let is_function =
            |&op: &OpId| is_prelude(op) || author_marks && marked_kinds.contains(&kind(op));
        let is_numeral = |&op: &OpId| {
            let operator = signature.op(op);
            operator.builtin.is_some() && !operator.is_constructor() && is_prelude(op)
        };
        omitted.extend(unmarked.into_iter().filter(is_function));
        omitted.extend(marked.into_iter().filter(is_numeral));
        Self { signature, omitted }
    }

    /// The sort of each argument of the terms of `op` within `sort`; none if it has no variant there.
    pub(super) fn fields(&self, op: OpId, sort: SortId) -> Option<Vec<SortId>> {
        if self.omitted.contains(&op) {
            return None;
        }
        let signature = self.signature;
        let order = &signature.order;
        let operator = signature.op(op);
        // A membership may give the sort to the terms of any rank.
        let is_by_membership = signature.may_give(signature.memberships_of(op), sort);
        let gives_sort = |rank: &&Rank| is_by_membership || order.leq(rank.result, sort);
        let mut ranks = operator.ranks.iter().filter(gives_sort);
        let mut places = ranks.next()?.args.clone();
        for rank in ranks {
            for (place, &declared) in places.iter_mut().zip(&rank.args) {
                *place = order.join(*place, declared);
            }
        }
        if operator.assoc || operator.comm {
            places = vec![order.join(places[0], places[1]); 2];
        }
        if signature.is_kind(sort) {
            places = places
                .into_iter()
                .map(|place| signature.kind_of(place))
                .collect();
        }
        Some(places)
    }
}

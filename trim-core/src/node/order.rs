//! The order in which the arguments of a commutative operator are kept.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::view::{Head, View};

/// How many pairs are compared before shared ones are remembered. Most comparisons end sooner, and
/// allocate nothing.
const UNREMEMBERED_PAIRS: usize = 256;

/// A total order: applications by operator, length and arguments, then literals.
pub fn compare<V: View>(a: V, b: V) -> Ordering {
    compare_by(a, b, compare_heads)
}

/// Orders terms by their tops, in prefix order. Only equal tops may compare as equal.
#[inline]
pub(crate) fn compare_by<V: View>(
    mut a: V,
    mut b: V,
    compare_heads: impl Fn(&Head, &Head) -> Ordering,
) -> Ordering {
    let mut pending: SmallVec<[_; 8]> = SmallVec::new();
    // Two graphs may unfold to exponential trees. A pair that is met again was equal, or the
    // comparison would have ended.
    let mut met = FxHashSet::default();
    let mut pairs = 0usize;
    loop {
        pairs += 1;
        let is_known_equal = match (a.shared_address(), b.shared_address()) {
            (Some(x), Some(y)) if x == y => true,
            (Some(x), Some(y)) if pairs > UNREMEMBERED_PAIRS => !met.insert((x, y)),
            _ => false,
        };
        if !is_known_equal {
            let head = a.head();
            let order = compare_heads(&head, &b.head());
            if order.is_ne() {
                return order;
            }
            if let Head::Op(_, len @ 1..) = head {
                pending.push(a.args(len).zip(b.args(len)));
            }
        }
        let Some(args) = pending.last_mut() else {
            return Ordering::Equal;
        };
        (a, b) = args.next().expect("finished arguments leave the stack");
        if args.len() == 0 {
            pending.pop();
        }
    }
}

#[inline(always)]
pub(crate) fn compare_heads(left: &Head, right: &Head) -> Ordering {
    match (left, right) {
        (Head::Op(f, m), Head::Op(g, n)) => (f, m).cmp(&(g, n)),
        (Head::Tower(f, m), Head::Tower(g, n)) => (f, m).cmp(&(g, n)),
        (Head::Tower(f, _), Head::Op(g, _)) => f.cmp(g).then(Ordering::Less),
        (Head::Op(f, _), Head::Tower(g, _)) => f.cmp(g).then(Ordering::Greater),
        (Head::Literal(first), Head::Literal(second)) => first.cmp(second),
        (Head::Literal(_), _) => Ordering::Greater,
        (_, Head::Literal(_)) => Ordering::Less,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;
    use crate::node::Node;

    const TREES: &str = "
        role positive : T
        op a : -> T
        op b : -> T
        op f : T T -> T";

    #[test]
    fn operators_come_by_number_and_arguments_and_literals_last() {
        let fixture = Fixture::new(TREES);
        let terms = ["a", "b", "f(a,b)", "f(b,a)", "f(b,1)", "1"].map(|text| fixture.node(text));
        assert!(terms.is_sorted_by(|a, b| compare(a, b).is_lt() && compare(b, a).is_gt()));
    }

    #[test]
    fn shared_subterms_are_compared_once() {
        let fixture = Fixture::new(TREES);
        let full_tree = || {
            let mut tree = fixture.node("a");
            for _ in 0..200 {
                tree = Node::apply(&fixture, fixture.op("f"), [tree.clone(), tree].into());
            }
            tree
        };
        assert!(compare(&full_tree(), &full_tree()).is_eq());
    }
}

//! The order in which overlapping equations are tried.

use rustc_hash::FxHashMap;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature};

use crate::rule::Rule;

/// Which of several matching equations is tried first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Priority {
    /// The one that is written first.
    #[default]
    Textual,
    /// One whose left side is an instance of the other's; otherwise the one that is written first.
    MostSpecific,
}

impl Priority {
    /// The indices of `rules` in the order in which they are tried.
    #[doc(hidden)]
    pub fn order(self, signature: &Signature, rules: &[&Rule]) -> Vec<usize> {
        match self {
            Self::Textual => (0..rules.len()).collect(),
            Self::MostSpecific => special_cases_first(signature, rules),
        }
    }
}

/// Puts each rule just before the first of the earlier ones that is strictly wider, or else last.
///
/// A rule's place is a key in lexicographic order that ends in `usize::MAX`. Putting its own index
/// before that end of another's key gives the place just before the other.
fn special_cases_first(signature: &Signature, rules: &[&Rule]) -> Vec<usize> {
    let mut earlier = DiscriminationTree::new();
    let mut places: Vec<Vec<usize>> = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        let is_wider = |&other: &usize| {
            rules[other].subsumes(signature, rule) && !rule.subsumes(signature, rules[other])
        };
        let wider = earlier.generalizations(rule).into_iter().filter(is_wider);
        let first_wider = wider.map(|other| &places[other]).min();
        let mut place = first_wider.cloned().unwrap_or_else(|| vec![usize::MAX]);
        place.insert(place.len() - 1, index);
        places.push(place);
        earlier.insert(rule, index);
    }
    let mut order: Vec<usize> = (0..rules.len()).collect();
    order.sort_by_key(|&index| &places[index]);
    order
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'r> {
    Variable,
    Apply { op: OpId, arity: usize },
    Literal(&'r Literal),
}

impl<'r> Key<'r> {
    fn of(expr: &'r Expr) -> Self {
        match expr {
            Expr::Apply(op, args) => Self::Apply {
                op: *op,
                arity: args.len(),
            },
            Expr::Literal(literal) => Self::Literal(literal),
            Expr::Var(_) | Expr::RedexSort(_) => Self::Variable,
        }
    }
}

/// A trie of left sides in prefix order, so that a rule is not compared with all the others.
struct DiscriminationTree<'r> {
    children: FxHashMap<(usize, Key<'r>), usize>,
    /// For each node, the rules that end there. The root is 0.
    rules: Vec<Vec<usize>>,
}

impl<'r> DiscriminationTree<'r> {
    fn new() -> Self {
        Self {
            children: FxHashMap::default(),
            rules: vec![Vec::new()],
        }
    }

    fn insert(&mut self, rule: &'r Rule, index: usize) {
        let mut node = 0;
        for part in rule.left_parts() {
            let fresh = self.rules.len();
            node = *self.children.entry((node, Key::of(part))).or_insert(fresh);
            if node == fresh {
                self.rules.push(Vec::new());
            }
        }
        self.rules[node].push(index);
    }

    /// The rules whose symbols match the left side of `rule`.
    fn generalizations(&self, rule: &'r Rule) -> Vec<usize> {
        let mut found = Vec::new();
        let mut pending = vec![(0, rule.args.iter().rev().collect::<Vec<_>>())];
        while let Some((node, mut unread)) = pending.pop() {
            let Some(part) = unread.pop() else {
                found.extend(&self.rules[node]);
                continue;
            };
            if let Some(&child) = self.children.get(&(node, Key::Variable)) {
                pending.push((child, unread.clone()));
            }
            let key = Key::of(part);
            if key != Key::Variable
                && let Some(&child) = self.children.get(&(node, key))
            {
                unread.extend(part.args().iter().rev());
                pending.push((child, unread));
            }
        }
        found
    }
}

//! A discrimination tree over the left sides of one rule base, which finds the rules that subsume
//! another without looking at them all. The left sides have no `assoc` or `comm` operator.

use rustc_hash::FxHashMap;
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature};

/// The empty path.
const ROOT: usize = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Edge<'r> {
    Op(OpId),
    Literal(&'r Literal),
    Variable,
}

impl<'r> Edge<'r> {
    fn of(pattern: &'r Expr) -> Self {
        match pattern {
            Expr::Apply(op, _) => Self::Op(*op),
            Expr::Literal(literal) => Self::Literal(literal),
            Expr::Var(_) | Expr::RedexSort(_) => Self::Variable,
        }
    }
}

/// Each left side is a path, which spells its arguments in prefix order.
#[derive(Default)]
pub(super) struct Generalizations<'r> {
    /// The vertex that an edge leads to from another.
    edges: FxHashMap<(usize, Edge<'r>), usize>,
    /// The paths that end at a vertex, as indices into `rules`.
    ends: FxHashMap<usize, Vec<usize>>,
    rules: Vec<&'r Rule>,
}

impl<'r> Generalizations<'r> {
    pub(super) fn insert(&mut self, rule: &'r Rule) {
        let mut vertex = ROOT;
        for part in rule.args.iter().flat_map(Expr::parts) {
            let fresh = self.edges.len() + 1;
            vertex = *self.edges.entry((vertex, Edge::of(part))).or_insert(fresh);
        }
        self.ends.entry(vertex).or_default().push(self.rules.len());
        self.rules.push(rule);
    }

    /// The earliest rule whose left side matches every term that the left side of `rule` matches.
    pub(super) fn first_subsuming(
        &self,
        signature: &Signature,
        rule: &'r Rule,
    ) -> Option<&'r Rule> {
        let parts: Vec<&Expr> = rule.args.iter().flat_map(Expr::parts).collect();
        let after = indices_after(&parts);
        let mut candidates: Vec<usize> = Vec::new();
        let mut pending = vec![(ROOT, 0)];
        while let Some((vertex, index)) = pending.pop() {
            let Some(part) = parts.get(index) else {
                candidates.extend(self.ends.get(&vertex).into_iter().flatten());
                continue;
            };
            if let Some(&next) = self.edges.get(&(vertex, Edge::Variable)) {
                pending.push((next, after[index]));
            }
            let edge = Edge::of(part);
            if edge != Edge::Variable
                && let Some(&next) = self.edges.get(&(vertex, edge))
            {
                pending.push((next, index + 1));
            }
        }
        candidates.sort_unstable();
        // The paths say nothing of sorts and repeated variables.
        let mut candidates = candidates.into_iter().map(|index| self.rules[index]);
        candidates.find(|candidate| candidate.subsumes(signature, rule))
    }
}

/// For each of `parts`, which are in prefix order, the index after its last subterm.
fn indices_after(parts: &[&Expr]) -> Vec<usize> {
    let mut after = vec![0; parts.len()];
    for (index, part) in parts.iter().enumerate().rev() {
        let mut next = index + 1;
        for _ in part.args() {
            next = after[next];
        }
        after[index] = next;
    }
    after
}

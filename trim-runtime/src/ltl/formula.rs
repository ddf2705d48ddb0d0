//! Formulas in negation normal form. Equal ones have one number.

use rustc_hash::{FxHashMap, FxHashSet};

/// A formula of one [`Formulas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FormulaId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Constant(bool),
    /// A numbered proposition has this value.
    Is(u32, bool),
    And(FormulaId, FormulaId),
    Or(FormulaId, FormulaId),
    Next(FormulaId),
    Until(FormulaId, FormulaId),
    Release(FormulaId, FormulaId),
}

#[derive(Default)]
pub(crate) struct Formulas {
    formulas: Vec<Formula>,
    numbers: FxHashMap<Formula, FormulaId>,
}

impl Formulas {
    pub(crate) fn add(&mut self, formula: Formula) -> FormulaId {
        *self.numbers.entry(formula).or_insert_with(|| {
            self.formulas.push(formula);
            FormulaId(self.formulas.len() as u32 - 1)
        })
    }

    pub(super) fn get(&self, id: FormulaId) -> Formula {
        self.formulas[id.0 as usize]
    }

    /// The parts of `roots` that are asked of the present state, whatever else holds there.
    pub(super) fn demanded_parts(&self, roots: &[FormulaId]) -> FxHashSet<FormulaId> {
        let mut parts = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            let own = match self.get(id) {
                Formula::And(left, right) => [left, right],
                Formula::Release(_, invariant) => [invariant; 2],
                _ => continue,
            };
            pending.extend(own.into_iter().filter(|&part| parts.insert(part)));
        }
        parts
    }

    /// The propositions of the present state on which `roots` depend, in order.
    pub(super) fn present_propositions(&self, roots: &[FormulaId]) -> Vec<u32> {
        let mut is_seen = vec![false; self.formulas.len()];
        let mut pending = roots.to_vec();
        let mut propositions = Vec::new();
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_seen[id.0 as usize], true) {
                continue;
            }
            match self.get(id) {
                Formula::Constant(_) | Formula::Next(_) => {}
                Formula::Is(proposition, _) => propositions.push(proposition),
                Formula::And(left, right)
                | Formula::Or(left, right)
                | Formula::Until(left, right)
                | Formula::Release(left, right) => pending.extend([left, right]),
            }
        }
        propositions.sort_unstable();
        propositions.dedup();
        propositions
    }
}

//! Overloading: which declarations of one form are ranks of one operator.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use trim_core::signature::{Form, SortId, SortOrder};

use super::module::Module;
use super::symbols::{OpDecl, OpKey, SortKey, Symbols};

/// Two declarations that would be one operator, but for axioms that only the lower has.
pub(super) struct Split {
    pub higher: OpKey,
    pub lower: OpKey,
}

/// The operators of a module.
#[derive(Default)]
pub(super) struct Families {
    /// The declarations of each, in order. Those of one form stand together.
    pub members: Vec<Vec<OpKey>>,
    pub splits: Vec<Split>,
}

/// The sorts of the signature that is being made.
pub(super) struct Overloading<'a> {
    pub symbols: &'a Symbols,
    pub order: &'a SortOrder,
    pub sort_ids: &'a FxHashMap<SortKey, SortId>,
}

impl Overloading<'_> {
    pub(super) fn families(&self, module: &Module) -> Families {
        let mut by_name: IndexMap<(&Form, usize), Vec<OpKey>> = IndexMap::new();
        for &key in module.operators.iter() {
            let op = &self.symbols[key];
            by_name
                .entry((&op.form, op.args.len()))
                .or_default()
                .push(key);
        }
        let mut families = Families::default();
        for namesakes in by_name.values() {
            self.divide(namesakes, &mut families);
        }
        families
    }

    /// The connected component of an operator's result.
    pub(super) fn kind(&self, op: OpKey) -> SortId {
        self.order.kind(self.sort_ids[&self.symbols[op].result])
    }

    fn divide(&self, namesakes: &[OpKey], families: &mut Families) {
        let mut by_kind: IndexMap<SortId, Vec<usize>> = IndexMap::new();
        for (index, &op) in namesakes.iter().enumerate() {
            by_kind.entry(self.kind(op)).or_default().push(index);
        }
        let mut family_of: Vec<usize> = (0..namesakes.len()).collect();
        for related in by_kind.values() {
            for &low in related {
                for &high in related {
                    let lower = &self.symbols[namesakes[low]];
                    let higher = &self.symbols[namesakes[high]];
                    if !self.refines(lower, higher) {
                        continue;
                    }
                    if lower.assoc && !higher.assoc || lower.comm && !higher.comm {
                        families.splits.push(Split {
                            higher: namesakes[high],
                            lower: namesakes[low],
                        });
                    } else {
                        join(&mut family_of, low, high);
                    }
                }
            }
        }
        let mut members: IndexMap<usize, Vec<OpKey>> = IndexMap::new();
        for (index, &op) in namesakes.iter().enumerate() {
            members.entry(family_of[index]).or_default().push(op);
        }
        families.members.extend(members.into_values());
    }

    /// Whether `lower` is the operator `higher` at a rank that is not higher. Their results are
    /// related.
    fn refines(&self, lower: &OpDecl, higher: &OpDecl) -> bool {
        let id = |sort: SortKey| self.sort_ids[&sort];
        if lower.rank().map(id).eq(higher.rank().map(id)) {
            // Two instances of one module have rival operators, even where the ranks coincide.
            return lower.span != higher.span || lower.home == higher.home;
        }
        let is_within = |(&low, &high): (&SortKey, &SortKey)| {
            low == high || high != SortKey::UNIVERSAL && self.order.leq(id(low), id(high))
        };
        // Constants of different sorts are always rivals.
        !lower.args.is_empty() && lower.args.iter().zip(&higher.args).all(is_within)
    }
}

/// Makes one family of those of two operators.
fn join(family_of: &mut [usize], first: usize, second: usize) {
    let (kept, dropped) = (family_of[first], family_of[second]);
    if kept != dropped {
        for family in family_of.iter_mut().filter(|family| **family == dropped) {
            *family = kept;
        }
    }
}

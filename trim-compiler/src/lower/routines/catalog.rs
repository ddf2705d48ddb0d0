//! What the routines of a module share while they are built: their numbers, above all.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use trim_code::lowered::Cells;
use trim_code::rule::Rule;
use trim_core::signature::{Action, Expr, OpId, Role, Signature, SortId};

use crate::lower::Effort;
use crate::lower::fold::Folded;
use crate::lower::graph::RoutineId;
use crate::lower::right_sides::RuleBases;

/// The specialized routines of one module.
const MAX_SPECIALIZATIONS: usize = 64;

/// What a routine is for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Purpose {
    pub op: OpId,
    /// What is known of the arguments, if it is specialized.
    pub shape: Option<Vec<Expr>>,
}

pub(super) struct Catalog<'a> {
    pub signature: &'a Signature,
    pub bases: RuleBases<'a>,
    pub folded: &'a Folded,
    pub effort: Effort,
    cells: Vec<Cells>,
    purposes: IndexSet<Purpose, FxBuildHasher>,
    /// The number of routines that are not specialized.
    general: usize,
}

/// Whether anything is left for lowered code to do once the strict arguments are evaluated.
fn needs_routine(signature: &Signature, op: OpId) -> bool {
    let schedule = signature.layout(op).schedule();
    let mut progress = schedule.after_strict_arguments();
    let mut actions = std::iter::from_fn(|| schedule.next(&mut progress, |_| true));
    actions.any(|action| action != Action::Rewrite || signature.op(op).defined)
}

/// For each sort, how often its terms are cells: seldom, if all constructors of its kind are words.
pub(in crate::lower) fn cells_by_sort(signature: &Signature) -> Vec<Cells> {
    let order = &signature.order;
    let mut by_kind = vec![Cells::Seldom; signature.declared.sorts.len()];
    by_kind[SortId::UNIVERSAL.index()] = Cells::Often;
    for (op, operator) in signature.operators() {
        let is_data = operator.is_constructor() || operator.assoc && operator.builtin.is_none();
        if is_data && operator.arity() > 0 && !signature.layout(op).is_compact() {
            by_kind[order.kind(operator.ranks[0].result).index()] = Cells::Often;
        }
    }
    for sort in order.sorts() {
        let is_foreign = signature.declared.sorts[sort.index()].foreign;
        if is_foreign || signature.role(Role::Float) == Some(sort) {
            by_kind[order.kind(sort).index()] = Cells::Often;
        }
    }
    let sorts = (0..by_kind.len()).map(|sort| SortId(sort as u16));
    sorts
        .map(|sort| by_kind[order.kind(sort).index()])
        .collect()
}

impl<'a> Catalog<'a> {
    pub(super) fn new(
        signature: &'a Signature,
        rules: &'a [Rule],
        folded: &'a Folded,
        effort: Effort,
    ) -> Self {
        let purposes: IndexSet<Purpose, FxBuildHasher> = signature
            .operators()
            .filter(|&(op, _)| needs_routine(signature, op))
            .map(|(op, _)| Purpose { op, shape: None })
            .collect();
        Self {
            signature,
            bases: RuleBases::new(signature, rules),
            folded,
            effort,
            cells: cells_by_sort(signature),
            general: purposes.len(),
            purposes,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.purposes.len()
    }

    pub(super) fn purpose(&self, id: RoutineId) -> &Purpose {
        &self.purposes[id]
    }

    pub(super) fn find(&self, purpose: &Purpose) -> Option<RoutineId> {
        self.purposes.get_index_of(purpose)
    }

    /// The routine for a purpose, which is added if there is room.
    pub(super) fn request(&mut self, purpose: Purpose) -> Option<RoutineId> {
        if self.len() == self.general + MAX_SPECIALIZATIONS {
            return self.find(&purpose);
        }
        Some(self.purposes.insert_full(purpose).0)
    }

    pub(super) fn cells(&self, sort: SortId) -> Cells {
        self.cells[sort.index()]
    }
}

//! What the routines of a module share while they are built: their numbers, above all.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use trim_code::lowered::Cells;
use trim_code::rule::Rule;
use trim_core::signature::{Action, Expr, OpId, Role, Signature, SortId};

use super::division::{Piece, divide};
use super::floats::Formulas;
use crate::lower::Effort;
use crate::lower::fold::Folded;
use crate::lower::graph::RoutineId;
use crate::lower::right_sides::RuleBases;
use crate::lower::sorts::Domains;

/// The specialized routines of one module.
const MAX_SPECIALIZATIONS: usize = 64;

/// What a routine is for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Purpose {
    pub op: OpId,
    /// What sets it apart from the operator's general routine.
    pub shape: Option<Shape>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// This much is known of the arguments.
    Known(Vec<Expr>),
    /// It has only the rules of the piece with this index.
    Part(usize),
}

pub(super) struct Catalog<'a> {
    pub signature: &'a Signature,
    pub bases: RuleBases<'a>,
    pub formulas: Formulas<'a>,
    pub folded: &'a Folded,
    pub effort: Effort,
    cells: Vec<Cells>,
    pieces: FxHashMap<OpId, Rc<[Piece<'a>]>>,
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
        let is_string = signature.role(Role::String) == Some(sort);
        if is_foreign || is_string || signature.is_float_sort(sort) {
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
        domains: &Domains,
        folded: &'a Folded,
        effort: Effort,
    ) -> Self {
        let bases = RuleBases::new(signature, rules).with_domains(domains);
        let mut purposes = IndexSet::default();
        let mut pieces = FxHashMap::default();
        for (op, _) in signature
            .operators()
            .filter(|&(op, _)| needs_routine(signature, op))
        {
            purposes.insert(Purpose { op, shape: None });
            let divided = divide(signature, &bases, op);
            for (index, piece) in divided.iter().enumerate() {
                if let Piece::Part(_) = piece {
                    let shape = Some(Shape::Part(index));
                    purposes.insert(Purpose { op, shape });
                }
            }
            pieces.insert(op, divided.into());
        }
        Self {
            signature,
            formulas: Formulas::new(signature, &bases, effort),
            bases,
            pieces,
            folded,
            effort,
            cells: cells_by_sort(signature),
            general: purposes.len(),
            purposes,
        }
    }

    /// The rules of an operator that has a routine.
    pub(super) fn pieces(&self, op: OpId) -> Rc<[Piece<'a>]> {
        Rc::clone(&self.pieces[&op])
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

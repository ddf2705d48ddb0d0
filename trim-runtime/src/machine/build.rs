//! Building canonical terms, without trying any equation.

use smallvec::SmallVec;

use super::Machine;
use crate::collection::items;
use crate::heap::{Marks, Ref, Val, cell_tag, constant_tag, rarely, tower_word};
use trim_core::error::ErrorKind;
use trim_core::signature::{Dialect, Expr};
use trim_core::signature::{OpId, SortId, retract_sorts, split_retract_sorts};
use trim_core::term::MAX_HEIGHT;

impl<'h> Machine<'h> {
    /// The term `op(args)`, leaving `args` empty. An associative `op` takes any number of arguments.
    #[inline]
    pub fn build(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        match (self.signature.layout(op), args) {
            (_, []) => Val::constant(constant_tag(op.0)),
            (layout, args) if layout.plain => self.cell(
                cell_tag(op.0),
                SortId::UNIVERSAL,
                args.len(),
                args.iter_mut().map(Val::take),
            ),
            (_, args) => self.build_special(op, args),
        }
    }

    fn build_special(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        let operator = self.signature.op(op);
        if operator.assoc {
            let collection = self.join_all(op, args);
            return self.or_identity(op, collection);
        }
        if let (Some(base), [below]) = (self.signature.layout(op).tower_base, &mut *args) {
            return self.raise(below.take(), constant_tag(base.0), cell_tag(op.0));
        }
        if let (true, [number]) = (self.signature.layout(op).packs, &mut *args) {
            return self.pack(cell_tag(op.0), number.take());
        }
        if let Some(other) = self.apply_axioms(op, args) {
            return other;
        }
        let term = self.cell(
            cell_tag(op.0),
            SortId::UNIVERSAL,
            args.len(),
            args.iter_mut().map(Val::take),
        );
        self.sorted(term)
    }

    /// For an operator that is not associative: orders commutative arguments, or returns the one beside an identity.
    pub(super) fn apply_axioms(&mut self, op: OpId, args: &mut [Val<'h>]) -> Option<Val<'h>> {
        let [left, right] = args else { return None };
        if self.is_identity(op, self.peek(left.r())) {
            std::mem::swap(left, right);
        }
        if self.is_identity(op, self.peek(right.r())) {
            self.release(right.take());
            return Some(left.take());
        }
        if self.signature.op(op).comm && self.order(left.r(), right.r()).is_gt() {
            std::mem::swap(left, right);
        }
        None
    }

    /// Stores the least sort in a new cell, where overloading makes it vary.
    pub fn sorted(&mut self, term: Val<'h>) -> Val<'h> {
        let (op, args) = (term.r().op(), term.r().fields());
        if op == OpId::RETRACT {
            term.r()
                .set_cached_sort(split_retract_sorts(args[1].r().as_int().unwrap_or(0)).1);
        } else if self.signature.layout(op).fixed_sort.is_none()
            && self.signature.dialect() == Dialect::Obj3
        {
            let sorts: SmallVec<[SortId; 8]> =
                args.iter().map(|arg| self.sort_of(arg.r())).collect();
            term.r().set_cached_sort(self.least_sort(op, &sorts));
        }
        term
    }

    /// The second argument of a retract from sort `from` to the sort of the redex `op(args)`.
    pub fn redex_sort(&mut self, from: u16, op: u16, args: &[Ref<'_, 'h>]) -> Val<'h> {
        let sorts: SmallVec<[SortId; 8]> = args.iter().map(|&arg| self.sort_of(arg)).collect();
        let sort = if self.signature.op(OpId(op)).assoc {
            sorts[0]
        } else {
            self.least_sort(OpId(op), &sorts)
        };
        Val::int(retract_sorts(SortId(from), sort))
    }

    /// A constructor that packs small numbers, whose cells have tag `tag`, around `number`.
    #[inline(always)]
    pub fn pack(&mut self, tag: u16, number: Val<'h>) -> Val<'h> {
        Val::packed(tag, number.r()).unwrap_or_else(|| self.pack_in_cell(tag, number))
    }

    #[cold]
    #[inline(never)]
    fn pack_in_cell(&mut self, tag: u16, number: Val<'h>) -> Val<'h> {
        self.spare().fill(tag, [number])
    }

    /// One more level of a tower, whose base has tag `base` and whose cells have tag `step`.
    #[inline(always)]
    pub fn raise(&mut self, below: Val<'h>, base: u16, step: u16) -> Val<'h> {
        self.raise_by(below, 1, base, step)
    }

    /// `levels` more levels of a tower.
    #[inline(always)]
    pub fn raise_by(&mut self, below: Val<'h>, levels: u64, base: u16, step: u16) -> Val<'h> {
        match (below.r().word() as i64).checked_add(tower_word(0, levels) as i64) {
            Some(word) if below.r().tag() == base && levels <= MAX_HEIGHT => {
                Val::immediate(word as u64)
            }
            _ => {
                rarely();
                self.raise_in_cells(below, levels, base, step)
            }
        }
    }

    #[inline(never)]
    fn raise_in_cells(&mut self, mut term: Val<'h>, levels: u64, base: u16, step: u16) -> Val<'h> {
        if term.r().tag() == base {
            self.halt_in(
                OpId(step >> 2),
                ErrorKind::MemoryLimit,
                "a term is more than 2^47 constructors deep",
            );
        }
        for _ in 0..levels {
            if self.spent(step >> 2) {
                break;
            }
            term = self.spare().fill(step, [term]);
        }
        term
    }

    /// A collection as a term: the identity of `op` if it is empty.
    #[inline]
    pub fn or_identity(&mut self, op: OpId, collection: Val<'h>) -> Val<'h> {
        match &self.signature.op(op).identity {
            Some(identity) if collection.r().is_none() => self.build_ground(&identity.term),
            _ => collection,
        }
    }

    fn build_ground(&mut self, ground: &Expr) -> Val<'h> {
        match ground {
            Expr::Apply(op, args) => {
                let mut args: SmallVec<[Val<'h>; 4]> =
                    args.iter().map(|arg| self.build_ground(arg)).collect();
                self.build(*op, &mut args)
            }
            Expr::Literal(literal) => self.literal(literal),
            Expr::Var(_) | Expr::RedexSort(_) => Val::NONE,
        }
    }

    /// The term `op(args)` for later evaluation: a thunk, unless it is in normal form as it stands.
    #[inline]
    pub fn suspend(&mut self, op: OpId, args: &mut [Val<'h>]) -> Val<'h> {
        let (operator, layout) = (self.signature.op(op), self.signature.layout(op));
        let waits = |(place, arg): (usize, &Val<'h>)| arg.r().is_thunk() && layout.evaluates(place);
        let is_normal = operator.is_constructor() && !args.iter().enumerate().any(waits);
        if is_normal {
            self.watch(op, args);
        }
        let term = self.build_unevaluated(op, args);
        // If an identity was dropped, the other argument is left as it was given.
        if is_normal || operator.identity.is_some() && !term.r().is_cell_of(op) {
            term
        } else {
            self.thunk(term)
        }
    }

    /// Consumes a term and pushes its arguments on the scratch stack. Returns their number.
    pub(crate) fn spill_arguments(&mut self, term: Val<'h>) -> usize {
        let base = self.scratch.len();
        if term.r().has_mark(Marks::LAYOUT) {
            self.scratch
                .extend(items(term.r().op(), term.r()).map(Ref::dup));
            self.release(term);
        } else if term.r().is_cell() {
            self.store.heap.drain(term, |arg| self.scratch.push(arg));
        } else if term.r().payload() > 0 {
            self.scratch
                .push(crate::store::Store::argument(term.r(), 0).dup());
        }
        self.scratch.len() - base
    }
}

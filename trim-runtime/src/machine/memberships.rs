//! True sorts: those that Maude's membership axioms give.
//!
//! The sort that the ranks give a term is never below its true one, so memberships are tried only
//! when that sort fails a test. They are then applied to the term and all its parts, from the
//! bottom up, and what is found stays in each cell. When that happens differs from one engine to
//! the next, so the rewrites in their conditions count against the limits but are not reported.

use smallvec::SmallVec;
use trim_core::signature::{Membership, OpId, SortId};

use super::Machine;
use crate::heap::{Ref, Val, cell_tag};
use crate::store::{Certainty, constituents};

/// The work that goes into memberships.
#[derive(Default)]
pub(super) struct Work {
    /// The rewrites in their conditions so far.
    pub rewrites: u64,
    /// Whether a condition is being reduced.
    is_under_way: bool,
}

/// How much of a cell's sort is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    /// Its true sort.
    Whole,
    /// What the ranks make of the true sorts of its parts. No membership applies to a half of a
    /// collection, or to a term that has not been evaluated.
    Parts,
}

impl Wanted {
    fn is_known(self, cell: Ref<'_, '_>) -> bool {
        match self {
            Self::Whole => cell.certainty() == Certainty::True,
            Self::Parts => cell.certainty() >= Certainty::TrueParts,
        }
    }
}

/// A cell whose sort is wanted, after those of the cells above it on the stack.
struct Task<'h> {
    cell: Val<'h>,
    wanted: Wanted,
}

type Tasks<'h> = SmallVec<[Task<'h>; 4]>;

impl<'h> Machine<'h> {
    /// Whether the true sort is at or below `sort`.
    #[inline(never)]
    pub fn has_sort(&mut self, term: Ref<'_, 'h>, sort: u16) -> bool {
        let signature = self.signature;
        if term.certainty() == Certainty::True {
            return signature.leq(term.cached_sort(), SortId(sort));
        }
        self.store.has_sort(term, sort)
            || signature.has_memberships() && signature.leq(self.true_sort(term), SortId(sort))
    }

    /// The least sort, with memberships. It is stored for [`View::sort`](trim_core::term::View).
    pub fn true_sort(&mut self, term: Ref<'_, 'h>) -> SortId {
        if self.signature.has_memberships() {
            if !self.memberships.is_under_way {
                self.limit_true_sorts();
            }
            let mut tasks = Tasks::new();
            self.request(term, Wanted::Whole, &mut tasks);
            self.perform(tasks);
        }
        self.known_sort(term)
    }

    /// Finds the sort of a term without arguments, and leaves a task for any other.
    #[inline]
    fn request(&mut self, term: Ref<'_, 'h>, mut wanted: Wanted, tasks: &mut Tasks<'h>) {
        if term.is_pending() {
            wanted = Wanted::Parts;
        }
        if wanted.is_known(self.peek(term)) {
            return;
        }
        let term = self.peek(term).dup();
        if !term.r().fields().is_empty() {
            return tasks.push(Task { cell: term, wanted });
        }
        if wanted == Wanted::Whole {
            self.sort_leaf(term.r());
        }
        self.release(term);
    }

    fn perform(&mut self, mut tasks: Tasks<'h>) {
        while let Some(task) = tasks.pop() {
            let cell = task.cell.r();
            if !Wanted::Parts.is_known(cell) && !self.is_halted() {
                let before = tasks.len();
                self.request_parts(cell, &mut tasks);
                if tasks.len() > before {
                    tasks.insert(before, task);
                    continue;
                }
                let sort = self.sort_above(cell, |part| self.known_sort(part));
                cell.store_sort(sort, Certainty::TrueParts);
            }
            if !task.wanted.is_known(cell) {
                let memberships = self.signature.memberships_of(cell.op());
                self.apply_memberships(cell, cell.cached_sort(), memberships);
            }
            self.release(task.cell);
        }
    }

    fn request_parts(&mut self, cell: Ref<'_, 'h>, tasks: &mut Tasks<'h>) {
        let is_collection = self.signature.op(cell.op()).assoc;
        for part in constituents(cell) {
            let is_half = is_collection && part.is_cell_of(cell.op());
            let wanted = if is_half {
                Wanted::Parts
            } else {
                Wanted::Whole
            };
            self.request(part, wanted, tasks);
        }
    }

    /// Finds the true sort of a literal or of a term that is one word.
    fn sort_leaf(&mut self, term: Ref<'_, 'h>) {
        let signature = self.signature;
        let mut sort = self.sort_of(term);
        let memberships = match self.top(term) {
            Some(op) if term.is_packed() => {
                self.sort_leaf(term.number());
                sort = self.least_sort(op, &[self.known_sort(term.number())]);
                if sort != self.sort_of(term) {
                    self.note_true_sort(term, sort);
                }
                return;
            }
            Some(op) => signature.memberships_of(op),
            None => signature.memberships_of_literals(sort),
        };
        if !memberships.is_empty() && !self.has_noted_sort(term) {
            self.apply_memberships(term, sort, memberships);
        }
    }

    /// Lowers `sort` as far as memberships do. A left side may be a variable that takes the term
    /// itself, so the sort so far is stored as if it were the true one, and each new sort gives
    /// the memberships another chance.
    fn apply_memberships(&mut self, term: Ref<'_, 'h>, mut sort: SortId, all: &[Membership]) {
        self.note_true_sort(term, sort);
        let mut untried = all.iter();
        while let Some(membership) = untried.next() {
            let lowers = membership.sort != sort && self.signature.leq(membership.sort, sort);
            if lowers && self.passes(membership.test, term) {
                sort = membership.sort;
                self.note_true_sort(term, sort);
                untried = all.iter();
            }
        }
    }

    /// Whether the test of a membership holds of a term.
    fn passes(&mut self, test: OpId, term: Ref<'_, 'h>) -> bool {
        if self.exhausted(OpId::NONE.0) {
            return false;
        }
        let reported = self.rewrites();
        let stepwise = std::mem::replace(&mut self.stepwise, false);
        let is_nested = std::mem::replace(&mut self.memberships.is_under_way, true);
        let redex = self.spare().fill(cell_tag(test.0), [term.dup()]);
        let verdict = if self.has_code(test) {
            self.run_code(test, redex)
        } else {
            let thunk = self.thunk(redex);
            self.setting.module.reference.normalize(self, thunk)
        };
        self.stepwise = stepwise;
        self.memberships.is_under_way = is_nested;
        self.memberships.rewrites += self.rewrites() - reported;
        let holds = verdict.r().as_int() == Some(Membership::HOLDS);
        self.release(verdict);
        holds
    }
}

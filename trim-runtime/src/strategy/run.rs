//! Running a tactic.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use trim_core::error::{Error, ErrorKind, panic_message};
use trim_core::signature::OpId;
use trim_core::term::{Term, View};

use super::agenda::{Agenda, Task};
use super::cursor::Cursor;
use super::rewrite::Allowed;
use super::stages::Stage;
use super::tactic::{Closure, Combinator, Tactic, Until};
use super::walker::Walker;
use crate::heap::Val;

impl Agenda<'_> {
    pub(super) fn run_parts(&mut self, series: Arc<Combinator>, next: usize) {
        let Combinator::Series(parts, until) = &*series else {
            unreachable!("only a series has parts")
        };
        let until = *until;
        if let Some(part) = parts.get(next).cloned() {
            self.push_rest(
                Task::Parts {
                    series,
                    next: next + 1,
                },
                until,
            );
            self.push(Task::Run(part));
        }
    }

    pub(super) fn run_on_siblings(
        &mut self,
        tactic: Tactic,
        mut places: Range<usize>,
        until: Until,
    ) {
        if let Some(place) = places.next() {
            let first = Task::Run(tactic.clone());
            self.push_rest(
                Task::Siblings {
                    tactic,
                    places,
                    until,
                },
                until,
            );
            self.push_all([Task::Select(place), first]);
        }
    }

    fn push_rest(&mut self, rest: Task, until: Until) {
        match until {
            Until::End => self.push(rest),
            Until::Success => self.push(self.unless_changed(rest)),
        }
    }
}

impl<'h> Walker<'_, 'h> {
    /// `term` after one run of `tactic`. A step changes one occurrence, even of a shared subterm.
    pub(super) fn run_tactic(&mut self, term: Val<'h>, tactic: &Tactic) -> Result<Val<'h>, Error> {
        tactic.check_labels(&self.book.rules)?;
        if let Some(canonical) = self.canonical {
            canonical.check_labels(&self.book.rules)?;
        }
        self.forwards.disable();
        let term = self.walk(term, Task::Reduce(Stage::CANONICALIZE));
        Ok(self.walk(term, Task::Run(tactic.clone())))
    }

    /// Starts `tactic` at the focus, whose operator is `top`.
    pub(super) fn run(&mut self, agenda: &mut Agenda<'h>, tactic: Tactic, top: Option<OpId>) {
        let Some(combinator) = tactic.combinator() else {
            return;
        };
        let canonicalize = Task::Reduce(Stage::CANONICALIZE);
        match (&*combinator, top) {
            (Combinator::Once(rules), _) => {
                if self.rewrite(&mut agenda.cursor, Allowed::Only(rules)) {
                    agenda.push(canonicalize);
                }
            }
            (Combinator::Closure(closure), _) => match self.call_closure(&agenda.cursor, closure) {
                Ok(Some(new)) => {
                    self.replace_by_term(&mut agenda.cursor, &new);
                    agenda.push(canonicalize);
                }
                Ok(None) => {}
                Err(error) => self.machine.halt(error),
            },
            (Combinator::Repeat(inner), _) => agenda.push_all([
                Task::Run(inner.clone()),
                agenda.if_changed(Task::Run(tactic)),
            ]),
            (Combinator::Then(first, second), _) => {
                let second = agenda.if_changed(Task::Run(second.clone()));
                agenda.push_all([Task::Run(first.clone()), second]);
            }
            (Combinator::Series(..), _) => agenda.run_parts(combinator, 0),
            (
                Combinator::Arguments {
                    inner,
                    places,
                    until,
                },
                Some(op),
            ) => {
                // The second argument of a retract only names its sorts.
                let count = if op == OpId::RETRACT {
                    1
                } else {
                    self.arguments(op, agenda.cursor.focus.r()).len()
                };
                let places = places.start..places.end.min(count);
                if !places.is_empty() {
                    agenda.cursor.open(self.machine, op);
                    agenda.push(Task::CloseCanonically);
                    agenda.run_on_siblings(inner.clone(), places, *until);
                }
            }
            (Combinator::Needed(rules, inner), Some(op)) => {
                let paths = self.fail_set(op, agenda.cursor.focus.r(), Allowed::Only(rules));
                agenda.push(canonicalize);
                for path in paths.into_iter().rev() {
                    agenda.push_at(path, Task::Run(inner.clone()));
                }
            }
            (Combinator::Arguments { .. } | Combinator::Needed(..), None) => {}
        }
    }

    /// What a closure makes of the focus, checked to fit its place.
    fn call_closure(&self, cursor: &Cursor<'h>, closure: &Closure) -> Result<Option<Term>, Error> {
        let failure = |kind, cause: &str| Error::new(kind, format!("a tactic's closure {cause}"));
        let old = self.export(cursor.focus.r())?;
        let returned = catch_unwind(AssertUnwindSafe(|| closure(&old))).map_err(|panic| {
            failure(
                ErrorKind::Hook,
                &format!("panicked: {}", panic_message(&*panic)),
            )
        })?;
        let Some(new) = returned else { return Ok(None) };
        if !new.belongs_to(self.book.home()) {
            return Err(failure(
                ErrorKind::WrongModule,
                "returned a term of another module",
            ));
        }
        let signature = self.signature;
        if !cursor.fits(
            signature,
            old.node.sort(signature),
            new.node.sort(signature),
        ) {
            let (was, is) = (old.sort(), new.sort());
            let cause = format!("returned a term of sort {is} in place of one of sort {was}");
            return Err(failure(ErrorKind::Hook, &cause));
        }
        Ok(Some(new))
    }

    fn replace_by_term(&mut self, cursor: &mut Cursor<'h>, new: &Term) {
        let result = self.machine.import(&new.node);
        self.machine.count(1);
        self.report(cursor, None, result.r());
        cursor.replace(self.machine, &mut self.forwards, result);
    }
}

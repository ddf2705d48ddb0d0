//! The answer to "why is this term stuck?".

use std::fmt;

use rustc_hash::FxHashSet;
use trim_code::rule::{Check, Equation};
use trim_core::error::Error;
use trim_core::signature::{Expr, OpId};
use trim_core::term::Term;

use super::HookMiss;
use super::condition::{Bindings, Refutation};
use super::needs::Clash;
use super::trace::position_name;
use super::walker::{Walker, subterm};
use crate::heap::Ref;

/// The most stuck subterms that are explained.
const MAX_EXPLAINED: usize = 16;

/// Why one equation does not apply to a term. Positions are argument numbers from 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mismatch {
    /// The left side has another symbol.
    #[non_exhaustive]
    Symbol {
        /// Where.
        position: Vec<usize>,
        /// The left side's operator or literal.
        expected: String,
        /// The subterm.
        found: Term,
    },
    /// A subterm's sort is not within its variable's.
    #[non_exhaustive]
    Sort {
        /// Where.
        position: Vec<usize>,
        /// The variable's sort.
        expected: String,
        /// The subterm.
        found: Term,
    },
    /// A repeated variable meets two different subterms.
    Different(Term, Term),
    /// No grouping or order of the arguments matches.
    Axioms,
    /// The left side matches, but the condition has this normal form.
    Condition(Term),
    /// The left side matches, but the sides of a condition `T = U` have these normal forms.
    Unequal(Term, Term),
    /// The left side matches, but this normal form fails a condition `P := T` or `T : S`.
    Pattern(Term),
    /// The equation would apply, but the operator's `strat` does not try it on this term.
    Strategy,
}

/// A subterm of a normal form whose operator has equations or is built in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stuck {
    /// The subterm.
    pub term: Term,
    /// Each equation of its operator, with the reason why it does not apply.
    pub reasons: Vec<(Equation, Mismatch)>,
    /// Why the Rust function of its operator gives no value, if there is one.
    pub hook: Option<HookMiss>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Symbol {
                position,
                expected,
                found,
            } => {
                write!(
                    f,
                    "needs `{expected}` at argument {}, but finds `{}`",
                    position_name(position),
                    found.excerpt()
                )
            }
            Self::Sort {
                position,
                expected,
                found,
            } => {
                write!(
                    f,
                    "needs sort {expected} at argument {}, but `{}` has sort {}",
                    position_name(position),
                    found.excerpt(),
                    found.sort()
                )
            }
            Self::Different(a, b) => {
                write!(
                    f,
                    "repeats a variable, but `{}` and `{}` differ",
                    a.excerpt(),
                    b.excerpt()
                )
            }
            Self::Axioms => write!(f, "matches no grouping or order of the arguments"),
            Self::Condition(value) => write!(
                f,
                "matches, but its condition reduces to `{}`",
                value.excerpt()
            ),
            Self::Unequal(a, b) => write!(
                f,
                "matches, but its condition needs `{}` to equal `{}`",
                a.excerpt(),
                b.excerpt()
            ),
            Self::Pattern(value) => write!(
                f,
                "matches, but `{}` does not fit the pattern or the sort in its condition",
                value.excerpt()
            ),
            Self::Strategy => write!(
                f,
                "matches, but the operator's strategy does not try it at this point"
            ),
        }
    }
}

impl fmt::Display for Stuck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = &self.term;
        write!(f, "stuck: {}", term.excerpt())?;
        let is_retract = matches!(term.node.unfold(&term.home), Some((OpId::RETRACT, _)));
        if is_retract && let Some(inner) = term.arguments().next() {
            write!(
                f,
                "\n  the term has sort {}, not {}",
                inner.sort(),
                term.sort()
            )?;
        } else if let Some(miss) = &self.hook {
            write!(f, "\n  {miss}")?;
        } else if self.reasons.is_empty() {
            write!(
                f,
                "\n  the built-in operation has no value on these arguments"
            )?;
        }
        for (equation, mismatch) in &self.reasons {
            write!(f, "\n  {equation}\n    {mismatch}")?;
        }
        Ok(())
    }
}

fn position_of(path: &[usize]) -> Vec<usize> {
    path.iter().map(|place| place + 1).collect()
}

impl<'h> Walker<'_, 'h> {
    /// The stuck subterms of a normal form, outermost first.
    pub(super) fn explain(&mut self, term: Ref<'_, 'h>) -> Result<Vec<Stuck>, Error> {
        let mut found = Vec::new();
        let mut pending = vec![term];
        let mut seen = FxHashSet::default();
        while found.len() < MAX_EXPLAINED
            && let Some(term) = pending.pop()
        {
            let Some(op) = self.machine.top(term) else {
                continue;
            };
            if !seen.insert(term.word()) {
                continue;
            }
            if !self.signature.op(op).is_constructor() {
                found.push(self.stuck(op, term)?);
            }
            if term.is_cell() {
                for (place, arg) in self.arguments(op, term).into_iter().enumerate().rev() {
                    if self.signature.layout(op).evaluates(place) {
                        pending.push(arg);
                    }
                }
            }
        }
        Ok(found)
    }

    fn stuck(&mut self, op: OpId, term: Ref<'_, 'h>) -> Result<Stuck, Error> {
        let mut reasons = Vec::new();
        for rule in self.book.base(op) {
            let equation = self.book.rules[rule].equation.clone();
            reasons.push((equation, self.mismatch(rule, term)?));
        }
        let term = self.export(term)?;
        Ok(Stuck {
            hook: HookMiss::of(self.machine.setting.module, op, &term),
            term,
            reasons,
        })
    }

    fn mismatch(&mut self, rule: usize, term: Ref<'_, 'h>) -> Result<Mismatch, Error> {
        if let Some(clash) = self.clashes(rule, term).first() {
            return self.wrong_symbol(clash, term);
        }
        for check in self.book.checks(rule).into_iter().flatten() {
            if let Some(mismatch) = self.failure_of(check, term)? {
                return Ok(mismatch);
            }
        }
        let mut search = self.start_search(rule, term);
        if !search.next(self.machine) {
            search.end(self.machine);
            return Ok(Mismatch::Axioms);
        }
        let mut bindings = Bindings::new(&search);
        let refutation = self.refute(rule, &mut bindings, term);
        bindings.end(self.machine);
        search.end(self.machine);
        let Some(refutation) = refutation else {
            return Ok(Mismatch::Strategy);
        };
        let mismatch = match &refutation {
            Refutation::NotTrue(value) => Mismatch::Condition(self.export(value.r())?),
            Refutation::Unequal(left, right) => {
                Mismatch::Unequal(self.export(left.r())?, self.export(right.r())?)
            }
            Refutation::NoMatch(value) => Mismatch::Pattern(self.export(self.subject(value.r()))?),
        };
        refutation.end(self.machine);
        Ok(mismatch)
    }

    /// The subject of a failed match. A hidden operator that has failed on it holds it first.
    fn subject<'t>(&self, term: Ref<'t, 'h>) -> Ref<'t, 'h> {
        let is_helper = |op: OpId| {
            let operator = self.signature.op(op);
            operator.hidden && operator.arity() > 0
        };
        if self.machine.top(term).is_some_and(is_helper) {
            subterm(term, &[0])
        } else {
            term
        }
    }

    fn wrong_symbol(&self, clash: &Clash<'_>, term: Ref<'_, 'h>) -> Result<Mismatch, Error> {
        let expected = match clash.pattern {
            Expr::Literal(literal) => literal.to_string(),
            Expr::Apply(op, _) => self.signature.op(*op).form.to_string(),
            Expr::Var(_) | Expr::RedexSort(_) => unreachable!("only a symbol can clash"),
        };
        Ok(Mismatch::Symbol {
            position: position_of(&clash.path),
            expected,
            found: self.export(subterm(term, &clash.path))?,
        })
    }

    fn failure_of(&mut self, check: &Check, term: Ref<'_, 'h>) -> Result<Option<Mismatch>, Error> {
        let at = |path| subterm(term, path);
        Ok(match check {
            Check::Sort(path, sort) if !self.machine.has_sort(at(path), sort.0) => {
                Some(Mismatch::Sort {
                    position: position_of(path),
                    expected: self.signature.sort_name(*sort).into(),
                    found: self.export(at(path))?,
                })
            }
            Check::Same(first, second) if !self.machine.equal(at(first), at(second)) => {
                let first = self.export(at(first))?;
                Some(Mismatch::Different(first, self.export(at(second))?))
            }
            Check::Sort(..) | Check::Same(..) => None,
        })
    }
}

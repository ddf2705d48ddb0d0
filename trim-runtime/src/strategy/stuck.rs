//! The answer to "why is this term stuck?".

use std::fmt;

use super::position_name;
use super::step::Walker;
use crate::heap::Ref;
use crate::store::Store;
use trim_code::rule::{Check, Equation};
use trim_core::signature::Expr;
use trim_core::signature::OpId;
use trim_core::term::Term;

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
            Self::Strategy => write!(
                f,
                "matches, but the operator's strategy does not try it at this point"
            ),
        }
    }
}

impl fmt::Display for Stuck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "stuck: {}", self.term.excerpt())?;
        match (
            self.term.arguments().next(),
            self.term.node.unfold(&self.term.home),
        ) {
            (Some(inner), Some((OpId::RETRACT, _))) => write!(
                f,
                "\n  the term has sort {}, not {}",
                inner.sort(),
                self.term.sort()
            )?,
            _ if self.reasons.is_empty() => write!(
                f,
                "\n  the built-in operation has no value on these arguments"
            )?,
            _ => {}
        }
        self.reasons
            .iter()
            .try_for_each(|(equation, mismatch)| write!(f, "\n  {equation}\n    {mismatch}"))
    }
}

impl<'h> Walker<'_, 'h> {
    /// The stuck subterms of a normal form, outermost first.
    pub(crate) fn explain(&mut self, term: Ref<'_, 'h>) -> Vec<Stuck> {
        let (mut found, mut pending, mut seen) =
            (Vec::new(), vec![term], rustc_hash::FxHashSet::default());
        while let Some(term) = pending.pop().filter(|_| found.len() < MAX_EXPLAINED) {
            let Some(op) = self.machine.top(term).filter(|_| seen.insert(term.word())) else {
                continue;
            };
            if !self.machine.signature.op(op).is_constructor() {
                let reasons = self
                    .book
                    .base(op)
                    .map(|rule| {
                        (
                            self.book.rules[rule].equation.clone(),
                            self.mismatch(rule, term),
                        )
                    })
                    .collect();
                found.push(Stuck {
                    term: self.term(term),
                    reasons,
                });
            }
            if term.is_cell() {
                let (layout, args) = (self.machine.signature.layout(op), self.arguments(op, term));
                pending.extend(
                    args.into_iter()
                        .enumerate()
                        .rev()
                        .filter(|(place, _)| layout.evaluates(*place))
                        .map(|(_, arg)| arg),
                );
            }
        }
        found
    }

    fn mismatch(&mut self, rule: usize, term: Ref<'_, 'h>) -> Mismatch {
        let signature = self.machine.signature;
        let at = |path: &[usize]| {
            path.iter()
                .fold(term, |term, &place| Store::argument(term, place))
        };
        let numbered = |path: &[usize]| path.iter().map(|place| place + 1).collect();
        if let Some((path, pattern)) = self.clashes(rule, term).first() {
            let expected = match pattern {
                Expr::Literal(literal) => literal.to_string(),
                _ => signature
                    .op(pattern.op().unwrap_or(OpId::NONE))
                    .form
                    .to_string(),
            };
            return Mismatch::Symbol {
                position: numbered(path),
                expected,
                found: self.term(at(path)),
            };
        }
        for check in self.book.checks(rule).unwrap_or_default() {
            match check {
                Check::Sort(path, sort) if !self.machine.has_sort(at(path), sort.0) => {
                    return Mismatch::Sort {
                        position: numbered(path),
                        expected: signature.sort_name(*sort).into(),
                        found: self.term(at(path)),
                    };
                }
                Check::Same(a, b) if !self.machine.equal(at(a), at(b)) => {
                    return Mismatch::Different(self.term(at(a)), self.term(at(b)));
                }
                _ => {}
            }
        }
        let mut search = self.start_search(rule, term);
        let mismatch = match (search.next(self.machine), &self.book.rules[rule].condition) {
            (false, _) => Mismatch::Axioms,
            (true, None) => Mismatch::Strategy,
            (true, Some(condition)) => {
                let verdict = self.decide(condition, &search, term);
                if verdict.r().is_true() {
                    Mismatch::Strategy
                } else {
                    Mismatch::Condition(self.term(verdict.r()))
                }
            }
        };
        search.end(self.machine);
        mismatch
    }
}

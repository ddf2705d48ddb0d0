//! Strategies that a program puts together, after the APS system of Letichevsky and others.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashSet;
use trim_code::rule::Rule;
use trim_core::error::Error;
use trim_core::term::Term;

use super::rules::Rules;

pub(super) type Closure = Box<dyn Fn(&Term) -> Option<Term> + Send + Sync>;

/// How far a series of tactics, or of arguments, is followed.
#[derive(Clone, Copy)]
pub(super) enum Until {
    End,
    Success,
}

/// The top of a tactic.
pub(super) enum Combinator {
    Once(Rules),
    Closure(Closure),
    Repeat(Tactic),
    Then(Tactic, Tactic),
    Series(Vec<Tactic>, Until),
    Arguments {
        inner: Tactic,
        places: Range<usize>,
        until: Until,
    },
    Needed(Rules, Tactic),
}

#[derive(Clone)]
enum Link {
    Own(Arc<Combinator>),
    /// A recursive tactic's mention of itself.
    Back(Weak<Combinator>),
}

/// A way to rewrite a term, built from smaller ones. A tactic *succeeds* if it changes something.
///
/// After each step the term is brought into canonical form: built-in operations are computed,
/// arguments of `assoc` and `comm` operators are flattened and ordered, and the
/// [canonical rules](crate::Reducer::canonical) are applied. Conditions are reduced with all
/// equations. Tactics pay no attention to which arguments a `strat` evaluates.
#[derive(Clone)]
pub struct Tactic(Link);

impl fmt::Debug for Tactic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tactic").finish_non_exhaustive()
    }
}

impl Tactic {
    fn new(combinator: Combinator) -> Self {
        Self(Link::Own(Arc::new(combinator)))
    }

    /// There is none if this is a mention of a recursive tactic that has been dropped; it fails.
    pub(super) fn combinator(&self) -> Option<Arc<Combinator>> {
        match &self.0 {
            Link::Own(combinator) => Some(combinator.clone()),
            Link::Back(combinator) => combinator.upgrade(),
        }
    }

    /// Fails if this tactic names a label that is on none of `known`.
    pub(super) fn check_labels(&self, known: &[Rule]) -> Result<(), Error> {
        let mut pending = vec![self.clone()];
        let mut seen = FxHashSet::default();
        while let Some(tactic) = pending.pop() {
            let Some(combinator) = tactic.combinator() else {
                continue;
            };
            if !seen.insert(Arc::as_ptr(&combinator)) {
                continue;
            }
            match &*combinator {
                Combinator::Once(rules) => rules.check_labels(known)?,
                Combinator::Closure(_) => {}
                Combinator::Repeat(inner) | Combinator::Arguments { inner, .. } => {
                    pending.push(inner.clone());
                }
                Combinator::Then(first, second) => pending.extend([first.clone(), second.clone()]),
                Combinator::Series(parts, _) => pending.extend_from_slice(parts),
                Combinator::Needed(rules, inner) => {
                    rules.check_labels(known)?;
                    pending.push(inner.clone());
                }
            }
        }
        Ok(())
    }

    /// Applies the first of `rules` that matches at the top. APS calls this `applr`.
    pub fn once(rules: impl Into<Rules>) -> Self {
        Self::new(Combinator::Once(rules.into()))
    }

    /// Replaces the term by what `rewrite` returns, if anything. The new term must fit the old
    /// one's place.
    pub fn from_fn(rewrite: impl Fn(&Term) -> Option<Term> + Send + Sync + 'static) -> Self {
        Self::new(Combinator::Closure(Box::new(rewrite)))
    }

    /// Runs each tactic in turn.
    pub fn sequence(tactics: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Combinator::Series(
            tactics.into_iter().collect(),
            Until::End,
        ))
    }

    /// Runs each tactic in turn, until one succeeds.
    pub fn choice(tactics: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Combinator::Series(
            tactics.into_iter().collect(),
            Until::Success,
        ))
    }

    /// A tactic that may mention itself: `define` is given the tactic that it defines.
    pub fn recursive(define: impl FnOnce(Self) -> Self) -> Self {
        Self(Link::Own(Arc::new_cyclic(|this| {
            let body = define(Self(Link::Back(this.clone())));
            Combinator::Series(vec![body], Until::End)
        })))
    }

    /// Runs this tactic until it fails.
    #[must_use]
    pub fn repeat(self) -> Self {
        Self::new(Combinator::Repeat(self))
    }

    /// Runs `next` if this tactic succeeds.
    #[must_use]
    pub fn and_then(self, next: Self) -> Self {
        Self::new(Combinator::Then(self, next))
    }

    /// Runs this tactic on every argument, from left to right.
    #[must_use]
    pub fn on_arguments(self) -> Self {
        Self::new(Combinator::Arguments {
            inner: self,
            places: 0..usize::MAX,
            until: Until::End,
        })
    }

    /// Runs this tactic on the arguments from left to right, until it succeeds on one.
    #[must_use]
    pub fn on_some_argument(self) -> Self {
        Self::new(Combinator::Arguments {
            inner: self,
            places: 0..usize::MAX,
            until: Until::Success,
        })
    }

    /// Runs this tactic on the argument with this number, counted from 1, if there is one.
    #[must_use]
    pub fn on_argument(self, number: usize) -> Self {
        Self::new(Combinator::Arguments {
            inner: self,
            places: number.wrapping_sub(1)..number,
            until: Until::End,
        })
    }

    /// Runs this tactic on the subterms of which one must be rewritten before any of `rules` can
    /// match at the top.
    #[must_use]
    pub fn on_needed_subterms(self, rules: impl Into<Rules>) -> Self {
        Self::new(Combinator::Needed(rules.into(), self))
    }

    /// Runs this tactic on every subterm, each before its arguments.
    #[must_use]
    pub fn top_down(self) -> Self {
        Self::recursive(|this| Self::sequence([self, this.on_arguments()]))
    }

    /// Runs this tactic on every subterm, each after its arguments.
    #[must_use]
    pub fn bottom_up(self) -> Self {
        Self::recursive(|this| Self::sequence([this.on_arguments(), self]))
    }

    /// Applies `rules` at the top as long as one matches: `appls`.
    pub fn at_top(rules: impl Into<Rules>) -> Self {
        Self::once(rules).repeat()
    }

    /// One pass from the top down, with [`at_top`](Self::at_top) at each subterm: `ntb`.
    pub fn pass_down(rules: impl Into<Rules>) -> Self {
        Self::at_top(rules).top_down()
    }

    /// One pass from the bottom up: `nbt`.
    pub fn pass_up(rules: impl Into<Rules>) -> Self {
        Self::at_top(rules).bottom_up()
    }

    /// Passes from the top down until no rule matches anywhere: `applytb`.
    pub fn normalize_down(rules: impl Into<Rules>) -> Self {
        Self::pass_down(rules).repeat()
    }

    /// Passes from the bottom up until no rule matches anywhere: `applybt`.
    pub fn normalize_up(rules: impl Into<Rules>) -> Self {
        Self::pass_up(rules).repeat()
    }

    /// Works from the top down, but tries a term again whenever one of its arguments has changed:
    /// `ntr`.
    pub fn down_and_back(rules: impl Into<Rules>) -> Self {
        Self::recursive(|this| {
            Self::choice([Self::at_top(rules), this.on_some_argument()]).repeat()
        })
    }

    /// Rewrites at the leftmost outermost redex, then starts again from the top: `lmt`.
    pub fn leftmost_outermost(rules: impl Into<Rules>) -> Self {
        Self::recursive(|this| Self::choice([Self::at_top(rules), this.on_some_argument()]))
            .repeat()
    }

    /// Applies `down` on the way down and `up` on the way back, going into whatever `up` creates:
    /// `can_ord`.
    pub fn down_then_up(down: impl Into<Rules>, up: impl Into<Rules>) -> Self {
        let rise = Self::recursive(|this| Self::at_top(up).and_then(this.on_arguments()).repeat());
        Self::recursive(|this| Self::sequence([Self::at_top(down), this.on_arguments(), rise]))
    }

    /// Rewrites all outermost redexes, round after round: `paraut`.
    pub fn parallel_outermost(rules: impl Into<Rules>) -> Self {
        Self::recursive(|this| Self::choice([Self::once(rules), this.on_arguments()])).repeat()
    }

    /// Rewrites only redexes of a strongly necessary set, round after round, and then the
    /// arguments: `nset`.
    pub fn needed(rules: impl Into<Rules>) -> Self {
        let rules = rules.into();
        let step = Self::recursive(|this| {
            Self::choice([Self::once(rules.clone()), this.on_needed_subterms(rules)])
        });
        Self::recursive(|this| Self::sequence([step.repeat(), this.on_arguments()]).repeat())
    }
}

//! Strategies that a program puts together, after the APS system of Letichevsky and others.

use std::ops::Range;
use std::sync::{Arc, Weak};

use trim_code::rule::Rule;
use trim_core::error::Error;
use trim_core::parser::closest;
use trim_core::term::Term;

/// A set of equations, named by their labels: `"simplify"`, `["a", "b"]` or [`Rules::all()`].
#[derive(Clone, Debug)]
pub struct Rules(Option<Arc<[String]>>);

impl Rules {
    /// Every equation of the module.
    pub fn all() -> Self {
        Self(None)
    }

    pub(super) fn contains(&self, rule: &Rule) -> bool {
        self.0.as_ref().is_none_or(|labels| {
            rule.equation
                .labels
                .iter()
                .any(|label| labels.contains(label))
        })
    }

    pub(super) fn check_labels(&self, rules: &[Rule]) -> Result<(), Error> {
        let known = || {
            rules
                .iter()
                .flat_map(|rule| &rule.equation.labels)
                .map(String::as_str)
        };
        let Some(unknown) = self
            .0
            .iter()
            .flat_map(|labels| labels.iter())
            .find(|label| !known().any(|known| known == *label))
        else {
            return Ok(());
        };
        let hint = closest(unknown, known())
            .map(|near| format!("; did you mean `{near}`?"))
            .unwrap_or_default();
        Err(Error::invalid(format!(
            "no equation has the label `{unknown}`{hint}"
        )))
    }
}

impl From<&str> for Rules {
    fn from(label: &str) -> Self {
        [label].into()
    }
}

impl<const N: usize> From<[&str; N]> for Rules {
    fn from(labels: [&str; N]) -> Self {
        labels.into_iter().collect()
    }
}

impl<S: Into<String>> FromIterator<S> for Rules {
    fn from_iter<I: IntoIterator<Item = S>>(labels: I) -> Self {
        Self(Some(labels.into_iter().map(Into::into).collect()))
    }
}

pub(super) type Closure = Box<dyn Fn(&Term) -> Option<Term> + Send + Sync>;

pub(super) enum Form {
    Once(Rules),
    Closure(Closure),
    Repeat([Tactic; 1]),
    Then([Tactic; 2]),
    Sequence(Vec<Tactic>),
    Choice(Vec<Tactic>),
    Arguments {
        inner: [Tactic; 1],
        places: Range<usize>,
        until_change: bool,
    },
    Needed(Rules, [Tactic; 1]),
}

#[derive(Clone)]
enum Link {
    Own(Arc<Form>),
    /// A recursive tactic's mention of itself.
    Back(Weak<Form>),
}

/// A way to rewrite a term, built from smaller ones. A tactic *succeeds* if it changes something.
///
/// After each step the term is brought into canonical form: built-in operations are computed, arguments of `assoc`
/// and `comm` operators are flattened and ordered, and the [canonical rules](crate::Reducer::canonical) are applied.
/// Conditions are reduced with all equations. Tactics pay no attention to which arguments a `strat` evaluates.
#[derive(Clone)]
pub struct Tactic(Link);

impl std::fmt::Debug for Tactic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Tactic").finish_non_exhaustive()
    }
}

impl Tactic {
    fn new(form: Form) -> Self {
        Self(Link::Own(Arc::new(form)))
    }

    pub(super) fn form(&self) -> Option<Arc<Form>> {
        match &self.0 {
            Link::Own(form) => Some(form.clone()),
            Link::Back(form) => form.upgrade(),
        }
    }

    /// The tactics that this one is made of.
    pub(super) fn parts(&self) -> Vec<Self> {
        match self.form().as_deref() {
            None | Some(Form::Once(_) | Form::Closure(_)) => Vec::new(),
            Some(Form::Repeat(inner) | Form::Arguments { inner, .. } | Form::Needed(_, inner)) => {
                inner.to_vec()
            }
            Some(Form::Then(pair)) => pair.to_vec(),
            Some(Form::Sequence(parts) | Form::Choice(parts)) => parts.clone(),
        }
    }

    pub(super) fn check_labels(&self, known: &[Rule]) -> Result<(), Error> {
        let (mut pending, mut seen) = (vec![self.clone()], rustc_hash::FxHashSet::default());
        while let Some(tactic) = pending.pop() {
            let Some(form) = tactic.form().filter(|form| seen.insert(Arc::as_ptr(form))) else {
                continue;
            };
            if let Form::Once(rules) | Form::Needed(rules, _) = &*form {
                rules.check_labels(known)?;
            }
            pending.extend(tactic.parts());
        }
        Ok(())
    }

    /// Applies the first of `rules` that matches at the top. APS calls this `applr`.
    pub fn once(rules: impl Into<Rules>) -> Self {
        Self::new(Form::Once(rules.into()))
    }

    /// Replaces the term by what `rewrite` returns, if anything. The new term must fit the old one's place.
    pub fn from_fn(rewrite: impl Fn(&Term) -> Option<Term> + Send + Sync + 'static) -> Self {
        Self::new(Form::Closure(Box::new(rewrite)))
    }

    /// Runs each tactic in turn.
    pub fn sequence(tactics: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Form::Sequence(tactics.into_iter().collect()))
    }

    /// Runs each tactic in turn, until one succeeds.
    pub fn choice(tactics: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Form::Choice(tactics.into_iter().collect()))
    }

    /// A tactic that may mention itself: `define` is given the tactic that it defines.
    pub fn recursive(define: impl FnOnce(Self) -> Self) -> Self {
        Self(Link::Own(Arc::new_cyclic(|this| {
            Form::Sequence(vec![define(Self(Link::Back(this.clone())))])
        })))
    }

    /// Runs this tactic until it fails.
    #[must_use]
    pub fn repeat(self) -> Self {
        Self::new(Form::Repeat([self]))
    }

    /// Runs `next` if this tactic succeeds.
    #[must_use]
    pub fn and_then(self, next: Self) -> Self {
        Self::new(Form::Then([self, next]))
    }

    /// Runs this tactic on every argument, from left to right.
    #[must_use]
    pub fn on_arguments(self) -> Self {
        Self::new(Form::Arguments {
            inner: [self],
            places: 0..usize::MAX,
            until_change: false,
        })
    }

    /// Runs this tactic on the arguments from left to right, until it succeeds on one.
    #[must_use]
    pub fn on_some_argument(self) -> Self {
        Self::new(Form::Arguments {
            inner: [self],
            places: 0..usize::MAX,
            until_change: true,
        })
    }

    /// Runs this tactic on the argument with this number, counted from 1, if there is one.
    #[must_use]
    pub fn on_argument(self, number: usize) -> Self {
        Self::new(Form::Arguments {
            inner: [self],
            places: number.wrapping_sub(1)..number,
            until_change: false,
        })
    }

    /// Runs this tactic on the subterms of which one must be rewritten before any of `rules` can match at the top.
    #[must_use]
    pub fn on_needed_subterms(self, rules: impl Into<Rules>) -> Self {
        Self::new(Form::Needed(rules.into(), [self]))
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

    /// Works from the top down, but tries a term again whenever one of its arguments has changed: `ntr`.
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

    /// Applies `down` on the way down and `up` on the way back, going into whatever `up` creates: `can_ord`.
    pub fn down_then_up(down: impl Into<Rules>, up: impl Into<Rules>) -> Self {
        let rise = Self::recursive(|this| Self::at_top(up).and_then(this.on_arguments()).repeat());
        Self::recursive(|this| Self::sequence([Self::at_top(down), this.on_arguments(), rise]))
    }

    /// Rewrites all outermost redexes, round after round: `paraut`.
    pub fn parallel_outermost(rules: impl Into<Rules>) -> Self {
        Self::recursive(|this| Self::choice([Self::once(rules), this.on_arguments()])).repeat()
    }

    /// Rewrites only redexes of a strongly necessary set, round after round, and then the arguments: `nset`.
    pub fn needed(rules: impl Into<Rules>) -> Self {
        let rules = rules.into();
        let step = Self::recursive(|this| {
            Self::choice([Self::once(rules.clone()), this.on_needed_subterms(rules)])
        });
        Self::recursive(|this| Self::sequence([step.repeat(), this.on_arguments()]).repeat())
    }
}

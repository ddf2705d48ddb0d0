//! The parts of a rule's condition.

use trim_core::signature::Expr;

/// One part of a condition. It holds in one way or not at all.
#[derive(Clone, Debug, PartialEq)]
pub enum Fragment {
    /// The term reduces to `true`.
    Holds(Expr),
    /// The terms have the same normal form.
    Equal(Expr, Expr),
    /// The normal form of a term matches a pattern.
    Match {
        /// It has no axioms, and nothing but variables in lazy places. It binds all its variables:
        /// none occurs twice, or earlier in the rule.
        pattern: Expr,
        /// The term.
        subject: Expr,
    },
}

impl Fragment {
    /// The terms that it reduces.
    pub fn terms(&self) -> impl Iterator<Item = &Expr> {
        let (first, second) = match self {
            Self::Holds(term) | Self::Match { subject: term, .. } => (term, None),
            Self::Equal(left, right) => (left, Some(right)),
        };
        std::iter::once(first).chain(second)
    }

    /// What it matches with.
    pub fn pattern(&self) -> Option<&Expr> {
        match self {
            Self::Match { pattern, .. } => Some(pattern),
            Self::Holds(_) | Self::Equal(..) => None,
        }
    }

    /// The fragment with `change` made to the terms that it reduces.
    #[must_use]
    pub fn map_terms(&self, mut change: impl FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Holds(term) => Self::Holds(change(term)),
            Self::Equal(left, right) => Self::Equal(change(left), change(right)),
            Self::Match { pattern, subject } => Self::Match {
                pattern: pattern.clone(),
                subject: change(subject),
            },
        }
    }

    /// The fragment with each variable replaced. Those of a pattern must become variables.
    #[must_use]
    pub fn substitute(&self, value: &impl Fn(usize) -> Expr) -> Self {
        let mut fragment = self.map_terms(|term| term.substitute(value));
        if let Self::Match { pattern, .. } = &mut fragment {
            *pattern = pattern.substitute(value);
        }
        fragment
    }
}

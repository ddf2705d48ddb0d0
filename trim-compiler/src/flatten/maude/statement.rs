//! Equations, memberships and rules, as a Maude module states them.

use rustc_hash::FxHashSet;
use trim_code::rule::{Equation, Variable};
use trim_core::signature::{Expr, SortId};

/// An equation, a membership or a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// Those of the left side, and those that the conditions bind.
    pub variables: Vec<Variable>,
    /// The left side, which may be a lone variable.
    pub lhs: Expr,
    /// What `/\` joins, from left to right.
    pub conditions: Vec<Condition>,
    /// What it says of a term that matches.
    pub conclusion: Conclusion,
    /// Whether it applies only where no other equation does.
    pub owise: bool,
    /// Where it comes from.
    pub source: Equation,
}

/// What a statement says of its left side.
#[derive(Clone, Debug, PartialEq)]
pub enum Conclusion {
    /// `eq`: it equals this term.
    Equals(Expr),
    /// `mb`: it has this sort.
    HasSort(SortId),
    /// `rl`: it may become this term.
    Becomes(Expr),
}

/// One part of a statement's condition.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    /// A term that must reduce to `true`.
    Holds(Expr),
    /// `T = U`.
    Equal {
        /// `T`.
        left: Expr,
        /// `U`.
        right: Expr,
    },
    /// `P := T`.
    Match {
        /// `P`, which binds the variables that have no value yet.
        pattern: Expr,
        /// `T`.
        subject: Expr,
    },
    /// `T : S`.
    HasSort {
        /// `T`.
        term: Expr,
        /// `S`.
        sort: SortId,
    },
    /// `T => P`.
    Reaches {
        /// `T`.
        subject: Expr,
        /// `P`, which binds the variables that have no value yet.
        pattern: Expr,
    },
}

impl Condition {
    /// What it matches with.
    pub fn pattern(&self) -> Option<&Expr> {
        match self {
            Self::Match { pattern, .. } | Self::Reaches { pattern, .. } => Some(pattern),
            Self::Holds(_) | Self::Equal { .. } | Self::HasSort { .. } => None,
        }
    }

    /// The terms that it reduces.
    pub fn terms(&self) -> impl Iterator<Item = &Expr> {
        let (first, second) = match self {
            Self::Holds(term) | Self::HasSort { term, .. } => (term, None),
            Self::Equal { left, right } => (left, Some(right)),
            Self::Match { subject, .. } | Self::Reaches { subject, .. } => (subject, None),
        };
        std::iter::once(first).chain(second)
    }

    /// The condition with `change` made to its terms and its pattern.
    #[must_use]
    pub fn map(&self, mut change: impl FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Holds(term) => Self::Holds(change(term)),
            Self::Equal { left, right } => Self::Equal {
                left: change(left),
                right: change(right),
            },
            Self::Match { pattern, subject } => Self::Match {
                subject: change(subject),
                pattern: change(pattern),
            },
            &Self::HasSort { ref term, sort } => Self::HasSort {
                term: change(term),
                sort,
            },
            Self::Reaches { subject, pattern } => Self::Reaches {
                subject: change(subject),
                pattern: change(pattern),
            },
        }
    }
}

impl Conclusion {
    /// The right side; a membership has none.
    pub fn term(&self) -> Option<&Expr> {
        match self {
            Self::Equals(term) | Self::Becomes(term) => Some(term),
            Self::HasSort(_) => None,
        }
    }
}

impl Statement {
    /// The first variable that is used before it is bound. Such a statement is never executed.
    pub fn unbound_variable(&self) -> Option<usize> {
        let mut bound: FxHashSet<usize> = self.lhs.variables().collect();
        for condition in &self.conditions {
            let mut used = condition.terms().flat_map(Expr::variables);
            if let Some(unbound) = used.find(|variable| !bound.contains(variable)) {
                return Some(unbound);
            }
            bound.extend(condition.pattern().into_iter().flat_map(Expr::variables));
        }
        let mut used = self.conclusion.term()?.variables();
        used.find(|variable| !bound.contains(variable))
    }

    /// The statement with `change` made to both sides, and to all that its conditions hold.
    #[must_use]
    pub fn map(&self, mut change: impl FnMut(&Expr) -> Expr) -> Self {
        Self {
            variables: self.variables.clone(),
            lhs: change(&self.lhs),
            conditions: self
                .conditions
                .iter()
                .map(|it| it.map(&mut change))
                .collect(),
            conclusion: match &self.conclusion {
                Conclusion::Equals(term) => Conclusion::Equals(change(term)),
                Conclusion::HasSort(sort) => Conclusion::HasSort(*sort),
                Conclusion::Becomes(term) => Conclusion::Becomes(change(term)),
            },
            owise: self.owise,
            source: self.source.clone(),
        }
    }

    /// Whether it is an equation whose conditions need no rules.
    pub(super) fn is_plain_equation(&self) -> bool {
        let needs_rules = |condition: &Condition| matches!(condition, Condition::Reaches { .. });
        matches!(self.conclusion, Conclusion::Equals(_)) && !self.conditions.iter().any(needs_rules)
    }
}

//! Equations, memberships and rules as a module holds them.

use std::ops::Deref;
use std::rc::Rc;

use trim_code::rule::Equation;

use crate::modules::shared_set::Numbered;
use crate::modules::symbols::{HomeKey, SortKey};
use crate::modules::tree::Tree;
use crate::source::Span;

/// What a [`Clause`] says of its two sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    /// The left side is `true`. There is no right side.
    Holds,
    /// `=`.
    Equals,
    /// `:=`, with the pattern on the left.
    Matches,
    /// `:`, with a [`Tree::Sort`] on the right.
    HasSort,
    /// `=>`.
    Becomes,
}

impl Relation {
    /// The token between the sides.
    pub(crate) fn separator(self) -> &'static str {
        match self {
            Self::Holds => "",
            Self::Equals => "=",
            Self::Matches => ":=",
            Self::HasSort => ":",
            Self::Becomes => "=>",
        }
    }
}

/// What a statement concludes, or one part of its condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    pub relation: Relation,
    pub left: Tree,
    pub right: Option<Tree>,
}

impl Clause {
    /// The sort of a membership.
    pub(crate) fn sort(&self) -> Option<SortKey> {
        match self.right {
            Some(Tree::Sort(sort)) => Some(sort),
            _ => None,
        }
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = &Tree> {
        std::iter::once(&self.left).chain(&self.right)
    }

    pub(super) fn sides_mut(&mut self) -> impl Iterator<Item = &mut Tree> {
        std::iter::once(&mut self.left).chain(&mut self.right)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StatementDecl {
    /// The name and the sort of each variable that it uses.
    pub variables: Vec<(String, SortKey)>,
    /// Its relation is `Equals`, `HasSort` or `Becomes`.
    pub head: Clause,
    pub conditions: Vec<Clause>,
    pub owise: bool,
    pub nonexec: bool,
    /// Whether a theory states it.
    pub loose: bool,
    pub home: HomeKey,
    /// Its label and text.
    pub source: Rc<Equation>,
    pub span: Span,
}

impl StatementDecl {
    /// The sides of the head, and then those of the conditions.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Tree> {
        let clauses = std::iter::once(&self.head).chain(&self.conditions);
        clauses.flat_map(Clause::sides)
    }

    pub(super) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Tree> {
        let clauses = std::iter::once(&mut self.head).chain(&mut self.conditions);
        clauses.flat_map(Clause::sides_mut)
    }
}

/// An interned statement.
#[derive(Clone)]
pub(crate) struct SharedStatement {
    pub(in crate::modules) number: usize,
    pub(in crate::modules) declaration: Rc<StatementDecl>,
}

impl Numbered for SharedStatement {
    fn number(&self) -> usize {
        self.number
    }
}

impl Deref for SharedStatement {
    type Target = StatementDecl;

    fn deref(&self) -> &StatementDecl {
        &self.declaration
    }
}

//! What surrounds a term of a Maude module, and whether it needs parentheses there.

use crate::signature::SortId;
use crate::signature::notation::maude::{Notation, OpenEnd};

/// An operator that is written next to a term, and could become part of its nearest argument.
#[derive(Clone, Copy)]
struct Neighbour {
    precedence: u8,
    /// The kind that it takes on this side.
    kind: SortId,
}

/// Where a term is written.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// The loosest precedence that is accepted here.
    bound: u8,
    left: Option<Neighbour>,
    right: Option<Neighbour>,
    /// Whether the surrounding text settles the term's kind.
    pub is_kind_known: bool,
    /// Whether nothing but parentheses is around it.
    pub is_alone: bool,
}

impl Context {
    /// That of a whole term.
    pub(super) const WHOLE: Self = Self {
        bound: u8::MAX,
        left: None,
        right: None,
        is_kind_known: false,
        is_alone: true,
    };

    /// The context within parentheses.
    pub(super) fn enclosed(self) -> Self {
        Self {
            is_kind_known: self.is_kind_known,
            ..Self::WHOLE
        }
    }

    /// Whether `notation` binds too loosely to stand here, or could swallow a neighbour.
    #[inline]
    pub(super) fn needs_parentheses(self, notation: &Notation) -> bool {
        let captures = |end: Option<OpenEnd>, neighbour: Option<Neighbour>| {
            end.zip(neighbour).is_some_and(|(end, neighbour)| {
                let is_any_kind = end.kind == SortId::UNIVERSAL;
                neighbour.precedence <= end.bound && (neighbour.kind == end.kind || is_any_kind)
            })
        };
        notation.precedence > self.bound
            || captures(notation.left, self.left)
            || captures(notation.right, self.right)
    }

    /// The context of argument `place` of `notation`, which stands in this one.
    #[inline]
    pub(super) fn within(self, notation: &Notation, place: usize) -> Self {
        let mut inner = Self {
            bound: notation.bounds[place],
            is_alone: notation.is_call && notation.bounds.len() == 1,
            ..self.enclosed()
        };
        let neighbour = |end: OpenEnd| Neighbour {
            precedence: notation.precedence,
            kind: end.kind,
        };
        if let (0, Some(end)) = (place, notation.left) {
            inner.left = self.left;
            inner.right = Some(neighbour(end));
        } else if let Some(end) = notation
            .right
            .filter(|_| place + 1 == notation.bounds.len())
        {
            inner.left = Some(neighbour(end));
            inner.right = self.right;
        }
        inner
    }
}

/// Whether the list of an associative operator is written with its nesting, as `a + (b + c)`.
pub(super) fn shows_nesting(notation: &Notation) -> bool {
    let is_infix = notation.left.is_some() && notation.right.is_some();
    notation.bounds[1] < notation.precedence
        || is_infix && notation.precedence <= notation.bounds[0]
}

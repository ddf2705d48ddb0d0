//! Terms as modules hold them: over declarations, and so independent of any one signature.

use trim_core::literal::Literal;

use super::symbols::{OpKey, SortKey};

/// A term in a module. Every application has the declared number of arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tree {
    /// An index into the equation's variables; in an operator's image, an argument.
    Var(usize),
    Apply(OpKey, Vec<Tree>),
    Literal(Literal),
    /// The `S` of Maude's `T :: S` or `T : S`.
    Sort(SortKey),
    Retract {
        from: SortKey,
        to: SortKey,
        term: Box<Tree>,
    },
}

impl Tree {
    /// The image of an operator that stands for `op`.
    pub(crate) fn of_operator(op: OpKey, arity: usize) -> Self {
        Self::Apply(op, (0..arity).map(Self::Var).collect())
    }

    /// The operator on top.
    pub(crate) fn op(&self) -> Option<OpKey> {
        match self {
            Self::Apply(op, _) => Some(*op),
            _ => None,
        }
    }

    /// The subterms directly below.
    pub(crate) fn children(&self) -> &[Tree] {
        match self {
            Self::Apply(_, args) => args,
            Self::Retract { term, .. } => std::slice::from_ref(term),
            Self::Var(_) | Self::Literal(_) | Self::Sort(_) => &[],
        }
    }

    /// This term and all its subterms.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Tree> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children());
            Some(next)
        })
    }

    pub(crate) fn size(&self) -> usize {
        self.parts().count()
    }

    pub(crate) fn depth(&self) -> usize {
        1 + self.children().iter().map(Self::depth).fold(0, usize::max)
    }

    pub(crate) fn mentions(&self, variable: usize) -> bool {
        self.parts().any(|part| *part == Self::Var(variable))
    }

    /// The term with each variable replaced, from left to right.
    pub(crate) fn substitute(&self, value: &mut impl FnMut(usize) -> Tree) -> Tree {
        match self {
            Self::Var(variable) => value(*variable),
            Self::Apply(op, args) => {
                Self::Apply(*op, args.iter().map(|arg| arg.substitute(value)).collect())
            }
            Self::Retract { from, to, term } => Self::Retract {
                from: *from,
                to: *to,
                term: Box::new(term.substitute(value)),
            },
            Self::Literal(_) | Self::Sort(_) => self.clone(),
        }
    }
}

/// Joins the items of an associative operator, at least one, two at a time into a balanced tree.
pub(super) fn grouped<T>(mut items: Vec<T>, pair: &impl Fn(Vec<T>) -> T) -> T {
    if items.len() == 1 {
        return items.remove(0);
    }
    let right = items.split_off(items.len() / 2);
    pair(vec![grouped(items, pair), grouped(right, pair)])
}

//! Terms with variables, as they stand in equations and attributes.

use super::OpId;
use crate::literal::Literal;
use crate::sort::SortId;

/// A side or the condition of a rule. Uses of an associative operator may be flattened into one
/// application.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// An index into the rule's variables.
    Var(usize),
    /// An operator and its arguments.
    Apply(OpId, Vec<Expr>),
    /// An atom.
    Literal(Literal),
    /// The second argument of a retract from this sort to the least sort of the redex.
    RedexSort(SortId),
}

impl Expr {
    /// The arguments of an application.
    pub fn args(&self) -> &[Expr] {
        match self {
            Self::Apply(_, args) => args,
            _ => &[],
        }
    }

    /// The operator of an application.
    pub fn op(&self) -> Option<OpId> {
        match self {
            Self::Apply(op, _) => Some(*op),
            _ => None,
        }
    }

    /// This expression and all its parts, in prefix order.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.args().iter().rev());
            Some(next)
        })
    }

    /// Each occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.parts().filter_map(|part| match part {
            Self::Var(variable) => Some(*variable),
            _ => None,
        })
    }

    /// The expression with each variable replaced.
    pub fn substitute(&self, value: &impl Fn(usize) -> Expr) -> Expr {
        match self {
            Self::Var(variable) => value(*variable),
            Self::Apply(op, args) => {
                Self::Apply(*op, args.iter().map(|arg| arg.substitute(value)).collect())
            }
            other => other.clone(),
        }
    }
}

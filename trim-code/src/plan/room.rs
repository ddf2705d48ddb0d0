//! How many items of a collection a pattern can stand for.

use trim_core::signature::{Expr, OpId, Signature, SortId};
use trim_core::term::{Node, View};

use crate::rule::Rule;

/// How many items of a collection one pattern can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Room {
    /// At least this many: 0 or 1.
    pub min: usize,
    /// Whether more than one.
    pub many: bool,
}

impl Room {
    /// Exactly one.
    pub const ONE: Self = Self {
        min: 1,
        many: false,
    };
    /// Any number.
    pub const ANY: Self = Self { min: 0, many: true };

    /// The room of `pattern` among the arguments of the associative `op`.
    pub fn of(signature: &Signature, rule: &Rule, op: OpId, pattern: &Expr) -> Self {
        match pattern {
            Expr::Var(variable) => match rule.variables[*variable].sort {
                Some(sort) => Self::of_sort(signature, op, sort),
                None => Self::ANY,
            },
            Expr::Apply(inner, args) if signature.op(*inner).collapses() => {
                Self::of_collapsing(signature, rule, op, *inner, args)
            }
            _ => Self::ONE,
        }
    }

    fn of_sort(signature: &Signature, op: OpId, sort: SortId) -> Self {
        let operator = signature.op(op);
        let takes_identity = operator.identity.as_ref().is_some_and(|identity| {
            let own = Node::from_ground(signature, &identity.term).sort(signature);
            let memberships = match identity.term.op() {
                Some(top) => signature.memberships_of(top),
                None => signature.memberships_of_literals(own),
            };
            identity.matches && (signature.leq(own, sort) || signature.may_give(memberships, sort))
        });
        let mut results = operator.ranks.iter().map(|rank| rank.result);
        Self {
            min: usize::from(!takes_identity),
            many: results.any(|result| signature.leq(result, sort))
                || signature.may_give(signature.memberships_of(op), sort),
        }
    }

    /// Such a pattern may stand for what one of its arguments does, or for an identity.
    fn of_collapsing(
        signature: &Signature,
        rule: &Rule,
        op: OpId,
        inner: OpId,
        args: &[Expr],
    ) -> Self {
        let identity = |op: OpId| signature.op(op).identity.as_ref().map(|it| &it.term);
        let is_compound = |op: OpId| identity(op).is_some_and(|term| !term.args().is_empty());
        let mut room = Self::ONE;
        for arg in args {
            let is_opaque = arg.op() == Some(op) || identity(op) == Some(arg);
            let own = if is_opaque || is_compound(op) || is_compound(inner) {
                Self::ANY
            } else {
                Self::of(signature, rule, op, arg)
            };
            room.min = room.min.min(own.min);
            room.many |= own.many;
        }
        if !signature.op(op).collapses() {
            room.min = 1;
        }
        room
    }

    /// Whether it can stand for `count` items.
    pub fn admits(self, count: usize) -> bool {
        Bounds::from(self).admits(count)
    }
}

/// How many items several patterns can stand for together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    /// At least this many.
    pub least: usize,
    /// At most this many, if there is a limit.
    pub most: Option<usize>,
}

impl Bounds {
    /// No items.
    pub const NOTHING: Self = Self {
        least: 0,
        most: Some(0),
    };

    /// Whether `count` lies within them.
    pub fn admits(self, count: usize) -> bool {
        count >= self.least && self.most.is_none_or(|most| count <= most)
    }
}

impl From<Room> for Bounds {
    fn from(room: Room) -> Self {
        Self {
            least: room.min,
            most: (!room.many).then_some(1),
        }
    }
}

impl std::iter::Sum<Room> for Bounds {
    fn sum<I: Iterator<Item = Room>>(rooms: I) -> Self {
        rooms.fold(Self::NOTHING, |sum, room| Self {
            least: sum.least + room.min,
            most: sum.most.filter(|_| !room.many).map(|most| most + 1),
        })
    }
}

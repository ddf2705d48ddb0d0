//! Moving a term from one compilation of a module to a later one, which numbers things afresh.

use trim_code::rule::MAX_RULE_DEPTH;
use trim_core::signature::OpId;
use trim_core::term::{Node, NodeBuilder, Piece, flatten};

use super::terms::scope_of;
use crate::unit::Unit;

/// None if `to` lacks an operator of the term, or if it has too high a tower.
pub(super) fn transfer(from: &Unit, to: &Unit, term: &Node) -> Option<Node> {
    let mut mover = Mover {
        from,
        to,
        builder: NodeBuilder::new(to.signature()),
    };
    let mut has_failed = false;
    flatten(term, |piece| {
        has_failed = has_failed || mover.push(piece).is_none();
    });
    (!has_failed).then(|| mover.builder.finish())
}

struct Mover<'a> {
    from: &'a Unit,
    to: &'a Unit,
    builder: NodeBuilder<'a>,
}

impl Mover<'_> {
    fn op(&self, op: OpId) -> Option<OpId> {
        match scope_of(self.from).ranks[op.index()].first() {
            Some(&declaration) => scope_of(self.to).find_op(declaration),
            // The retract has no declaration, and the same number everywhere.
            None => Some(op),
        }
    }

    fn push(&mut self, piece: Piece) -> Option<()> {
        let moved = match piece {
            Piece::Leaf(Node::Tower(step, height)) => return self.push_tower(step, height),
            Piece::Leaf(Node::Constant(op)) => Piece::Leaf(Node::Constant(self.op(op)?)),
            Piece::Apply(op, count) => Piece::Apply(self.op(op)?, count),
            other => other,
        };
        self.builder.push(moved);
        Some(())
    }

    /// Level by level, since a new equation may have made the step a defined operator.
    fn push_tower(&mut self, step: OpId, height: u64) -> Option<()> {
        if height > MAX_RULE_DEPTH as u64 {
            return None;
        }
        let base = self.from.signature().layout(step).tower_base;
        self.push(Piece::Leaf(Node::Constant(
            base.expect("a tower has a base"),
        )))?;
        for _ in 0..height {
            self.push(Piece::Apply(step, 1))?;
        }
        Some(())
    }
}

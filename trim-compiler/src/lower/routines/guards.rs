//! The fragments of a condition, as guards over the nodes of its routine's graph.

use trim_code::lowered::Cells;
use trim_code::rule::Fragment;
use trim_code::sharing::Sharing;
use trim_core::signature::Expr;

use super::expressions::Expressions;
use crate::lower::graph::{Node, NodeId};
use crate::lower::routine::Guard;

impl Expressions<'_, '_> {
    /// The guards of the rule. Afterwards the variables that they bind have nodes.
    pub(super) fn guards(&mut self) -> Vec<Guard> {
        let rule = self.rule;
        rule.condition.iter().map(|it| self.guard(it)).collect()
    }

    fn guard(&mut self, fragment: &Fragment) -> Guard {
        match fragment {
            Fragment::Holds(term) => Guard::Holds(self.condition(term)),
            Fragment::Equal(left, right) => {
                let same = Node::Same([self.condition(left), self.condition(right)]);
                Guard::Holds(self.graph.add(same, Cells::Seldom, Sharing::Shared))
            }
            Fragment::Match { pattern, subject } => {
                let subject = self.condition(subject);
                Guard::Match {
                    subject,
                    bound: self.bind(pattern, subject),
                    pattern: pattern.clone(),
                }
            }
        }
    }

    /// A lone variable is just a name for its subject, so it costs nothing.
    fn bind(&mut self, pattern: &Expr, subject: NodeId) -> Vec<NodeId> {
        if let Expr::Var(variable) = *pattern {
            self.locals.insert(variable, subject);
            return vec![subject];
        }
        let mut nodes = Vec::new();
        for variable in pattern.variables() {
            let node = self.add(Node::Bound, &Expr::Var(variable));
            self.locals.insert(variable, node);
            nodes.push(node);
        }
        nodes
    }
}

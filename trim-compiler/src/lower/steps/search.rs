//! Rules that need a search for their matches.

use trim_code::lowered::{Name, Operand, Primitive, Register, Step, Test, Type};

use super::evaluate::Keep;
use super::scope::{Scope, Value};
use super::writer::Writer;
use crate::lower::graph::{Node, NodeId};
use crate::lower::routine::Search;

/// A variable of a searched rule that a condition or a right side uses.
struct Bound {
    node: NodeId,
    variable: usize,
    name: Name,
}

impl Writer<'_> {
    /// Tries the case at `index` on each match that the runtime finds.
    pub(super) fn search(&mut self, index: usize, search: &Search) {
        let case = &self.routine.cases[index];
        self.push(Step::Note(format!(
            "Search for: {}",
            case.rule.equation.text
        )));
        let operands = [
            self.routine.op.into(),
            search.rule.into(),
            self.parameter_list(),
        ];
        let handle = self.invoke(Primitive::OpenSearch.of(operands), "search");
        self.repeat("matches", |writer, label| {
            writer.break_unless(Test::Holds(Primitive::NextMatch.of([handle.into()])), label);
            let Some(condition) = case.condition else {
                return writer.apply_match(index, handle);
            };
            let mut scope = Scope::default();
            for bound in writer.bound(index, condition) {
                let value = Primitive::Matched.of([handle.into(), bound.variable.into()]);
                scope.bind(bound.node, Value::Owned(writer.invoke(value, bound.name)));
            }
            let holds = writer.condition(condition, &mut scope, Keep::default());
            writer.when(holds, |writer| writer.apply_match(index, handle));
        });
        self.close_search(handle, Vec::new(), &mut Scope::default());
    }

    /// The variables of the case at `index` that `root` uses.
    fn bound(&self, index: usize, root: NodeId) -> Vec<Bound> {
        let variables = &self.routine.cases[index].rule.variables;
        let mut found = Vec::new();
        for node in self.graph.reachable(&[root]) {
            if let Node::Bound(variable) = *self.graph.node(node) {
                found.push(Bound {
                    node,
                    variable,
                    name: Name::Variable(variables[variable].name.clone()),
                });
            }
        }
        found
    }

    fn apply_match(&mut self, index: usize, handle: Register) {
        let rhs = self.routine.cases[index].rhs;
        let mut scope = Scope::default();
        self.announce(index, &mut scope);
        // Without the redex, the parts that are taken from it may change it in place.
        self.release_parameters();
        self.close_search(handle, self.bound(index, rhs), &mut scope);
        self.tail(rhs, scope);
    }

    /// Ends a search, and puts the values of some variables in scope.
    fn close_search(&mut self, handle: Register, wanted: Vec<Bound>, scope: &mut Scope) {
        let variables = Operand::list(wanted.iter().map(|bound| bound.variable));
        let mut results = Vec::new();
        for bound in wanted {
            let value = self.function.register(Type::Owned, bound.name);
            scope.bind(bound.node, Value::Owned(value));
            results.push(value);
        }
        let call = Primitive::CloseSearch.of([handle.into(), variables]);
        self.push(Step::Invoke { call, results });
    }
}

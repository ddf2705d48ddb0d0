//! Rules that need a search for their matches: what is tried first, and what is done with each match.

use trim_code::plan::Plan;

use super::function::{Writer, borrowed_parameters};
use super::values::{Scope, Value};
use crate::lower::bags::{Twins, needed_tops, twins};
use crate::lower::graph::{Node, NodeId, Search};
use crate::rust::text::comment;

impl Writer<'_, '_> {
    /// Tries the rule at `position`.
    pub(super) fn search(&mut self, position: usize, search: &Search) {
        let (signature, cases) = (self.signature, &self.function.cases);
        self.code.line(comment(&format!(
            "search for: {}",
            cases[position].rule.equation.text
        )));
        if let Some(twins) = twins(signature, self.function, &cases[position]) {
            return self.cancel_twins(position, twins);
        }
        let needed: Vec<String> = needed_tops(signature, &cases[position])
            .map(|bits| format!("tops & {bits:#x} != 0"))
            .collect();
        if !needed.is_empty()
            && cases[..position]
                .iter()
                .all(|earlier| needed_tops(signature, earlier).next().is_none())
        {
            self.code.line(format!(
                "let tops = m.tops({}, a0.r());",
                self.function.op.0
            ));
        }
        self.code.open(if needed.is_empty() {
            "{".into()
        } else {
            format!("if {} {{", needed.join(" && "))
        });
        if self.can_compile(position, &search.plan) {
            self.compiled_search(position, &search.plan);
        } else {
            self.interpreted_search(position, search);
        }
        if search.plan.window.is_some() {
            self.code.line(format!("clean[{position}] = Clean::ALL;"));
        }
        self.code.close("}");
    }

    /// The nodes and numbers of the variables that `root` uses.
    pub(super) fn bound(&self, root: NodeId) -> Vec<(NodeId, usize)> {
        let graph = &self.function.graph;
        let variable = |id| {
            if let Node::Bound(variable) = graph.node(id) {
                Some((id, *variable))
            } else {
                None
            }
        };
        graph
            .reachable(&[root], |_| false)
            .into_iter()
            .filter_map(variable)
            .collect()
    }

    /// Notes what stays of the redex, if the rule at `position` has slid to a match at `start`.
    pub(super) fn note_window(&mut self, position: usize, plan: &Plan, start: &str) {
        if let Some((_, width)) = plan.window {
            self.code.line(format!(
                "let kept = Clean::around(len(OpId({}), a0.r()), {start}, {width});",
                self.function.op.0
            ));
            self.code
                .line(format!("clean[{position}].front = kept.front;"));
        }
    }

    /// Gives up the redex, so that the parts that are taken from it may change it in place.
    pub(super) fn release_redex(&mut self) {
        (0..self.function.owned.len())
            .for_each(|place| self.code.line(format!("m.release(a{place});")));
    }

    /// Evaluates the right side of the rule at `position`, whose variables have been given values.
    pub(super) fn conclude(&mut self, position: usize, mut scope: Scope) {
        let case = &self.function.cases[position];
        self.bound(case.rhs)
            .into_iter()
            .for_each(|(id, _)| scope.set(id, Value::Owned(format!("v{id}"))));
        self.code.line(format!("*tally += {};", case.rewrites));
        self.tail(case.rhs, scope, position);
    }

    fn interpreted_search(&mut self, position: usize, search: &Search) {
        let (function, case, slides) = (
            self.function,
            &self.function.cases[position],
            search.plan.window.is_some(),
        );
        let args = borrowed_parameters(function).join(", ");
        self.code.line(format!(
            "let mut search = m.search({}, {}, &[{args}]);",
            function.op.0, search.rule
        ));
        if slides {
            self.code.line(format!("search.skip(clean[{position}]);"));
        }
        self.code.open("while search.next(m) {");
        if let Some(condition) = case.condition {
            let mut scope = Scope::default();
            for (id, variable) in self.bound(condition) {
                self.code
                    .line(format!("let v{id} = search.get(m, {variable});"));
                scope.set(id, Value::Owned(format!("v{id}")));
            }
            let holds = self.condition(condition, &mut scope, &|_, _| false);
            self.code.line(format!("if !{holds} {{ continue; }}"));
        }
        let mut scope = Scope::default();
        self.redex_sorts(case.rhs, &mut scope);
        self.note_window(position, &search.plan, "search.offset()");
        self.release_redex();
        let (names, numbers): (Vec<String>, Vec<usize>) = self
            .bound(case.rhs)
            .into_iter()
            .map(|(id, variable)| (format!("v{id}"), variable))
            .unzip();
        self.code.line(format!(
            "let [{}] = search.finish(m, {numbers:?});",
            names.join(", ")
        ));
        self.conclude(position, scope);
        self.code.close("}");
        self.code.line("search.end(m);");
    }

    /// `X op X = X`, and `X op X = t` without `X`, take one pass over the redex.
    fn cancel_twins(&mut self, position: usize, Twins { extension, kept }: Twins) {
        let (op, case, mut scope) = (
            self.function.op,
            &self.function.cases[position],
            Scope::default(),
        );
        self.code.open(format!(
            "if m.cancel_twins({}, &mut a0, {}) {{",
            op.0,
            usize::from(kept.is_some())
        ));
        scope.set(extension, Value::Owned("a0".into()));
        kept.inspect(|&kept| scope.set(kept, Value::Owned("Val::NONE".into())));
        self.code.line(format!("*tally += {};", case.rewrites));
        self.tail(case.rhs, scope, position);
        self.code.close("}");
    }
}

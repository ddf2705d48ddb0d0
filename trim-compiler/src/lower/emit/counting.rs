//! Rules that recurse on the height of a tower, without the recursion.

use trim_core::signature::Expr;
use trim_core::signature::OpId;

use super::function::{Debt, Writer, borrowed_parameters};
use super::values::{Scope, Value};
use crate::lower::graph::{Case, Node, NodeId};
use crate::lower::ownership::has_prologue;
use crate::rust::text::comment;

impl<'o> Writer<'_, 'o> {
    /// The constructor of a pattern `s(N)`, if it makes towers.
    fn step_of(&self, pattern: &Expr) -> Option<OpId> {
        pattern.op().filter(|&op| {
            self.signature.layout(op).tower_base.is_some()
                && matches!(pattern.args(), [Expr::Var(_)])
        })
    }

    /// Whether a rule is the one that applies as long as these arguments have these constructors on top.
    fn comes_first(&self, index: usize, down: &[(usize, OpId)]) -> bool {
        let (function, signature) = (self.function, self.signature);
        let clashes = |earlier: &Case| {
            earlier.search.is_none()
                && down.iter().any(|&(place, step)| {
                    !matches!(earlier.rule.args[place], Expr::Var(_))
                        && earlier.rule.args[place].op() != Some(step)
                })
        };
        function.cases[index].is_certain()
            && signature.layout(function.op).eager
            && !has_prologue(signature, function)
            && !signature.op(function.op).memo
            && !down.is_empty()
            && function.cases[..index].iter().all(clashes)
    }

    /// `f(X, s(N)) = g(f(X, N))` starts from the bottom of the tower and applies `g` in a loop.
    pub(super) fn count_up(&mut self, index: usize) -> Option<()> {
        let (function, case, graph) = (
            self.function,
            &self.function.cases[index],
            &self.function.graph,
        );
        let nodes = graph.reachable(&[case.rhs], |_| false);
        let mut calls = nodes
            .iter()
            .filter(|&&id| matches!(graph.node(id), Node::Call(callee, _) if *callee == self.id));
        let call = *calls
            .next()
            .filter(|&&call| call != case.rhs && calls.next().is_none())?;
        // Nothing else is evaluated before the call, so the order of evaluation stays as it was.
        let waits_for_call = |&id: &NodeId| match graph.node(id) {
            Node::At(_) | Node::Immediate(_) => true,
            Node::Call(..) | Node::Construct(..) | Node::Builtin(..) => {
                graph.reachable(&[id], |_| false).contains(&call)
            }
            _ => false,
        };
        (self.debt == Debt::Nothing
            && !function.owned.contains(&true)
            && nodes.len() <= 32
            && nodes.iter().all(waits_for_call))
        .then_some(())?;
        let mut down = Vec::new();
        for (place, (pattern, &arg)) in case
            .rule
            .args
            .iter()
            .zip(graph.node(call).children())
            .enumerate()
        {
            match (graph.node(arg), pattern) {
                (Node::At(path), Expr::Var(_)) if *path == [place] => {}
                (Node::At(path), _) if *path == [place, 0] => {
                    down.push((place, self.step_of(pattern)?))
                }
                _ => return None,
            }
        }
        let [(place, step)] = down[..] else {
            return None;
        };
        self.comes_first(index, &down).then_some(())?;
        let base = self.output.tag(self.signature.layout(step).tower_base?);
        let level = |height: &str| format!("Ref::immediate(tower_word({base}, {height}))");
        self.code.line(comment(&format!(
            "from the bottom up: {}",
            case.rule.equation.text
        )));
        self.code
            .line(format!("let times = a{place}.height({base});"));
        self.code.open("if times > 0 {");
        self.code.line(format!("a{place} = {};", level("0")));
        let (args, mut scope) = (borrowed_parameters(function), Scope::default());
        // The case at the bottom is often `f(X, 0) = X`, which is not worth a call.
        let bottom = self.bottom_case(place, step);
        match bottom {
            Some(bottom) => {
                self.code.line(format!("*tally += {};", bottom.rewrites));
                self.code.open("let mut below = {");
                self.block(bottom.rhs, Scope::default(), &|_, _| false);
                self.code.close("};");
            }
            None => {
                let first = self.expression(&mut scope, call, &args);
                self.code.line(format!("let mut below = {first};"));
            }
        }
        self.code.open("for level in 0..times {");
        self.code.line(format!(
            "let (a{place}, a{place}_0) = ({}, {});",
            level("level + 1"),
            level("level")
        ));
        self.code.line(format!("*tally += {};", case.rewrites));
        self.code.line(format!(
            "m.settle(tally); if m.spent({}) {{ return Val::NONE; }}",
            function.op.0
        ));
        scope.set(call, Value::Owned("below".into()));
        self.code.open("below = {");
        self.block(case.rhs, scope, &|_, _| false);
        self.code.close("};");
        self.code.close("}");
        self.leave("below");
        self.code.close("}");
        Some(())
    }

    /// The rule that is sure to apply when the tower in `place` has no levels, if its right side needs no code.
    fn bottom_case(&self, place: usize, step: OpId) -> Option<&'o Case> {
        let function: &'o _ = self.function;
        let case = function
            .cases
            .iter()
            .find(|case| case.search.is_some() || case.rule.args[place].op() != Some(step))?;
        let fits = |(at, pattern): (usize, &Expr)| {
            matches!(pattern, Expr::Var(_))
                || at == place && pattern.op() == self.signature.layout(step).tower_base
        };
        let is_leaf = matches!(
            function.graph.node(case.rhs),
            Node::At(_) | Node::Immediate(_)
        );
        (case.is_certain() && is_leaf && case.rule.args.iter().enumerate().all(fits))
            .then_some(case)
    }

    /// A rule that only takes levels off towers, or moves them, takes all its steps at once.
    pub(super) fn count_down(&mut self, index: usize) -> Option<()> {
        let (function, signature, case) =
            (self.function, self.signature, &self.function.cases[index]);
        let recurrence = self
            .recurrence(case.rhs, self.debt)
            .filter(|recurrence| recurrence.wrappers.is_empty() || self.debt != Debt::Hole)?;
        let (mut down, mut up) = (Vec::new(), Vec::new());
        for (place, (pattern, &arg)) in case
            .rule
            .args
            .iter()
            .zip(function.graph.node(recurrence.call).children())
            .enumerate()
        {
            let is_own = |id: NodeId| *function.graph.node(id) == Node::At(vec![place]);
            match function.graph.node(arg) {
                _ if is_own(arg) && matches!(pattern, Expr::Var(_)) => {}
                Node::At(path) if *path == [place, 0] => down.push((place, self.step_of(pattern)?)),
                Node::Construct(op, below)
                    if matches!(pattern, Expr::Var(_))
                        && is_own(below[0])
                        && function.owned[place] =>
                {
                    up.push((place, self.output.tower(*op)?))
                }
                _ => return None,
            }
        }
        self.comes_first(index, &down).then_some(())?;
        let args = borrowed_parameters(function);
        let mut height = |&(place, step): &(usize, OpId)| {
            Some(format!(
                "{}.height({})",
                args[place],
                self.output.tag(signature.layout(step).tower_base?)
            ))
        };
        let heights = down.iter().map(&mut height).collect::<Option<Vec<_>>>()?;
        self.code.line(comment(&format!(
            "all at once: {}",
            case.rule.equation.text
        )));
        self.code.line(format!(
            "let times = {};",
            heights.into_iter().reduce(|a, b| format!("{a}.min({b})"))?
        ));
        self.code.open("if times > 0 {");
        for (place, _) in down {
            self.code.line(format!(
                "a{place} = {}::immediate({}.lowered(times));",
                if function.owned[place] { "Val" } else { "Ref" },
                args[place]
            ));
        }
        up.into_iter().for_each(|(place, tower)| {
            self.code
                .line(format!("a{place} = m.raise_by(a{place}, times, {tower});"))
        });
        if !recurrence.wrappers.is_empty() {
            self.code.line(format!(
                "leapt = leapt.saturating_add(times * {});",
                recurrence.wrappers.len()
            ));
        }
        self.code
            .line(format!("m.count(times * {});", case.rewrites));
        self.code.close("}");
        Some(())
    }
}

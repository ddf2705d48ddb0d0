//! Conditions and right sides: taking the redex apart, and evaluating a graph in order.

use rustc_hash::FxHashSet;
use trim_code::rule::Path;
use trim_core::signature::Expr;

use super::function::{Debt, Writer, borrowed_parameters};
use super::values::{Scope, Value};
use crate::lower::graph::{Case, Node, NodeId};
use crate::lower::ownership::operands;
use crate::rust::text::comment;

/// What to do next, with the values that it reads and whether it consumes each.
struct Step {
    action: Action,
    operands: Vec<(NodeId, bool)>,
}

enum Action {
    Compute(NodeId),
    /// Put a constructor into the hole, leaving a new hole in this place.
    Link(NodeId, usize),
    /// Go round the loop with the operands as arguments.
    Again,
    /// The same for an associative operator, if its arguments make a redex.
    Collect,
    /// Leave the function with the value of a node, which is the last to be computed.
    LeaveWith(NodeId),
    /// The one operand is the result.
    Finish,
}

/// The steps for one straight run of code.
struct Schedule<'s> {
    scope: &'s Scope,
    steps: Vec<Step>,
    done: FxHashSet<NodeId>,
}

impl Writer<'_, '_> {
    fn is_ready(&self, schedule: &Schedule<'_>, id: NodeId) -> bool {
        schedule.scope.has(id)
            || schedule.done.contains(&id)
            || matches!(
                self.function.graph.node(id),
                Node::At(_) | Node::Immediate(_)
            )
    }

    /// Schedules what `id` reads, and returns that. A conditional reads what its branches use from outside.
    fn prepare(&self, schedule: &mut Schedule<'_>, id: NodeId) -> Vec<(NodeId, bool)> {
        let graph = &self.function.graph;
        if let Node::If([test, branches @ ..]) = graph.node(id) {
            self.need(schedule, *test);
            let outside = graph
                .reachable(branches, |id| self.is_ready(schedule, id))
                .into_iter()
                .filter(|&id| self.is_ready(schedule, id));
            return outside.map(|id| (id, false)).collect();
        }
        graph
            .node(id)
            .children()
            .iter()
            .for_each(|&child| self.need(schedule, child));
        operands(self.output.functions, graph.node(id)).collect()
    }

    fn need(&self, schedule: &mut Schedule<'_>, id: NodeId) {
        if !self.is_ready(schedule, id) {
            let operands = self.prepare(schedule, id);
            schedule.steps.push(Step {
                action: Action::Compute(id),
                operands,
            });
            schedule.done.insert(id);
        }
    }

    fn schedule(&self, scope: &Scope, root: NodeId, is_tail: bool) -> Vec<Step> {
        let (graph, mut schedule) = (
            &self.function.graph,
            Schedule {
                scope,
                steps: Vec::new(),
                done: FxHashSet::default(),
            },
        );
        let is_fresh = |id: NodeId| !scope.has(id);
        let recurrence = self.recurrence(root, self.debt).filter(|found| {
            is_tail && is_fresh(found.call) && found.wrappers.iter().all(|link| is_fresh(link.0))
        });
        let last = if let Some(recurrence) = recurrence {
            for (wrapper, place) in recurrence.wrappers {
                let others = graph
                    .node(wrapper)
                    .children()
                    .iter()
                    .enumerate()
                    .filter(|(other, _)| *other != place);
                let operands = others
                    .map(|(_, &arg)| (self.need(&mut schedule, arg), (arg, true)).1)
                    .collect();
                schedule.steps.push(Step {
                    action: Action::Link(wrapper, place),
                    operands,
                });
            }
            Step {
                operands: self.prepare(&mut schedule, recurrence.call),
                action: Action::Again,
            }
        } else if is_tail
            && !self.is_ready(&schedule, root)
            && !matches!(graph.node(root), Node::Known(..))
        {
            let (op, operator) = (self.function.op, self.signature.op(self.function.op));
            let is_own = operator.assoc
                && !operator.memo
                && matches!(graph.node(root), Node::General(other, _) if *other == op);
            Step {
                operands: self.prepare(&mut schedule, root),
                action: if is_own {
                    Action::Collect
                } else {
                    Action::LeaveWith(root)
                },
            }
        } else {
            self.need(&mut schedule, root);
            Step {
                action: Action::Finish,
                operands: vec![(root, true)],
            }
        };
        schedule.steps.push(last);
        schedule.steps
    }

    /// Counts the uses in `steps`, with one more for each value to keep, and releases the values that have none.
    fn enter(&mut self, scope: &mut Scope, steps: &[Step], keep: &dyn Fn(&Self, NodeId) -> bool) {
        let computed = steps.iter().filter_map(|step| {
            if let Action::Compute(id) = step.action {
                Some(id)
            } else {
                None
            }
        });
        scope.uses = scope
            .ids()
            .chain(computed)
            .filter(|&id| keep(self, id))
            .map(|id| (id, 1))
            .collect();
        steps
            .iter()
            .flat_map(|step| &step.operands)
            .for_each(|(id, _)| *scope.uses.entry(*id).or_default() += 1);
        let uses = scope.uses.clone();
        self.release_unless(scope, |id| uses.contains_key(&id));
    }

    /// Evaluates a condition, and returns a Rust `bool`. The values for which `keep` holds stay in scope.
    pub(super) fn condition(
        &mut self,
        root: NodeId,
        scope: &mut Scope,
        keep: &dyn Fn(&Self, NodeId) -> bool,
    ) -> String {
        let mut steps = self.schedule(scope, root, false);
        self.enter(scope, &steps, keep);
        steps.pop();
        steps.iter().for_each(|step| self.perform(scope, step, 0));
        let value = self.value(scope, root);
        let holds = if let Value::Bool(name) = value {
            name
        } else {
            format!("{}.is_true()", self.borrowed(&value))
        };
        self.code.line(format!("let holds = {holds};"));
        scope.uses.entry(root).and_modify(|uses| *uses -= 1);
        let uses = scope.uses.clone();
        self.release_unless(scope, |id| uses.get(&id).is_some_and(|&uses| uses > 0));
        "holds".into()
    }

    /// Evaluates `root` as the function's result, for the rule at `case`.
    pub(super) fn tail(&mut self, root: NodeId, mut scope: Scope, case: usize) {
        let steps = self.schedule(&scope, root, true);
        self.enter(&mut scope, &steps, &|_, _| false);
        steps
            .iter()
            .for_each(|step| self.perform(&mut scope, step, case));
    }

    /// Evaluates `root` as the value of a block.
    pub(super) fn block(
        &mut self,
        root: NodeId,
        mut scope: Scope,
        keep: &dyn Fn(&Self, NodeId) -> bool,
    ) {
        let mut steps = self.schedule(&scope, root, false);
        self.enter(&mut scope, &steps, keep);
        let last = steps.pop().map(|step| step.operands).unwrap_or_default();
        steps
            .iter()
            .for_each(|step| self.perform(&mut scope, step, 0));
        let value = self.arguments(&mut scope, &last).concat();
        self.code.line(value);
    }

    fn perform(&mut self, scope: &mut Scope, step: &Step, case: usize) {
        let (graph, operands) = (&self.function.graph, &step.operands[..]);
        match step.action {
            Action::Compute(id) => self.compute(scope, id, operands),
            Action::LeaveWith(id) if matches!(graph.node(id), Node::If(_)) => {
                self.branch(scope, id, &mut |writer, root, scope| {
                    writer.tail(root, scope, case)
                })
            }
            Action::LeaveWith(id) if self.truth(scope, id).is_some() => {
                self.compute(scope, id, operands);
                let result = self.duplicate(&self.value(scope, id), true);
                self.leave(&result);
            }
            Action::LeaveWith(id) => {
                let args = self.arguments(scope, operands);
                let mut result = self.expression(scope, id, &args);
                if self.has_owned(scope) {
                    self.code.line(format!(
                        "let value = {};",
                        std::mem::replace(&mut result, "value".into())
                    ));
                    self.release_spent(scope, operands);
                }
                self.leave(&result);
            }
            Action::Finish => {
                let result = self.arguments(scope, operands).concat();
                self.leave(&result);
            }
            Action::Link(..) if self.debt != Debt::Hole => self.code.line("stepped += 1;"),
            Action::Link(id, place) => {
                let (mut args, &Node::Construct(op, _)) =
                    (self.arguments(scope, operands), graph.node(id))
                else {
                    return;
                };
                args.insert(place, "Val::NONE".into());
                self.code.line(format!(
                    "hole = {}.link(hole, {}, [{}], {place});",
                    Self::spare(scope, id),
                    self.output.tag(op),
                    args.join(", ")
                ));
            }
            Action::Again => {
                let args = self.arguments(scope, operands);
                let names: Vec<String> = (0..args.len()).map(|place| format!("a{place}")).collect();
                self.code
                    .line(format!("({}) = ({});", names.join(", "), args.join(", ")));
                self.again();
            }
            Action::Collect => self.collect(scope, operands, case),
        }
    }

    fn collect(&mut self, scope: &mut Scope, operands: &[(NodeId, bool)], case: usize) {
        let (function, args) = (self.function, self.arguments(scope, operands));
        if let Some(term) = self.combination(function.op, &args) {
            self.code.line(format!("a0 = {term};"));
            self.code.open(format!(
                "if a0.r().tag() != {} {{",
                self.output.tag(function.op)
            ));
            self.leave("a0");
        } else {
            self.code.open(format!(
                "match m.collect(OpId({}), &mut [{}]) {{",
                function.op.0,
                args.join(", ")
            ));
            self.code.line("Collected::Redex(redex) => a0 = redex,");
            self.code.open("Collected::Done(result) => {");
            self.leave("m.force(result)");
            self.code.close("}");
        }
        self.code.close("}");
        let operator = self.signature.op(function.op);
        let changes_items = self.signature.layout(function.op).volatile
            || operator.builtin.is_some()
            || operator.hook.is_some();
        if function.cases[case].slides() && !changes_items {
            // The items on both sides of the match are as they were.
            self.code
                .line("clean = clean.map(|clean| clean.within(kept));");
        } else if function.cases.iter().any(Case::slides) {
            self.code.line("clean.fill(Clean::default());");
        }
        self.again();
    }

    fn compute(&mut self, scope: &mut Scope, id: NodeId, operands: &[(NodeId, bool)]) {
        let name = format!("v{id}");
        if let Node::Known(_, word, rewrites) = *self.function.graph.node(id) {
            self.code.line(format!("*tally += {rewrites};"));
            return scope.set(id, Value::Word(word));
        } else if let Node::If(_) = self.function.graph.node(id) {
            operands.iter().for_each(|(operand, _)| {
                _ = scope.uses.entry(*operand).and_modify(|uses| *uses -= 1)
            });
            let live: FxHashSet<NodeId> =
                scope.ids().filter(|&id| scope.remaining(id) > 0).collect();
            self.code.line(format!("let {name} ="));
            self.branch(scope, id, &mut |writer, root, scope| {
                writer.block(root, scope, &|_, id| live.contains(&id))
            });
            self.code.line(";");
            scope.retain(|id| live.contains(&id));
            return scope.set(id, Value::Owned(name));
        }
        let (truth, args) = (self.truth(scope, id), self.arguments(scope, operands));
        if let Some(truth) = truth {
            self.code
                .line(format!("let {name} = {truth}; *tally += 1;"));
            scope.set(id, Value::Bool(name));
        } else {
            let expression = self.expression(scope, id, &args);
            self.code.line(format!("let {name} = {expression};"));
            scope.set(id, Value::Owned(name));
        }
        self.release_spent(scope, operands);
    }

    fn branch(&mut self, scope: &Scope, id: NodeId, arm: &mut dyn FnMut(&mut Self, NodeId, Scope)) {
        let &Node::If([test, then, otherwise, stuck]) = self.function.graph.node(id) else {
            return;
        };
        let (heading, arms) = match self.value(scope, test) {
            Value::Bool(name) => (name, vec![("true", then), ("false", otherwise)]),
            value => (
                format!("{}.as_bool()", self.borrowed(&value)),
                vec![
                    ("Some(true)", then),
                    ("Some(false)", otherwise),
                    ("None", stuck),
                ],
            ),
        };
        self.code.open(format!("match {heading} {{"));
        for (pattern, root) in arms {
            self.code.open(format!("{pattern} => {{"));
            if root != stuck {
                self.code.line("*tally += 1;");
            }
            arm(self, root, scope.clone());
            self.code.close("}");
        }
        self.code.close("}");
    }

    /// Computes the sorts of the redex that `root` needs, while the redex is still there.
    pub(super) fn redex_sorts(&mut self, root: NodeId, scope: &mut Scope) {
        for id in self.function.graph.reachable(&[root], |_| false) {
            if let Node::RedexSort(from) = self.function.graph.node(id) {
                self.code.line(format!(
                    "let v{id} = m.redex_sort({}, {}, &[{}]);",
                    from.0,
                    self.function.op.0,
                    borrowed_parameters(self.function).join(", ")
                ));
                scope.set(id, Value::Owned(format!("v{id}")));
            }
        }
    }

    /// Applies a rule that has been chosen.
    pub(super) fn commit(&mut self, index: usize, mut scope: Scope) {
        let case = &self.function.cases[index];
        self.code.line(comment(&case.rule.equation.to_string()));
        self.code.line(format!("*tally += {};", case.rewrites));
        self.redex_sorts(case.rhs, &mut scope);
        self.take_apart(case.rhs, &case.rule.args, &mut scope);
        self.tail(case.rhs, scope, index);
    }

    pub(super) fn stuck(&mut self) {
        let mut scope = Scope::default();
        self.take_apart(self.function.stuck, &[], &mut scope);
        self.tail(self.function.stuck, scope, 0);
    }

    /// Turns the owned parameters into the owned parts that `root` uses, and releases the rest.
    fn take_apart(&mut self, root: NodeId, patterns: &[Expr], scope: &mut Scope) {
        let (function, graph) = (self.function, &self.function.graph);
        let nodes = graph.reachable(&[root], |id| scope.has(id));
        let mut used: Vec<(&Path, NodeId)> = nodes
            .iter()
            .filter_map(|&id| {
                if let Node::At(path) = graph.node(id) {
                    Some((path, id))
                } else {
                    None
                }
            })
            .collect();
        used.retain(|(path, _)| function.owned[path[0]]);
        used.sort();
        // Only cells that the straight code builds can be given a cell that is known to be there.
        let straight = graph.reachable(&[root], |id| {
            scope.has(id) || matches!(graph.node(id), Node::If(_))
        });
        let builds = |id: &NodeId| {
            matches!(graph.node(*id), Node::Construct(op, _) if !self.signature.layout(*op).is_compact())
                && !scope.has(*id)
        };
        let mut parts = Parts {
            used,
            builds: straight.into_iter().filter(builds).collect(),
            lines: Vec::new(),
        };
        for place in (0..function.owned.len()).filter(|&place| function.owned[place]) {
            self.split(
                &mut parts,
                scope,
                vec![place],
                patterns.get(place),
                function.flat[place],
            );
        }
        parts
            .lines
            .into_iter()
            .for_each(|line| self.code.line(line));
    }

    /// Copies what cannot be moved out of the owned subterm at `path`; the moves are left for later, in `parts`.
    fn split(
        &mut self,
        parts: &mut Parts<'_>,
        scope: &mut Scope,
        path: Path,
        pattern: Option<&Expr>,
        is_flat: bool,
    ) {
        let graph = &self.function.graph;
        let name = if let [place] = path[..] {
            format!("a{place}")
        } else {
            format!("own_{}", self.position(&path))
        };
        let inside: Vec<(&Path, NodeId)> = parts
            .used
            .iter()
            .copied()
            .filter(|(used, _)| used.starts_with(&path))
            .collect();
        let cell = pattern.filter(|pattern| {
            !pattern.args().is_empty()
                && pattern
                    .op()
                    .is_some_and(|op| !self.signature.layout(op).is_compact())
        });
        let reuse = cell.and_then(|cell| {
            parts
                .builds
                .iter()
                .position(|&id| graph.node(id).children().len() == cell.args().len())
        });
        let whole = inside
            .first()
            .filter(|(used, _)| **used == path)
            .map(|(_, id)| *id);
        let Some(cell) = cell.filter(|_| {
            whole.is_none()
                && inside
                    .iter()
                    .any(|(_, id)| !graph.is_flat(*id) || reuse.is_some())
        }) else {
            for &(used, id) in inside.iter().filter(|(_, id)| Some(*id) != whole) {
                let copy = self.duplicate(&Value::Borrowed(self.position(used)), graph.is_flat(id));
                self.code.line(format!("let v{id} = {copy};"));
                scope.set(id, Value::Owned(format!("v{id}")));
            }
            match whole {
                Some(id) => scope.set(id, Value::Owned(name)),
                None => parts.lines.push(format!(
                    "m.{}({name});",
                    if is_flat { "forget" } else { "release" }
                )),
            }
            return;
        };
        let paths: Vec<Path> = (0..cell.args().len())
            .map(|place| [&path[..], &[place]].concat())
            .collect();
        let names = paths
            .iter()
            .map(|path| format!("own_{}", self.position(path)))
            .collect::<Vec<_>>()
            .join(", ");
        parts
            .lines
            .push(match reuse.map(|index| parts.builds.remove(index)) {
                Some(id) => {
                    (
                        scope.spares.insert(id, format!("cell{id}")),
                        format!("let (cell{id}, [{names}]) = m.reopen({name});"),
                    )
                        .1
                }
                None => format!("let [{names}] = m.open({name});"),
            });
        for (place, (path, pattern)) in paths.into_iter().zip(cell.args()).enumerate() {
            let is_flat = cell.op().is_some_and(|op| {
                self.output.flat_sorts[self.signature.op(op).ranks[0].args[place].index()]
                    && self.signature.layout(op).evaluates(place)
            });
            self.split(parts, scope, path, Some(pattern), is_flat);
        }
    }
}

/// The state of taking a redex apart.
struct Parts<'g> {
    /// The positions that the right side uses, in order.
    used: Vec<(&'g Path, NodeId)>,
    /// The constructors that have no cell yet.
    builds: Vec<NodeId>,
    lines: Vec<String>,
}

//! Evaluating conditions and right sides, task by task.

use trim_code::lowered::{
    Arm, Assignment, Block, Cell, Key, Operand, Primitive, Step, Test, Type, Word,
};

use super::operations::equality;
use super::schedule::{Goal, Schedule, Task};
use super::scope::{Scope, Value};
use super::writer::{LastUse, Pending, Writer};
use crate::lower::graph::{Node, NodeId};
use crate::lower::routine::{Input, Link, Use};

/// The values that are still wanted after a condition or a block.
#[derive(Clone, Copy, Default)]
pub(super) struct Keep<'k> {
    pub nodes: &'k [NodeId],
    /// Also those that the right side of this case, or any later case, uses.
    pub after_condition_of: Option<usize>,
}

impl<'k> Keep<'k> {
    pub(super) fn only(nodes: &'k [NodeId]) -> Self {
        Self {
            nodes,
            after_condition_of: None,
        }
    }
}

impl Writer<'_> {
    fn is_kept(&self, keep: Keep<'_>, id: NodeId) -> bool {
        let is_used_later = |case: usize| {
            let condition = LastUse {
                case,
                is_right_side: false,
            };
            self.last_use[id] > condition
        };
        keep.nodes.contains(&id) || keep.after_condition_of.is_some_and(is_used_later)
    }

    /// Counts the uses in `tasks`, with one more for each value to keep, and releases the rest.
    fn begin(&mut self, scope: &mut Scope, tasks: &[Task], keep: Keep<'_>) {
        let computed = tasks.iter().filter_map(|task| match task.goal {
            Goal::Compute(id) => Some(id),
            _ => None,
        });
        let at_hand = scope.ids().chain(computed);
        let kept: Vec<NodeId> = at_hand.filter(|&id| self.is_kept(keep, id)).collect();
        let inputs = tasks.iter().flat_map(|task| &task.inputs);
        scope.expect_uses(inputs.map(|input| input.node).chain(kept));
        self.release_spent(scope);
    }

    /// Puts the value of `root` in scope, with one use to come.
    pub(super) fn evaluate(&mut self, root: NodeId, scope: &mut Scope, keep: Keep<'_>) {
        let tasks = Schedule::new(self.routines, self.graph, scope).value(root);
        self.begin(scope, &tasks, keep);
        for task in &tasks {
            if let Goal::Compute(id) = task.goal {
                self.compute(scope, id, &task.inputs);
            }
        }
    }

    /// Evaluates a condition, and returns the test of whether it holds. Only the values to `keep`
    /// stay in scope.
    pub(super) fn condition(&mut self, root: NodeId, scope: &mut Scope, keep: Keep<'_>) -> Test {
        self.evaluate(root, scope, keep);
        scope.count_use(root);
        let holds = match self.value(scope, root) {
            Value::Bool(flag) => Test::Flag(flag),
            Value::Owned(term) if !scope.has_more_uses(root) => {
                let to = self.function.register(Type::Bool, "holds");
                let test = Test::Is(term.into(), Word::TRUE);
                self.push(Step::Decide { to, test });
                Test::Flag(to)
            }
            value => Test::Is(value.operand(), Word::TRUE),
        };
        self.release_spent(scope);
        holds
    }

    /// Evaluates `root` to an owned term, and releases all values but those to `keep`.
    pub(super) fn owned_value(
        &mut self,
        root: NodeId,
        mut scope: Scope,
        keep: Keep<'_>,
    ) -> Operand {
        self.evaluate(root, &mut scope, keep);
        self.take(&mut scope, root)
    }

    fn take(&mut self, scope: &mut Scope, node: NodeId) -> Operand {
        let usage = Use::Consumed;
        self.operands(scope, &[Input { node, usage }]).remove(0)
    }

    /// Evaluates `root` as the function's result.
    pub(super) fn tail(&mut self, root: NodeId, scope: Scope) {
        self.tail_after(&[], root, scope);
    }

    /// The same, but computes the nodes in `first` before anything else.
    pub(super) fn tail_after(&mut self, first: &[NodeId], root: NodeId, mut scope: Scope) {
        let recurrence = self.recurrence(root);
        let tasks = Schedule::new(self.routines, self.graph, &scope)
            .starting_with(first)
            .tail(root, recurrence);
        self.begin(&mut scope, &tasks, Keep::default());
        for Task { goal, inputs } in tasks {
            match goal {
                Goal::Compute(id) => self.compute(&mut scope, id, &inputs),
                Goal::Link(link) => self.link(&mut scope, link, &inputs),
                Goal::LeaveWith(id) => self.leave_with(&mut scope, id, &inputs),
                Goal::Yield => {
                    let result = self.take(&mut scope, root);
                    self.leave(result);
                }
                Goal::Again => {
                    let nodes: Vec<NodeId> = inputs.iter().map(|input| input.node).collect();
                    self.carry_searches(&nodes);
                    let args = self.operands(&mut scope, &inputs);
                    let pairs = self.function.parameters.iter().zip(args);
                    let assignments = pairs.map(|(&to, value)| Assignment { to, value });
                    self.push(Step::Assign(assignments.collect()));
                    self.again();
                }
            }
        }
    }

    fn leave_with(&mut self, scope: &mut Scope, id: NodeId, inputs: &[Input]) {
        match self.graph.node(id) {
            Node::If(arms) => self.branch(scope, *arms, &mut Self::tail),
            Node::Collection(op, nodes) if self.loops_on(*op) => {
                let parts = self.operands(scope, inputs);
                self.collect_again(nodes, parts);
            }
            Node::Call(callee, _) => {
                let args = self.operands(scope, inputs);
                if !scope.owns_any() && self.may_tail_call(*callee) {
                    return self.tail_call(*callee, args);
                }
                let result = self.call(*callee, args);
                self.release_spent(scope);
                self.leave(result.into());
            }
            _ => {
                let result = self.value_of(scope, id, inputs);
                self.leave(result.operand());
            }
        }
    }

    fn link(&mut self, scope: &mut Scope, link: Link, inputs: &[Input]) {
        match self.pending().expect("only such a loop links") {
            Pending::Levels { stepped, .. } => {
                self.update(stepped, Primitive::Add.of([stepped.into(), 1u64.into()]));
            }
            Pending::Cells(partial) => {
                let mut fields = self.operands(scope, inputs);
                fields.insert(link.place, Word::NONE.into());
                let cell = Cell {
                    op: link.op,
                    fields,
                    spare: scope.spares.remove(&link.node),
                };
                self.push(Step::Link {
                    partial,
                    cell,
                    hole: link.place,
                });
            }
        }
    }

    fn compute(&mut self, scope: &mut Scope, id: NodeId, inputs: &[Input]) {
        let value = self.value_of(scope, id, inputs);
        scope.bind(id, value);
    }

    /// Computes one node from its inputs, and releases those that have no more uses.
    fn value_of(&mut self, scope: &mut Scope, id: NodeId, inputs: &[Input]) -> Value {
        let value = match self.graph.node(id) {
            Node::Folded(_, known) => {
                self.push(Step::Tally(known.rewrites.into()));
                Value::Word(known.word)
            }
            Node::If(arms) => return self.conditional(scope, *arms, inputs),
            Node::Floats(formula, leaves) => {
                let operands = self.operands(scope, inputs);
                let result = self.floats(formula, &operands);
                self.release_leaves(scope, formula, leaves);
                Value::Owned(result)
            }
            Node::IsTerm(_) => {
                let found = self.operands(scope, inputs).remove(0);
                let to = self.function.register(Type::Bool, "is_found");
                let test = !Test::Is(found, Word::NONE);
                self.push(Step::Decide { to, test });
                Value::Bool(to)
            }
            Node::Same([left, right]) => {
                let test = equality(self.value(scope, *left), self.value(scope, *right));
                self.answer(scope, inputs, test)
            }
            Node::Builtin(op, args) if let Some(test) = self.truth(scope, *op, args) => {
                self.push(Step::Tally(1));
                self.answer(scope, inputs, test)
            }
            _ => {
                let args = self.operands(scope, inputs);
                let spare = scope.spares.remove(&id);
                Value::Owned(self.operation(id, args, spare))
            }
        };
        self.release_spent(scope);
        value
    }

    /// The answer to a test that reads `inputs`.
    fn answer(&mut self, scope: &mut Scope, inputs: &[Input], test: Test) -> Value {
        for input in inputs {
            scope.count_use(input.node);
        }
        let to = self.function.register(Type::Bool, "holds");
        self.push(Step::Decide { to, test });
        Value::Bool(to)
    }

    /// A conditional whose value is used further.
    fn conditional(&mut self, scope: &mut Scope, arms: [NodeId; 4], inputs: &[Input]) -> Value {
        for input in inputs {
            scope.count_use(input.node);
        }
        let live: Vec<NodeId> = scope.ids().filter(|&id| scope.has_more_uses(id)).collect();
        let chosen = self.declare(Type::Owned, "chosen");
        // The spare cells are for the straight code, which fills them on every path.
        let spares = std::mem::take(&mut scope.spares);
        self.branch(scope, arms, &mut |writer, root, scope| {
            let value = writer.owned_value(root, scope, Keep::only(&live));
            writer.assign(chosen, value);
        });
        scope.spares = spares;
        scope.forget_spent();
        Value::Owned(chosen)
    }

    /// Branches on the test of a conditional, and has `arm` evaluate each outcome.
    fn branch(
        &mut self,
        scope: &Scope,
        [test, when_true, when_false, when_stuck]: [NodeId; 4],
        arm: &mut dyn FnMut(&mut Self, NodeId, Scope),
    ) {
        let [then, otherwise]: [Block; 2] = [when_true, when_false].map(|root| {
            self.nested(|writer| {
                writer.push(Step::Tally(1));
                arm(writer, root, scope.clone());
            })
        });
        let step = match self.value(scope, test) {
            Value::Bool(flag) => Step::If {
                test: Test::Flag(flag),
                then,
                otherwise,
            },
            value => {
                let arms = [(Word::TRUE, then), (Word::FALSE, otherwise)];
                let arms = arms.map(|(word, body)| Arm {
                    key: Key::Word(word),
                    body,
                });
                Step::Switch {
                    term: value.operand(),
                    arms: arms.into(),
                    otherwise: self.nested(|writer| arm(writer, when_stuck, scope.clone())),
                }
            }
        };
        self.push(step);
    }
}

//! Rules that recurse on the height of a tower, without the recursion.

use trim_code::lowered::{Guard, Operand, Primitive, Register, Step, Test, Type, Word};
use trim_core::signature::{Expr, OpId};

use super::evaluate::Keep;
use super::scope::{Scope, Value};
use super::writer::{Pending, Writer};
use crate::lower::graph::{Node, NodeId};
use crate::lower::routine::Case;

/// The most nodes of a right side that is applied from the bottom of a tower up.
const MAX_BODY: usize = 32;

/// A parameter that loses or gains one level of a tower in a recursive call.
#[derive(Clone, Copy)]
struct Counter {
    place: usize,
    base: OpId,
    step: OpId,
}

/// What a recursive call does to the parameters, if it leaves all others as they are.
#[derive(Default)]
struct Change {
    down: Vec<Counter>,
    up: Vec<Counter>,
}

fn is_positive(count: Register) -> Test {
    Test::Holds(Primitive::Less.of([Operand::Number(0), count.into()]))
}

impl<'a> Writer<'a> {
    /// Takes all the steps of a rule that counts down a tower, if the case at `index` is one.
    pub(super) fn skip_tower(&mut self, index: usize) {
        let case = &self.routine.cases[index];
        if let Some(recurrence) = self.recurrence(case.rhs)
            && (recurrence.links.is_empty() || !matches!(self.pending(), Some(Pending::Cells(_))))
            && let Some(change) = self.change(index, recurrence.call)
        {
            self.count_down(case, &change, recurrence.links.len() as u64);
        } else if let Some(call) = self.innermost_recursion(case)
            && let Some(change) = self.change(index, call)
            && let (&[counter], []) = (&change.down[..], &change.up[..])
        {
            self.count_up(case, call, counter);
        }
    }

    fn counter(&self, place: usize, step: OpId) -> Option<Counter> {
        let base = self.signature.layout(step).tower_base?;
        Some(Counter { place, base, step })
    }

    /// What `call` does to the parameters, if its rule applies as long as they can be counted down.
    fn change(&self, index: usize, call: NodeId) -> Option<Change> {
        let patterns = &self.routine.cases[index].rule.args;
        let args = self.graph.node(call).children();
        let mut change = Change::default();
        for (place, (pattern, &arg)) in patterns.iter().zip(args).enumerate() {
            let is_parameter = |id| matches!(self.graph.node(id), Node::At(it) if *it == [place]);
            match (pattern, self.graph.node(arg)) {
                (Expr::Var(_), _) if is_parameter(arg) => {}
                (Expr::Var(_), Node::Construct(step, below))
                    if is_parameter(below[0]) && self.routine.parameters[place].is_owned =>
                {
                    change.up.push(self.counter(place, *step)?);
                }
                (Expr::Apply(step, below), Node::At(path))
                    if *path == [place, 0] && matches!(below[..], [Expr::Var(_)]) =>
                {
                    change.down.push(self.counter(place, *step)?);
                }
                _ => return None,
            }
        }
        self.comes_first(index, &change.down).then_some(change)
    }

    /// Whether a rule is the one that applies as long as these parameters have a level left.
    fn comes_first(&self, index: usize, down: &[Counter]) -> bool {
        let routine = self.routine;
        let clashes = |earlier: &Case| {
            earlier.search.is_none()
                && down.iter().any(|counter| {
                    let pattern = &earlier.rule.args[counter.place];
                    !matches!(pattern, Expr::Var(_)) && pattern.op() != Some(counter.step)
                })
        };
        routine.cases[index].is_certain()
            && self.signature.layout(routine.op).eager
            && !routine.domain.is_left_by_recursion
            && !routine.has_shortcut(self.signature)
            && !self.signature.op(routine.op).memo
            && !down.is_empty()
            && routine.cases[..index].iter().all(clashes)
    }

    fn height(&mut self, counter: Counter) -> Register {
        let tower = self.function.parameters[counter.place];
        self.invoke(
            Primitive::Height.of([tower.into(), counter.base.into()]),
            "times",
        )
    }

    /// A rule that only takes levels off towers, or moves them, takes all its steps at once. Each
    /// step also puts `links` levels on the result.
    fn count_down(&mut self, case: &Case, change: &Change, links: u64) {
        self.push(Step::Note(format!(
            "All at once: {}",
            case.rule.equation.text
        )));
        let mut times = self.height(change.down[0]);
        for &counter in &change.down[1..] {
            let other = self.height(counter);
            times = self.invoke(Primitive::Min.of([times.into(), other.into()]), "times");
        }
        self.when(is_positive(times), |writer| {
            for counter in &change.down {
                let tower = writer.function.parameters[counter.place];
                let lower = match writer.function.type_of(tower) {
                    Type::Owned => Primitive::Lowered,
                    _ => Primitive::LoweredLoan,
                };
                writer.update(tower, lower.of([tower.into(), times.into()]));
            }
            for &Counter { place, base, step } in &change.up {
                let tower = writer.function.parameters[place];
                let operands = [tower.into(), times.into(), base.into(), step.into()];
                writer.update(tower, Primitive::RaiseBy.of(operands));
            }
            if let (1.., Some(Pending::Levels { leapt, .. })) = (links, writer.pending()) {
                let levels = writer.multiple(times, links);
                writer.update(leapt, Primitive::SaturatingAdd.of([leapt.into(), levels]));
            }
            let rewrites = writer.multiple(times, case.rewrites);
            writer.invoke_all(Primitive::CountRewrites.of([rewrites]), []);
        });
    }

    fn multiple(&mut self, count: Register, factor: u64) -> Operand {
        if factor == 1 {
            return count.into();
        }
        let product = Primitive::Multiply.of([count.into(), factor.into()]);
        self.invoke(product, "total").into()
    }

    /// The one recursive call of a right side `g(f(..))`, if nothing else is evaluated before it.
    fn innermost_recursion(&self, case: &Case) -> Option<NodeId> {
        let graph = self.graph;
        let mut parameters = self.routine.parameters.iter();
        if self.pending().is_some() || parameters.any(|parameter| parameter.is_owned) {
            return None;
        }
        let nodes = graph.reachable(&[case.rhs]);
        let is_recursive =
            |&&id: &&NodeId| matches!(graph.node(id), Node::Call(it, _) if *it == self.id);
        let calls: Vec<&NodeId> = nodes.iter().filter(is_recursive).collect();
        let [&call] = calls[..] else { return None };
        let waits_for_call = |&id: &NodeId| match graph.node(id) {
            Node::Call(..) | Node::Construct(..) | Node::Builtin(..) => {
                graph.reachable(&[id]).contains(&call)
            }
            other => other.is_given(),
        };
        let is_simple = nodes.len() <= MAX_BODY && nodes.iter().all(waits_for_call);
        (call != case.rhs && is_simple).then_some(call)
    }

    /// `f(X, s(N)) = g(f(X, N))` starts from the bottom of the tower and applies `g` in a loop.
    fn count_up(&mut self, case: &Case, call: NodeId, counter: Counter) {
        let text = &case.rule.equation.text;
        self.push(Step::Note(format!("From the bottom up: {text}")));
        let times = self.height(counter);
        let matched = self.positions.clone();
        self.when(is_positive(times), |writer| {
            let below = writer.value_at_bottom(counter);
            let level = writer.define(Type::Count, "level", Operand::Number(0));
            let tower = || Primitive::Tower.of([counter.base.into(), level.into()]);
            writer.repeat("levels", |writer, label| {
                let lower = writer.invoke(tower(), "lower");
                writer.update(level, Primitive::Add.of([level.into(), 1u64.into()]));
                let upper = writer.invoke(tower(), "upper");
                writer.positions.insert(vec![counter.place, 0], lower);
                writer.positions.insert(vec![counter.place], upper);
                writer.push(Step::Tally(case.rewrites));
                writer.push(Step::Settle);
                writer.push(Step::Guard(Guard::Loop));
                let mut scope = Scope::default();
                scope.bind(call, Value::Owned(below));
                let value = writer.owned_value(case.rhs, scope, Keep::default());
                writer.assign(below, value);
                let goes_on = Primitive::Less.of([level.into(), times.into()]);
                writer.break_unless(Test::Holds(goes_on), label);
            });
            writer.leave(below.into());
        });
        self.positions = matched;
    }

    /// The routine's value when the counter has no levels.
    fn value_at_bottom(&mut self, counter: Counter) -> Register {
        let bottom = Word::Tower(counter.base, 0);
        let value = if let Some(case) = self.bottom_case(counter) {
            let tower = self.define(Type::Borrowed, "bottom", bottom.into());
            self.positions.insert(vec![counter.place], tower);
            self.push(Step::Tally(case.rewrites));
            self.owned_value(case.rhs, Scope::default(), Keep::default())
        } else {
            let parameters = self.function.parameters.iter();
            let mut args: Vec<Operand> = parameters.map(|&it| it.into()).collect();
            args[counter.place] = bottom.into();
            self.call(self.id, args).into()
        };
        self.define(Type::Owned, "below", value)
    }

    /// The rule that is sure to apply at the bottom, if it is like `f(X, 0) = X` and needs no code.
    fn bottom_case(&self, counter: Counter) -> Option<&'a Case> {
        let may_apply = |case: &&Case| {
            case.search.is_some() || case.rule.args[counter.place].op() != Some(counter.step)
        };
        let case = self.routine.cases.iter().find(may_apply)?;
        let fits = |(place, pattern): (usize, &Expr)| {
            matches!(pattern, Expr::Var(_))
                || place == counter.place && pattern.op() == Some(counter.base)
        };
        let is_sure = case.is_certain() && case.rule.args.iter().enumerate().all(fits);
        (is_sure && self.graph.node(case.rhs).is_given()).then_some(case)
    }
}

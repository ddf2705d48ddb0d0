//! Applying a rule: the owned parameters become the owned parts that its right side uses, their
//! cells are kept for its constructors, and the rest is released.

use trim_code::lowered::{Cells, Name, Operand, Primitive, Register, Step, Type};
use trim_code::rule::{Path, Rule};
use trim_core::signature::{Expr, OpId};

use super::scope::{Scope, Value};
use super::writer::Writer;
use crate::lower::graph::{Node, NodeId};

/// A position that a right side uses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wanted<'a> {
    path: &'a Path,
    node: NodeId,
}

/// An owned subterm of the redex.
struct Part<'a> {
    term: Register,
    path: Path,
    pattern: Option<&'a Expr>,
    cells: Cells,
}

/// The state of taking a redex apart.
struct Dismantling<'a> {
    rule: Option<&'a Rule>,
    /// In the order of their paths.
    wanted: Vec<Wanted<'a>>,
    /// The constructors that have no cell yet.
    builds: Vec<NodeId>,
    /// The steps that consume the redex. They come after all copies from it.
    moves: Vec<Step>,
}

impl<'a> Writer<'a> {
    /// Applies a rule that an automaton has chosen.
    pub(super) fn commit(&mut self, index: usize, mut scope: Scope) {
        let case = &self.routine.cases[index];
        self.announce(index, &mut scope);
        self.take_apart(case.rhs, Some(&case.rule), &mut scope);
        self.tail(case.rhs, scope);
    }

    /// Counts a rule that has been chosen, and computes the sorts of the redex that its right side
    /// needs, while the redex is still there.
    pub(super) fn announce(&mut self, index: usize, scope: &mut Scope) {
        let case = &self.routine.cases[index];
        if !self.stands_for_many(case) {
            self.push(Step::Note(case.rule.equation.to_string()));
        }
        if case.rewrites > 0 {
            self.push(Step::Tally(case.rewrites));
        }
        for id in self.graph.reachable_until(&[case.rhs], |id| scope.has(id)) {
            if let Node::RedexSort(from) = *self.graph.node(id) {
                let operands = [from.into(), self.routine.op.into(), self.parameter_list()];
                let sorts = self.invoke(Primitive::RedexSort.of(operands), "sorts");
                scope.bind(id, Value::Owned(sorts));
            }
        }
    }

    /// Puts what `root` uses of the owned parameters in scope, and releases the rest.
    pub(super) fn take_apart(&mut self, root: NodeId, rule: Option<&'a Rule>, scope: &mut Scope) {
        let graph = self.graph;
        let mut wanted = Vec::new();
        for node in graph.reachable_until(&[root], |id| scope.has(id)) {
            if let Node::At(path) = graph.node(node) {
                wanted.push(Wanted { path, node });
            }
        }
        wanted.sort();
        // A spare cell must be filled on every path, so only straight code gets one.
        let is_branch = |id: NodeId| matches!(graph.node(id), Node::If(_));
        let mut builds = graph.reachable_until(&[root], |id| scope.has(id) || is_branch(id));
        builds.retain(|&id| {
            !scope.has(id) && matches!(graph.node(id), Node::Construct(op, _) if self.is_cell(*op))
        });
        let mut work = Dismantling {
            rule,
            wanted,
            builds,
            moves: Vec::new(),
        };
        for (place, parameter) in self.routine.parameters.iter().enumerate() {
            if parameter.is_owned {
                let part = Part {
                    term: self.function.parameters[place],
                    path: vec![place],
                    pattern: rule.and_then(|rule| rule.args.get(place)),
                    cells: parameter.cells,
                };
                self.split(&mut work, scope, &part);
            }
        }
        self.function.body.extend(work.moves);
    }

    fn is_cell(&self, op: OpId) -> bool {
        let layout = self.signature.layout(op);
        layout.arity > 0 && !layout.is_compact()
    }

    /// Opens a part if that saves copies or an allocation. Otherwise copies what is wanted of it.
    fn split(&mut self, work: &mut Dismantling<'a>, scope: &mut Scope, part: &Part<'a>) {
        let graph = self.graph;
        let mut inside = work.wanted.clone();
        inside.retain(|wanted| wanted.path.starts_with(&part.path));
        let is_whole = inside.first().is_some_and(|it| *it.path == part.path);
        if let Some(Expr::Apply(op, patterns)) = part.pattern
            && self.is_cell(*op)
            && !is_whole
        {
            let fits = |&id: &NodeId| graph.node(id).children().len() == patterns.len();
            let reuse = work.builds.iter().position(fits);
            let gains = |it: &Wanted<'_>| reuse.is_some() || graph.cells(it.node) == Cells::Often;
            if inside.iter().any(gains) {
                let build = reuse.map(|index| work.builds.remove(index));
                return self.open(work, scope, part, build);
            }
        }
        if is_whole {
            scope.bind(inside.remove(0).node, Value::Owned(part.term));
        } else {
            let is_constant = matches!(part.pattern, Some(Expr::Apply(_, args)) if args.is_empty());
            let cells = if is_constant {
                Cells::Seldom
            } else {
                part.cells
            };
            work.moves.push(Step::Release(part.term, cells));
        }
        for Wanted { path, node } in inside {
            let source = self.positions[path];
            let name = self.function.locals[source.index()].name.clone();
            let copy = self.define(Type::Owned, name, Operand::Copy(source, graph.cells(node)));
            scope.bind(node, Value::Owned(copy));
        }
    }

    /// Consumes a cell for its fields, and keeps it for the constructor `build` if there is one.
    fn open(
        &mut self,
        work: &mut Dismantling<'a>,
        scope: &mut Scope,
        part: &Part<'a>,
        build: Option<NodeId>,
    ) {
        let (Some(rule), Some(Expr::Apply(op, patterns))) = (work.rule, part.pattern) else {
            unreachable!("only a part that a rule has matched is opened");
        };
        let spare = build.map(|build| {
            let ty = Type::Spare(patterns.len() as u8);
            let spare = self.function.register(ty, "cell");
            scope.spares.insert(build, spare);
            spare
        });
        let mut fields = Vec::new();
        for (place, pattern) in patterns.iter().enumerate() {
            let sort = self.signature.op(*op).ranks[0].args[place];
            let name = match pattern {
                Expr::Var(variable) => Name::Variable(rule.variables[*variable].name.clone()),
                _ => Name::Sort(sort),
            };
            let is_evaluated = self.signature.layout(*op).evaluates(place);
            fields.push(Part {
                term: self.function.register(Type::Owned, name),
                path: [&part.path[..], &[place]].concat(),
                pattern: Some(pattern),
                cells: if is_evaluated {
                    self.cells_of(sort)
                } else {
                    Cells::Often
                },
            });
        }
        work.moves.push(Step::Open {
            term: part.term,
            fields: fields.iter().map(|field| field.term).collect(),
            spare,
            cells: Cells::Often,
        });
        for field in &fields {
            self.split(work, scope, field);
        }
    }
}

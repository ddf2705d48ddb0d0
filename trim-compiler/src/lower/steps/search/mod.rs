//! Match plans as nested loops.
//!
//! A step that fails breaks out of the innermost *attempt*, a block that stands in the loop of the
//! last choice or ends where the last owned term is released. A match leaves the function.

mod checks;
mod choices;
mod picks;
mod resuming;

use rustc_hash::FxHashMap;
use trim_code::lowered::{Cells, Label, Name, Operand, Primitive, Register, Step, Test, Type};
use trim_code::plan::{self, Anchor, Filter, PlanStep, Position, Source, StepIndex};
use trim_core::signature::Expr;
use trim_runtime::collection::candidates::top_bit;

pub(super) use self::resuming::Resume;
use super::evaluate::Keep;
use super::scope::{Scope, Value};
use super::writer::Writer;
use crate::lower::graph::{Node, NodeId};
use crate::lower::routine::{Case, Guard};
use crate::lower::search::{Edit, Search};

/// What the search at hand has found so far.
#[derive(Default)]
pub(super) struct Scan {
    /// Its rule's place in the routine.
    pub case: usize,
    /// The value of each of the plan's registers.
    terms: FxHashMap<plan::Register, Operand>,
    /// The width of each sequence.
    widths: FxHashMap<plan::Register, Register>,
    /// The position that each step has chosen.
    choices: FxHashMap<StepIndex, Register>,
    /// The cursor of each step that skips through a sequence.
    cursors: FxHashMap<StepIndex, Register>,
    /// The index of each pick that has one.
    indexes: FxHashMap<StepIndex, Register>,
    /// The terms that it owns.
    owned: Vec<Register>,
    /// What each replacement, known by its picks and its inputs, has changed in the redex.
    pub changes: FxHashMap<(Vec<StepIndex>, Vec<NodeId>), Register>,
    /// The operators on top of the redex's items, as bits.
    tops: Option<Register>,
}

impl Scan {
    pub(super) fn choice(&self, step: StepIndex) -> Register {
        self.choices[&step]
    }

    fn term(&self, register: plan::Register) -> Operand {
        self.terms[&register].clone()
    }

    /// The register of a part of the redex, which is never a constant of the plan.
    fn subject(&self, register: plan::Register) -> Register {
        match self.terms[&register] {
            Operand::Register(term) => term,
            _ => unreachable!("a part of the redex is in a register"),
        }
    }
}

/// A place in the plan of one case.
#[derive(Clone, Copy)]
struct At<'a> {
    case: usize,
    search: &'a Search,
    step: StepIndex,
}

impl At<'_> {
    fn next(self) -> Self {
        Self {
            step: self.step + 1,
            ..self
        }
    }
}

impl<'a> Writer<'a> {
    /// Tries the case at `index` on each match.
    pub(super) fn search(&mut self, index: usize, search: &'a Search) {
        let text = &self.routine.cases[index].rule.equation.text;
        self.push(Step::Note(format!("Search for: {text}")));
        let tops = self.tops(index);
        self.scan = Scan {
            case: index,
            tops,
            ..Scan::default()
        };
        for place in 0..self.routine.parameters.len() {
            self.scan
                .terms
                .insert(place, self.function.parameters[place].into());
        }
        let start = At {
            case: index,
            search,
            step: 0,
        };
        self.labelled("attempt", |writer, attempt| {
            let needed = writer.needed_tops(&writer.routine.cases[index]);
            if let Some(tops) = tops.filter(|_| needed != 0) {
                let may_match = Primitive::HasTops.of([tops.into(), needed.into()]);
                writer.break_unless(Test::Holds(may_match), attempt);
            }
            writer.steps_from(start, attempt);
        });
    }

    /// The bits of the operators that a rule of a bag needs on top of its items.
    fn needed_tops(&self, case: &Case) -> u64 {
        let steps = case.search.iter().flat_map(|search| &search.plan.steps);
        let mut picks = steps.filter_map(|step| match step {
            PlanStep::Pick(pick) => Some(pick),
            _ => None,
        });
        if !self.signature.op(case.rule.op).assoc
            || !picks.any(|it| it.bag == 0 && it.filter != Filter::Any)
        {
            return 0;
        }
        let shows_in_tag =
            |&top: &_| !self.signature.matches_other_tops(top) && self.tower(top).is_none();
        let tops = case
            .rule
            .args
            .iter()
            .filter_map(Expr::op)
            .filter(shows_in_tag);
        tops.fold(0, |bits, top| bits | top_bit(top))
    }

    /// Reads the tops of the redex's items once, if that can rule out several searches.
    fn tops(&mut self, index: usize) -> Option<Register> {
        let needs_tops = |case: &Case| self.needed_tops(case) != 0;
        let (earlier, later) = self.routine.cases.split_at(index);
        if earlier.iter().any(needs_tops) {
            return self.scan.tops;
        }
        let is_worth_it = needs_tops(&later[0]) && later[1..].iter().any(needs_tops);
        let redex = self.function.parameters[0];
        is_worth_it.then(|| self.invoke(Primitive::Tops.of([redex.into()]), "tops"))
    }

    /// The steps from `at` on, in an attempt of their own.
    fn attempt_from(&mut self, at: At<'a>) {
        self.labelled("attempt", |writer, attempt| writer.steps_from(at, attempt));
    }

    fn steps_from(&mut self, mut at: At<'a>, attempt: Label) {
        while let Some(step) = at.search.plan.steps.get(at.step) {
            if !self.straight_step(at, step, attempt) {
                return self.nesting_step(at, step, attempt);
            }
            at = at.next();
        }
        self.try_match(at.case, at.search);
    }

    /// Goes on after `at` with owned terms for some of the plan's registers, and releases them if
    /// that finds no match.
    fn holding(&mut self, at: At<'a>, terms: &[(plan::Register, Register)]) {
        for &(register, term) in terms {
            self.scan.terms.insert(register, term.into());
            self.scan.owned.push(term);
        }
        self.attempt_from(at.next());
        for &(_, term) in terms {
            self.scan.owned.pop();
            self.release(term, Cells::Often);
        }
    }

    /// What to call one of the plan's registers.
    fn name_of(&self, at: At<'a>, register: plan::Register) -> Name {
        let mut outputs = at.search.plan.outputs.iter();
        let variable = outputs.position(|it| it.source == Source::Register(register));
        let variables = &self.routine.cases[at.case].rule.variables;
        variable.map_or("part".into(), |variable| {
            Name::Variable(variables[variable].name.clone())
        })
    }

    /// A position in a sequence as an index.
    pub(super) fn index_of(&mut self, list: plan::Register, position: Position) -> Operand {
        let (primitive, anchor) = match position.anchor {
            Anchor::Start => return position.offset.into(),
            Anchor::End => (Primitive::IndexSubtract, self.scan.widths[&list]),
            Anchor::Chosen(step) => (Primitive::IndexAdd, self.scan.choice(step)),
        };
        if position.offset == 0 {
            return anchor.into();
        }
        self.invoke(
            primitive.of([anchor.into(), position.offset.into()]),
            "position",
        )
        .into()
    }

    /// The plan's registers that `roots` read.
    fn matched_nodes(&self, roots: &[NodeId], scope: &Scope) -> Vec<(NodeId, Register)> {
        let nodes = self.graph.reachable_until(roots, |id| scope.has(id));
        let matched = |id: NodeId| match *self.graph.node(id) {
            Node::Matched(_, register) => Some((id, self.scan.subject(register))),
            _ => None,
        };
        nodes.into_iter().filter_map(matched).collect()
    }

    fn try_match(&mut self, index: usize, search: &Search) {
        for (&register, term) in &self.scan.terms {
            if let (Some(path), &Operand::Register(term)) = (search.path(register), term)
                && search.source(register) == register
            {
                self.positions.insert(path.clone(), term);
            }
        }
        let case = &self.routine.cases[index];
        let mut scope = Scope::default();
        for (node, term) in self.matched_nodes(&case.tested(), &scope) {
            scope.bind(node, Value::Borrowed(term));
        }
        let condition = match case.guards[..] {
            [] => return self.apply_match(index, scope),
            [Guard::Holds(only)] => only,
            _ => {
                self.try_guards(index, &mut scope, Self::apply_match);
                return self.release_all_but(&mut scope, &[]);
            }
        };
        let mut reused = self.graph.reachable(&[case.rhs]);
        reused.retain(|&id| !matches!(self.graph.node(id), Node::Matched(..)));
        let holds = self.condition(condition, &mut scope, Keep::only(&reused));
        // The test may read a matched term, which the scope no longer has.
        self.when(holds, |writer| writer.apply_match(index, scope.clone()));
        self.release_all_but(&mut scope, &[]);
    }

    fn apply_match(&mut self, index: usize, mut scope: Scope) {
        let case = &self.routine.cases[index];
        self.announce(index, &mut scope);
        self.note_match(index);
        let mut owned = self.scan.owned.clone();
        for (node, term) in self.matched_nodes(&[case.rhs], &scope) {
            let value = if let Some(place) = owned.iter().position(|&it| it == term) {
                owned.remove(place)
            } else {
                let name = self.function.locals[term.index()].name.clone();
                self.define(
                    Type::Owned,
                    name,
                    Operand::Copy(term, self.graph.cells(node)),
                )
            };
            scope.bind(node, Value::Owned(value));
        }
        for term in owned {
            self.release(term, Cells::Often);
        }
        let is_free = !self.signature.op(case.rule.op).has_axioms();
        self.take_apart(case.rhs, is_free.then_some(&case.rule), &mut scope);
        let early = self.early_cuts(case.rhs, &scope);
        self.tail_after(&early, case.rhs, scope);
    }

    /// The parts to take before anything is evaluated: those that are sure to be needed, of
    /// collections that are needed for nothing else. The matched items then have no other owner.
    fn early_cuts(&self, root: NodeId, scope: &Scope) -> Vec<NodeId> {
        let graph = self.graph;
        let is_cut = |id: NodeId| matches!(graph.node(id), Node::Edit(_, Edit::Cut(_), _));
        let besides_cuts = graph.reachable_until(&[root], |id| scope.has(id) || is_cut(id));
        let is_branch = |id: NodeId| matches!(graph.node(id), Node::If(_));
        let mut cuts = graph.reachable_until(&[root], |id| scope.has(id) || is_branch(id));
        cuts.retain(|&id| {
            is_cut(id) && !scope.has(id) && !besides_cuts.contains(&graph.node(id).children()[0])
        });
        cuts
    }
}

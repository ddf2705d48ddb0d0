//! Finding the rule to apply: automata as nested switches.
//!
//! Every arm ends by leaving the function, going round its loop, or breaking out to the next group
//! of rules.

use std::ops::Range;

use trim_code::automaton::{Automaton, State, StateId, Symbol};
use trim_code::lowered::{
    Arm, Block, Key, Label, Name, Primitive, Register, Step, Test, Type, Word,
};
use trim_code::rule::{Check, Path, Rule};
use trim_core::signature::{Expr, OpId};
use trim_core::term::Head;

use super::evaluate::Keep;
use super::scope::Scope;
use super::writer::Writer;
use crate::lower::fold::word_of;
use crate::lower::graph::{Node, NodeId};
use crate::lower::routine::{Case, Guard};

/// An automaton may be this many times as large as its rules; beyond that they are split in two.
const MAX_GROWTH: usize = 3;
/// What any automaton may have on top of that.
const ALLOWANCE: usize = 64;
/// The most rules in one automaton.
const MAX_GROUP: usize = 512;

/// Consecutive rules that one automaton matches.
struct Group {
    automaton: Automaton,
    /// The index of the first.
    first: usize,
    /// The block to leave when none applies.
    exit: Label,
}

/// The transitions of a state, by how their symbols are recognized.
#[derive(Default)]
struct Edges {
    literals: Vec<(usize, StateId)>,
    towers: Vec<(OpId, StateId)>,
    tags: Vec<(Key, StateId)>,
    words: Vec<(Key, StateId)>,
}

fn takes_all(case: &Case) -> bool {
    case.is_certain() && case.rule.args.iter().all(|arg| matches!(arg, Expr::Var(_)))
}

impl Writer<'_> {
    /// Whether a case consults a table or calls a part of the rules.
    pub(super) fn stands_for_many(&self, case: &Case) -> bool {
        let condition = case.guards.first().map(|it| self.graph.node(it.root()));
        matches!(condition, Some(Node::IsTerm(_)))
    }

    /// Tries all the rules in order.
    pub(super) fn try_rules(&mut self) {
        let cases = &self.routine.cases;
        let mut start = 0;
        while let Some(case) = cases.get(start) {
            if takes_all(case) {
                return self.commit(start, Scope::default());
            }
            if let Some(search) = &case.search {
                self.search(start, search);
                start += 1;
            } else if self.stands_for_many(case) {
                let mut scope = Scope::default();
                self.try_condition(start, &mut scope);
                self.release_all_but(&mut scope, &[]);
                start += 1;
            } else {
                let rest = cases[start..].iter();
                let run = rest.take_while(|case| {
                    case.search.is_none() && !takes_all(case) && !self.stands_for_many(case)
                });
                let end = start + run.count();
                self.try_group(start..end);
                start = end;
            }
        }
    }

    fn try_group(&mut self, cases: Range<usize>) {
        let Some(automaton) = self.automaton(&self.routine.cases[cases.clone()]) else {
            let middle = cases.start.midpoint(cases.end);
            self.try_group(cases.start..middle);
            return self.try_group(middle..cases.end);
        };
        self.labelled("rules", |writer, exit| {
            let group = Group {
                automaton,
                first: cases.start,
                exit,
            };
            writer.state(&group, 0, Scope::default());
        });
    }

    /// The automaton for some rules, unless its code would be much larger than they are.
    fn automaton(&self, cases: &[Case]) -> Option<Automaton> {
        if cases.len() > MAX_GROUP {
            return None;
        }
        let body_size = |case: &Case| {
            let roots = [case.tested(), vec![case.rhs]].concat();
            self.graph.reachable(&roots).len()
        };
        let bodies: Vec<usize> = cases.iter().map(body_size).collect();
        let patterns = cases.iter().flat_map(|case| &case.rule.args);
        let size = patterns.flat_map(Expr::parts).count() + bodies.iter().sum::<usize>();
        let budget = match cases {
            [_] => usize::MAX,
            _ => MAX_GROWTH * size + ALLOWANCE,
        };
        let rules: Vec<&Rule> = cases.iter().map(|case| &case.rule).collect();
        let is_certain: Vec<bool> = cases.iter().map(Case::is_certain).collect();
        let automaton = Automaton::decision_tree(self.signature, &rules, &is_certain, budget)?;
        let weight = |state: &State| match state {
            State::Reduce { rules, .. } => rules.iter().map(|&rule| bodies[rule]).sum(),
            State::Read { .. } => 1,
        };
        (automaton.states.iter().map(weight).sum::<usize>() <= budget).then_some(automaton)
    }

    /// `scope` holds the values of earlier conditions that later rules use.
    fn state(&mut self, group: &Group, start: StateId, mut scope: Scope) {
        let mut next = Some(start);
        while let Some(state) = next {
            match &group.automaton.states[state] {
                State::Reduce { rules, otherwise } => {
                    for rule in rules {
                        self.attempt(group.first + rule, &mut scope);
                        if self.routine.cases[group.first + rule].is_certain() {
                            return;
                        }
                    }
                    next = *otherwise;
                }
                State::Read {
                    path,
                    edges,
                    otherwise,
                } => {
                    self.read(group, path, self.classify(edges), &scope);
                    next = *otherwise;
                }
            }
        }
        self.release_all_but(&mut scope, &[]);
        self.push(Step::Break(group.exit));
    }

    fn classify(&self, transitions: &[(Symbol, StateId)]) -> Edges {
        let signature = self.signature;
        let mut edges = Edges::default();
        for &(ref symbol, target) in transitions {
            let head = match symbol {
                Symbol::Op(op) => Head::Op(*op, signature.layout(*op).arity),
                Symbol::Tower(step, height) => Head::Tower(*step, *height),
                Symbol::Literal(literal) => Head::Literal(literal.clone()),
            };
            match (word_of(signature, &head), symbol) {
                (Some(word), _) => edges.words.push((Key::Word(word), target)),
                (_, Symbol::Literal(literal)) => {
                    let index = signature.literal_index(literal);
                    let index = index.expect("a signature lists the literals of its rules");
                    edges.literals.push((index, target));
                }
                (_, Symbol::Op(op)) if self.tower(*op).is_none() => {
                    edges.tags.push((Key::Tag(*op), target));
                }
                (_, Symbol::Op(op) | Symbol::Tower(op, _)) => edges.towers.push((*op, target)),
            }
        }
        // Beside cells, constants are told by their tag too, so that there is one switch.
        let as_tag = |&(key, target): &(Key, StateId)| match key {
            Key::Word(Word::Tower(op, 0)) if signature.layout(op).tower_step.is_none() => {
                Some((Key::Tag(op), target))
            }
            _ => None,
        };
        if !edges.tags.is_empty()
            && let Some(constants) = edges.words.iter().map(as_tag).collect::<Option<Vec<_>>>()
        {
            edges.tags.extend(constants);
            edges.words.clear();
        }
        edges
    }

    fn read(&mut self, group: &Group, path: &Path, edges: Edges, scope: &Scope) {
        let term = self.positions[path];
        for (index, target) in edges.literals {
            let test = Test::Holds(Primitive::IsLiteral.of([term.into(), index.into()]));
            self.when(test, |writer| writer.state(group, target, scope.clone()));
        }
        for (op, target) in edges.towers {
            let [base, step] = self.tower(op).expect("it was classified as a tower");
            let below = Primitive::Below.of([term.into(), base, step]);
            let (inner, name) = self.argument(path, op, 0);
            self.when_some(below, [name], |writer, [argument]| {
                writer.positions.insert(inner, argument);
                writer.state(group, target, scope.clone());
            });
        }
        for keys in [edges.tags, edges.words] {
            let mut arms = Vec::new();
            for (key, target) in keys {
                let body = self.nested(|writer| {
                    if let Key::Tag(op) = key {
                        writer.read_arguments(path, op);
                    }
                    writer.state(group, target, scope.clone());
                });
                arms.push(Arm { key, body });
            }
            if !arms.is_empty() {
                self.push(Step::Switch {
                    term: term.into(),
                    arms,
                    otherwise: Block::new(),
                });
            }
        }
    }

    /// The path and the name of an argument of the term of `op` at `path`.
    fn argument(&self, path: &[usize], op: OpId, place: usize) -> (Path, Name) {
        let inner = [path, &[place]].concat();
        let name = self.position_name(&inner, op, self.signature.op(op).ranks[0].args[place]);
        (inner, name)
    }

    /// Gives registers to the arguments of the term at `path`, which has the tag of `op`.
    fn read_arguments(&mut self, path: &Path, op: OpId) {
        let arguments = (0..self.signature.layout(op).arity).map(|it| self.argument(path, op, it));
        let (paths, names): (Vec<Path>, Vec<Name>) = arguments.unzip();
        let fields = self.read_fields(self.positions[path], op, names);
        self.positions.extend(paths.into_iter().zip(fields));
    }

    /// Borrows the arguments of a term that has the tag of `op`, in registers with these names.
    pub(super) fn read_fields(
        &mut self,
        term: Register,
        op: OpId,
        names: Vec<Name>,
    ) -> Vec<Register> {
        let mut fields = Vec::new();
        for name in names {
            fields.push(self.function.register(Type::Borrowed, name));
        }
        if self.signature.layout(op).packs {
            self.push(Step::Invoke {
                call: Primitive::Unpack.of([term.into()]),
                results: fields.clone(),
            });
        } else if !fields.is_empty() {
            self.push(Step::Read {
                term,
                fields: fields.clone(),
            });
        }
        fields
    }

    /// Tries a rule whose symbols have matched.
    fn attempt(&mut self, index: usize, scope: &mut Scope) {
        let checks = &self.routine.cases[index].checks;
        if checks.is_empty() {
            return self.try_condition(index, scope);
        }
        let tests = checks.iter().map(|check| match check {
            Check::Sort(path, sort) => self.sort_test(self.positions[path], *sort),
            Check::Same(a, b) => {
                let terms = [a, b].map(|path| self.positions[path].into());
                Test::Holds(Primitive::Equal.of(terms))
            }
        });
        self.when(Test::All(tests.collect()), |writer| {
            let outer: Vec<NodeId> = scope.ids().collect();
            let mut inner = scope.clone();
            writer.try_condition(index, &mut inner);
            writer.release_all_but(&mut inner, &outer);
        });
    }

    /// Applies a rule if its condition holds. Values that later rules use are added to `scope`.
    fn try_condition(&mut self, index: usize, scope: &mut Scope) {
        let condition = match self.routine.cases[index].guards[..] {
            [] => return self.commit(index, scope.clone()),
            [Guard::Holds(only)] => only,
            _ => return self.try_guards(index, scope, Self::commit),
        };
        let outer: Vec<NodeId> = scope.ids().collect();
        let keep = Keep {
            nodes: &outer,
            after_condition_of: Some(index),
        };
        let holds = self.condition(condition, scope, keep);
        self.when(holds, |writer| writer.commit(index, scope.clone()));
    }
}

//! Finding the rule to apply: automata as nested `match`es.
//!
//! Every arm ends by leaving the function, going round its loop, or breaking out to the next group of rules.

use std::ops::Range;

use trim_code::automaton::{Automaton, Options, State, StateId, Symbol};
use trim_code::rule::{Check, Rule};
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Role, SortId};
use trim_core::term::Head;

use super::function::{Writer, borrowed_parameters};
use super::values::Scope;
use crate::lower::graph::Immediate;
use crate::lower::oracle::immediate;

/// An automaton may be this many times as large as its rules; beyond that they are split into two groups.
const MAX_GROWTH: usize = 3;
const ALLOWANCE: usize = 64;
/// The most rules in one automaton, and the most constructors that an inline sort test lists.
const MAX_GROUP: usize = 512;
const MAX_LISTED: usize = 12;

impl Writer<'_, '_> {
    /// A borrowed reference to the subterm at `path`, while matching.
    pub(super) fn position(&self, path: &[usize]) -> String {
        match path {
            [place] => borrowed_parameters(self.function).swap_remove(*place),
            _ => format!(
                "a{}",
                path.iter()
                    .map(usize::to_string)
                    .collect::<Vec<_>>()
                    .join("_")
            ),
        }
    }

    /// Tries all rules. Returns whether one is sure to apply.
    pub(super) fn rules(&mut self) -> bool {
        let cases = &self.function.cases;
        let mut start = 0;
        while let Some(case) = cases.get(start) {
            let takes_all = |index: usize| {
                cases[index].is_certain()
                    && cases[index]
                        .rule
                        .args
                        .iter()
                        .all(|arg| matches!(arg, Expr::Var(_)))
            };
            if takes_all(start) {
                self.commit(start, Scope::default());
                return true;
            } else if let Some(search) = &case.search {
                self.search(start, search);
                start += 1;
                continue;
            }
            let end = (start..cases.len())
                .find(|&index| cases[index].search.is_some() || takes_all(index))
                .unwrap_or(cases.len());
            self.group(start..end);
            start = end;
        }
        false
    }

    fn automaton(&self, group: Range<usize>) -> Option<Automaton> {
        let (cases, graph) = (&self.function.cases[group], &self.function.graph);
        (cases.len() <= MAX_GROUP).then_some(())?;
        let bodies: Vec<usize> = cases
            .iter()
            .map(|case| {
                graph
                    .reachable(&[case.rhs, case.condition.unwrap_or(case.rhs)], |_| false)
                    .len()
            })
            .collect();
        let patterns: usize = cases
            .iter()
            .flat_map(|case| &case.rule.args)
            .flat_map(Expr::parts)
            .count();
        let budget = if cases.len() == 1 {
            usize::MAX
        } else {
            MAX_GROWTH * (patterns + bodies.iter().sum::<usize>()) + ALLOWANCE
        };
        let (rules, decisive): (Vec<&Rule>, Vec<bool>) = cases
            .iter()
            .map(|case| (&case.rule, case.is_certain()))
            .unzip();
        let automaton = Automaton::build(
            self.signature,
            &rules,
            Options {
                shortcuts: Some(&decisive),
                max_states: budget,
            },
        )?;
        let weight = |state: &State| {
            if let State::Reduce { rules, .. } = state {
                rules.iter().map(|&rule| bodies[rule]).sum()
            } else {
                1
            }
        };
        (automaton.states.iter().map(weight).sum::<usize>() <= budget).then_some(automaton)
    }

    fn group(&mut self, group: Range<usize>) {
        let Some(automaton) = self.automaton(group.clone()) else {
            self.group(group.start..group.start.midpoint(group.end));
            return self.group(group.start.midpoint(group.end)..group.end);
        };
        self.code.open("'rules: {");
        self.state(&automaton, Some(0), group.start, Scope::default());
        self.code.close("}");
    }

    /// `scope` holds the values of earlier conditions that later rules use.
    fn state(
        &mut self,
        automaton: &Automaton,
        state: Option<StateId>,
        first: usize,
        mut scope: Scope,
    ) {
        let otherwise = match state.map(|state| &automaton.states[state]) {
            None => {
                self.release_unless(&mut scope, |_| false);
                return self.code.line("break 'rules;");
            }
            Some(State::Reduce { rules, otherwise }) => {
                if rules
                    .iter()
                    .any(|rule| self.attempt(first + rule, &mut scope))
                {
                    return;
                }
                otherwise
            }
            Some(State::Read {
                path,
                edges,
                otherwise,
            }) => {
                self.read(path, edges, &mut |writer, target| {
                    writer.state(automaton, Some(target), first, scope.clone())
                });
                otherwise
            }
        };
        self.state(automaton, *otherwise, first, scope);
    }

    fn read(
        &mut self,
        path: &[usize],
        edges: &[(Symbol, StateId)],
        follow: &mut dyn FnMut(&mut Self, StateId),
    ) {
        let (signature, term) = (self.signature, self.position(path));
        let (mut words, mut cells, mut others) = (Vec::new(), Vec::new(), Vec::new());
        let below = |writer: &Self, op: OpId| {
            (0..signature.layout(op).arity)
                .map(|place| writer.position(&[path, &[place]].concat()))
                .collect::<Vec<_>>()
                .join(", ")
        };
        for (symbol, target) in edges {
            let head = match symbol {
                Symbol::Op(op) => Head::Op(*op, signature.layout(*op).arity),
                Symbol::Tower(step, height) => Head::Tower(*step, *height),
                Symbol::Literal(literal) => Head::Literal(literal.clone()),
            };
            match (immediate(signature, head), symbol) {
                (Some(word), _) => words.push((word, *target)),
                (_, Symbol::Literal(literal)) => others.push((
                    format!(
                        "m.is_literal({term}, {})",
                        signature.literal_index(literal).unwrap_or(usize::MAX)
                    ),
                    *target,
                )),
                (_, Symbol::Op(op) | Symbol::Tower(op, _)) => match self.output.tower(*op) {
                    Some(tower) => others.push((
                        format!("let Some({}) = {term}.below({tower})", below(self, *op)),
                        *target,
                    )),
                    None => cells.push((*op, *target)),
                },
            }
        }
        for (test, target) in others {
            self.code.open(format!("if {test} {{"));
            follow(self, target);
            self.code.close("}");
        }
        // Beside cells, constants are told by their tag too, so that there is one `match`.
        let is_tag = |word: &Immediate| matches!(word, Immediate::Tower(op, 0) if signature.layout(*op).tower_step.is_none());
        let by_tag = !cells.is_empty() && words.iter().all(|(word, _)| is_tag(word));
        if by_tag {
            cells.extend(words.drain(..).filter_map(|(word, target)| {
                if let Immediate::Tower(op, _) = word {
                    Some((op, target))
                } else {
                    None
                }
            }));
        }
        if !cells.is_empty() {
            self.code.open(format!("match {term}.tag() {{"));
            for (op, target) in cells {
                self.code
                    .open(format!("{} => {{", self.output.tag_pattern(op)));
                self.name_arguments(op, &term, &below(self, op));
                follow(self, target);
                self.code.close("}");
            }
            self.code.line("_ => {}");
            self.code.close("}");
        }
        if !words.is_empty() {
            self.code.open(format!("match {term}.word() {{"));
            for (word, target) in words {
                self.code.open(format!(
                    "{:#x} => {{ // {}",
                    word.word(),
                    self.output.word(word)
                ));
                follow(self, target);
                self.code.close("}");
            }
            self.code.line("_ => {}");
            self.code.close("}");
        }
    }

    /// Gives `names` to the arguments of `term`, which has the tag of `op`.
    pub(super) fn name_arguments(&mut self, op: OpId, term: &str, names: &str) {
        match self.signature.layout(op) {
            layout if layout.packs => self.code.line(format!("let {names} = {term}.number();")),
            layout if layout.arity > 0 => self.code.line(format!("let [{names}] = {term}.args();")),
            _ => {}
        }
    }

    /// A test that `term` has `sort`. Small integers and a few constructors are decided inline.
    pub(super) fn sort_test(&mut self, term: &str, sort: SortId) -> String {
        let signature = self.signature;
        let mut test = format!("m.has_sort({term}, {})", sort.0);
        let constructors = signature.operators().filter(|(op, operator)| {
            operator.is_constructor() && signature.layout(*op).tower_step.is_none()
        });
        let known = constructors
            .filter_map(|(op, _)| Some((op, signature.layout(op).fixed_sort?)))
            .filter(|&(_, own)| signature.order.connected(own, sort));
        let known: Vec<_> = known.collect();
        if (1..=MAX_LISTED).contains(&known.len()) {
            let arms: String = known
                .into_iter()
                .map(|(op, own)| {
                    format!(
                        "{} => {}, ",
                        self.output.tag_pattern(op),
                        signature.leq(own, sort)
                    )
                })
                .collect();
            test = format!("(match {term}.tag() {{ {arms}_ => {test} }})");
        }
        let roles = [
            (Role::Negative, "n < 0"),
            (Role::Zero, "n == 0"),
            (Role::Positive, "n > 0"),
        ];
        if signature
            .role(Role::Positive)
            .is_some_and(|numbers| signature.order.connected(numbers, sort))
        {
            let fits = roles.into_iter().filter(|(role, _)| {
                signature
                    .role(*role)
                    .is_some_and(|own| signature.leq(own, sort))
            });
            let fits = fits.map(|(_, test)| test).collect::<Vec<_>>().join(" || ");
            test = format!(
                "(match {term}.as_int() {{ Some(n) => {}, None => {test} }})",
                if fits.is_empty() { "false" } else { &fits }
            );
        }
        test
    }

    /// Tries a rule whose symbols have matched. Returns whether it is sure to apply.
    fn attempt(&mut self, index: usize, scope: &mut Scope) -> bool {
        let case = &self.function.cases[index];
        let check = |check: &Check| match check {
            Check::Sort(path, sort) => self.sort_test(&self.position(path), *sort),
            Check::Same(a, b) => format!("m.equal({}, {})", self.position(a), self.position(b)),
        };
        let checks: Vec<String> = case.checks.iter().map(check).collect();
        let mut inner = scope.clone();
        let outer_values: Vec<_> = scope.ids().collect();
        if !checks.is_empty() {
            self.code.open(format!("if {} {{", checks.join(" && ")));
        }
        if let Some(condition) = case.condition {
            let holds = self.condition(condition, &mut inner, &|writer, id| {
                outer_values.contains(&id) || writer.last_use[id] > 2 * index
            });
            self.code.open(format!("if {holds} {{"));
            self.commit(index, inner.clone());
            self.code.close("}");
        } else {
            self.commit(index, inner.clone());
        }
        if checks.is_empty() {
            *scope = inner;
        } else {
            self.release_unless(&mut inner, |id| outer_values.contains(&id));
            self.code.close("}");
        }
        case.is_certain()
    }
}

//! `rew`, `frew`, `search`, `continue`, and the `show` commands for a search.

use std::rc::Rc;

use indexmap::IndexSet;
use trim_core::signature::{Expr, OpId};
use trim_core::term::{PrintStyle, to_text};
use trim_runtime::reduction::commands::{Plan, Question, Request, Showing};
use trim_runtime::reduction::report::{Details, heading};
use trim_runtime::rewriting::Fairness;
use trim_runtime::rewriting::search::Arrow;

use super::heading::{Addressed, Bounds};
use crate::diagnostic::{Checked, Diagnostic};
use crate::flatten::maude::transitions::{condition_text, expression_node};
use crate::flatten::maude::{Conclusion, Statement};
use crate::flatten::plain_query;
use crate::modules::Module;
use crate::session::terms::scope_of;
use crate::session::{Event, Session};
use crate::source::Span;
use crate::syntax::{self, Phrase, Word};
use crate::unit::Unit;

/// How far a session reads on for more searches, before the first is performed.
const MAX_EVENTS_AHEAD: usize = 64;

/// A command that uses rules. Before a search is performed, its goal must be
/// [compiled](Session::compile_goals).
pub struct RuleCommand {
    /// What is to be done.
    pub request: Request<Rc<Unit>>,
    /// The line that repeats the command, if it has one.
    pub echo: String,
    /// What to print.
    pub details: Details,
    /// The command.
    pub span: Span,
    goal: Option<Goal>,
}

/// The pattern of a search as the left side of a statement, with its condition.
struct Goal {
    module: Rc<Module>,
    statement: Statement,
}

impl RuleCommand {
    /// The module that it starts a rewrite or a search in.
    pub fn unit(&self) -> Option<&Rc<Unit>> {
        match &self.request {
            Request::Start { module, .. } => Some(module),
            Request::Continue(_) | Request::Show(_) => None,
        }
    }
}

/// A module as it is compiled for its equations and rules, and with the goals of searches too.
pub struct Recompiled {
    /// The unit without the goals.
    pub plain: Rc<Unit>,
    /// The unit with them, which does all else in the same way.
    pub with_goals: Rc<Unit>,
}

/// The verb of a command with its bounds, as its echo has them.
fn with_bounds(verb: &str, bounds: Bounds) -> String {
    match (bounds.first, bounds.second) {
        (None, None) => verb.into(),
        (Some(first), None) => format!("{verb} [{first}]"),
        (None, Some(second)) => format!("{verb} [, {second}]"),
        (Some(first), Some(second)) => format!("{verb} [{first}, {second}]"),
    }
}

/// The right side and the conditions of `query` as a goal, with only its own variables.
fn goal_of(query: &Statement) -> Statement {
    let pattern = query.conclusion.term().expect("a query has two sides");
    let conditions = query.conditions.iter();
    let parts = conditions.flat_map(|it| it.pattern().into_iter().chain(it.terms()));
    let parts = std::iter::once(pattern).chain(parts);
    let used: IndexSet<usize> = parts.flat_map(Expr::variables).collect();
    let renumber = |variable| Expr::Var(used.get_index_of(&variable).expect("it is used"));
    let goal = Statement {
        lhs: pattern.clone(),
        conclusion: Conclusion::Equals(pattern.clone()),
        variables: used.iter().map(|&it| query.variables[it].clone()).collect(),
        ..query.clone()
    };
    goal.map(|term| term.substitute(&renumber))
}

impl Session {
    /// `rew [STEPS]`, or with `verb` as `frewrite` or `erewrite`, `frew [STEPS, GAS]`.
    pub(super) fn rewrite_command(
        &mut self,
        verb: &str,
        tokens: &Phrase,
        span: Span,
    ) -> Checked<()> {
        let (bounds, rest) = self.bounds(tokens);
        let fairness = match (verb, bounds.second) {
            ("rewrite", None) => Fairness::Rules,
            ("rewrite", Some(_)) => {
                return Diagnostic::error(tokens.span_at(0), "`rew` takes one bound")
                    .help("`frew` takes a second, for the steps at each position in one pass")
                    .fail();
            }
            (_, Some(0)) => {
                let message = "each position must be allowed one step at least";
                return Diagnostic::error(tokens.span_at(0), message).fail();
            }
            (_, gas) => Fairness::Positions {
                gas: gas.unwrap_or(1),
            },
        };
        let Addressed { module, rest } = self.addressed(&rest, span)?;
        let unit = self.unit(&module);
        let term = self.parse(&module, unit.signature(), &rest, |_| true)?.term;
        let echo = heading(
            &with_bounds(verb, bounds),
            &unit.runnable,
            &term,
            self.details,
        );
        let request = Request::Start {
            module: unit,
            term,
            plan: Plan::Rewrite(fairness),
            bound: bounds.first,
        };
        self.request(request, echo, None, span);
        Ok(())
    }

    /// `search [SOLUTIONS, DEPTH] TERM ARROW PATTERN such that CONDITION`.
    pub(super) fn search_command(
        &mut self,
        keyword: &Word,
        tokens: &Phrase,
        span: Span,
    ) -> Checked<()> {
        let (bounds, rest) = self.bounds(tokens);
        let Addressed { module, rest } = self.addressed(&rest, span)?;
        let unit = self.unit(&module);
        let arrows = Arrow::ALL.map(Arrow::symbol);
        let scope = scope_of(&unit);
        let query = self
            .database
            .query(&module, scope, keyword, &rest, &arrows)?;
        let arrow = &self.words(&rest)[query.separator];
        let query = plain_query(scope, &query);
        let signature = unit.signature();
        let style = PrintStyle {
            graph: false,
            ..self.details.style
        };
        let node = |term| expression_node(signature, &query.variables, term);
        let goal = goal_of(&query);
        if let Some(unbound) = goal.unbound_variable() {
            let name = &goal.variables[unbound].name;
            return Diagnostic::error(
                span,
                format!("variable `{name}` is used before it is bound"),
            )
            .help("bind it in the pattern, or with `:=`")
            .fail();
        }
        let text = |term: &Expr| {
            to_text(
                signature,
                &expression_node(signature, &goal.variables, term),
                style,
            )
        };
        let variables = (0..goal.variables.len()).map(|it| text(&Expr::Var(it)));
        let question = Question {
            arrow: Arrow::from_symbol(arrow).expect("it is one of the arrows"),
            max_depth: bounds.second,
            goal: OpId::NONE,
            variables: variables.collect(),
        };
        let term = node(&query.lhs);
        let mut echo = heading(
            &with_bounds("search", bounds),
            &unit.runnable,
            &term,
            self.details,
        );
        if let Some(start) = echo.strip_suffix(" .\n") {
            let condition = match &goal.conditions[..] {
                [] => String::new(),
                all => format!(
                    " such that {}",
                    condition_text(signature, &goal.variables, all)
                ),
            };
            echo = format!("{start} {arrow} {}{condition} .\n", text(&goal.lhs));
        }
        let request = Request::Start {
            module: unit.clone(),
            term,
            plan: Plan::Search(question),
            bound: bounds.first,
        };
        let statement = goal;
        self.request(request, echo, Some(Goal { module, statement }), span);
        Ok(())
    }

    /// `continue [BOUND]`.
    pub(super) fn continue_command(&mut self, tokens: &Phrase, span: Span) -> Checked<()> {
        let bound = match &self.words(tokens)[..] {
            [] => None,
            [word] if let Ok(bound) = word.parse() => Some(bound),
            _ => {
                return Diagnostic::error(span, "expected `continue NUMBER .` or `continue .`")
                    .fail();
            }
        };
        if let Some(command) = self.last_match.take() {
            return self.show_matches(command, "", bound, span);
        }
        self.request(Request::Continue(bound), String::new(), None, span);
        Ok(())
    }

    /// `show path ..` or `show search graph ..`, given the words after `show`.
    pub(super) fn show_search(&mut self, words: &[&str], span: Span) -> Checked<()> {
        let showing = match *words {
            ["path", state] if let Ok(state) = state.parse() => Showing::Path(state),
            ["path", "labels", state] if let Ok(state) = state.parse() => Showing::Labels(state),
            ["search", "graph"] => Showing::Graph,
            ["search", "graph", "dot"] => Showing::Drawing,
            _ => {
                let message =
                    "expected `show path [labels] STATE .` or `show search graph [dot] .`";
                return Diagnostic::error(span, message).fail();
            }
        };
        self.request(Request::Show(showing), String::new(), None, span);
        Ok(())
    }

    fn request(
        &mut self,
        request: Request<Rc<Unit>>,
        echo: String,
        goal: Option<Goal>,
        span: Span,
    ) {
        if matches!(request, Request::Start { .. }) {
            self.last_match = None;
        }
        self.events.push_back(Event::Explore(Box::new(RuleCommand {
            request,
            echo,
            details: self.details,
            span,
            goal,
        })));
    }

    /// Compiles the goal of `command`, which was the last event, and those of the searches that
    /// follow it closely, so that their module is compiled once for all.
    pub fn compile_goals_ahead(&mut self, command: &mut RuleCommand) {
        if command.goal.is_none() {
            return;
        }
        let mut ahead = std::mem::take(&mut self.events);
        while ahead.len() < MAX_EVENTS_AHEAD && self.may_read_ahead() {
            self.read_statement();
            ahead.append(&mut self.events);
        }
        let later = ahead.iter_mut().filter_map(|event| match event {
            Event::Explore(later) => Some(&mut **later),
            _ => None,
        });
        self.compile_goals(&mut later.chain([command]).collect::<Vec<_>>());
        self.events = ahead;
    }

    /// Whether the next statement only queues events, so that reading it early changes nothing.
    fn may_read_ahead(&self) -> bool {
        let next = self.readers.last().and_then(|it| it.clone().statement());
        let Some(syntax::Statement::MaudeCommand(command)) = next.map(|it| it.value) else {
            return false;
        };
        matches!(
            command.keyword.text.as_str(),
            "search" | "rew" | "rewrite" | "frew" | "frewrite" | "show"
        )
    }

    /// Compiles each module that these commands search in once more, with the goals of all of them.
    pub fn compile_goals(&self, commands: &mut [&mut RuleCommand]) -> Vec<Recompiled> {
        let mut recompiled = Vec::new();
        while let Some(goal) = commands.iter().find_map(|command| command.goal.as_ref()) {
            let module = goal.module.clone();
            let mut statements = Vec::new();
            let mut questions = Vec::new();
            for command in commands.iter_mut() {
                if let Some(goal) = command.goal.take_if(|it| Rc::ptr_eq(&it.module, &module))
                    && let Request::Start {
                        plan: Plan::Search(question),
                        ..
                    } = &mut command.request
                {
                    statements.push(goal.statement);
                    questions.push(question);
                }
            }
            let symbols = &self.database.symbols;
            let (unit, goals) = Unit::with_goals(symbols, &module, self.choices, &statements);
            for (question, goal) in questions.into_iter().zip(goals) {
                question.goal = goal;
            }
            let units = Recompiled {
                plain: self.unit(&module),
                with_goals: Rc::new(unit),
            };
            for command in commands.iter_mut() {
                if let Request::Start { module, .. } = &mut command.request {
                    units.replace(module);
                }
            }
            recompiled.push(units);
        }
        recompiled
    }
}

impl Recompiled {
    /// Exchanges the plain unit for the other, so that an executable need hold only one.
    pub fn replace(&self, unit: &mut Rc<Unit>) {
        if Rc::ptr_eq(unit, &self.plain) {
            *unit = self.with_goals.clone();
        }
    }
}

//! `match` and `xmatch`. Neither reduces its subject.

mod solver;

use std::fmt::Write;
use std::rc::Rc;

use trim_code::rule::Variable;
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Expr, OpId, Signature};
use trim_core::term::{Node, PrintStyle, to_text};

use self::solver::{Goal, More, Solver, Substitution};
use super::heading::Addressed;
use crate::diagnostic::{Checked, Diagnostic};
use crate::flatten::maude::{Condition, Statement, with_numerals};
use crate::flatten::plain_query;
use crate::modules::Module;
use crate::session::Session;
use crate::session::terms::scope_of;
use crate::source::Span;
use crate::syntax::{Phrase, Word};

/// The most text that the matches of one command may take.
const MAX_OUTPUT: usize = 1 << 26;

/// A `match` or an `xmatch`, and how far it has come.
pub(in crate::session) struct MatchCommand {
    keyword: Word,
    module: Rc<Module>,
    question: Phrase,
    /// How many matches have been shown.
    shown: u64,
}

/// One command, and the text of what it has found so far.
struct Matching<'a> {
    solver: &'a Solver<'a>,
    goals: Vec<Goal<'a>>,
    pattern: &'a Expr,
    /// The variables that a match gives values to.
    shown: Vec<usize>,
    style: PrintStyle,
    /// How many matches are passed over, since they have been shown before.
    passed: u64,
    bound: Option<u64>,
    found: u64,
    text: String,
}

/// How much of the subject has matched.
enum Portion {
    /// The question does not arise.
    Unasked,
    Whole,
    Part(Node),
}

impl Session {
    /// `match [N] [in MODULE :] PATTERN <=? TERM [such that CONDITION]`, and the same with `xmatch`.
    pub(super) fn maude_match(
        &mut self,
        keyword: &Word,
        tokens: &Phrase,
        span: Span,
    ) -> Checked<()> {
        let (bounds, rest) = self.bounds(tokens);
        if bounds.second.is_some() {
            let message = format!("`{}` takes one bound", keyword.text);
            return Diagnostic::error(tokens.span_at(0), message).fail();
        }
        let Addressed { module, rest } = self.addressed(&rest, span)?;
        let command = MatchCommand {
            keyword: keyword.clone(),
            module,
            question: rest,
            shown: 0,
        };
        let bound = bounds.first.map(|bound| format!(" [{bound}]"));
        let text = &self.database.sources.file(tokens.span.file).text;
        let echo = format!(
            "{}{} in {} : {} .\n",
            keyword.text,
            bound.unwrap_or_default(),
            command.module.name,
            command.question.one_line(text),
        );
        self.show_matches(command, &echo, bounds.first, span)
    }

    /// Shows at most `bound` further matches, after `echo`.
    pub(super) fn show_matches(
        &mut self,
        mut command: MatchCommand,
        echo: &str,
        bound: Option<u64>,
        span: Span,
    ) -> Checked<()> {
        let MatchCommand {
            keyword,
            module,
            question,
            ..
        } = &command;
        let unit = self.unit(module);
        let (scope, signature) = (scope_of(&unit), unit.signature());
        let query = self
            .database
            .query(module, scope, keyword, question, &["<=?"])?;
        let query = plain_query(scope, &query).map(|term| with_numerals(signature, term));
        let shown = bound_variables(&query, question.span)?;
        let mut variables = query.variables.clone();
        let extension = |name: &str| Variable {
            name: name.into(),
            sort: None,
        };
        variables.extend(["_before", "_after"].map(extension));
        let solver = Solver {
            unit: &unit,
            options: &self.options,
            variables: &variables,
        };
        let subject = query.conclusion.term().expect("a query has two terms");
        let subject = solver.written(subject, &solver.nothing_known());
        let mut matching = Matching {
            solver: &solver,
            goals: Vec::new(),
            pattern: &query.lhs,
            shown,
            style: PrintStyle {
                graph: false,
                ..self.details.style
            },
            passed: command.shown,
            bound: bound.map(|bound| bound.saturating_add(command.shown)),
            found: 0,
            text: String::new(),
        };
        let ended = matching.run(&query.conditions, &subject, keyword.text == "xmatch");
        let Matching { found, text, .. } = matching;
        self.print(format!("{echo}{text}"));
        command.shown = command.shown.max(found);
        self.last_match = Some(command);
        match ended {
            Err(error) => return Diagnostic::error(span, error.to_string()).fail(),
            Ok(true) if found == 0 => self.print("No match.\n".into()),
            Ok(_) => {}
        }
        Ok(())
    }
}

/// The variables of the patterns in order, provided that the condition uses no others.
fn bound_variables(query: &Statement, span: Span) -> Checked<Vec<usize>> {
    let mut bound: Vec<usize> = Vec::new();
    let bind = |bound: &mut Vec<usize>, pattern: &Expr| {
        for variable in pattern.variables() {
            if !bound.contains(&variable) {
                bound.push(variable);
            }
        }
    };
    bind(&mut bound, &query.lhs);
    for condition in &query.conditions {
        let mut used = condition.terms().flat_map(Expr::variables);
        if let Some(unbound) = used.find(|variable| !bound.contains(variable)) {
            let name = &query.variables[unbound].name;
            let message = format!("the condition uses variable `{name}` before it is bound");
            return Diagnostic::error(span, message).fail();
        }
        if let Some(pattern) = condition.pattern() {
            bind(&mut bound, pattern);
        }
    }
    Ok(bound)
}

impl<'a> Matching<'a> {
    fn signature(&self) -> &'a Signature {
        self.solver.unit.signature()
    }

    fn run(&mut self, conditions: &'a [Condition], subject: &Node, extends: bool) -> More {
        for condition in conditions {
            self.goals.push(self.solver.goal(condition)?);
        }
        if self.bound == Some(self.passed) {
            return Ok(false);
        }
        let signature = self.signature();
        let top = match subject {
            Node::Literal(Literal::Int(1..)) => signature.builtin(Builtin::NaturalSuccessor),
            _ => subject.unfold(signature).map(|(op, _)| op),
        };
        let may_extend = |&op: &OpId| match self.pattern {
            Expr::Var(_) => extends,
            pattern => extends && pattern.op() == Some(op),
        };
        match top.filter(may_extend) {
            Some(op) if signature.op(op).assoc => self.match_runs(op, subject),
            Some(op) if signature.op(op).iter => self.match_levels(op, subject),
            _ => self.match_part(self.pattern, subject, &|_| Some(Portion::Unasked)),
        }
    }

    /// Matches each part, of two items or more, of a term of the associative `op`.
    fn match_runs(&mut self, op: OpId, subject: &Node) -> More {
        let (solver, pattern) = (self.solver, self.pattern);
        let after = solver.variables.len() - 1;
        let mut items = vec![pattern.clone(), Expr::Var(after)];
        if !self.signature().op(op).comm {
            items.insert(0, Expr::Var(after - 1));
        }
        self.match_part(&Expr::Apply(op, items), subject, &|values| {
            let part = solver.written(pattern, values);
            part.args_of(op)?;
            Some(if part == *subject {
                Portion::Whole
            } else {
                Portion::Part(part)
            })
        })
    }

    /// Matches each term of the `iter` operator `op` in the tower that `subject` is.
    fn match_levels(&mut self, op: OpId, subject: &Node) -> More {
        let mut level = subject.clone();
        loop {
            let below = match (&level, level.unfold(self.signature())) {
                (Node::Literal(Literal::Int(number @ 1..)), _) => {
                    Node::Literal(Literal::Int(number - 1))
                }
                (_, Some((top, mut args))) if top == op => args.remove(0),
                _ => return Ok(true),
            };
            let portion = |_: &Substitution| {
                Some(if level == *subject {
                    Portion::Whole
                } else {
                    Portion::Part(level.clone())
                })
            };
            if !self.match_part(self.pattern, &level, &portion)? {
                return Ok(false);
            }
            level = below;
        }
    }

    /// Writes the matches that satisfy the condition, and for which `portion` has an answer.
    fn match_part(
        &mut self,
        pattern: &Expr,
        subject: &Node,
        portion: &dyn Fn(&Substitution) -> Option<Portion>,
    ) -> More {
        let solver = self.solver;
        let pattern = solver.pattern(pattern)?;
        let goals = std::mem::take(&mut self.goals);
        let more = solver.each_match(&pattern, subject, &solver.nothing_known(), &mut |values| {
            let Some(portion) = portion(&values) else {
                return Ok(true);
            };
            solver.each_solution(&goals, values, &mut |values| self.write(&portion, &values))
        });
        self.goals = goals;
        more
    }

    fn write(&mut self, portion: &Portion, values: &Substitution) -> More {
        let (signature, style) = (self.signature(), self.style);
        self.found += 1;
        if self.found <= self.passed {
            return Ok(true);
        }
        let mut lines = vec![format!("\nMatcher {}", self.found)];
        match portion {
            Portion::Unasked => {}
            Portion::Whole => lines.push("Matched portion = (whole)".into()),
            Portion::Part(part) => {
                lines.push(format!(
                    "Matched portion = {}",
                    to_text(signature, part, style)
                ));
            }
        }
        for &variable in &self.shown {
            let unbound = self.solver.nothing_known();
            let [name, value] = [&unbound, values].map(|values| {
                let term = self.solver.written(&Expr::Var(variable), values);
                to_text(signature, &term, style)
            });
            lines.push(format!("{name} --> {value}"));
        }
        if self.shown.is_empty() {
            lines.push("empty substitution".into());
        }
        writeln!(self.text, "{}", lines.join("\n")).expect("a string takes any text");
        if self.text.len() > MAX_OUTPUT {
            let message = "there are too many matches to show; give a bound, as in `match [10]`";
            return Err(trim_core::error::Error::invalid(message));
        }
        Ok(self.bound != Some(self.found))
    }
}

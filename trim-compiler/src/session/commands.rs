//! What each statement does.

use std::rc::Rc;

use trim_core::parser::{Atom, StepKind};
use trim_core::signature::{Signature, SortId};
use trim_core::term::{Node, PrintStyle, View, excerpt, to_text};
use trim_runtime::job::{Job, Subject};
use trim_runtime::report::Display;

use super::{Event, Opened, Reduction, Session};
use crate::analysis;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::Module;
use crate::source::Span;
use crate::syntax::{ModuleExpr, Phrase, Statement, TermAction, Word};
use crate::unit::{Choices, Unit};

const HELP: &str = "\
obj NAME is .. endo, th, make, view     define a module or a view
in FILE                                 read a file
red [in MODULE :] TERM .                reduce a term on the stack machine
why [in MODULE :] TERM .                reduce it, and say why it is stuck
parse TERM .                            show how a term is grouped
test reduction TERM expect: TERM .      reduce a term and check the result
red-loop MODULE                         reduce each TERM . that follows, up to a lone period
select MODULE .                         change the current module
open [MODULE] .  ..  close              add declarations for a while; openr keeps them
compile [verbose|noopt|keep] [MODULE] . make a native executable of a module
run [verbose|keep] TERM .               reduce a term with that executable
start TERM .                            begin rewriting by hand
apply [-].RULE [with X = TERM] at|within term|(2 1)|[1 .. 2]|{1, 3} .
                                        one step; also apply red, apply print and apply retr
call-that NAME .                        name the last term, in the open module
show [sorts|ops|vars|eqs|rules|coverage] [MODULE] .   also show modules, views, term, modes
set trace|profile|stats|print with parens|include BOOL|clear memo on|off .
do clear memo .                         forget what memo operators remember
q                                       leave
";

/// Settings of OBJ3 that change nothing here.
const IDLE_SETTINGS: &[&str] = &[
    "all eqns",
    "all rules",
    "blips",
    "gc show",
    "obj2",
    "reduce conditions",
    "show retracts",
    "show var sorts",
    "verbose",
    "abbrev quals",
    "trace whole",
    "lisp",
];

fn spelt(words: &[Word]) -> String {
    words
        .iter()
        .map(|word| word.text.as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

impl Session {
    pub(super) fn perform(&mut self, statement: Statement, span: Span) -> Checked<()> {
        match statement {
            Statement::Module(syntax) => {
                self.leave_open_module(span);
                let module = self.database.define(&syntax);
                self.record(span, None);
                self.announce(module);
            }
            Statement::View(name, syntax) => {
                self.database
                    .lost
                    .extend(name.iter().map(|name| name.text.clone()));
                let view = Rc::new(self.database.define_view(
                    &syntax,
                    name.as_ref().map_or(syntax.target.span, |name| name.span),
                )?);
                self.database
                    .views
                    .extend(name.map(|name| (name.text, view)));
                self.record(span, None);
            }
            Statement::Item(item) => {
                let Some(opened) = &mut self.opened else {
                    return Diagnostic::error(
                        span,
                        "a declaration must be inside a module, or between `open` and `close`",
                    )
                    .fail();
                };
                opened.snapshot = None;
                self.database.declare(&mut opened.draft, &item, span);
                if let Some(text) = &mut opened.retained {
                    *text += &format!("\n{}", self.database.sources.text(span));
                }
            }
            Statement::Term(action, module, phrase) => {
                self.term_command(action, module.as_ref(), &phrase, span)?
            }
            Statement::Loop(module) => drop(self.select(module.as_ref(), span)?),
            Statement::Select(module) => drop(self.select(Some(&module), span)?),
            Statement::Open(module, retained) => {
                self.leave_open_module(span);
                let original = self.select(module.as_ref(), span)?;
                let retained = retained.then(|| format!("openr {} .", original.name));
                self.opened = Some(Opened {
                    draft: self.database.reopen(&original, span),
                    snapshot: None,
                    original,
                    retained,
                });
            }
            Statement::Close if self.opened.is_none() => {
                return Diagnostic::error(span, "no module is open").fail();
            }
            Statement::Close => self.close(span),
            Statement::Input(name) => self.include(&name)?,
            Statement::EndOfFile => self.end_file(),
            Statement::Quit if self.readers.len() > 1 => self.end_file(),
            Statement::Quit => {
                self.end_file();
                self.events.push_back(Event::Quit);
            }
            Statement::Show(words, module) => self.show(&words, module.as_ref(), span)?,
            Statement::Set(words) => self.set(&words, span)?,
            Statement::Do(words) => match spelt(&words).as_str() {
                "clear memo" => self.clear_memo(),
                "gc" => {}
                other => {
                    return Diagnostic::error(span, format!("unknown command `do {other}`"))
                        .help("there is `do clear memo .`")
                        .fail();
                }
            },
            Statement::Apply(action, within, selectors) => {
                self.apply(&action, within, &selectors, span)?
            }
            Statement::CallThat(name) => self.call_that(&name)?,
            Statement::Compile(options, module) => {
                let module = self.module_for(module.as_ref(), span)?;
                let choices = Choices {
                    unoptimized: self.choices.unoptimized
                        || options.iter().any(|option| option == "noopt"),
                    ..self.choices
                };
                self.events.push_back(Event::Compile(
                    self.unit_with(&module, choices),
                    options,
                    span,
                ));
            }
            Statement::Help => self.print(HELP.into()),
            Statement::Echo(text) => self.print(text + "\n"),
            Statement::Broken(name) => self.database.lost.extend(name),
        }
        Ok(())
    }

    fn announce(&mut self, module: Rc<Module>) {
        if !module.is_broken
            && !module.is_theory
            && module
                .equations
                .iter()
                .any(|equation| Some(equation.home) == module.home)
        {
            let unit = self.unit(&module);
            self.database
                .diagnostics
                .extend(analysis::warnings(&module, &unit));
            self.database.diagnostics.extend(
                self.coverage
                    .then(|| analysis::uncovered(&module, &unit))
                    .into_iter()
                    .flatten(),
            );
        }
        self.current = Some(module.clone());
        self.events.push_back(Event::Defined(module));
    }

    fn leave_open_module(&mut self, span: Span) {
        if let Some(opened) = &self.opened {
            let warning = Diagnostic::warning(
                span,
                format!(
                    "module {} is still open, and is closed here",
                    opened.original.name
                ),
            );
            self.database.diagnostics.push(warning);
            self.close(span);
        }
    }

    fn close(&mut self, span: Span) {
        let (Some(module), Some(opened)) = (self.current_module(), self.opened.take()) else {
            return;
        };
        self.current = Some(opened.original);
        if let Some(text) = opened.retained {
            self.record(span, Some(&(text + "\nclose")));
            self.database
                .modules
                .insert(module.name.clone(), module.clone());
            self.announce(module);
        }
    }

    /// The module that a command names, or else the current one.
    pub(super) fn module_for(
        &mut self,
        expr: Option<&ModuleExpr>,
        span: Span,
    ) -> Checked<Rc<Module>> {
        match (expr, self.current_module()) {
            (Some(expr), _) => self.database.evaluate(expr, None),
            (None, Some(current)) => Ok(current),
            (None, None) if !self.database.lost.is_empty() => Err(None),
            (None, None) => Diagnostic::error(span, "there is no current module")
                .help("define one, or name one: `red in NAT : 1 + 1 .`")
                .fail(),
        }
    }

    /// [`module_for`](Self::module_for), which becomes current unless a module is open.
    fn select(&mut self, expr: Option<&ModuleExpr>, span: Span) -> Checked<Rc<Module>> {
        let module = self.module_for(expr, span)?;
        if self.opened.is_none() {
            self.current = Some(module.clone());
        }
        Ok(module)
    }

    /// A term in which the module's variables act as constants, and whether it has any.
    pub(super) fn parse(
        &self,
        module: &Module,
        signature: &Signature,
        phrase: &Phrase,
        wanted: impl Fn(SortId) -> bool,
    ) -> Checked<(Node, Option<Span>)> {
        let (input, mut variable) = (
            self.database
                .input(signature, &signature.declared.variables, phrase),
            None,
        );
        let parsed = input.parse(wanted).and_then(|readings| {
            readings.node_with(readings.best()?, |step| {
                if matches!(step.kind, StepKind::Atom(Atom::Variable(_))) {
                    variable.get_or_insert(phrase.span_of(step.token..step.token + 1));
                }
            })
        });
        Ok((
            parsed.map_err(|error| self.database.parse_failure(module, phrase, error))?,
            variable,
        ))
    }

    fn term_command(
        &mut self,
        action: TermAction,
        expr: Option<&ModuleExpr>,
        phrase: &Phrase,
        span: Span,
    ) -> Checked<()> {
        let module = self.select(expr, span)?;
        let unit = self.unit(&module);
        let (term, variable) = self.parse(&module, unit.signature(), phrase, |_| true)?;
        let (signature, sort) = (unit.signature(), term.sort(unit.signature()));
        let mut reduction = Reduction {
            unit: unit.clone(),
            term: term.clone(),
            expected: None,
            display: self.display,
            run: None,
            span,
        };
        match action {
            TermAction::Parse => {
                let text = to_text(
                    signature,
                    &term,
                    PrintStyle {
                        all_parentheses: true,
                        hide_retracts: false,
                    },
                );
                self.print(format!("parse {}: {text}\n", signature.sort_name(sort)));
                return Ok(());
            }
            TermAction::Start => {
                self.that = Some((module, term, false));
                return Ok(());
            }
            TermAction::Reduce => {}
            TermAction::Why => {
                reduction.display = Display {
                    why: true,
                    ..self.display
                }
            }
            TermAction::Run(options) => reduction.run = Some(options),
            TermAction::Test(expected) => {
                reduction.expected = Some(
                    self.parse(&module, signature, &expected, |other| {
                        signature.order.connected(sort, other)
                    })?
                    .0,
                )
            }
        }
        self.database.diagnostics.extend(
            variable.map(|span| Diagnostic::warning(span, "this variable acts as a constant")),
        );
        if self.clears_memo {
            self.clear_memo();
        }
        if self
            .used
            .last()
            .is_none_or(|last| last.as_ptr() != Rc::as_ptr(&unit))
        {
            self.used.push(Rc::downgrade(&unit));
        }
        self.that = Some((module, term, true));
        self.events.push_back(Event::Reduce(Box::new(reduction)));
        Ok(())
    }

    fn clear_memo(&mut self) {
        self.used
            .drain(..)
            .filter_map(|unit| unit.upgrade())
            .for_each(|unit| unit.memo.clear());
        self.events.push_back(Event::ClearMemo);
    }

    fn set(&mut self, words: &[Word], span: Span) -> Checked<()> {
        let Some((value @ ("on" | "off"), name)) = words
            .split_last()
            .map(|(value, name)| (value.text.as_str(), spelt(name)))
        else {
            return Diagnostic::error(span, "a setting ends in `on` or `off`").fail();
        };
        let on = value == "on";
        match name.as_str() {
            "trace" => self.display.trace = on,
            "profile" => self.display.profile = on,
            "stats" => self.display.no_stats = !on,
            "print with parens" => self.display.parentheses = on,
            "include BOOL" => self.database.includes_bool = on,
            "clear memo" => self.clears_memo = on,
            idle if IDLE_SETTINGS.contains(&idle) => {}
            _ => {
                let known = [
                    "trace",
                    "profile",
                    "stats",
                    "print with parens",
                    "include BOOL",
                    "clear memo",
                ];
                return Diagnostic::error(span, format!("unknown setting `{name}`"))
                    .suggest(&name, known)
                    .fail();
            }
        }
        Ok(())
    }

    pub(super) fn reduce_now(&self, unit: &Unit, term: &Node, span: Span) -> Checked<Node> {
        let reduced = Job::new(&unit.runnable, &self.options)
            .run(Subject::Node(term), |machine, outcome| {
                machine.export(outcome.term.r())
            });
        reduced.or_else(|error| Diagnostic::error(span, error.to_string()).fail())
    }

    /// The last term and its module. The result of a `red` is computed again, since reductions keep nothing.
    pub(super) fn that(&mut self, span: Span) -> Checked<(Rc<Module>, Node)> {
        let Some((module, mut term, is_pending)) = self.that.clone() else {
            return Diagnostic::error(span, "there is no term yet")
                .help("give one with `start` or `red`")
                .fail();
        };
        let unit = self.unit(&module);
        if is_pending {
            term = self.reduce_now(&unit, &term, span)?;
        }
        // Declarations since then have given the open module another signature.
        let current = self
            .current_module()
            .filter(|current| current.home == module.home)
            .unwrap_or(module.clone());
        if !Rc::ptr_eq(&current, &module) {
            term = super::apply::transfer(&unit, &self.unit(&current), &term).ok_or_else(|| {
                Box::new(Diagnostic::error(
                    span,
                    "the last term is not a term of the current module",
                ))
            })?;
        }
        self.that = Some((current.clone(), term.clone(), false));
        Ok((current, term))
    }

    fn call_that(&mut self, name: &Word) -> Checked<()> {
        let (module, term) = self.that(name.span)?;
        let unit = self.unit(&module);
        let value = unit.scope.as_ref().and_then(|scope| {
            Some((
                scope.sort_key(term.sort(unit.signature())),
                scope.tree_of(&term, 0)?,
            ))
        });
        match (&mut self.opened, value) {
            (Some(opened), Some((sort, value))) if opened.draft.module.home == module.home => {
                opened.snapshot = None;
                self.database.name_term(
                    &mut opened.draft,
                    name,
                    sort,
                    value,
                    &excerpt(unit.signature(), &term),
                )
            }
            (_, None) => Diagnostic::error(
                name.span,
                "the last term has variables or is too large, so it cannot be named",
            )
            .fail(),
            _ => Diagnostic::error(name.span, "`call-that` needs the term's module to be open")
                .fail(),
        }
    }
}

//! A specification or a listing, as a session that yields its events.

use std::path::Path;
use std::rc::Rc;

use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::modules::Module;
use trim_compiler::session::{Event, Reduction, RuleCommand, Session};
use trim_compiler::source::Span;
use trim_compiler::unit::Unit;

use crate::arguments::How;
use crate::console::{Console, Stop};

/// What the command has been given to read.
pub(crate) struct Input {
    pub(crate) session: Session,
    /// The modules of a listing.
    listed: Vec<Rc<Unit>>,
}

/// An event that is put off until an executable runs.
pub(crate) enum Action {
    Print(String),
    Reduce(Box<Reduction>),
    Explore(Box<RuleCommand>),
    ClearMemo,
}

/// A whole input, read ahead.
pub(crate) struct Gathered {
    /// What it does, in order.
    pub(crate) actions: Vec<Action>,
    /// The objects that it defines, without those that have parameters.
    defined: Vec<Rc<Module>>,
    /// The module for the terms of an executable's user, if one has been asked for.
    pub(crate) last: Option<Rc<Unit>>,
}

impl Gathered {
    pub(crate) fn reductions(&self) -> impl Iterator<Item = &Reduction> {
        self.actions.iter().filter_map(|action| match action {
            Action::Reduce(reduction) => Some(&**reduction),
            Action::Print(_) | Action::Explore(_) | Action::ClearMemo => None,
        })
    }

    /// All that it prints, if no command needs an engine.
    pub(crate) fn as_text(&self) -> Option<String> {
        let texts = self.actions.iter().map(|action| match action {
            Action::Print(text) => Some(text.as_str()),
            Action::ClearMemo => Some(""),
            Action::Reduce(_) | Action::Explore(_) => None,
        });
        texts.collect()
    }

    /// The module of each command that has one.
    pub(crate) fn units(&self) -> impl Iterator<Item = &Rc<Unit>> {
        self.actions.iter().filter_map(|action| match action {
            Action::Reduce(reduction) => Some(&reduction.unit),
            Action::Explore(command) => command.unit(),
            Action::Print(_) | Action::ClearMemo => None,
        })
    }

    /// Compiles the goals of all searches into their modules.
    pub(crate) fn compile_goals(&mut self, session: &Session) {
        let commands = self.actions.iter_mut().filter_map(|action| match action {
            Action::Explore(command) => Some(&mut **command),
            _ => None,
        });
        for recompiled in session.compile_goals(&mut commands.collect::<Vec<_>>()) {
            let reduced = self.actions.iter_mut().filter_map(|action| match action {
                Action::Reduce(reduction) => Some(&mut reduction.unit),
                _ => None,
            });
            for unit in reduced.chain(&mut self.last) {
                recompiled.replace(unit);
            }
        }
    }
}

/// The error for a reduction in a module that only a Rust program can run.
pub(crate) fn needs_rust(reduction: &Reduction) -> Option<Diagnostic> {
    unit_needs_rust(&reduction.unit, reduction.span)
}

/// The same for a command that uses rules.
pub(crate) fn rules_need_rust(command: &RuleCommand) -> Option<Diagnostic> {
    unit_needs_rust(command.unit()?, command.span)
}

fn unit_needs_rust(unit: &Unit, span: Span) -> Option<Diagnostic> {
    let mut operators = unit.signature().operators();
    let (_, operator) = operators.find(|(_, operator)| operator.hook.is_some())?;
    let form = &operator.form;
    let message =
        format!("`{form}` is backed by a Rust function, which this command does not have");
    let help = "reduce in this module from a Rust program, with `trim!` or `include_obj!`";
    Some(Diagnostic::error(span, message).help(help))
}

impl Input {
    pub(crate) fn empty(how: &How) -> Self {
        let mut session = Session::default();
        session.choices = how.choices();
        session.options = how.options();
        session.details = how.details();
        Self {
            session,
            listed: Vec::new(),
        }
    }

    pub(crate) fn open(path: &Path, how: &How) -> Result<Self, Stop> {
        let mut input = Self::empty(how);
        let name = path.display().to_string();
        let file = input.session.database.sources.read(path, &name)?;
        let extension = path.extension();
        if extension.is_some_and(|extension| extension.eq_ignore_ascii_case("trm")) {
            input.listed = input.session.read_listing(file);
        } else {
            input.session.read(file);
        }
        Ok(input)
    }

    /// Whether `path` names one of the files that have been read.
    pub(crate) fn has_read(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else {
            return false;
        };
        let mut read = self.session.database.sources.paths();
        read.any(|other| other.canonicalize().is_ok_and(|other| other == path))
    }

    /// Reads to the end and reports the mistakes, but reduces no `red`.
    pub(crate) fn gather(&mut self, console: &mut Console) -> Result<Gathered, Stop> {
        let session = &mut self.session;
        let mut actions = Vec::new();
        let mut defined = Vec::new();
        session.bound_own_reductions();
        while let Some(event) = session.next_event() {
            match event {
                Event::Diagnostic(found) => console.report(&found, &session.database.sources)?,
                Event::Defined(module) if module.parameters.is_empty() && !module.is_theory => {
                    defined.push(module);
                }
                Event::Defined(_) | Event::Compile(..) => {}
                Event::Print(text) => actions.push(Action::Print(text)),
                Event::Reduce(reduction) => actions.push(Action::Reduce(reduction)),
                Event::Explore(command) => actions.push(Action::Explore(command)),
                Event::ClearMemo => actions.push(Action::ClearMemo),
                Event::Quit => break,
            }
        }
        Ok(Gathered {
            actions,
            defined,
            last: None,
        })
    }

    /// Compiles the objects that the input has defined.
    pub(crate) fn defined_units(&self, gathered: &Gathered) -> Vec<Rc<Unit>> {
        let defined = gathered.defined.iter().map(|it| self.session.unit(it));
        self.listed.iter().cloned().chain(defined).collect()
    }

    /// Compiles the module that is current at the end of the input.
    pub(crate) fn last_unit(&mut self) -> Option<Rc<Unit>> {
        match self.session.current_module() {
            Some(module) => Some(self.session.unit(&module)),
            None => self.listed.last().cloned(),
        }
    }
}

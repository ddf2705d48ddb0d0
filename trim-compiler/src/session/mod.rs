//! Performing the statements of files in order. The command, its prompt and the macros are all thin
//! users of this.
//!
//! A session does what needs no engine. What does, or what is to be shown, it hands out as events.

mod apply;
mod commands;
mod definitions;
mod input;
mod listings;
mod maude;
mod permissions;
mod settings;
mod show;
mod terms;
mod transfer;
mod units;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use trim_core::term::Node;
use trim_runtime::reduction::job::Options;
use trim_runtime::reduction::report::Details;

pub use definitions::Definition;
pub use input::is_complete;
pub use maude::{Recompiled, RuleCommand};
pub use permissions::{FileAccess, Permissions};

use self::definitions::Opened;
use self::terms::LastTerm;
use self::units::UnitCache;
use crate::diagnostic::Diagnostic;
use crate::modules::{Database, Module};
use crate::source::Span;
use crate::syntax::{Reader, Vocabulary};
use crate::unit::{Choices, Unit};

/// A term to reduce.
pub struct Reduction {
    /// Its module.
    pub unit: Rc<Unit>,
    /// The term.
    pub term: Node,
    /// The result that a `test reduction` expects.
    pub expected: Option<Node>,
    /// What to print.
    pub details: Details,
    /// For `run`, its options: the term is for the module's executable.
    pub run: Option<Vec<String>>,
    /// The command.
    pub span: Span,
}

/// Something for the user of a session to do.
pub enum Event {
    /// Show this text, which ends in a line end.
    Print(String),
    /// Report this.
    Diagnostic(Diagnostic),
    /// This module has been defined.
    Defined(Rc<Module>),
    /// Reduce a term.
    Reduce(Box<Reduction>),
    /// Rewrite or search with rules.
    Explore(Box<RuleCommand>),
    /// Empty the `memo` tables of modules that run elsewhere.
    ClearMemo,
    /// Make an executable of a module, with these options, for the command at this place.
    Compile(Rc<Unit>, Vec<String>, Span),
    /// Stop.
    Quit,
}

/// The state of a run of statements.
#[derive(Default)]
pub struct Session {
    /// The modules and the files.
    pub database: Database,
    /// How modules are compiled.
    pub choices: Choices,
    /// How `apply` and `call-that` reduce.
    pub options: Options,
    /// What reductions print.
    pub details: Details,
    /// Whether to warn of constructor cases that no equation matches.
    pub coverage: bool,
    /// The folder that `in` starts from in text that is not a file.
    pub base: PathBuf,
    /// What the input may do.
    pub permissions: Permissions,
    /// The text of each definition so far, from which another session can make the same modules.
    pub definitions: Vec<Definition>,
    /// The files that are being read, the innermost last.
    readers: Vec<Reader>,
    /// What the last reader left, while there is none.
    vocabulary: Vocabulary,
    /// How many files `in` has read.
    inputs: usize,
    loaded: maude::Loaded,
    concealment: maude::Concealment,
    /// The `match` that `continue` would go on with, unless a rewrite or a search has come since.
    last_match: Option<maude::MatchCommand>,
    events: VecDeque<Event>,
    units: UnitCache,
    current: Option<Rc<Module>>,
    opened: Option<Opened>,
    last_term: Option<LastTerm>,
    /// Whether `memo` tables are emptied before each reduction.
    clears_memo: bool,
}

impl Session {
    /// The next thing to do; none when all input has been read.
    pub fn next_event(&mut self) -> Option<Event> {
        while self.events.is_empty() && !self.readers.is_empty() {
            self.read_statement();
        }
        self.events.pop_front()
    }

    /// `module` as it is after any redefinition of what it imports. Its new mistakes go to `found`.
    pub fn refreshed(&mut self, module: &Rc<Module>, found: &mut Vec<Diagnostic>) -> Rc<Module> {
        let current = self.database.refreshed(module);
        found.append(&mut self.database.diagnostics);
        current
    }

    /// Performs the next statement of the innermost file, or ends that file.
    fn read_statement(&mut self) {
        let reader = self.readers.last_mut().expect("a file is being read");
        let statement = reader.statement();
        self.database.diagnostics.append(&mut reader.diagnostics);
        match statement {
            Some(statement) if self.permissions.allow(&statement.value) => {
                let performed = self.perform(statement.value, statement.span);
                self.database.report(performed);
            }
            Some(_) => {}
            None => self.end_file(),
        }
        self.queue_diagnostics();
    }

    /// Puts a statement's diagnostics before its other events, in the order of the text.
    fn queue_diagnostics(&mut self) {
        let mut found = std::mem::take(&mut self.database.diagnostics);
        found.sort_by_key(|diagnostic| std::cmp::Reverse(diagnostic.span.range.start));
        found.dedup();
        for diagnostic in found {
            self.events.push_front(Event::Diagnostic(diagnostic));
        }
    }

    /// The module that a command without `in` works in.
    pub fn current_module(&mut self) -> Option<Rc<Module>> {
        match &mut self.opened {
            Some(opened) => Some(opened.module()),
            None => self.current.clone(),
        }
    }

    /// A module, compiled as this session's choices say.
    pub fn unit(&self, module: &Rc<Module>) -> Rc<Unit> {
        self.unit_with(module, self.choices)
    }

    /// A module, compiled with other choices than this session's.
    pub fn unit_with(&self, module: &Rc<Module>, choices: Choices) -> Rc<Unit> {
        self.units.get(&self.database.symbols, module, choices)
    }

    fn print(&mut self, text: String) {
        self.events.push_back(Event::Print(text));
    }

    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.database
            .diagnostics
            .push(Diagnostic::warning(span, message));
    }
}

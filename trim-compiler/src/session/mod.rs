//! Performing the statements of files in order. The command, its REPL and the macros are all thin users of this.
//!
//! A session does what needs no engine. What does, or what is to be shown, it hands out as events.

mod apply;
mod commands;
mod input;
mod show;
mod units;

use std::collections::VecDeque;
use std::rc::Rc;

use trim_core::term::Node;
use trim_runtime::job::Options;
use trim_runtime::report::Display;

pub use input::{Definition, is_complete};

use crate::diagnostic::Diagnostic;
use crate::modules::{Database, Draft, Module};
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
    pub display: Display,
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
    /// Empty the `memo` tables of modules that run elsewhere.
    ClearMemo,
    /// Make an executable of a module, with these options.
    Compile(Rc<Unit>, Vec<String>, Span),
    /// Stop.
    Quit,
}

/// The module that `open` has opened.
struct Opened {
    draft: Draft,
    /// The draft as a module, until something is added.
    snapshot: Option<Rc<Module>>,
    /// The module as it was.
    original: Rc<Module>,
    /// For `openr`, that command and the declarations so far.
    retained: Option<String>,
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
    pub display: Display,
    /// Whether to warn of constructor cases that no equation matches.
    pub coverage: bool,
    /// The folder that `in` starts from in text that is not a file.
    pub base: std::path::PathBuf,
    /// The text of each definition so far, from which another session can make the same modules.
    pub definitions: Vec<Definition>,
    units: units::UnitCache,
    readers: Vec<Reader>,
    vocabulary: Vocabulary,
    events: VecDeque<Event>,
    current: Option<Rc<Module>>,
    opened: Option<Opened>,
    /// The term of the last `start`, `apply` or `red`, its module, and whether it is still to be reduced.
    that: Option<(Rc<Module>, Node, bool)>,
    /// The modules that have reduced something, and so may have remembered something.
    used: Vec<std::rc::Weak<Unit>>,
    clears_memo: bool,
    /// How many files `in` has read.
    inputs: usize,
}

impl Session {
    /// The next thing to do; none when all input has been read.
    pub fn next_event(&mut self) -> Option<Event> {
        while self.events.is_empty() {
            let reader = self.readers.last_mut()?;
            let statement = reader.statement();
            let mistakes = std::mem::take(&mut reader.diagnostics);
            self.database.diagnostics.extend(mistakes);
            match statement {
                Some((statement, span)) => {
                    let performed = self.perform(statement, span);
                    self.database.report(performed);
                }
                None => self.end_file(),
            }
            let mut found = std::mem::take(&mut self.database.diagnostics);
            found.sort_by_key(|diagnostic| std::cmp::Reverse(diagnostic.span.range.start));
            found.dedup();
            found
                .into_iter()
                .for_each(|diagnostic| self.events.push_front(Event::Diagnostic(diagnostic)));
        }
        self.events.pop_front()
    }

    /// Drops the input that has not been read yet.
    pub fn abandon_input(&mut self) {
        self.events.clear();
        while !self.readers.is_empty() {
            self.end_file();
        }
    }

    /// The module that a command without `in` works in.
    pub fn current_module(&mut self) -> Option<Rc<Module>> {
        match &mut self.opened {
            Some(opened) => Some(
                opened
                    .snapshot
                    .get_or_insert_with(|| Rc::new(opened.draft.snapshot()))
                    .clone(),
            ),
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
}

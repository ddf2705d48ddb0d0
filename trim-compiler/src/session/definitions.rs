//! Defining modules and views, opening modules, and carrying definitions to another session.

use std::rc::Rc;

use trim_code::rule::Equation;
use trim_core::signature::Dialect;

use super::{Event, Session};
use crate::analysis;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::{Draft, Module, doubts};
use crate::source::{FileId, Span};
use crate::syntax::{Item, ModuleExpr, ModuleSyntax, ViewSyntax, Word, maude};

/// The text of one module, view or `openr`.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// The name of its file.
    pub file: String,
    /// Its first line there.
    pub line: usize,
    /// The text.
    pub text: String,
}

/// The module that `open` has opened.
pub(super) struct Opened {
    draft: Draft,
    /// The draft as a module, until something is added.
    snapshot: Option<Rc<Module>>,
    /// The module as it was.
    original: Rc<Module>,
    /// For `openr`, the text of that command and of each declaration so far.
    retained: Option<Vec<String>>,
}

impl Opened {
    /// The module as it stands.
    pub(super) fn module(&mut self) -> Rc<Module> {
        let snapshot = self
            .snapshot
            .get_or_insert_with(|| Rc::new(self.draft.snapshot()));
        snapshot.clone()
    }

    /// Whether `module` is this one, as it stands or as it stood.
    pub(super) fn extends(&self, module: &Module) -> bool {
        self.draft.module.home == module.home
    }

    /// The draft, in order to add to it.
    pub(super) fn edit(&mut self) -> &mut Draft {
        self.snapshot = None;
        &mut self.draft
    }
}

impl Session {
    pub(super) fn define_module(&mut self, syntax: &ModuleSyntax, span: Span) {
        self.close_forgotten_module(span);
        let module = self.database.define(syntax);
        self.record(span, self.database.sources.text(span).into());
        self.announce(module);
    }

    pub(super) fn define_view(
        &mut self,
        name: Option<Word>,
        syntax: &ViewSyntax,
        span: Span,
    ) -> Checked<()> {
        let blamed = name.as_ref().map_or(syntax.target.span, |name| name.span);
        let name = name.map(|name| name.text);
        // If this fails, a mention of the name is no new mistake.
        self.database.lost.extend(name.clone());
        let view = self.database.define_view(syntax, blamed)?;
        if let Some(name) = name {
            self.database.views.insert(name, Rc::new(view));
        }
        self.record(span, self.database.sources.text(span).into());
        Ok(())
    }

    pub(super) fn define_maude(
        &mut self,
        definition: &maude::Definition,
        span: Span,
    ) -> Checked<()> {
        self.close_forgotten_module(span);
        match definition {
            maude::Definition::Module(syntax) => {
                let module = self.database.define_maude_module(syntax);
                self.announce(module);
            }
            maude::Definition::View(syntax) => self.database.define_maude_view(syntax),
            maude::Definition::Unsupported {
                feature,
                keyword,
                name,
            } => {
                self.database.lost.extend(name.clone());
                let lack = self.database.lacks(feature, keyword.span);
                if keyword.text != "(" {
                    return lack;
                }
                let help = "modules and commands need no parentheses around them, nor does `omod`";
                return lack.map_err(|error| Some(Box::new(error?.help(help))));
            }
        }
        self.record_maude(span);
        Ok(())
    }

    /// Warns about a new module, and makes it current.
    fn announce(&mut self, module: Rc<Module>) {
        if !module.is_broken && !module.is_theory && module.own_equations().next().is_some() {
            let mut warnings = analysis::warnings(&self.database.symbols, &module, self.choices);
            if self.coverage {
                warnings.extend(analysis::uncovered(&module, &self.unit(&module)));
            }
            self.database.diagnostics.extend(warnings);
        }
        if !module.is_broken && !module.is_theory {
            let database = &mut self.database;
            database
                .diagnostics
                .extend(doubts(&database.sources, &database.symbols, &module));
        }
        self.current = Some(module.clone());
        self.events.push_back(Event::Defined(module));
    }

    pub(super) fn open(
        &mut self,
        expr: Option<&ModuleExpr>,
        retains: bool,
        span: Span,
    ) -> Checked<()> {
        self.close_forgotten_module(span);
        let original = self.select(expr, span)?;
        if original.dialect == Dialect::Maude {
            return Diagnostic::error(span, "a Maude module cannot be opened")
                .help("define a new module that includes it")
                .fail();
        }
        self.opened = Some(Opened {
            draft: self.database.reopen(&original, span),
            snapshot: None,
            retained: retains.then(|| vec![format!("openr {} .", original.name)]),
            original,
        });
        Ok(())
    }

    pub(super) fn add_to_open_module(&mut self, item: &Item, span: Span) -> Checked<()> {
        let Some(opened) = &mut self.opened else {
            let message = "a declaration must be inside a module, or between `open` and `close`";
            return Diagnostic::error(span, message).fail();
        };
        self.database.declare(opened.edit(), item, span);
        if let Some(lines) = &mut opened.retained {
            lines.push(self.database.sources.text(span).into());
        }
        Ok(())
    }

    pub(super) fn close(&mut self, span: Span) -> Checked<()> {
        let Some(opened) = self.opened.take() else {
            return Diagnostic::error(span, "no module is open").fail();
        };
        self.leave(opened, span);
        Ok(())
    }

    fn close_forgotten_module(&mut self, span: Span) {
        if let Some(opened) = self.opened.take() {
            let name = &opened.original.name;
            self.warn(
                span,
                format!("module {name} is still open, and is closed here"),
            );
            self.leave(opened, span);
        }
    }

    fn leave(&mut self, mut opened: Opened, span: Span) {
        let Some(lines) = opened.retained.take() else {
            self.current = Some(opened.original);
            return;
        };
        self.record(span, lines.join("\n") + "\nclose");
        let module = opened.module();
        self.database
            .modules
            .insert(module.name.clone(), module.clone());
        self.announce(module);
    }

    /// Keeps the text of the definition at `span`.
    fn record(&mut self, span: Span, mut text: String) {
        if !self.database.includes_bool {
            text.insert_str(0, "set include BOOL off . ");
        }
        self.keep(span, text);
    }

    /// Keeps the text of the Maude definition at `span`, after the settings that it depends on.
    fn record_maude(&mut self, span: Span) {
        let written = self.database.sources.text(span);
        let imports = self.database.automatic_imports();
        let mut parts = Vec::new();
        if imports != ["BOOL"]
            || ["obj", "th", "view"]
                .iter()
                .any(|it| written.starts_with(it))
        {
            parts.push(maude::DIALECT_SETTING.into());
        }
        if imports != ["BOOL"] {
            parts.push("set include BOOL off .".into());
            parts.extend(
                imports
                    .iter()
                    .map(|name| format!("set include {name} on .")),
            );
        }
        parts.push(written.into());
        self.keep(span, parts.join(" "));
    }

    fn keep(&mut self, span: Span, text: String) {
        let sources = &self.database.sources;
        self.definitions.push(Definition {
            file: sources.file(span.file).name.clone(),
            line: sources.line(span),
            text,
        });
    }

    /// Makes a definition of another session again, in silence. Returns its file, and the module
    /// that it defines.
    pub fn replay(&mut self, definition: &Definition) -> (FileId, Option<Rc<Module>>) {
        let earlier = self.definitions.len();
        let file = self.read_text(&definition.file, &definition.text, definition.line);
        if definition.file == Equation::PRELUDE {
            self.trust_input();
        }
        let mut defined = None;
        while let Some(event) = self.next_event() {
            if let Event::Defined(module) = event {
                defined = Some(module);
            }
        }
        if let Some(recorded) = self.definitions.get_mut(earlier) {
            recorded.clone_from(definition);
        }
        self.database.includes_bool = true;
        self.database.reset_automatic_imports();
        (file, defined)
    }
}

//! The modules and views of a session, by name, with the prelude behind them.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use trim_code::rule::Equation;

use super::maude::Catalog;
use super::module::Module;
use super::symbols::{HomeModule, SortDecl, SortKey, Symbols};
use super::views::View;
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::{Sources, Span};
use crate::syntax::{ModuleSyntax, Reader, STRING_MODULE, Statement, Vocabulary, Word};

const PRELUDE: &str = include_str!("prelude.obj");

/// The built-in modules. Each is checked when it is first mentioned.
struct Prelude {
    definitions: Vec<Rc<ModuleSyntax>>,
    checked: FxHashMap<String, Rc<Module>>,
    /// Whether one of them is being checked, so that names mean the prelude's.
    is_active: bool,
}

impl Prelude {
    fn read(sources: &mut Sources) -> Self {
        let file = sources.add(Equation::PRELUDE, PRELUDE, 1);
        let mut reader = Reader::new(sources, file, Vocabulary::default());
        reader.is_prelude = true;
        let mut definitions = Vec::new();
        while let Some(statement) = reader.statement() {
            if let Statement::Module(module) = statement.value {
                definitions.push(Rc::new(module));
            }
        }
        debug_assert_eq!(reader.diagnostics, []);
        Self {
            definitions,
            checked: FxHashMap::default(),
            is_active: false,
        }
    }
}

/// The modules and views defined so far.
pub struct Database {
    /// The files.
    pub sources: Sources,
    /// The declarations.
    pub symbols: Symbols,
    /// The user's modules by name.
    pub modules: IndexMap<String, Rc<Module>>,
    /// The views by name.
    pub views: IndexMap<String, Rc<View>>,
    /// Whether the text stands in a macro, where `use` brings modules from elsewhere.
    pub is_in_macro: bool,
    /// Mistakes and doubts that have not been reported yet.
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Names whose definition may have failed.
    pub(crate) lost: FxHashSet<String>,
    /// Whether new modules import BOOL.
    pub(crate) includes_bool: bool,
    /// The module that was defined last, whose variables a plain `vars-of` takes.
    pub(super) latest: Option<Rc<Module>>,
    /// Maude's modules, views and prelude.
    pub(super) maude: Catalog,
    prelude: Prelude,
}

impl Default for Database {
    fn default() -> Self {
        let mut sources = Sources::default();
        let prelude = Prelude::read(&mut sources);
        let mut symbols = Symbols::default();
        declare_universal_sort(&mut symbols, prelude.definitions[0].name.span);
        Self {
            sources,
            symbols,
            modules: IndexMap::new(),
            views: IndexMap::new(),
            diagnostics: Vec::new(),
            lost: FxHashSet::default(),
            is_in_macro: false,
            includes_bool: true,
            latest: None,
            maude: Catalog::default(),
            prelude,
        }
    }
}

fn declare_universal_sort(symbols: &mut Symbols, definition: Span) {
    let home = symbols.intern_home(HomeModule {
        name: String::new(),
        is_prelude: true,
        is_parameter: false,
        definition,
        sorts: Vec::new(),
        operators: Vec::new(),
    });
    let sort = symbols.intern_sort(SortDecl {
        name: "Universal".into(),
        home,
        rust: None,
        rust_name: None,
        loose: false,
        role: None,
        kind_of: None,
    });
    debug_assert_eq!(sort, SortKey::UNIVERSAL);
}

impl Database {
    /// The names of the built-in modules.
    pub fn prelude_names(&self) -> impl Iterator<Item = &str> {
        self.prelude
            .definitions
            .iter()
            .map(|module| module.name.text.as_str())
    }

    /// Whether the declarations at hand are the prelude's.
    pub(super) fn in_prelude(&self) -> bool {
        self.prelude.is_active
    }

    /// The module that `name` means now.
    pub fn module(&mut self, name: &str) -> Option<Rc<Module>> {
        match self.modules.get(name).cloned() {
            Some(module) if !self.in_prelude() => Some(self.refreshed(&module)),
            _ => self.prelude_module(name),
        }
    }

    pub(super) fn prelude_module(&mut self, name: &str) -> Option<Rc<Module>> {
        if let Some(module) = self.prelude.checked.get(name) {
            return Some(module.clone());
        }
        let mut definitions = self.prelude.definitions.iter();
        let syntax = definitions.find(|module| module.name.text == name)?.clone();
        let was_active = std::mem::replace(&mut self.prelude.is_active, true);
        let module = Rc::new(self.check_module(&syntax));
        self.prelude.is_active = was_active;
        self.prelude.checked.insert(name.into(), module.clone());
        Some(module)
    }

    /// Checks and names a module. One with mistakes is kept as far as it is sound.
    pub(crate) fn define(&mut self, syntax: &ModuleSyntax) -> Rc<Module> {
        let module = Rc::new(self.check_module(syntax));
        self.bind(&syntax.name, module.clone());
        self.latest = Some(module.clone());
        module
    }

    /// Gives a module a name, with a warning if that had another meaning.
    pub(super) fn bind(&mut self, name: &Word, module: Rc<Module>) {
        let earlier = self.modules.insert(name.text.clone(), module);
        // OBJ3 has no STRING, so many specifications bring their own.
        let is_reserved = |known| known == name.text && known != STRING_MODULE;
        if earlier.is_some() || self.prelude_names().any(is_reserved) {
            let warning =
                Diagnostic::warning(name.span, format!("module {} is redefined", name.text))
                    .note("earlier importers keep the old one");
            self.diagnostics.push(warning);
        }
    }

    /// The result of a step; none if it failed, and then its mistake is recorded.
    pub(crate) fn report<T>(&mut self, checked: Checked<T>) -> Option<T> {
        match checked {
            Ok(value) => Some(value),
            Err(mistake) => {
                self.diagnostics.extend(mistake.map(|mistake| *mistake));
                None
            }
        }
    }
}

//! Modules: checking declarations, and evaluating module expressions and views.
//!
//! A module is flat. It holds everything that it imports, so later redefinitions do not affect it.

mod declare;
mod equations;
mod evaluate;
mod morphism;
mod operators;
mod rust_attributes;
mod scope;
mod symbols;
mod views;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use declare::Draft;
pub use rust_attributes::is_rust_name;
pub use scope::Scope;
pub use symbols::*;
pub use views::View;

use crate::diagnostic::{Checked, Diagnostic};
use crate::source::{Sources, Span};
use crate::syntax::{ModuleSyntax, Reader, Statement, Vocabulary};
use crate::unit::Unit;

const PRELUDE: &str = include_str!("prelude.obj");

/// A parameter of a module.
#[derive(Clone)]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// The home of the sorts and operators that an argument must supply.
    pub home: HomeKey,
    /// Its own copy of its theory.
    pub copy: Rc<Module>,
}

/// An object or a theory, with all that it imports.
#[derive(Clone)]
pub struct Module {
    /// Its name, or the expression that made it.
    pub name: String,
    /// Whether it is a theory.
    pub is_theory: bool,
    /// Where it is defined.
    pub span: Span,
    /// The home of its own declarations; a sum has none.
    pub home: Option<HomeKey>,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// Its sorts.
    pub sorts: OrderedSet<SortKey>,
    /// Pairs of a lower and an upper sort.
    pub subsorts: OrderedSet<(SortKey, SortKey)>,
    /// Its operators.
    pub operators: OrderedSet<OpKey>,
    /// Its equations, imported ones first.
    pub equations: OrderedSet<Rc<EquationDecl>>,
    /// Its own variables.
    pub variables: Vec<(String, SortKey)>,
    /// Its principal sort.
    pub principal: Option<SortKey>,
    /// The imports as they are written, for `show`.
    pub imports: Vec<String>,
    /// Whether a mistake has been reported in it or in something that it imports.
    pub is_broken: bool,
    /// The names that a faulty declaration may have meant to declare; `*` after a failed import. A use is no new error.
    pub lost: Vec<String>,
    /// The module compiled, once that has been needed.
    pub unit: OnceCell<Rc<Unit>>,
}

impl Module {
    /// An empty module.
    pub fn new(name: &str, is_theory: bool, span: Span) -> Self {
        let (parameters, sorts, subsorts, operators, equations, variables, imports, lost, unit) =
            Default::default();
        let (name, home, principal, is_broken) = (name.into(), None, None, false);
        Self {
            name,
            is_theory,
            span,
            home,
            parameters,
            sorts,
            subsorts,
            operators,
            equations,
            variables,
            principal,
            imports,
            is_broken,
            lost,
            unit,
        }
    }

    /// Adds all of `other` but its variables.
    fn absorb(&mut self, other: &Module) {
        self.sorts.extend(&other.sorts);
        self.subsorts.extend(&other.subsorts);
        self.operators.extend(&other.operators);
        self.equations.extend(other.equations.iter().cloned());
        self.is_broken |= other.is_broken;
        let new: Vec<String> = other
            .lost
            .iter()
            .filter(|name| !self.lost.contains(name))
            .cloned()
            .collect();
        self.lost.extend(new);
    }

    /// Whether an earlier error accounts for `name` being unknown.
    pub fn has_lost(&self, name: &str) -> bool {
        self.lost.iter().any(|lost| lost == name || lost == "*")
    }
}

/// The modules and views defined so far.
pub struct Database {
    /// The files.
    pub sources: Sources,
    /// The declarations.
    pub symbols: Symbols,
    /// Mistakes and doubts that have not been reported yet.
    pub diagnostics: Vec<Diagnostic>,
    /// The modules by name. The prelude's are added when first mentioned.
    pub modules: indexmap::IndexMap<String, Rc<Module>>,
    /// The views by name.
    pub views: indexmap::IndexMap<String, Rc<View>>,
    /// Names whose definition could not be read.
    pub lost: Vec<String>,
    /// Whether new modules import BOOL.
    pub includes_bool: bool,
    prelude: Vec<Rc<ModuleSyntax>>,
    prelude_modules: FxHashMap<String, Rc<Module>>,
    /// Whether a prelude module is being defined, so that names mean the prelude's.
    in_prelude: bool,
}

impl Default for Database {
    fn default() -> Self {
        let mut sources = Sources::default();
        let file = sources.add(trim_runtime::Equation::PRELUDE, PRELUDE, 1);
        let mut reader = Reader::new(file, sources.file(file).text.clone(), Vocabulary::default());
        reader.is_prelude = true;
        let statements = std::iter::from_fn(|| reader.statement());
        let prelude: Vec<_> = statements
            .filter_map(|(statement, _)| {
                if let Statement::Module(module) = statement {
                    Some(Rc::new(module))
                } else {
                    None
                }
            })
            .collect();
        let mut symbols = Symbols::default();
        let (definition, sorts, operators) = (prelude[0].name.span, Vec::new(), Vec::new());
        let home = Home {
            name: String::new(),
            definition,
            is_parameter: false,
            is_prelude: true,
            sorts,
            operators,
        }
        .intern(&mut symbols);
        SortDecl {
            name: "Universal".into(),
            home,
            loose: false,
            role: None,
            rust: None,
            rust_name: None,
        }
        .intern(&mut symbols);
        let (modules, views, lost, prelude_modules) = Default::default();
        Self {
            sources,
            symbols,
            diagnostics: reader.diagnostics,
            modules,
            views,
            lost,
            includes_bool: true,
            prelude,
            prelude_modules,
            in_prelude: false,
        }
    }
}

impl Database {
    /// The names of the built-in modules.
    pub fn prelude_names(&self) -> impl Iterator<Item = &str> {
        self.prelude.iter().map(|module| module.name.text.as_str())
    }

    fn prelude_module(&mut self, name: &str) -> Option<Rc<Module>> {
        if !self.prelude_modules.contains_key(name) {
            let syntax = self
                .prelude
                .iter()
                .find(|module| module.name.text == name)?
                .clone();
            let was_in_prelude = std::mem::replace(&mut self.in_prelude, true);
            let module = Rc::new(self.elaborate(&syntax));
            self.in_prelude = was_in_prelude;
            self.prelude_modules.insert(name.into(), module);
        }
        self.prelude_modules.get(name).cloned()
    }

    /// The module that `name` means now.
    pub fn module(&mut self, name: &str) -> Option<Rc<Module>> {
        self.modules
            .get(name)
            .filter(|_| !self.in_prelude)
            .cloned()
            .or_else(|| self.prelude_module(name))
    }

    /// Gives a module a name, with a warning if it had another meaning.
    pub fn bind(&mut self, name: &str, span: Span, module: Rc<Module>) {
        if self.modules.insert(name.into(), module).is_some()
            || self.prelude_names().any(|known| known == name)
        {
            self.diagnostics.push(
                Diagnostic::warning(span, format!("module {name} is redefined"))
                    .note("earlier importers keep the old one"),
            );
        }
    }

    /// Checks and names a module. One with mistakes is kept as far as it is sound.
    pub fn define(&mut self, syntax: &ModuleSyntax) -> Rc<Module> {
        let module = Rc::new(self.elaborate(syntax));
        self.bind(&syntax.name.text, syntax.name.span, module.clone());
        module
    }

    /// Records the mistake of a failed step.
    pub fn report<T>(&mut self, checked: Checked<T>) -> Option<T> {
        checked
            .map_err(|mistake| self.diagnostics.extend(mistake.map(|mistake| *mistake)))
            .ok()
    }
}

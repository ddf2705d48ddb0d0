//! Maude's modules and views by name.
//!
//! A definition is kept as syntax too. When a name gets a new meaning, all that mention it become
//! stale, and are checked again when they are next needed: in Maude, importers follow a
//! redefinition. The prelude only follows that of a theory, so that its modules keep their meaning.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use trim_core::signature::Dialect;

use super::prelude::{Namespace, Prelude};
use super::views::View;
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::modules::{Database, Module};
use crate::source::{FileId, Span};
use crate::syntax::maude::{Definition, ModuleSyntax, ViewSyntax};

/// How many definitions may be in the middle of being checked at once.
pub(super) const MAX_NESTED_CHECKS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Key {
    namespace: Namespace,
    name: String,
    is_prelude: bool,
}

/// What a definition means.
#[derive(Clone)]
pub(super) enum Meaning {
    Module(Rc<Module>),
    View(Rc<View>),
    /// It is a view with a mistake, or needs a missing feature.
    Faulty,
}

struct Entry {
    syntax: Definition,
    /// The modules that were imported by default where it was defined.
    automatic_imports: Vec<String>,
    /// None while it is stale.
    meaning: Option<Meaning>,
    /// The user's definitions that it looked for, and the prelude's that it used.
    mentions: Vec<Key>,
}

pub(crate) struct Catalog {
    entries: IndexMap<Key, Entry>,
    /// The converse of [`Entry::mentions`].
    dependents: FxHashMap<Key, FxHashSet<Key>>,
    /// The definitions that are being checked, the innermost last.
    checking: Vec<Key>,
    /// Indexed when Maude is first used.
    prelude: Option<Prelude>,
    automatic_imports: Vec<String>,
    /// The modules that commands have named by an expression, until the next definition.
    pub(super) expressions: FxHashMap<String, Rc<Module>>,
    /// The missing features that have been reported.
    missed: FxHashSet<(FileId, String)>,
}

impl Default for Catalog {
    fn default() -> Self {
        Self {
            entries: IndexMap::new(),
            dependents: FxHashMap::default(),
            checking: Vec::new(),
            prelude: None,
            automatic_imports: vec!["BOOL".into()],
            expressions: FxHashMap::default(),
            missed: FxHashSet::default(),
        }
    }
}

impl Key {
    fn of_user(namespace: Namespace, name: &str) -> Self {
        Self {
            namespace,
            name: name.into(),
            is_prelude: false,
        }
    }
}

impl Catalog {
    /// Gives a name a new definition, which is not checked yet.
    fn enter(&mut self, key: &Key, syntax: Definition) {
        self.expressions.clear();
        let mut outdated = vec![key.clone()];
        while let Some(key) = outdated.pop() {
            outdated.extend(self.dependents.remove(&key).into_iter().flatten());
            if let Some(entry) = self.entries.get_mut(&key) {
                entry.meaning = None;
            }
        }
        let entry = Entry {
            syntax,
            automatic_imports: self.automatic_imports.clone(),
            meaning: None,
            mentions: Vec::new(),
        };
        self.entries.insert(key.clone(), entry);
    }

    /// Notes that the definition at hand depends on `key`.
    fn mention(&mut self, key: &Key) {
        let Some(dependent) = self.checking.last() else {
            return;
        };
        let dependents = self.dependents.entry(key.clone()).or_default();
        dependents.insert(dependent.clone());
        self.entries[dependent].mentions.push(key.clone());
    }

    /// The stale definitions that `root` needed last time, each after those that it needed.
    fn stale_below(&self, root: &Key) -> Vec<Key> {
        let mut seen: FxHashSet<&Key> = self.checking.iter().chain([root]).collect();
        let mut path = vec![(root, self.entries[root].mentions.iter())];
        let mut ordered = Vec::new();
        while let Some((key, mentions)) = path.last_mut() {
            let Some(next) = mentions.next() else {
                ordered.push(Key::clone(key));
                path.pop();
                continue;
            };
            let stale = self
                .entries
                .get(next)
                .filter(|entry| entry.meaning.is_none());
            if let Some(entry) = stale.filter(|_| seen.insert(next)) {
                path.push((next, entry.mentions.iter()));
            }
        }
        ordered
    }

    pub(super) fn names(&mut self, namespace: Namespace) -> Vec<String> {
        let built_in = self.prelude.get_or_insert_default().names(namespace);
        let is_own = |key: &&Key| key.namespace == namespace && !key.is_prelude;
        let own = self
            .entries
            .keys()
            .filter(is_own)
            .map(|key| key.name.as_str());
        let names: crate::modules::OrderedSet<&str> =
            own.chain(built_in.map(|name| name as &str)).collect();
        names.into_iter().map(String::from).collect()
    }
}

impl Database {
    /// Checks and names a module. One with mistakes is kept as far as it is sound.
    pub(crate) fn define_maude_module(&mut self, syntax: &Rc<ModuleSyntax>) -> Rc<Module> {
        let key = Key::of_user(Namespace::Module, &syntax.name.text);
        self.maude.enter(&key, Definition::Module(syntax.clone()));
        self.check_entry(&key);
        self.modules[&syntax.name.text].clone()
    }

    /// Checks and names a view.
    pub(crate) fn define_maude_view(&mut self, syntax: &Rc<ViewSyntax>) {
        let key = Key::of_user(Namespace::View, &syntax.name.text);
        self.maude.enter(&key, Definition::View(syntax.clone()));
        self.check_entry(&key);
    }

    /// The modules that each new module imports without saying so.
    pub(crate) fn automatic_imports(&self) -> &[String] {
        &self.maude.automatic_imports
    }

    /// `set include MODULE on` or `off`, and likewise `protect` and `extend`.
    pub(crate) fn set_automatic_import(&mut self, module: &str, is_on: bool) {
        let imports = &mut self.maude.automatic_imports;
        imports.retain(|known| known != module);
        if is_on {
            imports.push(module.into());
        }
    }

    pub(crate) fn reset_automatic_imports(&mut self) {
        self.maude.automatic_imports = Catalog::default().automatic_imports;
    }

    /// Fails for want of a feature, with one error for each feature and file.
    pub(crate) fn lacks<T>(&mut self, feature: &str, span: Span) -> Checked<T> {
        if !self.maude.missed.insert((span.file, feature.into())) {
            return already_reported();
        }
        Diagnostic::error(span, format!("TRIM does not have {feature}")).fail()
    }

    /// The names of the user's Maude modules, and then of the built-in ones.
    pub fn maude_module_names(&mut self) -> Vec<String> {
        self.maude.names(Namespace::Module)
    }

    /// The names of the user's Maude views, and then of the built-in ones.
    pub fn maude_view_names(&mut self) -> Vec<String> {
        self.maude.names(Namespace::View)
    }

    /// The Maude module that `name` means now.
    pub fn maude_module(&mut self, name: &str) -> Option<Rc<Module>> {
        match self.meaning(Namespace::Module, name)? {
            Meaning::Module(module) => Some(module),
            Meaning::View(_) | Meaning::Faulty => None,
        }
    }

    /// `module` as it is now, after any redefinition of what it imports.
    pub(crate) fn refreshed(&mut self, module: &Rc<Module>) -> Rc<Module> {
        if module.dialect != Dialect::Maude {
            return module.clone();
        }
        let named = self.maude_module(&module.name);
        named.unwrap_or_else(|| module.clone())
    }

    pub(super) fn is_checking(&self, namespace: Namespace, name: &str) -> bool {
        self.maude.checking.contains(&Key::of_user(namespace, name))
    }

    pub(super) fn is_nested_too_deeply(&self) -> bool {
        self.maude.checking.len() > MAX_NESTED_CHECKS
    }

    /// What a name means in the definition at hand.
    pub(super) fn meaning(&mut self, namespace: Namespace, name: &str) -> Option<Meaning> {
        let key = self.entry_for(namespace, name)?;
        if self.maude.checking.contains(&key) || self.is_nested_too_deeply() {
            return Some(Meaning::Faulty);
        }
        if self.maude.entries[&key].meaning.is_none() {
            let reported = self.diagnostics.len();
            for stale in self.maude.stale_below(&key) {
                if self.maude.entries[&stale].meaning.is_none() {
                    self.check_entry(&stale);
                }
            }
            // The warnings about a definition were given where it stands.
            let found = self.diagnostics.split_off(reported);
            self.diagnostics
                .extend(found.into_iter().filter(|found| found.is_error));
        }
        self.maude.entries[&key].meaning.clone()
    }

    /// The entry for a name, which is made if it is the prelude's and new.
    fn entry_for(&mut self, namespace: Namespace, name: &str) -> Option<Key> {
        let catalog = &mut self.maude;
        let own = Key::of_user(namespace, name);
        let built_in = Key {
            is_prelude: true,
            ..own.clone()
        };
        catalog.mention(&own);
        let in_prelude = catalog.checking.last().is_some_and(|key| key.is_prelude);
        if catalog.entries.contains_key(&own) && !in_prelude {
            return Some(own);
        }
        if !catalog.entries.contains_key(&built_in) {
            let prelude = catalog.prelude.get_or_insert_default();
            let entry = Entry {
                syntax: prelude.read(&mut self.sources, namespace, name)?,
                automatic_imports: Vec::new(),
                meaning: None,
                mentions: Vec::new(),
            };
            catalog.entries.insert(built_in.clone(), entry);
        }
        let is_theory = |key: &Key| {
            let syntax = catalog.entries.get(key).map(|entry| &entry.syntax);
            matches!(syntax, Some(Definition::Module(module)) if module.is_theory)
        };
        if is_theory(&own) && is_theory(&built_in) && !catalog.checking.contains(&own) {
            return Some(own);
        }
        catalog.mention(&built_in);
        Some(built_in)
    }

    fn check_entry(&mut self, key: &Key) {
        let entry = &mut self.maude.entries[key];
        entry.mentions.clear();
        let (syntax, imports) = (entry.syntax.clone(), entry.automatic_imports.clone());
        self.maude.checking.push(key.clone());
        let meaning = match syntax {
            Definition::Module(syntax) => {
                let module = Rc::new(self.check_maude_module(&syntax, &imports));
                if !key.is_prelude {
                    self.modules.insert(key.name.clone(), module.clone());
                }
                Meaning::Module(module)
            }
            Definition::View(syntax) => {
                let view = self.check_view(&syntax);
                self.report(view)
                    .map_or(Meaning::Faulty, |view| Meaning::View(Rc::new(view)))
            }
            Definition::Unsupported { .. } => unreachable!("only modules and views are entered"),
        };
        self.maude.checking.pop();
        self.maude.entries[key].meaning = Some(meaning);
    }
}

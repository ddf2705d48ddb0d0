//! A module that is being defined or is open, and the signatures in which its terms are parsed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::OrderedSet;
use super::module::Module;
use super::scope::Scope;
use super::slice::Slice;
use super::symbols::{HomeKey, SharedEquation, SortKey, Symbols};
use super::terms::TermParser;
use crate::diagnostic::Checked;
use crate::source::Sources;
use crate::syntax::Phrase;

/// The signature of a slice takes about as long to make as this many declarations of the whole.
const DECLARATIONS_PER_SLICE: usize = 64;

pub(crate) struct Draft {
    /// What it has so far, its own equations aside.
    pub module: Module,
    pub(super) home: HomeKey,
    /// They are tried after all imported ones, wherever the imports stand.
    pub(super) own_equations: Vec<SharedEquation>,
    /// The module whose variables a plain `vars-of` takes.
    pub(super) predecessor: Option<Rc<Module>>,
    /// The sort of the last variable of each name.
    variable_sorts: FxHashMap<String, SortKey>,
    /// The whole signature, until a declaration changes it.
    scope: Option<Rc<Scope>>,
    /// How many slices have stood in for it since then.
    slices: usize,
}

impl Draft {
    pub(super) fn new(mut module: Module, home: HomeKey, predecessor: Option<Rc<Module>>) -> Self {
        module.home = Some(home);
        Self {
            variable_sorts: module.variables.iter().cloned().collect(),
            module,
            home,
            own_equations: Vec::new(),
            predecessor,
            scope: None,
            slices: 0,
        }
    }

    /// The module as it stands.
    pub(crate) fn snapshot(&self) -> Module {
        let mut module = self.module.clone();
        module.equations.extend(self.own_equations.iter().cloned());
        if module.principal.is_none() {
            let mut parameters = module.parameters.iter();
            module.principal = parameters.find_map(|parameter| parameter.theory.principal);
        }
        module
    }

    pub(super) fn add_variable(&mut self, name: &str, sort: SortKey) {
        self.module.variables.push((name.into(), sort));
        self.variable_sorts.insert(name.into(), sort);
    }

    /// Notes that the sorts or the operators have changed.
    pub(super) fn signature_changed(&mut self) {
        self.scope = None;
        self.slices = 0;
    }

    fn whole_scope(&mut self, symbols: &Symbols) -> Rc<Scope> {
        let make = || Rc::new(Scope::new(symbols, &self.module));
        self.scope.get_or_insert_with(make).clone()
    }

    /// A signature with at least `sorts` and all that terms of `words` can mean. Slices are used
    /// until they have cost as much as the whole would, so that neither declarations and equations
    /// in turn nor many small modules on a large one take quadratic time.
    fn scope_for(
        &mut self,
        symbols: &Symbols,
        words: &OrderedSet<&str>,
        sorts: impl Iterator<Item = SortKey>,
    ) -> Rc<Scope> {
        self.slices += 1;
        let declarations = self.module.operators.len() + self.module.sorts.len();
        if self.scope.is_some() || self.slices * DECLARATIONS_PER_SLICE >= declarations {
            return self.whole_scope(symbols);
        }
        let mut slice = Slice::new(symbols, &self.module);
        slice.add_words(words.iter().copied());
        for sort in sorts {
            slice.add_sort(sort);
        }
        Rc::new(Scope::new(symbols, &slice.finish()))
    }

    /// Runs `check`, which parses only `phrases` and looks at no other sorts than theirs and
    /// `sorts`. If it fails, it is run again with all declarations at hand, to explain why.
    pub(super) fn with_parser<T>(
        &mut self,
        sources: &Sources,
        symbols: &Symbols,
        phrases: &[&Phrase],
        sorts: &[SortKey],
        mut check: impl FnMut(&TermParser<'_>) -> Checked<T>,
    ) -> Checked<T> {
        let words: OrderedSet<&str> = phrases
            .iter()
            .flat_map(|phrase| phrase.words(sources))
            .flat_map(with_stems)
            .collect();
        let variables: Vec<(String, SortKey)> = words
            .iter()
            .filter_map(|&word| Some((word.into(), *self.variable_sorts.get(word)?)))
            .collect();
        let variable_sorts = variables.iter().map(|(_, sort)| *sort);
        let scope = self.scope_for(symbols, &words, variable_sorts.chain(sorts.iter().copied()));
        if let Ok(value) = check(&TermParser::new(sources, &self.module, &scope, &variables)) {
            return Ok(value);
        }
        let scope = self.whole_scope(symbols);
        check(&TermParser::new(
            sources,
            &self.module,
            &scope,
            &self.module.variables,
        ))
    }
}

/// A word, and what it may be without a qualifier: `nil` for `nil.List`.
fn with_stems(word: &str) -> impl Iterator<Item = &str> {
    let stems = word.match_indices('.').map(|(at, _)| &word[..at]);
    stems.chain([word])
}

//! Building a module from its declarations. They may come in any order, so there is a pass for
//! each type: imports, sorts, subsorts, operators, variables, and statements.

use rustc_hash::FxHashMap;
use trim_code::rule::Equation;
use trim_core::signature::Dialect;

use super::copies::check_copies;
use super::objects::OBJECTS;
use super::sorts::{SortTable, check_order, find_sort, unknown_sort};
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::rust_attributes::checked_name;
use crate::modules::symbols::{HomeKey, HomeModule, SortDecl, Subsort, SubsortKey};
use crate::modules::{Database, Module};
use crate::source::Span;
use crate::syntax::Word;
use crate::syntax::maude::{
    Declaration, ModuleExpr, ModuleSyntax, OperatorAttributes, VariablesSyntax,
};

impl Database {
    /// The module that `syntax` defines, as far as it is sound. Its mistakes are recorded.
    pub(super) fn check_maude_module(
        &mut self,
        syntax: &ModuleSyntax,
        imports: &[String],
    ) -> Module {
        let home = self.maude_home(&syntax.name);
        let mut module = Module {
            is_theory: syntax.is_theory,
            is_system: syntax.is_system,
            is_broken: syntax.is_broken,
            home: Some(home),
            ..Module::empty_maude(&syntax.name.text, syntax.name.span)
        };
        self.add_imports(&mut module, syntax, imports);
        if !self.add_sorts(&mut module, syntax) {
            return Module {
                parameters: module.parameters,
                ..Module::lost_maude(&module.name, module.span)
            };
        }
        let sorts = SortTable::new(&self.symbols, &module);
        self.add_operators(&mut module, &sorts, syntax);
        let copies = check_copies(&self.symbols, &module, &sorts);
        self.or_lose(&mut module, copies, []);
        for declaration in &syntax.declarations {
            if let Declaration::Variables(variables) = &declaration.value {
                let added = self.add_variables(&mut module, &sorts, variables);
                self.or_lose(
                    &mut module,
                    added,
                    variables.names.iter().map(|name| &name.text),
                );
            }
        }
        self.add_statements(&mut module, &sorts, syntax);
        self.limit_statements(&mut module);
        module
    }

    fn maude_home(&mut self, name: &Word) -> HomeKey {
        self.symbols.intern_home(HomeModule {
            name: name.text.clone(),
            is_prelude: self.sources.file(name.span.file).name == Equation::PRELUDE,
            is_parameter: false,
            definition: name.span,
            sorts: Vec::new(),
            operators: Vec::new(),
        })
    }

    /// Records the mistake of a declaration, if it has one. Then to use `names` is no new mistake.
    pub(super) fn or_lose<'n>(
        &mut self,
        module: &mut Module,
        declared: Checked<()>,
        names: impl IntoIterator<Item = &'n String>,
    ) {
        if self.report(declared).is_none() {
            module.is_broken = true;
            module.lost.names.extend(names.into_iter().cloned());
        }
    }

    /// Likewise for a declaration on which any term may depend.
    fn or_lose_all(&mut self, module: &mut Module, declared: Checked<()>) {
        module.lost.anything |= declared.is_err();
        self.or_lose(module, declared, []);
    }

    fn add_imports(&mut self, module: &mut Module, syntax: &ModuleSyntax, automatic: &[String]) {
        for parameter in &syntax.parameters {
            let added = self.add_maude_parameter(module, parameter);
            self.or_lose_all(module, added);
        }
        // Maude gives a theory only what it asks for.
        let automatic = automatic.iter().filter(|_| !syntax.is_theory);
        let for_objects = ["CONFIGURATION", OBJECTS]
            .into_iter()
            .filter(|_| syntax.is_object_oriented);
        for name in automatic.map(String::as_str).chain(for_objects) {
            if name != module.name {
                let name = Word {
                    text: name.into(),
                    span: module.span,
                };
                let imported = self.named_maude_module(&name);
                let added = imported.map(|imported| module.absorb(&imported));
                self.or_lose_all(module, added);
            }
        }
        for declaration in &syntax.declarations {
            match &declaration.value {
                Declaration::Import(expr) => {
                    let added = self.add_import(module, expr);
                    self.or_lose_all(module, added);
                    module.imports.push(self.sources.one_line(declaration.span));
                }
                Declaration::Broken(names) => module.lost.names.extend(names.iter().cloned()),
                Declaration::BrokenImport => module.lost.anything = true,
                _ => {}
            }
        }
    }

    fn add_import(&mut self, module: &mut Module, expr: &ModuleExpr) -> Checked<()> {
        let imported = self.evaluate_closed(expr, module)?;
        let name = &imported.name;
        if imported.is_theory && !module.is_theory {
            return Diagnostic::error(
                expr.span,
                format!("a module cannot import the theory {name}"),
            )
            .help(format!(
                "make it a parameter: `{}{{X :: {name}}}`",
                module.name
            ))
            .fail();
        }
        module.absorb(&imported);
        if imported.is_system && !module.is_system {
            let message = format!("a functional module cannot import the system module {name}");
            let error = Diagnostic::error(expr.span, message).help("write `mod .. endm`");
            self.or_lose(module, error.fail(), []);
        }
        Ok(())
    }

    /// Adds the sorts and the subsorts. Returns whether they can be used.
    fn add_sorts(&mut self, module: &mut Module, syntax: &ModuleSyntax) -> bool {
        for declaration in &syntax.declarations {
            if let Declaration::Sorts { names, attributes } = &declaration.value {
                for name in names {
                    let added = self.add_maude_sort(module, name, attributes);
                    self.or_lose(module, added, [&name.text]);
                }
            }
        }
        let mut places = FxHashMap::default();
        for declaration in &syntax.declarations {
            if let Declaration::Subsorts(groups) = &declaration.value {
                let added = self.add_subsorts(module, groups, &mut places);
                self.or_lose_all(module, added);
            }
        }
        let place = |subsort| places.get(&subsort).copied().unwrap_or(module.span);
        let checked = check_order(&self.symbols, module, place);
        self.report(checked).is_some()
    }

    fn add_maude_sort(
        &mut self,
        module: &mut Module,
        name: &Word,
        attributes: &OperatorAttributes,
    ) -> Checked<()> {
        if attributes.rust.is_none() && find_sort(&self.symbols, module, &name.text).is_some() {
            return Ok(());
        }
        let sort = SortDecl {
            name: name.text.clone(),
            home: module.own_home(),
            rust: self.symbols.add_rust_type(attributes.rust.as_ref())?,
            rust_name: checked_name(attributes.name.as_ref())?,
            loose: module.is_theory,
            role: attributes.role,
            kind_of: None,
        };
        module.sorts.insert(self.symbols.intern_sort_and_kind(sort));
        Ok(())
    }

    /// Puts each sort of a group below each of the next, and notes where that is written.
    fn add_subsorts(
        &mut self,
        module: &mut Module,
        groups: &[Vec<Word>],
        places: &mut FxHashMap<SubsortKey, Span>,
    ) -> Checked<()> {
        for neighbours in groups.windows(2) {
            for lower in &neighbours[0] {
                for upper in &neighbours[1] {
                    let sort = |name: &Word| match find_sort(&self.symbols, module, &name.text) {
                        Some(sort) => Ok(sort),
                        None => unknown_sort(&self.symbols, module, name),
                    };
                    let subsort = Subsort {
                        lower: sort(lower)?,
                        upper: sort(upper)?,
                    };
                    let key = self.symbols.intern_subsort(subsort);
                    module.subsorts.insert(key);
                    places.insert(key, lower.span.through(upper.span));
                }
            }
        }
        Ok(())
    }

    fn add_variables(
        &mut self,
        module: &mut Module,
        sorts: &SortTable,
        syntax: &VariablesSyntax,
    ) -> Checked<()> {
        let sort = sorts.resolve(&self.symbols, module, &syntax.sort)?;
        for name in &syntax.names {
            match module
                .variables
                .iter()
                .find(|(known, _)| *known == name.text)
            {
                None => module.variables.push((name.text.clone(), sort)),
                Some((_, earlier)) if sorts.ids[earlier] == sorts.ids[&sort] => {}
                Some((_, earlier)) => {
                    let earlier = &self.symbols[*earlier].name;
                    let message = format!("variable `{}` already has sort {earlier}", name.text);
                    let error = Diagnostic::error(name.span, message)
                        .note("a variable has one sort throughout its module");
                    self.or_lose(module, error.fail(), [&name.text]);
                }
            }
        }
        Ok(())
    }
}

impl Module {
    /// A Maude module without any declaration.
    pub(super) fn empty_maude(name: &str, span: Span) -> Self {
        Self {
            dialect: Dialect::Maude,
            ..Self::empty(name, span)
        }
    }

    /// What stands in for a module of which nothing can be used.
    pub(super) fn lost_maude(name: &str, span: Span) -> Self {
        let mut module = Self::empty_maude(name, span);
        module.is_broken = true;
        module.lost.anything = true;
        module
    }

    pub(super) fn own_home(&self) -> HomeKey {
        self.home
            .expect("a module that is being defined has a home")
    }
}

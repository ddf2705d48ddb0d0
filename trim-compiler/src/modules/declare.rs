//! Building a module from its declarations, in order.

use std::rc::Rc;

use super::database::Database;
use super::draft::Draft;
use super::module::{Lost, Module, Parameter};
use super::morphism::Morphism;
use super::symbols::{HomeKey, HomeModule};
use super::tree::Tree;
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::source::Span;
use crate::syntax::{Item, ModuleExpr, ModuleSyntax, ParameterSyntax, VariablesSyntax, Word};

impl Database {
    /// The module that `syntax` defines, as far as it is sound. Its mistakes are recorded.
    pub(super) fn check_module(&mut self, syntax: &ModuleSyntax) -> Module {
        let mut module = Module::empty(&syntax.name.text, syntax.name.span);
        module.is_theory = syntax.is_theory;
        module.is_broken = syntax.is_broken;
        if self.includes_bool && !self.in_prelude() {
            let own = self
                .module("BOOL")
                .filter(|own| own.dialect == module.dialect);
            let bool = own.or_else(|| self.prelude_module("BOOL"));
            module.absorb(&bool.expect("the prelude defines BOOL"));
        }
        for parameter in &syntax.parameters {
            let added = self.add_parameter(&mut module, parameter);
            if self.report(added).is_none() {
                module.lost.anything = true;
                module.is_broken = true;
            }
        }
        let home = self.home_of(&module, syntax.name.span);
        let mut draft = Draft::new(module, home, self.latest.clone());
        for item in &syntax.items {
            self.declare(&mut draft, &item.value, item.span);
        }
        draft.snapshot()
    }

    /// A draft that adds to `module`, for the `open` at `span`.
    pub(crate) fn reopen(&mut self, module: &Rc<Module>, span: Span) -> Draft {
        let home = module.home.unwrap_or_else(|| self.home_of(module, span));
        Draft::new(Module::clone(module), home, Some(module.clone()))
    }

    /// A home for the declarations of `module`, in which its parameters stand for themselves.
    fn home_of(&mut self, module: &Module, definition: Span) -> HomeKey {
        let symbols = &self.symbols;
        let mut home = self.plain_home(&module.name, definition);
        for parameter in &module.parameters {
            for &sort in parameter.theory.sorts.iter() {
                if symbols[sort].home == parameter.home {
                    home.sorts.push(sort);
                }
            }
            for &op in parameter.theory.operators.iter() {
                if symbols[op].home == parameter.home {
                    home.operators
                        .push(Tree::of_operator(op, symbols[op].args.len()));
                }
            }
        }
        self.symbols.intern_home(home)
    }

    fn plain_home(&self, name: &str, definition: Span) -> HomeModule {
        HomeModule {
            name: name.into(),
            is_prelude: self.in_prelude(),
            is_parameter: false,
            definition,
            sorts: Vec::new(),
            operators: Vec::new(),
        }
    }

    fn add_parameter(&mut self, module: &mut Module, syntax: &ParameterSyntax) -> Checked<()> {
        let Word { text: name, span } = &syntax.name;
        if module.parameter(name).is_some() {
            return Diagnostic::error(*span, format!("there are two parameters called {name}"))
                .fail();
        }
        let original = self.evaluate_ground(&syntax.theory, Some(module))?;
        let home = HomeModule {
            is_parameter: true,
            ..self.plain_home(name, *span)
        };
        let home = self.symbols.intern_home(home);
        let theory = Morphism::for_parameter(home).translate(
            &mut self.symbols,
            &original,
            syntax.theory.span,
        )?;
        module.absorb(&theory);
        module.parameters.push(Parameter {
            name: name.clone(),
            home,
            theory: Rc::new(theory),
        });
        Ok(())
    }

    /// Adds one declaration, or records why not.
    pub(crate) fn declare(&mut self, draft: &mut Draft, item: &Item, span: Span) {
        let declared = self.try_declare(draft, item, span);
        if self.report(declared).is_none() {
            draft.module.is_broken = true;
            note_loss(&mut draft.module.lost, item);
        }
    }

    fn try_declare(&mut self, draft: &mut Draft, item: &Item, span: Span) -> Checked<()> {
        match item {
            Item::Import(expr) => {
                let imported = self.evaluate_ground(expr, Some(&draft.module))?;
                self.import(draft, &imported, span)
            }
            Item::Define { sort, module } => {
                let renamed = self.with_principal_renamed(module, sort, &draft.module)?;
                self.import(draft, &renamed, span)
            }
            Item::Sorts { names, attributes } => self.declare_sorts(draft, names, attributes),
            Item::Subsorts(groups) => self.declare_subsorts(draft, groups),
            Item::Principal(sort) => {
                draft.module.principal = Some(self.sort(&draft.module, sort)?);
                Ok(())
            }
            Item::Operators(operators) => self.declare_operators(draft, operators),
            Item::Variables(variables) => self.declare_variables(draft, variables),
            Item::VariablesOf(source) => self.copy_variables(draft, source.as_ref(), span),
            Item::Let(constant) => self.declare_constant(draft, constant),
            Item::Equation(equation) => self.declare_equation(draft, equation),
            Item::Broken(_) | Item::BrokenImport => already_reported(),
        }
    }

    fn import(&self, draft: &mut Draft, imported: &Module, span: Span) -> Checked<()> {
        let module = &mut draft.module;
        module.import(&self.symbols, imported, span)?;
        if module.principal.is_none() {
            module.principal = imported
                .principal
                .filter(|&sort| !self.symbols.is_formal(sort));
        }
        module.imports.push(self.sources.one_line(span));
        draft.signature_changed();
        Ok(())
    }

    fn with_principal_renamed(
        &mut self,
        expr: &ModuleExpr,
        name: &Word,
        context: &Module,
    ) -> Checked<Module> {
        let module = self.evaluate_ground(expr, Some(context))?;
        let Some(principal) = module.principal else {
            return Diagnostic::error(expr.span, "this module has no principal sort").fail();
        };
        let mut morphism = Morphism::default();
        morphism.sort_names.insert(principal, name.text.clone());
        morphism.translate(&mut self.symbols, &module, expr.span)
    }

    fn declare_variables(&mut self, draft: &mut Draft, syntax: &VariablesSyntax) -> Checked<()> {
        let sort = self.sort(&draft.module, &syntax.sort)?;
        for name in &syntax.names {
            draft.add_variable(&name.text, sort);
        }
        Ok(())
    }

    fn copy_variables(
        &mut self,
        draft: &mut Draft,
        source: Option<&ModuleExpr>,
        span: Span,
    ) -> Checked<()> {
        let source = match source {
            Some(expr) => Some(self.evaluate(expr, Some(&draft.module))?),
            None => draft.predecessor.clone(),
        };
        let variables = source.as_ref().map_or(&[][..], |source| &source.variables);
        let sorts = &draft.module.sorts;
        if let Some((name, _)) = variables.iter().find(|(_, sort)| !sorts.contains(sort)) {
            let message = format!("the sort of variable {name} is not in this module");
            return Diagnostic::error(span, message).fail();
        }
        for (name, sort) in variables {
            draft.add_variable(name, *sort);
        }
        Ok(())
    }
}

/// Notes what a faulty declaration would have declared.
fn note_loss(lost: &mut Lost, item: &Item) {
    match item {
        Item::Import(_)
        | Item::Define { .. }
        | Item::VariablesOf(_)
        | Item::Subsorts(_)
        | Item::BrokenImport => lost.anything = true,
        Item::Operators(operators) => {
            for form in &operators.forms {
                lost.names.extend(form.value.0.iter().cloned());
            }
        }
        Item::Let(constant) => lost.names.extend(constant.form.0.iter().cloned()),
        Item::Sorts { names, .. } | Item::Variables(VariablesSyntax { names, .. }) => {
            lost.names
                .extend(names.iter().map(|name| name.text.clone()));
        }
        Item::Broken(names) => lost.names.extend(names.iter().cloned()),
        Item::Principal(_) | Item::Equation(_) => {}
    }
}

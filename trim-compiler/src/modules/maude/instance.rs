//! Parameters, and replacing them by arguments.
//!
//! A parameter `X :: T` is a copy of its theory, in which the sort `Elt` is `X$Elt`. Every argument
//! is taken as a view from `T`: an enclosing module's parameter is the view to its own copy, and a
//! view to another theory goes on to the copy of that which `X` then is.

use std::rc::Rc;

use super::evaluate::check_closed;
use super::morphism::{ArgumentName, Copier, Morphism};
use super::views::View;
use crate::diagnostic::{Checked, Diagnostic, already_reported, counted};
use crate::modules::symbols::HomeModule;
use crate::modules::tree::Tree;
use crate::modules::{Database, Module, Parameter};
use crate::source::Span;
use crate::syntax::maude::{ParameterSyntax, ViewExpr};

/// How some parameters are replaced.
#[derive(Default)]
pub(super) struct Instantiation {
    pub morphism: Morphism,
    /// The targets of the arguments.
    imports: Vec<Rc<Module>>,
    /// The parameters whose arguments are views to theories.
    remaining: Vec<Parameter>,
    /// The names of the arguments.
    names: Vec<String>,
}

impl Instantiation {
    /// The instance of `generic`, made by a copier of this morphism.
    pub(super) fn module(&self, copier: &mut Copier<'_>, generic: &Module) -> Checked<Module> {
        let copy = copier.module(generic)?;
        let mut instance = Module {
            is_theory: generic.is_theory,
            is_system: generic.is_system,
            parameters: self.remaining.clone(),
            ..Module::empty_maude(&generic.name, copy.span)
        };
        for import in &self.imports {
            instance.absorb(import);
        }
        instance.absorb(&copy);
        Ok(instance)
    }
}

impl Database {
    pub(super) fn add_maude_parameter(
        &mut self,
        module: &mut Module,
        syntax: &ParameterSyntax,
    ) -> Checked<()> {
        let name = &syntax.name.text;
        if module.parameter(name).is_some() {
            let message = format!("there are two parameters called {name}");
            return Diagnostic::error(syntax.name.span, message).fail();
        }
        let theory = self.theory(&syntax.theory)?;
        let parameter = self.parameter(name, theory);
        module.absorb(
            &self
                .view_to_parameter(&parameter, syntax.theory.span)?
                .target,
        );
        module.parameters.push(parameter);
        Ok(())
    }

    fn parameter(&mut self, name: &str, theory: Rc<Module>) -> Parameter {
        let home = self.symbols.intern_home(HomeModule {
            name: name.into(),
            is_prelude: false,
            is_parameter: true,
            definition: theory.span,
            sorts: Vec::new(),
            operators: Vec::new(),
        });
        let name = name.into();
        Parameter { name, home, theory }
    }

    /// The view from a parameter's theory to its copy of that.
    fn view_to_parameter(&mut self, parameter: &Parameter, span: Span) -> Checked<View> {
        let identity = View::identity(&self.symbols, &parameter.name, &parameter.theory);
        self.continued_to_parameter(&identity, &parameter.name, span)
    }

    /// A view to a theory, followed by the copying of that theory for the parameter `name`.
    fn continued_to_parameter(&mut self, view: &View, name: &str, span: Span) -> Checked<View> {
        let morphism = Morphism::for_parameter(name);
        let mut copier = morphism.copier(&mut self.symbols, span);
        let mut target = copier.module(&view.target)?;
        target.is_theory = false;
        view.followed_by(&mut copier, target)
    }

    pub(super) fn instantiation(
        &mut self,
        generic: &Module,
        arguments: &[ViewExpr],
        context: &Module,
        span: Span,
    ) -> Checked<Instantiation> {
        if arguments.len() != generic.parameters.len() {
            if generic.lost.anything {
                return already_reported();
            }
            let parameters = counted(generic.parameters.len(), "parameter");
            let arguments = counted(arguments.len(), "argument");
            let message = format!("{} has {parameters}, but gets {arguments}", generic.name);
            return Diagnostic::error(span, message).fail();
        }
        let mut instantiation = Instantiation::default();
        for (parameter, argument) in generic.parameters.iter().zip(arguments) {
            let view = self.argument(argument, context)?;
            self.add_argument(&mut instantiation, parameter, view, argument.span)?;
        }
        let is_clash = |kept: &&Parameter| {
            context.parameter(&kept.name).is_some()
                && arguments
                    .iter()
                    .any(|argument| mentions(argument, &kept.name))
        };
        if let Some(kept) = instantiation.remaining.iter().find(is_clash) {
            let message = format!(
                "{} would be both a free and a bound parameter here",
                kept.name
            );
            return Diagnostic::error(span, message)
                .help(
                    "give the views to theories in one pair of braces, and parameters in the next",
                )
                .fail();
        }
        Ok(instantiation)
    }

    fn add_argument(
        &mut self,
        instantiation: &mut Instantiation,
        parameter: &Parameter,
        mut view: Rc<View>,
        span: Span,
    ) -> Checked<()> {
        let formal = self.view_to_parameter(parameter, span)?;
        if !view.has_source_of(&formal) {
            return wrong_theory(parameter, &view, span);
        }
        let keeps_parameter = view.target.is_theory;
        if keeps_parameter {
            let remaining = self.parameter(&parameter.name, view.target.clone());
            instantiation.remaining.push(remaining);
            view = Rc::new(self.continued_to_parameter(&view, &parameter.name, span)?);
        }
        let morphism = &mut instantiation.morphism;
        for (sort, &copy) in &formal.sorts {
            morphism.sort_images.insert(copy, view.sorts[sort]);
        }
        for (op, copy) in &formal.operators {
            let copy = Tree::op(copy).expect("a parameter's operators are copies");
            morphism
                .operator_images
                .insert(copy, view.operators[op].clone());
        }
        let text = view.name.clone();
        morphism.arguments.insert(
            parameter.name.clone(),
            ArgumentName {
                text,
                keeps_parameter,
            },
        );
        instantiation.names.push(view.name.clone());
        instantiation.imports.push(view.target.clone());
        Ok(())
    }

    /// The view that an argument denotes, which has no free parameters.
    fn argument(&mut self, expr: &ViewExpr, context: &Module) -> Checked<Rc<View>> {
        let mut view = match context.parameter(&expr.name.text) {
            Some(parameter) if expr.argument_lists.is_empty() => {
                return self.view_to_parameter(parameter, expr.span).map(Rc::new);
            }
            // It may be a parameter that could not be declared.
            _ if context.lost.anything => self.named_view(&expr.name).map_err(|_| None)?,
            _ => self.named_view(&expr.name)?,
        };
        for arguments in &expr.argument_lists {
            let generic = Module {
                name: view.name.clone(),
                ..Module::clone(&view.target)
            };
            let instantiation = self.instantiation(&generic, arguments, context, expr.span)?;
            let mut copier = instantiation.morphism.copier(&mut self.symbols, expr.span);
            let target = instantiation.module(&mut copier, &view.target)?;
            view = Rc::new(View {
                name: format!("{}{{{}}}", view.name, instantiation.names.join(",")),
                ..view.followed_by(&mut copier, target)?
            });
        }
        let named = Module {
            parameters: view.target.parameters.clone(),
            ..Module::empty_maude(&view.name, expr.span)
        };
        check_closed(&named, "view", expr.span)?;
        Ok(view)
    }
}

fn mentions(expr: &ViewExpr, name: &str) -> bool {
    let mut inner = expr.argument_lists.iter().flatten();
    expr.name.text == name || inner.any(|inner| mentions(inner, name))
}

fn wrong_theory<T>(parameter: &Parameter, view: &View, span: Span) -> Checked<T> {
    if parameter.theory.is_broken || view.source.is_broken {
        return already_reported();
    }
    let (wanted, found) = (&parameter.theory.name, &view.source.name);
    let message = format!(
        "{} is for the theory {found}, but the parameter {} has the theory {wanted}",
        view.name, parameter.name
    );
    let help = format!(
        "give a view from {wanted} to {found} first, as in `M{{VIEW}}{{{}}}`",
        view.name
    );
    Diagnostic::error(span, message).help(help).fail()
}

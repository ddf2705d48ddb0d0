//! Module expressions: names, sums, renamings and instances.
//!
//! The `context` of an expression is the module in which it stands, whose parameters it may name.

use std::rc::Rc;

use trim_core::signature::{Dialect, Form};

use super::database::Database;
use super::module::Module;
use super::morphism::Morphism;
use super::operators::check_form;
use super::symbols::OpKey;
use crate::diagnostic::{Checked, Diagnostic, already_reported, counted};
use crate::source::Span;
use crate::syntax::{Mapping, ModuleExpr, ModuleExprKind, OperatorMapping, Phrase, Word, form_of};

impl Database {
    /// The module that an expression denotes.
    pub(crate) fn evaluate(
        &mut self,
        expr: &ModuleExpr,
        context: Option<&Module>,
    ) -> Checked<Rc<Module>> {
        let mut module = match &*expr.kind {
            ModuleExprKind::Name(name) => {
                let module = self.named(name, context)?;
                if module.dialect == Dialect::Maude {
                    let message = format!(
                        "{} is a Maude module, which OBJ3 cannot use here",
                        name.text
                    );
                    return Diagnostic::error(name.span, message).fail();
                }
                return Ok(module);
            }
            ModuleExprKind::Named { name, module } => {
                let mut module = Rc::unwrap_or_clone(self.evaluate(module, context)?);
                module.name.clone_from(&name.text);
                let module = Rc::new(module);
                self.bind(name, module.clone());
                return Ok(module);
            }
            ModuleExprKind::Sum(parts) => self.sum(parts, context, expr.span)?,
            ModuleExprKind::Renaming { base, mappings } => {
                let base = self.evaluate(base, context)?;
                self.renaming(&base, mappings)?
                    .translate(&mut self.symbols, &base, expr.span)?
            }
            ModuleExprKind::Instance { generic, arguments } => {
                let generic = self.evaluate(generic, context)?;
                self.instance(&generic, arguments, context, expr.span)?
            }
            ModuleExprKind::View(_) | ModuleExprKind::Operator { .. } => {
                return Diagnostic::error(expr.span, "expected a module").fail();
            }
        };
        module.name = self.sources.one_line(expr.span);
        module.span = expr.span;
        Ok(Rc::new(module))
    }

    /// [`evaluate`](Self::evaluate), for where a module with parameters makes no sense.
    pub(super) fn evaluate_ground(
        &mut self,
        expr: &ModuleExpr,
        context: Option<&Module>,
    ) -> Checked<Rc<Module>> {
        let module = self.evaluate(expr, context)?;
        if module.parameters.is_empty() {
            return Ok(module);
        }
        let name = &module.name;
        let parameters = module.parameters.iter();
        let parameters: Vec<&str> = parameters
            .map(|parameter| parameter.name.as_str())
            .collect();
        let parameters = parameters.join(", ");
        let message = format!("module {name} has parameters, so it needs arguments here");
        Diagnostic::error(expr.span, message)
            .help(format!(
                "write `{name}[..]` with a module or a view for {parameters}"
            ))
            .fail()
    }

    pub(super) fn named(&mut self, name: &Word, context: Option<&Module>) -> Checked<Rc<Module>> {
        if let Some(parameter) = context.and_then(|context| context.parameter(&name.text)) {
            return Ok(parameter.theory.clone());
        }
        if let Some(module) = self.module(&name.text) {
            return Ok(module);
        }
        if self.lost.contains(&name.text) || context.is_some_and(|context| context.lost.anything) {
            return already_reported();
        }
        let defined = self.modules.keys().chain(self.views.keys());
        let known = defined.map(String::as_str).chain(self.prelude_names());
        self.unknown_module(name).suggest(&name.text, known).fail()
    }

    pub(super) fn unknown_module(&self, name: &Word) -> Diagnostic {
        let text = &name.text;
        let error = Diagnostic::error(name.span, format!("unknown module `{text}`"));
        if !self.is_in_macro {
            return error;
        }
        let path = text.replace('-', "_");
        error.help(format!(
            "if it is a derived type, or a module of another invocation, begin with `use {path};`"
        ))
    }

    fn sum(
        &mut self,
        parts: &[ModuleExpr],
        context: Option<&Module>,
        span: Span,
    ) -> Checked<Module> {
        let mut sum = Module::empty("", span);
        for part in parts {
            let module = self.evaluate_ground(part, context)?;
            sum.import(&self.symbols, &module, part.span)?;
            sum.principal = sum.principal.or(module.principal);
            sum.is_theory |= module.is_theory;
        }
        Ok(sum)
    }

    fn instance(
        &mut self,
        generic: &Module,
        arguments: &[ModuleExpr],
        context: Option<&Module>,
        span: Span,
    ) -> Checked<Module> {
        if generic.parameters.len() != arguments.len() {
            if generic.lost.anything {
                return already_reported();
            }
            let message = format!(
                "module {} takes {}, but is given {}",
                generic.name,
                counted(generic.parameters.len(), "parameter"),
                arguments.len()
            );
            return Diagnostic::error(span, message).fail();
        }
        let mut morphism = Morphism::default();
        let mut instance = Module::empty("", span);
        for (parameter, argument) in generic.parameters.iter().zip(arguments) {
            let view = self.argument_view(argument, parameter, context)?;
            self.bind_parameter(&mut morphism, parameter, &view, argument.span)?;
            instance.import(&self.symbols, &view.target, argument.span)?;
        }
        let body = morphism.translate(&mut self.symbols, generic, span)?;
        instance.import(&self.symbols, &body, span)?;
        Ok(Module {
            is_theory: generic.is_theory,
            home: body.home,
            principal: body.principal,
            variables: body.variables,
            ..instance
        })
    }

    fn renaming(&mut self, module: &Module, mappings: &[Mapping]) -> Checked<Morphism> {
        let mut morphism = Morphism::default();
        for mapping in mappings {
            match mapping {
                Mapping::Sort { from, to } => {
                    morphism
                        .sort_names
                        .insert(self.sort(module, from)?, to.word.text.clone());
                }
                Mapping::Operator(mapping) => {
                    let operators = self.operators_named(module, mapping)?;
                    if operators.is_empty() {
                        return self.no_such_operator(module, &mapping.from);
                    }
                    let form = self.form_of(&mapping.to);
                    for op in operators {
                        check_form(&form, self.symbols[op].args.len(), mapping.to.span)?;
                        morphism.forms.insert(op, form.clone());
                    }
                }
                Mapping::Variables(_) => unreachable!("only a view declares variables"),
            }
        }
        Ok(morphism)
    }

    pub(super) fn form_of(&self, phrase: &Phrase) -> Form {
        form_of(phrase.words(&self.sources))
    }

    /// The declarations in `module` that the left of a mapping names: `f`, `(_+_).NAT` or
    /// `f : A -> B`.
    pub(super) fn operators_named(
        &mut self,
        module: &Module,
        mapping: &OperatorMapping,
    ) -> Checked<Vec<OpKey>> {
        let (form, qualifier) = split_qualifier(self.form_of(&mapping.from));
        let mut sorts = Vec::new();
        if let Some(rank) = &mapping.rank {
            for sort in rank.args.iter().chain([&rank.result]) {
                sorts.push(self.sort(module, sort)?);
            }
        }
        let symbols = &self.symbols;
        let is_meant = |key: &OpKey| {
            let op = &symbols[*key];
            let is_owner =
                |name: &String| *name == symbols[op.home].name || *name == symbols[op.result].name;
            op.form == form
                && qualifier.as_ref().is_none_or(is_owner)
                && (sorts.is_empty() || op.rank().eq(sorts.iter().copied()))
        };
        Ok(module.operators.iter().copied().filter(is_meant).collect())
    }

    pub(super) fn no_such_operator<T>(&self, module: &Module, phrase: &Phrase) -> Checked<T> {
        if module.is_broken {
            return already_reported();
        }
        let operators = module.operators.iter();
        let known: Vec<String> = operators
            .map(|&op| self.symbols[op].form.to_string())
            .collect();
        let form = self.form_of(phrase).to_string();
        Diagnostic::error(
            phrase.span,
            format!("module {} has no operator `{form}`", module.name),
        )
        .suggest(&form, known.iter().map(String::as_str))
        .fail()
    }
}

/// Splits `(_+_).NAT` into a form and a qualifier.
fn split_qualifier(written: Form) -> (Form, Option<String>) {
    if let [opening, form @ .., closing, last] = &written.0[..]
        && opening == "("
        && closing == ")"
        && let Some(qualifier) = last.strip_prefix('.')
    {
        return (Form(form.to_vec()), Some(qualifier.into()));
    }
    (written, None)
}

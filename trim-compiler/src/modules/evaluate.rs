//! Module expressions: names, sums, renamings and instances.

use std::rc::Rc;

use trim_core::signature::Form;

use super::morphism::Morphism;
use super::operators::check_form;
use super::symbols::*;
use super::{Database, Module};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::{Mapping, ModuleExpr, ModuleExprKind, Phrase, Word, form_of};

impl Database {
    /// The module that an expression denotes, within the module `context` if it is part of one.
    pub fn evaluate(&mut self, expr: &ModuleExpr, context: Option<&Module>) -> Checked<Rc<Module>> {
        let mut module = match &*expr.kind {
            ModuleExprKind::Name(name) => return self.named(name, context),
            ModuleExprKind::Named(name, expr) => {
                let module = Rc::new(Module {
                    name: name.text.clone(),
                    unit: Default::default(),
                    ..Module::clone(&*self.evaluate(expr, context)?)
                });
                self.bind(&name.text, name.span, module.clone());
                return Ok(module);
            }
            ModuleExprKind::Sum(parts) => {
                let mut sum = Module::new("", false, expr.span);
                for part in parts {
                    let module = self.evaluate_ground(part, context)?;
                    self.combine(&mut sum, &module, part.span)?;
                    (sum.principal, sum.is_theory) = (
                        sum.principal.or(module.principal),
                        sum.is_theory || module.is_theory,
                    );
                }
                sum
            }
            ModuleExprKind::Renaming(base, mappings) => {
                let base = self.evaluate(base, context)?;
                let mut morphism = Morphism::default();
                mappings
                    .iter()
                    .try_for_each(|mapping| self.add_renaming(&mut morphism, &base, mapping))?;
                self.translate(morphism, &base, expr.span)?
            }
            ModuleExprKind::Instance(generic, arguments) => {
                self.instantiate(generic, arguments, context, expr.span)?
            }
            ModuleExprKind::View(_) | ModuleExprKind::Operator(..) => {
                return Diagnostic::error(expr.span, "expected a module").fail();
            }
        };
        module.name = self
            .sources
            .text(expr.span)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        module.span = expr.span;
        Ok(Rc::new(module))
    }

    /// [`evaluate`](Self::evaluate), for where a module with parameters makes no sense.
    pub fn evaluate_ground(
        &mut self,
        expr: &ModuleExpr,
        context: Option<&Module>,
    ) -> Checked<Rc<Module>> {
        let module = self.evaluate(expr, context)?;
        if module.parameters.is_empty() {
            return Ok(module);
        }
        let names: Vec<&str> = module
            .parameters
            .iter()
            .map(|parameter| parameter.name.as_str())
            .collect();
        let error = Diagnostic::error(
            expr.span,
            format!(
                "module {} has parameters, so it needs arguments here",
                module.name
            ),
        );
        error
            .help(format!(
                "write `{}[..]` with a module or a view for {}",
                module.name,
                names.join(", ")
            ))
            .fail()
    }

    pub(super) fn named(&mut self, name: &Word, context: Option<&Module>) -> Checked<Rc<Module>> {
        let parameter = context.and_then(|context| {
            context
                .parameters
                .iter()
                .find(|parameter| parameter.name == name.text)
        });
        if let Some(module) = parameter
            .map(|parameter| parameter.copy.clone())
            .or_else(|| self.module(&name.text))
        {
            return Ok(module);
        } else if self.lost.contains(&name.text)
            || context.is_some_and(|context| context.has_lost("*"))
        {
            return Err(None);
        }
        let known = self
            .modules
            .keys()
            .chain(self.views.keys())
            .map(String::as_str)
            .chain(self.prelude_names());
        Diagnostic::error(name.span, format!("unknown module `{}`", name.text))
            .suggest(&name.text, known)
            .fail()
    }

    pub(super) fn translate(
        &mut self,
        mut morphism: Morphism,
        module: &Module,
        span: Span,
    ) -> Checked<Module> {
        let translated = morphism.module(&mut self.symbols, module);
        translated.map_or_else(
            || {
                Diagnostic::error(
                    span,
                    "the views make the equations of this instance too large",
                )
                .fail()
            },
            Ok,
        )
    }

    pub(super) fn form_of(&self, phrase: &Phrase) -> Form {
        let text = &self.sources.file(phrase.span.file).text;
        form_of(phrase.tokens.iter().map(|token| token.text(text)))
    }

    /// The declarations in `module` that a mention such as `f`, `(_+_).NAT` or `f : A -> B` names.
    pub(super) fn operators_named(
        &mut self,
        module: &Module,
        mapping: &Mapping,
    ) -> Checked<Vec<OpKey>> {
        let Mapping::Operator(phrase, rank, _) = mapping else {
            return Ok(Vec::new());
        };
        let (mut form, mut qualifier) = (self.form_of(phrase), None);
        if let [open, .., close, last] = &form.0[..]
            && (open.as_str(), close.as_str()) == ("(", ")")
            && let Some(name) = last.strip_prefix('.')
        {
            qualifier = Some(name.to_owned());
            form = Form(form.0[1..form.0.len() - 2].to_vec());
        }
        let sorts = rank
            .iter()
            .flat_map(|(args, result)| args.iter().chain([result]))
            .map(|sort| self.sort(module, sort))
            .collect::<Checked<Vec<_>>>()?;
        let is_meant = |&&key: &&OpKey| {
            let op = &self.symbols[key];
            let is_qualified = |name: &String| {
                *name == self.symbols[op.home].name || *name == self.symbols[op.result].name
            };
            op.form == form
                && qualifier.as_ref().is_none_or(is_qualified)
                && (rank.is_none() || op.args.iter().chain([&op.result]).eq(&sorts))
        };
        Ok(module.operators.iter().filter(is_meant).copied().collect())
    }

    pub(super) fn no_such_operator<T>(&self, module: &Module, phrase: &Phrase) -> Checked<T> {
        let forms: Vec<String> = module
            .operators
            .iter()
            .map(|&op| self.symbols[op].form.to_string())
            .collect();
        let form = self.form_of(phrase).to_string();
        let error = Diagnostic::error(
            phrase.span,
            format!("module {} has no operator `{form}`", module.name),
        );
        if module.is_broken {
            Err(None)
        } else {
            error
                .suggest(&form, forms.iter().map(String::as_str))
                .fail()
        }
    }

    fn add_renaming(
        &mut self,
        morphism: &mut Morphism,
        module: &Module,
        mapping: &Mapping,
    ) -> Checked<()> {
        match mapping {
            Mapping::Sort(from, to) => drop(
                morphism
                    .sort_names
                    .insert(self.sort(module, from)?, to.word.text.clone()),
            ),
            Mapping::Operator(from, _, to) => {
                let (operators, form) = (self.operators_named(module, mapping)?, self.form_of(to));
                if operators.is_empty() {
                    return self.no_such_operator(module, from);
                }
                for op in operators {
                    check_form(&form, self.symbols[op].args.len(), to.span)?;
                    morphism.forms.insert(op, form.clone());
                }
            }
            Mapping::Variables(..) => {}
        }
        Ok(())
    }

    fn instantiate(
        &mut self,
        generic: &ModuleExpr,
        arguments: &[ModuleExpr],
        context: Option<&Module>,
        span: Span,
    ) -> Checked<Module> {
        let module = self.evaluate(generic, context)?;
        if module.parameters.len() != arguments.len() {
            let (wanted, given) = (module.parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let error = Diagnostic::error(
                span,
                format!(
                    "module {} takes {wanted} parameter{plural}, but is given {given}",
                    module.name
                ),
            );
            return if module.has_lost("*") {
                Err(None)
            } else {
                error.fail()
            };
        }
        let (mut morphism, mut instance) =
            (Morphism::default(), Module::new("", module.is_theory, span));
        for (parameter, argument) in module.parameters.iter().zip(arguments) {
            let view = self.argument_view(argument, parameter, context)?;
            self.bind_parameter(&mut morphism, parameter, &view, argument.span)?;
            self.combine(&mut instance, &view.target, argument.span)?;
        }
        let body = self.translate(morphism, &module, span)?;
        self.combine(&mut instance, &body, span)?;
        Ok(Module {
            home: body.home,
            principal: body.principal,
            variables: body.variables,
            ..instance
        })
    }
}

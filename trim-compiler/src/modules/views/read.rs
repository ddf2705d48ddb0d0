//! The entries of a view, as they are written or as an instance's argument implies them.

use std::rc::Rc;

use super::{OperatorEntry, Requirements, SortEntry, Target, View};
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::database::Database;
use crate::modules::module::{Module, Parameter};
use crate::modules::scope::Scope;
use crate::modules::symbols::{OpKey, SortKey};
use crate::modules::terms::TermParser;
use crate::modules::tree::Tree;
use crate::syntax::{
    Located, Mapping, ModuleExpr, ModuleExprKind, OperatorMapping, SortName, ViewSyntax, Word,
};

impl Database {
    /// The view that an argument of an instance stands for.
    pub(in crate::modules) fn argument_view(
        &mut self,
        argument: &ModuleExpr,
        parameter: &Parameter,
        context: Option<&Module>,
    ) -> Checked<Rc<View>> {
        let view = match &*argument.kind {
            ModuleExprKind::View(syntax) => self.read_view(syntax, &parameter.theory, context)?,
            ModuleExprKind::Operator { form, module } => {
                let mut view = View::onto(self.named(module, context)?);
                let required = Requirements::of_parameter(&self.symbols, parameter).operators;
                let Some(&op) = required.first() else {
                    let name = &parameter.name;
                    let message =
                        format!("parameter {name} has no operator for this one to stand for");
                    return Diagnostic::error(argument.span, message).fail();
                };
                view.operators.push(OperatorEntry {
                    form: self.symbols[op].form.clone(),
                    args: None,
                    target: Target::Form(Located {
                        value: form.clone(),
                        span: argument.span,
                    }),
                });
                view
            }
            ModuleExprKind::Name(name) => match self.view_named(name, context)? {
                Some(view) => return Ok(view),
                None => View::onto(self.evaluate_ground(argument, context)?),
            },
            _ => View::onto(self.evaluate_ground(argument, context)?),
        };
        Ok(Rc::new(view))
    }

    /// The view onto the sort `name` of the context, or else the view of that name. A parameter
    /// hides both.
    fn view_named(&self, name: &Word, context: Option<&Module>) -> Checked<Option<Rc<View>>> {
        if let Some(context) = context {
            if context.parameter(&name.text).is_some() {
                return Ok(None);
            }
            if let [sort] = self.sorts_named(context, &name.text)[..] {
                let target = Module {
                    parameters: Vec::new(),
                    principal: Some(sort),
                    ..context.clone()
                };
                let view = View {
                    principal: Some(sort),
                    ..View::onto(Rc::new(target))
                };
                return Ok(Some(Rc::new(view)));
            }
        }
        match self.views.get(&name.text) {
            Some(view) if !view.target.parameters.is_empty() => {
                let message = format!(
                    "this view leads to {}, which has parameters",
                    view.target.name
                );
                Diagnostic::error(name.span, message).fail()
            }
            view => Ok(view.cloned()),
        }
    }

    pub(super) fn read_view(
        &mut self,
        syntax: &ViewSyntax,
        theory: &Module,
        context: Option<&Module>,
    ) -> Checked<View> {
        let mut view = View::onto(self.evaluate(&syntax.target, context)?);
        let scope = Scope::new(&self.symbols, theory);
        let mut variables = Vec::new();
        for mapping in &syntax.mappings {
            match mapping {
                Mapping::Sort { from, to } => {
                    let from = self.sort(theory, from)?;
                    let image = self.target_sort(&view.target, to)?;
                    view.sorts.push(SortEntry {
                        name: self.symbols[from].name.clone(),
                        image,
                    });
                }
                Mapping::Variables(declared) => {
                    let sort = self.sort(theory, &declared.sort)?;
                    variables.extend(declared.names.iter().map(|name| (name.text.clone(), sort)));
                }
                Mapping::Operator(mapping) => {
                    let entry = match self.operators_named(theory, mapping)?[..] {
                        [] if variables.is_empty() => {
                            self.no_such_operator(theory, &mapping.from)?
                        }
                        [] => {
                            let parser = TermParser::new(&self.sources, theory, &scope, &variables);
                            self.term_entry(&parser, mapping)?
                        }
                        ref named => self.form_entry(named, mapping),
                    };
                    view.operators.push(entry);
                }
            }
        }
        Ok(view)
    }

    fn target_sort(&mut self, target: &Module, mention: &SortName) -> Checked<SortKey> {
        let Word { text: name, span } = &mention.word;
        if self.sorts_named(target, name).is_empty() && !target.is_broken {
            let message = format!("the view's target {} has no sort `{name}`", target.name);
            return Diagnostic::error(*span, message)
                .suggest(name, self.sort_names(target))
                .fail();
        }
        self.sort(target, mention)
    }

    /// `op f to g`, where `f` names the declarations `named`. A constant may map to any term.
    fn form_entry(&self, named: &[OpKey], mapping: &OperatorMapping) -> OperatorEntry {
        let op = &self.symbols[named[0]];
        let form = op.form.clone();
        if named.len() == 1 && op.args.is_empty() {
            let target = Target::Term {
                variables: Vec::new(),
                term: mapping.to.clone(),
            };
            return OperatorEntry {
                form,
                args: None,
                target,
            };
        }
        OperatorEntry {
            form,
            args: mapping
                .rank
                .is_some()
                .then(|| self.argument_sort_names(named[0])),
            target: Target::Form(Located {
                value: self.form_of(&mapping.to),
                span: mapping.to.span,
            }),
        }
    }

    /// `op f(X, Y) to TERM`.
    fn term_entry(
        &self,
        parser: &TermParser<'_>,
        mapping: &OperatorMapping,
    ) -> Checked<OperatorEntry> {
        let from = parser.term(&mapping.from, |_| true)?.tree;
        let mut variables = Vec::new();
        for arg in from.children() {
            if let Tree::Var(index) = *arg {
                let (name, _) = parser.variable(index);
                if !variables.contains(name) {
                    variables.push(name.clone());
                }
            }
        }
        let Some(op) = from
            .op()
            .filter(|_| variables.len() == from.children().len())
        else {
            let message = "expected one operator, applied to distinct variables";
            return Diagnostic::error(mapping.from.span, message).fail();
        };
        Ok(OperatorEntry {
            form: self.symbols[op].form.clone(),
            args: Some(self.argument_sort_names(op)),
            target: Target::Term {
                variables,
                term: mapping.to.clone(),
            },
        })
    }

    fn argument_sort_names(&self, op: OpKey) -> Vec<String> {
        let sorts = self.symbols[op].args.iter();
        sorts.map(|&sort| self.symbols[sort].name.clone()).collect()
    }
}

//! Module expressions: names, sums, renamings and instances.
//!
//! The `context` of an expression is the module in which it stands, whose parameters it may name.

use std::rc::Rc;

use super::sorts::check_order;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::{Database, Module};
use crate::source::Span;
use crate::syntax::Phrase;
use crate::syntax::maude::{Cursor, ModuleExpr, ModuleExprKind};

impl Database {
    /// The module that all of a command's phrase denotes.
    pub(crate) fn maude_module_of(&mut self, phrase: &Phrase) -> Checked<Rc<Module>> {
        let text = self.sources.file(phrase.span.file).text.clone();
        let mut cursor = Cursor::new(&text, phrase);
        let expr = cursor.module_expr()?;
        cursor.finish()?;
        let written = phrase.one_line(&text);
        if let Some(known) = self.maude.expressions.get(&written) {
            return Ok(known.clone());
        }
        let module = self.evaluate_maude(&expr, &Module::empty_maude("", phrase.span))?;
        self.maude.expressions.insert(written, module.clone());
        Ok(module)
    }

    /// The module that an expression denotes. It may have parameters that are still free.
    fn evaluate_maude(&mut self, expr: &ModuleExpr, context: &Module) -> Checked<Rc<Module>> {
        let mut module = match &*expr.kind {
            ModuleExprKind::Name(name) => return self.named_maude_module(name),
            ModuleExprKind::Sum(summands) => self.maude_sum(summands, context, expr.span)?,
            ModuleExprKind::Renaming { base, mappings } => {
                let base = self.evaluate_maude(base, context)?;
                let renaming = self.maude_renaming(&base, mappings)?;
                Module {
                    parameters: base.parameters.clone(),
                    ..renaming
                        .copier(&mut self.symbols, expr.span)
                        .module(&base)?
                }
            }
            ModuleExprKind::Instance { generic, arguments } => {
                let generic = self.evaluate_maude(generic, context)?;
                let instance = self.instantiation(&generic, arguments, context, expr.span)?;
                instance.module(
                    &mut instance.morphism.copier(&mut self.symbols, expr.span),
                    &generic,
                )?
            }
        };
        module.name = self.sources.one_line(expr.span);
        check_order(&self.symbols, &module, |_| expr.span)?;
        Ok(Rc::new(module))
    }

    /// [`evaluate_maude`](Self::evaluate_maude), for where free parameters make no sense.
    pub(super) fn evaluate_closed(
        &mut self,
        expr: &ModuleExpr,
        context: &Module,
    ) -> Checked<Rc<Module>> {
        let module = self.evaluate_maude(expr, context)?;
        check_closed(&module, "module", expr.span)?;
        Ok(module)
    }

    fn maude_sum(
        &mut self,
        summands: &[ModuleExpr],
        context: &Module,
        span: Span,
    ) -> Checked<Module> {
        let mut sum = Module::empty_maude("", span);
        for summand in summands {
            let summand = self.evaluate_closed(summand, context)?;
            sum.absorb(&summand);
            sum.is_theory |= summand.is_theory;
            sum.is_system |= summand.is_system;
        }
        Ok(sum)
    }
}

/// Checks that a module, or the target of a view, has no free parameters.
pub(super) fn check_closed(module: &Module, what: &str, span: Span) -> Checked<()> {
    if module.parameters.is_empty() {
        return Ok(());
    }
    let name = &module.name;
    let parameters = module.parameters.iter();
    let parameters = parameters.map(|it| format!("{} :: {}", it.name, it.theory.name));
    let parameters = parameters.collect::<Vec<_>>().join(", ");
    Diagnostic::error(
        span,
        format!("{what} {name} has parameters, so it needs arguments here"),
    )
    .help(format!("write `{name}{{..}}` with a view for {parameters}"))
    .fail()
}

//! The equation that `MODULE.NUMBER` or `MODULE.LABEL` names.

use std::rc::Rc;

use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::{EquationDecl, Module, Scope, implied_equations};
use crate::session::Session;
use crate::syntax::Word;

pub(in crate::session) struct NamedEquation {
    pub equation: EquationDecl,
    /// Whether an attribute stands for it.
    pub is_implied: bool,
}

impl Session {
    /// An equation of `module`. The name may say which module states it.
    pub(in crate::session) fn equation_named(
        &mut self,
        module: &Rc<Module>,
        name: &Word,
    ) -> Checked<NamedEquation> {
        let text = name.text.trim_start_matches('-');
        let (owner, label) = text.rsplit_once('.').unwrap_or(("", text));
        let source = if owner.is_empty() || owner == module.name {
            Some(module.clone())
        } else {
            self.database.module(owner)
        };
        let Some(source) = source else {
            return Diagnostic::error(name.span, format!("unknown module `{owner}`")).fail();
        };
        if let Some(found) = self.find_equation(module, &source, label) {
            return Ok(found);
        }
        let labels = module
            .equations
            .iter()
            .flat_map(|equation| &equation.source.labels);
        Diagnostic::error(
            name.span,
            format!("module {} has no rule `{label}`", source.name),
        )
        .suggest(label, labels.map(String::as_str))
        .fail()
    }

    /// Numbers count the equations that `source` states, and then those of its attributes.
    fn find_equation(
        &self,
        module: &Module,
        source: &Module,
        label: &str,
    ) -> Option<NamedEquation> {
        let written = if let Ok(number) = label.parse::<usize>() {
            let index = number.checked_sub(1)?;
            if let Some(index) = index.checked_sub(source.own_equations().count()) {
                return self.implied_equation(module, source, index);
            }
            source.own_equations().nth(index)?
        } else {
            let mut equations = source.equations.iter();
            equations.rfind(|equation| equation.source.labels.iter().any(|known| known == label))?
        };
        module.equations.contains(written).then(|| NamedEquation {
            equation: EquationDecl::clone(written),
            is_implied: false,
        })
    }

    fn implied_equation(
        &self,
        module: &Module,
        source: &Module,
        index: usize,
    ) -> Option<NamedEquation> {
        let symbols = &self.database.symbols;
        let equations = implied_equations(symbols, source, &Scope::new(symbols, source));
        let equation = equations.into_iter().nth(index)?;
        let is_imported = module.operators.contains(&equation.lhs.op()?);
        is_imported.then_some(NamedEquation {
            equation,
            is_implied: true,
        })
    }
}

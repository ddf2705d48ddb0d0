//! Views: what each sort and operator of a theory stands for in a module.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::morphism::Copier;
use super::sorts::check_order;
use super::view_check::resolve;
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::modules::symbols::{OpKey, SortKey, Symbols};
use crate::modules::tree::Tree;
use crate::modules::{Database, Module};
use crate::syntax::maude::{ModuleExpr, ViewSyntax};

#[derive(Clone)]
pub(super) struct View {
    /// Without blanks, as it stands in the names of sorts.
    pub name: String,
    pub source: Rc<Module>,
    /// Its parameters are those of the view.
    pub target: Rc<Module>,
    /// The image of each sort that the source has from a theory.
    pub sorts: FxHashMap<SortKey, SortKey>,
    /// Likewise for operators. A variable in an image is an argument.
    pub operators: FxHashMap<OpKey, Tree>,
}

impl View {
    pub(super) fn identity(symbols: &Symbols, name: &str, theory: &Rc<Module>) -> Self {
        let sorts = theory.sorts.iter().filter(|&&sort| symbols[sort].loose);
        let operators = theory.operators.iter().filter(|&&op| symbols[op].loose);
        let image = |&op: &OpKey| (op, Tree::of_operator(op, symbols[op].args.len()));
        Self {
            name: name.into(),
            source: theory.clone(),
            target: theory.clone(),
            sorts: sorts.map(|&sort| (sort, sort)).collect(),
            operators: operators.map(image).collect(),
        }
    }

    /// This view and then a morphism, which has made `target` of its target.
    pub(super) fn followed_by(&self, copier: &mut Copier<'_>, target: Module) -> Checked<Self> {
        let mut view = self.clone();
        view.target = Rc::new(target);
        for image in view.sorts.values_mut() {
            *image = copier.sort(*image)?;
        }
        for image in view.operators.values_mut() {
            *image = copier.term(image)?;
        }
        Ok(view)
    }

    /// Whether both are from one theory.
    pub(super) fn has_source_of(&self, other: &Self) -> bool {
        self.sorts.len() == other.sorts.len()
            && self.operators.len() == other.operators.len()
            && other.sorts.keys().all(|sort| self.sorts.contains_key(sort))
            && other
                .operators
                .keys()
                .all(|op| self.operators.contains_key(op))
    }
}

impl Database {
    pub(super) fn theory(&mut self, expr: &ModuleExpr) -> Checked<Rc<Module>> {
        let theory = self.evaluate_closed(expr, &Module::empty_maude("", expr.span))?;
        if theory.is_theory {
            return Ok(theory);
        }
        if theory.is_broken {
            return already_reported();
        }
        Diagnostic::error(expr.span, format!("{} is no theory", theory.name))
            .help("a theory is `fth .. endfth` or `th .. endth`, like the built-in TRIV")
            .fail()
    }

    pub(super) fn check_view(&mut self, syntax: &ViewSyntax) -> Checked<View> {
        let mut target = Module::empty_maude("", syntax.target.span);
        for parameter in &syntax.parameters {
            self.add_maude_parameter(&mut target, parameter)?;
        }
        let source = self.theory(&syntax.source)?;
        let named = self.evaluate_closed(&syntax.target, &target)?;
        target.absorb(&named);
        target.name.clone_from(&named.name);
        target.is_theory = named.is_theory;
        check_order(&self.symbols, &target, |_| syntax.target.span)?;
        let is_explained = syntax.is_broken || source.is_broken || target.is_broken;
        resolve(
            &self.sources,
            &self.symbols,
            syntax,
            &source,
            &Rc::new(target),
        )
        .map_err(|mistake| mistake.filter(|_| !is_explained))
    }
}

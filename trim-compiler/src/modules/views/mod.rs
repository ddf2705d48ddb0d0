//! Views: which sorts and operators of a module stand for those of a theory.
//!
//! A view keeps its entries by name, so that it serves any theory that has those names. `read`
//! collects the entries, and `resolve` finds an image for everything, also for what is left out.

mod read;
mod resolve;

use std::rc::Rc;

use trim_core::signature::Form;

use super::database::Database;
use super::module::{Module, Parameter};
use super::morphism::Morphism;
use super::symbols::{HomeKey, OpDecl, OpKey, SortKey, Symbols};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::{Located, Phrase, ViewSyntax};

/// What a view says that an operator stands for.
enum Target {
    /// The operator with this form that fits the rank.
    Form(Located<Form>),
    /// A term over variables that stand for the arguments.
    Term {
        variables: Vec<String>,
        term: Phrase,
    },
}

struct SortEntry {
    name: String,
    image: SortKey,
}

struct OperatorEntry {
    form: Form,
    /// The names of the argument sorts, if the entry is meant for one rank.
    args: Option<Vec<String>>,
    target: Target,
}

/// The entries of a view, and the module that it leads to.
pub struct View {
    pub(super) target: Rc<Module>,
    sorts: Vec<SortEntry>,
    operators: Vec<OperatorEntry>,
    /// Where the theory's principal sort goes, if not to the target's.
    principal: Option<SortKey>,
}

impl View {
    /// The default view, which has no entry.
    fn onto(target: Rc<Module>) -> Self {
        Self {
            target,
            sorts: Vec::new(),
            operators: Vec::new(),
            principal: None,
        }
    }

    /// The entry for the very rank of `op`, else one for any rank, else one for another rank.
    fn entry_for(&self, symbols: &Symbols, op: &OpDecl) -> Option<&Target> {
        let fits = |entry: &&OperatorEntry| match &entry.target {
            Target::Form(_) => entry.form == op.form,
            Target::Term { variables, .. } => {
                entry.form == op.form && variables.len() == op.args.len()
            }
        };
        let distance = |entry: &&OperatorEntry| match &entry.args {
            Some(args) if op.args.iter().map(|&sort| &symbols[sort].name).eq(args) => 0,
            None => 1,
            Some(_) => 2,
        };
        let entry = self.operators.iter().filter(fits).min_by_key(distance)?;
        Some(&entry.target)
    }
}

/// The sorts and operators of a theory that a view must give images.
struct Requirements<'a> {
    theory: &'a Module,
    sorts: Vec<SortKey>,
    operators: Vec<OpKey>,
    principal: Option<SortKey>,
}

impl<'a> Requirements<'a> {
    fn of_theory(symbols: &Symbols, theory: &'a Module) -> Self {
        Self::new(symbols, theory, |_, loose| loose)
    }

    fn of_parameter(symbols: &Symbols, parameter: &'a Parameter) -> Self {
        Self::new(symbols, &parameter.theory, |home, _| home == parameter.home)
    }

    /// `is_required` is given a declaration's home, and whether it is loose.
    fn new(
        symbols: &Symbols,
        theory: &'a Module,
        is_required: impl Fn(HomeKey, bool) -> bool,
    ) -> Self {
        let mut sorts: Vec<SortKey> = theory.sorts.iter().copied().collect();
        sorts.retain(|&sort| is_required(symbols[sort].home, symbols[sort].loose));
        let mut operators: Vec<OpKey> = theory.operators.iter().copied().collect();
        operators.retain(|&op| is_required(symbols[op].home, symbols[op].loose));
        let principal = theory.principal.filter(|sort| sorts.contains(sort));
        Self {
            theory,
            principal: principal.or(sorts.first().copied()),
            sorts,
            operators,
        }
    }
}

impl Database {
    /// Checks a view at the top of a file against its own theory. Errors are shown at `span`.
    pub(crate) fn define_view(&mut self, syntax: &ViewSyntax, span: Span) -> Checked<View> {
        let Some(source) = &syntax.source else {
            return Diagnostic::error(span, "this view needs `from` and a theory").fail();
        };
        let theory = self.evaluate_ground(source, None)?;
        let mut view = self.read_view(syntax, &theory, None)?;
        let requirements = Requirements::of_theory(&self.symbols, &theory);
        let mut morphism = Morphism::default();
        self.resolve(&mut morphism, &requirements, &view, span)?;
        let entry = |sort: &SortKey| SortEntry {
            name: self.symbols[*sort].name.clone(),
            image: morphism.sorts[sort],
        };
        view.sorts = requirements.sorts.iter().map(entry).collect();
        view.principal = requirements.principal.map(|sort| morphism.sorts[&sort]);
        Ok(view)
    }

    /// Extends `morphism` with the images of a parameter's sorts and operators.
    pub(super) fn bind_parameter(
        &mut self,
        morphism: &mut Morphism,
        parameter: &Parameter,
        view: &View,
        span: Span,
    ) -> Checked<()> {
        let requirements = Requirements::of_parameter(&self.symbols, parameter);
        self.resolve(morphism, &requirements, view, span)?;
        morphism.replaced.extend(requirements.operators);
        Ok(())
    }
}

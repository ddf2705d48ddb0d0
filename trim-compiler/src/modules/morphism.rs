//! Translating a module along a map of its sorts and operators: instantiation, renaming and
//! parameters alike.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use trim_code::rule::MAX_RULE_DEPTH;
use trim_core::signature::Form;

use super::module::{Module, Parameter};
use super::symbols::{EquationDecl, HomeKey, OpKey, SortKey, Subsort, Symbols};
use super::tree::Tree;
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;

/// The most symbols that views from operators to terms may write into one translation.
const MAX_GROWTH: usize = 1 << 21;

/// What is not mapped explicitly is rebuilt from its translated parts, and so stays itself unless
/// one of them changes.
#[derive(Default)]
pub(super) struct Morphism {
    pub sorts: FxHashMap<SortKey, SortKey>,
    /// Each operator's image, a term over its arguments.
    pub operators: FxHashMap<OpKey, Tree>,
    /// The operators of parameters, whose images are declared elsewhere.
    pub replaced: FxHashSet<OpKey>,
    /// The new names of a renaming.
    pub sort_names: FxHashMap<SortKey, String>,
    pub forms: FxHashMap<OpKey, Form>,
    /// The parameter that everything loose moves to.
    parameter: Option<HomeKey>,
    homes: FxHashMap<HomeKey, HomeKey>,
    growth: usize,
}

impl Morphism {
    /// Copies a theory for the parameter `home`, without the theory's equations.
    pub(super) fn for_parameter(home: HomeKey) -> Self {
        Self {
            parameter: Some(home),
            ..Self::default()
        }
    }

    /// The image of `module`, for the expression at `span`.
    pub(super) fn translate(
        &mut self,
        symbols: &mut Symbols,
        module: &Module,
        span: Span,
    ) -> Checked<Module> {
        let mut image = Module {
            is_theory: module.is_theory,
            is_broken: module.is_broken,
            lost: module.lost.clone(),
            ..Module::empty(&module.name, module.span)
        };
        let too_large = || {
            Diagnostic::error(
                span,
                "the views make the equations of this instance too large",
            )
        };
        self.translate_signature(symbols, module, &mut image);
        for equation in module.equations.iter() {
            if equation.loose && self.parameter.is_some() {
                continue;
            }
            let equation = self.equation(symbols, equation);
            if equation.terms().any(|term| term.depth() > MAX_RULE_DEPTH) {
                return too_large().fail();
            }
            image.equations.insert(symbols.intern_equation(equation));
        }
        if self.growth > MAX_GROWTH {
            return too_large().fail();
        }
        image.variables = self.variables(symbols, &module.variables);
        image.principal = module.principal.map(|sort| self.sort(symbols, sort));
        image.home = module.home.map(|home| self.home(symbols, home));
        // Only a renaming leaves a module as generic as it was.
        if !self.sort_names.is_empty() || !self.forms.is_empty() {
            for parameter in &module.parameters {
                let theory = Rc::new(self.translate(symbols, &parameter.theory, span)?);
                image.parameters.push(Parameter {
                    theory,
                    ..parameter.clone()
                });
            }
        }
        Ok(image)
    }

    fn translate_signature(&mut self, symbols: &mut Symbols, module: &Module, image: &mut Module) {
        for &sort in module.sorts.iter() {
            image.sorts.insert(self.sort(symbols, sort));
        }
        for &key in module.subsorts.iter() {
            let lower = self.sort(symbols, symbols[key].lower);
            let upper = self.sort(symbols, symbols[key].upper);
            if lower != upper {
                image
                    .subsorts
                    .insert(symbols.intern_subsort(Subsort { lower, upper }));
            }
        }
        for &op in module.operators.iter() {
            if !self.replaced.contains(&op) {
                image.operators.extend(self.operator(symbols, op).op());
            }
        }
    }

    fn home(&mut self, symbols: &mut Symbols, key: HomeKey) -> HomeKey {
        if let Some(&known) = self.homes.get(&key) {
            return known;
        }
        let mut home = symbols[key].clone();
        for sort in &mut home.sorts {
            *sort = self.sort(symbols, *sort);
        }
        for image in &mut home.operators {
            *image = self.tree(symbols, image);
        }
        let image = symbols.intern_home(home);
        *self.homes.entry(key).or_insert(image)
    }

    /// Gives a declaration its new home. A loose one that moves to a parameter is loose no more.
    fn move_home(&mut self, symbols: &mut Symbols, home: &mut HomeKey, loose: &mut bool) {
        match self.parameter {
            Some(parameter) if *loose => {
                *home = parameter;
                *loose = false;
            }
            _ => *home = self.home(symbols, *home),
        }
    }

    pub(super) fn sort(&mut self, symbols: &mut Symbols, key: SortKey) -> SortKey {
        if let Some(&known) = self.sorts.get(&key) {
            return known;
        }
        let mut sort = symbols[key].clone();
        self.move_home(symbols, &mut sort.home, &mut sort.loose);
        if let Some(name) = self.sort_names.get(&key) {
            sort.name.clone_from(name);
            sort.rust_name = None;
        }
        let image = symbols.intern_sort(sort);
        *self.sorts.entry(key).or_insert(image)
    }

    fn operator(&mut self, symbols: &mut Symbols, key: OpKey) -> Tree {
        if let Some(known) = self.operators.get(&key) {
            return known.clone();
        }
        let mut op = symbols[key].clone();
        self.move_home(symbols, &mut op.home, &mut op.loose);
        for sort in op.args.iter_mut().chain([&mut op.result]) {
            *sort = self.sort(symbols, *sort);
        }
        if let Some(identity) = &mut op.identity {
            identity.term = self.tree(symbols, &identity.term);
        }
        if let Some(form) = self.forms.get(&key) {
            if form.places() != op.form.places() {
                op.precedence = None;
                op.gather.clear();
            }
            op.form.clone_from(form);
            op.rust_name = None;
        }
        let arity = op.args.len();
        let image = Tree::of_operator(symbols.intern_operator(op), arity);
        self.operators.entry(key).or_insert(image).clone()
    }

    fn variables(
        &mut self,
        symbols: &mut Symbols,
        variables: &[(String, SortKey)],
    ) -> Vec<(String, SortKey)> {
        let mut images = variables.to_vec();
        for (_, sort) in &mut images {
            *sort = self.sort(symbols, *sort);
        }
        images
    }

    fn equation(&mut self, symbols: &mut Symbols, equation: &EquationDecl) -> EquationDecl {
        EquationDecl {
            variables: self.variables(symbols, &equation.variables),
            lhs: self.tree(symbols, &equation.lhs),
            rhs: self.tree(symbols, &equation.rhs),
            condition: equation
                .condition
                .as_ref()
                .map(|term| self.tree(symbols, term)),
            home: self.home(symbols, equation.home),
            source: equation.source.clone(),
            ..*equation
        }
    }

    fn tree(&mut self, symbols: &mut Symbols, tree: &Tree) -> Tree {
        match tree {
            Tree::Apply(op, args) => {
                let args = args.iter().map(|arg| self.tree(symbols, arg)).collect();
                let image = self.operator(symbols, *op);
                self.fill_in(image, args)
            }
            Tree::Retract { from, to, term } => Tree::Retract {
                from: self.sort(symbols, *from),
                to: self.sort(symbols, *to),
                term: Box::new(self.tree(symbols, term)),
            },
            Tree::Sort(sort) => Tree::Sort(self.sort(symbols, *sort)),
            Tree::Var(_) | Tree::Literal(_) => tree.clone(),
        }
    }

    /// An operator's image with `args` in it. Past the limit of growth they are left out, since
    /// the translation fails anyway.
    fn fill_in(&mut self, image: Tree, mut args: Vec<Tree>) -> Tree {
        let mut uses = vec![0; args.len()];
        for part in image.parts() {
            if let Tree::Var(place) = *part {
                uses[place] += 1;
            }
        }
        self.growth += image.size().saturating_sub(args.len() + 1);
        for (arg, &count) in args.iter().zip(&uses) {
            if count > 1 {
                self.growth += (count - 1) * arg.size();
            }
        }
        if self.growth > MAX_GROWTH {
            return image;
        }
        // The last use moves the argument, or a deep term would be copied at every level.
        image.substitute(&mut |place| {
            uses[place] -= 1;
            match uses[place] {
                0 => std::mem::replace(&mut args[place], Tree::Var(place)),
                _ => args[place].clone(),
            }
        })
    }
}

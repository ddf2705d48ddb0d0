//! Translating a module along a map of its sorts and operators: instantiation, renaming and parameters alike.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use trim_code::rule::MAX_RULE_DEPTH;
use trim_core::signature::Form;

use super::symbols::*;
use super::{Module, Parameter};

/// The most symbols that operator-to-term views may write into one translation.
const MAX_GROWTH: usize = 1 << 21;

/// What is not mapped explicitly is rebuilt from its translated parts, and so stays itself unless one changes.
#[derive(Default)]
pub(super) struct Morphism {
    pub sorts: FxHashMap<SortKey, SortKey>,
    /// Each operator's image, a term over its arguments.
    pub operators: FxHashMap<OpKey, Tree>,
    /// The operators of parameters, whose images are declared elsewhere.
    pub replaced: Vec<OpKey>,
    pub sort_names: FxHashMap<SortKey, String>,
    pub forms: FxHashMap<OpKey, Form>,
    /// The parameter that everything loose moves to.
    parameter: Option<HomeKey>,
    homes: FxHashMap<HomeKey, HomeKey>,
    growth: usize,
}

fn depth(tree: &Tree) -> usize {
    1 + tree.children().iter().map(depth).max().unwrap_or(0)
}

impl Morphism {
    /// Copies a theory for the parameter `home`, without the theory's equations.
    pub(super) fn for_parameter(home: HomeKey) -> Self {
        Self {
            parameter: Some(home),
            ..Self::default()
        }
    }

    fn home(&mut self, symbols: &mut Symbols, key: HomeKey, loose: bool) -> HomeKey {
        if let Some(&known) = self
            .parameter
            .as_ref()
            .filter(|_| loose)
            .or(self.homes.get(&key))
        {
            return known;
        }
        let mut home = symbols[key].clone();
        home.sorts
            .iter_mut()
            .for_each(|sort| *sort = self.sort(symbols, *sort));
        home.operators
            .iter_mut()
            .for_each(|image| *image = self.tree(symbols, image));
        let new = home.intern(symbols);
        *self.homes.entry(key).or_insert(new)
    }

    pub(super) fn sort(&mut self, symbols: &mut Symbols, key: SortKey) -> SortKey {
        if let Some(&known) = self.sorts.get(&key) {
            return known;
        }
        let mut sort = symbols[key].clone();
        sort.home = self.home(symbols, sort.home, sort.loose);
        sort.loose &= self.parameter.is_none();
        if let Some(name) = self.sort_names.get(&key) {
            (sort.name, sort.rust_name) = (name.clone(), None);
        }
        let new = sort.intern(symbols);
        *self.sorts.entry(key).or_insert(new)
    }

    pub(super) fn image(&mut self, symbols: &mut Symbols, key: OpKey) -> Tree {
        if let Some(known) = self.operators.get(&key) {
            return known.clone();
        }
        let mut op = symbols[key].clone();
        op.home = self.home(symbols, op.home, op.loose);
        op.loose &= self.parameter.is_none();
        op.args
            .iter_mut()
            .chain([&mut op.result])
            .for_each(|sort| *sort = self.sort(symbols, *sort));
        op.identity
            .iter_mut()
            .for_each(|(term, _)| *term = self.tree(symbols, term));
        if let Some(form) = self.forms.get(&key) {
            if form.places() != op.form.places() {
                (op.precedence, op.gather) = (None, Vec::new());
            }
            (op.form, op.rust_name) = (form.clone(), None);
        }
        let arity = op.args.len();
        self.operators
            .entry(key)
            .or_insert(Tree::of_operator(op.intern(symbols), arity))
            .clone()
    }

    fn tree(&mut self, symbols: &mut Symbols, tree: &Tree) -> Tree {
        match tree {
            Tree::Apply(op, args) => {
                let args: Vec<Tree> = args.iter().map(|arg| self.tree(symbols, arg)).collect();
                let (image, mut args) = (
                    self.image(symbols, *op),
                    args.into_iter().map(Some).collect::<Vec<_>>(),
                );
                let mut uses: Vec<usize> = (0..args.len())
                    .map(|place| {
                        image
                            .parts()
                            .filter(|part| **part == Tree::Var(place))
                            .count()
                    })
                    .collect();
                self.growth += image.parts().count().saturating_sub(args.len() + 1);
                if self.growth > MAX_GROWTH {
                    return image;
                }
                image.substitute(&mut |place| {
                    uses[place] -= 1;
                    let arg = match uses[place] {
                        0 => args[place].take(),
                        _ if self.growth > MAX_GROWTH => None,
                        _ => args[place]
                            .clone()
                            .inspect(|copy| self.growth += copy.parts().count()),
                    };
                    arg.unwrap_or(Tree::Var(place))
                })
            }
            Tree::Retract(from, to, inner) => Tree::Retract(
                self.sort(symbols, *from),
                self.sort(symbols, *to),
                Box::new(self.tree(symbols, inner)),
            ),
            leaf => leaf.clone(),
        }
    }

    /// The translated module; `None` if its equations grow beyond the limits.
    pub(super) fn module(&mut self, symbols: &mut Symbols, module: &Module) -> Option<Module> {
        let mut new = Module::new(&module.name, module.is_theory, module.span);
        new.sorts = module
            .sorts
            .iter()
            .map(|&sort| self.sort(symbols, sort))
            .collect();
        let subsorts = module
            .subsorts
            .iter()
            .map(|&(lower, upper)| (self.sort(symbols, lower), self.sort(symbols, upper)));
        new.subsorts = subsorts.filter(|(lower, upper)| lower != upper).collect();
        for &op in &module.operators {
            if !self.replaced.contains(&op)
                && let Tree::Apply(image, _) = self.image(symbols, op)
            {
                new.operators.insert(image);
            }
        }
        let is_dropped = self.parameter.is_some();
        for equation in module
            .equations
            .iter()
            .filter(|equation| !(equation.loose && is_dropped))
        {
            let equation = EquationDecl {
                variables: equation
                    .variables
                    .iter()
                    .map(|(name, sort)| (name.clone(), self.sort(symbols, *sort)))
                    .collect(),
                lhs: self.tree(symbols, &equation.lhs),
                rhs: self.tree(symbols, &equation.rhs),
                condition: equation
                    .condition
                    .as_ref()
                    .map(|condition| self.tree(symbols, condition)),
                home: self.home(symbols, equation.home, false),
                source: equation.source.clone(),
                ..**equation
            };
            let deepest = [&equation.lhs, &equation.rhs]
                .into_iter()
                .chain(&equation.condition)
                .map(depth)
                .max();
            (self.growth <= MAX_GROWTH && deepest <= Some(MAX_RULE_DEPTH)).then_some(())?;
            new.equations.insert(Rc::new(equation));
        }
        new.variables = module
            .variables
            .iter()
            .map(|(name, sort)| (name.clone(), self.sort(symbols, *sort)))
            .collect();
        new.principal = module.principal.map(|sort| self.sort(symbols, sort));
        new.home = module.home.map(|home| self.home(symbols, home, false));
        new.lost.clone_from(&module.lost);
        new.is_broken = module.is_broken;
        // Only a renaming leaves a module as generic as it was.
        let is_renaming = !self.sort_names.is_empty() || !self.forms.is_empty();
        for parameter in module.parameters.iter().filter(|_| is_renaming) {
            let copy = Rc::new(self.module(symbols, &parameter.copy)?);
            new.parameters.push(Parameter {
                copy,
                ..parameter.clone()
            });
        }
        Some(new)
    }
}

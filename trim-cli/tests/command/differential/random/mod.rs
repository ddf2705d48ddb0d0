//! Random equations that mix the features of the language.
//!
//! A function calls only earlier ones, or itself on a part of its first argument, so nearly all
//! reductions end.

mod signature;
mod terms;

use std::fmt::Write;

use fastrand::Rng;

use self::signature::{COLLECTION_EQUATIONS, Form, Sort};
use self::terms::{Function, Place, Terms, call_text};
use super::spec::{Dialect, Spec, fill};

const TERMS: usize = 12;
const STRATEGIES: &[&str] = &[
    "[strat (1 0)]",
    "[strat (1 0 2 0)]",
    "[strat (0 1 2)]",
    "[strat (2 -1 0)]",
];

struct Generator {
    rng: Rng,
    dialect: Dialect,
    functions: Vec<Function>,
    spec: Spec,
}

pub(super) fn spec(seed: u64, dialect: Dialect) -> Spec {
    let mut rng = Rng::with_seed(seed);
    let is_lazy = dialect == Dialect::Full && rng.bool();
    let spec = Spec {
        name: format!("RANDOM{seed}"),
        declarations: signature::declarations(&mut rng, dialect, is_lazy),
        equations: Vec::new(),
        terms: Vec::new(),
        needs_sharing: is_lazy,
    };
    let mut generator = Generator {
        rng,
        dialect,
        functions: Vec::new(),
        spec,
    };
    for _ in 0..generator.rng.usize(2..7) {
        generator.declare_function();
        generator.define_function();
    }
    generator.finish()
}

impl Generator {
    fn sort(&mut self) -> Sort {
        *self.rng.choice(Sort::choices(self.dialect)).unwrap()
    }

    fn declare_function(&mut self) {
        let arity = self.rng.choice([0, 1, 1, 1, 2, 2, 2, 3]).unwrap();
        let args: Vec<Sort> = (0..arity).map(|_| self.sort()).collect();
        let result = self.sort();
        let is_full = self.dialect == Dialect::Full;
        let attributes = match (self.rng.u8(..8), arity) {
            (0, _) if is_full => "[memo]",
            (1, 2) if is_full && args[0] == args[1] => "[comm]",
            (2, 2..) if self.spec.needs_sharing => self.rng.choice(STRATEGIES).unwrap(),
            _ => "",
        };
        let name = call_text(self.functions.len(), &[]);
        let places: Vec<String> = args.iter().map(|sort| format!("{sort:?}")).collect();
        let places = places.join(" ");
        let declarations = &mut self.spec.declarations;
        writeln!(
            declarations,
            "op {name} : {places} -> {result:?} {attributes} ."
        )
        .unwrap();
        if is_full && args == [Sort::Tree] && result == Sort::Tree && self.rng.bool() {
            writeln!(declarations, "op {name} : Small -> Small .").unwrap();
        }
        self.functions.push(Function { args, result });
    }

    /// Adds equations for the last function. Portable ones do not overlap: there is one for most
    /// constructors of the first argument.
    fn define_function(&mut self) {
        let first = self.functions.last().unwrap().args.first().copied();
        match (self.dialect, first) {
            (Dialect::Full, _) => {
                for _ in 0..self.rng.usize(1..6) {
                    self.add_equation(None);
                }
            }
            (Dialect::Portable, None) => self.add_equation(None),
            (Dialect::Portable, Some(first)) => {
                for &constructor in first.constructors(self.dialect) {
                    if self.rng.u8(..8) > 0 {
                        self.add_equation(Some(constructor));
                    }
                }
            }
        }
    }

    /// Adds an equation for the last function, perhaps with this constructor in its first argument.
    fn add_equation(&mut self, first: Option<Form>) {
        let index = self.functions.len() - 1;
        let function = &self.functions[index];
        let is_conditional = self.rng.u8(..3) == 0;
        let has_opposite = self.rng.bool();
        let depth = if self.dialect == Dialect::Full { 2 } else { 0 };
        let mut terms = Terms::new(&mut self.rng, self.dialect, &self.functions, index);
        let mut patterns = Vec::new();
        for &sort in &function.args {
            patterns.push(match first {
                _ if !patterns.is_empty() => terms.pattern(sort, depth, Place::Elsewhere),
                None => terms.pattern(sort, depth, Place::FirstArgument),
                Some((form, sorts)) => {
                    let parts = sorts
                        .iter()
                        .map(|&sort| terms.variable(sort, Place::WithinFirst));
                    fill(form, &parts.collect::<Vec<_>>())
                }
            });
        }
        let left = call_text(index, &patterns);
        let condition = is_conditional.then(|| terms.test(2));
        terms.own = Some(index);
        let equations = &mut self.spec.equations;
        let Some(condition) = condition else {
            equations.push(format!("eq {left} = {} .", terms.term(function.result, 3)));
            return;
        };
        let right = terms.term(function.result, 2);
        equations.push(format!("cq {left} = {right} if {condition} ."));
        if has_opposite {
            let right = terms.term(function.result, 2);
            equations.push(format!("cq {left} = {right} if not {condition} ."));
        }
    }

    fn finish(mut self) -> Spec {
        if self.dialect == Dialect::Full {
            for _ in 0..self.rng.usize(..3) {
                let equation = *self.rng.choice(COLLECTION_EQUATIONS).unwrap();
                self.spec.equations.push(equation.into());
            }
        }
        let count = self.functions.len();
        for turn in 0..TERMS {
            // The arguments call none of the functions, half of them, or all.
            let callable = turn % 3 * count / 2;
            let mut terms = Terms::new(&mut self.rng, self.dialect, &self.functions, callable);
            self.spec.terms.push(terms.call(turn % count, 3));
        }
        self.spec
    }
}

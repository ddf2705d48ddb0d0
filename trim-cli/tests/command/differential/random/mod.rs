//! Random equations that mix the features of the language.
//!
//! A function calls only earlier ones, or itself on a part of its first argument, so nearly all
//! reductions end.

mod base;
mod signature;
mod terms;

use std::fmt::Write;

use fastrand::Rng;

use self::base::{Features, Shared};
use self::signature::{Form, Sort};
use self::terms::{Function, Place, Terms};
use super::family::{Base, Dialect, Family, Language, Module, Question, fill};

const TERMS: usize = 8;
const STRATEGIES: &[&str] = &[
    "[strat (1 0)]",
    "[strat (1 0 2 0)]",
    "[strat (0 1 2)]",
    "[strat (2 -1 0)]",
    "[memo strat (1 0)]",
    "[memo strat (2 0 1 0)]",
];

struct Generator {
    rng: Rng,
    dialect: Dialect,
    is_lazy: bool,
    functions: Vec<Function>,
    module: Module,
}

pub(super) fn family(rng: &mut Rng, seeds: &[u64], dialect: Dialect) -> Family {
    let features = Features {
        dialect,
        is_lazy: dialect == Dialect::Full && rng.u8(..3) == 0,
        is_free: rng.u8(..3) == 0,
        sum: rng.choice(["", "", "comm", "assoc", "assoc comm"]).unwrap(),
    };
    let Shared { text, claims } = base::shared(rng, features);
    let module = |&seed| module(seed, features, &claims);
    Family {
        base: Base {
            language: Language::Obj3,
            text,
            is_lazy: features.is_lazy,
            is_confluent: dialect == Dialect::Portable,
            commutative: Vec::new(),
            max_rewrites: 1000,
        },
        modules: seeds.iter().map(module).collect(),
    }
}

fn module(seed: u64, features: Features, claims: &[&str]) -> Module {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        dialect: features.dialect,
        is_lazy: features.is_lazy,
        functions: Vec::new(),
        module: Module::new(seed),
    };
    for _ in 0..generator.rng.usize(2..5) {
        generator.declare_function();
        generator.define_function();
    }
    generator.add_terms();
    if features.is_free && features.dialect == Dialect::Full {
        generator.add_recognizer(features);
    }
    if let Some(form) = generator.rng.choice(claims) {
        let claim = base::claim(&mut generator.rng, form);
        generator.module.questions.push(Question::claim(claim));
    }
    generator.module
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
            (2 | 3, 2..) if self.is_lazy => self.rng.choice(STRATEGIES).unwrap(),
            (4.., 2) if is_full && args == [result; 2] => {
                let axioms = ["[assoc]", "[assoc comm]", "[assoc comm memo]"];
                self.rng.choice(axioms).unwrap()
            }
            _ => "",
        };
        let name = format!("f{}-{}", self.module.seed, self.functions.len());
        let places: Vec<String> = args.iter().map(|sort| format!("{sort:?}")).collect();
        let places = places.join(" ");
        let declarations = &mut self.module.declarations;
        writeln!(
            declarations,
            "op {name} : {places} -> {result:?} {attributes} ."
        )
        .unwrap();
        if is_full && args == [Sort::Tree] && result == Sort::Tree && self.rng.bool() {
            writeln!(declarations, "op {name} : Small -> Small .").unwrap();
        }
        self.functions.push(Function { name, args, result });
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
        let left = function.call(&patterns);
        let condition = is_conditional.then(|| terms.test(2));
        terms.own = Some(index);
        let equations = &mut self.module.equations;
        let Some(condition) = condition else {
            equations.push(format!(
                "eq {left} = {} .",
                terms.right_side(function.result, 3)
            ));
            return;
        };
        let right = terms.right_side(function.result, 2);
        equations.push(format!("cq {left} = {right} if {condition} ."));
        if has_opposite {
            let right = terms.right_side(function.result, 2);
            equations.push(format!("cq {left} = {right} if not {condition} ."));
        }
    }

    fn add_terms(&mut self) {
        let count = self.functions.len();
        for turn in 0..TERMS {
            // The arguments call none of the functions, half of them, or all.
            let callable = turn % 3 * count / 2;
            let mut terms = Terms::new(&mut self.rng, self.dialect, &self.functions, callable);
            let call = terms.call(turn % count, 3);
            self.module.questions.push(Question::open(call));
        }
    }

    /// Adds a predicate that holds of a random pattern, and claims it of an instance.
    fn add_recognizer(&mut self, features: Features) {
        let mut sorts = vec![Sort::Tree, Sort::List, Sort::Bag];
        // A sum at a rank with more axioms is one item of an `assoc` sum, and no pattern splits it.
        sorts.extend((features.sum != "assoc").then_some(Sort::Exp));
        let sort = self.rng.choice(sorts).unwrap();
        let is_on_demand = self.is_lazy && self.rng.bool();
        let mut terms = Terms::new(&mut self.rng, self.dialect, &[], 0);
        let pattern = terms.pattern(sort, 3, Place::Elsewhere);
        let mut instance = terms.instance(&pattern);
        let mut strategy = "";
        if is_on_demand {
            strategy = "[strat (-1 0)]";
            instance = format!("if true then {instance} else {instance} fi");
        }
        let Module {
            seed,
            declarations,
            equations,
            questions,
        } = &mut self.module;
        writeln!(declarations, "op is{seed} : {sort:?} -> Bool {strategy} .").unwrap();
        equations.push(format!("eq is{seed}({pattern}) = true ."));
        questions.push(Question::claim(format!("is{seed}({instance})")));
    }
}

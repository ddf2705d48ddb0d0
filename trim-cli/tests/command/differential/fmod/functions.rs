//! A random module over `BASE`, in which each term has one normal form.
//!
//! No two equations of a function apply to the same term, unless one is `owise`. A right side uses
//! only variables that all matches agree on. A function calls only earlier ones, or itself on a part
//! of its first argument.

use std::fmt::Write;

use fastrand::Rng;

use super::sorts::{COMMON, Sort};
use super::terms::{Function, Pattern, Size, Terms};
use crate::differential::family::{Module, Question};

const TERMS: usize = 12;

pub(super) fn module(seed: u64, is_lazy: bool) -> Module {
    let mut rng = Rng::with_seed(seed);
    let mut module = Module::new(seed);
    // With few sorts, the functions often fit together.
    let sorts = rng.choose_multiple(COMMON.iter().copied(), 3);
    let mut functions = Vec::new();
    for index in 0..rng.usize(2..5) {
        let own = declare(
            &mut rng,
            &sorts,
            format!("f{seed}-{index}"),
            is_lazy,
            &mut module.declarations,
        );
        let mut definition = Definition {
            rng: &mut rng,
            callable: &functions,
            own: &own,
            equations: Vec::new(),
        };
        definition.write();
        module.equations.append(&mut definition.equations);
        functions.push(own);
    }
    // An `owise` equation means the same wherever it stands.
    rng.shuffle(&mut module.equations);
    for turn in 0..TERMS {
        let mut terms = Terms {
            rng: &mut rng,
            callable: &functions[..turn % 3 * functions.len() / 2],
            own: None,
            scope: Pattern::default(),
        };
        let call = terms.call(&functions[turn % functions.len()], 2 + turn % 3);
        module.questions.push(Question::open(call));
    }
    module
}

fn declare(
    rng: &mut Rng,
    sorts: &[Sort],
    name: String,
    is_lazy: bool,
    declarations: &mut String,
) -> Function {
    let arity = rng.choice([0, 1, 1, 1, 1, 2, 2, 2, 2, 3]).unwrap();
    let args: Vec<Sort> = (0..arity).map(|_| *rng.choice(sorts).unwrap()).collect();
    let result = *rng.choice(sorts).unwrap();
    let attributes = match (rng.u8(..12), arity) {
        (0, _) => "[memo] ",
        (1 | 2, 2) if is_lazy => "[strat (1 0 2)] ",
        (3, 2) if is_lazy => "[memo strat (1 0 2 0)] ",
        _ => "",
    };
    let arrow = if rng.u8(..6) == 0 { "~>" } else { "->" };
    let places: Vec<String> = args.iter().map(|sort| sort.name()).collect();
    let rank = format!("{} {arrow} {}", places.join(" "), result.name());
    writeln!(declarations, "  op {name} : {rank} {attributes}.").unwrap();
    if arity > 0 && rng.u8(..4) == 0 {
        let places: Vec<String> = args.iter().map(|sort| sort.narrower().name()).collect();
        let rank = format!("{} -> {}", places.join(" "), result.narrower().name());
        writeln!(declarations, "  op {name} : {rank} {attributes}.").unwrap();
    }
    Function { name, args, result }
}

/// The equations of one function.
struct Definition<'a> {
    rng: &'a mut Rng,
    callable: &'a [Function],
    own: &'a Function,
    equations: Vec<String>,
}

impl Definition<'_> {
    fn write(&mut self) {
        let collects = matches!(self.own.result, Sort::Bag | Sort::Nat | Sort::Int);
        if self.own.args.first() == Some(&Sort::Bag) && collects {
            self.fold();
        } else {
            let depth = self.rng.usize(..4);
            self.cases(depth, "");
        }
        if self.rng.u8(..4) > 0 {
            let depth = self.rng.choice([0, 0, 0, 1]).unwrap();
            self.cases(depth, "[owise] ");
        }
    }

    fn cases(&mut self, depth: usize, attribute: &str) {
        let mut general = Pattern::default();
        let mut args = Vec::new();
        for &sort in &self.own.args {
            let size = if args.is_empty() {
                Size::Whole
            } else {
                Size::Unrelated
            };
            args.push(general.declare(sort, size, true));
        }
        general.text = self.own.call(&args);
        for mut left in general.split(self.rng, 0, depth) {
            left.repeat_a_variable(self.rng, 0);
            let fragments: &[usize] = match attribute {
                "" => &[0, 0, 1, 1, 2, 3],
                _ => &[0, 0, 0, 0, 1],
            };
            let fragments = *self.rng.choice(fragments).unwrap();
            self.equation(left, fragments, attribute, |right| right);
        }
    }

    /// An equation that takes the items of a bag one by one, in an order that makes no difference.
    fn fold(&mut self) {
        let mut left = Pattern::default();
        let item = left.declare(Sort::Item, Size::Unrelated, true);
        let mut args = vec!["Rest:Bag".to_owned()];
        for &sort in &self.own.args[1..] {
            args.push(left.declare(sort, Size::Unrelated, true));
        }
        let recursion = self.own.call(&args);
        args[0] = format!("{item} & Rest:Bag");
        left.text = self.own.call(&args);
        let join = if self.own.result == Sort::Bag {
            '&'
        } else {
            '+'
        };
        let fragments = self.rng.usize(..3);
        self.equation(left, fragments, "", |it| format!("{it} {join} {recursion}"));
    }

    /// Adds an equation, whose right side is what `complete` makes of a random term.
    fn equation(
        &mut self,
        left: Pattern,
        fragments: usize,
        attribute: &str,
        complete: impl FnOnce(String) -> String,
    ) {
        let text = left.text.clone();
        let mut terms = Terms {
            rng: self.rng,
            callable: self.callable,
            own: Some(self.own),
            scope: left,
        };
        let condition: Vec<String> = (0..fragments).map(|_| terms.fragment()).collect();
        terms.scope.variables.retain(|it| it.is_definite);
        let right = complete(terms.open_term(self.own.result, 2));
        self.equations.push(if condition.is_empty() {
            format!("eq {text} = {right} {attribute}.")
        } else {
            let condition = condition.join(" /\\ ");
            format!("ceq {text} = {right} if {condition} {attribute}.")
        });
    }
}

//! The half-lazy strategies that OBJ3 derives for operators without `strat`.

use trim_code::rule::Rule;
use trim_core::signature::{Expr, Operator, Signature};

/// What the rules of one operator ask of it.
struct Demands {
    /// For each place, whether some left side looks at it.
    needed: Vec<bool>,
    /// Whether some right side has another operator on top.
    leaves_operator: bool,
}

impl Demands {
    fn add(&mut self, signature: &Signature, rule: &Rule) {
        self.leaves_operator |= rule.rhs.op() != Some(rule.op);
        for (place, arg) in rule.args.iter().enumerate() {
            let takes_anything = match *arg {
                Expr::Var(variable) => rule.variables[variable]
                    .sort
                    .is_some_and(|sort| signature.place_within(rule.op, place, sort)),
                _ => false,
            };
            self.needed[place] |= !takes_anything;
        }
    }

    /// The needed places, then the equations, then the other places; none if that is eager.
    fn strategy(&self) -> Option<Vec<i16>> {
        let places = 1..=self.needed.len() as i16;
        let (mut steps, later): (Vec<i16>, Vec<i16>) =
            places.partition(|&place| self.needed[place as usize - 1]);
        if !self.leaves_operator || later.is_empty() {
            return None;
        }
        steps.push(0);
        steps.extend(later);
        Some(steps)
    }
}

/// Records the derived strategy of each operator for which it is not the eager one.
pub(super) fn derive(signature: &Signature, rules: &[Rule], operators: &mut [Operator]) {
    let no_demands = |operator: &Operator| Demands {
        needed: vec![false; operator.arity()],
        leaves_operator: false,
    };
    let mut demands: Vec<Demands> = operators.iter().map(no_demands).collect();
    for rule in rules {
        if !signature.op(rule.op).has_axioms() {
            demands[rule.op.index()].add(signature, rule);
        }
    }
    for (operator, demands) in operators.iter_mut().zip(demands) {
        let needs_values = operator.builtin.is_some() || operator.hook.is_some() || operator.memo;
        if !needs_values && operator.strategy.is_none() {
            operator.obj3_strategy = demands.strategy();
        }
    }
}

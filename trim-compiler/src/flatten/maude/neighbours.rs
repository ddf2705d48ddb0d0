//! Variables side by side in a list with an identity. Unless a condition looks at it, Maude first
//! gives each an item, so that `eq size(L L') = size(L) + size(L')` ends. The engines would first
//! give `L` nothing.
//!
//! ```text
//! ceq size(L L') = size(L) + size(L') if L =/= nil .
//! ceq size(L L') = size(L) + size(L') if L = nil .
//! ```

use std::collections::BTreeSet;

use trim_code::plan::Room;
use trim_code::rule::Equation;
use trim_core::signature::{Builtin, Declarations, Expr, OpId, Signature};

use super::{Condition, Statement, hidden};
use crate::flatten::axioms::canonical;
use crate::flatten::rules::{Use, unconditional};

/// A variable that may take no item, and is followed by one that could take that item instead.
struct Yielding {
    variable: Expr,
    identity: Expr,
}

/// Splits each equation with such variables into cases, of which the first has none that is empty.
pub(super) fn prefer_items(
    signature: &Signature,
    declared: &mut Declarations,
    equations: Vec<Statement>,
) -> Vec<Statement> {
    let mut cases = Vec::new();
    for equation in equations {
        let yielding = yielding_variables(signature, &equation);
        if yielding.is_empty() {
            cases.push(equation);
            continue;
        }
        let unequal = hidden::builtin(declared, Builtin::Unequal);
        let has_items = |it: &Yielding| {
            let sides = vec![it.variable.clone(), it.identity.clone()];
            Condition::Holds(Expr::Apply(unequal, sides))
        };
        let is_empty = |it: &Yielding| Condition::Equal {
            left: it.variable.clone(),
            right: it.identity.clone(),
        };
        for filled in (0..=yielding.len()).rev() {
            let tests = yielding[..filled].iter().map(has_items);
            let tests = tests.chain(yielding.get(filled).map(is_empty));
            let mut case = equation.clone();
            case.conditions.splice(0..0, tests);
            cases.push(case);
        }
    }
    cases
}

fn yielding_variables(signature: &Signature, equation: &Statement) -> Vec<Yielding> {
    let operators = || equation.lhs.parts().filter_map(Expr::op);
    // A test would reduce what a strategy leaves alone. Hidden operators want every match anyway.
    let is_eager = |op: OpId| {
        let operator = signature.declared.operators.get(op.index());
        operator.is_some_and(|operator| operator.strategy.is_none() && !operator.hidden)
    };
    let has_identity = |op| signature.op(op).identity.is_some();
    if equation.source.file == Equation::PRELUDE
        || !operators().all(is_eager)
        || !operators().any(has_identity)
    {
        return Vec::new();
    }
    let lhs = canonical(signature, equation.lhs.clone(), Use::Matched);
    let (variables, source) = (equation.variables.clone(), equation.source.clone());
    let rule = unconditional(lhs.clone(), lhs.clone(), variables, source);
    let tested: BTreeSet<usize> = (equation.conditions.iter())
        .flat_map(|condition| condition.terms().chain(condition.pattern()))
        .flat_map(Expr::variables)
        .collect();
    let mut yielding = Vec::new();
    for part in lhs.parts() {
        let &Expr::Apply(op, ref args) = part else {
            continue;
        };
        let operator = signature.op(op);
        let (Some(identity), true) = (&operator.identity, operator.assoc && !operator.comm) else {
            continue;
        };
        let room = |arg| Room::of(signature, &rule, op, arg);
        for pair in args.windows(2) {
            if let [first @ Expr::Var(variable), second @ Expr::Var(_)] = pair
                && first != second
                && !tested.contains(variable)
                && room(first).min == 0
                && room(second).many
            {
                yielding.push(Yielding {
                    variable: first.clone(),
                    identity: identity.term.clone(),
                });
            }
        }
    }
    yielding
}

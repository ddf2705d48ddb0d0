//! Forms whose lower ranks have axioms that their higher ranks lack, such as a `_+_` on expressions
//! above the built-in one on numbers.
//!
//! Those are two operators in the signature. A term moves down to the lower one when its arguments
//! fit, so a pattern with the higher one, at any depth, needs a copy with the lower.

use std::ptr;

use rustc_hash::FxHashMap;
use trim_code::rule::Rule;
use trim_core::signature::{Expr, OpId, Rank, Signature, SortId};

use super::rules::{implied, left_side, set_left_side};
use crate::modules::{LowerRank, Scope};

/// The most copies of one rule. Uses side by side multiply the copies, while nested ones only add
/// to them.
pub(crate) const MAX_COPIES: usize = 1023;

/// The lower operators that one copy has in place of higher ones, by their places in the left side.
type Choice = FxHashMap<*const Expr, OpId>;

/// The rules that move a term down to a lower operator.
pub(super) fn lowering_rules(scope: &Scope) -> Vec<Rule> {
    let signature = &scope.signature;
    let mut rules = Vec::new();
    for &LowerRank { higher, lower } in &scope.lower_ranks {
        let operator = signature.op(lower);
        for rank in highest_ranks(signature, lower) {
            let args: Vec<Expr> = (0..rank.args.len()).map(Expr::Var).collect();
            let lhs = Expr::Apply(higher, args.clone());
            let text = format!("lower rank of {}", operator.form);
            rules.push(implied(lhs, Expr::Apply(lower, args), &rank.args, text));
        }
    }
    rules
}

fn highest_ranks(signature: &Signature, op: OpId) -> impl Iterator<Item = &Rank> {
    let is_below = |rank: &Rank, other: &Rank| {
        let mut places = rank.args.iter().zip(&other.args);
        rank.args != other.args && places.all(|(&low, &high)| signature.leq(low, high))
    };
    let ranks = &signature.op(op).ranks;
    ranks
        .iter()
        .filter(move |rank| !ranks.iter().any(|other| is_below(rank, other)))
}

/// The copies of `rule` in which some operators of the left side are their lower namesakes.
pub(super) fn copies_for_lower_ranks(scope: &Scope, rule: &Rule) -> Vec<Rule> {
    if scope.lower_ranks.is_empty() {
        return Vec::new();
    }
    let lhs = left_side(rule);
    let copier = Copier { scope, rule };
    let choices = copier.choices(&lhs);
    let copy = |choice: &Choice| {
        let mut copy = rule.clone();
        let lhs = copier.pattern(&lhs, choice, &mut copy);
        set_left_side(&mut copy, lhs);
        copy
    };
    choices[1..].iter().take(MAX_COPIES).map(copy).collect()
}

/// Whether `rule` needs more copies than it gets.
pub(crate) fn has_too_many_copies(scope: &Scope, rule: &Rule) -> bool {
    Copier { scope, rule }.choices(&left_side(rule)).len() > MAX_COPIES + 1
}

struct Copier<'a> {
    scope: &'a Scope,
    rule: &'a Rule,
}

impl Copier<'_> {
    /// The choices that can match a term, the empty one first. Stops soon after there are too many.
    fn choices(&self, lhs: &Expr) -> Vec<Choice> {
        let mut choices = vec![Choice::default()];
        let parts: Vec<&Expr> = lhs.parts().collect();
        // Whether an operator can be the lower one depends on the choices for its arguments.
        for &part in parts.iter().rev() {
            let earlier = choices.len();
            for pair in &self.scope.lower_ranks {
                if part.op() != Some(pair.higher) {
                    continue;
                }
                for index in 0..earlier {
                    let fits = |arg| self.may_be_argument(pair.lower, arg, &choices[index]);
                    if part.args().iter().all(fits) {
                        let mut choice = choices[index].clone();
                        choice.insert(ptr::from_ref(part), pair.lower);
                        choices.push(choice);
                    }
                }
            }
            if choices.len() > MAX_COPIES + 1 {
                break;
            }
        }
        choices
    }

    /// Whether some term of `lower` has an argument that `pattern` matches.
    fn may_be_argument(&self, lower: OpId, pattern: &Expr, choice: &Choice) -> bool {
        let signature = &self.scope.signature;
        let operator = signature.op(lower);
        let is_identity = operator
            .identity
            .as_ref()
            .is_some_and(|identity| identity.term == *pattern);
        if is_identity {
            return operator.collapses();
        }
        let fits = |sort: SortId| {
            let mut places = operator.ranks.iter().flat_map(|rank| &rank.args);
            places.any(|&place| signature.leq(sort, place))
        };
        let Expr::Apply(op, _) = pattern else {
            let written = self.rule.sort_of(signature, pattern);
            return signature
                .order
                .sorts()
                .any(|sort| signature.leq(sort, written) && fits(sort));
        };
        let top = signature.op(*choice.get(&ptr::from_ref(pattern)).unwrap_or(op));
        top.collapses()
            || top
                .ranks
                .iter()
                .any(|rank| rank.result == SortId::UNIVERSAL || fits(rank.result))
    }

    /// `pattern` as it stands in `copy`.
    fn pattern(&self, pattern: &Expr, choice: &Choice, copy: &mut Rule) -> Expr {
        let Expr::Apply(written, args) = pattern else {
            return pattern.clone();
        };
        let op = *choice.get(&ptr::from_ref(pattern)).unwrap_or(written);
        if op != *written && self.scope.signature.op(op).collapses() {
            self.narrow_variables(op, args, copy);
        }
        Expr::Apply(
            op,
            args.iter()
                .map(|arg| self.pattern(arg, choice, copy))
                .collect(),
        )
    }

    /// Beside an identity a variable matches a term on its own, which must still fit `lower`.
    fn narrow_variables(&self, lower: OpId, args: &[Expr], copy: &mut Rule) {
        let signature = &self.scope.signature;
        for (place, arg) in args.iter().enumerate() {
            let Expr::Var(variable) = *arg else { continue };
            let sort = &mut copy.variables[variable].sort;
            for rank in highest_ranks(signature, lower) {
                if sort.is_some_and(|sort| signature.leq(rank.args[place], sort)) {
                    *sort = Some(rank.args[place]);
                }
            }
        }
    }
}

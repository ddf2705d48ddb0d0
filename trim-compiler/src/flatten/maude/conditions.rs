//! Making a rule of each equation, with its conditions as fragments.
//!
//! A fragment matches in one way at most. A pattern that may match in several becomes the left side
//! of a hidden operator, whose equation takes over the rest of the condition and so backtracks:
//!
//! ```text
//! ceq f(X) = g(A) if A B := h(X) /\ p(B, X) .
//!
//! ceq f(X) = g(A) if found(A) := match(h(X), X) .
//! ceq match(A B, X) = found(A) if p(B, X) .
//! ```

use std::collections::BTreeSet;

use trim_code::rule::{Fragment, Rule, Variable};
use trim_core::signature::{Declarations, Expr, MAX_ARITY, OpId, Signature, SortId};

use super::laws::Laws;
use super::{Conclusion, Condition, Ranked, Statement, hidden};
use crate::flatten::axioms::canonical;
use crate::flatten::identities::without_unused_variables;
use crate::flatten::rules::{Use, unconditional};

/// The tests of a fragment nest, so a pattern with more symbols goes to a hidden operator.
const MAX_PATTERN: usize = 64;
/// Fragments nest too, so those after this many go there as well.
const MAX_FRAGMENTS: usize = 64;

/// The rules of `equations`, and the signature with the operators that they need.
pub(super) fn rules(
    mut declared: Declarations,
    laws: &Laws,
    mut equations: Vec<Statement>,
) -> (Signature, Vec<Ranked>) {
    let mut ranked = Vec::new();
    loop {
        let signature = Signature::new(declared.clone());
        let mut helpers = Vec::new();
        for equation in equations {
            for variant in laws.variants(&signature, equation) {
                let owise = variant.owise;
                let translator = Translator {
                    signature: &signature,
                    laws,
                    declared: &mut declared,
                    helpers: &mut helpers,
                    equation: &variant,
                    variables: variant.variables.clone(),
                    bound: variant.lhs.variables().collect(),
                    lazy: BTreeSet::new(),
                    fragments: Vec::new(),
                };
                let rule = translator.rule();
                ranked.push(Ranked { rule, owise });
            }
        }
        if helpers.is_empty() {
            return (signature, ranked);
        }
        equations = helpers;
    }
}

/// Makes the rule of one equation.
struct Translator<'a> {
    signature: &'a Signature,
    laws: &'a Laws,
    declared: &'a mut Declarations,
    /// The equations of the hidden operators, which `signature` does not have yet.
    helpers: &'a mut Vec<Statement>,
    equation: &'a Statement,
    variables: Vec<Variable>,
    /// The variables that have a value so far.
    bound: BTreeSet<usize>,
    /// The variables whose values may be unevaluated.
    lazy: BTreeSet<usize>,
    fragments: Vec<Fragment>,
}

impl Translator<'_> {
    fn rule(mut self) -> Rule {
        let equation = self.equation;
        let Conclusion::Equals(rhs) = &equation.conclusion else {
            unreachable!("memberships and rules have become equations");
        };
        let lhs = canonical(self.signature, equation.lhs.clone(), Use::Matched);
        self.note_lazy_variables(&lhs);
        for (index, condition) in equation.conditions.iter().enumerate() {
            let is_direct = condition.pattern().is_none_or(|it| self.is_free(it));
            if !is_direct || index == MAX_FRAGMENTS {
                self.delegate(&equation.conditions[index..], rhs);
                break;
            }
            self.add(condition);
        }
        let rhs = self.built(rhs);
        without_unused_variables(&Rule {
            condition: self.fragments,
            ..unconditional(lhs, rhs, self.variables, equation.source.clone())
        })
    }

    fn built(&self, term: &Expr) -> Expr {
        canonical(self.signature, term.clone(), Use::Built)
    }

    /// Whether a pattern matches in one way at most, and looks at nothing that is unevaluated.
    fn is_free(&self, pattern: &Expr) -> bool {
        let is_free_at_top = |part: &Expr| {
            let Expr::Apply(op, args) = part else {
                return true;
            };
            let can_be_seen = |(place, arg): (usize, &Expr)| {
                self.signature.layout(*op).evaluates(place)
                    || matches!(arg, Expr::Var(variable) if !self.bound.contains(variable))
            };
            !self.signature.op(*op).has_axioms()
                && !self.signature.matches_other_tops(*op)
                && !self.laws.govern(*op)
                && args.iter().enumerate().all(can_be_seen)
        };
        pattern.parts().count() <= MAX_PATTERN && pattern.parts().all(is_free_at_top)
    }

    fn note_lazy_variables(&mut self, pattern: &Expr) {
        for part in pattern.parts() {
            let Expr::Apply(op, args) = part else {
                continue;
            };
            for (place, arg) in args.iter().enumerate() {
                if !self.signature.layout(*op).is_strict(place) {
                    self.lazy.extend(arg.variables());
                }
            }
        }
    }

    fn fresh(&mut self, sort: SortId) -> Expr {
        self.variables.push(Variable::unnamed(sort));
        Expr::Var(self.variables.len() - 1)
    }

    fn add(&mut self, condition: &Condition) {
        let mut comparisons = Vec::new();
        let fragment = match condition {
            Condition::Holds(term) => Fragment::Holds(self.built(term)),
            Condition::Equal { left, right } => {
                Fragment::Equal(self.built(left), self.built(right))
            }
            Condition::HasSort { term, sort } => Fragment::Match {
                pattern: self.fresh(*sort),
                subject: self.built(term),
            },
            Condition::Match { pattern, subject } => {
                self.note_lazy_variables(pattern);
                Fragment::Match {
                    pattern: self.linear(pattern, &mut comparisons),
                    subject: self.built(subject),
                }
            }
            Condition::Reaches { .. } => unreachable!("it has become a match"),
        };
        self.fragments.push(fragment);
        self.fragments.append(&mut comparisons);
    }

    /// `pattern` with a new variable, and a comparison, for each one that has a value already.
    fn linear(&mut self, pattern: &Expr, comparisons: &mut Vec<Fragment>) -> Expr {
        match pattern {
            Expr::Var(variable) if !self.bound.insert(*variable) => {
                let kind = self.signature.kind_of(self.sort_of(*variable));
                let copy = self.fresh(kind);
                comparisons.push(Fragment::Equal(copy.clone(), pattern.clone()));
                copy
            }
            Expr::Apply(op, args) => {
                let args = args.iter().map(|arg| self.linear(arg, comparisons));
                Expr::Apply(*op, args.collect())
            }
            leaf => leaf.clone(),
        }
    }

    fn sort_of(&self, variable: usize) -> SortId {
        // An extension variable has no sort.
        self.variables[variable].sort.unwrap_or(SortId::UNIVERSAL)
    }

    /// Leaves `conditions` to a hidden operator, which gives back what they bind for `rhs`.
    fn delegate(&mut self, conditions: &[Condition], rhs: &Expr) {
        let mut mentioned = BTreeSet::new();
        for condition in conditions {
            if let Some(pattern) = condition.pattern() {
                self.note_lazy_variables(pattern);
            }
            let terms = condition.terms().chain(condition.pattern());
            mentioned.extend(terms.flat_map(Expr::variables));
        }
        let used: BTreeSet<usize> = rhs.variables().collect();
        let inputs = mentioned.intersection(&self.bound);
        let mut args: Vec<Expr> = inputs.copied().map(Expr::Var).collect();
        let outputs = used.difference(&self.bound).copied().map(Expr::Var);
        let found = self.hidden_term("found", outputs.collect());

        let (lhs, call, rest) = match conditions {
            [Condition::Match { pattern, subject }, rest @ ..] if !self.is_free(pattern) => {
                args.insert(0, pattern.clone());
                let lhs = self.hidden_term("match", args);
                let call = with_first_argument(&lhs, self.built(subject));
                (lhs, call, rest)
            }
            _ => {
                let lhs = self.hidden_term("match", args);
                (lhs.clone(), lhs, conditions)
            }
        };
        let mut variables = self.variables.clone();
        for (number, variable) in variables.iter_mut().enumerate() {
            variable.sort = Some(self.sort_of(number));
        }
        self.helpers.push(Statement {
            variables,
            lhs,
            conditions: rest.into(),
            conclusion: Conclusion::Equals(found.clone()),
            owise: false,
            source: self.equation.source.clone(),
        });
        self.fragments.push(Fragment::Match {
            pattern: found,
            subject: call,
        });
    }

    /// A new operator on `args`, which evaluates no variable that may be unevaluated.
    fn hidden_term(&mut self, purpose: &str, mut args: Vec<Expr>) -> Expr {
        if args.len() > MAX_ARITY {
            let others = args.split_off(MAX_ARITY - 1);
            args.push(self.hidden_term("others", others));
        }
        let sorts = args.iter().map(|arg| self.place_for(arg)).collect();
        let op = hidden::declare(self.declared, purpose, sorts, SortId::UNIVERSAL);
        let is_lazy = |arg: &Expr| matches!(arg, Expr::Var(it) if self.lazy.contains(it));
        if args.iter().any(is_lazy) {
            let places = (1..).zip(&args).filter(|(_, arg)| !is_lazy(arg));
            let strategy = places.map(|(place, _)| place).chain([0]).collect();
            self.declared.operators[op.index()].strategy = Some(strategy);
        }
        Expr::Apply(op, args)
    }

    /// The sort of a hidden operator's place for `arg`. A variable is passed as it is, but any term
    /// of its kind may meet a pattern.
    fn place_for(&self, arg: &Expr) -> SortId {
        let of_result = |op: OpId| self.declared.operators[op.index()].ranks[0].result;
        match *arg {
            Expr::Var(variable) => self.sort_of(variable),
            Expr::Apply(op, _) => self.signature.kind_of(of_result(op)),
            Expr::Literal(_) | Expr::RedexSort(_) => SortId::UNIVERSAL,
        }
    }
}

fn with_first_argument(term: &Expr, first: Expr) -> Expr {
    let op = term.op().expect("a hidden term is an application");
    let others = term.args()[1..].iter().cloned();
    Expr::Apply(op, std::iter::once(first).chain(others).collect())
}

//! Leaving out the sort tests that a Maude module does not need.
//!
//! Any operator takes any terms of the right kinds, so as they are written all variables are tested.
//! But a term that has a sort has arguments that fit a rank. So one test of each argument on entry
//! settles most variables, and that test is left out where no call could fail it.
//!
//! Most right sides can give an *error*, a term without a sort, and most reductions never do. The
//! machine *trusts the ranks* until it builds its first error, and until then a test that only an
//! error could fail is a look at that flag. The runtime notices the errors that it builds itself.
//! Where lowered code may build one, the doubtful argument is put in a retract, which in Maude only
//! ends the trust.

mod bounds;
mod patterns;

use rustc_hash::FxHashMap;
use trim_code::rule::{Fragment, Rule};
use trim_core::literal::Literal;
use trim_core::signature::{Dialect, Expr, OpId, Signature, SortId, retract_sorts};

use self::bounds::{Bound, Bounds, is_evaluated};
use self::patterns::Patterns;

/// When the calls in lowered code may pass an argument of the wrong sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    Never,
    /// Once an error has been built.
    AfterError,
    Always,
}

/// A sort that an argument must have for any rule to match.
#[derive(Clone, Copy, Debug)]
pub(super) struct Requirement {
    pub place: usize,
    pub sort: SortId,
    pub doubt: Doubt,
}

/// What the rules of an operator take for granted.
#[derive(Clone, Debug, Default)]
pub(super) struct Domain {
    pub requirements: Vec<Requirement>,
    /// Whether one of the operator's own rules may call it on other arguments.
    pub is_left_by_recursion: bool,
}

impl Domain {
    /// Whether some call in lowered code needs a test.
    pub(super) fn is_doubted(&self) -> bool {
        self.requirements.iter().any(|it| it.doubt != Doubt::Never)
    }
}

/// The domains of the operators that have one.
pub(super) type Domains = FxHashMap<OpId, Domain>;

/// Gives each variable that needs no test its kind for a sort, and watches for errors.
pub(super) fn analyze(signature: &Signature, rules: &mut [Rule]) -> Domains {
    if signature.dialect() != Dialect::Maude {
        return Domains::default();
    }
    let written = rules.to_vec();
    let patterns = Patterns::new(signature, &written);
    let bounds = Bounds::new(signature, &patterns, &written);
    let mut domains = Domains::default();
    for base in written.chunk_by(|a, b| a.op == b.op) {
        domains.insert(base[0].op, domain(signature, &patterns, base));
    }
    for rule in rules {
        let mut places = vec![SortId::UNIVERSAL; rule.args.len()];
        for requirement in &domains[&rule.op].requirements {
            places[requirement.place] = requirement.sort;
        }
        let Some(known) = patterns.of_left_side(rule, &places) else {
            unreachable!("a domain holds all left sides");
        };
        let (variables, known) = bounds.variables(rule, known);
        let mut visitor = Visitor {
            signature,
            bounds: &bounds,
            domains: &mut domains,
            caller: rule.op,
            variables: &variables,
        };
        visitor.visit_rule(rule);
        for variable in known.settled(signature, rule) {
            let sort = &mut rule.variables[variable].sort;
            *sort = sort.map(|sort| signature.kind_of(sort));
        }
    }
    domains
}

/// The domain of the operator of these rules, before any call has been looked at.
fn domain(signature: &Signature, patterns: &Patterns<'_>, base: &[Rule]) -> Domain {
    let op = base[0].op;
    let operator = signature.op(op);
    let is_computed = operator.builtin.is_some() || operator.hook.is_some();
    let mut domain = Domain::default();
    if is_computed || operator.has_axioms() || !signature.layout(op).eager {
        return domain;
    }
    for place in 0..operator.arity() {
        let matched = base.iter().map(|it| patterns.sort_of(it, &it.args[place]));
        // A caller can most often show the declared sort.
        let declared = operator.ranks.iter().map(|rank| rank.args[place]);
        let declared = declared.filter(|&sort| is_proper(signature, sort));
        let sorts = matched.chain(declared);
        let sort = sorts.reduce(|a, b| signature.order.join(a, b));
        let sort = sort.expect("a rule base has a rule");
        let mut places = vec![SortId::UNIVERSAL; operator.arity()];
        places[place] = sort;
        let saves_a_test = |rule: &Rule| {
            let known = patterns.of_left_side(rule, &places);
            known.is_some_and(|known| !known.settled(signature, rule).is_empty())
        };
        if is_proper(signature, sort) && base.iter().any(saves_a_test) {
            let doubt = Doubt::Never;
            domain.requirements.push(Requirement { place, sort, doubt });
        }
    }
    domain
}

/// Whether some terms of its kind do not have `sort`.
fn is_proper(signature: &Signature, sort: SortId) -> bool {
    sort != SortId::UNIVERSAL && !signature.is_kind(sort)
}

/// Goes through what one rule evaluates.
struct Visitor<'a> {
    signature: &'a Signature,
    bounds: &'a Bounds<'a>,
    domains: &'a mut Domains,
    caller: OpId,
    variables: &'a [Bound],
}

impl Visitor<'_> {
    fn visit_rule(&mut self, rule: &mut Rule) {
        for fragment in &mut rule.condition {
            let (Fragment::Holds(term)
            | Fragment::Match { subject: term, .. }
            | Fragment::Equal(term, _)) = fragment;
            self.visit(term);
            if let Fragment::Equal(_, other) = fragment {
                self.visit(other);
            }
        }
        self.visit(&mut rule.rhs);
    }

    /// Notes the doubts about the calls in `term`, and watches its constructors. What is not
    /// evaluated here goes through the runtime, which tests all of it.
    fn visit(&mut self, term: &mut Expr) -> Bound {
        let Expr::Apply(op, args) = term else {
            return self.bounds.of(term, self.variables);
        };
        let mut bounds = Vec::new();
        for (place, arg) in args.iter_mut().enumerate() {
            bounds.push(if is_evaluated(self.signature, *op, place) {
                self.visit(arg)
            } else {
                Bound::ANY
            });
        }
        self.note_call(*op, &bounds);
        for (place, sort) in self.bounds.watched(*op, &bounds) {
            let sorts = Literal::Int(retract_sorts(self.signature.kind_of(sort), sort));
            let doubtful = std::mem::replace(&mut args[place], Expr::Var(0));
            args[place] = Expr::Apply(OpId::RETRACT, vec![doubtful, Expr::Literal(sorts)]);
        }
        self.bounds.of_application(*op, &bounds)
    }

    fn note_call(&mut self, callee: OpId, args: &[Bound]) {
        let Some(domain) = self.domains.get_mut(&callee) else {
            return;
        };
        for requirement in &mut domain.requirements {
            let doubt = args[requirement.place].doubt(self.signature, requirement.sort);
            requirement.doubt = requirement.doubt.max(doubt);
            domain.is_left_by_recursion |= callee == self.caller && doubt != Doubt::Never;
        }
    }
}

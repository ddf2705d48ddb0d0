//! What the sort of a term says about the parts that a pattern finds in it.

use rustc_hash::FxHashMap;
use trim_code::plan::Room;
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, Membership, OpId, Signature, SortId};
use trim_core::term::{Node, View};

use super::is_proper;

/// What is known of the terms that a rule's variables meet, before any of them is tested.
pub(super) struct Known {
    /// For each variable, a sort that the term has.
    pub sorts: Vec<SortId>,
    /// For each variable, whether the term may be unevaluated, so that its value has any sort.
    pub is_lazy: Vec<bool>,
}

impl Known {
    /// The variables whose tests cannot fail, and can be left out without a change of plan.
    pub(super) fn settled(&self, signature: &Signature, rule: &Rule) -> Vec<usize> {
        let steering = steering_variables(signature, rule);
        let is_settled = |&variable: &usize| {
            let holds =
                |sort| is_proper(signature, sort) && signature.leq(self.sorts[variable], sort);
            rule.variables[variable].sort.is_some_and(holds) && !steering.contains(&variable)
        };
        (0..rule.variables.len()).filter(is_settled).collect()
    }
}

/// The variables whose sorts decide how many items of a collection they take, or the order in
/// which several of them divide a multiset.
fn steering_variables(signature: &Signature, rule: &Rule) -> Vec<usize> {
    let inner = rule
        .left_parts()
        .filter_map(|it| Some((it.op()?, it.args())));
    let mut steering = Vec::new();
    for (op, args) in std::iter::once((rule.op, &rule.args[..])).chain(inner) {
        let operator = signature.op(op);
        if !operator.assoc {
            continue;
        }
        let room = |arg| Room::of(signature, rule, op, arg);
        let is_divided = operator.comm && args.iter().filter(|it| room(it).many).count() > 1;
        let of_kind = Room {
            min: usize::from(!operator.collapses()),
            many: true,
        };
        for arg in args.iter().filter(|it| is_divided || room(it) != of_kind) {
            if matches!(arg, Expr::Var(_))
                || arg.op().is_some_and(|it| signature.op(it).collapses())
            {
                steering.extend(arg.variables());
            }
        }
    }
    steering
}

pub(super) struct Patterns<'a> {
    signature: &'a Signature,
    /// The rules of each test of a membership.
    tests: FxHashMap<OpId, &'a [Rule]>,
}

impl<'a> Patterns<'a> {
    /// `rules` are grouped by operator.
    pub(super) fn new(signature: &'a Signature, rules: &'a [Rule]) -> Self {
        let memberships = &signature.declared.memberships;
        let is_test = |base: &&[Rule]| memberships.iter().any(|it| it.test == base[0].op);
        let tests = rules.chunk_by(|a, b| a.op == b.op).filter(is_test);
        Self {
            signature,
            tests: tests.map(|base| (base[0].op, base)).collect(),
        }
    }

    /// A sort of all the terms that a pattern of `rule` matches.
    pub(super) fn sort_of(&self, rule: &Rule, pattern: &Expr) -> SortId {
        let signature = self.signature;
        let &Expr::Apply(op, ref args) = pattern else {
            return rule.sort_of(signature, pattern);
        };
        let sorts: Vec<SortId> = args.iter().map(|arg| self.sort_of(rule, arg)).collect();
        let own = signature.least_sort(op, &sorts);
        if !signature.layout(op).eager && !args.is_empty() {
            // The sort may have been stored before an argument was evaluated.
            signature.kind_of(own)
        } else if signature.op(op).collapses() {
            sorts
                .into_iter()
                .fold(own, |a, b| signature.order.join(a, b))
        } else {
            own
        }
    }

    /// What a rule's variables meet in arguments of these sorts; none if it cannot match them.
    pub(super) fn of_left_side(&self, rule: &Rule, places: &[SortId]) -> Option<Known> {
        let mut known = Known {
            sorts: vec![SortId::UNIVERSAL; rule.variables.len()],
            is_lazy: vec![false; rule.variables.len()],
        };
        for (place, (arg, &sort)) in rule.args.iter().zip(places).enumerate() {
            if self.signature.layout(rule.op).is_strict(place) {
                self.descend(arg, sort, &mut known)?;
            } else {
                mark_lazy(arg, &mut known);
            }
        }
        Some(known)
    }

    /// Adds what `pattern` finds in a term of `sort`; none if it matches no such term.
    pub(super) fn descend(&self, pattern: &Expr, sort: SortId, known: &mut Known) -> Option<()> {
        let signature = self.signature;
        match *pattern {
            Expr::Var(variable) if signature.leq(sort, known.sorts[variable]) => {
                known.sorts[variable] = sort;
            }
            Expr::Apply(op, ref args) => {
                let places = self.places(op, sort)?;
                for (place, arg) in args.iter().enumerate() {
                    if signature.layout(op).evaluates(place) {
                        self.descend(arg, places[place.min(places.len() - 1)], known)?;
                    } else {
                        mark_lazy(arg, known);
                    }
                }
            }
            Expr::Literal(ref literal) => {
                let own = signature.literal_sort(literal).unwrap_or(sort);
                let memberships = signature.memberships_of_literals(own);
                (signature.leq(own, sort) || signature.may_give(memberships, sort)).then_some(())?;
            }
            Expr::Var(_) | Expr::RedexSort(_) => {}
        }
        Some(())
    }

    /// Sorts of the terms that the arguments of a pattern of `op` meet in a term of `sort`; none if
    /// no such pattern matches it.
    fn places(&self, op: OpId, sort: SortId) -> Option<Vec<SortId>> {
        let signature = self.signature;
        let operator = signature.op(op);
        let unknown = || Some(vec![SortId::UNIVERSAL; operator.arity()]);
        let is_polymorphic = operator.ranks[0].result == SortId::UNIVERSAL;
        if !is_proper(signature, sort) || is_polymorphic || !signature.layout(op).eager {
            return unknown();
        }
        if !operator.has_axioms() {
            return self.argument_sorts(op, sort);
        }
        if !signature.memberships_of(op).is_empty() {
            return unknown();
        }
        // Any argument may stand in any place, and a part is an argument in some grouping.
        let join = |a, b| signature.order.join(a, b);
        let mut widest = self
            .argument_sorts(op, sort)
            .into_iter()
            .flatten()
            .reduce(join);
        if let Some(identity) = operator.identity.as_ref().filter(|it| it.matches) {
            let own = Node::from_ground(signature, &identity.term).sort(signature);
            widest = widest.into_iter().chain([sort, own]).reduce(join);
        }
        let mut widest = widest?;
        let mut may_widen = operator.assoc;
        while may_widen {
            let inner = self.argument_sorts(op, widest).into_iter().flatten();
            let wider = inner.fold(widest, join);
            may_widen = wider != widest;
            widest = wider;
        }
        Some(vec![widest; 2])
    }

    /// Sorts of the arguments in any term of `op` that has `sort`; none if no term of it has.
    fn argument_sorts(&self, op: OpId, sort: SortId) -> Option<Vec<SortId>> {
        let signature = self.signature;
        let operator = signature.op(op);
        if !is_proper(signature, sort) {
            return Some(vec![SortId::UNIVERSAL; operator.arity()]);
        }
        let ranks = operator.ranks.iter();
        let ranks = ranks.filter(|rank| signature.leq(rank.result, sort));
        let mut ways: Vec<Vec<SortId>> = ranks.map(|rank| rank.args.clone()).collect();
        for membership in signature.memberships_of(op) {
            if signature.leq(membership.sort, sort) {
                let rules = self.tests.get(&membership.test).copied();
                let granting = rules.into_iter().flatten().filter(|it| !is_refusal(it));
                ways.extend(granting.map(|rule| self.sorts_in_membership(op, rule)));
            }
        }
        let join = |(&a, &b): (&SortId, &SortId)| signature.order.join(a, b);
        let either = |a: Vec<SortId>, b: Vec<SortId>| a.iter().zip(&b).map(join).collect();
        ways.into_iter().reduce(either)
    }

    /// Sorts of the arguments in any term of the free `op` that this rule of a test matches.
    fn sorts_in_membership(&self, op: OpId, rule: &Rule) -> Vec<SortId> {
        match &rule.args[0] {
            Expr::Apply(top, args) if *top == op => {
                args.iter().map(|arg| self.sort_of(rule, arg)).collect()
            }
            _ => vec![SortId::UNIVERSAL; self.signature.layout(op).arity],
        }
    }
}

/// Whether a rule of a membership's test says that no membership applies.
fn is_refusal(rule: &Rule) -> bool {
    matches!(rule.rhs, Expr::Literal(Literal::Int(verdict)) if verdict != Membership::HOLDS)
}

fn mark_lazy(pattern: &Expr, known: &mut Known) {
    for variable in pattern.variables() {
        known.is_lazy[variable] = true;
    }
}

//! The sorts that the normal forms of terms can have, by a fixed point over all the rules. An
//! equation may raise a sort, so a rank alone says nothing about a call's result.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use trim_code::plan::Room;
use trim_code::rule::{Fragment, Rule};
use trim_core::signature::{Builtin, Expr, OpId, Rank, Role, Signature, SortId};
use trim_core::term::{Node, View};

use super::patterns::{Known, Patterns};
use super::{Doubt, is_proper};

/// What the normal form of a term can be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Bound {
    /// A sort that it has as long as no error has been built. With none, it has no value till then.
    within: Option<SortId>,
    /// Whether it may have any sort afterwards.
    may_err: bool,
}

impl Bound {
    pub(super) const ANY: Self = Self::of(SortId::UNIVERSAL);

    const fn of(sort: SortId) -> Self {
        Self {
            within: Some(sort),
            may_err: false,
        }
    }

    fn join(self, signature: &Signature, other: Self) -> Self {
        let sorts = self.within.into_iter().chain(other.within);
        Self {
            within: sorts.reduce(|a, b| signature.order.join(a, b)),
            may_err: self.may_err || other.may_err,
        }
    }

    /// When the normal form may lack `sort`.
    pub(super) fn doubt(self, signature: &Signature, sort: SortId) -> Doubt {
        if !is_proper(signature, sort) {
            Doubt::Never
        } else if self.within.is_some_and(|own| !signature.leq(own, sort)) {
            Doubt::Always
        } else if self.may_err {
            Doubt::AfterError
        } else {
            Doubt::Never
        }
    }
}

/// Whether lowered code evaluates this argument of a term that it evaluates, if it needs it at all.
pub(super) fn is_evaluated(signature: &Signature, op: OpId, place: usize) -> bool {
    use Builtin::{AndThen, If, OrElse};
    signature.layout(op).is_strict(place)
        || matches!(signature.op(op).builtin, Some(If | AndThen | OrElse))
}

/// A sort above all the terms that have both sorts; none if there are no such terms.
fn meet(signature: &Signature, a: SortId, b: SortId) -> Option<SortId> {
    let is_common = |&sort: &SortId| signature.leq(sort, a) && signature.leq(sort, b);
    if let Some(lower) = [a, b].into_iter().find(is_common) {
        return Some(lower);
    }
    let common = signature.order.sorts().filter(is_common);
    let joined = common.reduce(|a, b| signature.order.join(a, b))?;
    Some(if is_common(&joined) { joined } else { b })
}

/// What the rules of one operator give.
#[derive(Clone, Default, PartialEq)]
struct Results {
    always: Bound,
    /// On arguments that fit each rank, if it is free and has several.
    by_rank: Vec<Bound>,
}

pub(super) struct Bounds<'a> {
    signature: &'a Signature,
    patterns: &'a Patterns<'a>,
    results: FxHashMap<OpId, Results>,
}

impl<'a> Bounds<'a> {
    /// `rules` are grouped by operator.
    pub(super) fn new(
        signature: &'a Signature,
        patterns: &'a Patterns<'a>,
        rules: &[Rule],
    ) -> Self {
        let bases: Vec<&[Rule]> = rules.chunk_by(|a, b| a.op == b.op).collect();
        let mut callers: FxHashMap<OpId, IndexSet<usize>> = FxHashMap::default();
        for (index, base) in bases.iter().enumerate() {
            let used = base.iter().flat_map(Rule::right_parts).filter_map(Expr::op);
            for callee in used.chain([base[0].op]) {
                callers.entry(callee).or_default().insert(index);
            }
        }
        let mut bounds = Self {
            signature,
            patterns,
            results: FxHashMap::default(),
        };
        let mut pending: IndexSet<usize> = (0..bases.len()).rev().collect();
        while let Some(index) = pending.pop() {
            let op = bases[index][0].op;
            let results = bounds.grown_results(bases[index]);
            if bounds.results.insert(op, results.clone()) != Some(results) {
                pending.extend(&callers[&op]);
            }
        }
        bounds
    }

    /// The results of a rule base so far, and all that its right sides are now known to give.
    fn grown_results(&self, base: &[Rule]) -> Results {
        let signature = self.signature;
        let operator = signature.op(base[0].op);
        let mut results = self.results.get(&base[0].op).cloned().unwrap_or_default();
        if operator.ranks.len() > 1 && !operator.has_axioms() {
            results
                .by_rank
                .resize(operator.ranks.len(), Bound::default());
        }
        // The prelude's laws keep the sorts of its operations, though their text may not show it.
        let is_law = |rule: &Rule| operator.builtin.is_some() && rule.equation.is_prelude();
        for rule in base.iter().filter(|rule| !is_law(rule)) {
            let result = |places: &[SortId]| match self.patterns.of_left_side(rule, places) {
                Some(known) => self.of(&rule.rhs, &self.variables(rule, known).0),
                None => Bound::default(),
            };
            let always = result(&vec![SortId::UNIVERSAL; rule.args.len()]);
            results.always = results.always.join(signature, always);
            for (bound, rank) in results.by_rank.iter_mut().zip(&operator.ranks) {
                *bound = bound.join(signature, result(&rank.args));
            }
        }
        results
    }

    /// The bound of each variable in a match, and `known` with the variables of the condition.
    pub(super) fn variables(&self, rule: &Rule, mut known: Known) -> (Vec<Bound>, Known) {
        let variables = 0..rule.variables.len();
        let mut bounds: Vec<Bound> = variables
            .map(|it| self.variable(rule, &known, it))
            .collect();
        for fragment in &rule.condition {
            let Fragment::Match { pattern, subject } = fragment else {
                continue;
            };
            let subject = self.of(subject, &bounds);
            let sure = subject.within.filter(|_| !subject.may_err);
            if sure.is_none_or(|sort| self.patterns.descend(pattern, sort, &mut known).is_none()) {
                self.patterns
                    .descend(pattern, SortId::UNIVERSAL, &mut known);
            }
            for variable in pattern.variables() {
                bounds[variable] = self.variable(rule, &known, variable);
            }
        }
        (bounds, known)
    }

    fn variable(&self, rule: &Rule, known: &Known, variable: usize) -> Bound {
        let signature = self.signature;
        if known.is_lazy[variable] {
            return Bound::ANY;
        }
        let matched = match rule.variables[variable].sort {
            Some(sort) => Bound::of(meet(signature, known.sorts[variable], sort).unwrap_or(sort)),
            // Where an extension holds an error, the redex was known to be one.
            None => Bound::of(widest_rank(signature, rule.op).result),
        };
        // Several of the redex's own items may be a redex too.
        let is_part = |arg: &Expr| {
            arg.variables().any(|it| it == variable) && Room::of(signature, rule, rule.op, arg).many
        };
        match self.results.get(&rule.op) {
            Some(results) if signature.op(rule.op).assoc && rule.args.iter().any(is_part) => {
                matched.join(signature, results.always)
            }
            _ => matched,
        }
    }

    pub(super) fn of(&self, term: &Expr, variables: &[Bound]) -> Bound {
        match *term {
            Expr::Var(variable) => variables[variable],
            Expr::Literal(ref literal) => {
                let sort = self.signature.literal_sort(literal);
                sort.map_or(Bound::ANY, Bound::of)
            }
            Expr::Apply(op, ref args) => {
                let args: Vec<Bound> = args.iter().map(|arg| self.of(arg, variables)).collect();
                self.of_application(op, &args)
            }
            Expr::RedexSort(_) => Bound::ANY,
        }
    }

    /// The places of an application whose arguments must be watched, each with the sort to expect.
    pub(super) fn watched(&self, op: OpId, args: &[Bound]) -> Vec<(usize, SortId)> {
        let signature = self.signature;
        let operator = signature.op(op);
        let is_built_in_line = if operator.assoc {
            operator.builtin.is_none() && operator.hook.is_none()
        } else {
            operator.is_constructor() && !operator.has_axioms()
        };
        if !is_built_in_line || !self.is_tame(op) || self.surely_fits(op, args) {
            return Vec::new();
        }
        let widest = &widest_rank(signature, op).args;
        let places = (0..args.len()).map(|place| (place, widest[place.min(widest.len() - 1)]));
        let is_doubtful =
            |&(place, sort): &(usize, SortId)| args[place].doubt(signature, sort) == Doubt::Always;
        places.filter(is_doubtful).collect()
    }

    /// Whether the sorts of its evaluated arguments say all about a term of `op`.
    fn is_tame(&self, op: OpId) -> bool {
        let signature = self.signature;
        let operator = signature.op(op);
        let widest = widest_rank(signature, op);
        let is_closed = || {
            widest
                .args
                .iter()
                .all(|&it| signature.leq(widest.result, it))
        };
        (signature.layout(op).eager || operator.arity() == 0)
            && widest.result != SortId::UNIVERSAL
            && operator.hook.is_none()
            && (!operator.assoc || is_closed())
    }

    /// Whether the arguments give `op` a sort, as long as no error has been built.
    fn surely_fits(&self, op: OpId, args: &[Bound]) -> bool {
        let sorts: Option<Vec<SortId>> = args.iter().map(|arg| arg.within).collect();
        sorts.is_none_or(|sorts| is_proper(self.signature, self.signature.least_sort(op, &sorts)))
    }

    pub(super) fn of_application(&self, op: OpId, args: &[Bound]) -> Bound {
        let signature = self.signature;
        let results = self.results.get(&op);
        let always = results.map_or(Bound::default(), |results| results.always);
        if let (Some(Builtin::If), &[test, then, otherwise]) = (signature.op(op).builtin, args) {
            let mut bound = then.join(signature, otherwise).join(signature, always);
            let truths = signature.op(op).ranks[0].args[0];
            bound.may_err |= test.doubt(signature, truths) != Doubt::Never;
            return bound;
        }
        if let (Some(Builtin::AndThen | Builtin::OrElse), &[_, second]) =
            (signature.op(op).builtin, args)
        {
            // If it is stuck, its sort is that of an unevaluated term.
            let decided = Bound {
                within: Some(signature.op(op).ranks[0].result),
                may_err: true,
            };
            return second.join(signature, decided).join(signature, always);
        }
        if !self.is_tame(op) {
            return Bound::of(signature.kind_of(signature.op(op).ranks[0].result));
        }
        let mut args = args.to_vec();
        for (place, sort) in self.watched(op, &args) {
            args[place] = Bound {
                within: args[place]
                    .within
                    .and_then(|own| meet(signature, own, sort)),
                may_err: true,
            };
        }
        let Some(sorts) = args
            .iter()
            .map(|arg| arg.within)
            .collect::<Option<Vec<_>>>()
        else {
            return Bound {
                within: None,
                may_err: args.iter().any(|arg| arg.may_err),
            };
        };
        let mut rewritten = always;
        let ranks = &signature.op(op).ranks;
        let rank = signature.lowest_rank(op, &sorts);
        if let (Some(results), Some(rank)) = (results, rank)
            && let Some(index) = ranks.iter().position(|it| std::ptr::eq(it, rank))
        {
            rewritten = results.by_rank.get(index).copied().unwrap_or(always);
        }
        let mut bound = self.unreduced(op, &sorts).join(signature, rewritten);
        let takes_errors = |place: usize| {
            let is_free = !signature.op(op).has_axioms();
            rank.is_some_and(|rank| is_free && !is_proper(signature, rank.args[place]))
        };
        bound.may_err |= (0..args.len()).any(|place| args[place].may_err && !takes_errors(place));
        bound
    }

    /// What `op` gives on arguments of these sorts if no equation applies.
    fn unreduced(&self, op: OpId, sorts: &[SortId]) -> Bound {
        let signature = self.signature;
        let operator = signature.op(op);
        let own = signature.least_sort(op, sorts);
        let is_data = operator.is_constructor() || operator.assoc && operator.builtin.is_none();
        let has_kind_rank = operator.ranks.iter().any(|it| it.result == own);
        let mut bound = if is_proper(signature, own) || is_data && has_kind_rank {
            Bound::of(own)
        } else {
            self.unless_error(op, sorts)
        };
        if let Some(identity) = &operator.identity {
            let identity = Node::from_ground(signature, &identity.term).sort(signature);
            let may_vanish = |&sort: &SortId| {
                signature.leq(identity, sort)
                    || signature.may_give(&signature.declared.memberships, sort)
            };
            let staying = sorts.iter().filter(|sort| !may_vanish(sort)).count();
            let may_be_alone = |sort: &&SortId| staying == usize::from(!may_vanish(sort));
            for &alone in sorts.iter().filter(may_be_alone) {
                bound = bound.join(signature, Bound::of(alone));
            }
        }
        bound
    }

    /// The same for arguments that may fit no rank.
    fn unless_error(&self, op: OpId, sorts: &[SortId]) -> Bound {
        let signature = self.signature;
        let operator = signature.op(op);
        let mut possible = Vec::new();
        for rank in &operator.ranks {
            let narrow = |(&sort, &place): (&SortId, &SortId)| meet(signature, sort, place);
            let narrowed: Option<Vec<SortId>> = sorts.iter().zip(&rank.args).map(narrow).collect();
            if !is_proper(signature, rank.result) {
                // A partial operation that has a value gives a literal.
                let literals = Role::ALL.iter().filter_map(|&role| signature.role(role));
                let literals = literals.filter(|&sort| signature.leq(sort, rank.result));
                possible.extend(literals.filter(|_| operator.builtin.is_some()));
            } else if operator.has_axioms() {
                possible.push(rank.result);
            } else if let Some(narrowed) = narrowed {
                possible.push(signature.least_sort(op, &narrowed));
            }
        }
        Bound {
            within: possible
                .into_iter()
                .reduce(|a, b| signature.order.join(a, b)),
            may_err: true,
        }
    }
}

/// A rank of `op` whose arguments no other rank's are above.
fn widest_rank(signature: &Signature, op: OpId) -> &Rank {
    let wider = |known: &'_ Rank, rank: &'_ Rank| {
        let mut places = known.args.iter().zip(&rank.args);
        places.all(|(&narrow, &wide)| signature.leq(narrow, wide))
    };
    let ranks = signature.op(op).ranks.iter();
    let widest = ranks.reduce(|known, rank| if wider(known, rank) { rank } else { known });
    widest.expect("an operator has a rank")
}

//! Which rules to try on a term, and in which of its arguments a rule could ever apply.

use trim_core::signature::{Builtin, OpId, Operator, Role, Signature, SortId, Transition};

use crate::heap::{Marks, Ref};
use crate::store::Store;

/// A rule of a module, as an index into its transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u32);

impl RuleId {
    /// The position in the signature's table.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// What is known about the rule.
    pub fn of(self, signature: &Signature) -> &Transition {
        &signature.declared.transitions[self.index()]
    }
}

/// What can happen in the terms of one operator, or in the literals of one kind.
#[derive(Clone, Default)]
pub(super) struct Prospects {
    /// The rules that may match at the top, in textual order.
    pub rules: Vec<RuleId>,
    /// The places that are not frozen and whose kinds may hold a redex.
    pub places: Vec<u8>,
    pub is_counter: bool,
}

impl Prospects {
    fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.places.is_empty() && !self.is_counter
    }
}

/// The number of some [`Prospects`]. Those of an operator have the operator's.
pub(super) type Group = usize;

/// The rules of a module, arranged by what they match.
#[expect(clippy::struct_excessive_bools, reason = "the facts are independent")]
pub(crate) struct RuleIndex {
    /// For each operator, and then for each sort.
    groups: Vec<Prospects>,
    /// For each of them, whether it is not empty.
    is_promising: Vec<bool>,
    first_sort: Group,
    has_literal_rules: bool,
    /// Whether some rule has a condition `T => P`, so that a term may have endless successors.
    pub(super) has_searches: bool,
    /// Whether reducing a term may do more than give its normal form.
    pub(super) has_effects: bool,
    /// Whether the successors of a state follow from those of its cells alone: they are finitely
    /// many, have no effects, and none lies in a literal or an unevaluated argument.
    pub(super) is_compositional: bool,
    /// Whether some declared operator leaves an argument unevaluated.
    pub(crate) has_lazy_states: bool,
}

impl RuleIndex {
    pub(crate) fn new(signature: &Signature) -> Self {
        let declared = &signature.declared;
        let first_sort = declared.operators.len();
        let mut groups = vec![Prospects::default(); first_sort + declared.sorts.len()];
        for (rule, transition) in (0..).map(RuleId).zip(&declared.transitions) {
            for &top in &transition.tops {
                let group = match top {
                    OpId::NONE => first_sort + transition.kind.index(),
                    op => op.index(),
                };
                groups[group].rules.push(rule);
            }
        }
        let lively = lively_kinds(signature);
        for (op, operator) in signature.operators() {
            let prospects = &mut groups[op.index()];
            prospects.places = lively_places(signature, operator, &lively).collect();
            prospects.is_counter = operator.builtin == Some(Builtin::Counter);
        }
        let is_promising: Vec<bool> = groups.iter().map(|group| !group.is_empty()).collect();
        let has_literal_rules = is_promising[first_sort..].contains(&true);
        let has_searches = declared.transitions.iter().any(|it| it.stages.len() > 1);
        let has_effects = declared.operators.iter().any(has_effect);
        let has_lazy_redexes = signature.operators().any(|(op, _)| {
            let mut places = groups[op.index()].places.iter();
            places.any(|&place| !signature.layout(op).evaluates(place.into()))
        });
        Self {
            has_literal_rules,
            has_searches,
            has_effects,
            is_compositional: !(has_literal_rules
                || has_searches
                || has_effects
                || has_lazy_redexes),
            has_lazy_states: signature.operators().any(|(op, _)| is_lazy(signature, op)),
            groups,
            is_promising,
            first_sort,
        }
    }

    pub(super) fn groups(&self) -> usize {
        self.groups.len()
    }

    #[inline]
    pub(super) fn prospects(&self, group: Group) -> &Prospects {
        &self.groups[group]
    }

    /// The group of a term that is no thunk, unless no rule can apply anywhere in it.
    #[inline(always)]
    pub(super) fn group_of<'h>(&self, store: &Store<'h>, term: Ref<'_, 'h>) -> Option<Group> {
        if term.has_mark(Marks::INERT) {
            return None;
        }
        let group = match store.top(term) {
            Some(op) => op.index(),
            None if self.has_literal_rules => self.group_of_literal(store, term),
            None => return None,
        };
        self.is_promising[group].then_some(group)
    }

    #[inline(never)]
    fn group_of_literal<'h>(&self, store: &Store<'h>, literal: Ref<'_, 'h>) -> Group {
        self.first_sort + store.signature.kind_of(store.sort_of(literal)).index()
    }

    /// The operator whose group this is.
    #[inline]
    pub(super) fn operator(&self, group: Group) -> Option<OpId> {
        (group < self.first_sort).then_some(OpId(group as u16))
    }
}

fn has_effect(operator: &Operator) -> bool {
    let is_harmless = |builtin| {
        use Builtin::{Counter, FindPath, Keep, Offer};
        matches!(builtin, Offer | Keep | FindPath | Counter)
    };
    operator.impure && (operator.hook.is_some() || !operator.builtin.is_none_or(is_harmless))
}

fn is_lazy(signature: &Signature, op: OpId) -> bool {
    let (operator, layout) = (signature.op(op), signature.layout(op));
    let is_declared = operator.builtin.is_none() && !operator.hidden;
    is_declared && !(0..layout.arity).all(|place| layout.evaluates(place))
}

fn lively_places<'a>(
    signature: &'a Signature,
    operator: &'a Operator,
    lively: &'a [bool],
) -> impl Iterator<Item = u8> + 'a {
    let places = (0..=u8::MAX).zip(&operator.ranks[0].args);
    // The arguments of an operator with axioms have no fixed places.
    let is_frozen = |place| {
        let is_unordered = operator.assoc || operator.comm;
        operator.frozen.contains(&place) || is_unordered && !operator.frozen.is_empty()
    };
    places
        .filter(move |&(place, &sort)| !is_frozen(place) && lively[signature.kind_of(sort).index()])
        .map(|(place, _)| place)
}

/// For each kind, whether its terms may hold a redex.
fn lively_kinds(signature: &Signature) -> Vec<bool> {
    let declared = &signature.declared;
    let mut lively = vec![false; declared.sorts.len()];
    for transition in &declared.transitions {
        lively[transition.kind.index()] = true;
    }
    if let Some(counter) = signature.builtin(Builtin::Counter) {
        lively[result_kind(signature, signature.op(counter)).index()] = true;
    }
    // A polymorphic operator takes any kind, and `_==_` leaves no term to look into.
    lively[SortId::UNIVERSAL.index()] = true;
    let is_computed_away = |operator: &Operator| {
        operator.builtin.is_some() && operator.ranks[0].args.contains(&SortId::UNIVERSAL)
    };
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (_, operator) in signature.operators() {
            let kind = result_kind(signature, operator).index();
            if !lively[kind]
                && !is_computed_away(operator)
                && lively_places(signature, operator, &lively).next().is_some()
            {
                lively[kind] = true;
                has_grown = true;
            }
        }
    }
    // Where rules decide a test, `if_then_else_fi` may hold a redex in a term of any kind.
    let truth = signature.role(Role::Bool).map(|it| signature.kind_of(it));
    if declared.transitions.iter().any(|it| Some(it.kind) == truth) {
        lively.fill(true);
    }
    lively
}

fn result_kind(signature: &Signature, operator: &Operator) -> SortId {
    signature.kind_of(operator.ranks[0].result)
}

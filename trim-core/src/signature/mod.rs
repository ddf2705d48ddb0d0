//! The sorts and operators of one flat module, with the tables that parsing and rewriting need.

mod builtin;
mod declarations;
pub mod derived;
mod dialect;
mod expr;
mod form;
mod layout;
mod membership;
pub(crate) mod notation;
mod operator;
mod rewritten_literals;
mod schedule;
mod transition;

use std::sync::OnceLock;

use num_traits::Signed;
use rustc_hash::FxHashMap;

pub use builtin::Builtin;
pub use declarations::Declarations;
pub use dialect::Dialect;
pub use expr::Expr;
pub(crate) use form::PLACE;
pub use form::{Form, Gather, MAX_PRECEDENCE};
pub use layout::Layout;
pub use membership::Membership;
pub use operator::{Identity, MAX_ARITY, MAX_OPERATORS, MAX_STRATEGY, OpId, Operator, Rank, Sides};
pub use rewritten_literals::LITERAL_REWRITER;
pub use schedule::{Action, Progress, Schedule};
pub use transition::Transition;

use crate::literal::Literal;
pub use crate::sort::{MAX_SORTS, Role, SortDeclaration, SortId, SortOrder};
use notation::grammar::Grammar;
use notation::maude::MaudeSpellings;
use notation::spelling::Spellings;

/// A checked, immutable signature.
pub struct Signature {
    /// What was declared.
    pub declared: Declarations,
    /// The subsort relation.
    pub order: SortOrder,
    /// The Rust types that a compiled module imports.
    pub derived: &'static [derived::DerivedType],
    layouts: Vec<Layout>,
    memberships: membership::Memberships,
    /// See [`Signature::kind_of`].
    kinds: Vec<SortId>,
    roles: [Option<SortId>; Role::ALL.len()],
    builtins: [Option<OpId>; Builtin::ALL.len()],
    literal_index: FxHashMap<Literal, usize>,
    name_keys: Vec<u64>,
    literal_rewriter: Option<OpId>,
    drifts: bool,
    has_demands: bool,
    has_impure: bool,
    // Many programs never parse or print, so these tables are made on first use.
    grammar: OnceLock<Grammar>,
    grammar_with_prefix_forms: OnceLock<Grammar>,
    spellings: OnceLock<Spellings>,
    maude_spellings: OnceLock<MaudeSpellings>,
}

/// The second argument of a retract from sort `from` to sort `to`.
pub fn retract_sorts(from: SortId, to: SortId) -> i64 {
    i64::from(from.0) << 16 | i64::from(to.0)
}

/// The inverse of [`retract_sorts`].
pub fn split_retract_sorts(code: i64) -> (SortId, SortId) {
    (SortId((code >> 16) as u16), SortId(code as u16))
}

/// For each sort, the kind in its connected component, or else the universal sort.
fn kinds(sorts: &[SortDeclaration], order: &SortOrder) -> Vec<SortId> {
    let mut by_component = vec![SortId::UNIVERSAL; sorts.len()];
    for kind in order.sorts().filter(|sort| sorts[sort.index()].is_kind) {
        by_component[order.kind(kind).index()] = kind;
    }
    let components = (0..sorts.len() as u16).map(|sort| order.kind(SortId(sort)));
    components
        .map(|component| by_component[component.index()])
        .collect()
}

impl Signature {
    /// Builds the tables for `declared`, whose indices must be in range.
    pub fn new(declared: Declarations) -> Self {
        let mut roles = [None; Role::ALL.len()];
        for (index, sort) in declared.sorts.iter().enumerate() {
            if let Some(role) = sort.role {
                roles[role as usize].get_or_insert(SortId(index as u16));
            }
        }
        for (narrow, wide) in [
            (Role::PositiveFraction, Role::Fraction),
            (Role::Char, Role::String),
        ] {
            roles[narrow as usize] = roles[narrow as usize].or(roles[wide as usize]);
        }
        let mut builtins = [None; Builtin::ALL.len()];
        let mut has_demands = false;
        let mut literal_rewriter = None;
        for (index, operator) in declared.operators.iter().enumerate() {
            if let Some(builtin) = operator.builtin {
                builtins[builtin as usize].get_or_insert(OpId(index as u16));
            }
            if rewritten_literals::is_rewriter(operator) {
                literal_rewriter = Some(OpId(index as u16));
            }
            has_demands |= operator.strategy.iter().flatten().any(|&entry| entry < 0);
        }
        let order = SortOrder::new(declared.sorts.len(), &declared.subsorts);
        let mut signature = Self {
            kinds: kinds(&declared.sorts, &order),
            memberships: membership::Memberships::new(&declared, &order),
            order,
            derived: &[],
            layouts: Vec::new(),
            roles,
            builtins,
            literal_index: declared.literals.iter().cloned().zip(0..).collect(),
            name_keys: declared.literals.iter().map(Literal::name_key).collect(),
            literal_rewriter,
            drifts: false,
            has_demands,
            has_impure: declared.operators.iter().any(|operator| operator.impure),
            grammar: OnceLock::new(),
            grammar_with_prefix_forms: OnceLock::new(),
            spellings: OnceLock::new(),
            maude_spellings: OnceLock::new(),
            declared,
        };
        let layouts = layout::layouts(&signature);
        let drifts = signature
            .operators()
            .any(|(op, operator)| operator.has_axioms() && layouts[op.index()].volatile);
        signature.layouts = layouts;
        signature.drifts = drifts;
        signature
    }

    /// The same signature, where operators without `strat` take the strategy that OBJ3 derives.
    pub fn with_obj3_strategies(&self) -> Self {
        let mut declared = self.declared.clone();
        for operator in &mut declared.operators {
            operator.strategy = operator.strategy.take().or(operator.obj3_strategy.take());
        }
        Self::new(declared)
    }

    /// The module's name.
    pub fn name(&self) -> &str {
        &self.declared.name
    }

    /// The language that the module is written in.
    #[inline]
    pub fn dialect(&self) -> Dialect {
        self.declared.dialect
    }

    /// The kind above `sort`. It is the universal sort in OBJ3, which has no kinds.
    #[inline]
    pub fn kind_of(&self, sort: SortId) -> SortId {
        self.kinds[sort.index()]
    }

    /// The sort that comes first in the name of a kind. Any other sort stands for itself.
    pub fn first_of_kind(&self, kind: SortId) -> SortId {
        let Some(names) = self.sort_name(kind).strip_prefix('[') else {
            return kind;
        };
        let is_first = |&sort: &SortId| {
            let rest = names.strip_prefix(self.sort_name(sort));
            rest.is_some_and(|rest| rest.starts_with([',', ']']))
        };
        self.order.at_or_below(kind).find(is_first).unwrap_or(kind)
    }

    /// Whether `sort` is a kind.
    #[inline]
    pub fn is_kind(&self, sort: SortId) -> bool {
        self.declared.sorts[sort.index()].is_kind
    }

    /// The declaration of `op`.
    #[inline]
    pub fn op(&self, op: OpId) -> &Operator {
        &self.declared.operators[op.index()]
    }

    /// How the terms of `op` are stored and evaluated.
    #[inline]
    pub fn layout(&self, op: OpId) -> &Layout {
        &self.layouts[op.index()]
    }

    /// The operators that have a declaration.
    pub fn operators(&self) -> impl Iterator<Item = (OpId, &Operator)> {
        (0..=u16::MAX)
            .map(OpId)
            .zip(&self.declared.operators)
            .filter(|(_, operator)| !operator.ranks.is_empty())
    }

    /// The operators that are written by their form: all but the retract and hidden ones.
    pub fn written_operators(&self) -> impl Iterator<Item = (OpId, &Operator)> {
        self.operators()
            .filter(|(op, operator)| *op != OpId::RETRACT && !operator.hidden)
    }

    /// The first operator that computes `builtin`.
    pub fn builtin(&self, builtin: Builtin) -> Option<OpId> {
        self.builtins[builtin as usize]
    }

    /// The printed name of `sort`.
    pub fn sort_name(&self, sort: SortId) -> &str {
        &self.declared.sorts[sort.index()].name
    }

    /// The sorts that `name` may mean.
    pub fn sorts_named(&self, name: &str) -> impl Iterator<Item = SortId> {
        let sorts = (0..).map(SortId).zip(&self.declared.sorts);
        sorts
            .filter(move |(_, sort)| {
                sort.name == name || sort.aliases.iter().any(|alias| alias == name)
            })
            .map(|(id, _)| id)
    }

    /// Whether `lower` is `upper` or a subsort of it.
    #[inline]
    pub fn leq(&self, lower: SortId, upper: SortId) -> bool {
        self.order.leq(lower, upper)
    }

    /// The sort that holds the literals of `role`, if the module has it.
    #[inline]
    pub fn role(&self, role: Role) -> Option<SortId> {
        self.roles[role as usize]
    }

    /// Whether `sort` is that of the built-in floats, or their kind.
    pub fn is_float_sort(&self, sort: SortId) -> bool {
        let is_above = |role| self.role(role).is_some_and(|floats| self.leq(floats, sort));
        self.role(Role::Float) == Some(sort)
            || sort != SortId::UNIVERSAL && is_above(Role::Infinite)
    }

    /// Whether `op` is a built-in operation on strings, or a conversion.
    pub fn is_textual(&self, op: OpId) -> bool {
        let operator = self.op(op);
        let takes_strings =
            |rank: &Rank| rank.computed && self.role(Role::String) == rank.args.first().copied();
        operator.builtin.is_some_and(|builtin| match builtin {
            Builtin::Less | Builtin::AtMost | Builtin::Greater | Builtin::AtLeast => {
                operator.ranks.iter().any(takes_strings)
            }
            other => other.is_textual(),
        })
    }

    /// The least sort of a literal, if the module has that sort.
    pub fn literal_sort(&self, literal: &Literal) -> Option<SortId> {
        self.role(match literal {
            Literal::Int(0) => Role::Zero,
            Literal::Int(1..) => Role::Positive,
            Literal::Big(big) if big.is_positive() => Role::Positive,
            Literal::Int(_) | Literal::Big(_) => Role::Negative,
            Literal::Ratio(ratio) if ratio.is_positive() => Role::PositiveFraction,
            Literal::Ratio(_) => Role::Fraction,
            Literal::Float(float) if float.is_finite() => Role::Float,
            Literal::Float(_) => Role::Infinite,
            Literal::String(bytes) if bytes.len() == 1 => Role::Char,
            Literal::String(_) => Role::String,
            Literal::Id(name) if name.starts_with('\'') => Role::QuotedId,
            Literal::Id(_) => Role::PlainId,
            Literal::Variable(variable) => return Some(variable.sort),
            Literal::Foreign(foreign) => return Some(foreign.sort),
        })
    }

    /// The [key](Literal::name_key) of each of [`Declarations::literals`].
    #[inline]
    pub fn name_keys(&self) -> &[u64] {
        &self.name_keys
    }

    /// The position of `literal` in [`Declarations::literals`].
    pub fn literal_index(&self, literal: &Literal) -> Option<usize> {
        self.literal_index.get(literal).copied()
    }

    /// The lowest rank of `op` that takes arguments of these sorts.
    pub fn lowest_rank(&self, op: OpId, args: &[SortId]) -> Option<&Rank> {
        let operator = self.op(op);
        let fits = |(&arg, &place): (&SortId, &SortId)| self.leq(arg, place);
        let mut lowest: Option<&Rank> = None;
        for rank in &operator.ranks {
            let takes = args.iter().zip(&rank.args).all(fits)
                || operator.comm && args.iter().rev().zip(&rank.args).all(fits);
            let is_lower =
                |known: &Rank| rank.result != known.result && self.leq(rank.result, known.result);
            if takes && lowest.is_none_or(is_lower) {
                lowest = Some(rank);
            }
        }
        lowest
    }

    /// The least sort of `op` on arguments of these sorts. An associative `op` takes any number.
    pub fn least_sort(&self, op: OpId, args: &[SortId]) -> SortId {
        if let Some(sort) = self.layout(op).fixed_sort {
            return sort;
        }
        let operator = self.op(op);
        match args {
            &[test, then, otherwise] if operator.builtin == Some(Builtin::If) => {
                let branches = self.order.join(then, otherwise);
                let is_truth = self
                    .role(Role::Bool)
                    .is_none_or(|bool| self.leq(test, bool));
                if is_truth || self.dialect() == Dialect::Obj3 {
                    branches
                } else {
                    self.kind_of(branches)
                }
            }
            [before @ .., last] if operator.assoc => before
                .iter()
                .rfold(*last, |rest, &first| self.result_sort(op, &[first, rest])),
            _ => self.result_sort(op, args),
        }
    }

    /// The result of the lowest rank that takes `args`, or else a sort above those of all ranks.
    fn result_sort(&self, op: OpId, args: &[SortId]) -> SortId {
        if self.dialect() == Dialect::Maude {
            return self.result_sort_or_kind(op, args);
        }
        if let Some(rank) = self.lowest_rank(op, args) {
            return rank.result;
        }
        let results = self.op(op).ranks.iter().map(|rank| rank.result);
        results
            .reduce(|a, b| self.order.join(a, b))
            .expect("an operator has a rank")
    }

    /// In Maude a term that fits no rank has only its kind. So has one whose result is polymorphic:
    /// that of its first polymorphic argument.
    fn result_sort_or_kind(&self, op: OpId, args: &[SortId]) -> SortId {
        let first = &self.op(op).ranks[0];
        if first.result == SortId::UNIVERSAL {
            let mut places = first.args.iter().zip(args);
            let polymorphic = places.find(|&(&place, _)| place == SortId::UNIVERSAL);
            return polymorphic.map_or(SortId::UNIVERSAL, |(_, &arg)| self.kind_of(arg));
        }
        let lowest = self.lowest_rank(op, args);
        lowest.map_or_else(|| self.kind_of(first.result), |rank| rank.result)
    }

    /// Whether a pattern with `op` on top can match a term without it: beside an identity, or as a
    /// number.
    pub fn matches_other_tops(&self, op: OpId) -> bool {
        self.op(op).collapses() || self.layout(op).spells_numbers
    }

    /// Whether every argument in `place` of `op` is known to have `sort`, and needs no test.
    pub fn place_within(&self, op: OpId, place: usize, sort: SortId) -> bool {
        let operator = self.op(op);
        op != OpId::NONE
            && operator.ranks.iter().all(|rank| {
                let places = if operator.assoc || operator.comm {
                    &rank.args[..]
                } else {
                    &rank.args[place..=place]
                };
                places.iter().all(|&declared| match self.dialect() {
                    Dialect::Obj3 => self.leq(declared, sort),
                    Dialect::Maude => self.leq(self.kind_of(declared), sort),
                })
            })
    }

    /// Whether evaluating a thunk in place can take an enclosing term out of its canonical form.
    pub fn drifts(&self) -> bool {
        self.drifts
    }

    /// Whether some `strat` has a negative entry.
    pub fn has_demands(&self) -> bool {
        self.has_demands
    }

    /// Whether some operator is impure.
    #[inline]
    pub fn has_impure(&self) -> bool {
        self.has_impure
    }

    /// Whether `expr` has an impure operator.
    pub fn is_impure(&self, expr: &Expr) -> bool {
        let is_impure = |op| self.op(op).impure;
        self.has_impure && expr.parts().filter_map(Expr::op).any(is_impure)
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        self.grammar.get_or_init(|| Grammar::new(self))
    }

    /// The grammar that also reads `_+_(a,b)`.
    pub(crate) fn grammar_with_prefix_forms(&self) -> &Grammar {
        self.grammar_with_prefix_forms
            .get_or_init(|| Grammar::with_prefix_forms(self))
    }

    pub(crate) fn maude_spellings(&self) -> &MaudeSpellings {
        self.maude_spellings
            .get_or_init(|| MaudeSpellings::new(self))
    }

    pub(crate) fn spellings(&self) -> &Spellings {
        self.spellings.get_or_init(|| Spellings::new(self))
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn the_least_sort_comes_from_the_lowest_rank() {
        let fixture = Fixture::new(
            "Pos < Nat
             op _+_ : Nat Nat -> Nat [assoc comm]
             rank Pos Nat -> Pos",
        );
        let (plus, nat, pos) = (fixture.op("_+_"), fixture.sort("Nat"), fixture.sort("Pos"));
        assert_eq!(fixture.least_sort(plus, &[nat, nat, nat]), nat);
        assert_eq!(fixture.least_sort(plus, &[nat, nat, pos]), pos);
    }
}

//! The sorts and operators of one flat module, with the tables that parsing and rewriting need.

mod expr;
mod layout;
mod operator;
mod schedule;
mod sorts;

use std::sync::OnceLock;

use num_traits::Signed;
use rustc_hash::FxHashMap;

pub use expr::Expr;
pub use layout::Layout;
pub use operator::{
    Builtin, Form, Gather, Identity, MAX_ARITY, MAX_OPERATORS, MAX_PRECEDENCE, OpId, Operator, Rank,
};
pub use schedule::{Action, Progress, Schedule};
pub use sorts::{MAX_SORTS, Role, Sort, SortId, SortOrder};

use crate::literal::Literal;
use crate::parser::Grammar;
use crate::term::Spelling;

/// A signature as it is written down. The first entries are the reserved sort and operators.
#[derive(Clone, Debug, PartialEq)]
pub struct Declarations {
    /// The module's name.
    pub name: String,
    /// Indexed by [`SortId`].
    pub sorts: Vec<Sort>,
    /// Pairs of a lower and an upper sort.
    pub subsorts: Vec<(SortId, SortId)>,
    /// Indexed by [`OpId`].
    pub operators: Vec<Operator>,
    /// The variables that a term to be reduced may hold.
    pub variables: Vec<(String, SortId)>,
    /// The literals of the equations, small integers aside, so that native code can name them by index.
    pub literals: Vec<Literal>,
}

impl Declarations {
    /// A signature with only the reserved entries.
    pub fn new(name: &str) -> Self {
        let mut operators = vec![Operator::default(); OpId::RESERVED];
        operators[OpId::RETRACT.index()] = Operator {
            form: Form(vec!["retract".into()]),
            ranks: vec![Rank {
                args: vec![SortId::UNIVERSAL; 2],
                ..Rank::default()
            }],
            builtin: Some(Builtin::Retract),
            ..Operator::default()
        };
        let sorts = vec![Sort {
            name: "Universal".into(),
            ..Sort::default()
        }];
        Self {
            name: name.into(),
            sorts,
            subsorts: Vec::new(),
            operators,
            variables: Vec::new(),
            literals: Vec::new(),
        }
    }
}

/// A checked, immutable signature.
pub struct Signature {
    /// What was declared.
    pub declared: Declarations,
    /// The subsort relation.
    pub order: SortOrder,
    layouts: Vec<Layout>,
    roles: [Option<SortId>; Role::ALL.len()],
    literal_index: FxHashMap<Literal, usize>,
    drifts: bool,
    has_demands: bool,
    grammar: OnceLock<Grammar>,
    spellings: OnceLock<Vec<Spelling>>,
}

/// The second argument of a retract from sort `from` to sort `to`.
pub fn retract_sorts(from: SortId, to: SortId) -> i64 {
    i64::from(from.0) << 16 | i64::from(to.0)
}

/// The inverse of [`retract_sorts`].
pub fn split_retract_sorts(code: i64) -> (SortId, SortId) {
    (SortId((code >> 16) as u16), SortId(code as u16))
}

impl Signature {
    /// Builds the tables for `declared`, whose indices must be in range.
    pub fn new(declared: Declarations) -> Self {
        let role = |index: usize| {
            declared
                .sorts
                .iter()
                .position(|sort| sort.role == Some(Role::ALL[index]))
        };
        let mut signature = Self {
            order: SortOrder::new(declared.sorts.len(), &declared.subsorts),
            layouts: Vec::new(),
            roles: std::array::from_fn(|index| role(index).map(|sort| SortId(sort as u16))),
            literal_index: declared.literals.iter().cloned().zip(0..).collect(),
            drifts: false,
            has_demands: declared
                .operators
                .iter()
                .flat_map(|operator| &operator.strategy)
                .flatten()
                .any(|&step| step < 0),
            grammar: OnceLock::new(),
            spellings: OnceLock::new(),
            declared,
        };
        signature.layouts = layout::layouts(&signature);
        let drifts = |(op, operator): (OpId, &Operator)| {
            operator.has_axioms() && signature.layout(op).volatile
        };
        let drifts = signature.operators().any(drifts);
        Self {
            drifts,
            ..signature
        }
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
        (0..)
            .map(OpId)
            .zip(&self.declared.operators)
            .filter(|(_, operator)| !operator.ranks.is_empty())
    }

    /// The first operator that computes `builtin`.
    pub fn builtin(&self, builtin: Builtin) -> Option<OpId> {
        self.operators()
            .find(|(_, operator)| operator.builtin == Some(builtin))
            .map(|(op, _)| op)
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

    /// The least sort of a literal, if the module has that sort.
    pub fn literal_sort(&self, literal: &Literal) -> Option<SortId> {
        self.role(match literal {
            Literal::Int(0) => Role::Zero,
            Literal::Int(1..) => Role::Positive,
            Literal::Big(big) if big.is_positive() => Role::Positive,
            Literal::Int(_) | Literal::Big(_) => Role::Negative,
            Literal::Ratio(_) => Role::Fraction,
            Literal::Float(_) => Role::Float,
            Literal::Id(name) if name.starts_with('\'') => Role::QuotedId,
            Literal::Id(_) => Role::PlainId,
            Literal::Variable(variable) => return Some(variable.1),
            Literal::Foreign(foreign) => return Some(foreign.1),
        })
    }

    /// The position of `literal` in [`Declarations::literals`].
    pub fn literal_index(&self, literal: &Literal) -> Option<usize> {
        self.literal_index.get(literal).copied()
    }

    /// The lowest rank of `op` that takes arguments of these sorts.
    pub fn lowest_rank(&self, op: OpId, args: &[SortId]) -> Option<&Rank> {
        let operator = self.op(op);
        let fits = |rank: &&Rank| {
            args.iter()
                .zip(&rank.args)
                .all(|(&arg, &place)| self.leq(arg, place))
                || operator.comm
                    && args
                        .iter()
                        .rev()
                        .zip(&rank.args)
                        .all(|(&arg, &place)| self.leq(arg, place))
        };
        operator.ranks.iter().filter(fits).reduce(|best, rank| {
            if rank.result != best.result && self.leq(rank.result, best.result) {
                rank
            } else {
                best
            }
        })
    }

    /// The least sort of `op` applied to arguments of these sorts; an associative `op` takes any number.
    pub fn least_sort(&self, op: OpId, args: &[SortId]) -> SortId {
        let operator = self.op(op);
        let apply = |args: &[SortId]| match self.lowest_rank(op, args) {
            Some(rank) => rank.result,
            None => operator
                .ranks
                .iter()
                .fold(operator.ranks[0].result, |all, rank| {
                    self.order.join(all, rank.result)
                }),
        };
        match (self.layout(op).fixed_sort, args) {
            (Some(sort), _) => sort,
            (_, &[_, then, otherwise]) if operator.builtin == Some(Builtin::If) => {
                self.order.join(then, otherwise)
            }
            (_, [before @ .., last]) if operator.assoc => before
                .iter()
                .rfold(*last, |rest, &first| apply(&[first, rest])),
            _ => apply(args),
        }
    }

    /// Whether every argument in `place` of `op` is known to have `sort`, so that no test is needed.
    pub fn place_within(&self, op: OpId, place: usize, sort: SortId) -> bool {
        let operator = self.op(op);
        operator.ranks.iter().all(|rank| {
            let places = if operator.assoc || operator.comm {
                &rank.args[..]
            } else {
                &rank.args[place..=place]
            };
            places.iter().all(|&declared| self.leq(declared, sort))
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

    pub(crate) fn grammar(&self) -> &Grammar {
        self.grammar.get_or_init(|| Grammar::new(self))
    }

    pub(crate) fn spellings(&self) -> &[Spelling] {
        self.spellings.get_or_init(|| {
            let operators = &self.declared.operators;
            let mut uses: FxHashMap<_, usize> = FxHashMap::default();
            operators.iter().for_each(|operator| {
                *uses.entry((&operator.form, operator.arity())).or_default() += 1
            });
            let has_rival = |operator: &Operator| uses[&(&operator.form, operator.arity())] > 1;
            (0..)
                .map(OpId)
                .zip(operators)
                .map(|(op, operator)| Spelling::new(self, op, has_rival(operator)))
                .collect()
        })
    }
}

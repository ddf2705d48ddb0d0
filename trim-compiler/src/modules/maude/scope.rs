//! A Maude module's declarations as a signature.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use trim_core::signature::{
    Builtin, Declarations, Dialect, Form, Identity, OpId, Operator, Rank, Signature, SortId,
};

use super::sorts::SortTable;
use super::statement::Relation;
use crate::modules::scope::{Numbering, Scope};
use crate::modules::symbols::{OpDecl, OpKey, Symbols};
use crate::modules::{Module, OrderedSet};

/// What the declarations of one operator have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct FamilyName<'a> {
    form: &'a Form,
    /// Those of the arguments, and then that of the result.
    kinds: Vec<SortId>,
}

impl<'a> FamilyName<'a> {
    pub(super) fn of(op: &'a OpDecl, sorts: &SortTable) -> Self {
        Self {
            form: &op.form,
            kinds: op.rank().map(|sort| sorts.kind(sort)).collect(),
        }
    }
}

pub(in crate::modules) fn scope(symbols: &Symbols, module: &Module) -> Scope {
    let sorts = SortTable::new(symbols, module);
    let families = families(symbols, module, &sorts);
    let mut builder = ScopeBuilder {
        symbols,
        declared: Declarations {
            dialect: Dialect::Maude,
            sorts: sorts.declared,
            subsorts: sorts.subsorts,
            ..Declarations::new(&module.name)
        },
        ranks: vec![Vec::new(); OpId::RESERVED],
        hooks: Vec::new(),
        numbering: Numbering {
            sorts: sorts.ids,
            ..Numbering::default()
        },
    };
    for family in &families {
        builder.add_operator(family);
    }
    for family in &families {
        builder.add_identity(family);
    }
    for (name, sort) in &module.variables {
        let variable = (name.clone(), builder.numbering.sorts[sort]);
        builder.declared.variables.push(variable);
    }
    Scope {
        signature: Signature::new(builder.declared),
        ranks: builder.ranks,
        hooks: builder.hooks,
        lower_ranks: OrderedSet::default(),
        sorts: sorts.keys,
        numbering: builder.numbering,
    }
}

/// The declarations of each operator, in the order in which operators are numbered: the
/// constructor constants of a kind are consecutive, so that native code can index tables by them.
/// The others go by arity, so that the items of a multiset are met in the order that Maude has.
fn families(symbols: &Symbols, module: &Module, sorts: &SortTable) -> Vec<Vec<OpKey>> {
    let mut families: IndexMap<_, Vec<OpKey>, rustc_hash::FxBuildHasher> = IndexMap::default();
    for &op in module.operators.iter() {
        let name = FamilyName::of(&symbols[op], sorts);
        families.entry(name).or_default().push(op);
    }
    let heads = module.statements.iter().map(|statement| &statement.head);
    let equations = heads.filter(|head| head.relation == Relation::Equals);
    let defined: FxHashSet<OpKey> = equations.filter_map(|head| head.left.op()).collect();
    let (mut constants, mut others): (Vec<_>, Vec<_>) = families
        .into_values()
        .partition(|family| symbols[family[0]].args.is_empty());
    constants.sort_by_cached_key(|family| {
        let is_defined = family.iter().any(|op| defined.contains(op));
        (sorts.kind(symbols[family[0]].result), is_defined)
    });
    others.sort_by_key(|family| symbols[family[0]].args.len());
    constants.into_iter().chain(others).collect()
}

struct ScopeBuilder<'a> {
    symbols: &'a Symbols,
    declared: Declarations,
    ranks: Vec<Vec<OpKey>>,
    hooks: Vec<usize>,
    numbering: Numbering,
}

impl<'a> ScopeBuilder<'a> {
    /// The declaration whose attributes the whole operator has.
    fn leader(&self, family: &[OpKey]) -> &'a OpDecl {
        let symbols = self.symbols;
        let first = family.iter().find(|&&op| !symbols[op].marks.ditto);
        &symbols[*first.unwrap_or(&family[0])]
    }

    fn add_operator(&mut self, family: &[OpKey]) {
        let mut operator = self.operator(family);
        // The truth values have fixed numbers, and are constructors, as are renamed copies of them.
        let reserved = match operator.builtin {
            Some(Builtin::True) => Some(OpId::TRUE),
            Some(Builtin::False) => Some(OpId::FALSE),
            _ => None,
        };
        if reserved.is_some() {
            operator.builtin = None;
        }
        let op = if let Some(op) = reserved.filter(|op| self.ranks[op.index()].is_empty()) {
            self.declared.operators[op.index()] = operator;
            self.ranks[op.index()] = family.to_vec();
            op
        } else {
            self.declared.operators.push(operator);
            self.ranks.push(family.to_vec());
            OpId(self.ranks.len() as u16 - 1)
        };
        self.numbering
            .operators
            .extend(family.iter().map(|&key| (key, op)));
    }

    fn operator(&mut self, family: &[OpKey]) -> Operator {
        let symbols = self.symbols;
        let members = || family.iter().map(|&key| &symbols[key]);
        let leader = self.leader(family);
        let mut operator = Operator {
            form: leader.form.clone(),
            assoc: leader.assoc,
            comm: leader.comm,
            idem: leader.idem,
            memo: members().any(|op| op.memo),
            impure: members().any(|op| op.impure),
            strategy: leader.strategy.clone(),
            builtin: members().find_map(|op| op.builtin),
            frozen: leader.marks.frozen.clone(),
            format: leader.marks.format.clone(),
            iter: leader.marks.iter,
            config: leader.marks.config,
            object: leader.marks.object,
            message: leader.marks.message,
            ..Operator::default()
        };
        if let Some(function) = members().rev().find_map(|op| op.rust) {
            operator.hook = Some(self.hooks.len() as u16);
            self.hooks.push(function);
        }
        let ids = &self.numbering.sorts;
        let rank = |op: &OpDecl| Rank {
            args: op.args.iter().map(|sort| ids[sort]).collect(),
            result: ids[&op.result],
            precedence: leader
                .precedence
                .unwrap_or_else(|| Dialect::Maude.default_precedence(&op.form)),
            gather: leader.gather.clone(),
            origin: symbols[op.home].name.clone(),
            computed: operator.builtin.is_some() && symbols[op.home].is_prelude,
            ctor: op.marks.ctor,
        };
        operator.ranks = members().map(rank).collect();
        operator
    }

    /// Comes after all operators have their numbers, since an identity may use any of them.
    fn add_identity(&mut self, family: &[OpKey]) {
        let leader = self.leader(family);
        if let Some(identity) = &leader.identity {
            let op = self.numbering.operators[&family[0]];
            self.declared.operators[op.index()].identity = Some(Identity {
                term: self.numbering.expr(&identity.term),
                matches: true,
                sides: identity.sides,
            });
        }
    }
}

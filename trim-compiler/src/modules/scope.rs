//! A module's declarations as a runtime signature: numbered, and with overloaded operators gathered into families.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::*;

use super::symbols::*;
use super::{Draft, Module};

/// A narrow signature takes about as long to make as this many operators of the whole one.
const OPERATORS_PER_NARROW_PARSE: usize = 64;

/// A signature, and how its entries correspond to a module's declarations.
pub struct Scope {
    /// The signature. It knows nothing of the equations.
    pub signature: Signature,
    /// For each sort, its first declaration.
    sorts: Vec<SortKey>,
    /// For each operator, the declaration of each rank.
    pub ranks: Vec<Vec<OpKey>>,
    /// Pairs of a higher and a lower operator that would be one, but for axioms that only the lower has.
    pub lowerings: Vec<(OpId, OpId)>,
    /// For each hook, an index into [`Symbols::rust`].
    pub hooks: Vec<usize>,
    sort_ids: FxHashMap<SortKey, SortId>,
    op_ids: FxHashMap<OpKey, OpId>,
}

impl Draft {
    /// The signature of the declarations so far.
    pub fn scope(&mut self, symbols: &Symbols) -> Rc<Scope> {
        self.scope
            .get_or_insert_with(|| Rc::new(Scope::new(symbols, &self.module)))
            .clone()
    }

    /// A signature of just the operators that have one of `words`, if that is much quicker to make. Without it,
    /// declarations and equations in turn would take quadratic time.
    pub(super) fn narrow_scope<'a>(
        &mut self,
        symbols: &Symbols,
        words: impl Iterator<Item = &'a str>,
    ) -> Option<Scope> {
        self.narrow_parses += 1;
        let module = Some(&self.module).filter(|module| {
            self.scope.is_none()
                && self.narrow_parses * OPERATORS_PER_NARROW_PARSE < module.operators.len()
        })?;
        // A name may be qualified, as in `nil.List`.
        let with_stems = |word: &'a str| {
            word.match_indices('.')
                .map(|(at, _)| &word[..at])
                .chain([word])
        };
        let words: FxHashSet<&str> = words.flat_map(with_stems).collect();
        let may_occur = |key: &&OpKey| {
            let mut own = symbols[**key]
                .form
                .0
                .iter()
                .filter(|token| !matches!(token.as_str(), "_" | "(" | ")" | ","));
            own.clone().next().is_none() || own.any(|token| words.contains(token.as_str()))
        };
        let narrow = Module {
            sorts: module.sorts.clone(),
            subsorts: module.subsorts.clone(),
            operators: module.operators.iter().filter(may_occur).copied().collect(),
            variables: module.variables.clone(),
            ..Module::new(&module.name, module.is_theory, module.span)
        };
        Some(Scope::new(symbols, &narrow))
    }
}

/// The declarations with one form and number of arguments, and which of them are one operator.
struct Namesakes {
    members: Vec<OpKey>,
    /// For each member, the first member of its family.
    families: Vec<usize>,
}

impl Scope {
    /// The signature of `module`.
    pub fn new(symbols: &Symbols, module: &Module) -> Self {
        let mut declared = Declarations::new(&module.name);
        let mut scope = Self {
            signature: Signature::new(declared.clone()),
            sorts: vec![SortKey::UNIVERSAL],
            ranks: vec![Vec::new(); OpId::RESERVED],
            lowerings: Vec::new(),
            hooks: Vec::new(),
            sort_ids: FxHashMap::default(),
            op_ids: FxHashMap::default(),
        };
        module
            .sorts
            .iter()
            .for_each(|&sort| scope.add_sort(symbols, &mut declared, sort));
        qualify_namesakes(&mut declared.sorts);
        declared.subsorts = module
            .subsorts
            .iter()
            .map(|&(lower, upper)| (scope.sort_id(lower), scope.sort_id(upper)))
            .collect();
        scope.add_operators(symbols, &mut declared, module);
        let mut variables: indexmap::IndexMap<&str, SortId> = indexmap::IndexMap::new();
        variables.extend(
            module
                .variables
                .iter()
                .map(|(name, sort)| (name.as_str(), scope.sort_id(*sort))),
        );
        declared.variables = variables
            .into_iter()
            .map(|(name, sort)| (name.into(), sort))
            .collect();
        Self {
            signature: Signature::new(declared),
            ..scope
        }
    }

    /// The number of a sort.
    pub fn sort_id(&self, sort: SortKey) -> SortId {
        self.sort_ids
            .get(&sort)
            .copied()
            .unwrap_or(SortId::UNIVERSAL)
    }

    /// The declaration of a sort.
    pub fn sort_key(&self, sort: SortId) -> SortKey {
        self.sorts[sort.index()]
    }

    /// The number of the operator that a declaration belongs to.
    pub fn op_id(&self, op: OpKey) -> OpId {
        self.op_ids.get(&op).copied().unwrap_or(OpId::NONE)
    }

    /// A term of the module as an expression, just as it is.
    pub fn expr(&self, tree: &Tree) -> Expr {
        match tree {
            Tree::Var(variable) => Expr::Var(*variable),
            Tree::Literal(literal) => Expr::Literal(literal.clone()),
            Tree::Apply(op, args) => Expr::Apply(
                self.op_id(*op),
                args.iter().map(|arg| self.expr(arg)).collect(),
            ),
            Tree::Retract(from, to, inner) => {
                let sorts = Literal::Int(retract_sorts(self.sort_id(*from), self.sort_id(*to)));
                Expr::Apply(OpId::RETRACT, vec![self.expr(inner), Expr::Literal(sorts)])
            }
        }
    }

    /// A literal has one sort, so renamed copies of a built-in sort are that sort under other names.
    fn add_sort(&mut self, symbols: &Symbols, declared: &mut Declarations, key: SortKey) {
        let sort = &symbols[key];
        let same = declared
            .sorts
            .iter()
            .position(|known| known.role.is_some() && known.role == sort.role);
        let index = same.unwrap_or_else(|| {
            declared.sorts.push(Sort {
                name: sort.name.clone(),
                aliases: Vec::new(),
                role: sort.role,
                foreign: sort.rust.is_some(),
            });
            self.sorts.push(key);
            declared.sorts.len() - 1
        });
        let entry = &mut declared.sorts[index];
        entry
            .aliases
            .push(format!("{}.{}", sort.name, symbols[sort.home].name));
        entry
            .aliases
            .extend((entry.name != sort.name).then(|| sort.name.clone()));
        self.sort_ids.insert(key, SortId(index as u16));
    }

    fn add_operators(&mut self, symbols: &Symbols, declared: &mut Declarations, module: &Module) {
        let order = SortOrder::new(declared.sorts.len(), &declared.subsorts);
        let mut groups: indexmap::IndexMap<(&Form, usize), Namesakes> = indexmap::IndexMap::new();
        for &key in &module.operators {
            let op = &symbols[key];
            let group = groups
                .entry((&op.form, op.args.len()))
                .or_insert_with(|| Namesakes {
                    members: Vec::new(),
                    families: Vec::new(),
                });
            group.families.push(group.members.len());
            group.members.push(key);
        }
        let (mut families, mut split): (Vec<Vec<OpKey>>, _) = (Vec::new(), Vec::new());
        for group in groups.values_mut() {
            self.find_families(symbols, &order, group, &mut split);
            let members = |first: usize| {
                group
                    .members
                    .iter()
                    .zip(&group.families)
                    .filter(move |(_, family)| **family == first)
                    .map(|(key, _)| *key)
            };
            families.extend(
                (0..group.members.len())
                    .filter(|&index| group.families[index] == index)
                    .map(|first| members(first).collect()),
            );
        }
        // The constructor constants of a kind get consecutive numbers, so that native code can index tables by them.
        let heads: FxHashSet<&OpKey> = module
            .equations
            .iter()
            .filter_map(|equation| {
                if let Tree::Apply(op, _) = &equation.lhs {
                    Some(op)
                } else {
                    None
                }
            })
            .collect();
        families.sort_by_key(|family| match &symbols[family[0]] {
            op if op.args.is_empty() => (
                0,
                order.kind(self.sort_id(op.result)),
                family.iter().any(|key| heads.contains(key)),
            ),
            _ => (1, SortId::UNIVERSAL, false),
        });
        families
            .iter()
            .for_each(|family| self.add_family(symbols, declared, family));
        for family in &families {
            let identity = family
                .iter()
                .filter_map(|&key| symbols[key].identity.as_ref())
                .max_by_key(|(_, matches)| *matches);
            declared.operators[self.op_id(family[0]).index()].identity =
                identity.map(|(term, matches)| Identity {
                    term: self.expr(term),
                    matches: *matches,
                });
        }
        for (higher, lower) in split
            .into_iter()
            .map(|(higher, lower)| (self.op_id(higher), self.op_id(lower)))
            .collect::<Vec<_>>()
        {
            if higher != lower && !self.lowerings.contains(&(higher, lower)) {
                declared.operators[higher.index()].yields = true;
                self.lowerings.push((higher, lower));
            }
        }
    }

    fn find_families(
        &self,
        symbols: &Symbols,
        order: &SortOrder,
        group: &mut Namesakes,
        split: &mut Vec<(OpKey, OpKey)>,
    ) {
        let count = group.members.len();
        for (low, high) in (0..count)
            .flat_map(|low| (0..count).map(move |high| (low, high)))
            .filter(|(low, high)| low != high)
        {
            let (lower, higher) = (&symbols[group.members[low]], &symbols[group.members[high]]);
            let places = || {
                lower
                    .args
                    .iter()
                    .zip(&higher.args)
                    .map(|(&a, &b)| (self.sort_id(a), self.sort_id(b)))
            };
            let (a, b) = (self.sort_id(lower.result), self.sort_id(higher.result));
            let is_below = places()
                .all(|(a, b)| order.leq(a, b) && (a == b || b != SortId::UNIVERSAL))
                && order.kind(a) == order.kind(b);
            let is_same_rank = places().all(|(a, b)| a == b) && a == b;
            // Two instances of one module have rival operators, even where the ranks coincide.
            let are_rivals = is_same_rank && lower.span == higher.span && lower.home != higher.home;
            if !is_below || are_rivals || lower.args.is_empty() && !is_same_rank {
                continue;
            }
            if lower.assoc && !higher.assoc || lower.comm && !higher.comm {
                split.push((group.members[high], group.members[low]));
                continue;
            }
            let (first, second) = (
                group.families[low].min(group.families[high]),
                group.families[low].max(group.families[high]),
            );
            group
                .families
                .iter_mut()
                .filter(|family| **family == second)
                .for_each(|family| *family = first);
        }
    }

    fn add_family(&mut self, symbols: &Symbols, declared: &mut Declarations, family: &[OpKey]) {
        let members = || family.iter().map(|&key| &symbols[key]);
        let (form, assoc) = (
            symbols[family[0]].form.clone(),
            members().any(|op| op.assoc),
        );
        let mut operator = Operator {
            assoc,
            comm: members().any(|op| op.comm),
            memo: members().any(|op| op.memo),
            strategy: members().rev().find_map(|op| op.strategy.clone()),
            builtin: members().find_map(|op| op.builtin),
            hook: members()
                .rev()
                .find_map(|op| op.rust)
                .map(|item| (self.hooks.push(item), self.hooks.len() as u16 - 1).1),
            ..Operator::default()
        };
        operator.yields = operator.builtin.is_none()
            && matches!(
                form.to_string().as_str(),
                "if_then_else_fi" | "_==_" | "_=/=_"
            );
        let rank = |op: &OpDecl| Rank {
            args: op.args.iter().map(|&sort| self.sort_id(sort)).collect(),
            result: self.sort_id(op.result),
            precedence: op.precedence.unwrap_or_else(|| form.default_precedence()),
            gather: if op.gather.is_empty() && assoc {
                vec![Gather::Lower, Gather::Equal]
            } else {
                op.gather.clone()
            },
            origin: symbols[op.home].name.clone(),
            computed: operator.builtin.is_some() && symbols[op.home].is_prelude,
        };
        operator.ranks = members().map(rank).collect();
        operator.form = form;
        let op = match operator.builtin {
            Some(Builtin::True | Builtin::False) => {
                if operator.builtin.take() == Some(Builtin::True) {
                    OpId::TRUE
                } else {
                    OpId::FALSE
                }
            }
            _ => {
                declared.operators.push(Operator::default());
                self.ranks.push(Vec::new());
                OpId(declared.operators.len() as u16 - 1)
            }
        };
        (declared.operators[op.index()], self.ranks[op.index()]) = (operator, family.to_vec());
        self.op_ids.extend(family.iter().map(|&key| (key, op)));
    }
}

/// Gives sorts that share a name distinct printed names: `List.LIST`, then `List.LIST#2`.
fn qualify_namesakes(sorts: &mut [Sort]) {
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    sorts
        .iter()
        .for_each(|sort| *uses.entry(sort.name.clone()).or_default() += 1);
    for sort in &mut sorts[1..] {
        if uses[&sort.name] > 1 {
            let qualified = sort.aliases[0].clone();
            let count = *uses
                .entry(qualified.clone())
                .and_modify(|count| *count += 1)
                .or_insert(1);
            let plain = std::mem::replace(
                &mut sort.name,
                if count > 1 {
                    format!("{qualified}#{count}")
                } else {
                    qualified
                },
            );
            sort.aliases.push(plain);
        }
    }
}

//! A module's declarations as a signature: numbered, and with the ranks of each operator together.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use trim_code::rule::MAX_RULE_DEPTH;
use trim_core::literal::Literal;
use trim_core::signature::{
    Builtin, Declarations, Dialect, Expr, Gather, Identity, OpId, Operator, Rank, Signature,
    SortDeclaration, SortId, SortOrder, retract_sorts, split_retract_sorts,
};
use trim_core::term::Node;

use super::OrderedSet;
use super::families::{Families, Overloading, Split};
use super::module::Module;
use super::symbols::{OpDecl, OpKey, SortKey, Symbols};
use super::tree::{Tree, grouped};
use crate::syntax::IdentityKind;

/// The forms of the polymorphic built-ins, which the parser prefers to a user's own.
const POLYMORPHIC_FORMS: &[&str] = &["if_then_else_fi", "_==_", "_=/=_"];

/// Two operators that would be one, but for axioms that only the lower has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct LowerRank {
    pub higher: OpId,
    pub lower: OpId,
}

/// The number that a signature gives to each declaration.
#[derive(Default)]
pub(super) struct Numbering {
    pub sorts: FxHashMap<SortKey, SortId>,
    pub operators: FxHashMap<OpKey, OpId>,
}

impl Numbering {
    pub(super) fn expr(&self, tree: &Tree) -> Expr {
        match tree {
            Tree::Var(variable) => Expr::Var(*variable),
            Tree::Literal(literal) => Expr::Literal(literal.clone()),
            Tree::Sort(sort) => Expr::Literal(Literal::Int(self.sorts[sort].0.into())),
            Tree::Apply(op, args) => Expr::Apply(
                self.operators[op],
                args.iter().map(|arg| self.expr(arg)).collect(),
            ),
            Tree::Retract { from, to, term } => {
                let sorts = Literal::Int(retract_sorts(self.sorts[from], self.sorts[to]));
                Expr::Apply(OpId::RETRACT, vec![self.expr(term), Expr::Literal(sorts)])
            }
        }
    }
}

/// A signature, and how its entries correspond to a module's declarations.
pub struct Scope {
    /// The signature. It knows nothing of the equations.
    pub signature: Signature,
    /// For each operator, the declaration of each rank.
    pub ranks: Vec<Vec<OpKey>>,
    /// For each hook, an index into [`Symbols::rust`].
    pub hooks: Vec<usize>,
    pub(crate) lower_ranks: OrderedSet<LowerRank>,
    /// For each sort, its first declaration.
    pub(super) sorts: Vec<SortKey>,
    pub(super) numbering: Numbering,
}

impl Scope {
    /// The signature of `module`.
    pub fn new(symbols: &Symbols, module: &Module) -> Self {
        if module.dialect == Dialect::Maude {
            return super::maude::scope(symbols, module);
        }
        let mut builder = ScopeBuilder {
            symbols,
            declared: Declarations::new(&module.name),
            sorts: vec![SortKey::UNIVERSAL],
            ranks: vec![Vec::new(); OpId::RESERVED],
            hooks: Vec::new(),
            numbering: Numbering::default(),
        };
        builder.add_sorts(module);
        let families = builder.families(module);
        for family in &families.members {
            builder.add_operator(family);
        }
        for family in &families.members {
            builder.add_identity(family);
        }
        builder.add_variables(module);
        let lower_ranks = builder.lower_ranks(&families.splits);
        Self {
            signature: Signature::new(builder.declared),
            ranks: builder.ranks,
            hooks: builder.hooks,
            lower_ranks,
            sorts: builder.sorts,
            numbering: builder.numbering,
        }
    }

    /// The declaration of a sort.
    pub fn sort_key(&self, sort: SortId) -> SortKey {
        self.sorts[sort.index()]
    }

    /// The number of one of the module's sorts.
    pub(crate) fn sort_id(&self, sort: SortKey) -> SortId {
        self.numbering.sorts[&sort]
    }

    /// The number of the operator that one of the module's declarations belongs to.
    pub(crate) fn op_id(&self, op: OpKey) -> OpId {
        self.numbering.operators[&op]
    }

    /// The number of a sort that the module may lack.
    pub(crate) fn find_sort(&self, sort: SortKey) -> Option<SortId> {
        self.numbering.sorts.get(&sort).copied()
    }

    /// The number of an operator that the module may lack.
    pub(crate) fn find_op(&self, op: OpKey) -> Option<OpId> {
        self.numbering.operators.get(&op).copied()
    }

    /// Whether the module's sort `lower` is at or below its sort `upper`.
    pub(crate) fn leq(&self, lower: SortKey, upper: SortKey) -> bool {
        self.signature.leq(self.sort_id(lower), self.sort_id(upper))
    }

    /// A term of the module as an expression, just as it is.
    pub(crate) fn expr(&self, tree: &Tree) -> Expr {
        self.numbering.expr(tree)
    }

    /// A term of this signature as a term of the module; none if it has variables or is too deep.
    pub(crate) fn tree(&self, node: &Node) -> Option<Tree> {
        self.tree_within(node, MAX_RULE_DEPTH)
    }

    fn tree_within(&self, node: &Node, depth: usize) -> Option<Tree> {
        match node {
            Node::Literal(Literal::Variable(_)) => return None,
            Node::Literal(literal) => return Some(Tree::Literal(literal.clone())),
            _ => {}
        }
        let depth = depth.checked_sub(1)?;
        let (op, args) = node.unfold(&self.signature)?;
        if let (OpId::RETRACT, [term, Node::Literal(Literal::Int(sorts))]) = (op, &args[..]) {
            let (from, to) = split_retract_sorts(*sorts);
            return Some(Tree::Retract {
                from: self.sort_key(from),
                to: self.sort_key(to),
                term: Box::new(self.tree_within(term, depth)?),
            });
        }
        let args = args.iter().map(|arg| self.tree_within(arg, depth));
        let args = args.collect::<Option<_>>()?;
        let apply = |args| Tree::Apply(self.ranks[op.index()][0], args);
        Some(if self.signature.op(op).assoc {
            grouped(args, &apply)
        } else {
            apply(args)
        })
    }
}

struct ScopeBuilder<'a> {
    symbols: &'a Symbols,
    declared: Declarations,
    sorts: Vec<SortKey>,
    ranks: Vec<Vec<OpKey>>,
    hooks: Vec<usize>,
    numbering: Numbering,
}

impl ScopeBuilder<'_> {
    fn add_sorts(&mut self, module: &Module) {
        self.numbering
            .sorts
            .insert(SortKey::UNIVERSAL, SortId::UNIVERSAL);
        for &sort in module.sorts.iter() {
            self.add_sort(sort);
        }
        qualify_namesakes(&mut self.declared.sorts);
        let ids = &self.numbering.sorts;
        for &key in module.subsorts.iter() {
            let subsort = self.symbols[key];
            self.declared
                .subsorts
                .push((ids[&subsort.lower], ids[&subsort.upper]));
        }
    }

    fn add_sort(&mut self, key: SortKey) {
        let sort = &self.symbols[key];
        let sorts = &mut self.declared.sorts;
        // A literal has one sort, so a renamed copy of a built-in sort is only another name for it.
        let original = sort
            .role
            .and_then(|role| sorts.iter().position(|known| known.role == Some(role)));
        let index = original.unwrap_or(sorts.len());
        if original.is_none() {
            sorts.push(SortDeclaration {
                name: sort.name.clone(),
                aliases: Vec::new(),
                role: sort.role,
                foreign: sort.rust.is_some(),
                is_kind: false,
            });
            self.sorts.push(key);
        }
        let entry = &mut sorts[index];
        entry
            .aliases
            .push(format!("{}.{}", sort.name, self.symbols[sort.home].name));
        if entry.name != sort.name {
            entry.aliases.push(sort.name.clone());
        }
        self.numbering.sorts.insert(key, SortId(index as u16));
    }

    /// The operators, in the order in which they are numbered: the constructor constants of a
    /// connected component are consecutive, so that native code can index tables by them.
    fn families(&self, module: &Module) -> Families {
        let overloading = Overloading {
            symbols: self.symbols,
            order: &SortOrder::new(self.declared.sorts.len(), &self.declared.subsorts),
            sort_ids: &self.numbering.sorts,
        };
        let mut families = overloading.families(module);
        let defined: FxHashSet<OpKey> = module
            .equations
            .iter()
            .filter_map(|equation| equation.lhs.op())
            .collect();
        let (mut constants, others): (Vec<_>, Vec<_>) = families
            .members
            .into_iter()
            .partition(|family| self.symbols[family[0]].args.is_empty());
        constants.sort_by_cached_key(|family| {
            (
                overloading.kind(family[0]),
                family.iter().any(|op| defined.contains(op)),
            )
        });
        families.members = constants.into_iter().chain(others).collect();
        families
    }

    fn add_operator(&mut self, family: &[OpKey]) {
        let mut operator = self.operator(family);
        let op = match operator.builtin {
            Some(Builtin::True) => OpId::TRUE,
            Some(Builtin::False) => OpId::FALSE,
            _ => OpId(self.ranks.len() as u16),
        };
        if op.index() < OpId::RESERVED {
            // The truth values have fixed numbers, and are constructors.
            operator.builtin = None;
            self.declared.operators[op.index()] = operator;
            self.ranks[op.index()] = family.to_vec();
        } else {
            self.declared.operators.push(operator);
            self.ranks.push(family.to_vec());
        }
        self.numbering
            .operators
            .extend(family.iter().map(|&key| (key, op)));
    }

    /// An operator has the attributes of all its ranks. Where they differ, the last one counts.
    fn operator(&mut self, family: &[OpKey]) -> Operator {
        let symbols = self.symbols;
        let members = || family.iter().map(|&key| &symbols[key]);
        let mut operator = Operator {
            form: symbols[family[0]].form.clone(),
            assoc: members().any(|op| op.assoc),
            comm: members().any(|op| op.comm),
            memo: members().any(|op| op.memo),
            impure: members().any(|op| op.impure),
            strategy: members().rev().find_map(|op| op.strategy.clone()),
            builtin: members().find_map(|op| op.builtin),
            ..Operator::default()
        };
        if let Some(function) = members().rev().find_map(|op| op.rust) {
            operator.hook = Some(self.hooks.len() as u16);
            self.hooks.push(function);
        }
        operator.yields = operator.builtin.is_none()
            && POLYMORPHIC_FORMS.contains(&operator.form.to_string().as_str());
        operator.ranks = members().map(|op| self.rank(&operator, op)).collect();
        operator
    }

    fn rank(&self, operator: &Operator, op: &OpDecl) -> Rank {
        let ids = &self.numbering.sorts;
        let home = &self.symbols[op.home];
        let gather = if op.gather.is_empty() && operator.assoc {
            vec![Gather::Lower, Gather::Equal]
        } else {
            op.gather.clone()
        };
        Rank {
            args: op.args.iter().map(|sort| ids[sort]).collect(),
            result: ids[&op.result],
            precedence: op
                .precedence
                .unwrap_or_else(|| op.form.default_precedence()),
            gather,
            origin: home.name.clone(),
            computed: operator.builtin.is_some() && home.is_prelude,
            ctor: false,
        }
    }

    /// Comes after all operators have their numbers, since an identity may use any of them.
    fn add_identity(&mut self, family: &[OpKey]) {
        let identities = family
            .iter()
            .filter_map(|&key| self.symbols[key].identity.as_ref());
        if let Some(identity) = identities.max_by_key(|identity| identity.kind) {
            let op = self.numbering.operators[&family[0]];
            self.declared.operators[op.index()].identity = Some(Identity {
                term: self.numbering.expr(&identity.term),
                matches: identity.kind == IdentityKind::Matched,
                sides: identity.sides,
            });
        }
    }

    fn add_variables(&mut self, module: &Module) {
        let mut variables = IndexMap::new();
        for (name, sort) in &module.variables {
            variables.insert(name.clone(), self.numbering.sorts[sort]);
        }
        self.declared.variables = variables.into_iter().collect();
    }

    /// Also makes the parser prefer the lower operator of each pair.
    fn lower_ranks(&mut self, splits: &[Split]) -> OrderedSet<LowerRank> {
        let mut pairs = OrderedSet::default();
        for split in splits {
            let higher = self.numbering.operators[&split.higher];
            let lower = self.numbering.operators[&split.lower];
            if higher != lower {
                self.declared.operators[higher.index()].yields = true;
                pairs.insert(LowerRank { higher, lower });
            }
        }
        pairs
    }
}

/// Gives sorts that share a name distinct printed names: `List.LIST`, then `List.LIST#2`.
fn qualify_namesakes(sorts: &mut [SortDeclaration]) {
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for sort in sorts.iter() {
        *uses.entry(sort.name.clone()).or_default() += 1;
    }
    for sort in &mut sorts[1..] {
        if uses[&sort.name] == 1 {
            continue;
        }
        let qualified = &sort.aliases[0];
        let count = uses.entry(qualified.clone()).or_default();
        *count += 1;
        let distinct = match *count {
            1 => qualified.clone(),
            count => format!("{qualified}#{count}"),
        };
        let plain = std::mem::replace(&mut sort.name, distinct);
        sort.aliases.push(plain);
    }
}

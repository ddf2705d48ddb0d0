//! Rewrite rules as trees: what is translated to TRIM code, and what lifting gets back.

mod equation;
mod fragment;

use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature, SortId, split_retract_sorts};

pub use equation::Equation;
pub use fragment::Fragment;

/// The deepest term in an equation. Passes over equations recurse, on a stack that is sized for
/// this.
pub const MAX_RULE_DEPTH: usize = 10_000;

/// A variable of a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Its sort. An extension variable has none: it takes what an associative left side leaves
    /// over.
    pub sort: Option<SortId>,
}

impl Variable {
    /// The name of a variable that no one has written. Traces leave it out.
    pub const UNNAMED: &str = "_part";
    /// The name of an extension variable whose rule is only for redexes that have no sort.
    pub const ERRORS: &str = "_errors";

    /// A variable that no one has written.
    pub fn unnamed(sort: SortId) -> Self {
        Self {
            name: Self::UNNAMED.into(),
            sort: Some(sort),
        }
    }
}

/// A rewrite rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The operator on top of the left side.
    pub op: OpId,
    /// The arguments of the left side.
    pub args: Vec<Expr>,
    /// The variables: those of the left side, and those that the condition binds.
    pub variables: Vec<Variable>,
    /// Sets of variables that must not all be bound to an identity, because the step would loop.
    pub unless: Vec<Vec<usize>>,
    /// What must hold, in this order. If a fragment fails, the next match is tried.
    pub condition: Vec<Fragment>,
    /// The right side.
    pub rhs: Expr,
    /// Where it comes from.
    pub equation: Equation,
    /// For a lifted rule, the position of its `SEARCH` in the program.
    pub search: Option<usize>,
}

/// The way from the top of a term to a subterm, by argument numbers from 0.
pub type Path = Vec<usize>;

/// What a left side without axioms requires beyond its symbols.
#[derive(Clone, Debug, PartialEq)]
pub enum Check {
    /// The subterm has this sort, which its place does not guarantee.
    Sort(Path, SortId),
    /// Two subterms are equal.
    Same(Path, Path),
}

impl Rule {
    /// All parts of the left side below the top, in prefix order.
    pub fn left_parts(&self) -> impl Iterator<Item = &Expr> {
        self.args.iter().flat_map(Expr::parts)
    }

    /// The terms that the condition reduces.
    pub fn tested_terms(&self) -> impl Iterator<Item = &Expr> {
        self.condition.iter().flat_map(Fragment::terms)
    }

    /// The patterns of the condition.
    pub fn local_patterns(&self) -> impl Iterator<Item = &Expr> {
        self.condition.iter().filter_map(Fragment::pattern)
    }

    /// Whether it is the condition that binds `variable`.
    pub fn is_local(&self, variable: usize) -> bool {
        self.local_patterns()
            .flat_map(Expr::variables)
            .any(|local| local == variable)
    }

    /// All parts of the terms that the condition reduces, and of the right side.
    pub fn right_parts(&self) -> impl Iterator<Item = &Expr> {
        self.tested_terms().chain([&self.rhs]).flat_map(Expr::parts)
    }

    /// Each occurrence of an operator in the left side, the top first.
    pub fn left_operators(&self) -> impl Iterator<Item = OpId> {
        std::iter::once(self.op).chain(self.left_parts().filter_map(Expr::op))
    }

    /// Whether `variable` is one of the left side that occurs in the condition.
    pub fn tests(&self, variable: usize) -> bool {
        let mut used = self.tested_terms().flat_map(Expr::variables);
        used.any(|used| used == variable) && !self.is_local(variable)
    }

    /// Whether matching needs a search: the left side has axioms, or looks inside an unevaluated
    /// argument.
    pub fn needs_search(&self, signature: &Signature) -> bool {
        let has_choices = |op| {
            let operator = signature.op(op);
            operator.assoc || operator.comm || operator.collapses()
        };
        let looks_into_lazy_part = |part: &Expr| {
            part.op().is_some_and(|op| {
                inspected_places(part.args()).any(|place| !signature.layout(op).evaluates(place))
            })
        };
        !self.unless.is_empty()
            || self.left_operators().any(has_choices)
            || self.has_numerals(signature)
            || inspected_places(&self.args).any(|place| !signature.layout(self.op).is_strict(place))
            || self.left_parts().any(looks_into_lazy_part)
    }

    /// Whether an argument has a pattern like `s N`, which matches numbers.
    pub fn has_numerals(&self, signature: &Signature) -> bool {
        let mut operators = self.left_parts().filter_map(Expr::op);
        operators.any(|op| signature.layout(op).spells_numbers)
    }

    /// Whether the rule applies whenever the symbols of its left side match.
    pub fn is_certain(&self, signature: &Signature) -> bool {
        self.condition.is_empty()
            && !self.needs_search(signature)
            && self.checks(signature).is_empty()
    }

    /// The least sort that an expression of this rule has as it is written.
    pub fn sort_of(&self, signature: &Signature, expr: &Expr) -> SortId {
        let sort = match (expr, expr.args()) {
            (Expr::Var(variable), _) => self.variables[*variable].sort,
            (Expr::Literal(literal), _) => signature.literal_sort(literal),
            (Expr::RedexSort(_), _) => None,
            (Expr::Apply(OpId::RETRACT, _), [_, Expr::Literal(Literal::Int(sorts))]) => {
                let (_, to) = split_retract_sorts(*sorts);
                Some(to)
            }
            (Expr::Apply(OpId::RETRACT, _), [term, _]) => Some(self.sort_of(signature, term)),
            (Expr::Apply(op, _), args) => Some(self.sort_of_application(signature, *op, args)),
        };
        sort.unwrap_or(SortId::UNIVERSAL)
    }

    fn sort_of_application(&self, signature: &Signature, op: OpId, args: &[Expr]) -> SortId {
        if let Some(sort) = signature.layout(op).fixed_sort {
            return sort;
        }
        let sorts: Vec<SortId> = args
            .iter()
            .filter(|arg| !self.is_extension(arg))
            .map(|arg| self.sort_of(signature, arg))
            .collect();
        signature.least_sort(op, &sorts)
    }

    fn is_extension(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Var(variable) if self.variables[*variable].sort.is_none())
    }

    /// Whether this left side matches every term that the left side of `other` matches, axioms
    /// aside.
    pub fn subsumes(&self, signature: &Signature, other: &Rule) -> bool {
        if self.op != other.op || self.args.len() != other.args.len() {
            return false;
        }
        let mut bound = vec![None; self.variables.len()];
        let mut pending: Vec<_> = self.args.iter().zip(&other.args).collect();
        while let Some((pattern, instance)) = pending.pop() {
            let fits = match pattern {
                Expr::Var(variable) => {
                    let value = *bound[*variable].get_or_insert(instance);
                    let is_within = |sort| signature.leq(other.sort_of(signature, instance), sort);
                    value == instance && self.variables[*variable].sort.is_none_or(is_within)
                }
                Expr::Apply(op, args) => {
                    instance.op() == Some(*op) && instance.args().len() == args.len()
                }
                Expr::Literal(_) | Expr::RedexSort(_) => pattern == instance,
            };
            if !fits {
                return false;
            }
            pending.extend(pattern.args().iter().zip(instance.args()));
        }
        true
    }

    /// Each part of the left side below the top, in prefix order, with its path and the operator
    /// above it.
    pub fn positions(&self) -> impl Iterator<Item = (Path, OpId, &Expr)> {
        let mut walk = LeftSideWalk::new(self);
        std::iter::from_fn(move || {
            let Visit { parent, part, .. } = walk.advance()?;
            Some((walk.path.clone(), parent, part))
        })
    }

    /// What the left side requires beyond its symbols, if it has no axioms.
    pub fn checks(&self, signature: &Signature) -> Vec<Check> {
        let (_, checks) = self.bindings(signature);
        checks
    }

    /// The path of each variable's first occurrence, and the checks on all occurrences.
    pub fn bindings(&self, signature: &Signature) -> (Vec<Path>, Vec<Check>) {
        let mut paths = vec![Path::new(); self.variables.len()];
        let mut checks = Vec::new();
        let mut walk = LeftSideWalk::new(self);
        while let Some(visit) = walk.advance() {
            let &Expr::Var(variable) = visit.part else {
                continue;
            };
            if !paths[variable].is_empty() {
                checks.push(Check::Same(paths[variable].clone(), walk.path.clone()));
                continue;
            }
            if let Some(sort) = self.variables[variable].sort
                && !signature.place_within(visit.parent, visit.place, sort)
            {
                checks.push(Check::Sort(walk.path.clone(), sort));
            }
            paths[variable].clone_from(&walk.path);
        }
        (paths, checks)
    }
}

/// The places in which a pattern has more than a variable.
fn inspected_places(patterns: &[Expr]) -> impl Iterator<Item = usize> {
    (0..patterns.len()).filter(|&place| !matches!(patterns[place], Expr::Var(_)))
}

/// A part of a left side, as argument `place` of `parent`, which has `depth` operators above it.
struct Visit<'r> {
    part: &'r Expr,
    parent: OpId,
    place: usize,
    depth: usize,
}

/// Goes through a left side in prefix order, and keeps the path of the latest part.
struct LeftSideWalk<'r> {
    pending: Vec<Visit<'r>>,
    path: Path,
}

impl<'r> LeftSideWalk<'r> {
    fn new(rule: &'r Rule) -> Self {
        let mut walk = Self {
            pending: Vec::new(),
            path: Path::new(),
        };
        walk.enter(rule.op, &rule.args);
        walk
    }

    fn enter(&mut self, parent: OpId, args: &'r [Expr]) {
        let depth = self.path.len();
        for (place, part) in args.iter().enumerate().rev() {
            self.pending.push(Visit {
                part,
                parent,
                place,
                depth,
            });
        }
    }

    fn advance(&mut self) -> Option<Visit<'r>> {
        let visit = self.pending.pop()?;
        self.path.truncate(visit.depth);
        self.path.push(visit.place);
        if let Expr::Apply(op, args) = visit.part {
            self.enter(*op, args);
        }
        Some(visit)
    }
}

//! Rewrite rules as trees: what is translated to TRIM code, and what lifting gets back.

use std::fmt;

use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature, SortId, split_retract_sorts};

/// The deepest term in an equation. Passes over equations recurse, on a stack that is sized for this.
pub const MAX_RULE_DEPTH: usize = 10_000;

/// A variable of a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Its sort. An extension variable has none: it takes what an associative left side leaves over.
    pub sort: Option<SortId>,
}

/// An equation as it was written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Equation {
    /// Its labels.
    pub labels: Vec<String>,
    /// The file that holds it.
    pub file: String,
    /// Its first line there.
    pub line: u32,
    /// Its text, on one line.
    pub text: String,
}

impl Equation {
    #[doc(hidden)]
    pub fn new(labels: Vec<String>, file: String, line: u32, text: String) -> Self {
        Self {
            labels,
            file,
            line,
            text,
        }
    }

    /// The `file` of the equations of the built-in modules.
    #[doc(hidden)]
    pub const PRELUDE: &str = "<prelude>";

    #[doc(hidden)]
    pub fn is_prelude(&self) -> bool {
        self.file == Self::PRELUDE
    }
}

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.labels.is_empty() {
            write!(f, "[{}] ", self.labels.join(", "))?;
        }
        write!(f, "{} ({}:{})", self.text, self.file, self.line)
    }
}

/// A rewrite rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The operator on top of the left side.
    pub op: OpId,
    /// The arguments of the left side.
    pub args: Vec<Expr>,
    /// The variables.
    pub variables: Vec<Variable>,
    /// Sets of variables that must not all be bound to an identity, because the step would loop.
    pub unless: Vec<Vec<usize>>,
    /// What must reduce to `true`.
    pub condition: Option<Expr>,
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
    /// Whether matching needs a search: the left side has axioms, or looks inside an unevaluated argument.
    pub fn needs_search(&self, signature: &Signature) -> bool {
        let is_hard = |op: OpId, args: &[Expr], at_top: bool| {
            let (operator, layout) = (signature.op(op), signature.layout(op));
            let hidden = |place| {
                if at_top {
                    !layout.is_strict(place)
                } else {
                    !layout.evaluates(place)
                }
            };
            operator.assoc
                || operator.comm
                || operator.collapses()
                || args
                    .iter()
                    .enumerate()
                    .any(|(place, arg)| !matches!(arg, Expr::Var(_)) && hidden(place))
        };
        let mut parts = self.args.iter().flat_map(Expr::parts);
        !self.unless.is_empty()
            || is_hard(self.op, &self.args, true)
            || parts.any(|part| part.op().is_some_and(|op| is_hard(op, part.args(), false)))
    }

    /// The least sort that an expression of this rule has as it is written.
    pub fn sort_of(&self, signature: &Signature, expr: &Expr) -> SortId {
        match (expr, expr.args()) {
            (Expr::Var(variable), _) => self.variables[*variable].sort.unwrap_or_default(),
            (Expr::Literal(literal), _) => signature.literal_sort(literal).unwrap_or_default(),
            (Expr::Apply(OpId::RETRACT, _), [_, Expr::Literal(Literal::Int(sorts))]) => split_retract_sorts(*sorts).1,
            (Expr::Apply(OpId::RETRACT, _), [term, _]) => self.sort_of(signature, term),
            (Expr::Apply(op, _), args) => signature.layout(*op).fixed_sort.unwrap_or_else(|| {
                let solid = args
                    .iter()
                    .filter(|arg| !matches!(arg, Expr::Var(variable) if self.variables[*variable].sort.is_none()));
                signature.least_sort(*op, &solid.map(|arg| self.sort_of(signature, arg)).collect::<Vec<_>>())
            }),
            (Expr::RedexSort(_), _) => SortId::UNIVERSAL,
        }
    }

    /// Whether this left side matches every term that the left side of `other` matches, axioms aside.
    pub fn subsumes(&self, signature: &Signature, other: &Rule) -> bool {
        let mut bound = vec![None; self.variables.len()];
        let mut pending: Vec<_> = self.args.iter().zip(&other.args).collect();
        while let Some((pattern, instance)) = pending.pop() {
            let fits = match pattern {
                Expr::Var(variable) => {
                    let within = |sort| signature.leq(other.sort_of(signature, instance), sort);
                    *bound[*variable].get_or_insert(instance) == instance
                        && self.variables[*variable].sort.is_none_or(within)
                }
                Expr::Apply(op, args) => {
                    instance.op() == Some(*op) && instance.args().len() == args.len()
                }
                _ => pattern == instance,
            };
            if !fits {
                return false;
            }
            pending.extend(pattern.args().iter().zip(instance.args()));
        }
        self.op == other.op && self.args.len() == other.args.len()
    }

    /// Each part of the left side below the top, in prefix order, with its path and the operator above it.
    pub fn positions(&self) -> impl Iterator<Item = (Path, OpId, &Expr)> {
        let below = |path: Path, op: OpId, args: &'_ [Expr]| {
            (0..args.len())
                .rev()
                .map(move |place| ([&path[..], &[place]].concat(), op, place))
        };
        let mut pending: Vec<_> = below(Path::new(), self.op, &self.args)
            .map(|(path, op, place)| (path, op, &self.args[place]))
            .collect();
        std::iter::from_fn(move || {
            let (path, parent, part) = pending.pop()?;
            if let Expr::Apply(op, args) = part {
                pending.extend(
                    below(path.clone(), *op, args)
                        .map(|(path, op, place)| (path, op, &args[place])),
                );
            }
            Some((path, parent, part))
        })
    }

    /// The path of each variable's first occurrence, and the checks on all occurrences.
    pub fn bindings(&self, signature: &Signature) -> (Vec<Path>, Vec<Check>) {
        let (mut paths, mut checks) = (vec![Path::new(); self.variables.len()], Vec::new());
        for (path, parent, part) in self.positions() {
            let &Expr::Var(variable) = part else { continue };
            if !paths[variable].is_empty() {
                checks.push(Check::Same(paths[variable].clone(), path));
                continue;
            }
            let sort = self.variables[variable]
                .sort
                .filter(|&sort| !signature.place_within(parent, path[path.len() - 1], sort));
            checks.extend(sort.map(|sort| Check::Sort(path.clone(), sort)));
            paths[variable] = path;
        }
        (paths, checks)
    }

    /// Whether the rule applies whenever the symbols of its left side match.
    pub fn is_certain(&self, signature: &Signature) -> bool {
        self.condition.is_none()
            && !self.needs_search(signature)
            && self.bindings(signature).1.is_empty()
    }

    /// All parts of the condition and the right side.
    pub fn right_parts(&self) -> impl Iterator<Item = &Expr> {
        self.condition
            .iter()
            .chain([&self.rhs])
            .flat_map(Expr::parts)
    }

    /// Whether `variable` occurs in the condition.
    pub fn tests(&self, variable: usize) -> bool {
        self.condition
            .iter()
            .flat_map(Expr::variables)
            .any(|used| used == variable)
    }
}

//! Right-side analysis (section 5 of Nedjah, Walter and Eldridge): what is known of a call is matched at compile time.
//!
//! A call whose rule is decided is rewritten. One that is not gets a rule base of its own, for the constructors that
//! it is known to have, so that those are neither built nor tested: matching resumes after them.

use rustc_hash::FxHashMap;
use trim_code::rule::{Rule, Variable};
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature};

use super::lower::{components, membership};

/// The rewrites for one right side, and how many symbols it may grow by.
const MAX_REWRITES: u64 = 32;
const MAX_GROWTH: usize = 24;
/// Larger right sides and rule bases are left alone.
const MAX_SIZE: usize = 200;
const MAX_SPECIALIZED_RULES: usize = 48;
/// How many constructors deep a call's known part is followed.
const MAX_SHAPE_DEPTH: usize = 2;
/// The symbols of a ground argument that a rule base is specialized for.
const MAX_DATUM: usize = 6;

/// The rules of a module, by operator.
pub struct RuleBases<'a> {
    signature: &'a Signature,
    bases: FxHashMap<OpId, &'a [Rule]>,
    /// For each operator, its group of mutually recursive ones, if it is recursive.
    cycles: Vec<Option<usize>>,
}

enum Verdict {
    Matches,
    Fails,
    Unknown,
}

struct Rewriter<'a, 'e> {
    bases: &'a RuleBases<'a>,
    /// Operators that are better left as calls.
    keep: &'a dyn Fn(OpId) -> bool,
    rewrites: u64,
    /// Equal subterms are rewritten once, as they would be at run time.
    done: FxHashMap<&'e Expr, Expr>,
}

fn size(expr: &Expr) -> usize {
    expr.parts().count()
}

impl<'a> RuleBases<'a> {
    /// `rules` are grouped by operator.
    pub fn new(signature: &'a Signature, rules: &'a [Rule]) -> Self {
        let count = signature.declared.operators.len();
        let calls = || {
            rules.iter().flat_map(|rule| {
                rule.right_parts()
                    .filter_map(Expr::op)
                    .map(|callee| (rule.op.index(), callee.index()))
            })
        };
        let (groups, mut cycles) = (
            membership(count, &components(count, calls())),
            vec![None; count],
        );
        calls()
            .filter(|&(from, to)| groups[from] == groups[to])
            .for_each(|(from, _)| cycles[from] = Some(groups[from]));
        Self {
            signature,
            cycles,
            bases: rules
                .chunk_by(|a, b| a.op == b.op)
                .map(|base| (base[0].op, base))
                .collect(),
        }
    }

    /// Whether each of two operators may lead to a call of the other.
    pub fn share_a_cycle(&self, a: OpId, b: OpId) -> bool {
        self.cycles[a.index()].is_some() && self.cycles[a.index()] == self.cycles[b.index()]
    }

    /// Whether `term` is a small constructor term that would have to be allocated.
    fn is_small_datum(&self, term: &Expr) -> bool {
        let is_plain = |op: OpId| self.is_data(op) && self.signature.layout(op).plain;
        let is_cell = term
            .op()
            .is_some_and(|op| !self.signature.layout(op).is_compact())
            && !term.args().is_empty();
        is_cell
            && size(term) <= MAX_DATUM
            && term.parts().all(|part| part.op().is_some_and(is_plain))
    }

    /// The rules of `op`.
    pub fn of(&self, op: OpId) -> &'a [Rule] {
        self.bases.get(&op).copied().unwrap_or_default()
    }

    /// Whether a term of `op` is just its evaluated arguments, so that its symbols can be relied on.
    fn is_data(&self, op: OpId) -> bool {
        let operator = self.signature.op(op);
        operator.is_constructor() && !operator.has_axioms() && self.signature.layout(op).eager
    }

    /// Whether a call of `op` is just its equations, tried once on evaluated arguments.
    fn is_function(&self, op: OpId) -> bool {
        let (operator, layout) = (self.signature.op(op), self.signature.layout(op));
        operator.defined
            && operator.builtin.is_none()
            && operator.hook.is_none()
            && !operator.memo
            && !operator.has_axioms()
            && layout.eager
            && !layout.volatile
    }

    fn compare<'e>(
        &self,
        pattern: &Expr,
        term: &'e Expr,
        values: &mut [Option<&'e Expr>],
    ) -> Verdict {
        match (pattern, term) {
            (Expr::Var(variable), _) => (values[*variable] = Some(term), Verdict::Matches).1,
            (Expr::Apply(op, _), _) if self.signature.op(*op).collapses() => Verdict::Unknown,
            (Expr::Apply(f, patterns), Expr::Apply(g, terms)) if f == g && self.is_data(*g) => {
                self.compare_all(patterns, terms, values)
            }
            (_, Expr::Apply(op, _)) if self.is_data(*op) => Verdict::Fails,
            (_, Expr::Literal(_)) if pattern == term => Verdict::Matches,
            (_, Expr::Literal(_)) => Verdict::Fails,
            _ => Verdict::Unknown,
        }
    }

    fn compare_all<'e>(
        &self,
        patterns: &[Expr],
        terms: &'e [Expr],
        values: &mut [Option<&'e Expr>],
    ) -> Verdict {
        patterns
            .iter()
            .zip(terms)
            .fold(Verdict::Matches, |all, (pattern, term)| {
                match (all, self.compare(pattern, term, values)) {
                    (Verdict::Fails, _) | (_, Verdict::Fails) => Verdict::Fails,
                    (Verdict::Matches, Verdict::Matches) => Verdict::Matches,
                    _ => Verdict::Unknown,
                }
            })
    }

    /// The occurrences of `variable` in `expr`: those that are sure to be evaluated, and the others.
    fn occurrences(&self, expr: &Expr, variable: usize) -> (usize, usize) {
        let count = |(place, arg): (usize, &Expr)| match self.occurrences(arg, variable) {
            counts
                if expr
                    .op()
                    .is_some_and(|op| self.signature.layout(op).is_strict(place)) =>
            {
                counts
            }
            (strict, lazy) => (0, strict + lazy),
        };
        expr.args()
            .iter()
            .enumerate()
            .map(count)
            .fold((usize::from(*expr == Expr::Var(variable)), 0), |a, b| {
                (a.0 + b.0, a.1 + b.1)
            })
    }

    /// The right side that `op(args)` is sure to be rewritten to, if that keeps every evaluation of its arguments.
    fn step(&self, op: OpId, args: &[Expr]) -> Option<Expr> {
        let signature = self.signature;
        for rule in self.of(op) {
            let mut values = vec![None; rule.variables.len()];
            match self.compare_all(&rule.args, args, &mut values) {
                Verdict::Fails => continue,
                Verdict::Matches if rule.is_certain(signature) && size(&rule.rhs) <= MAX_SIZE => {}
                _ => return None,
            }
            let has_call = |value: &Expr| {
                value
                    .parts()
                    .filter_map(Expr::op)
                    .any(|op| !self.is_data(op))
            };
            let is_volatile = |part: &Expr| {
                matches!(part, Expr::RedexSort(_))
                    || part.op().is_some_and(|op| signature.layout(op).volatile)
            };
            let is_kept = |(variable, value): (usize, &Option<&Expr>)| {
                !value.is_some_and(has_call)
                    || matches!(self.occurrences(&rule.rhs, variable), (1.., 0))
            };
            // A rule that looks at nothing would only be inlined, which the Rust compiler judges better.
            let gains = rule.args.iter().any(|arg| !matches!(arg, Expr::Var(_)))
                || !args
                    .iter()
                    .any(|arg| arg.variables().next().is_some() || has_call(arg));
            let is_safe = values.iter().enumerate().all(is_kept)
                && !rule
                    .rhs
                    .parts()
                    .chain(args.iter().flat_map(Expr::parts))
                    .any(is_volatile);
            return (gains && is_safe && !args.is_empty()).then(|| {
                rule.rhs.substitute(&|variable| {
                    values[variable].cloned().unwrap_or(Expr::Var(variable))
                })
            });
        }
        None
    }

    /// A right side after the rewrites that compile time can do, and their number. Its variables are normal forms.
    pub fn rewrite(&self, rhs: &Expr, keep: &dyn Fn(OpId) -> bool) -> (Expr, u64) {
        if size(rhs) > MAX_SIZE {
            return (rhs.clone(), 0);
        }
        let mut rewriter = Rewriter {
            bases: self,
            keep,
            rewrites: 0,
            done: FxHashMap::default(),
        };
        (rewriter.original(rhs), rewriter.rewrites)
    }

    /// The known constructors of a call that its rules look at, as arguments with a numbered hole for each unknown
    /// part, and those parts. `is_built` tells the subterms that exist already.
    pub fn shape<'e>(
        &self,
        op: OpId,
        args: &'e [Expr],
        is_built: &dyn Fn(&Expr) -> bool,
    ) -> Option<(Vec<Expr>, Vec<&'e Expr>)> {
        let rules = self.of(op);
        let is_simple = |rule: &Rule| {
            !rule.needs_search(self.signature)
                && rule.bindings(self.signature).1.is_empty()
                && !rule
                    .rhs
                    .parts()
                    .any(|part| matches!(part, Expr::RedexSort(_)))
        };
        (self.is_function(op)
            && rules.len() <= MAX_SPECIALIZED_RULES
            && args.iter().any(|arg| !arg.args().is_empty()))
        .then_some(())?;
        let mut parts = Vec::new();
        let patterns = |place: usize| rules.iter().map(|rule| &rule.args[place]).collect();
        let shape: Vec<Expr> = args
            .iter()
            .enumerate()
            .map(
                |(place, arg)| match self.is_small_datum(arg) && !self.share_a_cycle(op, op) {
                    // The operators that it is passed on to may look at it. A recursion could build it again and again.
                    true => arg.clone(),
                    false => self.known_part(arg, patterns(place), 0, is_built, &mut parts),
                },
            )
            .collect();
        (shape.iter().any(|arg| arg.op().is_some())
            && parts.len() <= 6
            && rules.iter().all(is_simple))
        .then_some((shape, parts))
    }

    fn known_part<'e>(
        &self,
        term: &'e Expr,
        mut patterns: Vec<&Expr>,
        depth: usize,
        is_built: &dyn Fn(&Expr) -> bool,
        parts: &mut Vec<&'e Expr>,
    ) -> Expr {
        patterns.retain(|pattern| !matches!(pattern, Expr::Var(_)));
        match term {
            Expr::Apply(op, args)
                if self.is_data(*op)
                    && self.signature.layout(*op).plain
                    && !patterns.is_empty()
                    && if args.is_empty() {
                        depth > 0
                    } else {
                        depth < MAX_SHAPE_DEPTH && !is_built(term)
                    } =>
            {
                let below = |place: usize| {
                    patterns
                        .iter()
                        .filter(|pattern| pattern.op() == Some(*op))
                        .map(|pattern| &pattern.args()[place])
                        .collect()
                };
                Expr::Apply(
                    *op,
                    args.iter()
                        .enumerate()
                        .map(|(place, arg)| {
                            self.known_part(arg, below(place), depth + 1, is_built, parts)
                        })
                        .collect(),
                )
            }
            _ => {
                parts.push(term);
                Expr::Var(parts.len() - 1)
            }
        }
    }

    /// The rules of `op` that can match `shape`, with one pattern for each of its holes.
    pub fn specialize(&self, op: OpId, shape: &[Expr]) -> Vec<Rule> {
        let holes = self.holes(op, shape);
        let specialize = |rule: &Rule| {
            let fresh = |hole: usize| Expr::Var(rule.variables.len() + hole);
            let (mut args, mut values): (Vec<Expr>, Vec<Expr>) = (
                (0..holes.len()).map(fresh).collect(),
                (0..rule.variables.len()).map(Expr::Var).collect(),
            );
            let mut pending: Vec<_> = rule.args.iter().zip(shape).collect();
            while let Some((pattern, known)) = pending.pop() {
                match (pattern, known) {
                    (_, Expr::Var(hole)) => args[*hole] = pattern.clone(),
                    (Expr::Var(variable), _) => values[*variable] = known.substitute(&fresh),
                    _ if pattern.op() == known.op() => {
                        pending.extend(pattern.args().iter().zip(known.args()))
                    }
                    _ => return None,
                }
            }
            let replace = |expr: &Expr| expr.substitute(&|variable| values[variable].clone());
            let variables = rule.variables.iter().chain(&holes).cloned().collect();
            Some(Rule {
                args,
                variables,
                condition: rule.condition.as_ref().map(replace),
                rhs: replace(&rule.rhs),
                ..rule.clone()
            })
        };
        self.of(op).iter().filter_map(specialize).collect()
    }

    /// A variable for each hole of a shape, with a sort of the right kind.
    pub fn holes(&self, op: OpId, shape: &[Expr]) -> Vec<Variable> {
        let hole = |(place, arg): (usize, &Expr)| match arg {
            Expr::Apply(inner, args) => self.holes(*inner, args),
            _ => vec![Variable {
                name: "_".into(),
                sort: Some(self.signature.op(op).ranks[0].args[place]),
            }],
        };
        shape.iter().enumerate().flat_map(hole).collect()
    }
}

impl<'e> Rewriter<'_, 'e> {
    fn original(&mut self, expr: &'e Expr) -> Expr {
        let Expr::Apply(op, args) = expr else {
            return expr.clone();
        };
        if let Some(known) = self.done.get(expr) {
            return known.clone();
        }
        let layout = self.bases.signature.layout(*op);
        let args = args
            .iter()
            .enumerate()
            .map(|(place, arg)| {
                if layout.is_strict(place) {
                    self.original(arg)
                } else {
                    arg.clone()
                }
            })
            .collect();
        let (call, before) = (Expr::Apply(*op, args), self.rewrites);
        let result = self.top(call.clone());
        let result = if size(&result) <= size(&call) + MAX_GROWTH && self.rewrites < MAX_REWRITES {
            result
        } else {
            (self.rewrites = before, call).1
        };
        self.done.entry(expr).or_insert(result).clone()
    }

    /// Rewrites at the top of a term whose arguments are done, and then within what that gives.
    fn top(&mut self, term: Expr) -> Expr {
        let may_step = |op: &OpId| {
            self.bases.is_function(*op)
                && !(self.keep)(*op)
                && self.rewrites < MAX_REWRITES
                && size(&term) <= MAX_SIZE
        };
        let Some(result) = term
            .op()
            .filter(may_step)
            .and_then(|op| self.bases.step(op, term.args()))
        else {
            return term;
        };
        self.rewrites += 1;
        self.within(result, &mut FxHashMap::default())
    }

    fn within(&mut self, term: Expr, done: &mut FxHashMap<Expr, Expr>) -> Expr {
        let (Expr::Apply(op, args), None) = (&term, done.get(&term)) else {
            return done.get(&term).cloned().unwrap_or(term);
        };
        let layout = self.bases.signature.layout(*op);
        let args = args
            .iter()
            .enumerate()
            .map(|(place, arg)| {
                if layout.is_strict(place) {
                    self.within(arg.clone(), done)
                } else {
                    arg.clone()
                }
            })
            .collect();
        let result = self.top(Expr::Apply(*op, args));
        done.entry(term).or_insert(result).clone()
    }
}

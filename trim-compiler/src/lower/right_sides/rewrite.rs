//! Rewriting a right side at compile time, wherever the rule to apply is already decided.

use rustc_hash::FxHashMap;
use trim_code::rule::Rule;
use trim_core::signature::{Expr, OpId};

use super::bases::{RuleBases, size};

/// The rewrites for one right side.
const MAX_REWRITES: u64 = 32;
/// How many symbols a call may grow by.
const MAX_GROWTH: usize = 24;
/// Larger right sides are left alone.
const MAX_SIZE: usize = 200;

/// A right side after the rewrites that compile time can do.
pub struct Rewritten {
    /// What is left to do at run time.
    pub rhs: Expr,
    /// The number of rewrites done.
    pub rewrites: u64,
}

/// Rewrites a right side whose variables are normal forms. Calls of operators that are `kept` stay.
pub fn rewrite(bases: &RuleBases<'_>, rhs: &Expr, kept: &dyn Fn(OpId) -> bool) -> Rewritten {
    let mut rewriter = Rewriter {
        bases,
        kept,
        rewrites: 0,
        done: FxHashMap::default(),
    };
    let rhs = if size(rhs) > MAX_SIZE {
        rhs.clone()
    } else {
        rewriter.written(rhs)
    };
    Rewritten {
        rhs,
        rewrites: rewriter.rewrites,
    }
}

/// Whether a pattern matches all values of a term. The worst verdict on any part decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Matches,
    Unknown,
    Fails,
}

/// How a variable occurs in a right side.
#[derive(Default)]
struct Occurrences {
    is_evaluated: bool,
    is_delayed: bool,
}

struct Rewriter<'a, 'e> {
    bases: &'a RuleBases<'a>,
    kept: &'a dyn Fn(OpId) -> bool,
    rewrites: u64,
    /// Equal subterms are rewritten once, as they would be at run time.
    done: FxHashMap<&'e Expr, Expr>,
}

impl<'e> Rewriter<'_, 'e> {
    fn is_strict(&self, op: OpId, place: usize) -> bool {
        self.bases.signature.layout(op).is_strict(place)
    }

    /// Rewrites a part of the right side as it was written, unless that makes it too large.
    fn written(&mut self, expr: &'e Expr) -> Expr {
        let Expr::Apply(op, args) = expr else {
            return expr.clone();
        };
        if let Some(known) = self.done.get(expr) {
            return known.clone();
        }
        let mut rewritten = Vec::new();
        for (place, arg) in args.iter().enumerate() {
            rewritten.push(if self.is_strict(*op, place) {
                self.written(arg)
            } else {
                arg.clone()
            });
        }
        let call = Expr::Apply(*op, rewritten);
        let before = self.rewrites;
        let mut result = self.top(call.clone());
        if size(&result) > size(&call) + MAX_GROWTH || self.rewrites >= MAX_REWRITES {
            self.rewrites = before;
            result = call;
        }
        self.done.insert(expr, result.clone());
        result
    }

    /// Rewrites at the top of a term whose arguments are done, and then within what that gives.
    fn top(&mut self, term: Expr) -> Expr {
        if let Expr::Apply(op, args) = &term
            && self.bases.is_function(*op)
            && !(self.kept)(*op)
            && self.rewrites < MAX_REWRITES
            && size(&term) <= MAX_SIZE
            && let Some(result) = self.step(*op, args)
        {
            self.rewrites += 1;
            return self.within(&result, &mut FxHashMap::default());
        }
        term
    }

    fn within<'t>(&mut self, term: &'t Expr, done: &mut FxHashMap<&'t Expr, Expr>) -> Expr {
        let Expr::Apply(op, args) = term else {
            return term.clone();
        };
        if let Some(known) = done.get(term) {
            return known.clone();
        }
        let mut rewritten = Vec::new();
        for (place, arg) in args.iter().enumerate() {
            rewritten.push(if self.is_strict(*op, place) {
                self.within(arg, done)
            } else {
                arg.clone()
            });
        }
        let result = self.top(Expr::Apply(*op, rewritten));
        done.insert(term, result.clone());
        result
    }

    /// What `op(args)` is sure to be rewritten to, if that is worth doing now.
    fn step(&self, op: OpId, args: &[Expr]) -> Option<Expr> {
        for rule in self.bases.of(op) {
            let mut values = vec![None; rule.variables.len()];
            match self.compare_all(&rule.args, args, &mut values) {
                Verdict::Fails => {}
                Verdict::Matches if self.gains(rule, args) && self.is_safe(rule, args, &values) => {
                    let value = |variable: usize| match values[variable] {
                        Some(value) => Expr::clone(value),
                        None => Expr::Var(variable),
                    };
                    return Some(rule.rhs.substitute(&value));
                }
                Verdict::Matches | Verdict::Unknown => break,
            }
        }
        None
    }

    fn has_call(&self, term: &Expr) -> bool {
        let mut ops = term.parts().filter_map(Expr::op);
        ops.any(|op| !self.bases.is_data(op))
    }

    /// A rule that looks at nothing would only be inlined, which the Rust compiler judges better.
    fn gains(&self, rule: &Rule, args: &[Expr]) -> bool {
        let looks = rule.args.iter().any(|arg| !matches!(arg, Expr::Var(_)));
        let is_datum = |arg: &Expr| arg.variables().next().is_none() && !self.has_call(arg);
        !args.is_empty() && size(&rule.rhs) <= MAX_SIZE && (looks || args.iter().all(is_datum))
    }

    /// Whether a rule whose symbols match is sure to apply, and keeps every evaluation of `args`.
    fn is_safe(&self, rule: &Rule, args: &[Expr], values: &[Option<&Expr>]) -> bool {
        let signature = self.bases.signature;
        let is_volatile = |part: &Expr| {
            matches!(part, Expr::RedexSort(_))
                || part.op().is_some_and(|op| signature.layout(op).volatile)
        };
        let is_still_evaluated = |variable: usize| {
            let mut found = Occurrences::default();
            self.find(&rule.rhs, variable, true, &mut found);
            found.is_evaluated && !found.is_delayed
        };
        let mut parts = rule.rhs.parts().chain(args.iter().flat_map(Expr::parts));
        let mut with_calls = (0..values.len())
            .filter(|&variable| values[variable].is_some_and(|value| self.has_call(value)));
        // The right side could repeat or reorder the effects of the arguments.
        let has_effects = args.iter().any(|arg| signature.is_impure(arg));
        rule.is_certain(signature)
            && !has_effects
            && with_calls.all(is_still_evaluated)
            && !parts.any(is_volatile)
    }

    fn find(&self, expr: &Expr, variable: usize, is_strict: bool, found: &mut Occurrences) {
        match expr {
            Expr::Var(other) if *other == variable => {
                found.is_evaluated |= is_strict;
                found.is_delayed |= !is_strict;
            }
            Expr::Apply(op, args) => {
                for (place, arg) in args.iter().enumerate() {
                    self.find(
                        arg,
                        variable,
                        is_strict && self.is_strict(*op, place),
                        found,
                    );
                }
            }
            _ => {}
        }
    }

    fn compare<'t>(
        &self,
        pattern: &Expr,
        term: &'t Expr,
        values: &mut [Option<&'t Expr>],
    ) -> Verdict {
        match (pattern, term) {
            (Expr::Var(variable), _) => {
                values[*variable] = Some(term);
                Verdict::Matches
            }
            (Expr::Apply(op, _), _) if self.bases.signature.matches_other_tops(*op) => {
                Verdict::Unknown
            }
            (_, Expr::Apply(op, terms)) if self.bases.is_data(*op) => {
                if pattern.op() == Some(*op) {
                    self.compare_all(pattern.args(), terms, values)
                } else {
                    Verdict::Fails
                }
            }
            (_, Expr::Literal(_)) if pattern == term => Verdict::Matches,
            (_, Expr::Literal(_)) => Verdict::Fails,
            _ => Verdict::Unknown,
        }
    }

    fn compare_all<'t>(
        &self,
        patterns: &[Expr],
        terms: &'t [Expr],
        values: &mut [Option<&'t Expr>],
    ) -> Verdict {
        let mut worst = Verdict::Matches;
        for (pattern, term) in patterns.iter().zip(terms) {
            worst = worst.max(self.compare(pattern, term, values));
        }
        worst
    }
}

//! A rule base for calls whose top constructors are known, in which matching resumes after them.

use trim_code::rule::{Rule, Variable};
use trim_core::signature::{Expr, OpId, Signature, SortId};

use super::bases::{RuleBases, size};

/// Larger rule bases are left alone.
const MAX_RULES: usize = 48;
/// How many constructors deep a call's known part is followed.
const MAX_DEPTH: usize = 2;
/// The symbols of a ground argument that a rule base is specialized for.
const MAX_DATUM: usize = 6;
/// More arguments would not be passed in registers.
const MAX_HOLES: usize = 6;

/// What is known of the arguments of a call.
pub(in crate::lower) struct Shape<'e> {
    /// The arguments, with a numbered hole for each unknown part.
    pub args: Vec<Expr>,
    /// Those parts.
    pub parts: Vec<&'e Expr>,
}

/// The known constructors of `op(args)` that its rules look at, if there are any. `is_built` tells
/// the subterms that exist already, so that nothing is saved by not building them.
pub(in crate::lower) fn shape<'e>(
    bases: &RuleBases<'_>,
    op: OpId,
    args: &'e [Expr],
    is_built: &dyn Fn(&Expr) -> bool,
) -> Option<Shape<'e>> {
    let rules = bases.of(op);
    let has_structure = args.iter().any(|arg| !arg.args().is_empty());
    if !bases.is_function(op) || rules.len() > MAX_RULES || !has_structure {
        return None;
    }
    let mut finder = Finder {
        bases,
        is_built,
        parts: Vec::new(),
    };
    // The operators that a datum is passed on to may look at it. A recursion could build it often.
    let keeps_data = !bases.share_a_cycle(op, op);
    let mut known = Vec::new();
    for (place, arg) in args.iter().enumerate() {
        known.push(if keeps_data && finder.is_small_datum(arg) {
            arg.clone()
        } else {
            let patterns: Vec<&Expr> = rules.iter().map(|rule| &rule.args[place]).collect();
            finder.known_part(arg, &patterns, 0)
        });
    }
    let is_useful = known.iter().any(|arg| arg.op().is_some())
        && finder.parts.len() <= MAX_HOLES
        && rules.iter().all(|rule| is_simple(bases.signature, rule));
    is_useful.then_some(Shape {
        args: known,
        parts: finder.parts,
    })
}

/// Whether a rule needs nothing of its redex but the symbols and the values of the variables.
fn is_simple(signature: &Signature, rule: &Rule) -> bool {
    let mut parts = rule.rhs.parts();
    !rule.needs_search(signature)
        && rule.bindings(signature).1.is_empty()
        && !parts.any(|part| matches!(part, Expr::RedexSort(_)))
}

struct Finder<'a, 'e> {
    bases: &'a RuleBases<'a>,
    is_built: &'a dyn Fn(&Expr) -> bool,
    parts: Vec<&'e Expr>,
}

impl<'e> Finder<'_, 'e> {
    fn is_plain(&self, op: OpId) -> bool {
        self.bases.is_data(op) && self.bases.signature.layout(op).plain
    }

    /// Whether `term` is a small constructor term that would have to be allocated.
    fn is_small_datum(&self, term: &Expr) -> bool {
        let is_plain = |part: &Expr| part.op().is_some_and(|op| self.is_plain(op));
        !term.args().is_empty() && size(term) <= MAX_DATUM && term.parts().all(is_plain)
    }

    fn known_part(&mut self, term: &'e Expr, patterns: &[&Expr], depth: usize) -> Expr {
        let is_looked_at = patterns.iter().any(|it| !matches!(it, Expr::Var(_)));
        let saves_work = if term.args().is_empty() {
            depth > 0
        } else {
            depth < MAX_DEPTH && !(self.is_built)(term)
        };
        match term {
            Expr::Apply(op, args) if self.is_plain(*op) && is_looked_at && saves_work => {
                let mut known = Vec::new();
                for (place, arg) in args.iter().enumerate() {
                    let alike = patterns.iter().filter(|pattern| pattern.op() == Some(*op));
                    let below: Vec<&Expr> = alike.map(|pattern| &pattern.args()[place]).collect();
                    known.push(self.known_part(arg, &below, depth + 1));
                }
                Expr::Apply(*op, known)
            }
            _ => {
                self.parts.push(term);
                Expr::Var(self.parts.len() - 1)
            }
        }
    }
}

/// The rules of `op` that can match `shape`, with one pattern for each of its holes.
pub(in crate::lower) fn specialize(bases: &RuleBases<'_>, op: OpId, shape: &[Expr]) -> Vec<Rule> {
    let holes = holes(bases.signature, op, shape);
    let rules = bases.of(op).iter();
    rules
        .filter_map(|rule| specialize_rule(rule, shape, &holes))
        .collect()
}

fn specialize_rule(rule: &Rule, shape: &[Expr], holes: &[Variable]) -> Option<Rule> {
    let fresh = |hole: usize| Expr::Var(rule.variables.len() + hole);
    let mut args: Vec<Expr> = (0..holes.len()).map(fresh).collect();
    let mut values: Vec<Expr> = (0..rule.variables.len()).map(Expr::Var).collect();
    let mut pending: Vec<_> = rule.args.iter().zip(shape).collect();
    while let Some((pattern, known)) = pending.pop() {
        match (pattern, known) {
            (_, Expr::Var(hole)) => args[*hole] = pattern.clone(),
            (Expr::Var(variable), _) => values[*variable] = known.substitute(&fresh),
            _ if pattern.op() == known.op() => {
                pending.extend(pattern.args().iter().zip(known.args()));
            }
            _ => return None,
        }
    }
    let replace = |expr: &Expr| expr.substitute(&|variable| values[variable].clone());
    Some(Rule {
        args,
        variables: rule.variables.iter().chain(holes).cloned().collect(),
        condition: rule
            .condition
            .iter()
            .map(|it| it.map_terms(replace))
            .collect(),
        rhs: replace(&rule.rhs),
        ..rule.clone()
    })
}

/// A variable without a name for each hole of a shape, with a sort of the right kind.
pub(in crate::lower) fn holes(signature: &Signature, op: OpId, shape: &[Expr]) -> Vec<Variable> {
    let sorts: &[SortId] = &signature.op(op).ranks[0].args;
    let mut found = Vec::new();
    for (arg, &sort) in shape.iter().zip(sorts) {
        match arg {
            Expr::Apply(inner, args) => found.extend(holes(signature, *inner, args)),
            _ => found.push(Variable {
                name: String::new(),
                sort: Some(sort),
            }),
        }
    }
    found
}

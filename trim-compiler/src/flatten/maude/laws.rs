//! `left id:`, `right id:` and `idem`, of which the engines know nothing.
//!
//! Each is an equation that is tried before all others. So that a pattern also matches the terms
//! which that equation has shortened, it gets a variant for each way in which it can be shortened.

use std::collections::BTreeMap;

use trim_code::rule::Rule;
use trim_core::signature::{Declarations, Expr, OpId, Sides, Signature, SortId};

use super::Statement;
use crate::flatten::axioms::{canonical, extend};
use crate::flatten::rules::{Use, implied, unconditional};

/// The laws of one operator.
#[derive(Default)]
struct Law {
    /// The identity that is dropped before another argument.
    left: Option<Expr>,
    /// The identity that is dropped after another argument.
    right: Option<Expr>,
    is_idempotent: bool,
}

impl Law {
    /// The identity that may be dropped at `place`, among `count` arguments.
    fn identity_at(&self, place: usize, count: usize) -> Option<&Expr> {
        let left = self.left.as_ref().filter(|_| place + 1 < count);
        left.or(self.right.as_ref().filter(|_| place > 0))
    }
}

/// The laws of a module.
pub(super) struct Laws(BTreeMap<OpId, Law>);

impl Laws {
    /// Takes these attributes off the operators.
    pub(super) fn take_from(declared: &mut Declarations) -> Self {
        let mut laws: BTreeMap<OpId, Law> = BTreeMap::new();
        for (op, operator) in (0..).map(OpId).zip(&mut declared.operators) {
            if std::mem::take(&mut operator.idem) && !operator.assoc {
                laws.entry(op).or_default().is_idempotent = true;
            }
            let Some(identity) = &mut operator.identity else {
                continue;
            };
            if operator.comm {
                identity.sides = Sides::Both;
            }
            let term = Some(identity.term.clone());
            match identity.sides {
                Sides::Both => continue,
                Sides::Left => laws.entry(op).or_default().left = term,
                Sides::Right => laws.entry(op).or_default().right = term,
            }
            operator.identity = None;
        }
        Self(laws)
    }

    /// Whether `op` has a law.
    pub(super) fn govern(&self, op: OpId) -> bool {
        self.0.contains_key(&op)
    }

    /// The laws as rules.
    pub(super) fn rules(&self, signature: &Signature) -> Vec<Rule> {
        let mut rules = Vec::new();
        for (&op, law) in &self.0 {
            let operator = signature.op(op);
            let kind = signature.kind_of(operator.ranks[0].result);
            let kept = || Expr::Var(0);
            let mut add = |attribute: &str, args: [Expr; 2]| {
                let lhs = canonical(signature, Expr::Apply(op, args.into()), Use::Matched);
                let text = format!("{attribute} of {}", operator.form);
                rules.push(extend(signature, implied(lhs, kept(), &[kind], text)));
            };
            if let Some(identity) = &law.left {
                add("left identity", [identity.clone(), kept()]);
            }
            if let Some(identity) = &law.right {
                add("right identity", [kept(), identity.clone()]);
            }
            if law.is_idempotent {
                add("idempotence", [kept(), kept()]);
            }
        }
        rules
    }

    /// `statement`, and its instances whose left sides the laws make shorter. Those that leave out
    /// least come first. The front end refuses a left side that would have very many.
    pub(super) fn variants(&self, signature: &Signature, statement: Statement) -> Vec<Statement> {
        let is_governed = |part: &Expr| part.op().is_some_and(|op| self.govern(op));
        if !statement.lhs.parts().any(is_governed) {
            return vec![statement];
        }
        let mut variants = vec![self.with_short_left_side(signature, statement)];
        let mut next = 0;
        while next < variants.len() {
            let parent = variants[next].clone();
            for (first, second) in self.coincidences(&parent.lhs) {
                let Some(unified) = unify(signature, &parent, first, second) else {
                    continue;
                };
                let variant = self.with_short_left_side(signature, unified);
                if !variants.contains(&variant) {
                    variants.push(variant);
                }
            }
            next += 1;
        }
        variants
    }

    /// The pairs of terms which, if they were equal, would let a law shorten `pattern`.
    fn coincidences<'e>(&'e self, pattern: &'e Expr) -> Vec<(&'e Expr, &'e Expr)> {
        let mut pairs = Vec::new();
        for part in pattern.parts() {
            let Some(law) = part.op().and_then(|op| self.0.get(&op)) else {
                continue;
            };
            let args = part.args();
            for (place, arg) in args.iter().enumerate() {
                let identity = law.identity_at(place, args.len());
                pairs.extend(identity.map(|identity| (arg, identity)));
            }
            if law.is_idempotent {
                pairs.push((&args[0], &args[1]));
            }
        }
        pairs
    }

    fn with_short_left_side(&self, signature: &Signature, statement: Statement) -> Statement {
        let flat = canonical(signature, statement.lhs, Use::Matched);
        Statement {
            lhs: canonical(signature, self.shortened(flat), Use::Matched),
            ..statement
        }
    }

    fn shortened(&self, pattern: Expr) -> Expr {
        let Expr::Apply(op, args) = pattern else {
            return pattern;
        };
        let mut args: Vec<Expr> = args.into_iter().map(|arg| self.shortened(arg)).collect();
        let Some(law) = self.0.get(&op) else {
            return Expr::Apply(op, args);
        };
        let count = args.len();
        for place in (0..count).rev() {
            if law.identity_at(place, count) == Some(&args[place]) {
                args.remove(place);
            }
        }
        if law.is_idempotent {
            args.dedup();
        }
        match <[Expr; 1]>::try_from(args) {
            Ok([only]) => only,
            Err(args) => Expr::Apply(op, args),
        }
    }
}

/// The instance of `statement` in which two terms are the same as they are written, if it has one.
fn unify(
    signature: &Signature,
    statement: &Statement,
    first: &Expr,
    second: &Expr,
) -> Option<Statement> {
    let mut statement = statement.clone();
    let mut pending = vec![(first.clone(), second.clone())];
    while let Some((first, second)) = pending.pop() {
        let may_take = |variable: usize, value: &Expr| {
            let within = sort_of(signature, &statement, &Expr::Var(variable));
            signature.leq(sort_of(signature, &statement, value), within)
                && value.variables().all(|inner| inner != variable)
        };
        let (variable, value) = match (first, second) {
            (first, second) if first == second => continue,
            (Expr::Var(variable), value) | (value, Expr::Var(variable))
                if may_take(variable, &value) =>
            {
                (variable, value)
            }
            (Expr::Apply(op, args), Expr::Apply(other_op, others))
                if op == other_op && args.len() == others.len() =>
            {
                pending.extend(args.into_iter().zip(others));
                continue;
            }
            _ => return None,
        };
        let replace = |term: &Expr| {
            term.substitute(&|it| {
                if it == variable {
                    value.clone()
                } else {
                    Expr::Var(it)
                }
            })
        };
        statement = statement.map(replace);
        for (first, second) in &mut pending {
            *first = replace(first);
            *second = replace(second);
        }
    }
    Some(statement)
}

fn sort_of(signature: &Signature, statement: &Statement, term: &Expr) -> SortId {
    let variables = statement.variables.clone();
    let rule = unconditional(
        term.clone(),
        term.clone(),
        variables,
        statement.source.clone(),
    );
    rule.sort_of(signature, term)
}

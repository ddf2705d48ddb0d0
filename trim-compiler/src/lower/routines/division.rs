//! Dividing a large rule base, so that no one function grows with it.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use trim_code::rule::Rule;
use trim_core::signature::{OpId, Signature};
use trim_runtime::machine::ground::{self, Datum, Key};

use super::expressions::is_conditional;
use crate::lower::right_sides::RuleBases;

/// Fewer ground equations are quicker as a switch, and compile quickly enough.
const MIN_TABLE: usize = 256;
/// The most rules in a function of their own. Fewer than twice as many stay where they are.
const PART: usize = 256;

/// Some rules of an operator. Pieces are tried in order.
pub(super) enum Piece<'a> {
    /// A rule in the operator's own function.
    Rule(&'a Rule),
    /// Ground equations as data.
    Table(Arc<[u8]>),
    /// Rules in a function of their own, which gives no term if none applies.
    Part(Vec<&'a Rule>),
}

pub(super) fn divide<'a>(signature: &Signature, bases: &RuleBases<'a>, op: OpId) -> Vec<Piece<'a>> {
    let rules = bases.of(op);
    if rules.len() < MIN_TABLE {
        return rules.iter().map(Piece::Rule).collect();
    }
    let pieces = tabulate(signature, rules);
    let movable = |piece: &Piece<'a>| match *piece {
        Piece::Rule(rule)
            if bases.is_function_on_domain(op) && !may_loop(signature, bases, rule) =>
        {
            Some(rule)
        }
        _ => None,
    };
    let mut divided = Vec::new();
    let mut run = Vec::new();
    for piece in pieces {
        if let Some(rule) = movable(&piece) {
            run.push(rule);
        } else {
            divided.extend(parts(&std::mem::take(&mut run)));
            divided.push(piece);
        }
    }
    divided.extend(parts(&run));
    divided
}

/// Whether a rule may end in a recursive call, which in a function of its own would take stack.
fn may_loop(signature: &Signature, bases: &RuleBases<'_>, rule: &Rule) -> bool {
    let mut pending = vec![&rule.rhs];
    while let Some(part) = pending.pop() {
        match part.op() {
            Some(op) if bases.share_a_cycle(rule.op, op) => return true,
            Some(op) if signature.op(op).is_constructor() || is_conditional(signature, op) => {
                pending.extend(part.args());
            }
            _ => {}
        }
    }
    false
}

fn parts<'a>(run: &[&'a Rule]) -> Vec<Piece<'a>> {
    if run.len() < 2 * PART {
        return run.iter().copied().map(Piece::Rule).collect();
    }
    run.chunks(PART).map(|it| Piece::Part(it.into())).collect()
}

/// A rule, with its key if its left side is ground.
struct Keyed<'a> {
    rule: &'a Rule,
    key: Option<Key>,
}

fn tabulate<'a>(signature: &Signature, rules: &'a [Rule]) -> Vec<Piece<'a>> {
    let keyed = rules.iter().map(|rule| Keyed {
        rule,
        key: Key::of_patterns(signature, &rule.args).filter(|_| !rule.needs_search(signature)),
    });
    let keyed: Vec<Keyed<'a>> = keyed.collect();
    let runs = keyed.chunk_by(|a, b| a.key.is_some() == b.key.is_some());
    runs.flat_map(|run| tabulate_run(signature, run)).collect()
}

/// Ground left sides overlap only if they are equal, so the first rule for each may go ahead of all
/// the others.
fn tabulate_run<'a>(signature: &Signature, run: &[Keyed<'a>]) -> Vec<Piece<'a>> {
    let mut seen = FxHashSet::default();
    let mut rows = Vec::new();
    let mut pieces = Vec::new();
    for Keyed { rule, key } in run {
        if let Some(key) = key
            && seen.insert(key)
            && rule.condition.is_empty()
            && let Some(result) = Datum::of(signature, &rule.rhs)
        {
            rows.push((key.clone(), result));
        } else {
            pieces.push(Piece::Rule(rule));
        }
    }
    if rows.len() < MIN_TABLE {
        return run.iter().map(|it| Piece::Rule(it.rule)).collect();
    }
    pieces.insert(0, Piece::Table(ground::table(&rows).into()));
    pieces
}

//! Bounded reductions at compile time, on the stack machine: constants whose value is one word, and tables for
//! operators over a few constants. Each result comes with its number of rewrites, which native code still counts.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use trim_code::rule::Rule;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature, SortId};
use trim_core::term::{Head, Node, View};
use trim_runtime::job::{Job, Options, Subject};
use trim_runtime::limits::Limits;

use super::graph::{Domain, Immediate, Table};
use crate::unit::Unit;

const MAX_REWRITES: u64 = 256;
const MAX_TABLE: usize = 1024;
/// The reductions for one module.
const MAX_REDUCTIONS: usize = 20_000;
/// Only a search through a great many matches can take this long within so few rewrites.
const PATIENCE: Duration = Duration::from_secs(20);

/// What compile time has found out.
#[derive(Default)]
pub(super) struct Known {
    pub constants: FxHashMap<OpId, (Immediate, u64)>,
    pub tables: FxHashMap<OpId, Table>,
}

/// A literal or a ground constructor term as one word, if it is one.
pub(super) fn immediate(signature: &Signature, head: Head) -> Option<Immediate> {
    match head {
        Head::Op(op, 0) => Some(Immediate::Tower(op, 0)),
        Head::Op(..) => None,
        Head::Tower(step, height) => {
            Some(Immediate::Tower(signature.layout(step).tower_base?, height))
        }
        Head::Literal(trim_core::literal::Literal::Int(value)) => Some(Immediate::Int(value)),
        Head::Literal(literal @ trim_core::literal::Literal::Id(_)) => {
            signature.literal_index(&literal).map(Immediate::Id)
        }
        Head::Literal(_) => None,
    }
}

/// The operators whose equations may lead to a Rust function or a `memo` table, which only run time has.
fn impure(signature: &Signature, rules: &[Rule]) -> FxHashSet<OpId> {
    let mut found: FxHashSet<OpId> = signature
        .operators()
        .filter(|(_, operator)| operator.hook.is_some() || operator.memo)
        .map(|(op, _)| op)
        .collect();
    loop {
        let calls = |rule: &&Rule| {
            rule.right_parts()
                .filter_map(Expr::op)
                .any(|op| found.contains(&op))
        };
        let new: Vec<OpId> = rules
            .iter()
            .filter(|rule| !found.is_empty() && !found.contains(&rule.op))
            .filter(calls)
            .map(|rule| rule.op)
            .collect();
        if new.is_empty() {
            return found;
        }
        found.extend(new);
    }
}

/// The constructors of the kind of `sort`, if they are all constants with consecutive numbers.
fn domain(signature: &Signature, sort: SortId) -> Option<Domain> {
    let is_related = |other: SortId| signature.order.kind(other) == signature.order.kind(sort);
    let members = signature
        .operators()
        .filter(|(_, operator)| operator.is_constructor() && is_related(operator.ranks[0].result));
    let members: Vec<_> = members.collect();
    let (first, last) = (members.first()?.0, members.last()?.0);
    let is_enumeration = members.iter().all(|(_, operator)| operator.arity() == 0)
        && last.index() - first.index() + 1 == members.len();
    is_enumeration.then_some(Domain {
        first,
        count: members.len(),
        step: None,
    })
}

/// The towers that the rules of `op` have in `place`, if they have nothing else there and leave few out.
fn towers(signature: &Signature, rules: &[Rule], op: OpId, place: usize) -> Option<Domain> {
    let tower = |rule: &Rule| {
        let (height, base) = rule.args.get(place)?.parts().enumerate().last()?;
        let (base, step) = (base.op()?, signature.layout(base.op()?).tower_step?);
        rule.args[place]
            .parts()
            .take(height)
            .all(|part| part.op() == Some(step))
            .then_some((height, base, step))
    };
    let towers = rules
        .iter()
        .filter(|rule| rule.op == op)
        .map(tower)
        .collect::<Option<Vec<_>>>()?;
    let (height, first, step) = *towers.iter().max()?;
    ((3..2 * towers.len()).contains(&height) && towers.iter().all(|tower| tower.1 == first))
        .then_some(Domain {
            first,
            count: height + 1,
            step: Some(step),
        })
}

fn member(signature: &Signature, domain: &Domain, index: usize) -> Node {
    match domain.step {
        Some(step) => (0..index).fold(Node::Constant(domain.first), |below, _| {
            Node::apply(signature, step, vec![below].into())
        }),
        None => Node::Constant(OpId(domain.first.0 + index as u16)),
    }
}

pub(super) fn consult(unit: &Unit, rules: &[Rule]) -> Known {
    let (signature, mut known, mut budget) = (unit.signature(), Known::default(), MAX_REDUCTIONS);
    if unit.choices.unoptimized {
        return known;
    }
    let limits = Limits {
        rewrites: MAX_REWRITES,
        memory: 1 << 20,
        stack: 1 << 20,
        deadline: Some(Instant::now() + PATIENCE),
        cancel: None,
    };
    let (options, impure) = (
        Options {
            limits,
            ..Options::default()
        },
        impure(signature, rules),
    );
    let reduce = |term: Node| {
        let job = Job::new(&unit.runnable, &options);
        job.run(Subject::Node(&term), |machine, outcome| {
            Some((
                immediate(signature, machine.see(outcome.term.r()).head())?,
                outcome.rewrites,
            ))
        })
        .ok()?
    };
    let mut domains: FxHashMap<SortId, Option<Domain>> = FxHashMap::default();
    for (op, operator) in signature.operators().filter(|(op, operator)| {
        operator.defined && operator.builtin.is_none() && !operator.assoc && !impure.contains(op)
    }) {
        let places = operator.ranks[0]
            .args
            .iter()
            .enumerate()
            .map(|(place, &sort)| {
                domains
                    .entry(sort)
                    .or_insert_with(|| domain(signature, sort))
                    .or_else(|| towers(signature, rules, op, place))
            });
        let Some(places) = places
            .collect::<Option<Vec<_>>>()
            .filter(|_| signature.layout(op).eager)
        else {
            continue;
        };
        let size = places
            .iter()
            .try_fold(1usize, |size, domain| size.checked_mul(domain.count));
        let Some(size) = size.filter(|&size| size <= MAX_TABLE.min(budget)) else {
            continue;
        };
        budget -= size;
        if places.is_empty() {
            known
                .constants
                .extend(reduce(Node::Constant(op)).map(|value| (op, value)));
            continue;
        }
        let entry = |mut index: usize| {
            let mut args: Vec<Node> = places
                .iter()
                .rev()
                .map(|domain| {
                    (
                        member(signature, domain, index % domain.count),
                        index /= domain.count,
                    )
                        .0
                })
                .collect();
            args.reverse();
            signature.lowest_rank(
                op,
                &args
                    .iter()
                    .map(|arg| arg.sort(signature))
                    .collect::<Vec<_>>(),
            )?;
            let (value, rewrites) = reduce(Node::apply(signature, op, args.into()))?;
            Some((u32::try_from(value.word()).ok()?, rewrites as u32))
        };
        // An operator whose first few results are no words is not worth the rest.
        if (0..size.min(4)).any(|index| entry(index).is_some()) {
            let entries: Vec<_> = (0..size)
                .map(|index| entry(index).unwrap_or_default())
                .collect();
            if entries.iter().filter(|entry| entry.0 != 0).count() * 2 > size {
                known.tables.insert(
                    op,
                    Table {
                        domains: places,
                        entries,
                    },
                );
            }
        }
    }
    known
}

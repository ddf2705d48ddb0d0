//! Bounded reductions at compile time: constants whose value is one word, and tables for operators
//! over a few constants. Each result comes with its number of rewrites, which are still counted.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use trim_code::lowered::{Domain, Listed, Table, Word};
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::literal::short::ShortString;
use trim_core::signature::{Dialect, Expr, OpId, Role, Signature, SortId};
use trim_core::term::{Head, Node, View};
use trim_runtime::limits::Limits;
use trim_runtime::reduction::job::{Job, Options, Subject};
use trim_runtime::reduction::module::Module;
use trim_runtime::store::words::bits;

/// The rewrites for one result.
const MAX_REWRITES: u64 = 256;
const MAX_TABLE: usize = 1024;
/// The reductions for one module.
const MAX_REDUCTIONS: usize = 20_000;
/// An operator none of whose first few results is a word is not worth the rest.
const SAMPLES: usize = 4;
/// Only a search through a great many matches can take this long within so few rewrites.
const PATIENCE: Duration = Duration::from_secs(20);

/// What compile time has found out.
#[derive(Default)]
pub(super) struct Folded {
    pub constants: FxHashMap<OpId, Listed>,
    pub tables: FxHashMap<OpId, Table>,
}

/// A term with this head as one word, if it is one.
pub(super) fn word_of(signature: &Signature, head: &Head) -> Option<Word> {
    match head {
        Head::Op(op, 0) => Some(Word::Tower(*op, 0)),
        Head::Tower(step, height) => {
            Some(Word::Tower(signature.layout(*step).tower_base?, *height))
        }
        Head::Literal(Literal::Int(value)) => Some(Word::Int(*value)),
        Head::Literal(id @ Literal::Id(_)) => signature.literal_index(id).map(Word::Id),
        Head::Literal(Literal::String(bytes)) => ShortString::new(bytes).map(Word::String),
        Head::Op(..) | Head::Literal(_) => None,
    }
}

/// An operator that has few enough combinations of arguments to try them all.
struct Candidate {
    op: OpId,
    domains: Vec<Domain>,
    size: usize,
}

/// `draft` gives the module for the interpreter, without anything folded.
pub(super) fn fold(
    signature: &Signature,
    rules: &[Rule],
    draft: impl FnOnce() -> Module,
) -> Folded {
    let candidates = candidates(signature, rules);
    if candidates.is_empty() {
        return Folded::default();
    }
    let limits = Limits {
        rewrites: MAX_REWRITES,
        memory: 1 << 20,
        stack: 1 << 20,
        deadline: Some(Instant::now() + PATIENCE),
        ..Limits::default()
    };
    let reducer = Folder {
        module: draft(),
        options: Options {
            limits,
            ..Options::default()
        },
    };
    let mut folded = Folded::default();
    for candidate in candidates {
        let op = candidate.op;
        if !candidate.domains.is_empty() {
            let table = reducer.table(candidate);
            folded.tables.extend(table.map(|table| (op, table)));
        } else if let Some(value) = reducer.reduce(&Node::Constant(op)) {
            folded.constants.insert(op, value);
        }
    }
    folded
}

struct Folder {
    module: Module,
    options: Options,
}

impl Folder {
    fn reduce(&self, term: &Node) -> Option<Listed> {
        let job = Job::new(&self.module, &self.options);
        let outcome = job.run(Subject::Node(term), |machine, outcome| {
            // An error must be built at run time, where that ends the trust in the ranks.
            if self.module.home.dialect() == Dialect::Maude && !machine.trusts_ranks() {
                return None;
            }
            let head = machine.see(outcome.term.r()).head();
            Some(Listed {
                word: word_of(&self.module.home, &head)?,
                rewrites: outcome.rewrites as u32,
            })
        });
        outcome.ok()?
    }

    /// The result for the combination of arguments with this index, if it fits a table's entry.
    fn result(&self, candidate: &Candidate, mut index: usize) -> Option<Listed> {
        let signature: &Signature = &self.module.home;
        let mut args = Vec::new();
        for domain in candidate.domains.iter().rev() {
            args.push(member(signature, domain, index % domain.count));
            index /= domain.count;
        }
        args.reverse();
        let sorts: Vec<SortId> = args.iter().map(|arg| arg.sort(signature)).collect();
        signature.lowest_rank(candidate.op, &sorts)?;
        let result = self.reduce(&Node::apply(signature, candidate.op, args.into()));
        result.filter(|result| u32::try_from(bits(result.word)).is_ok())
    }

    /// The table of an operator, if most of its results are words.
    fn table(&self, candidate: Candidate) -> Option<Table> {
        let mut results = Vec::new();
        for index in 0..candidate.size {
            if index == SAMPLES && results.iter().all(Option::is_none) {
                return None;
            }
            results.push(self.result(&candidate, index));
        }
        let is_worthwhile = results.iter().flatten().count() * 2 > candidate.size;
        is_worthwhile.then_some(Table {
            domains: candidate.domains,
            results,
        })
    }
}

fn candidates(signature: &Signature, rules: &[Rule]) -> Vec<Candidate> {
    let run_time_only = run_time_only(signature, rules);
    // Any sort test may lead to a membership.
    let memberships = &signature.declared.memberships;
    if memberships
        .iter()
        .any(|it| run_time_only.contains(&it.test))
    {
        return Vec::new();
    }
    let mut enumerations: FxHashMap<SortId, Option<Domain>> = FxHashMap::default();
    let mut budget = MAX_REDUCTIONS;
    let mut candidates = Vec::new();
    let mut bases: Vec<&[Rule]> = rules.chunk_by(|a, b| a.op == b.op).collect();
    bases.sort_by_key(|base| base[0].op);
    for base in bases {
        let op = base[0].op;
        let operator = signature.op(op);
        let is_plain = operator.builtin.is_none() && !operator.assoc && signature.layout(op).eager;
        if !is_plain || run_time_only.contains(&op) {
            continue;
        }
        let places = operator.ranks[0].args.iter().enumerate();
        let domains = places.map(|(place, &sort)| {
            let constants = enumerations.entry(sort);
            let constants = constants.or_insert_with(|| enumeration(signature, sort));
            constants.or_else(|| towers(signature, base, place))
        });
        let Some(domains) = domains.collect::<Option<Vec<Domain>>>() else {
            continue;
        };
        let counts = domains.iter().map(|domain| domain.count);
        let size = counts.fold(1, usize::saturating_mul);
        if size <= MAX_TABLE.min(budget) {
            budget -= size;
            candidates.push(Candidate { op, domains, size });
        }
    }
    candidates
}

/// The operators that may lead to a Rust function, a `memo` table or an effect, which only run time has.
fn run_time_only(signature: &Signature, rules: &[Rule]) -> FxHashSet<OpId> {
    let mut callers: FxHashMap<OpId, Vec<OpId>> = FxHashMap::default();
    for rule in rules {
        for callee in rule.right_parts().filter_map(Expr::op) {
            callers.entry(callee).or_default().push(rule.op);
        }
    }
    let mut pending: Vec<OpId> = signature
        .operators()
        .filter(|(_, operator)| operator.hook.is_some() || operator.memo || operator.impure)
        .map(|(op, _)| op)
        .collect();
    let mut found = FxHashSet::default();
    while let Some(op) = pending.pop() {
        found.insert(op);
        pending.extend(callers.remove(&op).unwrap_or_default());
    }
    found
}

/// The constructors of the kind of `sort`, if they are all constants with consecutive numbers, and it
/// has no literals.
fn enumeration(signature: &Signature, sort: SortId) -> Option<Domain> {
    let kind = signature.order.kind(sort);
    let literals = Role::ALL.iter().filter(|&&role| role != Role::Bool);
    let mut literal_sorts = literals.filter_map(|&role| signature.role(role));
    if literal_sorts.any(|it| signature.order.kind(it) == kind) {
        return None;
    }
    let mut members = Vec::new();
    for (op, operator) in signature.operators() {
        let builds_data = operator.is_constructor() || operator.ranks.iter().any(|it| it.ctor);
        if builds_data && signature.order.kind(operator.ranks[0].result) == kind {
            if operator.arity() > 0 {
                return None;
            }
            members.push(op);
        }
    }
    let (first, last) = (*members.first()?, *members.last()?);
    (last.index() - first.index() + 1 == members.len()).then_some(Domain {
        first,
        count: members.len(),
        step: None,
    })
}

/// The towers that some rules have in `place`, if they have nothing else there and leave few out.
fn towers(signature: &Signature, rules: &[Rule], place: usize) -> Option<Domain> {
    let first = rules[0].args.get(place)?.parts().last()?.op()?;
    let step = signature.layout(first).tower_step?;
    let mut tallest = 0;
    for rule in rules {
        let mut pattern = rule.args.get(place)?;
        let mut height = 0;
        while pattern.op() == Some(step) {
            pattern = &pattern.args()[0];
            height += 1;
        }
        if pattern.op() != Some(first) {
            return None;
        }
        tallest = tallest.max(height);
    }
    (3..2 * rules.len()).contains(&tallest).then_some(Domain {
        first,
        count: tallest + 1,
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

//! A module's rules, with the plans and matching tables that are made for them when first needed.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::automaton::{Automaton, Options, Priority};
use crate::plan::Plan;
use crate::rule::{Check, Rule};
use trim_core::signature::OpId;
use trim_core::term::Home;

/// A table may have this many states for each rule; beyond that, the rules are tried one by one.
const STATES_PER_RULE: usize = 256;

/// The rules of one operator in order of priority, and their matching table.
pub struct Table {
    pub rules: Vec<usize>,
    pub automaton: Option<Automaton>,
}

pub struct RuleBook {
    home: Home,
    pub rules: Vec<Rule>,
    /// Whether searches find every match, as they need not for rewriting.
    pub exhaustive: bool,
    bases: Vec<Range<usize>>,
    searches: FxHashMap<usize, usize>,
    plans: Vec<OnceLock<Plan>>,
    checks: Vec<OnceLock<Option<Vec<Check>>>>,
    tables: Vec<[OnceLock<Table>; 2]>,
}

impl RuleBook {
    /// `rules` are grouped by operator.
    pub fn new(home: Home, rules: Vec<Rule>) -> Self {
        let mut bases = vec![0..0; home.declared.operators.len()];
        let mut start = 0;
        for base in rules.chunk_by(|a, b| a.op == b.op) {
            bases[base[0].op.index()] = start..start + base.len();
            start += base.len();
        }
        Self {
            searches: rules
                .iter()
                .enumerate()
                .filter_map(|(index, rule)| Some((rule.search?, index)))
                .collect(),
            plans: rules.iter().map(|_| OnceLock::new()).collect(),
            checks: rules.iter().map(|_| OnceLock::new()).collect(),
            tables: bases.iter().map(|_| Default::default()).collect(),
            exhaustive: false,
            home,
            rules,
            bases,
        }
    }

    /// A book whose searches find every match, as they need not for rewriting.
    pub fn exhaustive(home: Home, rules: Vec<Rule>) -> Self {
        Self {
            exhaustive: true,
            ..Self::new(home, rules)
        }
    }

    /// The signature of the rules.
    pub fn home(&self) -> &Home {
        &self.home
    }

    #[inline]
    pub fn base(&self, op: OpId) -> Range<usize> {
        self.bases[op.index()].clone()
    }

    #[inline]
    pub fn plan(&self, rule: usize) -> &Plan {
        let plan = if self.exhaustive {
            Plan::exhaustive
        } else {
            Plan::new
        };
        self.plans[rule].get_or_init(|| plan(&self.home, &self.rules[rule]))
    }

    /// The operator and plan of the `SEARCH` at this position of the program.
    pub fn search_at(&self, position: usize) -> Option<(OpId, &Plan)> {
        self.searches
            .get(&position)
            .map(|&rule| (self.rules[rule].op, self.plan(rule)))
    }

    /// What a rule requires beyond its symbols; `None` if it has axioms, so that positions mean little.
    pub fn checks(&self, rule: usize) -> Option<&[Check]> {
        let checks = self.checks[rule].get_or_init(|| {
            let rule = &self.rules[rule];
            let mut ops = rule
                .args
                .iter()
                .flat_map(|arg| arg.parts())
                .filter_map(|part| part.op())
                .chain([rule.op]);
            (!ops.any(|op| self.home.op(op).has_axioms())).then(|| rule.bindings(&self.home).1)
        });
        checks.as_deref()
    }

    pub fn table(&self, op: OpId, priority: Priority) -> &Table {
        self.tables[op.index()][usize::from(priority == Priority::MostSpecific)].get_or_init(|| {
            let base = self.base(op);
            let order = priority.order(
                &self.home,
                &self.rules[base.clone()].iter().collect::<Vec<_>>(),
            );
            let rules: Vec<usize> = order.into_iter().map(|index| base.start + index).collect();
            let options = Options {
                shortcuts: None,
                max_states: STATES_PER_RULE * rules.len(),
            };
            let automaton = Automaton::build(
                &self.home,
                &rules
                    .iter()
                    .map(|&rule| &self.rules[rule])
                    .collect::<Vec<_>>(),
                options,
            );
            Table {
                automaton: automaton.filter(|_| !rules.is_empty()),
                rules,
            }
        })
    }
}

//! A module's rules, with the plans and matching tables that are made for them when first needed.

mod table;

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use trim_core::signature::{Expr, OpId, Signature};
use trim_core::term::Home;

use crate::automaton::Priority;
use crate::plan::Plan;
use crate::rule::{Check, Rule};
pub use table::MatchingTable;

/// How far into a redex a left side can see.
pub struct Extent {
    /// The length of its longest path to a symbol.
    pub depth: usize,
    /// Its operators.
    pub operators: Vec<OpId>,
}

impl Extent {
    /// The extent of a left side in which some operator has on-demand arguments.
    fn of_demands(signature: &Signature, rule: &Rule) -> Option<Self> {
        let has_demands = |op| signature.layout(op).schedule().has_demands();
        if !signature.has_demands() || !rule.left_operators().any(has_demands) {
            return None;
        }
        let symbols = rule
            .positions()
            .filter(|(.., part)| !matches!(part, Expr::Var(_)));
        let depth = symbols.map(|(path, ..)| path.len()).max()?;
        let mut operators: Vec<OpId> = rule.left_operators().collect();
        operators.sort_unstable();
        operators.dedup();
        Some(Self { depth, operators })
    }
}

/// What is worked out about one rule.
#[derive(Default)]
struct RuleFacts {
    plan: OnceLock<Plan>,
    checks: OnceLock<Option<Vec<Check>>>,
    demand_extent: OnceLock<Option<Extent>>,
}

/// The rules of one operator.
#[derive(Default)]
struct RuleBase {
    rules: Range<usize>,
    makes_demands: OnceLock<bool>,
    textual: OnceLock<MatchingTable>,
    most_specific: OnceLock<MatchingTable>,
}

/// The rules of a module. A rule is named by its index in [`rules`](Self::rules).
pub struct RuleBook {
    /// The rules, grouped by operator.
    pub rules: Vec<Rule>,
    /// Whether searches find every match, as they need not for rewriting.
    exhaustive: bool,
    home: Home,
    facts: Vec<RuleFacts>,
    /// Indexed by operator.
    bases: Vec<RuleBase>,
    /// The rule of each `SEARCH`, by its position in the program.
    searches: FxHashMap<usize, usize>,
}

impl RuleBook {
    /// A book for rewriting with `rules`, which are grouped by operator.
    pub fn new(home: Home, rules: Vec<Rule>) -> Self {
        let mut bases = Vec::new();
        bases.resize_with(home.declared.operators.len(), RuleBase::default);
        let mut start = 0;
        for group in rules.chunk_by(|a, b| a.op == b.op) {
            bases[group[0].op.index()].rules = start..start + group.len();
            start += group.len();
        }
        let numbered = rules.iter().enumerate();
        let searches = numbered
            .filter_map(|(index, rule)| Some((rule.search?, index)))
            .collect();
        Self {
            facts: rules.iter().map(|_| RuleFacts::default()).collect(),
            rules,
            exhaustive: false,
            home,
            bases,
            searches,
        }
    }

    /// A book whose searches find every match.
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

    /// The rules of `op`, in textual order.
    #[inline]
    pub fn base(&self, op: OpId) -> Range<usize> {
        self.bases[op.index()].rules.clone()
    }

    /// The steps that find the matches of a rule.
    #[inline]
    pub fn plan(&self, rule: usize) -> &Plan {
        self.facts[rule].plan.get_or_init(|| {
            if self.exhaustive {
                Plan::exhaustive(&self.home, &self.rules[rule])
            } else {
                Plan::new(&self.home, &self.rules[rule])
            }
        })
    }

    /// The rule whose `SEARCH` is at this position of the program.
    pub fn rule_of_search(&self, position: usize) -> Option<usize> {
        self.searches.get(&position).copied()
    }

    /// What a rule requires beyond its symbols; `None` if it has axioms, so that positions mean
    /// little.
    pub fn checks(&self, rule: usize) -> Option<&[Check]> {
        let checks = self.facts[rule].checks.get_or_init(|| {
            let rule = &self.rules[rule];
            let is_free = !rule
                .left_operators()
                .any(|op| self.home.op(op).has_axioms());
            (is_free && !rule.has_numerals(&self.home)).then(|| rule.checks(&self.home))
        });
        checks.as_deref()
    }

    /// The extent of a rule that may look into an on-demand argument.
    pub fn demand_extent(&self, rule: usize) -> Option<&Extent> {
        let extent = &self.facts[rule].demand_extent;
        extent
            .get_or_init(|| Extent::of_demands(&self.home, &self.rules[rule]))
            .as_ref()
    }

    /// Whether some rule of `op` may look into an on-demand argument.
    pub fn makes_demands(&self, op: OpId) -> bool {
        let any_rule = || self.base(op).any(|rule| self.demand_extent(rule).is_some());
        *self.bases[op.index()].makes_demands.get_or_init(any_rule)
    }

    /// The matching table of `op`.
    pub fn table(&self, op: OpId, priority: Priority) -> &MatchingTable {
        let base = &self.bases[op.index()];
        let table = match priority {
            Priority::Textual => &base.textual,
            Priority::MostSpecific => &base.most_specific,
        };
        table.get_or_init(|| MatchingTable::new(&self.home, &self.rules, self.base(op), priority))
    }
}

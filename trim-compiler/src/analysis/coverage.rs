//! The constructor cases that an operator's equations leave unmatched.
//!
//! This follows the automaton's construction, item sets split by the next symbol, but knows each position's sort,
//! so that it can name a symbol for which there is no transition. A conditional equation counts as matching.

use std::sync::Arc;

use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Role, Signature, SortId};
use trim_core::term::{Node, PrintStyle, to_text};

use super::{own_span, rule_bases};
use crate::diagnostic::Diagnostic;
use crate::modules::Module;
use crate::unit::Unit;

/// The examples shown for one operator.
const MAX_EXAMPLES: usize = 4;
/// The item sets examined for one operator.
const MAX_STEPS: usize = 20_000;

/// What a rule still has to read, the next pattern last; `None` takes anything.
#[derive(Clone)]
struct Item<'r>(&'r Rule, Vec<Option<&'r Expr>>);

struct Coverage<'a> {
    signature: &'a Signature,
    /// The symbols chosen so far, in prefix order, without their arguments.
    chosen: Vec<Expr>,
    examples: Vec<String>,
    steps: usize,
}

/// A warning, with example terms, for each operator that `module` defines and does not cover.
pub fn uncovered(module: &Module, unit: &Unit) -> Vec<Diagnostic> {
    let signature = unit.signature();
    let warning = |(op, base): (OpId, Vec<&Rule>)| {
        let span = base.iter().find_map(|rule| own_span(module, rule))?;
        (signature.op(op).builtin.is_none()
            && signature.op(op).hook.is_none()
            && !base.iter().any(|rule| rule.needs_search(signature)))
        .then_some(())?;
        let mut coverage = Coverage {
            signature,
            chosen: vec![Expr::Apply(op, Vec::new())],
            examples: Vec::new(),
            steps: 0,
        };
        for rank in &signature.op(op).ranks {
            let items = base
                .iter()
                .map(|&rule| Item(rule, rule.args.iter().rev().map(Some).collect()))
                .collect();
            coverage.split(items, rank.args.iter().rev().copied().collect());
        }
        let warning = Diagnostic::warning(
            span,
            format!(
                "the equations of `{}` leave constructor cases unmatched",
                signature.op(op).form
            ),
        );
        (!coverage.examples.is_empty()).then(|| {
            coverage.examples.iter().fold(warning, |warning, example| {
                warning.note(format!("no equation matches `{example}`"))
            })
        })
    };
    rule_bases(&unit.rules)
        .into_iter()
        .filter_map(warning)
        .collect()
}

impl Coverage<'_> {
    fn any(&self, sort: SortId) -> Expr {
        Expr::Literal(Literal::Variable(Arc::new((
            format!("_:{}", self.signature.sort_name(sort)),
            sort,
        ))))
    }

    fn term(&self, symbols: &mut impl Iterator<Item = Expr>) -> Expr {
        match symbols.next() {
            Some(Expr::Apply(op, _)) => Expr::Apply(
                op,
                (0..self.signature.op(op).arity())
                    .map(|_| self.term(symbols))
                    .collect(),
            ),
            other => other.unwrap_or_else(|| self.any(SortId::UNIVERSAL)),
        }
    }

    /// The constructors and sample literals of `sort`, each with its own sort and its arguments' sorts.
    fn cases(&self, sort: SortId, items: &[Item<'_>]) -> Vec<(Expr, SortId, Vec<SortId>)> {
        let signature = self.signature;
        let constructors = signature
            .operators()
            .filter(|(_, operator)| operator.is_constructor());
        let ranks = constructors.flat_map(|(op, operator)| {
            operator
                .ranks
                .iter()
                .map(move |rank| (Expr::Apply(op, Vec::new()), rank.result, rank.args.clone()))
        });
        let mentioned: Vec<&Literal> = items
            .iter()
            .filter_map(|item| {
                if let Some(Some(Expr::Literal(literal))) = item.1.last() {
                    Some(literal)
                } else {
                    None
                }
            })
            .collect();
        let sample = |role: &Role| {
            let spell = |n: usize| match role {
                Role::Zero => "0".into(),
                Role::Positive => n.to_string(),
                Role::Negative => format!("-{n}"),
                Role::Fraction => format!("1/{}", n + 1),
                Role::Float => format!("{n}.5"),
                Role::QuotedId => format!("'x{n}"),
                Role::PlainId | Role::Bool => format!("x{n}"),
            };
            (1..=mentioned.len() + 1)
                .filter_map(|n| Literal::read_printed(&spell(n)))
                .find(|literal| !mentioned.contains(&literal))
        };
        let literals = Role::ALL
            .iter()
            .filter(|role| **role != Role::Bool)
            .filter_map(sample)
            .chain(mentioned.iter().copied().cloned());
        let literals = literals
            .filter_map(|literal| Some((signature.literal_sort(&literal)?, literal)))
            .map(|(sort, literal)| (Expr::Literal(literal), sort, Vec::new()));
        ranks
            .chain(literals)
            .filter(|case| signature.leq(case.1, sort))
            .collect()
    }

    fn split(&mut self, mut items: Vec<Item<'_>>, mut sorts: Vec<SortId>) {
        self.steps += 1;
        if self.steps > MAX_STEPS || self.examples.len() >= MAX_EXAMPLES {
            return;
        } else if items.is_empty() {
            let mut symbols = self
                .chosen
                .iter()
                .cloned()
                .chain(sorts.iter().rev().map(|&sort| self.any(sort)));
            let example = to_text(
                self.signature,
                &Node::from_ground(self.signature, &self.term(&mut symbols)),
                PrintStyle::default(),
            );
            return self
                .examples
                .extend((!self.examples.contains(&example)).then_some(example));
        }
        let (Some(sort), signature) = (sorts.pop(), self.signature) else {
            return;
        };
        let takes_all = |item: &Item<'_>, sort: SortId| match item.1[item.1.len() - 1] {
            Some(Expr::Var(variable)) => item.0.variables[*variable]
                .sort
                .is_none_or(|upper| signature.leq(sort, upper)),
            pattern => pattern.is_none(),
        };
        let looks = |item: &Item<'_>| {
            item.1[item.1.len() - 1].is_some_and(|pattern| !matches!(pattern, Expr::Var(_)))
        };
        if !items.iter().any(looks) && items.iter().all(|item| takes_all(item, sort)) {
            items
                .iter_mut()
                .for_each(|item| item.1.truncate(sorts.len()));
            self.chosen.push(self.any(sort));
            self.split(items, sorts);
            self.chosen.pop();
            return;
        }
        for (symbol, own_sort, args) in self.cases(sort, &items) {
            let followers = items.iter().filter_map(|item| {
                let is_same = |pattern: &&Expr| {
                    **pattern == symbol || pattern.op().is_some() && pattern.op() == symbol.op()
                };
                let same = item.1[sorts.len()].filter(is_same);
                let inner = (0..args.len())
                    .rev()
                    .map(|place| same.map(|pattern| &pattern.args()[place]));
                (same.is_some() || takes_all(item, own_sort)).then(|| {
                    Item(
                        item.0,
                        item.1[..sorts.len()].iter().copied().chain(inner).collect(),
                    )
                })
            });
            let followers = followers.collect();
            self.chosen.push(symbol);
            self.split(
                followers,
                sorts.iter().chain(args.iter().rev()).copied().collect(),
            );
            self.chosen.pop();
        }
    }
}

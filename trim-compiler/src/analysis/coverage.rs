//! The constructor cases that an operator's equations leave unmatched.
//!
//! This follows the automaton's construction, item sets split by the next symbol. But it knows each
//! position's sort, so it can name a symbol for which there is no transition. A conditional
//! equation counts as matching.

use indexmap::IndexMap;
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Role, Signature, SortId};
use trim_core::term::{Node, PrintStyle, to_text};

use super::{OwnEquations, placeholder};
use crate::diagnostic::Diagnostic;
use crate::modules::{Module, OrderedSet};
use crate::optimize::rule_bases;
use crate::unit::Unit;

/// The examples shown for one operator.
const MAX_EXAMPLES: usize = 4;
/// The item sets examined for one operator.
const MAX_ITEM_SETS: usize = 20_000;

/// A warning, with example terms, for each operator that `module` defines and does not cover.
pub fn uncovered(module: &Module, unit: &Unit) -> Vec<Diagnostic> {
    let signature = unit.signature();
    let own = OwnEquations::of(module);
    let mut warnings = Vec::new();
    for (op, base) in rule_bases(&unit.rules) {
        let operator = signature.op(op);
        let Some(span) = base.iter().find_map(|rule| own.span_of(rule)) else {
            continue;
        };
        let is_computed = operator.builtin.is_some() || operator.hook.is_some();
        if is_computed || operator.hidden || base.iter().any(|rule| rule.needs_search(signature)) {
            continue;
        }
        let examples = unmatched_terms(signature, op, &base);
        if examples.is_empty() {
            continue;
        }
        let message = format!(
            "the equations of `{}` leave constructor cases unmatched",
            operator.form
        );
        let mut warning = Diagnostic::warning(span, message);
        for example in examples {
            warning = warning.note(format!("no equation matches `{example}`"));
        }
        warnings.push(warning);
    }
    warnings
}

fn unmatched_terms(signature: &Signature, op: OpId, base: &[&Rule]) -> OrderedSet<String> {
    let mut search = Search {
        signature,
        chosen: vec![Expr::Apply(op, Vec::new())],
        examples: OrderedSet::default(),
        item_sets: 0,
    };
    let items: Vec<Item<'_>> = base.iter().map(|rule| Item::start(rule)).collect();
    for rank in &signature.op(op).ranks {
        let sorts: Vec<SortId> = rank.args.iter().rev().copied().collect();
        search.split(&items, &sorts);
    }
    search.examples
}

/// A rule, and the patterns that it still has to read.
struct Item<'r> {
    rule: &'r Rule,
    /// The next is last. `None` takes anything: it is part of what a variable stands for.
    rest: Vec<Option<&'r Expr>>,
}

impl<'r> Item<'r> {
    fn start(rule: &'r Rule) -> Self {
        Self {
            rule,
            rest: rule.args.iter().rev().map(Some).collect(),
        }
    }

    fn next(&self) -> Option<&'r Expr> {
        *self
            .rest
            .last()
            .expect("an item has a pattern for each sort to read")
    }

    /// The symbol that it wants next, without arguments.
    fn wanted(&self) -> Option<Expr> {
        match self.next()? {
            Expr::Var(_) => None,
            Expr::Apply(op, _) => Some(Expr::Apply(*op, Vec::new())),
            leaf => Some(leaf.clone()),
        }
    }

    fn takes_all_of(&self, signature: &Signature, sort: SortId) -> bool {
        match self.next() {
            None => true,
            Some(variable @ Expr::Var(_)) => {
                signature.leq(sort, self.rule.sort_of(signature, variable))
            }
            Some(_) => false,
        }
    }

    /// The item after a symbol with `arity` arguments.
    fn advanced(&self, arity: usize) -> Self {
        let args = self.next().map_or(&[][..], Expr::args);
        let mut rest = self.rest[..self.rest.len() - 1].to_vec();
        rest.extend((0..arity).rev().map(|place| args.get(place)));
        Self {
            rule: self.rule,
            rest,
        }
    }
}

/// A constructor at one rank, or a literal.
struct Case {
    /// Without arguments.
    symbol: Expr,
    sort: SortId,
    args: Vec<SortId>,
}

/// The items that want each symbol next. Those that have a variable there are under `None`.
type Readers<'i, 'r> = IndexMap<Option<Expr>, Vec<&'i Item<'r>>>;

struct Search<'a> {
    signature: &'a Signature,
    /// The symbols chosen so far, in prefix order, without their arguments.
    chosen: Vec<Expr>,
    examples: OrderedSet<String>,
    item_sets: usize,
}

impl Search<'_> {
    fn is_over(&self) -> bool {
        self.item_sets >= MAX_ITEM_SETS || self.examples.len() >= MAX_EXAMPLES
    }

    /// Looks for terms of `sorts`, the next one last, that none of `items` matches.
    fn split(&mut self, items: &[Item<'_>], sorts: &[SortId]) {
        if self.is_over() {
            return;
        }
        self.item_sets += 1;
        if items.is_empty() {
            self.add_example(sorts);
            return;
        }
        let Some((&sort, later)) = sorts.split_last() else {
            return;
        };
        let signature = self.signature;
        if items.iter().all(|item| item.takes_all_of(signature, sort)) {
            let followers: Vec<Item<'_>> = items.iter().map(|item| item.advanced(0)).collect();
            self.choose(self.any(sort), &followers, later);
            return;
        }
        let mut readers = Readers::new();
        for item in items {
            readers.entry(item.wanted()).or_default().push(item);
        }
        for case in self.cases(sort, &readers) {
            if self.is_over() {
                return;
            }
            let exact = readers
                .get(&Some(case.symbol.clone()))
                .into_iter()
                .flatten();
            let general = readers.get(&None).into_iter().flatten();
            let followers: Vec<Item<'_>> = exact
                .chain(general.filter(|item| item.takes_all_of(signature, case.sort)))
                .map(|item| item.advanced(case.args.len()))
                .collect();
            let mut sorts = later.to_vec();
            sorts.extend(case.args.iter().rev());
            self.choose(case.symbol, &followers, &sorts);
        }
    }

    fn choose(&mut self, symbol: Expr, followers: &[Item<'_>], sorts: &[SortId]) {
        self.chosen.push(symbol);
        self.split(followers, sorts);
        self.chosen.pop();
    }

    /// The constructors of `sort`, a new literal of each kind, and the literals that are wanted.
    fn cases(&self, sort: SortId, readers: &Readers<'_, '_>) -> Vec<Case> {
        let signature = self.signature;
        let mut cases = Vec::new();
        // Where Maude's `ctor` is used, it says what the constructors are.
        let mut ranks = signature.operators().flat_map(|(_, it)| &it.ranks);
        let is_marked = ranks.any(|rank| rank.ctor && signature.leq(rank.result, sort));
        for (op, operator) in signature.operators() {
            let is_constructor = operator.is_constructor() && !operator.hidden;
            for rank in operator
                .ranks
                .iter()
                .filter(|rank| is_constructor && (rank.ctor || !is_marked))
            {
                let symbol = Expr::Apply(op, Vec::new());
                cases.push(Case {
                    symbol,
                    sort: rank.result,
                    args: rank.args.clone(),
                });
            }
        }
        let is_new =
            |literal: &Literal| !readers.contains_key(&Some(Expr::Literal(literal.clone())));
        // Where all fractions have one sort, a positive one stands for them.
        let is_covered = |role| {
            role == Role::Fraction && signature.role(role) == signature.role(Role::PositiveFraction)
        };
        let roles = Role::ALL.iter().filter(|&&role| !is_covered(role));
        let samples = roles.filter_map(|&role| {
            (1..=readers.len() + 1)
                .map_while(|number| sample(role, number))
                .find(is_new)
        });
        let wanted = readers.keys().filter_map(|symbol| match symbol {
            Some(Expr::Literal(literal)) => Some(literal.clone()),
            _ => None,
        });
        for literal in samples.chain(wanted) {
            if let Some(sort) = signature.literal_sort(&literal) {
                cases.push(Case {
                    symbol: Expr::Literal(literal),
                    sort,
                    args: Vec::new(),
                });
            }
        }
        cases.retain(|case| signature.leq(case.sort, sort));
        cases
    }

    /// Any term of `sort`.
    fn any(&self, sort: SortId) -> Expr {
        placeholder(format!("_:{}", self.signature.sort_name(sort)), sort)
    }

    /// Records the symbols so far, with any terms of `sorts` after them.
    fn add_example(&mut self, sorts: &[SortId]) {
        let open_places = sorts.iter().rev().map(|&sort| self.any(sort));
        let term = self.assemble(&mut self.chosen.iter().cloned().chain(open_places));
        let term = Node::from_ground(self.signature, &term);
        self.examples
            .insert(to_text(self.signature, &term, PrintStyle::default()));
    }

    fn assemble(&self, symbols: &mut impl Iterator<Item = Expr>) -> Expr {
        match symbols.next().expect("there is a symbol for each place") {
            Expr::Apply(op, _) => {
                let places = 0..self.signature.op(op).arity();
                Expr::Apply(op, places.map(|_| self.assemble(symbols)).collect())
            }
            leaf => leaf,
        }
    }
}

/// The literal of `role` with this number, from 1; none if there are not that many.
fn sample(role: Role, number: usize) -> Option<Literal> {
    let text = match role {
        Role::Zero if number == 1 => "0".into(),
        Role::Zero | Role::Bool => return None,
        Role::Positive => number.to_string(),
        Role::Negative => format!("-{number}"),
        Role::PositiveFraction => format!("1/{}", number + 1),
        Role::Fraction => format!("-1/{}", number + 1),
        Role::Infinite => (*["+Infinity", "-Infinity"].get(number - 1)?).into(),
        Role::Char => {
            return Some(Literal::string([u8::try_from(number - 1)
                .ok()?
                .wrapping_add(b'a')]));
        }
        Role::String => format!("\"x{number}\""),
        Role::Float => format!("{number}.5"),
        Role::QuotedId => format!("'x{number}"),
        Role::PlainId => format!("x{number}"),
    };
    Literal::read_printed(&text)
}

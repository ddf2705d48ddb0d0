//! The subset construction.
//!
//! A state is a set of items, patterns that have been read up to the same position. Where one item
//! wants a symbol and another has a variable, the second follows the symbol's transition too, so no
//! symbol is read twice.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature};

use super::{Automaton, State, StateId, Symbol};
use crate::rule::{Path, Rule};

/// The most items that a construction may make: so many for each symbol of its rules, and some to
/// spare. Variables make items grow faster than states, and this keeps the work in proportion.
const ITEMS_PER_SYMBOL: usize = 8;
const SPARE_ITEMS: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) enum Flavour<'a> {
    Table,
    DecisionTree { is_certain: &'a [bool] },
}

/// A pattern as the automaton sees it.
#[derive(Clone, Copy)]
enum Pattern<'r> {
    /// A variable, or a pattern that may match terms with any top.
    Any,
    Apply(OpId, &'r [Expr]),
    Literal(&'r Literal),
}

/// A rule and the patterns that it still has to read, the next one last.
#[derive(Clone)]
struct Item<'r> {
    rule: usize,
    unread: Vec<Pattern<'r>>,
}

impl<'r> Item<'r> {
    fn is_complete(&self) -> bool {
        self.unread
            .iter()
            .all(|pattern| matches!(pattern, Pattern::Any))
    }

    fn next_pattern(&self) -> Pattern<'r> {
        self.unread.last().copied().unwrap_or(Pattern::Any)
    }
}

/// A state that has a number, but no transitions yet.
struct ItemSet<'r> {
    /// In order of priority.
    items: Vec<Item<'r>>,
    /// The positions still to read, the next one last.
    unread: Vec<Path>,
}

/// The items that want the same thing next: a symbol, or none in particular.
struct Group {
    symbol: Option<Symbol>,
    members: Vec<usize>,
}

pub(super) struct Builder<'r> {
    signature: &'r Signature,
    flavour: Flavour<'r>,
    pending: VecDeque<ItemSet<'r>>,
    states: usize,
    max_states: usize,
    items: usize,
    max_items: usize,
}

impl<'r> Builder<'r> {
    pub(super) fn new(signature: &'r Signature, flavour: Flavour<'r>, max_states: usize) -> Self {
        Self {
            signature,
            flavour,
            pending: VecDeque::new(),
            states: 0,
            max_states,
            items: 0,
            max_items: SPARE_ITEMS,
        }
    }

    pub(super) fn build(mut self, rules: &[&'r Rule]) -> Option<Automaton> {
        let symbols: usize = rules.iter().map(|rule| rule.left_parts().count()).sum();
        self.max_items += ITEMS_PER_SYMBOL * symbols;
        self.add(self.start(rules));
        let mut states = Vec::new();
        while let Some(set) = self.pending.pop_front() {
            states.push(self.state(set)?);
            if self.states > self.max_states || self.items > self.max_items {
                return None;
            }
        }
        Some(Automaton { states })
    }

    fn takes_shortcuts(&self) -> bool {
        matches!(self.flavour, Flavour::DecisionTree { .. })
    }

    fn start(&self, rules: &[&'r Rule]) -> ItemSet<'r> {
        let mut items = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let unread = if self.takes_shortcuts() {
                rule.args
                    .iter()
                    .rev()
                    .map(|arg| self.pattern(arg))
                    .collect()
            } else {
                vec![Pattern::Apply(rule.op, &rule.args)]
            };
            items.push(Item {
                rule: index,
                unread,
            });
        }
        let unread = match rules.first() {
            Some(rule) if self.takes_shortcuts() => paths_below(&[], rule.args.len()).collect(),
            _ => vec![Path::new()],
        };
        ItemSet { items, unread }
    }

    /// Numbers a state. An empty set is failure, which has no state.
    fn add(&mut self, set: ItemSet<'r>) -> Option<StateId> {
        if set.items.is_empty() {
            return None;
        }
        let state = self.states;
        self.states += 1;
        self.items += set.items.len();
        self.pending.push_back(set);
        Some(state)
    }

    fn pattern(&self, expr: &'r Expr) -> Pattern<'r> {
        match expr {
            Expr::Apply(op, args) if !self.signature.matches_other_tops(*op) => {
                Pattern::Apply(*op, args)
            }
            Expr::Literal(literal) => Pattern::Literal(literal),
            Expr::Apply(..) | Expr::Var(_) | Expr::RedexSort(_) => Pattern::Any,
        }
    }

    /// The transitions of a state; `None` if they are too much work.
    fn state(&mut self, mut set: ItemSet<'r>) -> Option<State> {
        if let Flavour::DecisionTree { is_certain } = self.flavour {
            let wins = |item: &Item<'_>| is_certain[item.rule] && item.is_complete();
            if let Some(winner) = set.items.iter().position(wins) {
                set.items.truncate(winner + 1);
            }
            if set.items[0].is_complete() {
                return Some(self.reduce(set));
            }
            skip_unwatched_positions(&mut set);
        }
        match set.unread.pop() {
            Some(path) => self.read(path, &set),
            None => Some(self.reduce(set)),
        }
    }

    /// Tries the complete items that come first, and goes on with the others.
    fn reduce(&mut self, mut set: ItemSet<'r>) -> State {
        let complete = set
            .items
            .iter()
            .take_while(|item| item.is_complete())
            .count();
        let rules = set.items.drain(..complete).map(|item| item.rule).collect();
        State::Reduce {
            rules,
            otherwise: self.add(set),
        }
    }

    fn read(&mut self, path: Path, set: &ItemSet<'r>) -> Option<State> {
        let groups = self.groups(&set.items);
        let indifferent = groups.iter().find(|group| group.symbol.is_none());
        let mut edges = Vec::new();
        let mut otherwise = None;
        for group in &groups {
            let mut followers = group.members.clone();
            if let (Some(_), Some(indifferent)) = (&group.symbol, indifferent) {
                followers.extend(&indifferent.members);
                followers.sort_unstable();
            }
            let arity = group.symbol.as_ref().map_or(0, |symbol| self.arity(symbol));
            let items = followers
                .iter()
                .map(|&index| self.advance(&set.items[index], arity))
                .collect();
            let unread = set
                .unread
                .iter()
                .cloned()
                .chain(paths_below(&path, arity))
                .collect();
            let target = self
                .add(ItemSet { items, unread })
                .expect("a group has a member");
            match &group.symbol {
                Some(symbol) => edges.push((symbol.clone(), target)),
                None => otherwise = Some(target),
            }
            if self.items > self.max_items {
                return None;
            }
        }
        Some(State::Read {
            path,
            edges,
            otherwise,
        })
    }

    /// The items by what they want next, in the order of the first member of each group.
    fn groups(&self, items: &[Item<'r>]) -> Vec<Group> {
        let is_open_tower = |item: &Item<'r>| match item.next_pattern() {
            Pattern::Apply(op, args) => {
                self.signature.layout(op).tower_base.is_some()
                    && self.ground_tower(op, args).is_none()
            }
            Pattern::Any | Pattern::Literal(_) => false,
        };
        let reads_towers_whole = self.takes_shortcuts() && !items.iter().any(is_open_tower);
        let mut groups: Vec<Group> = Vec::new();
        let mut numbers = FxHashMap::default();
        for (index, item) in items.iter().enumerate() {
            let symbol = match item.next_pattern() {
                Pattern::Any => None,
                Pattern::Literal(literal) => Some(Symbol::Literal(literal.clone())),
                Pattern::Apply(op, args) if reads_towers_whole => {
                    self.ground_tower(op, args).or(Some(Symbol::Op(op)))
                }
                Pattern::Apply(op, _) => Some(Symbol::Op(op)),
            };
            let number = *numbers.entry(symbol.clone()).or_insert(groups.len());
            if number == groups.len() {
                groups.push(Group {
                    symbol,
                    members: Vec::new(),
                });
            }
            groups[number].members.push(index);
        }
        groups
    }

    /// The pattern `step(args)` as one symbol, if it is a tower down to its base.
    fn ground_tower(&self, step: OpId, args: &[Expr]) -> Option<Symbol> {
        let base = self.signature.layout(step).tower_base?;
        let mut below = &args[0];
        let mut height = 1;
        while below.op() == Some(step) {
            below = &below.args()[0];
            height += 1;
        }
        (below.op() == Some(base)).then_some(Symbol::Tower(step, height))
    }

    /// How many arguments are read after `symbol`. For a decision tree, the caller has spelt out
    /// each order of the arguments of a commutative operator as a rule of its own.
    fn arity(&self, symbol: &Symbol) -> usize {
        let &Symbol::Op(op) = symbol else { return 0 };
        let operator = self.signature.op(op);
        let is_opaque = if self.takes_shortcuts() {
            operator.assoc
        } else {
            operator.has_axioms()
        };
        if is_opaque { 0 } else { operator.arity() }
    }

    /// An item after it has read a symbol with `arity` arguments.
    fn advance(&self, item: &Item<'r>, arity: usize) -> Item<'r> {
        let mut item = item.clone();
        let read = item.unread.pop();
        for place in (0..arity).rev() {
            item.unread.push(match read {
                Some(Pattern::Apply(_, args)) => self.pattern(&args[place]),
                _ => Pattern::Any,
            });
        }
        item
    }
}

/// The paths of the arguments of the subterm at `path`, the first one last.
fn paths_below(path: &[usize], arity: usize) -> impl Iterator<Item = Path> {
    (0..arity).rev().map(move |place| [path, &[place]].concat())
}

/// Passes over the next positions while every item has a variable there.
fn skip_unwatched_positions(set: &mut ItemSet<'_>) {
    let is_indifferent = |item: &Item<'_>| matches!(item.unread.last(), Some(Pattern::Any));
    while set.items.iter().all(is_indifferent) {
        set.unread.pop();
        for item in &mut set.items {
            item.unread.pop();
        }
    }
}

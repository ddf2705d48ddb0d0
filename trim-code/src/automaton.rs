//! Deterministic left-to-right matching automata for prioritized, overlapping patterns
//! (Nedjah, Walter and Eldridge).
//!
//! A state is a set of items, patterns that have been read up to the same position. Where one item wants a symbol
//! and another has a variable, the second follows the symbol's transition too, so no symbol is read twice.
//! Sorts, repeated variables, axioms and conditions are left to whoever tries the rule.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::rule::{Path, Rule};
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature};

/// An index into [`Automaton::states`]; the start is 0.
pub type StateId = usize;

/// What a transition reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// An operator. Its arguments are read next, unless it has axioms.
    Op(OpId),
    /// A literal.
    Literal(Literal),
    /// A whole tower of this constructor and height.
    Tower(OpId, u64),
}

/// A state of the automaton.
#[derive(Clone, Debug)]
pub enum State {
    /// Reads the symbol at a position.
    Read {
        /// The position.
        path: Path,
        /// The transitions on symbols.
        edges: Vec<(Symbol, StateId)>,
        /// The transition on any other term, which is skipped whole.
        otherwise: Option<StateId>,
    },
    /// The symbols of these rules match; try them in order.
    Reduce {
        /// Indices into the rules that the automaton was built from.
        rules: Vec<usize>,
        /// Where to go on if none applies.
        otherwise: Option<StateId>,
    },
}

/// Which of several matching equations is tried first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Priority {
    /// The one that is written first.
    #[default]
    Textual,
    /// One whose left side is an instance of the other's; otherwise the one that is written first.
    MostSpecific,
}

impl Priority {
    /// The indices of `rules` in the order in which they are tried.
    #[doc(hidden)]
    pub fn order(self, signature: &Signature, rules: &[&Rule]) -> Vec<usize> {
        let mut order: Vec<usize> = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let is_wider = |&other: &usize| {
                rules[other].subsumes(signature, rule) && !rule.subsumes(signature, rules[other])
            };
            let place = (self == Self::MostSpecific)
                .then(|| order.iter().position(is_wider))
                .flatten();
            order.insert(place.unwrap_or(order.len()), index);
        }
        order
    }
}

/// How to build an automaton.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// For one rule base, start below the top, try a rule as soon as it is known to come first, skip positions that
    /// no item looks at, and read ground towers whole. Each entry says whether a rule's symbols decide it, so that
    /// the rules after it need not be followed. Without this the automaton is the paper's.
    pub shortcuts: Option<&'a [bool]>,
    /// Give up beyond this many states.
    pub max_states: usize,
}

/// A matching automaton, as a tree of states.
#[derive(Debug)]
pub struct Automaton {
    /// The states, breadth first.
    pub states: Vec<State>,
}

/// A rule and the patterns that it still has to read, the next one last. `None` is a variable.
#[derive(Clone)]
struct Item<'r> {
    rule: usize,
    rest: Vec<Option<&'r Expr>>,
}

struct Builder<'r> {
    signature: &'r Signature,
    shortcuts: bool,
    decisive: &'r [bool],
    /// States that have a number but no contents yet: their items, and the positions still to read.
    pending: VecDeque<(Vec<Item<'r>>, Vec<Path>)>,
    count: usize,
}

impl Automaton {
    /// The paper's automaton for `rules`; `None` if it is too large.
    pub fn table(signature: &Signature, rules: &[&Rule], max_states: usize) -> Option<Self> {
        let shortcuts = None;
        Self::build(
            signature,
            rules,
            Options {
                shortcuts,
                max_states,
            },
        )
    }

    /// The automaton for one rule base, with shortcuts; `None` if it is too large.
    pub fn decision_tree(
        signature: &Signature,
        rules: &[&Rule],
        is_certain: &[bool],
        max_states: usize,
    ) -> Option<Self> {
        let shortcuts = Some(is_certain);
        Self::build(
            signature,
            rules,
            Options {
                shortcuts,
                max_states,
            },
        )
    }

    /// The automaton for `rules`, which are in order of priority; `None` if it is too large.
    pub fn build(signature: &Signature, rules: &[&Rule], options: Options<'_>) -> Option<Self> {
        let tops: Vec<Expr> = rules
            .iter()
            .map(|rule| Expr::Apply(rule.op, rule.args.clone()))
            .collect();
        let (shortcuts, decisive) = (
            options.shortcuts.is_some(),
            options.shortcuts.unwrap_or_default(),
        );
        let mut builder = Builder {
            signature,
            shortcuts,
            decisive,
            pending: VecDeque::new(),
            count: 0,
        };
        let item = |(rule, top)| Item {
            rule,
            rest: if shortcuts {
                Expr::args(top)
                    .iter()
                    .rev()
                    .map(|arg| builder.visible(arg))
                    .collect()
            } else {
                vec![Some(top)]
            },
        };
        let items = (0..).zip(&tops).map(item).collect();
        let places = (0..rules.first().map_or(0, |rule| rule.args.len())).rev();
        builder.add(
            items,
            if shortcuts {
                places.map(|place| vec![place]).collect()
            } else {
                vec![Path::new()]
            },
        );
        let mut states = Vec::new();
        while let Some((items, paths)) = builder.pending.pop_front() {
            states.push(builder.state(items, paths));
            if builder.count > options.max_states {
                return None;
            }
        }
        Some(Self { states })
    }
}

impl<'r> Builder<'r> {
    fn add(&mut self, items: Vec<Item<'r>>, paths: Vec<Path>) -> Option<StateId> {
        (!items.is_empty()).then(|| {
            self.pending.push_back((items, paths));
            self.count += 1;
            self.count - 1
        })
    }

    /// A pattern as the automaton sees it: one that may match terms with any top is like a variable.
    fn visible(&self, pattern: &'r Expr) -> Option<&'r Expr> {
        let collapses = pattern
            .op()
            .is_some_and(|op| self.signature.op(op).collapses());
        Some(pattern).filter(|_| !collapses && !matches!(pattern, Expr::Var(_)))
    }

    fn height(&self, mut pattern: &Expr) -> Option<Symbol> {
        let step = pattern.op()?;
        let (base, mut height) = (self.signature.layout(step).tower_base?, 0);
        while pattern.op() == Some(step) {
            (pattern, height) = (&pattern.args()[0], height + 1);
        }
        (pattern.op() == Some(base)).then_some(Symbol::Tower(step, height))
    }

    fn state(&mut self, mut items: Vec<Item<'r>>, mut paths: Vec<Path>) -> State {
        let is_complete = |item: &Item<'_>| item.rest.iter().all(Option::is_none);
        if let Some(last) = items
            .iter()
            .position(|item| self.shortcuts && self.decisive[item.rule] && is_complete(item))
        {
            items.truncate(last + 1);
        }
        if paths.is_empty() || self.shortcuts && is_complete(&items[0]) {
            let waiting =
                items.split_off(items.iter().take_while(|item| is_complete(item)).count());
            return State::Reduce {
                rules: items.iter().map(|item| item.rule).collect(),
                otherwise: self.add(waiting, paths),
            };
        }
        while self.shortcuts
            && items
                .iter()
                .all(|item| matches!(item.rest.last(), Some(None)))
        {
            paths.pop();
            items
                .iter_mut()
                .for_each(|item| item.rest.truncate(paths.len()));
        }
        let path = paths.pop().unwrap_or_default();
        let heads: Vec<Option<&Expr>> = items
            .iter_mut()
            .map(|item| item.rest.pop().flatten())
            .collect();
        let is_flat = |head: &&Expr| {
            head.op()
                .is_none_or(|op| self.signature.layout(op).tower_base.is_none())
                || self.height(head).is_some()
        };
        let whole_towers = self.shortcuts && heads.iter().flatten().all(is_flat);
        let symbol = |head: &Expr| match head {
            Expr::Literal(literal) => Symbol::Literal(literal.clone()),
            _ => self
                .height(head)
                .filter(|_| whole_towers)
                .unwrap_or(Symbol::Op(head.op().unwrap_or(OpId::NONE))),
        };
        let symbols: Vec<Option<Symbol>> = heads.iter().map(|head| head.map(symbol)).collect();
        let (mut edges, mut otherwise) = (Vec::new(), None);
        let mut readers: FxHashMap<&Option<Symbol>, Vec<usize>> = FxHashMap::default();
        symbols
            .iter()
            .enumerate()
            .for_each(|(index, symbol)| readers.entry(symbol).or_default().push(index));
        let is_first = |&(index, symbol): &(usize, &Option<Symbol>)| readers[symbol][0] == index;
        for (_, wanted) in symbols.iter().enumerate().filter(is_first) {
            let arity = match *wanted {
                Some(Symbol::Op(op)) if !self.signature.op(op).has_axioms() => {
                    self.signature.layout(op).arity
                }
                Some(Symbol::Op(op)) if self.shortcuts && !self.signature.op(op).assoc => {
                    self.signature.layout(op).arity
                }
                _ => 0,
            };
            let mut followers = readers[wanted].clone();
            followers.extend(
                readers
                    .get(&None)
                    .filter(|_| wanted.is_some())
                    .into_iter()
                    .flatten(),
            );
            followers.sort_unstable();
            let advance =
                |index: usize| {
                    let mut item = items[index].clone();
                    item.rest.extend((0..arity).rev().map(|place| {
                        heads[index].and_then(|head| self.visible(&head.args()[place]))
                    }));
                    item
                };
            let followers = followers.into_iter().map(advance).collect();
            let inner = (0..arity)
                .rev()
                .map(|place| path.iter().copied().chain([place]).collect());
            let target = self.add(followers, paths.iter().cloned().chain(inner).collect());
            match wanted {
                Some(symbol) => edges.extend(target.map(|target| (symbol.clone(), target))),
                None => otherwise = target,
            }
        }
        State::Read {
            path,
            edges,
            otherwise,
        }
    }
}

//! A left-corner chart parser that checks precedences and sorts as it goes.
//!
//! Two filters keep it linear on ordinary input. A rule that begins with a place starts only where its result
//! could be of use, which tames left-nested chains. A completion that led nowhere before some token is not
//! repeated before that token, which tames right-nested ones.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::forest::{ANY_SORT, Atom, Forest, Label, NOTHING, Tree};
use super::grammar::{ATOM, END, Grammar, Meaning, Piece, QUALIFIER, RETRACT, Rule, Word};
use super::{Input, Mode};
use crate::literal::Literal;
use crate::signature::{Rank, Signature, SortId};

/// The cost of one retract. Smaller costs only break ties.
pub(super) const RETRACT_COST: u32 = 1 << 8;

/// A rule that has been read up to `dot`.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub rule: u32,
    pub dot: u32,
    pub start: u32,
    /// The link to the last argument read.
    pub args: u32,
    /// The rule's ranks that the arguments fit.
    pub mask: u64,
}

/// What was known where no item could go on.
#[derive(Default)]
pub(super) struct Stop {
    /// The token that could not be read.
    pub token: usize,
    /// Items that wanted something else there.
    pub wanting: Vec<Item>,
    /// Items that refused a term ending there, with that term.
    pub refusing: Vec<(Item, u32)>,
    /// Terms that end there.
    pub ending: Vec<u32>,
    pub too_hard: bool,
}

pub(super) struct Chart<'a> {
    input: &'a Input<'a>,
    signature: &'a Signature,
    grammar: &'a Grammar,
    mode: Mode,
    pub forest: Forest,
    pub stop: Stop,
    /// Items that wait for an argument; those at position `p` start at `first_waiting[p]`.
    waiting: Vec<Item>,
    first_waiting: Vec<u32>,
    /// Items that want the next token.
    scanning: Vec<Item>,
    /// Terms that end at the current position and have not been offered to any item.
    agenda: Vec<u32>,
    dead_ends: FxHashSet<(u32, Word, SortId)>,
    /// The least start of any item that has survived at the current position.
    survivor: u32,
    position: usize,
    next: Word,
    next_atoms: SmallVec<[(Atom, SortId); 1]>,
    pub work: usize,
}

impl<'a> Chart<'a> {
    pub(super) fn new(input: &'a Input<'a>, mode: Mode) -> Self {
        Self {
            input,
            signature: input.signature,
            grammar: input.signature.grammar(),
            mode,
            forest: Forest::default(),
            stop: Stop::default(),
            waiting: Vec::new(),
            first_waiting: Vec::with_capacity(input.tokens.len() + 2),
            scanning: Vec::new(),
            agenda: Vec::new(),
            dead_ends: FxHashSet::default(),
            survivor: NOTHING,
            position: 0,
            next: END,
            next_atoms: SmallVec::new(),
            work: 0,
        }
    }

    /// The trees for the whole input.
    pub(super) fn run(&mut self) -> Vec<u32> {
        let budget = super::WORK_ALLOWANCE + super::WORK_PER_TOKEN * self.input.tokens.len();
        self.move_to(0);
        self.place(Item {
            rule: Grammar::WHOLE,
            dot: 0,
            start: 0,
            args: NOTHING,
            mask: 1,
        });
        let mut scanned = Vec::new();
        while self.position < self.input.tokens.len() {
            let (start, word, atoms) = (
                self.position as u32,
                self.next,
                std::mem::take(&mut self.next_atoms),
            );
            let wanted = self.waiting.len() > self.first_waiting[self.position] as usize;
            if !wanted && self.scanning.is_empty() {
                return Vec::new();
            }
            std::mem::swap(&mut scanned, &mut self.scanning);
            self.move_to(self.position + 1);
            if wanted {
                atoms
                    .into_iter()
                    .for_each(|(atom, sort)| self.leaf(atom, sort, start));
                for &rule in &self.grammar.starting[word as usize] {
                    self.advance(Item {
                        rule,
                        dot: 0,
                        start,
                        args: NOTHING,
                        mask: u64::MAX,
                    });
                }
            }
            scanned.drain(..).for_each(|item| self.advance(item));
            self.complete_all(budget);
            if self.work > budget {
                self.stop.too_hard = true;
                return Vec::new();
            }
        }
        self.scanning
            .iter()
            .map(|whole| self.forest.links[whole.args as usize].0)
            .collect()
    }

    fn move_to(&mut self, position: usize) {
        self.position = position;
        self.first_waiting.push(self.waiting.len() as u32);
        self.survivor = NOTHING;
        self.stop.token = position;
        self.stop.wanting.clear();
        self.stop.refusing.clear();
        self.stop.ending.clear();
        let Some(text) = self.input.token(position) else {
            self.next = END;
            return;
        };
        self.next = self
            .grammar
            .words
            .get(text)
            .copied()
            .unwrap_or_else(|| match text {
                _ if self.input.retract_sorts(text).is_some() => RETRACT,
                _ if self.input.is_qualifier(text) => QUALIFIER,
                _ => ATOM,
            });
        let starting = &self.grammar.starting[self.next as usize];
        let is_constant = starting
            .iter()
            .any(|&rule| self.grammar.rules[rule as usize].pieces.len() == 1);
        self.next_atoms = self.input.atoms(text, is_constant);
    }

    fn term_can_start(&self) -> bool {
        !self.next_atoms.is_empty() || !self.grammar.starting[self.next as usize].is_empty()
    }

    fn rule(&self, item: Item) -> &'a Rule {
        &self.grammar.rules[item.rule as usize]
    }

    fn leaf(&mut self, atom: Atom, sort: SortId, start: u32) {
        // Where `1` could be an integer or a float, it is an integer.
        let plain = || {
            self.input
                .token(start as usize)
                .and_then(Literal::read_exact)
                .is_some()
        };
        let cost = u32::from(matches!(atom, Atom::Literal(Literal::Float(_))) && plain());
        self.forest.atoms.push(atom);
        let label = Label::Atom(self.forest.atoms.len() as u32 - 1);
        self.propose(Tree {
            label,
            sort,
            precedence: 0,
            cost,
            args: NOTHING,
            start,
            rival: NOTHING,
        });
    }

    fn advance(&mut self, item: Item) {
        let item = Item {
            dot: item.dot + 1,
            ..item
        };
        if (item.dot as usize) < self.rule(item).pieces.len() {
            self.place(item);
        } else if let Some(tree) = self.finish(item) {
            self.propose(tree);
        }
    }

    fn place(&mut self, item: Item) {
        match self.rule(item).pieces[item.dot as usize] {
            Piece::Word(word) if word == self.next => self.scanning.push(item),
            Piece::Place(..) if self.term_can_start() => self.waiting.push(item),
            _ => return self.stop.wanting.push(item),
        }
        self.survivor = self.survivor.min(item.start);
    }

    /// Adds a term to the agenda, unless one with the same start, sort and precedence is there.
    fn propose(&mut self, tree: Tree) {
        let index = self.forest.trees.len() as u32;
        self.forest.trees.push(tree);
        let trees = &self.forest.trees;
        let at = self
            .agenda
            .partition_point(|&other| trees[other as usize].start <= tree.start);
        let peers = self.agenda[..at]
            .iter()
            .rev()
            .take_while(|&&other| trees[other as usize].start == tree.start);
        let alike = |&other: &u32| {
            (trees[other as usize].sort, trees[other as usize].precedence)
                == (tree.sort, tree.precedence)
        };
        let Some(back) = peers.copied().position(|other| alike(&other)) else {
            return self.agenda.insert(at, index);
        };
        let known = self.agenda[at - 1 - back];
        let (cost, rival) = (trees[known as usize].cost, trees[known as usize].rival);
        if tree.cost < cost {
            self.agenda[at - 1 - back] = index;
        } else if tree.cost == cost
            && rival == NOTHING
            && !self
                .forest
                .same_term(self.signature, known, index, &mut self.work)
        {
            self.forest.trees[known as usize].rival = index;
        }
    }

    /// Offers each term that ends here to the items at its start: short terms first, so that each is final.
    fn complete_all(&mut self, budget: usize) {
        let mut completed: SmallVec<[(u32, SortId); 4]> = SmallVec::new();
        while let Some(index) = self.agenda.pop().filter(|_| self.work <= budget) {
            let tree = self.forest.trees[index as usize];
            self.stop.ending.push(index);
            let waiting = self.first_waiting[tree.start as usize]
                ..self.first_waiting[tree.start as usize + 1];
            for slot in waiting.clone() {
                let Some(item) = self.accept(self.waiting[slot as usize], index) else {
                    continue;
                };
                if item.dot as usize + 1 == self.rule(item).pieces.len() {
                    if self.dead_ends.contains(&(slot, self.next, tree.sort)) {
                        continue;
                    }
                    completed.push((slot, tree.sort));
                }
                self.advance(item);
            }
            let juxtaposing = if self.term_can_start() {
                &self.grammar.juxtaposing[..]
            } else {
                &[]
            };
            for &rule in self.grammar.continuing[self.next as usize]
                .iter()
                .chain(juxtaposing)
            {
                if waiting
                    .clone()
                    .any(|slot| self.could_use(self.waiting[slot as usize], rule))
                    && let Some(item) = self.accept(
                        Item {
                            rule,
                            dot: 0,
                            start: tree.start,
                            args: NOTHING,
                            mask: u64::MAX,
                        },
                        index,
                    )
                {
                    self.advance(item);
                }
            }
        }
        if completed.len() > 3 {
            let fruitless = completed
                .iter()
                .filter(|(slot, _)| self.waiting[*slot as usize].start < self.survivor);
            self.dead_ends
                .extend(fruitless.map(|&(slot, sort)| (slot, self.next, sort)));
        }
    }

    fn fits(&self, sort: SortId, place: SortId) -> bool {
        sort == ANY_SORT
            || match self.mode {
                Mode::WellSorted => self.signature.leq(sort, place),
                Mode::Retracts => self.signature.order.connected(sort, place),
                Mode::Unsorted => true,
            }
    }

    /// The ranks of `item` whose next place takes a term of this sort and precedence.
    fn ranks_taking(&self, item: Item, sort: SortId, precedence: u8) -> u64 {
        let rule = self.rule(item);
        match rule.pieces[item.dot as usize] {
            Piece::Place(place, bound) if precedence <= bound => match rule.meaning {
                Meaning::Operator(_) => {
                    let ranks = rule.ranks_in(self.signature, item.mask);
                    ranks
                        .filter(|(_, rank)| self.fits(sort, rank.args[usize::from(place)]))
                        .map(|(bit, _)| 1 << bit)
                        .sum()
                }
                _ => 1,
            },
            _ => 0,
        }
    }

    fn could_use(&self, item: Item, rule: u32) -> bool {
        let Piece::Place(_, bound) = self.rule(item).pieces[item.dot as usize] else {
            return false;
        };
        if self.mode != Mode::WellSorted && self.grammar.rules[rule as usize].precedence <= bound {
            return true;
        }
        let mut reach = self.grammar.reach(self.signature, rule).iter();
        reach.any(|&(sort, precedence)| self.ranks_taking(item, sort, precedence) != 0)
    }

    fn accept(&mut self, item: Item, index: u32) -> Option<Item> {
        self.work += 1;
        let tree = &self.forest.trees[index as usize];
        let mask = self.ranks_taking(item, tree.sort, tree.precedence);
        if mask == 0 {
            self.stop.refusing.push((item, index));
            return None;
        }
        self.forest.links.push((index, item.args));
        Some(Item {
            args: self.forest.links.len() as u32 - 1,
            mask,
            ..item
        })
    }

    fn finish(&mut self, item: Item) -> Option<Tree> {
        let (rule, signature) = (self.rule(item), self.signature);
        let mut args: SmallVec<[&Tree; 4]> = self
            .forest
            .arguments(item.args)
            .map(|arg| &self.forest.trees[arg as usize])
            .collect();
        args.reverse();
        let mut cost = args
            .iter()
            .fold(0u32, |cost, arg| cost.saturating_add(arg.cost));
        let (label, sort) = match rule.meaning {
            Meaning::Whole => return None,
            Meaning::Group => {
                return Some(Tree {
                    precedence: 0,
                    start: item.start,
                    ..*args[0]
                });
            }
            Meaning::Qualified => {
                let (qualifier, rival) = (
                    self.input.token(self.position - 1)?,
                    self.forest.trees.get(args[0].rival as usize),
                );
                let mut chosen = std::iter::once(args[0])
                    .chain(rival)
                    .filter(|tree| self.input.qualifies(qualifier, tree));
                let (first, second) = (chosen.next()?, chosen.next());
                return Some(Tree {
                    precedence: 0,
                    start: item.start,
                    rival: second.map_or(NOTHING, |_| first.rival),
                    ..*first
                });
            }
            Meaning::Retract => {
                let (from, to) = self
                    .input
                    .retract_sorts(self.input.token(item.start as usize)?)?;
                (args[0].sort == ANY_SORT || signature.leq(args[0].sort, from))
                    .then_some((Label::Retract(from, to), to))?
            }
            Meaning::Operator(op) => {
                let (bit, rank, retracts) = self.choose_rank(rule, item.mask, &args)?;
                cost = cost
                    .saturating_add(retracts * RETRACT_COST + u32::from(signature.op(op).yields));
                let mut sort = rank.result;
                if rule.is_conditional(signature) {
                    sort = match (args[1].sort, args[2].sort) {
                        (ANY_SORT, ANY_SORT) => return None,
                        (ANY_SORT, sort) | (sort, ANY_SORT) => sort,
                        (then, otherwise) => signature.order.join(then, otherwise),
                    };
                    cost = cost.saturating_add(u32::from(sort == SortId::UNIVERSAL));
                }
                (Label::Apply(op, rule.ranks[bit as usize]), sort)
            }
        };
        Some(Tree {
            label,
            sort,
            precedence: rule.precedence,
            cost,
            args: item.args,
            start: item.start,
            rival: NOTHING,
        })
    }

    /// The rank that needs the fewest retracts: the lowest if it needs none, else the one likeliest to succeed.
    fn choose_rank(&self, rule: &Rule, mask: u64, args: &[&Tree]) -> Option<(u32, &'a Rank, u32)> {
        let signature = self.signature;
        let has_splice = args.iter().any(|arg| arg.sort == ANY_SORT);
        let misfits = |rank: &Rank| {
            let pairs = args.iter().zip(&rank.args);
            pairs
                .filter(|(arg, place)| arg.sort != ANY_SORT && !signature.leq(arg.sort, **place))
                .count() as u32
        };
        rule.ranks_in(signature, mask)
            .map(|(bit, rank)| (bit, rank, misfits(rank)))
            .reduce(|best, other| {
                let better = match other.2.cmp(&best.2) {
                    std::cmp::Ordering::Equal if other.2 > 0 || has_splice => best
                        .1
                        .args
                        .iter()
                        .zip(&other.1.args)
                        .all(|(&lower, &upper)| signature.leq(lower, upper)),
                    std::cmp::Ordering::Equal => signature.leq(other.1.result, best.1.result),
                    order => order.is_lt(),
                };
                if better { other } else { best }
            })
    }
}

//! A left-corner chart parser that checks precedences and sorts as it goes.
//!
//! Two filters keep it linear on ordinary input. A production that begins with a place starts only
//! where its result could be of use, which tames left-nested chains. A completion that led nowhere
//! before some token is not repeated before that token, which tames right-nested ones.

use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::assemble::{Completion, UNUSUAL_COST};
use super::forest::{ANY_SORT, Arguments, Atom, Forest, Tree, TreeId};
use super::kinded::KindedCompletion;
use super::lexeme::Lexeme;
use super::sentence::Sentence;
use crate::literal::Literal;
use crate::signature::notation::grammar::{
    Category, Element, Grammar, ProductionId, RankSet, Word,
};
use crate::signature::{Dialect, Signature, SortId};

/// The parser's steps for any term, and for each of its tokens. One that needs more is too
/// ambiguous.
const WORK_ALLOWANCE: usize = 4_000_000;
const WORK_PER_TOKEN: usize = 40;
/// No chart may be larger, so that 32 bits can number its entries.
const MAX_CHART_BYTES: u64 = 1 << 34;
/// Fewer completions than this at one token are cheaper to repeat than to remember.
const LONG_CASCADE: usize = 4;

/// Which arguments a place accepts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    WellSorted,
    Retracts,
    /// Those of the right kind, as in Maude.
    Kinds,
    /// Only to find out whether sorts are what is wrong.
    Unsorted,
}

/// Why a chart has no tree for its input.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Failure {
    NoParse,
    TooAmbiguous,
    TooLarge,
}

/// A production that has been read up to element `dot`.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub production: ProductionId,
    pub dot: u32,
    /// The index of its first token.
    pub start: u32,
    pub args: Arguments,
    /// The production's ranks that the arguments fit.
    pub ranks: RankSet,
}

/// What came to nothing at the current token. If the parse ends there, this explains why.
#[derive(Default)]
pub(super) struct Frontier {
    /// Items that wanted something else.
    pub wanting: Vec<Item>,
    /// Items that refused a term ending here, with that term.
    pub refusing: Vec<(Item, TreeId)>,
    /// The longest term that ends here.
    pub longest: Option<TreeId>,
}

/// A waiting item that a term of some sort completes, just before some word.
#[derive(PartialEq, Eq, Hash)]
struct Ending {
    slot: u32,
    sort: SortId,
    next: Word,
}

pub(super) struct Chart<'a> {
    sentence: &'a Sentence<'a>,
    signature: &'a Signature,
    pub grammar: &'a Grammar,
    mode: Mode,
    pub forest: Forest<'a>,
    pub frontier: Frontier,
    /// The index of the next token.
    pub position: usize,
    /// Where the lexeme before that token begins.
    pub last: usize,
    next: Lexeme,
    /// Items that wait for an argument. Those at position `p` begin at `first_waiting[p]`.
    waiting: Vec<Item>,
    first_waiting: Vec<u32>,
    /// Items that want the next token.
    scanning: Vec<Item>,
    /// Terms that end at the current position and have not been offered to any item, by start.
    agenda: Vec<TreeId>,
    dead_ends: FxHashSet<Ending>,
    /// The least start of any item that has survived at the current position.
    earliest_survivor: u32,
    work: usize,
    max_work: usize,
    max_bytes: usize,
}

impl Item {
    fn new(production: ProductionId, start: u32) -> Self {
        Self {
            production,
            dot: 0,
            start,
            args: Arguments::default(),
            ranks: RankSet::ALL,
        }
    }
}

impl<'a> Chart<'a> {
    pub(super) fn new(sentence: &'a Sentence<'a>, mode: Mode, max_bytes: usize) -> Self {
        Self {
            sentence,
            signature: sentence.signature,
            grammar: sentence.grammar(),
            mode,
            forest: Forest::new(sentence.signature),
            frontier: Frontier::default(),
            position: 0,
            last: 0,
            next: Lexeme::end(),
            waiting: Vec::new(),
            first_waiting: Vec::with_capacity(sentence.tokens.len() + 1),
            scanning: Vec::new(),
            agenda: Vec::new(),
            dead_ends: FxHashSet::default(),
            earliest_survivor: u32::MAX,
            work: 0,
            max_work: WORK_ALLOWANCE + WORK_PER_TOKEN * sentence.tokens.len(),
            max_bytes: MAX_CHART_BYTES.min(max_bytes as u64) as usize,
        }
    }

    /// The trees for the whole input, at least one.
    pub(super) fn run(&mut self) -> Result<Vec<TreeId>, Failure> {
        self.move_to(0);
        self.place(Item::new(Grammar::WHOLE, 0));
        let mut scanned = Vec::new();
        while self.position < self.sentence.tokens.len() {
            let start = self.position as u32;
            let wants_term = self.waiting.len() > self.first_waiting[self.position] as usize;
            if !wants_term && self.scanning.is_empty() {
                return Err(Failure::NoParse);
            }
            let read = std::mem::replace(&mut self.next, Lexeme::end());
            std::mem::swap(&mut scanned, &mut self.scanning);
            self.move_to(self.position + read.len);
            if wants_term {
                for (atom, sort) in read.atoms {
                    self.propose_atom(atom, sort, start);
                }
                self.start_all(read.word, start);
                if read.class != read.word {
                    self.start_all(read.class, start);
                }
            }
            for item in scanned.drain(..) {
                self.advance(item);
            }
            self.offer_agenda()?;
        }
        if self.scanning.is_empty() {
            return Err(Failure::NoParse);
        }
        let wholes = self.scanning.iter();
        Ok(wholes
            .flat_map(|whole| self.forest.arguments(whole.args))
            .collect())
    }

    /// The element that `item` wants next.
    pub(super) fn wanted_by(&self, item: Item) -> Element {
        self.grammar[item.production].elements[item.dot as usize]
    }

    pub(super) fn max_bytes(&self) -> usize {
        self.max_bytes
    }

    fn check_budget(&self) -> Result<(), Failure> {
        let items = size_of_val(&*self.waiting) + size_of_val(&*self.first_waiting);
        let bytes = self.forest.bytes().saturating_add(items);
        if self.work > self.max_work {
            Err(Failure::TooAmbiguous)
        } else if bytes > self.max_bytes {
            Err(Failure::TooLarge)
        } else {
            Ok(())
        }
    }

    fn move_to(&mut self, position: usize) {
        self.last = std::mem::replace(&mut self.position, position);
        self.first_waiting
            .resize(position + 1, self.waiting.len() as u32);
        self.earliest_survivor = u32::MAX;
        self.frontier.wanting.clear();
        self.frontier.refusing.clear();
        self.frontier.longest = None;
        self.next = self.sentence.lexeme(self.grammar, position);
    }

    fn term_can_start(&self) -> bool {
        !self.next.atoms.is_empty()
            || !self.grammar.starting(self.next.word).is_empty()
            || !self.grammar.starting(self.next.class).is_empty()
    }

    /// Starts the productions that begin with `word`, which has just been read.
    fn start_all(&mut self, word: Word, start: u32) {
        for &production in self.grammar.starting(word) {
            self.advance(Item::new(production, start));
        }
    }

    fn is_at_last_element(&self, item: Item) -> bool {
        item.dot as usize + 1 == self.grammar[item.production].elements.len()
    }

    /// Moves `item` past the element that it has just read.
    fn advance(&mut self, item: Item) {
        if !self.is_at_last_element(item) {
            self.place(Item {
                dot: item.dot + 1,
                ..item
            });
            return;
        }
        let (sentence, production) = (self.sentence, &self.grammar[item.production]);
        let tree = match self.signature.dialect() {
            Dialect::Obj3 => Completion {
                sentence,
                forest: &self.forest,
                production,
                item,
                end: self.position,
            }
            .tree(),
            Dialect::Maude => KindedCompletion {
                sentence,
                forest: &mut self.forest,
                production,
                item,
                last: self.last,
            }
            .tree(),
        };
        if let Some(tree) = tree {
            self.propose(tree);
        }
    }

    /// Whether `item` is a call that could end here, but goes back to its comma for more.
    fn reads_on(&self, item: Item) -> bool {
        self.grammar[item.production].takes_more
            && self.is_at_last_element(item)
            && self.sentence.token(self.position) == Some(",")
    }

    /// Files `item` by what it wants next.
    fn place(&mut self, item: Item) {
        match self.wanted_by(item) {
            Element::Word(word) if word == self.next.word || word == self.next.class => {
                self.scanning.push(item);
            }
            Element::Word(_) if self.reads_on(item) => self.scanning.push(Item {
                dot: item.dot - 2,
                ..item
            }),
            Element::Place { .. } if self.term_can_start() => self.waiting.push(item),
            _ => {
                self.frontier.wanting.push(item);
                return;
            }
        }
        self.earliest_survivor = self.earliest_survivor.min(item.start);
    }

    fn propose_atom(&mut self, atom: Atom, sort: SortId, start: u32) {
        // Where `1` could be an integer or a float, it is an integer.
        let is_also_integer = matches!(atom, Atom::Literal(Literal::Float(_)))
            && self
                .sentence
                .token(start as usize)
                .and_then(Literal::read_exact)
                .is_some();
        let label = self.forest.add_atom(atom);
        self.propose(Tree {
            label,
            category: Category {
                sort,
                precedence: 0,
            },
            cost: u32::from(is_also_integer) * UNUSUAL_COST,
            args: Arguments::default(),
            start,
            rival: None,
        });
    }

    /// Adds a term to the agenda. Of those with one start and category, only the cheapest stays.
    fn propose(&mut self, tree: Tree) {
        let id = self.forest.add(tree);
        let forest = &self.forest;
        let end = self
            .agenda
            .partition_point(|&other| forest[other].start <= tree.start);
        let alike = (0..end)
            .rev()
            .take_while(|&slot| forest[self.agenda[slot]].start == tree.start)
            .find(|&slot| forest[self.agenda[slot]].category == tree.category);
        let Some(slot) = alike else {
            self.agenda.insert(end, id);
            return;
        };
        let known = self.agenda[slot];
        if tree.cost < forest[known].cost {
            self.agenda[slot] = id;
        } else if tree.cost == forest[known].cost
            && forest[known].rival.is_none()
            && !forest.same_term(known, id, &mut self.work)
        {
            self.forest.set_rival(known, id);
        }
    }

    /// Offers each term that ends here to the items at its start. Short terms go first, so that
    /// each is final by the time that it is offered.
    fn offer_agenda(&mut self) -> Result<(), Failure> {
        let mut endings: SmallVec<[Ending; LONG_CASCADE]> = SmallVec::new();
        self.check_budget()?;
        while let Some(id) = self.agenda.pop() {
            self.frontier.longest = Some(id);
            let (start, sort) = (self.forest[id].start, self.forest[id].sort());
            for slot in self.slots_at(start) {
                let Some(item) = self.accept(self.waiting[slot], id) else {
                    continue;
                };
                if self.is_at_last_element(item) {
                    let ending = Ending {
                        slot: slot as u32,
                        sort,
                        next: self.next.word,
                    };
                    if self.dead_ends.contains(&ending) {
                        continue;
                    }
                    endings.push(ending);
                }
                self.advance(item);
            }
            self.start_with(id, self.grammar.continuing(self.next.word));
            if self.term_can_start() {
                self.start_with(id, self.grammar.juxtaposing());
            }
            self.check_budget()?;
        }
        if endings.len() >= LONG_CASCADE {
            endings
                .retain(|ending| self.waiting[ending.slot as usize].start < self.earliest_survivor);
            self.dead_ends.extend(endings);
        }
        Ok(())
    }

    /// Where the items that wait at an earlier position are.
    fn slots_at(&self, position: u32) -> Range<usize> {
        let position = position as usize;
        self.first_waiting[position] as usize..self.first_waiting[position + 1] as usize
    }

    /// Starts those of `productions` that take the term `id` first, and whose result is wanted.
    fn start_with(&mut self, id: TreeId, productions: &[ProductionId]) {
        let start = self.forest[id].start;
        for &production in productions {
            let waiting = &self.waiting[self.slots_at(start)];
            if waiting.iter().any(|&item| self.could_use(item, production))
                && let Some(item) = self.accept(Item::new(production, start), id)
            {
                self.advance(item);
            }
        }
    }

    fn fits(&self, sort: SortId, place: SortId) -> bool {
        match self.mode {
            _ if sort == ANY_SORT => true,
            Mode::WellSorted => self.signature.leq(sort, place),
            Mode::Retracts | Mode::Kinds => self.signature.order.connected(sort, place),
            Mode::Unsorted => true,
        }
    }

    /// The ranks of `item` whose next place takes a term of this category.
    fn ranks_taking(&self, item: Item, category: Category) -> RankSet {
        match self.wanted_by(item) {
            Element::Place { index, bound } if category.precedence <= bound => {
                self.grammar[item.production].narrow(self.signature, item.ranks, |rank| {
                    self.fits(category.sort, rank.args[usize::from(index)])
                })
            }
            _ => RankSet::NONE,
        }
    }

    /// Whether the argument that `item` waits for could begin with a term of `production`.
    fn could_use(&self, item: Item, production: ProductionId) -> bool {
        if matches!(self.mode, Mode::Retracts | Mode::Unsorted)
            && let Element::Place { bound, .. } = self.wanted_by(item)
            && self.grammar[production].precedence <= bound
        {
            return true;
        }
        let mut reach = self.grammar.reach(self.signature, production).iter();
        reach.any(|&category| self.ranks_taking(item, category) != RankSet::NONE)
    }

    /// If `item` waits at a polymorphic place of Maude's, the sort that it has in another.
    pub(super) fn polymorphic_sort(&self, item: Item) -> Option<SortId> {
        let (Mode::Kinds, Element::Place { index, .. }) = (self.mode, self.wanted_by(item)) else {
            return None;
        };
        let op = self.grammar[item.production].op()?;
        let (place, before) =
            self.signature.op(op).ranks[0].args[..=usize::from(index)].split_last()?;
        if *place != SortId::UNIVERSAL {
            return None;
        }
        let args = self.forest.arguments(item.args).zip(before.iter().rev());
        args.filter(|&(_, &place)| place == SortId::UNIVERSAL)
            .map(|(arg, _)| self.forest[arg].sort())
            .find(|&sort| sort != ANY_SORT && sort != SortId::UNIVERSAL)
    }

    /// All polymorphic arguments must be of one kind.
    fn breaks_polymorphism(&self, item: Item, id: TreeId) -> bool {
        self.polymorphic_sort(item)
            .is_some_and(|sort| !self.fits(self.forest[id].sort(), sort))
    }

    /// `item` with the term `id` as its next argument, if that fits.
    fn accept(&mut self, item: Item, id: TreeId) -> Option<Item> {
        self.work += 1;
        let ranks = self.ranks_taking(item, self.forest[id].category);
        if ranks == RankSet::NONE || self.breaks_polymorphism(item, id) {
            self.frontier.refusing.push((item, id));
            return None;
        }
        let args = self.forest.append(item.args, id);
        Some(Item {
            args,
            ranks,
            ..item
        })
    }
}

//! A signature's operators as productions for the chart parser.

mod maude;

use std::ops::Index;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{argument_list, prefix_name};
use crate::signature::{Dialect, Form, MAX_PRECEDENCE, OpId, Operator, PLACE, Rank, Signature};
use crate::sort::SortId;

/// A token that some production mentions, or a class of other tokens.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Word(u32);

impl Word {
    /// The end of the input.
    pub(crate) const END: Self = Self(0);
    /// A token that no production mentions: a literal, a variable or a mistake.
    pub(crate) const ATOM: Self = Self(1);
    /// `.Sort` or `.MODULE`.
    pub(crate) const QUALIFIER: Self = Self(2);
    /// `r:A>B`.
    pub(crate) const RETRACT: Self = Self(3);
    /// The name of a sort, after `::` or `).`.
    pub(crate) const SORT: Self = Self(4);
    const CLASSES: usize = 5;
}

/// A part of a production.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Element {
    Word(Word),
    /// Argument `index`, whose precedence may be at most `bound`.
    Place {
        index: u8,
        bound: u8,
    },
}

impl Element {
    /// The only place of a production, which takes any term.
    const TERM: Self = Self::Place {
        index: 0,
        bound: MAX_PRECEDENCE,
    };
}

/// What a production makes of its arguments.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Meaning {
    /// A term, and the end of the input.
    Whole,
    /// `(t)`
    Group,
    /// `(t).Sort`
    Qualified,
    /// `r:A>B(t)`
    Retract,
    /// `t :: Sort`
    SortTest(OpId),
    /// `f^3(t)`
    Iterated(OpId),
    Operator(OpId),
}

/// A set of one production's ranks, by their positions in [`Production::ranks`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct RankSet(u64);

impl RankSet {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self(u64::MAX);
    const CAPACITY: usize = 64;

    fn contains(self, position: usize) -> bool {
        self.0 >> position & 1 == 1
    }
}

/// The sort and precedence of a term: all that decides whether a place takes it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Category {
    pub sort: SortId,
    pub precedence: u8,
}

#[derive(Clone, Copy)]
pub(crate) struct ProductionId(u32);

/// One way to write a term. For an operator, it stands for the ranks that are written alike.
pub(crate) struct Production {
    pub meaning: Meaning,
    pub elements: Vec<Element>,
    pub precedence: u8,
    /// What a use adds to the cost of a parse, to break ties.
    pub cost: u8,
    /// Whether it is `f(a, b)` for an associative `f`, and so reads `f(a, b, c)` too.
    pub takes_more: bool,
    /// Indices into the operator's ranks.
    ranks: Vec<u16>,
    /// See [`Grammar::reach`].
    reach: OnceLock<Vec<Category>>,
}

/// The productions in which a word comes first.
#[derive(Clone, Default)]
struct Uses {
    /// Those that begin with it.
    starting: Vec<ProductionId>,
    /// Those that begin with a place, and go on with it.
    continuing: Vec<ProductionId>,
}

pub(crate) struct Grammar {
    productions: Vec<Production>,
    words: FxHashMap<String, Word>,
    /// Indexed by [`Word`].
    uses: Vec<Uses>,
    /// The productions that begin with two places.
    juxtaposing: Vec<ProductionId>,
    /// All productions that begin with a place.
    left_open: Vec<ProductionId>,
    /// See [`Grammar::sort`].
    sorts: FxHashMap<String, SortId>,
    /// See [`Grammar::iterated`].
    iterated: FxHashMap<String, Word>,
}

impl Index<ProductionId> for Grammar {
    type Output = Production;

    fn index(&self, id: ProductionId) -> &Production {
        &self.productions[id.0 as usize]
    }
}

impl Grammar {
    /// The production for a whole input.
    pub(crate) const WHOLE: ProductionId = ProductionId(0);

    /// A grammar with the productions that both dialects have for any signature.
    fn with_groups() -> Self {
        let whole = Production::new(
            Meaning::Whole,
            vec![Element::TERM, Element::Word(Word::END)],
        );
        let mut grammar = Self {
            productions: vec![whole],
            words: FxHashMap::default(),
            uses: vec![Uses::default(); Word::CLASSES],
            juxtaposing: Vec::new(),
            left_open: Vec::new(),
            sorts: FxHashMap::default(),
            iterated: FxHashMap::default(),
        };
        let group = vec![grammar.intern("("), Element::TERM, grammar.intern(")")];
        let qualified = [&group[..], &[Element::Word(Word::QUALIFIER)]].concat();
        grammar.add(Production::new(Meaning::Group, group));
        grammar.add(Production::new(Meaning::Qualified, qualified));
        grammar
    }

    pub(crate) fn new(signature: &Signature) -> Self {
        if signature.dialect() == Dialect::Maude {
            return Self::maude(signature);
        }
        let mut grammar = Self::with_groups();
        let (open, close) = (grammar.intern("("), grammar.intern(")"));
        let retract = vec![Element::Word(Word::RETRACT), open, Element::TERM, close];
        grammar.add(Production::new(Meaning::Retract, retract));
        for (op, operator) in signature.written_operators() {
            if operator.form.is_mixfix() {
                grammar.add_mixfix(op, operator);
            } else {
                grammar.add_call(op, operator, &operator.form, 0);
            }
        }
        grammar
    }

    pub(crate) fn with_prefix_forms(signature: &Signature) -> Self {
        let mut grammar = Self::new(signature);
        for (op, operator) in signature.written_operators() {
            if operator.arity() > 0 {
                // The longer name wins, so that `-__(a,b)` is not read as `- __(a,b)`.
                let name = prefix_name(operator);
                let cost = usize::from(u8::MAX).saturating_sub(name.0.len());
                grammar.add_call(op, operator, &name, cost as u8);
            }
        }
        grammar
    }

    fn new_word(&mut self) -> Word {
        self.uses.push(Uses::default());
        Word(self.uses.len() as u32 - 1)
    }

    fn intern(&mut self, text: &str) -> Element {
        if let Some(word) = self.word(text) {
            return Element::Word(word);
        }
        let word = self.new_word();
        self.words.insert(text.to_owned(), word);
        Element::Word(word)
    }

    /// The elements for `tokens`, whose places have these bounds.
    fn elements<'t>(
        &mut self,
        tokens: impl Iterator<Item = &'t str>,
        bounds: &[u8],
    ) -> Vec<Element> {
        let mut places = (0..=u8::MAX).zip(bounds);
        let mut elements = Vec::new();
        for token in tokens {
            if token == PLACE {
                let (index, &bound) = places.next().expect("each place has a bound");
                elements.push(Element::Place { index, bound });
            } else {
                elements.push(self.intern(token));
            }
        }
        elements
    }

    fn add_mixfix(&mut self, op: OpId, operator: &Operator) {
        let mut productions: Vec<Production> = Vec::new();
        for (index, rank) in operator.ranks.iter().enumerate() {
            let tokens = operator.form.0.iter().map(String::as_str);
            let elements = self.elements(tokens, &operator.form.bounds(rank));
            let alike = productions.iter_mut().find(|known| {
                known.elements == elements
                    && known.precedence == rank.precedence
                    && known.ranks.len() < RankSet::CAPACITY
            });
            match alike {
                Some(known) => known.ranks.push(index as u16),
                None => productions.push(Production {
                    precedence: rank.precedence,
                    ranks: vec![index as u16],
                    ..Production::new(Meaning::Operator(op), elements)
                }),
            }
        }
        for production in productions {
            self.add(production);
        }
    }

    /// Adds the productions for `name(a,b)`, or for `name` alone if the operator is a constant.
    fn add_call(&mut self, op: OpId, operator: &Operator, name: &Form, cost: u8) {
        let arity = operator.arity();
        let mut elements: Vec<Element> = name.0.iter().map(|token| self.intern(token)).collect();
        if arity > 0 {
            elements.extend(self.elements(argument_list(arity), &vec![MAX_PRECEDENCE; arity]));
        }
        let ranks: Vec<u16> = (0..operator.ranks.len() as u16).collect();
        for ranks in ranks.chunks(RankSet::CAPACITY) {
            self.add(Production {
                cost,
                ranks: ranks.to_vec(),
                ..Production::new(Meaning::Operator(op), elements.clone())
            });
        }
    }

    fn add(&mut self, production: Production) {
        let id = ProductionId(self.productions.len() as u32);
        match production.elements[..] {
            [Element::Word(word), ..] => self.uses[word.0 as usize].starting.push(id),
            [Element::Place { .. }, Element::Word(word), ..] => {
                self.uses[word.0 as usize].continuing.push(id);
                self.left_open.push(id);
            }
            [Element::Place { .. }, Element::Place { .. }, ..] => {
                self.juxtaposing.push(id);
                self.left_open.push(id);
            }
            // A form without a word or a second place cannot be written.
            [] | [Element::Place { .. }] => {}
        }
        self.productions.push(production);
    }

    pub(crate) fn word(&self, text: &str) -> Option<Word> {
        self.words.get(text).copied()
    }

    /// Every word that a production mentions, with its text.
    pub(crate) fn words(&self) -> impl Iterator<Item = (&str, Word)> {
        self.words.iter().map(|(text, &word)| (text.as_str(), word))
    }

    /// The productions that begin with `word`.
    pub(crate) fn starting(&self, word: Word) -> &[ProductionId] {
        &self.uses[word.0 as usize].starting
    }

    /// The productions that begin with a place and `word`.
    pub(crate) fn continuing(&self, word: Word) -> &[ProductionId] {
        &self.uses[word.0 as usize].continuing
    }

    /// The productions that begin with two places.
    pub(crate) fn juxtaposing(&self) -> &[ProductionId] {
        &self.juxtaposing
    }

    /// The sorts of the terms that can begin with a term of `id`, with their least precedences.
    pub(crate) fn reach(&self, signature: &Signature, id: ProductionId) -> &[Category] {
        self[id]
            .reach
            .get_or_init(|| self.find_reach(signature, id))
    }

    fn find_reach(&self, signature: &Signature, id: ProductionId) -> Vec<Category> {
        let mut reached: Vec<Category> = Vec::new();
        let mut pending: Vec<Category> = self[id].results(signature, SortId::UNIVERSAL).collect();
        while let Some(inner) = pending.pop() {
            let covers =
                |known: &Category| known.sort == inner.sort && known.precedence <= inner.precedence;
            if reached.iter().any(covers) {
                continue;
            }
            reached.push(inner);
            for &outer in &self.left_open {
                if let Element::Place { bound, .. } = self[outer].elements[0]
                    && inner.precedence <= bound
                {
                    pending.extend(self[outer].results(signature, inner.sort));
                }
            }
        }
        reached
    }
}

impl Production {
    fn new(meaning: Meaning, elements: Vec<Element>) -> Self {
        Self {
            meaning,
            elements,
            precedence: 0,
            cost: 0,
            takes_more: false,
            ranks: Vec::new(),
            reach: OnceLock::new(),
        }
    }

    pub(crate) fn op(&self) -> Option<OpId> {
        match self.meaning {
            Meaning::Operator(op) | Meaning::Iterated(op) | Meaning::SortTest(op) => Some(op),
            _ => None,
        }
    }

    fn declared_ranks<'s>(&self, signature: &'s Signature) -> &'s [Rank] {
        self.op().map_or(&[], |op| &signature.op(op).ranks)
    }

    /// The ranks in `set`, each with its index among the operator's.
    pub(crate) fn ranks_in<'s>(
        &self,
        signature: &'s Signature,
        set: RankSet,
    ) -> impl Iterator<Item = (u16, &'s Rank)> {
        let declared = self.declared_ranks(signature);
        let ranks = self.ranks.iter().enumerate();
        ranks
            .filter(move |&(position, _)| set.contains(position))
            .map(|(_, &index)| (index, &declared[usize::from(index)]))
    }

    /// The ranks in `set` that pass `test`. A production without an operator has none to fail it.
    pub(crate) fn narrow(
        &self,
        signature: &Signature,
        mut set: RankSet,
        test: impl Fn(&Rank) -> bool,
    ) -> RankSet {
        if self.ranks.is_empty() {
            return set;
        }
        let declared = self.declared_ranks(signature);
        set.0 &= u64::MAX >> (RankSet::CAPACITY - self.ranks.len());
        for (position, &index) in self.ranks.iter().enumerate() {
            if set.contains(position) && !test(&declared[usize::from(index)]) {
                set.0 &= !(1 << position);
            }
        }
        set
    }

    /// What the production makes of a first argument of sort `first`, which fits every rank if it
    /// is universal.
    fn results(&self, signature: &Signature, first: SortId) -> impl Iterator<Item = Category> {
        self.ranks_in(signature, RankSet::ALL)
            .filter(move |(_, rank)| match signature.dialect() {
                Dialect::Obj3 => first == SortId::UNIVERSAL || signature.leq(first, rank.args[0]),
                Dialect::Maude => signature.order.connected(first, rank.args[0]),
            })
            .map(|(_, rank)| Category {
                sort: match signature.dialect() {
                    Dialect::Obj3 => rank.result,
                    Dialect::Maude => signature.kind_of(rank.result),
                },
                precedence: self.precedence,
            })
    }
}

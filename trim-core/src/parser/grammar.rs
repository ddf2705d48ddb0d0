//! A signature's operators as rules for the chart parser.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::signature::{Builtin, MAX_PRECEDENCE, OpId, Operator, Rank, Signature, SortId};

/// A token that some rule mentions, or one of the classes below.
pub(super) type Word = u32;
/// The end of the input.
pub(super) const END: Word = 0;
/// A token that no rule mentions: a literal, a variable or a mistake.
pub(super) const ATOM: Word = 1;
/// `.Sort` or `.MODULE`.
pub(super) const QUALIFIER: Word = 2;
/// `r:A>B`.
pub(super) const RETRACT: Word = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Piece {
    Word(Word),
    /// An argument, and the loosest precedence that it may have.
    Place(u8, u8),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Whole,
    Group,
    Qualified,
    Retract,
    Operator(OpId),
}

/// The ranks of one operator that are written alike.
pub(super) struct Rule {
    pub meaning: Meaning,
    pub pieces: Vec<Piece>,
    /// Indices into the operator's ranks; at most 64, so that a set of them is a word.
    pub ranks: Vec<u16>,
    pub precedence: u8,
    /// For each sort of a term that can begin with this rule's term, its least precedence.
    reach: OnceLock<Vec<(SortId, u8)>>,
}

pub(crate) struct Grammar {
    pub(super) rules: Vec<Rule>,
    pub(super) words: FxHashMap<String, Word>,
    /// For each word, the rules that begin with it.
    pub(super) starting: Vec<Vec<u32>>,
    /// For each word, the rules that begin with a place and that word.
    pub(super) continuing: Vec<Vec<u32>>,
    /// The rules that begin with two places.
    pub(super) juxtaposing: Vec<u32>,
}

impl Grammar {
    /// The rule for a whole input.
    pub(super) const WHOLE: u32 = 0;

    pub(crate) fn new(signature: &Signature) -> Self {
        let classes = vec![Vec::new(); RETRACT as usize + 1];
        let mut grammar = Self {
            rules: Vec::new(),
            words: FxHashMap::default(),
            starting: classes.clone(),
            continuing: classes,
            juxtaposing: Vec::new(),
        };
        let (open, close, any) = (
            grammar.word("("),
            grammar.word(")"),
            Piece::Place(0, MAX_PRECEDENCE),
        );
        grammar.add(Meaning::Whole, vec![any, Piece::Word(END)], vec![0], 0);
        grammar.add(Meaning::Group, vec![open, any, close], vec![0], 0);
        grammar.add(
            Meaning::Qualified,
            vec![open, any, close, Piece::Word(QUALIFIER)],
            vec![0],
            0,
        );
        grammar.add(
            Meaning::Retract,
            vec![Piece::Word(RETRACT), open, any, close],
            vec![0],
            0,
        );
        for (op, operator) in signature.operators().filter(|(op, _)| *op != OpId::RETRACT) {
            let mut groups: Vec<(Vec<Piece>, u8, Vec<u16>)> = Vec::new();
            for (index, rank) in (0..).zip(&operator.ranks) {
                let pieces = grammar.pieces(operator, rank);
                let precedence = if operator.form.places() == 0 {
                    0
                } else {
                    rank.precedence
                };
                match groups.iter_mut().find(|group| {
                    (&group.0, group.1) == (&pieces, precedence) && group.2.len() < 64
                }) {
                    Some(group) => group.2.push(index),
                    None => groups.push((pieces, precedence, vec![index])),
                }
            }
            for (pieces, precedence, ranks) in groups {
                grammar.add(Meaning::Operator(op), pieces, ranks, precedence);
            }
        }
        grammar
    }

    fn word(&mut self, text: &str) -> Piece {
        Piece::Word(*self.words.entry(text.to_owned()).or_insert_with(|| {
            self.starting.push(Vec::new());
            self.continuing.push(Vec::new());
            self.starting.len() as Word - 1
        }))
    }

    fn pieces(&mut self, operator: &Operator, rank: &Rank) -> Vec<Piece> {
        let mut places = (0..=u8::MAX)
            .zip(operator.form.bounds(rank))
            .map(|(place, bound)| Piece::Place(place, bound));
        let piece = |token: &String| {
            if token == "_" {
                places.next()
            } else {
                Some(self.word(token))
            }
        };
        let mut pieces: Vec<Piece> = operator.form.0.iter().filter_map(piece).collect();
        if operator.form.places() == 0 && !rank.args.is_empty() {
            for place in 0..rank.args.len() {
                pieces.extend([
                    self.word(if place == 0 { "(" } else { "," }),
                    Piece::Place(place as u8, MAX_PRECEDENCE),
                ]);
            }
            pieces.push(self.word(")"));
        }
        pieces
    }

    fn add(&mut self, meaning: Meaning, pieces: Vec<Piece>, ranks: Vec<u16>, precedence: u8) {
        let index = self.rules.len() as u32;
        match pieces[..] {
            _ if meaning == Meaning::Whole => {}
            [Piece::Word(word), ..] => self.starting[word as usize].push(index),
            [Piece::Place(..), Piece::Word(word), ..] => self.continuing[word as usize].push(index),
            [Piece::Place(..), Piece::Place(..), ..] => self.juxtaposing.push(index),
            _ => {}
        }
        self.rules.push(Rule {
            meaning,
            pieces,
            ranks,
            precedence,
            reach: OnceLock::new(),
        });
    }

    /// The sorts and least precedences of the terms that can begin with a term of `rule`.
    pub(super) fn reach(&self, signature: &Signature, rule: u32) -> &[(SortId, u8)] {
        self.rules[rule as usize].reach.get_or_init(|| {
            let mut reached: Vec<(SortId, u8)> = Vec::new();
            let mut pending: Vec<_> = self.rules[rule as usize]
                .results(signature, |_| true)
                .collect();
            while let Some((sort, precedence)) = pending.pop() {
                if reached
                    .iter()
                    .any(|&(known, least)| known == sort && least <= precedence)
                {
                    continue;
                }
                reached.push((sort, precedence));
                for outer in self.continuing.iter().flatten().chain(&self.juxtaposing) {
                    let outer = &self.rules[*outer as usize];
                    if matches!(outer.pieces[0], Piece::Place(_, bound) if precedence <= bound) {
                        let takes = |rank: &Rank| {
                            signature.leq(sort, rank.args[0]) || sort == SortId::UNIVERSAL
                        };
                        pending.extend(outer.results(signature, takes));
                    }
                }
            }
            reached
        })
    }
}

impl Rule {
    /// The ranks in `mask`, with their bits. A rule that is not an operator's has none.
    pub(super) fn ranks_in<'s>(
        &self,
        signature: &'s Signature,
        mask: u64,
    ) -> impl Iterator<Item = (u32, &'s Rank)> {
        let ranks = if let Meaning::Operator(op) = self.meaning {
            &signature.op(op).ranks[..]
        } else {
            &[]
        };
        let chosen = (0..)
            .zip(&self.ranks)
            .filter(move |(bit, _)| mask >> bit & 1 == 1);
        chosen.filter_map(|(bit, &index)| Some((bit, ranks.get(usize::from(index))?)))
    }

    fn results(
        &self,
        signature: &Signature,
        takes: impl Fn(&Rank) -> bool,
    ) -> impl Iterator<Item = (SortId, u8)> {
        self.ranks_in(signature, u64::MAX)
            .filter(move |(_, rank)| takes(rank))
            .map(|(_, rank)| (rank.result, self.precedence))
    }

    pub(super) fn is_conditional(&self, signature: &Signature) -> bool {
        matches!(self.meaning, Meaning::Operator(op) if signature.op(op).builtin == Some(Builtin::If))
    }
}

//! The tokens of one term, and what each may mean besides a word of some operator.

use smallvec::SmallVec;

use super::forest::Atom;
use crate::lexer::{self, Token};
use crate::literal::Literal;
use crate::signature::notation::grammar::{Grammar, Word};
use crate::signature::{Dialect, OpId, PLACE, Role, Signature, SortId};

/// Tokens to parse, and what they may mean.
pub struct Sentence<'a> {
    /// The operators.
    pub signature: &'a Signature,
    /// The text that the tokens are in.
    pub text: &'a str,
    /// The tokens.
    pub tokens: &'a [Token],
    /// The variables; a later one hides an earlier one of the same name.
    pub variables: &'a [(String, SortId)],
}

/// The atoms that one token may be, each with its sort.
pub(super) type Atoms = SmallVec<[(Atom, SortId); 1]>;

impl<'a> Sentence<'a> {
    pub(super) fn token(&self, index: usize) -> Option<&'a str> {
        self.tokens.get(index).map(|token| token.text(self.text))
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &'a str> {
        self.tokens.iter().map(|token| token.text(self.text))
    }

    /// The smaller of the signature's grammars that covers these tokens.
    pub(super) fn grammar(&self) -> &'a Grammar {
        if self.signature.dialect() == Dialect::Obj3 && self.words().any(|text| text == PLACE) {
            self.signature.grammar_with_prefix_forms()
        } else {
            self.signature.grammar()
        }
    }

    /// What `grammar` sees in a token of OBJ3.
    pub(super) fn classify(&self, grammar: &Grammar, text: &str) -> Word {
        match grammar.word(text) {
            Some(word) => word,
            None if self.retract_sorts(text).is_some() => Word::RETRACT,
            None if self.is_qualifier(text) => Word::QUALIFIER,
            None => Word::ATOM,
        }
    }

    pub(super) fn declared_variable(&self, text: &str) -> Option<(Atom, SortId)> {
        let index = self.variables.iter().rposition(|(name, _)| name == text)?;
        let (_, sort) = self.variables[index];
        Some((Atom::Variable(index as u32), sort))
    }

    /// The variable and the literals that a token may be in OBJ3. A constant or a variable hides
    /// an identifier without a quote.
    pub(super) fn atoms(&self, text: &str, is_constant: bool) -> Atoms {
        let mut atoms = Atoms::new();
        if text.starts_with(lexer::stands_alone) {
            return atoms;
        }
        atoms.extend(self.declared_variable(text));
        let has = |role| self.signature.role(role).is_some();
        let is_id = match text.strip_prefix('\'') {
            Some(name) => has(Role::QuotedId) && name.starts_with(char::is_alphabetic),
            None if is_constant || !atoms.is_empty() => false,
            None => has(Role::PlainId) && text.starts_with(char::is_alphabetic),
        };
        let mut offer = |literal: Option<Literal>| {
            if let Some(literal) = literal
                && let Some(sort) = self.signature.literal_sort(&literal)
            {
                atoms.push((Atom::Literal(literal), sort));
            }
        };
        if has(Role::Positive) {
            offer(Literal::read_exact(text));
        }
        if has(Role::Float) {
            offer(Literal::read_float(text));
        }
        if text.starts_with('"') && !is_constant {
            offer(Literal::read_maude(text));
        }
        if is_id {
            offer(Some(Literal::id(text)));
        }
        atoms
    }

    /// The sorts in a token `r:A>B`. Their names may hold `>` too.
    pub(super) fn retract_sorts(&self, text: &str) -> Option<(SortId, SortId)> {
        let names = text.strip_prefix("r:")?;
        names.match_indices('>').find_map(|(at, _)| {
            let from = self.signature.sorts_named(&names[..at]).next()?;
            let mut targets = self.signature.sorts_named(&names[at + 1..]);
            let to = targets.find(|&to| self.signature.order.connected(from, to))?;
            Some((from, to))
        })
    }

    /// Whether a token is `.Sort` or `.MODULE`.
    pub(super) fn is_qualifier(&self, text: &str) -> bool {
        let Some(name) = text.strip_prefix('.').filter(|name| !name.is_empty()) else {
            return false;
        };
        self.signature.sorts_named(name).next().is_some()
            || self
                .signature
                .operators()
                .any(|(op, _)| self.is_declared_in(op, name))
    }

    pub(super) fn is_declared_in(&self, op: OpId, module: &str) -> bool {
        let ranks = &self.signature.op(op).ranks;
        ranks.iter().any(|rank| rank.origin == module)
    }
}

//! What the parser reads in one step: mostly a token, but `X:List{Nat}` is four.

use num_bigint::BigInt;

use super::forest::Atom;
use super::sentence::{Atoms, Sentence};
use crate::lexer::maude::{stands_alone, string_length};
use crate::literal::Literal;
use crate::signature::notation::grammar::{Grammar, Word};
use crate::signature::{Dialect, Role, SortId};

/// The most tokens in the name of a sort.
const MAX_SORT_TOKENS: usize = 1024;

/// Some tokens, and all that they may be.
pub(super) struct Lexeme {
    /// The number of tokens.
    pub len: usize,
    pub word: Word,
    /// A class of words that it belongs to as well, or else `word` again.
    pub class: Word,
    pub atoms: Atoms,
}

/// The name of a sort or a kind, which ends before token `end`.
#[derive(Clone, Copy)]
pub(super) struct SortName {
    pub sort: SortId,
    pub end: usize,
}

impl Lexeme {
    /// The end of the input.
    pub(super) fn end() -> Self {
        Self::of_class(Word::END, 0)
    }

    fn of_class(class: Word, len: usize) -> Self {
        Self {
            len,
            word: class,
            class,
            atoms: Atoms::new(),
        }
    }

    fn of_atom(atom: Atom, sort: SortId, len: usize) -> Self {
        let mut lexeme = Self::of_class(Word::ATOM, len);
        lexeme.atoms.push((atom, sort));
        lexeme
    }

    /// Whether it could be part of some term.
    pub(super) fn is_known(&self) -> bool {
        self.word != Word::ATOM || !self.atoms.is_empty()
    }
}

/// The operator's name and the count in a token such as `s_^3`.
pub(super) fn split_iteration(text: &str) -> Option<(&str, BigInt)> {
    let (name, count) = text.rsplit_once('^')?;
    let is_count = !count.starts_with('0') && count.bytes().all(|byte| byte.is_ascii_digit());
    Some((name, is_count.then(|| count.parse().ok())??))
}

/// The name and the start of the sort in a token such as `X:Nat`.
pub(super) fn split_variable(text: &str) -> Option<(&str, &str)> {
    let (name, sort) = text.rsplit_once(':')?;
    (!name.is_empty() && !name.starts_with(['\'', '"'])).then_some((name, sort))
}

impl Sentence<'_> {
    /// What begins at token `position`.
    pub(super) fn lexeme(&self, grammar: &Grammar, position: usize) -> Lexeme {
        let Some(text) = self.token(position) else {
            return Lexeme::end();
        };
        if self.signature.dialect() == Dialect::Maude {
            return self.maude_lexeme(grammar, position, text);
        }
        if let Some(string) = self.obj3_string(position, text) {
            return string;
        }
        let word = self.classify(grammar, text);
        let mut starting = grammar.starting(word).iter();
        let is_constant = starting.any(|&production| grammar[production].elements.len() == 1);
        Lexeme {
            atoms: self.atoms(text, is_constant),
            ..Lexeme::of_class(word, 1)
        }
    }

    /// A string in an OBJ3 module that imports them. OBJ3's lexer has cut it into tokens.
    fn obj3_string(&self, position: usize, text: &str) -> Option<Lexeme> {
        if !text.starts_with('"') || self.signature.role(Role::String).is_none() {
            return None;
        }
        let start = self.tokens[position].start as usize;
        let end = start + string_length(&self.text[start..])?;
        let within = self.tokens[position..].partition_point(|token| token.end as usize <= end);
        let last = self.tokens[position..][..within].last()?;
        let literal = Literal::read_maude(&self.text[start..last.end as usize])?;
        let sort = self.signature.literal_sort(&literal)?;
        Some(Lexeme::of_atom(Atom::Literal(literal), sort, within))
    }

    fn maude_lexeme(&self, grammar: &Grammar, position: usize, text: &str) -> Lexeme {
        let word = grammar.word(text);
        let mut lexeme = Lexeme::of_class(word.unwrap_or(Word::ATOM), 1);
        if let Some(name) = self.sort_after_mark(position) {
            let class = if text.starts_with('.') {
                Word::QUALIFIER
            } else {
                Word::SORT
            };
            if name.end > position + 1 && !self.may_be_term(grammar, position, name) {
                return Lexeme::of_class(class, name.end - position);
            }
            if name.end == position + 1 {
                lexeme.class = class;
            }
        }
        if text.starts_with(stands_alone) {
            return lexeme;
        }
        if let Some((variable, rest)) = split_variable(text)
            && let Some(name) = self.sort_name(position, rest)
        {
            let atom = Atom::InPlace(variable.to_owned());
            if name.end == position + 1 {
                lexeme.atoms.push((atom, name.sort));
            } else if !self.may_be_term(grammar, position, name) {
                return Lexeme::of_atom(atom, name.sort, name.end - position);
            }
        }
        if let Some((name, _)) = split_iteration(text) {
            lexeme.class = grammar.iterated(name).unwrap_or(lexeme.class);
        }
        if word.is_none() {
            lexeme.word = lexeme.class;
        }
        lexeme.atoms.extend(self.declared_variable(text));
        if let Some(literal) = Literal::read_maude(text)
            && let Some(sort) = self.signature.literal_sort(&literal)
        {
            lexeme.atoms.push((Atom::Literal(literal), sort));
        }
        lexeme
    }

    /// Whether the tokens from `position` to the end of `name` are all words of operators or
    /// variables, like `val: [ Nat ]` where `Nat` is a constant too. Then they are read as such.
    fn may_be_term(&self, grammar: &Grammar, position: usize, name: SortName) -> bool {
        let mut texts = (position..name.end).filter_map(|index| self.token(index));
        texts.all(|text| grammar.word(text).is_some() || self.declared_variable(text).is_some())
    }

    /// The sort that is named from `position` on in `(t).S`, `(t). S` or `t :: S`.
    pub(super) fn sort_after_mark(&self, position: usize) -> Option<SortName> {
        let text = self.token(position)?;
        let before = |distance| self.token(position.checked_sub(distance)?);
        let start = match before(1)? {
            ")" => text.strip_prefix('.')?,
            "." if before(2) == Some(")") => text,
            "::" => text,
            _ => return None,
        };
        self.sort_name(position, start)
    }

    /// The longest name of a sort or a kind that begins with `start`, the rest of token `position`.
    fn sort_name(&self, position: usize, start: &str) -> Option<SortName> {
        match start {
            "" if self.token(position + 1) == Some("[") => self.kind_name(position + 1),
            "[" => self.kind_name(position),
            _ => self.structured_name(position, start),
        }
    }

    /// `[A,B]`, from its bracket on.
    fn kind_name(&self, mut position: usize) -> Option<SortName> {
        let mut kind = None;
        loop {
            let name = self.structured_name(position + 1, self.token(position + 1)?)?;
            let sort = self.signature.kind_of(name.sort);
            if *kind.get_or_insert(sort) != sort {
                return None;
            }
            position = name.end;
            match self.token(position)? {
                "," => {}
                "]" => {
                    let end = position + 1;
                    return Some(SortName { sort, end });
                }
                _ => return None,
            }
        }
    }

    /// `Nat` or `Map{Nat,List{Nat}}`.
    fn structured_name(&self, position: usize, start: &str) -> Option<SortName> {
        let grammar = self.signature.grammar();
        let named = |name: &str, end| grammar.sort(name).map(|sort| SortName { sort, end });
        let mut name = start.replace('`', "");
        let mut longest = named(&name, position + 1);
        let mut depth = 0;
        for index in (position + 1..self.tokens.len()).take(MAX_SORT_TOKENS) {
            let text = self.tokens[index].text(self.text);
            match text {
                "{" => depth += 1,
                _ if depth == 0 => break,
                "}" => depth -= 1,
                _ => {}
            }
            name.extend(text.chars().filter(|&c| c != '`'));
            if depth == 0 {
                longest = named(&name, index + 1).or(longest);
            }
        }
        longest
    }
}

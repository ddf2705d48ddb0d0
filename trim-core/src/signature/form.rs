//! How an operator is written: its tokens and places, and the precedences that the places accept.

use std::fmt;

use super::Rank;
use crate::lexer;
use crate::named_enum;

/// The loosest precedence.
pub const MAX_PRECEDENCE: u8 = 127;
/// The token that marks a place.
pub(crate) const PLACE: &str = "_";

/// OBJ3's precedence for a form such as `-_`.
const UNARY_PRECEDENCE: u8 = 15;
/// OBJ3's precedence for any other form that begins or ends with a place.
const OPEN_PRECEDENCE: u8 = 41;

named_enum! {
    /// Which precedences an argument place accepts: lower, lower or equal, or any.
    Gather {
        Lower = "e",
        Equal = "E",
        Any = "&",
    }
}

/// An operator's syntax: tokens, with `_` for each argument of a mixfix operator.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form(pub Vec<String>);

impl Form {
    /// Splits text such as `if_then_else_fi` into tokens.
    pub fn read(text: &str) -> Self {
        let tokens = lexer::tokens(text).map(|token| token.text(text).to_owned());
        Self(tokens.collect())
    }

    /// The number of `_`.
    pub fn places(&self) -> usize {
        self.0.iter().filter(|token| *token == PLACE).count()
    }

    /// Whether token `index` is an argument place.
    pub fn is_place(&self, index: usize) -> bool {
        self.0.get(index).is_some_and(|token| token == PLACE)
    }

    /// The tokens that are not places.
    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        let tokens = self.0.iter().map(String::as_str);
        tokens.filter(|token| *token != PLACE)
    }

    pub(crate) fn has_word(&self, word: &str) -> bool {
        self.words().any(|own| own == word)
    }

    pub(crate) fn is_mixfix(&self) -> bool {
        self.places() > 0
    }

    pub(crate) fn begins_with_place(&self) -> bool {
        self.is_place(0)
    }

    pub(crate) fn ends_with_place(&self) -> bool {
        self.0.last().is_some_and(|token| token == PLACE)
    }

    /// Whether the form begins or ends with an argument, so that precedence matters.
    pub fn is_open(&self) -> bool {
        self.begins_with_place() || self.ends_with_place()
    }

    /// The precedence when none is declared.
    pub fn default_precedence(&self) -> u8 {
        if !self.is_open() {
            0
        } else if self.places() == 1 && !self.begins_with_place() {
            UNARY_PRECEDENCE
        } else {
            OPEN_PRECEDENCE
        }
    }

    /// For each place, the loosest precedence that it accepts under `rank` in OBJ3.
    pub fn bounds(&self, rank: &Rank) -> Vec<u8> {
        let is_word = |index: usize| index < self.0.len() && !self.is_place(index);
        let mut bounds = Vec::new();
        for index in (0..self.0.len()).filter(|&index| self.is_place(index)) {
            let is_enclosed = index > 0 && is_word(index - 1) && is_word(index + 1);
            bounds.push(match rank.gather.get(bounds.len()) {
                _ if is_enclosed => MAX_PRECEDENCE,
                Some(Gather::Any) => MAX_PRECEDENCE,
                Some(Gather::Lower) => rank.precedence.saturating_sub(1),
                Some(Gather::Equal) | None => rank.precedence,
            });
        }
        bounds
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut after_name = false;
        for token in &self.0 {
            let is_name = !token.starts_with(lexer::stands_alone);
            if after_name && is_name {
                f.write_str(" ")?;
            }
            f.write_str(token)?;
            after_name = is_name;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_form_prints_as_it_is_read() {
        for text in ["if_then_else_fi", "_[_:=_]", "_is not_", "__"] {
            assert_eq!(Form::read(text).to_string(), text);
        }
    }

    #[test]
    fn default_precedences_are_those_of_obj3() {
        let forms = ["f", "{_}", "-_", "_!", "_+_"];
        let precedences = forms.map(|text| Form::read(text).default_precedence());
        assert_eq!(precedences, [0, 0, 15, 41, 41]);
    }

    #[test]
    fn a_place_between_words_accepts_anything() {
        let rank = Rank {
            precedence: 20,
            gather: vec![Gather::Lower, Gather::Lower, Gather::Equal],
            ..Rank::default()
        };
        assert_eq!(Form::read("_?_:_").bounds(&rank), [19, MAX_PRECEDENCE, 20]);
    }
}

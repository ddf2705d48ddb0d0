//! The two languages that a module may be written in, and how each names its operators.

use super::{Form, PLACE};
use super::{Role, Signature};
use crate::lexer::{self, Token, maude};
use crate::named_enum;

/// Maude's precedence for an operator with one argument, which is at the start or the end.
const UNARY_PRECEDENCE: u8 = 15;
/// Maude's precedence for any other form that begins or ends with a place.
const OPEN_PRECEDENCE: u8 = 41;

named_enum! {
    /// The language of a module. It decides how terms are read and printed, and what becomes of a
    /// term whose sort is too high for its place.
    Dialect {
        Obj3 = "obj3",
        Maude = "maude",
    }
}

impl Signature {
    /// The tokens of a term. In OBJ3 a string is one token only if the module has strings.
    pub fn tokens(&self, text: &str) -> impl Iterator<Item = Token> {
        let dialect = self.dialect();
        let joins_strings = dialect == Dialect::Obj3 && self.role(Role::String).is_some();
        let next = move |from: u32| {
            let token = dialect.next_token(text, from as usize)?;
            Some(if joins_strings {
                lexer::whole_string(text, token)
            } else {
                token
            })
        };
        std::iter::successors(next(0), move |token| next(token.end))
    }
}

impl Dialect {
    /// The first token of `text` at or after byte `from`.
    pub fn next_token(self, text: &str, from: usize) -> Option<Token> {
        match self {
            Self::Obj3 => lexer::next_token(text, from),
            Self::Maude => maude::next_token(text, from),
        }
    }

    /// The tokens of `text`, which is at most [`lexer::MAX_TEXT`] bytes long.
    pub fn tokens(self, text: &str) -> impl Iterator<Item = Token> {
        std::iter::successors(self.next_token(text, 0), move |token| {
            self.next_token(text, token.end as usize)
        })
    }

    /// The precedence of `form` when none is declared.
    pub fn default_precedence(self, form: &Form) -> u8 {
        match self {
            Self::Obj3 => form.default_precedence(),
            Self::Maude if !form.is_open() => 0,
            Self::Maude if form.places() == 1 => UNARY_PRECEDENCE,
            Self::Maude => OPEN_PRECEDENCE,
        }
    }
}

impl Form {
    /// Splits a name of Maude's, such as ``_`[_`]`` or `_[_]`, into tokens. Blanks and backquotes
    /// only separate them, and nothing within a string does.
    pub fn read_maude(name: &str) -> Self {
        let ends_word = |c| c == '`' || lexer::is_blank(c) || lexer::stands_alone(c);
        let mut tokens = Vec::new();
        let mut word = String::new();
        let mut rest = name;
        while let Some(c) = rest.chars().next() {
            let (piece, after) = rest.split_at(maude::string_length(rest).unwrap_or(c.len_utf8()));
            rest = after;
            if !ends_word(c) {
                word.push_str(piece);
                continue;
            }
            if !word.is_empty() {
                tokens.push(std::mem::take(&mut word));
            }
            if lexer::stands_alone(c) {
                tokens.push(piece.to_owned());
            }
        }
        if !word.is_empty() {
            tokens.push(word);
        }
        Self(tokens)
    }

    /// The form as one token of Maude's, which is its name in prefix notation: ``_`[_`]``.
    pub fn maude_name(&self) -> String {
        let mut name = String::new();
        let mut after_word = false;
        for token in &self.0 {
            let is_special = token.starts_with(maude::stands_alone);
            let is_word = !is_special && token != PLACE;
            if is_special || is_word && after_word {
                name.push('`');
            }
            name.push_str(token);
            after_word = is_word;
        }
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_the_same_with_backquotes_and_without() {
        for (plain, name) in [
            ("_ [ _ ]", "_`[_`]"),
            ("_is not_", "_is`not_"),
            ("{_,_}", "`{_`,_`}"),
            ("\"a_, b\" _", "\"a_, b\"_"),
        ] {
            assert_eq!(Form::read_maude(plain).maude_name(), name);
            assert_eq!(Form::read_maude(name), Form::read_maude(plain));
        }
    }

    #[test]
    fn default_precedences_are_those_of_maude() {
        let forms = ["f", "{_}", "-_", "_!", "_+_", "_[_]"].map(Form::read_maude);
        let precedences = forms.map(|form| Dialect::Maude.default_precedence(&form));
        assert_eq!(precedences, [0, 0, 15, 15, 41, 41]);
    }
}

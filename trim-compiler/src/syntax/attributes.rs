//! The attributes in brackets after an operator or a sort.

use trim_core::signature::{Builtin, Gather, MAX_PRECEDENCE, Role};

use super::ast::{Attributes, IdentityKind, IdentitySyntax, Located, Phrase, Word};
use super::reader::Reader;
use crate::diagnostic::{Checked, Diagnostic};

/// The usual spelling of each attribute that a user may give.
pub(super) const ATTRIBUTES: &[&str] = &[
    "assoc", "comm", "idem", "memo", "id:", "idr:", "prec", "gather", "strat", "rust", "name",
    "impure", "context",
];

impl Reader {
    /// A list of attributes, if one comes next.
    pub(super) fn attributes(&mut self) -> Checked<Attributes> {
        let mut attributes = Attributes::default();
        if !self.accept(&["["]) {
            return Ok(attributes);
        }
        while !self.accept(&["]"]) {
            if self.at_end() {
                return self.unexpected("`]`").fail();
            }
            let token = self.advance().expect("the declaration has more tokens");
            self.attribute(&self.word_of(token), &mut attributes)?;
        }
        Ok(attributes)
    }

    fn attribute(&mut self, word: &Word, attributes: &mut Attributes) -> Checked<()> {
        match word.text.as_str() {
            "assoc" | "associative" => attributes.assoc = true,
            "comm" | "commutative" => attributes.comm = true,
            "idem" | "idempotent" => attributes.idem = true,
            "memo" => attributes.memo = true,
            "impure" => attributes.impure = true,
            "context" => attributes.context = true,
            "rust" => attributes.rust = Some(self.enclosed_text()?),
            "name" => attributes.name = Some(self.enclosed_text()?),
            "builtin" if self.is_prelude => {
                attributes.builtin = Builtin::from_word(&self.enclosed_text()?.text);
            }
            "role" if self.is_prelude => {
                attributes.role = Role::from_word(&self.enclosed_text()?.text);
            }
            "id:" | "identity:" => {
                attributes.identity = Some(self.identity(IdentityKind::Matched)?);
            }
            "idr:" | "identity-rules:" => {
                attributes.identity = Some(self.identity(IdentityKind::Dropped)?);
            }
            "gather" | "gathering" => {
                self.expect("(")?;
                attributes.gather = Some(self.list("`e`, `E`, `&` or `)`", Gather::from_word)?);
            }
            "strat" | "strategy" => {
                self.expect("(")?;
                attributes.strategy = Some(self.strategy()?);
            }
            "(" => attributes.strategy = Some(self.strategy()?),
            "prec" | "precedence" => {
                attributes.precedence = Some(precedence(&self.name("a precedence")?)?);
            }
            number if number.starts_with(|c: char| c.is_ascii_digit()) => {
                attributes.precedence = Some(precedence(word)?);
            }
            other => {
                return Diagnostic::error(word.span, format!("unknown attribute `{other}`"))
                    .suggest(other, ATTRIBUTES.iter().copied())
                    .fail();
            }
        }
        Ok(())
    }

    /// One token, or a term in parentheses.
    fn identity(&mut self, kind: IdentityKind) -> Checked<IdentitySyntax> {
        let term = if self.accept(&["("]) {
            self.phrase_and_closing()?
        } else {
            Phrase::of_word(&self.name("the identity")?)
        };
        Ok(IdentitySyntax { term, kind })
    }

    fn strategy(&mut self) -> Checked<Located<Vec<i16>>> {
        self.list("an argument number or `)`", |text| text.parse().ok())
    }

    /// The items of a list in parentheses, whose `(` has been read.
    fn list<T>(
        &mut self,
        expected: &str,
        read: impl Fn(&str) -> Option<T>,
    ) -> Checked<Located<Vec<T>>> {
        let first = self.last;
        let mut items = Vec::new();
        while !self.accept(&[")"]) {
            let Some(item) = self.peek().and_then(|token| read(self.str(token))) else {
                return self.unexpected(expected).fail();
            };
            self.advance();
            items.push(item);
        }
        Ok(Located {
            value: items,
            span: self.since(first),
        })
    }

    /// The text between a pair of parentheses, as it is written.
    fn enclosed_text(&mut self) -> Checked<Word> {
        self.expect("(")?;
        let phrase = self.phrase_and_closing()?;
        Ok(Word {
            text: self.one_line(&phrase.tokens),
            span: phrase.span,
        })
    }
}

fn precedence(number: &Word) -> Checked<u8> {
    if let Ok(precedence @ ..=MAX_PRECEDENCE) = number.text.parse() {
        return Ok(precedence);
    }
    let message = format!("a precedence is a number from 0 to {MAX_PRECEDENCE}");
    Diagnostic::error(number.span, message).fail()
}

//! The attributes in brackets after an operator or a sort.

use trim_core::signature::{Builtin, Gather, MAX_PRECEDENCE, Role, Sides};

use super::ast::{IdentitySyntax, OperatorAttributes};
use super::cursor::Cursor;
use crate::diagnostic::{Checked, Diagnostic};
use crate::syntax::ast::{Located, Phrase, Word};

/// The words that begin one of Maude's attributes, and so end the term of an identity.
const ATTRIBUTES: &[&str] = &[
    "assoc",
    "associative",
    "comm",
    "commutative",
    "idem",
    "idempotent",
    "id:",
    "identity:",
    "left",
    "right",
    "iter",
    "iterated",
    "memo",
    "ctor",
    "constructor",
    "ditto",
    "prec",
    "precedence",
    "gather",
    "strat",
    "strategy",
    "frozen",
    "poly",
    "polymorphic",
    "format",
    "latex",
    "metadata",
    "special",
    "config",
    "configuration",
    "obj",
    "object",
    "msg",
    "message",
    "portal",
    "pconst",
    "impure",
    "context",
];

/// TRIM's own attributes, each of which has a text in parentheses.
const OWN_ATTRIBUTES: &[&str] = &["rust", "name", "builtin", "role"];

impl Cursor<'_> {
    /// A list of attributes, if one comes next.
    pub(super) fn operator_attributes(&mut self) -> Checked<OperatorAttributes> {
        let mut attributes = OperatorAttributes::default();
        if !self.accept("[") {
            return Ok(attributes);
        }
        while !self.accept("]") {
            let Some(word) = self.next_word() else {
                return self.unexpected("`]`").fail();
            };
            self.operator_attribute(&word, &mut attributes)?;
        }
        Ok(attributes)
    }

    fn operator_attribute(&mut self, word: &Word, found: &mut OperatorAttributes) -> Checked<()> {
        match word.text.as_str() {
            "assoc" | "associative" => found.assoc = true,
            "comm" | "commutative" => found.comm = true,
            "idem" | "idempotent" => found.idem = true,
            "iter" | "iterated" => found.iter = true,
            "memo" => found.memo = true,
            "ctor" | "constructor" => found.ctor = true,
            "config" | "configuration" => found.config = true,
            "obj" | "object" => found.object = true,
            "msg" | "message" => found.message = true,
            "impure" => found.impure = true,
            "context" => found.context = true,
            "pconst" => found.pconst = true,
            // It only matters to external objects.
            "portal" => {}
            "ditto" => found.ditto = Some(word.span),
            "id:" | "identity:" => self.identity(Sides::Both, found)?,
            "left" => self.one_sided_identity(Sides::Left, found)?,
            "right" => self.one_sided_identity(Sides::Right, found)?,
            "prec" | "precedence" => found.precedence = Some(self.precedence()?),
            "gather" => found.gather = Some(self.items("`e`, `E`, `&` or `)`", Gather::from_word)?),
            "strat" | "strategy" => found.strategy = Some(self.numbers()?),
            "poly" | "polymorphic" => found.poly = Some(self.numbers()?),
            "frozen" if self.peek_is(&["("]) => found.frozen = Some(self.numbers()?),
            "frozen" => {
                found.frozen = Some(Located {
                    value: Vec::new(),
                    span: word.span,
                });
            }
            "format" => found.format = Some(self.items("`)`", |word| Some(word.into()))?),
            "metadata" => found.metadata = Some(self.string()?),
            "latex" => drop(self.enclosed()?),
            "special" => {
                self.enclosed()?;
                found.special = Some(word.span);
            }
            "rust" => found.rust = Some(self.enclosed_text()?),
            "name" => found.name = Some(self.enclosed_text()?),
            "builtin" if self.is_prelude => found.builtin = Some(self.named(Builtin::from_word)?),
            "role" if self.is_prelude => found.role = Some(self.named(Role::from_word)?),
            other => return unknown_attribute(word, other).fail(),
        }
        Ok(())
    }

    fn one_sided_identity(&mut self, side: Sides, found: &mut OperatorAttributes) -> Checked<()> {
        if !self.accept("identity:") {
            self.expect("id:")?;
        }
        self.identity(side, found)
    }

    fn identity(&mut self, mut sides: Sides, found: &mut OperatorAttributes) -> Checked<()> {
        let closing = self.closing_bracket();
        let term = self.until("the identity", |cursor| {
            let is_own = cursor.peek_is(OWN_ATTRIBUTES) && cursor.ahead(1) == Some("(");
            cursor.at >= closing || cursor.peek_is(ATTRIBUTES) || is_own
        })?;
        if let Some(earlier) = &found.identity {
            if self.written(&earlier.term).text != self.written(&term).text {
                return Diagnostic::error(term.span, "an operator has only one identity").fail();
            }
            if earlier.sides != sides {
                sides = Sides::Both;
            }
        }
        found.identity = Some(IdentitySyntax { term, sides });
        Ok(())
    }

    /// The position of the `]` that ends the attributes: the last of all.
    fn closing_bracket(&self) -> usize {
        let mut distances = 0..self.tokens.len() - self.at;
        let last = distances.rfind(|&distance| self.ahead(distance) == Some("]"));
        last.map_or(self.tokens.len(), |distance| self.at + distance)
    }

    fn precedence(&mut self) -> Checked<u8> {
        let number = self.name("a precedence")?;
        if let Ok(precedence @ ..=MAX_PRECEDENCE) = number.text.parse() {
            return Ok(precedence);
        }
        let message = format!("a precedence is a number from 0 to {MAX_PRECEDENCE}");
        Diagnostic::error(number.span, message).fail()
    }

    pub(super) fn string(&mut self) -> Checked<String> {
        if !self.peek().is_some_and(|word| word.starts_with('"')) {
            return self.unexpected("a string").fail();
        }
        Ok(self.name("a string")?.text)
    }

    fn numbers<T: std::str::FromStr>(&mut self) -> Checked<Located<Vec<T>>> {
        self.items("an argument number or `)`", |word| word.parse().ok())
    }

    /// A list in parentheses.
    fn items<T>(
        &mut self,
        expected: &str,
        read: impl Fn(&str) -> Option<T>,
    ) -> Checked<Located<Vec<T>>> {
        let start = self.at;
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.accept(")") {
            let Some(item) = self.peek().and_then(&read) else {
                return self.unexpected(expected).fail();
            };
            self.at += 1;
            items.push(item);
        }
        Ok(Located {
            value: items,
            span: self.since(start),
        })
    }

    /// What is between a pair of parentheses.
    fn enclosed(&mut self) -> Checked<Phrase> {
        self.expect("(")?;
        let inside = self.until("some text", |_| false)?;
        self.expect(")")?;
        Ok(inside)
    }

    fn enclosed_text(&mut self) -> Checked<Word> {
        let inside = self.enclosed()?;
        Ok(self.written(&inside))
    }

    /// The built-in thing whose name is in parentheses.
    fn named<T>(&mut self, find: impl Fn(&str) -> Option<T>) -> Checked<T> {
        let name = self.enclosed_text()?;
        match find(&name.text) {
            Some(found) => Ok(found),
            None => Diagnostic::error(name.span, "nothing is built in by this name").fail(),
        }
    }
}

fn unknown_attribute(word: &Word, text: &str) -> Diagnostic {
    let error = Diagnostic::error(word.span, format!("unknown attribute `{text}`"));
    match text {
        "," => error.help("attributes have only blanks between them"),
        "id" => error.help("write `id:` as one word"),
        "idr:" => error.help("Maude has `id:`, `left id:` and `right id:`"),
        "owise" | "otherwise" => error.help("it belongs after an equation"),
        _ if text.starts_with("id:") => error.help("`id:` needs a space after it"),
        _ => error.suggest(text, ATTRIBUTES.iter().copied().chain(["rust", "name"])),
    }
}

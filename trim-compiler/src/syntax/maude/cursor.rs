//! Reading the parts of one declaration: words, names of sorts, ranks and names of operators.

use trim_core::lexer::{Token, maude};
use trim_core::signature::Form;

use super::ast::{RankSyntax, TypeName, VariablesSyntax};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Located, Phrase, Word};

/// How deep a module expression or the name of a sort may nest.
const MAX_DEPTH: usize = 64;

/// The tokens that are never a name.
const MARKS: &[&str] = &[".", ":", "<", "->", "~>", "::"];

/// A position in a phrase.
pub(crate) struct Cursor<'a> {
    text: &'a str,
    /// Where the phrase is, or what comes before it if it is empty.
    place: Span,
    pub(super) tokens: &'a [Token],
    pub(super) at: usize,
    /// Whether this is the prelude, which may declare built-ins.
    pub(super) is_prelude: bool,
    depth: usize,
}

impl<'a> Cursor<'a> {
    /// The start of `phrase`, whose file has `text`.
    pub(crate) fn new(text: &'a str, phrase: &'a Phrase) -> Self {
        Self::over(text, phrase.span, &phrase.tokens)
    }

    /// The start of some tokens that are at or after `place`.
    pub(crate) fn over(text: &'a str, place: Span, tokens: &'a [Token]) -> Self {
        Self {
            text,
            place,
            tokens,
            at: 0,
            is_prelude: false,
            depth: 0,
        }
    }

    /// The word that comes `distance` tokens after the next.
    pub(super) fn ahead(&self, distance: usize) -> Option<&'a str> {
        let token = self.tokens.get(self.at + distance)?;
        Some(token.text(self.text))
    }

    pub(super) fn peek(&self) -> Option<&'a str> {
        self.ahead(0)
    }

    pub(super) fn peek_is(&self, wanted: &[&str]) -> bool {
        self.peek().is_some_and(|word| wanted.contains(&word))
    }

    pub(crate) fn is_done(&self) -> bool {
        self.at == self.tokens.len()
    }

    /// The span of the tokens from number `start` through the last one read.
    pub(super) fn since(&self, start: usize) -> Span {
        match (self.tokens.get(start), self.tokens[..self.at].last()) {
            (Some(first), Some(&last)) if start < self.at => Span {
                range: first.through(last),
                ..self.place
            },
            (_, Some(&range)) => Span {
                range,
                ..self.place
            },
            (_, None) => self.place,
        }
    }

    pub(super) fn next_word(&mut self) -> Option<Word> {
        let text = self.peek()?.into();
        self.at += 1;
        let span = self.since(self.at - 1);
        Some(Word { text, span })
    }

    pub(super) fn accept(&mut self, wanted: &str) -> bool {
        let is_next = self.peek() == Some(wanted);
        self.at += usize::from(is_next);
        is_next
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Checked<()> {
        if self.accept(wanted) {
            return Ok(());
        }
        self.unexpected(&format!("`{wanted}`")).fail()
    }

    /// Checks that no token is left.
    pub(crate) fn finish(&self) -> Checked<()> {
        if self.is_done() {
            return Ok(());
        }
        self.unexpected("`.`").fail()
    }

    /// The error for a next token that is not `expected`.
    pub(super) fn unexpected(&self, expected: &str) -> Diagnostic {
        if let Some(&range) = self.tokens.get(self.at) {
            let message = format!("expected {expected}, found `{}`", range.text(self.text));
            let span = Span {
                range,
                ..self.place
            };
            return Diagnostic::error(span, message);
        }
        let span = self.since(self.at);
        let last = span.range.text(self.text);
        Diagnostic::error(span, format!("expected {expected} after `{last}`"))
    }

    /// Reads something that may hold more of its own kind.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let outer = self.depth;
        self.deepen()?;
        let inner = read(self);
        self.depth = outer;
        inner
    }

    /// Counts one more level, until the enclosing [`nested`](Self::nested) ends.
    pub(super) fn deepen(&mut self) -> Checked<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("this is nested more than {MAX_DEPTH} deep");
            return Diagnostic::error(self.since(self.at), message).fail();
        }
        Ok(())
    }

    /// One or more things with commas between them, and then `closing`.
    pub(super) fn list<T>(
        &mut self,
        closing: &str,
        mut read: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.accept(",") {
            items.push(read(self)?);
        }
        if !self.accept(closing) {
            return self.unexpected(&format!("`,` or `{closing}`")).fail();
        }
        Ok(items)
    }

    /// One token that is no punctuation. `what` describes it in messages.
    pub(super) fn name(&mut self, what: &str) -> Checked<Word> {
        let is_name = |word: &str| !word.starts_with(maude::stands_alone) && !MARKS.contains(&word);
        if !self.peek().is_some_and(is_name) {
            return self.unexpected(what).fail();
        }
        Ok(self.next_word().expect("there is a next token"))
    }

    /// The name of a sort, with its parameters.
    pub(super) fn sort_name(&mut self) -> Checked<Word> {
        let start = self.at;
        let mut text = self.name("a sort name")?.text.replace('`', "");
        while self.accept("{") {
            let parts = self.nested(|cursor| cursor.list("}", Self::sort_name))?;
            let parts: Vec<String> = parts.into_iter().map(|part| part.text).collect();
            text = format!("{text}{{{}}}", parts.join(","));
        }
        let span = self.since(start);
        Ok(Word { text, span })
    }

    pub(crate) fn type_name(&mut self) -> Checked<TypeName> {
        if self.accept("[") {
            return Ok(TypeName::Kind(self.list("]", Self::sort_name)?));
        }
        Ok(TypeName::Sort(self.sort_name()?))
    }

    /// Argument types, an arrow and a result type.
    pub(super) fn rank(&mut self) -> Checked<RankSyntax> {
        let mut args = Vec::new();
        while !self.peek_is(&["->", "~>"]) {
            if self.is_done() {
                return self.missing_mark("->", "`->` and the result sort").fail();
            }
            args.push(self.type_name()?);
        }
        if self.accept("->") {
            let result = self.type_name()?;
            return Ok(RankSyntax { args, result });
        }
        self.expect("~>")?;
        Ok(RankSyntax {
            args: args.into_iter().map(TypeName::into_kind).collect(),
            result: self.type_name()?.into_kind(),
        })
    }

    pub(super) fn colon(&mut self) -> Checked<()> {
        if self.accept(":") {
            return Ok(());
        }
        self.missing_mark(":", "`:`").fail()
    }

    /// The error for a missing `mark`, which may be stuck to an earlier token.
    fn missing_mark(&self, mark: &str, expected: &str) -> Diagnostic {
        let holds_mark = |token: &&Token| {
            let word = token.text(self.text);
            word.contains(mark) && !word.contains('_')
        };
        let Some(&range) = self.tokens.iter().find(holds_mark) else {
            return self.unexpected(expected);
        };
        let span = Span {
            range,
            ..self.place
        };
        Diagnostic::error(span, format!("`{mark}` needs a space on each side"))
    }

    /// `X Y : A`.
    pub(super) fn variables(&mut self) -> Checked<VariablesSyntax> {
        if !self.tokens.iter().any(|token| token.text(self.text) == ":") {
            self.at = self.tokens.len();
            return self.missing_mark(":", "`:`").fail();
        }
        let mut names = vec![self.name("a variable name")?];
        while !self.peek_is(&[":"]) {
            // Maude lets commas pass here.
            if !self.accept(",") {
                names.push(self.name("a variable name")?);
            }
        }
        self.colon()?;
        let sort = self.type_name()?;
        Ok(VariablesSyntax { names, sort })
    }

    /// At least one token, and then all up to one where `stops`, outside parentheses.
    pub(super) fn until(&mut self, what: &str, stops: impl Fn(&Self) -> bool) -> Checked<Phrase> {
        let start = self.at;
        let mut depth = 0usize;
        while let Some(word) = self.peek() {
            if depth == 0 && (word == ")" || self.at > start && stops(self)) {
                break;
            }
            depth = depth + usize::from(word == "(") - usize::from(word == ")");
            self.at += 1;
        }
        if self.at == start {
            return self.unexpected(what).fail();
        }
        Ok(Phrase {
            tokens: self.tokens[start..self.at].to_vec(),
            span: self.since(start),
        })
    }

    /// The name of an operator, which runs up to one of `stops`.
    pub(super) fn operator_name(&mut self, stops: &[&str]) -> Checked<Located<Form>> {
        let name = self.until("the name of an operator", |cursor| cursor.peek_is(stops))?;
        Ok(self.form(&name))
    }

    /// The form that some tokens spell, without one pair of parentheses around them all.
    pub(super) fn form(&self, name: &Phrase) -> Located<Form> {
        let words = name.tokens.iter().map(|token| token.text(self.text));
        let spelled = crate::syntax::form_of(words).0.join(" ");
        Located {
            value: Form::read_maude(&spelled),
            span: name.span,
        }
    }

    /// The text of a phrase as it is written, on one line.
    pub(super) fn written(&self, phrase: &Phrase) -> Word {
        Word {
            text: phrase.one_line(self.text),
            span: phrase.span,
        }
    }
}

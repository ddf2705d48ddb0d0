//! Names, and the runs of tokens that are terms.

use trim_core::lexer::{Token, whole_string};

use super::ast::{Phrase, SortName, Word, one_line};
use super::reader::{Reader, Strings};
use crate::diagnostic::{Checked, Diagnostic};

const PUNCTUATION: &[&str] = &["(", ")", "[", "]", "{", "}", ",", "_", "."];

/// Counts the parentheses that are open in a run of tokens.
#[derive(Default)]
pub(super) struct Nesting(usize);

impl Nesting {
    pub(super) fn pass(&mut self, token: &str) {
        match token {
            "(" => self.0 += 1,
            ")" => self.0 = self.0.saturating_sub(1),
            _ => {}
        }
    }

    pub(super) fn is_outside(&self) -> bool {
        self.0 == 0
    }
}

impl Reader {
    /// A name: any token but punctuation. `what` describes it in messages.
    pub(super) fn name(&mut self, what: &str) -> Checked<Word> {
        let next = self.peek();
        let Some(next) = next.filter(|&token| !PUNCTUATION.contains(&self.str(token))) else {
            return self.unexpected(what).fail();
        };
        let token = self.take(next);
        if self.touches_place(token) {
            return Diagnostic::error(self.span(token), format!("{what} cannot have `_` in it"))
                .help("`_` marks an argument; join words with `-` instead")
                .fail();
        }
        Ok(self.word_of(token))
    }

    /// One or more names, up to the end of the declaration or to `stop`.
    pub(super) fn names(&mut self, what: &str, stop: &str) -> Checked<Vec<Word>> {
        let mut names = vec![self.name(what)?];
        while !self.peek_is(&[stop]) && !self.at_end() {
            names.push(self.name(what)?);
        }
        Ok(names)
    }

    pub(super) fn sort_name(&mut self) -> Checked<SortName> {
        let mut word = self.name("a sort name")?;
        let mut module = None;
        if word.text.len() > 1 && word.text.ends_with('.') && self.accept(&["("]) {
            word.text.pop();
            module = Some(self.module_expr()?);
            self.expect(")")?;
        }
        Ok(SortName { word, module })
    }

    /// Tokens up to a period or one of `stops`, outside parentheses.
    pub(super) fn phrase(&mut self, stops: &[&str]) -> Checked<Phrase> {
        let before = self.last;
        let mut tokens = Vec::new();
        let mut unclosed = Vec::new();
        while let Some(mut next) = self.peek() {
            if self.vocabulary.strings == Strings::BuiltIn {
                next = whole_string(&self.text, next);
            }
            let text = self.str(next);
            if unclosed.is_empty() && (text == "." || stops.contains(&text)) {
                break;
            }
            if text.len() > 1 && !tokens.is_empty() && self.at_boundary() {
                break;
            }
            let token = self.take(next);
            match self.str(token) {
                "(" => unclosed.push(token),
                ")" if unclosed.is_empty() => {
                    return Diagnostic::error(self.span(token), "this `)` closes nothing").fail();
                }
                ")" => unclosed.truncate(unclosed.len() - 1),
                _ => {}
            }
            tokens.push(token);
        }
        if let Some(&opening) = unclosed.last() {
            self.ran_out |= self.peek().is_none();
            return Diagnostic::error(self.span(opening), "this `(` is never closed").fail();
        }
        Ok(self.phrase_of(tokens, before))
    }

    /// A phrase and the `)` after it.
    pub(super) fn phrase_and_closing(&mut self) -> Checked<Phrase> {
        let phrase = self.phrase(&[")"])?;
        self.expect(")")?;
        Ok(phrase)
    }

    /// The phrase of `tokens`. An empty one is placed at `before`.
    pub(super) fn phrase_of(&self, tokens: Vec<Token>, before: Token) -> Phrase {
        let range = match (tokens.first(), tokens.last()) {
            (Some(first), Some(&last)) => first.through(last),
            _ => before,
        };
        Phrase {
            tokens,
            span: self.span(range),
        }
    }

    /// Tokens as one line, with a space wherever there was any gap.
    pub(super) fn one_line(&self, tokens: &[Token]) -> String {
        one_line(&self.text, tokens)
    }
}

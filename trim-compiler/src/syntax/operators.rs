//! Operator declarations: forms and ranks.

use trim_core::lexer::{Token, next_token};
use trim_core::signature::Form;

use super::ast::{Located, OperatorsSyntax, RankSyntax, Word};
use super::attributes::ATTRIBUTES;
use super::phrases::Nesting;
use super::reader::Reader;
use crate::diagnostic::{Checked, Diagnostic};

impl Reader {
    /// An `op`, `ops` or `op-as`, after its keyword.
    pub(super) fn operators(&mut self, keyword: &Word) -> Checked<OperatorsSyntax> {
        let tokens = self.form_tokens()?;
        let spellings = match keyword.text.as_str() {
            "ops" => self.split_forms(&tokens),
            _ => vec![&tokens[..]],
        };
        let mut forms = Vec::new();
        for spelling in spellings {
            forms.push(Located {
                value: self.form(spelling),
                span: self.span(spelling[0].through(spelling[spelling.len() - 1])),
            });
        }
        let rank = self.rank()?;
        if keyword.text == "op-as" {
            let message = "`op-as` is read as a plain `op`, as in OBJ3";
            self.diagnostics
                .push(Diagnostic::warning(keyword.span, message));
            self.skip_constraint()?;
        }
        Ok(OperatorsSyntax {
            forms,
            rank,
            attributes: self.attributes()?,
        })
    }

    /// The tokens before the colon, at least one, and the colon.
    fn form_tokens(&mut self) -> Checked<Vec<Token>> {
        let mut tokens = Vec::new();
        let mut nesting = Nesting::default();
        loop {
            self.claim_next_beside_place();
            let Some(next) = self.peek() else { break };
            if self.is_period_at_line_end(next) {
                break;
            }
            // No sort starts with `_`, so the first colon of `_:_` belongs to the form.
            let is_colon =
                nesting.is_outside() && self.str(next) == ":" && !self.touches_place(next);
            if !tokens.is_empty() && (is_colon || self.at_boundary()) {
                break;
            }
            let token = self.take(next);
            nesting.pass(self.str(token));
            tokens.push(token);
        }
        self.colon()?;
        Ok(tokens)
    }

    /// A comment mark or a keyword that touches `_`, as in `_---_`, is part of a form.
    fn claim_next_beside_place(&mut self) {
        let Some(next) = next_token(&self.text, self.position) else {
            return;
        };
        let follows_place = self.str(self.last) == "_" && self.last.end == next.start;
        if follows_place || self.touches_place(next) {
            self.claim(&self.word_of(next).text);
        }
    }

    fn is_period_at_line_end(&self, token: Token) -> bool {
        let after = token.end as usize;
        self.str(token) == "." && self.text[after..self.line_end(after)].trim().is_empty()
    }

    /// Among several, a form ends at a space or at its closing parenthesis.
    fn split_forms<'t>(&self, tokens: &'t [Token]) -> Vec<&'t [Token]> {
        let mut forms = Vec::new();
        let mut nesting = Nesting::default();
        let mut start = 0;
        for (index, pair) in tokens.windows(2).enumerate() {
            nesting.pass(self.str(pair[0]));
            let is_enclosed = self.str(tokens[start]) == "(";
            if nesting.is_outside() && (is_enclosed || pair[0].end < pair[1].start) {
                forms.push(&tokens[start..=index]);
                start = index + 1;
            }
        }
        forms.push(&tokens[start..]);
        forms
    }

    /// The form that some tokens spell. From now on its tokens may stand anywhere in a term.
    pub(super) fn form(&mut self, tokens: &[Token]) -> Form {
        let form = form_of(tokens.iter().map(|&token| self.str(token)));
        for token in &form.0 {
            self.claim(token);
        }
        form
    }

    /// Argument sorts, an arrow and a result sort.
    pub(super) fn rank(&mut self) -> Checked<RankSyntax> {
        let mut args = Vec::new();
        while !self.accept(&["->"]) {
            if self.at_end() {
                return self.unexpected("`->` and the result sort").fail();
            }
            args.push(self.sort_name()?);
        }
        Ok(RankSyntax {
            args,
            result: self.sort_name()?,
        })
    }

    /// Skips the `for T if C` of an `op-as`, up to its attributes.
    fn skip_constraint(&mut self) -> Checked<()> {
        let rest = self.phrase(&[])?;
        let opens_attributes =
            |pair: &&[Token]| self.str(pair[0]) == "[" && ATTRIBUTES.contains(&self.str(pair[1]));
        if let Some(pair) = rest.tokens.windows(2).rfind(opens_attributes) {
            self.position = pair[0].start as usize;
        }
        Ok(())
    }
}

/// The form that these tokens spell, without one pair of parentheses around them all.
pub(crate) fn form_of<'a>(tokens: impl Iterator<Item = &'a str>) -> Form {
    let mut tokens: Vec<String> = tokens.map(String::from).collect();
    if is_enclosed(&tokens) {
        tokens.pop();
        tokens.remove(0);
    }
    Form(tokens)
}

fn is_enclosed(tokens: &[String]) -> bool {
    let mut nesting = Nesting::default();
    for (index, token) in tokens.iter().enumerate() {
        nesting.pass(token);
        if nesting.is_outside() {
            return index >= 2 && index == tokens.len() - 1;
        }
    }
    false
}

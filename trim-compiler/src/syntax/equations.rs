//! Splitting equations into their sides and conditions.

use trim_core::lexer::Token;

use super::ast::{EquationSyntax, LetSyntax};
use super::phrases::Nesting;
use super::reader::Reader;
use crate::diagnostic::{Checked, Diagnostic};

impl Reader {
    /// An `eq` or a `cq`, whose keyword is the last token read.
    pub(super) fn equation(&mut self, labels: Vec<String>) -> Checked<EquationSyntax> {
        let keyword = self.last;
        let tokens = self.phrase(&[])?.tokens;
        let span = self.since(keyword);
        let first = |sign| self.outer(&tokens, &[sign]).first().copied();
        let Some(equals) = first("=").or_else(|| first("=>")) else {
            return Diagnostic::error(span, "this equation has no `=`")
                .help("`=` needs a space on each side")
                .fail();
        };
        let mut rhs = &tokens[equals + 1..];
        let mut condition = None;
        if self.str(keyword) != "eq" {
            let Some(at) = self.condition_start(rhs) else {
                return Diagnostic::error(span, "this conditional equation has no `if`")
                    .help("write `eq` for an equation without a condition")
                    .fail();
            };
            condition = Some(self.phrase_of(rhs[at + 1..].to_vec(), rhs[at]));
            rhs = &rhs[..at];
        }
        Ok(EquationSyntax {
            labels,
            lhs: self.phrase_of(tokens[..equals].to_vec(), keyword),
            rhs: self.phrase_of(rhs.to_vec(), tokens[equals]),
            condition,
            span,
            text: format!("{} {} .", self.str(keyword), self.one_line(&tokens)),
        })
    }

    /// The index of the first `if` after the right side's start that no `fi` closes. Failing that,
    /// any first mark will do, and the term parser explains what is wrong.
    fn condition_start(&self, tokens: &[Token]) -> Option<usize> {
        let marks = self.outer(tokens, &["if", "fi"]);
        let mut unclosed = Vec::new();
        for &index in &marks {
            if self.str(tokens[index]) == "if" {
                unclosed.push(index);
            } else {
                unclosed.pop();
            }
        }
        unclosed
            .iter()
            .find(|&&index| index > 0)
            .or(marks.first())
            .copied()
    }

    /// The indices of the tokens outside parentheses that are `wanted`.
    fn outer(&self, tokens: &[Token], wanted: &[&str]) -> Vec<usize> {
        let mut nesting = Nesting::default();
        let mut found = Vec::new();
        for (index, &token) in tokens.iter().enumerate() {
            let text = self.str(token);
            nesting.pass(text);
            if nesting.is_outside() && wanted.contains(&text) {
                found.push(index);
            }
        }
        found
    }

    /// A `let`, after its keyword.
    pub(super) fn constant(&mut self, labels: Vec<String>) -> Checked<LetSyntax> {
        let keyword = self.last;
        let lhs = self.phrase(&[":", "="])?;
        if lhs.tokens.is_empty() {
            return self.unexpected("a name").fail();
        }
        let form = self.form(&lhs.tokens);
        let sort = if self.accept(&[":"]) {
            Some(self.sort_name()?)
        } else {
            None
        };
        self.expect("=")?;
        let rhs = self.phrase(&[])?;
        let equation = EquationSyntax {
            labels,
            text: format!("let {form} = {} .", self.one_line(&rhs.tokens)),
            lhs,
            rhs,
            condition: None,
            span: self.since(keyword),
        };
        Ok(LetSyntax {
            form,
            sort,
            equation,
        })
    }
}

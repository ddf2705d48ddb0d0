//! Bare tokens as text, with the way back from the text to their spans.
//!
//! `TokenStream::to_string` would respace them. Two tokens are joined here where one ends at the start of the next.

use std::ops::Range;

use proc_macro2::{Delimiter, LineColumn, Spacing, Span, TokenStream, TokenTree};

use crate::input::{Header, Misuse, group, header_length, is_punct, is_word};

/// One Rust token, or one delimiter.
pub(crate) struct Piece {
    pub text: String,
    pub span: Span,
    /// Whether it is punctuation that touches the punctuation after it, which is known even without positions.
    pub is_joint: bool,
    /// Its bytes in the text.
    pub range: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Text {
    pub text: String,
    pub pieces: Vec<Piece>,
    /// The line of the Rust file on which the text starts.
    pub first_line: usize,
    /// Whether the tokens had no positions, as under rust-analyzer, so that the spacing is a guess.
    pub is_guessed: bool,
    /// The Rust attributes and visibility before each module, by the index of its keyword's piece.
    pub headers: Vec<(usize, Header)>,
    /// In a term, each splice: the token that stands for it, and its Rust expression.
    pub splices: Vec<(String, TokenStream)>,
    has_splices: bool,
}

impl Text {
    pub(crate) fn new(tokens: &[TokenTree]) -> Result<Self, Misuse> {
        let mut text = Self::default();
        let mut rest = tokens;
        while let Some(token) = rest.first() {
            let length = header_length(rest);
            let is_doc = is_punct(Some(token), '#')
                && group(rest.get(1), Delimiter::Bracket)
                    .is_some_and(|doc| is_word(doc.stream().into_iter().next().as_ref(), "doc"));
            let is_module = ["obj", "object", "th", "theory", "make"]
                .iter()
                .any(|keyword| is_word(rest.get(length), keyword));
            if length > 0 && is_module {
                text.headers
                    .push((text.pieces.len(), Header::new(&rest[..length])?));
                rest = &rest[length..];
            } else if is_doc {
                rest = &rest[2..];
            } else {
                text.push(token);
                rest = &rest[1..];
            }
        }
        text.lay_out();
        Ok(text)
    }

    /// The tokens of a term, in which `#name` and `#{expression}` are splices.
    pub(crate) fn of_term(tokens: &[TokenTree]) -> Self {
        let mut text = Self {
            has_splices: true,
            ..Self::default()
        };
        text.push_all(tokens);
        text.lay_out();
        text
    }

    fn push_all(&mut self, mut tokens: &[TokenTree]) {
        while let [token, rest @ ..] = tokens {
            let touches = |next: &&TokenTree| {
                [token.span().start(), token.span().end()].contains(&next.span().start())
            };
            let is_value = |next: &&TokenTree| {
                matches!(next, TokenTree::Ident(_)) || group(Some(next), Delimiter::Brace).is_some()
            };
            let value = rest
                .first()
                .filter(|_| self.has_splices && is_punct(Some(token), '#'))
                .filter(touches)
                .filter(is_value);
            tokens = &rest[usize::from(value.is_some())..];
            let Some(value) = value else {
                self.push(token);
                continue;
            };
            // No other token has a backslash, which Rust's lexer rejects.
            let name = format!("\\{}", self.splices.len() + 1);
            self.pieces.push(Piece {
                text: format!(" {name} "),
                span: value.span(),
                is_joint: false,
                range: 0..0,
            });
            self.splices.push((name, value.clone().into()));
        }
    }

    fn push(&mut self, token: &TokenTree) {
        let piece = |text: String, span, is_joint| Piece {
            text,
            span,
            is_joint,
            range: 0..0,
        };
        let TokenTree::Group(group) = token else {
            let is_joint =
                matches!(token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
            return self
                .pieces
                .push(piece(token.to_string(), token.span(), is_joint));
        };
        let marks = match group.delimiter() {
            Delimiter::Parenthesis => Some(("(", ")")),
            Delimiter::Bracket => Some(("[", "]")),
            Delimiter::Brace => Some(("{", "}")),
            Delimiter::None => None,
        };
        self.pieces
            .extend(marks.map(|(open, _)| piece(open.into(), group.span_open(), false)));
        self.push_all(&group.stream().into_iter().collect::<Vec<_>>());
        self.pieces
            .extend(marks.map(|(_, close)| piece(close.into(), group.span_close(), false)));
    }

    fn lay_out(&mut self) {
        let starts: Vec<LineColumn> = self.pieces.iter().map(|piece| piece.span.start()).collect();
        self.first_line = starts.first().map_or(1, |start| start.line.max(1));
        self.is_guessed = starts.len() > 2 && starts.iter().all(|start| *start == starts[0]);
        let guessed = self.is_guessed.then(|| crate::spacing::guess(&self.pieces));
        let mut end: Option<LineColumn> = None;
        for (index, piece) in self.pieces.iter_mut().enumerate() {
            let start = starts[index];
            // The quote of a lifetime such as `'a` has the span of the whole.
            let is_quoted = self.text.ends_with('\'') && index > 0 && starts[index - 1] == start;
            self.text += &match (&guessed, end) {
                (Some(gaps), _) => gaps[index].into(),
                (None, None) => " ".repeat(start.column),
                (None, Some(end)) if end == start || is_quoted => String::new(),
                (None, Some(end)) if end.line < start.line => {
                    "\n".repeat(start.line - end.line) + &" ".repeat(start.column)
                }
                (None, Some(end)) => " ".repeat(start.column.saturating_sub(end.column).max(1)),
            };
            piece.range = self.text.len()..self.text.len() + piece.text.len();
            self.text += &piece.text;
            end = Some(piece.span.end());
        }
    }

    /// The spans of the first and last tokens within these bytes of the text.
    pub(crate) fn spans(&self, bytes: Range<usize>) -> (Span, Span) {
        let at = |index: usize| {
            self.pieces
                .get(index)
                .or(self.pieces.last())
                .map_or_else(Span::call_site, |piece| piece.span)
        };
        let first = self
            .pieces
            .partition_point(|piece| piece.range.end <= bytes.start);
        (
            at(first),
            at(self
                .pieces
                .partition_point(|piece| piece.range.start < bytes.end)
                .saturating_sub(1)
                .max(first)),
        )
    }

    /// The header of the module whose name starts at byte `name` of the text.
    pub(crate) fn header_of(&self, name: usize) -> Option<&Header> {
        let keyword = self
            .pieces
            .partition_point(|piece| piece.range.start < name)
            .checked_sub(1)?;
        self.headers
            .iter()
            .find(|(piece, _)| *piece == keyword)
            .map(|(_, header)| header)
    }
}

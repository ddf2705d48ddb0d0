//! Rust tokens as a flat list, with all that they tell of the gaps between them.
//!
//! A token from a source file has a position. One that a procedural macro or an editor made has
//! none of its own. Then punctuation still knows whether it touches the next, and rustc remembers
//! some more of a stream that was parsed from text, which shows when the stream is printed.

use proc_macro2::{Delimiter, LineColumn, Spacing, Span, TokenStream, TokenTree};

/// What lies between two tokens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Gap {
    Nothing,
    Space,
    LineEnd,
    Unknown,
}

/// Where a token stands in a source file.
pub(super) struct Position {
    pub(super) file: String,
    pub(super) start: LineColumn,
    pub(super) end: LineColumn,
}

/// One Rust token, or one delimiter.
pub(super) struct Piece {
    pub(super) text: String,
    pub(super) span: Span,
    pub(super) position: Option<Position>,
    /// The gap before it, as far as that is known without positions.
    pub(super) gap: Gap,
}

/// Collects the pieces of a stream. It must be shown each token, in order.
pub(super) struct Pieces {
    list: Vec<Piece>,
    /// The printed stream, and how much of it has been passed; none once the two disagree.
    printed: String,
    passed: Option<usize>,
    /// Whether the last token was punctuation that touches the next.
    is_joint: bool,
    /// Whether printing has shown two tokens to touch. If not, its spaces mean nothing.
    remembers_gaps: bool,
}

impl Pieces {
    pub(super) fn new(stream: &TokenStream) -> Self {
        Self {
            list: Vec::new(),
            printed: stream.to_string(),
            passed: Some(0),
            is_joint: false,
            remembers_gaps: false,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    /// Passes tokens that are no part of the text.
    pub(super) fn skip(&mut self, tokens: &[TokenTree]) {
        for token in tokens {
            for c in token.to_string().chars().filter(|c| !c.is_whitespace()) {
                self.pass(c.encode_utf8(&mut [0; 4]));
            }
        }
        self.is_joint = false;
    }

    /// Adds a piece that stands by itself, in place of skipped tokens.
    pub(super) fn push_placeholder(&mut self, name: &str, span: Span) {
        self.list.push(Piece {
            text: format!(" {name} "),
            span,
            position: None,
            gap: Gap::Space,
        });
    }

    /// Adds a token. Of a group it adds the delimiters, and `inside` must add the rest.
    pub(super) fn push(&mut self, token: &TokenTree, inside: impl FnOnce(&mut Self, TokenStream)) {
        let TokenTree::Group(group) = token else {
            self.push_text(token.to_string(), token.span());
            self.is_joint =
                matches!(token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
            return;
        };
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
            Delimiter::None => return inside(self, group.stream()),
        };
        self.push_text(open.into(), group.span_open());
        inside(self, group.stream());
        self.push_text(close.into(), group.span_close());
    }

    fn push_text(&mut self, text: String, span: Span) {
        let printed_gap = self.pass(&text);
        let is_joint = std::mem::take(&mut self.is_joint);
        // A lifetime such as `'a` comes as two tokens, and is one piece.
        if let Some(quote) = self.list.last_mut().filter(|last| last.text == "'") {
            quote.text.push_str(&text);
            quote.position = position(quote.span.start(), span, &quote.text);
            return;
        }
        let gap = match self.list.last() {
            _ if is_joint => Gap::Nothing,
            Some(last) if !printing_hides_gap(&last.text, &text) => {
                self.remembers_gaps |= printed_gap == Gap::Nothing;
                printed_gap
            }
            _ => Gap::Unknown,
        };
        let position = position(span.start(), span, &text);
        self.list.push(Piece {
            text,
            span,
            position,
            gap,
        });
    }

    /// Passes `text` in the printed stream, and returns the gap that is printed before it.
    fn pass(&mut self, text: &str) -> Gap {
        let Some(passed) = self.passed else {
            return Gap::Unknown;
        };
        let rest = &self.printed[passed..];
        let after = rest.trim_start().strip_prefix(text);
        self.passed = after.map(|after| self.printed.len() - after.len());
        match after {
            None => Gap::Unknown,
            Some(_) if rest.starts_with(char::is_whitespace) => Gap::Space,
            Some(_) => Gap::Nothing,
        }
    }

    pub(super) fn finish(self) -> Vec<Piece> {
        let mut pieces = self.list;
        if !self.remembers_gaps {
            for piece in pieces.iter_mut().filter(|piece| piece.gap == Gap::Space) {
                piece.gap = Gap::Unknown;
            }
        }
        // A span that neighbours share fits one of them only by chance.
        let starts: Vec<LineColumn> = pieces.iter().map(|piece| piece.span.start()).collect();
        for (index, pair) in starts.windows(2).enumerate() {
            if pair[0] == pair[1] && pieces[index].text != pieces[index + 1].text {
                pieces[index].position = None;
                pieces[index + 1].position = None;
            }
        }
        pieces
    }
}

/// The position from `start` to the end of `span`, if `text` fits there exactly.
fn position(start: LineColumn, span: Span, text: &str) -> Option<Position> {
    let end = span.end();
    let fits = match text.rsplit_once('\n') {
        Some((_, last_line)) => start.line < end.line && end.column == last_line.chars().count(),
        None => start.line == end.line && end.column == start.column + text.chars().count(),
    };
    fits.then(|| Position {
        file: span.file(),
        start,
        end,
    })
}

/// Whether rustc prints these two in its own way, whatever was between them.
fn printing_hides_gap(before: &str, after: &str) -> bool {
    let is_delimiter = |text| matches!(text, "(" | ")" | "[" | "]" | "{" | "}");
    matches!(before, "." | "$")
        || matches!(after, "." | "," | ";")
        || is_delimiter(before)
        || is_delimiter(after)
}

//! Bare tokens as text, with the way back from the text to their spans.
//!
//! In OBJ3, `a-b` is one token and `a - b` is three, and a comment ends with its line. So the gaps
//! between Rust's tokens matter, and `TokenStream::to_string` would change them.

mod guess;
mod layout;
mod maude;
mod pieces;

use std::ops::Range;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::rust::Splice;
use trim_compiler::source::{self, FileId};
use trim_core::lexer::Token;

use self::guess::OpenComment;
use self::layout::Layout;
use self::maude::MAUDE_KEYWORDS;
pub(crate) use self::maude::declares;
use self::pieces::{Piece, Pieces};
use crate::header::{Header, attribute};
use crate::tokens::{Misuse, group, is_punct, is_word, visible};

const MODULE_KEYWORDS: &[&str] = &["obj", "object", "th", "theory", "make"];

/// The header before a module.
struct ModuleHeader {
    /// The piece that is the module's keyword.
    keyword: usize,
    header: Header,
}

/// The text of a specification or a term.
pub(crate) struct Text {
    pieces: Vec<Piece>,
    layout: Layout,
    headers: Vec<ModuleHeader>,
    comments: Vec<OpenComment>,
    /// The line of the Rust file on which the text starts.
    pub(crate) first_line: usize,
    /// Whether some tokens had no positions, so that gaps were guessed.
    pub(crate) is_guessed: bool,
    /// The Rust values in a term.
    pub(crate) splices: Vec<Splice>,
}

impl Text {
    /// The specification in `written`, after its first `skipped` tokens.
    pub(crate) fn of_specification(written: &TokenStream, skipped: usize) -> Result<Self, Misuse> {
        let tokens = visible(written.clone());
        let mut pieces = Pieces::new(written);
        let mut headers = Vec::new();
        pieces.skip(&tokens[..skipped]);
        let mut rest = &tokens[skipped..];
        while let Some(token) = rest.first() {
            let length = Header::length(rest);
            let is_keyword = |keyword: &&str| is_word(rest.get(length), keyword);
            if length > 0 && MODULE_KEYWORDS.iter().chain(MAUDE_KEYWORDS).any(is_keyword) {
                headers.push(ModuleHeader {
                    keyword: pieces.len(),
                    header: Header::read(&rest[..length])?,
                });
                pieces.skip(&rest[..length]);
                rest = &rest[length..];
            } else if is_doc_comment(rest) {
                pieces.skip(&rest[..2]);
                rest = &rest[2..];
            } else {
                push_plain(&mut pieces, token);
                rest = &rest[1..];
            }
        }
        Ok(Self::new(pieces, headers, Vec::new()))
    }

    /// The term in `written`, where `#name` and `#{expression}` are splices.
    pub(crate) fn of_term(written: &TokenStream) -> Self {
        let mut pieces = Pieces::new(written);
        let mut splices = Vec::new();
        push_spliced(&mut pieces, written.clone(), &mut splices);
        Self::new(pieces, Vec::new(), splices)
    }

    fn new(pieces: Pieces, headers: Vec<ModuleHeader>, splices: Vec<Splice>) -> Self {
        let mut pieces = pieces.finish();
        let unplaced = pieces.iter().filter(|piece| piece.position.is_none());
        // Each splice is a piece without a position.
        let is_guessed = unplaced.count() > splices.len();
        let comments = if is_guessed {
            guess::guess(&mut pieces)
        } else {
            Vec::new()
        };
        let first = pieces
            .first()
            .map_or_else(Span::call_site, |first| first.span);
        let first_line = first.start().line.max(1);
        Self {
            layout: Layout::new(&pieces, first_line),
            pieces,
            headers,
            comments,
            first_line,
            is_guessed,
            splices,
        }
    }

    /// Gives the Maude modules of a specification Maude's spelling. `is_imported` says whether
    /// another invocation has an operator with some word.
    pub(crate) fn respell_maude_modules(&mut self, is_imported: impl Fn(&str) -> bool) {
        let text = self.layout.text.clone();
        self.respell(&maude::regions(&text), &|word| {
            is_imported(word) || declares(&text, word)
        });
    }

    /// Gives a term Maude's spelling. `is_declared` says whether an operator has some word.
    pub(crate) fn respell_maude_term(&mut self, is_declared: impl Fn(&str) -> bool) {
        let whole = 0..self.layout.text.len();
        self.respell(&[whole], &is_declared);
    }

    fn respell(&mut self, regions: &[Range<usize>], is_declared: &dyn Fn(&str) -> bool) {
        for region in regions {
            maude::respell(&mut self.pieces, &self.layout, region, is_declared);
        }
        if !regions.is_empty() {
            self.layout = Layout::new(&self.pieces, self.first_line);
        }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.layout.text
    }

    /// What to say about the comments whose ends were guessed, where this text is `file`.
    pub(crate) fn doubts(&self, file: FileId) -> impl Iterator<Item = Diagnostic> {
        self.comments.iter().map(move |comment| {
            let Range { start, end } = self.layout.ranges[comment.mark];
            let range = Token {
                start: start as u32,
                end: end as u32,
            };
            let span = source::Span { file, range };
            let doubt = if comment.is_empty {
                Diagnostic::error(
                    span,
                    "this comment may or may not hold the statement after it",
                )
            } else {
                Diagnostic::warning(span, "this comment is taken to end at the next keyword")
            };
            doubt.help("put the comment in parentheses, as in `***( a remark )`")
        })
    }

    /// The spans of the first and the last token within these bytes of the text.
    pub(crate) fn spans(&self, bytes: Token) -> (Span, Span) {
        let ranges = &self.layout.ranges;
        let first = ranges.partition_point(|range| range.end <= bytes.start as usize);
        let after = ranges.partition_point(|range| range.start < bytes.end as usize);
        // A mistake may be at the end of the text, or in an empty one.
        let span = |index: usize| {
            let piece = self.pieces.get(index).or(self.pieces.last());
            piece.map_or_else(Span::call_site, |piece| piece.span)
        };
        (span(first), span(after.max(first + 1) - 1))
    }

    /// The header of the module that has its name at these bytes of the text.
    pub(crate) fn header_of(&self, name: Token) -> Option<&Header> {
        let ranges = &self.layout.ranges;
        let name = ranges.partition_point(|range| range.start < name.start as usize);
        let own = self.headers.iter().find(|own| own.keyword + 1 == name)?;
        Some(&own.header)
    }
}

fn is_doc_comment(tokens: &[TokenTree]) -> bool {
    attribute(tokens).is_some_and(|contents| is_word(contents.into_iter().next().as_ref(), "doc"))
}

fn push_plain(pieces: &mut Pieces, token: &TokenTree) {
    pieces.push(token, |pieces, inside| {
        for token in inside {
            push_plain(pieces, &token);
        }
    });
}

fn push_spliced(pieces: &mut Pieces, stream: TokenStream, splices: &mut Vec<Splice>) {
    let tokens = visible(stream);
    let mut rest = &tokens[..];
    while let Some(token) = rest.first() {
        let Some(value) = spliced_value(rest) else {
            pieces.push(token, |pieces, inside| {
                push_spliced(pieces, inside, splices);
            });
            rest = &rest[1..];
            continue;
        };
        // No other token has a backslash, which Rust's lexer rejects.
        let token = format!("\\{}", splices.len() + 1);
        pieces.skip(&rest[..2]);
        pieces.push_placeholder(&token, value.span());
        let value = value.clone().into();
        splices.push(Splice { token, value });
        rest = &rest[2..];
    }
}

/// The value of the splice that `tokens` start with. A `#` with a space after it is an operator.
fn spliced_value(tokens: &[TokenTree]) -> Option<&TokenTree> {
    let [hash, value, ..] = tokens else {
        return None;
    };
    let is_value =
        matches!(value, TokenTree::Ident(_)) || group(Some(value), Delimiter::Brace).is_some();
    if !is_punct(Some(hash), '#') || !is_value {
        return None;
    }
    let (hash, start) = (hash.span(), value.span().start());
    (start == hash.end() || start == hash.start()).then_some(value)
}

#[cfg(test)]
mod tests {
    use proc_macro2::Group;
    use quote::quote;

    use super::*;

    /// The same tokens, all with one span.
    fn without_positions(stream: TokenStream) -> TokenStream {
        let blank = |mut token: TokenTree| {
            if let TokenTree::Group(group) = &token {
                token = Group::new(group.delimiter(), without_positions(group.stream())).into();
            }
            token.set_span(Span::call_site());
            token
        };
        stream.into_iter().map(blank).collect()
    }

    fn text(stream: &TokenStream) -> Text {
        Text::of_specification(stream, 0)
            .ok()
            .expect("it has no header")
    }

    fn words(text: &str) -> Vec<&str> {
        let tokens = trim_core::lexer::tokenize(text).into_iter();
        tokens.map(|token| token.text(text)).collect()
    }

    #[test]
    fn tokens_with_positions_give_their_text_back() {
        let written = "obj A-B is *** a - b\n\n  eq f(a-b, 'c)  = -1/2 - (x).S .\nendo";
        let text = text(&written.parse().unwrap());
        assert!(!text.is_guessed);
        assert_eq!(text.as_str(), written);
    }

    #[test]
    fn gaps_are_guessed_for_tokens_without_positions() {
        let written = "obj NAT-LIST is sort Nat-List .
            op id : Nat -> Nat .
            op _++_ : Nat-List Nat-List -> Nat-List [assoc id: nil strat (1 -2 0)] .
            op _._ : Nat Nat-List -> Nat-List .
            op _is-in_ : Nat Nat-List -> Bool .
            op is-empty? : Nat-List -> Bool .
            vars M N : Nat . var L : Nat-List .
            [an-axiom] eq is-empty?(L) = L ++ L == (nil).Nat-List .
            cq M is-in (N . L) = M - 1 * N > -1/2 if 'a =/= 'b .
            endo";
        let text = text(&without_positions(written.parse().unwrap()));
        assert!(text.is_guessed);
        assert_eq!(words(text.as_str()), words(written));
    }

    #[test]
    fn gaps_are_guessed_in_maude_modules_too() {
        let written = "fmod BOX{X :: TRIV} is
              sort Box{X} .
              op get : Box{X} ~> X$Elt [left id: none] .
              var B : Box{X} .
              ceq get(B) = E:X$Elt if E:X$Elt := get(K:[Box{X}]) && B : Box{X} .
            endfm";
        let text = text(&without_positions(written.parse().unwrap()));
        assert_eq!(words(text.as_str()), words(written));
    }

    #[test]
    fn only_maude_modules_are_respelt() {
        let written = r#"obj A is eq a && b = r"\n" . endo
            fmod B is op _||_ : S S -> S . ceq a || b = r"\n" if a && "\u{e9}&&" . endfm
            obj C is eq a && b = c . endo"#;
        let mut text = text(&written.parse().unwrap());
        text.respell_maude_modules(|_| false);
        let respelt = written.replace(r#"r"\n" if a && "\u{e9}"#, r#""\\n" if a /\ "\303\251"#);
        assert_eq!(text.as_str(), respelt);
    }

    #[test]
    fn quoted_symbols_are_joined() {
        let text = text(&quote!(op _|->_ : A B -> C . cq A |-> B = c if A =/= B .));
        let written = "op _|->_ : A B -> C . cq A |-> B = c if A =/= B .";
        assert_eq!(words(text.as_str()), words(written));
    }

    #[test]
    fn a_comment_without_a_line_end_is_doubted() {
        let are_empty = |stream| {
            let comments = text(&stream).comments.into_iter();
            comments.map(|comment| comment.is_empty).collect::<Vec<_>>()
        };
        assert_eq!(are_empty(quote!(*** a remark eq a = b .)), [false]);
        assert_eq!(are_empty(quote!(*** eq a = b .)), [true]);
        assert!(are_empty(quote!(***(eq a = b .) eq a = c .)).is_empty());
    }
}

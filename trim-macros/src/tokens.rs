//! Looking at single Rust tokens, and complaining about them.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote_spanned;

/// A mistake in the Rust around a specification.
#[derive(Clone)]
pub(crate) struct Misuse {
    span: Span,
    message: String,
}

impl Misuse {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { span, message }
    }

    pub(crate) fn into_compile_error(self) -> TokenStream {
        compile_error(self.span, self.span, &self.message)
    }
}

/// An error that underlines from `first` through `last`: the macro's name has the one span, and its
/// braces have the other.
pub(crate) fn compile_error(first: Span, last: Span, message: &str) -> TokenStream {
    let mut error = quote_spanned!(first=> compile_error!);
    error.extend(quote_spanned!(last=> { #message }));
    error
}

pub(crate) fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

pub(crate) fn is_word(token: Option<&TokenTree>, wanted: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == wanted)
}

pub(crate) fn group(token: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    match token? {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// The value of a string literal.
pub(crate) fn string(token: &TokenTree) -> Option<String> {
    let TokenTree::Literal(literal) = token else {
        return None;
    };
    let string = litrs::StringLit::parse(literal.to_string()).ok()?;
    Some(string.into_value())
}

/// The tokens of `stream`, without the invisible groups that `macro_rules!` puts around fragments.
pub(crate) fn visible(stream: TokenStream) -> Vec<TokenTree> {
    let mut tokens = Vec::new();
    for token in stream {
        match group(Some(&token), Delimiter::None) {
            Some(invisible) => tokens.extend(visible(invisible.stream())),
            None => tokens.push(token),
        }
    }
    tokens
}

/// The parts of a list of types or fields. A comma between angle brackets separates none.
pub(crate) fn split_at_commas(tokens: &[TokenTree]) -> Vec<Vec<TokenTree>> {
    let mut parts = vec![Vec::new()];
    let mut depth = 0usize;
    for token in tokens {
        let part = parts.last_mut().expect("there is a part");
        if is_punct(Some(token), ',') && depth == 0 {
            parts.push(Vec::new());
            continue;
        }
        if is_punct(Some(token), '<') {
            depth += 1;
        } else if is_punct(Some(token), '>') && !is_punct(part.last(), '-') {
            depth = depth.saturating_sub(1);
        }
        part.push(token.clone());
    }
    parts.retain(|part| !part.is_empty());
    parts
}

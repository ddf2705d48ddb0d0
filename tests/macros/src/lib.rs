//! The two ways in which a code generator makes tokens. Each token gets the span of the call.

use proc_macro::{Group, Span, TokenStream, TokenTree};

/// The tokens that a plain string literal spells, as `str::parse` makes them.
#[proc_macro]
pub fn parse(literal: TokenStream) -> TokenStream {
    let text = literal.to_string();
    text.trim_matches('"').parse().expect("the text is Rust")
}

/// The same tokens, made anew one by one, as `quote!` makes them.
#[proc_macro]
pub fn rebuild(stream: TokenStream) -> TokenStream {
    rebuild_all(stream)
}

fn rebuild_all(stream: TokenStream) -> TokenStream {
    let anew = |mut token: TokenTree| {
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), rebuild_all(group.stream())).into();
        }
        token.set_span(Span::call_site());
        token
    };
    stream.into_iter().map(anew).collect()
}

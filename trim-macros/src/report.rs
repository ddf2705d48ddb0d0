//! Diagnostics as compile errors and warnings.

use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::quote_spanned;
use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::modules::RustItem;
use trim_compiler::source::{FileId, Sources};

use crate::text::Text;

/// The most diagnostics of one invocation.
const MAX_REPORTED: usize = 50;

/// An error that underlines from `first` through `last`: the macro's name has one span, and its braces the other.
pub(crate) fn compile_error(first: Span, last: Span, message: &str) -> TokenStream {
    let mut text = Literal::string(message);
    text.set_span(last);
    let (mut bang, mut braces) = (
        Punct::new('!', Spacing::Alone),
        Group::new(Delimiter::Brace, TokenTree::from(text).into()),
    );
    bang.set_span(first);
    braces.set_span(last);
    [
        TokenTree::from(Ident::new("compile_error", first)),
        bang.into(),
        braces.into(),
    ]
    .into_iter()
    .collect()
}

/// A procedural macro has no warnings of its own, but the use of a deprecated constant gives one.
fn compile_warning(span: Span, message: &str) -> TokenStream {
    quote_spanned!(span=> const _: () = { #[deprecated(note = #message)] #[allow(non_upper_case_globals)] const specification: () = (); specification };)
}

/// Where the specification's text came from.
pub(crate) enum Origin<'a> {
    Tokens(FileId, &'a Text),
    /// A string literal, with the text or a file's name.
    Literal(Span),
}

/// Rust has dropped the end of a line that has `//`. Unless that is a comment, it is the likely cause.
fn has_swallowed_operator(span: Span) -> bool {
    let line = || {
        Some(
            std::fs::read_to_string(span.local_file()?)
                .ok()?
                .lines()
                .nth(span.end().line.checked_sub(1)?)?
                .to_owned(),
        )
    };
    line()
        .and_then(|line| Some(line.split_once("//")?.0.trim_end().to_owned()))
        .is_some_and(|before| {
            !before.is_empty() && !before.ends_with(" .") && !before.ends_with(" is")
        })
}

/// Gives these names their spans, within the modules called `__rust`.
fn respan(code: TokenStream, names: &[(&str, Span)], is_inside: bool) -> TokenStream {
    let mut opens = false;
    let place = |mut token: TokenTree| {
        let follows_name = std::mem::replace(
            &mut opens,
            matches!(&token, TokenTree::Ident(word) if word == "__rust"),
        );
        match &token {
            TokenTree::Group(group) => {
                token = Group::new(
                    group.delimiter(),
                    respan(group.stream(), names, is_inside || follows_name),
                )
                .into()
            }
            TokenTree::Ident(word) if is_inside => {
                token.set_span(
                    names
                        .iter()
                        .find(|(name, _)| word == name)
                        .map_or(word.span(), |named| named.1),
                );
            }
            _ => {}
        }
        token
    };
    code.into_iter().map(place).collect()
}

impl Origin<'_> {
    /// Makes rustc's errors about the path in `[rust(path)]` point at it.
    pub(crate) fn place_rust_paths(&self, code: TokenStream, items: &[RustItem]) -> TokenStream {
        let Self::Tokens(file, text) = self else {
            return code;
        };
        let own = items.iter().filter(|item| item.span.file == *file);
        let span = |item: &RustItem| {
            text.spans(item.span.range.start as usize..item.span.range.end as usize)
                .1
        };
        let names: Vec<_> = own
            .filter_map(|item| Some((item.path.rsplit(':').next()?, span(item))))
            .collect();
        if names.is_empty() {
            code
        } else {
            respan(code, &names, false)
        }
    }

    pub(crate) fn report(&self, diagnostics: &[Diagnostic], sources: &Sources) -> TokenStream {
        let report = |diagnostic: &Diagnostic| {
            let ((first, last), message) = match self {
                Self::Tokens(file, text) if *file == diagnostic.span.file => {
                    let spans = text.spans(
                        diagnostic.span.range.start as usize..diagnostic.span.range.end as usize,
                    );
                    let help = "\nhelp: Rust drops `//` and the rest of its line; to use it as a token, write the specification as a raw string, `trim!(r#\"..\"#)`";
                    (
                        spans,
                        diagnostic.text()
                            + if diagnostic.is_error && has_swallowed_operator(spans.1) {
                                help
                            } else {
                                ""
                            },
                    )
                }
                _ => {
                    let (span, rendered) = (
                        if let Self::Literal(span) = self {
                            *span
                        } else {
                            Span::call_site()
                        },
                        diagnostic.render(sources, false),
                    );
                    (
                        (span, span),
                        rendered
                            .split_once(": ")
                            .map_or(rendered.clone(), |(_, rest)| rest.into()),
                    )
                }
            };
            if diagnostic.is_error {
                compile_error(first, last, &message)
            } else {
                compile_warning(first, &message)
            }
        };
        let has_errors = diagnostics.iter().any(|diagnostic| diagnostic.is_error);
        diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error == has_errors)
            .take(MAX_REPORTED)
            .map(report)
            .collect()
    }
}

//! Diagnostics as compile errors and warnings.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::source::{self, FileId, Sources};

use crate::text::Text;
use crate::tokens::compile_error;

/// The most diagnostics of one invocation.
const MAX_REPORTED: usize = 50;

const SWALLOWED_OPERATOR: &str = "\nhelp: Rust drops `//` and the rest of its line; to use it as a \
    token, write the specification as a raw string, `trim!(r#\"..\"#)`";
const GUESSED_GAPS: &str = "\nnote: another macro made these tokens, so the spaces between them \
    were guessed; a string literal is read exactly";

/// Where the text of a specification or a term came from.
pub(crate) enum Origin {
    /// Bare tokens, whose text is this file.
    Tokens(FileId, Box<Text>),
    /// A string literal, with the text or a file's name.
    Literal(Span),
}

impl Origin {
    /// The tokens that `place` is in, if it is in bare tokens.
    pub(crate) fn text_at(&self, place: source::Span) -> Option<&Text> {
        match self {
            Self::Tokens(file, text) if *file == place.file => Some(text),
            _ => None,
        }
    }

    /// The span of the last token of `place`, or else of the string that it is in.
    pub(crate) fn last_span(&self, place: source::Span) -> Span {
        match (self.text_at(place), self) {
            (Some(text), _) => text.spans(place.range).1,
            (None, Self::Literal(literal)) => *literal,
            (None, Self::Tokens(..)) => Span::call_site(),
        }
    }

    /// The errors; or the warnings, if there is no error.
    pub(crate) fn report(&self, diagnostics: &[Diagnostic], sources: &Sources) -> TokenStream {
        let has_errors = diagnostics.iter().any(|diagnostic| diagnostic.is_error);
        let reports: TokenStream = diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error == has_errors)
            .take(MAX_REPORTED)
            .map(|diagnostic| self.report_one(diagnostic, sources))
            .collect();
        match self {
            Self::Tokens(_, text) if text.is_guessed && has_errors => outside_editors(&reports),
            _ => reports,
        }
    }

    fn report_one(&self, diagnostic: &Diagnostic, sources: &Sources) -> TokenStream {
        let Some(text) = self.text_at(diagnostic.span) else {
            return self.report_with_snippet(diagnostic, sources);
        };
        let (first, last) = text.spans(diagnostic.span.range);
        let mut message = diagnostic.text();
        if !diagnostic.is_error {
            return compile_warning(first, &message);
        }
        if text.is_guessed {
            message.push_str(GUESSED_GAPS);
        } else if source_line(last).is_some_and(|line| has_swallowed_operator(&line)) {
            message.push_str(SWALLOWED_OPERATOR);
        }
        compile_error(first, last, &message)
    }

    /// rustc cannot point into a string or another file, so the message shows the place itself.
    fn report_with_snippet(&self, diagnostic: &Diagnostic, sources: &Sources) -> TokenStream {
        let span = match self {
            Self::Literal(span) => *span,
            Self::Tokens(..) => Span::call_site(),
        };
        let rendered = diagnostic.render(sources, false);
        let (_level, message) = rendered.split_once(": ").expect("it starts with its level");
        if diagnostic.is_error {
            compile_error(span, span, message)
        } else {
            compile_warning(span, message)
        }
    }
}

/// Errors that fail every build, but that rust-analyzer does not show. It may give tokens no
/// positions, and then an error is more likely in the guess at the gaps than in the specification.
fn outside_editors(errors: &TokenStream) -> TokenStream {
    quote! {
        #[allow(unexpected_cfgs)]
        const _: () = {
            #[cfg(not(rust_analyzer))]
            const _: () = { #errors };
        };
    }
}

/// A procedural macro has no warnings of its own, but the use of a deprecated constant gives one.
fn compile_warning(span: Span, message: &str) -> TokenStream {
    quote_spanned! {span=>
        const _: () = {
            #[deprecated(note = #message)]
            #[allow(non_upper_case_globals)]
            const specification: () = ();
            specification
        };
    }
}

/// The line of the Rust file on which `span` ends.
fn source_line(span: Span) -> Option<String> {
    let file = std::fs::read_to_string(span.local_file()?).ok()?;
    let line = file.lines().nth(span.end().line.checked_sub(1)?)?;
    Some(line.to_owned())
}

/// Whether `line` has `//` in the middle of a statement, where it is hardly meant as a comment.
fn has_swallowed_operator(line: &str) -> bool {
    line.split_once("//").is_some_and(|(before, _)| {
        let before = before.trim_end();
        !before.is_empty() && !before.ends_with(" .") && !before.ends_with(" is")
    })
}

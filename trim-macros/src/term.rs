//! `term!`: a term that is checked at build time, with Rust values spliced in as `#name` or `#{expression}`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::rust::term_expression;
use trim_compiler::source::Span as Place;
use trim_compiler::syntax::Phrase;
use trim_core::lexer::{Token, tokenize};

use crate::expand::Specification;
use crate::input::{Input, Misuse, string};
use crate::report::{Origin, compile_error};
use crate::text::Text;

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let body = try_expand(input)
        .unwrap_or_else(|Misuse(span, message)| compile_error(span, span, &message));
    quote!({ #body })
}

fn try_expand(input: TokenStream) -> Result<TokenStream, Misuse> {
    let input = Input::read(input)?;
    let mut session = Specification::importing(&input.imports).session;
    let (Some(module), Some(import)) = (
        session
            .current_module()
            .filter(|module| module.parameters.is_empty()),
        input.imports.last(),
    ) else {
        return Err(Misuse(
            Span::call_site(),
            "`term!` needs a module without parameters".into(),
        ));
    };
    let mut text = Text::of_term(&input.rest);
    let literal = if let [only] = &input.rest[..] {
        string(only).map(|value| (text.text = value, only.span()).1)
    } else {
        None
    };
    let file = session
        .database
        .sources
        .add(&Span::call_site().file(), &text.text, text.first_line);
    let source = session.database.sources.file(file).text.clone();
    let phrase = Phrase {
        tokens: tokenize(&source),
        span: Place {
            file,
            range: Token {
                start: 0,
                end: source.len() as u32,
            },
        },
    };
    let (names, values): (Vec<String>, Vec<TokenStream>) = text.splices.iter().cloned().unzip();
    let expression: TokenStream = match term_expression(
        &session.database,
        &module,
        &session.unit(&module),
        &phrase,
        &names,
    ) {
        Ok(expression) => expression.parse().unwrap_or_default(),
        Err(mistake) => {
            let mistakes: Vec<Diagnostic> = mistake
                .filter(|_| !text.is_guessed)
                .map(|mistake| *mistake)
                .into_iter()
                .collect();
            let errors = literal
                .map_or(Origin::Tokens(file, &text), Origin::Literal)
                .report(&mistakes, &session.database.sources);
            return Ok(quote!(#errors ::core::unreachable!()));
        }
    };
    let (path, variables) = (
        &import.path,
        (0..values.len()).map(|index| format_ident!("__splice{index}")),
    );
    Ok(quote!(let (#(#variables,)*) = (#(#values,)*); { use #path as __m; #expression }))
}

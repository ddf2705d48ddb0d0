//! `trim!` and `include_obj!`: the stages from the user's tokens to modules and diagnostics.

use std::path::PathBuf;

use proc_macro2::{Span, TokenStream, TokenTree};
use trim_compiler::analysis::uncovered;
use trim_compiler::session::Session;
use trim_compiler::syntax::first_dialect;
use trim_core::signature::Dialect;

use crate::derive::ImportedTypes;
use crate::header::Header;
use crate::invocation::{Invocation, Next};
use crate::output::Output;
use crate::report::Origin;
use crate::specification::Specification;
use crate::text::{Text, declares};
use crate::tokens::{Misuse, is_punct, string, visible};

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    try_expand(input).unwrap_or_else(Misuse::into_compile_error)
}

fn try_expand(input: TokenStream) -> Result<TokenStream, Misuse> {
    let invocation = Invocation::read(input)?;
    let tokens = visible(invocation.written.clone());
    let start = match invocation.next(&tokens)? {
        Next::Fetch(call) => return Ok(call),
        Next::Specification(start) => start,
    };
    let dialect = dialect_for_types(&invocation, &tokens, start)?;
    let mut specification = Specification::importing(&invocation.imports, dialect);
    let (origin, common) = open(&invocation, &tokens, start, &mut specification.session)?;
    if let Origin::Tokens(file, text) = &origin {
        specification.diagnostics.extend(text.doubts(*file));
    }
    specification.read_to_end();

    let mut headers = Vec::new();
    for module in &specification.modules {
        let text = origin.text_at(module.span);
        let own = text.and_then(|text| text.header_of(module.span.range));
        let header = own.unwrap_or(&common);
        if header.coverage && !module.is_broken {
            let unit = specification.session.unit(module);
            specification.diagnostics.extend(uncovered(module, &unit));
        }
        headers.push(header);
    }

    let mut output = Output::new(&specification, &invocation.facade, &origin).items(&headers);
    let sources = &specification.session.database.sources;
    output.extend(origin.report(&specification.diagnostics, sources));
    Ok(output)
}

/// The dialect of the specification, if it imports derived types. Their modules are written in it
/// before it is read.
fn dialect_for_types(
    invocation: &Invocation,
    tokens: &[TokenTree],
    start: usize,
) -> Result<Option<Dialect>, Misuse> {
    let mut definitions = invocation
        .imports
        .iter()
        .flat_map(|import| &import.definitions);
    if !definitions.any(ImportedTypes::is_type) {
        return Ok(None);
    }
    let mut session = Session::default();
    open(invocation, tokens, start, &mut session)?;
    let file = session.database.sources.last();
    Ok(first_dialect(&file.name, &file.text))
}

/// Gives `session` the specification in `tokens[start..]` to read. Returns where its text is from,
/// and the header of the modules that have none of their own.
fn open(
    invocation: &Invocation,
    tokens: &[TokenTree],
    start: usize,
    session: &mut Session,
) -> Result<(Origin, Header), Misuse> {
    // Without cargo, paths start from the current folder.
    session.base = std::env::var_os("CARGO_MANIFEST_DIR").map_or_else(PathBuf::new, PathBuf::from);
    let tokens = &tokens[start..];
    let (header, rest) = tokens.split_at(Header::length(tokens));
    let has_comma = is_punct(rest.last(), ',');
    if let [literal @ TokenTree::Literal(_)] = &rest[..rest.len() - usize::from(has_comma)] {
        let header = Header::read(header)?;
        open_literal(literal, invocation.names_file, session)?;
        return Ok((Origin::Literal(literal.span()), header));
    }
    if invocation.names_file {
        let message = "expected the path of a file, as a string literal";
        return Err(Misuse::new(Span::call_site(), message));
    }
    let mut text = Text::of_specification(&invocation.written, start)?;
    text.respell_maude_modules(|word| {
        let mut imported = invocation
            .imports
            .iter()
            .flat_map(|import| &import.definitions);
        imported.any(|definition| declares(&definition.text, word))
    });
    let first = tokens.first().map_or_else(Span::call_site, TokenTree::span);
    let file = session.read_text(&first.file(), text.as_str(), text.first_line);
    Ok((Origin::Tokens(file, Box::new(text)), Header::default()))
}

/// Gives `session` the text of a string literal to read, or the file that it names.
fn open_literal(
    literal: &TokenTree,
    names_file: bool,
    session: &mut Session,
) -> Result<(), Misuse> {
    let span = literal.span();
    let value = string(literal).ok_or_else(|| Misuse::new(span, "expected a string literal"))?;
    if !names_file {
        session.read_text(&span.file(), &value, span.start().line.max(1));
        return Ok(());
    }
    let path = session.base.join(&value);
    let file = session
        .database
        .sources
        .read(&path, &value)
        .map_err(|cause| {
            let note = "the path is relative to the folder of the crate's Cargo.toml";
            Misuse::new(span, format!("{cause}\nnote: {note}"))
        })?;
    session.read(file);
    Ok(())
}

#[cfg(test)]
mod tests {
    use quote::quote;

    use super::*;

    fn expansion(specification: &TokenStream) -> String {
        expand(quote!([trim] text [#specification])).to_string()
    }

    #[test]
    fn a_mistake_in_tokens_without_positions_gives_an_error_and_a_stub() {
        let wrong = quote!(obj G is sort T . op f : T -> T . var X : T . eq f(X) = c . endo);
        let expansion = expansion(&wrong);
        assert!(expansion.contains("unknown token `c`"), "{expansion}");
        assert!(expansion.contains("Compiled :: stub") && expansion.contains("pub fn f"));
    }

    #[test]
    fn the_expansion_is_deterministic() {
        let expand_anew = || {
            let lists = "obj LISTS is pr QID + NAT . sort List . subsorts Id Nat < List .
                op nil : -> List . op _;_ : List List -> List [assoc id: nil] .
                op length : List -> Nat . var L : List . var N : Nat .
                eq length(nil) = 0 . eq length(N ; L) = 1 + length(L) . eq length('a) = 1 . endo";
            let thread = std::thread::spawn(move || expansion(&quote!(#lists)));
            thread.join().unwrap()
        };
        let first = expand_anew();
        assert!(first.contains("mod __native") && !first.contains("compile_error"));
        assert_eq!(first, expand_anew());
    }
}

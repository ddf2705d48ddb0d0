//! The shape of a macro's input.
//!
//! The facade's `macro_rules!` pass `[$crate] MODE`, then one `{ PATH; DEFINITIONS }` for each import that has been
//! fetched, then `;` and what the user wrote. An import is fetched by calling the `__spec!` macro of its module,
//! which calls back with the module's text added.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote;
use trim_compiler::session::Definition;

/// The definitions of another invocation, and the path of one of its modules.
pub(crate) struct Import {
    pub path: TokenStream,
    pub definitions: Vec<Definition>,
}

pub(crate) struct Input {
    /// The path of the `trim` crate.
    pub facade: TokenStream,
    pub mode: String,
    pub imports: Vec<Import>,
    fetched: TokenStream,
    /// What the user wrote.
    pub rest: Vec<TokenTree>,
}

/// A mistake in the Rust around a specification.
pub(crate) struct Misuse(pub Span, pub String);

pub(crate) fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

pub(crate) fn is_word(token: Option<&TokenTree>, wanted: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == wanted)
}

pub(crate) fn group(token: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    if let Some(TokenTree::Group(group)) = token {
        Some(group).filter(|group| group.delimiter() == delimiter)
    } else {
        None
    }
}

/// Tokens without the invisible groups that another `macro_rules!` leaves around its fragments.
fn visible(stream: TokenStream) -> Vec<TokenTree> {
    let open = |token: TokenTree| {
        group(Some(&token), Delimiter::None)
            .map_or_else(|| vec![token.clone()], |group| visible(group.stream()))
    };
    stream.into_iter().flat_map(open).collect()
}

/// The value of a string literal.
pub(crate) fn string(token: &TokenTree) -> Option<String> {
    let TokenTree::Literal(literal) = token else {
        return None;
    };
    if let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) {
        Some(text.value())
    } else {
        None
    }
}

fn import(fetched: &Group) -> Option<Import> {
    let tokens = visible(fetched.stream());
    let (path, definitions) =
        tokens.split_at(tokens.iter().position(|token| is_punct(Some(token), ';'))?);
    let definition = |parts: &[TokenTree]| {
        Some(Definition {
            file: string(&parts[0])?,
            line: parts[1].to_string().parse().ok()?,
            text: string(&parts[2])?,
        })
    };
    Some(Import {
        path: path.iter().cloned().collect(),
        definitions: definitions[1..]
            .chunks_exact(3)
            .map(definition)
            .collect::<Option<_>>()?,
    })
}

impl Input {
    pub(crate) fn read(input: TokenStream) -> Result<Self, Misuse> {
        let tokens = visible(input);
        let parts = || {
            let end = tokens
                .iter()
                .position(|token| is_punct(Some(token), ';'))
                .filter(|&end| end >= 2)?;
            let imports = tokens[2..end]
                .iter()
                .map(|token| import(group(Some(token), Delimiter::Brace)?))
                .collect::<Option<_>>()?;
            let (facade, fetched) = (
                group(tokens.first(), Delimiter::Bracket)?.stream(),
                tokens[2..end].iter().cloned().collect(),
            );
            Some(Self {
                facade,
                mode: tokens[1].to_string(),
                imports,
                fetched,
                rest: tokens[end + 1..].to_vec(),
            })
        };
        parts().ok_or_else(|| {
            Misuse(
                Span::call_site(),
                "use `trim!`, `include_obj!` or `term!` from the trim crate".into(),
            )
        })
    }

    /// If the user's input starts with `use PATH;`, the call that fetches that module and comes back here.
    pub(crate) fn fetch(&self) -> Result<Option<TokenStream>, Misuse> {
        if !is_word(self.rest.first(), "use") {
            return Ok(None);
        }
        let Some(end) = self
            .rest
            .iter()
            .position(|token| is_punct(Some(token), ';'))
            .filter(|&end| end > 1)
        else {
            return Err(Misuse(
                self.rest[0].span(),
                "expected the path of a module that `trim!` made, and `;`".into(),
            ));
        };
        let (path, rest) = (&self.rest[1..end], &self.rest[end + 1..]);
        let (facade, fetched, mode) = (
            &self.facade,
            &self.fetched,
            proc_macro2::Ident::new(&self.mode, Span::call_site()),
        );
        Ok(Some(
            quote!(#(#path)*::__spec! { [#facade::__private::specification] [[#facade] #mode #fetched] [#(#path)*] [#(#rest)*] }),
        ))
    }
}

/// How many tokens at the start of `tokens` are outer attributes and a visibility.
pub(crate) fn header_length(tokens: &[TokenTree]) -> usize {
    let mut length = 0;
    while is_punct(tokens.get(length), '#')
        && group(tokens.get(length + 1), Delimiter::Bracket).is_some()
    {
        length += 2;
    }
    match is_word(tokens.get(length), "pub") {
        true => {
            length
                + 1
                + usize::from(group(tokens.get(length + 1), Delimiter::Parenthesis).is_some())
        }
        false => length,
    }
}

/// The attributes and the visibility of a generated module.
#[derive(Clone, Default)]
pub(crate) struct Header {
    pub attributes: TokenStream,
    pub visibility: Option<TokenStream>,
    /// Whether `#[trim(coverage)]` is among them.
    pub coverage: bool,
    /// Whether `#[trim(no_opt)]` is.
    pub unoptimized: bool,
}

impl Header {
    /// From tokens that [`header_length`] has measured.
    pub(crate) fn new(tokens: &[TokenTree]) -> Result<Self, Misuse> {
        let (attributes, visibility) = tokens.split_at(
            tokens
                .iter()
                .position(|token| is_word(Some(token), "pub"))
                .unwrap_or(tokens.len()),
        );
        let mut header = Self {
            visibility: (!visibility.is_empty()).then(|| visibility.iter().cloned().collect()),
            ..Self::default()
        };
        for attribute in attributes.chunks(2) {
            let text = attribute[1].to_string().replace(' ', "");
            if text == "[trim(coverage)]" {
                header.coverage = true;
            } else if text == "[trim(no_opt)]" {
                header.unoptimized = true;
            } else if text.starts_with("[trim(") {
                return Err(Misuse(
                    attribute[1].span(),
                    "the attributes of TRIM are `#[trim(coverage)]` and `#[trim(no_opt)]`".into(),
                ));
            } else {
                header.attributes.extend(attribute.iter().cloned());
            }
        }
        Ok(header)
    }
}

//! The Rust attributes and the visibility that may stand before a module.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use crate::tokens::{Misuse, group, is_punct, is_word};

/// What the user says about a generated module.
#[derive(Clone, Default)]
pub(crate) struct Header {
    /// The attributes that are not TRIM's own.
    pub(crate) attributes: TokenStream,
    /// The `cfg` attributes among those, for the items beside the module.
    pub(crate) conditions: TokenStream,
    pub(crate) visibility: Option<TokenStream>,
    /// `#[trim(coverage)]`
    pub(crate) coverage: bool,
    /// `#[trim(no_opt)]`
    pub(crate) unoptimized: bool,
    /// Where `#[trim(direct)]` stands.
    pub(crate) direct: Option<Span>,
}

impl Header {
    /// How many tokens at the start of `tokens` are outer attributes and a visibility.
    pub(crate) fn length(tokens: &[TokenTree]) -> usize {
        let mut length = 0;
        while attribute(&tokens[length..]).is_some() {
            length += 2;
        }
        if is_word(tokens.get(length), "pub") {
            let is_restricted = group(tokens.get(length + 1), Delimiter::Parenthesis).is_some();
            length += 1 + usize::from(is_restricted);
        }
        length
    }

    /// Reads tokens that [`length`](Self::length) has measured.
    pub(crate) fn read(mut tokens: &[TokenTree]) -> Result<Self, Misuse> {
        let mut header = Self::default();
        while let Some(contents) = attribute(tokens) {
            match contents.to_string().replace(' ', "").as_str() {
                "trim(coverage)" => header.coverage = true,
                "trim(no_opt)" => header.unoptimized = true,
                "trim(direct)" => header.direct = Some(tokens[1].span()),
                other if other.starts_with("cfg(") => {
                    header.conditions.extend(tokens[..2].iter().cloned());
                    header.attributes.extend(tokens[..2].iter().cloned());
                }
                other if other.starts_with("trim(") => {
                    let message = "the attributes of TRIM are `#[trim(coverage)]`, `#[trim(direct)]` and `#[trim(no_opt)]`";
                    return Err(Misuse::new(tokens[1].span(), message));
                }
                _ => header.attributes.extend(tokens[..2].iter().cloned()),
            }
            tokens = &tokens[2..];
        }
        if !tokens.is_empty() {
            header.visibility = Some(tokens.iter().cloned().collect());
        }
        Ok(header)
    }
}

/// The contents of the attribute that `tokens` start with.
pub(crate) fn attribute(tokens: &[TokenTree]) -> Option<TokenStream> {
    let brackets = group(tokens.get(1), Delimiter::Bracket)?;
    is_punct(tokens.first(), '#').then(|| brackets.stream())
}

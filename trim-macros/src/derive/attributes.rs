//! The `#[trim(..)]` attributes on a type, a variant or a field.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use trim_core::signature::{Gather, MAX_PRECEDENCE};

use crate::header::attribute;
use crate::tokens::{Misuse, group, is_punct, is_word, split_at_commas, string, visible};

/// What attributes stand on.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Enum,
    Struct,
    Variant,
    Field,
}

impl Target {
    fn keys(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Enum => ("an enum", &["sort", "crate"]),
            Self::Struct => ("a struct", &["sort", "name", "prec", "gather", "crate"]),
            Self::Variant => ("a variant", &["name", "prec", "gather"]),
            Self::Field => ("a field", &["opaque"]),
        }
    }
}

/// The text of a string literal, and where that is.
pub(super) struct Given {
    pub(super) text: String,
    pub(super) span: Span,
}

#[derive(Default)]
pub(super) struct Attributes {
    pub(super) sort: Option<Given>,
    pub(super) name: Option<Given>,
    pub(super) precedence: Option<u8>,
    pub(super) gather: Option<Given>,
    /// The path of the `trim` crate.
    pub(super) facade: Option<TokenStream>,
    pub(super) is_opaque: bool,
    pub(super) is_non_exhaustive: bool,
}

impl Attributes {
    /// Reads the attributes that `tokens` start with.
    pub(super) fn read(mut tokens: &[TokenTree], target: Target) -> Result<Self, Misuse> {
        let mut attributes = Self::default();
        let mut seen = Vec::new();
        while let Some(contents) = attribute(tokens) {
            let contents = visible(contents);
            attributes.is_non_exhaustive |= is_word(contents.first(), "non_exhaustive");
            if is_word(contents.first(), "trim") {
                let Some(list) = group(contents.get(1), Delimiter::Parenthesis) else {
                    return Err(Misuse::new(tokens[1].span(), "expected `#[trim(..)]`"));
                };
                for entry in split_at_commas(&visible(list.stream())) {
                    let key = checked_key(&entry[0], target)?;
                    if seen.contains(&key) {
                        return Err(Misuse::new(key.span(), format!("`{key}` is given twice")));
                    }
                    attributes.set(&key, &entry[1..])?;
                    seen.push(key);
                }
            }
            tokens = &tokens[2..];
        }
        Ok(attributes)
    }

    fn set(&mut self, key: &Ident, rest: &[TokenTree]) -> Result<(), Misuse> {
        let value = if is_punct(rest.first(), '=') {
            &rest[1..]
        } else {
            &[]
        };
        let expected = |example: &str| {
            let span = value.first().map_or(key.span(), TokenTree::span);
            Misuse::new(span, format!("expected something like `{key}{example}`"))
        };
        let text = |example| match value {
            [literal] if let Some(text) = string(literal) => Ok(Given {
                text,
                span: literal.span(),
            }),
            _ => Err(expected(example)),
        };
        match (key.to_string().as_str(), value) {
            ("sort", _) => self.sort = Some(text(" = \"Term\"")?),
            ("name", _) => self.name = Some(text(" = \"_+_\"")?),
            ("gather", _) => {
                let given = text(" = \"E e\"")?;
                if given
                    .text
                    .split_whitespace()
                    .any(|word| Gather::from_word(word).is_none())
                {
                    return Err(expected(" = \"E e\""));
                }
                self.gather = Some(given);
            }
            ("prec", [number])
                if let Ok(level @ ..=MAX_PRECEDENCE) = number.to_string().parse() =>
            {
                self.precedence = Some(level);
            }
            ("prec", _) => return Err(expected(" = 33`, from `0` to `127")),
            ("crate", [_, ..]) => self.facade = Some(value.iter().cloned().collect()),
            ("crate", []) => return Err(expected(" = ::trim")),
            _ if rest.is_empty() => self.is_opaque = true,
            _ => return Err(Misuse::new(rest[0].span(), "`opaque` takes no value")),
        }
        Ok(())
    }
}

fn checked_key(token: &TokenTree, target: Target) -> Result<Ident, Misuse> {
    let (place, keys) = target.keys();
    match token {
        TokenTree::Ident(key) if keys.iter().any(|known| key == known) => Ok(key.clone()),
        _ => {
            let keys = keys.join("`, `");
            let message = format!("`#[trim(..)]` on {place} takes only `{keys}`");
            Err(Misuse::new(token.span(), message))
        }
    }
}

//! The enum or the struct under `#[derive(Sort)]`. Rust has checked its syntax.

use proc_macro2::{Delimiter, Ident, Literal, TokenStream, TokenTree};
use trim_core::lexer::{is_blank, stands_alone};
use trim_core::signature::{Form, MAX_ARITY};

use super::attributes::{Attributes, Given, Target};
use super::field_type::{FieldType, Named};
use crate::header::{Header, attribute};
use crate::tokens::{Misuse, group, is_punct, is_word, split_at_commas, visible};

pub(crate) struct Item {
    pub(crate) name: Ident,
    pub(crate) visibility: TokenStream,
    /// The name of its sort.
    pub(crate) sort: String,
    /// The path of the `trim` crate, if it is given.
    pub(crate) facade: Option<TokenStream>,
    pub(crate) is_struct: bool,
    /// A struct has one.
    pub(crate) variants: Vec<Variant>,
}

pub(crate) struct Variant {
    pub(crate) name: Ident,
    /// The form of its operator.
    pub(crate) form: String,
    /// The attributes of its operator, as a specification writes them.
    pub(crate) attributes: String,
    pub(crate) is_non_exhaustive: bool,
    pub(crate) fields: Vec<Field>,
}

pub(crate) struct Field {
    /// Its name or its number.
    pub(crate) member: TokenTree,
    /// Its type, as it is written.
    pub(crate) written: TokenStream,
    pub(crate) kind: FieldType,
}

/// A Rust name in a specification, where `_` would be an argument place.
pub(super) fn spec_name(name: &Ident) -> String {
    let name = name.to_string();
    name.trim_start_matches("r#").replace('_', "-")
}

impl Item {
    pub(crate) fn read(input: TokenStream) -> Result<Self, Misuse> {
        let tokens = visible(input);
        let (header, rest) = tokens.split_at(Header::length(&tokens));
        let [keyword, TokenTree::Ident(name), rest @ ..] = rest else {
            unreachable!("a derive stands on an item with a name")
        };
        if is_word(Some(keyword), "union") {
            return Err(Misuse::new(keyword.span(), "a union cannot be a sort"));
        }
        if is_punct(rest.first(), '<') {
            let message = "a type with lifetimes or other parameters cannot be a sort";
            return Err(Misuse::new(rest.get(1).unwrap_or(keyword).span(), message));
        }
        let is_struct = is_word(Some(keyword), "struct");
        let target = if is_struct {
            Target::Struct
        } else {
            Target::Enum
        };
        let attributes = Attributes::read(header, target)?;
        let variants = if is_struct {
            let body = rest
                .iter()
                .find(|token| matches!(token, TokenTree::Group(_)));
            vec![Variant::new(name, &attributes, body)?]
        } else {
            variants(name, rest.last())?
        };
        let mut visibility = header;
        while attribute(visibility).is_some() {
            visibility = &visibility[2..];
        }
        Ok(Self {
            name: name.clone(),
            visibility: visibility.iter().cloned().collect(),
            sort: attributes
                .sort
                .map_or_else(|| Ok(spec_name(name)), sort_name)?,
            facade: attributes.facade,
            is_struct,
            variants,
        })
    }

    /// The named types of all fields, in order.
    pub(crate) fn named(&self) -> impl Iterator<Item = &Named> {
        let fields = self.variants.iter().flat_map(|variant| &variant.fields);
        fields.flat_map(|field| field.kind.named())
    }
}

fn sort_name(Given { text, span }: Given) -> Result<String, Misuse> {
    let is_name = text.starts_with(char::is_alphabetic)
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "-?!'".contains(c));
    let message = "the name of a sort is a letter, and then letters, digits and `-?!'`";
    is_name
        .then_some(text)
        .ok_or_else(|| Misuse::new(span, message))
}

fn variants(name: &Ident, body: Option<&TokenTree>) -> Result<Vec<Variant>, Misuse> {
    let body = visible(
        group(body, Delimiter::Brace)
            .expect("an enum has braces")
            .stream(),
    );
    let mut variants: Vec<Variant> = Vec::new();
    // The commas of types are within groups here, and a `<` may be a shift in a discriminant.
    for tokens in body.split(|token| is_punct(Some(token), ',')) {
        let (header, rest) = tokens.split_at(Header::length(tokens));
        let Some(TokenTree::Ident(name)) = rest.first() else {
            continue;
        };
        let variant = Variant::new(
            name,
            &Attributes::read(header, Target::Variant)?,
            rest.get(1),
        )?;
        let is_twin = |other: &&Variant| {
            Form::read(&other.form) == Form::read(&variant.form)
                && other.fields.len() == variant.fields.len()
        };
        if let Some(twin) = variants.iter().find(is_twin) {
            let message = format!("`{}` is already the operator of `{}`", twin.form, twin.name);
            return Err(Misuse::new(name.span(), message));
        }
        variants.push(variant);
    }
    if variants.is_empty() {
        return Err(Misuse::new(
            name.span(),
            "an enum without variants cannot be a sort",
        ));
    }
    Ok(variants)
}

impl Variant {
    fn new(
        name: &Ident,
        attributes: &Attributes,
        body: Option<&TokenTree>,
    ) -> Result<Self, Misuse> {
        let fields = fields(body)?;
        if fields.len() > MAX_ARITY {
            let message = format!("a constructor may have at most {MAX_ARITY} fields");
            return Err(Misuse::new(name.span(), message));
        }
        let form = match &attributes.name {
            Some(given) => checked_form(given, fields.len())?,
            None => spec_name(name),
        };
        let mut written = Vec::new();
        written.extend(attributes.precedence.map(|level| format!("prec {level}")));
        if let Some(Given { text, span }) = &attributes.gather {
            let places = Form::read(&form).places();
            if places == 0 || text.split_whitespace().count() != places {
                let message = format!("`gather` needs a letter for each `_` of `{form}`");
                return Err(Misuse::new(*span, message));
            }
            written.push(format!("gather ({text})"));
        }
        Ok(Self {
            name: name.clone(),
            form,
            attributes: written.join(" "),
            is_non_exhaustive: attributes.is_non_exhaustive,
            fields,
        })
    }
}

/// The text of a `name`, if it is a form for this many fields in both dialects. It ends up in a
/// declaration, so it must not be able to end that.
fn checked_form(Given { text, span }: &Given, arity: usize) -> Result<String, Misuse> {
    let form = Form::read(text);
    let places = form.places();
    let ends_declaration = |word: &str| {
        matches!(word, ":" | ".") || word.starts_with("***") || word.starts_with("---")
    };
    let is_unfit = |c: char| "()\"`".contains(c) || c.is_control();
    let message = if form.0.len() == places && places < 2 {
        "an operator needs a name".into()
    } else if places > 0 && places != arity {
        format!("a form needs a `_` for each field: {arity}, not {places}")
    } else if text.contains(is_unfit) || text.split(is_blank).any(ends_declaration) {
        "a form may have no parentheses, quotes or comments, and no `:` or `.` between spaces"
            .into()
    } else if places == 0 && arity > 0 && text.contains(|c| is_blank(c) || stands_alone(c)) {
        "a form without `_` must be one word".into()
    } else {
        return Ok(text.trim().to_owned());
    };
    Err(Misuse::new(*span, message))
}

fn fields(body: Option<&TokenTree>) -> Result<Vec<Field>, Misuse> {
    let Some(TokenTree::Group(body)) = body else {
        return Ok(Vec::new());
    };
    let mut fields = Vec::new();
    for tokens in split_at_commas(&visible(body.stream())) {
        let (header, mut written) = tokens.split_at(header_length(&tokens));
        let mut member = Literal::usize_unsuffixed(fields.len()).into();
        if body.delimiter() == Delimiter::Brace {
            member = written[0].clone();
            written = &written[2..];
        }
        let kind = if Attributes::read(header, Target::Field)?.is_opaque {
            FieldType::opaque(written)
        } else {
            FieldType::read(written)
        };
        let written = written.iter().cloned().collect();
        fields.push(Field {
            member,
            written,
            kind,
        });
    }
    Ok(fields)
}

/// The length of a field's attributes and visibility. In `pub (A, B)` the parentheses are its type.
fn header_length(field: &[TokenTree]) -> usize {
    Header::length(field).min(field.len() - 1)
}

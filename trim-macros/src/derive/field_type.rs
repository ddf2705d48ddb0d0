//! The type of a field, as far as its tokens tell.
//!
//! A macro cannot resolve a name. The types of the standard library are known by theirs; whether any
//! other is a sort or an opaque value is found out later.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use trim_compiler::derived::{Holder, Integer, Pointer, Shape};

use crate::tokens::{group, is_punct, is_word, split_at_commas, visible};

/// The most parts of a tuple that is not opaque.
const MAX_TUPLE: usize = 4;

pub(crate) enum FieldType {
    /// A number, a truth value or a text.
    Scalar(Shape),
    Pointer(Pointer, Box<FieldType>),
    List(Holder, Box<FieldType>),
    Option(Box<FieldType>),
    Tuple(Vec<FieldType>),
    Named(Named),
}

/// A derived or an opaque type, with the pointers around it. Those are part of an opaque value.
pub(crate) struct Named {
    pub(crate) inner: TokenStream,
    pub(crate) whole: TokenStream,
    /// The innermost first.
    pub(crate) pointers: Vec<Pointer>,
    /// The last segment of the inner type, if that is a plain path.
    pub(crate) name: Option<Ident>,
    /// Whether the field says `#[trim(opaque)]`.
    pub(crate) is_opaque: bool,
}

/// A path, by its last segment.
struct Path {
    name: Ident,
    arguments: Vec<Vec<TokenTree>>,
}

impl Path {
    fn read(tokens: &[TokenTree]) -> Option<Self> {
        let opening = tokens.iter().position(|token| is_punct(Some(token), '<'));
        let (segments, rest) = tokens.split_at(opening.unwrap_or(tokens.len()));
        let is_word = |token: &TokenTree| matches!(token, TokenTree::Ident(_));
        let is_joint = |token| is_punct(Some(token), ':') || is_punct(Some(token), '$');
        let is_path = segments
            .iter()
            .all(|token| is_word(token) || is_joint(token))
            && !segments.windows(2).any(|pair| pair.iter().all(is_word));
        let (true, Some(TokenTree::Ident(name))) = (is_path, segments.last()) else {
            return None;
        };
        let arguments = match rest {
            [] => Vec::new(),
            [_, inside @ .., last] if is_punct(Some(last), '>') => split_at_commas(inside),
            _ => return None,
        };
        let name = name.clone();
        Some(Self { name, arguments })
    }
}

impl FieldType {
    pub(crate) fn read(tokens: &[TokenTree]) -> Self {
        if let [only] = tokens
            && let Some(parentheses) = group(Some(only), Delimiter::Parenthesis)
            && let parts = split_at_commas(&visible(parentheses.stream()))
            && (2..=MAX_TUPLE).contains(&parts.len())
        {
            return Self::Tuple(parts.iter().map(|part| Self::read(part)).collect());
        }
        let Some(Path { name, arguments }) = Path::read(tokens) else {
            return Self::Named(Named::new(tokens, None));
        };
        match (name.to_string().as_str(), &arguments[..]) {
            ("bool", []) => Self::Scalar(Shape::Bool),
            ("f64", []) => Self::Scalar(Shape::Float),
            ("char", []) => Self::Scalar(Shape::Char),
            ("String", []) => Self::Scalar(Shape::Text(Holder::Growable)),
            ("Vec", [item]) => Self::List(Holder::Growable, Box::new(Self::read(item))),
            ("Option", [inner]) => Self::Option(Box::new(Self::read(inner))),
            ("Box", [inner]) => Self::pointer(Pointer::Box, inner, tokens),
            ("Rc", [inner]) => Self::pointer(Pointer::Rc, inner, tokens),
            ("Arc", [inner]) => Self::pointer(Pointer::Arc, inner, tokens),
            (other, []) if let Some(integer) = Integer::named(other) => {
                Self::Scalar(Shape::Integer(integer))
            }
            (_, []) => Self::Named(Named::new(tokens, Some(name))),
            _ => Self::Named(Named::new(tokens, None)),
        }
    }

    /// The type of a field that says `#[trim(opaque)]`.
    pub(crate) fn opaque(tokens: &[TokenTree]) -> Self {
        Self::Named(Named {
            is_opaque: true,
            ..Named::new(tokens, None)
        })
    }

    fn pointer(pointer: Pointer, inner: &[TokenTree], whole: &[TokenTree]) -> Self {
        if let [only] = inner {
            if is_word(Some(only), "str") {
                return Self::Scalar(Shape::Text(Holder::Pointer(pointer)));
            }
            if let Some(brackets) = group(Some(only), Delimiter::Bracket)
                && let item = visible(brackets.stream())
                && !item.iter().any(|token| is_punct(Some(token), ';'))
            {
                return Self::List(Holder::Pointer(pointer), Box::new(Self::read(&item)));
            }
        }
        match Self::read(inner) {
            Self::Named(mut named) => {
                named.pointers.push(pointer);
                named.whole = whole.iter().cloned().collect();
                Self::Named(named)
            }
            other => Self::Pointer(pointer, Box::new(other)),
        }
    }

    /// Its shape, given that of each named type in it, from left to right.
    pub(crate) fn shape<'a>(&'a self, resolve: &mut impl FnMut(&'a Named) -> Shape) -> Shape {
        match self {
            Self::Scalar(shape) => shape.clone(),
            Self::Pointer(pointer, inner) => Shape::Pointer(*pointer, inner.shape(resolve).into()),
            Self::List(holder, item) => Shape::List(*holder, item.shape(resolve).into()),
            Self::Option(inner) => Shape::Option(inner.shape(resolve).into()),
            Self::Tuple(parts) => Shape::Tuple(parts.iter().map(|it| it.shape(resolve)).collect()),
            Self::Named(named) => resolve(named),
        }
    }

    /// The named types in it, from left to right.
    pub(crate) fn named(&self) -> Vec<&Named> {
        match self {
            Self::Scalar(_) => Vec::new(),
            Self::Pointer(_, inner) | Self::List(_, inner) | Self::Option(inner) => inner.named(),
            Self::Tuple(parts) => parts.iter().flat_map(Self::named).collect(),
            Self::Named(named) => vec![named],
        }
    }
}

impl Named {
    fn new(tokens: &[TokenTree], name: Option<Ident>) -> Self {
        let inner: TokenStream = tokens.iter().cloned().collect();
        Self {
            whole: inner.clone(),
            inner,
            pointers: Vec::new(),
            name,
            is_opaque: false,
        }
    }

    /// Its shape, if it is the derived type with this index.
    pub(crate) fn as_derived(&self, index: usize) -> Shape {
        let wrap = |inner, &pointer| Shape::Pointer(pointer, Box::new(inner));
        self.pointers.iter().fold(Shape::Derived(index), wrap)
    }

    /// Its shape, if it is opaque. The sort of `a::Map<String, b::Id>` is `Map-String-Id`.
    /// A name that is built in or `is_taken` gets a prefix, so that the two sorts stay apart.
    pub(crate) fn as_opaque(&self, is_taken: impl Fn(&str) -> bool) -> Shape {
        const BUILT_IN: [&str; 7] = ["Bool", "Nat", "Int", "Rat", "Float", "String", "Char"];
        let mut words = Vec::new();
        last_segments(self.whole.clone(), &mut words);
        if matches!(&words[..], [name] if BUILT_IN.contains(&name.as_str()) || is_taken(name)) {
            words.insert(0, "Opaque".into());
        }
        Shape::Opaque {
            sort: if words.is_empty() {
                "Unit".into()
            } else {
                words.join("-")
            },
            spelling: self.whole.to_string(),
        }
    }
}

fn last_segments(stream: TokenStream, words: &mut Vec<String>) {
    let tokens = visible(stream);
    for (index, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(inner) => last_segments(inner.stream(), words),
            TokenTree::Ident(word) if !is_punct(tokens.get(index + 1), ':') => {
                words.push(super::item::spec_name(word));
            }
            TokenTree::Literal(length) => words.push(length.to_string().replace('_', "")),
            _ => {}
        }
    }
}

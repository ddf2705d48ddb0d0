//! Conversions between terms and Rust values.

use std::borrow::Cow;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::{Node, Term, View};
use crate::error::{Error, ErrorKind};
use crate::literal::{Literal, SMALL_INTS};
use crate::signature::{Dialect, OpId, Role, Signature, SortId};

/// A Rust type that some terms stand for.
pub trait FromTerm: Sized {
    /// The value of `term`, if it is one of those.
    fn from_term(term: &Term) -> Option<Self>;
}

/// A Rust value that a literal or a term may stand for.
pub trait IntoLiteral {
    /// The term, if `signature` has one.
    fn into_node(self, signature: &Signature) -> Option<Node>;
}

/// `literal` as a term, if `signature` has a sort for it.
fn admitted(signature: &Signature, literal: Literal) -> Option<Node> {
    signature.literal_sort(&literal)?;
    Some(Node::Literal(literal))
}

impl Term {
    fn literal(&self) -> Option<&Literal> {
        match &self.node {
            Node::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    #[inline]
    fn integer<T: TryFrom<i64> + for<'a> TryFrom<&'a BigInt>>(&self) -> Option<T> {
        match self.literal()? {
            Literal::Int(small) => T::try_from(*small).ok(),
            Literal::Big(big) => T::try_from(&**big).ok(),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn convert<T: FromTerm>(&self) -> Result<T, Error> {
        T::from_term(self).ok_or_else(|| {
            let (text, name) = (self.excerpt(), std::any::type_name::<T>());
            let message = format!("the term `{text}` is not a value of type {name}");
            Error::new(ErrorKind::Conversion, message)
        })
    }

    /// The Rust value in a term whose sort the type `T` backs.
    pub fn downcast_ref<T: 'static>(&self) -> Option<&T> {
        let Literal::Foreign(foreign) = self.literal()? else {
            return None;
        };
        (&*foreign.value as &dyn std::any::Any).downcast_ref()
    }
}

macro_rules! try_from_term {
    ($($type:ty)*) => {$(
        impl TryFrom<&Term> for $type {
            type Error = Error;

            fn try_from(term: &Term) -> Result<Self, Error> {
                term.convert()
            }
        }

        impl TryFrom<Term> for $type {
            type Error = Error;

            fn try_from(term: Term) -> Result<Self, Error> {
                term.convert()
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl FromTerm for $type {
            fn from_term(term: &Term) -> Option<Self> {
                term.integer()
            }
        }

        impl IntoLiteral for $type {
            fn into_node(self, signature: &Signature) -> Option<Node> {
                admitted(signature, integer_literal(self))
            }
        }

        try_from_term!($type);
    )*};
}

integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
try_from_term!(BigInt BigUint BigRational f64 bool String);

/// A machine integer as a literal. A small one allocates nothing.
#[inline]
fn integer_literal<T: Copy + TryInto<i64> + Into<BigInt>>(value: T) -> Literal {
    match value.try_into() {
        Ok(small) if SMALL_INTS.contains(&small) => Literal::Int(small),
        _ => Literal::integer(value.into()),
    }
}

impl FromTerm for BigInt {
    fn from_term(term: &Term) -> Option<Self> {
        term.literal()?.as_integer().map(Cow::into_owned)
    }
}

impl IntoLiteral for BigInt {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        admitted(signature, Literal::integer(self))
    }
}

impl FromTerm for BigUint {
    fn from_term(term: &Term) -> Option<Self> {
        term.literal()?.as_integer()?.to_biguint()
    }
}

impl IntoLiteral for BigUint {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        BigInt::from(self).into_node(signature)
    }
}

impl FromTerm for BigRational {
    fn from_term(term: &Term) -> Option<Self> {
        term.literal()?.as_rational().map(Cow::into_owned)
    }
}

impl IntoLiteral for BigRational {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        admitted(signature, Literal::rational(self))
    }
}

impl FromTerm for f64 {
    fn from_term(term: &Term) -> Option<Self> {
        match *term.literal()? {
            Literal::Float(float) => Some(float),
            _ => None,
        }
    }
}

impl IntoLiteral for f64 {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        let infinite = self.is_infinite().then_some(Literal::Float(self));
        admitted(signature, Literal::float(self).or(infinite)?)
    }
}

impl FromTerm for bool {
    fn from_term(term: &Term) -> Option<Self> {
        match term.node {
            Node::Constant(OpId::TRUE) => Some(true),
            Node::Constant(OpId::FALSE) => Some(false),
            _ => None,
        }
    }
}

impl IntoLiteral for bool {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        signature.role(Role::Bool)?;
        Some(Node::Constant(if self { OpId::TRUE } else { OpId::FALSE }))
    }
}

impl FromTerm for String {
    fn from_term(term: &Term) -> Option<Self> {
        match term.literal()? {
            Literal::Id(name) => Some(name.strip_prefix('\'').unwrap_or(name).to_owned()),
            Literal::String(bytes) => String::from_utf8(bytes.to_vec()).ok(),
            _ => term.downcast_ref().cloned(),
        }
    }
}

impl IntoLiteral for String {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        self.as_str().into_node(signature)
    }
}

/// A string if the module has them, or else an identifier. See [`Node::with_text_for`].
impl IntoLiteral for &str {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        if signature.role(Role::String).is_some() {
            return Some(Node::Literal(Literal::string(self)));
        }
        identifier(signature, self)
    }
}

/// An identifier, given without its quote. It must be one token, or it would not parse back.
fn identifier(signature: &Signature, name: &str) -> Option<Node> {
    let quoted = format!("'{name}");
    let token = signature.dialect().next_token(&quoted, 0)?;
    let is_well_begun =
        signature.dialect() == Dialect::Maude || name.starts_with(char::is_alphabetic);
    if !is_well_begun || token.text(&quoted) != quoted {
        return None;
    }
    admitted(signature, Literal::id(&quoted)).or_else(|| admitted(signature, Literal::id(name)))
}

impl Node {
    /// The term, or if it is a string and `sort` holds none, the identifier with that text. Rust has
    /// one type for both.
    #[must_use]
    pub fn with_text_for(self, signature: &Signature, sort: SortId) -> Self {
        if let Self::Literal(literal @ Literal::String(bytes)) = &self
            && !signature
                .literal_sort(literal)
                .is_some_and(|own| signature.leq(own, sort))
            && let Ok(name) = str::from_utf8(bytes)
            && let Some(identifier) = identifier(signature, name)
            && signature.leq(identifier.sort(signature), sort)
        {
            return identifier;
        }
        self
    }
}

impl FromTerm for Term {
    fn from_term(term: &Term) -> Option<Self> {
        Some(term.clone())
    }
}

impl IntoLiteral for Term {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        self.belongs_to(signature).then_some(self.node)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::fixture::Fixture;
    use crate::term::Home;

    fn term(value: impl IntoLiteral) -> Option<Term> {
        let signature = Fixture::new("role positive : Nat \n role quoted-id : Id").into_signature();
        let node = value.into_node(&signature)?;
        Some(Term::from_node(Home::Shared(Arc::new(signature)), node))
    }

    #[test]
    fn an_integer_converts_to_the_types_that_hold_it() {
        assert_eq!(u128::from_term(&term(u128::MAX).unwrap()), Some(u128::MAX));
        assert_eq!(u16::from_term(&term(256).unwrap()), Some(256));
        assert_eq!(u8::from_term(&term(256).unwrap()), None);
    }

    #[test]
    fn a_value_needs_a_sort_and_a_spelling() {
        assert_eq!(term("name").unwrap().to_string(), "'name");
        assert_eq!([term(-1), term(1.5), term("two words")], [None, None, None]);
    }
}

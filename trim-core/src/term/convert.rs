//! Conversions between terms and Rust values.

use std::borrow::Cow;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::{Node, Term};
use crate::error::{Error, ErrorKind};
use crate::lexer;
use crate::literal::{Literal, SMALL_INTS};
use crate::signature::{OpId, Role, Signature};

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

fn admitted(signature: &Signature, literal: Literal) -> Option<Node> {
    signature
        .literal_sort(&literal)
        .map(|_| Node::Literal(literal))
}

impl Term {
    fn literal(&self) -> Option<&Literal> {
        if let Node::Literal(literal) = &self.node {
            Some(literal)
        } else {
            None
        }
    }

    #[doc(hidden)]
    pub fn convert<T: FromTerm>(&self) -> Result<T, Error> {
        T::from_term(self).ok_or_else(|| {
            let name = std::any::type_name::<T>();
            Error::new(
                ErrorKind::Conversion,
                format!(
                    "the term `{}` is not a value of type {name}",
                    self.excerpt()
                ),
            )
        })
    }

    /// The Rust value in a term whose sort the type `T` backs.
    pub fn downcast_ref<T: 'static>(&self) -> Option<&T> {
        let Literal::Foreign(foreign) = self.literal()? else {
            return None;
        };
        (&*foreign.0 as &dyn std::any::Any).downcast_ref()
    }
}

macro_rules! conversions {
    ($($type:ty: |$term:ident| $from:expr, |$value:ident, $signature:ident| $into:expr;)*) => {$(
        impl FromTerm for $type {
            fn from_term($term: &Term) -> Option<Self> {
                $from
            }
        }

        impl IntoLiteral for $type {
            fn into_node(self, $signature: &Signature) -> Option<Node> {
                let $value = self;
                $into
            }
        }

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
    ($($type:ty)*) => { conversions! {$(
        $type: |term| match term.literal()? {
            Literal::Int(small) => Self::try_from(i128::from(*small)).ok(),
            Literal::Big(big) => Self::try_from(&**big).ok(),
            _ => None,
        }, |value, signature| {
            let small = TryInto::<i64>::try_into(value).ok().filter(|small| SMALL_INTS.contains(small));
            admitted(signature, small.map_or_else(|| Literal::integer(value.into()), Literal::Int))
        };
    )*}};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize u128);

conversions! {
    i128: |term| term.literal()?.as_integer()?.into_owned().try_into().ok(), |value, signature| BigInt::from(value).into_node(signature);
    BigInt: |term| term.literal()?.as_integer().map(Cow::into_owned), |value, signature| admitted(signature, Literal::integer(value));
    BigUint: |term| term.literal()?.as_integer()?.to_biguint(), |value, signature| BigInt::from(value).into_node(signature);
    BigRational: |term| term.literal()?.as_rational().map(Cow::into_owned), |value, signature| admitted(signature, Literal::rational(value));
    f64: |term| if let Literal::Float(float) = term.literal()? { Some(*float) } else { None },
        |value, signature| admitted(signature, Literal::float(value)?);
    bool: |term| match term.node {
        Node::Constant(op @ (OpId::TRUE | OpId::FALSE)) => Some(op == OpId::TRUE),
        _ => None,
    }, |value, signature| signature.role(Role::Bool).map(|_| Node::Constant(if value { OpId::TRUE } else { OpId::FALSE }));
    String: |term| match term.literal()? {
        Literal::Id(name) => Some(name.strip_prefix('\'').unwrap_or(name).to_owned()),
        _ => term.downcast_ref().cloned(),
    }, |value, signature| value.as_str().into_node(signature);
}

/// An identifier, given without its quote. It must be one token, or it would not parse back.
impl IntoLiteral for &str {
    fn into_node(self, signature: &Signature) -> Option<Node> {
        if !self.starts_with(char::is_alphabetic)
            || self.contains(|c| lexer::is_blank(c) || lexer::stands_alone(c))
        {
            return None;
        }
        admitted(signature, Literal::id(&format!("'{self}")))
            .or_else(|| admitted(signature, Literal::id(self)))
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

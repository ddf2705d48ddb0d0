//! Values of a program's own types as terms: what `#[derive(Sort)]` and `normalize` expand to.
//!
//! The derive implements [`Derived`] with a [`codec`] for each field, and knows no module. A module
//! knows no type, but has tables of the operators that stand for each part. Together they take a
//! value into the heap and back. That is the definition of `normalize`; [`direct`] is a short cut.

pub mod codec;
pub mod direct;
mod normalize;
pub mod opaque;
pub mod probe;
mod reader;
mod stack;
mod writer;

use std::rc::Rc;
use std::sync::Arc;

use trim_core::error::{Error, ErrorKind};
use trim_core::signature::Signature;
pub use trim_core::signature::derived::{Constructor, DerivedType, ListPlace, Place};
use trim_core::term::{Node, NodeBuilder, Term, View};

pub(crate) use self::normalize::normalize;
pub use self::reader::{Fields, Reader};
pub use self::writer::Writer;
use crate::limits::Limits;

/// A type with `#[derive(Sort)]`. Only the derive implements this.
#[diagnostic::on_unimplemented(note = "put `#[derive(trim::Sort)]` on `{Self}`")]
pub trait Derived: Sized + 'static {
    /// What tells the type from all others.
    #[doc(hidden)]
    const ID: u64;

    /// For each type that its fields name, the [`ID`](Self::ID) of the derived type that this is or
    /// holds, or else 0.
    #[doc(hidden)]
    const NAMED: &'static [u64];

    /// Lists the fields, and then the constructor.
    #[doc(hidden)]
    fn write<'a>(&'a self, writer: &mut Writer<'a>, variants: &'static [Constructor]);

    /// The value of the variant with this index.
    #[doc(hidden)]
    fn read<V: View>(variant: usize, fields: &mut Fields<'_, '_, V>) -> Result<Self, Error>;
}

/// What `normalize` takes: a value of a [`Derived`] type, or a reference or a pointer to one.
#[diagnostic::on_unimplemented(
    message = "`normalize` cannot take `{Self}`",
    label = "not a type with `#[derive(trim::Sort)]`, or a reference to one"
)]
pub trait Normalize: Sized {
    /// The derived type.
    type Value: Derived;

    #[doc(hidden)]
    fn value(&self) -> &Self::Value;

    /// The value itself, if nothing else can see it.
    #[doc(hidden)]
    fn into_value(self) -> Result<Self::Value, Self> {
        Err(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Normalize> Normalize for &T {
    type Value = T::Value;

    fn value(&self) -> &T::Value {
        T::value(self)
    }
}

macro_rules! normalize_pointer {
    ($pointer:ident, $unwrap:expr) => {
        #[diagnostic::do_not_recommend]
        impl<T: Derived> Normalize for $pointer<T> {
            type Value = T;

            fn value(&self) -> &T {
                self
            }

            fn into_value(self) -> Result<T, Self> {
                $unwrap(self)
            }
        }
    };
}

normalize_pointer!(Box, |boxed: Self| Ok(*boxed));
normalize_pointer!(Rc, Rc::try_unwrap);
normalize_pointer!(Arc, Arc::try_unwrap);

/// The marker of a module that imports the derived type with this id.
pub trait Imports<const ID: u64> {}

/// A derived type that the module with the marker `M` imports.
#[diagnostic::on_unimplemented(
    message = "this module does not import the type `{Self}`",
    label = "not a sort of the module",
    note = "name the type with `use` before the specification, and with `protecting` in the module"
)]
pub trait SortOf<M> {}

/// How the module of `signature` has the type `T`.
#[inline]
fn imported<T: Derived>(signature: &Signature) -> Result<&'static DerivedType, Error> {
    let found = signature.derived.iter().find(|known| known.id == T::ID);
    found.ok_or_else(|| not_imported(signature, std::any::type_name::<T>()))
}

#[cold]
fn not_imported(signature: &Signature, name: &str) -> Error {
    let module = signature.name();
    let message = format!("module {module} does not import the type {name}");
    Error::new(ErrorKind::WrongModule, message)
}

/// A value as a term of `signature`, not yet reduced.
pub fn to_node<T: Derived>(value: &T, signature: &Signature) -> Result<Node, Error> {
    let mut builder = NodeBuilder::new(signature);
    for piece in Writer::new(signature, value, imported::<T>(signature)?) {
        builder.push(piece);
    }
    Ok(builder.finish())
}

/// The value that a term stands for.
pub fn from_term<T: Derived>(term: &Term) -> Result<T, Error> {
    let most = Limits::default().memory;
    let admit = |bytes| {
        if bytes <= most {
            return Ok(());
        }
        let message = format!("the value takes more than {most} bytes");
        Err(Error::new(ErrorKind::MemoryLimit, message))
    };
    reader::read(&term.home, &term.node, &admit)
}

/// The traits that make a derived type a term wherever one is taken or given.
#[doc(hidden)]
#[macro_export]
macro_rules! __derived {
    ($name:ident, $id:literal) => {
        impl $crate::derived::Normalize for $name {
            type Value = Self;

            fn value(&self) -> &Self {
                self
            }

            fn into_value(self) -> ::core::result::Result<Self, Self> {
                ::core::result::Result::Ok(self)
            }
        }

        impl $crate::derived::probe::HoldsDerived for $name {
            const ID: ::core::primitive::u64 = $id;
        }

        #[diagnostic::do_not_recommend]
        impl<__M: $crate::derived::Imports<$id>> $crate::derived::SortOf<__M> for $name {}

        impl $crate::Input for $name {
            fn to_node(
                &self,
                signature: &$crate::signature::Signature,
                _: ::core::primitive::usize,
            ) -> ::core::result::Result<$crate::term::Node, $crate::Error> {
                $crate::derived::to_node(self, signature)
            }
        }

        impl $crate::term::IntoLiteral for $name {
            fn into_node(
                self,
                signature: &$crate::signature::Signature,
            ) -> ::core::option::Option<$crate::term::Node> {
                $crate::derived::to_node(&self, signature).ok()
            }
        }

        impl $crate::term::FromTerm for $name {
            fn from_term(term: &$crate::Term) -> ::core::option::Option<Self> {
                $crate::derived::from_term(term).ok()
            }
        }

        impl ::core::convert::TryFrom<&$crate::Term> for $name {
            type Error = $crate::Error;

            fn try_from(term: &$crate::Term) -> ::core::result::Result<Self, $crate::Error> {
                $crate::derived::from_term(term)
            }
        }

        impl ::core::convert::TryFrom<$crate::Term> for $name {
            type Error = $crate::Error;

            fn try_from(term: $crate::Term) -> ::core::result::Result<Self, $crate::Error> {
                $crate::derived::from_term(&term)
            }
        }
    };
}

/// The items of a module that imports the derived types with these ids.
#[doc(hidden)]
#[macro_export]
macro_rules! __normalize_api {
    ($($id:literal),*) => {
        /// The normal form of a value of a type that this module imports. Pass a reference, or the
        /// value itself to have its boxes used again.
        ///
        /// # Errors
        /// If the result is no value of the type, a default limit is reached, or a Rust function
        /// fails.
        pub fn normalize<__T>(value: __T) -> ::core::result::Result<__T::Value, $crate::Error>
        where
            __T: $crate::derived::Normalize,
            __T::Value: $crate::derived::SortOf<__Types>,
        {
            __MODULE.normalize(value)
        }

        #[doc(hidden)]
        pub struct __Types;

        $(impl $crate::derived::Imports<$id> for __Types {})*
    };
}

//! The parts of a generated module that are the same for every module and sort. They expect its
//! `__MODULE` in scope.
//!
//! A sort may be called `Result` or `Option`, and an operator `u64`, so every path is absolute.

/// The functions of every generated module.
#[doc(hidden)]
#[macro_export]
macro_rules! __module_api {
    () => {
        /// Reduces text or a term of this module to normal form.
        ///
        /// # Errors
        /// If the text has no parse, the term is of another module, or a default limit is reached.
        pub fn reduce(
            term: impl $crate::Input,
        ) -> ::core::result::Result<$crate::Term, $crate::Error> {
            __MODULE.reducer().reduce(term).map(|run| run.term)
        }

        /// Makes a term of this module from text or from a stored term, without reducing it.
        ///
        /// # Errors
        /// If the text has no parse or more than one, or the term is of another module.
        pub fn parse(
            text: impl $crate::Input,
        ) -> ::core::result::Result<$crate::Term, $crate::Error> {
            __MODULE.term(&text)
        }

        /// A reducer for this module, on which to set limits and a strategy.
        pub fn reducer() -> $crate::Reducer {
            __MODULE.reducer()
        }

        /// The type of any sort of this module.
        pub trait AnySort: ::core::convert::Into<$crate::Term> {
            #[doc(hidden)]
            fn __wrap(term: $crate::Term) -> Self;

            #[doc(hidden)]
            fn __term(self) -> $crate::Term {
                self.into()
            }
        }
    };
}

/// The type of a sort, with its conversions to and from its supersorts.
#[doc(hidden)]
#[macro_export]
macro_rules! __sort_type {
    ($doc:literal, $name:ident, $sort:literal, [$($upper:ident),*]) => {
        #[doc = $doc]
        #[derive(::core::clone::Clone, ::core::hash::Hash)]
        #[derive(::core::cmp::PartialEq, ::core::cmp::Eq)]
        pub struct $name {
            term: $crate::Term,
        }

        impl $name {
            /// The normal form, which has the same sort.
            ///
            /// # Errors
            /// If a default limit is reached, a Rust function fails, or the normal form of a Maude
            /// term has only a kind.
            pub fn reduce(&self) -> ::core::result::Result<Self, $crate::Error> {
                __MODULE.reduce_within(&self.term, $sort).map(|term| Self { term })
            }

            /// The untyped term.
            pub fn term(&self) -> &$crate::Term {
                &self.term
            }
        }

        impl AnySort for $name {
            fn __wrap(term: $crate::Term) -> Self {
                Self { term }
            }
        }

        impl ::core::convert::From<$name> for $crate::Term {
            fn from(value: $name) -> Self {
                value.term
            }
        }

        impl ::core::convert::From<&$name> for $name {
            fn from(value: &$name) -> Self {
                ::core::clone::Clone::clone(value)
            }
        }

        impl ::core::convert::TryFrom<$crate::Term> for $name {
            type Error = $crate::Error;

            fn try_from(term: $crate::Term) -> ::core::result::Result<Self, $crate::Error> {
                __MODULE.term_of_sort(&term, $sort).map(|term| Self { term })
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &::core::primitive::str) -> ::core::result::Result<Self, Self::Err> {
                __MODULE.text_of_sort(text, $sort).map(|term| Self { term })
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.term, f)
            }
        }

        impl ::core::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Debug::fmt(&self.term, f)
            }
        }

        impl $crate::Input for $name {
            fn to_node(
                &self,
                signature: &$crate::signature::Signature,
                max_bytes: ::core::primitive::usize,
            ) -> ::core::result::Result<$crate::term::Node, $crate::Error> {
                $crate::Input::to_node(&self.term, signature, max_bytes)
            }
        }

        impl $crate::term::FromTerm for $name {
            fn from_term(term: &$crate::Term) -> ::core::option::Option<Self> {
                __MODULE.argument(term, $sort).map(|term| Self { term })
            }
        }

        impl $crate::term::IntoLiteral for $name {
            fn into_node(
                self,
                signature: &$crate::signature::Signature,
            ) -> ::core::option::Option<$crate::term::Node> {
                $crate::term::IntoLiteral::into_node(self.term, signature)
            }
        }

        $(
            impl ::core::convert::From<$name> for $upper {
                fn from(value: $name) -> Self {
                    Self { term: value.term }
                }
            }

            impl ::core::convert::From<&$name> for $upper {
                fn from(value: &$name) -> Self {
                    Self { term: ::core::clone::Clone::clone(&value.term) }
                }
            }

            impl ::core::convert::TryFrom<$upper> for $name {
                type Error = $crate::Error;

                fn try_from(value: $upper) -> ::core::result::Result<Self, $crate::Error> {
                    __MODULE.term_of_sort(&value.term, $sort).map(|term| Self { term })
                }
            }
        )*

        $crate::__serde!($name, $sort);
    };
}

/// The conversions of a sort that holds a family of literals.
#[doc(hidden)]
#[macro_export]
macro_rules! __literals {
    // With one integer type to choose, a plain `3` has that type.
    (naturals, $name:ident, $sort:literal) => {
        $crate::__literals!(@from $name, $sort, ::core::primitive::u64, $crate::BigUint);
        $crate::__literals!(@try $name, $sort, ::core::primitive::i64, $crate::BigInt);
        $crate::__literals!(@numbers $name);
    };
    (some_integers, $name:ident, $sort:literal) => {
        $crate::__literals!(@try $name, $sort, ::core::primitive::i32, ::core::primitive::i64);
        $crate::__literals!(@try $name, $sort, ::core::primitive::u64, $crate::BigInt);
        $crate::__literals!(@numbers $name);
    };
    (integers, $name:ident, $sort:literal) => {
        $crate::__literals!(@from $name, $sort, ::core::primitive::i32, ::core::primitive::u32);
        $crate::__literals!(@from $name, $sort, ::core::primitive::i64, ::core::primitive::u64);
        $crate::__literals!(@from $name, $sort, ::core::primitive::i128, ::core::primitive::u128);
        $crate::__literals!(@from $name, $sort, ::core::primitive::usize);
        $crate::__literals!(@from $name, $sort, $crate::BigInt, $crate::BigUint);
        $crate::__literals!(@numbers $name);
    };
    (rationals, $name:ident, $sort:literal) => {
        $crate::__literals!(@from $name, $sort, $crate::BigRational);
        $crate::__literals!(@into $name, $crate::BigRational);
    };
    (bools, $name:ident, $sort:literal) => {
        $crate::__literals!(@from $name, $sort, ::core::primitive::bool);
        $crate::__literals!(@into $name, ::core::primitive::bool);
    };
    (floats, $name:ident, $sort:literal) => {
        $crate::__literals!(@try $name, $sort, ::core::primitive::f64);
        $crate::__literals!(@into $name, ::core::primitive::f64);
    };
    (strings, $name:ident, $sort:literal) => {
        $crate::__literals!(@from $name, $sort, &::core::primitive::str, ::std::string::String);
        $crate::__literals!(@into $name, ::std::string::String);
    };
    (identifiers, $name:ident, $sort:literal) => {
        $crate::__literals!(@try $name, $sort, &::core::primitive::str);
        $crate::__literals!(@into $name, ::std::string::String);
    };
    (@numbers $name:ident) => {
        $crate::__literals!(@into $name, ::core::primitive::i32, ::core::primitive::u32);
        $crate::__literals!(@into $name, ::core::primitive::i64, ::core::primitive::u64);
        $crate::__literals!(@into $name, ::core::primitive::i128, ::core::primitive::u128);
        $crate::__literals!(@into $name, ::core::primitive::usize, $crate::BigInt, $crate::BigUint);
    };
    (@from $name:ident, $sort:literal, $($type:ty),*) => {$(
        impl ::core::convert::From<$type> for $name {
            fn from(value: $type) -> Self {
                let term = __MODULE.literal(value, $sort);
                Self { term: term.expect("the sort holds every value of this type") }
            }
        }
    )*};
    (@try $name:ident, $sort:literal, $($type:ty),*) => {$(
        impl ::core::convert::TryFrom<$type> for $name {
            type Error = $crate::Error;

            fn try_from(value: $type) -> ::core::result::Result<Self, $crate::Error> {
                __MODULE.literal(value, $sort).map(|term| Self { term })
            }
        }
    )*};
    (@into $name:ident, $($type:ty),*) => {$(
        impl ::core::convert::TryFrom<$name> for $type {
            type Error = $crate::Error;

            fn try_from(value: $name) -> ::core::result::Result<Self, $crate::Error> {
                value.term.convert()
            }
        }
    )*};
}

/// The conversions of a sort that a Rust type backs. `$erase` is the one function that needs the
/// type's traits, so that a missing one is reported once.
#[doc(hidden)]
#[macro_export]
macro_rules! __foreign {
    ($name:ident, $sort:literal, $type:ty, $erase:path) => {
        impl $name {
            /// The term that holds `value`.
            pub fn new(value: impl ::core::convert::Into<$type>) -> Self {
                Self {
                    term: __MODULE.foreign($erase(::core::convert::Into::into(value)), $sort),
                }
            }

            /// The value that the term holds, unless it is stuck or still to be reduced.
            pub fn value(&self) -> ::core::option::Option<&$type> {
                self.term.downcast_ref()
            }
        }

        impl ::core::convert::From<$type> for $name {
            fn from(value: $type) -> Self {
                Self::new(value)
            }
        }
    };
}

/// Lets the type of a sort be serialized and deserialized.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($name:ident, $sort:literal) => {
        impl $crate::serde::Serialize for $name {
            fn serialize<__S: $crate::serde::Serializer>(
                &self,
                serializer: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                $crate::serde::Serialize::serialize(&self.term, serializer)
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<__D: $crate::serde::Deserializer<'de>>(
                deserializer: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                let stored =
                    <$crate::StoredTerm as $crate::serde::Deserialize>::deserialize(deserializer)?;
                __MODULE
                    .term_of_sort(&stored, $sort)
                    .map(|term| Self { term })
                    .map_err($crate::serde::de::Error::custom)
            }
        }
    };
}

/// Without the `serde` feature, nothing.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($name:ident, $sort:literal) => {};
}

//! Term rewriting at native speed. Write an OBJ3 or Maude specification inline; at build time it is
//! parsed, sort-checked and compiled to Rust `match` code.
//!
//! ```
//! use trim::trim;
//!
//! trim! {
//!     obj FIB is
//!       sort Nat .
//!       op 0 : -> Nat .
//!       op s : Nat -> Nat .
//!       op _+_ : Nat Nat -> Nat .
//!       op fib : Nat -> Nat .
//!       vars M N : Nat .
//!       eq M + 0 = M .
//!       eq M + s(N) = s(M + N) .
//!       eq fib(0) = 0 .
//!       eq fib(s(0)) = s(0) .
//!       eq fib(s(s(N))) = fib(N) + fib(s(N)) .
//!     endo
//! }
//!
//! # fn main() -> Result<(), trim::Error> {
//! let three = FIB::reduce("fib(s(s(s(s(0)))))")?;
//! assert_eq!(three.to_string(), "s(s(s(0)))");
//!
//! // Without strings: one function for each operator, one type for each sort.
//! let one: FIB::Nat = FIB::fib(FIB::s(FIB::n0())).reduce()?;
//! assert!(matches!(one.view(), FIB::NatView::S(_)));
//!
//! // With limits, strategies and tracing.
//! let run = FIB::reducer().max_rewrites(1_000).reduce(trim::term!(FIB, fib(s(#one))))?;
//! assert_eq!(run.rewrites, 5);
//! # Ok(())
//! # }
//! ```
//!
//! [`trim!`] and [`include_obj!`] define modules, [`term!`] builds terms, [`Reducer`] sets limits
//! and strategies, and [`Tactic`] puts strategies together. With [`#[derive(Sort)]`](derive@Sort)
//! a module rewrites a program's own types. The manual is in the `docs` folder of this crate.
//!
//! With the feature `serde`, terms can be serialized. With `load`, a `Loader` reads a
//! specification while the program runs.
#![forbid(unsafe_code)]

#[cfg(feature = "load")]
mod load;

#[cfg(feature = "load")]
pub use load::{Diagnostic, LoadError, LoadedModule, Loader};
#[cfg(feature = "serde")]
pub use trim_runtime::StoredTerm;
pub use trim_runtime::{
    Arrow, BigInt, BigRational, BigUint, Cancel, CheckError, Counterexample, Derived, Equation,
    Error, ErrorKind, Extent, HookMiss, Input, Mismatch, Move, Normalize, Path, Predicate,
    Priority, Profile, Reducer, Rules, Run, Search, Solutions, Sort, Step, Strategy, Stuck, Tactic,
    Term, with_context,
};

/// Makes an enum or a struct a sort, and its variants constructors.
///
/// A specification names the type with `use`, and a module imports it with `protecting`. That module
/// then has a function `normalize`, from the type to the type.
///
/// ```
/// #[derive(Debug, PartialEq, trim::Sort)]
/// enum Expr {
///     Num(i64),
///     Var(String),
///     #[trim(name = "_&_")]
///     Add(Box<Expr>, Box<Expr>),
/// }
///
/// trim::trim! {
///     use Expr;
///     obj FOLD is
///       protecting Expr .
///       vars I J : Int .
///       eq Num(I) & Num(J) = Num(I + J) .
///     endo
/// }
///
/// # fn main() -> Result<(), trim::Error> {
/// let sum = Expr::Add(Box::new(Expr::Num(1)), Box::new(Expr::Num(2)));
/// assert_eq!(FOLD::normalize(&sum)?, Expr::Num(3));
/// # Ok(())
/// # }
/// ```
///
/// `docs/rust-types.md` lists the sort of each kind of field, and the `#[trim(..)]` attributes.
pub use trim_macros::Sort;

/// Compiles an OBJ3 or Maude specification to one Rust module for each of its modules.
///
/// The specification is bare tokens, or a raw string where Rust's lexer would not take it, as with
/// `N'`, a backslash or `//`. Before it may stand `use path::MODULE;` for each module of another
/// invocation that it imports. Before a module, or before the string, may stand attributes and a
/// visibility; the default is `pub`.
///
/// In the bare tokens of a Maude module, strings are Rust's, and `&&` and `||` stand for `/\` and
/// `\/` unless an operator has that name.
///
/// `obj NAT-LIST` becomes `mod NAT_LIST`, with `reduce`, `parse` and `reducer`, a type for each
/// sort and a function for each operator. A mistake is a compile error on the guilty token, and
/// `test reduction` becomes a `#[test]`.
///
/// ```
/// trim::trim!(r#"
///     obj STACK[X :: TRIV] is
///       sort Stack .
///       op empty : -> Stack .
///       op push : Elt Stack -> Stack .
///       op pop : Stack -> Stack .
///       var E : Elt . var S' : Stack .
///       eq pop(push(E, S')) = S' .
///     endo
/// "#);
///
/// trim::trim! {
///     use STACK;
///
///     /// Stacks of naturals.
///     pub(crate) make NUMBERS is STACK[NAT] endm
/// }
///
/// # fn main() -> Result<(), trim::Error> {
/// let rest = NUMBERS::reduce("pop(push(1, push(1 + 1, empty)))")?;
/// assert_eq!(rest.to_string(), "push(2,empty)");
/// # Ok(())
/// # }
/// ```
#[macro_export]
macro_rules! trim {
    ($($specification:tt)*) => {
        $crate::__private::specification! { [$crate] text [$($specification)*] }
    };
}

/// [`trim!`] for a file, whose path is relative to the folder of the crate's `Cargo.toml`.
///
/// The crate is rebuilt when the file changes, or any file that it reads with `in`.
///
/// ```
/// trim::include_obj!("examples/fib.obj");
///
/// # fn main() -> Result<(), trim::Error> {
/// assert_eq!(FIB::reduce("fib(s(s(s(0))))")?.to_string(), "s(s(0))");
/// # Ok(())
/// # }
/// ```
#[macro_export]
macro_rules! include_obj {
    ($($path:tt)*) => {
        $crate::__private::specification! { [$crate] file [$($path)*] }
    };
}

/// [`include_obj!`] under a name that fits a `.maude` file.
///
/// ```
/// trim::include_maude!("examples/words.maude");
///
/// # fn main() -> Result<(), trim::Error> {
/// let longest = WORDS::reduce(r#"longest("a" "rewriting" "system")"#)?;
/// assert_eq!(String::try_from(longest)?, "rewriting");
/// # Ok(())
/// # }
/// ```
#[macro_export]
macro_rules! include_maude {
    ($($path:tt)*) => {
        $crate::include_obj! { $($path)* }
    };
}

/// A term of a module, parsed at build time, as a value of its sort's type.
///
/// `#name` and `#{expression}` splice in any Rust value that converts to the sort of the place.
///
/// ```
/// trim::trim! {
///     obj AREA is
///       protecting INT .
///       op square : Int -> Int .
///       var I : Int .
///       eq square(I) = I * I .
///     endo
/// }
///
/// # fn main() -> Result<(), trim::Error> {
/// let side = 12;
/// let area: AREA::Int = trim::term!(AREA, square(#side) - square(#{side - 1}));
/// assert_eq!(i64::try_from(area.reduce()?)?, 23);
/// # Ok(())
/// # }
/// ```
#[macro_export]
macro_rules! term {
    ($($module:ident)::+, $($term:tt)*) => {
        $($module)::+::__spec! {
            [$crate::__private::term] [[$crate] term [$($term)*]] [$($module)::+]
        }
    };
}

/// What the macros expand to. Nothing here is stable.
#[doc(hidden)]
pub mod __private {
    pub use trim_macros::{specification, term};
    pub use trim_runtime as runtime;
}

/// The Rust examples of the manual run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/rust-api.md")]
#[doc = include_str!("../docs/rust-types.md")]
#[doc = include_str!("../docs/hooks.md")]
#[cfg_attr(feature = "load", doc = include_str!("../docs/loading.md"))]
#[doc = include_str!("../docs/rules.md")]
#[doc = include_str!("../docs/strategies.md")]
struct Manual;

//! The runtime of TRIM: the heap, numbers and collections, matching modulo axioms, the engines, and
//! what generated code calls.
//!
//! Depend on `trim-obj` instead. It re-exports the items at the root of this crate, and only those
//! are stable; the modules are for TRIM's own compiler and for the code that it generates.

pub mod collection;
pub mod compiled;
pub mod derived;
pub mod heap;
mod interpreter;
pub mod limits;
mod ltl;
pub mod machine;
pub mod matching;
mod number;
pub mod reduction;
pub mod rewriting;
mod rope;
pub mod script;
mod stack_machine;
pub mod store;
pub mod strategy;

pub use derived::{Derived, Normalize};
pub use limits::Cancel;
pub use machine::with_context;
pub use num_bigint::{BigInt, BigUint};
pub use num_rational::BigRational;
pub use reduction::reducer::{Profile, Reducer, Run};
pub use reduction::system::{CheckError, Counterexample, Move, Path, Predicate, Search, Solutions};
pub use rewriting::search::{Arrow, Extent};
pub use strategy::{HookMiss, Mismatch, Rules, Step, Strategy, Stuck, Tactic};
pub use trim_code::automaton::Priority;
pub use trim_code::rule::Equation;
pub use trim_core::error::{Error, ErrorKind};
#[cfg(feature = "serde")]
pub use trim_core::term::StoredTerm;
pub use trim_core::term::{Input, Sort, Term};
#[doc(hidden)]
pub use trim_core::{signature, term};

#[cfg(feature = "serde")]
#[doc(hidden)]
pub use serde;

/// This crate's manifest and sources, from which `trim build` compiles it.
#[cfg(feature = "sources")]
pub static SOURCES: (&str, include_dir::Dir<'_>) = (
    include_str!("../Cargo.toml"),
    include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"),
);

//! The runtime of TRIM: signatures, terms, the heap, the stack machine, built-ins, matching modulo axioms,
//! strategies, and the term parser and printer.
//!
//! Depend on `trim-obj` instead. It re-exports the items at the root of this crate, and only those are stable;
//! the modules are for TRIM's own compiler and for the code that it generates.

pub mod code;
pub mod compiled;
mod error;
pub mod heap;
pub mod job;
pub mod lexer;
pub mod limits;
pub mod literal;
pub mod machine;
pub mod matching;
pub mod module;
pub mod parser;
mod reducer;
pub mod report;
pub mod script;
pub mod signature;
pub mod strategy;
pub mod term;
mod typed;

pub use code::Equation;
pub use error::{Error, ErrorKind};
pub use limits::Cancel;
pub use matching::Priority;
pub use num_bigint::{BigInt, BigUint};
pub use num_rational::BigRational;
pub use reducer::{Input, Profile, Reducer, Run};
pub use strategy::{Mismatch, Rules, Step, Strategy, Stuck, Tactic};
#[cfg(feature = "serde")]
pub use term::StoredTerm;
pub use term::{Sort, Term};

#[cfg(feature = "serde")]
#[doc(hidden)]
pub use serde;

/// What generated code imports.
pub mod native {
    pub use crate::compiled::Compiled;
    pub use crate::heap::{Ref, Val, cell_tag, constant_tag, int_word, rarely, tower_word};
    pub use crate::machine::{Collected, Entry, Likeness, Machine, item, len};
    pub use crate::matching::{Clean, Filter, Index, Join, Place, middle};
    pub use crate::signature::{Builtin, OpId};
}

/// This crate's manifest and sources, from which `trim build` compiles it.
#[cfg(feature = "sources")]
pub static SOURCES: (&str, include_dir::Dir<'_>) =
    (include_str!("../Cargo.toml"), include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"));

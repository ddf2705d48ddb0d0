//! Sorts, signatures, literals and terms, with their lexer, mixfix parser and printer.
//!
//! Each module uses only those before it: `error` and `lexer`, `sort`, `literal`, `signature`,
//! `node`, `writer`, `parser`, `printer`, `term`.
//!
//! Depend on `trim-obj` instead: only what it re-exports is stable.

#![forbid(unsafe_code)]

pub mod error;
#[cfg(test)]
mod fixture;
pub mod lexer;
pub mod literal;
#[cfg(test)]
mod maude_tests;
mod named_enum;
mod node;
pub mod parser;
mod printer;
pub mod signature;
mod sort;
pub mod term;
mod writer;

/// This crate's manifest and sources, from which `trim build` compiles it.
#[cfg(feature = "sources")]
pub static SOURCES: (&str, include_dir::Dir<'_>) = (
    include_str!("../Cargo.toml"),
    include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"),
);

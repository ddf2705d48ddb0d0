//! Sorts, signatures, literals and terms, with their lexer, mixfix parser and printer.
//!
//! Depend on `trim-obj` instead: only what it re-exports is stable.

#![forbid(unsafe_code)]

pub mod error;
pub mod lexer;
pub mod literal;
pub mod parser;
pub mod signature;
pub mod term;

/// This crate's manifest and sources, from which `trim build` compiles it.
#[cfg(feature = "sources")]
pub static SOURCES: (&str, include_dir::Dir<'_>) = (
    include_str!("../Cargo.toml"),
    include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"),
);

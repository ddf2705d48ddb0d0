//! The forms that a module's equations take: rules, TRIM code and its listings, matching automata, match plans and
//! the lowered form. Nothing here runs them.
//!
//! Depend on `trim-obj` instead: only what it re-exports is stable.

#![forbid(unsafe_code)]

pub mod automaton;
pub mod book;
pub mod instruction;
pub mod lift;
pub mod listing;
pub mod lowered;
pub mod plan;
pub mod rule;
pub mod sharing;

/// This crate's manifest and sources, from which `trim build` compiles it.
#[cfg(feature = "sources")]
pub static SOURCES: (&str, include_dir::Dir<'_>) = (
    include_str!("../Cargo.toml"),
    include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"),
);

//! The Rust types that a specification imports with `#[derive(Sort)]`.
//!
//! A type is described by the [`Shape`] of each field. From that, [`definitions`] writes ordinary
//! modules, which the front end reads like any others. Once an importer is compiled, [`Binding`]
//! finds out which of its operators those declarations have become.

mod binding;
mod shape;
mod text;

pub use binding::{Binding, BoundType, Constructor, ListPlace, Place};
pub use shape::{DerivedType, Holder, Integer, Pointer, Shape, Variant};
pub use text::definitions;

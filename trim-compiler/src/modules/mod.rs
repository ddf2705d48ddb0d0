//! Modules: checking declarations, and evaluating module expressions and views.
//!
//! A [`Module`] is flat. It holds everything that it imports, so later redefinitions do not affect
//! it, and no later stage needs to know the syntax that it was written in.

mod database;
mod declare;
mod doubts;
mod draft;
mod equations;
mod evaluate;
mod families;
mod implied;
pub(crate) mod maude;
mod module;
mod morphism;
mod operators;
mod rust_attributes;
mod scope;
mod shared_set;
mod slice;
mod sorts;
mod symbols;
mod terms;
mod tree;
mod views;

pub use database::Database;
pub(crate) use doubts::doubts;
pub(crate) use draft::Draft;
pub(crate) use implied::{idempotence, implied_equations};
pub use module::{Module, Parameter};
pub use rust_attributes::is_rust_name;
pub(crate) use scope::LowerRank;
pub use scope::Scope;
pub use shared_set::SharedSet;
pub(crate) use slice::Slice;
pub use symbols::{ContextAccess, OpDecl, OpKey, RustItem, SortDecl, SortKey, Symbols};
pub(crate) use symbols::{EquationDecl, HomeKey, IdentityDecl};
pub(crate) use tree::Tree;
pub use views::View;

/// A set that keeps the order of insertion.
pub(crate) type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

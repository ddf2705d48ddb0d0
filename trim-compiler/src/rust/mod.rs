//! The Rust around native code: a module's static data, its typed API, the glue of its hooks,
//! `term!`, and the `main` of an executable.
//!
//! Generated items reach the runtime crate as `__runtime`, and their module as `__MODULE`. A sort
//! may be called `Option` and an operator `u64`, so every other path is absolute. Whatever comes
//! from a specification becomes a string literal, or an identifier that [`crate::names`] made.

mod api;
mod derived;
mod hooks;
pub mod markdown;
mod module;
mod tables;
mod term;

pub use api::Api;
pub use derived::derived_items;
pub(crate) use hooks::at;
pub use hooks::{Linkage, digest};
pub use module::{
    compiled_items, compiled_items_with_types, executable_items, stub_items, test_function,
};
pub use term::{Splice, term_expression};

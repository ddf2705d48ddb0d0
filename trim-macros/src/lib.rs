//! The procedural macros of TRIM. They turn tokens into text with spans, and diagnostics into
//! compile errors; the compiler library does the rest. Depend on `trim-obj`, which documents them.
#![forbid(unsafe_code)]

mod derive;
mod expand;
mod header;
mod invocation;
mod normalizing;
mod output;
mod report;
mod specification;
mod term;
mod text;
mod tokens;

use proc_macro::TokenStream;
use trim_runtime::heap::on_side_stack;

/// Behind `trim!` and `include_obj!`.
#[proc_macro]
pub fn specification(input: TokenStream) -> TokenStream {
    on_side_stack(|| expand::expand(input.into()).into())
}

/// Behind `term!`.
#[proc_macro]
pub fn term(input: TokenStream) -> TokenStream {
    on_side_stack(|| term::expand(input.into()).into())
}

/// Use it as `trim::Sort`.
#[proc_macro_derive(Sort, attributes(trim))]
pub fn derive_sort(input: TokenStream) -> TokenStream {
    derive::expand(input.into()).into()
}

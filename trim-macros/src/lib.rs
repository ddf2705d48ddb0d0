//! The procedural macros of TRIM. They turn tokens into text with spans, and diagnostics into compile errors;
//! the compiler library does the rest. Depend on `trim-obj`, which documents them.
#![forbid(unsafe_code)]

mod expand;
mod input;
mod output;
mod report;
mod spacing;
mod term;
mod text;

use proc_macro::TokenStream;
use trim_runtime::heap::on_side_stack;

fn run(
    expand: fn(proc_macro2::TokenStream) -> proc_macro2::TokenStream,
    input: TokenStream,
) -> TokenStream {
    on_side_stack(|| expand(input.into()).into())
}

/// Behind `trim!` and `include_obj!`.
#[proc_macro]
pub fn specification(input: TokenStream) -> TokenStream {
    run(expand::specification, input)
}

/// Behind `term!`.
#[proc_macro]
pub fn term(input: TokenStream) -> TokenStream {
    run(term::expand, input)
}

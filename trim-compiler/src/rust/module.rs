//! The static `__MODULE`, and what uses it directly: tests, and the `main` of an executable.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use trim_core::error::Error;
use trim_core::term::{ByteWriter, Node};

use super::markdown::inline_code;
use super::tables::tables;
use crate::emit::native_items;
use crate::unit::Unit;

/// The items that make `unit` available as `__MODULE`. `hooks` are the paths of the Rust functions
/// behind its operators.
pub fn compiled_items(unit: &Unit, hooks: &[TokenStream]) -> Result<TokenStream, Error> {
    items_with(unit, hooks, &quote!(&[]))
}

/// [`compiled_items`], to stand beside [`derived_items`](super::derived_items).
pub fn compiled_items_with_types(unit: &Unit, hooks: &[TokenStream]) -> Result<TokenStream, Error> {
    items_with(unit, hooks, &quote!(__derived::TYPES))
}

fn items_with(
    unit: &Unit,
    hooks: &[TokenStream],
    derived: &TokenStream,
) -> Result<TokenStream, Error> {
    let native = native_items(unit)?;
    let tables = tables(&unit.signature().declared);
    let listing = unit.listing();
    Ok(quote! {
        #[doc(hidden)]
        pub static __MODULE: __runtime::compiled::Compiled =
            __runtime::compiled::Compiled::new(__runtime::compiled::Parts {
                tables: &__data::TABLES,
                listing: __data::LISTING,
                entries: __native::ENTRIES,
                hooks: &[#(#hooks),*],
                derived: #derived,
            });

        mod __native {
            use super::__runtime::compiled::native::*;

            #native
        }

        mod __data {
            use super::__runtime::compiled::tables::*;

            pub(super) static TABLES: Tables = #tables;
            pub(super) const LISTING: &str = #listing;
        }
    })
}

/// The `__MODULE` of a module with mistakes, which cannot run.
pub fn stub_items() -> TokenStream {
    quote! {
        #[doc(hidden)]
        pub static __MODULE: __runtime::compiled::Compiled = __runtime::compiled::Compiled::stub();
    }
}

/// A `#[test]` for `test reduction`, to stand beside the `__MODULE` of its module.
pub fn test_function(name: &str, term: &Node, expected: &Node) -> TokenStream {
    let name = format_ident!("{name}");
    let term = Literal::byte_string(&ByteWriter::term(term));
    let expected = Literal::byte_string(&ByteWriter::term(expected));
    quote! {
        #[test]
        fn #name() {
            __MODULE.assert_reduces(#term, #expected);
        }
    }
}

/// The items of an executable's `main.rs`, which performs the script in `script.bin`.
pub fn executable_items(units: &[&Unit], has_reductions: bool) -> Result<TokenStream, Error> {
    let mut modules = TokenStream::new();
    let mut names = Vec::new();
    for (index, unit) in units.iter().enumerate() {
        let name = format_ident!("module_{index}");
        let doc = format!(" The module {}.", inline_code(unit.signature().name()));
        let items = compiled_items(unit, &[])?;
        modules.extend(quote! {
            #[doc = #doc]
            mod #name {
                use ::trim_runtime as __runtime;

                #items
            }
        });
        names.push(name);
    }
    Ok(quote! {
        #modules

        fn main() -> ::std::process::ExitCode {
            let modules = [#(&#names::__MODULE),*];
            ::trim_runtime::script::main(&modules, include_bytes!("script.bin"), #has_reductions)
        }
    })
}

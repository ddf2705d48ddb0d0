//! The glue between a specification and the Rust functions and types that it names.
//!
//! Each generated module has an inner module `__rust` with a function or a type alias for each of
//! them. Their names depend only on where they are declared, so a module that imports the
//! specification can refer to them.

use std::hash::{BuildHasher, Hash};

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::modules::{Database, RustItem};
use crate::source::FileId;

/// A short name that is the same in every build.
pub fn digest(value: impl Hash) -> String {
    format!("{:016x}", FxBuildHasher.hash_one(value))
}

/// Where the Rust items of a specification are to be found.
#[derive(Default)]
pub struct Linkage {
    /// For each file that came from another invocation, the path of a module of that invocation.
    pub imports: FxHashMap<FileId, TokenStream>,
}

impl Linkage {
    /// The path of an item's glue, from its generated module.
    pub fn path(database: &Database, item: usize) -> TokenStream {
        let name = glue_name(database, item);
        quote!(__rust::#name)
    }

    /// The module `__rust`, if it is needed. rustc's errors about an item point at `span_of` it.
    pub fn module(
        &self,
        database: &Database,
        span_of: impl Fn(&RustItem) -> Span,
    ) -> Option<TokenStream> {
        if database.symbols.rust.is_empty() {
            return None;
        }
        let mut items = TokenStream::new();
        let mut written = FxHashSet::default();
        for (index, item) in database.symbols.rust.iter().enumerate() {
            let name = glue_name(database, index);
            if written.insert(name.to_string()) {
                items.extend(self.glue(database, &name, item, span_of(item)));
            }
        }
        Some(quote! {
            #[doc(hidden)]
            pub mod __rust {
                // Only the user's paths can tell whether they need this.
                #[allow(unused_imports)]
                use super::super::*;

                #items
            }
        })
    }

    fn glue(&self, database: &Database, name: &Ident, item: &RustItem, span: Span) -> TokenStream {
        if let Some(module) = self.imports.get(&item.span.file) {
            let module = from_inside(module.clone());
            return quote!(pub use #module::__rust::#name;);
        }
        let Some(path) = user_path(&item.path, span) else {
            let message = format!("`{}` is not a Rust path or type", item.path);
            return quote::quote_spanned!(span=> ::core::compile_error!(#message););
        };
        if let Some(types) = &item.signature {
            function(database, name, &path, types)
        } else {
            quote!(pub type #name = #path;)
        }
    }
}

fn glue_name(database: &Database, item: usize) -> Ident {
    let item = &database.symbols.rust[item];
    let file = &database.sources.file(item.span.file).name;
    let (line, _) = database.sources.position(item.span);
    match &item.signature {
        Some(types) => {
            let are_foreign: Vec<bool> = types.iter().map(Option::is_some).collect();
            format_ident!("call_{}", digest((&item.path, file, line, are_foreign)))
        }
        None => format_ident!("Type{}", digest((&item.path, file, line))),
    }
}

/// The text of a `rust` attribute as tokens for use in `__rust`, the last of them at `span`.
fn user_path(text: &str, span: Span) -> Option<TokenStream> {
    let mut tokens: Vec<TokenTree> = text.parse::<TokenStream>().ok()?.into_iter().collect();
    tokens.last_mut()?.set_span(span);
    Some(from_inside(tokens.into_iter().collect()))
}

/// A path as it is written beside the macro, for use two modules further in.
fn from_inside(path: TokenStream) -> TokenStream {
    let mut rest = path.clone().into_iter();
    match rest.next() {
        Some(TokenTree::Ident(first)) if first == "self" => quote!(super::super #(#rest)*),
        Some(TokenTree::Ident(first)) if first == "super" => quote!(super::super::#path),
        _ => path,
    }
}

/// A function that converts the arguments, calls `path`, and converts the result. It declines if an
/// argument is no value of its type. `types` has the Rust type, if any, of each argument and then
/// of the result.
fn function(
    database: &Database,
    name: &Ident,
    path: &TokenStream,
    types: &[Option<usize>],
) -> TokenStream {
    let (result, args) = types.split_last().expect("an operator has a result sort");
    let names: Vec<Ident> = (0..args.len())
        .map(|place| format_ident!("__arg{place}"))
        .collect();
    let values = args.iter().enumerate().map(|(place, arg)| {
        let place = Literal::usize_unsuffixed(place);
        if let Some(item) = *arg {
            let foreign = glue_name(database, item);
            quote!(__args[#place].downcast_ref::<#foreign>())
        } else {
            quote!(super::__runtime::term::FromTerm::from_term(&__args[#place]))
        }
    });
    let outcome = if let Some(item) = *result {
        let foreign = glue_name(database, item);
        quote!(super::__runtime::compiled::foreign_result::<#foreign, _>(__result, __sort))
    } else {
        quote!(super::__runtime::term::HookTerm::into_term(
            __result,
            __signature
        ))
    };
    quote! {
        pub fn #name(
            __signature: &super::__runtime::signature::Signature,
            __sort: ::core::primitive::u16,
            __args: &[super::__runtime::Term],
        ) -> super::__runtime::compiled::HookOutcome {
            #(
                let ::core::option::Option::Some(#names) = #values else {
                    return ::core::result::Result::Ok(::core::option::Option::None);
                };
            )*
            let __result = #path(#(#names),*);
            #outcome
        }
    }
}

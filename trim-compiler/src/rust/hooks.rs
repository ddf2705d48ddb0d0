//! The glue between a specification and the Rust functions and types that it names.
//!
//! Each generated module has an inner module `__rust` with a function or a type alias for each of
//! them. Their names depend only on where they are declared, so a module that imports the
//! specification can refer to them.

use std::hash::{BuildHasher, Hash};

use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::modules::{ContextAccess, Database, RustItem};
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
            // The glue stands at the user's tokens, so lints take it for the user's code.
            #[allow(clippy::all, clippy::pedantic, clippy::restriction, clippy::nursery)]
            #[allow(private_interfaces, single_use_lifetimes, unreachable_pub, unused_qualifications)]
            pub mod __rust {
                #[allow(unused_imports)]
                use super::__runtime::compiled::hooks as __hooks;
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
        let Some(types) = &item.signature else {
            return sort_type(name, &path, span);
        };
        let function = Function {
            database,
            path: &path,
            types,
            context: item.context,
            span,
        };
        function.glue(name)
    }
}

fn glue_name(database: &Database, item: usize) -> Ident {
    let item = &database.symbols.rust[item];
    let file = &database.sources.file(item.span.file).name;
    let (line, _) = database.sources.position(item.span);
    match &item.signature {
        Some(types) => {
            let are_foreign: Vec<bool> = types.iter().map(Option::is_some).collect();
            format_ident!(
                "call_{}",
                digest((&item.path, file, line, are_foreign, item.context))
            )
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

/// An alias of the type `path`, and a function of the same name that makes a term's value of one.
fn sort_type(name: &Ident, path: &TokenStream, span: Span) -> TokenStream {
    let erase = at(span, quote!(<#name as __hooks::RustSort>::erase));
    quote! {
        pub type #name = #path;

        pub fn #name(value: #name) -> ::std::boxed::Box<dyn __hooks::ForeignValue> {
            #erase(value)
        }
    }
}

/// `tokens`, all at `span`. An error in them then points there, and not at the whole macro.
pub(crate) fn at(span: Span, tokens: TokenStream) -> TokenStream {
    let moved = |token| {
        let mut token = match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), at(span, group.stream())).into()
            }
            other => other,
        };
        token.set_span(span);
        token
    };
    tokens.into_iter().map(moved).collect()
}

/// The glue of one Rust function.
struct Function<'a> {
    database: &'a Database,
    path: &'a TokenStream,
    /// The Rust type, if any, of each argument and then of the result.
    types: &'a [Option<usize>],
    context: Option<ContextAccess>,
    span: Span,
}

impl Function<'_> {
    /// A function that converts the arguments, calls the user's, and converts the result.
    fn glue(&self, name: &Ident) -> TokenStream {
        let (&result, args) = self
            .types
            .split_last()
            .expect("an operator has a result sort");
        let mut parameters = Vec::new();
        let mut body = TokenStream::new();
        for (place, &foreign) in args.iter().enumerate() {
            let parameter = format_ident!("__arg{place}");
            body.extend(self.argument(&parameter, place, foreign));
            parameters.push(parameter);
        }
        body.extend(quote!(__hooks::proceed(__call.is_rehearsal)?;));
        if let Some(access) = self.context {
            let context = match access {
                ContextAccess::Shared => quote!(SharedContext),
                ContextAccess::Exclusive => quote!(ExclusiveContext),
            };
            body.extend(quote!(let __context = <_ as __hooks::#context>::read(__call.context)?;));
            parameters.insert(0, format_ident!("__context"));
        }
        body.extend(quote!(let __result = __function(#(#parameters),*);));
        body.extend(self.result(result));
        // As a pointer, a function with too few or too many parameters is a plain mismatch, and so
        // is one that takes a Rust sort by value.
        let places = args.iter().map(|foreign| {
            if foreign.is_some() {
                quote!(&'call _)
            } else {
                quote!(_)
            }
        });
        let places = self.context.map(|_| quote!(_)).into_iter().chain(places);
        let pointer = at(self.span, quote!(let __function: fn(#(#places),*) -> _ =));
        let header = at(
            self.span,
            quote!(<'call>(__call: __hooks::HookCall<'call>) -> __hooks::HookOutcome),
        );
        let (path, body) = (self.path, at(self.span, body));
        quote!(pub fn #name #header { #pointer #path; #body })
    }

    fn argument(&self, parameter: &Ident, place: usize, foreign: Option<usize>) -> TokenStream {
        let place = Literal::usize_unsuffixed(place);
        let term = quote!(__call.args[#place]);
        let Some(item) = foreign else {
            return quote! {
                let mut __held = ::std::option::Option::None;
                let __value = <_ as __hooks::HookArgument<'_, _>>::read(&#term, &mut __held);
                let #parameter = __hooks::fitting(__value, #place)?;
            };
        };
        let foreign = glue_name(self.database, item);
        quote!(let #parameter = __hooks::fitting(#term.downcast_ref::<#foreign>(), #place)?;)
    }

    fn result(&self, foreign: Option<usize>) -> TokenStream {
        let Some(item) = foreign else {
            return quote!(__hooks::outcome(<_ as __hooks::HookTerm>::into_term(
                __result,
                __call.signature
            )));
        };
        let foreign = glue_name(self.database, item);
        quote! {
            let __value = __hooks::outcome(<_ as __hooks::HookResult<#foreign, _>>::into_result(__result))?;
            ::std::result::Result::Ok(__hooks::foreign_node(#foreign(__value), __call.result_sort))
        }
    }
}

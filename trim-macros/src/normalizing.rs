//! The items that give a module `normalize`, if it imports derived types.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use trim_compiler::derived::Binding;
use trim_compiler::direct::{Request, direct_item};
use trim_compiler::modules::RustItem;
use trim_compiler::rust::derived_items;
use trim_compiler::unit::Unit;

use crate::header::Header;
use crate::specification::Specification;
use crate::tokens::Misuse;

/// Both parts are empty for a module without derived types.
#[derive(Default)]
pub(crate) struct Normalizing {
    /// The items for the module.
    pub(crate) inside: TokenStream,
    /// The items that name the user's types, and so stand where the user has named them.
    pub(crate) beside: TokenStream,
}

impl Normalizing {
    pub(crate) fn new(
        specification: &Specification,
        unit: &Unit,
        module: &Ident,
        header: &Header,
        facade: &TokenStream,
        span_of: &dyn Fn(&RustItem) -> Span,
    ) -> Self {
        let (database, types) = (
            &specification.session.database,
            &specification.derived.types,
        );
        let scope = unit
            .scope
            .as_ref()
            .expect("the module was compiled from its text");
        let binding = Binding::new(database, scope, types);
        let direct = if binding.types.is_empty() {
            Err("it imports no derived type".into())
        } else if specification.has_errors() {
            Err("it has mistakes".into())
        } else if header.unoptimized {
            Err("it is `no_opt`".into())
        } else {
            direct_item(&Request {
                database,
                linkage: &specification.linkage,
                span_of,
                unit,
                types,
                paths: &specification.derived.paths(),
                binding: &binding,
                runtime: quote!(#facade::__private::runtime),
                marker: quote!(#module::__Types),
            })
        };
        let inside =
            (!binding.types.is_empty()).then(|| derived_items(types, &binding, direct.is_ok()));
        let conditions = &header.conditions;
        let beside = match (direct, header.direct) {
            (Ok(item), _) => quote!(#conditions #item),
            (Err(reason), Some(span)) if !specification.has_errors() => {
                let message = format!("this module cannot have direct code: {reason}");
                Misuse::new(span, message).into_compile_error()
            }
            (Err(_), _) => TokenStream::new(),
        };
        Self {
            inside: inside.unwrap_or_default(),
            beside,
        }
    }

    /// The names of the functions that the module gets.
    pub(crate) fn functions(&self) -> &'static [&'static str] {
        if self.inside.is_empty() {
            &[]
        } else {
            &["normalize"]
        }
    }
}

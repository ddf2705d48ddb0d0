//! What a module that imports derived types gets: the tables of their operators, and `normalize`.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use trim_core::signature::{OpId, SortId};

use crate::derived::{Binding, Constructor, DerivedType, ListPlace, Place};

/// The items for a module with this binding.
pub fn derived_items(
    types: &[DerivedType],
    binding: &Binding,
    has_direct_code: bool,
) -> TokenStream {
    let is_eager = binding.is_eager;
    let mut ids = Vec::new();
    let mut rows = Vec::new();
    for bound in &binding.types {
        let id = Literal::u64_unsuffixed(types[bound.index].id);
        let variants = bound
            .variants
            .iter()
            .map(|variant| constructor(binding, variant));
        let direct = if has_direct_code {
            quote!(Some(<super::__Types as direct::Rewrites<#id>>::ENTRIES))
        } else {
            quote!(None)
        };
        rows.push(quote!(DerivedType { id: #id, variants: &[#(#variants),*], is_eager: #is_eager, direct: #direct }));
        ids.push(id);
    }
    quote! {
        __runtime::__normalize_api!(#(#ids),*);

        mod __derived {
            use super::__runtime::derived::*;

            pub(super) static TYPES: &[DerivedType] = &[#(#rows),*];
        }
    }
}

fn number(op: OpId) -> Literal {
    Literal::u16_unsuffixed(op.0)
}

fn constructor(binding: &Binding, constructor: &Constructor) -> TokenStream {
    let op = number(constructor.op);
    let places = constructor.places.iter();
    let places = places.map(|(sort, known)| place(binding, *sort, known));
    quote!(Constructor { op: #op, places: &[#(#places),*] })
}

fn place(binding: &Binding, sort: SortId, known: &Place) -> TokenStream {
    match known {
        Place::Literal => {
            let sort = Literal::u16_unsuffixed(sort.0);
            quote!(Place::Literal(#sort))
        }
        Place::Derived(index) => {
            let position = Literal::usize_unsuffixed(binding.position(*index));
            quote!(Place::Derived(#position))
        }
        Place::List(list) => list_place(binding, list),
        Place::Option { none, some } => {
            let (none, some) = (number(*none), constructor(binding, some));
            quote!(Place::Option { none: #none, some: #some })
        }
        Place::Tuple(tuple) => {
            let tuple = constructor(binding, tuple);
            quote!(Place::Tuple(#tuple))
        }
    }
}

fn list_place(binding: &Binding, list: &ListPlace) -> TokenStream {
    let (join, nil) = (number(list.join), number(list.nil));
    let brackets = list.brackets.map(number);
    let brackets = brackets.map_or_else(|| quote!(None), |op| quote!(Some(#op)));
    let item = place(binding, list.item_sort, &list.item);
    quote!(Place::List(ListPlace { join: #join, nil: #nil, brackets: #brackets, item: &#item }))
}

//! `#[derive(Sort)]`, and the import of such types into a specification.
//!
//! The derive implements the runtime's traits, which take a value apart and put it together. It also
//! defines a macro with the type's name, which hands the type's declaration to `trim!`.

mod attributes;
mod field_type;
mod imported;
mod item;

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use trim_compiler::rust::digest;

use self::field_type::{FieldType, Named};
pub(crate) use self::imported::ImportedTypes;
use self::item::{Item, Variant};
use crate::invocation::{expansion_mark, has_own_macro, type_carrier};
use crate::tokens::Misuse;

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    try_expand(input).unwrap_or_else(Misuse::into_compile_error)
}

fn try_expand(input: TokenStream) -> Result<TokenStream, Misuse> {
    let text = input.to_string();
    let item = Item::read(input)?;
    let name = &item.name;
    if !has_own_macro(&name.to_string()) {
        let message =
            "the name of a derived type must start with a capital, and be no standard derive";
        return Err(Misuse::new(name.span(), message));
    }
    let start = name.span().start();
    let krate = std::env::var("CARGO_CRATE_NAME").ok();
    let stamp = digest((
        krate,
        name.span().file(),
        start.line,
        start.column,
        expansion_mark(),
        &text,
    ));
    let definition = imported::definition(&stamp, text);
    let id = Literal::u64_unsuffixed(imported::id(&definition));
    let carrier = type_carrier(
        &format_ident!("__trim_{stamp}"),
        &definition,
        &item.visibility,
        name,
    );

    let facade = item.facade.clone().unwrap_or_else(|| quote!(::trim));
    let (derived, accessors) = (derived_impl(&item, &id), accessors(&item));
    Ok(quote! {
        #carrier

        #[allow(unused_imports, private_interfaces, clippy::all, clippy::pedantic)]
        const _: () = {
            use #facade::__private::runtime as __runtime;
            use __runtime::derived::codec as __codec;
            use __runtime::derived::probe::{Otherwise as _, Probe as __Probe};

            #derived
            #accessors
            __runtime::__derived!(#name, #id);
        };
    })
}

fn derived_impl(item: &Item, id: &Literal) -> TokenStream {
    let name = &item.name;
    let named = item.named().map(
        |Named {
             inner, is_opaque, ..
         }| {
            if *is_opaque {
                quote!(0)
            } else {
                quote!(__Probe::<#inner>::DERIVED)
            }
        },
    );
    let variants = || item.variants.iter().enumerate();
    let writing = variants().map(|(index, variant)| writing_arm(item, index, variant));
    let reading = variants().map(|(index, variant)| reading_arm(item, index, variant));
    quote! {
        #[automatically_derived]
        impl __runtime::derived::Derived for #name {
            const ID: ::core::primitive::u64 = #id;
            const NAMED: &'static [::core::primitive::u64] = &[#(#named),*];

            fn write<'a>(
                &'a self,
                __writer: &mut __runtime::derived::Writer<'a>,
                __variants: &'static [__runtime::derived::Constructor],
            ) {
                match self {
                    #(#writing)*
                }
            }

            fn read<__V: __runtime::term::View>(
                __variant: ::core::primitive::usize,
                __fields: &mut __runtime::derived::Fields<'_, '_, __V>,
            ) -> ::core::result::Result<Self, __runtime::Error> {
                match __variant {
                    #(#reading)*
                    _ => ::core::unreachable!("a module has an operator for each variant"),
                }
            }
        }
    }
}

fn path(item: &Item, variant: &Variant) -> TokenStream {
    let name = &variant.name;
    if item.is_struct {
        quote!(Self)
    } else {
        quote!(Self::#name)
    }
}

fn writing_arm(item: &Item, index: usize, variant: &Variant) -> TokenStream {
    let (mut bindings, mut body) = (TokenStream::new(), TokenStream::new());
    for (place, field) in variant.fields.iter().enumerate() {
        let (member, value) = (&field.member, format_ident!("__field{place}"));
        let codec = codec(&field.kind);
        bindings.extend(quote!(#member: #value,));
        body.extend(quote! {
            __codec::Codec::write(&#codec, #value, __writer, &__variants[#index].places[#place]);
        });
    }
    let path = path(item, variant);
    quote!(#path { #bindings } => { #body __writer.construct(&__variants[#index]); })
}

fn reading_arm(item: &Item, index: usize, variant: &Variant) -> TokenStream {
    let fields = variant.fields.iter().enumerate().map(|(place, field)| {
        let (member, codec) = (&field.member, codec(&field.kind));
        quote!(#member: __fields.get(#place, &#codec)?)
    });
    let path = path(item, variant);
    quote!(#index => __fields.with(|__fields| ::core::result::Result::Ok(#path { #(#fields),* })),)
}

fn codec(kind: &FieldType) -> TokenStream {
    let around = |outer: TokenStream, inner: &FieldType| {
        let inner = codec(inner);
        quote!(__codec::#outer(#inner))
    };
    match kind {
        FieldType::Scalar(_) => quote!(__codec::Scalar),
        FieldType::Pointer(_, inner) => around(quote!(Pointer), inner),
        FieldType::List(_, item) => around(quote!(List), item),
        FieldType::Option(inner) => around(quote!(Optional), inner),
        FieldType::Tuple(parts) => {
            let parts = parts.iter().map(codec);
            quote!((#(#parts),*))
        }
        FieldType::Named(named) => named_codec(named),
    }
}

/// The codec of a derived type if the named type turns out to be one, and else an opaque one.
fn named_codec(
    Named {
        inner,
        whole,
        pointers,
        name,
        ..
    }: &Named,
) -> TokenStream {
    let span = whole
        .clone()
        .into_iter()
        .last()
        .map_or_else(Span::call_site, |last| last.span());
    let mut codec = quote!(__runtime::__opaque!(#whole));
    if name.is_some() {
        let wrap = |inner, _| quote!(__codec::Pointer(#inner));
        let nested = pointers.iter().fold(quote!(__codec::Nested), wrap);
        codec = quote!(__Probe::<#inner>::NEW.choose(#nested, #codec));
    }
    // The one error for a type that is not `Clone` is reported here, at that type.
    quote_spanned!(span=> { let __opaque = #codec; __opaque.checked() })
}

/// Methods by which the code of a module reaches a struct's fields, which may be private.
fn accessors(item: &Item) -> Option<TokenStream> {
    let fields = &item.variants.first().filter(|_| item.is_struct)?.fields;
    let members: Vec<_> = fields.iter().map(|field| &field.member).collect();
    let types: Vec<_> = fields.iter().map(|field| &field.written).collect();
    let values: Vec<_> = (0..fields.len())
        .map(|place| format_ident!("__field{place}"))
        .collect();
    let name = &item.name;
    Some(quote! {
        #[doc(hidden)]
        #[allow(dead_code, unreachable_pub)]
        impl #name {
            #[inline]
            pub fn __trim_new(#(#values: #types),*) -> Self {
                Self { #(#members: #values),* }
            }

            #[inline]
            pub fn __trim_fields(&self) -> (#(&#types,)*) {
                (#(&self.#members,)*)
            }

            #[inline]
            pub fn __trim_fields_mut(&mut self) -> (#(&mut #types,)*) {
                (#(&mut self.#members,)*)
            }
        }
    })
}

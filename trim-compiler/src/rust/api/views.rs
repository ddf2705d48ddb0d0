//! The enum that shows the top of a sort's terms, and the method `view` that makes it.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use trim_core::signature::{OpId, Role, SortId};

use super::naming::{Naming, ident, number};
use super::variants::Variants;
use crate::names::{Namespace, camel_case};
use crate::rust::markdown::inline_code;

/// The view of `sort`.
pub(super) fn view(naming: &Naming<'_>, variants: &Variants<'_>, sort: SortId) -> TokenStream {
    let mut view = View {
        naming,
        name: naming.view_of(sort),
        names: Namespace::reserving(&["Other"]),
        variants: TokenStream::new(),
        arms: TokenStream::new(),
        literals: Vec::new(),
    };
    for stem in &naming.stems {
        if let Some(places) = variants.fields(stem.op, sort) {
            view.add_operator(stem.op, &camel_case(&stem.name), &places);
        }
    }
    if naming.holds_any(sort, &[Role::QuotedId, Role::PlainId]) {
        view.add_literal("Identifier", &quote!(::std::string::String));
    }
    if naming.holds_any(sort, &[Role::String, Role::Char]) {
        view.add_literal_read_by("string_value", "String", &quote!(::std::string::String));
    }
    if naming.holds(sort, Role::Float) {
        view.add_literal("Float", &quote!(::core::primitive::f64));
    }
    if naming.holds_any(sort, &[Role::Fraction, Role::PositiveFraction]) {
        view.add_literal("Fraction", &quote!(__runtime::BigRational));
    }
    if naming.holds_any(sort, &[Role::Positive, Role::Zero, Role::Negative]) {
        view.add_literal("Integer", &quote!(__runtime::BigInt));
    }
    view.finish(sort)
}

/// A variant that holds a literal.
struct LiteralVariant {
    name: Ident,
    /// The function of the runtime that gives its value.
    reader: Ident,
}

/// A view that is being written.
struct View<'a> {
    naming: &'a Naming<'a>,
    name: Ident,
    names: Namespace,
    variants: TokenStream,
    /// The arms of a `match` on the top operator.
    arms: TokenStream,
    /// The variants that hold literals.
    literals: Vec<LiteralVariant>,
}

impl View<'_> {
    fn add_operator(&mut self, op: OpId, wanted: &str, places: &[SortId]) {
        let (naming, view) = (self.naming, &self.name);
        let operator = naming.signature.op(op);
        let variant = ident(&self.names.claim(wanted));
        let doc = inline_code(&operator.form.to_string());
        let op = number(op.0);
        if places.is_empty() {
            self.variants.extend(quote!(#[doc = #doc] #variant,));
            self.arms.extend(quote!(#op => #view::#variant,));
        } else if operator.assoc {
            let item = naming.type_of(places[0]);
            let wrapped = naming.wrap(places[0], &ident("term"));
            self.variants
                .extend(quote!(#[doc = #doc] #variant(::std::vec::Vec<#item>),));
            self.arms.extend(quote! {
                #op => #view::#variant(self.term.arguments().map(|term| #wrapped).collect()),
            });
        } else {
            let types = places.iter().map(|&sort| naming.type_of(sort));
            let args: Vec<Ident> = (0..places.len()).map(|n| format_ident!("a{n}")).collect();
            let fields = places.iter().zip(&args);
            let fields = fields.map(|(&sort, arg)| naming.wrap(sort, arg));
            self.variants
                .extend(quote!(#[doc = #doc] #variant(#(#types),*),));
            self.arms.extend(quote! {
                #op => {
                    let [#(#args),*] = __runtime::compiled::arguments(&self.term);
                    #view::#variant(#(#fields),*)
                }
            });
        }
    }

    /// A literal goes to the last variant added that can hold it: an integer is also a fraction.
    fn add_literal(&mut self, wanted: &str, value: &TokenStream) {
        self.add_literal_read_by("literal_value", wanted, value);
    }

    fn add_literal_read_by(&mut self, reader: &str, wanted: &str, value: &TokenStream) {
        let variant = ident(&self.names.claim_qualified(wanted, "Literal"));
        self.variants.extend(quote! {
            /// A literal.
            #variant(#value),
        });
        self.literals.push(LiteralVariant {
            name: variant,
            reader: ident(reader),
        });
    }

    fn finish(self, sort: SortId) -> TokenStream {
        let Self {
            name: view,
            variants,
            arms,
            ..
        } = self;
        let viewed = self.naming.type_of(sort);
        let doc = format!("The top of a [`{viewed}`], to `match` on.");
        let mut otherwise = quote!(#view::Other(self.term.clone()));
        for LiteralVariant {
            name: variant,
            reader,
        } in &self.literals
        {
            otherwise = quote! {
                match __runtime::compiled::#reader(&self.term) {
                    ::core::option::Option::Some(value) => #view::#variant(value),
                    ::core::option::Option::None => #otherwise,
                }
            };
        }
        let has_floats = self.naming.holds(sort, Role::Float);
        let eq = (!has_floats).then(|| quote!(::core::cmp::Eq));
        quote! {
            #[doc = #doc]
            #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq, #eq)]
            pub enum #view {
                #variants
                /// Any other term, such as a variable, a stuck conditional or a Rust value.
                Other(__runtime::Term),
            }

            impl #viewed {
                /// The top operator and its arguments, or the literal.
                pub fn view(&self) -> #view {
                    match __runtime::compiled::top(&self.term) {
                        #arms
                        _ => #otherwise,
                    }
                }
            }
        }
    }
}

//! The functions that build terms: one for each rank, and two more for an associative operator.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use trim_core::parser::describe_rank;
use trim_core::signature::{Builtin, OpId, Rank, Signature, SortId};
use trim_core::term::{Node, View};

use super::naming::{Naming, Stem, ident, number};
use crate::names::{Namespace, snake_case};
use crate::rust::markdown::inline_code;

/// The functions of all operators, whose names avoid those that are `taken`.
pub(super) fn functions(naming: &Naming<'_>, taken: &[&str]) -> TokenStream {
    let mut functions = Functions {
        naming,
        names: Namespace::reserving(&[&["reduce", "parse", "reducer"], taken].concat()),
        into: quote!(impl ::core::convert::Into),
        items: TokenStream::new(),
    };
    for stem in &naming.stems {
        functions.add_operator(stem);
    }
    functions.items
}

/// The distinct ranks of `op`, each before those whose arguments are narrower.
fn widest_first(signature: &Signature, op: OpId) -> Vec<&Rank> {
    let mut ranks: Vec<&Rank> = Vec::new();
    for rank in &signature.op(op).ranks {
        let is_same = |other: &&Rank| other.args == rank.args && other.result == rank.result;
        let is_narrower = |other: &&Rank| {
            let mut places = other.args.iter().zip(&rank.args);
            places.all(|(&lower, &upper)| signature.leq(lower, upper))
        };
        if !ranks.iter().any(is_same) {
            let position = ranks.iter().position(is_narrower).unwrap_or(ranks.len());
            ranks.insert(position, rank);
        }
    }
    ranks
}

struct Functions<'a> {
    naming: &'a Naming<'a>,
    names: Namespace,
    /// The start of the type of nearly every parameter.
    into: TokenStream,
    items: TokenStream,
}

impl Functions<'_> {
    /// The widest rank gets the plain name, and the others their result sort after it.
    fn add_operator(&mut self, stem: &Stem) {
        let (signature, op) = (self.naming.signature, stem.op);
        let operator = signature.op(op);
        for (index, rank) in widest_first(signature, op).into_iter().enumerate() {
            let qualifier = format!("_{}", snake_case(self.naming.type_name(rank.result)));
            let name = self.names.claim_qualified(&stem.name, &qualifier);
            let doc = inline_code(&describe_rank(signature, op, rank));
            let function = if operator.builtin == Some(Builtin::If) {
                self.conditional(&ident(&name), op, rank)
            } else {
                self.application(&ident(&name), op, rank)
            };
            self.items.extend(quote!(#[doc = #doc] #function));
            if operator.assoc && index == 0 && rank.args == [rank.result; 2] {
                let stem = name.trim_end_matches('_');
                self.add_join(stem, op, rank.result);
                self.add_split(stem, op, rank.result);
            }
        }
    }

    fn application(&self, name: &Ident, op: OpId, rank: &Rank) -> TokenStream {
        let into = &self.into;
        let mut parameters = TokenStream::new();
        let mut args = TokenStream::new();
        for (place, &sort) in rank.args.iter().enumerate() {
            let arg = format_ident!("a{place}");
            if sort == SortId::UNIVERSAL {
                parameters.extend(quote!(#arg: impl AnySort,));
                args.extend(quote!(#arg.into(),));
            } else {
                let wanted = self.naming.type_of(sort);
                parameters.extend(quote!(#arg: #into<#wanted>,));
                args.extend(quote!(#arg.into().term,));
            }
        }
        let op = number(op.0);
        let result = self.naming.type_of(rank.result);
        let wrapped = self.naming.wrap(rank.result, &ident("term"));
        quote! {
            pub fn #name(#parameters) -> #result {
                let term = __MODULE.apply(#op, [#args]);
                #wrapped
            }
        }
    }

    /// `if_then_else_fi`, whose result has the type of its branches.
    fn conditional(&self, name: &Ident, op: OpId, rank: &Rank) -> TokenStream {
        let into = &self.into;
        let op = number(op.0);
        let truth = self.naming.type_of(rank.args[0]);
        quote! {
            pub fn #name<__S: AnySort>(test: #into<#truth>, then: __S, otherwise: __S) -> __S {
                __S::__wrap(__MODULE.apply(#op, [test.into().term, then.into(), otherwise.into()]))
            }
        }
    }

    /// The function that makes a collection from an iterator.
    fn add_join(&mut self, stem: &str, op: OpId, sort: SortId) {
        let signature = self.naming.signature;
        let operator = signature.op(op);
        let has_identity = operator.identity.as_ref().is_some_and(|identity| {
            let identity = Node::from_ground(signature, &identity.term);
            signature.leq((&identity).sort(signature), sort)
        });
        let name = ident(&self.names.claim(&format!("{stem}_all")));
        let whole = self.naming.type_of(sort);
        let op = number(op.0);
        let mut result = quote!(::core::option::Option<#whole>);
        let mut body = quote! {
            let items = items.into_iter().map(|item| item.into().term);
            __MODULE.apply_all(#op, items).map(|term| #whole { term })
        };
        if has_identity {
            result = whole.clone();
            body.extend(quote!(.expect("the operator has an identity")));
        }
        let doc = format!(
            "Any number of terms joined by {}; {} if there are none.",
            inline_code(&operator.form.to_string()),
            if has_identity {
                "its identity"
            } else {
                "`None`"
            }
        );
        let into = &self.into;
        self.items.extend(quote! {
            #[doc = #doc]
            pub fn #name(items: impl ::core::iter::IntoIterator<Item = #into<#whole>>) -> #result {
                #body
            }
        });
    }

    /// The function that reads a collection as an iterator.
    fn add_split(&mut self, stem: &str, op: OpId, sort: SortId) {
        let doc = format!(
            "The terms that {} joins: one if it is not on top, and none for its identity.",
            inline_code(&self.naming.signature.op(op).form.to_string())
        );
        let name = ident(&self.names.claim(&format!("{stem}_items")));
        let whole = self.naming.type_of(sort);
        let op = number(op.0);
        self.items.extend(quote! {
            #[doc = #doc]
            pub fn #name(whole: &#whole) -> impl ::core::iter::ExactSizeIterator<Item = #whole>
                + ::core::iter::DoubleEndedIterator
                + use<>
            {
                __runtime::compiled::items(&whole.term, #op).map(|term| #whole { term })
            }
        });
    }
}

//! Calling the Rust function behind a helper.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use trim_core::signature::OpId;

use super::model::is_scalar;
use super::printer::{Function, Printer};
use super::results::{Delivery, Redex};
use super::{Written, unsupported};
use crate::derived::Shape;

impl Printer<'_> {
    /// The statements that return the value of an operator's hook, if it has one that gives one.
    pub(super) fn hook_call(
        &mut self,
        op: OpId,
        redex: &Redex<'_>,
    ) -> Written<Option<TokenStream>> {
        let Redex {
            args,
            result,
            delivery,
        } = *redex;
        let request = self.model.request;
        let operator = self.model.signature.op(op);
        let (Some(hook), Some(scope)) = (operator.hook, &request.unit.scope) else {
            return Ok(None);
        };
        let item = &request.database.symbols.rust[scope.hooks[usize::from(hook)]];
        let is_plain = |shape: &Shape| {
            is_scalar(shape)
                || matches!(shape, Shape::Derived(index) if *index < request.types.len())
        };
        let form = &operator.form;
        if request.linkage.imports.contains_key(&item.span.file) {
            return unsupported(format!("the function of `{form}` is another invocation's"));
        }
        let ([rank], Ok(path), true) = (
            &operator.ranks[..],
            item.path.parse::<TokenStream>(),
            args.iter()
                .map(|arg| &arg.shape)
                .chain([result])
                .all(is_plain),
        ) else {
            return unsupported(format!(
                "the function of `{form}` takes or gives more than literals and derived types"
            ));
        };

        let name = format_ident!("__call{}", self.hook_count);
        self.hook_count += 1;
        let sources: Vec<_> = (0..args.len())
            .map(|place| format_ident!("__source{place}"))
            .collect();
        let sort = rank.result.0;
        // An operator that may change its context is impure, and has no direct code.
        let context = item
            .context
            .map(|_| quote!(__direct::hook::context(__context)?,));
        self.hooks.extend(quote! {
            #[inline(always)]
            fn #name<__R: __direct::FromTerm>(
                __attempt: &mut __direct::Attempt<'_>,
                #(#sources: &(impl __direct::hook::Source + ?::core::marker::Sized),)*
            ) -> __direct::Tried<__direct::Option<__R>> {
                #(
                    let mut __held = __direct::None;
                    let #sources = __direct::hook::Parameter::lend(__attempt, #sources, &mut __held)?;
                )*
                __direct::hook::call(__attempt, #sort, move |__context| {
                    __direct::Ok(#path(#context #(#sources),*))
                })
            }
        });

        let (named, places) = (self.type_of(result), args.iter().map(|arg| &arg.place));
        let normal = match result {
            Shape::Derived(index) => {
                let normal = self.name(Function::Normal(*index));
                quote!(#normal(attempt, &result).and_then(|normal| attempt.check().map(|()| normal)))
            }
            _ => quote!(Ok(result)),
        };
        let wrap = (delivery == Delivery::IfAny).then(|| quote!(.map(Some)));
        Ok(Some(quote! {
            if let Some(result) = #name::<#named>(attempt, #(&#places),*)? {
                return #normal #wrap;
            }
        }))
    }
}

//! Calling the Rust function behind a helper.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use trim_core::signature::{OpId, SortId};

use super::model::is_scalar;
use super::printer::{Function, Printer};
use super::results::{Delivery, Redex};
use super::{Written, unsupported};
use crate::derived::Shape;
use crate::rust::at;

/// The call of one Rust function. It asks of the function what the heap's glue does, at the same
/// token, so that rustc reports a wrong signature once.
struct Glue {
    path: TokenStream,
    arity: usize,
    /// It can only be read, since an impure operator has no direct code.
    has_context: bool,
    span: Span,
}

impl Glue {
    fn function(&self, name: &Ident, result: SortId) -> TokenStream {
        let sources: Vec<_> = (0..self.arity)
            .map(|place| format_ident!("__source{place}"))
            .collect();
        let mut arguments = sources.clone();
        let mut conversions = quote!(#(
            let (mut __term, mut __held) = (__direct::None, __direct::None);
            let __original = __direct::hook::Source::original(#sources);
            let #sources = match <_ as __hooks::HookArgument<'_, _>>::lend(__original) {
                __direct::Some(__lent) => __lent,
                __direct::None => {
                    let __term = &*__term.insert(__direct::hook::term(__home, #sources)?);
                    <_ as __hooks::HookArgument<'_, _>>::read(__term, &mut __held)?
                }
            };
        )*);
        if self.has_context {
            conversions.extend(
                quote!(let __context = <_ as __hooks::SharedContext>::read(__context).ok()?;),
            );
            arguments.insert(0, format_ident!("__context"));
        }
        let places = arguments.iter().map(|_| quote!(_));
        let (path, sort) = (&self.path, result.0);
        let function = quote! {
            #[inline(always)]
            fn #name<__R: __direct::FromTerm>(
                __attempt: &mut __direct::Attempt<'_>,
                #(#sources: &(impl __direct::hook::Source + ?::core::marker::Sized),)*
            ) -> __direct::Tried<__direct::Option<__R>> {
                __direct::hook::call(__attempt, #sort, |__home, __context| {
                    let __function: fn(#(#places),*) -> _ = #path;
                    #conversions
                    let __result = __function(#(#arguments),*);
                    __direct::Some(<_ as __hooks::HookTerm>::into_term(__result, __home))
                })
            }
        };
        at(self.span, function)
    }
}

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
        let glue = Glue {
            path,
            arity: args.len(),
            has_context: item.context.is_some(),
            span: (request.span_of)(item),
        };
        self.hooks.extend(glue.function(&name, rank.result));

        let (named, places) = (self.type_of(result), args.iter().map(|arg| &arg.place));
        let normal = if let Shape::Derived(index) = result {
            let normal = self.name(Function::Normal(*index));
            quote!(#normal(attempt, &result).and_then(|normal| attempt.check().map(|()| normal)))
        } else {
            quote!(Ok(result))
        };
        let wrap = (delivery == Delivery::IfAny).then(|| quote!(.map(Some)));
        Ok(Some(quote! {
            if let Some(result) = #name::<#named>(attempt, #(&#places),*)? {
                return #normal #wrap;
            }
        }))
    }
}

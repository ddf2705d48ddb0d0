//! The functions over the values of one type, and building and opening its variants.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

use super::Written;
use super::model::{content, is_nameable, is_scalar};
use super::operand::{Access, Mode, Operand, counted_pointer, pointer_name, tuple_parts};
use super::printer::{Function, Printer, ident};
use crate::derived::{Holder, Pointer, Shape};

/// A variant of the type with the index `owner`.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) owner: usize,
    pub(super) variant: usize,
}

/// How to get at the fields of a variant.
pub(super) struct Opening {
    pub(super) pattern: TokenStream,
    /// What the pattern is to match.
    pub(super) subject: TokenStream,
    pub(super) fields: Vec<Operand>,
}

fn member(name: &str) -> TokenStream {
    match name.parse() {
        Ok(number) => Literal::usize_unsuffixed(number).into_token_stream(),
        Err(_) => ident(name).into_token_stream(),
    }
}

impl<'a> Printer<'a> {
    pub(super) fn cases(&self, owner: usize) -> impl Iterator<Item = Case> + use<> {
        (0..self.model.types[owner].variants.len()).map(move |variant| Case { owner, variant })
    }

    pub(super) fn fields(&self, case: Case) -> &'a [Shape] {
        &self.model.types[case.owner].variants[case.variant].fields
    }

    /// A variant around these expressions or patterns. A struct's fields may be private.
    pub(super) fn variant(&self, case: Case, fields: &[impl ToTokens]) -> TokenStream {
        let (derived, owner) = (
            &self.model.types[case.owner],
            self.model.type_name(case.owner),
        );
        if derived.is_struct {
            return quote!(#owner::__trim_new(#(#fields),*));
        }
        let variant = &derived.variants[case.variant];
        let (name, members) = (
            ident(&variant.name),
            variant.members.iter().map(|it| member(it)),
        );
        quote!(#owner::#name { #(#members: #fields),* })
    }

    pub(super) fn open(&mut self, case: Case, whole: &Operand) -> Opening {
        let (place, access) = (&whole.place, whole.inner_access());
        let names: Vec<Ident> = self
            .fields(case)
            .iter()
            .map(|_| self.local("field"))
            .collect();
        let (pattern, subject) = match access {
            _ if !self.model.types[case.owner].is_struct => {
                let borrow = whole.borrow();
                (self.variant(case, &names), quote!(#borrow #place))
            }
            Access::Spared => (quote!((#(#names,)*)), quote!(#place.__trim_fields_mut())),
            _ => (quote!((#(#names,)*)), quote!(#place.__trim_fields())),
        };
        let fields = names.iter().zip(self.fields(case));
        let fields = fields.map(|(name, shape)| Operand::behind(name, shape, access));
        Opening {
            pattern,
            subject,
            fields: fields.collect(),
        }
    }

    /// A `match` on `*value`, with the arm that `write` makes of each variant's fields.
    pub(super) fn by_cases(
        &mut self,
        owner: usize,
        access: Access,
        mut write: impl FnMut(&mut Self, Case, Vec<Operand>) -> Written<TokenStream>,
    ) -> Written<TokenStream> {
        let whole = Operand::behind(&quote!(value), &Shape::Derived(owner), access);
        let (mut arms, mut matched) = (TokenStream::new(), TokenStream::new());
        for case in self.cases(owner) {
            let Opening {
                pattern,
                subject,
                fields,
            } = self.open(case, &whole);
            let body = self.block(|this| write(this, case, fields))?;
            arms.extend(quote!(#pattern => { #body }));
            matched = subject;
        }
        Ok(quote!(match #matched { #arms _ => hidden_variant(), }))
    }

    /// The statement that looks at the limits, if values of the type can be large.
    pub(super) fn guard(&self, owner: usize) -> Option<TokenStream> {
        let is_nested = self.model.types[owner]
            .parts()
            .any(|it| matches!(it, Shape::Derived(_)));
        is_nested.then(|| quote!(attempt.spend(1)?;))
    }

    /// The call of a variant's equations on the contents of its fields, if it has any.
    fn call_rules(&mut self, case: Case, contents: &[TokenStream]) -> Option<TokenStream> {
        let op = self.model.variants[&case.owner][case.variant];
        self.model.rules(op).first()?;
        let function = self.name(Function::Rules(op));
        let args = contents
            .iter()
            .zip(self.fields(case))
            .map(|(place, field)| {
                if is_nameable(field) {
                    quote!(&mut #place)
                } else {
                    quote!(erase(&#place))
                }
            });
        Some(quote!(#function(attempt, #(#args),*)))
    }

    /// The normal form of a variant, given variables with the contents of its fields.
    pub(super) fn construct(&mut self, case: Case, contents: &[TokenStream]) -> TokenStream {
        let fields = contents.iter().zip(self.fields(case));
        let fields: Vec<TokenStream> = fields
            .map(|(content, field)| boxed(content, field))
            .collect();
        let built = self.variant(case, &fields);
        let Some(call) = self.call_rules(case, contents) else {
            return built;
        };
        quote!({
            let rewritten = #call;
            match attempt.settle(rewritten) {
                Some(result) => result,
                None => #built,
            }
        })
    }

    pub(super) fn normal_function(&mut self, name: &Ident, owner: usize) -> Written<TokenStream> {
        let body = self.by_cases(owner, Access::Borrowed, |this, case, fields| {
            let mut contents = Vec::new();
            for field in &fields {
                let field = unboxed(field);
                let normal = this.convert(&field, &field.shape, Mode::Normalized)?;
                contents.push(this.bind(&normal));
            }
            Ok(this.construct(case, &contents))
        })?;
        let (guard, named) = (self.guard(owner), self.model.type_name(owner));
        Ok(quote! {
            fn #name(attempt: &mut Attempt<'_>, value: &#named) -> Tried<#named> {
                #guard
                Ok(#body)
            }
        })
    }

    pub(super) fn copy_function(&mut self, name: &Ident, owner: usize) -> Written<TokenStream> {
        let body = self.by_cases(owner, Access::Borrowed, |this, case, fields| {
            let copies = fields.iter().map(|field| this.own(field, &field.shape));
            let copies = copies.collect::<Written<Vec<_>>>()?;
            Ok(this.variant(case, &copies))
        })?;
        let guard = self
            .guard(owner)
            .map(|_| quote!(attempt.spend(COPY_COST)?;));
        let named = self.model.type_name(owner);
        Ok(quote! {
            fn #name(attempt: &mut Attempt<'_>, value: &#named) -> Tried<#named> {
                #guard
                Ok(#body)
            }
        })
    }

    pub(super) fn in_place_function(&mut self, name: &Ident, owner: usize) -> Written<TokenStream> {
        let body = self.by_cases(owner, Access::Spared, |this, case, fields| {
            for field in &fields {
                let visit = this.visit(field)?;
                this.emit(visit);
            }
            let contents: Vec<TokenStream> = fields.iter().map(|it| unboxed(it).place).collect();
            let Some(call) = this.call_rules(case, &contents) else {
                return Ok(TokenStream::new());
            };
            Ok(quote!(if let Some(result) = #call? { *value = result; }))
        })?;
        let (guard, named) = (self.guard(owner), self.model.type_name(owner));
        Ok(quote! {
            fn #name(attempt: &mut Attempt<'_>, value: &mut #named) -> Tried<()> {
                #guard
                #body
                Ok(())
            }
        })
    }

    /// The statements that normalize an operand where it is.
    fn visit(&mut self, operand: &Operand) -> Written<TokenStream> {
        let Operand { place, shape, .. } = operand;
        if self.is_inert(shape) {
            return Ok(TokenStream::new());
        }
        let local = self.local("part");
        let inner = shape.children().first();
        let inner = inner.map(|inner| Operand::behind(&local, inner, Access::Spared));
        Ok(match (shape, inner) {
            (Shape::Derived(index), _) => {
                let function = self.name(Function::InPlace(*index));
                quote!(#function(attempt, &mut #place)?;)
            }
            (Shape::Pointer(Pointer::Box, _), _) => self.visit(&unboxed(operand))?,
            (Shape::Pointer(pointer, _), Some(inner)) => {
                let (pointer, visit) = (pointer_name(*pointer), self.visit(&inner)?);
                let normal = self.convert(&operand.borrowed(), shape, Mode::Normalized)?;
                quote!(match #pointer::get_mut(&mut #place) {
                    Some(#local) => { #visit }
                    None => #place = #normal,
                })
            }
            (Shape::List(Holder::Growable, item), Some(inner)) => {
                let (visit, rewriting) = (self.visit(&inner)?, self.rewrite_list(place, item));
                quote!(for #local in &mut #place[..] { #visit } #rewriting)
            }
            (Shape::Option(_), Some(inner)) => {
                let visit = self.visit(&inner)?;
                quote!(if let Some(#local) = &mut #place { #visit })
            }
            (Shape::Tuple(_), _) => {
                let parts = tuple_parts(operand);
                parts
                    .iter()
                    .map(|part| self.visit(part))
                    .collect::<Written<_>>()?
            }
            _ => {
                let normal = self.convert(&operand.borrowed(), shape, Mode::Normalized)?;
                quote!(#place = #normal;)
            }
        })
    }

    pub(super) fn blank_function(&mut self, name: &Ident, owner: usize) -> TokenStream {
        let body = self.free_value(&Shape::Derived(owner), &[], &mut Vec::new());
        let body = body.unwrap_or_else(|| {
            let arm = |this: &mut Self, case, fields: Vec<_>| Ok(this.blank_variant(case, &fields));
            self.by_cases(owner, Access::Borrowed, arm)
                .ok()
                .expect("a blank can always be made")
        });
        let named = self.model.type_name(owner);
        quote! {
            #[inline]
            fn #name(value: &#named) -> #named {
                #body
            }
        }
    }

    /// A blank for a type that has no free value, made from the fields of a value that it has.
    fn blank_variant(&mut self, case: Case, fields: &[Operand]) -> TokenStream {
        let own = Shape::Derived(case.owner);
        if let Some(free) = self.free_value(&own, fields, &mut Vec::new()) {
            return free;
        }
        if let Some(child) = fields
            .iter()
            .map(Operand::pointee)
            .find(|it| it.shape == own)
        {
            return self.blank_like(&child);
        }
        let fields: Vec<TokenStream> = fields.iter().map(|field| self.blank_like(field)).collect();
        self.variant(case, &fields)
    }

    /// A cheap value of an operand's type.
    pub(super) fn blank_like(&mut self, operand: &Operand) -> TokenStream {
        let Operand { place, shape, .. } = operand;
        if let Some(free) = self.free_value(shape, &[], &mut Vec::new()) {
            return free;
        }
        match shape {
            Shape::Derived(index) => {
                let blank = self.name(Function::Blank(*index));
                quote!(#blank(&#place))
            }
            Shape::Pointer(Pointer::Box, _) => {
                let inner = unboxed(operand);
                boxed(&self.blank_like(&inner), shape)
            }
            Shape::Tuple(_) => {
                let parts: Vec<_> = tuple_parts(operand)
                    .iter()
                    .map(|it| self.blank_like(it))
                    .collect();
                quote!((#(#parts),*))
            }
            _ => quote!(Clone::clone(&#place)),
        }
    }

    /// A value that needs no allocation, but perhaps a clone of an opaque value that is at hand.
    fn free_value(
        &self,
        shape: &Shape,
        at_hand: &[Operand],
        open: &mut Vec<usize>,
    ) -> Option<TokenStream> {
        match shape {
            _ if counted_pointer(shape).is_some() => None,
            Shape::Opaque { .. } => {
                let place = &at_hand.iter().find(|known| known.shape == *shape)?.place;
                Some(quote!(Clone::clone(&#place)))
            }
            Shape::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.free_value(part, at_hand, open));
                let parts = parts.collect::<Option<Vec<_>>>()?;
                Some(quote!((#(#parts),*)))
            }
            Shape::Derived(owner) if !open.contains(owner) => {
                // Another type may mean something else by the name of an opaque one.
                let at_hand = if open.is_empty() { at_hand } else { &[] };
                let mut cases: Vec<Case> = self.cases(*owner).collect();
                let has_drop =
                    |field: &&Shape| !is_scalar(field) || matches!(field, Shape::Text(_));
                cases.sort_by_key(|&case| self.fields(case).iter().filter(has_drop).count());
                open.push(*owner);
                let found = cases.into_iter().find_map(|case| {
                    let fields = self.fields(case).iter();
                    let fields = fields.map(|field| self.free_value(field, at_hand, open));
                    Some(self.variant(case, &fields.collect::<Option<Vec<_>>>()?))
                });
                open.pop();
                found
            }
            Shape::Pointer(..) | Shape::Derived(_) => None,
            _ => Some(quote!(Default::default())),
        }
    }

    /// The enums of the module's own sorts.
    pub(super) fn own_types(&self) -> TokenStream {
        let mut enums = TokenStream::new();
        for owner in self.model.request.types.len()..self.model.types.len() {
            let variants = self.model.types[owner].variants.iter().map(|variant| {
                let (name, fields) = (ident(&variant.name), variant.fields.iter());
                let fields = fields.map(|field| self.type_of(field));
                quote!(#name(#(#fields),*))
            });
            let name = self.model.type_name(owner);
            enums.extend(quote!(enum #name { #(#variants),* }));
        }
        enums
    }
}

/// The [`content`] of a field.
fn unboxed(field: &Operand) -> Operand {
    match &field.shape {
        Shape::Pointer(Pointer::Box, inner) => {
            unboxed(&Operand::behind(&field.place, inner, field.access))
        }
        _ => field.clone(),
    }
}

/// A field around its [`content`].
fn boxed(value: &TokenStream, field: &Shape) -> TokenStream {
    if content(field) == field {
        return value.clone();
    }
    let inner = boxed(value, &field.children()[0]);
    quote!(Box::new(#inner))
}

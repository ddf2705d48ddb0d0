//! Values in direct code, and the ways to make an owned value of one: copying, taking or normalizing
//! it, and converting it to another type of the same sort on the way.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::model::list_depth;
use super::printer::{Function, Printer, ident};
use super::{Written, unsupported};
use crate::derived::{Holder, Pointer, Shape};

/// What code may do with a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    /// Read it.
    Borrowed,
    /// Take its parts, and leave blanks. Nothing is moved out, since a type may implement `Drop`.
    Spared,
    /// Move it: it is a variable or an expression.
    Owned,
    /// Read it, but its type has no name here, so that it is a `dyn Any`.
    Erased,
}

#[derive(Clone)]
pub(super) struct Operand {
    /// An expression for the place where it is.
    pub(super) place: TokenStream,
    pub(super) shape: Shape,
    pub(super) access: Access,
}

/// Whether a copy is to be normalized.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    AsItIs,
    Normalized,
}

impl Operand {
    pub(super) fn owned(place: TokenStream, shape: Shape) -> Self {
        Self {
            place,
            shape,
            access: Access::Owned,
        }
    }

    /// What a reference points to.
    pub(super) fn behind(reference: &impl ToTokens, shape: &Shape, access: Access) -> Self {
        let (place, shape) = (quote!((*#reference)), shape.clone());
        Self {
            place,
            shape,
            access,
        }
    }

    pub(super) fn is_spared(&self) -> bool {
        matches!(self.access, Access::Spared | Access::Owned)
    }

    /// The same value, to be read only.
    pub(super) fn borrowed(&self) -> Self {
        let access = if self.is_spared() {
            Access::Borrowed
        } else {
            self.access
        };
        Self {
            access,
            ..self.clone()
        }
    }

    /// The access to its parts. Those behind a counted pointer may have other owners.
    pub(super) fn inner_access(&self) -> Access {
        match self.shape {
            Shape::Pointer(pointer, _) | Shape::List(Holder::Pointer(pointer), _)
                if pointer != Pointer::Box =>
            {
                Access::Borrowed
            }
            _ if self.is_spared() => Access::Spared,
            _ => Access::Borrowed,
        }
    }

    /// `&` or `&mut`, as its parts allow.
    pub(super) fn borrow(&self) -> TokenStream {
        if self.inner_access() == Access::Spared {
            quote!(&mut)
        } else {
            quote!(&)
        }
    }

    /// What its pointers lead to.
    pub(super) fn pointee(&self) -> Self {
        match &self.shape {
            Shape::Pointer(_, inner) if self.access != Access::Erased => {
                Self::behind(&self.place, inner, self.inner_access()).pointee()
            }
            _ => self.clone(),
        }
    }

    /// A `&str` for a text or a character.
    pub(super) fn text(&self) -> Written<TokenStream> {
        let Self { place, shape, .. } = self.pointee();
        match shape {
            Shape::Text(_) => Ok(quote!(&#place[..])),
            Shape::Char => Ok(quote!(&*#place.encode_utf8(&mut [0; 4]))),
            _ => mismatch(),
        }
    }
}

pub(super) fn mismatch<T>() -> Written<T> {
    unsupported("it mixes sorts that have different types")
}

pub(super) fn pointer_name(pointer: Pointer) -> TokenStream {
    match pointer {
        Pointer::Box => quote!(Box),
        Pointer::Rc => quote!(Rc),
        Pointer::Arc => quote!(Arc),
    }
}

/// Whether a type is `Rc` or `Arc`, and which.
pub(super) fn counted_pointer(shape: &Shape) -> Option<TokenStream> {
    match *shape {
        Shape::Pointer(pointer, _)
        | Shape::Text(Holder::Pointer(pointer))
        | Shape::List(Holder::Pointer(pointer), _) => {
            (pointer != Pointer::Box).then(|| pointer_name(pointer))
        }
        _ => None,
    }
}

impl Printer<'_> {
    /// A type. Within an expression, `_` will do for an opaque one.
    pub(super) fn type_of(&self, shape: &Shape) -> TokenStream {
        let held = |holder: &Holder, growable, slice| match holder {
            Holder::Growable => growable,
            Holder::Slice => slice,
            Holder::Pointer(pointer) => {
                let pointer = pointer_name(*pointer);
                quote!(#pointer<#slice>)
            }
        };
        let inner: Vec<_> = shape.children().iter().map(|it| self.type_of(it)).collect();
        match shape {
            Shape::Integer(integer) => ident(integer.0).into_token_stream(),
            Shape::Bool => quote!(bool),
            Shape::Float => quote!(f64),
            Shape::Char => quote!(char),
            Shape::Text(holder) => held(holder, quote!(String), quote!(str)),
            Shape::Derived(index) => self.model.type_name(*index).into_token_stream(),
            Shape::Opaque { .. } => quote!(_),
            Shape::Pointer(pointer, _) => {
                let pointer = pointer_name(*pointer);
                quote!(#pointer<#(#inner)*>)
            }
            Shape::List(holder, _) => held(holder, quote!(Vec<#(#inner)*>), quote!([#(#inner)*])),
            Shape::Option(_) => quote!(Option<#(#inner)*>),
            Shape::Tuple(_) => quote!((#(#inner),*)),
        }
    }

    /// An integer, in the type in which they are computed.
    pub(super) fn integer(&mut self, operand: &Operand) -> Written<TokenStream> {
        self.own(&operand.borrowed(), &Shape::Integer(self.model.integer))
    }

    /// An expression of type `wanted` for an operand. It takes what it may, and copies the rest.
    pub(super) fn own(&mut self, from: &Operand, wanted: &Shape) -> Written<TokenStream> {
        self.convert(from, wanted, Mode::AsItIs)
    }

    pub(super) fn convert(
        &mut self,
        from: &Operand,
        wanted: &Shape,
        mode: Mode,
    ) -> Written<TokenStream> {
        let Operand {
            place,
            shape,
            access,
        } = from;
        let mode = if self.is_inert(shape) {
            Mode::AsItIs
        } else {
            mode
        };
        if *access == Access::Owned && shape == wanted {
            return Ok(place.clone());
        }
        if let Some(pointer) =
            counted_pointer(shape).filter(|_| shape == wanted && *access != Access::Erased)
        {
            if mode == Mode::AsItIs {
                return Ok(quote!(#pointer::clone(&#place)));
            }
            let normal = self.convert_anew(from, wanted, mode)?;
            return Ok(
                quote!(attempt.share(&#place, #pointer::strong_count(&#place), |attempt| Ok(#normal))?),
            );
        }
        self.convert_anew(from, wanted, mode)
    }

    fn convert_anew(&mut self, from: &Operand, wanted: &Shape, mode: Mode) -> Written<TokenStream> {
        if let Shape::Pointer(pointer, inner) = wanted {
            let (pointer, inner) = (
                pointer_name(*pointer),
                self.convert(&from.pointee(), inner, mode)?,
            );
            return Ok(quote!(#pointer::new(#inner)));
        }
        if let Shape::List(_, item) = wanted
            && list_depth(&from.shape) < list_depth(wanted)
        {
            let (item, list) = (self.convert(from, item, mode)?, self.type_of(wanted));
            return Ok(quote!(<#list>::from([#item])));
        }
        let from = &from.pointee();
        let (place, named) = (&from.place, self.type_of(wanted));
        Ok(match (&from.shape, wanted) {
            _ if from.access == Access::Erased => {
                let is_derived = |part: &&Shape| matches!(part, Shape::Derived(_));
                if from.shape != *wanted || wanted.parts().iter().any(is_derived) {
                    return unsupported("it takes apart a field that holds an opaque value");
                }
                quote!(Clone::clone(recover::<#named>(&#place)?))
            }
            (Shape::List(_, item), _) if list_depth(&from.shape) > list_depth(wanted) => {
                let only = Operand::behind(&quote!(only(&#place[..])?), item, Access::Borrowed);
                self.convert(&only, wanted, mode)?
            }
            (Shape::Integer(_) | Shape::Bool | Shape::Float | Shape::Char, _)
                if from.shape == *wanted =>
            {
                place.clone()
            }
            (Shape::Integer(_), Shape::Integer(_)) => quote!(fit::<#named>(#place)?),
            (Shape::Text(Holder::Growable), Shape::Text(_)) if from.is_spared() => {
                self.has_taken = true;
                quote!(<#named>::from(mem::take(&mut #place)))
            }
            (Shape::Text(_) | Shape::Char, Shape::Text(_)) => {
                let text = from.text()?;
                quote!(<#named>::from(attempt.text(#text)))
            }
            (Shape::Text(_), Shape::Char) => quote!(only_char(&#place[..])?),
            (Shape::Opaque { .. }, _) if from.shape == *wanted => quote!(Clone::clone(&#place)),
            (Shape::Derived(index), _) if from.shape == *wanted => self.derived(from, *index, mode),
            (Shape::List(..), Shape::List(_, item)) => {
                let items = self.items(from, item, mode)?;
                quote!(<#named>::from(#items))
            }
            (Shape::Option(inner), Shape::Option(wanted)) => {
                let (local, borrow) = (self.local("some"), from.borrow());
                let inner = Operand::behind(&local, inner, from.inner_access());
                let inner = self.convert(&inner, wanted, mode)?;
                quote!(match #borrow #place { Some(#local) => Some(#inner), None => None })
            }
            (Shape::Tuple(parts), Shape::Tuple(wanted)) if parts.len() == wanted.len() => {
                let parts = tuple_parts(from).into_iter().zip(wanted);
                let parts = parts.map(|(part, wanted)| self.convert(&part, wanted, mode));
                let parts = parts.collect::<Written<Vec<_>>>()?;
                quote!((#(#parts),*))
            }
            _ => return mismatch(),
        })
    }

    fn derived(&mut self, from: &Operand, index: usize, mode: Mode) -> TokenStream {
        let place = &from.place;
        if from.is_spared() {
            self.has_taken = true;
            let blank = self.name(Function::Blank(index));
            return quote!(take(&mut #place, #blank));
        }
        let function = self.name(match mode {
            Mode::AsItIs => Function::Copy(index),
            Mode::Normalized => Function::Normal(index),
        });
        quote!(#function(attempt, &#place)?)
    }

    /// A `Vec` of the items of a list.
    fn items(&mut self, from: &Operand, wanted: &Shape, mode: Mode) -> Written<TokenStream> {
        let (place, item) = (&from.place, &from.shape.children()[0]);
        if from.is_spared() && from.shape == Shape::List(Holder::Growable, wanted.clone().into()) {
            self.has_taken = true;
            return Ok(quote!(mem::take(&mut #place)));
        }
        let (items, local, borrow) = (self.local("items"), self.local("item"), from.borrow());
        let converted = self.convert(
            &Operand::behind(&local, item, from.inner_access()),
            wanted,
            mode,
        )?;
        let rewriting =
            (mode == Mode::Normalized).then(|| self.rewrite_list(&quote!(#items), wanted));
        Ok(quote!({
            let mut #items = attempt.list(#place.len());
            for #local in #borrow #place[..] {
                #items.push(#converted);
            }
            #rewriting
            #items
        }))
    }

    /// The statement that applies the equations of a list's operator to a `Vec`, if it has any.
    pub(super) fn rewrite_list(&mut self, list: &TokenStream, item: &Shape) -> TokenStream {
        let Some(join) = self.model.rewritten_list(item) else {
            return TokenStream::new();
        };
        let function = self.name(Function::Windows {
            join,
            item: item.clone(),
        });
        quote!(#function(attempt, &mut #list);)
    }

    /// Whether every value of a type is in normal form, as far as the type alone shows.
    pub(super) fn is_inert(&self, shape: &Shape) -> bool {
        shape.parts().into_iter().all(|part| match part {
            Shape::Derived(_) => false,
            Shape::List(_, item) => self.model.rewritten_list(item).is_none(),
            _ => true,
        })
    }
}

pub(super) fn tuple_parts(tuple: &Operand) -> Vec<Operand> {
    let part = |(index, shape): (usize, &Shape)| {
        let (whole, index) = (&tuple.place, Literal::usize_unsuffixed(index));
        Operand {
            place: quote!((#whole.#index)),
            shape: shape.clone(),
            access: tuple.inner_access(),
        }
    };
    tuple
        .shape
        .children()
        .iter()
        .enumerate()
        .map(part)
        .collect()
}

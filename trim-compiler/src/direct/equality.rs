//! Comparing values as the engines compare terms. A type's own `PartialEq` may say something else.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::model::list_depth;
use super::operand::{Access, Operand, counted_pointer, mismatch, tuple_parts};
use super::printer::{Function, Printer};
use super::types::Opening;
use super::{Written, unsupported};
use crate::derived::Shape;

impl Printer<'_> {
    pub(super) fn equal_function(&mut self, name: &Ident, owner: usize) -> Written<TokenStream> {
        let other = Operand::behind(&quote!(other), &Shape::Derived(owner), Access::Borrowed);
        let body = self.by_cases(owner, Access::Borrowed, |this, case, own| {
            let Opening {
                pattern,
                subject,
                fields,
            } = this.open(case, &other);
            let all = this.all_equal(&own, &fields)?;
            Ok(quote!(match #subject { #pattern => #all, _ => false }))
        })?;
        let (guard, named) = (self.guard(owner), self.model.type_name(owner));
        Ok(quote! {
            fn #name(attempt: &mut Attempt<'_>, value: &#named, other: &#named) -> Tried<bool> {
                #guard
                Ok(#body)
            }
        })
    }

    fn all_equal(&mut self, left: &[Operand], right: &[Operand]) -> Written<TokenStream> {
        let tests = left.iter().zip(right).map(|(a, b)| self.equal(a, b));
        let tests = tests.collect::<Written<Vec<_>>>()?;
        Ok(quote!((true #(&& #tests)*)))
    }

    /// An expression that says whether two operands are the same term.
    pub(super) fn equal(&mut self, left: &Operand, right: &Operand) -> Written<TokenStream> {
        let by_parts =
            self.equal_pointees(&left.borrowed().pointee(), &right.borrowed().pointee())?;
        let (a, b) = (&left.place, &right.place);
        Ok(match counted_pointer(&left.shape) {
            Some(pointer) if left.shape == right.shape => {
                quote!((#pointer::ptr_eq(&#a, &#b) || #by_parts))
            }
            _ => by_parts,
        })
    }

    fn equal_pointees(&mut self, left: &Operand, right: &Operand) -> Written<TokenStream> {
        let is_erased = |operand: &Operand| operand.access == Access::Erased;
        if is_erased(left) && !is_erased(right)
            || list_depth(&left.shape) < list_depth(&right.shape) && !is_erased(right)
        {
            return self.equal_pointees(right, left);
        }
        let (a, b) = (&left.place, &right.place);
        Ok(match (&left.shape, &right.shape) {
            (Shape::Opaque { .. }, _) if left.shape == right.shape && !is_erased(left) => {
                let other = if is_erased(right) {
                    quote!(recover(&#b)?)
                } else {
                    quote!(&#b)
                };
                quote!(exact(Probe::of(&#a).equal(&#a, #other))?)
            }
            _ if is_erased(right) => return unsupported("it compares two opaque arguments"),
            (Shape::List(_, item), _) if list_depth(&left.shape) > list_depth(&right.shape) => {
                let only = Operand::behind(&quote!(&#a[0]), item, Access::Borrowed);
                let same = self.equal(&only, right)?;
                quote!((#a.len() == 1 && #same))
            }
            (Shape::Integer(_) | Shape::Bool | Shape::Char, _) if left.shape == right.shape => {
                quote!((#a == #b))
            }
            (Shape::Integer(_), Shape::Integer(_)) => {
                let (a, b) = (self.integer(left)?, self.integer(right)?);
                quote!((#a == #b))
            }
            (Shape::Float, Shape::Float) => quote!((#a.to_bits() == #b.to_bits())),
            (Shape::Text(_) | Shape::Char, _) => {
                let (a, b) = (left.text()?, right.text()?);
                quote!((#a == #b))
            }
            (Shape::Derived(index), _) if left.shape == right.shape => {
                let function = self.name(Function::Equal(*index));
                quote!(#function(attempt, &#a, &#b)?)
            }
            (Shape::List(_, left), Shape::List(_, right)) => {
                let (x, y, same) = self.equal_parts(left, right)?;
                let is_same = self.local("is_same");
                quote!((#a.len() == #b.len() && {
                    let mut #is_same = true;
                    for (#x, #y) in iter::zip(&#a[..], &#b[..]) {
                        if !#same {
                            #is_same = false;
                            break;
                        }
                    }
                    #is_same
                }))
            }
            (Shape::Option(left), Shape::Option(right)) => {
                let (x, y, same) = self.equal_parts(left, right)?;
                quote!((match (&#a, &#b) {
                    (Some(#x), Some(#y)) => #same,
                    (#x, #y) => #x.is_none() && #y.is_none(),
                }))
            }
            (Shape::Tuple(x), Shape::Tuple(y)) if x.len() == y.len() => {
                self.all_equal(&tuple_parts(left), &tuple_parts(right))?
            }
            _ => return mismatch(),
        })
    }

    /// Two names for references to values of these types, and the comparison of those.
    fn equal_parts(&mut self, left: &Shape, right: &Shape) -> Written<(Ident, Ident, TokenStream)> {
        let (x, y) = (self.local("left"), self.local("right"));
        let left = Operand::behind(&x, left, Access::Borrowed);
        let same = self.equal(&left, &Operand::behind(&y, right, Access::Borrowed))?;
        Ok((x, y, same))
    }
}

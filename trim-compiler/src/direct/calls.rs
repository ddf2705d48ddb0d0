//! Calls of helpers. A helper has a function for each way in which it is called.

use proc_macro2::TokenStream;
use quote::quote;
use trim_core::signature::{Expr, OpId};

use super::Written;
use super::model::{is_nameable, is_scalar};
use super::operand::{Access, Operand, mismatch};
use super::operators::Profile;
use super::printer::Function;
use super::results::Delivery;
use super::terms::{Equation, as_variable, growable};
use crate::derived::{Holder, Shape};

/// One way to call a helper.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Helper {
    pub(super) op: OpId,
    pub(super) passing: Vec<Passing>,
    pub(super) delivery: Delivery,
}

/// What a helper may do with an argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Passing {
    Read,
    /// Take its parts.
    Spared,
    /// Take a `Vec` as it is, so that an accumulator grows in place.
    Whole,
}

impl Equation<'_, '_> {
    /// A call of a helper. Variables go last, so that they are spared after their other uses.
    pub(super) fn call(
        &mut self,
        op: OpId,
        args: &[Expr],
        delivery: Delivery,
    ) -> Written<TokenStream> {
        let Profile { parameters, .. } = self.printer.profile(op)?;
        let mut order: Vec<usize> = (0..args.len()).collect();
        order.sort_by_key(|&place| {
            (
                as_variable(&args[place]).is_some(),
                !is_scalar(&parameters[place]),
            )
        });
        let mut references = vec![TokenStream::new(); args.len()];
        let mut passing = vec![Passing::Read; args.len()];
        for place in order {
            let (arg, parameter) = (&args[place], &parameters[place]);
            let is_twin = |other: &&Expr| {
                as_variable(other).is_some() && as_variable(other) == as_variable(arg)
            };
            let mut operand = self.operand(arg)?;
            if args.iter().filter(is_twin).count() > 1 {
                operand = operand.borrowed();
            }
            let operand = self.as_parameter(&operand, parameter)?;
            if self.may_take && operand.is_spared() && !is_scalar(parameter) {
                passing[place] = self.sparing(op, place, &operand);
                self.printer.has_taken |= operand.access == Access::Spared;
            }
            let whole = &operand.place;
            references[place] = match (parameter, passing[place]) {
                _ if operand.access == Access::Erased => quote!(&#whole),
                (Shape::Text(_), _) => operand.text()?,
                (Shape::List(..), Passing::Read) => quote!(&#whole[..]),
                (Shape::List(..), Passing::Spared) => quote!(&mut #whole[..]),
                (_, Passing::Read) => quote!(&#whole),
                _ => quote!(&mut #whole),
            };
        }
        let function = self.printer.name(Function::Helper(Helper {
            op,
            passing,
            delivery,
        }));
        let out = (delivery == Delivery::Appended).then(|| quote!(out,));
        Ok(quote!(#function(attempt, #out #(#references),*)?))
    }

    /// How to pass an argument that the caller needs no more.
    fn sparing(&self, op: OpId, place: usize, operand: &Operand) -> Passing {
        let mut rules = self.model.rules(op).iter();
        let is_unopened = rules.all(|rule| matches!(rule.args[place], Expr::Var(_)));
        if is_unopened && matches!(operand.shape, Shape::List(Holder::Growable, _)) {
            Passing::Whole
        } else {
            Passing::Spared
        }
    }

    /// An operand that a parameter of this type can refer to.
    fn as_parameter(&mut self, operand: &Operand, parameter: &Shape) -> Written<Operand> {
        let mut operand = operand.pointee();
        let place = &operand.place;
        if !is_nameable(parameter) {
            return match operand.access {
                _ if operand.shape != *parameter => mismatch(),
                Access::Erased => Ok(operand),
                _ => Ok(Operand::behind(
                    &quote!(erase(&#place)),
                    parameter,
                    Access::Erased,
                )),
            };
        }
        let wanted = growable(parameter);
        if growable(&operand.shape) != wanted
            && !matches!((&operand.shape, parameter), (Shape::Char, Shape::Text(_)))
        {
            let converted = self.printer.own(&operand, &wanted)?;
            return Ok(Operand::owned(self.printer.bind(&converted), wanted));
        }
        if operand.inner_access() == Access::Borrowed {
            operand = operand.borrowed();
        }
        Ok(operand)
    }
}

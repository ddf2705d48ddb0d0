//! The functions that try equations: those of a variant, and those of a helper.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use trim_code::rule::Rule;
use trim_core::signature::{Builtin, Expr, OpId};

use super::calls::{Helper, Passing};
use super::model::{Builds, content, is_nameable, list_depth};
use super::operand::{Access, Operand};
use super::printer::{Function, Printer};
use super::results::{Delivery, Redex};
use super::terms::{Equation, growable};
use super::types::Case;
use super::{Obstacle, Written, unsupported};
use crate::derived::{Holder, Shape};

/// The types of a helper's function.
pub(super) struct Profile {
    /// What each parameter refers to.
    pub(super) parameters: Vec<Shape>,
    pub(super) result: Shape,
}

impl Printer<'_> {
    /// The widest types that the ranks of a helper have.
    pub(super) fn profile(&self, op: OpId) -> Written<Profile> {
        let operator = self.model.signature.op(op);
        if !self.model.is_plain(op) || operator.has_axioms() {
            let form = &operator.form;
            return unsupported(format!(
                "`{form}` has axioms, a strategy, `memo` or an effect"
            ));
        }
        let mut shapes = Vec::new();
        for place in 0..=operator.arity() {
            let sorts = operator
                .ranks
                .iter()
                .map(|rank| *rank.args.get(place).unwrap_or(&rank.result));
            let mut all = sorts
                .clone()
                .map(|sort| self.model.shape_of(sort))
                .collect::<Written<Vec<_>>>()?;
            if sorts
                .into_iter()
                .any(|sort| self.model.signature.is_kind(sort))
            {
                all.extend(self.lists_written(op, place));
            }
            shapes.extend(all.into_iter().max_by_key(list_depth));
        }
        let result = shapes.pop().expect("an operator has a result");
        if !is_nameable(&result) {
            return unsupported(format!("`{}` gives an opaque value", operator.form));
        }
        let as_slice = |shape| match shape {
            Shape::Text(_) => Shape::Text(Holder::Slice),
            Shape::List(_, item) if is_nameable(&item) => Shape::List(Holder::Slice, item),
            other => other,
        };
        let parameters = shapes.into_iter().map(as_slice).collect();
        Ok(Profile { parameters, result })
    }

    /// The lists that a helper's equations have for an argument, or after the last for the result.
    /// A kind holds both items and lists, so a declaration with `~>` does not tell.
    fn lists_written(&self, op: OpId, place: usize) -> Vec<Shape> {
        let mut lists = Vec::new();
        for rule in self.model.rules(op) {
            let mut terms = vec![rule.args.get(place).unwrap_or(&rule.rhs)];
            while let Some(term) = terms.pop() {
                let sort = match term {
                    Expr::Var(variable) => rule.variables[*variable].sort,
                    Expr::Apply(top, args) => {
                        let top = self.model.signature.op(*top);
                        if top.builtin == Some(Builtin::If) {
                            terms.extend(&args[1..]);
                        }
                        top.ranks.first().map(|rank| rank.result)
                    }
                    _ => None,
                };
                let list = sort.and_then(|sort| self.model.list_of_sort(sort));
                lists.extend(list.map(|list| list.shape.clone()));
            }
        }
        lists
    }

    /// The declarations of parameters that refer to these types, and their operands.
    fn parameters(&self, shapes: &[Shape], passing: &[Passing]) -> (TokenStream, Vec<Operand>) {
        let (mut declarations, mut operands) = (TokenStream::new(), Vec::new());
        for (place, (shape, &passing)) in shapes.iter().zip(passing).enumerate() {
            let shape = if passing == Passing::Whole {
                growable(shape)
            } else {
                shape.clone()
            };
            let (name, named) = (format_ident!("arg{place}"), self.type_of(&shape));
            let (declared, access) = match passing {
                _ if !is_nameable(&shape) => (quote!(&Erased), Access::Erased),
                Passing::Spared | Passing::Whole => (quote!(&mut #named), Access::Spared),
                Passing::Read => (quote!(&#named), Access::Borrowed),
            };
            declarations.extend(quote!(#name: #declared,));
            operands.push(Operand::behind(&name, &shape, access));
        }
        (declarations, operands)
    }

    pub(super) fn rules_function(&mut self, name: &Ident, op: OpId) -> Written<TokenStream> {
        let Some(Builds::Variant { owner, variant }) = self.model.builds(op) else {
            unreachable!("only a variant asks for this function")
        };
        let fields = self.fields(Case { owner, variant });
        let contents: Vec<Shape> = fields.iter().map(content).cloned().collect();
        let (parameters, args) = self.parameters(&contents, &vec![Passing::Spared; contents.len()]);
        self.guards_redex = true;
        let redex = Redex {
            args: &args,
            result: &Shape::Derived(owner),
            delivery: Delivery::Replacement,
        };
        let (sweep, later) = self.sweep_field(op, &redex)?;
        let (rules, named) = (self.rules(later, &redex)?, self.model.type_name(owner));
        Ok(quote! {
            #[inline]
            fn #name(attempt: &mut Attempt<'_>, #parameters) -> Tried<Option<#named>> {
                #sweep
                #rules
                Ok(None)
            }
        })
    }

    pub(super) fn helper_function(
        &mut self,
        name: &Ident,
        helper: &Helper,
    ) -> Written<TokenStream> {
        let Helper { op, delivery, .. } = *helper;
        let Profile { parameters, result } = self.profile(op)?;
        let (parameters, args) = self.parameters(&parameters, &helper.passing);
        let named = self.type_of(&result);
        let body = if delivery == Delivery::Returned && self.can_append(&result) {
            let appending = self.name(Function::Helper(Helper {
                delivery: Delivery::Appended,
                ..helper.clone()
            }));
            let args = (0..args.len()).map(|place| format_ident!("arg{place}"));
            quote! {
                let mut list = Vec::new();
                #appending(attempt, &mut list, #(#args),*)?;
                Ok(list)
            }
        } else {
            let redex = Redex {
                args: &args,
                result: &result,
                delivery,
            };
            let hook = self.hook_call(op, &redex)?;
            let rules = self.rules(self.model.rules(op), &redex)?;
            let stuck = match delivery {
                Delivery::Verdict => quote!(Ok(false)),
                Delivery::IfAny => quote!(Ok(None)),
                _ => quote!(Err(GiveUp)),
            };
            quote!(#hook #rules #stuck)
        };
        let (out, returned) = match delivery {
            Delivery::Appended => (Some(quote!(out: &mut #named,)), quote!(())),
            Delivery::IfAny => (None, quote!(Option<#named>)),
            _ => (None, named),
        };
        Ok(quote! {
            #[inline]
            fn #name(attempt: &mut Attempt<'_>, #out #parameters) -> Tried<#returned> {
                #body
            }
        })
    }

    pub(super) fn rules(&mut self, rules: &[&Rule], redex: &Redex<'_>) -> Written<TokenStream> {
        rules.iter().map(|rule| self.rule(rule, redex)).collect()
    }

    /// A block that returns if the equation applies, and otherwise changes nothing.
    pub(super) fn rule(&mut self, rule: &Rule, redex: &Redex<'_>) -> Written<TokenStream> {
        self.has_taken = false;
        let body = self.block(|this| {
            if !rule.unless.is_empty() {
                return unsupported("it could loop on an empty list");
            }
            let patterns = rule.args.iter().zip(redex.args.iter().cloned());
            let mut equation = Equation::new(this, rule);
            equation.match_then(patterns.collect(), &mut |equation| equation.conclude(redex))?;
            Ok(TokenStream::new())
        });
        match body {
            Ok(body) => Ok(quote!('attempt: { #body })),
            Err(Obstacle::NeverMatches) => Ok(TokenStream::new()),
            Err(Obstacle::Unsupported(reason)) => {
                unsupported(format!("{reason}, in `{}`", rule.equation.text))
            }
        }
    }
}

//! Built-in operations on the literals that a field can hold.

use proc_macro2::TokenStream;
use quote::quote;
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Expr, OpId, SortId};

use super::model::is_scalar;
use super::operand::{Operand, mismatch};
use super::printer::ident;
use super::terms::Equation;
use super::{Written, unsupported};
use crate::derived::Shape;

/// What the runtime's `Word::compute` covers, besides the wrapping operations.
const ON_INTEGERS: &[Builtin] = &[
    Builtin::Add,
    Builtin::Subtract,
    Builtin::Multiply,
    Builtin::Negate,
    Builtin::Quotient,
    Builtin::Remainder,
    Builtin::Successor,
    Builtin::NaturalSuccessor,
    Builtin::Predecessor,
    Builtin::Distance,
    Builtin::Abs,
    Builtin::Min,
    Builtin::Max,
    Builtin::Gcd,
    Builtin::Power,
    Builtin::BitAnd,
    Builtin::BitOr,
    Builtin::BitXor,
    Builtin::BitNot,
    Builtin::ShiftLeft,
    Builtin::ShiftRight,
];

fn comparison_sign(builtin: Builtin) -> Option<TokenStream> {
    Some(match builtin {
        Builtin::Less => quote!(<),
        Builtin::AtMost => quote!(<=),
        Builtin::Greater => quote!(>),
        Builtin::AtLeast => quote!(>=),
        _ => return None,
    })
}

impl Equation<'_, '_> {
    /// An expression for `op(args)`, which has the type `result`.
    pub(super) fn builtin(
        &mut self,
        op: OpId,
        builtin: Builtin,
        args: &[Expr],
        result: &Shape,
    ) -> Written<TokenStream> {
        match (builtin, args) {
            (Builtin::Equal, [left, right]) if self.model.is_plain(op) => {
                return self.comparison(left, right);
            }
            (Builtin::Unequal, [left, right]) if self.model.is_plain(op) => {
                let same = self.comparison(left, right)?;
                return Ok(quote!(!#same));
            }
            (Builtin::AndThen | Builtin::OrElse, [first, second]) => {
                let first = self.value(first, &Shape::Bool)?;
                let second = self.block(|this| this.value(second, &Shape::Bool))?;
                let sign = if builtin == Builtin::AndThen {
                    quote!(&&)
                } else {
                    quote!(||)
                };
                return Ok(quote!(#first #sign { #second }));
            }
            (Builtin::SortTest, [term, Expr::Literal(Literal::Int(sort))]) => {
                let operand = self.operand(term)?;
                let test = self.sort_test(&operand, SortId(*sort as u16))?;
                return Ok(test.unwrap_or_else(|| quote!(true)));
            }
            (_, [front @ .., last]) if front.len() > 1 && self.model.signature.op(op).assoc => {
                let pair = [Expr::Apply(op, front.to_vec()), last.clone()];
                return self.builtin(op, builtin, &pair, result);
            }
            _ => {}
        }
        let operands = args.iter().map(|arg| Ok(self.operand(arg)?.pointee()));
        let operands = operands.collect::<Written<Vec<Operand>>>()?;
        let code = match (&operands[..], operands.first().map(|first| &first.shape)) {
            ([_] | [_, _], Some(Shape::Bool)) => on_truths(builtin, &operands)?,
            ([_] | [_, _], Some(Shape::Integer(_))) => self.on_integers(builtin, &operands)?,
            ([_] | [_, _], Some(Shape::Float)) => on_floats(builtin, &operands, result)?,
            ([_] | [_, _], Some(Shape::Text(_) | Shape::Char)) => {
                on_texts(builtin, &operands, &self.printer.type_of(result))?
            }
            _ => None,
        };
        match code {
            Some(code) => Ok(code),
            None => self.on_heap(op, &operands, result),
        }
    }

    /// Any other operation on literals is left to the engine, one call at a time.
    fn on_heap(&mut self, op: OpId, operands: &[Operand], result: &Shape) -> Written<TokenStream> {
        let mut shapes = operands
            .iter()
            .map(|operand| &operand.shape)
            .chain([result]);
        if !self.model.is_plain(op) || !shapes.all(is_scalar) {
            return unsupported(format!(
                "it computes `{}`",
                self.model.signature.op(op).form
            ));
        }
        let mut sources = Vec::new();
        for operand in operands {
            sources.push(match operand.shape {
                Shape::Text(_) | Shape::Char => operand.text()?,
                Shape::Integer(_) => {
                    let integer = self.printer.integer(operand)?;
                    quote!(&(#integer))
                }
                _ => {
                    let place = &operand.place;
                    quote!(&#place)
                }
            });
        }
        let nodes = self.printer.bind(&quote!([#(attempt.node(#sources)?),*]));
        let (number, named) = (op.0, self.printer.type_of(result));
        Ok(quote!(attempt.compute::<#named>(#number, #nodes)?))
    }

    fn on_integers(
        &mut self,
        builtin: Builtin,
        operands: &[Operand],
    ) -> Written<Option<TokenStream>> {
        let a = self.printer.integer(&operands[0])?;
        let b = self.printer.integer(&operands[operands.len() - 1])?;
        let name = ident(&format!("{builtin:?}"));
        Ok(match comparison_sign(builtin) {
            Some(sign) => Some(quote!(#a #sign #b)),
            None if builtin == Builtin::Divides => {
                Some(quote!(Word::compute(Builtin::Remainder, #b, #a)? == 0))
            }
            None if ON_INTEGERS.contains(&builtin) || builtin.is_wrapping() => {
                Some(quote!(Word::compute(Builtin::#name, #a, #b)?))
            }
            None => None,
        })
    }
}

/// The places of the first and the last operand, which must have the same type.
fn alike(operands: &[Operand]) -> Written<(&TokenStream, &TokenStream)> {
    let (first, last) = (&operands[0], &operands[operands.len() - 1]);
    if first.shape != last.shape {
        return mismatch();
    }
    Ok((&first.place, &last.place))
}

fn on_truths(builtin: Builtin, operands: &[Operand]) -> Written<Option<TokenStream>> {
    let (a, b) = alike(operands)?;
    Ok(Some(match builtin {
        Builtin::Not => quote!(!#a),
        Builtin::And => quote!(#a & #b),
        Builtin::Or => quote!(#a | #b),
        Builtin::Xor => quote!(#a ^ #b),
        Builtin::Implies => quote!(!#a | #b),
        _ => return Ok(None),
    }))
}

fn on_floats(
    builtin: Builtin,
    operands: &[Operand],
    result: &Shape,
) -> Written<Option<TokenStream>> {
    let ((a, b), name) = (alike(operands)?, ident(&format!("{builtin:?}")));
    Ok(match result {
        Shape::Bool => Some(quote!(compare(Builtin::#name, #a, #b)?)),
        Shape::Float if operands.len() == 1 => Some(quote!(unary(Builtin::#name, #a)?)),
        Shape::Float => Some(quote!(binary(Builtin::#name, #a, #b)?)),
        _ => None,
    })
}

fn on_texts(
    builtin: Builtin,
    operands: &[Operand],
    result: &TokenStream,
) -> Written<Option<TokenStream>> {
    if !matches!(builtin, Builtin::Concatenate | Builtin::Length)
        && comparison_sign(builtin).is_none()
    {
        return Ok(None);
    }
    let (a, b) = (operands[0].text()?, operands[operands.len() - 1].text()?);
    Ok(Some(match comparison_sign(builtin) {
        Some(sign) => quote!(ascii(#a)? #sign ascii(#b)?),
        None if builtin == Builtin::Length => quote!(fit::<#result>((#a).len())?),
        None => quote!(attempt.concatenate(#a, #b)?),
    }))
}

//! The end of an equation: its right side, handed to whoever asked for it.

use proc_macro2::TokenStream;
use quote::quote;
use trim_core::signature::{Builtin, Expr};

use super::Written;
use super::model::{Builds, list_depth};
use super::operand::{Access, Operand};
use super::printer::Printer;
use super::terms::Equation;
use super::types::Case;
use crate::derived::{Pointer, Shape};

/// Where the equations of one function look, and what they give.
pub(super) struct Redex<'r> {
    pub(super) args: &'r [Operand],
    pub(super) result: &'r Shape,
    pub(super) delivery: Delivery,
}

/// How a function gives the result of an equation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Delivery {
    /// As it is. A stuck term ends the attempt.
    Returned,
    /// Whether it is `true`, which a stuck term is not.
    Verdict,
    /// In an `Option`, which is empty for a stuck term of a wide sort.
    IfAny,
    /// At the end of the list `out`, so that a recursion over a list fills a single `Vec`.
    Appended,
    /// In an `Option`, which is empty if a constructor is in normal form.
    Replacement,
    /// With the `start` of the neighbours that it replaces.
    Window,
}

impl Printer<'_> {
    /// Whether a type is a list that can be made from left to right: no equation joins its items.
    pub(super) fn can_append(&self, shape: &Shape) -> bool {
        matches!(shape, Shape::List(_, item) if self.model.rewritten_list(item).is_none())
    }
}

impl Equation<'_, '_> {
    /// Tests the condition, and returns the right side.
    pub(super) fn conclude(&mut self, redex: &Redex<'_>) -> Written<()> {
        let rule = self.rule;
        // Each operator may count as a rewrite, and so does the equation.
        let tests: usize = rule.tested_terms().map(operations).sum();
        if tests > 0 {
            self.printer.emit(quote!(attempt.spend(#tests)?;));
        }
        for fragment in &rule.condition {
            self.test(fragment)?;
        }
        let work = 1 + operations(&rule.rhs);
        self.printer.emit(quote!(attempt.spend(#work)?;));
        self.commit();
        let (rhs, wanted) = (&rule.rhs, redex.result);
        let result = match redex.delivery {
            Delivery::Returned => {
                self.husks = self.boxed_arguments(redex);
                self.value(rhs, wanted)?
            }
            Delivery::Verdict => self.reading(|this| this.holds(rhs))?,
            Delivery::IfAny => self.value_if_any(rhs, wanted)?,
            Delivery::Appended => self.append(rhs, wanted)?,
            Delivery::Replacement => {
                let value = self.value(rhs, wanted)?;
                quote!(Some(#value))
            }
            Delivery::Window => {
                let items = self.value(rhs, wanted)?;
                quote!(Some((start, #items)))
            }
        };
        self.printer.emit(quote!(return Ok(#result);));
        Ok(())
    }

    /// The spared arguments whose patterns look into a box.
    fn boxed_arguments(&self, redex: &Redex<'_>) -> Vec<Operand> {
        let has_box = |part: &Expr| {
            let Some(Builds::Variant { owner, variant }) = self.builds(part) else {
                return false;
            };
            let mut fields = self.printer.fields(Case { owner, variant }).iter();
            fields.any(|field| matches!(field, Shape::Pointer(Pointer::Box, _)))
        };
        let args = redex.args.iter().zip(&self.rule.args);
        args.filter(|(arg, pattern)| arg.access == Access::Spared && pattern.parts().any(has_box))
            .map(|(arg, _)| arg.clone())
            .collect()
    }

    fn value_if_any(&mut self, term: &Expr, wanted: &Shape) -> Written<TokenStream> {
        if self.top_builtin(term) == Some(Builtin::If) {
            return self.conditional(term.args(), |this, branch| {
                this.value_if_any(branch, wanted)
            });
        }
        if let Some(op) = term.op()
            && self.model.is_partial(op)
            && self.shape(term)? == *wanted
        {
            return self.call(op, term.args(), Delivery::IfAny);
        }
        let value = self.value(term, wanted)?;
        Ok(quote!(Some(#value)))
    }

    /// Adds the items of a term to `out`, which has the type `list`. The result is `()`.
    fn append(&mut self, term: &Expr, list: &Shape) -> Written<TokenStream> {
        if self.top_builtin(term) == Some(Builtin::If) {
            return self.conditional(term.args(), |this, branch| this.append(branch, list));
        }
        let shape = self.shape(term)?;
        if list_depth(&shape) < list_depth(list) {
            let item = self.value(term, &list.children()[0])?;
            self.printer.emit(quote!(out.push(#item);));
        } else if matches!(self.builds(term), Some(Builds::Join | Builds::Nil)) {
            for arg in term.args() {
                self.append(arg, list)?;
            }
        } else if let Some(op) = term.op()
            && self.model.is_helper(op)
            && shape == *list
        {
            let call = self.call(op, term.args(), Delivery::Appended)?;
            self.printer.emit(quote!(#call;));
        } else {
            let items = self.value(term, list)?;
            self.printer.emit(quote!(attempt.append(out, #items);));
        }
        Ok(quote!(()))
    }
}

/// The most rewrites that the operators of a term count for by themselves.
fn operations(term: &Expr) -> usize {
    let applications = term.parts().filter(|part| part.op().is_some());
    // An associative operator joins its arguments two at a time.
    applications.map(|part| part.args().len().max(2) - 1).sum()
}

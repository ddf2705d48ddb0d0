//! Conditions. One fails on a stuck term too, and need not end the attempt for that.

use proc_macro2::TokenStream;
use quote::quote;
use trim_code::rule::Fragment;
use trim_core::signature::{Builtin, Expr, OpId};

use super::Written;
use super::model::Builds;
use super::operand::{Access, Operand};
use super::results::Delivery;
use super::terms::Equation;
use crate::derived::Shape;

impl Equation<'_, '_> {
    /// Goes on only if a part of the condition holds.
    pub(super) fn test(&mut self, fragment: &Fragment) -> Written<()> {
        let holds = match fragment {
            Fragment::Holds(term) => self.holds(term)?,
            Fragment::Equal(left, right) if right.op() == Some(OpId::TRUE) => self.holds(left)?,
            Fragment::Equal(left, right) => self.comparison(left, right)?,
            Fragment::Match { pattern, subject } => {
                let operand = self.subject(subject, pattern)?;
                if operand.access != Access::Owned {
                    // The pattern's variables are parts of this one, so neither may be taken.
                    subject.variables().for_each(|variable| self.keep(variable));
                }
                return self.match_then(vec![(pattern, operand)], &mut |_| Ok(()));
            }
        };
        self.demand(&holds);
        Ok(())
    }

    /// Computes whether a term reduces to `true`, and returns the variable that tells.
    pub(super) fn holds(&mut self, term: &Expr) -> Written<TokenStream> {
        let Expr::Apply(op, args) = term else {
            return self.value(term, &Shape::Bool);
        };
        let verdict = match (self.top_builtin(term), &args[..]) {
            (Some(Builtin::If), _) => return self.conditional(args, Self::holds),
            (Some(Builtin::Equal), [left, right]) if right.op() == Some(OpId::TRUE) => {
                return self.holds(left);
            }
            (Some(builtin @ (Builtin::And | Builtin::Or)), _) if self.has_plain_logic() => {
                let all = args.iter().map(|arg| self.holds(arg));
                let all = all.collect::<Written<Vec<_>>>()?;
                if builtin == Builtin::And {
                    quote!(#(#all)&*)
                } else {
                    quote!(#(#all)|*)
                }
            }
            (Some(Builtin::AndThen), [first, second]) if self.has_plain_logic() => {
                let first = self.holds(first)?;
                let second = self.block(|this| this.holds(second))?;
                quote!(#first && { #second })
            }
            _ if self.model.is_helper(*op) && self.shape(term)? == Shape::Bool => {
                self.call(*op, args, Delivery::Verdict)?
            }
            _ => return self.value(term, &Shape::Bool),
        };
        Ok(self.printer.bind(&verdict))
    }

    /// Whether no equation for a connective knows of a helper, and so could make a stuck one true.
    fn has_plain_logic(&self) -> bool {
        use Builtin::{And, AndThen, Or, Xor};
        let model = self.model;
        let connectives = [And, AndThen, Or, Xor].map(|builtin| model.signature.builtin(builtin));
        let mut laws = connectives
            .into_iter()
            .flatten()
            .flat_map(|op| model.rules(op));
        laws.all(|law| !law.left_operators().any(|op| model.is_helper(op)))
    }

    /// Computes the subject of `pattern := subject`. A stuck term that cannot match fails.
    fn subject(&mut self, subject: &Expr, pattern: &Expr) -> Written<Operand> {
        let refuses_stuck = match pattern {
            Expr::Var(variable) => {
                let sort = self.rule.variables[*variable].sort;
                sort.is_some_and(|sort| !self.model.is_wide(sort))
            }
            _ => self
                .builds(pattern)
                .is_some_and(|builds| builds != Builds::Join),
        };
        let partial = subject.op().filter(|&op| self.model.is_partial(op));
        let (true, Some(op)) = (refuses_stuck, partial) else {
            return self.operand(subject);
        };
        let (shape, found) = (self.shape(subject)?, self.printer.local("found"));
        let call = self.call(op, subject.args(), Delivery::IfAny)?;
        self.destructure(&quote!(Some(mut #found)), &call);
        Ok(Operand::owned(quote!(#found), shape))
    }
}

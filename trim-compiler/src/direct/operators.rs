//! The functions that try equations: those of a variant, of a helper, and of a list's operator.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use trim_code::plan::Room;
use trim_code::rule::{Fragment, Rule};
use trim_core::signature::{Expr, OpId};

use super::model::{Builds, content, is_nameable, list_depth};
use super::operand::{Access, Operand};
use super::printer::Printer;
use super::terms::Equation;
use super::types::Case;
use super::{Obstacle, Written, unsupported};
use crate::derived::{Holder, Shape};

/// The types of a helper's function.
pub(super) struct Profile {
    /// What each parameter refers to.
    pub(super) parameters: Vec<Shape>,
    pub(super) result: Shape,
}

/// Where the equations of one function look, and what they give.
struct Redex<'r> {
    args: &'r [Operand],
    result: &'r Shape,
    /// Makes what is returned of the result.
    wrap: &'r dyn Fn(TokenStream) -> TokenStream,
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
            let all = sorts
                .map(|sort| self.model.shape_of(sort))
                .collect::<Written<Vec<_>>>()?;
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

    /// The declarations of parameters that refer to these types, and their operands.
    fn parameters(&self, shapes: &[Shape], spared: &[bool]) -> (TokenStream, Vec<Operand>) {
        let (mut declarations, mut operands) = (TokenStream::new(), Vec::new());
        for (place, (shape, &is_spared)) in shapes.iter().zip(spared).enumerate() {
            let (name, named) = (format_ident!("arg{place}"), self.type_of(shape));
            let (declared, access) = match is_spared {
                _ if !is_nameable(shape) => (quote!(&Erased), Access::Erased),
                true => (quote!(&mut #named), Access::Spared),
                false => (quote!(&#named), Access::Borrowed),
            };
            declarations.extend(quote!(#name: #declared,));
            operands.push(Operand::behind(&name, shape, access));
        }
        (declarations, operands)
    }

    pub(super) fn rules_function(&mut self, name: &Ident, op: OpId) -> Written<TokenStream> {
        let Some(Builds::Variant { owner, variant }) = self.model.builds(op) else {
            unreachable!("only a variant asks for this function")
        };
        let fields = self.fields(Case { owner, variant });
        let contents: Vec<Shape> = fields.iter().map(content).cloned().collect();
        let (parameters, args) = self.parameters(&contents, &vec![true; contents.len()]);
        self.guards_redex = true;
        let redex = Redex {
            args: &args,
            result: &Shape::Derived(owner),
            wrap: &|result| quote!(Some(#result)),
        };
        let (rules, named) = (self.rules(op, &redex)?, self.model.type_name(owner));
        Ok(quote! {
            #[inline]
            fn #name(attempt: &mut Attempt<'_>, #parameters) -> Tried<Option<#named>> {
                #rules
                Ok(None)
            }
        })
    }

    pub(super) fn helper_function(
        &mut self,
        name: &Ident,
        op: OpId,
        spared: &[bool],
    ) -> Written<TokenStream> {
        let Profile { parameters, result } = self.profile(op)?;
        let (parameters, args) = self.parameters(&parameters, spared);
        let hook = self.hook_call(op, &args, &result)?;
        let redex = Redex {
            args: &args,
            result: &result,
            wrap: &|result| result,
        };
        let (rules, named) = (self.rules(op, &redex)?, self.type_of(&result));
        Ok(quote! {
            #[inline]
            fn #name(attempt: &mut Attempt<'_>, #parameters) -> Tried<#named> {
                #hook
                #rules
                Err(GiveUp)
            }
        })
    }

    /// A function for each equation that finds the first window that it rewrites, and a call of the
    /// runtime, which keeps track of where each has looked.
    pub(super) fn windows_function(
        &mut self,
        name: &Ident,
        join: OpId,
        item: &Shape,
    ) -> Written<TokenStream> {
        if !is_nameable(item) {
            return unsupported("it has equations for lists of opaque values");
        }
        self.guards_redex = true;
        let (named, result) = (
            self.type_of(item),
            Shape::List(Holder::Growable, item.clone().into()),
        );
        let mut finders = Vec::new();
        for rule in self.model.rules(join) {
            let rule = self.window(rule)?;
            let width = rule.args.len();
            let names: Vec<Ident> = (0..width)
                .map(|place| format_ident!("arg{place}"))
                .collect();
            let args: Vec<_> = names
                .iter()
                .map(|it| Operand::behind(it, item, Access::Spared))
                .collect();
            let wrap = |items| quote!(Some((start, #items)));
            let body = self.rule(
                &rule,
                &Redex {
                    args: &args,
                    result: &result,
                    wrap: &wrap,
                },
            )?;
            let names = names.iter().rev();
            finders.push(quote! {
                Window {
                    width: #width,
                    find: |attempt, reversed, starts| {
                        for start in starts {
                            let [#(#names),*] = window_at::<_, #width>(reversed, start);
                            #body
                        }
                        Ok(None)
                    },
                }
            });
        }
        Ok(quote! {
            fn #name(attempt: &mut Attempt<'_>, list: &mut Vec<#named>) {
                attempt.rewrite_list(list, &[#(#finders),*]);
            }
        })
    }

    /// An equation of a list's operator without the variables at its ends, if those only carry the
    /// rest of the list across.
    fn window(&self, rule: &Rule) -> Written<Rule> {
        let room = |pattern: &Expr| Room::of(self.model.signature, rule, rule.op, pattern);
        let uses = |variable: &Expr| {
            let parts = rule.left_parts().chain(rule.right_parts());
            parts.filter(|part| *part == variable).count()
        };
        if let [first, window @ .., last] = &rule.args[..]
            && let (true, [before, items @ .., after]) =
                (rule.rhs.op() == Some(rule.op), rule.rhs.args())
            && (first, last) == (before, after)
            && [first, last]
                .into_iter()
                .all(|end| room(end) == Room::ANY && uses(end) == 2)
            && !window.is_empty()
            && window.iter().all(|pattern| room(pattern) == Room::ONE)
        {
            let (args, rhs) = (window.to_vec(), Expr::Apply(rule.op, items.to_vec()));
            return Ok(Rule {
                args,
                rhs,
                ..rule.clone()
            });
        }
        unsupported(format!(
            "`{}` rewrites more of a list than a few neighbours",
            rule.equation.text
        ))
    }

    fn rules(&mut self, op: OpId, redex: &Redex<'_>) -> Written<TokenStream> {
        self.model
            .rules(op)
            .iter()
            .map(|rule| self.rule(rule, redex))
            .collect()
    }

    /// A block that returns if the equation applies, and otherwise changes nothing.
    fn rule(&mut self, rule: &Rule, redex: &Redex<'_>) -> Written<TokenStream> {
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

impl Equation<'_, '_> {
    /// Tests the condition, and returns the right side.
    fn conclude(&mut self, redex: &Redex<'_>) -> Written<()> {
        let rule = self.rule;
        // Each operator may count as a rewrite, and so does the equation.
        let size = |term: &Expr| term.parts().filter_map(Expr::op).count();
        let tests: usize = rule.tested_terms().map(size).sum();
        if tests > 0 {
            self.printer.emit(quote!(attempt.spend(#tests)?;));
        }
        for fragment in &rule.condition {
            self.test(fragment)?;
        }
        let work = 1 + size(&rule.rhs);
        self.printer.emit(quote!(attempt.spend(#work)?;));
        self.commit();
        let result = (redex.wrap)(self.value(&rule.rhs, redex.result)?);
        self.printer.emit(quote!(return Ok(#result);));
        Ok(())
    }

    fn test(&mut self, fragment: &Fragment) -> Written<()> {
        let holds = match fragment {
            Fragment::Holds(term) => self.value(term, &Shape::Bool)?,
            Fragment::Equal(left, right) => self.comparison(left, right)?,
            Fragment::Match { pattern, subject } => {
                let operand = self.operand(subject)?;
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
}

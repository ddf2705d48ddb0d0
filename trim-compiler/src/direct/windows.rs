//! Equations that replace neighbours in a list, wherever those stand. The runtime sweeps the list,
//! and asks a closure for the first window that an equation rewrites.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use trim_code::plan::Room;
use trim_code::rule::Rule;
use trim_core::signature::{Expr, OpId};

use super::model::{Builds, List, is_nameable};
use super::operand::{Access, Operand};
use super::printer::Printer;
use super::results::{Delivery, Redex};
use super::types::{Case, Opening};
use super::{Written, unsupported};
use crate::derived::{Holder, Shape};

/// Equations on the windows of one list.
struct Sweep<'s> {
    /// The patterns of each are those for `beside`, and then those for the items.
    rules: Vec<Rule>,
    /// The other fields of the constructor that holds the list.
    beside: Vec<Operand>,
    item: &'s Shape,
    /// The length at which the sweep ends.
    floor: usize,
}

/// The first equations of a constructor, if each is about windows of one field or fits only short
/// lists there. While the list is longer, the windows are all that matters.
struct Lead {
    count: usize,
    windows: Vec<Rule>,
    /// The most items that the others match.
    longest: usize,
}

impl<'a> Printer<'a> {
    /// The function for the equations of a list's own operator.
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
        let mut rules = Vec::new();
        for rule in self.model.rules(join) {
            let Some(window) = self.window(rule, join, &rule.args, &rule.rhs) else {
                let text = &rule.equation.text;
                return unsupported(format!(
                    "`{text}` rewrites more of a list than a few neighbours"
                ));
            };
            rules.push(window);
        }
        let sweep = Sweep {
            rules,
            beside: Vec::new(),
            item,
            floor: 1,
        };
        let (body, named) = (self.sweep(&quote!(list), &sweep)?, self.type_of(item));
        Ok(quote! {
            fn #name(attempt: &mut Attempt<'_>, list: &mut Vec<#named>) {
                #body
            }
        })
    }

    /// The code for the [`Lead`] of a constructor's equations, and the equations after that. Without
    /// it, each step of `Block(L Skip M) = Block(L M)` would copy the list and start again.
    pub(super) fn sweep_field(
        &mut self,
        op: OpId,
        redex: &Redex<'_>,
    ) -> Written<(TokenStream, &'a [&'a Rule])> {
        let rules = self.model.rules(op);
        for (place, field) in redex.args.iter().enumerate() {
            let sort = self.model.signature.op(op).ranks[0].args[place];
            let (Shape::List(Holder::Growable, item), Some(list)) =
                (&field.shape, self.model.list_of_sort(sort))
            else {
                continue;
            };
            let lead = self.lead(rules, place, list);
            if lead.count == 0 || !field.is_spared() || !self.can_append(&field.shape) {
                continue;
            }
            let mut beside: Vec<Operand> = redex.args.iter().map(Operand::borrowed).collect();
            beside.remove(place);
            let (whole, floor) = (&field.place, lead.longest);
            let sweep = Sweep {
                rules: lead.windows,
                beside,
                item,
                floor,
            };
            let mut code = self.sweep(&quote!(&mut #whole), &sweep)?;
            code.extend(quote!(attempt.check()?;));
            let (first, later) = rules.split_at(lead.count);
            if lead.count > sweep.rules.len() {
                let first = self.rules(first, redex)?;
                code.extend(quote!(if #whole.len() <= #floor { #first }));
            }
            return Ok((code, later));
        }
        Ok((TokenStream::new(), rules))
    }

    fn lead(&self, rules: &[&Rule], place: usize, list: &List) -> Lead {
        let mut lead = Lead {
            count: 0,
            windows: Vec::new(),
            longest: 0,
        };
        let mut longest = 0;
        for (index, rule) in rules.iter().enumerate() {
            if let Some(window) = self.field_window(rule, place, list.join) {
                lead.windows.push(window);
                lead.count = index + 1;
                lead.longest = longest;
            } else if let Some(length) = self.fixed_length(rule, &rule.args[place], list) {
                longest = longest.max(length);
            } else {
                break;
            }
        }
        lead
    }

    fn fixed_length(&self, rule: &Rule, pattern: &Expr, list: &List) -> Option<usize> {
        let items = match pattern.op() {
            Some(op) if op == list.join || op == list.nil => pattern.args(),
            _ => std::slice::from_ref(pattern),
        };
        let is_one = |item| Room::of(self.model.signature, rule, list.join, item) == Room::ONE;
        items.iter().all(is_one).then_some(items.len())
    }

    /// An equation of a constructor as one on a window, if it changes nothing else.
    fn field_window(&self, rule: &Rule, place: usize, join: OpId) -> Option<Rule> {
        if rule.rhs.op() != Some(rule.op) || rule.args[place].op() != Some(join) {
            return None;
        }
        let (mut left, mut right) = (rule.args.clone(), rule.rhs.args().to_vec());
        let (patterns, items) = (left.remove(place), right.remove(place));
        if left != right {
            return None;
        }
        let mut window = self.window(rule, join, patterns.args(), &items)?;
        window.args.splice(..0, left);
        Some(window)
    }

    /// The equation `patterns = items` without the variables at the ends, if those only carry the
    /// rest of the list across.
    fn window(&self, rule: &Rule, join: OpId, patterns: &[Expr], items: &Expr) -> Option<Rule> {
        let room = |pattern: &Expr| Room::of(self.model.signature, rule, join, pattern);
        let carries = |end: &Expr| {
            let parts = rule.left_parts().chain(rule.right_parts());
            matches!(end, Expr::Var(_))
                && room(end) == Room::ANY
                && parts.filter(|part| *part == end).count() == 2
        };
        let ([first, window @ .., last], [before, between @ .., after]) = (patterns, items.args())
        else {
            return None;
        };
        let is_window = items.op() == Some(join)
            && (first, last) == (before, after)
            && carries(first)
            && carries(last)
            && !window.is_empty()
            && window.iter().all(|pattern| room(pattern) == Room::ONE);
        is_window.then(|| Rule {
            op: join,
            args: window.to_vec(),
            rhs: Expr::Apply(join, between.to_vec()),
            ..rule.clone()
        })
    }

    /// A test of the variants in a window. It has no branches, which a mixed list would mispredict.
    fn sieve(&mut self, rule: &Rule, args: &[Operand], width: usize) -> TokenStream {
        let mut test = quote!(true);
        for (pattern, item) in rule.args.iter().zip(args).skip(args.len() - width) {
            let builds = pattern.op().and_then(|op| self.model.builds(op));
            if let Some(Builds::Variant { owner, variant }) = builds
                && item.shape == Shape::Derived(owner)
            {
                let Opening {
                    pattern, subject, ..
                } = self.open(Case { owner, variant }, &item.borrowed());
                test.extend(quote!(&::core::matches!(#subject, #pattern)));
            }
        }
        test
    }

    /// The statement that sweeps `list`, which is a `&mut Vec`.
    fn sweep(&mut self, list: &TokenStream, sweep: &Sweep<'_>) -> Written<TokenStream> {
        let result = Shape::List(Holder::Growable, sweep.item.clone().into());
        let (mut widths, mut arms) = (Vec::new(), TokenStream::new());
        for (index, rule) in sweep.rules.iter().enumerate() {
            let width = rule.args.len() - sweep.beside.len();
            let names: Vec<Ident> = (0..width)
                .map(|place| format_ident!("neighbour{place}"))
                .collect();
            let mut args = sweep.beside.clone();
            args.extend(
                names
                    .iter()
                    .map(|name| Operand::behind(name, sweep.item, Access::Spared)),
            );
            let redex = Redex {
                args: &args,
                result: &result,
                delivery: Delivery::Window,
            };
            let (body, sieve) = (self.rule(rule, &redex)?, self.sieve(rule, &args, width));
            arms.extend(quote! {
                #index => for start in 0..(items.len() + 1 - #width) {
                    let [#(#names),*] = window_at::<_, #width>(items, start);
                    if #sieve { #body }
                },
            });
            widths.push(width);
        }
        let floor = sweep.floor;
        let filler = self.blank_like(&Operand::behind(
            &quote!(item),
            sweep.item,
            Access::Borrowed,
        ));
        Ok(quote! {
            attempt.rewrite_list(#list, #floor, [#(#widths),*], |item| #filler, |attempt, equation, items| {
                match equation { #arms _ => {} }
                Ok(None)
            });
        })
    }
}

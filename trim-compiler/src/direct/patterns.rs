//! Left sides, as tests that leave the equation's block when they fail.

use proc_macro2::TokenStream;
use quote::quote;
use trim_code::plan::Room;
use trim_core::signature::{Builtin, Expr, OpId, Role, SortId};

use super::model::{Builds, innermost_item, is_same_sort, list_depth};
use super::operand::{Access, Operand, mismatch, tuple_parts};
use super::printer;
use super::terms::Equation;
use super::types::{Case, Opening};
use super::{Obstacle, Written, unsupported};
use crate::derived::{Holder, Shape};

/// A pattern, and what it must match.
type Goal<'e> = (&'e Expr, Operand);

/// A list pattern `Before a b After`, whose items may stand anywhere.
struct Search<'e> {
    before: &'e Expr,
    items: &'e [Expr],
    after: &'e Expr,
    list: Operand,
}

/// What is still to be matched.
struct Agenda<'e> {
    /// The last is the next.
    goals: Vec<Goal<'e>>,
    search: Option<Search<'e>>,
}

impl<'e> Agenda<'e> {
    fn add(&mut self, patterns: &'e [Expr], operands: Vec<Operand>) {
        self.goals.extend(patterns.iter().zip(operands).rev());
    }
}

impl Equation<'_, '_> {
    /// Goes on only if `test` holds.
    pub(super) fn demand(&mut self, test: &TokenStream) {
        let label = &self.label;
        self.printer.emit(quote!(if !(#test) { break #label; }));
    }

    pub(super) fn destructure(&mut self, pattern: &TokenStream, subject: &TokenStream) {
        let label = &self.label;
        self.printer
            .emit(quote!(let #pattern = #subject else { break #label; };));
    }

    /// Matches all goals, and has `then` write what is done with each match.
    pub(super) fn match_then(
        &mut self,
        mut goals: Vec<Goal<'_>>,
        then: &mut dyn FnMut(&mut Self) -> Written<()>,
    ) -> Written<()> {
        goals.reverse();
        let mut agenda = Agenda {
            goals,
            search: None,
        };
        self.pursue(&mut agenda)?;
        let Some(Search {
            before,
            items,
            after,
            list,
        }) = agenda.search.take()
        else {
            return then(self);
        };
        // Like the engines, this tries the shortest `before` first.
        let [start, head, tail] = ["start", "before", "after"].map(|stem| self.printer.local(stem));
        let (place, access, width) = (&list.place, list.inner_access(), items.len());
        let split = if access == Access::Spared {
            quote!(split_at_mut)
        } else {
            quote!(split_at)
        };
        let stem = self.printer.local("candidate");
        let label = printer::label(&stem.to_string());
        self.label = label.clone();
        let body = self.block(|this| {
            this.printer
                .emit(quote!(attempt.spend(1)?; let (#head, #tail) = #place.#split(#start);));
            let run = Shape::List(Holder::Slice, list.shape.children()[0].clone().into());
            let rest = this.ends(
                &Operand::behind(&tail, &run, access),
                items,
                Some(&[]),
                &mut agenda,
            );
            agenda
                .goals
                .insert(0, (before, Operand::behind(&head, &run, access)));
            agenda.goals.insert(0, (after, rest));
            this.pursue(&mut agenda)?;
            if agenda.search.is_some() {
                return unsupported("it searches two lists");
            }
            then(this).map(|()| TokenStream::new())
        })?;
        let starts = quote!(0..(#place.len() + 1).saturating_sub(#width));
        self.printer
            .append(quote!(for #start in #starts { #label: { #body } }));
        Ok(())
    }

    fn pursue(&mut self, agenda: &mut Agenda<'_>) -> Written<()> {
        while let Some((pattern, operand)) = agenda.goals.pop() {
            match pattern {
                Expr::Var(variable) => self.variable(*variable, operand)?,
                Expr::Apply(op, args) if !matches!(*op, OpId::TRUE | OpId::FALSE) => {
                    self.application(*op, args, &operand, agenda)?;
                }
                literal => {
                    let literal = self.operand(literal)?;
                    let same = self.printer.equal(&operand, &literal)?;
                    self.demand(&same);
                }
            }
        }
        Ok(())
    }

    fn variable(&mut self, variable: usize, operand: Operand) -> Written<()> {
        if let Some(earlier) = self.bindings[variable].clone() {
            let same = self.printer.equal(&earlier, &operand)?;
            self.demand(&same);
            return Ok(());
        }
        let sort = self.rule.variables[variable].sort;
        let sort =
            sort.filter(|&sort| sort != SortId::UNIVERSAL && !self.model.signature.is_kind(sort));
        let Some(sort) = sort else {
            self.bindings[variable] = Some(operand);
            return Ok(());
        };
        let operand = self.at_depth(operand, list_depth(&self.model.shape_of(sort)?))?;
        if let Some(test) = self.sort_test(&operand, sort)? {
            self.demand(&test);
        }
        self.bindings[variable] = Some(operand);
        Ok(())
    }

    /// The test that an operand has `sort`, unless its type shows that.
    pub(super) fn sort_test(
        &mut self,
        operand: &Operand,
        sort: SortId,
    ) -> Written<Option<TokenStream>> {
        let (model, operand) = (self.model, operand.pointee());
        if sort == SortId::UNIVERSAL || model.signature.is_kind(sort) {
            return Ok(None);
        }
        let place = &operand.place;
        let wanted = model.shape_of(sort)?;
        if !is_same_sort(innermost_item(&operand.shape), innermost_item(&wanted)) {
            return mismatch();
        }
        let depth = list_depth(&wanted);
        let lacks = |role| model.signature.role(role).is_some() && !model.holds(sort, role);
        let test = match &operand.shape {
            shape if list_depth(shape) < depth => return Ok(None),
            shape if list_depth(shape) > depth => return mismatch(),
            Shape::List(..) if model.is_filled_list(sort) => quote!(!#place.is_empty()),
            Shape::Float if lacks(Role::Infinite) => quote!(#place.is_finite()),
            Shape::Text(_) if lacks(Role::String) => quote!(#place.len() == 1),
            Shape::Char if lacks(Role::String) => quote!(#place.is_ascii()),
            Shape::Integer(_) => match [Role::Negative, Role::Zero, Role::Positive].map(lacks) {
                [false, false, false] => return Ok(None),
                [true, false, false] => quote!(#place >= 0),
                [true, true, false] => quote!(#place > 0),
                [false, true, false] => quote!(#place != 0),
                [true, false, true] => quote!(#place == 0),
                _ => return mismatch(),
            },
            _ => return Ok(None),
        };
        if operand.access == Access::Erased {
            return unsupported("it takes apart a field that holds an opaque value");
        }
        Ok(Some(test))
    }

    /// The one item of a list, or of a list's one list, so that it nests at most `depth` lists.
    fn at_depth(&mut self, operand: Operand, depth: usize) -> Written<Operand> {
        if list_depth(&operand.shape) <= depth {
            return Ok(operand);
        }
        let list = visible(&operand)?;
        let (item, borrow, place) = (self.printer.local("item"), list.borrow(), &list.place);
        self.destructure(&quote!([#item]), &quote!(#borrow #place[..]));
        let item = Operand::behind(&item, &list.shape.children()[0], list.inner_access());
        self.at_depth(item, depth)
    }

    fn application<'e>(
        &mut self,
        op: OpId,
        args: &'e [Expr],
        operand: &Operand,
        agenda: &mut Agenda<'e>,
    ) -> Written<()> {
        let signature = self.model.signature;
        let Some(builds) = self.model.builds(op) else {
            if !signature.matches_other_tops(op) {
                return Err(Obstacle::NeverMatches);
            }
            let number = self.at_depth(operand.clone(), 0)?;
            agenda.add(args, vec![self.numeral(op, &number)?]);
            return Ok(());
        };
        let depth = list_depth(&self.model.shape_of(signature.op(op).ranks[0].result)?);
        let whole = visible(&self.at_depth(operand.clone(), depth)?)?;
        let (place, borrow) = (&whole.place, whole.borrow());
        match (builds, &whole.shape) {
            (Builds::Variant { owner, variant }, Shape::Derived(index)) if owner == *index => {
                let Opening {
                    pattern,
                    subject,
                    fields,
                } = self.printer.open(Case { owner, variant }, &whole);
                self.destructure(&pattern, &subject);
                agenda.add(args, fields);
            }
            (Builds::Join | Builds::Nil, Shape::List(..)) if list_depth(&whole.shape) == depth => {
                self.list(op, args, &whole, agenda)?;
            }
            (Builds::Brackets, Shape::List(..)) => agenda.add(args, vec![whole]),
            (Builds::None, Shape::Option(_)) => self.demand(&quote!(#place.is_none())),
            (Builds::Some, Shape::Option(inner)) => {
                let some = self.printer.local("some");
                self.destructure(&quote!(Some(#some)), &quote!(#borrow #place));
                agenda.add(
                    args,
                    vec![Operand::behind(&some, inner, whole.inner_access())],
                );
            }
            (Builds::Tuple, Shape::Tuple(_)) => agenda.add(args, tuple_parts(&whole)),
            _ => return mismatch(),
        }
        Ok(())
    }

    /// The argument of `s N` or `- N`, as a pattern for a number.
    fn numeral(&mut self, op: OpId, number: &Operand) -> Written<Operand> {
        let operator = self.model.signature.op(op);
        let number = self.printer.integer(number)?;
        let (test, argument) = match operator.builtin {
            Some(Builtin::NaturalSuccessor) => (quote!(#number > 0), quote!(#number - 1)),
            Some(Builtin::Negate) => (quote!(#number < 0), quote!(exact(#number.checked_neg())?)),
            _ => return unsupported(format!("a pattern has `{}`", operator.form)),
        };
        self.demand(&test);
        let argument = self.printer.bind(&argument);
        Ok(Operand::owned(argument, Shape::Integer(self.model.integer)))
    }

    fn list<'e>(
        &mut self,
        op: OpId,
        patterns: &'e [Expr],
        list: &Operand,
        agenda: &mut Agenda<'e>,
    ) -> Written<()> {
        let is_run = |&place: &usize| {
            Room::of(self.model.signature, self.rule, op, &patterns[place]) != Room::ONE
        };
        let runs: Vec<usize> = (0..patterns.len()).filter(is_run).collect();
        let (Some(&first_run), Some(&last_run)) = (runs.first(), runs.last()) else {
            self.ends(list, patterns, None, agenda);
            return Ok(());
        };
        let list = self.ends(
            list,
            &patterns[..first_run],
            Some(&patterns[last_run + 1..]),
            agenda,
        );
        match runs.len() {
            1 => agenda.goals.push((&patterns[first_run], list)),
            2 if agenda.search.is_none() => {
                let (before, items, after) = (
                    &patterns[first_run],
                    &patterns[first_run + 1..last_run],
                    &patterns[last_run],
                );
                agenda.search = Some(Search {
                    before,
                    items,
                    after,
                    list,
                });
            }
            _ => return unsupported("it searches a list in two places"),
        }
        Ok(())
    }

    /// Gives the first items of a list to `front`, and the last to `back`. Returns the run between
    /// them. Without `back`, there may be no more items.
    fn ends<'e>(
        &mut self,
        list: &Operand,
        front: &'e [Expr],
        back: Option<&'e [Expr]>,
        agenda: &mut Agenda<'e>,
    ) -> Operand {
        let (item, access) = (&list.shape.children()[0], list.inner_access());
        let run = self.printer.local("run");
        let mut names = |patterns: &'e [Expr]| {
            let names: Vec<_> = patterns
                .iter()
                .map(|_| self.printer.local("item"))
                .collect();
            agenda.add(
                patterns,
                names
                    .iter()
                    .map(|it| Operand::behind(it, item, access))
                    .collect(),
            );
            names
        };
        let rest = back
            .map(&mut names)
            .map(|back| quote!(#run @ .., #(#back),*));
        let front = names(front);
        let (borrow, place) = (list.borrow(), &list.place);
        self.destructure(&quote!([#(#front,)* #rest]), &quote!(#borrow #place[..]));
        Operand::behind(
            &run,
            &Shape::List(Holder::Slice, item.clone().into()),
            access,
        )
    }
}

/// What an operand's pointers lead to, if a pattern can look into it.
fn visible(operand: &Operand) -> Written<Operand> {
    if operand.access == Access::Erased {
        return unsupported("it takes apart a field that holds an opaque value");
    }
    Ok(operand.pointee())
}

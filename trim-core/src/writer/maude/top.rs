//! Writing the top of a Maude term: its notation, and the parentheses or qualifier around it.

use std::fmt::{self, Write};

use num_traits::One;

use super::context::Context;
use super::numerals::{self, Spelt};
use super::page::{Page, Text};
use crate::literal::Literal;
use crate::signature::notation::maude::{Gap, MaudeSpellings, Notation};
use crate::signature::{OpId, Signature, SortId};
use crate::writer::output::Output;
use crate::writer::{ATOMS, PrintStyle, Remedy};

/// Text that follows a term. Runs of it are merged, so that a long list needs no long stack.
struct Closing<'s> {
    text: Text<'s>,
    times: u64,
}

/// An application whose wrapping has been written.
pub(super) struct Opened<'s> {
    pub notation: &'s Notation,
    /// The context within the wrapping, which says whether the kinds of the arguments are known.
    pub context: Context,
    /// Whether a list is one call, `f(a, b, c)`.
    pub is_flat: bool,
}

/// All of the writer that does not depend on where terms are stored.
pub(super) struct Pen<'s> {
    pub signature: &'s Signature,
    pub style: PrintStyle,
    pub page: Page<'s>,
    spellings: &'s MaudeSpellings,
    remedy: &'s dyn Fn(OpId) -> Remedy,
    closings: Vec<Closing<'s>>,
    /// The closings below this belong to an unfinished application, and take in no more.
    settled: usize,
}

impl<'s> Pen<'s> {
    pub(super) fn new(
        signature: &'s Signature,
        style: PrintStyle,
        remedy: &'s dyn Fn(OpId) -> Remedy,
        out: &'s mut dyn Write,
    ) -> Self {
        Self {
            signature,
            style,
            page: Page::new(Output::new(out), !style.ignore_format),
            spellings: signature.maude_spellings(),
            remedy,
            closings: Vec::new(),
            settled: 0,
        }
    }

    /// A mark for [`close_down_to`](Self::close_down_to).
    pub(super) fn closings(&mut self) -> usize {
        self.settled = self.closings.len();
        self.settled
    }

    /// Writes the closings that have been added since `mark`.
    pub(super) fn close_down_to(&mut self, mark: usize) -> fmt::Result {
        for Closing { text, times } in self.closings.drain(mark..).rev() {
            self.page.write(text, times)?;
            self.page.output.flush_if_full()?;
        }
        self.settled = mark;
        Ok(())
    }

    fn close_with(&mut self, text: Text<'s>) {
        match self.closings[self.settled..].last_mut() {
            Some(last) if last.text.is(text) => last.times += 1,
            _ => self.closings.push(Closing { text, times: 1 }),
        }
    }

    pub(super) fn close_with_gap(&mut self, gap: &'s Gap) {
        if !gap.is_empty() {
            self.close_with(self.page.text_of(gap));
        }
    }

    pub(super) fn parenthesize(&mut self) {
        self.page.output.put("(");
        self.close_with(Text::Plain(")"));
    }

    /// Begins `(t).Sort`. A term without a sort gets the first one of its kind.
    fn qualify(&mut self, sort: SortId) {
        let named = self.signature.first_of_kind(sort);
        self.close_with(Text::Plain(self.signature.sort_name(named)));
        self.close_with(Text::Plain(")."));
        self.page.output.put("(");
    }

    fn remedy_for(&self, op: OpId) -> Remedy {
        if self.signature.spellings().is_in_doubt(op) {
            (self.remedy)(op)
        } else {
            Remedy::None
        }
    }

    /// Chooses the notation for an application of `op`, and writes what goes before it.
    pub(super) fn open(
        &mut self,
        op: OpId,
        context: Context,
        sort: &dyn Fn() -> SortId,
    ) -> Opened<'s> {
        let spelling = &self.spellings[op];
        let remedy = self.remedy_for(op);
        let notation = match &spelling.mixfix {
            Some(mixfix) if !self.style.prefix_forms && remedy < Remedy::PrefixForm => mixfix,
            _ => &spelling.prefix,
        };
        let context = self.wrap(op, notation, context, sort);
        Opened {
            notation,
            context,
            is_flat: notation.is_call && remedy < Remedy::PrefixForm && !self.style.nested_calls,
        }
    }

    /// Writes the start of the parentheses or the qualifier that `op` needs in `context`.
    fn wrap(
        &mut self,
        op: OpId,
        notation: &Notation,
        mut context: Context,
        sort: &dyn Fn() -> SortId,
    ) -> Context {
        let namesakes = self.spellings[op].namesakes;
        let remedy = self.remedy_for(op);
        let is_qualified = namesakes.share_arguments && !context.is_kind_known
            || self.style.constant_sorts && self.signature.op(op).arity() == 0
            || matches!(remedy, Remedy::Qualifier | Remedy::QualifiedPrefixForm);
        let is_mixfix = !notation.is_call && !notation.bounds.is_empty();
        if is_qualified
            && let sort = sort()
            && sort != SortId::UNIVERSAL
        {
            self.qualify(sort);
            context = context.enclosed();
        } else if context.needs_parentheses(notation)
            || is_mixfix && self.style.all_parentheses
            || remedy == Remedy::Parentheses && !context.is_alone
        {
            self.parenthesize();
            context = context.enclosed();
        }
        let is_result_known = context.is_kind_known || is_qualified;
        context.is_kind_known = !namesakes.exist || is_result_known && !namesakes.share_result;
        context
    }

    pub(super) fn constant(&mut self, op: OpId, context: Context) -> fmt::Result {
        let signature = self.signature;
        let opened = self.open(op, context, &|| signature.least_sort(op, &[]));
        self.page.gap(&opened.notation.gaps[0])
    }

    pub(super) fn literal(&mut self, literal: &Literal, context: Context) -> fmt::Result {
        let is_fraction = matches!(literal, Literal::Ratio(_));
        let is_spelt = if is_fraction {
            self.style.spelt_fractions
        } else {
            self.style.spelt_integers
        };
        if is_spelt && let Some(spelt) = numerals::spell(self.signature, literal) {
            return self.spelt(&spelt, context);
        }
        let is_in_doubt = !context.is_kind_known && self.spellings.is_overloaded(literal);
        let is_asked = self.style.constant_sorts && !matches!(literal, Literal::Variable(_));
        if (is_in_doubt || is_asked || self.remedy_for(ATOMS) >= Remedy::Qualifier)
            && let Some(sort) = self.signature.literal_sort(literal)
        {
            self.qualify(sort);
        }
        match literal {
            Literal::Variable(variable)
                if self.style.variable_sorts
                    || !self.spellings.is_declared(&variable.name, variable.sort) =>
            {
                let sort = self.signature.sort_name(variable.sort);
                write!(self.page.output, "{}:{sort}", variable.name)
            }
            _ => write!(self.page.output, "{}", literal.maude()),
        }
    }

    /// Writes a number with the operators that it stands for.
    fn spelt(&mut self, spelt: &Spelt, context: Context) -> fmt::Result {
        let Spelt { op, times, args } = spelt;
        if !times.is_one() {
            let name = &self.spellings[*op].name;
            return write!(self.page.output, "{name}^{times}({})", args[0].maude());
        }
        let sort = self.signature.op(*op).ranks[0].result;
        let opened = self.open(*op, context, &|| sort);
        for (place, arg) in args.iter().enumerate() {
            let mark = self.closings();
            self.page.gap(&opened.notation.gaps[place])?;
            self.literal(arg, opened.context.within(opened.notation, place))?;
            self.close_down_to(mark)?;
        }
        self.page.gap(&opened.notation.gaps[args.len()])
    }

    /// Writes `f(...)` if `op` is concealed, and says whether it is.
    #[inline]
    pub(super) fn conceal(&mut self, op: OpId) -> bool {
        let name = &self.spellings[op].name;
        let is_concealed = self.style.concealed.contains(name);
        if is_concealed {
            self.page.output.put(name);
            self.page.output.put("(...)");
        }
        is_concealed
    }

    /// Writes `times` uses of the unary `op` up to their argument, and gives its context.
    pub(super) fn repeated(
        &mut self,
        op: OpId,
        times: u64,
        mut context: Context,
        sort: &dyn Fn() -> SortId,
    ) -> Result<Context, fmt::Error> {
        if times > 1 && self.signature.op(op).iter {
            let spelling = &self.spellings[op];
            context = self.wrap(op, &spelling.prefix, context, sort);
            write!(self.page.output, "{}^{times}", spelling.name)?;
            self.parenthesize();
            return Ok(context.within(&spelling.prefix, 0));
        }
        for _ in 0..times {
            let opened = self.open(op, context, sort);
            self.page.gap(&opened.notation.gaps[0])?;
            self.page.output.flush_if_full()?;
            self.close_with_gap(&opened.notation.gaps[1]);
            context = opened.context.within(opened.notation, 0);
        }
        Ok(context)
    }

    /// Writes `t :: tested` up to `t`, and gives its context. It has no prefix form.
    pub(super) fn sort_test(&mut self, op: OpId, tested: SortId, context: Context) -> Context {
        let spelling = &self.spellings[op];
        let notation = spelling.mixfix.as_ref().unwrap_or(&spelling.prefix);
        let truth = self.signature.op(op).ranks[0].result;
        let context = self.wrap(op, notation, context, &|| truth);
        self.close_with(Text::Plain(self.signature.sort_name(tested)));
        self.close_with(Text::Plain(" :: "));
        context.within(notation, 0)
    }
}

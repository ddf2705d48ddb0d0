//! Writing a term of a Maude module as Maude does, in one pass and with a stack of its own.

mod context;
mod graph;
mod numerals;
mod order;
mod page;
mod top;

use std::fmt::{self, Write};

use context::{Context, shows_nesting};
use top::{Opened, Pen};

use super::{PrintStyle, Remedy};
use crate::literal::Literal;
use crate::node::{Head, View, compare_by, tower_base};
use crate::signature::notation::maude::Notation;
use crate::signature::{Builtin, OpId, Signature, SortId};

/// The items of a longer list are neither gathered nor put in Maude's order.
const MAX_GATHERED: usize = 1 << 24;

/// An application, of which some arguments remain to be written.
struct Unfinished<'s, V> {
    term: V,
    len: usize,
    /// The arguments in the order of writing, unless they are fetched one by one.
    gathered: Vec<V>,
    /// How many have been begun.
    begun: usize,
    notation: &'s Notation,
    is_flat: bool,
    context: Context,
    /// How many closing texts waited when it was opened.
    closings: usize,
}

/// A term, and where it is to be written.
struct Placed<V> {
    term: V,
    context: Context,
}

struct Writer<'s, V> {
    pen: Pen<'s>,
    unfinished: Vec<Unfinished<'s, V>>,
}

/// Writes a term. `remedy` is asked only about the operators that are in doubt.
pub(super) fn write<V: View>(
    signature: &Signature,
    term: V,
    style: PrintStyle,
    remedy: &dyn Fn(OpId) -> Remedy,
    out: &mut dyn Write,
) -> fmt::Result {
    if style.graph {
        return graph::write(signature, term, out);
    }
    let mut writer = Writer {
        pen: Pen::new(signature, style, remedy, out),
        unfinished: Vec::new(),
    };
    let context = Context::WHOLE;
    let mut next = Some(Placed { term, context });
    while let Some(Placed { term, context }) = next {
        next = writer.begin(term, context)?;
        if next.is_none() {
            next = writer.resume()?;
        }
        writer.pen.page.output.flush_if_full()?;
    }
    writer.pen.page.output.flush()
}

impl<V: View> Writer<'_, V> {
    /// Writes a term up to its first argument. Returns that if it is the only one.
    fn begin(&mut self, term: V, context: Context) -> Result<Option<Placed<V>>, fmt::Error> {
        let signature = self.pen.signature;
        let sort = || term.sort(signature);
        let (op, len) = match term.head() {
            Head::Literal(literal) => return self.pen.literal(&literal, context).map(|()| None),
            Head::Op(op, 0) => return self.pen.constant(op, context).map(|()| None),
            Head::Op(op, _) | Head::Tower(op, _) if self.pen.conceal(op) => return Ok(None),
            Head::Op(op, 1) | Head::Tower(op, _) => return self.unary(term, op, context),
            Head::Op(op, len) => (op, len),
        };
        if signature.op(op).builtin == Some(Builtin::SortTest)
            && let Head::Literal(Literal::Int(tested)) = term.arg(1).head()
        {
            let context = self.pen.sort_test(op, SortId(tested as u16), context);
            let term = term.arg(0);
            return Ok(Some(Placed { term, context }));
        }
        let Opened {
            notation,
            context,
            is_flat,
        } = self.pen.open(op, context, &sort);
        self.unfinished.push(Unfinished {
            term,
            len,
            gathered: gather(signature, term, op, len),
            begun: 0,
            notation,
            is_flat,
            context,
            closings: self.pen.closings(),
        });
        Ok(None)
    }

    /// Writes the uses of the unary `op` on top of `term`, and returns what is below, unless that
    /// is the base of a tower.
    fn unary(
        &mut self,
        term: V,
        op: OpId,
        context: Context,
    ) -> Result<Option<Placed<V>>, fmt::Error> {
        let signature = self.pen.signature;
        let (below, times) = iterated(signature, term, op);
        let context = self
            .pen
            .repeated(op, times, context, &|| term.sort(signature))?;
        if below.is_none() {
            self.pen.constant(tower_base(signature, op), context)?;
        }
        Ok(below.map(|term| Placed { term, context }))
    }

    /// Writes up to the next argument of an enclosing term, and returns that.
    fn resume(&mut self) -> Result<Option<Placed<V>>, fmt::Error> {
        let Some(parent) = self.unfinished.last_mut() else {
            return self.pen.close_down_to(0).map(|()| None);
        };
        self.pen.close_down_to(parent.closings)?;
        let index = parent.begun;
        parent.begun += 1;
        let term = match parent.gathered.get(index) {
            Some(&term) => term,
            None => parent.term.arg(index),
        };
        let context = parent.separate(&mut self.pen, index)?;
        if parent.begun == parent.len {
            self.unfinished.pop();
        }
        Ok(Some(Placed { term, context }))
    }
}

impl<'s, V> Unfinished<'s, V> {
    /// Writes the text before argument `index`, and gives the argument's context.
    ///
    /// The list of an associative operator is written as if it were nested to the right.
    fn separate(&mut self, pen: &mut Pen<'s>, index: usize) -> Result<Context, fmt::Error> {
        let notation = self.notation;
        let last_place = notation.bounds.len() - 1;
        let place = index.min(last_place);
        pen.page.gap(&notation.gaps[place])?;
        let is_last = index + 1 == self.len;
        if place < last_place || self.is_flat && !is_last {
            return Ok(self.context.within(notation, place));
        }
        pen.close_with_gap(&notation.gaps[place + 1]);
        if is_last {
            return Ok(self.context.within(notation, place));
        }
        if pen.style.all_parentheses && !notation.is_call || shows_nesting(notation) {
            pen.parenthesize();
            self.context = self.context.enclosed();
        }
        self.closings = pen.closings();
        pen.page.gap(&notation.gaps[0])?;
        Ok(self.context.within(notation, 0))
    }
}

/// What is below the uses of the unary `op` on top of `term`, unless that is the base of a tower,
/// and how many those are. Only towers and the uses of an `iter` operator are counted together.
fn iterated<V: View>(signature: &Signature, term: V, op: OpId) -> (Option<V>, u64) {
    let mut below = Some(term);
    let mut times = 0;
    while let Some(inner) = below.filter(|_| times == 0 || signature.op(op).iter) {
        (below, times) = match inner.head() {
            Head::Op(top, _) if top == op => (Some(inner.arg(0)), times + 1),
            Head::Tower(top, height) if top == op => (None, times + height),
            _ => break,
        };
    }
    (below, times)
}

/// The arguments of a list or of a commutative operator, in the order of writing.
fn gather<V: View>(signature: &Signature, term: V, op: OpId, len: usize) -> Vec<V> {
    let operator = signature.op(op);
    if !(operator.assoc || operator.comm) || len > MAX_GATHERED {
        return Vec::new();
    }
    let mut args: Vec<V> = term.args(len).collect();
    if operator.comm {
        args.sort_by(|&a, &b| compare_by(a, b, |x, y| order::compare_heads(signature, x, y)));
    }
    args
}

//! What differs between two states, as lines for a person.

use trim_core::signature::{Form, OpId, Signature};
use trim_core::term::{Node, PrintStyle, Term, compare, to_text};

/// A term that prints in this many characters is shown whole, since that says where the change is.
const SHORT: usize = 40;

/// The most levels that are entered to find a smaller change.
const DEEPEST: usize = 8;

pub(super) fn one_line(term: &Term) -> String {
    text(&term.home, &term.node)
}

fn text(signature: &Signature, node: &Node) -> String {
    let style = PrintStyle {
        ignore_format: true,
        ..PrintStyle::default()
    };
    to_text(signature, node, style)
}

/// A line `- T` for each part that has gone, and `+ T` for each that has come.
pub(super) fn changes(before: &Term, after: &Term) -> Vec<String> {
    let mut comparison = Comparison {
        signature: &before.home,
        lines: Vec::new(),
    };
    comparison.terms(&before.node, &after.node, None, DEEPEST);
    comparison.lines
}

/// An argument of an operator.
#[derive(Clone, Copy)]
struct Place<'a> {
    form: &'a Form,
    number: usize,
}

struct Comparison<'a> {
    signature: &'a Signature,
    lines: Vec<String>,
}

impl<'a> Comparison<'a> {
    fn terms(&mut self, before: &Node, after: &Node, place: Option<Place<'a>>, levels: usize) {
        if before == after {
            return;
        }
        let signature = self.signature;
        let sides = [before, after].map(|side| side.unfold(signature));
        let mut tops = sides.iter().flatten().map(|(op, _)| *op);
        if let Some(op) = tops.find(|&op| signature.op(op).assoc) {
            let (gone, come) = (self.items(op, before), self.items(op, after));
            return self.collections(op, gone, come, place);
        }
        match sides {
            [Some((op, old)), Some((other, new))]
                if op == other && levels > 0 && text(signature, before).len() > SHORT =>
            {
                let form = &signature.op(op).form;
                for (number, (old, new)) in (1..).zip(old.iter().zip(&new)) {
                    self.terms(old, new, Some(Place { form, number }), levels - 1);
                }
            }
            _ => {
                self.line('-', before, place);
                self.line('+', after, place);
            }
        }
    }

    fn items(&self, op: OpId, collection: &Node) -> Vec<Node> {
        let identity = self.signature.op(op).identity.as_ref();
        let is_empty = |it: &_| Node::from_ground(self.signature, it) == *collection;
        match collection.args_of(op) {
            Some(items) => items.to_vec(),
            None if identity.is_some_and(|it| is_empty(&it.term)) => Vec::new(),
            None => vec![collection.clone()],
        }
    }

    fn collections(
        &mut self,
        op: OpId,
        mut gone: Vec<Node>,
        mut come: Vec<Node>,
        place: Option<Place<'a>>,
    ) {
        if self.signature.op(op).comm {
            gone.retain(|item| {
                let twin = come.binary_search_by(|other| compare(other, item));
                twin.map(|position| come.remove(position)).is_err()
            });
        } else {
            while !gone.is_empty() && gone.last() == come.last() {
                gone.pop();
                come.pop();
            }
            let common = gone.iter().zip(&come).take_while(|(a, b)| a == b).count();
            gone.drain(..common);
            come.drain(..common);
        }
        for (sign, items) in [('-', gone), ('+', come)] {
            for item in items {
                self.line(sign, &item, place);
            }
        }
    }

    fn line(&mut self, sign: char, part: &Node, place: Option<Place<'_>>) {
        let part = text(self.signature, part);
        self.lines.push(match place {
            Some(Place { form, number }) => format!("{sign} {part}  (argument {number} of {form})"),
            None => format!("{sign} {part}"),
        });
    }
}

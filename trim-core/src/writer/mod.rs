//! Writing a term as text, in one pass and with a stack of its own.
//!
//! This writer follows OBJ3's rules for spaces and parentheses, and that in `maude` Maude's. Where
//! those could be misread, the caller says what [`Remedy`] to apply.

mod maude;
mod output;
mod rendering;
mod style;

use std::borrow::Cow;
use std::fmt::{self, Write};

use output::Output;
pub(crate) use rendering::{ATOMS, Remedy};
use rendering::{Renderer, Rendering, Wrapper};
pub use style::{Concealed, PrintStyle};

use crate::node::{Head, View, retract_ends, tower_base};
use crate::signature::notation::spelling::{Binding, Place, Template};
use crate::signature::{Dialect, OpId, Signature};

/// How many characters of a term a message shows.
const EXCERPT_LENGTH: usize = 80;

/// What remains to be written of an enclosing term.
enum Pending<'s, I> {
    /// One argument or more, of which the first has position `index`.
    Arguments {
        args: I,
        index: usize,
        template: &'s Template,
        binding: &'s Binding,
    },
    /// Closing text. Runs of it are merged, so that a long list needs no long stack.
    Closing { text: &'s str, times: usize },
}

/// A term, and where it is to be written.
struct Placed<V> {
    term: V,
    place: Place,
}

struct Writer<'s, I, F> {
    renderer: Renderer<'s>,
    /// [`View::args`]. The type `I` of its result has no name.
    args_of: F,
    pending: Vec<Pending<'s, I>>,
    output: Output<'s>,
}

/// Writes a term. `remedy` is asked only about the operators that are in doubt.
pub(crate) fn write<V: View>(
    signature: &Signature,
    term: V,
    style: PrintStyle,
    remedy: &dyn Fn(OpId) -> Remedy,
    out: &mut dyn Write,
) -> fmt::Result {
    if signature.dialect() == Dialect::Maude {
        return maude::write(signature, term, style, remedy, out);
    }
    let mut writer = Writer {
        renderer: Renderer {
            signature,
            spellings: signature.spellings(),
            style,
            atoms_in_doubt: signature.spellings().atoms_in_doubt,
            remedy,
        },
        args_of: V::args,
        pending: Vec::new(),
        output: Output::new(out),
    };
    let mut next = Some(Placed {
        term,
        place: Place::ALONE,
    });
    while let Some(Placed { term, place }) = next {
        next = writer.begin(term, place)?;
        if next.is_none() {
            next = writer.resume()?;
        }
        writer.output.flush_if_full()?;
    }
    writer.output.flush()
}

/// The first `length` characters of a term, and an ellipsis if there are more. The rest, which may
/// be huge, is not looked at.
pub(crate) fn beginning(
    signature: &Signature,
    term: impl View,
    style: PrintStyle,
    length: usize,
) -> String {
    struct Truncated {
        text: String,
        room: usize,
    }

    impl Write for Truncated {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
                self.text.push(character);
            }
            Ok(())
        }
    }

    let mut out = Truncated {
        text: String::new(),
        room: length,
    };
    if write(signature, term, style, &|_| Remedy::None, &mut out).is_err() {
        out.text.push('…');
    }
    out.text
}

/// The first line's worth of a term, for a message.
pub fn excerpt(signature: &Signature, term: impl View) -> String {
    beginning(signature, term, PrintStyle::default(), EXCERPT_LENGTH)
}

impl<'s, V, I, F> Writer<'s, I, F>
where
    V: View,
    I: ExactSizeIterator<Item = V>,
    F: Fn(V, usize) -> I,
{
    /// Writes a term up to its first argument, and returns that.
    #[inline(always)]
    fn begin(&mut self, term: V, place: Place) -> Result<Option<Placed<V>>, fmt::Error> {
        match term.head() {
            Head::Literal(literal) => {
                self.open(self.renderer.atom(term, place));
                write!(self.output, "{literal}")?;
            }
            Head::Tower(op, height) => self.tower(term, op, height, place)?,
            Head::Op(OpId::RETRACT, _) => return Ok(Some(self.retract(term, place)?)),
            Head::Op(op, 0) => self.constant(op, place)?,
            Head::Op(op, len) => return Ok(Some(self.application(term, op, len, place))),
        }
        Ok(None)
    }

    /// Writes up to the next argument of an enclosing term, and returns that.
    #[inline(always)]
    fn resume(&mut self) -> Result<Option<Placed<V>>, fmt::Error> {
        while let Some(pending) = self.pending.last_mut() {
            match *pending {
                Pending::Closing { text, times: 1 } => self.output.put(text),
                Pending::Closing { text, times } => self.output.repeat(text, times as u64)?,
                Pending::Arguments {
                    ref mut args,
                    ref mut index,
                    template,
                    binding,
                } => {
                    let term = args.next().expect("an argument is pending");
                    let (position, remaining) = (*index, args.len());
                    *index += 1;
                    let place = self.separate(template, binding, position, remaining);
                    return Ok(Some(Placed { term, place }));
                }
            }
            self.pending.pop();
        }
        Ok(None)
    }

    /// Writes the text before argument `index`, after which `remaining` follow.
    ///
    /// The list of an associative operator is written as if it were nested to the right.
    #[inline(always)]
    fn separate(
        &mut self,
        template: &'s Template,
        binding: &Binding,
        index: usize,
        remaining: usize,
    ) -> Place {
        let slot = if template.assoc { 1 } else { index };
        self.output.put(&template.segments[slot]);
        if remaining == 0 {
            self.pending.pop();
            let times = if template.assoc { index } else { 1 };
            self.close_later(&template.segments[slot + 1], times);
        } else if template.assoc {
            self.output.put(&template.segments[0]);
            return binding.middle();
        }
        binding.places[slot]
    }

    #[inline(always)]
    fn close_later(&mut self, closing: &'s str, count: usize) {
        match self.pending.last_mut() {
            Some(Pending::Closing { text, times }) if std::ptr::eq(*text, closing) => {
                *times += count;
            }
            _ if closing.is_empty() => {}
            _ => self.pending.push(Pending::Closing {
                text: closing,
                times: count,
            }),
        }
    }

    /// Writes the start of a wrapper, and leaves its end for later.
    #[inline(always)]
    fn open(&mut self, wrapper: Wrapper<'s>) {
        match wrapper {
            Wrapper::None => return,
            Wrapper::Parentheses => self.close_later(")", 1),
            Wrapper::Qualifier(name) => {
                self.close_later(name, 1);
                self.close_later(").", 1);
            }
        }
        self.output.put("(");
    }

    #[inline(always)]
    fn application(&mut self, term: V, op: OpId, len: usize, place: Place) -> Placed<V> {
        self.renderer.atoms_in_doubt |= self.renderer.spellings.doubts_atoms_below == Some(op);
        let Rendering {
            template,
            binding,
            wrapper,
        } = self.renderer.application(term, op, place);
        self.open(wrapper);
        self.output.put(&template.segments[0]);
        let first = if len == 1 {
            self.close_later(&template.segments[1], 1);
            term.arg(0)
        } else {
            let mut args = (self.args_of)(term, len);
            let first = args.next().expect("an application has arguments");
            self.pending.push(Pending::Arguments {
                args,
                index: 1,
                template,
                binding,
            });
            first
        };
        Placed {
            term: first,
            place: binding.places[0],
        }
    }

    #[inline(always)]
    fn constant(&mut self, op: OpId, place: Place) -> fmt::Result {
        let name = &self.renderer.spellings[op].usual.segments[0];
        match self.renderer.constant(op, place) {
            Wrapper::None => self.output.put(name),
            wrapper => write!(self.output, "({name}{}", wrapper.closing())?,
        }
        Ok(())
    }

    fn retract(&mut self, term: V, mut place: Place) -> Result<Placed<V>, fmt::Error> {
        if !self.renderer.style.hide_retracts
            && let Some((from, to)) = retract_ends(term.arg(1))
        {
            let [from, to] = [from, to].map(|sort| self.renderer.signature.sort_name(sort));
            write!(self.output, "r:{from}>{to}(")?;
            self.close_later(")", 1);
            place = Place::ALONE;
        }
        Ok(Placed {
            term: term.arg(0),
            place,
        })
    }

    fn tower(&mut self, term: V, op: OpId, height: u64, place: Place) -> fmt::Result {
        let Rendering {
            template,
            binding,
            wrapper,
        } = self.renderer.application(term, op, place);
        let (before, after) = (&template.segments[0], &template.segments[1]);
        self.open(wrapper);
        self.output.put(before);
        self.close_later(after, 1);

        let below = binding.places[0];
        let base = tower_base(self.renderer.signature, op);
        let (before, after): (Cow<'_, str>, Cow<'_, str>) =
            match self.renderer.application(term, op, below).wrapper {
                Wrapper::None => (before.into(), after.into()),
                inner => (
                    format!("({before}").into(),
                    format!("{after}{}", inner.closing()).into(),
                ),
            };
        self.output.repeat(&before, height - 1)?;
        self.constant(base, below)?;
        self.output.repeat(&after, height - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;
    use crate::node::{MAX_HEIGHT, Node};

    const FORMS: &str = "
        op 0 : -> S
        op a : -> S
        op s_ : S -> S
        op f : S S -> S [assoc]
        op _+_ : S S -> S [assoc prec 33]
        op _*_ : S S -> S [prec 31]
        op _,_ : S S -> S
        op _[_:=_] : S S S -> S
        op {_} : S -> S [prec 20]
        op ~_ : S -> S [prec 20]";

    #[test]
    fn spaces_and_parentheses_are_those_of_obj3() {
        let fixture = Fixture::new(FORMS);
        for text in [
            "s (s 0)",
            "a + a * a + a",
            "(a * a) * (a + a)",
            "f(a,f((a,a),a))",
            "a[a := a]",
            "~ {a}",
            "s ({a})",
        ] {
            assert_eq!(excerpt(&fixture, &fixture.node(text)), text);
        }
    }

    #[test]
    fn an_excerpt_of_a_huge_term_ends_soon() {
        let fixture = Fixture::new("op 0 : -> N \n op s_ : N -> N");
        let text = excerpt(&fixture, &Node::Tower(fixture.op("s_"), MAX_HEIGHT));
        assert!(text.starts_with("s (s (") && text.ends_with('…'));
        assert_eq!(text.chars().count(), EXCERPT_LENGTH + 1);
    }
}

//! The mixfix printer. It keeps its own stack, and writes in blocks.

use std::fmt::{self, Write};

use super::view::{Head, View};
use crate::lexer::stands_alone;
use crate::literal::Literal;
use crate::signature::{MAX_PRECEDENCE, OpId, Signature, SortId, split_retract_sorts};

const BLOCK: usize = 1 << 16;

/// Choices of what to show.
#[derive(Clone, Copy, Debug, Default)]
pub struct PrintStyle {
    /// Put every mixfix application in parentheses.
    pub all_parentheses: bool,
    /// Leave retracts out.
    pub hide_retracts: bool,
}

/// How one operator is written.
#[derive(Default)]
pub(crate) struct Spelling {
    /// The text before, between and after the arguments.
    segments: Vec<String>,
    /// One entry for each way that its ranks bind.
    bindings: Vec<Binding>,
    /// Whether it has places at all.
    mixfix: bool,
    /// Whether it begins or ends with a place.
    open: bool,
    has_comma: bool,
    assoc: bool,
    /// Whether another operator has the same form, or this one takes any sort, so that context settles nothing.
    has_rival: bool,
}

struct Binding {
    result: SortId,
    precedence: u8,
    /// Whether an outer place accepts looser terms than the operator itself, and so could capture a neighbour.
    greedy: bool,
    places: Vec<Place>,
}

/// Where a term is written.
#[derive(Clone, Copy)]
struct Place {
    bound: u8,
    beside_comma: bool,
    needs_sort: bool,
}

const ANYWHERE: Place = Place {
    bound: u8::MAX,
    beside_comma: false,
    needs_sort: false,
};

impl Spelling {
    pub(crate) fn new(signature: &Signature, op: OpId, has_rival: bool) -> Self {
        let operator = signature.op(op);
        let (form, arity) = (&operator.form, operator.arity());
        let mixfix = form.places() > 0;
        let mut segments = vec![String::new()];
        for (index, token) in form.0.iter().enumerate() {
            let tight = |token: &str| token != "_" && token.starts_with(stands_alone);
            let segment = segments.last_mut().expect("there is a first segment");
            if index > 0 && !tight(token) && !tight(&form.0[index - 1]) {
                segment.push(' ');
            }
            if token == "_" {
                segments.push(String::new())
            } else {
                segment.push_str(token)
            }
        }
        if !mixfix && arity > 0 {
            segments[0].push('(');
            segments.extend(std::iter::repeat_n(",".to_owned(), arity - 1).chain([")".to_owned()]));
        }
        let has_comma = form.0.iter().any(|token| token == ",");
        let has_rival = has_rival
            || operator
                .ranks
                .iter()
                .any(|rank| rank.args.contains(&SortId::UNIVERSAL));
        let mut bindings: Vec<Binding> = Vec::new();
        let uniform = operator
            .ranks
            .windows(2)
            .all(|w| (w[0].precedence, &w[0].gather) == (w[1].precedence, &w[1].gather));
        for rank in operator
            .ranks
            .iter()
            .take(if uniform { 1 } else { usize::MAX })
        {
            let mut bounds = if mixfix {
                form.bounds(rank)
            } else {
                vec![MAX_PRECEDENCE; arity]
            };
            let mut greedy = false;
            for (place, token) in [
                (0, 0),
                (arity.wrapping_sub(1), form.0.len().wrapping_sub(1)),
            ] {
                if form.is_place(token) && bounds[place] > rank.precedence {
                    (greedy, bounds[place]) = (true, rank.precedence);
                }
            }
            let beside_comma = has_comma || !mixfix && arity > 1;
            let places = bounds
                .into_iter()
                .map(|bound| Place {
                    bound,
                    beside_comma,
                    needs_sort: has_rival,
                })
                .collect();
            bindings.push(Binding {
                result: rank.result,
                precedence: rank.precedence,
                greedy,
                places,
            });
        }
        Self {
            segments,
            bindings,
            mixfix,
            open: form.is_open(),
            has_comma,
            assoc: operator.assoc,
            has_rival,
        }
    }

    fn needs_parentheses(&self, binding: &Binding, place: Place, style: PrintStyle) -> bool {
        let loose =
            binding.precedence >= place.bound || binding.greedy && place.bound < MAX_PRECEDENCE;
        self.mixfix && style.all_parentheses
            || self.open && (loose || self.has_comma && place.beside_comma)
    }
}

enum Job<'s, I> {
    /// Write the arguments of a term from `next` on.
    Arguments {
        args: I,
        spelling: &'s Spelling,
        binding: &'s Binding,
        next: usize,
        len: usize,
    },
    /// Write closing text. Runs of it are merged, so that a long list needs no long stack.
    Close { text: &'s str, times: usize },
}

struct Printer<'s, 'o, I, F> {
    /// [`View::args`], whose result has no name.
    args_of: F,
    signature: &'s Signature,
    spellings: &'s [Spelling],
    style: PrintStyle,
    jobs: Vec<Job<'s, I>>,
    buffer: String,
    out: &'o mut dyn Write,
}

/// Writes a term so that it parses back.
pub fn print<V: View>(
    signature: &Signature,
    term: V,
    style: PrintStyle,
    out: &mut dyn Write,
) -> fmt::Result {
    let spellings = signature.spellings();
    let mut printer = Printer {
        args_of: V::args,
        signature,
        spellings,
        style,
        jobs: Vec::new(),
        buffer: String::new(),
        out,
    };
    let mut next = Some((term, ANYWHERE));
    while let Some((term, place)) = next {
        next = match printer.begin(term, place)? {
            None => printer.resume()?,
            argument => argument,
        };
        if printer.buffer.len() >= BLOCK {
            printer.flush()?;
        }
    }
    printer.flush()
}

/// [`print()`] into a string.
pub fn to_text<V: View>(signature: &Signature, term: V, style: PrintStyle) -> String {
    let mut text = String::new();
    print(signature, term, style, &mut text).expect("a string accepts any text");
    text
}

impl<'s, V: View, I: Iterator<Item = V>, F: Fn(V, usize) -> I> Printer<'s, '_, I, F> {
    fn flush(&mut self) -> fmt::Result {
        let result = self.out.write_str(&self.buffer);
        self.buffer.clear();
        result
    }

    #[inline(always)]
    fn put(&mut self, text: &str) {
        match *text.as_bytes() {
            [byte] => self.buffer.push(char::from(byte & 0x7f)),
            _ => self.buffer.push_str(text),
        }
    }

    fn repeat(&mut self, text: &str, mut times: u64) -> fmt::Result {
        while times > 0 && !text.is_empty() {
            let batch = times.min((BLOCK / text.len() + 1) as u64);
            let (start, total) = (self.buffer.len(), text.len() * batch as usize);
            self.put(text);
            while let written = self.buffer.len() - start
                && written < total
            {
                self.buffer
                    .extend_from_within(start..start + written.min(total - written));
            }
            times -= batch;
            if self.buffer.len() >= BLOCK {
                self.flush()?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn close_later(&mut self, closing: &'s str, count: usize) {
        match self.jobs.last_mut() {
            Some(Job::Close { text, times }) if std::ptr::eq(*text, closing) => *times += count,
            _ if closing.is_empty() => {}
            _ => self.jobs.push(Job::Close {
                text: closing,
                times: count,
            }),
        }
    }

    /// Writes the start of a term, and returns its first argument.
    #[inline(always)]
    fn begin(&mut self, term: V, place: Place) -> Result<Option<(V, Place)>, fmt::Error> {
        let (op, len) = match term.head() {
            Head::Literal(literal) => return write!(self.buffer, "{literal}").map(|()| None),
            Head::Tower(op, height) => return self.tower(op, height, place).map(|()| None),
            Head::Op(OpId::RETRACT, _) => return self.retract(term, place).map(Some),
            Head::Op(op, 0) => return self.constant(op, place).map(|()| None),
            Head::Op(op, len) => (op, len),
        };
        let spelling = &self.spellings[op.index()];
        let binding = match &spelling.bindings[..] {
            [only] => only,
            several => several
                .iter()
                .find(|binding| binding.result == term.sort(self.signature))
                .unwrap_or(&several[0]),
        };
        if spelling.needs_parentheses(binding, place, self.style) {
            self.put("(");
            self.close_later(")", 1);
        }
        self.put(&spelling.segments[0]);
        let mut args = (self.args_of)(term, len);
        let first = args.next().expect("an application has an argument");
        if len == 1 {
            self.close_later(&spelling.segments[1], 1);
        } else {
            self.jobs.push(Job::Arguments {
                args,
                spelling,
                binding,
                next: 1,
                len,
            });
        }
        Ok(Some((first, binding.places[0])))
    }

    /// Writes up to the next argument of an enclosing term, and returns it.
    #[inline(always)]
    fn resume(&mut self) -> Result<Option<(V, Place)>, fmt::Error> {
        while let Some(job) = self.jobs.last_mut() {
            let (arg, spelling, binding, index, len) = match job {
                &mut Job::Close { text, times } => {
                    self.jobs.pop();
                    if times == 1 {
                        self.put(text)
                    } else {
                        self.repeat(text, times as u64)?
                    }
                    continue;
                }
                Job::Arguments {
                    args,
                    spelling,
                    binding,
                    next,
                    len,
                } => {
                    *next += 1;
                    (
                        args.next().expect("a job has an argument left"),
                        *spelling,
                        *binding,
                        *next - 1,
                        *len,
                    )
                }
            };
            let last = index + 1 == len;
            let mut place = binding.places[if spelling.assoc { 1 } else { index }];
            self.put(&spelling.segments[if spelling.assoc { 1 } else { index }]);
            if last {
                self.jobs.pop();
                let closing = &spelling.segments[spelling.segments.len() - 1];
                self.close_later(closing, if spelling.assoc { len - 1 } else { 1 });
            } else if spelling.assoc {
                self.put(&spelling.segments[0]);
                place.bound = place.bound.min(binding.places[0].bound);
            }
            return Ok(Some((arg, place)));
        }
        Ok(None)
    }

    #[inline(always)]
    fn constant(&mut self, op: OpId, place: Place) -> fmt::Result {
        let spelling = &self.spellings[op.index()];
        if spelling.has_rival && place.needs_sort {
            let sort = self.signature.layout(op).fixed_sort.unwrap_or_default();
            return write!(
                self.buffer,
                "({}).{}",
                spelling.segments[0],
                self.signature.sort_name(sort)
            );
        }
        self.put(&spelling.segments[0]);
        Ok(())
    }

    fn retract(&mut self, term: V, place: Place) -> Result<(V, Place), fmt::Error> {
        match term.arg(1).head() {
            Head::Literal(Literal::Int(sorts)) if !self.style.hide_retracts => {
                let (from, to) = split_retract_sorts(sorts);
                write!(
                    self.buffer,
                    "r:{}>{}(",
                    self.signature.sort_name(from),
                    self.signature.sort_name(to)
                )?;
                self.close_later(")", 1);
                Ok((term.arg(0), ANYWHERE))
            }
            _ => Ok((term.arg(0), place)),
        }
    }

    fn tower(&mut self, op: OpId, height: u64, place: Place) -> fmt::Result {
        let spelling = &self.spellings[op.index()];
        let (binding, before, after) = (
            &spelling.bindings[0],
            &spelling.segments[0],
            &spelling.segments[1],
        );
        let outer = u64::from(spelling.needs_parentheses(binding, place, self.style));
        let nested = spelling.needs_parentheses(binding, binding.places[0], self.style);
        self.repeat("(", outer)?;
        self.put(before);
        if nested {
            self.repeat(&format!("({before}"), height - 1)?
        } else {
            self.repeat(before, height - 1)?
        }
        self.constant(
            self.signature.layout(op).tower_base.unwrap_or(OpId::NONE),
            binding.places[0],
        )?;
        if nested {
            self.repeat(&format!("{after})"), height - 1)?
        } else {
            self.repeat(after, height - 1)?
        }
        self.put(after);
        self.repeat(")", outer)
    }
}

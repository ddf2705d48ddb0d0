//! The built-in operations on strings, and conversions. They only read their operands, and one that
//! has no value, such as `char(256)`, stays as it is.

mod conversion;
mod identifier;

use std::cmp::Ordering;

use trim_core::error::ErrorKind;
use trim_core::literal::short::ShortString;
use trim_core::signature::{Builtin, OpId};

use super::Machine;
use super::arithmetic::holds;
use crate::heap::{Ref, Val, constant_tag};
use crate::limits::Overrun;

/// An operation on more bytes than this is slow enough to look at the limits for each one.
const SLOW_BYTES: usize = 1 << 16;

/// The order of `_<_`. As in Maude, bytes are signed.
fn collate(a: &[u8], b: &[u8]) -> Ordering {
    match a.iter().zip(b).find(|(x, y)| x != y) {
        Some((x, y)) => x.cast_signed().cmp(&y.cast_signed()),
        None => a.len().cmp(&b.len()),
    }
}

/// A number whose order is that of [`collate`].
#[inline(always)]
fn collation_key(short: ShortString) -> u64 {
    const SIGNS: ShortString = ShortString::new(&[0x80; ShortString::MAX_LEN]).unwrap();
    let len = short.length();
    (short.0 ^ SIGNS.slice(0, len).0) | len as u64
}

#[inline(always)]
fn stands_at(text: &[u8], pattern: &[u8], position: usize) -> bool {
    match pattern {
        [] => true,
        [only] => text[position] == *only,
        [first, ..] => text[position] == *first && text[position..].starts_with(pattern),
    }
}

impl<'h> Machine<'h> {
    /// The value of an operation on strings, if it has one. An operand that it lacks is no term.
    #[inline(always)]
    pub(super) fn on_strings(
        &mut self,
        op: OpId,
        builtin: Builtin,
        [a, b, c]: [Ref<'_, 'h>; 3],
    ) -> Option<Val<'h>> {
        match builtin {
            Builtin::Length => Some(Val::int(self.text(a)?.len() as i64)),
            Builtin::Ascii => {
                let char = a.as_short_string().filter(|short| short.length() == 1)?;
                Some(Val::int(char.padded()[0].into()))
            }
            Builtin::Char => {
                let byte = u8::try_from(a.as_int()?).ok()?;
                Some(Val::short_string(ShortString::char(byte)))
            }
            Builtin::Concatenate => {
                let shorts = a.as_short_string().zip(b.as_short_string());
                match shorts.and_then(|(left, right)| left.join(right)) {
                    Some(short) => Some(Val::short_string(short)),
                    None => self.concatenate(op, a, b),
                }
            }
            Builtin::Substring => {
                let (start, len) = (self.position(b)?, self.position(c)?);
                self.substring(a, start, len)
            }
            Builtin::Find | Builtin::FindLast => self.find(builtin, a, b, self.position(c)?),
            Builtin::Less | Builtin::AtMost | Builtin::Greater | Builtin::AtLeast => {
                let order = match (a.as_short_string(), b.as_short_string()) {
                    (Some(left), Some(right)) => collation_key(left).cmp(&collation_key(right)),
                    _ => self.collate(a, b)?,
                };
                holds(builtin, order).map(Val::bool)
            }
            _ => self.convert(op, builtin, a, b),
        }
    }

    /// A natural number as a position or a length. A huge one is past every end.
    #[inline(always)]
    pub(super) fn position(&self, term: Ref<'_, 'h>) -> Option<usize> {
        if let Some(small) = term.as_int() {
            return (small >= 0).then(|| usize::try_from(small).unwrap_or(usize::MAX));
        }
        self.boxed_number(term)?.is_natural().then_some(usize::MAX)
    }

    #[inline(never)]
    fn concatenate(&mut self, op: OpId, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Val<'h>> {
        let len = self.text(a)?.len() + self.text(b)?.len();
        // A buffer has as much room again, and the operands stay a little longer.
        if len > SLOW_BYTES && len as u64 > self.budget.memory() / 4 {
            self.budget.note_overrun(Overrun::Memory);
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "a string is too long for the memory limit",
            );
            return Some(Val::NONE);
        }
        self.concatenate_long(a, b)
    }

    #[inline(never)]
    fn collate(&mut self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Ordering> {
        let (x, y) = (self.text(a)?, self.text(b)?);
        let order = collate(&x, &y);
        self.note_work(x.len().min(y.len()));
        Some(order)
    }

    /// The first position of a pattern at or after `start`, or the last at or before it.
    #[inline(never)]
    fn find(
        &mut self,
        builtin: Builtin,
        text: Ref<'_, 'h>,
        pattern: Ref<'_, 'h>,
        start: usize,
    ) -> Option<Val<'h>> {
        let (text, pattern) = (self.text(text)?, self.text(pattern)?);
        let (text, pattern) = (&*text, &*pattern);
        let is_there = |&position: &usize| stands_at(text, pattern, position);
        let end = (text.len() + 1).saturating_sub(pattern.len());
        let found = match builtin {
            Builtin::Find => (start..end).find(is_there),
            _ => (0..end.min(start.saturating_add(1))).rfind(is_there),
        };
        self.note_work(found.map_or(end, |position| position.abs_diff(start.min(end))));
        match found {
            Some(position) => Some(Val::int(position as i64)),
            None => self.not_found(),
        }
    }

    fn not_found(&mut self) -> Option<Val<'h>> {
        let op = self.signature.builtin(Builtin::NotFound)?;
        Some(if self.signature.op(op).is_constructor() {
            Val::constant(constant_tag(op.0))
        } else {
            self.unevaluated(op, &mut [])
        })
    }

    /// Has the limits looked at soon, if this many bytes take long to read.
    #[inline]
    fn note_work(&mut self, bytes: usize) {
        if bytes > SLOW_BYTES {
            self.drain_fuel();
        }
    }
}

//! The bytes of long strings. A string is a *span* of a buffer, which other strings may share.
//!
//! A buffer has room at both ends. A span that touches the room grows into it, which no other span
//! can notice. So adding to either end of a string takes constant time on average.

use std::cell::Cell;
use std::ops::Range;

/// The least size of a buffer.
const MIN_BUFFER: usize = 48;
/// A buffer of at most this size is kept for the next string.
const KEPT_BUFFER: usize = 512;

#[derive(Clone, Copy)]
struct Span {
    buffer: usize,
    start: usize,
    end: usize,
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    /// No span lies outside this.
    used: Range<usize>,
    spans: usize,
}

/// One side of a concatenation.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Bytes(&'a [u8]),
    Slot(usize),
}

/// The long strings of one heap, by slot.
#[derive(Default)]
pub(super) struct Spans {
    slots: Vec<Span>,
    /// For each slot its [key](Self::key), once that has been asked for; until then 0.
    keys: Vec<Cell<u64>>,
    vacant_slots: Vec<usize>,
    buffers: Vec<Buffer>,
    vacant_buffers: Vec<usize>,
    buffer_bytes: usize,
}

impl Spans {
    #[inline]
    pub(super) fn get(&self, slot: usize) -> &[u8] {
        let span = self.slots[slot];
        &self.buffers[span.buffer].bytes[span.start..span.end]
    }

    /// The first eight bytes of a string, or all and then zeros, with the first on top.
    #[inline]
    pub(super) fn key(&self, slot: usize) -> u64 {
        match self.keys[slot].get() {
            0 => self.first_key(slot),
            known => known,
        }
    }

    #[inline(never)]
    fn first_key(&self, slot: usize) -> u64 {
        let places = self.get(slot).iter().zip((0..8).rev());
        let key = places
            .map(|(&byte, place)| u64::from(byte) << (8 * place))
            .sum();
        self.keys[slot].set(key);
        key
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        let slots = self.slots.len() * (size_of::<Span>() + size_of::<u64>());
        self.buffer_bytes + slots + size_of_val(&self.buffers[..])
    }

    /// Stores a copy of `bytes`.
    pub(super) fn insert(&mut self, bytes: &[u8]) -> usize {
        let span = self.fresh(bytes.len(), 0);
        self.write(span.buffer, span.start, Part::Bytes(bytes));
        self.occupy(span)
    }

    /// Stores a part of a string, without a copy.
    #[inline]
    pub(super) fn slice(&mut self, slot: usize, range: Range<usize>) -> usize {
        let whole = self.slots[slot];
        self.occupy(Span {
            buffer: whole.buffer,
            start: whole.start + range.start,
            end: whole.start + range.end,
        })
    }

    /// Stores one string followed by another. As a rule only the shorter is copied.
    #[inline]
    pub(super) fn concatenate(&mut self, left: Part<'_>, right: Part<'_>) -> usize {
        let (before, after) = (self.length(left), self.length(right));
        let span = if before >= after
            && let Some(span) = self.grown(left, 0, after)
        {
            self.write(span.buffer, span.start + before, right);
            span
        } else if let Some(span) = self.grown(right, before, 0) {
            self.write(span.buffer, span.start, left);
            span
        } else {
            let span = self.fresh(before + after, usize::midpoint(before, after));
            self.write(span.buffer, span.start, left);
            self.write(span.buffer, span.start + before, right);
            span
        };
        self.occupy(span)
    }

    #[inline]
    pub(super) fn remove(&mut self, slot: usize) {
        let index = self.slots[slot].buffer;
        self.vacant_slots.push(slot);
        let buffer = &mut self.buffers[index];
        buffer.spans -= 1;
        if buffer.spans > 0 {
            return;
        }
        if buffer.bytes.len() > KEPT_BUFFER {
            self.buffer_bytes -= buffer.bytes.len();
            buffer.bytes = Vec::new();
        }
        self.vacant_buffers.push(index);
    }

    #[inline(always)]
    fn length(&self, part: Part<'_>) -> usize {
        match part {
            Part::Bytes(bytes) => bytes.len(),
            Part::Slot(slot) => self.slots[slot].end - self.slots[slot].start,
        }
    }

    /// The span of `part` with so many more bytes at its `front` and `back`, if it has that room.
    #[inline(always)]
    fn grown(&mut self, part: Part<'_>, front: usize, back: usize) -> Option<Span> {
        let Part::Slot(slot) = part else { return None };
        let span = self.slots[slot];
        let buffer = &mut self.buffers[span.buffer];
        if buffer.spans == 1 {
            buffer.used = span.start..span.end;
        }
        let touches_room = (front == 0 || span.start == buffer.used.start)
            && (back == 0 || span.end == buffer.used.end);
        if !touches_room || span.start < front || span.end + back > buffer.bytes.len() {
            return None;
        }
        buffer.used = buffer.used.start - front..buffer.used.end + back;
        Some(Span {
            buffer: span.buffer,
            start: span.start - front,
            end: span.end + back,
        })
    }

    /// A span of `len` bytes in an unused buffer, with at least this much `room` on each side.
    fn fresh(&mut self, len: usize, room: usize) -> Span {
        let index = self.vacant_buffers.pop().unwrap_or_else(|| {
            self.buffers.push(Buffer::default());
            self.buffers.len() - 1
        });
        let buffer = &mut self.buffers[index];
        if buffer.bytes.len() < len + 2 * room {
            self.buffer_bytes -= buffer.bytes.len();
            buffer.bytes = vec![0; MIN_BUFFER.max(len + 2 * room)];
            self.buffer_bytes += buffer.bytes.len();
        }
        let start = (buffer.bytes.len() - len) / 2;
        buffer.used = start..start + len;
        Span {
            buffer: index,
            start,
            end: start + len,
        }
    }

    #[inline(always)]
    fn write(&mut self, buffer: usize, at: usize, part: Part<'_>) {
        match part {
            Part::Bytes(&[byte]) => self.buffers[buffer].bytes[at] = byte,
            Part::Bytes(bytes) => {
                self.buffers[buffer].bytes[at..][..bytes.len()].copy_from_slice(bytes);
            }
            Part::Slot(slot) => self.copy(self.slots[slot], buffer, at),
        }
    }

    fn copy(&mut self, span: Span, buffer: usize, at: usize) {
        let range = span.start..span.end;
        match self.buffers.get_disjoint_mut([span.buffer, buffer]) {
            Ok([source, target]) => {
                target.bytes[at..][..range.len()].copy_from_slice(&source.bytes[range]);
            }
            Err(_) => self.buffers[buffer].bytes.copy_within(range, at),
        }
    }

    #[inline(always)]
    fn occupy(&mut self, span: Span) -> usize {
        self.buffers[span.buffer].spans += 1;
        let Some(slot) = self.vacant_slots.pop() else {
            self.slots.push(span);
            self.keys.push(Cell::new(0));
            return self.slots.len() - 1;
        };
        self.slots[slot] = span;
        self.keys[slot].set(0);
        slot
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_keep_their_bytes_whatever_is_done_to_others() {
        let mut seed = 1_u64;
        let mut below = |bound: usize| {
            seed = seed * 48_271 % 2_147_483_647;
            seed as usize % bound
        };
        let mut spans = Spans::default();
        let mut live = vec![(spans.insert(b"abcdefgh"), b"abcdefgh".to_vec())];
        for step in 0..20_000 {
            let (slot, bytes) = live[below(live.len())].clone();
            let (other, more) = live[below(live.len())].clone();
            let byte = [step as u8];
            let made = match below(4) {
                0 => (
                    spans.concatenate(Part::Slot(slot), Part::Bytes(&byte)),
                    [&bytes[..], &byte].concat(),
                ),
                1 => (
                    spans.concatenate(Part::Bytes(&byte), Part::Slot(slot)),
                    [&byte, &bytes[..]].concat(),
                ),
                2 if bytes.len() < 999 => (
                    spans.concatenate(Part::Slot(slot), Part::Slot(other)),
                    [bytes, more].concat(),
                ),
                _ => {
                    let start = below(2) * below(bytes.len());
                    let end = bytes.len() - below(2) * below(bytes.len() - start);
                    (spans.slice(slot, start..end), bytes[start..end].to_vec())
                }
            };
            live.push(made);
            if live.len() > 4 {
                spans.remove(live.swap_remove(below(live.len())).0);
            }
            assert!(live.iter().all(|(slot, bytes)| spans.get(*slot) == bytes));
        }
    }

    #[test]
    fn growing_at_both_ends_seldom_moves_a_string() {
        let mut spans = Spans::default();
        let mut slot = spans.insert(b"middle");
        let mut moves = 0;
        for step in 0..100_000 {
            let mut parts = [Part::Slot(slot), Part::Bytes(b"x")];
            parts.rotate_left(step % 2);
            let longer = spans.concatenate(parts[0], parts[1]);
            moves += usize::from(spans.slots[longer].buffer != spans.slots[slot].buffer);
            spans.remove(std::mem::replace(&mut slot, longer));
        }
        assert!(moves < 20, "{moves} moves");
    }
}

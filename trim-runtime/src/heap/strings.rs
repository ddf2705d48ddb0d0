//! Strings as terms. One that fits is always a packed word, and any other is a box of a span.

use std::ops::{Deref, Range};

use trim_core::literal::short::ShortString;

use super::hidden::STRING;
use super::spans::{Part, Spans};
use super::word::PACKED;
use super::word::reserved::BOXED;
use super::{Heap, Ref, Val, constant_tag, tower_word};

/// The word of a short string.
#[inline(always)]
pub(crate) const fn short_word(short: ShortString) -> u64 {
    PACKED | tower_word(constant_tag(BOXED), short.0)
}

/// The word of a string that is short.
pub const fn string_word(bytes: &[u8]) -> u64 {
    short_word(ShortString::new(bytes).expect("only a short string is a word"))
}

/// The bytes of a string.
pub(crate) enum Text<'a> {
    Short { padded: [u8; 8], len: usize },
    Long(&'a [u8]),
}

impl From<ShortString> for Text<'_> {
    #[inline(always)]
    fn from(short: ShortString) -> Self {
        Self::Short {
            padded: short.padded(),
            len: short.length(),
        }
    }
}

impl Deref for Text<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Short { padded, len } => &padded[..*len],
            Self::Long(bytes) => bytes,
        }
    }
}

impl Val<'_> {
    #[inline(always)]
    pub(crate) fn short_string(short: ShortString) -> Self {
        Self::immediate(short_word(short))
    }
}

impl Ref<'_, '_> {
    /// The value of a short string.
    #[inline(always)]
    pub(crate) fn as_short_string(self) -> Option<ShortString> {
        let is_short = self.tag() == constant_tag(BOXED);
        is_short.then(|| ShortString(self.payload() % (1 << ShortString::BITS)))
    }

    #[inline(always)]
    fn string_slot(self) -> Option<usize> {
        let (content, slot) = self.hidden(BOXED)?;
        (content == STRING).then_some(slot as usize)
    }
}

impl<'h> Heap<'h> {
    /// The bytes of a term that is a string.
    #[inline(always)]
    pub(crate) fn text(&self, term: Ref<'_, 'h>) -> Option<Text<'_>> {
        match term.as_short_string() {
            Some(short) => Some(short.into()),
            None => self.long_text(term).map(Text::Long),
        }
    }

    /// The bytes of a string that is not short.
    #[inline]
    pub(crate) fn long_text(&self, term: Ref<'_, 'h>) -> Option<&[u8]> {
        let slot = term.string_slot()?;
        Some(self.boxes.spans()?.get(slot))
    }

    /// The first bytes of a string as a number. Where two of these differ, they are in the order of
    /// their strings.
    #[inline(always)]
    pub(crate) fn string_key(&self, term: Ref<'_, 'h>) -> Option<u64> {
        match term.as_short_string() {
            Some(short) => Some(u64::from_be_bytes(short.padded())),
            None => term
                .string_slot()
                .zip(self.boxes.spans())
                .map(|(slot, spans)| spans.key(slot)),
        }
    }

    /// The string of a copy of `bytes`.
    pub(crate) fn string(&mut self, bytes: &[u8]) -> Val<'h> {
        match ShortString::new(bytes) {
            Some(short) => Val::short_string(short),
            None => self.box_span(|spans| spans.insert(bytes)),
        }
    }

    /// The `len` bytes of a string from `start` on, or as many as there are.
    #[inline(always)]
    pub(crate) fn substring(
        &mut self,
        term: Ref<'_, 'h>,
        start: usize,
        len: usize,
    ) -> Option<Val<'h>> {
        let Some(short) = term.as_short_string() else {
            return self.long_substring(term, start, len);
        };
        let range = clip(start, len, short.length());
        Some(Val::short_string(
            short.slice(range.start, range.end - range.start),
        ))
    }

    #[inline(never)]
    fn long_substring(&mut self, term: Ref<'_, 'h>, start: usize, len: usize) -> Option<Val<'h>> {
        let slot = term.string_slot()?;
        let bytes = self.boxes.spans()?.get(slot);
        let range = clip(start, len, bytes.len());
        Some(match ShortString::new(&bytes[range.clone()]) {
            Some(short) => Val::short_string(short),
            None => self.box_span(|spans| spans.slice(slot, range)),
        })
    }

    /// One string followed by another, where together they are not short.
    pub(crate) fn concatenate_long(
        &mut self,
        left: Ref<'_, 'h>,
        right: Ref<'_, 'h>,
    ) -> Option<Val<'h>> {
        let texts = [left, right].map(|term| term.as_short_string().map(Text::from));
        let part = |term: Ref<'_, 'h>, side: usize| match &texts[side] {
            Some(text) => Some(Part::Bytes(text)),
            None => term.string_slot().map(Part::Slot),
        };
        Some(match (part(left, 0)?, part(right, 1)?) {
            (Part::Bytes([]), _) => right.dup(),
            (_, Part::Bytes([])) => left.dup(),
            (left, right) => self.box_span(|spans| spans.concatenate(left, right)),
        })
    }

    #[inline(always)]
    fn box_span(&mut self, store: impl FnOnce(&mut Spans) -> usize) -> Val<'h> {
        let before = self.boxes.bytes();
        let slot = store(self.boxes.spans_mut());
        self.own_slot(STRING, slot, before)
    }
}

/// What lies below `total` of the `len` positions from `start` on.
#[inline(always)]
fn clip(start: usize, len: usize, total: usize) -> Range<usize> {
    let start = start.min(total);
    start..start + len.min(total - start)
}

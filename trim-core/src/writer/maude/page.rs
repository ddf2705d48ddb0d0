//! The text of a Maude term so far, with the indentation that `format` attributes keep.

use std::fmt;

use crate::signature::notation::maude::{Directive, Gap};
use crate::writer::output::Output;

/// A piece of text that waits to be written.
#[derive(Clone, Copy)]
pub(super) enum Text<'s> {
    Plain(&'s str),
    Formatted(&'s [Directive]),
}

pub(super) struct Page<'s> {
    pub output: Output<'s>,
    heeds_format: bool,
    indent: i64,
}

impl Text<'_> {
    /// Whether both are the very same piece.
    pub(super) fn is(self, other: Self) -> bool {
        match (self, other) {
            (Self::Plain(a), Self::Plain(b)) => std::ptr::eq(a, b),
            (Self::Formatted(a), Self::Formatted(b)) => std::ptr::eq(a, b),
            _ => false,
        }
    }
}

impl<'s> Page<'s> {
    pub(super) fn new(output: Output<'s>, heeds_format: bool) -> Self {
        Self {
            output,
            heeds_format,
            indent: 0,
        }
    }

    #[inline]
    pub(super) fn text_of(&self, gap: &'s Gap) -> Text<'s> {
        match &gap.formatted {
            Some(directives) if self.heeds_format => Text::Formatted(directives),
            _ => Text::Plain(&gap.plain),
        }
    }

    #[inline]
    pub(super) fn gap(&mut self, gap: &'s Gap) -> fmt::Result {
        self.write(self.text_of(gap), 1)
    }

    #[inline]
    pub(super) fn write(&mut self, text: Text<'_>, times: u64) -> fmt::Result {
        match text {
            Text::Plain(text) if times == 1 => self.output.put(text),
            Text::Plain(text) => self.output.repeat(text, times)?,
            Text::Formatted(directives) => {
                for _ in 0..times {
                    self.follow(directives)?;
                }
            }
        }
        Ok(())
    }

    fn follow(&mut self, directives: &[Directive]) -> fmt::Result {
        for directive in directives {
            match directive {
                Directive::Text(text) => self.output.put(text),
                Directive::IndentMore => self.indent += 1,
                Directive::IndentLess => self.indent -= 1,
                Directive::Indent => self.output.repeat(" ", self.indent.max(0).unsigned_abs())?,
                Directive::SpaceUnlessIndented if self.indent <= 0 => self.output.put(" "),
                Directive::SpaceUnlessIndented => {}
            }
        }
        self.output.flush_if_full()
    }
}

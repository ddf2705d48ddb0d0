//! Writing pieces as text, with the gaps that they had.
//!
//! Where `macro_rules!` has put tokens together from several places, the positions jump. A jump
//! ends the line, so that a comment cannot swallow what comes from elsewhere, unless the text soon
//! comes back to that line.

use std::ops::Range;

use super::pieces::{Gap, Piece, Position};

/// The most tokens from elsewhere that may stand within one line.
const LONGEST_DETOUR: usize = 32;

/// Pieces as text.
#[derive(Default)]
pub(super) struct Layout {
    pub(super) text: String,
    /// The bytes of each piece.
    pub(super) ranges: Vec<Range<usize>>,
    /// The line of the Rust file that the end of the text has reached.
    line: usize,
}

impl Layout {
    pub(super) fn new(pieces: &[Piece], first_line: usize) -> Self {
        let mut layout = Self {
            line: first_line,
            ..Self::default()
        };
        // The pieces up to this one are on the present line.
        let mut detour_end = 0;
        for (index, piece) in pieces.iter().enumerate() {
            let last = index.checked_sub(1).map(|last| &pieces[last]);
            match (
                last.and_then(|last| last.position.as_ref()),
                &piece.position,
            ) {
                (_, Some(here)) if index == 0 => layout.pad(here.start.column),
                (Some(last), Some(here)) if continues_line(last, here) => {
                    layout.pad(here.start.column - last.end.column);
                }
                (None, _) | (_, None) if piece.gap == Gap::Nothing => {}
                (None, _) if piece.gap == Gap::LineEnd => layout.end_line(piece),
                (Some(last), _) if index > detour_end => match return_to(last, &pieces[index..]) {
                    Some(length) => {
                        detour_end = index + length;
                        layout.pad(1);
                    }
                    None => layout.end_line(piece),
                },
                (None, Some(here)) if index > detour_end && here.start.line > layout.line => {
                    layout.end_line(piece);
                }
                _ => layout.pad(1),
            }
            layout.push(&piece.text);
            // A comment that starts within a detour ends with a line of its own.
            if layout.text.ends_with("***") || layout.text.ends_with("---") {
                detour_end = 0;
            }
        }
        layout
    }

    fn pad(&mut self, spaces: usize) {
        self.text.extend(std::iter::repeat_n(' ', spaces));
    }

    /// Goes to the line and the column of `next` where it can, and otherwise to the next line.
    fn end_line(&mut self, next: &Piece) {
        let start = next.position.as_ref().map(|position| position.start);
        let lines = start.map_or(1, |start| start.line.saturating_sub(self.line).max(1));
        self.text.extend(std::iter::repeat_n('\n', lines));
        self.line += lines;
        self.pad(start.map_or(0, |start| start.column));
    }

    fn push(&mut self, text: &str) {
        let start = self.text.len();
        self.text.push_str(text);
        self.ranges.push(start..self.text.len());
        self.line += text.matches('\n').count();
    }
}

fn continues_line(last: &Position, next: &Position) -> bool {
    next.start.line == last.end.line
        && next.start.column >= last.end.column
        && next.file == last.file
}

/// How many of `pieces` come before one that continues the line of `last`.
fn return_to(last: &Position, pieces: &[Piece]) -> Option<usize> {
    pieces.iter().take(LONGEST_DETOUR).position(|piece| {
        let position = piece.position.as_ref();
        position.is_some_and(|position| continues_line(last, position))
    })
}

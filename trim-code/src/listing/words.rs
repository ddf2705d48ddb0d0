//! The words of a listing. A name that could be mistaken for anything else is written in quotes.

use std::borrow::Cow;

use super::ListingError;
use trim_core::lexer::is_blank;

const RESERVED: &[&str] = &[";", ":", "->", "<", ".", "[", "]", "(", ")", "*", "RETRACT"];

/// `name` as a word.
pub(super) fn quote(name: &str) -> Cow<'_, str> {
    let is_odd = |c: char| is_blank(c) || c.is_control() || c == '"';
    if name.is_empty()
        || RESERVED.contains(&name)
        || name.starts_with(['$', '='])
        || name.starts_with("---")
        || name.contains(is_odd)
    {
        let escaped = name
            .replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('\n', r"\n")
            .replace('\r', r"\r");
        return format!("\"{escaped}\"").into();
    }
    name.into()
}

pub(super) struct Word<'t> {
    pub text: Cow<'t, str>,
    pub quoted: bool,
    pub starts_line: bool,
    start: usize,
    end: usize,
}

impl Word<'_> {
    pub(super) fn is(&self, keyword: &str) -> bool {
        !self.quoted && self.text == keyword
    }
}

#[derive(Clone, Copy)]
pub(super) struct Words<'t> {
    text: &'t str,
    position: usize,
    /// Where the last word read begins.
    pub last: usize,
}

impl<'t> Words<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self {
            text,
            position: 0,
            last: 0,
        }
    }

    pub(super) fn error<T>(&self, message: impl Into<String>) -> Result<T, ListingError> {
        Err(ListingError {
            offset: self.last,
            message: message.into(),
        })
    }

    pub(super) fn peek(&self) -> Result<Option<Word<'t>>, ListingError> {
        let mut rest = self.text[self.position..].trim_start_matches(is_blank);
        while rest.starts_with("---") {
            rest = rest
                .trim_start_matches(|c| c != '\n')
                .trim_start_matches(is_blank);
        }
        let start = self.text.len() - rest.len();
        let starts_line = self.position == 0 || self.text[self.position..start].contains('\n');
        let Some(quoted) = rest.strip_prefix('"') else {
            let text = &rest[..rest.find(is_blank).unwrap_or(rest.len())];
            return Ok((!text.is_empty()).then(|| Word {
                text: text.into(),
                quoted: false,
                starts_line,
                start,
                end: start + text.len(),
            }));
        };
        let (mut text, mut chars) = (String::new(), quoted.char_indices());
        while let Some((offset, c)) = chars.next() {
            text.push(match c {
                '"' => {
                    return Ok(Some(Word {
                        text: text.into(),
                        quoted: true,
                        starts_line,
                        start,
                        end: start + offset + 2,
                    }));
                }
                '\\' => match chars.next() {
                    Some((_, 'n')) => '\n',
                    Some((_, 'r')) => '\r',
                    other => other.map_or('\\', |(_, c)| c),
                },
                c => c,
            });
        }
        Err(ListingError {
            offset: start,
            message: "this quote is never closed".into(),
        })
    }

    pub(super) fn next(&mut self, expected: &str) -> Result<Word<'t>, ListingError> {
        let Some(word) = self.peek()? else {
            return self.error(format!("expected {expected}, but the listing ends"));
        };
        (self.last, self.position) = (word.start, word.end);
        Ok(word)
    }

    /// Reads `keyword` if it comes next.
    pub(super) fn accept(&mut self, keyword: &str) -> Result<bool, ListingError> {
        let found = self.peek()?.filter(|word| word.is(keyword));
        Ok(found
            .map(|word| (self.last, self.position) = (word.start, word.end))
            .is_some())
    }

    pub(super) fn expect(&mut self, keyword: &str) -> Result<(), ListingError> {
        if self.accept(keyword)? {
            return Ok(());
        }
        let found = self.next(&format!("`{keyword}`"))?;
        self.error(format!("expected `{keyword}`, found `{}`", found.text))
    }

    /// Whether the line has more words, a final period aside.
    pub(super) fn line_goes_on(&mut self) -> Result<bool, ListingError> {
        Ok(self.peek()?.is_some_and(|word| !word.starts_line) && !self.accept(".")?)
    }

    /// Reads a word and makes sense of it.
    pub(super) fn read<T>(
        &mut self,
        expected: &str,
        meaning: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, ListingError> {
        let word = self.next(expected)?;
        meaning(&word.text).map_or_else(
            || self.error(format!("expected {expected}, found `{}`", word.text)),
            Ok,
        )
    }

    pub(super) fn number<T: std::str::FromStr>(&mut self) -> Result<T, ListingError> {
        self.read("a number in range", |text| text.parse().ok())
    }

    pub(super) fn name(&mut self) -> Result<String, ListingError> {
        Ok(self.next("a name")?.text.into_owned())
    }

    /// Skips the rest of the line, and returns its range without a final period.
    pub(super) fn rest_of_line(&mut self) -> std::ops::Range<usize> {
        let line = self.text[self.position..]
            .lines()
            .next()
            .unwrap_or_default();
        let (start, kept) = (
            self.position,
            line.trim_end().strip_suffix(" .").unwrap_or(line),
        );
        self.position += line.len();
        start..start + kept.len()
    }
}

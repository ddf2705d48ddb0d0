//! The words of a listing. A name that could be mistaken for anything else is written in quotes.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use trim_core::lexer::is_blank;

const RESERVED: &[&str] = &[";", ":", "->", "<", ".", "[", "]", "(", ")", "*", "RETRACT"];
const COMMENT: &str = "---";

/// What is wrong with a listing.
#[derive(Clone, Debug)]
pub struct ListingError {
    /// The byte at which it is wrong.
    pub offset: usize,
    /// The cause.
    pub message: String,
}

impl ListingError {
    pub(super) fn new(offset: usize, message: impl Into<String>) -> Self {
        Self {
            offset,
            message: message.into(),
        }
    }
}

impl fmt::Display for ListingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} (at byte {} of the listing)",
            self.message, self.offset
        )
    }
}

pub(super) type Read<T> = Result<T, ListingError>;

/// `name` as a word.
pub(super) fn quote(name: &str) -> Cow<'_, str> {
    let is_odd = |c: char| is_blank(c) || c.is_control() || c == '"';
    let needs_quotes = name.is_empty()
        || RESERVED.contains(&name)
        || name.starts_with(['$', '='])
        || name.starts_with(COMMENT)
        || name.contains(is_odd);
    if !needs_quotes {
        return name.into();
    }
    let escaped = name
        .replace('\\', r"\\")
        .replace('"', "\\\"")
        .replace('\n', r"\n")
        .replace('\r', r"\r");
    format!("\"{escaped}\"").into()
}

/// The name in the quotes that `text` starts with, and its length in `text`, if they are closed.
fn unquote(text: &str) -> Option<(String, usize)> {
    let mut name = String::new();
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (offset, '"') => return Some((name, offset + 1)),
            (_, '\\') => name.push(match chars.next()? {
                (_, 'n') => '\n',
                (_, 'r') => '\r',
                (_, other) => other,
            }),
            (_, other) => name.push(other),
        }
    }
}

pub(super) struct Word<'t> {
    pub text: Cow<'t, str>,
    is_quoted: bool,
    starts_line: bool,
    range: Range<usize>,
}

impl Word<'_> {
    pub(super) fn is(&self, keyword: &str) -> bool {
        self.keyword() == Some(keyword)
    }

    /// The text, unless it was quoted.
    pub(super) fn keyword(&self) -> Option<&str> {
        (!self.is_quoted).then_some(&self.text)
    }
}

/// A position in a listing, with one word of lookahead.
pub(super) struct Words<'t> {
    text: &'t str,
    /// Where the last word read is.
    last: Range<usize>,
    ahead: Option<Word<'t>>,
}

impl<'t> Words<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self {
            text,
            last: 0..0,
            ahead: None,
        }
    }

    /// Where the last word read begins.
    pub(super) fn offset(&self) -> usize {
        self.last.start
    }

    /// Fails at the last word read.
    pub(super) fn error<T>(&self, message: impl Into<String>) -> Read<T> {
        Err(ListingError::new(self.offset(), message))
    }

    fn scan(&self) -> Read<Option<Word<'t>>> {
        let position = self.last.end;
        let mut rest = self.text[position..].trim_start_matches(is_blank);
        while rest.starts_with(COMMENT) {
            rest = rest
                .trim_start_matches(|c| c != '\n')
                .trim_start_matches(is_blank);
        }
        if rest.is_empty() {
            return Ok(None);
        }
        let start = self.text.len() - rest.len();
        let is_quoted = rest.starts_with('"');
        let (text, length) = if is_quoted {
            let unclosed = || ListingError::new(start, "this quote is never closed");
            let (name, length) = unquote(rest).ok_or_else(unclosed)?;
            (name.into(), length)
        } else {
            let length = rest.find(is_blank).unwrap_or(rest.len());
            (rest[..length].into(), length)
        };
        Ok(Some(Word {
            text,
            is_quoted,
            starts_line: position == 0 || self.text[position..start].contains('\n'),
            range: start..start + length,
        }))
    }

    pub(super) fn peek(&mut self) -> Read<Option<&Word<'t>>> {
        if self.ahead.is_none() {
            self.ahead = self.scan()?;
        }
        Ok(self.ahead.as_ref())
    }

    /// Whether `keyword` comes next.
    fn is_at(&mut self, keyword: &str) -> Read<bool> {
        Ok(self.peek()?.is_some_and(|word| word.is(keyword)))
    }

    /// The next word, which `expected` describes.
    pub(super) fn next(&mut self, expected: &str) -> Read<Cow<'t, str>> {
        self.peek()?;
        let Some(word) = self.ahead.take() else {
            return self.error(format!("expected {expected}, but the listing ends"));
        };
        self.last = word.range;
        Ok(word.text)
    }

    /// Reads `keyword` if it comes next.
    pub(super) fn accept(&mut self, keyword: &str) -> Read<bool> {
        let is_next = self.is_at(keyword)?;
        if is_next {
            self.next(keyword)?;
        }
        Ok(is_next)
    }

    pub(super) fn expect(&mut self, keyword: &str) -> Read<()> {
        if self.accept(keyword)? {
            return Ok(());
        }
        let found = self.next(&format!("`{keyword}`"))?;
        self.error(format!("expected `{keyword}`, found `{found}`"))
    }

    /// Whether the line has more words, a final period aside.
    pub(super) fn line_goes_on(&mut self) -> Read<bool> {
        Ok(self
            .peek()?
            .is_some_and(|word| !word.starts_line && !word.is(".")))
    }

    /// Reads the period that may end a declaration on its line.
    pub(super) fn skip_period(&mut self) -> Read<()> {
        if self.peek()?.is_some_and(|word| !word.starts_line) {
            self.accept(".")?;
        }
        Ok(())
    }

    /// Reads a word and makes sense of it.
    pub(super) fn read<T>(
        &mut self,
        expected: &str,
        meaning: impl FnOnce(&str) -> Option<T>,
    ) -> Read<T> {
        let word = self.next(expected)?;
        match meaning(&word) {
            Some(value) => Ok(value),
            None => self.error(format!("expected {expected}, found `{word}`")),
        }
    }

    pub(super) fn number<T: FromStr>(&mut self) -> Read<T> {
        self.read("a number in range", |text| text.parse().ok())
    }

    pub(super) fn name(&mut self) -> Read<String> {
        Ok(self.next("a name")?.into_owned())
    }

    /// Reads items between parentheses.
    pub(super) fn list<T>(&mut self, item: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.accept(")")? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Skips the rest of the line, and returns its range without a final period.
    pub(super) fn rest_of_line(&mut self) -> Range<usize> {
        let start = self.last.end;
        let line = self.text[start..].lines().next().unwrap_or("");
        let kept = line.trim_end().strip_suffix(" .").unwrap_or(line);
        self.last.end += line.len();
        self.ahead = None;
        start..start + kept.len()
    }
}

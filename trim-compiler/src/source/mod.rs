//! Source files, and places within them.

mod encoding;

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use trim_core::lexer::Token;

pub use encoding::decode;

/// A file of one [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(usize);

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The bytes.
    pub range: Token,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn through(self, last: Span) -> Span {
        Span {
            range: self.range.through(last.range),
            ..self
        }
    }
}

/// Some text, with `\n` as its only line end.
pub struct File {
    /// The name that messages use.
    pub name: String,
    /// Where it was read from.
    pub path: Option<PathBuf>,
    /// The text.
    pub text: Rc<str>,
    /// The number of its first line: more than 1 for a specification inside a Rust file.
    pub first_line: usize,
    line_starts: Vec<usize>,
}

impl File {
    fn line_index(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of the line that holds `offset`, without its end.
    pub(crate) fn line_around(&self, offset: usize) -> Range<usize> {
        let index = self.line_index(offset);
        let end = match self.line_starts.get(index + 1) {
            Some(next) => next - 1,
            None => self.text.len(),
        };
        self.line_starts[index]..end
    }
}

/// The files that have been read.
#[derive(Default)]
pub struct Sources {
    files: Vec<File>,
}

impl Sources {
    /// Adds text whose first line has the number `first_line`.
    pub fn add(&mut self, name: &str, text: &str, first_line: usize) -> FileId {
        let text: Rc<str> = encoding::with_line_feeds(text).into();
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(at, _)| at + 1));
        self.files.push(File {
            name: name.into(),
            path: None,
            text,
            first_line,
            line_starts,
        });
        FileId(self.files.len() - 1)
    }

    /// Reads a file, which messages will call `name`. The error says why it cannot be read.
    pub fn read(&mut self, path: &Path, name: &str) -> Result<FileId, String> {
        let decode = match path.extension() {
            Some(extension) if extension == "maude" => encoding::decode_maude,
            _ => decode,
        };
        let text = read_bytes(path)
            .map_err(|error| error.to_string())
            .and_then(|bytes| decode(&bytes))
            .map_err(|cause| format!("cannot read {name}: {cause}"))?;
        let file = self.add(name, &text, 1);
        self.files[file.0].path = Some(path.into());
        Ok(file)
    }

    /// A file.
    pub fn file(&self, file: FileId) -> &File {
        &self.files[file.0]
    }

    /// The file that was added last. The prelude is the first.
    pub fn last(&self) -> &File {
        self.files.last().expect("the prelude has been added")
    }

    /// The paths of all files that were read from disk.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter_map(|file| file.path.as_deref())
    }

    /// The text of a span.
    pub fn text(&self, span: Span) -> &str {
        span.range.text(&self.file(span.file).text)
    }

    /// The text of a span on one line, with one space for each run of blanks.
    pub(crate) fn one_line(&self, span: Span) -> String {
        let words: Vec<&str> = self.text(span).split_whitespace().collect();
        words.join(" ")
    }

    /// The number of the line on which a span starts.
    pub fn line(&self, span: Span) -> usize {
        let file = self.file(span.file);
        file.first_line + file.line_index(span.range.start as usize)
    }

    /// The line and column, both from 1, at which a span starts.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let file = self.file(span.file);
        let start = span.range.start as usize;
        let before = &file.text[file.line_around(start).start..start];
        (self.line(span), before.chars().count() + 1)
    }

    /// `FILE:LINE:COLUMN`.
    pub fn place(&self, span: Span) -> String {
        let (line, column) = self.position(span);
        format!("{}:{line}:{column}", self.file(span.file).name)
    }
}

/// Reads at most one byte more than is allowed, since a device may never end.
fn read_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?
        .take(encoding::MAX_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

//! Source files as people save them, and places within them.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use trim_core::lexer::{MAX_TEXT, Token};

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
    /// The index of the line that holds `offset`.
    pub fn line_index(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of the line with this index, without its end.
    pub fn line_range(&self, index: usize) -> std::ops::Range<usize> {
        self.line_starts[index]
            ..self
                .line_starts
                .get(index + 1)
                .map_or(self.text.len(), |next| next - 1)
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
        let text: Rc<str> = text.replace("\r\n", "\n").replace('\r', "\n").into();
        let line_starts = std::iter::once(0)
            .chain(text.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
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
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(MAX_TEXT as u64 / 4 + 1).read_to_end(&mut bytes));
        let text = read
            .map_err(|error| error.to_string())
            .and_then(|_| decode(&bytes));
        let file = self.add(
            name,
            &text.map_err(|cause| format!("cannot read {name}: {cause}"))?,
            1,
        );
        self.files[file.0].path = Some(path.into());
        Ok(file)
    }

    /// A file.
    pub fn file(&self, file: FileId) -> &File {
        &self.files[file.0]
    }

    /// The paths of all files that were read from disk.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter_map(|file| file.path.as_deref())
    }

    /// The text of a span.
    pub fn text(&self, span: Span) -> &str {
        span.range.text(&self.file(span.file).text)
    }

    /// The line and column, both from 1, at which a span starts.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let (file, start) = (self.file(span.file), span.range.start as usize);
        let line = file.line_index(start);
        (
            file.first_line + line,
            file.text[file.line_range(line).start..start]
                .chars()
                .count()
                + 1,
        )
    }

    /// `FILE:LINE:COLUMN`.
    pub fn place(&self, span: Span) -> String {
        let (line, column) = self.position(span);
        format!("{}:{line}:{column}", self.file(span.file).name)
    }
}

/// The text of a file in UTF-8, UTF-16 or UTF-32. A byte that is not UTF-8 becomes U+FFFD, which is harmless in a
/// comment and an error anywhere else: which legacy code page it is in cannot be known.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > MAX_TEXT / 4 {
        return Err(format!("it is larger than {} MiB", MAX_TEXT >> 22));
    }
    let (width, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => (2, true),
        _ => (1, false),
    };
    let unit = |bytes: &[u8]| {
        let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        if big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rfold(0, push)
        }
    };
    let text: String = match width {
        1 => String::from_utf8_lossy(bytes).into_owned(),
        2 => char::decode_utf16(bytes.chunks(2).map(|pair| unit(pair) as u16))
            .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect(),
        _ => bytes
            .chunks(4)
            .map(|quad| char::from_u32(unit(quad)).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect(),
    };
    // DOS editors end a file with Ctrl-Z, and some tools pad it with zeros.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        Err("it is not a text file: it has zero bytes".into())
    } else {
        Ok(text.into())
    }
}

//! Where statements come from: files, `in`, lines of a terminal, and definitions carried from another session.

use std::path::Path;
use std::rc::Rc;

use trim_code::listing::{Listing, read_listings};
use trim_core::lexer::{Token, next_token, tokenize};
use trim_core::signature::Signature;

use super::{Event, Reduction, Session};
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::Module;
use crate::source::{FileId, Span};
use crate::syntax::{Phrase, Reader, Word};
use crate::unit::Unit;

/// How deep `in` may nest, and how many files it may read in all.
const MAX_INPUT_DEPTH: usize = 64;
const MAX_INPUTS: usize = 4096;

/// The text of one module, view or `openr`.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// The name of its file.
    pub file: String,
    /// Its first line there.
    pub line: usize,
    /// The text.
    pub text: String,
}

/// Whether `text` does not end in the middle of a statement, so that a terminal can stop asking for more.
pub fn is_complete(session: &Session, text: &str) -> bool {
    let mut sources = crate::source::Sources::default();
    let file = sources.add("", text, 1);
    let mut reader = Reader::new(
        file,
        sources.file(file).text.clone(),
        session.vocabulary.clone(),
    );
    while reader.statement().is_some() {}
    !reader.ran_out
}

impl Session {
    /// Reads `file` next, before the rest of any other input.
    pub fn read(&mut self, file: FileId) {
        let vocabulary = self
            .readers
            .last()
            .map_or(&self.vocabulary, |reader| &reader.vocabulary)
            .clone();
        self.readers.push(Reader::new(
            file,
            self.database.sources.file(file).text.clone(),
            vocabulary,
        ));
    }

    /// Reads some text next, under a name for messages.
    pub fn read_text(&mut self, name: &str, text: &str, first_line: usize) -> FileId {
        let file = self.database.sources.add(name, text, first_line);
        self.read(file);
        file
    }

    /// Reads a `.trm` listing. Returns its modules; its reductions and mistakes become events.
    pub fn read_listing(&mut self, file: FileId) -> Vec<Rc<Unit>> {
        let text = self.database.sources.file(file).text.clone();
        let span = |start: usize, end: usize| Span {
            file,
            range: Token {
                start: start as u32,
                end: end as u32,
            },
        };
        let listings = read_listings(&text).unwrap_or_else(|error| {
            let end =
                next_token(&text, error.offset).map_or(error.offset, |token| token.end as usize);
            self.events.push_back(Event::Diagnostic(Diagnostic::error(
                span(error.offset, end),
                error.message,
            )));
            Vec::new()
        });
        let module = |listing: Listing| {
            let signature = Signature::new(listing.declarations);
            let signature = if self.choices.obj3_strategies {
                signature.with_obj3_strategies()
            } else {
                signature
            };
            let unit = Rc::new(Unit::of_program(signature, listing.program));
            for (range, span) in listing
                .reductions
                .into_iter()
                .map(|range| (range.clone(), span(range.start, range.end)))
            {
                let shift = |token: Token| Token {
                    start: token.start + span.range.start,
                    end: token.end + span.range.start,
                };
                let phrase = Phrase {
                    tokens: tokenize(&text[range]).into_iter().map(shift).collect(),
                    span,
                };
                self.events.extend(
                    match self.parse(
                        &Module::new("", false, span),
                        unit.signature(),
                        &phrase,
                        |_| true,
                    ) {
                        Ok((term, _)) => Some(Event::Reduce(Box::new(Reduction {
                            unit: unit.clone(),
                            term,
                            expected: None,
                            display: self.display,
                            run: None,
                            span,
                        }))),
                        Err(mistake) => mistake.map(|mistake| Event::Diagnostic(*mistake)),
                    },
                );
            }
            unit
        };
        listings.into_iter().map(module).collect()
    }

    /// Bounds the reductions of `apply` and `call-that`, for a build that must not hang.
    pub fn bound_own_reductions(&mut self) {
        let limits = &mut self.options.limits;
        (limits.rewrites, limits.memory, limits.stack) = (
            limits.rewrites.min(1 << 20),
            limits.memory.min(1 << 28),
            limits.stack.min(1 << 28),
        );
        limits.deadline = Some(std::time::Instant::now() + std::time::Duration::from_secs(60));
    }

    pub(super) fn end_file(&mut self) {
        let Some(ended) = self.readers.pop() else {
            return;
        };
        *self
            .readers
            .last_mut()
            .map_or(&mut self.vocabulary, |reader| &mut reader.vocabulary) = ended.vocabulary;
    }

    /// `in NAME` reads `NAME.obj` or `NAME`, relative to the including file.
    pub(super) fn include(&mut self, name: &Word) -> Checked<()> {
        let including = self.database.sources.file(name.span.file);
        let beside = |file: &Path, name: &str| file.parent().unwrap_or(Path::new("")).join(name);
        let base = &including
            .path
            .clone()
            .unwrap_or_else(|| self.base.join("text"));
        let with_extension = format!("{}.obj", name.text);
        let is_plain = name.text.ends_with(".obj")
            || !beside(base, &with_extension).is_file() && beside(base, &name.text).is_file();
        let relative = if is_plain {
            &name.text
        } else {
            &with_extension
        };
        let (path, shown) = (
            beside(base, relative),
            beside(
                Path::new(if including.path.is_some() {
                    including.name.as_str()
                } else {
                    ""
                }),
                relative,
            ),
        );
        let is_open = |reader: &Reader| {
            self.database
                .sources
                .file(reader.file)
                .path
                .as_ref()
                .and_then(|open| open.canonicalize().ok())
        };
        let fault = match path.canonicalize() {
            Ok(path)
                if self
                    .readers
                    .iter()
                    .filter_map(is_open)
                    .any(|open| open == path) =>
            {
                format!("{} includes itself", shown.display())
            }
            Ok(path) if !path.is_file() => {
                format!("cannot read {}: it is not a regular file", shown.display())
            }
            _ if self.readers.len() >= MAX_INPUT_DEPTH => {
                format!("`in` is nested more than {MAX_INPUT_DEPTH} deep")
            }
            _ if self.inputs >= MAX_INPUTS && self.readers.len() > 1 => {
                format!("`in` has read more than {MAX_INPUTS} files")
            }
            _ => match self
                .database
                .sources
                .read(&path, &shown.display().to_string())
            {
                Ok(file) => {
                    self.inputs += 1;
                    self.read(file);
                    return Ok(());
                }
                Err(cause) => cause,
            },
        };
        if self.inputs >= MAX_INPUTS {
            self.readers.truncate(1);
        }
        Diagnostic::error(name.span, fault).fail()
    }

    /// Keeps the text of a definition: that of `span`, unless other is given.
    pub(super) fn record(&mut self, span: Span, text: Option<&str>) {
        let (sources, prefix) = (
            &self.database.sources,
            if self.database.includes_bool {
                ""
            } else {
                "set include BOOL off . "
            },
        );
        let text = format!("{prefix}{}", text.unwrap_or(sources.text(span)));
        self.definitions.push(Definition {
            file: sources.file(span.file).name.clone(),
            line: sources.position(span).0,
            text,
        });
    }

    /// Makes a definition of another session again, in silence. Returns its file, and the module that it defines.
    pub fn replay(&mut self, definition: &Definition) -> (FileId, Option<Rc<Module>>) {
        let (file, known) = (
            self.read_text(&definition.file, &definition.text, definition.line),
            self.definitions.len(),
        );
        let events = std::iter::from_fn(|| self.next_event());
        let module = events
            .filter_map(|event| {
                if let Event::Defined(module) = event {
                    Some(module)
                } else {
                    None
                }
            })
            .last();
        if let Some(recorded) = self.definitions.get_mut(known) {
            recorded.clone_from(definition);
        }
        self.database.includes_bool = true;
        (file, module)
    }
}

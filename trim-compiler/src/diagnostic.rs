//! Errors and warnings, and how they are shown.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::source::{Sources, Span};

/// A longer line is cut to about this many bytes around the guilty token.
const WIDEST_SNIPPET: usize = 400;

/// A mistake or a doubt, at one place.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    /// Whether it is an error, not a warning.
    pub is_error: bool,
    /// The cause, in lower case.
    pub message: String,
    /// The guilty tokens.
    pub span: Span,
    /// Further facts.
    pub notes: Vec<String>,
    /// What to do.
    pub help: Option<String>,
}

/// The result of a step that may find a mistake. No diagnostic means that an earlier one explains it.
pub type Checked<T> = Result<T, Option<Box<Diagnostic>>>;

impl Diagnostic {
    /// An error.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            is_error: true,
            message: message.into(),
            span,
            notes: Vec::new(),
            help: None,
        }
    }

    /// A warning.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self {
            is_error: false,
            ..Self::error(span, message)
        }
    }

    /// Adds a fact.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds advice.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    /// Suggests the candidate that `name` is likely a slip for, if there is one.
    #[must_use]
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match trim_core::parser::closest(name, candidates) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// This diagnostic as a failure.
    pub fn fail<T>(self) -> Checked<T> {
        Err(Some(Box::new(self)))
    }

    /// The message with its notes and help, for rustc to show at a span of its own.
    pub fn text(&self) -> String {
        let notes = self.notes.iter().map(|note| format!("\nnote: {note}"));
        std::iter::once(self.message.clone())
            .chain(notes)
            .chain(self.help.iter().map(|help| format!("\nhelp: {help}")))
            .collect()
    }

    /// The whole diagnostic in the style of rustc, with a snippet.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let (file, range) = (sources.file(self.span.file), self.span.range);
        let first = file.line_index(range.start as usize);
        let (line, start) = (file.line_range(first), range.start as usize);
        let is_cut = start - line.start > WIDEST_SNIPPET;
        let boundary = |at: usize| {
            (0..=at)
                .rev()
                .find(|&at| file.text.is_char_boundary(at))
                .unwrap_or(0)
        };
        let from = if is_cut {
            boundary(start - 40)
        } else {
            line.start
        };
        let to = boundary(line.end.min(start + WIDEST_SNIPPET));
        let marked =
            AnnotationKind::Primary.span(start - from..(range.end as usize).min(to) - from);
        let snippet = Snippet::source(&file.text[from..to])
            .line_start(file.first_line + first)
            .annotation(marked);
        let level = if self.is_error {
            Level::ERROR
        } else {
            Level::WARNING
        };
        // The renderer would count the column within the part that is shown.
        let place = is_cut.then(|| format!("at {}", sources.place(self.span)));
        let report = level
            .primary_title(&self.message)
            .element(if is_cut {
                snippet
            } else {
                snippet.path(&file.name)
            })
            .elements(
                place
                    .iter()
                    .chain(&self.notes)
                    .map(|note| Level::NOTE.message(note)),
            )
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if color {
            Renderer::styled()
        } else {
            Renderer::plain()
        }
        .render(&[report])
    }
}

//! Errors and warnings, and how they are shown.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::source::{Sources, Span};

/// A longer line is cut to about this many bytes around the guilty token.
const WIDEST_SNIPPET: usize = 400;
/// How many bytes before the guilty token are shown, when the start of its line is cut off.
const LEAD_IN: usize = 40;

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

/// Why a step failed. There is no diagnostic if an earlier one explains the failure.
pub type Mistake = Option<Box<Diagnostic>>;

/// The result of a step that may find a mistake.
pub type Checked<T> = Result<T, Mistake>;

/// The failure of a step that only follows from a mistake that has been reported.
pub(crate) const fn already_reported<T>() -> Checked<T> {
    Err(None)
}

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
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds advice.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    /// Suggests the candidate that `name` is likely a slip for, if there is one.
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
        let mut lines = vec![self.message.clone()];
        lines.extend(self.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(self.help.iter().map(|help| format!("help: {help}")));
        lines.join("\n")
    }

    /// The whole diagnostic in the style of rustc, with a snippet.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let file = sources.file(self.span.file);
        let start = self.span.range.start as usize;
        let line = file.line_around(start);
        let is_cut = start - line.start > WIDEST_SNIPPET;
        let from = if is_cut {
            file.text.floor_char_boundary(start - LEAD_IN)
        } else {
            line.start
        };
        let to = file
            .text
            .floor_char_boundary(line.end.min(start + WIDEST_SNIPPET));
        let end = to.min(self.span.range.end as usize);
        let snippet = Snippet::source(&file.text[from..to])
            .line_start(sources.line(self.span))
            .annotation(AnnotationKind::Primary.span(start - from..end - from));

        let level = if self.is_error {
            Level::ERROR
        } else {
            Level::WARNING
        };
        let title = level.primary_title(&self.message);
        let report = if is_cut {
            // The renderer would count the column within the part that is shown.
            let place = format!("at {}", sources.place(self.span));
            title.element(snippet).element(Level::NOTE.message(place))
        } else {
            title.element(snippet.path(&file.name))
        };
        let report = report
            .elements(self.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let renderer = if color {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[report])
    }
}

/// `1 sort` or `2 sorts`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

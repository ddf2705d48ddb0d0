//! What is wrong with a specification that is being loaded.

use std::fmt;

use trim_compiler::diagnostic::Diagnostic as Found;
use trim_compiler::source::Sources;

/// An error or a warning about a specification. It prints in the style of rustc, with the line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    is_error: bool,
    message: String,
    place: Option<Place>,
    rendered: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    file: String,
    line: usize,
    column: usize,
}

impl Diagnostic {
    pub(super) fn new(found: &Found, sources: &Sources) -> Self {
        let (line, column) = sources.position(found.span);
        let file = sources.file(found.span.file).name.clone();
        Self {
            is_error: found.is_error,
            message: found.text(),
            place: Some(Place { file, line, column }),
            rendered: found.render(sources, false),
        }
    }

    /// Whether it is an error, and not a warning.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// The cause, and then a line for each note and piece of advice.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name of the file that it points into, or `<text>` for a string. There is none if it is
    /// about the specification as a whole.
    pub fn file(&self) -> Option<&str> {
        Some(&self.place.as_ref()?.file)
    }

    /// The line of the guilty token, from 1.
    pub fn line(&self) -> Option<usize> {
        Some(self.place.as_ref()?.line)
    }

    /// Its column, in characters from 1.
    pub fn column(&self) -> Option<usize> {
        Some(self.place.as_ref()?.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rendered)
    }
}

/// Why a specification was not loaded. It prints its errors.
#[derive(Clone)]
pub struct LoadError {
    diagnostics: Vec<Diagnostic>,
}

impl LoadError {
    pub(super) fn new(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics }
    }

    /// An error about the specification as a whole.
    pub(super) fn unplaced(message: String) -> Self {
        Self::new(vec![Diagnostic {
            is_error: true,
            rendered: format!("error: {message}"),
            message,
            place: None,
        }])
    }

    /// The errors, of which there is at least one, and the warnings, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut gap = "";
        for error in self.diagnostics.iter().filter(|it| it.is_error) {
            write!(f, "{gap}{error}")?;
            gap = "\n\n";
        }
        Ok(())
    }
}

/// This is what `unwrap` and a `main` that fails show.
impl fmt::Debug for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the specification was not loaded\n{self}")
    }
}

impl std::error::Error for LoadError {}

//! The source of a rule, for traces, profiles and messages.

use std::fmt;

/// An equation as it was written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Equation {
    /// Its labels.
    pub labels: Vec<String>,
    /// The file that holds it.
    pub file: String,
    /// Its first line there.
    pub line: u32,
    /// Its text, on one line.
    pub text: String,
}

impl Equation {
    /// The `file` of the equations of the built-in modules.
    #[doc(hidden)]
    pub const PRELUDE: &str = "<prelude>";

    #[doc(hidden)]
    pub fn new(labels: Vec<String>, file: String, line: u32, text: String) -> Self {
        Self {
            labels,
            file,
            line,
            text,
        }
    }

    #[doc(hidden)]
    pub fn is_prelude(&self) -> bool {
        self.file == Self::PRELUDE
    }
}

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.labels.is_empty() {
            write!(f, "[{}] ", self.labels.join(", "))?;
        }
        write!(f, "{} ({}:{})", self.text, self.file, self.line)
    }
}

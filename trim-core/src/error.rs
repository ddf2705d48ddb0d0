//! The one error type of the public API.

use std::fmt;

/// Why an operation failed. Each limit has its own kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text has no parse, or more than one.
    Parse,
    /// The reduction needs more rewrites than `max_rewrites` allows.
    RewriteLimit,
    /// The terms need more memory than `max_memory` allows.
    MemoryLimit,
    /// Nested calls need more stack than `max_stack` allows.
    DepthLimit,
    /// A search needs more states than `max_states` allows.
    StateLimit,
    /// The deadline passed.
    Deadline,
    /// Another thread cancelled the reduction.
    Cancelled,
    /// The term belongs to another module.
    WrongModule,
    /// A Rust function behind an operator or a tactic failed or panicked.
    Hook,
    /// A term does not have the sort or the value that a conversion needs.
    Conversion,
    /// A listing, a stored term or a rule label is not valid.
    Invalid,
}

type Source = Box<dyn std::error::Error + Send + Sync>;

/// A failure to parse, convert or reduce a term.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    source: Option<Source>,
}

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            source: None,
        }))
    }

    #[doc(hidden)]
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    #[doc(hidden)]
    pub fn caused_by(mut self, source: Source) -> Self {
        self.0.source = Some(source);
        self
    }

    /// The error for an input that cannot be made a term within `max_bytes`.
    pub(crate) fn input_too_large(doing: &str, max_bytes: usize) -> Self {
        let message = format!("{doing} takes more than the memory limit of {max_bytes} bytes");
        Self::new(ErrorKind::MemoryLimit, message)
    }

    /// What went wrong, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.0.kind, self.0.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

impl From<std::convert::Infallible> for Error {
    fn from(never: std::convert::Infallible) -> Self {
        match never {}
    }
}

/// The text of a caught panic.
pub fn panic_message(panic: &(dyn std::any::Any + Send)) -> &str {
    let text = panic.downcast_ref::<&str>().copied();
    text.or_else(|| panic.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("no message")
}

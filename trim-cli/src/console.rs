//! Standard output and error, and the exit status.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::source::Sources;

/// Why the command cannot go on.
pub(crate) enum Stop {
    /// Standard output cannot be written.
    Output(io::Error),
    /// Any other error, in words for the user.
    Error(String),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<String> for Stop {
    fn from(message: String) -> Self {
        Self::Error(message)
    }
}

/// Where the command writes.
pub(crate) struct Console {
    pub(crate) out: BufWriter<Box<dyn Write>>,
    /// Whether there has been an error.
    pub(crate) failed: bool,
    color: bool,
}

impl Console {
    pub(crate) fn new() -> Self {
        let color = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        Self {
            out: trim_runtime::reduction::report::standard_output(),
            failed: false,
            color,
        }
    }

    /// Writes a line to standard error, after the output so far.
    fn tell(&mut self, text: &str) -> io::Result<()> {
        let flushed = self.out.flush();
        // If this fails, there is nobody to tell.
        drop(writeln!(io::stderr(), "{text}"));
        flushed
    }

    pub(crate) fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) -> io::Result<()> {
        self.failed |= diagnostic.is_error;
        self.tell(&diagnostic.render(sources, self.color))
    }

    /// Reports why the command stopped, unless the reader of its output has left.
    pub(crate) fn exit(mut self, outcome: Result<(), Stop>) -> ExitCode {
        let message = match outcome.and_then(|()| Ok(self.out.flush()?)) {
            Ok(()) => None,
            Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => None,
            Err(Stop::Output(error)) => Some(format!("cannot write the output: {error}")),
            Err(Stop::Error(message)) => Some(message),
        };
        if let Some(message) = message {
            self.failed = true;
            drop(self.tell(&format!("error: {message}")));
        }
        ExitCode::from(u8::from(self.failed))
    }
}

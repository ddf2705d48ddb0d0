//! Standard output and error, and the exit status.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::source::Sources;

/// Why the command cannot go on.
pub(crate) enum Stop {
    Output(io::Error),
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

pub(crate) struct Console {
    pub out: BufWriter<Box<dyn Write>>,
    /// Whether there has been an error.
    pub failed: bool,
    color: bool,
}

impl Console {
    pub(crate) fn new() -> Self {
        let color = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        Self {
            out: trim_runtime::report::standard_output(),
            failed: false,
            color,
        }
    }

    /// Writes a line to standard error, after the output so far. If nobody reads it, there is nobody to tell.
    fn tell(&mut self, text: &str) -> io::Result<()> {
        let flushed = self.out.flush();
        let _unread = writeln!(io::stderr(), "{text}");
        flushed
    }

    pub(crate) fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) -> io::Result<()> {
        self.failed |= diagnostic.is_error;
        self.tell(&diagnostic.render(sources, self.color))
    }

    pub(crate) fn error(&mut self, message: &str) -> io::Result<()> {
        self.failed = true;
        self.tell(&format!("error: {message}"))
    }

    pub(crate) fn exit(mut self, outcome: Result<(), Stop>) -> ExitCode {
        let _reported = match outcome.and_then(|()| Ok(self.out.flush()?)) {
            Ok(()) => Ok(()),
            Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            Err(Stop::Output(error)) => self.error(&format!("cannot write the output: {error}")),
            Err(Stop::Error(message)) => self.error(&message),
        };
        ExitCode::from(u8::from(self.failed))
    }
}

//! The interactive environment: a prompt with history, which waits for whole statements.

mod completion;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};
use trim_compiler::session::{Session, is_complete};

use self::completion::Completion;
use crate::arguments::How;
use crate::console::{Console, Stop};
use crate::input::Input;
use crate::run::Runner;
use crate::toolchain::cache_folder;

/// Performs what is typed or piped in, until it ends or asks to quit.
pub(crate) fn interact(console: &mut Console) -> Result<(), Stop> {
    let how = How::default();
    let mut session = Input::empty(&how).session;
    let mut runner = Runner::new(&how);
    let mut prompt = Prompt::new()?;
    if prompt.is_terminal {
        let cancel = runner.cancel.clone();
        let caught = ctrlc::set_handler(move || cancel.cancel());
        caught.map_err(|error| format!("cannot catch Ctrl-C: {error}"))?;
        let version = env!("CARGO_PKG_VERSION");
        writeln!(
            console.out,
            "TRIM {version}. Type ? for help, and q to leave."
        )?;
    }
    let mut first_line = 1;
    while !prompt.has_ended {
        console.out.flush()?;
        let text = prompt.read_statements(&mut session)?;
        session.read_text("<input>", &text, first_line);
        first_line += text.lines().count();
        runner.cancel.reset();
        if runner.perform_all(&mut session, console)?.is_break() {
            break;
        }
    }
    if prompt.is_terminal {
        // A mistake that was typed is no failure of the session.
        console.failed = false;
        writeln!(console.out, "Bye.")?;
    }
    Ok(())
}

/// The line editor.
struct Prompt {
    editor: Editor<Completion, DefaultHistory>,
    /// The file of the history. One that cannot be read or written is no reason to stop.
    history: Option<PathBuf>,
    is_terminal: bool,
    has_ended: bool,
}

impl Prompt {
    fn new() -> Result<Self, Stop> {
        let config = Config::builder().completion_type(CompletionType::List);
        let mut editor = Editor::with_config(config.build()).map_err(|error| unreadable(&error))?;
        let is_terminal = io::stdin().is_terminal();
        let mut history = None;
        if is_terminal
            && let Some(folder) = cache_folder()
            && std::fs::create_dir_all(&folder).is_ok()
        {
            let file = history.insert(folder.join("history"));
            drop(editor.load_history(file));
        }
        Ok(Self {
            editor,
            history,
            is_terminal,
            has_ended: false,
        })
    }

    /// Reads lines until they do not end in the middle of a statement, or the input ends.
    fn read_statements(&mut self, session: &mut Session) -> Result<String, Stop> {
        if self.is_terminal {
            self.editor.set_helper(Some(Completion::new(session)));
        }
        let mut text = String::new();
        while !self.has_ended && (text.is_empty() || !is_complete(session, &text)) {
            let prompt = if text.is_empty() { "OBJ> " } else { "   > " };
            match self.editor.readline(prompt) {
                Ok(line) => text.extend([&line, "\n"]),
                Err(ReadlineError::Interrupted) => text.clear(),
                Err(ReadlineError::Eof) => self.has_ended = true,
                Err(error) => return Err(unreadable(&error)),
            }
        }
        if self.editor.add_history_entry(text.trim_end()).is_ok()
            && let Some(file) = &self.history
        {
            drop(self.editor.append_history(file));
        }
        Ok(text)
    }
}

fn unreadable(error: &ReadlineError) -> Stop {
    Stop::Error(format!("cannot read the input: {error}"))
}

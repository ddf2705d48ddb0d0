//! The interactive environment: line editing, history, multi-line input and completion.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor, Helper, Highlighter, Hinter, Validator};
use trim_compiler::session::{Session, is_complete};
use trim_compiler::syntax::{COMMAND_KEYWORDS, ITEM_KEYWORDS};
use trim_core::lexer::{is_blank, stands_alone};

use crate::arguments::How;
use crate::console::{Console, Stop};
use crate::input::Input;
use crate::run::Runner;
use crate::toolchain::cache_folder;

#[derive(Helper, Highlighter, Hinter, Validator)]
struct Names {
    words: BTreeSet<String>,
    files: FilenameCompleter,
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if matches!(
            line[..position].trim_start().split_once(' '),
            Some(("in" | "input", _))
        ) {
            return self.files.complete_path(line, position);
        }
        let start = line[..position]
            .trim_end_matches(|c| !is_blank(c) && !stands_alone(c))
            .len();
        let matching = self
            .words
            .iter()
            .filter(|word| word.starts_with(&line[start..position]));
        Ok((
            start,
            matching
                .map(|word| Pair {
                    display: word.clone(),
                    replacement: word.clone(),
                })
                .collect(),
        ))
    }
}

/// The keywords, the modules and views, and the names of the current module.
fn words(session: &mut Session) -> BTreeSet<String> {
    let (module, database) = (session.current_module(), &session.database);
    let mut words: BTreeSet<&str> = COMMAND_KEYWORDS
        .iter()
        .chain(ITEM_KEYWORDS)
        .copied()
        .chain(database.prelude_names())
        .collect();
    words.extend(
        database
            .modules
            .keys()
            .chain(database.views.keys())
            .map(String::as_str),
    );
    if let Some(module) = &module {
        words.extend(
            module
                .sorts
                .iter()
                .map(|&sort| database.symbols[sort].name.as_str()),
        );
        words.extend(
            module
                .operators
                .iter()
                .flat_map(|&op| &database.symbols[op].form.0)
                .map(String::as_str),
        );
        words.extend(module.variables.iter().map(|(name, _)| name.as_str()));
    }
    words
        .into_iter()
        .filter(|word| word.len() > 1)
        .map(String::from)
        .collect()
}

pub(crate) fn interact(console: &mut Console) -> Result<(), Stop> {
    let (how, is_terminal) = (How::default(), io::stdin().is_terminal());
    let (mut input, mut runner) = (Input::empty(&how), Runner::new(&how));
    let terminal_trouble = |error: ReadlineError| format!("cannot read the input: {error}");
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .build();
    let mut editor =
        Editor::<Names, DefaultHistory>::with_config(config).map_err(terminal_trouble)?;
    let history = cache_folder()
        .filter(|folder| is_terminal && std::fs::create_dir_all(folder).is_ok())
        .map(|folder| folder.join("history"));
    if is_terminal {
        let cancel = runner.cancel.clone();
        ctrlc::set_handler(move || cancel.cancel())
            .map_err(|error| format!("cannot catch Ctrl-C: {error}"))?;
        writeln!(
            console.out,
            "TRIM {}. Type ? for help, and q to leave.",
            env!("CARGO_PKG_VERSION")
        )?;
        let _none_yet = history.as_ref().map(|path| editor.load_history(path));
    }
    let (mut text, mut first_line, mut is_over) = (String::new(), 1, false);
    while !is_over {
        console.out.flush()?;
        if is_terminal && text.is_empty() {
            editor.set_helper(Some(Names {
                words: words(&mut input.session),
                files: FilenameCompleter::new(),
            }));
        }
        match editor.readline(if text.is_empty() { "OBJ> " } else { "   > " }) {
            Ok(line) => text += &(line + "\n"),
            Err(ReadlineError::Interrupted) => text.clear(),
            Err(ReadlineError::Eof) => is_over = true,
            Err(error) => return Err(terminal_trouble(error).into()),
        }
        if text.is_empty() || !is_over && !is_complete(&input.session, &text) {
            continue;
        }
        // A history that cannot be kept is no reason to stop.
        let _kept = editor
            .add_history_entry(text.trim_end())
            .map(|_| history.as_ref().map(|path| editor.append_history(path)));
        input.session.read_text("<input>", &text, first_line);
        first_line += std::mem::take(&mut text).lines().count();
        runner.cancel.reset();
        is_over |= runner.finish(&mut input, console)?;
    }
    if is_terminal {
        console.failed = false;
        writeln!(console.out, "Bye.")?;
    }
    Ok(())
}

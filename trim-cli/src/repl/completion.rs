//! What the tab key offers at the prompt.

use std::collections::BTreeSet;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, Highlighter, Hinter, Validator};
use trim_compiler::session::Session;
use trim_compiler::syntax::{COMMAND_KEYWORDS, ITEM_KEYWORDS};
use trim_core::lexer::{is_blank, stands_alone};

/// Completes a file's name after `in`, and otherwise a word.
#[derive(Helper, Highlighter, Hinter, Validator)]
pub(super) struct Completion {
    words: BTreeSet<String>,
    files: FilenameCompleter,
}

impl Completion {
    /// Knows the keywords, the modules and views, and the names of the current module.
    pub(super) fn new(session: &mut Session) -> Self {
        let module = session.current_module();
        let database = &session.database;
        let mut words: Vec<&str> = [COMMAND_KEYWORDS, ITEM_KEYWORDS].concat();
        words.extend(database.prelude_names());
        words.extend(database.modules.keys().map(String::as_str));
        words.extend(database.views.keys().map(String::as_str));
        if let Some(module) = &module {
            let symbols = &database.symbols;
            let tokens = module.operators.iter().flat_map(|&op| &symbols[op].form.0);
            words.extend(tokens.map(String::as_str));
            words.extend(module.sorts.iter().map(|&sort| symbols[sort].name.as_str()));
            words.extend(module.variables.iter().map(|(name, _)| name.as_str()));
        }
        words.retain(|word| word.len() > 1);
        Self {
            words: words.into_iter().map(String::from).collect(),
            files: FilenameCompleter::new(),
        }
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..position];
        if let Some(("in" | "input", _)) = typed.trim_start().split_once(' ') {
            return self.files.complete_path(line, position);
        }
        let is_in_word = |c| !is_blank(c) && !stands_alone(c);
        let start = typed.trim_end_matches(is_in_word).len();
        let words = self.words.iter();
        let matching = words.filter(|word| word.starts_with(&typed[start..]));
        let candidates = matching.map(|word| Pair {
            display: word.clone(),
            replacement: word.clone(),
        });
        Ok((start, candidates.collect()))
    }
}

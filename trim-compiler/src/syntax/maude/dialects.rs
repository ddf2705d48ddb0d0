//! Which dialect a statement is in.
//!
//! A Maude file is Maude throughout. In any other text a module's keyword gives its dialect, and a
//! view or a command has that of the module that it is about. Text without a Maude module or a
//! command that only Maude has is therefore OBJ3 throughout.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use trim_core::lexer::{Token, maude};
use trim_core::signature::Dialect;

use super::keywords::OWN_MODULES;
use crate::source::File;
use crate::syntax::keywords::is_keyword;
use crate::syntax::reader::Reader;

/// The command that makes the rest of a text Maude.
pub(crate) const DIALECT_SETTING: &str = "set dialect maude .";

const OBJ3_MODULES: &[&str] = &["obj", "object", "th", "theory", "make"];

/// The commands that both dialects have, and that work in a module.
const SHARED_COMMANDS: &[&str] = &[
    "red", "reduce", "parse", "why", "test", "select", "show", "set", "do",
];

/// The commands that only Maude has.
const OWN_COMMANDS: &[&str] = &[
    "load", "sload", "rew", "rewrite", "frew", "frewrite", "erew", "erewrite", "search", "match",
    "xmatch", "continue", "cont", "unify", "srew", "srewrite", "cd", "ls", "pwd",
];

/// How many tokens after its keyword a view or a command is searched for the name of a module.
const HEADING_TOKENS: usize = 24;

/// What the reader remembers about Maude from one text to the next.
#[derive(Clone, Default)]
pub(crate) struct Memory {
    /// Whether the current module is Maude's.
    is_current: bool,
    /// The dialect of each module so far.
    modules: FxHashMap<String, Dialect>,
    /// The keywords, and the period, if they have been declared as tokens of terms.
    pub(super) claimed: FxHashSet<String>,
    /// Whether META-LEVEL or the like has been mentioned, whose terms may hold all of those.
    pub(super) has_meta_terms: bool,
}

impl Memory {
    /// Whether a name means a Maude module. Both preludes may have it: then the current one does.
    fn is_maude(&self, module: &str) -> bool {
        let dialect = self.modules.get(module);
        dialect.map_or(self.is_current, |&dialect| dialect == Dialect::Maude)
    }

    /// Notes that a module is defined, and so is current.
    pub(in crate::syntax) fn define(&mut self, name: &str, dialect: Dialect) {
        self.modules.insert(name.into(), dialect);
        self.is_current = dialect == Dialect::Maude;
    }
}

impl Reader {
    /// Chooses the dialect in which `file` starts.
    pub(in crate::syntax) fn choose_dialect(&mut self, file: &File) {
        let first = first_module(&file.text);
        let extension = Path::new(&file.name).extension();
        let is_open = file.path.is_some() && extension != Some("obj".as_ref());
        if let Some(dialect) = first {
            self.vocabulary.maude.is_current = dialect == Dialect::Maude;
        }
        if extension == Some("maude".as_ref()) || is_open && first == Some(Dialect::Maude) {
            self.switch_to_maude();
        }
    }

    /// Reads all the rest as Maude.
    pub(crate) fn switch_to_maude(&mut self) {
        self.is_maude = true;
        self.vocabulary.maude.is_current = true;
    }

    /// Whether the statement that starts at `first` is Maude's, in a text that may hold both.
    pub(in crate::syntax) fn begins_maude(&mut self, first: Token) -> bool {
        let keyword = self.str(first);
        if self.vocabulary.in_loop {
            return false;
        }
        if OWN_MODULES.contains(&keyword) || OWN_COMMANDS.contains(&keyword) {
            return true;
        }
        let memory = &self.vocabulary.maude;
        let heading = self.heading_words(first);
        let named = match (keyword, &heading[..]) {
            ("set", ["dialect", ..]) | ("view", [_, "{", ..]) => return true,
            ("view" | "show", _) => {
                let mut names = heading.iter().copied();
                let last = names.rfind(|&name| memory.modules.contains_key(name));
                return last.map_or(memory.is_current, |name| memory.is_maude(name));
            }
            ("(", [first, ..]) => {
                let is_maude = memory.is_current || OWN_MODULES.contains(first);
                self.vocabulary.maude.is_current = is_maude;
                return is_maude;
            }
            ("select", named) | ("test", [_, "in", named @ ..]) | (_, ["in", named @ ..]) => named,
            _ => &[],
        };
        if !SHARED_COMMANDS.contains(&keyword) {
            return memory.is_current && !is_keyword(keyword);
        }
        let is_current = match named {
            [_, "{", ..] => true,
            [name, ..] => memory.is_maude(name),
            [] => memory.is_current,
        };
        self.vocabulary.maude.is_current = is_current;
        is_current
    }

    /// The first few words after `keyword`, up to `is` or a period.
    fn heading_words(&self, keyword: Token) -> Vec<&str> {
        let rest = &self.text[keyword.end as usize..];
        let words = maude::tokens(rest).map(|token| token.text(rest));
        let heading = words.take_while(|word| !matches!(*word, "is" | "."));
        heading.take(HEADING_TOKENS).collect()
    }
}

/// The dialect of the first module in the text of a file with this name.
pub fn first_dialect(name: &str, text: &str) -> Option<Dialect> {
    let is_maude = Path::new(name).extension() == Some("maude".as_ref());
    is_maude
        .then_some(Dialect::Maude)
        .or_else(|| first_module(text))
}

/// The dialect of the first module in `text`.
fn first_module(text: &str) -> Option<Dialect> {
    let mut recent = ["", ""];
    for token in maude::tokens(text) {
        let word = token.text(text);
        let [keyword, _name] = recent;
        if OWN_MODULES.contains(&keyword) && matches!(word, "is" | "{") {
            return Some(Dialect::Maude);
        }
        if OBJ3_MODULES.contains(&keyword) && matches!(word, "is" | "[") {
            return Some(Dialect::Obj3);
        }
        recent = [recent[1], word];
    }
    None
}

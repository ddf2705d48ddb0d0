//! Maude's built-in modules and views. Each is read when it is first mentioned.

use indexmap::IndexMap;
use trim_code::rule::Equation;

use super::objects::OBJECTS;
use crate::source::{FileId, Sources};
use crate::syntax::maude::Definition;
use crate::syntax::{Reader, Statement, Vocabulary};

const TEXTS: &[&str] = &[
    include_str!("../prelude/bool.maude"),
    include_str!("../prelude/numbers.maude"),
    include_str!("../prelude/word64.maude"),
    include_str!("../prelude/strings.maude"),
    include_str!("../prelude/theories.maude"),
    include_str!("../prelude/lists.maude"),
    include_str!("../prelude/sets.maude"),
    include_str!("../prelude/maps.maude"),
    include_str!("../prelude/configuration.maude"),
    include_str!("../prelude/objects.maude"),
];

/// The text of a built-in file that is only read by `load`.
pub(crate) fn library(name: &str) -> Option<&'static str> {
    match name.strip_suffix(".maude").unwrap_or(name) {
        "machine-int" => Some(include_str!("../prelude/machine-int.maude")),
        "model-checker" => Some(include_str!("../prelude/model-checker.maude")),
        _ => None,
    }
}

/// The feature that a module of Maude's own stands for, if TRIM lacks it.
pub(super) fn missing_feature(module: &str) -> Option<&'static str> {
    Some(match module {
        "META-LEVEL" | "META-TERM" | "META-MODULE" | "META-VIEW" | "META-CONDITION"
        | "META-STRATEGY" | "META-INTERPRETER" => "reflection (META-LEVEL)",
        "LEXICAL" => "LEXICAL",
        "INITIAL-EQUALITY-PREDICATE" => "INITIAL-EQUALITY-PREDICATE",
        "SAT-SOLVER" => "SAT-SOLVER",
        "FULL-MAUDE" => "Full Maude",
        "LOOP-MODE" => "LOOP-MODE",
        "STD-STREAM" | "FILE" | "DIRECTORY" | "SOCKET" | "BUFFERED-SOCKET" | "PROCESS" | "TIME" => {
            "external objects"
        }
        "REAL-INTEGER" => "SMT solving",
        _ => return None,
    })
}

/// Modules and views have names of their own: `TRIV` is both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Module,
    View,
}

/// Where a definition starts.
#[derive(Clone, Copy)]
struct Start {
    text: usize,
    offset: usize,
}

pub(super) struct Prelude {
    starts: IndexMap<(Namespace, &'static str), Start>,
    /// The file of each text that has been needed.
    files: [Option<FileId>; TEXTS.len()],
}

impl Default for Prelude {
    /// Finds the definitions, each of which begins a line.
    fn default() -> Self {
        let mut starts = IndexMap::new();
        for (number, text) in TEXTS.iter().enumerate() {
            let mut offset = 0;
            for line in text.split_inclusive('\n') {
                if let Some(key) = defined_by(line.trim_end()) {
                    let text = number;
                    starts.insert(key, Start { text, offset });
                }
                offset += line.len();
            }
        }
        Self {
            starts,
            files: [None; TEXTS.len()],
        }
    }
}

fn defined_by(line: &str) -> Option<(Namespace, &str)> {
    let mut words = line.split([' ', '{']);
    let namespace = match words.next()? {
        "fmod" | "fth" | "mod" | "th" => Namespace::Module,
        "view" => Namespace::View,
        _ => return None,
    };
    Some((namespace, words.next()?))
}

impl Prelude {
    pub(super) fn names(&self, namespace: Namespace) -> impl Iterator<Item = &'static str> {
        let keys = self.starts.keys();
        keys.filter(move |&&key| key.0 == namespace && key.1 != OBJECTS)
            .map(|key| key.1)
    }

    pub(super) fn read(
        &mut self,
        sources: &mut Sources,
        namespace: Namespace,
        name: &str,
    ) -> Option<Definition> {
        let mut starts = self.starts.iter();
        let (_, start) = starts.find(|(key, _)| **key == (namespace, name))?;
        let file = *self.files[start.text]
            .get_or_insert_with(|| sources.add(Equation::PRELUDE, TEXTS[start.text], 1));
        let mut reader = Reader::new(sources, file, Vocabulary::default());
        reader.is_prelude = true;
        reader.switch_to_maude();
        reader.seek(start.offset);
        let statement = reader.statement().map(|statement| statement.value);
        debug_assert_eq!(reader.diagnostics, []);
        let Some(Statement::MaudeDefinition(definition)) = statement else {
            unreachable!("the prelude defines {name} here");
        };
        Some(definition)
    }
}

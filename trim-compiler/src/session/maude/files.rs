//! `load` and `sload`, and the folder that they start from.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Checked, Diagnostic};
use crate::session::Session;
use crate::session::input::Included;
use crate::source::{FileId, Span};
use crate::syntax::Phrase;

/// What Maude tries after a name, in order.
const EXTENSIONS: [&str; 4] = ["", ".maude", ".fm", ".obj"];

/// Only Maude's own library files have this word, which ties an operator to its C++ code.
const MAUDE_HOOK: &str = "id-hook";

/// When a file that has been read is read again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Repeat {
    Always,
    IfChanged,
}

/// What `load` and `cd` have done so far.
#[derive(Default)]
pub(in crate::session) struct Loaded {
    /// The latest text of each file, by its canonical path.
    texts: FxHashMap<PathBuf, Rc<str>>,
    /// Where `cd` has led. Under no file, that of the prompt.
    folders: FxHashMap<Option<FileId>, Included>,
    /// The folders that `pushd` has left.
    pushed: Vec<Included>,
}

/// A file of Maude's library that we lack.
struct Lacking {
    feature: &'static str,
    /// Those of its modules whose names would not tell the feature by themselves.
    modules: &'static [&'static str],
}

fn lacking_library(stem: &str) -> Option<Lacking> {
    let (feature, modules): (_, &[_]) = match stem {
        _ if stem.starts_with("full-maude") => ("Full Maude", &[]),
        "file" | "socket" | "process" | "time" | "prng" => {
            ("external objects", &["COMMON-MESSAGES", "PRNG"])
        }
        "metaInterpreter" => ("reflection (META-LEVEL)", &[]),
        "smt" => ("SMT solving", &["BOOLEAN", "INTEGER", "REAL"]),
        "linear" => (
            "the Diophantine solver",
            &[
                "MATRIX",
                "VECTOR",
                "INT-MATRIX",
                "INT-VECTOR",
                "DIOPHANTINE",
            ],
        ),
        "term-order" => ("TERM-ORDER", &["TERM-ORDER"]),
        _ => return None,
    };
    Some(Lacking { feature, modules })
}

/// A path with a blank for each `\ `, and the home folder for a leading `~`.
fn as_in_a_shell(written: &str) -> String {
    let name = written.replace("\\ ", " ");
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest).display().to_string(),
        _ => name,
    }
}

impl Session {
    pub(super) fn maude_load(&mut self, tokens: &Phrase, repeat: Repeat) -> Checked<()> {
        let Some(name) = self.words(tokens).pop() else {
            return Diagnostic::error(tokens.span, "expected the name of a file").fail();
        };
        let name = as_in_a_shell(&name);
        let span = tokens.span;
        let folder = self.maude_folder(span);
        let mut candidates = EXTENSIONS
            .iter()
            .map(|extension| folder.join(&format!("{name}{extension}")));
        // A pipe is no regular file, but can be read.
        let is_readable = |path: &Path| self.may_read(path) && path.exists() && !path.is_dir();
        let Some(found) = candidates.find(|file| is_readable(&file.path)) else {
            if self.load_library(&name, span)? {
                return Ok(());
            }
            // It is not there, and the attempt says so.
            let missing = self.open_included(&folder.join(&name), span);
            self.database.lost.insert(name);
            return missing.map(drop);
        };
        let canonical = found.path.canonicalize().unwrap_or(found.path.clone());
        if repeat == Repeat::IfChanged && self.is_being_read(&canonical) {
            return Ok(());
        }
        let file = self.open_included(&found, span)?;
        let text = self.database.sources.file(file).text.clone();
        // Projects often carry a copy of Maude's model checker.
        if text.contains(MAUDE_HOOK) && self.load_library(&name, span)? {
            return Ok(());
        }
        let earlier = self.loaded.texts.insert(canonical, text.clone());
        if repeat == Repeat::Always || earlier != Some(text) {
            self.read_maude(file);
        }
        Ok(())
    }

    /// Reads our version of a file of Maude's library. Says whether `name` is such a file.
    fn load_library(&mut self, name: &str, span: Span) -> Checked<bool> {
        let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let stem = file.strip_suffix(".maude").unwrap_or(file);
        if let Some(Lacking { feature, modules }) = lacking_library(stem) {
            let lost = modules.iter().map(|&name| name.to_owned());
            self.database.lost.extend(lost);
            return self.database.lacks(feature, span);
        }
        Ok(stem == "prelude" || self.read_library(stem))
    }

    fn may_read(&self, path: &Path) -> bool {
        self.permissions.files.check(path).is_ok()
    }

    /// The file whose `cd` counts at `span`; none at the prompt.
    fn folder_owner(&self, span: Span) -> Option<FileId> {
        let path = self.database.sources.file(span.file).path.as_ref();
        path.map(|_| span.file)
    }

    fn maude_folder(&self, span: Span) -> Included {
        let changed = self.loaded.folders.get(&self.folder_owner(span));
        changed
            .cloned()
            .unwrap_or_else(|| self.folder_around(span.file))
    }

    /// The folder that `cd` or `ls` names.
    fn named_folder(&self, tokens: &Phrase) -> Checked<Included> {
        let name = self.words(tokens).pop().unwrap_or_else(|| ".".into());
        let folder = self.maude_folder(tokens.span).join(&as_in_a_shell(&name));
        if !self.may_read(&folder.path) || !folder.path.is_dir() {
            return Diagnostic::error(tokens.span, format!("there is no folder {name}")).fail();
        }
        Ok(folder)
    }

    pub(super) fn change_folder(&mut self, tokens: &Phrase) -> Checked<()> {
        let folder = self.named_folder(tokens)?;
        let owner = self.folder_owner(tokens.span);
        self.loaded.folders.insert(owner, folder);
        Ok(())
    }

    pub(super) fn push_folder(&mut self, tokens: &Phrase) -> Checked<()> {
        let left = self.maude_folder(tokens.span);
        self.change_folder(tokens)?;
        self.loaded.pushed.push(left);
        Ok(())
    }

    pub(super) fn pop_folder(&mut self, span: Span) -> Checked<()> {
        let Some(folder) = self.loaded.pushed.pop() else {
            return Diagnostic::error(span, "there is no `pushd` to return from").fail();
        };
        self.loaded.folders.insert(self.folder_owner(span), folder);
        Ok(())
    }

    pub(super) fn print_folder(&mut self, span: Span) {
        let path = Path::new(".").join(self.maude_folder(span).path);
        let path = path.canonicalize().unwrap_or(path);
        self.print(format!("{}\n", path.display()));
    }

    pub(super) fn list_folder(&mut self, tokens: &Phrase) -> Checked<()> {
        let folder = self.named_folder(tokens)?;
        let entries = std::fs::read_dir(&folder.path).or_else(|error| {
            let message = format!("cannot list {}: {error}", folder.name);
            Diagnostic::error(tokens.span, message).fail()
        })?;
        let mut lines: Vec<String> = entries
            .flatten()
            .map(|entry| format!("{}\n", entry.file_name().display()))
            .collect();
        lines.sort();
        self.print(lines.concat());
        Ok(())
    }
}

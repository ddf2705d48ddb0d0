//! Where statements come from: files, `in`, and lines of a terminal.

use std::path::{Path, PathBuf};

use trim_code::rule::Equation;

use super::Session;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::maude;
use crate::source::{FileId, Sources, Span};
use crate::syntax::{Reader, Vocabulary, Word};

/// How deep `in` may nest.
const MAX_INPUT_DEPTH: usize = 64;
/// How many files `in` may read in all.
const MAX_INPUTS: usize = 4096;

/// Whether `text` does not end in the middle of a statement, so that a terminal can stop asking
/// for more.
pub fn is_complete(session: &Session, text: &str) -> bool {
    let mut sources = Sources::default();
    let file = sources.add("", text, 1);
    let mut reader = Reader::new(&sources, file, session.vocabulary.clone());
    while reader.statement().is_some() {}
    !reader.ran_out
}

/// A file or a folder that a command names.
#[derive(Clone)]
pub(super) struct Included {
    pub path: PathBuf,
    /// What messages call it.
    pub name: String,
}

impl Included {
    pub(super) fn join(&self, relative: &str) -> Self {
        Self {
            path: self.path.join(relative),
            name: Path::new(&self.name).join(relative).display().to_string(),
        }
    }
}

impl Session {
    /// Reads `file` next, before the rest of any other input.
    pub fn read(&mut self, file: FileId) {
        let vocabulary = self.vocabulary().clone();
        self.readers
            .push(Reader::new(&self.database.sources, file, vocabulary));
    }

    /// [`read`](Self::read)s a file as Maude throughout, whatever its name.
    pub fn read_maude(&mut self, file: FileId) {
        self.read(file);
        self.newest_reader().switch_to_maude();
    }

    /// Reads one of Maude's built-in files next. Returns whether there is one of this name.
    pub(super) fn read_library(&mut self, name: &str) -> bool {
        let Some(text) = maude::library(name) else {
            return false;
        };
        let file = self.database.sources.add(Equation::PRELUDE, text, 1);
        self.read_maude(file);
        self.trust_input();
        true
    }

    /// Lets the text that is read next declare built-ins.
    pub(super) fn trust_input(&mut self) {
        self.newest_reader().is_prelude = true;
    }

    fn newest_reader(&mut self) -> &mut Reader {
        self.readers.last_mut().expect("a file is being read")
    }

    /// Reads some text next, under a name for messages.
    pub fn read_text(&mut self, name: &str, text: &str, first_line: usize) -> FileId {
        let file = self.database.sources.add(name, text, first_line);
        self.read(file);
        file
    }

    /// Drops the input that has not been read yet.
    pub fn abandon_input(&mut self) {
        self.events.clear();
        while !self.readers.is_empty() {
            self.end_file();
        }
    }

    pub(super) fn end_file(&mut self) {
        let ended = self.readers.pop().expect("a file is being read");
        *self.vocabulary() = ended.vocabulary;
    }

    fn vocabulary(&mut self) -> &mut Vocabulary {
        match self.readers.last_mut() {
            Some(reader) => &mut reader.vocabulary,
            None => &mut self.vocabulary,
        }
    }

    /// `in NAME`.
    pub(super) fn include(&mut self, name: &Word) -> Checked<()> {
        let file = self.open_included(&self.locate(name), name.span)?;
        self.read(file);
        Ok(())
    }

    /// The text of the file that the command at `span` names.
    pub(super) fn open_included(&mut self, included: &Included, span: Span) -> Checked<FileId> {
        let file = self.load(included).or_else(|cause| {
            // Every other `in` of the open files would fail too.
            if self.inputs >= MAX_INPUTS {
                self.readers.truncate(1);
            }
            Diagnostic::error(span, cause).fail()
        })?;
        self.inputs += 1;
        Ok(file)
    }

    /// The folder from which the names in `file` start.
    pub(super) fn folder_around(&self, file: FileId) -> Included {
        let file = self.database.sources.file(file);
        match &file.path {
            Some(path) => Included {
                path: folder_of(path).into(),
                name: folder_of(Path::new(&file.name)).display().to_string(),
            },
            None => Included {
                path: self.base.clone(),
                name: String::new(),
            },
        }
    }

    /// `NAME.obj`, or `NAME` if only that is there, relative to the including file. For a Maude
    /// file, the extension may be left out too.
    fn locate(&self, name: &Word) -> Included {
        let folder = self.folder_around(name.span.file);
        let whole = folder.join(&name.text);
        if Path::new(&name.text).extension() == Some("obj".as_ref()) {
            return whole;
        }
        let usual = folder.join(&format!("{}.obj", name.text));
        let maude = folder.join(&format!("{}.maude", name.text));
        let mut candidates = [usual.clone(), whole, maude].into_iter();
        candidates.find(|file| file.path.is_file()).unwrap_or(usual)
    }

    /// The error says why the file is not read.
    fn load(&mut self, Included { path, name }: &Included) -> Result<FileId, String> {
        let permitted = self.permissions.files.check(path);
        permitted.map_err(|cause| format!("cannot read {name}: {cause}"))?;
        if let Ok(path) = path.canonicalize() {
            if self.is_being_read(&path) {
                return Err(format!("{name} includes itself"));
            }
            if !path.is_file() {
                return Err(format!("cannot read {name}: it is not a regular file"));
            }
        }
        if self.readers.len() >= MAX_INPUT_DEPTH {
            return Err(format!("`in` is nested more than {MAX_INPUT_DEPTH} deep"));
        }
        if self.inputs >= MAX_INPUTS && self.readers.len() > 1 {
            return Err(format!("`in` has read more than {MAX_INPUTS} files"));
        }
        self.database.sources.read(path, name)
    }

    pub(super) fn is_being_read(&self, canonical: &Path) -> bool {
        let sources = &self.database.sources;
        self.readers
            .iter()
            .filter_map(|reader| sources.file(reader.file).path.as_ref())
            .any(|path| path.canonicalize().is_ok_and(|path| path == canonical))
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

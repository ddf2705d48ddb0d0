//! Loading a specification while the program runs.

mod diagnostic;
mod module;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use trim_compiler::diagnostic::Diagnostic as Found;
use trim_compiler::modules::Module;
use trim_compiler::session::{Event, FileAccess, Permissions, Session};
use trim_compiler::source::decode;
use trim_compiler::unit::Unit;
use trim_runtime::heap::on_side_stack;

pub use diagnostic::{Diagnostic, LoadError};
pub use module::LoadedModule;

/// What messages call a specification that is given as a string.
const TEXT_NAME: &str = "<text>";

/// Loads one module of a specification, in either dialect, while the program runs.
///
/// Only definitions count. Commands that reduce, search, show or compile are passed over, so
/// loading reduces nothing that the text asks for, and writes nothing.
///
/// ```
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let module = trim::Loader::new().load_str(
///     "obj DOUBLE is
///        protecting INT .
///        op double : Int -> Int .
///        var I : Int .
///        eq double(I) = I + I .
///      endo",
/// )?;
/// assert_eq!(module.reduce("double(21)")?.to_string(), "42");
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    module: Option<String>,
    folder: Option<PathBuf>,
}

impl Loader {
    /// A loader that takes the last module, and lets a string read no file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the module of this name, and not the last one.
    pub fn module(mut self, name: impl Into<String>) -> Self {
        self.module = Some(name.into());
        self
    }

    /// Lets `in` and `load` read the files in `folder` and below it, and no others. The paths in a
    /// string start there.
    pub fn allow_files_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// Loads from a string. It reads no file, unless [`allow_files_in`](Self::allow_files_in) says
    /// so.
    ///
    /// # Errors
    /// If the text has a mistake, or no module that can run.
    pub fn load_str(&self, text: &str) -> Result<LoadedModule, LoadError> {
        let text = decode(text.as_bytes())
            .map_err(|cause| LoadError::unplaced(format!("cannot read the text: {cause}")))?;
        on_side_stack(|| {
            let mut session = self.session(FileAccess::Denied);
            session.read_text(TEXT_NAME, &text, 1);
            self.finish(session)
        })
    }

    /// Loads from a file, which is Maude throughout if its name ends in `.maude`. It may read any
    /// other file, unless [`allow_files_in`](Self::allow_files_in) says which.
    ///
    /// # Errors
    /// If the file cannot be read, or has a mistake, or no module that can run.
    pub fn load_file(&self, path: impl AsRef<Path>) -> Result<LoadedModule, LoadError> {
        let path = path.as_ref();
        on_side_stack(|| {
            let mut session = self.session(FileAccess::All);
            let file = session
                .database
                .sources
                .read(path, &path.display().to_string());
            session.read(file.map_err(LoadError::unplaced)?);
            self.finish(session)
        })
    }

    fn session(&self, without_folder: FileAccess) -> Session {
        let mut session = Session::default();
        session.base = self.folder.clone().unwrap_or_default();
        session.permissions = Permissions {
            files: self
                .folder
                .clone()
                .map_or(without_folder, FileAccess::Within),
            definitions_only: true,
        };
        session
    }

    fn finish(&self, mut session: Session) -> Result<LoadedModule, LoadError> {
        let mut found = Vec::new();
        let mut defined = Vec::new();
        while let Some(event) = session.next_event() {
            match event {
                Event::Diagnostic(diagnostic) => found.push(diagnostic),
                Event::Defined(module) => defined.push(module),
                _ => {}
            }
        }
        let chosen = self
            .choose(&defined)
            .map(|module| session.refreshed(module, &mut found));
        let shown = |found: &Found| Diagnostic::new(found, &session.database.sources);
        let diagnostics: Vec<_> = found.iter().map(shown).collect();
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(LoadError::new(diagnostics));
        }
        let unit = compile(&session, &*chosen?);
        let unit = unit.map_err(|error| LoadError::new(vec![shown(&error)]))?;
        Ok(LoadedModule::new(unit.runnable, diagnostics))
    }

    fn choose<'m>(&self, defined: &'m [Rc<Module>]) -> Result<&'m Rc<Module>, LoadError> {
        let is_wanted =
            |module: &&Rc<Module>| self.module.as_ref().is_none_or(|name| *name == module.name);
        if let Some(module) = defined.iter().rfind(is_wanted) {
            return Ok(module);
        }
        Err(LoadError::unplaced(match &self.module {
            Some(name) => format!("the specification defines no module {name}"),
            None => "the specification defines no module".into(),
        }))
    }
}

/// The code of a module, unless it cannot run in this program.
fn compile(session: &Session, module: &Module) -> Result<Unit, Box<Found>> {
    if !module.parameters.is_empty() {
        let message = format!("module {} has parameters, so it cannot run", module.name);
        let help = "load a module that instantiates it";
        return Err(Box::new(Found::error(module.span, message).help(help)));
    }
    let symbols = &session.database.symbols;
    let mut operators = module.operators.iter().map(|&op| &symbols[op]);
    if let Some(hook) = operators.find(|operator| operator.rust.is_some()) {
        let message = format!(
            "`{}` names a Rust function, which a loaded module cannot call",
            hook.form
        );
        return Err(Box::new(Found::error(hook.span, message)));
    }
    Ok(Unit::new(symbols, module, session.choices))
}

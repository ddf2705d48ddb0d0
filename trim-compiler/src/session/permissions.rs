//! What the text that a session reads may make it do.

use std::path::{Path, PathBuf};

use crate::syntax::Statement;

/// Which files a text may include.
#[derive(Clone, Debug, Default)]
pub enum FileAccess {
    /// Any.
    #[default]
    All,
    /// Those in this folder and below it, once links are followed.
    Within(PathBuf),
    /// None.
    Denied,
}

/// What a session lets its input do. The default is everything.
#[derive(Clone, Debug, Default)]
pub struct Permissions {
    /// Which files it may include.
    pub files: FileAccess,
    /// Whether to pass over every command that has no part in defining modules.
    pub definitions_only: bool,
}

/// Maude's commands that bear on which modules there are, and what they hold.
const SHAPING_COMMANDS: &[&str] = &[
    "load", "sload", "in", "cd", "push", "pushd", "pop", "popd", "set", "select", "eof", "q",
    "quit",
];

/// Whether a statement may have a part in defining modules.
fn shapes_modules(statement: &Statement) -> bool {
    match statement {
        Statement::MaudeCommand(command) => {
            SHAPING_COMMANDS.contains(&command.keyword.text.as_str())
        }
        Statement::Term { .. }
        | Statement::Show { .. }
        | Statement::Do(_)
        | Statement::Apply(_)
        | Statement::CallThat(_)
        | Statement::Compile { .. } => false,
        _ => true,
    }
}

impl Permissions {
    /// Whether to perform a statement.
    pub(super) fn allow(&self, statement: &Statement) -> bool {
        !self.definitions_only || shapes_modules(statement)
    }
}

impl FileAccess {
    /// The error says why `path` may not be read. It is the same whether or not the file exists.
    pub(super) fn check(&self, path: &Path) -> Result<(), &'static str> {
        match self {
            Self::All => Ok(()),
            Self::Denied => Err("this specification may not read files"),
            Self::Within(folder) => match (path.canonicalize(), folder.canonicalize()) {
                (Ok(path), Ok(folder)) if path.starts_with(&folder) => Ok(()),
                _ => Err("it is no file of the folder that this specification may read"),
            },
        }
    }
}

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

impl Permissions {
    /// Whether to perform a statement.
    pub(super) fn allow(&self, statement: &Statement) -> bool {
        let only_acts = matches!(
            statement,
            Statement::Term { .. }
                | Statement::Show { .. }
                | Statement::Do(_)
                | Statement::Apply(_)
                | Statement::CallThat(_)
                | Statement::Compile { .. }
        );
        !(self.definitions_only && only_acts)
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

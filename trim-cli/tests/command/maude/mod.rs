//! The command on Maude files.

mod commands;
mod specs;

use crate::{Folder, Ran};

/// Runs a Maude file on the default engine.
pub(crate) fn run(spec: &str) -> Ran {
    let folder = Folder::new();
    folder.write("spec.maude", spec);
    folder.trim("run spec.maude")
}

//! Making executables with the user's Rust toolchain.
//!
//! Cargo does the whole build, in a workspace that is kept in a cache. So it compiles the runtime
//! once, and again whenever the compiler or the user's settings change.

mod cache;
mod cargo;
mod workspace;

use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;
use tempfile::NamedTempFile;
use trim_compiler::rust::executable_items;
use trim_compiler::unit::Unit;

pub(crate) use self::cache::cache_folder;
use self::cache::{Cache, ProgramFolder, cannot_write};
use self::cargo::Cargo;

/// What an executable is made of.
pub(crate) struct Program<'a> {
    /// Its modules. Terms from its user are reduced in the last.
    pub(crate) units: Vec<&'a Unit>,
    /// The commands that it performs.
    pub(crate) script: &'a [u8],
    /// Whether it reads terms from standard input when it is given none.
    pub(crate) reads_input: bool,
}

/// An executable in a temporary folder, beside its sources.
pub(crate) struct Executable {
    folder: ProgramFolder,
    source: TokenStream,
}

impl Executable {
    pub(crate) fn build(program: &Program<'_>) -> Result<Self, String> {
        let source = executable_items(&program.units, !program.reads_input);
        let source = source.map_err(|error| error.to_string())?;
        let cache = Cache::lock()?;
        let cargo = Cargo::prepare(&cache)?;
        let folder = cache.new_program()?;
        folder.write("main.rs", source.to_string())?;
        folder.write("script.bin", program.script)?;
        let executable = Self { folder, source };
        cargo.build(executable.folder.path(), &executable.path())?;
        Ok(executable)
    }

    pub(crate) fn path(&self) -> PathBuf {
        let path = self.folder.path().join(workspace::PROGRAM);
        path.with_extension(std::env::consts::EXE_EXTENSION)
    }

    /// Adds a file to the folder, which then outlives this program. Returns the folder.
    pub(crate) fn keep(&mut self, name: &str, text: &str) -> Result<&Path, String> {
        self.folder.keep()?;
        self.folder.write(name, text)?;
        // Only now may someone read the source.
        let file = syn::parse2(self.source.clone()).expect("rustc has read it");
        self.folder.write("main.rs", prettyplease::unparse(&file))?;
        Ok(self.folder.path())
    }

    /// Puts the executable at `output` in one step, so a killed build leaves the old one whole.
    pub(crate) fn install(self, output: &Path) -> Result<(), String> {
        if output.exists() && !output.is_file() {
            let output = output.display();
            return Err(format!("cannot write {output}: it is not a regular file"));
        }
        let copy_and_rename = || {
            let copy = NamedTempFile::new_in(output.with_file_name("."))?.into_temp_path();
            fs::copy(self.path(), &copy)?;
            Ok(copy.persist(output)?)
        };
        copy_and_rename().map_err(cannot_write(output))
    }
}

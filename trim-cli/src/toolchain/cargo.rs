//! Calls of cargo. They are made in the cache, so as for `cargo install` the user's environment and
//! own configuration apply, and those of the project in the current folder do not.

use std::env;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use trim_compiler::rust::digest;

use super::cache::{Cache, cannot_write, ensure_file};
use super::workspace::{self, LOCK_FILE, PROGRAM};

/// How much of cargo's complaint is shown. Generated code is one line, which rustc may quote.
const MAX_LINES: usize = 60;
const MAX_COLUMNS: usize = 300;

/// A workspace that is ready to build programs.
pub(super) struct Cargo<'a> {
    cache: &'a Cache,
    folder: PathBuf,
    /// The target of this machine, whatever target the user's configuration prefers.
    host: String,
}

impl<'a> Cargo<'a> {
    pub(super) fn prepare(cache: &'a Cache) -> Result<Self, String> {
        let version = output(command(cache, &cache.folder)?.arg("-vV"))?;
        let host = version.lines().find_map(|line| line.strip_prefix("host: "));
        let host = host.ok_or("cargo does not say which machine it is for")?;
        let files = workspace::files();
        let folder = cache.workspace(&digest((&files, LOCK_FILE, &version)))?;
        cache.tidy(&folder);
        for file in files {
            ensure_file(&folder.join(file.path), &file.contents)?;
        }
        let host = host.to_owned();
        let cargo = Self {
            cache,
            folder,
            host,
        };
        cargo.lock_versions()?;
        Ok(cargo)
    }

    fn command(&self, action: &str) -> Result<Command, String> {
        let mut command = command(self.cache, &self.folder)?;
        command.args([action, "--quiet", "--target", &self.host]);
        Ok(command)
    }

    /// Writes the lock file. Given TRIM's own, cargo keeps the versions and drops the crates that
    /// only the compiler needs. The result is saved by a rename, so it is either whole or absent.
    fn lock_versions(&self) -> Result<(), String> {
        let lock_file = self.folder.join("Cargo.lock");
        let saved = self.folder.join("saved.lock");
        if !saved.exists() {
            ensure_file(&lock_file, LOCK_FILE.as_bytes())?;
            output(&mut self.command("fetch")?)?;
            fs::rename(&lock_file, &saved).map_err(cannot_write(&saved))?;
        }
        let versions = fs::read(&saved);
        let versions =
            versions.map_err(|error| format!("cannot read {}: {error}", saved.display()));
        ensure_file(&lock_file, &versions?)
    }

    /// Builds the `main.rs` in `sources`, a folder of the cache, and copies it to `executable`.
    pub(super) fn build(&self, sources: &Path, executable: &Path) -> Result<(), String> {
        let sources = sources.file_name().expect("the folder has a name");
        let mut build = self.command("build")?;
        build
            .args(["--release", "--locked", "--target-dir", "target"])
            .env("CARGO_BUILD_BUILD_DIR", "target")
            .env(
                "TRIM_MAIN",
                Path::new("../..").join(sources).join("main.rs"),
            );
        if env::var_os("TRIM_CHECKED_HEAP").is_some_and(|value| !value.is_empty()) {
            build.args(["--features", "checked-heap"]);
        }
        output(&mut build)?;
        let release = self.folder.join("target").join(&self.host).join("release");
        let program = release
            .join(PROGRAM)
            .with_extension(env::consts::EXE_EXTENSION);
        fs::copy(program, executable).map_err(cannot_write(executable))?;
        Ok(())
    }
}

fn command(cache: &Cache, folder: &Path) -> Result<Command, String> {
    // If this program is killed, cargo goes on. With this handle it keeps the cache locked.
    let lock = cache.lock.try_clone().map_err(cannot_write(folder))?;
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(folder).stdin(lock);
    Ok(command)
}

/// Runs cargo, and returns its standard output.
fn output(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|error| {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => "was not found".to_owned(),
            _ => format!("cannot be started: {error}"),
        };
        format!(
            "native code needs Rust's cargo and rustc, and cargo {cause}\n\
             help: install Rust with rustup, or use `trim run` without --native"
        )
    })?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        let status = output.status;
        return Err(format!("cargo failed ({status}):{}", abridged(&complaint)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The starts of the first lines of a text, each after a line break.
fn abridged(text: &str) -> String {
    let mut lines = text.trim_end().lines();
    let mut shown = String::new();
    for line in lines.by_ref().take(MAX_LINES) {
        shown.push('\n');
        match line.char_indices().nth(MAX_COLUMNS) {
            Some((end, _)) => shown.extend([&line[..end], " ..."]),
            None => shown.push_str(line),
        }
    }
    match lines.count() {
        0 => shown,
        more => format!("{shown}\n... and {more} more lines"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_complaint_is_cut_in_width_and_in_length() {
        assert_eq!(abridged("error\n  here\n"), "\nerror\n  here");
        let shown = abridged(&("é".repeat(5000) + "\n").repeat(MAX_LINES + 7));
        assert_eq!(
            shown.lines().nth(1),
            Some(&*("é".repeat(MAX_COLUMNS) + " ..."))
        );
        assert!(shown.ends_with("\n... and 7 more lines"));
    }
}

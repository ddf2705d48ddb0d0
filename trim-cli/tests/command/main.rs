//! Tests of the `trim` command, as a user runs it.

mod cache;
mod compatibility;
mod differential;
mod files;
mod limits;
mod manual;
mod maude;
#[cfg(unix)]
mod repl;
mod searching;
mod specs;
mod systems;
mod trials;
mod usage;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// The flags of `trim run` that choose the stack machine.
const STACK_MACHINE: &str = "--stack-machine";
/// The flags of `trim run` for each engine that reduces innermost.
const ENGINES: [&str; 3] = ["", STACK_MACHINE, "--native"];

/// What a run printed.
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let out = String::from_utf8_lossy(&output.stdout).into_owned();
        let err = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!err.contains("panicked"), "{err}");
        let Some(status) = output.status.code() else {
            panic!("killed by a signal: {err}");
        };
        Self { status, out, err }
    }

    /// The `result` lines without that word.
    fn results(&self) -> Vec<&str> {
        self.out
            .lines()
            .filter_map(|line| line.strip_prefix("result "))
            .collect()
    }

    #[track_caller]
    fn succeeds(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.err);
        self
    }

    /// Checks that it succeeded with these results.
    #[track_caller]
    fn gives(self, results: &[&str]) -> Self {
        let ran = self.succeeds();
        assert_eq!(ran.results(), results);
        ran
    }

    /// Checks that it succeeded with this text in its output.
    #[track_caller]
    fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no `{text}` in:\n{}", self.out);
        self.succeeds()
    }

    /// Checks that it succeeded with this text among its warnings.
    #[track_caller]
    fn warns(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no `{text}` in:\n{}", self.err);
        self.succeeds()
    }

    #[track_caller]
    fn fails_with(self, message: &str) -> Self {
        assert!(
            self.status == 1 && self.err.contains(message),
            "exit {}, expected 1 and `{message}` in:\n{}",
            self.status,
            self.err
        );
        self
    }
}

/// The command, with a cache that the tests share and the user's is safe from.
fn trim() -> Command {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
    let mut command = Command::new(env!("CARGO_BIN_EXE_trim"));
    command.env("TRIM_CACHE_DIR", cache).stdin(Stdio::null());
    command
}

/// Makes native code quick to build, and lets it find a cell that is leaked.
fn check_heap(command: &mut Command) -> &mut Command {
    command
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
        .env("CARGO_PROFILE_RELEASE_DEBUG_ASSERTIONS", "true")
        .env("TRIM_CHECKED_HEAP", "1")
}

/// The files with this extension in a folder of `tests`, in order.
fn test_files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let entries = std::fs::read_dir(tests.join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    assert!(!paths.is_empty(), "no .{extension} file in {folder}");
    paths.sort();
    paths
}

/// The command with these words as its arguments, and then `file`.
fn trim_on(args: &str, file: &Path) -> Ran {
    Ran::of(trim().args(args.split_whitespace()).arg(file))
}

/// A temporary folder to run the command in.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `spec.obj`.
    fn with(spec: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write("spec.obj", spec);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn command(&self, args: &str) -> Command {
        let mut command = trim();
        command
            .args(args.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    fn trim(&self, args: &str) -> Ran {
        Ran::of(&mut self.command(args))
    }
}

/// Runs a specification on the default engine.
fn run(spec: &str) -> Ran {
    Folder::with(spec).trim("run spec.obj")
}

const PEANO: &str = "
obj PEANO is
  sort Nat .
  op 0 : -> Nat .
  op s : Nat -> Nat .
  op _+_ : Nat Nat -> Nat .
  vars M N : Nat .
  eq M + 0 = M .
  eq M + s(N) = s(M + N) .
endo
";

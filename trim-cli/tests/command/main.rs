//! Tests of the `trim` command, as a user runs it.

mod cache;
mod differential;
mod files;
mod limits;
mod manual;
#[cfg(unix)]
mod repl;
mod specs;
mod usage;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// What a run printed.
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!err.contains("panicked"), "{err}");
        Self {
            status: output
                .status
                .code()
                .unwrap_or_else(|| panic!("killed by a signal: {err}")),
            out,
            err,
        }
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
    let mut command = Command::new(env!("CARGO_BIN_EXE_trim"));
    command
        .env(
            "TRIM_CACHE_DIR",
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"),
        )
        .stdin(Stdio::null());
    command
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

/// Runs a specification on the stack machine.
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

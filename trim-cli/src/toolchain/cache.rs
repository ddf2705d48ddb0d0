//! The folder that keeps the compiled runtime between builds.
//!
//! ```text
//! native/lock           held for the whole of each build
//! native/workspace-*/   one for each version of TRIM and of cargo; only the latest few stay
//! native/program-*/     the sources and the executable of one build, while it is in use
//! ```
//!
//! Nothing here is trusted: each build first mends whatever a killed one may have left.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

/// How many workspaces stay.
const MAX_WORKSPACES: usize = 3;
/// Cargo keeps its output for each set of flags. Past this many bytes, it must start again.
const MAX_TARGET_SIZE: u64 = 1 << 30;
/// The file in a program's folder that its owner keeps locked. Without it, the folder stays.
const IN_USE: &str = "in-use";
/// The file in a workspace that is written by each build.
const LAST_USE: &str = "last-use";

/// Where TRIM keeps the compiled runtime and the history of the prompt.
pub(crate) fn cache_folder() -> Option<PathBuf> {
    let variable = |name| {
        let value = std::env::var_os(name).filter(|value| !value.is_empty());
        value.map(PathBuf::from)
    };
    let shared = || {
        variable("XDG_CACHE_HOME")
            .or_else(|| variable("LOCALAPPDATA"))
            .or_else(|| Some(std::env::home_dir()?.join(".cache")))
    };
    let folder = variable("TRIM_CACHE_DIR").or_else(|| Some(shared()?.join("trim")))?;
    std::path::absolute(folder).ok()
}

/// Words for a failure to write `path`.
pub(super) fn cannot_write(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("cannot write {}: {error}", path.display())
}

/// Gives a file these contents. If it has them, it is left alone, so that cargo does not rebuild.
pub(super) fn ensure_file(path: &Path, contents: &[u8]) -> Result<(), String> {
    if fs::read(path).is_ok_and(|present| present == contents) {
        return Ok(());
    }
    let folder = path.parent().expect("a file is in a folder");
    fs::create_dir_all(folder).map_err(cannot_write(folder))?;
    fs::write(path, contents).map_err(cannot_write(path))
}

/// Waits until a file can be locked. The system unlocks it when the last of its handles is closed.
fn lock(path: &Path) -> Result<File, String> {
    let mut options = File::options();
    let file = options.read(true).append(true).create(true).open(path);
    let file = file.map_err(cannot_write(path))?;
    file.lock().map_err(cannot_write(path))?;
    Ok(file)
}

/// The cache, while no other build can use it.
pub(super) struct Cache {
    pub(super) folder: PathBuf,
    pub(super) lock: File,
}

impl Cache {
    pub(super) fn lock() -> Result<Self, String> {
        let no_home = "there is no home folder for the cache; set TRIM_CACHE_DIR";
        let folder = cache_folder().ok_or(no_home)?.join("native");
        fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
        let lock = lock(&folder.join("lock"))?;
        Ok(Self { folder, lock })
    }

    /// The folder of the workspace that `key` stands for.
    pub(super) fn workspace(&self, key: &str) -> Result<PathBuf, String> {
        let folder = self.folder.join(format!("workspace-{key}"));
        fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
        fs::write(folder.join(LAST_USE), key).map_err(cannot_write(&folder))?;
        Ok(folder)
    }

    pub(super) fn new_program(&self) -> Result<ProgramFolder, String> {
        let folder = TempDir::with_prefix_in("program-", &self.folder);
        let folder = folder.map_err(cannot_write(&self.folder))?;
        let in_use = lock(&folder.path().join(IN_USE))?;
        Ok(ProgramFolder {
            in_use: Some(in_use),
            folder,
        })
    }

    /// Removes what killed commands have left, and keeps the cache within its bounds.
    pub(super) fn tidy(&self, workspace: &Path) {
        let mut stale = self.folders("workspace-");
        stale.retain(|other| other != workspace);
        stale.sort_by_cached_key(|other| {
            let last_use = other.join(LAST_USE).metadata();
            Reverse(last_use.and_then(|file| file.modified()).ok())
        });
        stale.drain(..stale.len().min(MAX_WORKSPACES - 1));
        for program in self.folders("program-") {
            if File::open(program.join(IN_USE)).is_ok_and(|file| file.try_lock().is_ok()) {
                stale.push(program);
            }
        }
        let target = workspace.join("target");
        if size(&target) > MAX_TARGET_SIZE {
            stale.push(target);
        }
        for folder in stale {
            // What cannot be removed only takes up space.
            drop(fs::remove_dir_all(folder));
        }
    }

    fn folders(&self, prefix: &str) -> Vec<PathBuf> {
        entries(&self.folder)
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
            .map(|entry| entry.path())
            .collect()
    }
}

/// The entries of a folder, as far as they can be read.
fn entries(folder: &Path) -> impl Iterator<Item = fs::DirEntry> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}

fn size(folder: &Path) -> u64 {
    let entry_size = |entry: fs::DirEntry| match entry.metadata() {
        Ok(found) if found.is_dir() => size(&entry.path()),
        Ok(found) => found.len(),
        Err(_) => 0,
    };
    entries(folder).map(entry_size).sum()
}

/// The folder of one build, which is removed with this value.
pub(super) struct ProgramFolder {
    in_use: Option<File>,
    folder: TempDir,
}

impl ProgramFolder {
    pub(super) fn path(&self) -> &Path {
        self.folder.path()
    }

    pub(super) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), String> {
        let path = self.path().join(name);
        fs::write(&path, contents).map_err(cannot_write(&path))
    }

    /// Lets the folder outlive this program.
    pub(super) fn keep(&mut self) -> Result<(), String> {
        self.folder.disable_cleanup(true);
        if let Some(_still_locked) = self.in_use.take() {
            fs::remove_file(self.path().join(IN_USE)).map_err(cannot_write(self.path()))?;
        }
        Ok(())
    }
}

//! Making executables with the user's Rust toolchain.
//!
//! Cargo compiles the runtime once, from sources that this program carries, into a cache folder named by those
//! sources and the compiler's version. A lock and a final marker keep it usable when builds race or are killed.
//! Each specification is then one call of rustc in a folder of its own.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use trim_compiler::rust::{digest, executable};
use trim_compiler::unit::Unit;

const MANIFEST: &str = "\
[package]
name = \"trim-runtime\"
version = \"0.0.0\"
edition = \"2024\"

[workspace.dependencies]
rustc-hash = \"2.1\"
trim-core = { path = \"trim-core\" }
trim-code = { path = \"trim-code\" }

[profile.release]
panic = \"abort\"
";

/// Where TRIM keeps the compiled runtime and the REPL's history.
pub(crate) fn cache_folder() -> Option<PathBuf> {
    let variable = |name: &str| {
        std::env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let shared = || {
        variable("XDG_CACHE_HOME")
            .or_else(|| variable("LOCALAPPDATA"))
            .or_else(|| Some(std::env::home_dir()?.join(".cache")))
    };
    std::path::absolute(variable("TRIM_CACHE_DIR").or_else(|| Some(shared()?.join("trim")))?).ok()
}

/// Runs cargo or rustc in `folder`, and returns what it printed.
fn call(tool: &str, folder: &Path, args: &[OsString]) -> Result<String, String> {
    let program = std::env::var_os(tool.to_uppercase()).unwrap_or_else(|| tool.into());
    let output = Command::new(program).args(args).current_dir(folder).output().map_err(|error| {
        let cause = if error.kind() == io::ErrorKind::NotFound { "was not found".into() } else { format!("cannot be started: {error}") };
        format!("native code needs Rust's cargo and rustc, and {tool} {cause}\nhelp: install Rust with rustup, or use `trim run` without --native")
    })?;
    if !output.status.success() {
        return Err(format!(
            "{tool} failed ({}):\n{}",
            output.status,
            String::from_utf8_lossy(&output.stderr).trim_end()
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn words(text: &str) -> Vec<OsString> {
    text.split(' ').map(OsString::from).collect()
}

/// The flags that cargo gives the runtime, which the specification's code gets too.
fn user_flags() -> Vec<OsString> {
    std::env::var("RUSTFLAGS")
        .unwrap_or_default()
        .split_whitespace()
        .map(OsString::from)
        .collect()
}

fn trouble(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("cannot write {}: {error}", path.display())
}

/// The runtime's files, with a manifest that has its dependencies and nothing of its workspace.
fn runtime_files() -> Vec<(PathBuf, Vec<u8>)> {
    let mut files = Vec::new();
    for (name, sources) in [
        ("", &trim_runtime::SOURCES),
        ("trim-core", &trim_core::SOURCES),
        ("trim-code", &trim_code::SOURCES),
    ] {
        let mut is_kept = false;
        let tables = sources.0.lines().filter(|line| {
            if line.starts_with('[') {
                is_kept = ["[dependencies", "[target.", "[features"]
                    .iter()
                    .any(|header| line.starts_with(header));
            }
            is_kept
        });
        let head = if name.is_empty() {
            MANIFEST.to_owned()
        } else {
            format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n")
        };
        let manifest = tables.fold(head, |manifest, line| manifest + line + "\n");
        files.push((Path::new(name).join("Cargo.toml"), manifest.into_bytes()));
        let mut folders = vec![&sources.1];
        while let Some(folder) = folders.pop() {
            folders.extend(folder.dirs());
            files.extend(folder.files().map(|file| {
                (
                    Path::new(name).join("src").join(file.path()),
                    file.contents().to_vec(),
                )
            }));
        }
    }
    files
}

/// The folder of the cache, and within it that of the compiled runtime.
fn compiled_runtime() -> Result<(PathBuf, PathBuf), String> {
    let cache =
        cache_folder().ok_or("there is no home folder for the cache; set TRIM_CACHE_DIR")?;
    fs::create_dir_all(&cache).map_err(trouble(&cache))?;
    call("cargo", &cache, &words("--version"))?;
    let (files, compiler) = (runtime_files(), call("rustc", &cache, &words("-vV"))?);
    let folder = cache.join(format!(
        "runtime-{}",
        digest((&files, &compiler, user_flags()))
    ));
    let host = compiler
        .lines()
        .find_map(|line| line.strip_prefix("host: "))
        .ok_or("rustc does not say which machine it is for")?;
    let (output, marker) = (
        folder.join("target").join(host).join("release"),
        folder.join("complete"),
    );
    let is_ready = || marker.exists() && output.join("libtrim_runtime.rlib").exists();
    if !is_ready() {
        fs::create_dir_all(&folder).map_err(trouble(&folder))?;
        // The system releases the lock if this process dies.
        let _lock = File::create(folder.join("lock"))
            .and_then(|lock| lock.lock().map(|()| lock))
            .map_err(trouble(&folder))?;
        if !is_ready() {
            for (path, contents) in files
                .iter()
                .map(|(path, contents)| (folder.join(path), contents))
            {
                path.parent()
                    .map_or(Ok(()), fs::create_dir_all)
                    .and_then(|()| fs::write(&path, contents))
                    .map_err(trouble(&path))?;
            }
            let _absent = fs::remove_file(folder.join("Cargo.lock"));
            let build = |more: &str| {
                call(
                    "cargo",
                    &folder,
                    &words(&format!(
                        "build --release --quiet --target-dir target --target {host}{more}"
                    )),
                )
            };
            build(" --offline").or_else(|_| build(""))?;
            fs::write(&marker, "").map_err(trouble(&marker))?;
        }
    }
    Ok((cache, output))
}

/// An executable in a temporary folder, beside its sources.
pub(crate) struct Executable {
    folder: TempDir,
}

impl Executable {
    pub(crate) fn build(
        units: &[&Unit],
        script: Vec<u8>,
        has_reductions: bool,
    ) -> Result<Self, String> {
        let source = executable(units, has_reductions).map_err(|error| error.to_string())?;
        let (cache, runtime) = compiled_runtime()?;
        let folder = tempfile::Builder::new()
            .prefix("build-")
            .tempdir_in(&cache)
            .map_err(trouble(&cache))?;
        let built = Self { folder };
        let folder = built.folder.path();
        fs::write(folder.join("main.rs"), source)
            .and_then(|()| fs::write(folder.join("script.bin"), script))
            .map_err(trouble(folder))?;
        let joined = |prefix: &str, path: PathBuf| {
            [OsString::from(prefix), path.into()]
                .into_iter()
                .collect::<OsString>()
        };
        let mut args =
            words("main.rs --edition 2024 -C opt-level=3 -C panic=abort -C strip=debuginfo -o");
        args.extend([
            built.path().into(),
            "--extern".into(),
            joined("trim_runtime=", runtime.join("libtrim_runtime.rlib")),
        ]);
        args.extend(["-L".into(), joined("dependency=", runtime.join("deps"))]);
        // One module is one unit of work anyway, and this saves optimizing it a second time.
        if units.len() == 1 {
            args.extend(words("-C codegen-units=1"));
        }
        args.extend(user_flags());
        call("rustc", folder, &args).map(|_| built)
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.folder
            .path()
            .join("program")
            .with_extension(std::env::consts::EXE_EXTENSION)
    }

    /// Adds a file to the folder, which then outlives this program.
    pub(crate) fn keep(&mut self, name: &str, text: &str) -> Result<PathBuf, String> {
        self.folder.disable_cleanup(true);
        fs::write(self.folder.path().join(name), text).map_err(trouble(self.folder.path()))?;
        Ok(self.folder.path().into())
    }

    /// Puts the executable at `output` in one step, so that a killed build leaves the old one whole.
    pub(crate) fn install(self, output: &Path) -> Result<(), String> {
        if output.exists() && !output.is_file() {
            return Err(format!(
                "cannot write {}: it is not a regular file",
                output.display()
            ));
        }
        let beside = output
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let copy = tempfile::NamedTempFile::new_in(beside)
            .map_err(trouble(output))?
            .into_temp_path();
        fs::copy(self.path(), &copy)
            .and_then(|_| Ok(copy.persist(output)?))
            .map_err(trouble(output))
    }
}

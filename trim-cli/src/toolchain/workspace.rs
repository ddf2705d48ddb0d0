//! The cargo workspace in which executables are built, from sources that this program carries.
//!
//! Its files are the same for every specification. Its one program includes the file that the
//! variable `TRIM_MAIN` names, and cargo rebuilds when that variable changes.

use std::path::{Path, PathBuf};

use include_dir::Dir;
use toml::{Table, Value};

/// The lock file that this program was built with. It has more than the runtime needs.
pub(super) const LOCK_FILE: &str = include_str!(concat!(env!("TRIM_WORKSPACE"), "/Cargo.lock"));
/// The manifest that the crates below inherit from, unless packaging has done that for them.
const ROOT_MANIFEST: &str = include_str!(concat!(env!("TRIM_WORKSPACE"), "/Cargo.toml"));

/// The crates that a program needs: the name of each, and its manifest and `src` folder.
const CRATES: [(&str, &(&str, Dir<'_>)); 3] = [
    ("trim-core", &trim_core::SOURCES),
    ("trim-code", &trim_code::SOURCES),
    ("trim-runtime", &trim_runtime::SOURCES),
];

pub(super) const PROGRAM: &str = "program";

const PROGRAM_MANIFEST: &str = r#"[package]
name = "program"
edition = "2024"

[features]
checked-heap = ["trim-runtime/checked-heap"]

[dependencies]
trim-runtime = { path = "trim-runtime" }

[profile.release]
codegen-units = 1
panic = "abort"

[workspace]
"#;

const PROGRAM_MAIN: &str = r#"#![forbid(unsafe_code)]

include!(env!("TRIM_MAIN"));
"#;

/// A file of the workspace.
#[derive(Hash)]
pub(super) struct File {
    pub(super) path: PathBuf,
    pub(super) contents: Vec<u8>,
}

impl File {
    fn new(path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) -> Self {
        Self {
            path: path.into(),
            contents: contents.into(),
        }
    }
}

/// All files but the lock file.
pub(super) fn files() -> Vec<File> {
    let mut files = vec![
        File::new("Cargo.toml", PROGRAM_MANIFEST),
        File::new("src/main.rs", PROGRAM_MAIN),
    ];
    for (name, (manifest, sources)) in CRATES {
        let folder = Path::new(name);
        let manifest = standalone_manifest(manifest, ROOT_MANIFEST);
        files.push(File::new(folder.join("Cargo.toml"), manifest));
        let mut pending = vec![sources];
        while let Some(next) = pending.pop() {
            pending.extend(next.dirs());
            for file in next.files() {
                files.push(File::new(
                    folder.join("src").join(file.path()),
                    file.contents(),
                ));
            }
        }
    }
    files
}

/// The part of a crate's manifest that its library needs, with what it inherits from `root`.
/// The lock file may lack optional dependencies, so they are left out, and features enable nothing.
fn standalone_manifest(manifest: &str, root: &str) -> String {
    let [manifest, root] = [manifest, root].map(|text| {
        let table = text.parse::<Table>();
        table.expect("cargo has read this manifest")
    });
    let mut package = Table::new();
    for key in ["name", "version", "edition"] {
        let own = &manifest["package"][key];
        let value = inherited(own, &root, "package", key).unwrap_or(own);
        package.insert(key.into(), value.clone());
    }
    let mut standalone = dependencies_of(&manifest, &root);
    standalone.insert("package".into(), package.into());
    let mut features = Table::new();
    for (name, _) in entries(&manifest, "features") {
        features.insert(name.clone(), Value::Array(Vec::new()));
    }
    standalone.insert("features".into(), features.into());
    let mut targets = Table::new();
    for (condition, tables) in entries(&manifest, "target") {
        let tables = tables.as_table().expect("a target has tables");
        targets.insert(condition.clone(), dependencies_of(tables, &root).into());
    }
    standalone.insert("target".into(), targets.into());
    standalone.to_string()
}

fn entries<'a>(table: &'a Table, key: &str) -> impl Iterator<Item = (&'a String, &'a Value)> {
    table
        .get(key)
        .and_then(Value::as_table)
        .into_iter()
        .flatten()
}

/// If `own` says `workspace = true`, what `root` has for `key` in this section of its workspace.
fn inherited<'a>(own: &Value, root: &'a Table, section: &str, key: &str) -> Option<&'a Value> {
    own.get("workspace")?;
    Some(&root["workspace"][section][key])
}

/// A table that holds only the `[dependencies]` of `tables`.
fn dependencies_of(tables: &Table, root: &Table) -> Table {
    let mut dependencies = Table::new();
    for (name, own) in entries(tables, "dependencies") {
        if own.get("optional") != Some(&Value::Boolean(true)) {
            dependencies.insert(name.clone(), dependency(name, own, root).into());
        }
    }
    Table::from_iter([("dependencies".to_owned(), dependencies.into())])
}

fn dependency(name: &str, own: &Value, root: &Table) -> Table {
    let shared = inherited(own, root, "dependencies", name);
    let mut merged = Table::new();
    let mut features = Vec::new();
    for part in shared.into_iter().chain([own]) {
        match part {
            Value::Table(keys) => merged.extend(keys.clone()),
            version => merged.extend([("version".to_owned(), version.clone())]),
        }
        if let Some(Value::Array(more)) = merged.remove("features") {
            features.extend(more);
        }
    }
    merged.remove("workspace");
    merged.insert("features".into(), features.into());
    if CRATES.iter().any(|(carried, _)| *carried == name) {
        merged.insert("path".into(), format!("../{name}").into());
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkout_and_a_package_give_the_same_manifest() {
        let root = r#"
            [workspace]
            package = { version = "0.1.0", edition = "2024" }
            [workspace.dependencies]
            trim-core = { path = "trim-core", version = "=0.1.0" }
            numbers = { version = "1", features = ["std"] }
            libc = "0.2""#;
        let checkout = r#"
            package = { name = "a", version.workspace = true, edition.workspace = true }
            lints.workspace = true
            dev-dependencies.tester.workspace = true
            target.'cfg(unix)'.dependencies.libc.workspace = true
            [dependencies]
            trim-core.workspace = true
            numbers = { workspace = true, features = ["ratio"] }
            extra = { version = "1", optional = true }"#;
        let packaged = r#"
            package = { name = "a", version = "0.1.0", edition = "2024", readme = "README.md" }
            test = [{ name = "absent", path = "tests/absent.rs" }]
            target.'cfg(unix)'.dependencies.libc.version = "0.2"
            [dependencies]
            trim-core.version = "=0.1.0"
            numbers = { version = "1", features = ["std", "ratio"] }"#;
        let standalone = standalone_manifest(checkout, root);
        assert_eq!(standalone, standalone_manifest(packaged, ""));
        assert!(standalone.contains(r#"path = "../trim-core""#));
    }
}

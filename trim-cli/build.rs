//! Finds the lock file that this command is built with, so that `trim build` uses its versions.
//!
//! In a checkout it is the workspace's. A packaged crate has one of its own.

use std::env;
use std::path::PathBuf;

fn main() {
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR").expect("cargo names the package"));
    let mut folders = package.ancestors();
    let root = folders.find(|folder| folder.join("Cargo.lock").is_file());
    let root = root.expect("cargo writes a lock file before it builds");
    println!("cargo::rustc-env=TRIM_WORKSPACE={}", root.display());
    println!("cargo::rerun-if-changed=build.rs");
}

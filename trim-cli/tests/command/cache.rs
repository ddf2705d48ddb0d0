//! The toolchain and the cache of the compiled runtime.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{Folder, PEANO, Ran};

#[test]
fn a_missing_cargo_is_explained() {
    let folder = Folder::with(PEANO);
    Ran::of(
        folder
            .command("build spec.obj -o peano")
            .env("PATH", "")
            .env_remove("CARGO"),
    )
    .fails_with("cargo was not found");
}

#[test]
fn a_killed_build_and_two_at_once_leave_the_cache_usable() {
    let folder = Folder::with(format!("{PEANO} red s(0) + s(0) ."));
    let build = |output: &str| {
        let mut command = folder.command(&format!("build spec.obj -o {output}"));
        command
            .env("TRIM_CACHE_DIR", folder.path("cache"))
            .env("RUSTFLAGS", "-C opt-level=0")
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    let mut killed = build("killed");
    let has_started = || {
        std::fs::read_dir(folder.path("cache")).is_ok_and(|mut entries| {
            entries.any(|entry| entry.unwrap().path().join("target").exists())
        })
    };
    while !has_started() {
        assert!(
            killed.try_wait().unwrap().is_none(),
            "the build ended before it began to compile"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
    killed.kill().and_then(|()| killed.wait()).unwrap();
    for (mut child, output) in ["first", "second"].map(|output| (build(output), output)) {
        assert!(child.wait().unwrap().success());
        assert_eq!(
            Ran::of(&mut Command::new(folder.path(output)))
                .succeeds()
                .results(),
            ["Nat: s(s(0))"]
        );
    }
    assert!(!folder.path("killed").exists());
}

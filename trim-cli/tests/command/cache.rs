//! The toolchain, and the cache of the compiled runtime.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{Folder, PEANO, Ran};

/// Two specifications and a cache of their own, which starts empty.
struct Project(Folder);

impl Project {
    fn new() -> Self {
        let folder = Folder::new();
        folder.write("one.obj", format!("{PEANO} red s(0) + 0 ."));
        folder.write("two.obj", format!("{PEANO} red s(0) + s(0) ."));
        Self(folder)
    }

    /// The command that builds `NAME.obj` as `NAME`, without optimizing.
    fn build(&self, name: &str) -> Command {
        let mut command = self.0.command(&format!("build {name}.obj -o {name}"));
        command
            .env("TRIM_CACHE_DIR", self.0.path("the cache"))
            .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0");
        command
    }

    #[track_caller]
    fn check(&self, name: &str, result: &str) {
        Ran::of(&mut Command::new(self.0.path(name))).gives(&[result]);
        fs::remove_file(self.0.path(name)).unwrap();
    }

    /// The entries of the cache whose names start with `prefix`.
    fn cached(&self, prefix: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.0.path("the cache/native"))
            .into_iter()
            .flatten();
        entries
            .map(Result::unwrap)
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
            .map(|entry| entry.path())
            .collect()
    }
}

#[test]
fn a_missing_cargo_is_explained() {
    let project = Project::new();
    Ran::of(project.build("one").env("PATH", "").env_remove("CARGO"))
        .fails_with("cargo was not found");
    assert!(!project.0.path("one").exists());
}

/// One test, since each empty cache costs a build of the runtime.
#[test]
fn a_cache_through_its_life() {
    let project = Project::new();
    a_killed_build_does_no_harm_to_two_at_once(&project);
    let [workspace] = &project.cached("workspace-")[..] else {
        panic!("all builds use one workspace");
    };
    the_versions_are_those_of_this_checkout(workspace);
    damage_is_mended(&project, workspace);
    only_the_latest_workspaces_stay(&project, workspace);
    the_users_folders_and_target_do_not_matter(&project);
    the_users_profile_and_linker_do(&project);
}

fn a_killed_build_does_no_harm_to_two_at_once(project: &Project) {
    let mut killed = project.build("one").stderr(Stdio::null()).spawn().unwrap();
    let has_output = |workspace: &PathBuf| workspace.join("target/release").exists();
    while !project.cached("workspace-").iter().any(has_output) {
        let status = killed.try_wait().unwrap();
        assert_eq!(status, None, "the build ended before it began to compile");
        std::thread::sleep(Duration::from_millis(20));
    }
    killed.kill().unwrap();
    killed.wait().unwrap();
    assert!(!project.0.path("one").exists());

    let builds = ["one", "two"].map(|name| project.build(name).spawn().unwrap());
    for mut build in builds {
        assert!(build.wait().unwrap().success());
    }
    project.check("one", "Nat: s(0)");
    project.check("two", "Nat: s(s(0))");
    assert_eq!(project.cached("program-"), [] as [PathBuf; 0]);
}

fn the_versions_are_those_of_this_checkout(workspace: &Path) {
    let checksums = |folder: &Path| -> HashSet<String> {
        let lock = fs::read_to_string(folder.join("Cargo.lock")).unwrap();
        let lines = lock.lines().filter(|line| line.starts_with("checksum"));
        lines.map(String::from).collect()
    };
    let used = checksums(workspace);
    let checkout = checksums(Path::new(env!("TRIM_WORKSPACE")));
    assert!(!used.is_empty() && used.is_subset(&checkout));
}

fn damage_is_mended(project: &Project, workspace: &Path) {
    fs::write(workspace.join("Cargo.lock"), "").unwrap();
    fs::write(workspace.join("src/main.rs"), "fn main() {}").unwrap();
    fs::remove_file(workspace.join("Cargo.toml")).unwrap();
    Ran::of(&mut project.build("one")).succeeds();
    project.check("one", "Nat: s(0)");
}

fn only_the_latest_workspaces_stay(project: &Project, workspace: &PathBuf) {
    for other in 0..5 {
        let last_use = format!("the cache/native/workspace-{other}/last-use");
        project.0.write(&last_use, "");
    }
    Ran::of(&mut project.build("two")).succeeds();
    project.check("two", "Nat: s(s(0))");
    let left = project.cached("workspace-");
    assert!(left.len() == 3 && left.contains(workspace), "{left:?}");
}

fn the_users_folders_and_target_do_not_matter(project: &Project) {
    let elsewhere = project.0.path("elsewhere");
    let mut build = project.build("one");
    build
        .env("CARGO_BUILD_BUILD_DIR", &elsewhere)
        .env("CARGO_TARGET_DIR", &elsewhere)
        .env("CARGO_BUILD_TARGET", "wasm32-unknown-unknown");
    Ran::of(&mut build).succeeds();
    project.check("one", "Nat: s(0)");
    assert!(!elsewhere.exists());
}

/// rustc rejects each of these settings, which shows that it was used.
fn the_users_profile_and_linker_do(project: &Project) {
    let config = "the cache/.cargo/config.toml";
    project.0.write(
        config,
        "profile.release.package.trim-runtime.codegen-units = 0",
    );
    Ran::of(&mut project.build("one")).fails_with("could not compile `trim-runtime`");
    project
        .0
        .write(config, "target.'cfg(all())'.linker = 'absent-linker'");
    Ran::of(&mut project.build("one")).fails_with("absent-linker");
}

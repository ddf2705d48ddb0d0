//! The specifications in `tests/specs`, against the answers of OBJ3 2.09 and of TRIM's own regressions.

use std::path::{Path, PathBuf};

use crate::{Folder, Ran, trim};

fn specs(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/specs")
            .join(folder),
    )
    .unwrap();
    let mut paths: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "obj")
        .collect();
    assert!(!paths.is_empty());
    paths.sort();
    paths
}

fn cases() -> Vec<PathBuf> {
    [specs("cases"), specs("regressions")].concat()
}

fn wants_obj3(spec: &Path) -> bool {
    spec.file_name()
        .unwrap()
        .to_string_lossy()
        .starts_with("strat-default-")
}

/// In an expected line, `~` says that commutative arguments may come in any order.
fn check(spec: &Path, results: &mut dyn Iterator<Item = &str>) {
    for expected in std::fs::read_to_string(spec.with_extension("expected"))
        .unwrap()
        .lines()
    {
        let words = |line: &str| {
            let mut words: Vec<String> = line
                .split([' ', '(', ')', ','])
                .filter(|word| !word.is_empty())
                .map(String::from)
                .collect();
            words.sort();
            words
        };
        let (found, place) = (
            format!("result {}", results.next().unwrap_or_default()),
            spec.display(),
        );
        match expected.strip_prefix('~') {
            Some(unordered) => assert_eq!(words(&found), words(unordered), "{place}"),
            None => assert_eq!(found.replace(' ', ""), expected.replace(' ', ""), "{place}"),
        }
    }
}

fn check_each(flags: &[&str], specs: impl IntoIterator<Item = PathBuf>) {
    for spec in specs {
        let strategy = if wants_obj3(&spec) {
            "obj3"
        } else {
            "innermost"
        };
        let ran = Ran::of(
            trim()
                .arg("run")
                .arg(&spec)
                .args(["--strategy", strategy])
                .args(flags),
        )
        .succeeds();
        let mut results = ran.results().into_iter();
        check(&spec, &mut results);
        assert_eq!(results.next(), None, "{}", spec.display());
    }
}

#[test]
fn on_the_stack_machine() {
    check_each(&[], cases());
}

#[test]
fn without_the_optimizers() {
    check_each(&["--no-opt"], cases());
}

/// The step-by-step engine has no `memo`, without which one case is infeasible.
#[test]
fn step_by_step() {
    check_each(
        &["--profile"],
        cases()
            .into_iter()
            .filter(|spec| !spec.ends_with("strat-memo.obj")),
    );
}

/// Many specifications go into one build. None depends on a prelude name that another redefines.
#[test]
fn in_native_code() {
    let (lazy, eager): (Vec<_>, Vec<_>) = cases().into_iter().partition(|spec| wants_obj3(spec));
    for (specs, strategy) in [(lazy, "obj3"), (eager, "innermost")] {
        let folder = Folder::with(
            specs
                .iter()
                .map(|spec| format!("in \"{}\"\n", spec.display()))
                .collect::<String>(),
        );
        let ran = folder
            .trim(&format!("run spec.obj --native --strategy {strategy}"))
            .succeeds();
        let mut results = ran.results().into_iter();
        specs.iter().for_each(|spec| check(spec, &mut results));
        assert_eq!(results.next(), None);
    }
}

#[test]
fn their_listings_run_and_give_the_same_results() {
    for spec in cases().into_iter().filter(|spec| !wants_obj3(spec)) {
        let sorted = |ran: Ran| {
            let mut results: Vec<String> = ran
                .succeeds()
                .results()
                .into_iter()
                .map(String::from)
                .collect();
            results.sort();
            results
        };
        for stage in ["trim", "optimized"] {
            let folder = Folder::new();
            folder.write(
                "spec.trm",
                Ran::of(trim().arg("emit").arg(&spec).args(["--stage", stage]))
                    .succeeds()
                    .out,
            );
            assert_eq!(
                sorted(folder.trim("run spec.trm")),
                sorted(Ran::of(trim().arg("run").arg(&spec))),
                "{}",
                spec.display()
            );
        }
    }
}

#[test]
fn each_mistake_is_one_error_on_its_line() {
    for spec in specs("errors") {
        let text = std::fs::read_to_string(&spec).unwrap();
        let line = text
            .split_once("error at line ")
            .unwrap()
            .1
            .split_once(':')
            .unwrap()
            .0;
        let ran = Ran::of(trim().arg("check").arg(&spec))
            .fails_with(&format!("{}:{line}:", spec.file_name().unwrap().display()));
        assert_eq!(
            ran.err
                .lines()
                .filter(|line| line.starts_with("error"))
                .count(),
            1,
            "{}",
            ran.err
        );
    }
}

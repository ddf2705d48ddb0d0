//! The files in `tests/specs/maude`, on every engine. Maude wrote each `.expected` file.
//!
//! Maude orders commutative arguments and solutions in its own way, and any counterexample will do.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::specs::are_one_term;
use crate::{Folder, Ran, STACK_MACHINE, check_heap, test_files, trim, trim_on};

/// The beginnings of the lines that hold answers, besides bindings.
const ANSWERS: [&str; 6] = [
    "result ",
    "Solution ",
    "No solution",
    "No more solutions",
    "No match",
    "Matcher ",
];

fn cases() -> Vec<PathBuf> {
    test_files("specs/maude", "maude")
}

/// A `result` line, with the lines of searches and matches before it.
#[derive(Default)]
struct Section<'a> {
    /// The words of each solution. They are in order, and so are the solutions.
    solutions: Vec<Vec<&'a str>>,
    result: &'a str,
    /// For the result of a `red`, how many of those came before.
    reduction: Option<usize>,
}

fn is_answer(line: &str) -> bool {
    ANSWERS.iter().any(|start| line.starts_with(start)) || line.split(' ').nth(1) == Some("-->")
}

fn sorted_words(text: &str) -> Vec<&str> {
    let mut words: Vec<&str> = text.split([' ', '\t', '(', ')', ',']).collect();
    words.retain(|word| !word.is_empty());
    words.sort_unstable();
    words
}

fn sections(output: &str) -> Vec<Section<'_>> {
    let mut sections = vec![Section::default()];
    let mut reductions = 0;
    for line in output.lines() {
        let section = sections.last_mut().unwrap();
        if line.starts_with("reduce in ") {
            section.reduction = Some(reductions);
            reductions += 1;
        } else if let Some(result) = line.strip_prefix("result ") {
            section.result = result;
            sections.push(Section::default());
        } else if line.starts_with("Solution ") || line.starts_with("Matcher ") {
            section.solutions.push(vec!["Solution"]);
        } else if line.starts_with("No ") && is_answer(line) {
            section.solutions.push(vec![line]);
        } else if is_answer(line) {
            let solution = section.solutions.last_mut().unwrap();
            solution.extend(sorted_words(line));
            solution.sort_unstable();
        }
    }
    for section in &mut sections {
        section.solutions.sort();
    }
    sections
}

fn is_same_result(spec: &Path, found: &Section<'_>, expected: &str) -> bool {
    let is_counterexample = |result: &str| result.starts_with("ModelCheckResult: counterexample(");
    if found.result.replace(' ', "") == expected.replace(' ', "")
        || is_counterexample(found.result) && is_counterexample(expected)
    {
        return true;
    }
    sorted_words(found.result) == sorted_words(expected)
        && found
            .reduction
            .is_none_or(|index| are_one_term(spec, index, found.result, expected))
}

fn check(spec: &Path, command: &mut Command) {
    let place = spec.display();
    let ran = Ran::of(command.arg(spec));
    assert_eq!(ran.status, 0, "{place}: {}", ran.err);
    let expected = std::fs::read_to_string(spec.with_extension("expected")).unwrap();
    let (found, expected) = (sections(&ran.out), sections(&expected));
    for (found, expected) in found.iter().zip(&expected) {
        assert_eq!(found.solutions, expected.solutions, "{place}");
        assert!(
            is_same_result(spec, found, expected.result),
            "{place}:\nexpected {}\n   found {}",
            expected.result,
            found.result
        );
    }
    assert_eq!(found.len(), expected.len(), "{place}");
}

fn check_each(flags: &str) {
    for spec in cases() {
        check(&spec, trim().arg("run").args(flags.split_whitespace()));
    }
}

#[test]
fn in_the_interpreter() {
    check_each("");
    check_each("--no-opt");
}

#[test]
fn on_the_stack_machine() {
    check_each(STACK_MACHINE);
}

#[test]
fn in_native_code_that_has_no_warnings_and_leaks_nothing() {
    for spec in cases() {
        let mut trim = trim();
        check_heap(&mut trim).env("RUSTFLAGS", "-D warnings");
        check(&spec, trim.args(["run", "--native"]));
    }
}

/// A listing has a file's reductions, module by module, but not its settings.
#[test]
fn from_a_listing() {
    fn reduced(output: &str) -> Vec<Vec<&str>> {
        let mut sections = sections(output);
        sections.retain(|section| section.reduction.is_some());
        let mut results: Vec<_> = sections.iter().map(|it| sorted_words(it.result)).collect();
        results.sort();
        results
    }
    let folder = Folder::new();
    for spec in cases() {
        let text = std::fs::read_to_string(&spec).unwrap();
        if text.contains("set print") {
            continue;
        }
        let listing = trim_on("emit --stage optimized", &spec).succeeds();
        folder.write("spec.trm", listing.out);
        let found = folder.trim("run spec.trm").succeeds();
        let expected = trim_on("run", &spec).succeeds();
        assert_eq!(
            reduced(&found.out),
            reduced(&expected.out),
            "{}",
            spec.display()
        );
    }
}

#[test]
#[ignore = "needs Maude"]
fn maude_gives_the_expected_answers() {
    for spec in cases() {
        // Objects and STRING-OPS are as in Maude 3.5, and Debian's is older.
        let text = std::fs::read_to_string(&spec).unwrap();
        if text.contains("endom") || text.contains("STRING-OPS") {
            continue;
        }
        let mut maude = Command::new("maude");
        maude.args(["-no-banner", "-no-advise", "-no-wrap", "-no-ansi-color"]);
        check(&spec, maude.arg("-batch").stdin(Stdio::null()));
    }
}

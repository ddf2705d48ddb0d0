//! Running commands on an engine, and reading Maude's output lines.

use std::process::{Command, Stdio};

use super::random::System;
use crate::{Folder, Ran, check_heap};

/// The `flags` that stand for Maude itself.
pub(super) const MAUDE: &str = "maude";

#[derive(Debug, Default)]
pub(super) struct Answer {
    /// The term after `result`.
    pub result: String,
    /// The bindings of each solution, with their words in order, since commutative items have none.
    pub solutions: Vec<Vec<Vec<String>>>,
    pub states: String,
}

impl Answer {
    /// What all engines must agree on. Any counterexample will do.
    pub(super) fn essence(&self) -> String {
        let verdict = self.result.split('(').next().unwrap();
        let mut solutions = self.solutions.clone();
        for bindings in &mut solutions {
            bindings.sort();
        }
        solutions.sort();
        let count = solutions.len();
        format!("{verdict} {count} in {}: {solutions:?}", self.states)
    }
}

/// The answer to each of `commands`, from `trim run` with these flags.
pub(super) fn answers(flags: &str, systems: &[System], commands: &[String]) -> Vec<Answer> {
    let mut text = String::from("load model-checker\nset print format off .\n");
    text.extend(systems.iter().map(|system| system.module.as_str()));
    text += &commands.join("\n");
    let folder = Folder::new();
    folder.write("spec.maude", text + "\n");
    let ran = if flags == MAUDE {
        let mut maude = Command::new("maude");
        maude.args(["-no-banner", "-no-advise", "-no-wrap", "-batch"]);
        Ran::of(maude.arg(folder.path("spec.maude")).stdin(Stdio::null()))
    } else {
        let mut trim = folder.command(&format!("run spec.maude {flags}"));
        Ran::of(check_heap(&mut trim))
    };
    assert!(!ran.err.contains("Warning:"), "{}", ran.err);
    let answers = read(&ran.succeeds().out);
    assert_eq!(answers.len(), commands.len());
    answers
}

fn read(output: &str) -> Vec<Answer> {
    let mut answers: Vec<Answer> = Vec::new();
    for line in output.lines() {
        if line.starts_with("reduce in ") || line.starts_with("search ") {
            answers.push(Answer::default());
        }
        let Some(answer) = answers.last_mut() else {
            continue;
        };
        if let Some(result) = line.strip_prefix("result ") {
            answer.result = result.split_once(": ").unwrap().1.into();
        } else if let Some(counts) = line.strip_prefix("states: ") {
            answer.states = counts.split(' ').next().unwrap().into();
        } else if line.starts_with("Solution ") {
            answer.solutions.push(Vec::new());
        } else if line.contains(" --> ") {
            let words = line.split([' ', '(', ')', ',']);
            let mut words: Vec<String> = words.map(String::from).collect();
            words.retain(|word| !word.is_empty());
            words.sort();
            answer.solutions.last_mut().unwrap().push(words);
        }
    }
    answers
}

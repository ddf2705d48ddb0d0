//! Running commands on an engine, and reading Maude's output lines.

use std::process::{Command, Stdio};

use super::random::{self, System};
use crate::{Folder, STACK_MACHINE, check_heap};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Engine {
    /// Without the optimizers.
    StackMachine,
    Interpreter,
    Native,
    Maude,
}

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
    pub(super) fn essence(&self, command: &str) -> String {
        let verdict = self.result.split('(').next().unwrap();
        let mut solutions = self.solutions.clone();
        for bindings in &mut solutions {
            bindings.sort();
        }
        solutions.sort();
        let count = solutions.len();
        // At its depth bound, `=>!` makes one successor of each state. Whether that is a new state
        // depends on the order of commutative items.
        let is_counted = !(command.starts_with("search [") && command.contains("=>!"));
        let states = if is_counted { &self.states } else { "some" };
        format!("{verdict} {count} in {states}: {solutions:?}")
    }
}

impl Engine {
    /// Its name in `TRIM_ENGINES`.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::StackMachine => "stack-machine",
            Self::Interpreter => "interpreter",
            Self::Native => "native",
            Self::Maude => "maude",
        }
    }

    fn command(self, folder: &Folder) -> Command {
        let flags = match self {
            Self::StackMachine => &format!("{STACK_MACHINE} --no-opt"),
            Self::Interpreter => "",
            Self::Native => "--native",
            Self::Maude => {
                let mut maude = Command::new("maude");
                maude.args(["-no-banner", "-no-advise", "-no-wrap", "-batch"]);
                maude.arg(folder.path("spec.maude")).stdin(Stdio::null());
                return maude;
            }
        };
        let mut trim = folder.command(&format!("run spec.maude {flags}"));
        check_heap(&mut trim);
        trim
    }

    /// The answer to each of `commands`, or what the engine complains of.
    pub(super) fn answers(
        self,
        systems: &[System],
        commands: &[String],
    ) -> Result<Vec<Answer>, String> {
        let folder = Folder::new();
        let text = format!("{}{}\n", random::text(systems), commands.join("\n"));
        folder.write("spec.maude", text);
        let output = self.command(&folder).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        let answers = read(&String::from_utf8_lossy(&output.stdout));
        // Maude warns that it applies a membership only to a whole `assoc` term, as TRIM does.
        let mut warnings = errors.lines().filter(|line| line.contains("Warning:"));
        let is_quiet = warnings.all(|line| line.contains("membership axioms"));
        if output.status.success() && is_quiet && answers.len() == commands.len() {
            Ok(answers)
        } else {
            Err(format!("{}: {}\n{errors}", self.name(), output.status))
        }
    }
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

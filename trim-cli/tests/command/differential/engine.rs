//! Reducing terms on each engine.

use std::fmt::Write;
use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::family::{Base, Language, Module};
use crate::{Folder, STACK_MACHINE, check_heap};

/// The reference is stopped when it has been silent for so long, or has printed so much.
const MAX_SILENCE: Duration = Duration::from_secs(20);
const MAX_OUTPUT: u64 = 1 << 22;
/// How many times as much the other engines may take. They count rewrites in other ways.
const SLACK: u32 = 30;

/// The families take turns with these.
const STRATEGIES: [&str; 6] = [
    "outermost",
    "rightmost-innermost",
    "adaptive",
    "needed",
    "parallel-outermost",
    "obj3",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Engine {
    /// The stack machine without the optimizers.
    Reference,
    StackMachine,
    Interpreter,
    Stepwise,
    /// One of the other strategies: the one whose turn has this number.
    Strategy(usize),
    /// The reference on its own results. If they are well sorted and parse back, they stay the same.
    Reread,
    Native,
    Maude,
}

/// How a Maude module prints its results. Only the prefix form can be compared with Maude's.
#[derive(Clone, Copy)]
pub(super) enum Notation {
    Prefix,
    Mixfix,
}

/// What an engine made of some terms.
pub(super) struct Answers {
    /// For each term that it started on, `SORT: RESULT`; none after a failure.
    pub(super) results: Vec<Option<String>>,
    pub(super) errors: String,
    /// Whether it had to be stopped.
    pub(super) was_stopped: bool,
}

impl Answers {
    /// Whether nothing went wrong but that limits were reached.
    pub(super) fn has_only_limits(&self) -> bool {
        let mut errors = self.errors.lines().filter(|it| it.starts_with("error"));
        errors.all(|line| line.contains("limit") || line.contains(" bits"))
            && !self.errors.contains("panicked")
    }
}

impl Engine {
    /// Its name in `TRIM_ENGINES`.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::StackMachine => "stack-machine",
            Self::Interpreter => "interpreter",
            Self::Stepwise => "stepwise",
            Self::Strategy(_) => "strategies",
            Self::Reread => "reread",
            Self::Native => "native",
            Self::Maude => "maude",
        }
    }

    /// Its flags for `trim run`.
    pub(super) fn flags(self) -> String {
        match self {
            Self::Reference | Self::Reread => {
                format!("{STACK_MACHINE} --no-opt --max-memory 16 --max-stack 2")
            }
            Self::StackMachine => STACK_MACHINE.into(),
            Self::Interpreter | Self::Maude => String::new(),
            Self::Stepwise => "--profile".into(),
            Self::Strategy(turn) => format!("--strategy {}", STRATEGIES[turn % STRATEGIES.len()]),
            Self::Native => "--native".into(),
        }
    }

    /// Reduces `terms` in the sum of `modules`.
    pub(super) fn run(
        self,
        base: &Base,
        modules: &[Module],
        terms: &[&str],
        notation: Notation,
    ) -> Answers {
        let setting = match (base.language, notation) {
            (Language::Maude, Notation::Prefix) => "set print mixfix off .\n",
            // With thunks in it, a result may depend on what `memo` kept of the terms before.
            (Language::Obj3, _) if self != Self::Maude => "set clear memo on .\n",
            _ => "",
        };
        let mut text = format!("{setting}{}", base.sum(modules));
        for term in terms {
            writeln!(text, "red in SUM : {term} .").unwrap();
        }
        let name = match base.language {
            Language::Obj3 => "spec.obj",
            Language::Maude => "spec.maude",
        };
        let folder = Folder::new();
        folder.write(name, text);
        let slack = match self {
            // A lazy strategy may take exponential time, and is then excused.
            Self::Reference | Self::Strategy(_) => 1,
            _ => SLACK,
        };
        let mut command = self.command(&folder, name, base.max_rewrites * u64::from(slack));
        command.stderr(std::fs::File::create(folder.path("errors")).unwrap());
        let output = bounded_output(&mut command, slack);
        Answers {
            results: results(&output.text),
            errors: std::fs::read_to_string(folder.path("errors")).unwrap(),
            was_stopped: output.was_stopped,
        }
    }

    fn command(self, folder: &Folder, name: &str, max_rewrites: u64) -> Command {
        if self == Self::Maude {
            let mut maude = Command::new("maude");
            maude.args(["-no-banner", "-no-advise", "-no-wrap", "-batch"]);
            maude.arg(folder.path(name)).stdin(Stdio::null());
            return maude;
        }
        let flags = self.flags();
        let mut trim = folder.command(&format!("run {name} --max-rewrites {max_rewrites} {flags}"));
        check_heap(&mut trim);
        trim
    }
}

struct Output {
    text: String,
    was_stopped: bool,
}

/// Runs `command`, and stops it after `slack` times the reference's silence or output.
fn bounded_output(command: &mut Command, slack: u32) -> Output {
    let program = command.get_program().display().to_string();
    let child = command.stdout(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    let stdout = child.stdout.take().unwrap();
    let mut stdout = stdout.take(MAX_OUTPUT * u64::from(slack));
    let (progress, signs_of_life) = mpsc::channel();
    let reader = std::thread::spawn(move || {
        let mut bytes = Vec::new();
        let mut block = vec![0; 1 << 16];
        while let count @ 1.. = stdout.read(&mut block).unwrap() {
            bytes.extend_from_slice(&block[..count]);
            progress.send(()).unwrap();
        }
        (bytes, stdout.limit())
    });
    let is_late = loop {
        if let Err(end) = signs_of_life.recv_timeout(MAX_SILENCE * slack) {
            break end == RecvTimeoutError::Timeout;
        }
    };
    if is_late {
        child.kill().unwrap();
    }
    let (bytes, room) = reader.join().unwrap();
    child.wait().unwrap();
    Output {
        text: String::from_utf8_lossy(&bytes).into_owned(),
        was_stopped: is_late || room == 0,
    }
}

fn results(output: &str) -> Vec<Option<String>> {
    let mut results = Vec::new();
    for line in output.split_inclusive('\n') {
        if line.starts_with("reduce in ") {
            results.push(None);
        } else if let Some(result) = line.strip_prefix("result ") {
            *results.last_mut().unwrap() = result.strip_suffix('\n').map(String::from);
        }
    }
    results
}

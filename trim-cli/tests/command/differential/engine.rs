//! Running specifications on each engine.

use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use super::spec::Spec;
use crate::{Folder, STACK_MACHINE, check_heap};

/// A term is left out if the reference takes more rewrites, time or output than this for it.
const MAX_REWRITES: u64 = 30_000;
const MAX_TIME: Duration = Duration::from_secs(10);
const MAX_OUTPUT: u64 = 1 << 20;
/// How many times as much the other engines may take. They count rewrites in other ways.
const SLACK: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Engine {
    /// The stack machine without the optimizers.
    Reference,
    StackMachine,
    Interpreter,
    Stepwise,
    Native,
    Maude,
}

/// What an engine made of some specifications.
pub(super) struct Answers {
    /// For each term that it started on, `SORT: RESULT`; none after a failure.
    pub(super) results: Vec<Option<String>>,
    pub(super) errors: String,
    /// Whether it had to be stopped.
    pub(super) was_stopped: bool,
}

impl Engine {
    pub(super) fn run(self, specs: &[&Spec]) -> Answers {
        // With thunks in it, a result may depend on what `memo` kept of the terms before.
        let mode = if self == Self::Maude {
            ""
        } else {
            "set clear memo on .\n"
        };
        let text: String = specs.iter().map(|spec| spec.text()).collect();
        self.run_file("spec.obj", &format!("{mode}{text}"))
    }

    /// Runs `text`, in a file of this name.
    pub(super) fn run_file(self, name: &str, text: &str) -> Answers {
        let folder = Folder::new();
        folder.write(name, text);
        let slack = if self == Self::Reference { 1 } else { SLACK };
        let mut command = self.command(&folder, name, MAX_REWRITES * u64::from(slack));
        command.stderr(std::fs::File::create(folder.path("errors")).unwrap());
        let output = bounded_output(&mut command, slack);
        Answers {
            results: results(&output.text),
            errors: std::fs::read_to_string(folder.path("errors")).unwrap(),
            was_stopped: output.was_stopped,
        }
    }

    fn command(self, folder: &Folder, name: &str, max_rewrites: u64) -> Command {
        let flags = match self {
            Self::Reference => &format!("{STACK_MACHINE} --no-opt --max-memory 64 --max-stack 64"),
            Self::StackMachine => STACK_MACHINE,
            Self::Interpreter => "",
            Self::Stepwise => "--profile",
            Self::Native => "--native",
            Self::Maude => {
                let mut maude = Command::new("maude");
                maude.args(["-no-banner", "-no-advise", "-no-wrap", "-batch"]);
                maude.arg(folder.path(name)).stdin(Stdio::null());
                return maude;
            }
        };
        let mut trim = folder.command(&format!("run {name} --max-rewrites {max_rewrites} {flags}"));
        check_heap(&mut trim);
        trim
    }
}

struct Output {
    text: String,
    was_stopped: bool,
}

/// Runs `command`, and stops it when it has taken `slack` times the reference's time or output.
fn bounded_output(command: &mut Command, slack: u32) -> Output {
    let program = command.get_program().display().to_string();
    let child = command.stdout(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    let mut stdout = child
        .stdout
        .take()
        .unwrap()
        .take(MAX_OUTPUT * u64::from(slack));
    let (reading, finished) = mpsc::channel::<()>();
    let reader = std::thread::spawn(move || {
        let _reading = reading;
        let mut bytes = Vec::new();
        stdout.read_to_end(&mut bytes).unwrap();
        (bytes, stdout.limit())
    });
    let is_late = finished.recv_timeout(MAX_TIME * slack) == Err(mpsc::RecvTimeoutError::Timeout);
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

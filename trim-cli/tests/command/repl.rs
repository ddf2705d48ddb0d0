//! The interactive environment, through a pseudo-terminal.

use rexpect::session::{Options, PtySession, spawn_with_options};

use crate::{Folder, PEANO};

struct Terminal {
    session: PtySession,
    /// The current folder of the command, which has `peano.obj`.
    _folder: Folder,
}

impl Terminal {
    fn start() -> Self {
        let folder = Folder::new();
        folder.write("peano.obj", format!("set include BOOL off .\n{PEANO}"));
        let mut command = folder.command("");
        command
            .env("TERM", "xterm")
            .env("NO_COLOR", "1")
            .stdin(std::process::Stdio::inherit());
        // `compile` may have to wait for the builds of other tests.
        let options = Options::new().timeout_ms(Some(1_200_000));
        let mut terminal = Self {
            session: spawn_with_options(command, options).unwrap(),
            _folder: folder,
        };
        terminal.see("OBJ> ");
        terminal
    }

    #[track_caller]
    fn see(&mut self, text: &str) {
        self.session.exp_string(text).unwrap();
    }

    fn press(&mut self, keys: &str) {
        self.session.send(keys).unwrap();
        self.session.flush().unwrap();
    }

    /// Types some keys, sees each answer in turn, and waits for the next prompt.
    #[track_caller]
    fn ask(&mut self, keys: &str, answers: &[&str]) {
        self.press(&format!("{keys}\r"));
        for answer in answers {
            self.see(answer);
        }
        // The line editor turns bracketed paste on when it starts to read.
        self.see("\x1b[?2004h");
    }
}

#[test]
fn the_dialogue_of_the_paper() {
    let mut terminal = Terminal::start();
    terminal.ask("in peano", &[]);
    terminal.ask(
        "show PEANO .",
        &[
            "obj PEANO is",
            "op _+_ : Nat Nat -> Nat .",
            "eq M + s(N) = s(M + N) .",
            "endo",
        ],
    );
    terminal.ask("*** use the interpreter", &[]);
    terminal.ask("open PEANO .", &[]);
    terminal.ask(
        "reduce s(0) + s(0) .",
        &[
            "reduce in PEANO : s(0) + s(0)",
            "rewrites: 2",
            "result Nat: s(s(0))",
        ],
    );
    terminal.ask("close", &[]);
    terminal.ask(
        "compile verbose noopt PEANO .",
        &["compiled PEANO: 2 rules"],
    );
    terminal.ask("open PEANO .", &[]);
    terminal.ask(
        "run verbose s(0) + s(0) .",
        &[
            "run PEANO: s(0) + s(0)",
            "rewrites per second",
            "rewrites: 2",
            "result Nat: s(s(0))",
        ],
    );
    terminal.ask("close", &[]);
    terminal.ask("compile keep .", &["kept the listing"]);
    terminal.ask("run keep 0 + 0 .", &["kept the term", "result Nat: 0"]);
    terminal.ask("?", &["compile [verbose|noopt|keep]"]);
    terminal.press("q\r");
    terminal.see("Bye.");
}

#[test]
fn multi_line_input_completion_and_history() {
    let mut terminal = Terminal::start();
    terminal.ask("obj LONG is sort S .", &[]);
    terminal.see("   > ");
    terminal.ask("ops zebra yak : -> S . eq zebra = yak . endo", &[]);
    terminal.ask("red zeb\t .", &["reduce in LONG : zebra", "result S: yak"]);
    terminal.ask("\x1b[A", &["reduce in LONG : zebra", "result S: yak"]);
    terminal.ask("red okapi .", &["unknown token `okapi`", "<input>:5:5"]);
}

#[test]
fn a_long_reduction_shows_progress_and_ctrl_c_keeps_the_modules() {
    let mut terminal = Terminal::start();
    terminal.ask(
        "obj SPIN is sort S . ops a b c : -> S . eq a = b . eq b = a . endo",
        &[],
    );
    terminal.press("red a .\r");
    terminal.see("Ctrl-C stops");
    terminal.press("\x03");
    terminal.see("the reduction was cancelled");
    terminal.see("\x1b[?2004h");
    terminal.ask("red in SPIN : c .", &["result S: c"]);
}

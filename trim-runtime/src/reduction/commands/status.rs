//! A line on the terminal that shows how a long search is getting on.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::rewriting::search::Extent;

/// A search that ends sooner shows no line.
const PATIENCE: Duration = Duration::from_millis(500);
const CLEAR_LINE: &str = "\r\x1b[2K";

pub(super) struct StatusLine {
    start: Instant,
    /// The time and the states at the last report.
    previous: Option<(Instant, u64)>,
    is_shown: bool,
}

impl StatusLine {
    pub(super) fn new() -> Self {
        Self {
            start: Instant::now(),
            previous: None,
            is_shown: false,
        }
    }

    pub(super) fn show(&mut self, extent: Extent) {
        let Extent {
            states,
            depth,
            bytes,
        } = extent;
        let Some((then, earlier)) = self.previous.replace((Instant::now(), states)) else {
            return;
        };
        if self.start.elapsed() < PATIENCE || !io::stderr().is_terminal() {
            return;
        }
        let micros = then.elapsed().as_micros().max(1);
        let rate = u128::from(states - earlier) * 1_000_000 / micros;
        let memory = bytes >> 20;
        tell(&format!(
            "{states} states, depth {depth}, {rate} a second, {memory} MiB; Ctrl-C stops"
        ));
        self.is_shown = true;
    }

    pub(super) fn clear(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            tell("");
        }
    }
}

fn tell(line: &str) {
    // The search matters, whether or not the line can be shown.
    drop(write!(io::stderr(), "{CLEAR_LINE}{line}"));
}

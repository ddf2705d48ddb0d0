//! A line on the terminal that shows that a long reduction is alive.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, ScopedJoinHandle};
use std::time::{Duration, Instant};

use trim_runtime::Cancel;

const INTERVAL: Duration = Duration::from_millis(500);
const CLEAR_LINE: &str = "\r\x1b[2K";

/// Runs `work`, which reports its rewrites to `watched` and writes its result to `out`.
pub(crate) fn with_progress<R>(
    watched: &Cancel,
    out: &mut dyn Write,
    work: impl FnOnce(&mut dyn Write) -> R,
) -> R {
    if !io::stderr().is_terminal() {
        return work(out);
    }
    let (alive, ended) = mpsc::channel();
    thread::scope(|scope| {
        let thread = scope.spawn(move || show_progress(watched, &ended));
        let line = Some(ProgressLine { alive, thread });
        work(&mut ClearingWriter { out, line })
    })
}

/// Renews the line until the sender of `ended` is dropped, and then clears it.
fn show_progress(watched: &Cancel, ended: &Receiver<()>) -> io::Result<()> {
    let start = Instant::now();
    let mut is_shown = false;
    while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
        let rewrites = watched.rewrites();
        let seconds = start.elapsed().as_secs_f64();
        let line = format!("{rewrites} rewrites in {seconds:.1} s; Ctrl-C stops");
        write!(io::stderr(), "{CLEAR_LINE}{line}")?;
        is_shown = true;
    }
    if is_shown {
        write!(io::stderr(), "{CLEAR_LINE}")?;
    }
    Ok(())
}

struct ProgressLine<'scope> {
    alive: Sender<()>,
    thread: ScopedJoinHandle<'scope, io::Result<()>>,
}

/// Output that takes the progress line away before its first byte.
struct ClearingWriter<'a, 'scope> {
    out: &'a mut dyn Write,
    line: Option<ProgressLine<'scope>>,
}

impl Write for ClearingWriter<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(line) = self.line.take() {
            drop(line.alive);
            // The result matters, whether or not the line could be shown.
            drop(line.thread.join());
        }
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

//! A line on the terminal that shows that a long reduction is alive.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::ScopedJoinHandle;
use std::time::{Duration, Instant};

use trim_runtime::Cancel;

const INTERVAL: Duration = Duration::from_millis(500);
const CLEAR_LINE: &str = "\r\x1b[2K";

/// Output that takes the progress line away before its first byte.
struct Quieting<'a, 'scope> {
    out: &'a mut dyn Write,
    display: Option<(Sender<()>, ScopedJoinHandle<'scope, ()>)>,
}

impl Write for Quieting<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some((stop, thread)) = self.display.take() {
            drop(stop);
            let _finished = thread.join();
        }
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Runs `work`, which reports its rewrites to `watched` and its result to the writer that it is given.
pub(crate) fn with_progress<R>(
    watched: &Cancel,
    out: &mut dyn Write,
    work: impl FnOnce(&mut dyn Write) -> R,
) -> R {
    if !io::stderr().is_terminal() {
        return work(out);
    }
    let ((stop, stopped), start) = (mpsc::channel(), Instant::now());
    std::thread::scope(|scope| {
        let thread = scope.spawn(move || {
            let mut is_shown = false;
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let (rewrites, seconds) = (watched.rewrites(), start.elapsed().as_secs_f64());
                is_shown = write!(
                    io::stderr(),
                    "{CLEAR_LINE}{rewrites} rewrites in {seconds:.1} s; Ctrl-C stops"
                )
                .is_ok();
            }
            if is_shown {
                let _unread = write!(io::stderr(), "{CLEAR_LINE}");
            }
        });
        work(&mut Quieting {
            out,
            display: Some((stop, thread)),
        })
    })
}

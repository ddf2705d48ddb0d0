//! Ctrl-C during a search, which is to say how far it got before the program ends.

use std::sync::OnceLock;

use crate::limits::Cancel;

/// A signal handler can reach nothing but a static.
static CANCEL: OnceLock<Cancel> = OnceLock::new();

/// While this lives, the first Ctrl-C throws a switch. A second one ends the program as usual.
pub(super) struct Interrupt {
    pub cancel: &'static Cancel,
}

impl Interrupt {
    /// None if the program deals with Ctrl-C in some other way, as the prompt does.
    pub(super) fn catch() -> Option<Self> {
        let cancel = CANCEL.get_or_init(Cancel::new);
        signal::catch_once().then(|| Self { cancel })
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        signal::restore();
    }
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod signal {
    use std::ptr;

    use libc::{SA_RESETHAND, SA_RESTART, SIG_DFL, SIGINT, c_int, sigaction};

    extern "C" fn handle(_signal: c_int) {
        if let Some(cancel) = super::CANCEL.get() {
            cancel.cancel();
        }
    }

    pub(super) fn catch_once() -> bool {
        // SAFETY: all zeroes are a valid `sigaction`, and each pointer is null or leads to one. The
        // handler only loads and stores atomics, which it may do at any moment.
        unsafe {
            let mut action: sigaction = std::mem::zeroed();
            let is_known = sigaction(SIGINT, ptr::null(), &raw mut action) == 0;
            if !is_known || action.sa_sigaction != SIG_DFL {
                return false;
            }
            action.sa_sigaction = handle as extern "C" fn(c_int) as usize;
            action.sa_flags = SA_RESETHAND | SA_RESTART;
            sigaction(SIGINT, &raw const action, ptr::null_mut()) == 0
        }
    }

    pub(super) fn restore() {
        // SAFETY: the default action runs no code of this program.
        unsafe { libc::signal(SIGINT, SIG_DFL) };
    }
}

#[cfg(not(target_os = "linux"))]
mod signal {
    pub(super) fn catch_once() -> bool {
        false
    }

    pub(super) fn restore() {}
}

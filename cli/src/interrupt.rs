//! Lets Ctrl-C end a live input instead of the process, so that its results are still given.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};

/// What a shell reports for a process ended by Ctrl-C.
const INTERRUPTED_STATUS: i32 = 130;

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static CLEAN_UP: OnceLock<fn()> = OnceLock::new();

pub(crate) fn has_come() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// From now on Ctrl-C ends the input. A second Ctrl-C ends the process.
pub(crate) fn catch() {
    // Without a handler Ctrl-C still works the usual way, so a failure is no reason to stop.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            CLEAN_UP.get().into_iter().for_each(|clean_up| clean_up());
            std::process::exit(INTERRUPTED_STATUS);
        }
    });
}

/// The same for `kill`, with which a service manager or `timeout` stops a recording, and for a closed terminal.
pub(crate) fn catch_termination() {
    catch();
    #[cfg(all(unix, feature = "live"))]
    {
        use signal_hook::consts::{SIGHUP, SIGTERM};

        let _ = signal_hook::flag::register(SIGTERM, INTERRUPTED.clone());
        if !is_under_nohup() {
            let _ = signal_hook::flag::register(SIGHUP, INTERRUPTED.clone());
        }
    }
}

/// Whether hang-ups are ignored, which a handler would undo.
#[cfg(all(unix, feature = "live"))]
fn is_under_nohup() -> bool {
    use std::io::IsTerminal;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Only Linux has that file. Elsewhere the sign is that nohup takes standard error off the terminal.
    ignored
        .map_or(!std::io::stderr().is_terminal(), |mask| mask >> (signal_hook::consts::SIGHUP - 1) & 1 != 0)
}

/// The same for every signal that would leave the terminal as it is. `restore` runs if the process ends at once.
pub(crate) fn catch_all(restore: fn()) {
    let _ = CLEAN_UP.set(restore);
    catch_termination();
    #[cfg(all(unix, feature = "live"))]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGQUIT, INTERRUPTED.clone());
}

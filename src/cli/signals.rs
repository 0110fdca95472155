//! Ending from outside the job. Everything that is stored is stored atomically, so that may happen at any moment.

use std::io::Write;
use std::path::PathBuf;

/// Only the first thread that comes here speaks.
pub fn end_with(message: &str, status: i32) -> ! {
    let mut stderr = std::io::stderr().lock();
    _ = writeln!(stderr, "{message}");
    std::process::exit(status)
}

/// Says what an interruption has left. A signal that the parent process ignores, as `nohup` does, stays ignored.
#[cfg(unix)]
pub fn report_interruptions(work_dir: Option<PathBuf>) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    const STACK_BYTES: usize = 64 << 10;
    // Where the system does not tell which are ignored, all keep their default action.
    let Some(ignored) = ignored_signals() else { return };
    let wanted = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    let message = match work_dir {
        Some(dir) => {
            format!("\ninterrupted: finished parts are kept in {}; run the same command again to resume", dir.display())
        }
        None => "\ninterrupted: nothing was written; --work-dir DIR makes a job resumable".into(),
    };
    _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        if signals.forever().next().is_some() {
            end_with(&message, 1);
        }
    });
}

/// Bit k stands for signal k + 1.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    u128::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}

#[cfg(not(unix))]
pub fn report_interruptions(_: Option<PathBuf>) {}

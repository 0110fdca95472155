//! Ending from outside the job. Everything that is stored is stored atomically, so that may happen at any moment.

use polydet::WorkDir;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static IS_FINISHED: AtomicBool = AtomicBool::new(false);

/// The process is about to end by itself, so a signal interrupts nothing any more.
pub fn mark_finished() {
    IS_FINISHED.store(true, Relaxed);
}

/// What there is to say when a run is interrupted.
pub struct Interruption {
    pub work_dir: Option<PathBuf>,
    pub takes_work_dir: bool,
    /// A stream, unlike a file, may have had some of the result.
    pub writes_file: bool,
}

impl Interruption {
    /// What the directory holds is looked up now, since it depends on the method and on how far the job has come.
    fn message(&self) -> String {
        let output = if self.writes_file { "nothing was written" } else { "the result is not complete" };
        match &self.work_dir {
            Some(dir) if WorkDir::holds_work(dir) => {
                format!("finished parts are kept in {}; run the same command again to resume", dir.display())
            }
            Some(dir) => format!("{output}; {} holds no part of this job, so it would start again", dir.display()),
            None if self.takes_work_dir => format!("{output}; with --work-dir DIR, a long job can resume"),
            None => output.into(),
        }
    }
}

/// Only the first thread that comes here speaks.
pub fn end_with(message: &str, status: i32) -> ! {
    let mut stderr = std::io::stderr().lock();
    _ = writeln!(stderr, "{message}");
    std::process::exit(status)
}

/// Says what an interruption has left. A signal that the parent process ignores, as `nohup` does, stays ignored.
#[cfg(unix)]
pub fn report_interruptions(interruption: Interruption) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    const STACK_BYTES: usize = 64 << 10;
    // Where the system does not tell which are ignored, all keep their default action.
    let Some(ignored) = ignored_signals() else { return };
    let wanted = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        if signals.forever().next().is_some() && !IS_FINISHED.load(Relaxed) {
            end_with(&format!("\ninterrupted: {}", interruption.message()), 1);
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
pub fn report_interruptions(_: Interruption) {}

//! Processor time.

#[cfg(unix)]
fn seconds(clock: rustix::time::ClockId) -> f64 {
    let time = rustix::time::clock_gettime(clock);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

/// Whether [`thread_seconds`] stands still while the thread has no core.
pub const HAS_THREAD_CLOCK: bool = cfg!(unix);

#[cfg(unix)]
pub fn thread_seconds() -> f64 {
    seconds(rustix::time::ClockId::ThreadCPUTime)
}

/// Windows counts a thread's time only in steps of 16 ms, so this is the time on the wall.
#[cfg(not(unix))]
pub fn thread_seconds() -> f64 {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed().as_secs_f64()
}

#[cfg(unix)]
pub fn process_seconds() -> Option<f64> {
    Some(seconds(rustix::time::ClockId::ProcessCPUTime))
}

#[cfg(not(unix))]
pub fn process_seconds() -> Option<f64> {
    None
}

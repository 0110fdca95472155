//! How much memory the process may count on.

use super::cgroup;
use std::fs::read_to_string;

/// The budget where the system does not say what is available.
const FALLBACK: f64 = 8.0 * (1u64 << 30) as f64;

/// The share of a limit that a budget may take. The rest is for what the allocator cannot reuse.
const USABLE_SHARE: f64 = 0.8;

/// The budget in bytes: what was asked for, or else most of what is available, and never more than the process's
/// limits allow. The threads must have started, since their stacks count against a limit on the address space.
pub fn budget(wanted: Option<u64>) -> f64 {
    let wanted = wanted.map(|bytes| bytes as f64).or_else(|| available().map(|bytes| USABLE_SHARE * bytes));
    cgroup::room()
        .into_iter()
        .chain(unmapped())
        .map(|limit| USABLE_SHARE * limit)
        .fold(wanted.unwrap_or(FALLBACK), f64::min)
}

/// The most that the process has held so far, where the system tells.
pub fn peak_resident() -> Option<f64> {
    kibibytes("/proc/self/status", "VmHWM:")
}

/// What is left of the limit on the address space, if there is one.
pub fn unmapped() -> Option<f64> {
    address_space_limit().map(|limit| (limit - kibibytes("/proc/self/status", "VmSize:").unwrap_or(0.0)).max(0.0))
}

/// What `ulimit -v` and `ulimit -d` allow.
#[cfg(unix)]
pub fn address_space_limit() -> Option<f64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data]
        .into_iter()
        .filter_map(|resource| getrlimit(resource).current)
        .min()
        .map(|bytes| bytes as f64)
}

#[cfg(not(unix))]
pub fn address_space_limit() -> Option<f64> {
    None
}

/// Lets the calling thread's stack grow to `bytes`, which only that of the main thread can.
#[cfg(target_os = "linux")]
pub fn widen_stack(bytes: usize) -> bool {
    use rustix::process::{Resource, Rlimit, getpid, getrlimit, setrlimit};
    let limit = getrlimit(Resource::Stack);
    // Under a limit on the address space, a stack that is not reserved now might find no room later.
    rustix::thread::gettid() == getpid()
        && address_space_limit().is_none()
        && (limit.current.is_none_or(|current| current >= bytes as u64)
            || setrlimit(Resource::Stack, Rlimit { current: Some(bytes as u64), ..limit }).is_ok())
}

#[cfg(not(target_os = "linux"))]
pub fn widen_stack(_bytes: usize) -> bool {
    false
}

#[cfg(target_os = "linux")]
fn available() -> Option<f64> {
    kibibytes("/proc/meminfo", "MemAvailable:")
}

/// These systems count as used what they would compress or page out, so half the memory is always counted on.
#[cfg(not(target_os = "linux"))]
fn available() -> Option<f64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    Some(system.available_memory().max(system.total_memory() / 2) as f64).filter(|&bytes| bytes > 0.0)
}

/// The figure after a label, in bytes.
fn kibibytes(file: &str, label: &str) -> Option<f64> {
    let text = read_to_string(file).ok()?;
    let figure = text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
    Some(figure.parse::<f64>().ok()? * 1024.0)
}

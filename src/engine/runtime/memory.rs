//! How much memory the process may count on.

use std::fs::read_to_string;
use std::path::Path;

/// The budget where the system does not say what is available.
const FALLBACK: f64 = 8.0 * (1u64 << 30) as f64;

/// Four fifths of what the machine and the process's cgroups have available, in bytes.
pub fn default_budget() -> f64 {
    available().into_iter().chain(cgroup_limit()).reduce(f64::min).map_or(FALLBACK, |bytes| 0.8 * bytes)
}

fn available() -> Option<f64> {
    let info = read_to_string("/proc/meminfo").ok()?;
    let kibibytes = info.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0)
}

/// The lowest limit on the way from the process's cgroup to the root, in version 1 or 2.
fn cgroup_limit() -> Option<f64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let files = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
        [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    let limits = files.flat_map(|(root, group, file)| {
        let read =
            move |group: &Path| read_to_string(format!("{root}{}/{file}", group.display())).ok()?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(read)
    });
    limits.reduce(f64::min)
}

//! The memory that the process's control groups leave it, in version 1 or 2.

use std::fs::read_to_string;
use std::path::Path;

/// Version 1 shows no limit as a number of about 2⁶³.
const NO_LIMIT: f64 = (1u64 << 60) as f64;
/// A group that is full still runs small jobs, since the kernel makes room for them.
const LEAST_ROOM: f64 = 64.0 * (1 << 20) as f64;

/// The files of one version.
struct Version {
    mount: &'static str,
    /// Past `memory.high` the kernel throttles a process until it hardly moves, so that is a limit too.
    limits: &'static [&'static str],
    usage: &'static str,
    /// The entries of `memory.stat` that the kernel can take back.
    reclaimable: &'static [&'static str],
}

const VERSION_1: Version = Version {
    mount: "memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    reclaimable: &["total_active_file", "total_inactive_file"],
};

const VERSION_2: Version = Version {
    mount: "",
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    reclaimable: &["active_file", "inactive_file", "slab_reclaimable"],
};

impl Version {
    /// One group's limit, less what its processes hold.
    fn room_in(&self, group: &Path) -> Option<f64> {
        let figure = |file: &&str| read_to_string(group.join(file)).ok()?.trim().parse::<f64>().ok();
        let limit = self.limits.iter().filter_map(figure).reduce(f64::min).filter(|&limit| limit < NO_LIMIT)?;
        let statistics = read_to_string(group.join("memory.stat")).unwrap_or_default();
        let entries = statistics.lines().filter_map(|line| line.split_once(' '));
        let cache: f64 = entries
            .filter(|(name, _)| self.reclaimable.contains(name))
            .filter_map(|(_, bytes)| bytes.parse::<f64>().ok())
            .sum();
        let held = figure(&self.usage).unwrap_or(0.0) - cache;
        Some((limit - held).max(LEAST_ROOM).min(limit))
    }
}

/// `None` if no group has a limit.
pub fn room() -> Option<f64> {
    least_room(&read_to_string("/proc/self/cgroup").ok()?, Path::new("/sys/fs/cgroup"))
}

/// Over the groups of a `membership` list and all their ancestors. In a container the group itself is the `root`.
fn least_room(membership: &str, root: &Path) -> Option<f64> {
    let groups = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let has_memory = controllers.split(',').any(|controller| controller == "memory");
        let version = if controllers.is_empty() { Some(&VERSION_2) } else { has_memory.then_some(&VERSION_1) }?;
        Some((version, Path::new(group.trim_start_matches('/'))))
    });
    let rooms = groups.flat_map(|(version, group)| {
        group.ancestors().filter_map(|group| version.room_in(&root.join(version.mount).join(group)))
    });
    rooms.reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In the files, `M` stands for a million.
    fn room_of(membership: &str, files: &[(&str, &str)]) -> Option<f64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text.replace('M', "000000") + "\n").unwrap();
        }
        least_room(membership, root.path())
    }

    #[test]
    fn version_2_counts_the_soft_limit_and_what_is_held() {
        let room = |files: &[(&str, &str)]| room_of("0::/job/step\n", files);
        assert_eq!(room(&[("job/step/memory.max", "max"), ("job/step/memory.high", "max")]), None);
        assert_eq!(room(&[("job/step/memory.max", "900M"), ("job/step/memory.high", "500M")]), Some(500e6));
        let statistics = "anon 200M\nfile 500M\nshmem 100M\nactive_file 150M\ninactive_file 250M\nslab_reclaimable 10M";
        let parent = [("job/memory.max", "1000M"), ("job/memory.current", "710M"), ("job/memory.stat", statistics)];
        assert_eq!(room(&[&parent[..], &[("job/step/memory.max", "800M")]].concat()), Some(700e6));
        assert_eq!(room(&[("memory.high", "500M"), ("memory.current", "600M")]), Some(LEAST_ROOM));
        assert_eq!(room(&[("memory.max", "30M"), ("memory.current", "20M")]), Some(30e6));
    }

    #[test]
    fn version_1_counts_what_the_whole_hierarchy_holds() {
        let room = |files: &[(&str, &str)]| room_of("5:cpu:/other\n4:blkio,memory:/job\n0::/\n", files);
        let unlimited = ("memory/job/memory.limit_in_bytes", "9223372036854771712");
        assert_eq!(room(&[unlimited, ("memory/other/memory.limit_in_bytes", "100M")]), None);
        let files = [
            unlimited,
            ("memory/memory.limit_in_bytes", "1000M"),
            ("memory/memory.usage_in_bytes", "900M"),
            ("memory/memory.stat", "inactive_file 1M\ntotal_inactive_file 300M\ntotal_active_file 100M"),
        ];
        assert_eq!(room(&files), Some(500e6));
    }
}

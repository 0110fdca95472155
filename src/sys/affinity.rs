//! Which cores the process may use, and which of them no other polydet run has taken.

use core_affinity::CoreId;

/// The cores that the affinity mask and the cgroup's quota allow.
pub fn available_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The cores that a thread may use. A thread that a pinned one starts would inherit its single core.
#[derive(Clone, Copy)]
pub struct Affinity(#[cfg(target_os = "linux")] Option<rustix::thread::CpuSet>);

impl Affinity {
    pub fn current() -> Self {
        Self(
            #[cfg(target_os = "linux")]
            rustix::thread::sched_getaffinity(None).ok(),
        )
    }

    pub fn adopt(self) {
        #[cfg(target_os = "linux")]
        self.0.iter().for_each(|cores| _ = rustix::thread::sched_setaffinity(None, cores));
    }
}

/// A core for each thread, or none if too few are free: then the system places the threads better than we can.
pub fn claim_cores(threads: usize) -> Vec<(CoreId, Claim)> {
    let mut cores = core_affinity::get_core_ids().unwrap_or_default();
    if threads < cores.len() {
        // The scheduler has just chosen a core for this process, probably an idle one.
        let current = current_core().and_then(|id| cores.iter().position(|core| core.id == id));
        cores.rotate_left(current.unwrap_or(0));
        // Hyperthreads of a core that is taken already come last.
        let mut seen = std::collections::HashSet::new();
        if threads > 1 {
            let (first, siblings): (Vec<_>, Vec<_>) = cores.iter().partition(|core| seen.insert(siblings_of(core.id)));
            cores = [first, siblings].concat();
        }
    }
    let claimed: Vec<_> = cores.into_iter().filter_map(|core| Some((core, claim(core)?))).take(threads).collect();
    if claimed.len() == threads { claimed } else { Vec::new() }
}

#[cfg(target_os = "linux")]
fn current_core() -> Option<usize> {
    Some(rustix::thread::sched_getcpu())
}

#[cfg(not(target_os = "linux"))]
fn current_core() -> Option<usize> {
    None
}

fn siblings_of(core: usize) -> String {
    let path = format!("/sys/devices/system/cpu/cpu{core}/topology/thread_siblings_list");
    std::fs::read_to_string(path).unwrap_or_else(|_| core.to_string())
}

/// A name in Linux's abstract socket namespace: a lock that leaves no file and ends with the process.
/// Nothing is ever sent to it.
#[cfg(target_os = "linux")]
pub type Claim = std::os::unix::net::UnixDatagram;

#[cfg(target_os = "linux")]
fn claim(core: CoreId) -> Option<Claim> {
    use std::os::{linux::net::SocketAddrExt, unix::net::SocketAddr};
    Claim::bind_addr(&SocketAddr::from_abstract_name(format!("polydet-core-{}", core.id)).ok()?).ok()
}

#[cfg(not(target_os = "linux"))]
pub type Claim = std::fs::File;

#[cfg(not(target_os = "linux"))]
fn claim(core: CoreId) -> Option<Claim> {
    let file = Claim::create(std::env::temp_dir().join(format!("polydet-core-{}.lock", core.id))).ok()?;
    file.try_lock().ok().map(|()| file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_claims_never_share_a_core_and_stay_in_the_mask() {
        let allowed = core_affinity::get_core_ids().unwrap();
        let claims = [claim_cores(1), claim_cores(1)];
        let cores: Vec<CoreId> = claims.iter().flatten().map(|claim| claim.0).collect();
        assert!(cores.iter().all(|core| allowed.contains(core) && claim(*core).is_none()));
        assert!(cores.len() < 2 || cores[0] != cores[1]);
        assert!(claim_cores(allowed.len() + 1).is_empty());
    }
}

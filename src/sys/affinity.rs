//! Which cores the process may use, and which of them no other polydet run has taken.

use super::topology::{self, Placement, Processor};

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

/// A processor for each thread, or none if too few are free: then the system places the threads better than we can.
/// Those of one node are neighbours.
pub fn claim_cores(threads: usize, placement: Placement) -> Vec<(Processor, Claim)> {
    let allowed = Vec::from_iter(core_affinity::get_core_ids().unwrap_or_default().into_iter().map(|core| core.id));
    if threads > allowed.len() {
        return Vec::new();
    }
    // One thread stays where it is, and need not wait for a description of hundreds of cores.
    let processors = match (threads, placement) {
        (1, Placement::Cores) => allowed.into_iter().map(Processor::alone).collect(),
        _ => topology::read("/sys/devices".as_ref(), &allowed),
    };
    let order = placement.order(&processors, current_core()).into_iter();
    let mut claimed =
        Vec::from_iter(order.filter_map(|processor| Some((processor, claim(processor.id)?))).take(threads));
    let Some(first) = claimed.first().filter(|_| claimed.len() == threads).map(|first| first.0.node) else {
        return Vec::new();
    };
    claimed.sort_by_key(|(processor, _)| processor.node.wrapping_sub(first));
    claimed
}

#[cfg(target_os = "linux")]
fn current_core() -> Option<usize> {
    Some(rustix::thread::sched_getcpu())
}

#[cfg(not(target_os = "linux"))]
fn current_core() -> Option<usize> {
    None
}

/// A name in Linux's abstract socket namespace: a lock that leaves no file and ends with the process.
/// Nothing is ever sent to it.
#[cfg(target_os = "linux")]
pub type Claim = std::os::unix::net::UnixDatagram;

#[cfg(target_os = "linux")]
fn claim(core: usize) -> Option<Claim> {
    use std::os::{linux::net::SocketAddrExt, unix::net::SocketAddr};
    Claim::bind_addr(&SocketAddr::from_abstract_name(format!("polydet-core-{core}")).ok()?).ok()
}

#[cfg(not(target_os = "linux"))]
pub type Claim = std::fs::File;

#[cfg(not(target_os = "linux"))]
fn claim(core: usize) -> Option<Claim> {
    let file = Claim::create(std::env::temp_dir().join(format!("polydet-core-{core}.lock"))).ok()?;
    file.try_lock().ok().map(|()| file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_claims_never_share_a_core_and_stay_in_the_mask() {
        let allowed = core_affinity::get_core_ids().unwrap();
        let claims = [claim_cores(1, Placement::Cores), claim_cores(1, Placement::Spread)];
        let cores = Vec::from_iter(claims.iter().flatten().map(|claim| claim.0.id));
        assert!(cores.iter().all(|&id| allowed.iter().any(|core| core.id == id) && claim(id).is_none()));
        assert!(cores.len() < 2 || cores[0] != cores[1]);
        assert!(claim_cores(allowed.len() + 1, Placement::Compact).is_empty());
    }
}

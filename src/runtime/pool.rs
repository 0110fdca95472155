//! A rayon pool whose threads are pinned to cores that no other polydet run has taken.

use super::{Runtime, memory};
use crate::kernel::Watch;
use crate::{Error, Result};
use core_affinity::CoreId;
use rayon::ThreadPoolBuilder;
use std::sync::{Arc, OnceLock};

const MAX_THREADS: usize = 4096;
/// Room for the parser's deepest nesting; untouched pages cost nothing.
pub const STACK_BYTES: usize = if cfg!(debug_assertions) { 64 << 20 } else { 32 << 20 };
/// The address space that the C library reserves for each thread's heap.
const HEAP_RESERVE_BYTES: usize = 64 << 20;
/// The C library aborts if a new thread finds no room for its local data, so this much must be left beside each stack.
const START_BYTES: usize = 2 << 20;

/// The threads that leave at least half of what is left of a limited address space to the job.
pub fn affordable_threads() -> usize {
    let per_thread = (STACK_BYTES + HEAP_RESERVE_BYTES) as f64;
    memory::unmapped().map_or(usize::MAX, |room| ((room / 2.0 / per_thread) as usize).max(1))
}

/// The cores that the affinity mask and the cgroup's quota allow.
pub fn available_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Whether the thread that makes a pool waits for its jobs, or is one of its threads from then on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Maker {
    Waits,
    Works,
}

/// Lets the calling thread's stack grow as far as those of a pool, which only that of the main thread can.
#[cfg(target_os = "linux")]
fn widen_stack() -> bool {
    use rustix::process::{Resource, Rlimit, getpid, getrlimit, setrlimit};
    let limit = getrlimit(Resource::Stack);
    // Under a limit on the address space, a stack that is not reserved now might find no room later.
    rustix::thread::gettid() == getpid()
        && memory::address_space_limit().is_none()
        && (limit.current.is_none_or(|bytes| bytes >= STACK_BYTES as u64)
            || setrlimit(Resource::Stack, Rlimit { current: Some(STACK_BYTES as u64), ..limit }).is_ok())
}

#[cfg(not(target_os = "linux"))]
fn widen_stack() -> bool {
    false
}

pub struct Pool {
    threads: rayon::ThreadPool,
    _claims: Vec<Claim>,
    /// One more thread, which is not pinned. It starts when it is first needed.
    spare: OnceLock<Option<rayon::ThreadPool>>,
    allowed: Affinity,
    watch: Arc<Watch>,
    /// The limit on the address space when the threads started.
    limit: Option<f64>,
}

/// For threads that know their `watch`, and run `prepare` first.
fn builder(threads: usize, watch: &Arc<Watch>, prepare: impl Fn(usize) + Send + Sync + 'static) -> ThreadPoolBuilder {
    let watch = watch.clone();
    let start = move |thread| {
        watch.adopt();
        prepare(thread);
    };
    // Without a handler, a task that nobody waits for would abort the process by unwinding.
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).start_handler(start).panic_handler(drop)
}

fn has_room_for(threads: usize) -> bool {
    memory::unmapped().is_none_or(|room| room >= threads as f64 * (STACK_BYTES + START_BYTES) as f64)
}

/// The cores that the pool's maker may use. A thread that a pinned one starts would inherit its single core.
#[derive(Clone, Copy)]
struct Affinity(#[cfg(target_os = "linux")] Option<rustix::thread::CpuSet>);

impl Affinity {
    fn current() -> Self {
        Self(
            #[cfg(target_os = "linux")]
            rustix::thread::sched_getaffinity(None).ok(),
        )
    }

    fn adopt(self) {
        #[cfg(target_os = "linux")]
        self.0.iter().for_each(|cores| _ = rustix::thread::sched_setaffinity(None, cores));
    }
}

impl Pool {
    pub fn new(threads: usize, pin: bool, maker: Maker) -> Result<Self> {
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::input(format!("the number of threads must be from 1 to {MAX_THREADS}, not {threads}")));
        }
        let (cores, claims): (Vec<CoreId>, _) = if pin { claim_cores(threads) } else { Vec::new() }.into_iter().unzip();
        let pin = move |thread: usize| _ = cores.get(thread).map(|&core| core_affinity::set_for_current(core));
        let watch = Arc::default();
        let mut builder = builder(threads, &watch, pin.clone());
        let allowed = Affinity::current();
        let maker_works = maker == Maker::Works && rayon::current_thread_index().is_none() && widen_stack();
        if maker_works {
            builder = builder.use_current_thread();
        }
        let refusal = |cause: &dyn std::fmt::Display| {
            Error::limit(format!("cannot start {threads} threads: {cause}"))
                .hint("ask for fewer, or raise the limits that `ulimit -a` shows")
        };
        if !has_room_for(threads) {
            return Err(refusal(&"the limit on memory leaves no room for their stacks"));
        }
        let threads = builder.build().map_err(|error| refusal(&error))?;
        if maker_works {
            watch.adopt();
            pin(0);
        }
        Ok(Self {
            threads,
            _claims: claims,
            spare: OnceLock::new(),
            allowed,
            watch,
            limit: memory::address_space_limit(),
        })
    }

    pub fn is_current(&self) -> bool {
        self.threads.current_thread_index().is_some()
    }

    pub fn install(&self, job: &mut (dyn FnMut() + Send)) {
        self.threads.install(job)
    }

    /// Runs `job` and all its tasks on the spare thread, unless that cannot start.
    pub fn install_alone(&self, job: &mut (dyn FnMut() + Send)) {
        let allowed = self.allowed;
        let start = || has_room_for(1).then(|| builder(1, &self.watch, move |_| allowed.adopt()).build().ok())?;
        if let Some(spare) = self.spare.get_or_init(start) {
            spare.install(job);
        }
    }
}

impl Runtime {
    fn own_pool(&self) -> &Pool {
        self.pool.as_ref().expect("an engine has a pool of its own")
    }

    /// Starts `job` on these threads, and does not wait for it.
    pub fn spawn(&self, job: Box<dyn FnOnce() + Send>) {
        self.own_pool().threads.spawn(job);
    }

    pub fn watch(&self) -> &Arc<Watch> {
        &self.own_pool().watch
    }

    /// Sets the budget anew if the limit on the address space has changed since the threads started.
    pub fn follow_limits(&mut self) {
        if memory::address_space_limit() != self.own_pool().limit {
            self.memory = memory::budget(self.options.memory);
        }
    }
}

/// A core for each thread, or none if too few are free: then the system places the threads better than we can.
fn claim_cores(threads: usize) -> Vec<(CoreId, Claim)> {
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
type Claim = std::os::unix::net::UnixDatagram;

#[cfg(target_os = "linux")]
fn claim(core: CoreId) -> Option<Claim> {
    use std::os::{linux::net::SocketAddrExt, unix::net::SocketAddr};
    Claim::bind_addr(&SocketAddr::from_abstract_name(format!("polydet-core-{}", core.id)).ok()?).ok()
}

#[cfg(not(target_os = "linux"))]
type Claim = std::fs::File;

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

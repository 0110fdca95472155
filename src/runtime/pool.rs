//! A rayon pool whose threads are pinned to cores that no other polydet run has taken.

use super::Runtime;
use crate::sys::affinity::{Affinity, Claim, claim_cores};
use crate::sys::span::Fork;
use crate::sys::topology::{Placement, Processor};
use crate::sys::{Watch, memory, parallel};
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

/// Whether the thread that makes a pool waits for its jobs, or is one of its threads from then on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Maker {
    Waits,
    Works,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spare {
    OneThread,
    OnePerCore,
}

pub struct Pool {
    threads: rayon::ThreadPool,
    _claims: Vec<Claim>,
    /// The NUMA node of each thread, if they are pinned.
    pub nodes: Vec<usize>,
    /// Pools of one thread, and of one for each core. They are not pinned, and start when they are first needed.
    spares: [OnceLock<Option<rayon::ThreadPool>>; 2],
    cores: usize,
    allowed: Affinity,
    watch: Arc<Watch>,
    /// The limit on the address space when the threads started.
    limit: Option<f64>,
    maker: Maker,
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

impl Pool {
    /// Without a `placement`, the threads are not pinned.
    pub fn new(threads: usize, cores: usize, placement: Option<Placement>, maker: Maker) -> Result<Self> {
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::input(format!("the number of threads must be from 1 to {MAX_THREADS}, not {threads}")));
        }
        let claimed = placement.map(|placement| claim_cores(threads, placement));
        let (processors, claims): (Vec<Processor>, _) = claimed.into_iter().flatten().unzip();
        let nodes = processors.iter().map(|processor| processor.node).collect();
        let pin = move |thread: usize| {
            parallel::set_cores(cores);
            _ = processors.get(thread).map(|processor| core_affinity::set_for_current(CoreId { id: processor.id }));
        };
        let watch = Arc::default();
        let mut builder = builder(threads, &watch, pin.clone());
        let allowed = Affinity::current();
        let maker_works =
            maker == Maker::Works && rayon::current_thread_index().is_none() && memory::widen_stack(STACK_BYTES);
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
            nodes,
            spares: Default::default(),
            cores,
            allowed,
            watch,
            limit: memory::address_space_limit(),
            maker,
        })
    }

    pub fn size(&self) -> usize {
        self.threads.current_num_threads()
    }

    pub fn is_current(&self) -> bool {
        let spares = self.spares.iter().filter_map(|spare| spare.get()?.as_ref());
        spares.chain([&self.threads]).any(|pool| pool.current_thread_index().is_some())
    }

    pub fn install(&self, job: &mut (dyn FnMut() + Send)) {
        let fork = Fork::open();
        self.threads.install(|| fork.branch(job))
    }

    /// Runs `job` and all its tasks on a spare pool. Returns whether that could start.
    pub fn install_apart(&self, spare: Spare, job: &mut (dyn FnMut() + Send)) -> bool {
        let (allowed, threads) = (self.allowed, if spare == Spare::OneThread { 1 } else { self.cores });
        let start =
            || has_room_for(threads).then(|| builder(threads, &self.watch, move |_| allowed.adopt()).build().ok())?;
        self.spares[spare as usize].get_or_init(start).as_ref().map(|pool| pool.install(job)).is_some()
    }
}

impl Runtime {
    fn own_pool(&self) -> &Pool {
        self.pool.as_ref().expect("an engine has a pool of its own")
    }

    /// Whether the process does little but this engine's one job.
    pub fn is_whole_program(&self) -> bool {
        self.own_pool().maker == Maker::Works
    }

    /// All of them, with a core or without.
    pub fn pool_size(&self) -> usize {
        self.own_pool().size()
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

//! What every job runs on: its options, its threads, its memory budget, its progress and its cancellation.

mod dealer;
mod keeping;
mod monitor;
mod options;
mod pace;
mod pipeline;
mod pool;

pub use keeping::{Round, Snapshots};
pub use monitor::{Cancellation, Monitor, Progress, ProgressCallback};
pub use options::{Method, Options};
pub use pipeline::pipeline;
pub use pool::{Maker, STACK_BYTES};

use crate::kernel::Simd;
use crate::random::Random;
use crate::rates::SECONDS;
use crate::store::WorkDir;
use crate::sys::affinity::available_cores;
use crate::sys::memory;
use crate::sys::parallel::*;
use crate::sys::span;
use crate::sys::span::Fork;
use crate::tuning::TASK_KIB;
use crate::{Error, Result};
use dealer::Dealer;
use pool::Spare;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// The share of the budget that the scratch of all threads may take.
const SCRATCH_SHARE: f64 = 0.5;

const FREED_PER_TASK: usize = 2;

/// One value for each thread.
type States<S> = Vec<Mutex<Option<S>>>;

/// Cheap to clone; clones share the threads and the monitor.
#[derive(Clone)]
pub struct Runtime {
    pub options: Options,
    pub simd: Simd,
    /// The threads that work is cut for, and that hold scratch. Those of the pool that have no core are left out.
    pub threads: usize,
    /// The memory budget in bytes.
    pub memory: f64,
    pub monitor: Arc<Monitor>,
    pub limits: Limits,

    pub work_dir: Option<Arc<WorkDir>>,
    /// Whether this is a rival in a race, which a shard must see through to know if it wins.
    pub is_on_trial: bool,
    /// `None` stands for the pool that the caller is in.
    pool: Option<Arc<pool::Pool>>,
    random: Arc<Mutex<Random>>,
}

/// Where the engine changes its way of working. Tests shrink these to force every path.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The residues that one interpolation task holds.
    pub task_words: usize,
    /// A result of more bytes than this stays in compact sorted runs.
    pub expanded_bytes: f64,
    /// The fewest terms in a sorted run, or in a chunk of a result.
    pub chunk_terms: usize,
    /// Integer matrices up to this order may get a prime in each lane.
    pub order_across_primes: usize,
    /// The recurrence writes a checkpoint once the work since the last has taken this many times longer than that
    /// will.
    pub checkpoint_ratio: f64,
    /// Scales the least work that is worth a snapshot or a record in the journal.
    pub saving_scale: f64,
    /// Interpolation by congruences is taken if it needs less than this many times the time of the whole lower set.
    pub folding_bias: f64,

    /// Corrupts one residue, to show that the final check can fail.
    #[cfg(test)]
    pub inject_fault: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            task_words: (TASK_KIB.get() << 10) / size_of::<u32>(),
            expanded_bytes: 12e6,
            chunk_terms: 1 << 14,
            order_across_primes: 500,
            checkpoint_ratio: 40.0,
            saving_scale: 1.0,
            folding_bias: 1.0,

            #[cfg(test)]
            inject_fault: false,
        }
    }
}

impl Runtime {
    pub fn new(options: &Options, maker: Maker) -> Result<Self> {
        let simd = Simd::new(options.simd).ok_or_else(|| {
            let present: Vec<_> = Simd::native().map(|simd| simd.level().name()).collect();
            Error::input(format!("this processor lacks {}", options.simd.name()))
                .hint(format!("it has {}", present.join(", ")))
        })?;
        let cores = available_cores();
        let affordable = || cores.min(pool::affordable_threads());
        let threads = options.threads.unwrap_or_else(affordable);
        let pool = Arc::new(pool::Pool::new(threads, cores, options.pin.then_some(options.placement), maker)?);
        Ok(Self {
            options: options.clone(),
            simd,
            threads: threads.min(cores),
            memory: memory::budget(options.memory),
            monitor: Arc::default(),
            limits: Limits::default(),
            random: Arc::new(options.seed.map_or_else(Random::fresh, Random::fixed).into()),
            work_dir: None,
            is_on_trial: false,
            pool: Some(pool),
        })
    }

    /// For arithmetic that is called without a job's runtime, such as a gcd. It works on the caller's threads, stops
    /// with the caller's job, and keeps nothing.
    pub fn ambient(random: Random) -> Self {
        Self {
            options: Options::default(),
            simd: Simd::best(),
            threads: thread_count(),

            memory: f64::INFINITY,
            monitor: Arc::default(),
            limits: Limits::default(),
            random: Arc::new(random.into()),
            work_dir: None,
            is_on_trial: false,
            pool: None,
        }
    }

    /// The threads, the instruction set and the budget stay as they are.
    pub fn set_options(&mut self, options: &Options) {
        self.options = options.clone();
        self.random = Arc::new(options.seed.map_or_else(Random::fresh, Random::fixed).into());
    }

    /// The cost model's time for a multiply-add. Shards that start together on different machines must plan alike.
    pub fn seconds_per_product(&self) -> f64 {
        if self.plans_for_shards() { SECONDS.lane_product_shared } else { self.simd.seconds_per_product() }
    }

    /// A stream of its own for one step.
    pub fn random(&self) -> Random {
        self.random.lock().expect("no panic under this lock").fork()
    }

    /// What one thread may hold while it works through a large result, in bytes.
    pub fn working_bytes(&self) -> f64 {
        (self.memory / 6.0 / self.threads as f64).min(12e6)
    }

    /// Runs `job` on these threads.
    pub fn install<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        let Some(pool) = self.pool.as_ref().filter(|pool| !pool.is_current()) else { return job() };
        // Passing the job as a trait object spares an instance of the pool's code for each caller.
        let (mut job, mut result) = (Some(job), None);
        pool.install(&mut || result = job.take().map(|job| job()));
        result.expect("the job has run")
    }

    /// Runs one stage of a job and records its time. Stages do not nest.
    pub fn stage<T>(&self, name: &'static str, stage: impl FnOnce() -> T) -> T {
        self.monitor.time(name, stage)
    }

    /// Runs a job that forks very often. In a crowded pool each fork would wake threads that search all the others' queues
    /// in vain, so there it gets a pool of one thread for each core.
    pub fn in_short_steps<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        let (mut job, mut result) = (Some(job), None);
        let mut run = || result = job.take().map(|job| job());
        let pool = self.pool.as_ref().filter(|_| thread_count() > 1 && is_crowded());
        if !pool.is_some_and(|pool| pool.install_apart(Spare::OnePerCore, &mut run)) {
            run();
        }
        result.expect("the job has run")
    }

    /// Takes a step for each item in turn, until one has a result. For steps that are short and parallel within.
    pub fn steps<I, T: Send>(
        &self,
        items: impl IntoIterator<Item = I, IntoIter: Send>,
        mut step: impl FnMut(I) -> Option<T> + Send,
    ) -> Option<T> {
        let (mut items, mut result) = (items.into_iter(), None);
        let mut next = || {
            let Some(item) = items.next() else { return false };
            result = step(item);
            result.is_none()
        };
        let pool = self.pool.as_ref().filter(|_| thread_count() > 1 && !span::is_recording());
        self.in_short_steps(|| {
            pace::run(&mut next, |job| _ = pool.map(|pool| pool.install_apart(Spare::OneThread, job)))
        });
        result
    }

    /// Runs units of work in parallel and reports their progress. Each thread keeps one `S` for all its units.
    pub fn units<S: Default + Send, T: Send>(
        &self,
        count: usize,
        unit: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let states = self.states();
        let results = self.units_with(&states, count, unit);
        // Freeing the scratch of hundreds of threads takes long.
        states.into_par_iter().with_min_len(FREED_PER_TASK).for_each(drop);
        results
    }

    pub fn states<S>(&self) -> States<S> {
        (0..self.threads).map(|_| Mutex::new(None)).collect()
    }

    /// The same with states that outlast the call.
    pub fn units_with<S: Default + Send, T: Send>(
        &self,
        states: &States<S>,
        count: usize,
        unit: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.monitor.expect(count as u64);
        let run = |seat: usize, index| {
            let slot = &states[seat % states.len()];
            let mut state = slot.lock().expect("no panic under this lock").take().unwrap_or_default();
            let result = unit(&mut state, index);
            *slot.lock().expect("no panic under this lock") = Some(state);
            self.monitor.advance(1);
            result
        };
        let results: Vec<Mutex<Option<T>>> = (0..count).map(|_| Mutex::new(None)).collect();
        self.for_each_unit(count, &|seat, index| {
            let result = run(seat, index)?;
            *results[index].lock().expect("no panic under this lock") = Some(result);
            Ok(())
        })?;
        Ok(results.into_iter().map(|result| result.into_inner().ok().flatten().expect("every unit has run")).collect())
    }

    /// No more than `threads` units run at once. Each is told the seat of its thread among those. This is not generic,
    /// since each instance of a parallel loop is much code to compile.
    fn for_each_unit(&self, count: usize, unit: &(dyn Fn(usize, usize) -> Result<()> + Sync)) -> Result<()> {
        if count <= 1 || self.threads == 1 {
            return self.install(|| (0..count).try_for_each(|index| unit(0, index)));
        }
        let whole_pool = self.pool.as_ref().filter(|pool| pool.size() == self.threads);
        let dealer = Dealer::new(count, self.threads, whole_pool.map_or(&[], |pool| &pool.nodes));
        let workers = self.threads.min(count);
        let has_failed = AtomicBool::new(false);
        let fork = Fork::open();
        let work = |worker: usize| {
            let seat = whole_pool.and(rayon::current_thread_index()).unwrap_or(worker * self.threads / workers);
            let mut outcome = Ok(());
            while let Some(index) = dealer.take(seat).filter(|_| !has_failed.load(Relaxed)) {
                fork.branch(&mut || outcome = unit(seat, index));
                if outcome.is_err() {
                    has_failed.store(true, Relaxed);
                    break;
                }
            }
            outcome
        };
        let is_full = workers == self.threads && workers >= thread_count();
        let work = |worker| if is_full { on_one_core(|| work(worker)) } else { work(worker) };
        self.install(|| (0..workers).into_par_iter().with_max_len(1).try_for_each(work))
    }

    /// The same runtime for units that each take this much scratch, with as many threads as the budget has room for.
    pub fn with_room_for(&self, scratch_bytes: f64) -> Self {
        Self { threads: self.threads_with_room(scratch_bytes), ..self.clone() }
    }

    pub fn threads_with_room(&self, scratch_bytes: f64) -> usize {
        ((SCRATCH_SHARE * self.memory / scratch_bytes) as usize).clamp(1, self.threads)
    }

    /// How many times less a serial step may take, beside a parallel job, than it might on two threads.
    pub fn serial_weight(&self) -> f64 {
        if self.work_dir.is_some() { 1.0 } else { (self.threads as f64 / 2.0).max(1.0) }
    }
}

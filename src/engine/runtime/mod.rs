//! What every job runs in: its options, its threads, its budget and its reporting.

mod memory;
mod monitor;
mod options;
mod pipeline;
mod pool;

pub use monitor::Monitor;
pub use options::{Method, Options};
pub use pipeline::pipeline;
pub use pool::available_cores;

use super::WorkDir;
use crate::algebra::Random;
use crate::kernel::Simd;
use crate::{Error, Result};
use rayon::prelude::*;
use std::sync::{Arc, Mutex};

/// One value for each thread.
type States<S> = Vec<Mutex<Option<S>>>;

/// Cheap to clone; clones share the threads and the monitor.
#[derive(Clone)]
pub struct Context {
    pub options: Options,
    pub simd: Simd,
    pub threads: usize,
    /// The cores of the process. A pinned thread that asked would see only its own.
    pub cores: usize,
    /// The memory budget in bytes.
    pub memory: f64,
    pub monitor: Arc<Monitor>,
    pub limits: Limits,
    pub work_dir: Option<Arc<WorkDir>>,
    pool: Arc<pool::Pool>,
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
    /// The recurrence writes a checkpoint once the work since the last has taken this many times longer than that will.
    pub checkpoint_ratio: f64,
    /// Corrupts one residue, to show that the final check can fail.
    #[cfg(test)]
    pub inject_fault: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            task_words: 1 << 17,
            expanded_bytes: 12e6,
            chunk_terms: 1 << 14,
            order_across_primes: 500,
            checkpoint_ratio: 40.0,
            #[cfg(test)]
            inject_fault: false,
        }
    }
}

impl Context {
    pub fn new(options: &Options) -> Result<Self> {
        let simd = Simd::new(options.simd).ok_or_else(|| {
            let present: Vec<_> = Simd::native().map(|simd| simd.level().name()).collect();
            Error::input(format!("this processor lacks {}", options.simd.name()))
                .hint(format!("it has {}", present.join(", ")))
        })?;
        let affordable = || available_cores().min(pool::affordable_threads());
        let threads = options.threads.unwrap_or_else(affordable);
        let pool = Arc::new(pool::Pool::new(threads, options.pin)?);
        Ok(Self {
            options: options.clone(),
            simd,
            threads,
            cores: available_cores(),
            memory: memory::budget(options.memory),
            monitor: Arc::default(),
            limits: Limits::default(),
            work_dir: None,
            random: Arc::new(options.seed.map_or_else(Random::fresh, Random::fixed).into()),
            pool,
        })
    }

    /// The same context for a subproblem, with its own choice of method.
    pub fn with_method(&self, method: Method) -> Self {
        Self { options: Options { method, ..self.options.clone() }, ..self.clone() }
    }

    /// The same context for work that is neither kept nor shared out.
    pub fn without_work_dir(&self) -> Self {
        Self { work_dir: None, ..self.clone() }
    }

    /// A stream of its own for one step.
    pub fn random(&self) -> Random {
        self.random.lock().expect("no panic under this lock").fork()
    }

    pub fn is_shard(&self) -> bool {
        self.work_dir.as_ref().is_some_and(|dir| dir.shard().is_some())
    }

    /// The cost model's time for a multiply-add. A kept job must choose the same methods on every machine.
    pub fn seconds_per_product(&self) -> f64 {
        if self.work_dir.is_some() { 0.08e-9 } else { self.simd.seconds_per_product() }
    }

    /// What one thread may hold while it works through a large result, in bytes.
    pub fn working_bytes(&self) -> f64 {
        (self.memory / 6.0 / self.threads as f64).min(12e6)
    }

    /// Runs `job` on this context's threads.
    pub fn install<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        self.pool.install(job)
    }

    /// Runs one stage of a job and records its time. Stages do not nest.
    pub fn stage<T>(&self, name: &'static str, stage: impl FnOnce() -> T) -> T {
        self.monitor.time(name, stage)
    }

    /// Runs units of work in parallel and reports their progress. Each thread keeps one `S` for all its units.
    pub fn units<S: Default + Send, T: Send>(
        &self,
        count: usize,
        unit: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.units_with(&self.states(), count, unit)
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
        let run = |index| {
            let slot = &states[rayon::current_thread_index().unwrap_or(0) % states.len()];
            let mut state = slot.lock().expect("no panic under this lock").take().unwrap_or_default();
            let result = unit(&mut state, index);
            *slot.lock().expect("no panic under this lock") = Some(state);
            self.monitor.advance(1);
            result
        };
        self.install(|| (0..count).into_par_iter().with_max_len(1).map(run).collect())
    }
}

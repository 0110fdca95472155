//! How many cores a job could use.

use crate::StageWork;
use crate::sys::{clock, span};

/// A job's *work*, which is the processor time of all its tasks, and its *span*, which is that of the longest chain of
/// tasks that wait for each other. On P cores it takes between max(work/P, span) and work/P + span (Brent).
#[derive(Clone, Debug)]
pub struct Parallelism {
    stages: Vec<StageWork>,
}

impl Parallelism {
    /// Whether an engine with more threads than the machine has cores is measured truly. That needs a clock for each
    /// thread, which Windows lacks.
    pub const ALLOWS_SHARED_CORES: bool = clock::HAS_THREAD_CLOCK;

    /// Measures all that `job` does on this thread and on the engines that it calls, which should have no other work. An
    /// engine cuts a job into tasks for its own number of threads, so give it as many as the prediction is for.
    ///
    /// ```
    /// let mut options = polydet::Options::default();
    /// options.threads = Some(16);
    /// let engine = polydet::Engine::new(&options)?;
    /// let (outcome, parallelism) = polydet::Parallelism::of(|| engine.pollaczek_minors(29, 5));
    /// assert!(outcome.is_ok() && parallelism.span() < parallelism.work());
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn of<T>(job: impl FnOnce() -> T) -> (T, Self) {
        let (mut job, mut result) = (Some(job), None);
        let mut stages = span::record(&mut || result = job.take().map(|job| job()));
        stages.sort_by(|a, b| b.span.total_cmp(&a.span));
        (result.expect("the job has run"), Self { stages })
    }

    /// In seconds.
    pub fn work(&self) -> f64 {
        self.stages.iter().map(|stage| stage.work).sum()
    }

    /// In seconds.
    pub fn span(&self) -> f64 {
        self.stages.iter().map(|stage| stage.span).sum()
    }

    /// By their parts of the span, from the largest. There is at least one.
    pub fn stages(&self) -> &[StageWork] {
        &self.stages
    }
}

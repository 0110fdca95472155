//! Jobs that run while their caller does something else.

use super::engine::Engine;
use crate::runtime::{Cancellation, Monitor};
use crate::sys::Watch;
use crate::{Error, Result};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// Threads need some memory for any job, so a smaller budget only steers the choice of method.
const LEAST_CEILING_BYTES: u64 = 16 << 20;
/// A job that is out of memory has this long to unwind. After that the allocator is taken to have halted it.
const GRACE: Duration = Duration::from_secs(3);

/// A job that [`Engine::spawn`] has started. Dropping it cancels the job.
pub struct Running<T> {
    result: Receiver<Result<T>>,
    cancellation: Cancellation,
    watch: Arc<Watch>,
    budget: u64,
    exhausted_since: Option<Instant>,
}

impl Engine {
    /// Starts a job of any number of operations on the engine's own threads, for a host that must outlive it, such as
    /// an interpreter. The job gets this engine with a cancellation of its own. A panic in it becomes an error.
    ///
    /// If [`MemoryGuard`](crate::MemoryGuard) is the global allocator, the job fails with
    /// [`ErrorKind::Limit`](crate::ErrorKind::Limit) where it passes the budget or the system has no more, and the
    /// process goes on. All that runs on these threads meanwhile shares that budget, and that failure.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let mut running = engine.spawn(|engine| engine.pollaczek_criterion(17)?.into_value());
    /// let value = loop {
    ///     if let Some(result) = running.wait(std::time::Duration::from_millis(50)) {
    ///         break result?;
    ///     }
    /// };
    /// assert_eq!(value.to_string(), "2^46 * 73^4");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn spawn<T: Send + 'static>(&self, job: impl FnOnce(&Self) -> Result<T> + Send + 'static) -> Running<T> {
        crate::sys::keep_spare_memory();
        let cancellation = Cancellation::default();
        let mut engine = self.with_cancellation(cancellation.clone());
        engine.context.follow_limits();
        let budget = engine.memory();
        let (sender, result) = channel();
        let monitor = Monitor::new(None, cancellation.clone());
        let watch = self.context.watch().clone();
        self.context.spawn(Box::new(move || {
            let run = || catch_unwind(AssertUnwindSafe(|| monitor.supervise(|| job(&engine))));
            let ending = watch.hold_to(budget.max(LEAST_CEILING_BYTES), run);
            _ = sender.send(match ending {
                None => Err(out_of_memory(budget)),
                Some(ending) => ending.unwrap_or_else(|cause| Err(failure(&*cause))),
            });
        }));
        Running { result, cancellation, watch: self.context.watch().clone(), budget, exhausted_since: None }
    }
}

impl<T> Running<T> {
    /// The job's result, or `None` if it is still running after this time. There is only one result.
    pub fn wait(&mut self, time: Duration) -> Option<Result<T>> {
        match self.result.recv_timeout(time) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Disconnected) => Some(Err(Error::other("the job has no further result"))),
            Err(RecvTimeoutError::Timeout) => {
                let is_halted = self.watch.is_exhausted()
                    && self.exhausted_since.get_or_insert_with(Instant::now).elapsed() > GRACE;
                is_halted.then(|| Err(out_of_memory(self.budget)))
            }
        }
    }

    /// After the result: whether the job could not unwind, so that its threads are halted and the engine is of no use.
    pub fn is_halted(&self) -> bool {
        self.watch.is_exhausted()
    }
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

fn out_of_memory(budget: u64) -> Error {
    Error::limit(format!(
        "the job needs more memory than the budget of {:.0} MiB, or than the system gives",
        budget as f64 / f64::from(1 << 20)
    ))
    .hint("the option `memory` sets the budget, within what ulimit and the cgroup allow")
}

fn failure(cause: &(dyn Any + Send)) -> Error {
    let message = cause.downcast_ref::<String>().map(String::as_str).or_else(|| cause.downcast_ref::<&str>().copied());
    Error::other(format!("the job has failed, which is a bug: {}", message.unwrap_or("a panic")))
}

/// Runs work that has no engine but may be parallel, which outside a pool would start rayon's global one.
pub(super) fn in_a_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match rayon::current_thread_index().is_none().then(Engine::shared) {
        Some(Ok(engine)) => engine.context.install(work),
        _ => work(),
    }
}

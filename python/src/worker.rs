//! Jobs run on the engine's threads while the caller's thread waits without the interpreter, and listens for signals.

use polydet::{Cancellation, Engine, Options, Progress, SimdLevel};
use pyo3::prelude::*;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
/// A shorter job shows no progress.
const DELAY: Duration = Duration::from_secs(1);

/// The process, and what an engine's threads depend on. A child of `fork` has none of its parent's threads.
type Key = (u32, Option<usize>, SimdLevel, Option<u64>);

/// It is locked only while the interpreter is, so `fork` never finds it locked.
static ENGINES: Mutex<Vec<(Key, Engine)>> = Mutex::new(Vec::new());
const KEPT_ENGINES: usize = 4;

pub fn engine(options: &Options) -> PyResult<Engine> {
    let key = (std::process::id(), options.threads, options.simd, options.memory);
    let mut engines = ENGINES.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    // Dropping an inherited engine would wake threads that are not there.
    engines.extract_if(.., |known| known.0.0 != key.0).for_each(std::mem::forget);
    if let Some((_, engine)) = engines.iter().find(|known| known.0 == key) {
        return Ok(engine.with_options(options));
    }
    let mut unpinned = options.clone();
    unpinned.pin = false;
    let engine = Engine::new(&unpinned).map_err(crate::raised)?;
    engines.truncate(KEPT_ENGINES - 1);
    engines.insert(0, (key, engine.clone()));
    Ok(engine)
}

/// An exception from a signal handler or from `progress` cancels the job, which then ends by itself.
pub fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    engine: &Engine,
    progress: Option<&Bound<'_, PyAny>>,
    job: impl FnOnce(&Engine) -> T + Send + 'static,
) -> PyResult<T> {
    let (token, latest, (sender, mut receiver)) =
        (Cancellation::default(), Arc::new(Mutex::new(Progress::default())), channel());
    let shared = latest.clone();
    let engine =
        engine.with_cancellation(token.clone()).with_progress(move |now| _ = shared.lock().map(|mut own| *own = now));
    std::thread::Builder::new().spawn(move || _ = sender.send(job(&engine)))?;
    let start = Instant::now();
    loop {
        let received;
        (received, receiver) = py.detach(move || (receiver.recv_timeout(TICK), receiver));
        match received {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(crate::raised(polydet::Error::other("the job has failed; this is a bug")));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let Progress { stage, done, total, .. } = latest.lock().map(|own| *own).unwrap_or_default();
        let show = || {
            progress
                .filter(|_| start.elapsed() > DELAY)
                .map_or(Ok(()), |show| show.call1((stage, done, total)).map(drop))
        };
        py.check_signals().and_then(|()| show()).inspect_err(|_| token.cancel())?;
    }
}

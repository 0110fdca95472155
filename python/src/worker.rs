//! All work runs on an engine's threads, where it can be cancelled, has a large stack and is held to its memory. The
//! caller's thread waits without the interpreter, and listens for signals.

use crate::raised;
use polydet::{Engine, Options, Progress, SimdLevel};
use pyo3::prelude::*;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
/// A shorter job shows no progress.
const DELAY: Duration = Duration::from_secs(1);
const KEPT_ENGINES: usize = 8;

/// What an engine's threads depend on.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    /// A child of `fork` has none of its parent's threads.
    process: u32,
    threads: Option<usize>,
    simd: SimdLevel,
    memory: Option<u64>,
}

/// The engines that no call is using, the latest first. Each call has one to itself, so that it is not stopped or held
/// up by another. The list is locked only while the interpreter is, so `fork` never finds it locked.
fn idle() -> MutexGuard<'static, Vec<(Key, Engine)>> {
    static IDLE: Mutex<Vec<(Key, Engine)>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn borrow_engine(key: Key, options: &Options) -> polydet::Result<Engine> {
    let mut idle = idle();
    // Dropping an inherited engine would wake threads that are not there.
    idle.extract_if(.., |(known, _)| known.process != key.process).for_each(std::mem::forget);
    if let Some(place) = idle.iter().position(|(known, _)| *known == key) {
        return Ok(idle.remove(place).1.with_options(options));
    }
    Engine::new(options).or_else(|_| {
        // Under a limit, the room may be taken by the stacks of idle threads, or of those that are just ending.
        idle.clear();
        std::thread::sleep(TICK);
        Engine::new(options)
    })
}

fn return_engine(key: Key, engine: Engine) {
    let mut idle = idle();
    idle.insert(0, (key, engine));
    idle.truncate(KEPT_ENGINES);
}

/// An exception from a signal handler or from `progress` cancels the job, whose threads then end by themselves.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    options: &Options,
    progress: Option<&Bound<'_, PyAny>>,
    job: impl FnOnce(&Engine) -> polydet::Result<T> + Send + 'static,
) -> PyResult<T> {
    let key = Key { process: std::process::id(), threads: options.threads, simd: options.simd, memory: options.memory };
    let engine = borrow_engine(key, options).map_err(raised)?;
    let latest = Arc::new(Mutex::new(Progress::default()));
    let shared = latest.clone();
    let mut running = engine.with_progress(move |now| _ = shared.lock().map(|mut shown| *shown = now)).spawn(job);
    let start = Instant::now();
    loop {
        if let Some(result) = py.detach(|| running.wait(TICK)) {
            if !running.is_halted() {
                return_engine(key, engine);
            }
            return result.map_err(raised);
        }
        py.check_signals()?;
        if let Some(show) = progress.filter(|_| start.elapsed() > DELAY) {
            let Progress { stage, done, total, .. } = latest.lock().map(|shown| *shown).unwrap_or_default();
            show.call1((stage, done, total))?;
        }
        if std::process::id() != key.process {
            std::mem::forget((running, engine));
            return Err(raised(polydet::Error::other(
                "the process forked during the call, and its parent has the job",
            )));
        }
    }
}

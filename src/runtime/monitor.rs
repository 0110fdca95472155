//! What a running job tells its caller: progress, time per stage, and notes. It also learns here that it is cancelled.

use super::Method;
use crate::sys::span;
use crate::sys::{Stopped, Switch, Watch};
use crate::{Error, Result};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

/// A stage reports its progress at most this many times.
const REPORTS_PER_STAGE: u64 = 1000;

/// How far a job has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The name of the current stage, such as `evaluation`.
    pub stage: &'static str,
    /// The units of work that the stage has done.
    pub done: u64,
    /// Its units in all, or zero if it does not count them.
    pub total: u64,
    /// The points at which the job has evaluated a black box, if it finds its degrees as it goes.
    pub probes: u64,
    /// If it finds many functions one by one: how many are done, and how many there are.
    pub functions: Option<(u64, u64)>,
    /// If it has parts that each go through the stages, as minors do: the current one, from 1, and how many there are.
    pub part: Option<(u64, u64)>,
}

pub type ProgressCallback = Arc<dyn Fn(Progress) + Send + Sync>;

/// A switch that stops jobs from another thread. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<Switch>);

impl Cancellation {
    /// Every job that has this token ends with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled) after its current
    /// units of work.
    pub fn cancel(&self) {
        self.0.throw();
    }
}

#[derive(Default)]
pub struct Monitor {
    on_progress: Option<ProgressCallback>,
    cancellation: Cancellation,
    done: AtomicU64,
    total: AtomicU64,
    probes: AtomicU64,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    stage: &'static str,
    seconds: Vec<(&'static str, f64)>,
    notes: Vec<String>,
    functions: Option<(u64, u64)>,
    part: Option<(u64, u64)>,
    /// How many pieces of work have stages that overlap.
    overlaps: usize,
    is_probable: bool,
    forced_methods: Vec<Method>,
}

impl Monitor {
    pub fn new(on_progress: Option<ProgressCallback>, cancellation: Cancellation) -> Self {
        Self { on_progress, cancellation, ..Self::default() }
    }

    /// Runs a job that may be cancelled.
    pub fn supervise<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        // Nothing of an unwound job is used again but the notes, and no lock is held where it unwinds.
        let supervised = AssertUnwindSafe(|| {
            self.stop_if_cancelled();
            Watch::enlist(&self.cancellation.0, job)
        });
        catch_unwind(supervised)
            .unwrap_or_else(|cause| if cause.is::<Stopped>() { Err(Error::cancelled()) } else { resume_unwind(cause) })
    }

    /// Unwinds to `supervise`, so that no loop needs a way out of its own. Every report of progress calls this.
    pub fn stop_if_cancelled(&self) {
        if self.cancellation.0.is_thrown() {
            crate::sys::stop();
        }
        crate::sys::checkpoint();
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().expect("no panic under this lock")
    }

    pub fn time<T>(&self, name: &'static str, stage: impl FnOnce() -> T) -> T {
        self.begin(name);
        self.time_aside(name, stage)
    }

    /// Runs work whose stages overlap. The time on the wall is shared out among them.
    pub fn overlapping<T>(&self, work: impl FnOnce() -> T) -> T {
        let (start, before) = (Instant::now(), Vec::from_iter(self.log().seconds.iter().map(|stage| stage.1)));
        self.log().overlaps += 1;
        let result = work();
        self.log().overlaps -= 1;
        let before = || before.iter().copied().chain(std::iter::repeat(0.0));
        let mut log = self.log();
        let added: f64 = log.seconds.iter().zip(before()).map(|(stage, before)| stage.1 - before).sum();
        let scale = (start.elapsed().as_secs_f64() / added).min(1.0);
        log.seconds.iter_mut().zip(before()).for_each(|(stage, before)| stage.1 = before + (stage.1 - before) * scale);
        result
    }

    /// Runs one of several parts of a job. Only the outermost are counted.
    pub fn part<T>(&self, index: usize, count: usize, work: impl FnOnce() -> T) -> T {
        let is_outermost = Some(self.log())
            .filter(|log| log.part.is_none() && log.overlaps == 0)
            .map(|mut log| log.part = Some((index as u64 + 1, count as u64)))
            .is_some();
        let result = work();
        self.log().part.take_if(|_| is_outermost);
        result
    }

    /// Times a stage that runs beside another, and leaves the progress to that one.
    pub fn time_aside<T>(&self, name: &'static str, stage: impl FnOnce() -> T) -> T {
        let (outer, start) = (span::enter_stage(name), Instant::now());
        let result = stage();
        span::enter_stage(outer);
        self.record(name, start.elapsed().as_secs_f64());
        result
    }

    /// Names the stage whose progress follows.
    pub fn begin(&self, name: &'static str) {
        self.log().stage = name;
        self.expect(0);
    }

    pub fn record(&self, name: &'static str, seconds: f64) {
        let mut log = self.log();
        match log.seconds.iter_mut().find(|stage| stage.0 == name) {
            Some(stage) => stage.1 += seconds,
            None => log.seconds.push((name, seconds)),
        }
    }

    /// Starts counting towards `total`.
    pub fn expect(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
        self.report(0, total);
        self.stop_if_cancelled();
    }

    pub fn advance(&self, by: u64) {
        let before = self.done.fetch_add(by, Relaxed);
        let total = self.total.load(Relaxed);
        let step = total.div_ceil(REPORTS_PER_STAGE).max(1);
        if before / step != (before + by) / step || before + by == total {
            self.report(before + by, total);
        }
        self.stop_if_cancelled();
    }

    fn report(&self, done: u64, total: u64) {
        if let Some(callback) = &self.on_progress {
            let Log { stage, functions, part, overlaps, .. } = *self.log();
            // Stages that run side by side share the counters, which then say nothing.
            let total = if overlaps > 0 { 0 } else { total };
            callback(Progress { stage, done: done.min(total), total, probes: self.probes(), functions, part });
        }
    }

    pub fn count_probes(&self, more: usize) {
        self.probes.fetch_add(more as u64, Relaxed);
    }

    pub fn probes(&self) -> u64 {
        self.probes.load(Relaxed)
    }

    pub fn count_functions(&self, done: usize, all: usize) {
        self.log().functions = Some((done as u64, all as u64));
    }

    /// Something that the user should know about the result.
    pub fn note(&self, note: impl Into<String>) {
        let (note, mut log) = (note.into(), self.log());
        if !log.notes.contains(&note) {
            log.notes.push(note);
        }
    }

    /// The result rests on a step that is not proved. The note says which.
    pub fn mark_probable(&self, note: impl Into<String>) {
        self.log().is_probable = true;
        self.note(note);
    }

    pub fn is_probable(&self) -> bool {
        self.log().is_probable
    }

    /// Some step of the job has taken up this method because it was forced.
    pub fn take_up(&self, method: Method) {
        let mut log = self.log();
        if !log.forced_methods.contains(&method) {
            log.forced_methods.push(method);
        }
    }

    pub fn has_taken_up(&self, method: Method) -> bool {
        self.log().forced_methods.contains(&method)
    }

    pub fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.log().notes)
    }

    /// Seconds per stage since the last call, in order of first appearance.
    pub fn take_timings(&self) -> Vec<(&'static str, f64)> {
        std::mem::take(&mut self.log().seconds)
    }
}

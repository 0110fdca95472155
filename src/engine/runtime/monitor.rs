//! What a running job tells its caller: progress, time per stage, and notes.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

#[derive(Default)]
pub struct Monitor {
    done: AtomicU64,
    total: AtomicU64,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    stage: &'static str,
    seconds: Vec<(&'static str, f64)>,
    notes: Vec<String>,
    is_probable: bool,
}

impl Monitor {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().expect("no panic under this lock")
    }

    pub fn time<T>(&self, name: &'static str, stage: impl FnOnce() -> T) -> T {
        self.begin(name);
        let start = Instant::now();
        let result = stage();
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
    }

    pub fn advance(&self, by: u64) {
        self.done.fetch_add(by, Relaxed);
    }

    /// The current stage, its work done and its work in all.
    pub fn progress(&self) -> (&'static str, u64, u64) {
        (self.log().stage, self.done.load(Relaxed), self.total.load(Relaxed))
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

    pub fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.log().notes)
    }

    /// Seconds per stage since the last call, in order of first appearance.
    pub fn take_timings(&self) -> Vec<(&'static str, f64)> {
        std::mem::take(&mut self.log().seconds)
    }
}

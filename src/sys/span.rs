//! The work and the span of a job, as Cilkview measures them. The work is the processor time of all its tasks, and the
//! span is that of the longest chain of tasks that wait for each other.
//!
//! A thread that is recording has a *strand*. A fork pauses it, gives each branch a strand of its own, and adds them up
//! when they have joined. Without a recording, a fork only finds that there is no strand.

use super::clock::thread_seconds;
use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

/// The stage of all that is in no other.
const NO_STAGE: &str = "other";

thread_local! {
    static STRAND: Cell<Option<Box<Strand>>> = const { Cell::new(None) };
}

/// One stage's part of a job, in processor seconds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StageWork {
    /// As in [`Outcome::timings`](crate::Outcome::timings), or `other`.
    pub name: &'static str,
    /// The time of all its tasks.
    pub work: f64,
    /// The time of those on the job's longest chain.
    pub span: f64,
}

#[derive(Default)]
struct Tally(Vec<StageWork>);

impl Tally {
    fn span(&self) -> f64 {
        self.0.iter().map(|stage| stage.span).sum()
    }

    fn add(&mut self, more: StageWork) {
        match self.0.iter_mut().find(|stage| stage.name == more.name) {
            Some(stage) => (stage.work, stage.span) = (stage.work + more.work, stage.span + more.span),
            None => self.0.push(more),
        }
    }

    fn append(&mut self, later: Self) {
        later.0.into_iter().for_each(|stage| self.add(stage));
    }

    fn put_beside(&mut self, mut other: Self) {
        if other.span() > self.span() {
            std::mem::swap(self, &mut other);
        }
        other.0.into_iter().for_each(|stage| self.add(StageWork { span: 0.0, ..stage }));
    }
}

struct Strand {
    tally: Tally,
    stage: &'static str,
    /// The thread's processor time when the tally was last brought up to date.
    since: f64,
}

impl Strand {
    fn paused() -> Option<Box<Self>> {
        let mut strand = STRAND.take()?;
        let seconds = thread_seconds() - strand.since;
        strand.tally.add(StageWork { name: strand.stage, work: seconds, span: seconds });
        Some(strand)
    }

    fn resume(mut self: Box<Self>) {
        self.since = thread_seconds();
        STRAND.set(Some(self));
    }
}

/// Runs a job on a new strand.
fn tallied(stage: &'static str, job: &mut dyn FnMut()) -> Tally {
    /// Gives the thread back what it had, also in unwinding.
    struct Outer(Option<Box<Strand>>);
    impl Drop for Outer {
        fn drop(&mut self) {
            STRAND.set(self.0.take());
        }
    }
    let _outer = Outer(STRAND.take());
    Box::new(Strand { tally: Tally::default(), stage, since: 0.0 }).resume();
    job();
    Strand::paused().map(|strand| strand.tally).unwrap_or_default()
}

/// Runs a job, and gives its stages in the order of their first appearance.
pub fn record(job: &mut dyn FnMut()) -> Vec<StageWork> {
    tallied(NO_STAGE, job).0
}

pub fn is_recording() -> bool {
    let strand = STRAND.take();
    let is_recording = strand.is_some();
    STRAND.set(strand);
    is_recording
}

/// Names the stage of what follows on this strand, and returns the one before.
pub fn enter_stage(name: &'static str) -> &'static str {
    let Some(mut strand) = Strand::paused() else { return NO_STAGE };
    let before = std::mem::replace(&mut strand.stage, name);
    strand.resume();
    before
}

/// Tasks that any thread may run. The strand that opened it goes on when it is dropped.
pub struct Fork {
    strand: Option<Box<Strand>>,
    /// The tasks that run side by side, and those that then take turns.
    tallies: Mutex<[Tally; 2]>,
}

impl Fork {
    pub fn open() -> Self {
        Self { strand: Strand::paused(), tallies: Mutex::default() }
    }

    /// Runs a task that waits for no other of this fork.
    #[inline]
    pub fn branch(&self, task: &mut dyn FnMut()) {
        self.run(task, |tallies, tally| tallies[0].put_beside(tally));
    }

    /// Runs a task that may wait for any branch, and for the tasks of this kind before it.
    pub fn in_turn(&self, task: &mut dyn FnMut()) {
        self.run(task, |tallies, tally| tallies[1].append(tally));
    }

    #[inline]
    fn run(&self, task: &mut dyn FnMut(), count: fn(&mut [Tally; 2], Tally)) {
        let Some(strand) = &self.strand else { return task() };
        let tally = tallied(strand.stage, task);
        count(&mut self.tallies.lock().unwrap_or_else(PoisonError::into_inner), tally);
    }
}

impl Drop for Fork {
    fn drop(&mut self) {
        if let Some(mut strand) = self.strand.take() {
            let tallies = std::mem::take(self.tallies.get_mut().unwrap_or_else(PoisonError::into_inner));
            tallies.into_iter().for_each(|tally| strand.tally.append(tally));
            strand.resume();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sys::parallel::*;

    const UNIT: f64 = 0.004;

    fn spend(units: u32) {
        let end = thread_seconds() + UNIT * f64::from(units);
        while thread_seconds() < end {}
    }

    /// Each task spends a set processor time, so a busy host changes nothing.
    #[test]
    fn a_known_graph_has_its_work_and_its_span_on_any_number_of_threads() {
        let mut job = || {
            spend(1);
            let before = enter_stage("wide");
            (0..12).into_par_iter().with_max_len(1).for_each(|_| spend(1));
            enter_stage(before);
            join(|| (enter_stage("short"), spend(2)), || (enter_stage("long"), join(|| spend(3), || spend(1))));
        };
        for threads in [1, 2, 9] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let stages = pool.install(|| record(&mut job));
            for (name, work, span) in
                [("other", 1.0, 1.0), ("wide", 12.0, 1.0), ("short", 2.0, 0.0), ("long", 4.0, 3.0)]
            {
                let stage = stages.iter().find(|stage| stage.name == name).unwrap();
                assert!(stage.work >= work * UNIT, "{stages:?}");
                assert!(stage.work - stage.span >= (work - span - 3.0) * UNIT, "{stages:?}");
            }
            assert!(Tally(stages).span() >= 5.0 * UNIT);
            assert!(!pool.install(is_recording));
        }
    }

    #[test]
    fn branches_add_their_work_and_the_longest_gives_the_span() {
        let tally = |stages: &[(&'static str, f64, f64)]| {
            Tally(stages.iter().map(|&(name, work, span)| StageWork { name, work, span }).collect())
        };
        let mut total = tally(&[("a", 5.0, 2.0)]);
        total.put_beside(tally(&[("b", 4.0, 1.5), ("a", 1.0, 1.0)]));
        total.put_beside(tally(&[("c", 9.0, 2.0)]));
        total.append(tally(&[("c", 1.0, 1.0)]));
        let figures = Vec::from_iter(total.0.iter().map(|stage| (stage.name, stage.work, stage.span)));
        assert_eq!(figures, [("b", 4.0, 1.5), ("a", 6.0, 1.0), ("c", 10.0, 1.0)]);
    }
}

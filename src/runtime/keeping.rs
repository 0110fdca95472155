//! How a job keeps its progress in a work directory, and shares its work among shards. Without a directory, everything
//! here just computes.
//!
//! A job resumes by running again from the start. It draws the same random choices, so it asks for the same results,
//! and finds those that are kept.

use super::Runtime;
use crate::random::Random;
use crate::rates::SECONDS;
use crate::store::record::{Digest, Reader, Writer};
use crate::store::{Stored, saving_interval};
use crate::{Error, Result};
use std::time::{Duration, Instant};

/// A result that took less is not worth a record.
const LEAST_KEPT_SECONDS: f64 = 0.002;
/// Nor is one that took less than this many times as long as writing it would.
const LEAST_KEPT_RATIO: f64 = 4.0;
/// A shard hands over its share of a round at once, if that took this long.
const LEAST_SHARED_TIME: Duration = Duration::from_millis(20);
/// The work between two snapshots takes at least this many times as long as writing one.
const SNAPSHOT_RATIO: u32 = 20;

/// What a shard does about the other shards' parts of a round.
#[derive(Clone, Copy)]
pub enum Round {
    /// What follows depends on all the results. It takes those that are there, and computes the rest itself.
    Inner,
    /// It leaves them to the merge. The parts are dealt out as if this many had gone before.
    Last { first: usize },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Always,
    IfSlow,
}

impl Runtime {
    pub fn is_shard(&self) -> bool {
        self.work_dir.as_ref().is_some_and(|dir| dir.shard().is_some())
    }

    /// The same runtime for work that is neither kept nor shared out.
    pub fn without_work_dir(&self) -> Self {
        Self { work_dir: None, ..self.clone() }
    }

    /// Whether a round of this kind ends without results.
    pub fn leaves_to_merge(&self, round: Round) -> bool {
        self.is_shard() && !self.is_on_trial && matches!(round, Round::Last { .. })
    }

    /// Whether the job is planned as the release that made its work directory would, so that its parts are found.
    pub fn plans_as_format(&self, latest: u32) -> bool {
        self.work_dir.as_ref().is_some_and(|dir| dir.version <= latest)
    }

    /// Whether the job is planned for shards: alike on every machine, and with a preference for what they can share.
    pub fn plans_for_shards(&self) -> bool {
        self.plans_as_format(2) || self.work_dir.as_ref().is_some_and(|dir| dir.has_shards)
    }

    /// The name of a step in the work directory. Without one it is not worked out.
    pub fn identity(&self, kind: &str, identify: impl FnOnce(&mut Digest)) -> Digest {
        let mut digest = Digest::default();
        if self.work_dir.is_some() {
            digest.bytes(kind.as_bytes());
            identify(&mut digest);
        }
        digest
    }

    /// Random choices that are the same whenever this step runs in this work directory. They are drawn once for the
    /// directory, so a check may use them only if it is long enough to be worth resuming.
    pub fn replayed_random(&self, step: Digest) -> Result<Random> {
        let Some(dir) = &self.work_dir else { return Ok(self.random()) };
        let mut seed = dir.seed(|| self.random().seed())?;
        seed.iter_mut().zip(step.word().to_le_bytes()).for_each(|(byte, other)| *byte ^= other);
        Ok(Random::of_seed(seed))
    }

    /// A result that is computed only if it is not kept. It is kept if that is cheap beside computing it.
    pub fn kept<T: Stored>(&self, step: Digest, compute: impl FnOnce() -> Result<T>) -> Result<T> {
        self.recall_or(step, Keep::IfSlow, compute)
    }

    /// The same for a step that cannot fail. A failure to keep it does not stop the job.
    pub fn memo<T: Stored>(&self, step: Digest, compute: impl FnOnce() -> T) -> T {
        self.recall(step).unwrap_or_else(|| {
            let start = Instant::now();
            let result = compute();
            self.note_failure(self.keep(step, Keep::IfSlow, start, &|| result.encode()));
            result
        })
    }

    /// A choice that suits this machine, unless an earlier run has made its own. What that run kept depends on it.
    pub fn agreed(&self, step: Digest, choice: usize) -> usize {
        self.recall(step).unwrap_or_else(|| {
            self.note_failure(self.keep(step, Keep::Always, Instant::now(), &|| choice.encode()));
            choice
        })
    }

    fn recall<T: Stored>(&self, step: Digest) -> Option<T> {
        T::decode(&self.work_dir.as_ref()?.recall(step)?)
    }

    fn recall_or<T: Stored>(&self, step: Digest, keep: Keep, compute: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(result) = self.recall(step) {
            return Ok(result);
        }
        let start = Instant::now();
        let result = compute()?;
        self.keep(step, keep, start, &|| result.encode()).map(|()| result)
    }

    /// For a result whose computation began at `start`.
    fn keep(&self, step: Digest, keep: Keep, start: Instant, encode: &dyn Fn() -> Vec<u8>) -> Result<()> {
        let Some(dir) = &self.work_dir else { return Ok(()) };
        let seconds = start.elapsed().as_secs_f64();
        let is_worth = |least: f64| keep == Keep::Always || seconds >= least * self.limits.saving_scale;
        let bytes = is_worth(LEAST_KEPT_SECONDS).then(encode);
        let bytes = bytes.filter(|bytes| is_worth(LEAST_KEPT_RATIO * SECONDS.disk_byte * bytes.len() as f64));
        bytes.map_or(Ok(()), |bytes| dir.keep(step, &bytes))
    }

    pub fn note_failure(&self, keeping: Result<()>) {
        if let Err(error) = keeping {
            self.monitor.note(format!("some progress was not kept: {error}"));
        }
    }

    /// A round of independent parts, which threads and shards share, and whose results are kept under their keys.
    pub fn parts<S: Default + Send, T: Stored + Send>(
        &self,
        round: Round,
        count: usize,
        key: impl Fn(usize) -> Digest + Sync,
        part: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let kept = |state: &mut S, index| {
            let step = if self.work_dir.is_some() { key(index) } else { Digest::default() };
            self.recall_or(step, Keep::Always, || part(state, index))
        };
        self.shared_units(round, count, kept)
    }

    /// Units that keep their own results. A shard does its share first.
    pub fn shared_units<S: Default + Send, T: Send>(
        &self,
        round: Round,
        count: usize,
        unit: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let shard = self.work_dir.as_ref().and_then(|dir| Some((dir, dir.shard()?)));
        let first = if let Round::Last { first } = round { first } else { 0 };
        let (own, mut others): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|index| shard.is_none_or(|(_, shard)| shard.owns(first + index)));
        let run = |indices: &[usize], before: &(dyn Fn() + Sync)| {
            self.units(indices.len(), |state, place| {
                before();
                unit(state, indices[place])
            })
        };
        let start = Instant::now();
        let results = run(&own, &|| ())?;
        let Some((dir, shard)) = shard else { return Ok(results) };
        if self.leaves_to_merge(round) {
            return Err(Error::left_to_merge());
        } else if start.elapsed() >= LEAST_SHARED_TIME {
            dir.flush()?;
        }
        // Their owners work from the front.
        others.reverse();
        let mut results = results.into_iter();
        let mut taken = run(&others, &|| dir.poll())?;
        Ok((0..count)
            .filter_map(|index| if shard.owns(first + index) { results.next() } else { taken.pop() })
            .collect())
    }

    /// For a step that is one long chain, such as lifting.
    pub fn snapshots(&self, step: Digest) -> Snapshots {
        Snapshots {
            runtime: self.clone(),
            name: format!("state-{}", step.hex()),
            last: Instant::now(),
            writing: Duration::ZERO,
        }
    }
}

/// The state of a chain of steps. Each snapshot replaces the one before.
pub struct Snapshots {
    runtime: Runtime,
    name: String,
    last: Instant,
    /// How long the last one took.
    writing: Duration,
}

impl Snapshots {
    pub fn restore<T>(&self, read: impl FnOnce(&mut Reader) -> Option<T>) -> Option<T> {
        let state = read(&mut Reader(&self.runtime.work_dir.as_ref()?.load(&self.name)?))?;
        self.runtime.monitor.note("resumed from a snapshot in the work directory");
        Some(state)
    }

    /// Takes a snapshot if one is due. A failure does not stop the job.
    pub fn offer(&mut self, write: impl FnOnce(&mut Writer)) {
        let Some(dir) = &self.runtime.work_dir else { return };
        let interval = saving_interval(dir.opened.elapsed()).max(SNAPSHOT_RATIO * self.writing);
        if self.last.elapsed() < interval.mul_f64(self.runtime.limits.saving_scale) {
            return;
        }
        let (start, mut out) = (Instant::now(), Writer::default());
        write(&mut out);
        self.runtime.note_failure(dir.flush().and_then(|()| dir.save(&self.name, &out.0)));
        (self.last, self.writing) = (Instant::now(), start.elapsed());
    }
}

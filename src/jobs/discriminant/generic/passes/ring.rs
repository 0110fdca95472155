//! Where a pass keeps its slabs. They die in nearly the order of their birth, so one ring holds them all, and no memory
//! is allocated or wasted on the way.

use super::region::TermRegion;
use crate::kernel::ROUND;
use std::ops::Range;

/// Follows each batch, since the kernel reads whole rounds.
const PADDING: usize = ROUND;
/// A shorter batch does not pay for waking the threads.
const LEAST_BATCH_LIMIT: usize = 1 << 16;

/// A batch is at most this part of what is held at once, unless one slab is more.
const BATCHES_AT_ONCE: usize = 128;

pub struct RingBuffer {
    /// Runs of slabs that do not depend on each other.
    pub batches: Vec<Range<usize>>,
    /// Each slab's place.
    starts: Vec<usize>,
    pub capacity: usize,
}

/// The ring without the batch that is being written.
pub struct Finished<'a> {
    starts: &'a [usize],
    before: &'a [u32],
    after: &'a [u32],
    after_start: usize,
}

impl RingBuffer {
    pub fn new(region: &TermRegion) -> Self {
        let schedule = &region.schedule;
        let batches = schedule.batches((schedule.peak() / BATCHES_AT_ONCE).max(LEAST_BATCH_LIMIT));
        let size = |batch: &Range<usize>| batch.clone().map(|slab| region.slab_len(slab)).sum::<usize>() + PADDING;
        let lay_out = |capacity: usize| {
            let mut starts = Vec::with_capacity(schedule.slabs.len());
            let mut next = 0;
            for batch in &batches {
                next = if next + size(batch) > capacity { 0 } else { next };
                for slab in batch.clone() {
                    starts.push(next);
                    next += region.slab_len(slab);
                }
                next += PADDING;
            }
            starts
        };
        let in_line = lay_out(usize::MAX);
        let mut oldest = 0;
        let mut widest = 0;
        for batch in &batches {
            while schedule.slabs[oldest].last_use < batch.start {
                oldest += 1;
            }
            widest = widest.max(in_line[batch.start] + size(batch) - in_line[oldest]);
        }
        // A batch is never divided, so less than one is skipped at the ring's end.
        let capacity = widest + batches.iter().map(size).max().unwrap_or(0);
        Self { starts: lay_out(capacity), batches, capacity }
    }

    /// The place for the `len` residues of the batch that begins with the slab `first`, and everything else.
    pub fn split<'a>(&'a self, residues: &'a mut [u32], first: usize, len: usize) -> (&'a mut [u32], Finished<'a>) {
        let (before, rest) = residues.split_at_mut(self.starts[first]);
        let (current, after) = rest.split_at_mut(len);
        (current, Finished { starts: &self.starts, after_start: before.len() + len, before, after })
    }

    pub fn start(&self, slab: usize) -> usize {
        self.starts[slab]
    }
}

impl<'a> Finished<'a> {
    /// A slab's residues, and at least a round beyond them.
    pub fn slab(&self, slab: usize) -> &'a [u32] {
        match self.starts[slab].checked_sub(self.after_start) {
            Some(start) => &self.after[start..],
            None => &self.before[self.starts[slab]..],
        }
    }
}

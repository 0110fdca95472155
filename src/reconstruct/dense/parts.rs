//! Sampling in parts that are kept in a work directory. A part is a range of (prime, point) pairs, so it fixes the
//! primes and the values of the outer variables; the ranges follow from the stored plan.

use super::evaluator::InputEvaluator;
use super::plan::DensePlan;
use super::sampler::GridSampler;
use crate::kernel::Prime;
use crate::reconstruct::sampler::cut_at_multiples;
use crate::runtime::{Round, Runtime};
use crate::store::record::Digest;
use crate::store::{Region, WorkDir};
use crate::{Error, Result};
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// The most residues in a part. This and the next two are fixed by the format, since they decide the parts' names.
const MAX_WORDS: usize = 1 << 18;
/// Small jobs still get this many parts, so that shards have something to share.
const LEAST_PARTS: usize = 64;
/// Past this many parts, they grow in cost rather than in number.
const MANY_PARTS: usize = 50_000;

pub struct Parts<'a> {
    plan: &'a DensePlan,
    primes: &'a [Prime],
    len: usize,
    key: String,
}

impl<'a> Parts<'a> {
    pub fn new(plan: &'a DensePlan, primes: &'a [Prime]) -> Self {
        let total = plan.sampled_points() * primes.len();
        let len = plan
            .part_points
            .min(total.div_ceil(LEAST_PARTS))
            .max(total / MANY_PARTS)
            .min(MAX_WORDS / plan.width())
            .max(8)
            .next_power_of_two();
        let mut digest = Digest::default();
        plan.identify(&mut digest);
        primes.iter().map(|prime| u64::from(prime.get())).chain([len as u64]).for_each(|number| digest.number(number));
        Self { plan, primes, len, key: digest.hex() }
    }

    fn count(&self) -> usize {
        (self.plan.sampled_points() * self.primes.len()).div_ceil(self.len)
    }

    fn name(&self, part: usize) -> String {
        format!("part-{}-{part}", self.key)
    }

    /// Each prime's index and its points.
    fn pieces(&self, part: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let points = self.plan.sampled_points();
        cut_at_multiples(part * self.len..(points * self.primes.len()).min((part + 1) * self.len), points)
    }

    pub fn stored(&self, dir: &WorkDir) -> usize {
        dir.count(&format!("part-{}-", self.key))
    }

    /// The bytes that are still to be written, by all shards.
    pub fn missing_bytes(&self, dir: &WorkDir) -> f64 {
        self.count().saturating_sub(self.stored(dir)) as f64 * (4 * self.len * self.plan.width()) as f64
    }

    /// Loads or computes the parts. A shard does only its own, and then has no `values` to fill.
    pub fn sample(
        &self,
        evaluator: &InputEvaluator,
        dir: &WorkDir,
        values: &[Region],
        runtime: &Runtime,
    ) -> Result<()> {
        let width = self.plan.width();
        let (loaded, repaired) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let result = runtime.shared_units(Round::Last { first: 0 }, self.count(), |sampler: &mut GridSampler, part| {
            let name = self.name(part);
            let words = width * self.pieces(part).map(|piece| piece.1.len()).sum::<usize>();
            let (residues, counter) = match dir.load(&name).filter(|stored| stored.len() == 4 * words) {
                Some(stored) => {
                    (stored.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect(), Some(&loaded))
                }
                None => {
                    let mut residues = Vec::with_capacity(words);
                    let counter = dir.has(&name).then_some(&repaired);
                    for (prime, points) in self.pieces(part) {
                        residues.extend_from_slice(
                            sampler.sample(self.plan, evaluator, runtime.simd, self.primes[prime], points).0,
                        );
                    }
                    dir.save(&name, &residues.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>())?;
                    (residues, counter)
                }
            };
            let mut rest = &residues[..];
            for (prime, points) in self.pieces(part).filter(|_| !values.is_empty()) {
                let residues = rest.split_off(..points.len() * width).expect("the length was checked");
                if residues.iter().any(|&residue| residue >= self.primes[prime].get()) {
                    return Err(Error::other(format!("{name} in the work directory does not belong to this job"))
                        .hint("delete it"));
                }
                values[prime].write(points.start * width, residues)?;
            }
            if let Some(counter) = counter {
                counter.fetch_add(1, Relaxed);
            }
            Ok(())
        });
        let [loaded, repaired] = [loaded, repaired].map(AtomicUsize::into_inner);
        if loaded > 0 {
            let is_own = |&part: &usize| !values.is_empty() || dir.shard().is_none_or(|shard| shard.owns(part));
            let count = (0..self.count()).filter(is_own).count();
            runtime.monitor.note(format!("resumed: {loaded} of {count} parts were already done"));
        }
        if repaired > 0 {
            runtime.monitor.note(format!("{repaired} damaged parts were recomputed"));
        }
        result.map(drop)
    }
}

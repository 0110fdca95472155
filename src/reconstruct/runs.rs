//! A large polynomial as sorted runs of fixed-width records, merged a range of keys at a time.

use super::Terms;
use super::terms::Chunks;
use crate::Result;
use crate::integer::Int;
use crate::poly::{Layout, Poly};

use crate::store::{Region, Storage};
use crate::sys::parallel::*;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

/// Records in descending order: the key's halves, then the coefficient in two's complement.
pub struct Run {
    records: Region,
    len: usize,
    key_digits: usize,
    digits: usize,
}

/// A record need not start on a whole word, so its key cannot be cast in place.
fn key_words(halves: &[u32]) -> impl Iterator<Item = u64> {
    halves.as_chunks::<2>().0.iter().map(|&halves| bytemuck::cast(halves))
}

impl Run {
    pub fn store(poly: &Poly, storage: &Storage) -> Result<Self> {
        let key_digits = 2 * poly.layout().words();
        let digits = key_digits + (poly.max_bits() as usize + 1).div_ceil(32);
        let mut words = vec![0; poly.len() * digits];
        for ((key, coefficient), record) in poly.terms().zip(words.chunks_exact_mut(digits)) {
            record[..key_digits].copy_from_slice(bytemuck::cast_slice(key));
            coefficient.write_twos_complement(&mut record[key_digits..]);
        }
        let records = storage.allocate(words.len());
        records.write(0, &words)?;
        Ok(Self { records, len: poly.len(), key_digits, digits })
    }

    fn key(&self, index: usize) -> Result<Vec<u64>> {
        let mut key = vec![0; self.key_digits / 2];
        self.records.read(index * self.digits, bytemuck::cast_slice_mut(&mut key))?;
        Ok(key)
    }

    /// The chunks that this run has terms of, each with those terms.
    fn shares(&self, splitters: &[Vec<u64>]) -> Result<Vec<(usize, Range<u32>)>> {
        let mut words = vec![0; self.len * self.digits];
        self.records.read(0, &mut words)?;
        let key = |index: usize| key_words(&words[index * self.digits..][..self.key_digits]);
        let (mut shares, mut start) = (Vec::new(), 0);
        while start < self.len {
            let chunk = splitters.partition_point(|splitter| key(start).le(splitter.iter().copied()));
            let past =
                |&index: &usize| splitters.get(chunk).is_some_and(|splitter| key(index).le(splitter.iter().copied()));
            let end = (start + 1..self.len).find(past).unwrap_or(self.len);
            shares.push((chunk, start as u32..end as u32));
            start = end;
        }
        Ok(shares)
    }

    fn load(&self, range: Range<usize>, keys: &mut Vec<u64>, coefficients: &mut Vec<Int>) -> Result<()> {
        let mut words = vec![0; range.len() * self.digits];
        self.records.read(range.start * self.digits, &mut words)?;
        for record in words.chunks_exact_mut(self.digits) {
            let (key, coefficient) = record.split_at_mut(self.key_digits);
            keys.extend(key_words(key));
            coefficients.push(Int::from_twos_complement(coefficient));
        }
        Ok(())
    }
}

pub struct Runs {
    layout: Arc<Layout>,
    runs: Vec<Run>,
    /// Each chunk's terms, by run.
    chunks: Vec<Vec<(u32, Range<u32>)>>,
}

impl Runs {
    /// The sum of runs that share no key, in chunks of about `chunk_terms` terms.
    pub fn merge(layout: Arc<Layout>, mut runs: Vec<Run>, chunk_terms: usize) -> Result<Terms> {
        const SAMPLES_PER_CHUNK: usize = 8;
        const RUNS_PER_TASK: usize = 16;
        runs.retain(|run| run.len > 0);
        // Runs that do not overlap then give their chunks in order.
        runs.sort_by_cached_key(|run| Reverse(run.key(0).ok()));
        let gap = chunk_terms.div_ceil(SAMPLES_PER_CHUNK);
        let mut random = fastrand::Rng::with_seed(0);
        let starts = Vec::from_iter(runs.iter().map(|_| random.usize(..gap)));
        let sampled =
            |(run, &start): (&Run, &usize)| Vec::from_iter((start..run.len).step_by(gap).map(|index| run.key(index)));
        let samples = runs.par_iter().zip(starts.par_iter()).with_min_len(RUNS_PER_TASK).flat_collect(sampled);
        let mut samples = samples.into_iter().collect::<Result<Vec<_>>>()?;
        samples.sort_unstable_by(|a, b| b.cmp(a));
        // The highest key of each chunk but the first.
        let splitters: Vec<_> = samples.into_iter().step_by(SAMPLES_PER_CHUNK).skip(1).collect();
        let mut chunks = vec![Vec::new(); splitters.len() + 1];
        let (group, wave) = (chunks.len().div_ceil(thread_count()).max(RUNS_PER_TASK), (8 * thread_count()).max(256));
        for (first_run, some) in (0..).step_by(wave).zip(runs.chunks(wave)) {
            let shares: Vec<_> =
                some.par_iter().with_max_len(2).map(|run| run.shares(&splitters)).collect::<Result<_>>()?;
            chunks.par_chunks_mut(group).enumerate().for_each(|(index, chunks)| {
                for (run, shares) in (first_run..).zip(&shares) {
                    let [start, end] =
                        [index, index + 1].map(|index| shares.partition_point(|share| share.0 < index * group));
                    shares[start..end]
                        .iter()
                        .for_each(|(chunk, terms)| chunks[chunk % group].push((run, terms.clone())));
                }
            });
        }
        Ok(Terms::stream(Self { layout, runs, chunks }))
    }
}

impl Chunks for Runs {
    fn count(&self) -> usize {
        self.chunks.len()
    }

    fn bytes_expanded(&self) -> f64 {
        let term = |run: &Run| {
            4.0 * run.key_digits as f64 + Int::footprint_of(32.0 * (run.digits - run.key_digits) as f64 - 1.0)
        };
        self.runs.iter().map(|run| run.len as f64 * term(run)).sum()
    }

    fn chunk(&self, index: usize) -> Result<Poly> {
        let (mut keys, mut coefficients) = (Vec::new(), Vec::new());
        for (run, terms) in &self.chunks[index] {
            self.runs[*run as usize].load(terms.start as usize..terms.end as usize, &mut keys, &mut coefficients)?;
        }
        Ok(Poly::from_terms(self.layout.clone(), keys, coefficients))
    }
}

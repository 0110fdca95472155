//! A large polynomial as sorted runs of fixed-width records, merged a range of keys at a time.

use super::terms::Chunks;
use super::{Region, Storage, Terms};
use crate::Result;
use crate::algebra::{Int, Layout, Poly};
use std::ops::Range;
use std::sync::Arc;

/// Records in descending order: the key's halves, then the coefficient in two's complement.
pub struct Run {
    records: Region,
    len: usize,
    key_digits: usize,
    digits: usize,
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
        let records = storage.allocate(words.len())?;
        records.write(0, &words)?;
        Ok(Self { records, len: poly.len(), key_digits, digits })
    }

    fn key(&self, index: usize) -> Result<Vec<u64>> {
        let mut key = vec![0; self.key_digits / 2];
        self.records.read(index * self.digits, bytemuck::cast_slice_mut(&mut key))?;
        Ok(key)
    }

    /// How many keys are above `key`.
    fn above(&self, key: &[u64]) -> Result<usize> {
        if self.len == 0 || *self.key(0)? <= *key {
            return Ok(0);
        }
        let (mut low, mut high) = (if *self.key(self.len - 1)? > *key { self.len } else { 1 }, self.len);
        while low < high {
            let middle = low.midpoint(high);
            if *self.key(middle)? > *key { low = middle + 1 } else { high = middle }
        }
        Ok(low)
    }

    fn load(&self, range: Range<usize>, keys: &mut Vec<u64>, coefficients: &mut Vec<Int>) -> Result<()> {
        let mut words = vec![0; range.len() * self.digits];
        self.records.read(range.start * self.digits, &mut words)?;
        for record in words.chunks_exact_mut(self.digits) {
            let (key, coefficient) = record.split_at_mut(self.key_digits);
            keys.extend(key.as_chunks::<2>().0.iter().map(|&halves| bytemuck::cast::<_, u64>(halves)));
            coefficients.push(Int::from_twos_complement(coefficient));
        }
        Ok(())
    }
}

pub struct Runs {
    layout: Arc<Layout>,
    runs: Vec<Run>,
    /// The highest key of each chunk but the first.
    splitters: Vec<Vec<u64>>,
}

impl Runs {
    /// The sum of runs that share no key, in chunks of about `chunk_terms` terms.
    pub fn merge(layout: Arc<Layout>, mut runs: Vec<Run>, chunk_terms: usize) -> Result<Terms> {
        const SAMPLES_PER_CHUNK: usize = 32;
        runs.retain(|run| run.len > 0);
        let (gap, mut random) = (chunk_terms.div_ceil(SAMPLES_PER_CHUNK), fastrand::Rng::with_seed(0));
        let mut samples = Vec::new();
        for run in &runs {
            for index in (random.usize(..gap)..run.len).step_by(gap) {
                samples.push(run.key(index)?);
            }
        }
        samples.sort_unstable_by(|a, b| b.cmp(a));
        let splitters = samples.into_iter().step_by(SAMPLES_PER_CHUNK).skip(1).collect();
        Ok(Terms::stream(Self { layout, runs, splitters }))
    }
}

impl Chunks for Runs {
    fn count(&self) -> usize {
        self.splitters.len() + 1
    }

    fn bytes_expanded(&self) -> f64 {
        let term = |run: &Run| {
            4.0 * run.key_digits as f64 + Int::footprint_of(32.0 * (run.digits - run.key_digits) as f64 - 1.0)
        };
        self.runs.iter().map(|run| run.len as f64 * term(run)).sum()
    }

    fn chunk(&self, index: usize) -> Result<Poly> {
        let (mut keys, mut coefficients) = (Vec::new(), Vec::new());
        for run in self.runs.iter().rev() {
            let start = if index == 0 { 0 } else { run.above(&self.splitters[index - 1])? };
            let end = self.splitters.get(index).map_or(Ok(run.len), |key| run.above(key))?;
            run.load(start..end, &mut keys, &mut coefficients)?;
        }
        Ok(Poly::from_terms(self.layout.clone(), keys, coefficients))
    }
}

//! Slabs as ordinary polynomials, a chunk at a time.

use super::blocks::Monomial;
use super::schedule::Schedule;
use crate::Result;
use crate::kernel::WideInts;
use crate::poly::{Layout, Poly, Var};
use crate::reconstruct::Chunks;
use std::ops::Range;
use std::sync::Arc;

/// Fixed, since the order of a streamed result's terms depends on it.
const CHUNK: usize = 1 << 13;

/// The variable of each coefficient, from the leading one; `None` stands for the number one.
pub struct Naming {
    pub layout: Arc<Layout>,
    /// For each word, that word of each variable's key.
    units: Vec<Vec<u64>>,
}

impl Naming {
    pub fn new(variables: &[Option<Var>]) -> Self {
        let mut sorted: Vec<Var> = variables.iter().flatten().copied().collect();
        sorted.sort_unstable();
        let layout = Layout::new(sorted.into_iter().map(|var| (var, variables.len() as u64 - 1)));
        let keys: Vec<_> = variables.iter().map(|var| layout.key(var.map(|var| (var, 1)).as_slice())).collect();
        Self { units: (0..layout.words()).map(|word| keys.iter().map(|key| key[word]).collect()).collect(), layout }
    }

    fn word(&self, word: usize, first: usize, exponents: &[u8]) -> u64 {
        self.units[word][first..].iter().zip(exponents).map(|(unit, &exponent)| unit * u64::from(exponent)).sum()
    }
}

pub struct SlabChunks {
    schedule: Arc<Schedule>,
    naming: Arc<Naming>,
    chunks: Vec<(usize, Arc<WideInts>, Range<usize>)>,
}

impl SlabChunks {
    pub fn new(schedule: Arc<Schedule>, naming: Arc<Naming>, slabs: &[(usize, Arc<WideInts>)]) -> Self {
        let chunks = slabs.iter().flat_map(|(index, values)| {
            (0..values.len())
                .step_by(CHUNK)
                .rev()
                .map(move |start| (*index, values.clone(), start..values.len().min(start + CHUNK)))
        });
        Self { schedule, naming, chunks: chunks.collect() }
    }
}

impl Chunks for SlabChunks {
    fn count(&self) -> usize {
        self.chunks.len()
    }

    fn bytes_expanded(&self) -> f64 {
        self.chunks.iter().map(|chunk| 40.0 * chunk.2.len() as f64).sum()
    }

    fn chunk(&self, index: usize) -> Result<Poly> {
        let (slab, values, range) = &self.chunks[index];
        let blocks = &self.schedule.blocks;
        let naming = &self.naming;
        let slab = &self.schedule.slabs[*slab];
        let words = naming.layout.words();
        let inner = blocks.leaf_level + 1;
        let mut keys = Vec::with_capacity(range.len() * words);
        let mut coefficients = Vec::with_capacity(range.len());
        let mut outer = Vec::new();
        // Of a fixed length, so that the sum for each term is written out.
        let of_leaf = |units: &Vec<u64>| std::array::from_fn(|k| if k < inner { units[k] } else { 0 });
        let inner_units: Vec<[u64; size_of::<Monomial>()]> = naming.units.iter().map(of_leaf).collect();
        blocks.for_each_leaf(slab.block, range, &mut { slab.exponents }, &mut |block, start, exponents, _| {
            outer.clear();
            outer.extend((0..words).map(|word| naming.word(word, inner, &exponents[inner..])));
            for (place, monomial) in
                (start..range.end).zip(&blocks.leaf(block).monomials).skip(range.start.saturating_sub(start))
            {
                let value = values.get(place);
                if value != 0 {
                    // Backwards, since everything is reversed below.
                    for (outer, units) in outer.iter().zip(&inner_units).rev() {
                        let powers = units.iter().zip(monomial);
                        keys.push(powers.fold(*outer, |key, (unit, &exponent)| key + unit * u64::from(exponent)));
                    }
                    coefficients.push(value.into());
                }
            }
        });
        keys.reverse();
        coefficients.reverse();
        Ok(Poly::from_terms(naming.layout.clone(), keys, coefficients))
    }
}

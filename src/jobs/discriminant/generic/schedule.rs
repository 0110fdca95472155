//! The order in which the discriminant is computed, so that little of it is held at once.
//!
//! A *slab* is a block with the exponents above it fixed. Where eₙ = 0 the discriminant is aₙ₋₁² times that of degree
//! n − 1, so every slab has a degree of its own, in whose recurrence it takes part. Its sources lie in its own
//! *wave*, Σ (i − level)·eᵢ, or in the one before.

use super::blocks::{Block, Blocks};
use crate::slices::Sorting;
use crate::sys::checkpoint;
use rustc_hash::FxHashMap;
use std::ops::Range;

pub const MAX_DEGREE: usize = 18;
pub type Exponents = [u8; MAX_DEGREE + 1];
/// Telling higher exponents apart would only make batches smaller.
const RARE_EXPONENT: u8 = 3;

pub struct Slab {
    /// Those above the block.
    pub exponents: Exponents,
    pub block: Block,
    pub len: usize,
    pub wave: usize,
    /// The degree of its recurrence, and its exponent of that degree's last variable.
    pub degree: usize,
    pub divisor: u8,
    /// The last slab that needs this one, which may be itself.
    pub last_use: usize,
}

/// The source of a slab's term for a_(i−1)·∂/∂a_i; for `i` at the block's level, that of all the terms up to it.
pub struct SlabSource {
    pub slab: usize,
    pub i: usize,
    pub weight: u32,
}

/// The order of the slabs within a wave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// That of a streamed result and of its checkpoints.
    Printed,
    /// By the block's degree and the next exponent first, neither of which is greater in a source of the same wave. A
    /// slab then dies almost exactly one wave after its birth.
    Compact,
}

impl Order {
    /// Slabs with one key do not depend on each other.
    fn key(self, slab: &Slab) -> (usize, (i32, u8), usize, u8) {
        let part_of_wave = match self {
            Self::Printed => (0, 0),
            Self::Compact => (slab.block.degree, slab.exponents[slab.block.level + 1].min(RARE_EXPONENT)),
        };
        (slab.wave, part_of_wave, slab.degree, slab.divisor)
    }
}

pub struct Schedule {
    pub n: usize,
    /// The level of every slab's block.
    pub level: usize,
    pub blocks: Blocks,
    pub slabs: Vec<Slab>,
    order: Order,
    places: FxHashMap<Exponents, usize>,
}

impl Schedule {
    /// `n` is at least 2 and `level` at most n − 2.
    pub fn new(n: usize, level: usize, order: Order) -> Self {
        let mut schedule =
            Self { n, level, blocks: Blocks::new(n, level), slabs: Vec::new(), order, places: FxHashMap::default() };
        schedule.list(Block::root(n), &mut [0; MAX_DEGREE + 1]);
        schedule.slabs.order_by_key(|slab| order.key(slab));
        schedule.places = schedule.slabs.iter().map(|slab| slab.exponents).zip(0..).collect();
        for index in 0..schedule.slabs.len() {
            for used in schedule.sources(index).iter().map(|source| source.slab).chain([index]) {
                schedule.slabs[used].last_use = index;
            }
        }
        schedule
    }

    fn list(&mut self, block: Block, exponents: &mut Exponents) {
        if block.level > self.level {
            for exponent in block.exponents() {
                if self.blocks.len(block.child(exponent)) > 0 {
                    exponents[block.level] = exponent as u8;
                    self.list(block.child(exponent), exponents);
                }
            }
            return;
        }
        let mut degree = self.n;
        let mut divisor = exponents[self.n];
        while divisor == 0 && degree > self.level + 1 {
            degree -= 1;
            divisor = exponents[degree] - 2;
        }
        let wave = (self.level..=self.n).map(|i| (i - self.level) * usize::from(exponents[i])).sum();
        let len = self.blocks.len(block);
        self.slabs.push(Slab { exponents: *exponents, block, len, wave, degree, divisor, last_use: 0 });
    }

    /// The slab with these exponents above its block.
    pub fn place(&self, mut exponents: Exponents) -> Option<usize> {
        exponents[..=self.level].fill(0);
        self.places.get(&exponents).copied()
    }

    /// Whether a slab is a layer of the discriminant of degree `level + 1`, which is computed beforehand.
    pub fn is_seed(&self, slab: &Slab) -> bool {
        slab.degree == self.level + 1
    }

    /// Cayley's operator Σ (n + 1 − i)·a_(i−1)·∂/∂a_i annihilates the discriminant. Its term i = n gives the slab.
    pub fn sources(&self, index: usize) -> Vec<SlabSource> {
        checkpoint();
        let slab = &self.slabs[index];
        if self.is_seed(slab) {
            return Vec::new();
        }
        let (n, mut image) = (slab.degree, slab.exponents);
        (image[n], image[n - 1]) = (image[n] - 1, image[n - 1] + 1);
        let source = |i: usize| {
            let mut exponents = image;
            exponents[i] += u8::from(i > self.level);
            exponents[i.max(1) - 1] = exponents[i.max(1) - 1].checked_sub(u8::from(i > self.level + 1))?;
            Some(SlabSource {
                slab: *self.places.get(&exponents)?,
                i,
                weight: (n + 1 - i) as u32 * u32::from(exponents[i]),
            })
        };
        (self.level..n).filter_map(source).collect()
    }

    /// Runs of slabs that do not depend on each other, in order, each of at most about `most` coefficients.
    pub fn batches(&self, most: usize) -> Vec<Range<usize>> {
        let (mut batches, mut total): (Vec<Range<usize>>, _) = (Vec::new(), 0);
        for (index, slab) in self.slabs.iter().enumerate() {
            match batches.last_mut() {
                Some(batch)
                    if self.order.key(&self.slabs[batch.start]) == self.order.key(slab) && total + slab.len <= most =>
                {
                    (batch.end, total) = (index + 1, total + slab.len)
                }
                _ => {
                    batches.push(index..index + 1);
                    total = slab.len;
                }
            }
        }
        batches
    }

    /// The most coefficients that are needed at once.
    pub fn peak(&self) -> usize {
        let mut freed = vec![0; self.slabs.len()];
        let mut held = 0;
        let mut peak = 0;
        for (index, slab) in self.slabs.iter().enumerate() {
            freed[slab.last_use] += slab.len;
            peak = peak.max(held + slab.len);
            held = held + slab.len - freed[index];
        }
        peak
    }

    pub fn total(&self) -> usize {
        self.blocks.total(Block::root(self.n)) as usize
    }

    pub fn seed_len(&self) -> usize {
        self.slabs.iter().filter(|slab| self.is_seed(slab)).map(|slab| slab.len).sum()
    }

    /// About how many monomials the tables of the leaves hold, by a fit to measurements.
    pub fn leaf_monomials(&self) -> f64 {
        0.7 * (self.total() as f64).powf(0.6)
    }

    /// About what the schedule itself takes.
    pub fn bytes(&self) -> f64 {
        160.0 * self.slabs.len() as f64
    }

    pub fn largest_slab(&self) -> usize {
        self.slabs.iter().map(|slab| slab.len).max().unwrap_or(0)
    }
}

//! The check of a pass: its terms are summed at random points, and compared with discriminants computed directly.
//!
//! The missing half of the terms takes at a point the value that the computed half takes at the reversed point. So each
//! check has two *columns*, and the monomials with e₀ = eₙ are left out of the second.

use super::region::TermRegion;
use crate::field::{Field, ScalarField};
use crate::jobs::discriminant::generic::blocks::{Block, Monomial};
use crate::jobs::discriminant::generic::schedule::Exponents;
use crate::kernel::{Prime, ROUND, Simd, exact_inner_products};
use crate::random::Random;
use crate::upoly::UPoly;
use std::sync::OnceLock;

pub struct PassCheck<'a> {
    region: &'a TermRegion,
    prime: Prime,
    simd: Simd,
    pub columns: usize,
    /// By variable, then exponent, then column. The reversed points follow all the others.
    powers: Vec<Vec<Vec<u32>>>,
    /// For each leaf, its monomials' values in each column, padded to whole rounds.
    tables: Vec<OnceLock<Vec<u32>>>,
}

impl<'a> PassCheck<'a> {
    pub fn new(region: &'a TermRegion, prime: Prime, checks: usize, simd: Simd, random: &mut Random) -> Self {
        let n = region.schedule.n;
        let points: Vec<Vec<u32>> =
            (0..=n).map(|_| (0..checks).map(|_| random.u64(1..prime.get().into()) as u32).collect()).collect();
        let powers = |var: usize, exponent: u64| {
            points[var].iter().chain(&points[n - var]).map(|&value| prime.pow(value, exponent)).collect()
        };
        Self {
            region,
            prime,
            simd,
            columns: 2 * checks,
            powers: (0..=n).map(|var| (0..2 * n as u64).map(|exponent| powers(var, exponent)).collect()).collect(),
            tables: (0..region.schedule.blocks.leaf_count()).map(|_| OnceLock::new()).collect(),
        }
    }

    fn value(&self, first_variable: usize, exponents: &[u8], column: usize) -> u32 {
        let powers = exponents.iter().zip(&self.powers[first_variable..]);
        powers.fold(1, |value, (&exponent, powers)| self.prime.mul(value, powers[usize::from(exponent)][column]))
    }

    /// A leaf's share, below 2^78, from its `len` residues. The first `mirrored` have e₀ > eₙ. This spoils the
    /// residues, and a round after them.
    pub fn sum_leaf(&self, block: Block, residues: &mut [u32], len: usize, mirrored: usize, sums: &mut [u128]) {
        let table = self.tables[self.region.schedule.blocks.leaf_index(block)].get_or_init(|| {
            let monomials: &[Monomial] = &self.region.leaf(block).monomials;
            let stride = monomials.len().next_multiple_of(ROUND);
            let entry = |index: usize| {
                monomials
                    .get(index % stride)
                    .map_or(0, |exponents| self.value(0, &exponents[..=block.level], index / stride))
            };
            (0..self.columns * stride).map(entry).collect()
        });
        let stride = self.region.len(block, 0).next_multiple_of(ROUND);
        let half = self.columns / 2;
        for (first, len) in [(0, len), (half, mirrored)] {
            residues[len..][..ROUND].fill(0);
            let table = &table[first * stride..];
            let sums = &mut sums[first..][..half];
            exact_inner_products(self.simd, residues, len, table, stride, sums);
        }
    }

    /// Adds the share of a block's child.
    #[inline]
    pub fn add_child(&self, level: usize, exponent: usize, child: &[u128], sums: &mut [u128]) {
        for ((sum, &value), &power) in sums.iter_mut().zip(child).zip(&self.powers[level][exponent]) {
            *sum += value * u128::from(power);
        }
    }

    pub fn reduce(&self, sums: &mut [u128]) {
        for sum in sums {
            let high = self.prime.reduce((*sum >> 64) as u64);
            *sum = self.prime.reduce_wide(u128::from(high) << 64 | u128::from(*sum as u64)).into();
        }
    }

    /// Adds the reduced share of a slab's block.
    pub fn add_slab(&self, exponents: &Exponents, block: &[u128], sums: &mut [u32]) {
        let above = self.region.schedule.level + 1;
        for (column, (sum, &value)) in sums.iter_mut().zip(block).enumerate() {
            *sum = self.prime.add(*sum, self.prime.mul(value as u32, self.value(above, &exponents[above..], column)));
        }
    }

    pub fn confirms(&self, sums: &[u32]) -> bool {
        let m = ScalarField::new(self.prime.get().into());
        let checks = self.columns / 2;
        (0..checks).all(|check| {
            let polynomial = self.powers.iter().rev().map(|powers| m.residue(powers[1][check].into())).collect();
            m.lift(UPoly::new(m, polynomial).discriminant())
                == u64::from(self.prime.add(sums[check], sums[checks + check]))
        })
    }
}

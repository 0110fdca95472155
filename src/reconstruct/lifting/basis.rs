//! Vectors of integers by their residues modulo a few primes, and the change from one set of primes to another.
//!
//! With M the product of the primes, an integer is Σ yᵢ·M/pᵢ − e·M. Its *parts* are the residues yᵢ and the excess e,
//! which is the nearest integer to Σ yᵢ/pᵢ. A vector has a row for each part.

use crate::integer::Int;
use crate::kernel::combination;
use crate::kernel::{COMBINATION_TILE, Prime, Simd};

pub struct Basis {
    pub primes: Vec<Prime>,
    pub modulus: Int,
    /// What each part counts for.
    pub weights: Vec<Int>,
    /// (M/p)⁻¹ modulo each p, which takes a residue to its part.
    pub scales: Vec<u32>,
}

impl Basis {
    pub fn new(primes: Vec<Prime>) -> Self {
        let factors = Vec::from_iter(primes.iter().map(|prime| Int::from(u64::from(prime.get()))));
        let modulus = Int::product(&factors);
        let weights = Vec::from_iter(factors.iter().map(|factor| &modulus / factor).chain([-&modulus]));
        let scales = primes.iter().zip(&weights).map(|(prime, weight)| prime.inv(prime.residue(weight))).collect();
        Self { primes, modulus, weights, scales }
    }

    /// As few of the primes as have a product of over this many bits, or all.
    pub fn covering(mut bits: f64, primes: impl Iterator<Item = Prime>) -> Self {
        let is_needed = |prime: &Prime| {
            bits -= prime.bits();
            bits + prime.bits() > 0.0
        };
        Self::new(primes.take_while(is_needed).collect())
    }

    /// The inverse of another basis's modulus, modulo each prime.
    pub fn dividers(&self, other: &Self) -> Vec<u32> {
        self.primes.iter().map(|prime| prime.inv(prime.residue(&other.modulus))).collect()
    }

    /// Fills the last row of the parts. The integers then have at most about half the modulus as their magnitude.
    pub fn set_excess(&self, parts: &mut [u64]) {
        let stride = parts.len() / self.weights.len();
        let (residues, excess) = parts.split_at_mut(self.primes.len() * stride);
        let mut shares = vec![0.5; stride];
        for (prime, row) in self.primes.iter().zip(residues.chunks_exact(stride)) {
            let reciprocal = 1.0 / f64::from(prime.get());
            shares.iter_mut().zip(row).for_each(|(share, &part)| *share += f64::from(part as i32) * reciprocal);
        }
        excess.iter_mut().zip(shares).for_each(|(excess, share)| *excess = (share as u32).into());
    }

    /// The integer at one place of a vector.
    pub fn value(&self, parts: &[u64], place: usize) -> Int {
        let of_place = parts[place..].iter().step_by(parts.len() / self.weights.len());
        of_place.zip(&self.weights).fold(Int::ZERO, |sum, (&part, weight)| &sum + &(weight * &part.into()))
    }

    /// Adds an integer to one place of a vector, modulo M.
    pub fn add(&self, value: &Int, place: usize, stride: usize, parts: &mut [u32]) {
        for ((prime, &scale), part) in
            self.primes.iter().zip(&self.scales).zip(parts[place..].iter_mut().step_by(stride))
        {
            *part = prime.add(*part, prime.mul(prime.residue(value), scale));
        }
    }
}

/// For each new prime, the weights of the old parts.
pub struct Conversion(Vec<(Prime, Vec<u64>)>);

impl Conversion {
    pub fn new(from: &Basis, to: &Basis) -> Self {
        let row = |(&prime, &scale): (&Prime, &u32)| {
            (prime, from.weights.iter().map(|weight| prime.mul(prime.residue(weight), scale).into()).collect())
        };
        Self(to.primes.iter().zip(&to.scales).map(row).collect())
    }

    /// The new parts, without an excess. A row's length is a multiple of `COMBINATION_TILE`.
    pub fn apply(&self, simd: Simd, parts: &[u64], stride: usize) -> Vec<u32> {
        Vec::from_iter((0..self.0.len()).map(|index| self.row(simd, index, parts, stride))).concat()
    }

    /// Those of one new prime.
    pub fn row(&self, simd: Simd, index: usize, parts: &[u64], stride: usize) -> Vec<u32> {
        let (prime, factors) = &self.0[index];
        let mut row = Vec::with_capacity(stride);
        let mut sums = [0; COMBINATION_TILE];
        for start in (0..stride).step_by(COMBINATION_TILE) {
            combination(simd, prime.get(), factors, &parts[start..], stride, &mut sums);
            row.extend(sums.iter().map(|&sum| prime.reduce(sum)));
        }
        row
    }
}

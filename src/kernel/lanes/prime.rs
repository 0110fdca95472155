//! Scalar arithmetic modulo one lane-sized prime, for tables and rare paths.

use crate::kernel::is_prime;
use std::ops::Range;

/// Primes lie below 2^29, so 64 products of residues fit in a lane.
pub const PRIME_BITS: u32 = 29;

/// An odd prime below 2^29. Residues are in `[0, p)` and in plain form unless a name says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prime {
    value: u32,
    /// ⌊2^64 / p⌋.
    reciprocal: u64,
}

impl Prime {
    /// The kernels that ask their field for the length of a sum take primes of up to this many bits.
    pub const WIDEST_BITS: u32 = 31;

    /// An odd prime of up to `WIDEST_BITS` bits, which not every kernel takes.
    pub fn wide(value: u32) -> Self {
        assert!(value % 2 == 1 && value > 2 && value < 1 << Self::WIDEST_BITS);
        Self { value, reciprocal: u64::MAX / u64::from(value) }
    }

    /// `value` must be prime.
    pub fn new(value: u32) -> Self {
        assert!(value < 1 << PRIME_BITS);
        Self::wide(value)
    }

    /// `value` is odd and lies between 2^26 and 2^29.
    pub fn if_prime(value: u32) -> Option<Self> {
        is_prime(value.into()).then(|| Self::new(value))
    }

    /// The primes that are 1 modulo `modulus` (a power of two), from the largest down to 2^26.
    pub fn descending(modulus: u32) -> impl Iterator<Item = Self> {
        let step = modulus.max(2);
        // Runs of candidates grow, and so does the sieve, until it needs no other test.
        let lowest = (1 << 26) / step;
        let mut end = (1 << PRIME_BITS) / step;
        let mut len = 32;
        let runs = std::iter::from_fn(move || {
            len = (4 * len).min(1 << 16);
            let run = end.saturating_sub(len).max(lowest)..end;
            end = run.start;
            (!run.is_empty()).then(|| (sieved(run, step, len / 2), len / 2 > (1u32 << PRIME_BITS).isqrt()))
        });
        runs.flat_map(|(candidates, proved)| {
            candidates
                .into_iter()
                .rev()
                .map(Self::new)
                .filter(move |candidate| proved || is_prime(candidate.value.into()))
        })
    }

    #[inline]
    pub fn get(self) -> u32 {
        self.value
    }

    pub fn bits(self) -> f64 {
        f64::from(self.value).log2()
    }

    /// Barrett reduction: the estimated quotient is at most one short.
    #[inline]
    pub fn reduce(self, x: u64) -> u32 {
        let quotient = ((u128::from(x) * u128::from(self.reciprocal)) >> 64) as u64;
        self.canonical((x - quotient * u64::from(self.value)) as u32)
    }

    /// For `x` below 2^96.
    #[inline]
    pub fn reduce_wide(self, x: u128) -> u32 {
        self.reduce(u64::from(self.reduce((x >> 32) as u64)) << 32 | u64::from(x as u32))
    }

    /// The representative of least magnitude.
    #[inline]
    pub fn balanced(self, a: u32) -> i32 {
        a as i32 - if a > self.value / 2 { self.value as i32 } else { 0 }
    }

    /// From `[0, 2p)` to `[0, p)`.
    #[inline]
    fn canonical(self, x: u32) -> u32 {
        x.min(x.wrapping_sub(self.value))
    }

    #[inline]
    pub fn add(self, a: u32, b: u32) -> u32 {
        self.canonical(a + b)
    }

    #[inline]
    pub fn sub(self, a: u32, b: u32) -> u32 {
        self.canonical(a + self.value - b)
    }

    #[inline]
    pub fn neg(self, a: u32) -> u32 {
        self.sub(0, a)
    }

    #[inline]
    pub fn mul(self, a: u32, b: u32) -> u32 {
        self.reduce(u64::from(a) * u64::from(b))
    }

    pub fn pow(self, mut base: u32, mut exponent: u64) -> u32 {
        let mut power = 1;
        while exponent > 0 {
            power = self.mul(power, std::hint::select_unpredictable(exponent & 1 == 1, base, 1));
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// The inverse; zero for zero.
    pub fn inv(self, a: u32) -> u32 {
        let mut remainders = [self.value, a];
        let mut cofactors = [0i32, 1];
        while remainders[1] > 0 {
            let quotient = remainders[0] / remainders[1];
            remainders = [remainders[1], remainders[0] - quotient * remainders[1]];
            cofactors = [cofactors[1], cofactors[0] - quotient as i32 * cofactors[1]];
        }
        self.canonical(self.value.wrapping_add_signed(cofactors[0]))
    }

    /// `first`, `first·ratio`, `first·ratio²`, …
    pub fn geometric(self, first: u32, ratio: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(first), move |&x| Some(self.mul(x, ratio)))
    }

    /// A primitive root of unity whose `order` is a power of two that divides p − 1.
    pub fn root_of_unity(self, order: usize) -> u32 {
        let minus_one = self.value - 1;
        let non_residue = (2..self.value).find(|&x| self.pow(x, u64::from(minus_one / 2)) == minus_one);
        self.pow(non_residue.expect("half of all units are non-residues"), u64::from(minus_one) / order as u64)
    }

    /// `a · 2^32`.
    #[inline]
    pub fn montgomery(self, a: u32) -> u32 {
        self.reduce(u64::from(a) << 32)
    }

    /// `2^-32`, which takes a residue out of Montgomery form.
    pub fn montgomery_inverse(self) -> u32 {
        // 1 − p·(p⁻¹ mod 2^32) is a multiple of 2^32.
        self.neg(((u64::from(self.value) * u64::from(word_inverse(self.value))) >> 32) as u32)
    }
}

impl From<Prime> for u64 {
    fn from(prime: Prime) -> Self {
        prime.value.into()
    }
}

/// The numbers `multiple·step + 1` that no odd prime below `limit` divides. `step` is a power of two.
fn sieved(multiples: Range<u32>, step: u32, limit: u32) -> Vec<u32> {
    let mut composite = vec![false; multiples.len()];
    let mut small_composite = vec![false; limit as usize];
    for prime in (3..limit).step_by(2) {
        if !small_composite[prime as usize] {
            small_composite
                .iter_mut()
                .skip((prime * prime) as usize)
                .step_by(2 * prime as usize)
                .for_each(|mark| *mark = true);
            // The multiples that are −1/step modulo the prime.
            let root = (0..step.ilog2()).fold(prime - 1, |root, _| (root + root % 2 * prime) / 2);
            let first = (root + prime - multiples.start % prime) % prime;
            composite.iter_mut().skip(first as usize).step_by(prime as usize).for_each(|mark| *mark = true);
        }
    }
    multiples.zip(composite).filter(|(_, composite)| !composite).map(|(multiple, _)| multiple * step + 1).collect()
}

/// The inverse modulo 2^32. An odd number is its own inverse modulo 8, and each Newton step doubles the bits.
pub fn word_inverse(odd: u32) -> u32 {
    (0..4).fold(odd, |x, _| x.wrapping_mul(2u32.wrapping_sub(odd.wrapping_mul(x))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sequence_matches_trial_division() {
        let is_prime = |n: &u32| (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
        for modulus in [1, 1024] {
            let expected = (0..1 << PRIME_BITS).rev().filter(|n| n % modulus == 1 % modulus).filter(is_prime);
            assert!(Prime::descending(modulus).map(Prime::get).take(6000).eq(expected.take(6000)));
        }
    }

    #[test]
    fn reduction_is_right_at_the_edges() {
        for prime in [Prime::new(3), Prime::descending(1).next().unwrap()] {
            let p = u64::from(prime.get());
            assert!([1, 2, prime.get() - 1].into_iter().all(|a| prime.mul(a, prime.inv(a)) == 1) && prime.inv(0) == 0);
            assert_eq!(prime.montgomery(prime.montgomery_inverse()), 1);
            for x in [0, p - 1, p, p * p - 1, u64::MAX / p * p - 1, u64::MAX / p * p, u64::MAX] {
                assert_eq!(u64::from(prime.reduce(x)), x % p);
            }
        }
    }
}

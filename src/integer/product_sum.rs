//! Sums of products of integers, without an allocation for each.

use super::Int;
use num_bigint::BigInt;

/// A factor of up to so many bits goes into the limbs as it is. They then have room for 2²⁷ products.
const SHORT_BITS: u32 = 36;

#[derive(Clone, Default)]
pub struct ProductSum {
    /// Each counts 2⁶⁴ times as much as the one before. Nothing is carried until the end.
    limbs: Vec<i128>,
    /// The products of two short factors, and those of two long ones.
    short: i128,
    long: Int,
}

impl ProductSum {
    #[inline]
    pub fn add(&mut self, a: &Int, b: &Int) {
        let is_short = |factor: &i64| factor.unsigned_abs() >> SHORT_BITS == 0;
        match (a, b) {
            (Int::Small(a), Int::Small(b)) if is_short(a) || is_short(b) => {
                self.short += i128::from(*a) * i128::from(*b)
            }
            (Int::Small(factor), Int::Big(other)) | (Int::Big(other), Int::Small(factor)) if is_short(factor) => {
                self.add_multiple(*factor, other)
            }
            _ => self.long = &self.long + &(a * b),
        }
    }

    fn add_multiple(&mut self, factor: i64, other: &BigInt) {
        let factor = if other.sign() == num_bigint::Sign::Minus { -factor } else { factor };
        let limbs = other.iter_u64_digits();
        self.limbs.resize(self.limbs.len().max(limbs.len()), 0);
        self.limbs.iter_mut().zip(limbs).for_each(|(sum, limb)| *sum += i128::from(factor) * i128::from(limb));
    }

    /// The sum, which then starts again from zero.
    pub fn take(&mut self) -> Int {
        let mut carry = std::mem::take(&mut self.short);
        let mut sum = Int::from(carry);
        if !self.limbs.is_empty() {
            let mut digits = Vec::with_capacity(2 * self.limbs.len() + 4);
            for limb in self.limbs.drain(..).chain([0, 0]) {
                carry += limb;
                digits.extend([carry as u32, (carry >> 32) as u32]);
                carry >>= 64;
            }
            sum = Int::from_twos_complement(&mut digits);
        }
        if self.long.is_zero() { sum } else { &sum + &std::mem::take(&mut self.long) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_of_every_length_and_sign() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut integer = || {
            Int::from(-3i64).pow({
                let most = [3, 22, 40, 300][random.usize(..4)];
                random.u64(0..=most)
            })
        };
        let mut sum = ProductSum::default();
        for len in 0..200 {
            let pairs = Vec::from_iter((0..len % 9).map(|_| (integer(), integer())));
            pairs.iter().for_each(|(a, b)| sum.add(a, b));
            assert_eq!(sum.take(), pairs.iter().fold(Int::ZERO, |all, (a, b)| &all + &(a * b)));
        }
    }
}

//! Plain remainders, for checks modulo the primes that `ScalarField` does not take.

use super::Field;
use crate::integer::Int;

/// Any prime below 2⁶⁴. Residues are the remainders themselves.
#[derive(Clone, Copy, Debug)]
pub struct PlainField(pub u64);

impl PlainField {
    fn remainder(&self, value: u128) -> u64 {
        u64::try_from(value).map_or_else(
            |_| (value % u128::from(self.0)) as u64,
            |word| if word < self.0 { word } else { word % self.0 },
        )
    }
}

impl Field for PlainField {
    type Element = u64;

    fn prime(&self) -> u64 {
        self.0
    }

    fn one(&self) -> u64 {
        1
    }

    fn residue(&self, word: u64) -> u64 {
        word % self.0
    }

    fn of(&self, integer: &Int) -> u64 {
        (integer % &self.0.into()).to_i128() as u64
    }

    fn lift(&self, a: u64) -> u64 {
        a
    }

    fn sub(&self, a: u64, b: u64) -> u64 {
        a.wrapping_sub(b).wrapping_add(if a < b { self.0 } else { 0 })
    }

    fn mul(&self, a: u64, b: u64) -> u64 {
        self.remainder(u128::from(a) * u128::from(b))
    }

    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        self.dot_of(a.iter().copied().zip(b.iter().copied()))
    }

    /// The products' halves are summed apart, so that neither sum overflows.
    fn dot_of(&self, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        let (high, low) = pairs.fold((0u128, 0u128), |(high, low), (a, b)| {
            let product = u128::from(a) * u128::from(b);
            (high + (product >> 64), low + u128::from(product as u64))
        });
        self.remainder(u128::from(self.remainder(high + (low >> 64))) << 64 | u128::from(low as u64))
    }

    fn add(&self, a: u64, b: u64) -> u64 {
        self.sub(a, self.0 - b)
    }
}

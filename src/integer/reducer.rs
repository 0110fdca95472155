//! Many products modulo one long integer.

use super::Int;
use super::long::{by_reciprocal, reciprocal};
use num_bigint::BigInt;

/// For a shorter modulus the schoolbook's division is as quick as two products.
const LEAST_BITS: u64 = 4000;

/// A positive modulus with its reciprocal.
pub struct Reducer<'a> {
    modulus: &'a Int,
    reciprocal: Option<BigInt>,
}

impl<'a> Reducer<'a> {
    pub fn new(modulus: &'a Int) -> Self {
        let bits = modulus.bits();
        Self { modulus, reciprocal: (bits >= LEAST_BITS).then(|| reciprocal(&modulus.big(), bits)) }
    }

    /// From zero to the modulus.
    pub fn product(&self, a: &Int, b: &Int) -> Int {
        let (product, bits) = (a * b, self.modulus.bits());
        match self.reciprocal.as_ref().filter(|_| (bits + bits / 2..=2 * bits).contains(&product.bits())) {
            Some(reciprocal) => by_reciprocal(&product.big(), &self.modulus.big(), reciprocal, bits).1.into(),
            None => &product % self.modulus,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_division() {
        for modulus in [Int::from(7u64), Int::from(2u64).pow(LEAST_BITS), Int::from(3u64).pow(9000)] {
            let largest = &modulus - &Int::ONE;
            let third = &modulus / &Int::from(-3i64);
            for factor in [&largest, &third, &Int::ZERO, &Int::from(5u64), &(&modulus * &third)] {
                assert_eq!(Reducer::new(&modulus).product(&largest, factor), &(&largest * factor) % &modulus);
            }
        }
    }
}

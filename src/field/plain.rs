//! What the checks need of a field, and plain remainders for the primes that Montgomery's form does not take.

use super::ScalarField;

/// Zero is the residue 0.
pub trait Scalars: Sync {
    fn one(&self) -> u64;
    fn sub(&self, a: u64, b: u64) -> u64;
    fn mul(&self, a: u64, b: u64) -> u64;
    fn dot(&self, a: &[u64], b: &[u64]) -> u64;
    fn inv(&self, a: u64) -> u64;
}

impl Scalars for ScalarField {
    fn one(&self) -> u64 {
        self.one()
    }

    #[inline]
    fn sub(&self, a: u64, b: u64) -> u64 {
        self.sub(a, b)
    }

    #[inline]
    fn mul(&self, a: u64, b: u64) -> u64 {
        self.mul(a, b)
    }

    #[inline]
    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        self.dot(a, b)
    }

    fn inv(&self, a: u64) -> u64 {
        self.inv(a)
    }
}

/// Any prime below 2⁶⁴. Residues are the remainders themselves.
pub struct PlainModulus(pub u64);

impl PlainModulus {
    fn remainder(&self, value: u128) -> u64 {
        (value % u128::from(self.0)) as u64
    }
}

impl Scalars for PlainModulus {
    fn one(&self) -> u64 {
        1
    }

    fn sub(&self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { self.0 - (b - a) }
    }

    fn mul(&self, a: u64, b: u64) -> u64 {
        self.remainder(u128::from(a) * u128::from(b))
    }

    /// The products' halves are summed apart, so that neither sum overflows.
    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        let (high, low) = a.iter().zip(b).fold((0u128, 0u128), |(high, low), (&a, &b)| {
            let product = u128::from(a) * u128::from(b);
            (high + (product >> 64), low + u128::from(product as u64))
        });
        self.remainder(u128::from(self.remainder(high + (low >> 64))) << 64 | u128::from(low as u64))
    }

    fn inv(&self, a: u64) -> u64 {
        (0..u64::BITS).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if (self.0 - 2) >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }
}

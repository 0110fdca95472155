//! Polynomials modulo a prime and a monic polynomial: products, powers and compositions.

use super::PrimeField;
use crate::kernel::COMBINATION_TILE;
use crate::upoly::dense::trimmed;

pub struct Quotient {
    pub field: PrimeField,
    pub modulus: Vec<u64>,
    /// The power series of one over the reversed modulus, which turns a division into two products.
    inverse: Vec<u64>,
}

impl Quotient {
    /// The modulus is not constant.
    pub fn new(field: PrimeField, modulus: Vec<u64>) -> Self {
        let power = [vec![0; 2 * modulus.len() - 3], vec![1]].concat();
        let mut inverse = field.div_rem(&power, &modulus).0;
        inverse.reverse();
        Self { field, modulus, inverse }
    }

    pub fn degree(&self) -> usize {
        self.modulus.len() - 1
    }

    pub fn reduce(&self, a: &[u64]) -> Vec<u64> {
        let (field, degree) = (&self.field, self.degree());
        let len = a.len().saturating_sub(degree);
        if len <= 2 || len > degree {
            return field.div_rem(a, &self.modulus).1;
        }
        let mut quotient = field.low_product(&Vec::from_iter(a[degree..].iter().rev().copied()), &self.inverse, len);
        quotient.resize(len, 0);
        quotient.reverse();
        field.sub(&a[..degree], &field.low_product(&quotient, &self.modulus, degree))
    }

    pub fn mul(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        self.reduce(&self.field.mul(a, b))
    }

    pub fn pow(&self, base: &[u64], exponent: u64) -> Vec<u64> {
        (0..64 - exponent.leading_zeros()).rev().fold(vec![1], |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, base) } else { square }
        })
    }
}

/// Puts one polynomial into others, by baby steps and giant steps (Brent and Kung).
pub struct Composition<'a> {
    ring: &'a Quotient,
    /// The first powers, one after another, and a tile of padding.
    powers: Vec<u64>,
    count: usize,
    next_power: Vec<u64>,
}

impl<'a> Composition<'a> {
    /// The table is as long as suits this many `uses`.
    pub fn new(ring: &'a Quotient, inner: &[u64], uses: usize) -> Self {
        let (degree, mut powers, mut next_power) = (ring.degree(), Vec::new(), vec![1]);
        let count = (degree * uses).isqrt().clamp(1, degree);
        for done in 1..=count {
            powers.extend(&next_power);
            powers.resize(done * degree, 0);
            next_power = ring.mul(&next_power, inner);
        }
        powers.resize(count * degree + COMBINATION_TILE, 0);
        Self { ring, powers, count, next_power }
    }

    pub fn apply(&self, outer: &[u64]) -> Vec<u64> {
        let (field, degree) = (&self.ring.field, self.ring.degree());
        outer.chunks(self.count).rev().fold(Vec::new(), |high, factors| {
            let mut low = Vec::with_capacity(degree);
            for start in (0..degree).step_by(COMBINATION_TILE) {
                field.push_combination(
                    factors,
                    &self.powers[start..],
                    degree,
                    COMBINATION_TILE.min(degree - start),
                    &mut low,
                );
            }
            field.add(&trimmed(low), &self.ring.mul(&high, &self.next_power))
        })
    }
}

//! Polynomials modulo one of them: products, powers and compositions.

use super::{UPoly, reversed, series_quotient};
use crate::field::{Element, Field, PrimeField};

pub struct ResidueRing<F: Field = PrimeField> {
    pub modulus: UPoly<F>,
    /// The power series of one over the reversed modulus, which turns a division into two products.
    inverse: Vec<F::Element>,
}

impl<F: Field> ResidueRing<F> {
    /// The modulus is not zero.
    pub fn new(modulus: UPoly<F>) -> Self {
        let field = modulus.field;
        Self { inverse: series_quotient(&field, &[field.one()], &reversed(&modulus), modulus.degree()), modulus }
    }

    pub fn degree(&self) -> usize {
        self.modulus.degree()
    }

    pub fn reduce(&self, poly: &UPoly<F>) -> UPoly<F> {
        let len = poly.len().saturating_sub(self.degree());
        if len <= 2 || len > self.degree() {
            return poly % &self.modulus;
        }
        let quotient = poly.field.convolve(&reversed(&poly[self.degree()..]), &self.inverse, 0..len);
        poly.remainder_after(&reversed(&quotient), &self.modulus)
    }

    pub fn mul(&self, a: &UPoly<F>, b: &UPoly<F>) -> UPoly<F> {
        self.reduce(&(a * b))
    }

    pub fn pow(&self, base: &UPoly<F>, exponent: u64) -> UPoly<F> {
        base.power_by(exponent, |a, b| self.mul(a, b))
    }
}

/// Puts one polynomial into others, by baby steps and giant steps (Brent and Kung).
pub struct Composition<'a, F: Field> {
    ring: &'a ResidueRing<F>,
    /// The first `count` powers, one after another, and then the next.
    powers: Vec<F::Element>,
    count: usize,
    next_power: UPoly<F>,
}

impl<'a, F: Field> Composition<'a, F> {
    /// The table is as long as suits this many `uses`.
    pub fn new(ring: &'a ResidueRing<F>, inner: &UPoly<F>, uses: usize) -> Self {
        let count = (ring.degree() * uses).isqrt().clamp(1, ring.degree());
        let mut powers = Vec::new();
        let mut next_power = UPoly::one(inner.field);
        for done in 1..=count {
            powers.extend_from_slice(&next_power);
            powers.resize(done * ring.degree(), Element::ZERO);
            next_power = ring.mul(&next_power, inner);
        }
        Self { ring, powers, count, next_power }
    }

    pub fn apply(&self, outer: &UPoly<F>) -> UPoly<F> {
        outer.chunks(self.count).rev().fold(UPoly::zero(outer.field), |high, factors| {
            let low = outer.sibling(outer.field.combination(factors, &self.powers, self.ring.degree()));
            &low + &self.ring.mul(&high, &self.next_power)
        })
    }
}

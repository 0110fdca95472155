//! Dense polynomials in one variable over a finite field. Long products go through transforms, and the other operations
//! through products.

mod divide;
mod euclid;
mod factor;
mod nodes;
mod recurrence;
mod residue_ring;

pub use divide::series_quotient;
pub use factor::ByDegree;
pub use nodes::{Nodes, extended_sums, power_sums};
pub use recurrence::{Recurrence, Ring, common_annihilator};
pub use residue_ring::ResidueRing;

use crate::field::{Element, Field, PrimeField};
use crate::integer::Int;
use std::ops::{Add, Deref, Mul, Sub};

/// It dereferences to its coefficients, from the lowest. The last is not zero.
#[derive(Clone, Debug)]
pub struct UPoly<F: Field = PrimeField> {
    pub field: F,
    coefficients: Vec<F::Element>,
}

impl<F: Field> UPoly<F> {
    pub fn new(field: F, coefficients: Vec<F::Element>) -> Self {
        let mut poly = Self { field, coefficients };
        poly.trim();
        poly
    }

    fn trim(&mut self) {
        self.coefficients
            .truncate(self.iter().rposition(|coefficient| !coefficient.is_zero()).map_or(0, |top| top + 1));
    }

    pub fn zero(field: F) -> Self {
        Self::new(field, Vec::new())
    }

    pub fn one(field: F) -> Self {
        Self::new(field, vec![field.one()])
    }

    pub fn x(field: F) -> Self {
        Self::new(field, vec![Element::ZERO, field.one()])
    }

    pub fn of(field: F, integers: &[Int]) -> Self {
        Self::new(field, integers.iter().map(|integer| field.of(integer)).collect())
    }

    /// Another polynomial over the same field.
    pub fn sibling(&self, coefficients: Vec<F::Element>) -> Self {
        Self::new(self.field, coefficients)
    }

    pub fn into_coefficients(self) -> Vec<F::Element> {
        self.coefficients
    }

    /// The coefficients as integers in `[0, p)`.
    pub fn lifted(&self) -> Vec<Int> {
        self.iter().map(|&coefficient| self.field.lift(coefficient).into()).collect()
    }

    pub fn is_zero(&self) -> bool {
        self.is_empty()
    }

    /// Zero for every constant.
    pub fn degree(&self) -> usize {
        self.len().saturating_sub(1)
    }

    /// Zero past the degree.
    pub fn coefficient(&self, power: usize) -> F::Element {
        self.get(power).copied().unwrap_or(Element::ZERO)
    }

    pub fn lead(&self) -> F::Element {
        self.coefficient(self.degree())
    }

    pub fn value(&self, x: F::Element) -> F::Element {
        self.iter().rev().fold(Element::ZERO, |sum, &coefficient| self.field.add(self.field.mul(sum, x), coefficient))
    }

    pub fn scaled(&self, factor: F::Element) -> Self {
        let mut scaled = vec![Element::ZERO; self.len()];
        self.field.add_multiple(&mut scaled, self, factor);
        self.sibling(scaled)
    }

    /// Zero stays zero.
    pub fn monic(&self) -> Self {
        self.scaled(self.field.inv(self.lead()))
    }

    pub fn derivative(&self) -> Self {
        let term = |(power, &coefficient)| self.field.mul(coefficient, self.field.residue(power));
        self.sibling((0..).zip(self.iter()).skip(1).map(term).collect())
    }

    pub fn pow(&self, exponent: u64) -> Self {
        // A power of x stays out of the products, which may be quadratic.
        let zeros = self.iter().take_while(|coefficient| coefficient.is_zero()).count();
        let power = self.sibling(self[zeros..].to_vec()).power_by(exponent, |a, b| a * b);
        self.sibling([&vec![Element::ZERO; zeros * exponent as usize][..], &power].concat())
    }

    fn power_by(&self, exponent: u64, multiply: impl Fn(&Self, &Self) -> Self) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::one(self.field), |power, bit| {
            let square = multiply(&power, &power);
            if exponent >> bit & 1 == 1 { multiply(&square, self) } else { square }
        })
    }

    fn zipped(&self, other: &Self, combine: impl Fn(F::Element, F::Element) -> F::Element) -> Self {
        let mut result = self.to_vec();
        result.resize(self.len().max(other.len()), Element::ZERO);
        result.iter_mut().zip(other.iter()).for_each(|(a, &b)| *a = combine(*a, b));
        self.sibling(result)
    }
}

fn reversed<T: Copy>(list: &[T]) -> Vec<T> {
    list.iter().rev().copied().collect()
}

impl<F: Field> Deref for UPoly<F> {
    type Target = [F::Element];

    fn deref(&self) -> &Self::Target {
        &self.coefficients
    }
}

impl<F: Field> PartialEq for UPoly<F> {
    fn eq(&self, other: &Self) -> bool {
        self.coefficients == other.coefficients
    }
}

impl<F: Field> Add for &UPoly<F> {
    type Output = UPoly<F>;

    fn add(self, other: Self) -> UPoly<F> {
        self.zipped(other, |a, b| self.field.add(a, b))
    }
}

impl<F: Field> Sub for &UPoly<F> {
    type Output = UPoly<F>;

    fn sub(self, other: Self) -> UPoly<F> {
        self.zipped(other, |a, b| self.field.sub(a, b))
    }
}

impl<F: Field> Mul for &UPoly<F> {
    type Output = UPoly<F>;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "degrees add")]
    fn mul(self, other: Self) -> UPoly<F> {
        self.sibling(self.field.convolve(self, other, 0..(self.len() + other.len()).saturating_sub(1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::tests::prime_fields;
    use crate::random::Random;

    /// With zeros among its coefficients, which make Euclid's algorithm skip degrees.
    pub fn random_poly(field: PrimeField, degree: usize, random: &mut Random) -> UPoly {
        let lower = (0..degree).map(|_| field.residue(random.u64(0..field.prime()) * random.u64(0..2)));
        UPoly::new(field, lower.chain([field.one()]).collect())
    }

    #[test]
    fn products_and_powers_have_the_right_values() {
        let random = &mut Random::fixed(1);
        for field in prime_fields() {
            let [a, b] = [40, 7].map(|degree| random_poly(field, degree, random));
            let x = field.random_unit(random);
            assert_eq!((&(&a * &b) - &a).value(x), field.mul(a.value(x), field.sub(b.value(x), field.one())));
            assert_eq!((&b * &UPoly::x(field)).pow(5).value(x), field.pow(field.mul(b.value(x), x), 5));
            assert_eq!((&a * &b).derivative(), &(&a.derivative() * &b) + &(&a * &b.derivative()));
        }
    }
}

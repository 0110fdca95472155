//! A product of powers in lowest terms, by gcds between its factors.

use super::images::coordinates_for;
use super::{GcdImages, finite, primitive_gcd};
use crate::Result;
use crate::field::{Field, PrimeField};
use crate::integer::{Int, Rational};
use crate::poly::{Fraction, Poly};
use crate::sys::parallel::*;

const LEAST_EVALUATED_TERMS: usize = 51;

type Powers = [(Poly, i64)];

/// The integers, or a prime field.
trait Coefficients {
    fn gcd(&self, a: &Poly, b: &Poly) -> Result<Poly>;

    fn quotient(&self, above: &Poly, below: &Poly) -> Option<Poly>;

    /// For each divisor, whether images prove that it shares nothing with any factor above.
    fn are_evidently_coprime(&self, above: &Powers, below: &Powers) -> Result<Vec<bool>>;
}

struct Integers;

impl Coefficients for Integers {
    fn gcd(&self, a: &Poly, b: &Poly) -> Result<Poly> {
        primitive_gcd(a, b)
    }

    fn quotient(&self, above: &Poly, below: &Poly) -> Option<Poly> {
        above.div_exact(below)
    }

    fn are_evidently_coprime(&self, above: &Powers, below: &Powers) -> Result<Vec<bool>> {
        let variables = coordinates_for(above.iter().chain(below).map(|factor| &factor.0));
        let images: Vec<GcdImages> = above.iter().map(|factor| GcdImages::new(&factor.0, variables)).collect();
        Ok(below.par_iter().map(|divisor| images.iter().all(|image| image.prove_coprime(&divisor.0))).collect())
    }
}

impl Coefficients for PrimeField {
    fn gcd(&self, a: &Poly, b: &Poly) -> Result<Poly> {
        finite::modulo(*self, a, b)
    }

    fn quotient(&self, above: &Poly, below: &Poly) -> Option<Poly> {
        above.quotient_in(*self, below)
    }

    fn are_evidently_coprime(&self, above: &Powers, below: &Powers) -> Result<Vec<bool>> {
        finite::are_evidently_coprime(*self, above, below)
    }
}

impl Fraction {
    /// The product of two in lowest terms, where only each numerator and the other's denominator can cancel.
    pub fn reduced_product(&self, other: &Self) -> Result<Self> {
        let crossed = |above: &Self, below: &Self| above.numerator().over(below.denominator()).reduced();
        Ok(crossed(self, other)?.times(crossed(other, self)?))
    }

    /// Makes the numerator coprime to the denominator.
    pub fn reduced(self) -> Result<Self> {
        self.reduced_in(&Integers)
    }

    /// The same modulo a prime, with monic factors. `None` if the prime divides a denominator.
    pub fn reduced_modulo(mut self, field: PrimeField) -> Result<Option<Self>> {
        let mut product = Self::term(Rational::ONE, self.monomial().to_vec());
        let [mut above, mut below] =
            [self.constant().numerator(), self.constant().denominator()].map(|part| field.of(part));
        for (factor, exponent) in self.take_factors() {
            let residues = factor.mapped_in(field, |coefficient| coefficient);
            let side = if exponent > 0 { &mut above } else { &mut below };
            *side = field.mul(*side, field.pow(field.of(residues.leading_coefficient()), exponent.unsigned_abs()));
            if !residues.is_zero() {
                product = product.times(Self::from(residues.monic_in(field)).pow(exponent));
            }
        }
        let times = |number| product.times(Int::from(field.lift(number)).into()).reduced_in(&field);
        field.div(above, below).map(times).transpose()
    }

    fn reduced_in(mut self, ring: &dyn Coefficients) -> Result<Self> {
        let (mut above, mut below): (Vec<_>, Vec<_>) = self.take_factors().into_iter().partition(|factor| factor.1 > 0);
        // A long numerator is evaluated once, and not again for each of many short divisors.
        if below.len() > 1 && above.iter().any(|factor| factor.0.len() >= LEAST_EVALUATED_TERMS) {
            let mut is_coprime = ring.are_evidently_coprime(&above, &below)?.into_iter();
            let coprime: Vec<_>;
            (coprime, below) = below.into_iter().partition(|_| is_coprime.next() == Some(true));
            coprime.into_iter().rev().for_each(|(divisor, exponent)| self.push(divisor, exponent));
        }
        // Each split lowers the total degree of the lists, and what has passed stays coprime to all divisors of the
        // rest.
        while let Some((mut divisor, exponent)) = below.pop() {
            let mut index = 0;
            while index < above.len() && !divisor.is_one() {
                let common = ring.gcd(&above[index].0, &divisor)?;
                if common.is_one() {
                    index += 1;
                    continue;
                }
                let cofactor = |poly: &Poly| ring.quotient(poly, &common).expect("a gcd divides");
                (above[index].0, divisor) = (cofactor(&above[index].0), cofactor(&divisor));
                match above[index].1 + exponent {
                    0 => {}
                    net @ 1.. => above.push((common, net)),
                    net => below.push((common, net)),
                }
            }
            self.push(divisor, exponent);
        }
        above.into_iter().for_each(|(factor, exponent)| self.push(factor, exponent));
        Ok(self)
    }
}

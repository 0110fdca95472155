//! A product of powers in lowest terms, by gcds between its factors.

use super::images::coordinates_for;
use super::{GcdImages, primitive_gcd};
use crate::Result;
use crate::poly::{Fraction, Poly};
use crate::sys::parallel::*;

impl Fraction {
    /// The product of two in lowest terms, where only each numerator and the other's denominator can cancel.
    pub fn reduced_product(&self, other: &Self) -> Result<Self> {
        let crossed = |above: &Self, below: &Self| above.numerator().over(below.denominator()).reduced();
        Ok(crossed(self, other)?.times(crossed(other, self)?))
    }

    /// Makes the numerator coprime to the denominator.
    pub fn reduced(mut self) -> Result<Self> {
        let (mut above, mut below): (Vec<_>, Vec<_>) = self.take_factors().into_iter().partition(|factor| factor.1 > 0);
        // A long numerator is evaluated once, and not again for each of many short divisors.
        if below.len() > 1 && above.iter().any(|factor| factor.0.len() > 50) {
            let variables = coordinates_for(above.iter().chain(&below).map(|factor| &factor.0));
            let images: Vec<GcdImages> = above.iter().map(|factor| GcdImages::new(&factor.0, variables)).collect();
            let is_coprime: Vec<bool> =
                below.par_iter().map(|divisor| images.iter().all(|image| image.prove_coprime(&divisor.0))).collect();
            let mut is_coprime = is_coprime.into_iter();
            let coprime: Vec<_>;
            (coprime, below) = below.into_iter().partition(|_| is_coprime.next() == Some(true));
            coprime.into_iter().rev().for_each(|(divisor, exponent)| self.push(divisor, exponent));
        }
        // Each split lowers the total degree of the lists, and what has passed stays coprime to all divisors of the
        // rest.
        while let Some((mut divisor, exponent)) = below.pop() {
            let mut index = 0;
            while index < above.len() && !divisor.is_one() {
                let common = primitive_gcd(&above[index].0, &divisor)?;
                if common.is_one() {
                    index += 1;
                    continue;
                }
                let cofactor = |poly: &Poly| poly.div_exact(&common).expect("a gcd divides");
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

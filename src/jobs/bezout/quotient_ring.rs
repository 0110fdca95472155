//! Polynomials in x modulo one of them, with coefficients that are rational functions of the other variables.

use super::{common_factor, coprime, normalised};
use crate::Result;
use crate::algebra::{Fraction, Poly, Var};
use crate::store::Context;

/// Elements are fractions without x in their denominators.
pub struct QuotientRing<'a> {
    pub modulus: &'a Poly,
    pub x: Var,
    pub names: &'a [String],
    pub context: &'a Context,
}

impl QuotientRing<'_> {
    /// The representative of least degree.
    pub fn reduce(&self, element: Fraction) -> Result<Fraction> {
        let (inside, outside) = element.partition(&[self.x]);
        let (remainder, steps) = inside.expand(self.context.memory)?.pseudo_remainder(self.modulus, self.x);
        Fraction::from(remainder)
            .times(outside)
            .times(Fraction::from(self.modulus.leading_in(self.x)).pow(-(steps as i64)))
            .reduced()
    }

    /// The product of the powers in a fraction, or the factor that a zero divisor below shares with the modulus.
    pub fn image(&self, fraction: Fraction) -> Result<std::result::Result<Fraction, Poly>> {
        let (inside, mut product) = fraction.partition(&[self.x]);
        let variable = inside.monomial().iter().map(|&(var, exponent)| (Poly::variable(var), exponent));
        for (base, exponent) in variable.chain(inside.factors().iter().cloned()) {
            let mut power = if exponent > 0 {
                self.reduce(base.into())?
            } else if let Some(common) = common_factor(self.modulus, &base, self.x)? {
                return Ok(Err(common));
            } else {
                let [_, b, c] = normalised(
                    coprime(self.modulus.clone(), base, self.x, self.names, self.context)?.run(self.context)?,
                )?;
                Fraction::from(b).over(c.into())
            };
            let mut exponent = exponent.unsigned_abs();
            loop {
                if exponent % 2 == 1 {
                    product = self.reduce(product.times(power.clone()))?;
                }
                exponent /= 2;
                if exponent == 0 {
                    break;
                }
                self.check_growth(&power, exponent)?;
                power = self.reduce(power.pow(2))?;
            }
        }
        Ok(Ok(product))
    }

    /// Refuses a power whose size shows that the rest of the squarings are hopeless.
    fn check_growth(&self, power: &Fraction, remaining: u64) -> Result<()> {
        let bits = power
            .factors()
            .iter()
            .map(|factor| factor.0.max_bits() as f64)
            .fold(power.constant().log2().abs(), f64::max);
        if !power.is_zero() && bits > 1000.0 && bits * remaining as f64 > 3e7 {
            Err(crate::Error::limit("a power would have coefficients of over ten million digits"))
        } else {
            Ok(())
        }
    }
}
